//! Gathers the rows that differ only in a swept input into series, and says where each series passes.
//!
//! A range is meant to run into failure, so a count of its failed rows says only how its ends were chosen.
//! A list holds only at its values, and a failure at any of them is a failure.

use rustc_hash::FxHashMap;

use super::axis::Axis;
use super::status::{is_failure, shade};
use super::swept::SweptInputs;
use crate::output::display::{self, count, grouped};
use crate::output::stream::NumberedRow;
use crate::study::{Cell, Column, RowKey, Status, Study};

/// The rows of any further series count as single results.
const MAX_SERIES: usize = 50_000;
/// The most values or separate ranges that a sentence lists.
const MAX_LISTED: usize = 5;
/// The most sweeps that have a sentence of their own.
const MAX_SENTENCES: usize = 4;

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
    /// Each swept input, as an index of [`SweepSummary::columns`].
    axes: Vec<(usize, Axis)>,
}

#[derive(Debug)]
pub(super) struct SweepSummary {
    /// The keys that can be swept.
    columns: Vec<Column>,
    inputs: SweptInputs,
    /// The index of each series, by its written case and its other keys.
    indices: FxHashMap<(Option<u64>, RowKey), usize>,
    series: Vec<SweepSeries>,
}

impl SweepSeries {
    fn varying(&self) -> impl Iterator<Item = &(usize, Axis)> {
        self.axes.iter().filter(|axis| axis.1.len() > 1)
    }

    fn is_swept(&self) -> bool {
        self.varying().next().is_some()
    }

    fn has_range(&self) -> bool {
        self.varying().any(|axis| axis.1.is_continuous())
    }
}

impl SweepSummary {
    pub(super) fn new(study: &Study) -> Self {
        let keys = study.keys().filter(|key| study.can_sweep(key));
        let columns: Vec<Column> = keys.cloned().collect();
        Self {
            inputs: SweptInputs::new(study, &columns),
            columns,
            indices: FxHashMap::default(),
            series: Vec::new(),
        }
    }

    /// Whether a list, a range or `--vary` gives the row with this number.
    pub(super) fn has_swept_inputs(&self, number: u64) -> bool {
        self.inputs.of_row(number).1.next().is_some()
    }

    /// Adds a row to its series. A row without a margin joins none, since it neither passes nor fails.
    pub(super) fn add(&mut self, study: &Study, NumberedRow { number, row }: &NumberedRow) {
        // Where rows are left out, a series would seem to pass across its gaps.
        if row.status == Status::NoMargin
            || study.omission().is_some()
            || !self.has_swept_inputs(*number)
        {
            return;
        }
        let (origin, inputs) = self.inputs.of_row(*number);
        let key = (origin, study.series_key(row));
        let index = self.indices.get(&key).copied().unwrap_or(self.series.len());
        if index == MAX_SERIES {
            return;
        }
        if index == self.series.len() {
            self.indices.insert(key, index);
            let axes = inputs.map(|(column, is_range)| (column, Axis::new(is_range)));
            self.series.push(SweepSeries {
                title: study.series_title(row),
                worst_row: 0,
                worst_margin: String::new(),
                shade: "",
                severity: 0.0,
                rows: 0,
                failures: 0,
                errors: 0,
                axes: axes.collect(),
            });
        }
        let series = &mut self.series[index];
        if series.rows == 0 || row.severity() < series.severity {
            (series.worst_row, series.severity) = (*number, row.severity());
            (series.worst_margin, series.shade) = (display::margin(row), shade(row));
        }
        series.rows += 1;
        series.failures += u64::from(is_failure(row.status));
        series.errors += u64::from(row.status == Status::Error);
        for (column, axis) in &mut series.axes {
            if let Some(value) = row.cell(&self.columns[*column]).as_number() {
                axis.add(
                    value,
                    !is_failure(row.status) && row.status != Status::Error,
                );
            }
        }
    }

    fn swept(&self) -> impl Iterator<Item = &SweepSeries> {
        self.series.iter().filter(|series| series.is_swept())
    }

