//! The rules of the standard library that have no body.

mod equality;
mod lists;
mod loops;
mod numbers;
mod overrides;
mod plane;
mod search;
mod spectra;
mod sphere;
mod text;

pub(super) use loops::Callable;
pub(super) use numbers::{arithmetic, binary, unary};
pub(super) use search::HashIndex;
