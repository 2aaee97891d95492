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

pub(crate) use annotations::Annotation;
pub(crate) use failure::{EvalResult, Failure};
pub(crate) use heap::{Heap, Items};
pub(crate) use machine::{Machine, State};
pub(crate) use math::Spectrum;
pub(crate) use range::{Range, combination};
pub(crate) use show::Printer;
pub(crate) use value::{Kind, Value};
pub(crate) use walk::holds;
pub(crate) use watch::{Event, Watcher};
