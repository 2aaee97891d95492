//! Units of measurement.

mod registry;
mod spelling;
mod unit;

pub(crate) use registry::{DeclaredUnit, Units};
pub(crate) use unit::{Unit, shift_point};
