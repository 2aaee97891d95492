//! The operations on one table of results: evaluate, explain and plot.

use std::convert::Infallible;

use super::run::{Outcome, RunOptions, row_diagnostics};
use crate::output::{OutputError, RowStream};
use crate::study::{Filter, Row, Selection, Status, Study};
use crate::syntax::{Diagnostic, Diagnostics};
use crate::tools::explain::{select_derivation, worked_calculation, write_derivation};
use crate::tools::plot::{Figure, Sweep};

/// Which row to explain. By default it is the one with the worst margin.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExplainOptions {
    /// The name of a case.
    pub case: Option<String>,
    /// The row, counted from 1: of that case, or else of the whole run.
    pub row: Option<u64>,
    /// How many more levels the text opens than fit in 80 lines.
    pub depth: usize,
}

/// One row as a worked calculation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// As `rtcdsl explain` prints it.
    pub text: String,
    /// As `rtcdsl explain --format json` prints it.
    pub json: String,
}

/// What to draw. The fields are the flags of `rtcdsl plot`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlotOptions {
    /// The columns to draw, each in its own chart; by default, the margin.
    pub y: Vec<String>,
    /// The input to draw against; by default, the one with the most values.
    pub x: Option<String>,
    /// The cells that a row must have, each after the name of its column.
    pub only: Vec<(String, String)>,
    /// A title above the charts.
    pub title: String,
}

impl Study {
    /// This study with only some of its rows and columns. To choose rows, it evaluates them all once.
    ///
    /// # Errors
    ///
    /// If a column does not exist, no row matches, or the run is cancelled.
    pub fn select(&self, selection: &Selection, run: &RunOptions) -> Result<Self, Diagnostics> {
        let selected = run
            .cancellable(self)
            .selected(selection, run.threads(), &|_| {});
        let selected = run.finish(selected.map_err(Diagnostics::from))?;
        Ok(selected.cancelled_by(self.inputs().cancellation.clone()))
    }

    /// Evaluates every row on several threads, in bounded memory.
    ///
    /// `add` collects consecutive rows into a batch on a worker thread. `accept` takes the batches in order, on this one.
    ///
    /// # Errors
    ///
    /// Only if the run is cancelled. A row that cannot be calculated has the status `error`, and gives a warning.
    pub fn evaluate<B: Default + Send>(
        &self,
        run: &RunOptions,
        add: impl Fn(&mut B, &Row<'_>) + Sync,
        mut accept: impl FnMut(B),
    ) -> Result<Outcome<()>, Diagnostics> {
        let study = run.cancellable(self);
        let mut rows = RowStream::new(&study, run.threads(), &|_| {});
        let Ok(()) = rows.run(add, |batch| {
            accept(batch);
            Ok::<_, Infallible>(())
        });
        run.finish(Ok(Outcome::new(
            (),
            self,
            row_diagnostics(self, rows.tally()),
        )))
    }

    /// Shows how one row is calculated.
    ///
    /// # Errors
    ///
    /// If there is no such case or row, or the run is cancelled.
    pub fn explain(
        &self,
        options: &ExplainOptions,
        run: &RunOptions,
    ) -> Result<Outcome<Explanation>, Diagnostics> {
        let (study, case) = (run.cancellable(self), options.case.as_deref());
        let selected = select_derivation(&study, case, options.row, run.threads(), &|_| {});
        let derivation = run.finish(selected.map_err(Diagnostics::from))?;
        let mut json = Vec::new();
        write_derivation(&mut json, self, &derivation).map_err(Diagnostic::from)?;
        let explanation = Explanation {
            text: worked_calculation(self, &derivation, options.depth, false),
            json: String::from_utf8_lossy(&json).into_owned(),
        };
        let (number, row) = (derivation.number, &derivation.row);
        let error = (row.status == Status::Error)
            .then(|| Diagnostic::error(format!("row {number}: {}", row.notes)));
        Ok(Outcome::new(explanation, self, error))
    }

    /// Draws columns of results against a swept input, as SVG.
    ///
    /// # Errors
    ///
    /// If a column does not exist, there is nothing or too much to draw, or the run is cancelled.
    pub fn plot(
        &self,
        options: &PlotOptions,
        run: &RunOptions,
    ) -> Result<Outcome<String>, Diagnostics> {
        let study = run.cancellable(self);
        let draw = || -> Result<_, Diagnostic> {
            let mut sweeps = Sweep::of_columns(&study, &options.y, options.x.as_deref())?;
            let filter = Filter::new(study.columns(), &options.only)?;
            let mut rows = RowStream::new(&study, run.threads(), &|_| {});
            Sweep::gather(&mut sweeps, &mut rows, &filter, "")?;
            let figure = Figure {
                title: options.title.clone(),
                charts: Sweep::figure_charts(&sweeps)?,
            };
            let svg = figure.to_svg().map_err(OutputError::from)?;
            Ok(Outcome::new(svg, self, row_diagnostics(self, rows.tally())))
        };
        run.finish(draw().map_err(Diagnostics::from))
    }
}
