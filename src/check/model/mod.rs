//! The data structures of a checked program.

pub(crate) mod analysis;
mod caching;
pub(crate) mod changeable;
pub(crate) mod database;
mod describe;
pub(crate) mod dimension;
pub(crate) mod dispatch;
pub(crate) mod lookup;
pub(crate) mod names;
pub(crate) mod natives;
pub(crate) mod program;
pub(crate) mod targets;
pub(crate) mod tree;
pub(crate) mod types;
pub(crate) mod units;
