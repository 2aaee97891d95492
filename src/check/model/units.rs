//! Units, and the reading of words such as `dBW/Hz`.

use super::dimension::{Base, Dimension, Exponent};
use super::names::{Namespace, View};
use super::types::Type;
use crate::syntax::{Diagnostic, Span, suggest};

/// How a written number relates to the stored one, which is in base units.
#[derive(Clone, Debug, PartialEq)]
pub struct Unit {
    pub name: String,
    pub dimension: Dimension,
    /// Whether numbers in this unit are decibels above one of it.
    pub is_level: bool,
    /// The size is `factor` × 10^`ten`, kept apart so that decimal prefixes convert exactly.
    factor: f64,
    ten: i32,
}

impl Unit {
    /// The unit in which quantities of a dimension are stored.
    pub fn base(name: String, dimension: Dimension) -> Self {
        Self {
            name,
            dimension,
            is_level: false,
            factor: 1.0,
            ten: 0,
        }
    }

    /// The unit whose one is `number` of this one; for a level, whose zero is.
    pub fn scaled(mut self, number: f64) -> Self {
        let size = if self.is_level {
            10_f64.powf(number / 10.0)
        } else {
            number
        };
        match format!("{size:e}")
            .strip_prefix("1e")
            .and_then(|ten| ten.parse().ok())
        {
            Some(ten) => self.ten = self.ten.saturating_add(ten),
            None => self.factor *= size,
        }
        self
    }

    /// Whether numbers can be converted both ways.
    pub fn has_size(&self) -> bool {
        let size = shift_point(self.factor, self.ten);
        size.is_normal() && size > 0.0
    }

    /// The power of ten that this unit is of its base, if it is one.
    pub fn power_of_ten(&self) -> Option<i32> {
        (self.factor.to_bits() == 1_f64.to_bits()).then_some(self.ten)
    }

    pub fn ty(&self) -> Type {
        if self.is_level {
            Type::Level(self.dimension.clone())
        } else {
            Type::Quantity(self.dimension.clone())
        }
    }

    fn decibels(&self) -> f64 {
        10.0 * (f64::from(self.ten) + self.factor.log10())
    }

    /// The stored value of a number written in this unit.
    pub fn to_stored(&self, number: f64) -> f64 {
        if self.is_level {
            number + self.decibels()
        } else {
            shift_point(number, self.ten) * self.factor
        }
    }

    /// The number to write in this unit for a stored value.
    pub fn to_written(&self, value: f64) -> f64 {
        if self.is_level {
            value - self.decibels()
        } else {
            shift_point(value / self.factor, self.ten.saturating_neg())
        }
    }
}

