//! What can go wrong in a calculation.

use thiserror::Error;

/// Why a calculation has no trustworthy result.
#[derive(Clone, Debug, Error, PartialEq)]
pub(crate) enum MathError {
    #[error("{0} is not a finite number")]
    NotFinite(&'static str),
    #[error("{what} cannot be negative, but it is {value:e}")]
    Negative { what: &'static str, value: f64 },
    #[error("the function has no finite value at {0:e}; narrow the range or give it a value there")]
    NoValue(f64),
    #[error("the inverse of erfc needs a value above 0 and below 2, not {0:e}")]
    OutsideErfc(f64),
    #[error(
        "the integral does not converge; split the range where the function is very large or swings fast"
    )]
    Diverges,
    #[error(
        "the function has the same sign at {low:e} and at {high:e}; choose ends on either side of the root"
    )]
    NoBracket { low: f64, high: f64 },
    #[error(
        "the function changes sign at {0:e} by growing without limit, not by passing through zero"
    )]
    Pole(f64),
    #[error("the search for a root does not converge; choose ends closer to it")]
    NoRoot,
    #[error("a border goes round a pole; divide the region into parts that do not")]
    EnclosesPole,
    #[error("the band from {low} Hz to {high} Hz runs backwards; give the lower edge first")]
    Backwards { low: f64, high: f64 },
    #[error("a density cannot be negative, but it is {value:e} at {frequency} Hz")]
    NegativeDensity { frequency: f64, value: f64 },
    #[error("the fineness of the grid must be from {least} to {most}, not {fineness}")]
    Fineness {
        fineness: f64,
        least: f64,
        most: f64,
    },
    #[error(
        "the function has too much fine detail to sample; narrow the band or smooth the function"
    )]
    TooDetailed,
    #[error("the spectrum has too many lines or separate parts; cut it to the band that matters")]
    TooManyParts,
    #[error("a shift of {0:e} Hz is too large for so narrow a spectrum; check its unit")]
    ShiftTooLarge(f64),
    #[error(
        "the spectrum would need a grid of more than {limit} points, to show detail of {detail:.3e} Hz \
         across {width:.3e} Hz; check the lowest and highest frequencies and their units"
    )]
    GridTooLarge {
        detail: f64,
        width: f64,
        limit: usize,
    },
    #[error(
        "only a spectrum that is symmetric about 0 Hz can be transformed; add its mirror image"
    )]
    NotSymmetric,
    #[error(
        "a spectrum with lines cannot be transformed; give each line a width, as a narrow rectangle"
    )]
    TransformOfLines,
}

/// The value, if it is finite.
pub(super) fn finite(what: &'static str, value: f64) -> Result<f64, MathError> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(MathError::NotFinite(what))
    }
}

/// The value, if it is finite and not negative.
pub(super) fn not_negative(what: &'static str, value: f64) -> Result<f64, MathError> {
    if finite(what, value)? < 0.0 {
        return Err(MathError::Negative { what, value });
    }
    Ok(value)
}

/// The same function, with an error in place of each value that is not finite.
pub(super) fn checked<E: From<MathError>>(
    mut function: impl FnMut(f64) -> Result<f64, E>,
) -> impl FnMut(f64) -> Result<f64, E> {
    move |x| match function(x)? {
        value if value.is_finite() => Ok(value),
        _ => Err(MathError::NoValue(x).into()),
    }
}
