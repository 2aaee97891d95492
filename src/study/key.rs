//! What tells a row from the others, in one run or across runs.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::column::CellSlot;
use super::{Cell, Column, ColumnRole, Row, RowKind};

/// Some cells of a row, as a hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RowKey(pub u64);

impl Row<'_> {
    /// Its key in some columns. Numbers are rounded, so that the last digits of a calculated one do not matter.
    pub(crate) fn key<'c>(&self, columns: impl IntoIterator<Item = &'c Column>) -> RowKey {
        let mut hasher = DefaultHasher::new();
        for column in columns {
            match self.cell(column) {
                Cell::Empty => "".hash(&mut hasher),
                Cell::Number(number) => format!("{:.11e}", number + 0.0).hash(&mut hasher),
                Cell::Bool(truth) => truth.hash(&mut hasher),
                Cell::Text(text) => text.hash(&mut hasher),
            }
        }
        RowKey(hasher.finish())
    }

    /// Whether a column is one of its inputs. A network study calculates the offset, C/I and C/N that a case states.
    pub(crate) fn is_keyed_by(&self, column: &Column) -> bool {
        let is_calculated = matches!(
            column.slot,
            CellSlot::Offset | CellSlot::CarrierToInterference | CellSlot::CarrierToNoise
        );
        column.role == ColumnRole::Key
            && match self.kind {
                RowKind::Case => !column.is_of_networks,
                RowKind::Network => !is_calculated,
                RowKind::Analysis => true,
            }
    }

    /// Whether a column is part of its name, which stays the same when its inputs are edited.
    pub(crate) fn is_named_by(&self, column: &Column) -> bool {
        match self.kind {
            RowKind::Analysis => column.role == ColumnRole::Key && !column.holds_numbers(),
            RowKind::Case | RowKind::Network => column.slot == CellSlot::Case,
        }
    }
}
