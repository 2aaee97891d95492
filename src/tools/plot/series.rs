//! Sorts a sweep's samples into named curves.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sweep::{Sweep, SweepSample};
use crate::output::display;
use crate::study::{Cell, RowKind};

// The places of the parts of a curve's name; the inputs follow.
pub(super) const CASE: usize = 0;
pub(super) const DESIRED: usize = 1;
pub(super) const PAIR: usize = 2;

/// A curve that is not yet in a chart.
pub(super) struct NamedSeries {
    /// The parts of its name.
    pub(super) parts: Vec<String>,
    /// Each figure comes with the place of its axis.
    pub(super) points: Vec<(f64, Option<(f64, usize)>)>,
}

impl Sweep {
    /// Every curve of more than one point, with the input that it runs along.
    pub(super) fn all_series(&self, lowest_only: bool, by_case: bool) -> Vec<(usize, NamedSeries)> {
        let pairs: Vec<usize> = {
            let mut firsts = FxHashMap::default();
            let keys = self.keys.iter().map(|of| {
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
        let mut all = Vec::new();
        let mut sweeps = groups(&self.samples, |sample| {
            if by_case {
                sample.key
            } else {
                pairs[sample.key]
            }
        });
        // Each desired carrier meets its interferers in one order, which gives them one colour from chart to chart.
        let (mut desired, mut interferers) = (FxHashMap::default(), FxHashMap::default());
        for (place, series) in self.keys.iter().enumerate() {
            desired.entry(&series.desired).or_insert(place);
            interferers.entry(&series.interferer).or_insert(place);
        }
        sweeps.sort_by_cached_key(|samples| {
            let series = &self.keys[samples[0].key];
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
            let across = self.across.or_else(|| {
                (0..self.inputs.len())
                    .rev()
                    .max_by_key(|input| values(*input))
            });
            let Some(across) = across else { continue };
            let held: Vec<usize> = (0..self.inputs.len())
                .filter(|input| *input != across && !(lowest_only && values(*input) > 1))
                .collect();
            let key = |sample: &&SweepSample| {
                held.iter()
                    .map(|&input| sample.inputs[input].to_bits())
                    .collect::<Vec<_>>()
            };
            for mut samples in groups(&samples, key) {
                let height = |sample: &SweepSample| match sample.figure {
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
                    all.push((
                        across,
                        NamedSeries {
                            parts: self.parts(samples[0], across, &held, by_case),
                            points,
                        },
                    ));
                }
            }
        }
        all
    }

    fn parts(
        &self,
        sample: &SweepSample,
        across: usize,
        held: &[usize],
        by_case: bool,
    ) -> Vec<String> {
        let series = &self.keys[sample.key];
        let is_analysis = self.kind == RowKind::Analysis;
        let (desired, pair) = if is_analysis {
            (series.desired.clone(), series.interferer.clone())
        } else {
            (
                format!("interference into {}", series.desired),
                format!("{} into {}", series.interferer, series.desired),
            )
        };
        let mut parts = vec![
            if by_case {
                series.case.clone()
            } else {
                String::new()
            },
            desired,
            pair,
            series.variant.clone(),
        ];
        parts.extend(self.inputs.iter().enumerate().map(|(input, column)| {
            let name = &column.label;
            match sample.inputs[input] {
                value if input == across || value.is_nan() => String::new(),
                _ if !held.contains(&input) => format!("worst {name}"),
                value => format!(
                    "{name} {}",
                    display::cell(column, &Cell::Number(value)).unwrap_or_default()
                ),
            }
        }));
        parts.extend((!is_analysis).then(|| format!("{} mode", series.mode)));
        parts.push(series.direction.clone());
        parts
    }
}

/// The items with equal keys, in the order in which each key first comes.
pub(super) fn groups<'a, T, K: Eq + Hash>(
    items: &'a [T],
    key: impl Fn(&'a T) -> K,
) -> Vec<Vec<&'a T>> {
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
