//! The further columns of a study: who is in the row, then the fields of the rule book's `Entry`.

use crate::check::program::{Field, TypeId, TypedProgram};
use crate::check::types::Type;
use crate::eval::{Heap, Value};
use crate::study::column::{CellFormat, CellSlot};
use crate::study::{Cell, Column, ColumnRole};

/// The columns that say what a row is about.
const NAMES: [&str; 6] = [
    "study",
    "desired_network",
    "interfering_network",
    "desired_link",
    "interfering_link",
    "direction",
];
const ANGLES: [&str; 3] = ["desired_longitude", "interfering_longitude", "spacing"];

/// The index of `spacing_deg` among the further columns.
pub const SPACING_COLUMN: usize = NAMES.len() + ANGLES.len() - 1;

/// How many further columns release 0.1 has. The columns of `solve` keep their position after them.
pub const FORMAT_1_COLUMNS: usize = 35;

#[derive(Clone, Debug)]
pub struct EntryColumns(Vec<EntryColumn>);

#[derive(Clone, Debug)]
struct EntryColumn {
    stem: String,
    description: String,
    /// The index of its field in the entry and, if that holds a record, in there.
    field: usize,
    inner: Option<usize>,
    format: CellFormat,
}

impl EntryColumns {
    /// A column for each field that is not among the `usual` ones, or for each field of the record that it holds.
    pub fn new(typed: &TypedProgram, entry: TypeId, usual: &[usize]) -> Self {
        let mut columns = Vec::new();
        let fields = typed[entry].fields.iter().enumerate();
        for (index, field) in fields.filter(|(index, _)| !usual.contains(index)) {
            let column = |stem, shown: &Field, inner| EntryColumn {
                stem,
                description: shown.about.doc.clone(),
                field: index,
                inner,
                format: CellFormat::new(typed, &shown.ty, shown.unit.as_ref()),
            };
            match field.ty.present() {
                Type::Record(records) if records.len() == 1 => {
                    for (inner, part) in typed[records[0]].fields.iter().enumerate() {
                        columns.push(column(
                            format!("{}_{}", field.name, part.name),
                            part,
                            Some(inner),
                        ));
                    }
                }
                _ => columns.push(column(field.name.clone(), field, None)),
            }
        }
        Self(columns)
    }

    pub fn columns(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for name in NAMES {
            columns.push(Column::text(
                name,
                ColumnRole::Key,
                CellSlot::Extra(columns.len()),
            ));
        }
        for stem in ANGLES {
            let role = if columns.len() == SPACING_COLUMN {
                ColumnRole::Key
            } else {
                ColumnRole::Value
            };
            columns.push(Column::number(
                stem,
                Some("deg"),
                role,
                CellSlot::Extra(columns.len()),
            ));
        }
        for each in &self.0 {
            let column = each.format.column(
                &each.stem,
                ColumnRole::Value,
                CellSlot::Extra(columns.len()),
            );
            columns.push(column.described(&each.description));
        }
        for column in &mut columns {
            column.is_of_networks = true;
        }
        columns
    }

    /// The cells that follow the identity; all empty without an entry.
    pub fn cells<'a>(
        &'a self,
        typed: &'a TypedProgram,
        heap: &'a Heap,
        entry: Value,
    ) -> impl Iterator<Item = Cell<'a>> {
        self.0.iter().map(move |column| {
            let outer = optional_field(heap, entry, column.field);
            let value = column
                .inner
                .map_or(outer, |index| optional_field(heap, outer, index));
            column.format.cell(typed, heap, value)
        })
    }
}

/// A field of a record that may be absent.
pub(super) fn optional_field(heap: &Heap, record: Value, index: usize) -> Value {
    if record.is_given() {
        heap.field(record, index)
    } else {
        record
    }
}
