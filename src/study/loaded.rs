//! A run that is checked and ready to evaluate.

use std::borrow::Cow;
use std::convert::Infallible;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::cases::CaseSource;
use super::column::CellSlot;
use super::selected::Selected;
use super::source::{Batch, RowEvaluator, RowSource, ranges};
use super::{AnalysisSource, Cell, Column, ColumnRole, Provenance, Row, stream};
use crate::check::Options;
use crate::check::analysis::Analysis;
use crate::check::program::Override;
use crate::eval::{State, Value};
use crate::load::{Cancellation, Inputs, ParsedProgram, Program};
use crate::syntax::Diagnostics;

/// The name by which the cases and network studies are chosen beside the analyses.
pub(crate) const RESULTS: &str = "results";

/// The most rows that a thread takes at once.
const BATCH_ROWS: usize = 1024;

/// One table of results, checked and ready to evaluate: the cases and network studies of a scenario, or an analysis.
#[derive(Clone, Debug)]
pub struct Study {
    pub(crate) program: Arc<Program>,
    /// The settings, the records and the values of the cases.
    pub(crate) state: State,
    /// The index of the analysis that gives the rows, if one does.
    pub(super) analysis: Option<usize>,
    pub(super) columns: Vec<Column>,
    pub(super) sources: Vec<Arc<dyn RowSource>>,
    pub(crate) cases: Vec<Arc<CaseSource>>,
    /// The network studies that run, each with its name, and the source of their rows.
    pub(crate) studies: Vec<(String, Value)>,
    pub(crate) network_rows: Option<Arc<AnalysisSource>>,
    pub(super) inputs: Inputs,
    /// The settings and records that differ from what the program states.
    pub(super) changes: Vec<Override>,
    /// If there are any, the rows are those of each in turn.
    pub(super) variants: Vec<Variant>,
    pub(super) selected: Selected,
    pub(super) warnings: Diagnostics,
    pub(super) provenance: OnceLock<Provenance>,
    /// The notes of the summary if some row fails, and if none does.
    pub(super) summaries: [OnceLock<Vec<String>>; 2],
    /// Whether other rows, such as those of `solve`, replace its own. That they pass says nothing about its own.
    pub(super) has_other_rows: bool,
}

/// One repetition of a run, with other values of some inputs. It is prepared again when needed, to save memory.
#[derive(Clone, Debug)]
pub(super) struct Variant {
    pub changes: Vec<Override>,
    /// The values, which end each of its rows.
    pub cells: Vec<Cell<'static>>,
    pub rows: u64,
}

impl Study {
    /// Reads and checks everything that the inputs name. The rows are those of the cases and network studies; if
    /// there are none, those of the one analysis that the user's own files define.
    ///
    /// # Errors
    ///
    /// Every error that was found, with the warnings.
    pub fn load(inputs: &Inputs) -> Result<Self, Diagnostics> {
        Self::new(
            ParsedProgram::gather(inputs)?.check(Options::default()),
            inputs,
        )
    }

    /// Like [`Study::load`], for the rows of the analysis with this name.
    ///
    /// # Errors
    ///
    /// Every error that was found, with the warnings.
    pub fn load_analysis(inputs: &Inputs, name: &str) -> Result<Self, Diagnostics> {
        let program = ParsedProgram::gather(inputs)?.check(Options::default());
        Self::of_program(Arc::new(program), inputs, Some(name))
    }

    pub(crate) fn new(program: Program, inputs: &Inputs) -> Result<Self, Diagnostics> {
        Self::of_program(Arc::new(program), inputs, None)
    }

    /// The named analysis of a checked program, or else its default rows.
    pub(crate) fn of_program(
        program: Arc<Program>,
        inputs: &Inputs,
        name: Option<&str>,
    ) -> Result<Self, Diagnostics> {
        Self::prepare(program, inputs, name, Vec::new())
    }

