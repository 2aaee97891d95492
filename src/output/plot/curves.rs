//! Sorts a sweep's samples into labelled curves, and the curves into charts.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::filter::names_column;
use super::legend::PALETTE;
use super::sweep::{INPUTS, MOST_POINTS, Sample, Sweep};
use super::{Axis, Chart, Curve, Point};
use crate::output::columns::Field;
use crate::output::figures::{self, grouped};
use crate::syntax::suggest;

/// More curves than this in one chart cannot be told apart.
const MOST_CURVES: usize = 14;
/// Figures that span this ratio get a logarithmic axis, unless they are decibels.
const WIDE_RATIO: f64 = 100.0;
// The places of the parts of a curve's name; the inputs follow.
const CASE: usize = 0;
const DESIRED: usize = 1;
const PAIR: usize = 2;

/// Why there is nothing to draw.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SweepError {
    #[error("the results have no column `{word}`")]
    NoColumn { word: String, columns: Vec<String> },
    #[error("`{0}` is not a field that can be swept")]
    NotInput(String),
    #[error("`{text}` is not a number in {unit}")]
    NotQuantity { text: String, unit: &'static str },
    #[error("no row is left to draw")]
    NoRows,
    #[error("no field is swept, so there is no curve to draw")]
    NothingSwept,
    #[error("no row has a number under `{0}`")]
    NoFigures(String),
    #[error("there is too much to draw: a plot takes {} rows", grouped(MOST_POINTS as u64))]
    TooManyRows,
}

impl SweepError {
    /// What the user can do about it.
    pub(crate) fn hint(&self) -> String {
        match self {
            Self::NoColumn { word, columns } => {
                match suggest(word, columns.iter().map(String::as_str)) {
                    Some(column) => format!("did you mean `{column}`?"),
                    None => format!("the columns are {}", columns.join(", ")),
                }
            }
            Self::NotInput(_) => {
                "the fields are offset, c_i, c_n and, between networks, spacing".to_owned()
            }
            Self::NotQuantity { unit, .. } => format!("write it with its unit, as in `2 {unit}`"),
            Self::NoRows => "`rtcdsl eval` shows the cases and their cells".to_owned(),
            Self::NothingSwept => {
                "give a case a range, such as `offset = 0 MHz to 18 MHz step 0.5 MHz`".to_owned()
            }
            Self::NoFigures(_) => "`rtcdsl eval` shows the status of each row".to_owned(),
            Self::TooManyRows => {
                "choose some with `--case` or `--only`, or take larger steps".to_owned()
            }
        }
    }
}

/// How a sweep is to be drawn.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Choice<'a> {
    /// The field along the horizontal axis, or else the one with the most values.
    pub(crate) across: Option<&'a str>,
    /// Whether to draw the lowest figure over the other swept fields, and not a curve for each of their values.
    pub(crate) lowest_only: bool,
}

/// A curve that is not yet in a chart.
struct Strand {
    /// The parts of its name.
    parts: Vec<String>,
    points: Vec<(f64, Option<(f64, usize)>)>,
}

impl Sweep {
    /// Charts of every curve: one if it can hold them, or else one for each desired carrier or pair.
    pub(crate) fn charts(&self, choice: Choice<'_>) -> Result<Vec<Chart>, SweepError> {
        if self.is_too_large {
            return Err(SweepError::TooManyRows);
        }
        if self.samples.is_empty() {
            return Err(SweepError::NoRows);
        }
        let asked = choice.across.map(|word| {
            let place = INPUTS.iter().position(|input| names_column(word, input));
            place.ok_or_else(|| SweepError::NotInput(word.to_owned()))
        });
        let asked = asked.transpose()?;
        let mut strands = self.strands(asked, choice.lowest_only, true);
        if strands.is_empty() {
            // A table of cases sweeps from one case to the next.
            strands = self.strands(asked, choice.lowest_only, false);
        }
        if strands.is_empty() {
            return Err(SweepError::NothingSwept);
        }
        let mut charts = Vec::new();
        for group in groups(&strands, |(across, _)| *across) {
            for axis in 0..self.axes.len() {
                let on_axis = |strand: &&Strand| {
                    strand
                        .points
                        .iter()
                        .any(|point| point.1.is_some_and(|(_, of)| of == axis))
                };
                let strands = group
                    .iter()
                    .map(|(_, strand)| strand)
                    .filter(on_axis)
                    .collect();
                charts.extend(
                    facets(strands)
                        .iter()
                        .map(|facet| self.chart(facet, group[0].0, axis)),
                );
            }
        }
        if charts.is_empty() {
            Err(SweepError::NoFigures(self.column.clone()))
        } else {
            Ok(charts)
        }
    }

