//! The data structures of a checked program.

pub mod analysis;
mod caching;
pub mod changeable;
pub mod database;
mod describe;
pub mod dimension;
pub mod dispatch;
pub mod lookup;
pub mod names;
pub mod natives;
pub mod program;
pub mod targets;
pub mod tree;
pub mod types;
pub mod units;
