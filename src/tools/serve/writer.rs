//! Values and labels for the forms. A value is written so that it means the same when the user sends it back.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::program::TypedProgram;
use crate::check::types::Type;
use crate::check::units::Unit;
use crate::eval::{Heap, Kind, Value};
use crate::output::display::significant;
use crate::study::column::label_of;
use crate::syntax::{quoted, written_name};

pub(super) const DIGITS: usize = 10;
/// A longer value is not offered for editing.
pub(super) const MAX_LENGTH: usize = 20_000;
/// A plain number such as 2/3 is written as a fraction, since no decimals equal it.
const MAX_DENOMINATOR: u8 = 200;

pub(super) struct ValueWriter<'a> {
    pub(super) typed: &'a TypedProgram,
    pub(super) heap: &'a Heap,
    /// The name by which a scenario finds each of its records.
    pub(super) names: &'a FxHashMap<Value, &'a str>,
}

impl ValueWriter<'_> {
    /// A value as an expression, unless it has none or is too long.
    pub(super) fn expression(
        &self,
        value: Value,
        ty: &Type,
        unit: Option<&Unit>,
    ) -> Option<String> {
        let mut text = String::new();
        self.write(&mut text, value, ty, unit).map(|()| text)
    }

    fn write(&self, out: &mut String, value: Value, ty: &Type, unit: Option<&Unit>) -> Option<()> {
        let (typed, heap) = (self.typed, self.heap);
        match value.kind() {
            _ if out.len() > MAX_LENGTH => return None,
            Kind::Spectrum => return None,
            Kind::Number => out.push_str(&self.number(value.as_number(), ty, unit)),
            Kind::None => out.push_str("none"),
            Kind::Truth => out.push_str(if value.is_true() { "true" } else { "false" }),
            Kind::Choice => out.push_str(&typed.values[value.member()].name),
            Kind::Text => out.push_str(&quoted(heap.text(value))),
            Kind::List | Kind::Range => {
                out.push('[');
                for (index, item) in heap.each(value).enumerate() {
                    out.push_str(if index > 0 { ", " } else { "" });
                    self.write(out, item, ty.present().item(), unit)?;
                }
                out.push(']');
            }
            Kind::Record => match self.names.get(&value).copied().or(heap.name(value)) {
                Some(name) => out.push_str(&written_name(name)),
                None => self.write_fields(out, value)?,
            },
        }
        Some(())
    }

    fn write_fields(&self, out: &mut String, record: Value) -> Option<()> {
        let ty = &self.typed[record.record_type()];
        out.extend([&ty.name, " {"]);
        let mut separator = " ";
        for (index, field) in ty.fields.iter().enumerate() {
            let value = self.heap.field(record, index);
            if value.is_given() {
                out.extend([separator, &field.name, " = "]);
                self.write(out, value, &field.ty, self.typed.own_unit(field))?;
                separator = ", ";
            }
        }
        out.push_str(" }");
        Some(())
    }

    #[expect(clippy::float_cmp, reason = "only the very same number will do")]
    fn number(&self, value: f64, ty: &Type, unit: Option<&Unit>) -> String {
        if let Some(unit) = unit_of(self.typed, value, ty, unit) {
            let number = significant(unit.to_written(value), DIGITS);
            return format!("{number} {}", unit.name);
        }
        let decimals = significant(value, DIGITS);
        let mut denominators = (2..=MAX_DENOMINATOR).map(f64::from);
        match denominators.find(|below| (value * below).round() / below == value) {
            Some(below) if decimals.parse() != Ok(value) => {
                format!("{}/{below}", (value * below).round())
            }
            _ => decimals,
        }
    }
}

/// The unit of a field's declaration wherever the number reads well in it, as 0.9 m does; otherwise a multiple.
pub(super) fn unit_of(
    typed: &TypedProgram,
    value: f64,
    ty: &Type,
    unit: Option<&Unit>,
) -> Option<Unit> {
    let declared = unit.cloned().or_else(|| typed.unit_for(ty, 0.0));
    declared
        .filter(|unit| (0.01..1e4).contains(&unit.to_written(value).abs()))
        .or_else(|| typed.display_unit(ty, value, unit))
}

/// The words that the descriptions of a program write only in capitals.
pub(super) struct Abbreviations<'a>(FxHashSet<&'a str>);

impl<'a> Abbreviations<'a> {
    pub(super) fn of(typed: &'a TypedProgram) -> Self {
        let fields = typed.types.iter().flat_map(|ty| &ty.fields);
        let abouts = (fields.map(|field| &field.about))
            .chain(typed.globals.iter().map(|global| &global.about))
            .chain(typed.arms.iter().map(|arm| &arm.about));
        // Every second piece between backticks is code.
        let prose = abouts.flat_map(|about| about.doc.split('`').step_by(2));
        let words: FxHashSet<_> = prose
            .flat_map(|text| text.split(|letter: char| !letter.is_alphanumeric() && letter != '_'))
            .collect();
        let is_abbreviation = |word: &&str| {
            !word.contains(char::is_lowercase) && !words.contains(&*word.to_lowercase())
        };
        Self(words.iter().copied().filter(is_abbreviation).collect())
    }

    /// A name in snake case as words, with its abbreviations in capitals.
    pub(super) fn label(&self, name: &str) -> String {
        let label = label_of(name);
        let spelt = |word| {
            self.0
                .get(&*str::to_uppercase(word))
                .map_or(word, |found| *found)
        };
        label.split(' ').map(spelt).collect::<Vec<_>>().join(" ")
    }
}
