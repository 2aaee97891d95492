//! Turns a cell into the checked tree of a value.

use std::borrow::Cow;

use super::error::CellError;
use super::layout::{FieldTarget, root_of};
use super::number::{DecimalMarks, NumberError, normalize};
use super::read::Cell;
use super::words::{candidate_units, is_absent, key};
use crate::check::names::{View, snake_case};
use crate::check::program::{ChoiceId, GlobalId, GlobalKind, Reader, TypedProgram};
use crate::check::tree::{Node, Op, Piece};
use crate::check::types::Type;
use crate::check::units::Unit;
use crate::eval::Range;
use crate::syntax::Span;

/// The most values that the ranges in one list may give.
const MAX_LIST_LENGTH: usize = 100_000;

/// One item of a cell that lists values.
pub(crate) enum SweepItem {
    One(Node),
    Range(Range),
}

/// A fixed text.
pub(super) fn literal(text: impl Into<String>, span: Span) -> Node {
    Node {
        op: Op::Format(vec![Piece::Literal(text.into())]),
        span,
    }
}

/// The declared record of that name which `fits`.
pub(super) fn record_named(
    program: &TypedProgram,
    name: &str,
    fits: impl Fn(&Type) -> bool,
) -> Option<GlobalId> {
    program
        .global_names
        .visible(name, View::SCENARIO)
        .find(|&global| matches!(&program[global].ty, ty @ Type::Record(_) if fits(ty)))
}

/// Reads the cells of one column for one type.
pub(crate) struct CellReader<'a> {
    pub program: &'a TypedProgram,
    pub marks: DecimalMarks,
    pub target: &'a FieldTarget,
    /// The unit of bare numbers.
    pub unit: Option<&'a Unit>,
    pub span: Span,
}

