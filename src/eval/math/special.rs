//! The error function and its relatives, accurate in far tails.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI, FRAC_PI_2, TAU};

use realfft::num_complex::Complex;

use super::MathError;

/// The complementary error function.
pub(crate) fn erfc(x: f64) -> f64 {
    libm::erfc(x)
}

/// The `x` for which `erfc(x)` is `value`.
pub(crate) fn erfc_inverse(value: f64) -> Result<f64, MathError> {
    if !(value > 0.0 && value < 2.0) {
        return Err(MathError::OutsideErfc(value));
    }
    if value > 1.0 {
        return erfc_inverse(2.0 - value).map(|x| -x);
    }
    let mut x = statrs::function::erf::erfc_inv(value);
    if (f64::MIN_POSITIVE..0.5).contains(&value) {
        // Newton's method on the logarithm, which is nearly straight in the tail.
        for _ in 0..2 {
            let reached = erfc(x);
            x += (reached / value).ln() * reached / (FRAC_2_SQRT_PI * (-x * x).exp());
        }
    }
    Ok(x)
}

/// The area of the standard gaussian above `x`.
pub(crate) fn gaussian_tail(x: f64) -> f64 {
    0.5 * erfc(x * FRAC_1_SQRT_2)
}

/// The area of the standard gaussian from `low` to `high`, or 0 if `high` is not the greater.
pub(crate) fn gaussian_between(low: f64, high: f64) -> f64 {
    if high <= low {
        return 0.0;
    }
    let (width, middle) = (high - low, low.midpoint(high));
    if width * (1.0 + middle.abs()) < 1e-3 {
        // Two tails this close would cancel, so expand about the middle.
        let curvature = ((middle * width).powi(2) - width * width) / 24.0;
        width * (-0.5 * middle * middle).exp() / TAU.sqrt() * (1.0 + curvature)
    } else if middle < 0.0 {
        gaussian_tail(-high) - gaussian_tail(-low)
    } else {
        gaussian_tail(low) - gaussian_tail(high)
    }
}

/// The integral of sin(t)/t from 0 to `x`.
pub(crate) fn sine_integral(x: f64) -> f64 {
    let size = x.abs();
    if size <= 4.0 {
        let (mut term, mut sum) = (x, x);
        for order in (3..36).step_by(2).map(f64::from) {
            term *= -x * x / (order * (order - 1.0));
            sum += term / order;
        }
        return sum;
    }
    if size > 1e17 {
        return FRAC_PI_2.copysign(x);
    }
    // Si(x) = π/2 + Im E1(ix), with the continued fraction of E1 taken from its far end.
    let mut fraction = Complex::new(1.0, size);
    for level in (1..=fraction_depth(size)).rev().map(f64::from) {
        fraction = Complex::new(2.0 * level - 1.0, size) - level * level / fraction;
    }
    let exponential_integral = Complex::new(size.cos(), -size.sin()) / fraction;
    (FRAC_PI_2 + exponential_integral.im).copysign(x)
}

/// How many levels of the continued fraction give full precision.
fn fraction_depth(size: f64) -> u32 {
    if size < 16.0 { 60 } else { 20 }
}