    /// Another analysis of the same inputs, which are not read again.
    pub(crate) fn with_analysis(&self, name: &str) -> Result<Self, Diagnostics> {
        Self::prepare(
            Arc::clone(&self.program),
            &self.inputs,
            Some(name),
            self.changes.clone(),
        )
    }

    /// The same run with other values of some settings or records.
    pub(crate) fn with_changes(&self, changes: &[Override]) -> Result<Self, Diagnostics> {
        let changes = [&self.changes, changes].concat();
        Self::prepare(
            Arc::clone(&self.program),
            &self.inputs,
            Some(self.name()),
            changes,
        )
    }

    /// The same study, whose [`Self::stream`] ends early once the flag is set. The caller must then discard the rows.
    pub(crate) fn cancelled_by(mut self, cancellation: Cancellation) -> Self {
        self.inputs.cancellation = cancellation;
        self
    }

    /// The same inputs, with other rows.
    pub(crate) fn with_rows(self, columns: Vec<Column>, sources: Vec<Arc<dyn RowSource>>) -> Self {
        let mut study = Self {
            columns,
            sources,
            summaries: Default::default(),
            has_other_rows: true,
            variants: Vec::new(),
            selected: Selected::default(),
            ..self
        };
        study.name_columns_apart();
        study
    }

    /// What is doubtful in the inputs, and the errors of any rows of records in tables, which spoil only the cases
    /// that use them.
    #[must_use]
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// Whether a table has an invalid record, be it used or not.
    pub(crate) fn has_invalid_records(&self) -> bool {
        !self.program.tables.row_errors.is_empty()
    }

    /// What the results are computed with.
    pub fn provenance(&self) -> &Provenance {
        self.provenance
            .get_or_init(|| Provenance::of(&self.program, &self.state))
    }

    /// The amendments as they were named, without the cost of the digest in [`Self::provenance`].
    pub(crate) fn amendments(&self) -> Vec<String> {
        self.program.amendments()
    }

    pub(crate) fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// The columns of the inputs that are varied, which come last.
    pub(crate) fn varied_columns(&self) -> &[Column] {
        let count = self
            .variants
            .first()
            .map_or(0, |variant| variant.cells.len());
        &self.columns[self.columns.len() - count..]
    }

    pub(crate) fn paths_read(&self) -> &[PathBuf] {
        &self.program.paths_read
    }

    /// The analysis that gives the rows, unless cases or network studies do.
    pub(crate) fn analysis(&self) -> Option<&Analysis> {
        self.analysis
            .map(|index| &self.program.typed.analyses[index])
    }

    /// The name of its analysis, or `results`.
    pub(crate) fn name(&self) -> &str {
        self.analysis().map_or(RESULTS, |analysis| &analysis.name)
    }

    /// The columns, in the order of CSV output. [`Row::cell`] reads them.
    #[must_use]
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column that a word names, with or without its unit.
    pub(crate) fn column(&self, word: &str) -> Option<&Column> {
        let exact = self.columns.iter().find(|column| column.name == word);
        exact.or_else(|| self.columns.iter().find(|column| column.is_called(word)))
    }

    /// Whether its rows are tested against a limit.
    pub(crate) fn has_margin(&self) -> bool {
        self.columns
            .iter()
            .any(|column| column.role == ColumnRole::Margin)
    }

    /// How many of its columns are kept in [`Row::extra`].
    pub(crate) fn extra_cells(&self) -> usize {
        let is_extra = |column: &&Column| matches!(column.slot, CellSlot::Extra(_));
        self.columns.iter().filter(is_extra).count()
    }

    /// How many rows there are.
    #[must_use]
    pub fn row_count(&self) -> u64 {
        let kept = self.selected.rows.as_ref();
        kept.map_or_else(|| self.run_lengths().iter().sum(), |kept| kept.count)
    }

    /// The number of rows in each repetition, before any are left out.
    fn run_lengths(&self) -> Vec<u64> {
        match self.variants.as_slice() {
            [] => vec![self.sources.iter().map(|source| source.row_count()).sum()],
            variants => variants.iter().map(|variant| variant.rows).collect(),
        }
    }

