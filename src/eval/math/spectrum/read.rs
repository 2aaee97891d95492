//! Values read from a spectrum.

use super::fit::{Fit, spread};
use super::{Spectrum, rationed};
use crate::eval::math::error::{MathError, finite};

/// Evenly spread checks on a weight, which are few because each call is costly.
const WEIGHT_PROBES: usize = 128;
const WEIGHT_TOLERANCE: f64 = 1e-6;

impl Spectrum {
    /// The density of the continuous part, edges included, or 0 where it is under the floor.
    #[inline]
    pub(crate) fn density(&self, frequency: f64) -> f64 {
        // Where one layer ends and another begins, the two sides are not added.
        let (mut from_below, mut from_above) = (0.0, 0.0);
        for layer in &self.layers {
            if layer.low <= frequency && frequency <= layer.high {
                let density = layer.density(frequency);
                from_below += if frequency > layer.low { density } else { 0.0 };
                from_above += if frequency < layer.high { density } else { 0.0 };
            }
        }
        let density = if from_below > from_above {
            from_below
        } else {
            from_above
        };
        if density > self.floor { density } else { 0.0 }
    }

    /// The whole power, lines included.
    pub(crate) fn power(&self) -> f64 {
        self.power_between(f64::NEG_INFINITY, f64::INFINITY)
    }

    /// The power from `low` to `high`, with the lines inside and on the edges.
    pub(crate) fn power_between(&self, low: f64, high: f64) -> f64 {
        let continuous = self
            .layers
            .iter()
            .map(|layer| layer.power_between(low, high));
        let lines = self
            .lines_between(low, high)
            .iter()
            .map(|&(_, power)| power);
        continuous.chain(lines).fold(0.0, |sum, power| sum + power)
    }

    /// The frequency and power of each line, by ascending frequency.
    pub(crate) fn lines(&self) -> impl Iterator<Item = (f64, f64)> {
        self.lines.iter().copied()
    }

    pub(super) fn lines_between(&self, low: f64, high: f64) -> &[(f64, f64)] {
        let from_low = &self.lines[self.lines.partition_point(|line| line.0 < low)..];
        &from_low[..from_low.partition_point(|line| line.0 <= high)]
    }

    /// The integral of `weight` times the spectrum, lines included.
    pub(crate) fn integrate<E: From<MathError>>(
        &self,
        weight: impl FnMut(f64) -> Result<f64, E>,
    ) -> Result<f64, E> {
        let mut weight = rationed(weight);
        let mut sum = 0.0;
        for (frequency, power) in self.lines() {
            sum += power * weight(frequency)?;
        }
        if let Some((low, high)) = self.support() {
            let fit = Fit {
                breaks: vec![low, low.midpoint(high), high],
                probes: spread(low, high, 2 * self.resolution.points(WEIGHT_PROBES / 2)).collect(),
                tolerance: self.resolution.tolerance(WEIGHT_TOLERANCE),
                slack: 0.0,
            };
            // The integral of a product is the convolution, at zero, with one factor mirrored.
            let mirrored = fit.run(weight)?.placed(0.0, -1.0, 1.0);
            for layer in &self.layers {
                sum += layer.table_for_one_use().convolution_at(&mirrored, 0.0);
            }
        }
        Ok(finite("the integral", sum)?)
    }

    /// The density under which round-off makes a number meaningless, or 0 if there is none.
    pub(crate) fn floor(&self) -> f64 {
        self.floor
    }

    /// The lowest and highest frequencies of the continuous part.
    pub(crate) fn support(&self) -> Option<(f64, f64)> {
        let bands = self.layers.iter().map(|layer| (layer.low, layer.high));
        bands.reduce(|all, band| (all.0.min(band.0), all.1.max(band.1)))
    }

    /// The frequencies at which the density may step.
    pub(crate) fn edges(&self) -> impl Iterator<Item = f64> {
        self.layers.iter().flat_map(|layer| [layer.low, layer.high])
    }

    /// About how many samples the spectrum holds.
    pub(crate) fn size(&self) -> usize {
        self.lines.len() + self.layers.iter().map(super::Layer::size).sum::<usize>()
    }
}
