//! The inputs of one row of interference between two carriers.

use super::column::{CellFormat, CellSlot, Column, ColumnRole};
use super::contract::Contract;
use crate::check::program::{TypeId, TypedProgram};
use crate::check::tree::{Body, Op};
use crate::eval::Value;
use crate::tables::StreamedSheet;

/// The inputs of one row.
#[derive(Clone, Debug)]
pub(crate) struct Case<'a> {
    pub layout: &'a CaseLayout,
    pub name: String,
    pub ty: TypeId,
    /// For each field, a number or a value that the study holds; `none` for a default or a cell.
    pub values: Vec<Value>,
    /// The fields that a table gives, which are not yet evaluated.
    pub cells: Vec<(usize, Body)>,
    /// Its sheet and row, if it comes from a table.
    pub place: Option<(&'a StreamedSheet, u64)>,
    pub error: Option<UnreadableCase>,
}

/// Why a table's row cannot be read, with the names that it gives.
#[derive(Clone, Debug, Default)]
pub(crate) struct UnreadableCase {
    pub message: String,
    pub desired: String,
    pub interferer: String,
}

impl<'a> Case<'a> {
    pub(super) fn blank(layout: &'a CaseLayout, ty: TypeId) -> Self {
        Self {
            layout,
            name: String::new(),
            ty,
            values: Vec::new(),
            cells: Vec::new(),
            place: None,
            error: None,
        }
    }

    /// A message about it, which begins with its sheet and row if it has them.
    pub(crate) fn with_place(&self, message: &str) -> String {
        self.place.map_or_else(
            || message.to_owned(),
            |(sheet, row)| format!("{}: {message}", sheet.location(row)),
        )
    }

    /// The name of the record that a field's cell names.
    pub(crate) fn name_in(&self, field: usize, typed: &TypedProgram) -> String {
        match self
            .cells
            .iter()
            .find(|cell| cell.0 == field)
            .map(|cell| &cell.1.node.op)
        {
            Some(Op::Global(record)) => typed[*record].name.clone(),
            _ => String::new(),
        }
    }
}

/// How the fields of a case reach the rules and the columns.
#[derive(Debug)]
pub(crate) struct CaseLayout {
    pub contract: Contract,
    /// The names of the fields that were added to `Case`, or to a type that extends it.
    pub(super) added: Vec<(String, CellFormat)>,
    /// The cells of a row that come before those of the added fields.
    pub(super) first_added: usize,
}

impl CaseLayout {
    /// The layout, and a column for each added field.
    pub(crate) fn new(
        typed: &TypedProgram,
        contract: Contract,
        first_added: usize,
    ) -> (Self, Vec<Column>) {
        let (mut added, mut columns) = (Vec::<(String, _)>::new(), Vec::new());
        for ty in typed[contract.case].concrete.iter().map(|&ty| &typed[ty]) {
            for (place, field) in ty.fields.iter().enumerate() {
                if contract.fields.contains(place) || added.iter().any(|each| each.0 == field.name)
                {
                    continue;
                }
                let format = CellFormat::new(typed, &field.ty, field.unit.as_ref());
                let place = CellSlot::Extra(first_added + added.len());
                let column = format.column(&field.name, ColumnRole::Key, place);
                columns.push(column.described(&field.about.doc));
                added.push((field.name.clone(), format));
            }
        }
        let layout = Self {
            contract,
            added,
            first_added,
        };
        (layout, columns)
    }
}
