//! Reading, parsing and checking all the files of a run.

pub mod advice;
mod draft;
pub(super) mod files;
mod inputs;
mod program;

pub use draft::Draft;
pub use files::{is_source, stem};
pub use inputs::Inputs;
pub use program::Program;
