//! Finds where a margin changes sign over a range, by sampling and bisection. The margin may dip and jump.

/// Into how many gaps the range is first divided.
const GAPS: u32 = 24;

/// How many times its variation nearby a margin must be, for a local extreme to be trusted not to cross zero.
const SAFETY_FACTOR: f64 = 2.0;

/// How many times a first gap is halved in search of a narrow dip.
const DIP_HALVINGS: u32 = 8;

/// How many times it is halved at most, which ends a search that closes in on zero.
const MAX_HALVINGS: u32 = 40;

/// A range whose ends differ by this ratio is sampled logarithmically.
const LOG_SPACING_RATIO: f64 = 100.0;

/// How the values to try are rounded, so that an answer can be typed back in exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Precision {
    Whole,
    /// Four decimals.
    Decibels,
    /// Six significant digits.
    Relative,
}

impl Precision {
    fn round(self, value: f64) -> f64 {
        match self {
            Self::Whole => value.round(),
            Self::Decibels => (value * 1e4).round() / 1e4,
            Self::Relative => format!("{value:.5e}").parse().unwrap_or(value),
        }
    }
}

/// The margin at one value, with the caller's own data for it.
#[derive(Clone, Debug)]
pub(super) struct Probe<T> {
    pub value: f64,
    pub margin: f64,
    pub found: T,
    /// How many times the gap above it has been halved.
    halvings: u32,
}

impl<T> Probe<T> {
    pub(super) fn passes(&self) -> bool {
        self.margin >= 0.0
    }
}

/// Every value that was tried, in ascending order. Two neighbours of which one passes are as close as the precision allows.
///
/// `margin_at` is also told whether its value lies between one that passes and one that fails.
pub(super) fn probe_range<T, E>(
    (low, high): (f64, f64),
    precision: Precision,
    mut margin_at: impl FnMut(f64, bool) -> Result<(f64, T), E>,
) -> Result<Vec<Probe<T>>, E> {
    let is_logarithmic =
        precision != Precision::Decibels && low > 0.0 && high > LOG_SPACING_RATIO * low;
    let inner = (1..GAPS).map(|gap| {
        let fraction = f64::from(gap) / f64::from(GAPS);
        precision.round(if is_logarithmic {
            low.powf(1.0 - fraction) * high.powf(fraction)
        } else {
            low * (1.0 - fraction) + high * fraction
        })
    });
    let mut values: Vec<f64> = inner
        .filter(|value| low < *value && *value < high)
        .collect();
    values.dedup();
    let mut probe = |value: f64, halvings, is_at_crossing| {
        let value = value + 0.0;
        margin_at(value, is_at_crossing).map(|(margin, found)| Probe {
            value,
            margin,
            found,
            halvings,
        })
    };
    let first = [low].into_iter().chain(values).chain([high]);
    let mut probes = first
        .map(|value| probe(value, 0, false))
        .collect::<Result<Vec<_>, _>>()?;
    let mut gap = 0;
    while gap + 1 < probes.len() {
        let (below, above) = (&probes[gap], &probes[gap + 1]);
        let middle = precision.round(f64::midpoint(below.value, above.value));
        let is_at_crossing = below.passes() != above.passes();
        let is_wanted = if is_at_crossing {
            below.halvings < MAX_HALVINGS
        } else {
            below.halvings < DIP_HALVINGS
                && (may_cross_near(&probes, gap) || may_cross_near(&probes, gap + 1))
        };
        if is_wanted && below.value < middle && middle < above.value {
            probes[gap].halvings += 1;
            let halvings = probes[gap].halvings;
            probes.insert(gap + 1, probe(middle, halvings, is_at_crossing)?);
            // The new value may have made its lower neighbour an extreme.
            gap = gap.saturating_sub(1);
        } else {
            gap += 1;
        }
    }
    Ok(probes)
}

/// Whether the margin turns back at a probe, so near to zero that it may cross unseen.
fn may_cross_near<T>(probes: &[Probe<T>], index: usize) -> bool {
    let (Some(below), Some(above)) = (
        index.checked_sub(1).map(|below| &probes[below]),
        probes.get(index + 1),
    ) else {
        return false;
    };
    let (own, distance) = (&probes[index], probes[index].margin.abs());
    let rises = [below, above].map(|other| other.margin.abs() - distance);
    [below, above]
        .iter()
        .all(|other| other.passes() == own.passes())
        && rises.iter().all(|rise| *rise >= 0.0)
        && distance < SAFETY_FACTOR * rises[0].max(rises[1])
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::{Precision, probe_range};

    /// The passing side of each crossing.
    fn crossings(range: (f64, f64), precision: Precision, margin: impl Fn(f64) -> f64) -> Vec<f64> {
        let Ok(probes) = probe_range(range, precision, |value, _| {
            Ok::<_, Infallible>((margin(value), ()))
        });
        let pairs = probes
            .windows(2)
            .filter(|pair| pair[0].passes() != pair[1].passes());
        pairs
            .map(|pair| pair[usize::from(pair[1].passes())].value)
            .collect()
    }

    #[test]
    fn a_root_is_rounded_to_the_passing_side() {
        // √7 = 2.6457513…
        assert_eq!(
            crossings((0.0, 3.0), Precision::Relative, |x| x * x - 7.0),
            [2.64576]
        );
        assert_eq!(
            crossings((0.0, 3.0), Precision::Relative, |x| 7.0 - x * x),
            [2.64575]
        );
        assert_eq!(
            crossings((1.0, 900.0), Precision::Whole, |x| 100.5 - x),
            [100.0]
        );
    }

    #[test]
    fn a_dip_between_the_first_samples_is_found() {
        // The parabola is negative from 10.39 to 10.41, and the first samples are 1 apart.
        let found = crossings((0.0, 24.0), Precision::Decibels, |x| {
            (x - 10.4).powi(2) - 0.999e-4
        });
        assert_eq!(found, [10.39, 10.41]);
    }

    #[test]
    fn a_range_of_many_decades_keeps_its_precision() {
        assert_eq!(
            crossings((1e-12, 0.1), Precision::Relative, |x| 3.000_004e-11 - x),
            [3e-11]
        );
    }
}
