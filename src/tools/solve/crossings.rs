//! For any setting or field, the values at which the worst margin of a run crosses 0 dB.

use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use super::crossing_search::{CrossingSearch, PassingSide, Root};
use crate::check::types::Bound;
use crate::output::table::write_rows;
use crate::output::terminal::{Style, wrapped, write_basis};
use crate::output::{OutputError, display};
use crate::study::Selection;
use crate::study::column::CellSlot;
use crate::study::source::{RandomAccessSource, RowEvaluator};
use crate::study::vary::{VariedInput, items_of};
use crate::study::{Cell, Column, ColumnRole, Row, Study};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::{Diagnostic, Diagnostics};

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
        let mut search = CrossingSearch::new(&run.study, input, &rows, jobs, goes_on);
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
        write_basis(out, &self.study, colour)?;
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
            for (lead, remark) in &root.remarks {
                writeln!(out, "{}", wrapped(lead, remark))?;
            }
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
