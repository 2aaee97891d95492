//! For any setting or field, the values at which the worst margin of a run crosses 0 dB.

use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use super::roots::{Precision, Probe, probe_range};
use crate::check::types::{Bound, Type};
use crate::output::table::write_rows;
use crate::output::terminal::{Style, wrapped};
use crate::output::{OutputError, RowStream, display};
use crate::study::Selection;
use crate::study::column::CellSlot;
use crate::study::source::{RandomAccessSource, RowEvaluator};
use crate::study::vary::{VariedInput, items_of};
use crate::study::{Cell, Column, ColumnRole, Row, Status, Study};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::{Diagnostic, Diagnostics};

/// A larger margin, or none at all, counts as this many decibels.
const AMPLE_DB: f64 = 1000.0;

/// Where a run passes, over a range of one input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PassingSide {
    Above,
    Below,
    All,
    None,
}

impl PassingSide {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Above => "above",
            Self::Below => "below",
            Self::All => "all",
            Self::None => "none",
        }
    }
}

/// One crossing, or the finding that there is none.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    /// The last value that passes, in the unit of the range.
    pub value: Option<f64>,
    pub side: PassingSide,
    /// The finding in a sentence.
    pub words: String,
    /// The row that sets it.
    pub row: Row<'static>,
    /// The warnings of the run that the row is from, and the value of the input there.
    warnings: (Diagnostics, String),
}

/// The answer of `solve --over`.
#[derive(Debug)]
pub(crate) struct Crossings {
    pub roots: Vec<Root>,
    /// The same as a table: each row, followed by its solution.
    pub study: Study,
    /// The columns before those of the solution.
    columns: Vec<Column>,
}

/// Solves for the input `name` over a text such as `0.6 m to 3 m`, once for each combination of the `varied` inputs.
///
/// `goes_on` is asked before each run, and ends the search with an error if it says no.
pub(crate) fn solve_over(
    study: &Study,
    (name, over): (&str, &str),
    (varied, selection): (&[String], &Selection),
    jobs: usize,
    goes_on: &dyn Fn() -> bool,
) -> Result<Crossings, Diagnostics> {
    if !study.has_margin() {
        let error = Diagnostic::error(format!(
            "`solve` needs a margin, and the analysis `{}` has none",
            study.name()
        ));
        return Err(error
            .hint("give it a column such as `column margin: dB = limit - level`")
            .into());
    }
    if !selection.worst_by.is_empty() {
        let error = Diagnostic::error(
            "`--over` solves for the worst row of the whole run, so it takes no `--worst-by`",
        );
        return Err(error
            .hint("solve for one group at a time, with `--only`")
            .into());
    }
    let rows = Selection {
        only: selection.only.clone(),
        ..Selection::default()
    };
    let columns = Selection {
        only: Vec::new(),
        ..selection.clone()
    };
    let mut flags = vec![(name, over)];
    flags.extend(Study::split_flags(varied)?);
    let pieces = |index, list| {
        if index == 0 {
            ends_of(list)
        } else {
            Ok(items_of(list))
        }
    };
    let flag_name = |index| if index == 0 { "--over" } else { "--vary" };
    let (study, inputs) = study.read_inputs(&flags, flag_name, pieces)?;
    let (input, range) = (&inputs[0], range_of(&inputs[0])?);
    let study = if varied.is_empty() {
        study
    } else {
        study.repeated(&inputs[1..])?
    };

    let mut roots = Vec::new();
    for run in study.runs() {
        let search = CrossingSearch {
            study: &run.study,
            input,
            selection: &rows,
            jobs,
            goes_on,
        };
        for mut root in search.roots(range)? {
            run.complete(&mut root.row);
            root.row.extra.resize(study.extra_cells(), Cell::Empty);
            roots.push(root);
        }
    }
    let mut crossings = Crossings::new(study, input, roots);
    let note = (!rows.only.is_empty()).then(|| {
        format!(
            "the rows that `{}` leaves out do not count",
            rows.row_flags()
        )
    });
    crossings.study = crossings
        .study
        .selected(&columns, jobs, &|_| {})?
        .with_omission(note);
    Ok(crossings)
}

fn ends_of(list: Expr) -> Result<Vec<Expr>, Diagnostic> {
    let span = list.span;
    match <[Expr; 1]>::try_from(items_of(list)).map(|[range]| range.kind) {
        Ok(ExprKind::Range(low, high, None)) => Ok(vec![*low, *high]),
        _ => Err(Diagnostic::error("`--over` needs the two ends of a range")
            .at(span, "this is not of the form LOW to HIGH")
            .hint("write it in quotes and without a step, as in --over '0.6 m to 3 m'")),
    }
}

