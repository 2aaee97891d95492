//! A specialized tree and the plain one must agree in every value, source, note and error.

mod invented;
mod limits;
mod report;

use super::Specializations;
use crate::check::names::View;
use crate::check::tree::Callee;
use crate::check::{Options, Role};
use crate::eval::{Machine, Printer, State, Value};
use crate::load::{ParsedProgram, Program, built_in};

/// The standard library and one rule file, which must be valid.
fn program(rules: &str) -> (Program, State) {
    let mut parsed = ParsedProgram::default();
    for (name, text) in built_in::STANDARD {
        parsed.add(name, text, Role::Standard);
    }
    parsed.add("rules.rtc", rules, Role::Book);
    let mut program = parsed.check(Options::default());
    let state = program.evaluate_globals();
    if let Err(errors) = program.verdict() {
        panic!("{errors}");
    }
    (program, state)
}

/// A machine that never specializes, and one that always does.
fn machines<'a>(program: &'a Program, state: &'a State) -> [Machine<'a>; 2] {
    [None, Some(Box::new(Specializations::eager()))].map(|specializations| {
        let mut machine = Machine::new(&program.typed, state);
        machine.specializations = specializations;
        machine
    })
}

/// All that a call comes to: its exact value, sources and notes, or its whole error.
fn outcome_of(
    machine: &mut Machine<'_>,
    rule: &str,
    arguments: &[Value],
) -> Result<String, String> {
    let typed = machine.program();
    let rule = typed.rule(rule, arguments.len(), View::BOOK).unwrap();
    machine.begin_row();
    let value = machine
        .call(Callee::Dispatch(rule), arguments)
        .map_err(|failure| format!("{failure:?}"))?;
    let shown = Printer::new(typed, machine.heap()).digits(17).show(
        value,
        &typed[typed[rule].arms[0]].returns,
        None,
    );
    let (sources, notes): (Vec<_>, Vec<_>) =
        (machine.sources().collect(), machine.notes().collect());
    Ok(format!(
        "{shown} {:?} {sources:?} {notes:?}",
        value.to_number()
    ))
}
