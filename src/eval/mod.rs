//! The evaluator: a walker of the checked tree, with general mathematics as natives.

mod annotations;
mod cache;
mod call;
mod cost;
mod failure;
mod heap;
mod lookup;
mod machine;
mod math;
mod natives;
mod range;
mod record;
mod show;
mod specialize;
mod value;
mod walk;
mod watch;

pub use annotations::Annotation;
pub use failure::{EvalResult, Failure};
pub use heap::{Heap, Items};
pub use machine::{Machine, State};
pub(crate) use math::Spectrum;
pub use range::{Range, combination};
pub use show::Printer;
pub use value::{Kind, Value};
pub use walk::holds;
pub use watch::{Event, Watcher};
