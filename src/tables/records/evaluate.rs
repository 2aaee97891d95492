//! Evaluates every record of the tables once, to report its errors with their sheet, row and column.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::program::{GlobalId, TypedProgram};
use crate::check::tree::Op;
use crate::eval::{Failure, Machine, State};
use crate::syntax::{Diagnostic, Span};
use crate::tables::cell::literal;
use crate::tables::sheet::ScannedSheet;

/// Up to this many errors with one cause are shown singly. Of more, the first is shown and the others are counted.
const MAX_UNGROUPED: usize = 3;

/// The error of one row.
struct LocatedError<'a> {
    sheet: &'a ScannedSheet,
    row: u64,
    span: Span,
    message: String,
}

/// What errors have in common if one change fixes them all.
#[derive(PartialEq, Eq, Hash)]
enum ErrorCause {
    /// The requirement that failed.
    Rule(Span),
    /// The message without the texts that it quotes.
    Cell(String),
}

/// Returns the errors. A record that has one is changed to fail with that message wherever it is used.
pub(crate) fn evaluate_rows(
    sheets: &[Arc<ScannedSheet>],
    records: &[GlobalId],
    program: &mut TypedProgram,
) -> Vec<Diagnostic> {
    if records.is_empty() {
        return Vec::new();
    }
    let state = State::new(program, &program.overrides);
    let mut machine = Machine::new(program, &state);
    let locate = |span: &Span| {
        sheets
            .iter()
            .find_map(|sheet| Some((&**sheet, *span, sheet.locate(*span)?)))
    };
    let (mut refusals, mut seen) = (Vec::new(), FxHashSet::default());
    let (mut groups, mut group_of) = (Vec::<Vec<LocatedError<'_>>>::new(), FxHashMap::default());
    for &record in records {
        machine.begin_row();
        let Err(first) = machine.global(record) else {
            continue;
        };
        for (index, failure) in std::iter::once(&*first).chain(&first.others).enumerate() {
            // The checker has reported that error, or the scenario's own record will.
            if failure.diagnostics(program).is_empty() {
                continue;
            }
            let mut spans = failure
                .blamed
                .iter()
                .chain(&failure.trace)
                .chain([&program[record].about.span]);
            let Some((sheet, span, (row, column))) = spans.find_map(locate) else {
                continue;
            };
            let message = format!("{}: {}", sheet.location(row, column), failure.message);
            refusals.extend((index == 0).then(|| (record, message.clone())));
            if seen.insert(message.clone()) {
                let cause = (
                    sheet.listing.file,
                    column,
                    cause_of(failure, |span| locate(span).is_some()),
                );
                let group = *group_of.entry(cause).or_insert(groups.len());
                groups.resize_with(groups.len().max(group + 1), Vec::new);
                groups[group].push(LocatedError {
                    sheet,
                    row,
                    span,
                    message,
                });
            }
        }
    }
    for (record, message) in refusals {
        let node = &mut program[record].body.node;
        node.op = Op::Refuse(Box::new(literal(message, node.span)));
    }
    groups.iter().flat_map(|group| report(group)).collect()
}

fn cause_of(failure: &Failure, is_in_sheet: impl Fn(&Span) -> bool) -> ErrorCause {
    match failure.trace.first() {
        Some(span) if !is_in_sheet(span) => ErrorCause::Rule(*span),
        _ => ErrorCause::Cell(
            failure
                .message
                .split('`')
                .step_by(2)
                .take(2)
                .collect::<String>()
                .split(';')
                .take(1)
                .collect(),
        ),
    }
}

fn report(group: &[LocatedError<'_>]) -> Vec<Diagnostic> {
    let single =
        |error: &LocatedError<'_>| Diagnostic::error(&error.message).at(error.span, "check this");
    if group.len() <= MAX_UNGROUPED {
        return group.iter().map(single).collect();
    }
    let others: Vec<_> = group[1..].iter().map(|error| error.row).collect();
    let hint = group[0]
        .sheet
        .also_in(&others, others.len())
        .map(|others| format!("the same kind of error is {others}"));
    vec![hint.into_iter().fold(single(&group[0]), Diagnostic::hint)]
}
