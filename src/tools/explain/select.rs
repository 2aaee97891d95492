//! Finds the row to explain: by its number, by its case, or as the worst of the run.

use std::collections::BTreeSet;
use std::convert::Infallible;

use super::derivation::{Derivation, derive};
use crate::output::display::count;
use crate::study::{Row, Study};
use crate::syntax::{Diagnostic, suggest};

/// The most names of cases that are kept for a suggestion, and listed without one.
const MAX_NAMES: usize = 2000;
const MAX_LISTED: usize = 8;

/// What one batch of rows holds of the requested case.
#[derive(Default)]
struct SearchBatch {
    rows: u64,
    /// The number and the severity of each of its rows.
    found: Vec<(u64, f64)>,
    other_names: BTreeSet<String>,
}

/// The derivation of a `row`, counted from 1 within its `case` if one is named. Without a row, that of the worst.
pub(crate) fn select_derivation(
    study: &Study,
    case: Option<&str>,
    row: Option<u64>,
    jobs: usize,
    progress: &dyn Fn(u64),
) -> Result<Derivation, Diagnostic> {
    let number = match (case, row) {
        (None, Some(number)) => number,
        _ => search(study, case, row, jobs, progress)?,
    };
    derive(study, number).ok_or_else(|| no_row(number, "the run", study.row_count()))
}

/// The number of that row in the whole run.
fn search(
    study: &Study,
    case: Option<&str>,
    row: Option<u64>,
    jobs: usize,
    progress: &dyn Fn(u64),
) -> Result<u64, Diagnostic> {
    let look = |batch: &mut SearchBatch, row: &Row<'_>| {
        batch.rows += 1;
        if case.is_none_or(|case| case == row.case) {
            batch.found.push((batch.rows, row.severity()));
        } else if !batch.other_names.contains(&*row.case) {
            batch.other_names.insert(row.case.to_string());
        }
    };
    let (mut rows, mut matches, mut names) = (0, 0, BTreeSet::new());
    let mut chosen: Option<(u64, f64)> = None;
    let Ok(()) = study.stream(jobs, look, |batch| {
        for (number, severity) in batch.found {
            matches += 1;
            if row.map_or(chosen.is_none_or(|worst| severity < worst.1), |wanted| {
                wanted == matches
            }) {
                chosen = Some((rows + number, severity));
            }
        }
        names.extend(
            batch
                .other_names
                .into_iter()
                .take(MAX_NAMES.saturating_sub(names.len())),
        );
        rows += batch.rows;
        progress(rows);
        Ok::<(), Infallible>(())
    });
    let case = case.unwrap_or_default();
    chosen.map(|(number, _)| number).ok_or_else(|| match row {
        Some(number) if matches > 0 => no_row(number, &format!("the case \"{case}\""), matches),
        _ if rows == 0 => no_row(1, "the run", 0),
        _ => no_case(case, &names),
    })
}

fn no_row(number: u64, whole: &str, rows: u64) -> Diagnostic {
    Diagnostic::error(format!(
        "there is no row {number}: {whole} has {}",
        count(rows, "row")
    ))
    .hint("with --case, --row counts the rows of that case; without it, those of the whole run")
}

fn no_case(name: &str, known: &BTreeSet<String>) -> Diagnostic {
    let hint = suggest(name, known.iter().map(String::as_str)).map_or_else(
        || {
            let listed: Vec<_> = known
                .iter()
                .take(MAX_LISTED)
                .map(|name| format!("\"{name}\""))
                .collect();
            format!("the cases include {}", listed.join(", "))
        },
        |similar| format!("did you mean \"{similar}\"?"),
    );
    Diagnostic::error(format!("there is no case \"{name}\"")).hint(hint)
}