    /// Evaluates the rows in the order of the input, a few at a time, on this thread.
    pub fn rows(&self) -> impl Iterator<Item = Row<'static>> {
        let is_plain = self.variants.is_empty() && self.selected.rows.is_none();
        let (mut evaluator, run) = (self.evaluator(), Run::whole(self));
        let batches = self.batches(BATCH_ROWS / 16).take_while(move |_| is_plain);
        let plain = batches.flat_map(move |batch| {
            let mut rows = Vec::new();
            batch(&mut evaluator, &mut |row| {
                rows.push(run.complete(row).to_static());
            });
            rows
        });
        // A batch cannot outlive the repetition that it comes from, so varied and selected rows are sought by number.
        let numbered = ranges(if is_plain { 0 } else { self.row_count() }, BATCH_ROWS);
        plain.chain(numbered.flat_map(|rows| {
            self.rows_numbered(&rows.map(|index| index as u64 + 1).collect::<Vec<_>>(), 1)
        }))
    }

    pub(crate) fn evaluator(&self) -> RowEvaluator<'_> {
        RowEvaluator::new(&self.program, &self.state, self.inputs.mode)
    }

    /// Encodes the rows in batches on `jobs` threads, and accepts the batches in order on this one.
    pub(crate) fn stream<B: Default + Send, E>(
        &self,
        jobs: usize,
        encode: impl Fn(&mut B, &Row<'_>) + Sync,
        mut accept: impl FnMut(B) -> Result<(), E>,
    ) -> Result<(), E> {
        let kept = self.selected.rows.as_deref();
        let filter = kept.and_then(|kept| kept.filter.as_ref());
        if let Some(kept) = kept.filter(|_| filter.is_none()) {
            return self.stream_at(
                (&mut kept.numbers(), kept.count),
                jobs,
                &encode,
                &mut accept,
            );
        }
        let goes_on = || !self.inputs.cancellation.is_cancelled();
        self.runs().take_while(|_| goes_on()).try_for_each(|run| {
            let (jobs, size) = run.study.share(jobs);
            let new_worker = || {
                let (mut evaluator, run, encode) = (run.study.evaluator(), &run, &encode);
                move |batch: Batch<'_>| {
                    let mut encoded = B::default();
                    batch(&mut evaluator, &mut |row| {
                        let row = run.complete(row);
                        if filter.is_none_or(|filter| filter.admits(row)) {
                            encode(&mut encoded, row);
                        }
                    });
                    encoded
                }
            };
            let batches = run.study.batches(size).take_while(|_| goes_on());
            stream::in_order(jobs, batches, new_worker, &mut accept)
        })
    }

    /// Like [`Self::stream`], for so many rows with these rising numbers in the whole run.
    fn stream_at<B: Default + Send, E>(
        &self,
        (numbers, count): (&mut (dyn Iterator<Item = u64> + Send), u64),
        jobs: usize,
        encode: &(dyn Fn(&mut B, &Row<'_>) + Sync),
        accept: &mut dyn FnMut(B) -> Result<(), E>,
    ) -> Result<(), E> {
        // To seek a batch may take a pass through a table, so batches are larger than usual.
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        let (jobs, size) = (
            jobs.min(count).max(1),
            (count / jobs.max(1) / 2).clamp(1, 4 * BATCH_ROWS),
        );
        let (mut numbers, mut end) = (numbers.peekable(), 0);
        for (index, length) in self.run_lengths().into_iter().enumerate() {
            let before = end;
            end += length;
            let has_rows = numbers.peek().is_some_and(|&number| number <= end);
            let Some(run) = has_rows.then(|| self.run(index)).flatten() else {
                continue;
            };
            let batches = std::iter::from_fn(|| {
                let own = std::iter::from_fn(|| numbers.next_if(|&number| number <= end));
                let batch: Vec<_> = own.take(size).map(|number| number - before).collect();
                (!batch.is_empty() && !self.inputs.cancellation.is_cancelled()).then_some(batch)
            });
            let new_worker = || {
                let (mut evaluator, run) = (run.study.evaluator(), &run);
                move |batch: Vec<u64>| {
                    let mut encoded = B::default();
                    run.rows_at(&batch, &mut evaluator, |row| encode(&mut encoded, row));
                    encoded
                }
            };
            stream::in_order(jobs, batches, new_worker, &mut *accept)?;
        }
        Ok(())
    }

    /// The rows with these rising numbers, counted from 1.
    pub(crate) fn rows_numbered(&self, numbers: &[u64], jobs: usize) -> Vec<Row<'static>> {
        let (numbers, mut rows) = (self.in_whole_run(numbers), Vec::new());
        let Ok(()) = self.stream_at(
            (&mut numbers.iter().copied(), numbers.len() as u64),
            jobs,
            &|batch: &mut Vec<_>, row| batch.push(row.to_static()),
            &mut |batch| {
                rows.extend(batch);
                Ok::<(), Infallible>(())
            },
        );
        rows
    }

    /// The numbers that some of its rows had before others were left out.
    fn in_whole_run(&self, numbers: &[u64]) -> Vec<u64> {
        let kept = self.selected.rows.as_ref();
        kept.map_or_else(|| numbers.to_vec(), |kept| kept.numbers_at(numbers))
    }

    /// Every row, for a study that is known to be small.
    pub(crate) fn all_rows(&self, jobs: usize) -> Vec<Row<'static>> {
        let mut rows = Vec::new();
        let Ok(()) = self.stream(
            jobs,
            |batch: &mut Vec<_>, row| batch.push(row.to_static()),
            |batch| {
                rows.extend(batch);
                Ok::<(), Infallible>(())
            },
        );
        rows
    }

    /// Like [`Self::stream`], with each row after its twin in another study of the same cases, if it has one.
    pub(crate) fn stream_beside<B: Default + Send, E>(
        &self,
        other: &Self,
        jobs: usize,
        encode: impl Fn(&mut B, Option<&Row<'_>>, &Row<'_>) + Sync,
        mut accept: impl FnMut(B) -> Result<(), E>,
    ) -> Result<(), E> {
        self.runs().zip(other.runs()).try_for_each(|(run, other)| {
            let (jobs, size) = run.study.share(jobs);
            let new_worker = || {
                let (run, other, encode) = (&run, &other, &encode);
                let mut evaluators = [run.study.evaluator(), other.study.evaluator()];
                move |(batch, twin): (Batch<'_>, Batch<'_>)| {
                    let (mut twins, mut encoded) = (Vec::new(), B::default());
                    twin(&mut evaluators[1], &mut |row| {
                        twins.push(other.complete(row).to_static());
                    });
                    let mut twins = twins.iter();
                    batch(&mut evaluators[0], &mut |row| {
                        encode(&mut encoded, twins.next(), run.complete(row));
                    });
                    encoded
                }
            };
            let batches = run.study.batches(size).zip(other.study.batches(size));
            stream::in_order(jobs, batches, new_worker, &mut accept)
        })
    }

    /// Whether [`Self::stream_beside`] cuts the two into batches of the same lengths.
    pub(crate) fn is_in_step_with(&self, other: &Self) -> bool {
        let lengths = |study: &Self| -> Vec<u64> {
            let variants = study.variants.iter().map(|variant| variant.rows);
            study
                .sources
                .iter()
                .map(|source| source.row_count())
                .chain(variants)
                .collect()
        };
        lengths(self) == lengths(other)
    }

    /// The row with this number, counted from 1.
    pub(crate) fn row_at(&self, number: u64) -> Option<Row<'static>> {
        self.rows_numbered(&[number], 1).pop()
    }

    /// The runs that hold the rows with these rising numbers, each with the numbers that those rows have in it.
    pub(crate) fn runs_with(&self, numbers: &[u64]) -> impl Iterator<Item = (Run<'_>, Vec<u64>)> {
        let parts: Vec<_> = split(&self.in_whole_run(numbers), self.run_lengths()).collect();
        let parts = parts.into_iter();
        parts.filter_map(|(index, numbers)| Some((self.run(index)?, numbers)))
    }

    /// Each repetition of the run, or the run itself.
    pub(crate) fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        (0..self.variants.len().max(1)).filter_map(|index| self.run(index))
    }

    fn run(&self, index: usize) -> Option<Run<'_>> {
        let Some(variant) = self.variants.get(index) else {
            let mut run = Run::whole(self);
            // A run numbers all its rows, whichever are selected.
            if self.selected.rows.is_some() {
                run.study.to_mut().selected = Selected::default();
            }
            return Some(run);
        };
        Some(Run {
            // It was prepared once to count its rows, and rules are pure, so this cannot fail.
            study: Cow::Owned(self.with_changes(&variant.changes).ok()?),
            cells: &variant.cells,
            first_cell: self.extra_cells() - variant.cells.len(),
        })
    }

    fn batches(&self, size: usize) -> impl Iterator<Item = Batch<'_>> + Send {
        (self.sources.iter()).flat_map(move |source| source.batches(&self.program.typed, size))
    }

    /// The threads to use, and the size of a batch. Many batches for each thread even out rows of very different cost.
    fn share(&self, jobs: usize) -> (usize, usize) {
        let rows = usize::try_from(self.row_count()).unwrap_or(usize::MAX);
        let jobs = jobs.min(rows).max(1);
        (jobs, (rows / jobs / 16).clamp(1, BATCH_ROWS))
    }
}

