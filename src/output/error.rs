//! Why results could not be written.

use std::io;
use std::path::PathBuf;

use super::display::grouped;
use crate::syntax::Diagnostic;

/// A failure to write results.
#[derive(Debug, thiserror::Error)]
pub(crate) enum OutputError {
    #[error("cannot write the results: {0}")]
    Io(#[from] io::Error),
    #[error("cannot write `{}`: {cause}", path.display())]
    File { path: PathBuf, cause: io::Error },
    #[error("`{}` is one of the inputs, so it will not be overwritten", .0.display())]
    OverInput(PathBuf),
    #[error("`{}` is a rule file, so it will not be overwritten", .0.display())]
    OverRuleFile(PathBuf),
    #[error("the study has {} rows, and a sheet holds {}", grouped(*rows), grouped(*most))]
    TooManyRows { rows: u64, most: u64 },
    #[error("cannot write the workbook: {0}")]
    Workbook(rust_xlsxwriter::XlsxError),
    #[error("cannot lay out the report: {0}")]
    Page(#[from] minijinja::Error),
}

impl OutputError {
    /// What the user can do about it.
    pub(crate) fn hint(&self) -> Option<&'static str> {
        match self {
            Self::OverInput(_) | Self::OverRuleFile(_) => Some("give `-o` another name"),
            Self::TooManyRows { .. } => Some("write CSV instead, or take larger steps"),
            Self::File { cause, .. } if cause.kind() == io::ErrorKind::NotFound => {
                Some("make its folder first")
            }
            _ => None,
        }
    }

    /// Whether the reader went away, as `head` does.
    pub(crate) fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Io(cause) | Self::File { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl From<OutputError> for Diagnostic {
    fn from(error: OutputError) -> Self {
        error
            .hint()
            .into_iter()
            .fold(Self::error(error.to_string()), Self::hint)
    }
}

impl From<rust_xlsxwriter::XlsxError> for OutputError {
    fn from(error: rust_xlsxwriter::XlsxError) -> Self {
        match error {
            rust_xlsxwriter::XlsxError::IoError(cause) => Self::Io(cause),
            other => Self::Workbook(other),
        }
    }
}
