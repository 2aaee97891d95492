//! Results as people and other programs take them: text, files, plots and the report.

mod columns;
mod csv;
mod destination;
pub(crate) mod diff;
mod error;
pub(crate) mod explain;
mod feed;
pub(crate) mod figures;
mod interrupt;
mod json;
pub(crate) mod manual;
mod matrix;
mod networks;
mod pairs;
pub(crate) mod plot;
mod report;
mod solutions;
mod table;
mod tally;
mod template;
mod template_workbook;
pub(crate) mod terminal;
pub(crate) mod testing;
mod workbook;

pub(crate) use self::csv::write_csv;
pub(crate) use self::destination::Destination;
pub(crate) use self::error::OutputError;
pub(crate) use self::feed::Feed;
pub(crate) use self::json::write_json;
pub(crate) use self::matrix::write_matrix;
pub(crate) use self::report::write_report;
pub(crate) use self::solutions::write_solutions;
pub(crate) use self::table::write_table;
pub(crate) use self::tally::Tally;
pub(crate) use self::template_workbook::template_workbook;
pub(crate) use self::workbook::write_workbook;

/// The number of the layout of results, which rises when a column changes its meaning.
const FORMAT_NUMBER: u32 = 1;
