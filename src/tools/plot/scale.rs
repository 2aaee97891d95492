//! The range and ticks of an axis.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use super::Axis;
use crate::output::display::{frequency_unit, significant};

/// A logarithmic axis reaches no further than this below its largest value, unless told to.
const MAX_DECADES: f64 = 12.0;
/// Values are clamped to this, so that the width of a range is finite.
const LARGEST: f64 = 1e300;

/// An axis fitted to its values. Positions on a logarithmic one are logarithms.
#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) caption: String,
    is_logarithmic: bool,
    step: f64,
    /// The size of the unit shown.
    unit: f64,
}

impl Scale {
    /// Fits about `ticks` ticks to the values. With `rounded`, free ends move out to a tick.
    pub(super) fn new(
        axis: &Axis,
        values: impl Iterator<Item = f64>,
        ticks: f64,
        rounded: bool,
    ) -> Self {
        let to_position = |value| position(value, axis.is_logarithmic);
        let (least, most) = values
            .map(to_position)
            .filter(|position| position.is_finite())
            .fold(None, |all: Option<(f64, f64)>, position| {
                Some(all.map_or((position, position), |(low, high)| {
                    (low.min(position), high.max(position))
                }))
            })
            .unwrap_or((0.0, 1.0));
        let fixed = |end: Option<f64>| end.map(to_position).filter(|end| end.is_finite());
        let (fixed_low, fixed_high) = (fixed(axis.low), fixed(axis.high));
        let mut high = fixed_high.unwrap_or(most.max(fixed_low.unwrap_or(most)));
        let deepest = if axis.is_logarithmic {
            high - MAX_DECADES
        } else {
            least
        };
        let mut low = fixed_low.unwrap_or(least.max(deepest).min(high));
        if high - low <= 1e-9 * high.abs().max(1e-280) {
            let padding = if high.abs() < 1e-280 {
                1.0
            } else {
                0.1 * high.abs()
            };
            (low, high) = (low - padding, high + padding);
        }
        let mut step = round_step((high - low) / ticks);
        if axis.is_logarithmic {
            step = step.ceil();
        }
        if rounded || axis.is_logarithmic {
            low = if fixed_low.is_some() {
                low
            } else {
                (low / step + 1e-9).floor() * step
            };
            high = if fixed_high.is_some() {
                high
            } else {
                (high / step - 1e-9).ceil() * step
            };
        }
        let (unit_name, unit) = match axis.unit.as_str() {
            "Hz" if !axis.is_logarithmic => frequency_unit(low.abs().max(high.abs())),
            other => (other, 1.0),
        };
        Self {
            low,
            high,
            caption: if unit_name.is_empty() {
                axis.name.clone()
            } else {
                format!("{} ({unit_name})", axis.name)
            },
            is_logarithmic: axis.is_logarithmic,
            step,
            unit,
        }
    }

    /// Where a value lies; minus infinity if it is under every tick of a logarithmic axis.
    pub(super) fn position(&self, value: f64) -> f64 {
        position(value, self.is_logarithmic)
    }

    pub(super) fn holds(&self, position: f64) -> bool {
        (self.low..=self.high).contains(&position)
    }

    /// The text of a tick.
    pub(super) fn label(&self, position: f64) -> String {
        if !self.is_logarithmic {
            return significant(position / self.unit, 10).replace('-', "−");
        }
        if (self.low >= -3.0 && self.high <= 5.0) || position == 0.0 {
            return significant(10_f64.powf(position), 3);
        }
        let raised = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10)? as usize);
        let exponent: String = format!("{position:.0}")
            .chars()
            .map(|digit| raised(digit).unwrap_or('⁻'))
            .collect();
        format!("10{exponent}")
    }
}

fn position(value: f64, is_logarithmic: bool) -> f64 {
    match value {
        _ if is_logarithmic => value.max(0.0).log10(),
        f64::NEG_INFINITY => value,
        _ => value.clamp(-LARGEST, LARGEST),
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let decade = 10_f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    steps
        .into_iter()
        .find(|step| *step >= least)
        .unwrap_or(10.0 * decade)
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(position, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() && hint.max_num_points() == 0 {
            return Vec::new();
        }
        let first = (self.low / self.step - 1e-9).ceil();
        let ticks = (0..u8::MAX).map(|count| (first + f64::from(count)) * self.step);
        ticks
            .take_while(|tick| *tick <= self.high + 1e-9 * self.step)
            .collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

#[cfg(test)]
mod tests {
    use plotters::coord::ranged1d::Ranged;

    use super::{Axis, Scale};

    fn labels(axis: &Axis, values: &[f64]) -> Vec<String> {
        let scale = Scale::new(axis, values.iter().copied(), 6.0, true);
        scale
            .key_points(10)
            .into_iter()
            .map(|tick| scale.label(tick))
            .collect()
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(
            labels(&Axis::new("margin", "dB"), &[-2.9, 14.4]),
            ["−5", "0", "5", "10", "15"]
        );
        assert_eq!(
            labels(&Axis::new("offset", "Hz"), &[0.0, 2.6e6]),
            ["0", "0.5", "1", "1.5", "2", "2.5", "3"]
        );
    }

    #[test]
    fn a_logarithmic_axis_ignores_zero_and_the_far_tail() {
        let axis = Axis {
            is_logarithmic: true,
            ..Axis::new("BER", "")
        };
        assert_eq!(
            labels(&axis, &[0.0, 1e-200, 0.01]),
            ["10⁻¹⁴", "10⁻¹²", "10⁻¹⁰", "10⁻⁸", "10⁻⁶", "10⁻⁴", "10⁻²"]
        );
    }

    #[test]
    fn any_values_give_a_usable_range() {
        for values in [
            &[][..],
            &[0.0],
            &[7.0, 7.0],
            &[f64::MIN, f64::MAX],
            &[1e-320],
            &[1e15, 1e15 + 1.0],
        ] {
            let ticks = labels(&Axis::default(), values).len();
            assert!((2..12).contains(&ticks), "{ticks} ticks for {values:?}");
        }
    }
}
