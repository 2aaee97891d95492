//! Reading, parsing and checking all the files of a run.

mod adapter;
pub mod advice;
mod amendments;
mod attempt;
pub mod built_in;
mod cancellation;
mod checking;
pub mod copies;
pub mod edition;
mod fallback;
pub mod files;
mod inputs;
mod mode;
mod parsed;
mod plausible;
mod program;

pub use cancellation::Cancellation;
pub use edition::Edition;
pub use files::{is_source, stem};
pub use inputs::Inputs;
pub use mode::Mode;
pub use parsed::ParsedProgram;
pub(crate) use plausible::CHECK_PLAUSIBLE;
pub use program::Program;
