//! Forms for settings, records and cases, made from their types.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::changes::{Changes, ValueSyntax, field_target};
use super::session::SessionState;
use super::wording::for_page;
use super::writer::{Abbreviations, MAX_LENGTH, ValueWriter};
use crate::check::Role;
use crate::check::names::View;
use crate::check::program::{About, GlobalId, GlobalKind, TypedProgram, ValueId};
use crate::check::tree::{Node, Op};
use crate::check::types::{Bound, Type};
use crate::check::units::Unit;
use crate::eval::{Kind, Machine, Value};
use crate::load::{Inputs, is_source};
use crate::sort::IndirectSort;
use crate::study::Study;
use crate::study::sweep::CaseGrid;
use crate::syntax::{Diagnostics, Sources, Span, on_one_line, quoted, written_name};

/// A field with more possible records than this is typed, not chosen.
const MAX_OPTIONS: usize = 1000;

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
    placeholder: &'static str,
    options: Vec<FormOption>,
    is_changed: bool,
    /// What the checker says about the value.
    error: Option<String>,
    is_solvable: bool,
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
    /// The expression that gives the field its value.
    source: Option<Span>,
    /// Whether a case gives the field several values.
    is_swept: bool,
    /// The solver can vary a setting or a record, but not a case.
    is_solvable: bool,
}

pub(super) struct FormBuilder<'a> {
    typed: &'a TypedProgram,
    sources: &'a Sources,
    machine: Machine<'a>,
    /// The scenario's records, each with the name by which a `set` line finds it.
    pub(super) records: Vec<(&'a str, Value)>,
    names: FxHashMap<Value, &'a str>,
    /// The fields that each record's declaration states.
    stated: FxHashMap<Value, &'a [(usize, Node)]>,
    abbreviations: Abbreviations<'a>,
    /// What the user asks for now, and what the study was loaded with, which may be behind.
    changes: &'a Changes,
    loaded: &'a Changes,
    /// The inputs that the changes are made to.
    base: &'a Inputs,
    errors: Option<Diagnostics>,
}

/// The name of each global. A table's row has two if it shares its own with another, and the unique one is taken.
fn names_of_globals(typed: &TypedProgram) -> FxHashMap<GlobalId, &str> {
    let mut names = FxHashMap::default();
    for name in typed.global_names.all(View::SCENARIO) {
        let ids: Vec<_> = typed.global_names.visible(name, View::SCENARIO).collect();
        for &id in &ids {
            if ids.len() == 1 || !names.contains_key(&id) {
                names.insert(id, name);
            }
        }
    }
    names
}

