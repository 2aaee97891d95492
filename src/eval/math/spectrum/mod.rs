//! A power spectrum: a sampled density with exact edges, plus discrete lines.
//!
//! The density is a sum of layers, each a view of shared polynomial pieces. Keeping them apart
//! lets a tall narrow rectangle sit on a wide density without either one setting the other's grid.

mod combine;
mod convolution;
mod deposit;
mod fit;
mod fourier;
mod grid;
mod layer;
mod read;
mod resolution;
mod table;
mod transform;

use self::fit::{Fit, spread};
use self::layer::Layer;
pub(crate) use self::resolution::Resolution;
use self::table::Table;
use super::error::{MathError, checked, finite, not_negative};
use super::piece::Piece;

/// The tolerance of sampling; the estimate that it bounds is far above the error of a smooth density.
const TOLERANCE: f64 = 1e-5;
/// Evenly spread checks, which find any feature a thousandth of the band wide.
const PROBES: usize = 1024;
const MAX_CALLS: usize = 400_000;
/// The error that does not matter, as a share of the floor, so that a density above it has three good digits.
const SLACK: f64 = 1e-3;

/// A density over frequency, plus lines.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spectrum {
    layers: Vec<Layer>,
    /// Frequency and power, by ascending frequency.
    lines: Vec<(f64, f64)>,
    floor: f64,
    resolution: Resolution,
}

impl Spectrum {
    /// The spectrum with no power.
    pub(crate) fn empty() -> Self {
        Self::default()
    }

    /// All of `power` at one frequency.
    pub(crate) fn line(frequency: f64, power: f64) -> Result<Self, MathError> {
        let line = (
            finite("the frequency of a line", frequency)?,
            not_negative("the power of a line", power)?,
        );
        Self {
            lines: vec![line],
            ..Self::empty()
        }
        .tidied()
    }

    /// A density of `height` from `low` to `high`.
    pub(crate) fn rectangle(low: f64, high: f64, height: f64) -> Result<Self, MathError> {
        check_band(low, high)?;
        let pieces = vec![Piece::constant(
            low,
            high,
            not_negative("a density", height)?,
        )];
        Self::of_table(Table { pieces }, 0.0, Resolution::default())
    }

    /// The function `density` from `low` to `high`, sampled as finely as its shape needs.
    pub(crate) fn sample<E: From<MathError>>(
        low: f64,
        high: f64,
        resolution: Resolution,
        density: impl FnMut(f64) -> Result<f64, E>,
    ) -> Result<Self, E> {
        check_band(low, high)?;
        resolution.check()?;
        if low >= high {
            return Ok(Self::empty());
        }
        let fit = Fit {
            breaks: vec![low, low.midpoint(high), high],
            probes: spread(low, high, 2 * resolution.points(PROBES / 2)).collect(),
            tolerance: resolution.tolerance(TOLERANCE),
            slack: 0.0,
        };
        let mut density = rationed(density);
        let table = fit.run(|frequency| match density(frequency)? {
            value if value < 0.0 => Err(E::from(MathError::NegativeDensity { frequency, value })),
            value => Ok(value),
        })?;
        Ok(Self::of_table(table, 0.0, resolution)?)
    }

    fn of_table(table: Table, floor: f64, resolution: Resolution) -> Result<Self, MathError> {
        finite("the power of the spectrum", table.area())?;
        // What lies a little under the floor is kept, since a convolution may add it to what lies above.
        let layers = Layer::of_table(table.trimmed(SLACK * floor))
            .into_iter()
            .collect();
        Ok(Self {
            layers,
            lines: Vec::new(),
            floor,
            resolution,
        })
    }

    /// The spectrum moved up in frequency.
    pub(crate) fn shift(&self, by: f64) -> Result<Self, MathError> {
        finite("the shift", by)?;
        let layers = self
            .layers
            .iter()
            .map(|layer| layer.shift(by))
            .collect::<Result<_, _>>()?;
        let lines = self
            .lines()
            .map(|(frequency, power)| (frequency + by, power))
            .collect();
        Self {
            layers,
            lines,
            ..*self
        }
        .tidied()
    }

    /// The part from `low` to `high`, edges included, which is nothing if `high` is the lower.
    pub(crate) fn cut(&self, low: f64, high: f64) -> Result<Self, MathError> {
        if low.is_nan() || high.is_nan() {
            return Err(MathError::NotFinite("an edge of the band"));
        }
        let layers = self
            .layers
            .iter()
            .filter_map(|layer| layer.cut(low, high))
            .collect();
        Ok(Self {
            layers,
            lines: self.lines_between(low, high).to_vec(),
            ..*self
        })
    }

    /// The spectrum with its power multiplied by `factor`.
    pub(crate) fn scale(&self, factor: f64) -> Result<Self, MathError> {
        if not_negative("the factor that scales a spectrum", factor)? == 0.0 {
            return Ok(Self::empty());
        }
        let layers = self
            .layers
            .iter()
            .map(|layer| layer.scale(factor))
            .collect::<Result<_, _>>()?;
        let lines = self
            .lines()
            .map(|(frequency, power)| (frequency, power * factor))
            .collect();
        Self {
            layers,
            lines,
            floor: self.floor * factor,
            ..*self
        }
        .tidied()
    }

    /// The spectrum reflected about zero frequency.
    pub(crate) fn mirror(&self) -> Result<Self, MathError> {
        let layers = self.layers.iter().map(Layer::mirror).collect();
        // Subtracting from zero leaves a line at the carrier at 0, not at -0.
        let lines = self
            .lines()
            .map(|(frequency, power)| (0.0 - frequency, power))
            .collect();
        Self {
            layers,
            lines,
            ..*self
        }
        .tidied()
    }

    /// The spectrum without its lines.
    pub(crate) fn continuous(&self) -> Result<Self, MathError> {
        Self {
            layers: self.layers.clone(),
            lines: Vec::new(),
            ..*self
        }
        .tidied()
    }
}

fn check_band(low: f64, high: f64) -> Result<(), MathError> {
    if finite("the width of the band", high - low)? < 0.0 {
        return Err(MathError::Backwards { low, high });
    }
    Ok(())
}

/// The same function, refusing values that are not finite and more calls than any real shape needs.
fn rationed<E: From<MathError>>(
    function: impl FnMut(f64) -> Result<f64, E>,
) -> impl FnMut(f64) -> Result<f64, E> {
    let mut function = checked(function);
    let mut calls = 0;
    move |x| {
        calls += 1;
        if calls > MAX_CALLS {
            return Err(MathError::TooDetailed.into());
        }
        function(x)
    }
}
