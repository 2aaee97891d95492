//! From files to rows: loading, the contract with the rule book, and the evaluation of cases.

mod assess;
pub mod built_in;
mod calculator;
mod cases;
mod contract;
pub mod derivation;
pub mod diff;
mod graph;
mod load;
mod networks;
mod provenance;
mod records;
mod row;
pub mod solve;
mod stream;
mod study;
mod sweep;
mod tables;
pub mod testing;

pub use calculator::{Answer, Calculator};
pub use cases::Case;
pub use graph::Graph;
pub use load::{Draft, Inputs, Program, advice, is_source, stem};
pub use records::{Emission, Emitter};
pub(crate) use row::{Cell, NOTE_SEPARATOR};
pub use row::{Mode, Provenance, Row, Status};
pub use study::{Study, check};
pub(crate) use tables::{TemplateSheet, template};
