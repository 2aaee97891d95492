//! How finely spectra are computed.

use crate::eval::math::MathError;
use crate::eval::math::cast::{real, whole};

const COARSEST: f64 = 0.25;
const FINEST: f64 = 64.0;

/// The fineness of every grid, as a multiple of the default.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Resolution(f64);

impl Default for Resolution {
    fn default() -> Self {
        Self::new(1.0)
    }
}

impl Resolution {
    /// A resolution whose grids are `fineness` times finer than the default.
    pub(crate) const fn new(fineness: f64) -> Self {
        Self(fineness)
    }

    pub(super) fn check(self) -> Result<(), MathError> {
        if (COARSEST..=FINEST).contains(&self.0) {
            return Ok(());
        }
        Err(MathError::Fineness {
            fineness: self.0,
            least: COARSEST,
            most: FINEST,
        })
    }

    pub(super) fn finer_of(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// The number of points that takes the place of `default`.
    pub(super) fn points(self, default: usize) -> usize {
        whole(real(default) * self.0)
    }

    /// The tolerance that takes the place of `default`.
    pub(super) fn tolerance(self, default: f64) -> f64 {
        default / self.0
    }
}
