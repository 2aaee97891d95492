//! Interference between satellite networks, after NTIA Report 86-198, calculated from editable rule files.
//!
//! [`check`] finds the errors in a rule book or a scenario. [`Study::load`] does the same and prepares the cases,
//! and [`Study::rows`] evaluates them. [`Project`] adds analyses, solving, reports and evaluation on all cores, and
//! [`calculate`] evaluates one expression.
//!
//! ```
//! use rtcdsl::{Inputs, Status, Study};
//!
//! // With no folder among the paths, the built-in rule book is used.
//! let mut inputs = Inputs::from_paths(["examples/example_1.rtc"]);
//! inputs.settings.push("noise_limit = 800 pW0p".into());
//!
//! let study = Study::load(&inputs)?;
//! for row in study.rows().filter(|row| row.status == Status::Fail) {
//!     println!("{} into {}: {:?} dB", row.interferer, row.desired, row.margin_db);
//! }
//! assert_eq!(study.row_count(), 36);
//! # Ok::<(), rtcdsl::Diagnostics>(())
//! ```

mod api;
mod check;
mod cli;
mod eval;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod load;
mod lsp;
mod output;
mod panics;
mod sort;
mod study;
mod syntax;
mod tables;
mod tools;

pub use api::{
    ExplainOptions, Explanation, Outcome, PlotOptions, Project, ReportOptions, RunOptions,
    calculate,
};
#[doc(hidden)]
pub use cli::{main, run_command};
pub use load::{Inputs, Mode};
pub use study::{
    Cell, CellType, Column, ColumnRole, Provenance, Row, Selection, Status, Study, check,
};
pub use syntax::{DiagnosticMessage, Diagnostics, SourceLocation};
pub use tables::{InputCell, InputTable};
pub use tools::calc::Answer;