    pub(super) fn is_swept(
        &self,
        study: &Study,
        NumberedRow { number, row }: &NumberedRow,
    ) -> bool {
        let key = (self.inputs.of_row(*number).0, study.series_key(row));
        (self.indices.get(&key)).is_some_and(|index| self.series[*index].is_swept())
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

    /// Whether a series fails at a listed value, or over the whole of a range.
    pub(super) fn has_plain_failure(&self) -> bool {
        (self.failing()).any(|series| !series.has_range() || series.failures == series.rows)
    }

    pub(super) fn has_range(&self) -> bool {
        self.swept().any(SweepSeries::has_range)
    }

    /// Whether the input with this label takes the values of a list, between which nothing is known.
    pub(super) fn is_listed(&self, label: &str) -> bool {
        let mut axes = self.swept().flat_map(SweepSeries::varying);
        axes.any(|(column, axis)| self.columns[*column].label == label && !axis.is_continuous())
    }

    /// The sentences on each set of series that try the same values, those with a failure first.
    pub(super) fn findings(&self, noun: &str) -> Vec<String> {
        let (mut indices, mut sweeps) = (FxHashMap::default(), Vec::<Vec<_>>::new());
        for series in self
            .failing()
            .chain(self.swept().filter(|each| each.failures == 0))
        {
            let axes = series.varying().map(|axis| (axis.0, axis.1.identity()));
            let index = *indices
                .entry(axes.collect::<Vec<_>>())
                .or_insert(sweeps.len());
            sweeps.resize_with(indices.len(), Vec::new);
            sweeps[index].push(series);
        }
        let is_only = sweeps.len() == 1;
        let others = sweeps.split_off(sweeps.len().min(MAX_SENTENCES)).concat();
        let mut findings: Vec<_> = (sweeps.iter())
            .flat_map(|sweep| self.finding(sweep, noun, is_only))
            .collect();
        if !others.is_empty() {
            let extents = ["at every value tried", "at only some", "at none"];
            let outcome = outcome(&others, noun, extents);
            findings.push(format!("In the other sweeps and lists, {outcome}."));
        }
        findings
    }

    /// Such as `A sweep of offset from 0 Hz to 12 MHz: of 25 pairs, 5 pass throughout and 20 pass over part of it.`
    fn finding(&self, sweep: &[&SweepSeries], noun: &str, is_only: bool) -> Vec<String> {
        let mut axes: Vec<_> = sweep[0].varying().cloned().collect();
        for series in &sweep[1..] {
            let pairs = axes.iter_mut().zip(series.varying());
            pairs.for_each(|(common, own)| common.1.intersect(&own.1));
        }
        let [ranges, lists] = [true, false].map(|is_continuous| {
            let axes = axes
                .iter()
                .filter(|axis| axis.1.is_continuous() == is_continuous);
            listed(axes.map(|(column, axis)| tried(&self.columns[*column], axis)))
        });
        let all_listed = match sweep[0].rows {
            2 => "at the two values tried",
            _ => "at every value tried",
        };
        let (lead, extents) = match (ranges.is_empty(), lists.is_empty()) {
            (true, _) => (
                format!("With {lists}"),
                [all_listed, "at only some of them", "at none of them"],
            ),
            (_, true) => (
                format!("A sweep of {ranges}"),
                ["throughout", "over part of it", "nowhere"],
            ),
            _ => (
                format!("A sweep of {ranges}, with {lists}"),
                ["throughout", "over part of it", "nowhere"],
            ),
        };
        let subject = match sweep {
            [only] if !is_only && !only.title.is_empty() => format!(", for {}", only.title),
            _ => String::new(),
        };
        let caution = if lists.is_empty() {
            ""
        } else {
            " A list says nothing of other values."
        };
        let first = format!(
            "{lead}{subject}: {}.{caution}",
            outcome(sweep, noun, extents)
        );
        let common = self.passing(axes.iter()).filter(|_| sweep[0].failures > 0);
        let second = common.map(|values| match sweep {
            [_] => format!("It passes with {values}."),
            _ => format!("Every {noun} of these passes with {values}."),
        });
        [first].into_iter().chain(second).collect()
    }

    /// Where one series passes, whatever the values of its other swept inputs.
    pub(super) fn advice(&self, series: &SweepSeries) -> String {
        match (
            series.rows - series.failures - series.errors,
            self.passing(series.varying()),
        ) {
            (0, _) => "It passes at none of the values tried.".to_owned(),
            (_, Some(values)) => format!("Of the values tried, it passes with {values}."),
            (passes, None) => format!(
                "{} of {} combinations pass, and no single input decides which.",
                grouped(passes),
                grouped(series.rows)
            ),
        }
    }

    /// Such as `offset from 8 MHz to 12 MHz, or with C/I at 30 dB`.
    fn passing<'a>(&self, axes: impl Iterator<Item = &'a (usize, Axis)>) -> Option<String> {
        let each = axes.filter_map(|(column, axis)| passing(&self.columns[*column], axis));
        each.reduce(|earlier, next| format!("{earlier}, or with {next}"))
    }
}

