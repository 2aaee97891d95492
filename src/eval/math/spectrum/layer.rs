//! A view of shared samples that is shifted, mirrored, cut and scaled without copying them.

use std::sync::Arc;

use super::convolution::Convolution;
use super::table::Table;
use crate::eval::math::error::{MathError, finite};
use crate::eval::math::piece::SAMPLES;

#[derive(Clone, Debug)]
enum Shape {
    Table(Arc<Table>),
    Convolution(Arc<Convolution>),
}

/// One term of a density: `gain * shape(direction * (f - origin))` from `low` to `high`.
#[derive(Clone, Debug)]
pub(super) struct Layer {
    shape: Shape,
    origin: f64,
    direction: f64,
    gain: f64,
    /// The uncut width, against which the round-off of a shift is judged.
    extent: f64,
    /// At least the shape's peak and its area, so that overflow is caught where it arises.
    bound: f64,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Layer {
    pub(super) fn of_table(table: Table) -> Option<Self> {
        let (low, high, peak) = (table.low(), table.high(), table.peak());
        Self::new(Shape::Table(Arc::new(table)), low, high, peak)
    }

    pub(super) fn of_convolution(convolution: Convolution) -> Option<Self> {
        let (low, high, peak) = (convolution.low(), convolution.high(), convolution.ceiling());
        Self::new(Shape::Convolution(Arc::new(convolution)), low, high, peak)
    }

    fn new(shape: Shape, low: f64, high: f64, peak: f64) -> Option<Self> {
        let (extent, bound) = (high - low, peak * (high - low).max(1.0));
        (low < high && peak > 0.0).then_some(Self {
            shape,
            origin: 0.0,
            direction: 1.0,
            gain: 1.0,
            extent,
            bound,
            low,
            high,
        })
    }

    pub(super) fn shift(&self, by: f64) -> Result<Self, MathError> {
        let origin = self.origin + by;
        if origin.abs() * f64::EPSILON > 1e-5 * self.extent {
            return Err(MathError::ShiftTooLarge(by));
        }
        Ok(Self {
            origin,
            low: self.low + by,
            high: self.high + by,
            ..self.clone()
        })
    }

    pub(super) fn scale(&self, factor: f64) -> Result<Self, MathError> {
        let gain = self.gain * factor;
        finite("the scaled density", gain * self.bound)?;
        Ok(Self {
            gain,
            ..self.clone()
        })
    }

    pub(super) fn cut(&self, low: f64, high: f64) -> Option<Self> {
        let (low, high) = (self.low.max(low), self.high.min(high));
        (low < high).then(|| Self {
            low,
            high,
            ..self.clone()
        })
    }

    pub(super) fn mirror(&self) -> Self {
        Self {
            origin: -self.origin,
            direction: -self.direction,
            low: -self.high,
            high: -self.low,
            ..self.clone()
        }
    }

    /// The density at a frequency from `low` to `high`.
    #[inline]
    pub(super) fn density(&self, frequency: f64) -> f64 {
        let x = self.direction * (frequency - self.origin);
        self.gain
            * match &self.shape {
                Shape::Table(table) => table.value(x),
                Shape::Convolution(convolution) => convolution.value(x),
            }
    }

    /// A band's overlap with the layer, in the shape's own frequencies.
    fn own_band(&self, low: f64, high: f64) -> (f64, f64) {
        let [one, other] = [low.max(self.low), high.min(self.high)]
            .map(|edge| self.direction * (edge - self.origin));
        (one.min(other), one.max(other))
    }

    pub(super) fn power_between(&self, low: f64, high: f64) -> f64 {
        if low.max(self.low) >= high.min(self.high) {
            return 0.0;
        }
        let (low, high) = self.own_band(low, high);
        let area = match &self.shape {
            Shape::Table(table) => table.area_between(low, high),
            Shape::Convolution(convolution) => convolution.area_between(low, high),
        };
        self.gain * area.max(0.0)
    }

    /// The layer as pieces; those of a convolution are kept, as an operand is likely to be one again.
    pub(super) fn table(&self) -> Table {
        let table = match &self.shape {
            Shape::Table(table) => table,
            Shape::Convolution(convolution) => convolution.table(),
        };
        let (low, high) = self.own_band(self.low, self.high);
        self.place(Table {
            pieces: table.between(low, high).collect(),
        })
    }

    /// The layer as pieces for a single use, which spares calculating what has been cut away.
    pub(super) fn table_for_one_use(&self) -> Table {
        let Shape::Convolution(convolution) = &self.shape else {
            return self.table();
        };
        let (low, high) = self.own_band(self.low, self.high);
        self.place(convolution.tabulate(low, high))
    }

    fn place(&self, table: Table) -> Table {
        table.placed(self.origin, self.direction, self.gain)
    }

    pub(super) fn size(&self) -> usize {
        match &self.shape {
            Shape::Table(table) => SAMPLES * table.pieces.len(),
            Shape::Convolution(convolution) => convolution.size(),
        }
    }
}