/// A study with one value of each input that is varied.
pub(crate) struct Run<'a> {
    pub study: Cow<'a, Study>,
    cells: &'a [Cell<'static>],
    first_cell: usize,
}

impl<'a> Run<'a> {
    fn whole(study: &'a Study) -> Self {
        Self {
            study: Cow::Borrowed(study),
            cells: &[],
            first_cell: 0,
        }
    }

    /// Evaluates the rows with these rising numbers, counted from 1.
    pub(crate) fn rows_at(
        &self,
        numbers: &[u64],
        evaluator: &mut RowEvaluator<'_>,
        mut take: impl FnMut(&Row<'_>),
    ) {
        let Study {
            program,
            state,
            sources,
            ..
        } = &*self.study;
        let lengths = sources.iter().map(|source| source.row_count()).collect();
        for (source, numbers) in split(numbers, lengths) {
            let indices = numbers
                .iter()
                .filter_map(|number| usize::try_from(number - 1).ok());
            let batch = sources[source].pick(&program.typed, state, &indices.collect::<Vec<_>>());
            batch(evaluator, &mut |row| take(self.complete(row)));
        }
    }

    /// Adds the cells of the varied inputs, and the note of an older edition.
    #[inline]
    pub(crate) fn complete<'r, 't>(&self, row: &'r mut Row<'t>) -> &'r Row<'t> {
        if let Some(edition) = self.study.program.edition_note()
            && !row.notes.contains(&edition)
        {
            row.append_note(&format!("calculated with {edition}"));
        }
        if !self.cells.is_empty() {
            row.extra.resize(self.first_cell, Cell::Empty);
            row.extra.extend_from_slice(self.cells);
        }
        row
    }
}

/// Divides rising row numbers among consecutive parts, and counts them from 1 within each.
fn split(numbers: &[u64], lengths: Vec<u64>) -> impl Iterator<Item = (usize, Vec<u64>)> {
    let mut before = 0;
    let parts = lengths.into_iter().map(move |length| {
        let own = &numbers[numbers.partition_point(|&number| number <= before)
            ..numbers.partition_point(|&number| number <= before + length)];
        let own: Vec<u64> = own.iter().map(|number| number - before).collect();
        before += length;
        own
    });
    parts.enumerate().filter(|(_, own)| !own.is_empty())
}