/// How many series pass everywhere, in part and nowhere, with the words for those `extents`.
fn outcome(sweep: &[&SweepSeries], noun: &str, extents: [&str; 3]) -> String {
    let (mut tally, total) = ([0_u64; 3], sweep.len() as u64);
    for series in sweep {
        let bad = series.failures + series.errors;
        tally[usize::from(bad > 0) + usize::from(bad == series.rows)] += 1;
    }
    let parts = tally.into_iter().zip(extents).filter(|part| part.0 > 0);
    let parts = listed(parts.map(|(number, extent)| match number {
        1 if total == 1 => format!("the {noun} passes {extent}"),
        1 => format!("1 passes {extent}"),
        _ if number == total => format!("all {} pass {extent}", count(total, noun)),
        _ => format!("{} pass {extent}", grouped(number)),
    }));
    if tally.contains(&total) {
        parts
    } else {
        format!("of {}, {parts}", count(total, noun))
    }
}

fn value_text(column: &Column, value: f64) -> String {
    let text = display::cell(column, &Cell::Number(value)).unwrap_or_default();
    // A level shows one decimal, which would move a boundary such as 31.04 dB to a value that fails.
    match &column.unit {
        Some(unit)
            if column.is_in_decibels() && (value * 10.0 - (value * 10.0).round()).abs() > 1e-6 =>
        {
            format!("{} {unit}", display::significant(value, 7))
        }
        _ => text,
    }
}

/// The values of an input, such as `offset from 0 Hz to 12 MHz` or `offset at -20 MHz and 20 MHz`.
fn tried(column: &Column, axis: &Axis) -> String {
    let text = |(value, _)| value_text(column, value);
    let [low, high] = [axis.values().next(), axis.values().next_back()]
        .map(|end| end.map(text).unwrap_or_default());
    let name = &column.label;
    match axis.len() {
        _ if axis.is_continuous() => format!("{name} from {low} to {high}"),
        ..=MAX_LISTED => format!("{name} at {}", listed(axis.values().map(text))),
        many => format!(
            "{name} at {} between {low} and {high}",
            count(many as u64, "listed value")
        ),
    }
}

/// The values of an input that pass, if any do. Only those of a range are joined into intervals.
fn passing(column: &Column, axis: &Axis) -> Option<String> {
    let (mut runs, mut is_open) = (Vec::<[f64; 2]>::new(), false);
    for (value, passes) in axis.values() {
        match runs.last_mut() {
            Some(run) if passes && is_open => run[1] = value,
            _ => runs.extend(passes.then_some([value; 2])),
        }
        is_open = passes && axis.is_continuous();
    }
    let more = (runs.len() > MAX_LISTED).then(|| runs.split_off(MAX_LISTED - 1).len());
    let runs = runs
        .iter()
        .map(|run| match run.map(|value| value_text(column, value)) {
            [low, high] if low == high => format!("at {low}"),
            [low, high] => format!("from {low} to {high}"),
        });
    let words = listed(runs.chain(more.map(|more| format!("in {more} more places"))));
    (!words.is_empty()).then(|| format!("{} {words}", column.label))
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
