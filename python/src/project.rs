//! A loaded project. Each method runs one operation of the library, and returns its result with its warnings.

use std::num::NonZeroUsize;

use pyo3::prelude::*;
use rtcdsl::{
    Diagnostics, ExplainOptions, Outcome, PlotOptions, ReportOptions, RunOptions, Selection,
};

use crate::convert::{Inputs, Messages, messages, split};
use crate::interrupt;
use crate::table::Table;

/// The values of `--only`, `--worst-by` and `--columns`.
type SelectionParts = (Vec<(String, String)>, Vec<String>, Vec<String>);

fn selection_of(parts: SelectionParts) -> Selection {
    let mut selection = Selection::default();
    (selection.only, selection.worst_by, selection.columns) = parts;
    selection
}

#[pyclass(frozen, module = "rtcdsl._native")]
pub struct Project(rtcdsl::Project);

impl Project {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        jobs: Option<NonZeroUsize>,
        work: impl FnOnce(&rtcdsl::Project, &RunOptions) -> Result<Outcome<T>, Diagnostics>
        + Send
        + 'static,
    ) -> PyResult<(T, Messages)> {
        let project = self.0.clone();
        interrupt::run(py, jobs, move |run| work(&project, run)).map(split)
    }
}

#[pymethods]
impl Project {
    #[new]
    fn new(py: Python<'_>, inputs: Inputs) -> PyResult<Self> {
        interrupt::run(py, None, move |_| rtcdsl::Project::load(&inputs.0)).map(Self)
    }

    fn warnings(&self) -> Messages {
        messages(self.0.warnings())
    }

    fn analyses(&self) -> Vec<&str> {
        self.0.analyses().collect()
    }

    fn evaluate(
        &self,
        py: Python<'_>,
        analysis: Option<String>,
        vary: Vec<String>,
        jobs: Option<NonZeroUsize>,
        selection: SelectionParts,
    ) -> PyResult<(Table, Messages)> {
        self.run(py, jobs, move |project, run| {
            let study = project.study(analysis.as_deref(), &vary)?;
            Table::evaluate(&study.select(&selection_of(selection), run)?, run)
        })
    }

    fn solve(
        &self,
        py: Python<'_>,
        name: String,
        over: Option<String>,
        analysis: Option<String>,
        selection: SelectionParts,
    ) -> PyResult<(Table, Messages)> {
        self.run(py, None, move |project, run| {
            Table::evaluate(
                &project.solve_among(
                    &name,
                    over.as_deref(),
                    analysis.as_deref(),
                    &selection_of(selection),
                    run,
                )?,
                run,
            )
        })
    }

    fn explain(
        &self,
        py: Python<'_>,
        analysis: Option<String>,
        vary: Vec<String>,
        case: Option<String>,
        row: Option<u64>,
        depth: usize,
    ) -> PyResult<((String, String), Messages)> {
        let mut options = ExplainOptions::default();
        (options.case, options.row, options.depth) = (case, row, depth);
        self.run(py, None, move |project, run| {
            let outcome = project
                .study(analysis.as_deref(), &vary)?
                .explain(&options, run)?;
            Ok(outcome.map(|explanation| (explanation.text, explanation.json)))
        })
    }

    #[expect(clippy::too_many_arguments, reason = "those of the Python method")]
    fn plot(
        &self,
        py: Python<'_>,
        analysis: Option<String>,
        vary: Vec<String>,
        y: Vec<String>,
        x: Option<String>,
        only: Vec<(String, String)>,
        title: String,
    ) -> PyResult<(String, Messages)> {
        let mut options = PlotOptions::default();
        (options.y, options.x, options.only, options.title) = (y, x, only, title);
        self.run(py, None, move |project, run| {
            project
                .study(analysis.as_deref(), &vary)?
                .plot(&options, run)
        })
    }

    fn report(
        &self,
        py: Python<'_>,
        analyses: Vec<String>,
        vary: Vec<String>,
        heading: (Option<String>, Option<String>, Option<String>),
        selection: SelectionParts,
    ) -> PyResult<(String, Messages)> {
        let mut options = ReportOptions::default();
        (options.analyses, options.vary) = (analyses, vary);
        (options.title, options.author, options.date) = heading;
        options.selection = selection_of(selection);
        self.run(py, None, move |project, run| project.report(&options, run))
    }
}
