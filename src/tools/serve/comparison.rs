//! The margins of one run beside those of an earlier one.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::output::display::{self, count, decibels, grouped};
use crate::output::stream::NumberedRow;
use crate::study::{Row, RowKind, Status, Study};
use crate::tools::report::{RowId, is_failure, shade};

const MAX_COMPARED: usize = 100_000;
const MAX_SHOWN: usize = 100;
/// A margin that moves by less, in dB, counts as unchanged.
const RESOLUTION: f64 = 0.005;

/// The margin of every row of a run, under a key that survives a change of the inputs.
#[derive(Debug, Default)]
pub(super) struct Margins {
    rows: Vec<RowMargin>,
    /// The indices of the rows of each series, and of the rows of a series with each title.
    indices: FxHashMap<String, Vec<usize>>,
    tables: Vec<String>,
    is_partial: bool,
}

#[derive(Debug)]
struct RowMargin {
    id: RowId,
    series: String,
    /// How many earlier rows of the series have the same title.
    repeat: usize,
    title: String,
    status: Status,
    margin: Option<f64>,
}

#[derive(Debug, Serialize)]
pub(super) struct MarginComparison {
    summary: String,
    /// Whether there is a column for the margins without any change.
    has_baseline: bool,
    rows: Vec<ComparedRow>,
}

#[derive(Debug, Serialize)]
struct ComparedRow {
    row: Option<RowId>,
    title: String,
    baseline: String,
    before: String,
    before_shade: &'static str,
    now: String,
    now_shade: &'static str,
    difference: String,
    verdict: &'static str,
    tone: &'static str,
}

/// What happened to a row, in the order in which the rows are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Movement {
    NowFails,
    NowPasses,
    Moved,
    Added,
    Removed,
}

impl Margins {
    pub(super) fn add(
        &mut self,
        table: usize,
        study: &Study,
        NumberedRow { number, row }: &NumberedRow,
    ) {
        if self.tables.len() <= table {
            self.tables.resize(table + 1, study.name().to_owned());
        }
        self.is_partial |= self.rows.len() >= MAX_COMPARED;
        if self.is_partial || !study.has_margin() {
            return;
        }
        // The real spacing of two networks is a result of their longitudes, and must not tell a row from its old self.
        let lists_inputs = row.kind != RowKind::Network
            || !study.varied_columns().is_empty()
            || study
                .networks
                .iter()
                .any(|source| source.plan.spacings != [None]);
        let mut title = study.row_title(row, lists_inputs);
        if study.analysis().is_some() {
            title = format!("{}: {title}", study.name());
        }
        let series = format!("{}\n{}", study.name(), study.lasting_key(row));
        self.indices
            .entry(series.clone())
            .or_default()
            .push(self.rows.len());
        let same = self
            .indices
            .entry(format!("{series}\n{title}"))
            .or_default();
        self.rows.push(RowMargin {
            id: RowId {
                table,
                number: *number,
            },
            series,
            repeat: same.len(),
            title,
            status: row.status,
            margin: row.margin_db,
        });
        same.push(self.rows.len() - 1);
    }

    /// This run's version of a row of another. Outside a sweep that may have other inputs, such as a new C/I.
    fn twin(&self, row: &RowMargin, other: &Self) -> Option<&RowMargin> {
        let index = match (
            &self.indices.get(&row.series)?[..],
            &other.indices[&row.series][..],
        ) {
            ([only], [_]) => only,
            _ => self
                .indices
                .get(&format!("{}\n{}", row.series, row.title))?
                .get(row.repeat)?,
        };
        Some(&self.rows[*index])
    }

    /// Whether a row of another run belongs to a table that this run has too.
    fn has_table_of(&self, row: &RowMargin, other: &Self) -> bool {
        self.tables.contains(&other.tables[row.id.table])
    }
}

impl RowMargin {
    fn is_bad(&self) -> bool {
        is_failure(self.status) || self.status == Status::Error
    }

    /// Its margin in words, and its colour.
    fn shown(&self) -> (String, &'static str) {
        let row = Row {
            status: self.status,
            margin_db: self.margin,
            ..Row::default()
        };
        (display::margin(&row), shade(&row))
    }
}

fn difference(old: Option<&RowMargin>, new: Option<&RowMargin>) -> Option<f64> {
    Some(new?.margin? - old?.margin?)
}

