//! What all long operations share: threads, cancellation, and the warnings beside a result.

use std::num::NonZeroUsize;

use crate::load::Cancellation;
use crate::output::Tally;
use crate::study::{Study, stream};
use crate::syntax::{Diagnostic, Diagnostics};

/// How a run uses the machine. It never changes the results.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The number of threads; by default, one for each core.
    pub jobs: Option<NonZeroUsize>,
    pub(super) cancellation: Cancellation,
}

/// The result of a run, with what the user must be told about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// The result.
    pub value: T,
    /// The warnings about the inputs, and the causes of any rows with the status `error`.
    pub warnings: Diagnostics,
}

impl RunOptions {
    /// Stops every run that has these options or a clone of them. Each returns an error after its current rows.
    pub fn cancel(&self) {
        self.cancellation.cancel();
    }

    pub(super) fn threads(&self) -> usize {
        stream::thread_count(self.jobs)
    }

    /// A copy of the study whose rows end early after [`Self::cancel`].
    pub(super) fn cancellable(&self, study: &Study) -> Study {
        study.clone().cancelled_by(self.cancellation.clone())
    }

    /// Discards the result of a cancelled run, which is incomplete.
    pub(super) fn finish<T>(&self, result: Result<T, Diagnostics>) -> Result<T, Diagnostics> {
        if self.cancellation.is_cancelled() {
            Err(Diagnostic::error("the run was cancelled").into())
        } else {
            result
        }
    }
}

impl<T> Outcome<T> {
    pub(super) fn new(
        value: T,
        study: &Study,
        of_rows: impl IntoIterator<Item = Diagnostic>,
    ) -> Self {
        let warnings = study.warnings().iter().cloned().chain(of_rows);
        Self {
            value,
            warnings: study.program.report(warnings.collect()),
        }
    }

    /// The same warnings, with another value.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Outcome<U> {
        Outcome {
            value: convert(self.value),
            warnings: self.warnings,
        }
    }
}

/// The errors of a run's rows. A run without rows is named too, since no failure then looks like a pass.
pub(super) fn row_diagnostics(study: &Study, tally: &Tally) -> Vec<Diagnostic> {
    let is_empty = tally.rows() == 0;
    let empty = is_empty.then(|| Diagnostic::warning(format!("`{}` has no rows", study.name())));
    tally
        .errors()
        .into_iter()
        .chain(study.hidden_errors().cloned())
        .chain(empty)
        .collect()
}
