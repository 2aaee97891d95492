//! Asks the rule book whether the values of a scenario are plausible.
//!
//! A note in a type would also run for each record that a rule builds during a search. The rule `check_plausible`
//! sees only what the user gave, after every `set` line and flag has been applied.

use rustc_hash::FxHashSet;

use crate::check::Role;
use crate::check::names::View;
use crate::check::program::{GlobalId, GlobalKind, RuleId, TypeId};
use crate::check::tree::Callee;
use crate::check::types::Type;
use crate::eval::{Kind, Machine, Value};
use crate::syntax::Diagnostic;

/// Without parameters it checks the settings. With two, it checks a record that is declared under, or inside, a name.
pub(crate) const CHECK_PLAUSIBLE: &str = "check_plausible";

/// A warning for each note of `check_plausible`.
pub(super) fn warnings(machine: &mut Machine<'_>) -> Vec<Diagnostic> {
    let typed = machine.program();
    let mut warnings = Vec::new();
    if let Some(rule) = typed.rule(CHECK_PLAUSIBLE, 0, View::BOOK) {
        machine.begin_row();
        warnings.extend(
            notes(machine, rule, &[])
                .into_iter()
                .map(Diagnostic::warning),
        );
    }
    let Some(rule) = typed.rule(CHECK_PLAUSIBLE, 2, View::BOOK) else {
        return warnings;
    };
    let has_arm: Vec<_> = (0..typed.types.len())
        .map(|ty| Type::Record(vec![TypeId(ty)]))
        .map(|ty| (typed[rule].arms.iter()).any(|&arm| typed.fits(&ty, &typed[arm].params[0].ty)))
        .collect();
    let mut seen = FxHashSet::default();
    // Networks share beams and links, and a plan's transponders often share a mistake. Each is reported once.
    let mut said = FxHashSet::default();
    for (id, global) in typed.globals.iter().enumerate() {
        if global.kind != GlobalKind::Record
            || typed.role(global.about.span.file) != Some(&Role::Scenario)
        {
            continue;
        }
        machine.begin_row();
        let Ok(declared) = machine.global(GlobalId(id)) else {
            continue;
        };
        for record in with_inner_records(machine, declared, &mut seen) {
            if has_arm[record.member()] {
                machine.begin_row();
                let name = machine.heap_mut().add_text(&global.name);
                let new = notes(machine, rule, &[record, name])
                    .into_iter()
                    .filter(|note| said.insert(note.clone()));
                warnings.extend(
                    new.map(|note| {
                        Diagnostic::warning(note).at(global.about.span, "in this record")
                    }),
                );
            }
        }
    }
    warnings
}

/// A refusal only ends the check: the rows that need the refused value report it.
fn notes(machine: &mut Machine<'_>, rule: RuleId, arguments: &[Value]) -> Vec<String> {
    let _ = machine.call(Callee::Dispatch(rule), arguments);
    machine.notes().map(str::to_owned).collect()
}

/// A declared record and the records inside it, except those that are declared themselves or are in `seen`.
fn with_inner_records(
    machine: &Machine<'_>,
    declared: Value,
    seen: &mut FxHashSet<Value>,
) -> Vec<Value> {
    let (typed, heap) = (machine.program(), machine.heap());
    let (mut records, mut waiting) = (Vec::new(), vec![declared]);
    while let Some(value) = waiting.pop() {
        let start = waiting.len();
        match value.kind() {
            Kind::List if seen.insert(value) => waiting.extend(heap.each(value)),
            Kind::Record
                if value == declared || (heap.name(value).is_none() && seen.insert(value)) =>
            {
                records.push(value);
                let fields = 0..typed[value.record_type()].fields.len();
                waiting.extend(fields.map(|field| heap.field(value, field)));
            }
            _ => {}
        }
        waiting[start..].reverse();
    }
    records
}
