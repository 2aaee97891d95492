//! Declares rows as records, and checks the records of the whole scenario.

mod declare;
mod evaluate;
mod mentions;
mod owners;
mod rows;
mod spelling;
mod usage;

pub(super) use declare::{TableRecords, declare};
pub(super) use evaluate::evaluate_rows;
pub(super) use rows::RecordPart;
pub(super) use spelling::unify_spellings;
pub(super) use usage::check_usage;
