//! Forms for settings, records and cases, made from their types.

use serde::Serialize;

use super::changes::{Changes, ValueSyntax, field_target, quoted, written_name};
use crate::check::Role;
use crate::check::program::{About, GlobalId, GlobalKind, TypedProgram, ValueId};
use crate::check::types::{Bound, Type};
use crate::check::units::Unit;
use crate::eval::{Kind, Machine, Printer, Value};
use crate::load::Inputs;
use crate::output::display::significant;
use crate::sort::IndirectSort;
use crate::study::Study;
use crate::study::column::label_of;
use crate::study::sweep::CaseGrid;
use crate::syntax::{Diagnostics, Sources};

/// A field with more possible records than this is typed, not chosen.
const MAX_OPTIONS: usize = 1000;
const DIGITS: usize = 10;

#[derive(Debug, Serialize)]
pub(super) struct FormField {
    name: String,
    label: String,
    /// What a `set` line calls it.
    target: String,
    description: String,
    unit: String,
    kind: ControlKind,
    syntax: ValueSyntax,
    value: String,
    placeholder: String,
    options: Vec<FormOption>,
    is_changed: bool,
    /// What the checker says about the value.
    error: Option<String>,
    /// The range that one click on Solve searches, with the present value between its ends.
    solve_range: Option<String>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum ControlKind {
    Input,
    Select,
    Checkboxes,
}

#[derive(Debug, Serialize)]
pub(super) struct FormOption {
    pub(super) value: String,
    pub(super) label: String,
    pub(super) is_chosen: bool,
}

/// A setting, or one field of a record or a case.
struct EditableValue<'a> {
    name: &'a str,
    target: String,
    about: &'a About,
    ty: &'a Type,
    unit: Option<&'a Unit>,
    has_reader: bool,
    /// For a field of a case, the value in its first row.
    value: Value,
    /// The expression that a case gives the field.
    source_text: Option<&'a str>,
    /// Whether a case gives the field several values.
    is_swept: bool,
    /// The solver can vary a setting or a record, but not a case.
    is_solvable: bool,
}

pub(super) struct FormBuilder<'a> {
    typed: &'a TypedProgram,
    sources: &'a Sources,
    machine: Machine<'a>,
    /// The scenario's records that can be named, with their values.
    pub(super) records: Vec<(GlobalId, Value)>,
    changes: &'a Changes,
    /// The inputs that the changes are made to.
    base: &'a Inputs,
    errors: Option<&'a Diagnostics>,
}

impl<'a> FormBuilder<'a> {
    pub(super) fn new(
        study: &'a Study,
        changes: &'a Changes,
        base: &'a Inputs,
        errors: Option<&'a Diagnostics>,
    ) -> Self {
        let typed = &study.program.typed;
        let mut machine = Machine::new(typed, &study.state);
        let is_declared = |id: &GlobalId| {
            typed[*id].kind == GlobalKind::Record
                && typed.role(typed[*id].about.span.file) == Some(&Role::Scenario)
        };
        let ids = (0..typed.globals.len()).map(GlobalId).filter(is_declared);
        let records = ids
            .filter_map(|id| Some((id, machine.global(id).ok()?)))
            .collect();
        Self {
            typed,
            sources: &study.program.sources,
            machine,
            records,
            changes,
            base,
            errors,
        }
    }

    pub(super) fn settings(&mut self) -> Vec<FormField> {
        let typed = self.typed;
        let ids = (0..typed.globals.len())
            .map(GlobalId)
            .filter(|id| typed[*id].kind == GlobalKind::Setting);
        let mut fields: Vec<FormField> = ids
            .filter_map(|id| {
                let (setting, value) = (&typed[id], self.machine.global(id).ok()?);
                Some(self.field(&EditableValue {
                    name: &setting.name,
                    target: setting.name.clone(),
                    about: &setting.about,
                    ty: &setting.ty,
                    unit: typed.unit_at(setting.about.span, &setting.ty),
                    has_reader: false,
                    value,
                    source_text: None,
                    is_swept: false,
                    is_solvable: true,
                }))
            })
            .collect();
        fields.sort_indirect_by(|a, b| a.name.cmp(&b.name));
        fields
    }

    pub(super) fn record(&self, name: &str, record: Value) -> Vec<FormField> {
        self.fields(name, record, None)
    }

    /// The form of a case. Its first row supplies the defaults of the fields that it leaves out.
    pub(super) fn case(&mut self, grid: &CaseGrid) -> Option<Vec<FormField>> {
        let mut values = Vec::new();
        grid.fill(0, self.machine.heap(), &mut values);
        let first_row = self.machine.make_record(grid.ty, &values).ok()?;
        Some(self.fields(&grid.name, first_row, Some(grid)))
    }

