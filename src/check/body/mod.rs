//! The later passes, which check expressions and build their trees: one file for each kind of construct.

mod analysis;
mod analysis_columns;
mod arithmetic;
mod block;
mod call;
mod comprehension;
mod definitions;
mod display_unit;
mod expr;
mod frame;
mod generics;
mod import;
mod listing;
mod logic;
mod lookup_columns;
mod lookup_table;
mod mismatch;
mod name;
mod named_arguments;
mod record;
mod record_steps;
mod scenario;
mod set_lines;
mod test_block;

pub(super) use frame::Frame;
use frame::TypedExpr;
