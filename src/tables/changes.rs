//! Rows of tables that a `set` changes.

use crate::check::program::{FieldChange, GlobalId, TypedProgram};
use crate::eval::{Machine, State};
use crate::syntax::Diagnostic;

/// The errors of changed rows, given the `records` that passed the filters. They stop the run, unlike the error of a
/// row as the table has it.
pub(super) fn errors(
    changes: &[FieldChange],
    records: &[GlobalId],
    program: &TypedProgram,
) -> Vec<Diagnostic> {
    if changes.is_empty() {
        return Vec::new();
    }
    let state = State::new(program, &program.overrides);
    let (mut machine, mut errors) = (Machine::new(program, &state), Vec::new());
    for change in changes {
        machine.begin_row();
        match change.global.filter(|record| records.contains(record)) {
            Some(record) => errors.extend(
                machine
                    .global(record)
                    .err()
                    .iter()
                    .flat_map(|failure| failure.diagnostics(program)),
            ),
            None => errors.push(
                Diagnostic::error(format!(
                    "the filter of the import leaves out `{}`",
                    change.record
                ))
                .at(change.value, "this value would have no effect")
                .hint("a filter tests the table as it is, so change the filter too"),
            ),
        }
    }
    errors
}