    fn fields(&self, name: &str, record: Value, case: Option<&CaseGrid>) -> Vec<FormField> {
        let ty = &self.typed[record.record_type()];
        let fields = ty
            .fields
            .iter()
            .enumerate()
            .filter(|(index, _)| ty.name_field() != Some(*index));
        let fields = fields.map(|(index, field)| {
            let axis = case.and_then(|grid| grid.axes.iter().find(|axis| axis.field == index));
            self.field(&EditableValue {
                name: &field.name,
                target: field_target(name, &field.name),
                about: &field.about,
                ty: &field.ty,
                unit: self.typed.own_unit(field),
                has_reader: field
                    .reader
                    .as_ref()
                    .is_some_and(|reader| reader.takes == Type::Text),
                value: self.machine.heap().field(record, index),
                source_text: axis.map(|axis| self.sources.slice(axis.span)),
                is_swept: axis.is_some_and(|axis| axis.items.len() > 1),
                is_solvable: case.is_none(),
            })
        });
        fields.collect()
    }

    fn field(&self, editable: &EditableValue<'_>) -> FormField {
        let EditableValue {
            name, ty, value, ..
        } = *editable;
        let change = self
            .changes
            .values
            .iter()
            .find(|change| change.0 == editable.target);
        let error = change.and_then(|(target, _)| self.error_in(target));
        let (kind, mut options) = match (self.options(editable), ty.present()) {
            (Some(options), Type::List(_)) => (ControlKind::Checkboxes, options),
            (Some(options), _) => (ControlKind::Select, options),
            (None, _) => (ControlKind::Input, Vec::new()),
        };
        // After a failed run the values are still the old ones, but the controls must show what was asked for.
        if let Some((_, asked)) = change.filter(|_| self.errors.is_some()) {
            let listed = format!(
                ", {}, ",
                asked.trim_start_matches('[').trim_end_matches(']')
            );
            for option in &mut options {
                option.is_chosen = listed.contains(&format!(", {}, ", option.value));
            }
        }
        let syntax = match kind {
            _ if editable.is_swept => ValueSyntax::Expression,
            ControlKind::Input if *ty.present() == Type::Text => ValueSyntax::Text,
            ControlKind::Input if editable.has_reader => ValueSyntax::Readable,
            _ => ValueSyntax::Expression,
        };
        let text = match change {
            Some((_, typed)) if self.errors.is_some() && syntax == ValueSyntax::Expression => {
                typed.clone()
            }
            Some((_, typed)) if self.errors.is_some() => typed.trim_matches('"').to_owned(),
            _ if !value.is_given() && !editable.is_swept => String::new(),
            _ if syntax == ValueSyntax::Text => self.machine.heap().text(value).to_owned(),
            _ => match editable.source_text {
                Some(written) => written.trim().to_owned(),
                None => self.print(value, ty, editable.unit),
            },
        };
        // A list that is printed cut short, or that loses its line breaks in a text box, would not parse if sent back.
        let is_hint_only = text.contains(['…', '\n']) && syntax == ValueSyntax::Expression;
        let unit = editable.unit.cloned().or_else(|| {
            self.typed
                .unit_for(ty, value.to_number().unwrap_or_default())
        });
        FormField {
            name: name.to_owned(),
            label: label_of(name),
            target: editable.target.clone(),
            description: editable.about.doc.replace('\n', " "),
            unit: unit
                .filter(|_| !value.is_given())
                .map(|unit| format!("in {}", unit.name))
                .unwrap_or_default(),
            kind,
            syntax,
            placeholder: if is_hint_only {
                text.split_whitespace().collect::<Vec<_>>().join(" ")
            } else {
                "not stated".to_owned()
            },
            value: if is_hint_only { String::new() } else { text },
            options,
            is_changed: change.is_some(),
            error,
            solve_range: self.solve_range(editable),
        }
    }

    fn print(&self, value: Value, ty: &Type, unit: Option<&Unit>) -> String {
        Printer::new(self.typed, self.machine.heap())
            .digits(DIGITS)
            .show(value, ty, unit)
    }

    /// The first error that points at a change, with its hint.
    fn error_in(&self, target: &str) -> Option<String> {
        let mut errors = self.errors?.messages().filter(|message| message.is_error);
        let error = errors.find(|error| {
            error
                .locations
                .iter()
                .any(|at| self.changes.target_at(at, self.base) == Some(target))
        })?;
        Some(
            error
                .hints
                .iter()
                .take(1)
                .fold(error.message.clone(), |text, hint| {
                    format!("{text}: {hint}")
                }),
        )
    }

