//! The header of a table: what each of its columns holds.

use super::coordinates::{Coordinate, Qualifier};
use super::kind::FieldTarget;
use crate::check::program::{TypeId, TypedProgram};
use crate::check::units::Unit;
use crate::syntax::Diagnostic;
use crate::tables::number::normalize;
use crate::tables::read::{Cell, Line, is_dash};
use crate::tables::words::{candidate_units, words};

/// The header of one table.
pub struct TableHeader {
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
    pub type_column: Option<usize>,
    /// The columns that name a record to whose list the row belongs, each with that record's type.
    pub owners: Vec<(usize, TypeId)>,
    pub columns: Vec<FieldColumn>,
    /// The columns that only the filters of an import read, each with its index among those.
    pub filter_texts: Vec<(usize, usize)>,
    /// Further columns that an import maps to a coordinate, each after the column of its degrees.
    pub mapped_parts: Vec<(usize, usize)>,
    /// Columns that are understood but not wanted, and so need no warning.
    pub skipped: Vec<usize>,
    /// Each with its column. One without a column says that a column is missing.
    pub diagnostics: Vec<(Option<usize>, Diagnostic)>,
}

/// A column that fills a field.
pub struct FieldColumn {
    pub index: usize,
    /// For each type that has the field, with the unit of bare numbers.
    pub targets: Vec<(FieldTarget, Option<Unit>)>,
    pub holds_numbers: bool,
    pub coordinate: Option<Coordinate>,
}

impl TableHeader {
    /// The heading of a column, on one line.
    pub fn heading(&self, at: usize) -> String {
        normalize(&self.line.cell(at).text()).replace('\n', " ")
    }

    pub fn error(&mut self, at: usize, message: String, hint: impl Into<String>) {
        self.diagnostics
            .push((Some(at), Diagnostic::error(message).hint(hint)));
    }

    pub fn warn(&mut self, at: usize, message: String, hint: impl Into<String>) {
        self.diagnostics
            .push((Some(at), Diagnostic::warning(message).hint(hint)));
    }

    pub fn is_valid(&self) -> bool {
        !self
            .diagnostics
            .iter()
            .any(|(_, diagnostic)| diagnostic.is_error())
    }

    pub fn lacks_columns(&self) -> bool {
        self.diagnostics.iter().any(|(column, _)| column.is_none())
    }

    /// Whether a column gives anything to a record.
    pub fn reads(&self, at: usize) -> bool {
        let in_field = |column: &FieldColumn| {
            column.index == at
                || column
                    .coordinate
                    .iter()
                    .flat_map(Coordinate::parts)
                    .any(|part| part == at)
        };
        [self.name_column, self.type_column].contains(&Some(at))
            || self.owners.iter().any(|owner| owner.0 == at)
            || self.filter_texts.iter().any(|text| text.0 == at)
            || self.columns.iter().any(in_field)
    }

    pub fn column_of_field(&self, ty: TypeId, field: usize) -> Option<usize> {
        let fills = |column: &&FieldColumn| {
            column
                .targets
                .iter()
                .any(|(target, _)| target.fills(ty, field))
        };
        self.columns.iter().find(fills).map(|column| column.index)
    }

    /// The fields that have a default and no column.
    pub fn left_to_defaults<'b>(&self, program: &'b TypedProgram) -> Vec<&'b str> {
        let fields = program[self.ty].fields.iter().enumerate();
        fields
            .filter(|(index, field)| {
                field.default.is_some() && self.column_of_field(self.ty, *index).is_none()
            })
            .map(|(_, field)| field.name.as_str())
            .collect()
    }

    /// Whether each row must have a name of its own. A site need not, because its coordinates identify it.
    pub fn needs_names(&self, program: &TypedProgram) -> bool {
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
    pub fn only_type(&self, program: &TypedProgram) -> Option<TypeId> {
        match program[self.ty].concrete[..] {
            [only] => Some(only),
            _ => Some(self.ty).filter(|ty| !program[*ty].is_abstract),
        }
    }

    /// Whether a row holds nothing but the units of the columns.
    pub fn is_units_row(&self, program: &TypedProgram, line: &Line) -> bool {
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
        let numeric = || self.columns.iter().filter(|column| column.holds_numbers);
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
pub fn unit_in(line: &Line, at: usize) -> String {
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
