//! Units of measurement.

mod registry;
mod spelling;
mod unit;

pub use registry::{Declared, Units};
pub use unit::{Unit, shift_point};
