//! The rule language: its checker, its evaluator and its standard library.

pub(crate) mod analyses;
mod bad;
pub(crate) mod expressions;
mod lookup_tables;
mod mistakes;
mod record_changes;
mod scopes;
mod text;
mod units;