impl<'a> FormBuilder<'a> {
    pub(super) fn new(
        study: &'a Study,
        loaded: &'a Changes,
        state: &'a SessionState,
        base: &'a Inputs,
    ) -> Self {
        let typed = &study.program.typed;
        let mut machine = Machine::new(typed, &study.state);
        let (names, mut records, mut stated) =
            (names_of_globals(typed), Vec::new(), FxHashMap::default());
        for (id, global) in typed.globals.iter().enumerate() {
            if global.kind == GlobalKind::Record
                && typed.role(global.about.span.file) == Some(&Role::Scenario)
                && let Some(&name) = names.get(&GlobalId(id))
                && let Op::Record(_, fields) = &global.body.node.op
                && let Ok(value) = machine.global(GlobalId(id))
            {
                records.push((name, value));
                stated.insert(value, &fields[..]);
            }
        }
        Self {
            typed,
            sources: &study.program.sources,
            machine,
            names: records.iter().map(|&(name, value)| (value, name)).collect(),
            records,
            stated,
            abbreviations: Abbreviations::of(typed),
            changes: &state.changes,
            loaded,
            base,
            errors: state.errors.as_ref().map(for_page),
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
                    source: None,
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
            let mut stated = self.stated.get(&record).copied().unwrap_or_default().iter();
            let stated = stated.find(|stated| stated.0 == index);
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
                source: axis
                    .map(|axis| axis.span)
                    .or(stated.map(|stated| stated.1.span)),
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
        let asked = self.changes.value_of(&editable.target);
        let (kind, mut options) = match (self.options(editable), ty.present()) {
            (Some(options), Type::List(_)) => (ControlKind::Checkboxes, options),
            (Some(options), _) => (ControlKind::Select, options),
            (None, _) => (ControlKind::Input, Vec::new()),
        };
        // Until a change is loaded, the values are the old ones, but the controls must show what was asked for.
        if let Some(asked) = asked.filter(|_| asked != self.loaded.value_of(&editable.target)) {
            let listed = format!(
                ", {}, ",
                asked.trim_start_matches('[').trim_end_matches(']')
            );
            for option in &mut options {
                option.is_chosen = listed.contains(&format!(", {}, ", option.value));
            }
        }
        let unit = editable
            .unit
            .cloned()
            .or_else(|| self.typed.unit_for(ty, 0.0));
        let is_angle = unit.as_ref().is_some_and(|unit| unit.name == "deg");
        let syntax = match kind {
            _ if editable.is_swept => ValueSyntax::Expression,
            ControlKind::Input if *ty == Type::Text => ValueSyntax::Text,
            ControlKind::Input if *ty.present() == Type::Text => ValueSyntax::OptionalText,
            ControlKind::Input if editable.has_reader && is_angle => ValueSyntax::Readable,
            _ => ValueSyntax::Expression,
        };
        let text = self.text(editable, syntax);
        FormField {
            name: name.to_owned(),
            label: self.abbreviations.label(name),
            target: editable.target.clone(),
            description: editable.about.doc.replace('\n', " "),
            unit: unit
                .filter(|_| !value.is_given())
                .map(|unit| format!("in {}", unit.name))
                .unwrap_or_default(),
            kind,
            syntax,
            placeholder: text.as_ref().map_or("too long to show", |_| "not stated"),
            value: text.unwrap_or_default(),
            options,
            is_changed: asked.is_some(),
            error: asked.and_then(|_| self.error_in(&editable.target)),
            is_solvable: editable.is_solvable
                && value.to_number().is_some()
                && ty.present().bound() <= Bound::Ordered,
        }
    }

    /// What a text box shows: the value as the user typed it, or as a scenario writes it, or else as it was calculated.
    fn text(&self, editable: &EditableValue<'_>, syntax: ValueSyntax) -> Option<String> {
        let asked = self.changes.value_of(&editable.target).map(str::to_owned);
        // A table's cell may lack its unit, and a rule book's expression may use private names.
        let is_in_scenario = |span: &Span| {
            self.typed.role(span.file) == Some(&Role::Scenario)
                && is_source(self.sources.name(span.file))
                && span.range().len() <= MAX_LENGTH
        };
        let source = editable.source.filter(is_in_scenario);
        let written = source.map(|span| on_one_line(self.sources.slice(span).trim()));
        let writer = ValueWriter {
            typed: self.typed,
            heap: self.machine.heap(),
            names: &self.names,
        };
        let calculated = writer.expression(editable.value, editable.ty, editable.unit);
        let mut expressions = [asked, written, calculated].into_iter().flatten();
        expressions.find_map(|expression| syntax.typed(&expression))
    }

    /// The first error that points at a change, with its hint.
    fn error_in(&self, target: &str) -> Option<String> {
        let mut errors = self
            .errors
            .as_ref()?
            .messages()
            .filter(|message| message.is_error);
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
                let fits =
                    |value: Value| typed.fits(&Type::Record(vec![value.record_type()]), item);
                let fitting = self.records.iter().filter(|record| fits(record.1));
                fitting
                    .map(|&(name, value)| option(written_name(name), name, value))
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
                    value.kind() != Kind::Record || self.names.get(value) == Some(&&*option.label)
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
}