/// `number` × 10^`places`, rounded as if its decimal point had been moved, so that 4.445 MHz is exactly 4445 kHz.
pub fn shift_point(number: f64, places: i32) -> f64 {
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

/// A unit as a file declares it.
#[derive(Clone, Debug)]
pub struct Declared {
    pub unit: Unit,
    pub doc: String,
    pub span: Span,
    /// Whether it was declared with `db`, and so names the levels of its dimension.
    pub names_levels: bool,
}

/// Every unit of a program.
#[derive(Clone, Debug, Default)]
pub struct Units {
    pub declared: Vec<Declared>,
    pub names: Namespace<usize>,
    /// The names of the units that begin a dimension.
    pub bases: Vec<String>,
}

/// Why a word is not a unit.
#[derive(Clone, Debug)]
pub struct NotAUnit {
    pub message: String,
    pub hint: String,
    /// The part of the word that names no unit, if that is the cause.
    pub unknown: Option<String>,
}

impl NotAUnit {
    fn malformed(word: &str, hint: &str) -> Self {
        Self {
            message: format!("`{word}` cannot be read as a unit"),
            hint: hint.into(),
            unknown: None,
        }
    }

    pub fn at(self, span: Span) -> Diagnostic {
        Diagnostic::error(self.message)
            .at(span, "not a unit")
            .hint(self.hint)
    }
}

impl Units {
    /// Reads a word such as `MHz`, `dB-Hz` or `1/Hz^2`, in which `generics` stand for dimensions.
    pub fn read(
        &self,
        word: &str,
        view: View,
        generics: &[(usize, &str)],
    ) -> Result<Unit, NotAUnit> {
        let mut whole = Unit::base(word.to_owned(), Dimension::NONE);
        let mut divided = false;
        for (position, (operator, term)) in terms(word).enumerate() {
            if divided && operator != '/' {
                return Err(NotAUnit::malformed(
                    word,
                    "write the units that multiply first, then `/` before each one that divides",
                ));
            }
            divided |= operator == '/';
            let (name, power) = term.split_once('^').unwrap_or((term, "1"));
            let power = power
                .parse::<i8>()
                .map_err(|_| NotAUnit::malformed(word, "write a small whole number after `^`"))?;
            let power = i32::from(power) * if divided { -1 } else { 1 };
            let unit = match generics.iter().find(|generic| generic.1 == name) {
                Some(&(index, _)) => {
                    &Unit::base(String::new(), Dimension::of(Base::Generic(index)))
                }
                None if name == "1" && position == 0 => continue,
                None => self.named(name, view)?,
            };
            if unit.is_level && (position > 0 || power != 1) {
                return Err(NotAUnit::malformed(
                    word,
                    "a decibel unit comes first and has no power, as in `dBW/Hz`",
                ));
            }
            let dimension =
                Exponent::new(power.into()).and_then(|exponent| unit.dimension.power(exponent));
            let dimension =
                dimension.ok_or_else(|| NotAUnit::malformed(word, "its power is too large"))?;
            whole.dimension = whole.dimension.times(&dimension);
            whole.is_level |= unit.is_level;
            whole.factor *= unit.factor.powi(power);
            whole.ten = whole.ten.saturating_add(unit.ten.saturating_mul(power));
        }
        if whole.has_size() {
            Ok(whole)
        } else {
            Err(NotAUnit::malformed(word, "its size is out of range"))
        }
    }

    fn named(&self, name: &str, view: View) -> Result<&Unit, NotAUnit> {
        if let Some(index) = self.names.find(name, view) {
            return Ok(&self.declared[index].unit);
        }
        let known = self.names.all(view);
        let same_letters = known
            .iter()
            .find(|known| known.to_lowercase() == name.to_lowercase());
        // `Mb` is short for `Mbit`, yet far from it letter by letter.
        let longer = || {
            known
                .iter()
                .copied()
                .find(|known| name.len() > 1 && known.starts_with(name))
        };
        let hint = match (
            same_letters,
            suggest(name, known.iter().copied()).or_else(longer),
        ) {
            (Some(unit), _) => format!("letter case matters in units: did you mean `{unit}`?"),
            (None, Some(unit)) => format!("did you mean `{unit}`?"),
            (None, None) => {
                "use a unit such as `MHz`, `Mbit/s`, `dB` or `dBW`, or declare one with `unit`"
                    .into()
            }
        };
        Err(NotAUnit {
            message: format!("unknown unit `{name}`"),
            hint,
            unknown: Some(name.to_owned()),
        })
    }

    /// The units that suit a type, in the order in which they were declared.
    pub fn of_type<'a>(&'a self, ty: &'a Type) -> impl Iterator<Item = &'a Unit> {
        self.declared
            .iter()
            .map(|declared| &declared.unit)
            .filter(move |unit| unit.ty() == *ty)
    }
}

/// The terms of a word, each with the operator before it.
fn terms(word: &str) -> impl Iterator<Item = (char, &str)> {
    let mut rest = Some(('*', word));
    std::iter::from_fn(move || {
        let (operator, text) = rest?;
        let is_operator =
            |&(at, letter): &(usize, char)| "/*-".contains(letter) && !text[..at].ends_with('^');
        let end = text.char_indices().find(is_operator);
        rest = end.map(|(at, letter)| (letter, &text[at + 1..]));
        Some((operator, end.map_or(text, |(at, _)| &text[..at])))
    })
}
