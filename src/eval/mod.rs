//! The evaluator: a walker of the checked tree, with general mathematics as natives.

mod cache;
mod call;
mod failure;
mod heap;
mod machine;
mod marks;
mod math;
mod natives;
mod range;
mod record;
mod show;
mod tune;
mod value;
mod walk;
mod watch;

pub use failure::{Failure, Outcome};
pub use heap::{Heap, Items};
pub use machine::{Machine, State};
pub use marks::Mark;
pub(crate) use math::Spectrum;
pub use range::Range;
pub use show::Printer;
pub use value::{Kind, Value};
pub use walk::holds;
pub use watch::{Event, Watcher};