    /// Every curve of more than one point, with the input that it runs along.
    fn strands(
        &self,
        asked: Option<usize>,
        lowest_only: bool,
        by_case: bool,
    ) -> Vec<(usize, Strand)> {
        let pairs: Vec<usize> = {
            let mut firsts = FxHashMap::default();
            let keys = self.series.iter().map(|of| {
                (
                    &of.variant,
                    &of.desired,
                    &of.interferer,
                    &of.mode,
                    &of.direction,
                )
            });
            keys.enumerate()
                .map(|(place, key)| *firsts.entry(key).or_insert(place))
                .collect()
        };
        let mut strands = Vec::new();
        let mut sweeps = groups(&self.samples, |sample| {
            if by_case {
                sample.series
            } else {
                pairs[sample.series]
            }
        });
        // Each desired carrier meets its interferers in one order, which gives them one colour from chart to chart.
        let (mut desired, mut interferers) = (FxHashMap::default(), FxHashMap::default());
        for (place, series) in self.series.iter().enumerate() {
            desired.entry(&series.desired).or_insert(place);
            interferers.entry(&series.interferer).or_insert(place);
        }
        sweeps.sort_by_cached_key(|samples| {
            let series = &self.series[samples[0].series];
            (desired[&series.desired], interferers[&series.interferer])
        });
        for samples in sweeps {
            let values = |input: usize| {
                samples
                    .iter()
                    .map(|sample| sample.inputs[input].to_bits())
                    .collect::<FxHashSet<_>>()
                    .len()
            };
            let across = asked
                .or_else(|| (0..INPUTS.len()).rev().max_by_key(|input| values(*input)))
                .unwrap_or(0);
            let held: Vec<usize> = (0..INPUTS.len())
                .filter(|input| *input != across && !(lowest_only && values(*input) > 1))
                .collect();
            let key = |sample: &&Sample| {
                std::array::from_fn::<_, { INPUTS.len() }, _>(|input| {
                    held.contains(&input)
                        .then(|| sample.inputs[input].to_bits())
                })
            };
            for mut samples in groups(&samples, key) {
                let height = |sample: &Sample| match sample.figure {
                    _ if sample.is_hopeless => f64::NEG_INFINITY,
                    figure => figure.map_or(f64::INFINITY, |figure| figure.0),
                };
                samples.retain(|sample| !sample.inputs[across].is_nan());
                samples.sort_by(|a, b| {
                    a.inputs[across]
                        .total_cmp(&b.inputs[across])
                        .then(height(a).total_cmp(&height(b)))
                });
                samples.dedup_by_key(|sample| sample.inputs[across].to_bits());
                let points: Vec<_> = samples
                    .iter()
                    .map(|sample| (sample.inputs[across], sample.figure))
                    .collect();
                if points.len() > 1 {
                    strands.push((
                        across,
                        Strand {
                            parts: self.parts(samples[0], across, &held, by_case),
                            points,
                        },
                    ));
                }
            }
        }
        strands
    }

    fn parts(&self, sample: &Sample, across: usize, held: &[usize], by_case: bool) -> Vec<String> {
        let series = &self.series[sample.series];
        let mut parts = vec![
            if by_case {
                series.case.clone()
            } else {
                String::new()
            },
            format!("interference into {}", series.desired),
            format!("{} into {}", series.interferer, series.desired),
            series.variant.clone(),
        ];
        parts.extend(INPUTS.iter().enumerate().map(|(input, column)| {
            let name = figures::heading(column).0;
            match sample.inputs[input] {
                value if input == across || value.is_nan() => String::new(),
                _ if !held.contains(&input) => format!("worst {name}"),
                value => format!(
                    "{name} {}",
                    figures::cell(column, Field::Number(value)).unwrap_or_default()
                ),
            }
        }));
        parts.push(format!("{} mode", series.mode));
        parts.push(series.direction.clone());
        parts
    }

