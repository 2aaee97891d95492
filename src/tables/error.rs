//! What can be wrong with one cell or one row.

use thiserror::Error;

use super::number::NumberError;
use crate::syntax::advise;

/// Only this many names are searched for a similar one, because a million rows may each need the search.
const MAX_NAMES_SEARCHED: usize = 500;

/// Why a cell gives no value.
#[derive(Debug, Error)]
pub(crate) enum CellError {
    #[error(transparent)]
    Number(#[from] NumberError),
    #[error("{0}")]
    Unreadable(String),
    #[error("`{text}` has no unit; write one such as `{example}` in the heading or in the cell")]
    NoUnit { text: String, example: String },
    #[error("{message}; {hint}")]
    UnknownUnit { message: String, hint: String },
    #[error("`{text}` is not {wanted}")]
    WrongType { text: String, wanted: String },
    #[error(
        "the number format shows `{0}`, which is not a unit of this field; remove it from the format"
    )]
    FormatLabel(String),
    #[error("unknown {what} `{text}`{advice}")]
    Unknown {
        what: String,
        text: String,
        advice: String,
    },
    #[error("the range `{text}` gives no values: {reason}")]
    Range { text: String, reason: String },
}

impl CellError {
    pub(crate) fn unknown<'a>(
        what: &str,
        text: &str,
        known: impl Iterator<Item = &'a str>,
    ) -> Self {
        let advice = advise(text, known.take(MAX_NAMES_SEARCHED))
            .map(|advice| format!("; {advice}"))
            .unwrap_or_default();
        Self::Unknown {
            what: what.replace('_', " "),
            text: text.to_owned(),
            advice,
        }
    }
}

/// Why a row gives no record.
#[derive(Debug, Error)]
pub(crate) enum RowProblem {
    #[error(transparent)]
    Cell(#[from] CellError),
    #[error("the cell is empty, but `{0}` has no default")]
    Empty(String),
    #[error("a `{ty}` needs `{field}`, but the table has no column for it")]
    NoColumn { ty: String, field: String },
    #[error("a database can give `{0}` only a number, a text, a `Bool` or a choice")]
    NotPlain(String),
    #[error("a `{0}` has no such field; leave the cell empty")]
    NotOfType(String),
    #[error("the row has more cells than the header; put a number with a comma in quotes")]
    TooWide,
    #[error("the row needs a {0}")]
    Missing(&'static str),
    #[error(
        "a minus sign under this heading could mean {0} or {1}; end the heading, or its mapping, with `(+{1}/-{0})` if it means {0}, or with `(+{0}/-{1})` if it means {1}"
    )]
    MinusUnderHemisphere(&'static str, &'static str),
    #[error(
        "`O` is west in French and east in German; write `E` or `W`, or end the heading of the degrees, or its mapping, with `(°W)` if it is west"
    )]
    EastOrWest,
    #[error("the cell is empty, but the import needs `{0}`")]
    NeededByImport(String),
    #[error("`{0}` is declared in a file, so rows cannot be added to it; list them there")]
    OwnerInFile(String),
    #[error("no row above has `{0}` in this column, or several have")]
    NothingToContinue(String),
    #[error("a row above already continues `{0}`")]
    ContinuedTwice(String),
    #[error(
        "the lengths of its lists and ranges multiply to more than 1 billion rows, which is the limit"
    )]
    TooManyRows,
    #[error("several rows are named `{0}`, so the name does not say which is meant")]
    AmbiguousName(String),
    #[error(
        "a row above puts `{0}` under another owner; if they are two, give them different names"
    )]
    OtherOwner(String),
    #[error("`{0}` has no list for this row to join")]
    OwnerWithoutList(String),
}

/// A problem, with its column if it has one.
pub(crate) struct RowError {
    pub column: Option<usize>,
    pub problem: RowProblem,
}

impl RowProblem {
    pub(crate) fn at(self, column: impl Into<Option<usize>>) -> RowError {
        RowError {
            column: column.into(),
            problem: self,
        }
    }
}
