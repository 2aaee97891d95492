//! Finds which results belong to a sweep, and over which part of it each one passes.
//!
//! A sweep is meant to run into failure, so a count of its failed rows says only how its range was chosen.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::status::{is_failure, shade};
use crate::output::display::{self, count, grouped};
use crate::output::stream::NumberedRow;
use crate::study::Status;

// Past either limit, the rest of the run is counted as single results.
const MAX_SERIES: usize = 50_000;
const MAX_VALUES: usize = 1_000_000;
/// The most separate ranges that a sentence lists.
const MAX_RANGES: usize = 4;

/// The rows that differ only in their swept inputs.
#[derive(Debug)]
pub(super) struct SweepSeries {
    pub(super) title: String,
    pub(super) worst_row: u64,
    pub(super) worst_margin: String,
    pub(super) shade: &'static str,
    pub(super) severity: f64,
    rows: u64,
    failures: u64,
    errors: u64,
    /// For each input that can be swept, its values.
    axes: Vec<AxisValues>,
}

/// The values of one input in rising order, each with its text and with whether every row at it passes.
type AxisValues = BTreeMap<i64, (String, bool)>;

/// The value of an input in one row.
pub(super) struct AxisValue<F> {
    /// The value, for sorting. Its text is made only the first time that it is seen.
    pub(super) number: f64,
    pub(super) text: F,
}

#[derive(Debug, Default)]
pub(super) struct SweepSummary {
    /// The names of the inputs that can be swept.
    axes: Vec<String>,
    indices: FxHashMap<String, usize>,
    series: Vec<SweepSeries>,
    values: usize,
}

impl SweepSeries {
    fn is_swept(&self) -> bool {
        self.axes.iter().any(|values| values.len() > 1)
    }
}

impl SweepSummary {
    pub(super) fn new(axes: Vec<String>) -> Self {
        Self {
            axes,
            ..Self::default()
        }
    }

    /// Adds a row to the series with this key. `values` has an item for each input that can be swept.
    pub(super) fn add<F: FnOnce() -> String>(
        &mut self,
        numbered: &NumberedRow,
        key: &str,
        title: impl FnOnce() -> String,
        values: impl Iterator<Item = Option<AxisValue<F>>>,
    ) {
        if self.axes.is_empty() || self.series.len() >= MAX_SERIES || self.values >= MAX_VALUES {
            return;
        }
        let row = &numbered.row;
        let index = self.indices.get(key).copied().unwrap_or_else(|| {
            self.indices.insert(key.to_owned(), self.series.len());
            self.series.push(SweepSeries {
                title: title(),
                worst_row: 0,
                worst_margin: String::new(),
                shade: "",
                severity: 0.0,
                rows: 0,
                failures: 0,
                errors: 0,
                axes: vec![AxisValues::new(); self.axes.len()],
            });
            self.series.len() - 1
        });
        let series = &mut self.series[index];
        if series.rows == 0 || row.severity() < series.severity {
            (series.worst_row, series.severity) = (numbered.number, row.severity());
            (series.worst_margin, series.shade) = (display::margin(row), shade(row));
        }
        series.rows += 1;
        series.failures += u64::from(is_failure(row.status));
        series.errors += u64::from(row.status == Status::Error);
        for (axis, value) in series.axes.iter_mut().zip(values) {
            let Some(AxisValue { number, text }) = value else {
                continue;
            };
            let (_, passes) = axis.entry(sort_key(number)).or_insert_with(|| {
                self.values += 1;
                (text(), true)
            });
            *passes &= !is_failure(row.status) && row.status != Status::Error;
        }
    }

    fn swept(&self) -> impl Iterator<Item = &SweepSeries> {
        self.series.iter().filter(|series| series.is_swept())
    }

    pub(super) fn is_swept(&self, key: &str) -> bool {
        self.indices
            .get(key)
            .is_some_and(|index| self.series[*index].is_swept())
    }

    pub(super) fn swept_rows(&self) -> u64 {
        self.swept().map(|series| series.rows).sum()
    }

    pub(super) fn swept_failures(&self) -> u64 {
        self.swept().map(|series| series.failures).sum()
    }

    /// The swept series that fail somewhere.
    pub(super) fn failing(&self) -> impl Iterator<Item = &SweepSeries> {
        self.swept().filter(|series| series.failures > 0)
    }

