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

pub use block::TableBlock;
pub use coordinate_words::CoordinateAxis;
pub use coordinates::Coordinate;
pub use header::{FieldColumn, TableHeader};
pub use kind::{FieldTarget, StreamedType};
pub use record_types::{is_public, item_type, list_field, root_of, row_types};
pub use row_warnings::{RowWarning, count_others};
pub use scan::SheetLayout;
pub use schema::Schema;
pub use transposed::{MAX_ROWS_TRANSPOSED, find_tables};
