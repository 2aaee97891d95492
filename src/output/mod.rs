//! Results as people and other programs take them: terminal text, CSV, JSON and workbooks.

pub(crate) mod csv;
mod destination;
pub(crate) mod display;
pub(crate) mod encode;
mod error;
mod interrupt;
mod json;
mod matrix;
pub(crate) mod networks;
pub(crate) mod pairs;
pub(crate) mod stream;
pub(crate) mod table;
mod tally;
pub(crate) mod template;
pub(crate) mod terminal;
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
pub(crate) const FORMAT_NUMBER: u32 = 1;
