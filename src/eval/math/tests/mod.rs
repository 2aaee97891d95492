//! Tests against closed forms and against values from mpmath, with the helpers that they share.

mod convolution;
mod maximum;
mod quadrature;
mod region;
mod root;
mod special;
mod spectrum;
mod transform;

use std::f64::consts::TAU;

use super::{MathError, Resolution, Spectrum};

/// A hundredth of a decibel, as a relative error.
const HUNDREDTH_DB: f64 = 2.3e-3;

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "found {found:e}, expected {expected:e} within {tolerance:e}"
    );
}

/// A function in the form that the calculations take.
fn total(function: impl Fn(f64) -> f64) -> impl FnMut(f64) -> Result<f64, MathError> {
    move |x| Ok(function(x))
}

/// The middles of `count` equal parts of a range.
fn points(low: f64, high: f64, count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| low + (high - low) * (f64::from(index) + 0.5) / f64::from(count))
}

fn gaussian(x: f64, sigma: f64) -> f64 {
    (-0.5 * (x / sigma).powi(2)).exp() / (TAU.sqrt() * sigma)
}

fn sampled(low: f64, high: f64, density: impl Fn(f64) -> f64) -> Spectrum {
    Spectrum::sample(low, high, Resolution::default(), total(density)).unwrap()
}

/// A unit gaussian, cut at `reach` either side of zero.
fn bell(sigma: f64, reach: f64) -> Spectrum {
    sampled(-reach, reach, |f| gaussian(f, sigma))
}

/// A rectangle of unit power, centred on zero.
fn block(width: f64) -> Spectrum {
    Spectrum::rectangle(-0.5 * width, 0.5 * width, width.recip()).unwrap()
}
