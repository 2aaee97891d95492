//! How a command ends.

use std::io;

use super::console;
use crate::output::OutputError;
use crate::study::Study;
use crate::syntax::{Diagnostic, Diagnostics};

/// What the exit code says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// Done, whatever the margins.
    Done = 0,
    /// A test failed, something differs, or a limit is not met.
    CheckFailed = 1,
    BadInput = 2,
    /// The output was closed before a requested check finished; shells give this code to a broken pipe.
    Unfinished = 141,
}

impl Exit {
    /// This code, unless a table of the study has an invalid record, which is bad input even if no row uses it,
    /// or a filter hides a row that could not be calculated.
    pub(super) fn unless_invalid(self, study: &Study) -> Self {
        if study.has_invalid_records() || study.hidden_errors().is_some() {
            Self::BadInput
        } else {
            self
        }
    }
}

/// Why a command stopped early.
#[derive(Debug)]
pub(super) enum Failure {
    Error(Diagnostics),
    /// The reader of standard output went away.
    ClosedPipe,
}

impl Failure {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Diagnostic::error(message.into()).into()
    }

    /// Tells the user, and gives the exit code.
    pub(super) fn report(self) -> Exit {
        match self {
            Self::Error(diagnostics) => {
                console::report(&diagnostics);
                Exit::BadInput
            }
            Self::ClosedPipe => Exit::Done,
        }
    }
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Self {
        Self::Error(diagnostics)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Error(diagnostic.into())
    }
}

impl From<OutputError> for Failure {
    fn from(error: OutputError) -> Self {
        if error.is_closed_pipe() {
            return Self::ClosedPipe;
        }
        Diagnostic::from(error).into()
    }
}

/// For a failure to write results; a failure to read needs the name of its file.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        OutputError::from(error).into()
    }
}