impl CellReader<'_> {
    /// The field's value; none if the cell leaves it to its default.
    pub(crate) fn value(&self, cell: Cell<'_>) -> Result<Option<Node>, CellError> {
        let field = self.target.declared(self.program);
        match (cell, &self.target.reader, &field.reader) {
            (Cell::Empty, ..) => Ok(None),
            // `none` means no value, unless a choice or a record has that name.
            (Cell::Text(text), ..)
                if field.ty.is_optional()
                    && *field.ty.present() != Type::Text
                    && is_absent(text) =>
            {
                Ok(self.read_as(cell, &field.ty).ok())
            }
            (_, Some(reader), _) => self.call_reader(reader, cell).map(Some),
            // The field's own rule only gets what cannot be read directly, such as `101 W`.
            (_, None, Some(reader)) => match self.read_as(cell, &field.ty) {
                Err(
                    CellError::Number(NumberError::NotANumber(_))
                    | CellError::UnknownUnit { .. }
                    | CellError::WrongType { .. }
                    | CellError::Unknown { .. }
                    | CellError::NoUnit { .. }
                    | CellError::FormatLabel(_),
                ) => self.call_reader(reader, cell).map(Some),
                direct => direct.map(Some),
            },
            (_, None, None) => self.read_as(cell, &field.ty).map(Some),
        }
    }

    /// The value of a coordinate that was joined from several cells, which only the field's rule can read.
    pub(crate) fn coordinate(&self, text: &str) -> Result<Option<Node>, CellError> {
        let reader = self.target.reader.as_ref().or(self
            .target
            .declared(self.program)
            .reader
            .as_ref());
        match reader {
            Some(reader)
                if !is_absent(text)
                    && self.unit.is_none_or(|unit| unit.power_of_ten() == Some(0)) =>
            {
                self.call_reader(reader, Cell::Text(text)).map(Some)
            }
            _ => self.value(Cell::Text(text)),
        }
    }

    /// The values that a case sweeps, if the cell holds a list or a range.
    pub(crate) fn swept(&self, cell: Cell<'_>) -> Option<Result<Vec<SweepItem>, CellError>> {
        let ty = self.target.cell_type(self.program);
        let text = match (cell, ty) {
            (_, Type::Text | Type::List(_)) => return None,
            (Cell::Text(text), _) => text,
            _ => return None,
        };
        let is_range =
            |item: &str| self.target.reader.is_none() && is_numeric(ty) && item.contains(" to ");
        let items = self.items(text, ty);
        if items.is_empty() || (items == [text] && !is_range(text)) {
            return None;
        }
        let items = items.into_iter().map(|item| {
            match item.split_once(" to ").filter(|_| is_range(item)) {
                Some((first, rest)) => self.range(item, first, rest, ty).map(SweepItem::Range),
                None => Ok(SweepItem::One(
                    self.value(Cell::Text(item))?.unwrap_or(self.node(Op::None)),
                )),
            }
        });
        Some(items.collect())
    }

    fn range(&self, whole: &str, first: &str, rest: &str, ty: &Type) -> Result<Range, CellError> {
        let bad = |reason: &str| CellError::Range {
            text: whole.to_owned(),
            reason: reason.to_owned(),
        };
        let (last, step) = rest
            .split_once(" step ")
            .ok_or_else(|| bad("it needs a step, as in `1 to 9 step 2`"))?;
        let number = |text: &str, ty| self.number(Cell::Text(text.trim()), ty);
        let difference = ty.difference();
        let step = match (ty, self.marks.read(&normalize(step.trim()))?) {
            // A step between levels is in dB, whatever the unit of the column.
            (Type::Level(_), (number, "")) if self.unit.is_some() => number,
            _ => number(step, &difference)?,
        };
        let range = Range::new(number(first, ty)?, number(last, ty)?, step)
            .map_err(|failure| bad(&failure.message))?;
        if range.length == 0 {
            Err(bad("its step leads away from its end"))
        } else {
            Ok(range)
        }
    }

    fn node(&self, op: Op) -> Node {
        Node {
            op,
            span: self.span,
        }
    }

    /// Passes a cell to the rule that the field or its heading names after `from`.
    fn call_reader(&self, reader: &Reader, cell: Cell<'_>) -> Result<Node, CellError> {
        let argument = match cell {
            Cell::Text(text) if reader.takes == Type::Text => {
                literal(self.marks.with_points(&normalize(text)), self.span)
            }
            _ => self.read_as(cell, &reader.takes)?,
        };
        Ok(self.node(Op::Call(reader.callee, vec![argument])))
    }

    fn read_as(&self, cell: Cell<'_>, ty: &Type) -> Result<Node, CellError> {
        let ty = ty.present();
        let op = match (cell, ty) {
            (Cell::Unreadable(reason), _) => return Err(CellError::Unreadable(reason.to_owned())),
            (Cell::Text(text), Type::List(item)) => Op::List(self.list(text, item)?),
            (_, Type::List(item)) => Op::List(vec![self.read_as(cell, item)?]),
            (_, Type::Quantity(_) | Type::Level(_)) => Op::Number(self.number(cell, ty)?),
            (_, Type::Text) => return Ok(literal(cell.text(), self.span)),
            (_, Type::Bool) => match cell.text().to_lowercase().as_str() {
                "true" | "yes" | "y" | "1" => Op::Truth(true),
                "false" | "no" | "n" | "0" => Op::Truth(false),
                _ => return Err(self.wrong_type(cell, ty)),
            },
            (_, Type::Choice(choice, _)) => self.choice(&normalize(&cell.text()), *choice, ty)?,
            (_, Type::Record(_)) => Op::Global(self.record(cell, ty)?),
            _ => return Err(self.wrong_type(cell, ty)),
        };
        Ok(self.node(op))
    }

    /// The items of a list, with its ranges expanded.
    fn list(&self, text: &str, item: &Type) -> Result<Vec<Node>, CellError> {
        let mut nodes = Vec::new();
        for text in self.items(text, item) {
            let Some((first, rest)) = text.split_once(" to ").filter(|_| is_numeric(item)) else {
                nodes.push(self.read_as(Cell::Text(text), item)?);
                continue;
            };
            let range = self.range(text, first, rest, item)?;
            if nodes.len() + range.length > MAX_LIST_LENGTH {
                return Err(CellError::Range {
                    text: text.to_owned(),
                    reason: format!("a list in a cell may have at most {MAX_LIST_LENGTH} values"),
                });
            }
            nodes.extend((0..range.length).map(|index| self.node(Op::Number(range.item(index)))));
        }
        Ok(nodes)
    }

    fn wrong_type(&self, cell: Cell<'_>, ty: &Type) -> CellError {
        CellError::WrongType {
            text: cell.text().into_owned(),
            wanted: self.program.describe(ty, &[]),
        }
    }

    /// The items of a list: between semicolons, or commas that are neither in a number nor in a record's name.
    fn items<'t>(&self, text: &'t str, item: &Type) -> Vec<&'t str> {
        let is_name = |text| {
            matches!(item, Type::Record(_))
                && record_named(self.program, text, |ty| self.program.fits(ty, item)).is_some()
        };
        if is_name(text) {
            return vec![text];
        }
        let inner = text
            .strip_prefix('[')
            .and_then(|text| text.strip_suffix(']'))
            .unwrap_or(text);
        let separator = match () {
            () if inner.contains(';') => ";",
            () if inner.contains('\n') => "\n",
            () if is_numeric(item) => ", ",
            () => ",",
        };
        inner
            .split(separator)
            .map(str::trim)
            .filter(|item| !item.is_empty())
            .collect()
    }

    fn number(&self, cell: Cell<'_>, ty: &Type) -> Result<f64, CellError> {
        let text = if let Cell::Text(text) = cell {
            normalize(text)
        } else {
            Cow::Borrowed("")
        };
        let (number, own_unit) = match cell {
            Cell::Number(number) => (number, None),
            Cell::Formatted(number, _) => (number, self.unit_in_format(&cell.label(), ty)?),
            _ => match self.marks.read(&text)? {
                (number, "") => (number, None),
                (number, word) => (number, Some(self.unit_in_cell(cell, word, ty)?)),
            },
        };
        let stored = match own_unit.as_ref().or(self.unit) {
            Some(unit) => unit.to_stored(number),
            None if *ty == Type::NUMBER => number,
            None => {
                let written = self
                    .target
                    .declared(self.program)
                    .unit
                    .as_ref()
                    .filter(|unit| unit.ty() == *ty);
                let example = written
                    .map_or_else(|| self.program.type_name(ty, &[]), |unit| unit.name.clone());
                return Err(CellError::NoUnit {
                    text: cell.text().into_owned(),
                    example,
                });
            }
        };
        if stored.is_finite() {
            Ok(stored)
        } else {
            Err(NumberError::TooLarge(cell.text().into_owned()).into())
        }
    }

    /// The unit that a number format shows. A label that only decorates the number leaves the unit to the heading.
    fn unit_in_format(&self, label: &str, ty: &Type) -> Result<Option<Unit>, CellError> {
        if !label.contains(|c: char| c.is_alphanumeric() || "%°'\"′″".contains(c)) {
            return Ok(None);
        }
        let mut candidates = candidate_units(&self.program.units, label);
        if let Some(index) = candidates.iter().position(|unit| unit.ty() == *ty) {
            return Ok(Some(candidates.swap_remove(index)));
        }
        // People label any level `dB`, and a count with what it counts.
        let is_loose_decibel = label == "dB" && self.unit.is_some_and(|unit| unit.is_level);
        let is_noun = *ty == Type::NUMBER
            && candidates.is_empty()
            && label.len() > 1
            && label.chars().all(|c| c.is_alphabetic() || c == '.');
        let is_multiplier = ["thousand", "million", "ppm", "mio"]
            .iter()
            .any(|word| label.to_lowercase().starts_with(word));
        if is_loose_decibel || (is_noun && !is_multiplier) {
            Ok(None)
        } else {
            Err(CellError::FormatLabel(label.to_owned()))
        }
    }

    fn unit_in_cell(&self, cell: Cell<'_>, word: &str, ty: &Type) -> Result<Unit, CellError> {
        match self.program.units.read(word, View::SCENARIO, &[]) {
            Ok(unit) if unit.ty() == *ty && word != "1" => Ok(unit),
            Ok(_) => Err(self.wrong_type(cell, ty)),
            Err(_) if !word.starts_with(char::is_alphabetic) || word.contains(' ') => {
                Err(NumberError::NotANumber(cell.text().into_owned()).into())
            }
            Err(error) => Err(CellError::UnknownUnit {
                message: error.message,
                hint: error.hint,
            }),
        }
    }

    fn choice(&self, text: &str, choice: ChoiceId, ty: &Type) -> Result<Op, CellError> {
        let program = self.program;
        let admitted = |value: &_| matches!(ty, Type::Choice(_, only) if only.is_empty() || only.contains(value));
        let values = || program[choice].values.iter().copied().filter(admitted);
        let found = values()
            .find(|&value| program[value].name == text)
            .or_else(|| values().find(|&value| key(&program[value].name) == key(text)))
            .or_else(|| {
                let mut aliases = program
                    .value_aliases
                    .iter()
                    .filter(|alias| values().any(|value| value == alias.value));
                aliases
                    .find(|alias| key(&alias.name) == key(text))
                    .map(|alias| alias.value)
            });
        let names = || values().map(|value| program[value].name.as_str());
        found
            .map(Op::Choice)
            .ok_or_else(|| CellError::unknown(&snake_case(&program[choice].name), text, names()))
    }

    fn record(&self, cell: Cell<'_>, wanted: &Type) -> Result<GlobalId, CellError> {
        let (program, name) = (self.program, cell.text());
        let fits = |ty: &Type| program.fits(ty, wanted);
        if let Some(global) = record_named(program, &name, fits) {
            return Ok(global);
        }
        if record_named(program, &name, |_| true).is_some() {
            return Err(self.wrong_type(cell, wanted));
        }
        let Type::Record(types) = wanted else {
            return Err(self.wrong_type(cell, wanted));
        };
        let what = types
            .first()
            .map(|&ty| snake_case(&program[root_of(program, ty)].name))
            .unwrap_or_default();
        let known = program
            .globals
            .iter()
            .filter(|global| global.kind == GlobalKind::Record && fits(&global.ty));
        Err(CellError::unknown(
            &what,
            &name,
            known.map(|global| global.name.as_str()),
        ))
    }
}

fn is_numeric(ty: &Type) -> bool {
    matches!(ty, Type::Quantity(_) | Type::Level(_))
}
