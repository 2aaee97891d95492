//! Units of measurement.

mod registry;
mod spelling;
mod unit;

pub use registry::{DeclaredUnit, Units};
pub use unit::{Unit, shift_point};
