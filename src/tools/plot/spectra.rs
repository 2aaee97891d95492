//! Charts of spectra.
//!
//! As on a spectrum analyser, a density is shown as the power in a stated bandwidth, so that lines share its axis.

use super::{Axis, Band, Chart, Curve, Point};
use crate::eval::Spectrum;
use crate::output::display::{decibels, frequency};
use crate::study::{Emission, Row};

/// How far below its peak a spectrum is shown, in dB.
const DYNAMIC_RANGE_DB: f64 = 50.0;
/// How many passbands to each side a far wider interferer is shown.
const MAX_PASSBANDS: f64 = 3.0;
const SAMPLES: u16 = 600;
/// The padding on each side, as a fraction of the width.
const MARGIN: f64 = 0.04;

/// The spectra of carriers, each about its own centre. A single one has its occupied bandwidth shaded.
pub(crate) fn carrier_chart(carriers: &[Emission]) -> Chart {
    let placed = carriers
        .iter()
        .map(|carrier| PlacedSpectrum::new(carrier, carrier.name.clone(), 0.0, 0.0));
    let (title, band) = match carriers {
        [only] => (
            format!("Spectrum of {}", only.name),
            band(only, "occupied bandwidth"),
        ),
        _ => ("Spectra".to_owned(), None),
    };
    chart(
        title,
        "frequency from the centre",
        &placed.collect::<Vec<_>>(),
        band,
    )
}

/// The two spectra of a row at the receiver input: the interferer at its offset, and lower by the C/I.
pub(crate) fn pair_chart(desired: &Emission, interferer: &Emission, row: &Row<'_>) -> Chart {
    let (offset, c_i) = (row.offset_hz.unwrap_or(0.0), row.c_i_db.unwrap_or(0.0));
    let mut placed = [
        PlacedSpectrum::new(desired, format!("{} (desired)", desired.name), 0.0, 0.0),
        PlacedSpectrum::new(
            interferer,
            format!("{} (interferer)", interferer.name),
            offset,
            -c_i,
        ),
    ];
    // A narrow passband would vanish beside the whole of a wide interferer.
    if let (Some(width), Some((low, high))) = (desired.bandwidth, placed[1].extent) {
        let near = (
            low.max(-MAX_PASSBANDS * width),
            high.min(MAX_PASSBANDS * width),
        );
        if near.0 < near.1 && high - low > 4.0 * MAX_PASSBANDS * width {
            placed[1].extent = Some(near);
            placed[1].is_cropped = true;
        }
    }
    let title = format!(
        "{} into {}, offset {}, C/I {} dB",
        interferer.name,
        desired.name,
        frequency(offset),
        decibels(c_i)
    );
    chart(
        title,
        "frequency from the desired centre",
        &placed,
        band(desired, "passband"),
    )
}

fn band(carrier: &Emission, label: &str) -> Option<Band> {
    carrier.bandwidth.map(|width| Band {
        label: label.to_owned(),
        low: -width / 2.0,
        high: width / 2.0,
    })
}

/// A spectrum at its offset and level in a chart.
struct PlacedSpectrum<'a> {
    label: String,
    spectrum: &'a Spectrum,
    offset: f64,
    /// In dB.
    gain: f64,
    /// The part of the density that is worth showing, in the chart's frequencies.
    extent: Option<(f64, f64)>,
    /// Whether lines outside the extent are left out.
    is_cropped: bool,
}

impl<'a> PlacedSpectrum<'a> {
    fn new(carrier: &'a Emission, label: String, offset: f64, gain: f64) -> Self {
        let spectrum = &carrier.spectrum;
        let extent = spectrum.support().map(|support| {
            let frequencies = frequencies(spectrum, &[support]);
            let peak = frequencies
                .iter()
                .map(|at| spectrum.density(*at))
                .fold(0.0, f64::max);
            let is_visible =
                |at: &f64| spectrum.density(*at) > peak * 10_f64.powf(-DYNAMIC_RANGE_DB / 10.0);
            let first = frequencies
                .iter()
                .position(is_visible)
                .unwrap_or(0)
                .saturating_sub(1);
            let last = frequencies
                .iter()
                .rposition(is_visible)
                .map_or(usize::MAX, |last| last + 1);
            (
                frequencies[first] + offset,
                frequencies[last.min(frequencies.len() - 1)] + offset,
            )
        });
        Self {
            label,
            spectrum,
            offset,
            gain,
            extent,
            is_cropped: false,
        }
    }