impl Movement {
    fn of(old: Option<&RowMargin>, new: &RowMargin) -> Option<Self> {
        let Some(old) = old else {
            return Some(Self::Added);
        };
        let has_moved = difference(Some(old), Some(new))
            .map_or(old.margin != new.margin, |change| {
                change.abs() >= RESOLUTION
            });
        match (old.is_bad(), new.is_bad()) {
            (false, true) => Some(Self::NowFails),
            (true, false) => Some(Self::NowPasses),
            _ => (has_moved || old.status != new.status).then_some(Self::Moved),
        }
    }
}

impl MarginComparison {
    /// Lists the rows that differ between `before` and `now`, crossings between pass and fail first.
    pub(super) fn new(baseline: Option<&Margins>, before: &Margins, now: &Margins) -> Self {
        let kept = now.rows.iter().filter(|row| before.has_table_of(row, now));
        let mut moved: Vec<_> = kept
            .filter_map(|new| {
                let old = before.twin(new, now);
                Some((Movement::of(old, new)?, old, Some(new)))
            })
            .collect();
        let gone = before
            .rows
            .iter()
            .filter(|old| now.has_table_of(old, before) && now.twin(old, before).is_none());
        moved.extend(gone.map(|old| (Movement::Removed, Some(old), None)));
        let margin = |row: Option<&RowMargin>| {
            row.map_or(f64::MAX, |row| {
                row.margin
                    .unwrap_or(if row.is_bad() { f64::MIN } else { f64::MAX })
            })
        };
        moved.sort_by(|a, b| a.0.cmp(&b.0).then(margin(a.2).total_cmp(&margin(b.2))));

        let rows = moved
            .iter()
            .take(MAX_SHOWN)
            .filter_map(|&(movement, old, new)| {
                let (row, run) = (new.or(old)?, if new.is_some() { now } else { before });
                let [(before, before_shade), (now, now_shade)] =
                    [old, new].map(|row| row.map(RowMargin::shown).unwrap_or_default());
                let (verdict, tone) = match movement {
                    Movement::NowFails => ("now fails", "fail"),
                    Movement::NowPasses => ("now passes", "pass"),
                    Movement::Moved if row.is_bad() => ("still fails", ""),
                    Movement::Moved => ("still passes", ""),
                    Movement::Added => ("new", ""),
                    Movement::Removed => ("removed", ""),
                };
                Some(ComparedRow {
                    row: new.map(|new| new.id),
                    title: row.title.clone(),
                    baseline: baseline
                        .and_then(|baseline| baseline.twin(row, run))
                        .map(|row| row.shown().0)
                        .unwrap_or_default(),
                    before,
                    before_shade,
                    now,
                    now_shade,
                    difference: difference(old, new)
                        .map(|change| {
                            format!(
                                "{}{} dB",
                                if change > 0.0 { "+" } else { "" },
                                decibels(change)
                            )
                        })
                        .unwrap_or_default(),
                    verdict,
                    tone,
                })
            });
        let movements: Vec<Movement> = moved.iter().map(|row| row.0).collect();
        Self {
            summary: summary(&movements, before.is_partial || now.is_partial),
            has_baseline: baseline.is_some(),
            rows: rows.collect(),
        }
    }
}

fn summary(movements: &[Movement], is_partial: bool) -> String {
    let parts = movements.chunk_by(|a, b| a == b).map(|same| {
        let words = match same[0] {
            Movement::NowFails => "went from pass to fail",
            Movement::NowPasses => "went from fail to pass",
            Movement::Moved => "moved with the same verdict",
            Movement::Added => "added",
            Movement::Removed => "removed",
        };
        format!("{} {words}.", count(same.len() as u64, "result"))
    });
    let remarks = [
        movements
            .is_empty()
            .then(|| "No margin changed.".to_owned()),
        (movements.len() > MAX_SHOWN).then(|| format!("The first {MAX_SHOWN} are listed.")),
        is_partial.then(|| {
            format!(
                "Only the first {} rows were compared.",
                grouped(MAX_COMPARED as u64)
            )
        }),
    ];
    parts
        .chain(remarks.into_iter().flatten())
        .collect::<Vec<_>>()
        .join(" ")
}