fn range_of(input: &VariedInput) -> Result<(f64, f64), Diagnostic> {
    let ends: Vec<_> = input
        .values
        .iter()
        .filter_map(|value| value.cell.as_number())
        .collect();
    match ends[..] {
        [low, high] if input.ty.bound() <= Bound::Ordered && (low - high).abs() > 0.0 => {
            Ok((low.min(high), low.max(high)))
        }
        _ => Err(Diagnostic::error("`--over` needs two different numbers")
            .hint("`--vary` tries each value of a list")),
    }
}

struct CrossingSearch<'a> {
    study: &'a Study,
    input: &'a VariedInput,
    /// The rows that count.
    selection: &'a Selection,
    jobs: usize,
    goes_on: &'a dyn Fn() -> bool,
}

/// The number of the worst row of one run, and how many rows it has.
type WorstOfRun = (u64, u64);

impl CrossingSearch<'_> {
    fn roots(&self, (low, high): (f64, f64)) -> Result<Vec<Root>, Diagnostics> {
        let probes = probe_range((low, high), self.resolution(low, high), |value| {
            self.worst_margin(value)
        })?;
        let mut roots = Vec::new();
        for pair in probes
            .windows(2)
            .filter(|pair| pair[0].passes() != pair[1].passes())
        {
            let (passing, failing, side, direction) = if pair[1].passes() {
                (&pair[1], &pair[0], PassingSide::Above, "upward")
            } else {
                (&pair[0], &pair[1], PassingSide::Below, "downward")
            };
            // Where a margin jumps, the row that fails just beyond the answer need not be the worst at it.
            let deciding = if failing.found.1 == passing.found.1 {
                failing
            } else {
                passing
            };
            let run = self.run_at(passing.value)?;
            roots.push(Root {
                value: Some(passing.value),
                side,
                words: format!(
                    "the run passes from {} {direction}",
                    self.words(passing.value)
                ),
                row: run.row_at(deciding.found.0).unwrap_or_default(),
                warnings: (run.warnings().clone(), self.words(passing.value)),
            });
        }
        if roots.is_empty() {
            roots.extend(self.without_crossing(&probes)?);
        }
        Ok(roots)
    }

    /// The row that comes nearest to 0 dB, where all of the range passes or none of it does.
    fn without_crossing(&self, probes: &[Probe<WorstOfRun>]) -> Result<Option<Root>, Diagnostics> {
        let Some(nearest) = probes
            .iter()
            .min_by(|a, b| a.margin.abs().total_cmp(&b.margin.abs()))
        else {
            return Ok(None);
        };
        let (side, finding, extreme) = if nearest.passes() {
            (PassingSide::All, "all of the range passes", "lowest")
        } else {
            (PassingSide::None, "none of the range passes", "highest")
        };
        let is_constant = probes
            .iter()
            .all(|probe| (probe.margin - nearest.margin).abs() < 1e-9);
        let words = if is_constant {
            format!(
                "{finding}; the worst margin does not depend on {} there",
                self.input.name
            )
        } else {
            format!(
                "{finding}; the worst margin is {extreme} at {}",
                self.words(nearest.value)
            )
        };
        let run = self.run_at(nearest.value)?;
        let mut row = run.row_at(nearest.found.0).unwrap_or_default();
        row.prepend_note(&words);
        Ok(Some(Root {
            value: None,
            side,
            words,
            row,
            warnings: (run.warnings().clone(), self.words(nearest.value)),
        }))
    }

    fn resolution(&self, low: f64, high: f64) -> Precision {
        let is_count = self.input.ty == Type::NUMBER && low.fract() == 0.0 && high.fract() == 0.0;
        match self.input.ty {
            Type::Level(_) => Precision::Decibels,
            // No type says that a number is a count; the requirement that refuses a fraction does.
            _ if is_count && self.worst_margin(low + 0.5).is_err() => Precision::Whole,
            _ => Precision::Relative,
        }
    }

    fn run_at(&self, value: f64) -> Result<Study, Diagnostics> {
        let changed = self
            .study
            .with_changes(&[self.input.change_to(self.study, value)]);
        let changed = changed.map_err(|errors| {
            self.study.blame(
                &errors,
                &format!("{}; leave that value out of `--over`", self.words(value)),
            )
        })?;
        let run = changed.selected(self.selection, self.jobs, &|_| {})?;
        match run.hidden_errors() {
            Some(error) => Err(error.clone().into()),
            None => Ok(run),
        }
    }

    fn worst_margin(&self, value: f64) -> Result<(f64, WorstOfRun), Diagnostics> {
        if !(self.goes_on)() {
            return Err(Diagnostic::error("the search was stopped").into());
        }
        let run = self.run_at(value)?;
        let mut rows = RowStream::new(&run, self.jobs, &|_| {});
        rows.run(|(): &mut (), _| {}, |()| Ok::<(), Diagnostics>(()))?;
        let tally = rows.tally();
        let refusal = match tally.error_groups().first() {
            Some(error) => format!("result {} ({}): {}", error.row, error.subject, error.cause),
            None if tally.count(Status::NoMargin) == tally.rows() => {
                "no row has a margin".to_owned()
            }
            None => {
                let is_hopeless = tally.count(Status::NoiseLimited) > 0;
                let margin = if is_hopeless {
                    -AMPLE_DB
                } else {
                    tally.lowest_margin().unwrap_or(AMPLE_DB)
                };
                return Ok((
                    margin.clamp(-AMPLE_DB, AMPLE_DB),
                    (tally.worst_row().unwrap_or(1), tally.rows()),
                ));
            }
        };
        let error = Diagnostic::error(format!("with {}, {refusal}", self.words(value)));
        Err(error.hint("leave that value out of `--over`").into())
    }

    /// Such as `dish.diameter = 1.2 m`.
    fn words(&self, value: f64) -> String {
        let unit = self
            .input
            .unit
            .as_ref()
            .map(|unit| format!(" {}", unit.name));
        format!(
            "{} = {}{}",
            self.input.name,
            display::significant(value, 10),
            unit.unwrap_or_default()
        )
    }
}

