//! Inlay hints: the worst margin of each case, at the end of its first line.

use std::time::{Duration, Instant};

use lsp_types::{InlayHint, InlayHintLabel, Range};

use super::analysis::DocumentAnalysis;
use crate::output::display::{count, decibels, grouped};
use crate::study::cases::CaseList;
use crate::study::{Row, Status};
use crate::syntax::printable;

/// The time that the large cases of one request share.
const TIME_BUDGET: Duration = Duration::from_millis(600);

/// The time after which a request evaluates nothing more.
const TIME_LIMIT: Duration = Duration::from_secs(6);

/// A case of at most this many rows is worth a longer wait, since its hint can then be complete.
const SMALL_CASE_ROWS: u64 = 100;

/// The hints for the cases on the lines of `visible`. The other cases are not evaluated.
pub(super) fn margins(analysis: &DocumentAnalysis, visible: Range) -> Vec<InlayHint> {
    let Some(study) = analysis.study() else {
        return Vec::new();
    };
    let grids: Vec<_> = study
        .cases
        .iter()
        .filter_map(|source| match &source.list {
            CaseList::Grid(grid) if grid.span.file == analysis.file => {
                Some((source, grid, analysis.range(grid.span).end))
            }
            _ => None,
        })
        .filter(|(.., at)| (visible.start.line..=visible.end.line).contains(&at.line))
        .collect();
    let share = TIME_BUDGET / u32::try_from(grids.len().max(1)).unwrap_or(u32::MAX);
    let (mut evaluator, start) = (study.evaluator(), Instant::now());
    let in_time = grids
        .into_iter()
        .take_while(|_| start.elapsed() < TIME_LIMIT);
    let hints = in_time.filter_map(|(source, grid, mut position)| {
        let (began, rows) = (Instant::now(), grid.row_count());
        let allowed = if rows <= SMALL_CASE_ROWS {
            TIME_LIMIT
        } else {
            share
        };
        let (mut worst, mut seen) = (None::<Row<'static>>, 0);
        while (seen as u64) < rows && (seen == 0 || began.elapsed() < allowed) {
            let typed = &study.program.typed;
            source
                .pick_cases(typed, &[seen])
                .each(typed, study.state.heap(), |case| {
                    let row = evaluator.case(case);
                    if worst
                        .as_ref()
                        .is_none_or(|worst| row.severity() < worst.severity())
                    {
                        worst = Some(row.to_static());
                    }
                });
            seen += 1;
        }
        let rest_of_line = analysis.text()[grid.span.end..]
            .split(['\r', '\n'])
            .next()?;
        position.character += u32::try_from(rest_of_line.encode_utf16().count()).ok()?;
        Some(InlayHint {
            position,
            label: InlayHintLabel::String(label(&worst?, seen as u64, rows)),
            padding_left: Some(true),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_right: None,
            data: None,
        })
    });
    hints.collect()
}

fn label(worst: &Row<'_>, seen: u64, rows: u64) -> String {
    let verdict = match (worst.status, worst.margin_db) {
        (Status::Error, _) => format!("error: {}", printable(&worst.notes)),
        (status, Some(margin)) => format!("margin {} dB, {}", decibels(margin), status.name()),
        (status, None) => status.name().replace('_', " "),
    };
    match rows {
        1 => verdict,
        _ if seen == rows => format!("{verdict} (worst of {})", count(rows, "row")),
        _ => format!(
            "{verdict} (worst of the first {} of {})",
            grouped(seen),
            count(rows, "row")
        ),
    }
}
