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

use super::{EvalResult, Machine, Value};
use crate::check::natives::Native;
use crate::check::program::Arm;

/// The code of a native. Arguments beyond its own are `none`.
pub(super) type NativeCode = fn(&mut Machine<'_>, [Value; 3]) -> EvalResult;

/// A native's name in the standard library, its number of parameters, and its code.
type NativeEntry = (&'static str, usize, NativeCode);

/// The code of an arm, if it is a native that is found by its name.
pub(super) fn code_of(arm: &Arm) -> Option<NativeCode> {
    arm.native.filter(|native| *native == Native::Named)?;
    let mut entries = [plane::NATIVES, spectra::NATIVES, text::NATIVES]
        .into_iter()
        .flatten();
    let entry = entries.find(|entry| entry.0 == arm.name && entry.1 == arm.params.len());
    Some(
        entry
            .expect("each native of the standard library has an entry")
            .2,
    )
}