    /// The values to choose from, if the type has few.
    fn options(&self, editable: &EditableValue<'_>) -> Option<Vec<FormOption>> {
        if editable.is_swept {
            return None;
        }
        let (typed, heap) = (self.typed, self.machine.heap());
        let (item, chosen): (&Type, Vec<Value>) = match editable.ty.present() {
            Type::List(item) if editable.value.is_given() => {
                (item, heap.each(editable.value).collect())
            }
            Type::List(item) => (item, Vec::new()),
            single => (single, vec![editable.value]),
        };
        let option = |written: String, label: &str, value: Value| FormOption {
            value: written,
            label: label.to_owned(),
            is_chosen: chosen.contains(&value),
        };
        let mut options: Vec<FormOption> = match item {
            Type::Bool => [("true", "yes", true), ("false", "no", false)]
                .map(|(written, label, truth)| {
                    option(written.to_owned(), label, Value::truth(truth))
                })
                .into(),
            Type::Choice(choice, _) => {
                let values = typed.members(item).into_iter().map(ValueId);
                values
                    .map(|id| {
                        option(
                            format!("{}.{}", typed[*choice].name, typed[id].name),
                            &typed[id].name,
                            Value::choice(id),
                        )
                    })
                    .collect()
            }
            Type::Record(_) => {
                let fitting = self
                    .records
                    .iter()
                    .filter(|(id, _)| typed.fits(&typed[*id].ty, item));
                fitting
                    .map(|(id, value)| {
                        option(written_name(&typed[*id].name), &typed[*id].name, *value)
                    })
                    .collect()
            }
            Type::Text if matches!(editable.ty.present(), Type::List(_)) => {
                return self.texts_in_use(editable.name, &chosen);
            }
            _ => return None,
        };
        if editable.ty.is_optional() && !matches!(editable.ty.present(), Type::List(_)) {
            options.insert(0, option("none".to_owned(), "not stated", Value::NONE));
        }
        // A record that is written inline has no option, and ticking boxes would drop it.
        let has_every_choice =
            options.iter().filter(|option| option.is_chosen).count() == chosen.len();
        // Ticked boxes give a list in the order of the options, which must not reorder the user's records.
        let is_ordered = chosen.len() < 2
            || options
                .iter()
                .filter(|option| option.is_chosen)
                .zip(&chosen)
                .all(|(option, value)| {
                    value.kind() != Kind::Record || heap.name(*value) == Some(&option.label)
                });
        (has_every_choice && is_ordered && (1..=MAX_OPTIONS).contains(&options.len()))
            .then_some(options)
    }

    /// For a list of texts such as a study's `band`: the texts that records hold in a field of the same name.
    fn texts_in_use(&self, field: &str, chosen: &[Value]) -> Option<Vec<FormOption>> {
        let heap = self.machine.heap();
        let held = self.records.iter().filter_map(|(_, record)| {
            Some(heap.field(*record, self.typed[record.record_type()].field(field)?))
        });
        let is_selection = held.clone().any(|value| value.kind() == Kind::Text);
        let mut texts: Vec<Value> = held
            .chain(chosen.iter().copied())
            .filter(|value| value.kind() == Kind::Text && !heap.text(*value).is_empty())
            .collect();
        texts.sort_indirect_by_key(|text| heap.text(*text));
        texts.dedup_by_key(|text| heap.text(*text));
        let options = texts.iter().map(|text| FormOption {
            value: quoted(heap.text(*text)),
            label: heap.text(*text).to_owned(),
            is_chosen: chosen
                .iter()
                .any(|other| heap.text(*other) == heap.text(*text)),
        });
        (is_selection && texts.len() <= MAX_OPTIONS).then(|| options.collect())
    }

    /// 20 dB to either side of a level, 5° to either side of a position, else a quarter to four times the value.
    fn solve_range(&self, editable: &EditableValue<'_>) -> Option<String> {
        let value = editable
            .value
            .to_number()
            .filter(|_| editable.is_solvable && editable.ty.present().bound() <= Bound::Ordered)?;
        let unit = self.typed.display_unit(editable.ty, value, editable.unit);
        let now = unit.as_ref().map_or(value, |unit| unit.to_written(value));
        let (low, high) = match editable.ty.present() {
            Type::Level(_) => (now - 20.0, now + 20.0),
            _ if editable.has_reader => (now - 5.0, now + 5.0),
            _ if now > 0.0 => (now / 4.0, now * 4.0),
            _ if now < 0.0 => (now * 4.0, now / 4.0),
            _ => (0.0, 10.0),
        };
        let unit = unit
            .map(|unit| format!(" {}", unit.name))
            .unwrap_or_default();
        Some(
            [(low, 4), (now, DIGITS), (high, 4)]
                .map(|(number, digits)| significant(number, digits) + &unit)
                .join(", "),
        )
    }
}
