//! The rows that differ between two runs, and the changed definitions that each went through.

mod change;
mod comparison;
mod definitions;
mod dependencies;
mod keyed;
pub(crate) mod render;
mod table_cells;

pub(crate) use change::{Crossing, RowChange};
pub(crate) use comparison::{Comparison, DefinitionChange, DiffBatch, Relevance};
