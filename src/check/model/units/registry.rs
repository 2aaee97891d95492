//! The declared units of a program, and the parser for compound units such as `dBW/Hz`.

use super::spelling::{PREFIXES, reference_size, standard_spelling, terms, unknown_unit_hint};
use super::unit::Unit;
use crate::check::dimension::{Base, Dimension, Exponent};
use crate::check::names::{Namespace, View};
use crate::check::types::Type;
use crate::syntax::{Diagnostic, Span};

/// A unit as a file declares it.
#[derive(Clone, Debug)]
pub struct DeclaredUnit {
    pub unit: Unit,
    pub doc: String,
    pub span: Span,
    /// Whether it was declared with `db`, and so names the levels of its dimension.
    pub names_levels: bool,
}

/// Every unit of a program.
#[derive(Clone, Debug, Default)]
pub struct Units {
    pub declared: Vec<DeclaredUnit>,
    pub names: Namespace<usize>,
    /// The names of the units that were declared without a value, each the base of a dimension.
    pub bases: Vec<String>,
}

/// Why a word is not a unit.
#[derive(Clone, Debug)]
pub struct UnitError {
    pub message: String,
    pub hint: String,
    /// The part of the word that names no unit, if that is the cause.
    pub unknown: Option<String>,
}

impl UnitError {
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
    /// Reads a word such as `MHz`, `dB-Hz`, `1/Hz^2` or `dBW/4kHz`, in which `generics` stand for dimensions.
    pub fn read(
        &self,
        word: &str,
        view: View,
        generics: &[(usize, &str)],
    ) -> Result<Unit, UnitError> {
        let mut whole = Unit::base(word.to_owned(), Dimension::NONE);
        let mut divided = false;
        let spelling = standard_spelling(word);
        let is_declared = |name: &str| self.is_compound(name, view, generics);
        for (position, (operator, term)) in terms(&spelling, is_declared).enumerate() {
            if divided && operator != '/' {
                return Err(UnitError::malformed(
                    word,
                    "write the units that multiply first, then `/` before each one that divides",
                ));
            }
            divided |= operator == '/';
            let (size, term) = match reference_size(term) {
                Some(sized) if whole.is_level && divided => sized,
                _ => (1.0, term),
            };
            let (name, power) = term.split_once('^').unwrap_or((term, "1"));
            let power = power
                .parse::<i8>()
                .map_err(|_| UnitError::malformed(word, "write a small whole number after `^`"))?;
            let power = i32::from(power) * if divided { -1 } else { 1 };
            let unit = match generics.iter().find(|generic| generic.1 == name) {
                Some(&(index, _)) => {
                    &Unit::base(String::new(), Dimension::of(Base::Generic(index)))
                }
                None if name == "1" && position == 0 => continue,
                None => self.named(name, view)?,
            };
            if unit.is_level && (position > 0 || power != 1) {
                return Err(UnitError::malformed(
                    word,
                    "a decibel unit comes first and has no power, as in `dBW/Hz`",
                ));
            }
            let dimension =
                Exponent::new(power.into()).and_then(|exponent| unit.dimension.power(exponent));
            let dimension =
                dimension.ok_or_else(|| UnitError::malformed(word, "its power is too large"))?;
            whole.dimension = whole.dimension.times(&dimension);
            whole.is_level |= unit.is_level;
            if power == 1 && whole.counts.is_none() {
                whole.counts.clone_from(&unit.counts);
            }
            whole.factor /= size;
            whole.factor *= unit.factor.powi(power);
            whole.decimal_exponent = whole
                .decimal_exponent
                .saturating_add(unit.decimal_exponent.saturating_mul(power));
        }
        if whole.has_size() {
            Ok(whole)
        } else {
            Err(UnitError::malformed(word, "its size is out of range"))
        }
    }

    /// Whether a spelling such as `b/s` is one declared unit. It is not where a file gives its own meaning to a part of it.
    fn is_compound(&self, name: &str, view: View, generics: &[(usize, &str)]) -> bool {
        let is_own = |name: &str| {
            self.names.find(name, view) != self.names.find(name, View::STANDARD)
                || generics.iter().any(|generic| generic.1 == name)
        };
        self.names.find(name, view).is_some()
            && (is_own(name) || !name.split(['/', '-']).any(is_own))
    }

    fn named(&self, name: &str, view: View) -> Result<&Unit, UnitError> {
        if let Some(index) = self.names.find(name, view) {
            return Ok(&self.declared[index].unit);
        }
        Err(UnitError {
            message: format!("unknown unit `{name}`"),
            hint: unknown_unit_hint(name, &self.names.all(view)),
            unknown: Some(name.to_owned()),
        })
    }

    /// The display unit of a type that is written as `bit/s`, `dBi?` or `List<s>`.
    pub fn of_written_type(&self, written: &str, view: View) -> Option<Unit> {
        let word = written
            .trim_start_matches("List<")
            .trim_end_matches(['>', '?']);
        // Most types are no units, and `read` would search for advice on each.
        let (_, head) = terms(word, |name| self.is_compound(name, view, &[])).next()?;
        self.names.find(head.split('^').next()?, view)?;
        self.read(word, view, &[]).ok()?.for_display()
    }

    /// The multiple of a unit such as `bit/s` or `s` that suits a value, if printing may choose one.
    pub fn best_multiple(&self, unit: &Unit, value: f64) -> Option<Unit> {
        // `mm/h` and `dB/km` are customary at any size.
        let is_scalable = unit.counts.is_some() || !unit.name.contains(['/', '-', '^']);
        if !unit.any_prefix || unit.is_level || !is_scalable {
            return None;
        }
        let read = |word: &str| {
            let found = self.read(word, View::STANDARD, &[]).ok();
            found.filter(|found| found.ty() == unit.ty() && found.counts == unit.counts)
        };
        let stem = PREFIXES
            .iter()
            .filter(|prefix| !prefix.is_empty())
            .filter_map(|prefix| unit.name.strip_prefix(prefix))
            .find(|stem| read(stem).is_some())
            .unwrap_or(&unit.name);
        PREFIXES
            .iter()
            .filter_map(|prefix| read(&format!("{prefix}{stem}")))
            .find(|multiple| multiple.to_written(value).abs() >= 1.0)
    }

    /// The units that suit a type, in the order in which they were declared.
    pub fn of_type<'a>(&'a self, ty: &'a Type) -> impl Iterator<Item = &'a Unit> {
        self.declared
            .iter()
            .map(|declared| &declared.unit)
            .filter(move |unit| unit.ty() == *ty)
    }
}
