//! The header of a table: what each of its columns holds.

use super::coordinate_words::Qualifier;
use super::coordinates::Coordinate;
use super::kind::FieldTarget;
use crate::check::program::{TypeId, TypedProgram};
use crate::check::units::Unit;
use crate::syntax::Diagnostic;
use crate::tables::number::normalize;
use crate::tables::read::{Cell, Line, column_letters, is_dash};
use crate::tables::words::{candidate_units, words};

/// The header of one table.
pub(crate) struct TableHeader {
    /// If an import maps columns by their letters, it holds those letters, and its number is 0.
    pub line: Line,
    /// The type of its rows, or their common parent.
    pub ty: TypeId,
    /// Whether its rows are of the [`StreamedType`](super::StreamedType).
    pub is_streamed: bool,
    /// Whether it is an earlier output of this program.
    pub is_output: bool,
    /// The index of the import that reads it.
    pub import: Option<usize>,
    /// Whether that import names its columns.
    pub is_mapped: bool,
    pub name_column: Option<usize>,
    /// The further columns that an import maps to the name.
    pub name_parts: Vec<usize>,
    pub type_column: Option<usize>,
    /// The columns that name a record to whose list the row belongs, each with that record's type.
    pub owners: Vec<(usize, TypeId)>,
    pub columns: Vec<FieldColumn>,
    /// Columns that are understood but not wanted, and so need no warning.
    pub skipped: Vec<usize>,
    /// Each with its column. One without a column says that a column is missing.
    pub diagnostics: Vec<(Option<usize>, Diagnostic)>,
}

/// A column that fills a field, or that gives an import a value for its filters and calculations.
#[derive(Clone)]
pub(crate) struct FieldColumn {
    pub index: usize,
    /// For each type that has the field, with the unit of bare numbers.
    pub targets: Vec<(FieldTarget, Option<Unit>)>,
    pub holds_numbers: bool,
    pub coordinate: Option<Coordinate>,
    pub unit_column: Option<usize>,
    /// The other columns that an import maps to the same field, until the rows show what each of them holds.
    pub further: Vec<FieldColumn>,
}

impl FieldColumn {
    pub(crate) fn with_further(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.further)
    }

    pub(crate) fn is_extra(&self) -> bool {
        self.targets[0].0.extra.is_some()
    }

    fn reads(&self, at: usize) -> bool {
        let mut parts = self
            .coordinate
            .iter()
            .flat_map(Coordinate::parts)
            .chain(self.unit_column);
        self.with_further().any(|column| column.index == at) || parts.any(|part| part == at)
    }
}

impl TableHeader {
    /// The heading of a column, on one line.
    pub(crate) fn heading(&self, at: usize) -> String {
        normalize(&self.line.cell(at).text()).replace('\n', " ")
    }

    pub(crate) fn is_positional(&self) -> bool {
        self.line.number == 0
    }

    /// The heading of a column, or else its letters.
    pub(crate) fn label(&self, at: usize) -> String {
        Some(self.heading(at))
            .filter(|heading| !heading.is_empty())
            .unwrap_or_else(|| column_letters(at))
    }

    /// Whether a further line in the import could name a column.
    pub(crate) fn can_map(&self, at: usize) -> bool {
        let own = self.line.cell(at);
        self.is_positional()
            || (self.is_mapped && self.line.filled().filter(|(_, cell)| *cell == own).count() == 1)
    }

    pub(crate) fn how_to_ignore(&self, at: usize) -> String {
        if self.can_map(at) {
            format!("add `\"{}\" => none` to the import", self.label(at))
        } else {
            "begin its heading with `#`".to_owned()
        }
    }

    pub(crate) fn refuse_repeat(&mut self, first: usize, at: usize) {
        let message = format!(
            "the columns `{}` and `{}` give the same thing",
            self.heading(first),
            self.heading(at)
        );
        self.error(at, message, "remove or rename one of them");
    }

    pub(crate) fn error(&mut self, at: usize, message: String, hint: impl Into<String>) {
        self.diagnostics
            .push((Some(at), Diagnostic::error(message).hint(hint)));
    }

    pub(crate) fn warn(&mut self, at: usize, message: String, hint: impl Into<String>) {
        self.diagnostics
            .push((Some(at), Diagnostic::warning(message).hint(hint)));
    }

    pub(crate) fn is_valid(&self) -> bool {
        !self
            .diagnostics
            .iter()
            .any(|(_, diagnostic)| diagnostic.is_error())
    }

