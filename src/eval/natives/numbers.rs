//! Arithmetic and functions of numbers. No result is infinite or NaN.

use std::f64::consts::PI;

use crate::check::natives::{Binary, Unary};
use crate::eval::failure::{EvalResult, Failure};
use crate::eval::{Value, math};

#[inline]
pub(crate) fn unary(op: Unary, x: f64) -> EvalResult {
    let y = match op {
        Unary::Negate => -x,
        Unary::Db => 10.0 * x.log10(),
        Unary::Linear => 10_f64.powf(x / 10.0),
        Unary::Abs => x.abs(),
        Unary::Floor => x.floor(),
        Unary::Ceil => x.ceil(),
        Unary::Round => x.round(),
        Unary::Sqrt => x.sqrt(),
        Unary::Exp => x.exp(),
        Unary::Expm1 => x.exp_m1(),
        Unary::Ln => x.ln(),
        Unary::Log10 => x.log10(),
        Unary::Log2 => x.log2(),
        Unary::Sin => sine_by_quarters(x, 0.0),
        Unary::Cos => sine_by_quarters(x, 1.0),
        Unary::Asin => within_one(x).asin().to_degrees(),
        Unary::Acos => within_one(x).acos().to_degrees(),
        Unary::Sinc if x.abs() < 1e-9 => 1.0,
        Unary::Sinc => sine_by_quarters(x % 2.0 * 180.0, 0.0) / (PI * x),
        Unary::SineIntegral => math::sine_integral(x),
        Unary::Erf => libm::erf(x),
        Unary::Erfc => math::erfc(x),
        Unary::ErfcInverse => math::erfc_inverse(x)?,
        Unary::GaussianTail => math::gaussian_tail(x),
    };
    if y.is_finite() {
        Ok(Value::number(y))
    } else {
        Err(unary_failure(op, x))
    }
}

#[inline]
pub(crate) fn binary(op: Binary, x: f64, y: f64) -> EvalResult {
    Value::finite(arithmetic(op, x, y)).ok_or_else(|| binary_failure(op, x, y))
}

/// The result of an operation, which may not be finite.
#[inline]
pub(crate) fn arithmetic(op: Binary, x: f64, y: f64) -> f64 {
    match op {
        Binary::Add => x + y,
        Binary::Subtract => x - y,
        Binary::Multiply => x * y,
        Binary::Divide => x / y,
        Binary::Power if y.to_bits() == 2_f64.to_bits() => x * x,
        Binary::Power => x.powf(y),
        Binary::Min => x.min(y),
        Binary::Max => x.max(y),
        // Adding zero keeps a negative zero from turning 180° into −180°.
        Binary::Atan2 => (x + 0.0).atan2(y + 0.0).to_degrees(),
        Binary::GaussianBetween => math::gaussian_between(x, y),
    }
}

/// The sine of an angle plus some quarter turns, exact at every right angle.
fn sine_by_quarters(degrees: f64, quarters: f64) -> f64 {
    // The remainder of two real numbers costs more than the sine.
    let degrees = if degrees.abs() < 360.0 {
        degrees
    } else {
        degrees % 360.0
    };
    let nearest = (degrees / 90.0).round();
    let rest = (degrees - 90.0 * nearest).to_radians();
    let turned = nearest + quarters;
    match if turned < 0.0 {
        turned + 4.0
    } else if turned >= 4.0 {
        turned - 4.0
    } else {
        turned
    } {
        ..0.5 => rest.sin(),
        ..1.5 => rest.cos(),
        ..2.5 => 0.0 - rest.sin(),
        _ => -rest.cos(),
    }
}

/// A sine or cosine that rounding may have pushed just past one.
fn within_one(x: f64) -> f64 {
    if x.abs() < 1.0 + 1e-12 {
        x.clamp(-1.0, 1.0)
    } else {
        x
    }
}

#[cold]
fn unary_failure(op: Unary, x: f64) -> Box<Failure> {
    const GUARD: &str = "handle that case first, with `when` or `require`";
    match op {
        Unary::Db | Unary::Ln | Unary::Log10 | Unary::Log2 if x == 0.0 => {
            Failure::error("the logarithm of zero has no value").hint(GUARD)
        }
        Unary::Db | Unary::Ln | Unary::Log10 | Unary::Log2 => Failure::error(format!(
            "the logarithm of a negative number ({x:?}) has no value"
        ))
        .hint(GUARD),
        Unary::Sqrt => Failure::error(format!(
            "the square root of a negative number ({x:?}) has no value"
        ))
        .hint(GUARD),
        Unary::Asin | Unary::Acos => {
            Failure::error(format!("no angle has a sine or cosine of {x:?}"))
                .hint("it must lie from -1 to 1")
        }
        _ => overflow(),
    }
}

#[cold]
fn binary_failure(op: Binary, x: f64, y: f64) -> Box<Failure> {
    match op {
        Binary::Divide if y == 0.0 => Failure::error("division by zero")
            .hint("handle that case first, with `when` or `require`"),
        Binary::Power if x == 0.0 => Failure::error("zero has no negative power"),
        Binary::Power if x < 0.0 && y.fract() != 0.0 => {
            Failure::error(format!("a negative number ({x:?}) has no fractional power"))
        }
        _ => overflow(),
    }
}

#[cold]
fn overflow() -> Box<Failure> {
    Failure::error("a number is too large to hold (beyond 1e308)")
        .hint("check the units and exponents of the inputs")
}
