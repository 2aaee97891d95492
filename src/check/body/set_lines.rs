//! `set` lines, which change a setting or one field of a declared record.

use rustc_hash::FxHashMap;

use super::Frame;
use crate::check::changeable::{Changeable, ambiguous_record, put};
use crate::check::checker::{Checker, LocatedItem, given_twice};
use crate::check::names::View;
use crate::check::program::{FieldChange, GlobalId, GlobalKind, Override, TypeId};
use crate::check::targets::Target;
use crate::check::tree::Op;
use crate::check::types::Type;
use crate::check::{ParsedFile, Role};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Assignment, ItemKind, Name};

/// A `set` line, with the names that it sees.
pub(super) type SetLine<'a> = (&'a Assignment, View);

/// What a `set` line changes a field of.
#[derive(Clone, Copy)]
enum FieldOwner {
    Record(GlobalId),
    /// A case, by its index in the program's sweeps.
    Case(usize),
}

impl<'a> Checker<'a> {
    /// Applies the lines of the scenario, then those with `amend`, then those of the command line. The last one wins.
    pub(super) fn apply_set_lines(&mut self) {
        for (role, amends) in [
            (Role::Scenario, false),
            (Role::Scenario, true),
            (Role::Flag, false),
        ] {
            let line_of = |located: LocatedItem<'a>| match &located.item.kind {
                ItemKind::Set(line) if located.file.role == role && located.amends() == amends => {
                    Some((line, located.view()))
                }
                _ => None,
            };
            let lines: Vec<_> = self.items().filter_map(line_of).collect();
            self.report_repeated_targets(&lines);
            for (line, view) in lines {
                if let Some(record) = &line.record {
                    self.change_field(record, line, view);
                } else {
                    let changed = self.setting_override(line, view);
                    self.program.overrides.extend(changed);
                }
            }
        }
    }

    /// The changes that hold during a test: `earlier`, then those of these lines.
    pub(super) fn test_overrides(
        &mut self,
        earlier: &[Override],
        lines: &[SetLine<'_>],
    ) -> Vec<Override> {
        self.report_repeated_targets(lines);
        let mut overrides = earlier.to_vec();
        for &(line, view) in lines {
            let changed = match &line.record {
                Some(record) => self.record_override(&overrides, record, line, view),
                None => self.setting_override(line, view),
            };
            overrides.extend(changed);
        }
        overrides
    }

    /// Outside a scenario, `set` applies to the tests of its file. Without tests, it was meant to change results.
    pub(super) fn warn_of_unused_set_lines(&mut self) {
        let is_unused = |file: &&ParsedFile| {
            let mut items = file.syntax.items.iter();
            matches!(file.role, Role::Book | Role::Amendment(_))
                && file.syntax.broken.is_empty()
                && !items.any(|item| matches!(item.kind, ItemKind::Test(_)))
        };
        for line in self
            .files
            .iter()
            .filter(is_unused)
            .flat_map(ParsedFile::set_lines)
        {
            self.report(
                Diagnostic::warning("this `set` changes no result")
                    .at(line.name.span, "only the tests of this file would see it")
                    .hint("move it to a scenario, or write `amend setting` in an amendment"),
            );
        }
    }

    fn report_repeated_targets(&mut self, lines: &[SetLine<'_>]) {
        let mut first_spans = FxHashMap::default();
        for (line, _) in lines {
            if let Some(first) = first_spans.insert(line.target(), line.name.span) {
                let what = if line.record.is_some() {
                    "field"
                } else {
                    "setting"
                };
                self.report(given_twice(what, &line.name, first).hint("remove one of them"));
            }
        }
    }

    fn setting_override(&mut self, line: &Assignment, view: View) -> Option<Override> {
        let setting = self.global_named(&line.name, GlobalKind::Setting, view)?;
        let ty = self.global_type(setting, line.name.span);
        let body = self.body(Frame::new(view), |checker| checker.expect(&line.value, &ty));
        Some(Override { setting, body })
    }

    /// Rewrites the record itself, so that its defaults and requirements, and all that uses it, follow the new value.
    fn change_field(&mut self, record: &Name, line: &Assignment, view: View) -> Option<()> {
        let (owner, ty) = self.owner_of_field(record, &line.name, view)?;
        let errors_before = self.error_count;
        let checked =
            self.check_assignments(ty, std::slice::from_ref(line), |checker, value, field| {
                checker.body(Frame::new(view), |checker| match owner {
                    FieldOwner::Record(_) => checker.field_value(value, field),
                    FieldOwner::Case(_) => checker.case_field_values(value, field),
                })
            });
        let (field, value) = checked
            .into_iter()
            .next()
            .filter(|_| self.error_count == errors_before)?;
        match owner {
            FieldOwner::Record(global) => {
                self.report_invalid_row(global, record);
                self.program[global].body.set_field(field, value);
            }
            FieldOwner::Case(sweep) => put(&mut self.program.sweeps[sweep].fields, field, value),
        }
        self.program.field_changes.push(FieldChange {
            global: match owner {
                FieldOwner::Record(global) => Some(global),
                FieldOwner::Case(_) => None,
            },
            record: record.text.clone(),
            field: line.name.text.clone(),
            value: line.value.span,
        });
        Some(())
    }

    fn record_override(
        &mut self,
        earlier: &[Override],
        record: &Name,
        line: &Assignment,
        view: View,
    ) -> Option<Override> {
        let (FieldOwner::Record(global), ty) = self.owner_of_field(record, &line.name, view)?
        else {
            self.report(
                Diagnostic::error("a test cannot change a case").at(record.span, "this is a case"),
            );
            return None;
        };
        let checked = self.field_bodies(ty, std::slice::from_ref(line), view);
        let (field, value) = checked.into_iter().next()?;
        self.report_invalid_row(global, record);
        let ty = self.program[ty].fields[field].ty.clone();
        let input = Changeable {
            global,
            field: Some(field),
            ty,
        };
        Some(input.set_to(&self.program, earlier, value))
    }

    /// A table's record that could not be read has no fields to change.
    fn report_invalid_row(&mut self, global: GlobalId, record: &Name) {
        let node = &self.program[global].body.node;
        if matches!(node.op, Op::Refuse(_)) {
            self.report(
                Diagnostic::error(format!("`{}` cannot be changed", record.text))
                    .at(record.span, "changed here")
                    .at(
                        node.span,
                        "this row has an error, or another row has the same name",
                    )
                    .hint("fix the table first"),
            );
        }
    }

    /// The record or case of that name. Records of different families may share a name, and the field then decides.
    fn owner_of_field(
        &mut self,
        record: &Name,
        field: &Name,
        view: View,
    ) -> Option<(FieldOwner, TypeId)> {
        let program = &self.program;
        let named = |name: &'_ str| -> Vec<(FieldOwner, Option<TypeId>)> {
            let globals = program.global_names.visible(name, view);
            let records = globals.filter(|&global| program[global].kind == GlobalKind::Record);
            let records = records.map(|global| match &program[global].ty {
                Type::Record(types) => (FieldOwner::Record(global), Some(types[0])),
                _ => (FieldOwner::Record(global), None),
            });
            let cases = program
                .sweeps
                .iter()
                .enumerate()
                .filter(|(_, case)| case.name == name);
            records
                .chain(cases.map(|(at, case)| (FieldOwner::Case(at), Some(case.ty))))
                .collect()
        };
        let all = named(&record.text);
        let has_field = |owner: &&(FieldOwner, Option<TypeId>)| {
            owner
                .1
                .is_some_and(|ty| program[ty].field(&field.text).is_some())
        };
        let fitting: Vec<_> = all.iter().filter(has_field).collect();
        let error = match (&fitting[..], &all[..]) {
            (&[&(owner, ty)], _) | ([], &[(owner, ty), ..]) => {
                if let FieldOwner::Record(global) = owner {
                    self.mention(record.span, || Target::Global(global));
                }
                return Some((owner, ty?));
            }
            ([], []) if !self.has_all_records => None,
            ([], []) => self.unknown("record", record, || {
                let globals = program
                    .global_names
                    .all(view)
                    .into_iter()
                    .filter(|name| !named(name).is_empty());
                globals
                    .chain(program.sweeps.iter().map(|case| case.name.as_str()))
                    .collect()
            }),
            _ => Some(ambiguous_record(&record.text, &field.text).at(record.span, "which one?")),
        };
        self.count_error(error);
        None
    }
}
