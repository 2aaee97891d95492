//! One unit: its size, and the conversion of numbers to and from base units.

use std::sync::Arc;

use crate::check::dimension::{Dimension, Exponent};
use crate::check::types::Type;

/// How a written number relates to the stored one, which is in base units.
#[derive(Clone, Debug, PartialEq)]
pub struct Unit {
    pub name: String,
    pub dimension: Dimension,
    /// Whether numbers in this unit are decibels relative to one of it, as dBW are to 1 W.
    pub is_level: bool,
    /// What it counts: `bit` for `Mbit/s`, and `sym` for `MBd`. Types do not distinguish these.
    pub counts: Option<Arc<str>>,
    /// Whether printing may change the prefix. It may not for a unit asked for with `in`.
    pub(super) any_prefix: bool,
    /// The size is `factor` × 10^`decimal_exponent`, kept apart so that decimal prefixes convert exactly.
    pub(super) factor: f64,
    pub(super) decimal_exponent: i32,
}

impl Unit {
    /// The unit in which quantities of a dimension are stored.
    pub fn base(name: String, dimension: Dimension) -> Self {
        Self {
            name,
            dimension,
            is_level: false,
            counts: None,
            any_prefix: false,
            factor: 1.0,
            decimal_exponent: 0,
        }
    }

    /// The unit of size `number` in this unit. For a level, `number` is the new reference in decibels.
    pub fn scaled(mut self, number: f64) -> Self {
        let size = if self.is_level {
            10_f64.powf(number / 10.0)
        } else {
            number
        };
        match format!("{size:e}")
            .strip_prefix("1e")
            .and_then(|power| power.parse().ok())
        {
            Some(power) => self.decimal_exponent = self.decimal_exponent.saturating_add(power),
            None => self.factor *= size,
        }
        self
    }

    /// Whether numbers can be converted both ways.
    pub fn has_size(&self) -> bool {
        let size = shift_point(self.factor, self.decimal_exponent);
        size.is_normal() && size > 0.0
    }

    /// The power of ten that this unit is of its base, if it is one.
    pub fn power_of_ten(&self) -> Option<i32> {
        (self.factor.to_bits() == 1_f64.to_bits()).then_some(self.decimal_exponent)
    }

    pub fn ty(&self) -> Type {
        if self.is_level {
            Type::Level(self.dimension.clone())
        } else {
            Type::quantity(self.dimension.clone())
        }
    }

    /// This unit as a way to print values, unless its dimension alone prints the same kind of unit.
    ///
    /// `Mbit/s`, `s`, `dBi` and `dBW/4kHz` say more than their dimension. `MHz`, `ft` and `dBm` do not.
    pub fn for_display(&self) -> Option<Self> {
        let is_one_word = !self.name.contains(['/', '-', '^']);
        let is_plain = match self.dimension.factors() {
            [] => ["dB", "1"].contains(&self.name.as_str()),
            [(_, Exponent::ONE)] => is_one_word && self.counts.is_none(),
            _ => false,
        };
        (!is_plain).then(|| Self {
            any_prefix: true,
            ..self.clone()
        })
    }

    /// The warning for a value in this unit that is given where `declared` counts something else.
    pub fn count_conflict(&self, declared: &Self) -> Option<String> {
        let (given, wanted) = (self.counts.as_deref()?, declared.counts.as_deref()?);
        let plural = |count: &str| match count {
            "bit" => "bits".to_owned(),
            "sym" => "symbols".to_owned(),
            other => format!("`{other}`"),
        };
        (given != wanted).then(|| {
            format!(
                "`{}` counts {}, but a value in `{}` is expected, which counts {}; the number is used without conversion",
                self.name, plural(given), declared.name, plural(wanted)
            )
        })
    }

    /// The unit as the end of a column heading: `dbw_m2` for `dBW/m^2`, and `per_hz` for `1/Hz`.
    pub fn heading_suffix(&self) -> String {
        let name = match self.name.strip_prefix("1/") {
            Some(divisor) => format!("per_{divisor}"),
            None => self.name.clone(),
        };
        let replacements = [
            ("^-", "_minus"),
            ("^", ""),
            ("%", "percent"),
            ("°", "deg"),
            ("µ", "u"),
        ];
        let name = replacements
            .iter()
            .fold(name, |name, (from, to)| name.replace(from, to));
        name.to_lowercase()
            .replace(|letter: char| !letter.is_alphanumeric(), "_")
    }

    fn decibels(&self) -> f64 {
        10.0 * (f64::from(self.decimal_exponent) + self.factor.log10())
    }

    /// The stored value of a number written in this unit.
    pub fn to_stored(&self, number: f64) -> f64 {
        if self.is_level {
            number + self.decibels()
        } else {
            shift_point(number, self.decimal_exponent) * self.factor
        }
    }

    /// The number to write in this unit for a stored value.
    pub fn to_written(&self, value: f64) -> f64 {
        if self.is_level {
            value - self.decibels()
        } else {
            shift_point(value / self.factor, self.decimal_exponent.saturating_neg())
        }
    }
}

/// `number` × 10^`places`, rounded as if its decimal point had been moved, so that 4.445 MHz is exactly 4445 kHz.
pub(crate) fn shift_point(number: f64, places: i32) -> f64 {
    if places == 0 {
        number
    } else if number.fract() == 0.0 && (1..=15).contains(&places) {
        number * 10_f64.powi(places)
    } else {
        format!("{number}e{places}")
            .parse()
            .unwrap_or(f64::INFINITY)
    }
}

#[cfg(test)]
mod tests {
    use super::{Dimension, Unit};

    #[test]
    fn a_heading_suffix_is_one_lower_case_word() {
        for (name, suffix) in [
            ("dBW/m^2", "dbw_m2"),
            ("dBW/m^2/4kHz", "dbw_m2_4khz"),
            ("dBW/Hz", "dbw_hz"),
            ("1/Hz", "per_hz"),
            ("%", "percent"),
            ("µs", "us"),
        ] {
            assert_eq!(
                Unit::base(name.into(), Dimension::NONE).heading_suffix(),
                suffix
            );
        }
    }
}
