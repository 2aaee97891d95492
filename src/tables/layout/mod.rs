//! Finds the tables in a sheet, and what each of their columns means.
//!
//! `schema` lists the kinds of table that the rule book allows, each with its headings (`kind`). `scan` goes down the
//! rows, asks the schema whether each is a header, reads those that are (`read_header`), and adds the rows under them
//! to a `block`.

mod block;
mod check_header;
mod check_parts;
mod column_content;
mod coordinate_words;
mod coordinates;
mod header;
mod kind;
mod matching;
mod read_header;
mod record_types;
mod row_warnings;
mod scan;
mod schema;
mod split_columns;
mod stacked;
mod transposed;
mod unit_columns;

pub(super) use block::TableBlock;
pub(super) use coordinate_words::CoordinateAxis;
pub(super) use coordinates::Coordinate;
pub(super) use header::{FieldColumn, TableHeader};
pub(crate) use kind::{FieldTarget, StreamedType};
pub(crate) use record_types::{is_public, item_type, list_field, root_of, row_types};
pub(super) use row_warnings::{RowWarning, count_others};
pub(super) use scan::SheetLayout;
pub(crate) use schema::Schema;
pub(super) use transposed::{MAX_ROWS_TRANSPOSED, find_tables};
