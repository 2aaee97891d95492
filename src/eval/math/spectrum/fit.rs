//! Adaptive sampling: halves a range until polynomials match a function, and finds its steps exactly.

use super::table::Table;
use crate::eval::math::cast::real;
use crate::eval::math::piece::{Piece, SAMPLES};

/// How far round-off may move a position, relative to the largest in the range.
const POSITION_ERROR: f64 = 16.0 * f64::EPSILON;
/// A stretch this narrow, relative to the largest position, that still fits badly holds a step.
const STEP_WIDTH: f64 = 1e-11;
/// After this many halvings, what is left to chase is taken to be the function's own round-off.
const PATIENCE: usize = 8192;
/// That round-off, relative to the function's peak.
const ROUND_OFF: f64 = 1e-14;
/// Numbers under this have too few digits to fit.
const UNDERFLOW: f64 = 1e-290;

/// What to fit, and how well.
pub(super) struct Fit {
    /// The ends of the range and any known steps, in any order; none of them is sampled.
    pub(super) breaks: Vec<f64>,
    /// Points that the result must match, so that a narrow feature is not missed.
    pub(super) probes: Vec<f64>,
    /// The error allowed relative to the local value, which keeps far tails accurate.
    pub(super) tolerance: f64,
    /// The error that never matters.
    pub(super) slack: f64,
}

/// The middles of `count` equal parts of a range.
pub(super) fn spread(low: f64, high: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| low + (high - low) * (real(index) + 0.5) / real(count))
}

impl Fit {
    pub(super) fn run<E>(
        mut self,
        mut function: impl FnMut(f64) -> Result<f64, E>,
    ) -> Result<Table, E> {
        self.breaks.sort_by(f64::total_cmp);
        self.breaks.dedup();
        self.probes.sort_by(f64::total_cmp);
        let expected = self
            .probes
            .iter()
            .map(|&x| function(x))
            .collect::<Result<Vec<_>, E>>()?;
        let reach = self
            .breaks
            .iter()
            .fold(UNDERFLOW, |reach, x| x.abs().max(reach));
        let mut fitter = Fitter {
            peak: expected
                .iter()
                .fold(0.0, |peak, value| value.abs().max(peak)),
            probes: self.probes.into_iter().zip(expected).collect(),
            tolerance: self.tolerance,
            slack: self.slack.max(UNDERFLOW),
            reach,
            halvings: 0,
            pieces: Vec::new(),
        };
        for ends in self.breaks.windows(2) {
            let inset = (POSITION_ERROR * reach).min(0.25 * (ends[1] - ends[0]));
            let (low, high) = (ends[0] + inset, ends[1] - inset);
            fitter.cover(ends[0], ends[1], &mut |x: f64| function(x.clamp(low, high)))?;
        }
        Ok(Table {
            pieces: fitter.pieces,
        })
    }
}

struct Fitter {
    probes: Vec<(f64, f64)>,
    tolerance: f64,
    slack: f64,
    reach: f64,
    peak: f64,
    halvings: usize,
    pieces: Vec<Piece>,
}

impl Fitter {
    fn cover<E>(
        &mut self,
        low: f64,
        high: f64,
        function: &mut impl FnMut(f64) -> Result<f64, E>,
    ) -> Result<(), E> {
        if high - low <= STEP_WIDTH * self.reach {
            return self.cover_step(low, high, function);
        }
        let mut values = Piece::positions(low, high);
        for value in &mut values {
            *value = function(*value)?;
            self.peak = self.peak.max(value.abs());
        }
        let (piece, error) = Piece::through(low, high, &values);
        let allowed = self.allowance(&values, high - low, self.tolerance);
        let first = self.probes.partition_point(|&(x, _)| x <= low);
        let mut probes = self.probes[first..].iter().take_while(|&&(x, _)| x < high);
        // An error that overflowed is passed on to the caller's check, as halving cannot fix it.
        if error > allowed && error.is_finite()
            || probes.any(|&(x, value)| (piece.value(x) - value).abs() > allowed)
        {
            self.halvings += 1;
            if self.halvings > PATIENCE {
                self.slack = self.slack.max(ROUND_OFF * self.peak);
            }
            self.cover(low, piece.middle(), function)?;
            return self.cover(piece.middle(), high, function);
        }
        self.push(piece);
        Ok(())
    }

    /// Covers a very narrow stretch with two constants that meet where the function steps.
    fn cover_step<E>(
        &mut self,
        low: f64,
        high: f64,
        function: &mut impl FnMut(f64) -> Result<f64, E>,
    ) -> Result<(), E> {
        let (before, after) = (function(low)?, function(high)?);
        let (mut below, mut step) = (low, high);
        for _ in 0..32 {
            let middle = below.midpoint(step);
            let value = function(middle)?;
            if (value - before).abs() <= (value - after).abs() {
                below = middle;
            } else {
                step = middle;
            }
        }
        for (low, high, value) in [(low, step, before), (step, high, after)] {
            if low < high {
                self.push(Piece::constant(low, high, value));
            }
        }
        Ok(())
    }

    /// The error allowed in a piece with these values.
    fn allowance(&self, values: &[f64; SAMPLES], width: f64, tolerance: f64) -> f64 {
        let sizes = values.map(f64::abs);
        let least = sizes.into_iter().fold(f64::INFINITY, f64::min);
        let most = sizes.into_iter().fold(0.0, f64::max);
        let from_position = (most - least) * (2.0 * POSITION_ERROR * self.reach / width).min(1e-3);
        // Beside a zero of the function no relative accuracy can be had.
        tolerance * least.max(1e-3 * most) + from_position + self.slack
    }

    /// Appends a piece, joining it to those before while one polynomial serves, since halving leaves crumbs.
    fn push(&mut self, mut piece: Piece) {
        while let Some(joined) = self.pieces.last().and_then(|last| self.join(last, &piece)) {
            self.pieces.pop();
            piece = joined;
        }
        self.pieces.push(piece);
    }

    fn join(&self, first: &Piece, second: &Piece) -> Option<Piece> {
        let (low, high) = (first.low, second.high);
        let values = Piece::positions(low, high)
            .map(|x| if x < second.low { first } else { second }.value(x));
        let (joined, _) = Piece::through(low, high, &values);
        // The estimate that passed each part is cautious, whereas this error is the actual one.
        let allowed = self.allowance(&values, high - low, 0.02 * self.tolerance);
        let matches = |part: &Piece| {
            let positions = Piece::positions(part.low, part.high);
            positions
                .into_iter()
                .all(|x| (joined.value(x) - part.value(x)).abs() <= allowed)
        };
        (matches(second) && matches(first)).then_some(joined)
    }
}
