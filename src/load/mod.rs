//! Reading, parsing and checking all the files of a run.

mod adapter;
pub(crate) mod advice;
mod amendments;
mod attempt;
pub(crate) mod built_in;
mod cancellation;
mod checking;
pub(crate) mod copies;
pub(crate) mod edition;
mod fallback;
pub(crate) mod files;
mod inputs;
mod mode;
mod parsed;
mod plausible;
mod program;

pub(crate) use cancellation::Cancellation;
pub(crate) use edition::Edition;
pub(crate) use files::{is_source, stem};
pub use inputs::Inputs;
pub use mode::Mode;
pub(crate) use parsed::ParsedProgram;
pub(crate) use plausible::CHECK_PLAUSIBLE;
pub(crate) use program::Program;
