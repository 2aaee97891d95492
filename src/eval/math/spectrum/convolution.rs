//! The convolution of two densities, calculated only as finely as its readers need.
//!
//! A short FFT is accurate wherever the result is smooth, which is nearly everywhere. A reading
//! near a kink goes to a longer FFT, and failing that to the exact integral. Which of them answers
//! depends on the frequency alone, so results do not depend on what was read before.

use std::convert::Infallible;
use std::sync::OnceLock;

use super::Resolution;
use super::fit::{Fit, spread};
use super::grid::Grid;
use super::table::Table;
use crate::eval::math::error::{MathError, finite};
use crate::eval::math::piece::{Piece, SAMPLES};

const COARSE_POINTS: usize = 512;
const FINE_POINTS: usize = 4096;
/// The fourth difference allowed on a grid, relative to the value; the error is a few tenths of it.
const ROUGHNESS: f64 = 1e-3;
/// The tolerance of the table made from the result.
const TOLERANCE: f64 = 1e-4;
/// With no more pieces than this under the integral, it costs less than a finer grid.
const FEW_PIECES: usize = 6;
const MAX_PIECES: usize = 4096;

/// Two densities convolved.
#[derive(Debug)]
pub(super) struct Convolution {
    narrow: Table,
    wide: Table,
    resolution: Resolution,
    /// The error that the operands' own round-off makes irrelevant.
    slack: f64,
    ceiling: f64,
    /// How many of the grids are worth making.
    levels: usize,
    grids: [OnceLock<Grid>; 2],
    table: OnceLock<Table>,
}

impl Convolution {
    pub(super) fn new(
        one: Table,
        other: Table,
        resolution: Resolution,
        slack: f64,
    ) -> Result<Self, MathError> {
        // Integrating over the narrower keeps the width of a sliver exact.
        let (narrow, wide) = if one.width() <= other.width() {
            (one, other)
        } else {
            (other, one)
        };
        let pieces = narrow.pieces.len() + wide.pieces.len();
        if pieces > MAX_PIECES {
            return Err(MathError::TooDetailed);
        }
        let ceiling = narrow.peak() * wide.peak() * narrow.width();
        // The margin leaves room for the sums inside an FFT.
        finite(
            "the power of the convolution",
            1e12 * ceiling * wide.width().max(1.0),
        )?;
        let overlapped = narrow.pieces.len()
            + wide
                .between(wide.low(), wide.low() + narrow.width())
                .count();
        let levels = match pieces {
            0..=2 => 0,
            _ if overlapped <= FEW_PIECES => 1,
            _ => 2,
        };
        Ok(Self {
            narrow,
            wide,
            resolution,
            slack,
            ceiling,
            levels,
            grids: Default::default(),
            table: OnceLock::new(),
        })
    }

    pub(super) fn low(&self) -> f64 {
        self.narrow.low() + self.wide.low()
    }

    pub(super) fn high(&self) -> f64 {
        self.narrow.high() + self.wide.high()
    }

    /// A value that the result does not pass.
    pub(super) fn ceiling(&self) -> f64 {
        self.ceiling
    }

    /// The samples held once it has been read, counted alike before and after.
    pub(super) fn size(&self) -> usize {
        let grids: usize = (0..self.levels).map(|level| self.points(level)).sum();
        grids + 2 * SAMPLES * (self.narrow.pieces.len() + self.wide.pieces.len())
    }

    fn points(&self, level: usize) -> usize {
        self.resolution
            .points([COARSE_POINTS, FINE_POINTS][level])
            .next_power_of_two()
    }

    #[inline]
    pub(super) fn value(&self, x: f64) -> f64 {
        let quick = self.grids[0].get().and_then(|grid| grid.value(x));
        quick.unwrap_or_else(|| self.careful_value(x))
    }

    fn careful_value(&self, x: f64) -> f64 {
        let on_grid = (0..self.levels).find_map(|level| self.grid(level).value(x));
        on_grid.unwrap_or_else(|| self.narrow.convolution_at(&self.wide, x))
    }

    fn grid(&self, level: usize) -> &Grid {
        self.grids[level].get_or_init(|| {
            let tolerance = self.resolution.tolerance(ROUGHNESS);
            Grid::new(
                [&self.narrow, &self.wide],
                self.points(level),
                tolerance,
                self.slack,
            )
        })
    }

    pub(super) fn area_between(&self, low: f64, high: f64) -> f64 {
        if low <= self.low() && high >= self.high() {
            self.narrow.area() * self.wide.area()
        } else {
            self.table().area_between(low, high)
        }
    }

    /// The whole result as pieces, for use in a further operation.
    pub(super) fn table(&self) -> &Table {
        self.table
            .get_or_init(|| self.tabulate(self.low(), self.high()))
    }

    /// The result from `low` to `high` as pieces.
    pub(super) fn tabulate(&self, low: f64, high: f64) -> Table {
        // A feature of either operand shows most sharply where the other has its peak.
        let features = |table: &Table, other: &Table| {
            let tallest = other
                .pieces
                .iter()
                .max_by(|a, b| a.peak().total_cmp(&b.peak()));
            let offset = tallest.map_or(0.0, Piece::middle);
            table
                .pieces
                .iter()
                .map(|piece| piece.middle() + offset)
                .collect::<Vec<_>>()
        };
        let mut probes = [
            features(&self.narrow, &self.wide),
            features(&self.wide, &self.narrow),
        ]
        .concat();
        probes.retain(|x| (low..high).contains(x));
        probes.extend(spread(low, high, self.resolution.points(16)));
        let tolerance = self.resolution.tolerance(TOLERANCE);
        let fit = Fit {
            breaks: vec![low, high],
            probes,
            tolerance,
            slack: self.slack,
        };
        let Ok(table) = fit.run(|x| Ok::<_, Infallible>(self.narrow.convolution_at(&self.wide, x)));
        table
    }
}
