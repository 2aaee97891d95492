//! The tests and snapshots that are kept beside the rules, and their coverage and mutation score.

mod coverage;
mod coverage_watcher;
mod expect;
mod mutation;
pub mod render;
mod snapshot;
mod suite;
mod survivors;
mod targets;
mod visit;

pub use coverage::Coverage;
pub use expect::TestFailure;
pub use mutation::{Mutant, MutantResult};
pub use snapshot::{Snapshot, SnapshotStatus};
pub use suite::{Suite, TestRun};
