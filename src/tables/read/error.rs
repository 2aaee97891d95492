//! Why a file cannot be read as rows of cells.

use std::io;

use thiserror::Error;

/// An error of a whole file, as opposed to one of its cells.
#[derive(Debug, Error)]
pub(crate) enum ReadError {
    #[error("{0}")]
    Io(io::Error),
    #[error("it is not an ordinary file")]
    NotAFile,
    #[error("the workbook is password-protected")]
    Encrypted,
    #[error("the workbook is in a format from before Excel 97")]
    OldWorkbook,
    #[error("it is not a workbook, or it is damaged ({0})")]
    Damaged(String),
    #[error("it unpacks to more than the limit of {0} MiB")]
    Unpacked(u64),
    #[error("it has more than the limit of {0} million cells for this format")]
    TooManyCells(usize),
    #[error("line {0} has a byte that is not UTF-8, although the rest of the text is")]
    MixedEncodings(u64),
    #[error("it holds bytes that are not {0} text")]
    Malformed(&'static str),
    #[error("a quote that opens in line {0} is never closed")]
    OpenQuote(u64),
    #[error("line {0} has text after a closing quote")]
    TextAfterQuote(u64),
    #[error("a quote that opens in line {0} takes the rows up to line {1} into one cell")]
    SwallowedRows(u64, u64),
    #[error("it is {0}, and that format is not read")]
    OtherFormat(&'static str),
    #[error("its repeated or merged cells expand to more than the limit of {0} MiB")]
    Expanded(usize),
    #[error("row {0} is longer than the limit of 1 MiB")]
    LongRow(u64),
}

impl ReadError {
    /// How to fix the file.
    pub(crate) fn hint(&self) -> Option<&'static str> {
        match self {
            Self::Io(_) | Self::LongRow(_) => None,
            Self::NotAFile => Some("a table is read twice, so save it as a file first"),
            Self::Encrypted | Self::OldWorkbook => Some("save it as .xlsx, without a password"),
            Self::Damaged(_) => Some("open it in a spreadsheet program and save it as .xlsx"),
            Self::Unpacked(_) | Self::TooManyCells(_) | Self::Expanded(_) => {
                Some("save its tables as CSV, which may have any size")
            }
            Self::MixedEncodings(_) | Self::Malformed(_) => Some("save it as CSV in UTF-8"),
            Self::OpenQuote(_) | Self::TextAfterQuote(_) => Some(
                "put the whole cell in quotes, and write a quote inside it twice, as in \"Dish 96\"\"\"",
            ),
            Self::SwallowedRows(..) => Some(
                "close the quote in its own line; if the cell is meant to have several lines, join them",
            ),
            Self::OtherFormat(_) => Some("save or extract its table as CSV or .xlsx"),
        }
    }

    pub(super) fn damaged(cause: impl std::fmt::Display) -> Self {
        Self::Damaged(cause.to_string())
    }
}

/// Recovers an error that was passed through a reader.
impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<csv::Error> for ReadError {
    fn from(error: csv::Error) -> Self {
        match error.into_kind() {
            csv::ErrorKind::Io(error) => error.into(),
            _ => Self::Malformed("UTF-8"),
        }
    }
}