    /// Frequency and power in dB.
    fn lines(&self) -> impl Iterator<Item = (f64, f64)> {
        let levels = self
            .spectrum
            .lines()
            .map(|(at, power)| (at + self.offset, 10.0 * power.log10()));
        levels
            .filter(|line| line.1 > -2.0 * DYNAMIC_RANGE_DB)
            .filter(|line| {
                !self.is_cropped
                    || self
                        .extent
                        .is_some_and(|(low, high)| (low..=high).contains(&line.0))
            })
            .map(|(at, level)| (at, level + self.gain))
    }

    /// The power in `bandwidth` across the chart, in dB, sampled most finely over its own extent.
    fn points(&self, chart: (f64, f64), bandwidth: f64) -> Vec<Point> {
        let Some(extent) = self.extent else {
            return Vec::new();
        };
        let bands = [extent, chart].map(|(low, high)| (low - self.offset, high - self.offset));
        let level = |at| 10.0 * (self.spectrum.density(at) * bandwidth).log10() + self.gain;
        let frequencies = frequencies(self.spectrum, &bands);
        frequencies
            .into_iter()
            .map(|at| (at + self.offset, Some(level(at))))
            .collect()
    }
}

/// Even samples of each band that no earlier one covers, and both sides of each step, so that it stands upright.
fn frequencies(spectrum: &Spectrum, bands: &[(f64, f64)]) -> Vec<f64> {
    let epsilon = 1e-9 * (bands[0].1 - bands[0].0);
    let mut all: Vec<f64> = spectrum
        .edges()
        .flat_map(|edge| [edge - epsilon, edge + epsilon])
        .collect();
    for (index, (low, high)) in bands.iter().enumerate() {
        let even =
            (0..=SAMPLES).map(|count| low + (high - low) * f64::from(count) / f64::from(SAMPLES));
        all.extend(even.filter(|at| {
            !bands[..index]
                .iter()
                .any(|(low, high)| (low..=high).contains(&at))
        }));
    }
    all.sort_by(f64::total_cmp);
    all
}

fn chart(title: String, x_name: &str, spectra: &[PlacedSpectrum<'_>], band: Option<Band>) -> Chart {
    let extents = || spectra.iter().filter_map(|placed| placed.extent);
    let lines = spectra
        .iter()
        .flat_map(PlacedSpectrum::lines)
        .map(|(at, _)| (at, at));
    let (low, high) = extents()
        .chain(lines)
        .chain(band.iter().map(|band| (band.low, band.high)))
        .fold((0.0, 0.0), |all: (f64, f64), part| {
            (all.0.min(part.0), all.1.max(part.1))
        });
    let padding = MARGIN * (high - low);
    // The bandwidth is a power of ten well under each spectrum's width, so that no curve rises above its total power.
    let narrowest = extents()
        .map(|(low, high)| high - low)
        .fold(high - low, f64::min);
    let bandwidth = 10_f64.powf((narrowest / 200.0).max(1.0).log10().floor());

    let curves: Vec<Curve> = (0..)
        .zip(spectra)
        .map(|(index, placed)| Curve {
            stems: placed.lines().collect(),
            ..Curve::new(
                index,
                placed.label.clone(),
                placed.points((low - padding, high + padding), bandwidth),
            )
        })
        .collect();
    let peaks: Vec<f64> = curves.iter().filter_map(peak).collect();
    let to_tens = |level: f64| 10.0 * (level / 10.0).ceil();
    let tops = peaks.iter().copied().chain(
        curves
            .iter()
            .flat_map(|curve| &curve.stems)
            .map(|stem| stem.1),
    );
    Chart {
        title,
        x: Axis {
            low: Some(low - padding),
            high: Some(high + padding),
            ..Axis::new(x_name, "Hz")
        },
        y: Axis {
            low: peaks
                .iter()
                .copied()
                .reduce(f64::min)
                .map(|peak| to_tens(peak - DYNAMIC_RANGE_DB)),
            high: tops.reduce(f64::max).map(|top| to_tens(top + 1.0)),
            ..Axis::new(format!("power in {}", frequency(bandwidth)), "dBc")
        },
        curves,
        level: None,
        band,
    }
}

/// The top of a curve's density, or of its lines if it has none.
fn peak(curve: &Curve) -> Option<f64> {
    let density = curve
        .points
        .iter()
        .filter_map(|point| point.1)
        .filter(|level| level.is_finite());
    density
        .reduce(f64::max)
        .or_else(|| curve.stems.iter().map(|stem| stem.1).reduce(f64::max))
}