    fn chart(&self, strands: &[&Strand], across: usize, axis: usize) -> Chart {
        let values = |part: usize| groups(strands, |strand| &strand.parts[part]).len();
        let parts = PAIR..strands[0].parts.len();
        let (mut varying, mut common): (Vec<usize>, Vec<usize>) =
            parts.partition(|part| values(*part) > 1);
        let name = |strand: &Strand, parts: &[usize]| {
            let parts = parts
                .iter()
                .map(|part| strand.parts[*part].as_str())
                .filter(|part| !part.is_empty());
            parts.collect::<Vec<_>>().join(", ")
        };
        if groups(strands, |strand| name(strand, &varying)).len() < strands.len() {
            varying.insert(0, CASE);
        } else if values(CASE) == 1 && strands[0].parts[CASE] != strands[0].parts[PAIR] {
            common.insert(0, CASE);
        }
        if varying.contains(&PAIR) && values(DESIRED) == 1 && values(CASE) > 1 {
            common.insert(0, DESIRED);
        }
        let mut curves: Vec<Curve> = (0..)
            .zip(strands)
            .map(|(place, strand)| {
                let figure = |figure: Option<(f64, usize)>| {
                    figure
                        .filter(|(_, of)| *of == axis)
                        .map(|(figure, _)| figure)
                };
                let points: Vec<Point> = strand
                    .points
                    .iter()
                    .map(|point| (point.0, figure(point.1)))
                    .collect();
                Curve::new(place, name(strand, &varying), points)
            })
            .collect();
        // Where curves come in twos, each two share a colour and the second is dashed.
        if let [first, second] = varying[..]
            && let Some((twofold, other)) = [(first, second), (second, first)]
                .into_iter()
                .find(|(part, _)| values(*part) == 2)
            && values(other) * 2 == strands.len()
        {
            let colours = groups(strands, |strand| &strand.parts[other]);
            for (curve, strand) in curves.iter_mut().zip(strands) {
                curve.is_dashed = strand.parts[twofold] != strands[0].parts[twofold];
                curve.colour = colours
                    .iter()
                    .position(|same| same[0].parts[other] == strand.parts[other])
                    .unwrap_or(0);
            }
        }
        let mut y = self.axes[axis].clone();
        y.is_logarithmic |=
            self.column == "value" && !y.unit.starts_with("dB") && spans_decades(&curves);
        Chart {
            title: name(strands[0], &common),
            x: Axis::of_column(INPUTS[across]),
            y,
            curves,
            level: self.column.ends_with("margin_db").then_some(0.0),
            band: None,
        }
    }
}

fn spans_decades(curves: &[Curve]) -> bool {
    let figures = || {
        curves
            .iter()
            .flat_map(|curve| &curve.points)
            .filter_map(|point| point.1)
            .filter(|figure| *figure > 0.0)
    };
    figures().fold(0.0, f64::max) > WIDE_RATIO * figures().fold(f64::INFINITY, f64::min)
}

/// Splits curves until each chart is readable.
fn facets(strands: Vec<&Strand>) -> Vec<Vec<&Strand>> {
    let mut facets = vec![strands];
    for (part, most) in [(DESIRED, PALETTE.len()), (PAIR, MOST_CURVES)] {
        let split = |facet: &Vec<_>| -> Vec<Vec<&Strand>> {
            let groups = groups(facet, |strand: &&Strand| {
                (facet.len() > most).then(|| strand.parts[part].clone())
            });
            groups
                .into_iter()
                .map(|group| group.into_iter().copied().collect())
                .collect()
        };
        facets = facets.iter().flat_map(split).collect();
    }
    facets
        .iter()
        .flat_map(|facet| facet.chunks(MOST_CURVES))
        .map(<[_]>::to_vec)
        .collect()
}

/// The items with equal keys, in the order in which each key first comes.
fn groups<'a, T, K: Eq + Hash>(items: &'a [T], key: impl Fn(&'a T) -> K) -> Vec<Vec<&'a T>> {
    let mut places = FxHashMap::default();
    let mut groups: Vec<Vec<&T>> = Vec::new();
    for item in items {
        let place = *places.entry(key(item)).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push(item);
    }
    groups
}