    /// Each input that is swept, with its values in all series together, and whether every series has them all.
    fn swept_axes(&self) -> impl Iterator<Item = (&str, AxisValues, bool)> {
        self.axes.iter().enumerate().filter_map(|(axis, name)| {
            let mut all = AxisValues::new();
            let varying = self
                .swept()
                .map(|series| &series.axes[axis])
                .filter(|values| values.len() > 1);
            for (key, (text, passes)) in varying.flatten() {
                all.entry(*key).or_insert_with(|| (text.clone(), true)).1 &= passes;
            }
            let is_shared = self
                .swept()
                .all(|series| series.axes[axis].len() == all.len());
            (!all.is_empty()).then_some((name.as_str(), all, is_shared))
        })
    }

    /// Such as `A sweep of offset from 0 Hz to 12 MHz: of 25 pairs, 5 pass throughout and 20 pass over part of it.`
    pub(super) fn finding(&self, noun: &str) -> Option<String> {
        let axes: Vec<_> = self.swept_axes().collect();
        let spans = axes.iter().filter_map(|(name, values, _)| {
            let (low, high) = (values.values().next()?, values.values().last()?);
            Some(format!("{name} from {} to {}", low.0, high.0))
        });
        // The series that pass everywhere, in part, and nowhere.
        let mut tally = [0_u64; 3];
        for series in self.swept() {
            let bad = series.failures + series.errors;
            tally[usize::from(bad > 0) + usize::from(bad == series.rows)] += 1;
        }
        let total: u64 = tally.iter().sum();
        let parts = tally
            .into_iter()
            .zip(["throughout", "over part of it", "nowhere"])
            .filter(|part| part.0 > 0)
            .map(|(number, extent)| {
                let subject = match number {
                    1 if total == 1 => format!("the {noun}"),
                    _ if number == total => format!("all {}", count(total, noun)),
                    _ => grouped(number),
                };
                let verb = if number == 1 { "passes" } else { "pass" };
                format!("{subject} {verb} {extent}")
            });
        let lead = if tally.contains(&total) {
            String::new()
        } else {
            format!("of {}, ", count(total, noun))
        };
        (total > 0).then(|| format!("A sweep of {}: {lead}{}.", listed(spans), listed(parts)))
    }

    /// The part of the sweep in which everything passes, if several series share the sweep and some fail.
    pub(super) fn common_range(&self, noun: &str) -> Option<String> {
        self.failing().next()?;
        let shared = self.swept_axes().filter(|axis| axis.2);
        let ranges: Vec<_> = shared
            .filter_map(|(name, values, _)| passing_ranges(name, &values))
            .collect();
        (!ranges.is_empty()).then(|| {
            format!(
                "Every {noun} of the sweep passes with {}.",
                ranges.join(", or with ")
            )
        })
    }

    /// Where one series passes, whatever the values of its other swept inputs.
    pub(super) fn advice(&self, series: &SweepSeries) -> String {
        let axes = self
            .axes
            .iter()
            .zip(&series.axes)
            .filter(|axis| axis.1.len() > 1);
        let ranges: Vec<_> = axes
            .filter_map(|(name, values)| passing_ranges(name, values))
            .collect();
        match series.rows - series.failures - series.errors {
            0 => "No value in the sweep passes.".to_owned(),
            passes if ranges.is_empty() => format!(
                "{} of {} combinations pass, and no single input decides which.",
                grouped(passes),
                grouped(series.rows)
            ),
            _ => format!(
                "Of the values tried, it passes with {}.",
                ranges.join(", or with ")
            ),
        }
    }
}

/// Such as `offset from 8 MHz to 12 MHz`.
fn passing_ranges(name: &str, values: &AxisValues) -> Option<String> {
    let values: Vec<_> = values.values().collect();
    let runs = values.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1);
    let mut ranges: Vec<String> = runs
        .map(|run| match run {
            [first, .., last] => format!("from {} to {}", first.0, last.0),
            _ => format!("at {}", run[0].0),
        })
        .collect();
    if ranges.len() > MAX_RANGES {
        let others = ranges.split_off(MAX_RANGES - 1).len();
        ranges.push(format!("in {others} more ranges"));
    }
    (!ranges.is_empty()).then(|| format!("{name} {}", listed(ranges.into_iter())))
}

/// Such as `a, b and c`.
pub(super) fn listed(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<_> = items.collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() {
        last
    } else {
        format!("{} and {last}", items.join(", "))
    }
}

/// An integer in the same order as the number, as in `f64::total_cmp`.
fn sort_key(number: f64) -> i64 {
    let bits = (number + 0.0).to_bits().cast_signed();
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
