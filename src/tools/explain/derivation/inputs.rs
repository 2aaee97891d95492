//! What a derivation starts from: records with their defaults, and settings.

use super::recorder::Recorder;
use super::{InputRecord, NamedValue, Step, StepKind, wording};
use crate::check::Role;
use crate::check::program::{Global, GlobalId, GlobalKind};
use crate::check::tree::{Body, Op};
use crate::eval::{Machine, Value};
use crate::study::Study;

/// Those of the records that the study holds, each once. What their defaults read is added to `reads`.
pub(super) fn records(
    study: &Study,
    records: &[Value],
    reads: &mut Vec<GlobalId>,
) -> Vec<InputRecord> {
    let (typed, heap) = (&study.program.typed, study.state.heap());
    let mut machine = Machine::new(typed, &study.state);
    let mut inputs = Vec::new();
    for (index, &record) in records.iter().enumerate() {
        if records[..index].contains(&record) || !heap.is_kept(record) {
            continue;
        }
        let is_declaration = |&id: &GlobalId| {
            heap.name(record) == Some(&typed[id].name)
                && machine.global(id).is_ok_and(|value| value == record)
        };
        let id = (0..typed.globals.len()).map(GlobalId).find(is_declaration);
        let declaration = id.map(|id| &typed[id]);
        let body = id.map(|id| study.state.override_of(id).unwrap_or(&typed[id].body));
        let count = typed[record.record_type()].fields.len();
        // A record that only holds others says nothing by itself.
        if declaration.is_some()
            || (0..count).all(|field| !records.contains(&heap.field(record, field)))
        {
            let written = written_fields(&mut machine, record, body);
            inputs.push(input(study, record, &written, declaration, reads));
        }
    }
    inputs
}

/// The fields of a record, with `none` for those that take their default.
fn written_fields(
    machine: &mut Machine<'_>,
    record: Value,
    declaration: Option<&Body>,
) -> Vec<Value> {
    let ty = &machine.program()[record.record_type()];
    let all: Vec<_> = (0..ty.fields.len())
        .map(|index| machine.heap().field(record, index))
        .collect();
    let mut fields = all.clone();
    for index in (0..fields.len()).filter(|&index| ty.fields[index].default.is_some()) {
        fields[index] = Value::NONE;
        let is_default = match declaration.map(|body| &body.node.op) {
            Some(Op::Record(_, written)) => !written
                .iter()
                .any(|(field, node)| *field == index && !matches!(node.op, Op::None)),
            // Without a declaration to read, a default is whatever comes out the same when it is left out.
            _ => machine
                .make_record(record.record_type(), &fields)
                .is_ok_and(|made| machine.heap().field(made, index) == all[index]),
        };
        if !is_default {
            fields[index] = all[index];
        }
    }
    fields
}

/// Makes the record again, to see its defaults calculated.
fn input(
    study: &Study,
    record: Value,
    written: &[Value],
    declaration: Option<&Global>,
    reads: &mut Vec<GlobalId>,
) -> InputRecord {
    let (program, heap) = (&study.program, study.state.heap());
    let ty = &program.typed[record.record_type()];
    let mut recorder = Recorder::new(program, None);
    recorder.reads = std::mem::take(reads);
    // It was made from these values once, so it cannot fail.
    let _ = Machine::watched(&program.typed, &study.state, &mut recorder)
        .make_record(record.record_type(), written);
    *reads = std::mem::take(&mut recorder.reads);
    let name_field = ty.name_field().map(|index| ty.fields[index].name.as_str());
    let given = ty
        .fields
        .iter()
        .zip(written)
        .filter(|(field, value)| value.is_given() && Some(field.name.as_str()) != name_field);
    let given = given.map(|(field, &value)| NamedValue {
        name: field.name.clone(),
        arm_for: None,
        formula: None,
        value: wording::show(
            program,
            heap,
            value,
            &field.ty,
            program.typed.own_unit(field),
        )
        .unwrap_or_default(),
    });
    let mut defaults = recorder.finish();
    defaults.retain(|step| Some(step.name.as_str()) != name_field);
    InputRecord {
        name: heap.name(record).unwrap_or(&ty.name).to_owned(),
        type_name: ty.name.clone(),
        place: declaration.map(|global| program.sources.location(global.about.span)),
        given: given.collect(),
        defaults,
    }
}

/// The settings and the constants among these, with their origins. Those of the standard library are left out.
pub(super) fn settings(study: &Study, reads: &[GlobalId]) -> Vec<Step> {
    let (program, typed) = (&study.program, &study.program.typed);
    let mut machine = Machine::new(typed, &study.state);
    let steps = reads.iter().filter_map(|&id| {
        let (global, line) = (&typed[id], study.state.override_of(id));
        let span = line.map_or(global.about.span, |body| body.node.span);
        let kind = match global.kind {
            _ if typed.role(span.file) == Some(&Role::Standard) => return None,
            GlobalKind::Setting => StepKind::Setting,
            GlobalKind::Constant if global.ty != crate::check::types::Type::Text => {
                StepKind::Constant
            }
            GlobalKind::Constant | GlobalKind::Record => return None,
        };
        let value = machine.global(id).ok()?;
        let cites = global
            .source
            .map(|source| typed[source].clone())
            .or_else(|| global.about.cites.clone());
        let is_flag = typed.role(span.file) == Some(&Role::Flag);
        Some(Step {
            kind,
            name: global.name.clone(),
            value: wording::show(
                program,
                machine.heap(),
                value,
                &global.ty,
                program.typed.unit_at(global.about.span, &global.ty),
            ),
            cites: if line.is_some() { None } else { cites },
            place: if is_flag {
                program.sources.name(span.file).to_owned()
            } else {
                program.sources.location(span)
            },
            ..Step::default()
        })
    });
    steps.collect()
}
