//! The rules of the standard library that have no body.

mod lists;
mod loops;
mod numbers;
mod spectra;

pub(super) use numbers::{binary, unary};
