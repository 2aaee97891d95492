//! Declares rows as records, and checks the records of the whole scenario.

mod declare;
mod evaluate;
mod mentions;
mod owners;
mod rows;
mod spelling;
mod usage;

pub use declare::{TableRecords, declare};
pub use evaluate::evaluate_rows;
pub use rows::RecordPart;
pub use spelling::unify_spellings;
pub use usage::check_usage;
