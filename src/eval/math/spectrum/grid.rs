//! The convolution of two tables by FFT, on an even grid that knows where it is accurate.

use super::deposit::deposit;
use super::fourier::{forward, interpolate, inverse, sharpen};
use super::table::Table;
use crate::eval::math::cast::{real, whole};

/// The empty points kept before each table.
const MARGIN: usize = 2;
/// Values under this share of the peak are too close to the FFT's round-off to use.
const ROUND_OFF: f64 = 1e-11;

/// Evenly spaced values of a convolution.
#[derive(Debug)]
pub(super) struct Grid {
    origin: f64,
    per_step: f64,
    values: Vec<f64>,
    /// Whether the four values that begin at each index can be interpolated.
    smooth: Vec<bool>,
}

impl Grid {
    /// Convolves on `length` points, trusting those whose fourth difference is within `tolerance` of their value.
    pub(super) fn new(tables: [&Table; 2], length: usize, tolerance: f64, slack: f64) -> Self {
        let step = (tables[0].width() + tables[1].width()) / real(length - 4 * MARGIN - 2);
        let origins = tables.map(|table| table.low() - real(MARGIN) * step);
        let masses = [0, 1].map(|side| deposit(tables[side], origins[side], step, length));
        // Two spikes narrower than a step make a spike that is taller than the grid shows.
        let [one, other] =
            [0, 1].map(|side| spikiness(tables[side], &masses[side], origins[side], step));
        let tolerance = tolerance / one.min(other);

        let [mut product, other] = masses.map(forward);
        let to_density = (real(length) * step).recip();
        for (value, factor) in product.iter_mut().zip(other) {
            *value *= factor * to_density;
        }
        let mut values = inverse(product);
        let smooth = smooth_stretches(&values, tolerance, slack);
        sharpen(&mut values, 0.5);
        Self {
            origin: origins[0] + origins[1],
            per_step: step.recip(),
            values,
            smooth,
        }
    }

    /// The value at `x`, unless that is near a kink or down in the round-off.
    #[inline]
    pub(super) fn value(&self, x: f64) -> Option<f64> {
        let position = (x - self.origin) * self.per_step - 1.0;
        let index = whole(position);
        if !*self.smooth.get(index)? {
            return None;
        }
        Some(interpolate(
            *self.values[index..].first_chunk()?,
            position - real(index),
        ))
    }
}

fn smooth_stretches(values: &[f64], tolerance: f64, slack: f64) -> Vec<bool> {
    let round_off = ROUND_OFF
        * values
            .iter()
            .fold(0.0, |peak, &value| if value > peak { value } else { peak });
    let mut calm = vec![false; values.len()];
    for (calm, near) in calm[2..].iter_mut().zip(values.windows(5)) {
        let fourth_difference = near[0] + near[4] - 4.0 * (near[1] + near[3]) + 6.0 * near[2];
        let is_smooth = fourth_difference.abs() <= tolerance * near[2] + slack;
        *calm = is_smooth && near[2] > round_off;
    }
    calm.windows(4)
        .map(|four| four[0] & four[1] & four[2] & four[3])
        .collect()
}

/// How many times taller a table's sharpest spike is than the grid shows it, and at least 1.
fn spikiness(table: &Table, masses: &[f64], origin: f64, step: f64) -> f64 {
    let narrow = table
        .pieces
        .iter()
        .filter(|piece| piece.high - piece.low < step);
    let ratios = narrow.filter_map(|piece| {
        let index = whole((piece.middle() - origin) / step - 0.5);
        let nearby: f64 = masses.get(index..index + 3)?.iter().sum();
        (nearby > 0.0).then(|| piece.peak() * step / nearby)
    });
    ratios.fold(1.0, f64::max)
}
