//! The tests and snapshots that are kept beside the rules, and their coverage and mutation score.

mod coverage;
mod coverage_watcher;
mod expect;
mod mutation;
pub(crate) mod render;
mod snapshot;
mod suite;
mod survivors;
mod targets;
mod visit;

pub(crate) use coverage::Coverage;
pub(crate) use expect::TestFailure;
pub(crate) use mutation::{Mutant, MutantResult};
pub(crate) use snapshot::{Snapshot, SnapshotStatus};
pub(crate) use suite::{Suite, TestRun};
