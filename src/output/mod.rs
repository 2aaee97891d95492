//! Results as people and other programs take them: terminal text, CSV, JSON and workbooks.

pub mod csv;
mod destination;
pub mod display;
pub mod encode;
mod error;
mod interrupt;
mod json;
mod matrix;
pub mod networks;
pub mod pairs;
pub mod stream;
pub mod table;
mod tally;
pub mod template;
pub mod terminal;
mod workbook;

pub(crate) use self::csv::write_csv;
pub(crate) use self::destination::Destination;
pub(crate) use self::error::OutputError;
pub(crate) use self::json::write_json;
pub(crate) use self::matrix::write_matrix;
pub(crate) use self::stream::RowStream;
pub(crate) use self::table::write_table;
pub(crate) use self::tally::Tally;
pub(crate) use self::workbook::write_workbook;

/// The number of the layout of results, which rises when a column changes its meaning.
pub const FORMAT_NUMBER: u32 = 1;
