//! The inputs that a what-if run can change without checking the program again: settings, and fields of records.

use super::names::View;
use super::program::{GlobalId, GlobalKind, Override, TypedProgram};
use super::tree::{Body, Op};
use super::types::Type;
use crate::syntax::{Diagnostic, InputName, suggest};

/// A setting, or one field of a declared record.
#[derive(Clone, Debug)]
pub struct Changeable {
    pub global: GlobalId,
    pub field: Option<usize>,
    pub ty: Type,
}

impl Changeable {
    /// The override that gives it a value. The `earlier` overrides of the same record are kept.
    pub fn set_to(&self, program: &TypedProgram, earlier: &[Override], value: Body) -> Override {
        let Some(field) = self.field else {
            return Override {
                setting: self.global,
                body: value,
            };
        };
        let latest = earlier.iter().rfind(|other| other.setting == self.global);
        let mut body = latest
            .map_or(&program[self.global].body, |other| &other.body)
            .clone();
        body.set_field(field, value);
        Override {
            setting: self.global,
            body,
        }
    }
}

impl Body {
    /// Gives a field of a record another value. A record that has an error stays as it is.
    pub(in crate::check) fn set_field(&mut self, field: usize, value: Body) {
        if let Op::Record(_, fields) = &mut self.node.op {
            put(fields, field, value.node);
            self.changed_fields.push(field);
            self.slots = self.slots.max(value.slots);
            self.steps += value.steps;
        }
    }
}

/// Replaces the value of a field, or adds it.
pub(in crate::check) fn put<T>(fields: &mut Vec<(usize, T)>, field: usize, value: T) {
    match fields.iter_mut().find(|given| given.0 == field) {
        Some(given) => given.1 = value,
        None => fields.push((field, value)),
    }
}

impl TypedProgram {
    /// What `NAME` or `RECORD.FIELD` means on the command line.
    pub fn changeable(&self, name: &str) -> Result<Changeable, Diagnostic> {
        let named = |name: &str, kind| -> Vec<_> {
            let globals = self.global_names.visible(name, View::SCENARIO);
            globals
                .filter(|&global| self[global].kind == kind)
                .collect()
        };
        let unknown_global = |what: &str, name: &str, kind| {
            let all = self.global_names.all(View::SCENARIO).into_iter();
            unknown(what, name, all.filter(|name| !named(name, kind).is_empty()))
        };
        let input = InputName::parse(name);
        let (Some(record), field) = (input.record.as_deref(), input.name.as_str()) else {
            let global = named(&input.name, GlobalKind::Setting).first().copied();
            let global = global
                .ok_or_else(|| unknown_global("setting", &input.name, GlobalKind::Setting))?;
            return Ok(Changeable {
                global,
                field: None,
                ty: self[global].ty.clone(),
            });
        };
        let records = named(record, GlobalKind::Record).into_iter();
        let records: Vec<_> = records
            .filter_map(|global| match self[global].body.node.op {
                Op::Record(ty, _) => Some((global, &self[ty])),
                _ => None,
            })
            .collect();
        let mut fitting = records.iter().filter_map(|&(global, ty)| {
            let index = ty.field(field)?;
            Some(Changeable {
                global,
                field: Some(index),
                ty: ty.fields[index].ty.clone(),
            })
        });
        match (fitting.next(), fitting.next(), records.first()) {
            (Some(found), None, _) => Ok(found),
            (Some(_), Some(_), _) => Err(ambiguous_record(record, field)),
            (None, _, Some((_, ty))) => {
                let fields = ty.fields.iter().map(|field| field.name.as_str());
                Err(unknown(&format!("`{}` field", ty.name), field, fields))
            }
            _ if self.sweeps.iter().any(|case| case.name == record) => Err(Diagnostic::error(
                format!("`{record}` is a case, which takes a range by itself"),
            )
            .hint(format!("use `--set '{input}=LOW to HIGH step SIZE'`"))),
            _ => Err(unknown_global("record", record, GlobalKind::Record)),
        }
    }
}

/// The error for a name and a field that fit records of several families.
pub(in crate::check) fn ambiguous_record(record: &str, field: &str) -> Diagnostic {
    Diagnostic::error(format!(
        "several records named `{record}` have the field `{field}`"
    ))
    .hint("give them different names")
}

fn unknown<'n>(what: &str, name: &str, known: impl Iterator<Item = &'n str>) -> Diagnostic {
    let hint = match suggest(name, known) {
        Some(similar) => format!("did you mean `{similar}`?"),
        None => "name a setting, or a field of a record as RECORD.FIELD".to_owned(),
    };
    Diagnostic::error(format!("unknown {what} `{name}`")).hint(hint)
}