impl Crossings {
    fn new(mut study: Study, input: &VariedInput, roots: Vec<Root>) -> Self {
        for (warnings, value) in roots.iter().map(|root| &root.warnings) {
            study.add_warnings(warnings, value);
        }
        let (columns, first) = (study.columns().to_vec(), study.extra_cells());
        let unit = input.unit.as_ref().map(|unit| unit.name.clone());
        let text = |name, index: usize| {
            Column::text(name, ColumnRole::Value, CellSlot::Extra(first + index))
        };
        let mut solution = Column::number(
            "solution",
            None,
            ColumnRole::Value,
            CellSlot::Extra(first + 1),
        );
        solution.unit.clone_from(&unit);
        let added = [
            text("solved_for", 0),
            solution,
            text("solution_unit", 2),
            text("passes", 3),
        ];
        let rows = roots.iter().map(|root| {
            let mut row = root.row.clone();
            row.extra.extend([
                Cell::Text(input.name.clone().into()),
                Cell::number(root.value),
                unit.clone()
                    .map_or(Cell::Empty, |unit| Cell::Text(unit.into())),
                Cell::text(root.side.name()),
            ]);
            row
        });
        let source = Arc::new(FinishedRows(rows.collect()));
        Self {
            roots,
            study: study.with_rows([&columns[..], &added].concat(), vec![source]),
            columns,
        }
    }

    /// Writes the row that sets each crossing, and then the answers.
    pub(crate) fn write_table(&self, out: &mut dyn Write, colour: bool) -> Result<(), OutputError> {
        let rows: Vec<_> = self.roots.iter().map(|root| root.row.clone()).collect();
        write_rows(out, &rows, &self.columns, None, colour)?;
        writeln!(out)?;
        if !self.study.amendments().is_empty() {
            writeln!(
                out,
                "{}",
                wrapped("amended by ", &self.study.amendments().join(", "))
            )?;
        }
        let edition = self
            .study
            .program
            .edition_note()
            .map(|note| ("calculated with ", note));
        let omission = self
            .study
            .omission()
            .map(|note| ("note: ", note.to_owned()));
        for (lead, note) in edition.into_iter().chain(omission) {
            writeln!(out, "{}", wrapped(lead, &note))?;
        }
        for root in &self.roots {
            let style = if root.side == PassingSide::None {
                Style::Red
            } else {
                Style::Bold
            };
            writeln!(out, "{}", style.paint(&wrapped("", &root.words), colour))?;
            let lead = if root.value.is_some() {
                "  set by "
            } else {
                "  the worst row: "
            };
            writeln!(
                out,
                "{}",
                wrapped(lead, &display::identity(&root.row, &self.columns))
            )?;
        }
        Ok(())
    }
}

/// Rows that are already evaluated.
#[derive(Debug)]
struct FinishedRows(Vec<Row<'static>>);

impl RandomAccessSource for FinishedRows {
    fn total_rows(&self) -> u64 {
        self.0.len() as u64
    }

    fn evaluate(
        &self,
        rows: Range<usize>,
        _: &mut RowEvaluator<'_>,
        take: &mut dyn FnMut(&mut Row<'_>),
    ) {
        for row in &self.0[rows] {
            take(&mut row.clone());
        }
    }
}
