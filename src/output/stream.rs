//! Runs a study for an output, keeping the tally and reporting progress.

use super::{OutputError, Tally};
use crate::study::{Row, Study};

/// The rows of a study, on their way to an output.
pub(crate) struct RowStream<'a> {
    study: &'a Study,
    jobs: usize,
    progress: &'a dyn Fn(u64),
    tally: Tally,
}

/// A row kept beyond its batch, with its number in the run, counted from 1.
#[derive(Clone, Debug)]
pub(crate) struct NumberedRow {
    pub(crate) number: u64,
    pub(crate) row: Row<'static>,
}

impl<'a> RowStream<'a> {
    /// `progress` is told how many rows are done.
    pub(crate) fn new(study: &'a Study, jobs: usize, progress: &'a dyn Fn(u64)) -> Self {
        Self {
            study,
            jobs,
            progress,
            tally: Tally::new(study.has_margin()),
        }
    }

    pub(crate) fn study(&self) -> &'a Study {
        self.study
    }

    /// What has been seen so far.
    pub(crate) fn tally(&self) -> &Tally {
        &self.tally
    }

    /// What the rule files say about the run, once its rows have been seen.
    pub(crate) fn summary_notes(&self) -> &'a [String] {
        self.study.summary_notes(self.tally.all_pass())
    }

    /// Encodes batches of rows on the worker threads, and accepts them in order.
    pub(crate) fn run<B: Default + Send, E>(
        &mut self,
        encode: impl Fn(&mut B, &Row<'_>) + Sync,
        mut accept: impl FnMut(B) -> Result<(), E>,
    ) -> Result<(), E> {
        let study = self.study;
        study.stream(
            self.jobs,
            |(tally, batch): &mut (Tally, B), row: &Row<'_>| {
                tally.add(row, study.columns());
                encode(batch, row);
            },
            |(tally, batch): (Tally, B)| {
                self.tally.append(tally);
                (self.progress)(self.tally.rows());
                accept(batch)
            },
        )
    }

    /// Hands over, in order, a copy of each row that is `wanted`.
    ///
    /// The test runs ahead of `accept` on the worker threads.
    pub(crate) fn select(
        &mut self,
        wanted: impl Fn(&Row<'_>) -> bool + Sync,
        mut accept: impl FnMut(NumberedRow) -> Result<(), OutputError>,
    ) -> Result<(), OutputError> {
        let mut earlier_rows = 0;
        self.run(
            |batch: &mut Selection, row| {
                batch.rows += 1;
                if wanted(row) {
                    batch.kept.push(NumberedRow {
                        number: batch.rows,
                        row: row.to_static(),
                    });
                }
            },
            |batch| {
                for mut kept in batch.kept {
                    kept.number += earlier_rows;
                    accept(kept)?;
                }
                earlier_rows += batch.rows;
                Ok(())
            },
        )
    }

    /// Hands over a copy of every row, in order.
    pub(crate) fn each(
        &mut self,
        accept: impl FnMut(NumberedRow) -> Result<(), OutputError>,
    ) -> Result<(), OutputError> {
        self.select(|_| true, accept)
    }
}

#[derive(Default)]
struct Selection {
    rows: u64,
    kept: Vec<NumberedRow>,
}
