//! The rows of a database's tables. They have no names and are not checked trees, so that there can be very many.

use std::sync::Arc;

use super::program::{TypeId, ValueId};

/// The rows of one sheet, as records of one type.
#[derive(Clone, Debug)]
pub struct DatabaseTable {
    pub ty: TypeId,
    /// The file, and the sheet if the file is a workbook.
    pub name: String,
    /// The number of each row in the sheet.
    pub rows: Arc<[u64]>,
    /// A cell for each field of the type, row after row.
    pub cells: Arc<[DatabaseCell]>,
}

#[derive(Clone, Copy, Debug)]
pub enum DatabaseCell {
    Empty,
    Number(f64),
    Truth(bool),
    Choice(ValueId),
    /// An index of `TypedProgram::texts`.
    Text(usize),
}
