//! How a report judges and colours a row.

use crate::study::{Row, Status};

/// Whether a row was calculated, and does not meet its limit.
pub(crate) fn is_failure(status: Status) -> bool {
    matches!(status, Status::Fail | Status::NoiseLimited)
}

/// The CSS class that colours a row, by its margin in dB.
pub(crate) fn shade(row: &Row<'_>) -> &'static str {
    match (row.status, row.margin_db) {
        (Status::Error | Status::NoiseLimited, _) | (_, Some(..-10.0)) => "short-3",
        (_, Some(..-3.0)) => "short-2",
        (Status::Fail, _) => "short-1",
        (_, Some(..3.0)) => "spare-1",
        (_, Some(..10.0)) => "spare-2",
        (_, Some(_)) => "spare-3",
        (_, None) => "clear",
    }
}
