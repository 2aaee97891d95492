//! Evenly spaced numbers, without drift.

use super::failure::Failure;
use super::value::Value;

/// The most items of a list.
pub(super) const MAX_ITEMS: usize = 10_000_000;

/// Item n is (`first` + n × `step`) / `scale`, where the scale makes decimal fractions whole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    first: f64,
    step: f64,
    scale: f64,
    pub length: usize,
}

impl Range {
    /// The range with both ends included, which is empty if the step leads away from the last.
    #[expect(
        clippy::cast_possible_truncation,
        clippy::cast_sign_loss,
        reason = "the cast saturates, and negative means empty"
    )]
    pub(crate) fn new(first: f64, last: f64, step: f64) -> Result<Self, Box<Failure>> {
        if step == 0.0 {
            return Err(Failure::error("the step of a range cannot be zero")
                .hint("give the distance between two values"));
        }
        let is_whole = |number: f64| {
            number.abs() < 1e15
                && (number - number.round()).abs() <= number.abs() * 4.0 * f64::EPSILON
        };
        let scale = (0..=15)
            .map(|places| 10_f64.powi(places))
            .find(|scale| is_whole(first * scale) && is_whole(step * scale));
        let (first, step, scale) = scale.map_or((first, step, 1.0), |scale| {
            ((first * scale).round(), (step * scale).round(), scale)
        });
        let steps = (last * scale - first) / step;
        // The last value counts even if rounding leaves it a hair short.
        let slack = 1e-9_f64
            .max(4.0 * f64::EPSILON * (first / step).abs())
            .min(0.5);
        let range = Self {
            first,
            step,
            scale,
            length: ((steps + slack).floor() + 1.0) as usize,
        };
        if range.length > MAX_ITEMS || !range.item(range.length).is_finite() {
            return Err(too_long().hint("use a larger step, or a narrower range"));
        }
        Ok(range)
    }

    #[inline]
    pub(crate) fn item(self, index: usize) -> f64 {
        (self.first + Value::count(index).as_number() * self.step) / self.scale
    }
}

pub(super) fn too_long() -> Box<Failure> {
    Failure::error("a list would have more than 10 million items, which is the limit")
}

/// Combination `number` of the values on some axes, as an index on each axis. The last varies fastest, and comes first.
#[inline]
pub(crate) fn combination<A>(
    axes: &[A],
    length: impl Fn(&A) -> usize,
    mut number: usize,
) -> impl Iterator<Item = (&A, usize)> {
    axes.iter().rev().map(move |axis| {
        let index;
        (number, index) = match length(axis) {
            // Most axes need no division, which is slow.
            1 => (number, 0),
            length => (number / length, number % length),
        };
        (axis, index)
    })
}