    pub(crate) fn lacks_columns(&self) -> bool {
        self.diagnostics.iter().any(|(column, _)| column.is_none())
    }

    /// Whether a column gives anything to a record or to a filter.
    pub(crate) fn reads(&self, at: usize) -> bool {
        self.gives_field(at) || self.columns.iter().any(|column| column.reads(at))
    }

    /// The same, but a column that only a filter or a calculation reads may still be a part of another.
    pub(crate) fn gives_field(&self, at: usize) -> bool {
        [self.name_column, self.type_column].contains(&Some(at))
            || self.name_parts.contains(&at)
            || self.owners.iter().any(|owner| owner.0 == at)
            || self
                .columns
                .iter()
                .any(|column| column.reads(at) && !(column.is_extra() && column.index == at))
    }

    pub(crate) fn field_columns(&self) -> impl Iterator<Item = &FieldColumn> {
        self.columns.iter().filter(|column| !column.is_extra())
    }

    /// The column of a field or of an import's extra value.
    pub(crate) fn column_named(&self, program: &TypedProgram, name: &str) -> Option<&FieldColumn> {
        let is_named = |column: &&FieldColumn| {
            column
                .targets
                .iter()
                .any(|(target, _)| target.declared(program).name == name)
        };
        self.columns.iter().find(is_named)
    }

    pub(crate) fn column_of_field(&self, ty: TypeId, field: usize) -> Option<usize> {
        let fills = |column: &&FieldColumn| {
            column
                .targets
                .iter()
                .any(|(target, _)| target.fills(ty, field))
        };
        self.columns.iter().find(fills).map(|column| column.index)
    }

    /// The fields that have a default and no column.
    pub(crate) fn left_to_defaults<'b>(&self, program: &'b TypedProgram) -> Vec<&'b str> {
        let fields = program[self.ty].fields.iter().enumerate();
        fields
            .filter(|(index, field)| {
                field.default.is_some() && self.column_of_field(self.ty, *index).is_none()
            })
            .map(|(_, field)| field.name.as_str())
            .collect()
    }

    /// Whether each row must have a name of its own. A site need not, because its coordinates identify it.
    pub(crate) fn needs_names(&self, program: &TypedProgram) -> bool {
        let has_coordinates = self
            .columns
            .iter()
            .any(|column| column.coordinate.is_some());
        let record = &program[self.ty];
        record.name_field().map_or(self.import.is_none(), |field| {
            record.fields[field].is_required() || !has_coordinates
        })
    }

    /// The type of a row that states none.
    pub(crate) fn only_type(&self, program: &TypedProgram) -> Option<TypeId> {
        match program[self.ty].concrete[..] {
            [only] => Some(only),
            _ => Some(self.ty).filter(|ty| !program[*ty].is_abstract),
        }
    }

    /// Whether a row holds nothing but the units of the columns.
    pub(crate) fn is_units_row(&self, program: &TypedProgram, line: &Line) -> bool {
        let is_unit = |column: &FieldColumn| {
            let text = unit_in(line, column.index);
            let is_qualifier = |coordinate: &Coordinate| {
                Qualifier::of_words(&words(&text), &text, coordinate.axis).is_some()
            };
            !words(&text).is_empty() && column.coordinate.as_ref().is_some_and(is_qualifier)
                || (!text.is_empty()
                    && text != "1"
                    && !candidate_units(&program.units, &text).is_empty())
        };
        let numeric = || {
            self.columns
                .iter()
                .flat_map(FieldColumn::with_further)
                .filter(|column| column.holds_numbers)
        };
        let is_text = |column: &FieldColumn| {
            matches!(line.own_cell(column.index), Cell::Text(_) | Cell::Empty)
                || line.cell(column.index).text() == "1"
        };
        numeric().all(|column| {
            is_text(column)
                && (is_unit(column)
                    || unit_in(line, column.index)
                        .chars()
                        .all(|c| is_dash(c) || c == '1'))
        }) && numeric().any(is_unit)
    }
}

/// The text of a cell in a row of units, without brackets. A heading that is merged down into that row is no unit.
pub(super) fn unit_in(line: &Line, at: usize) -> String {
    let cell = if line.is_merged_from_left(at) {
        line.cell(at)
    } else {
        line.own_cell(at)
    };
    let text = normalize(&cell.text()).into_owned();
    let bracketed = text
        .strip_prefix(['(', '['])
        .and_then(|rest| rest.strip_suffix([')', ']']));
    bracketed.unwrap_or(&text).trim().to_owned()
}
