//! What one side of a comparison defines, in a form that comments, layout and the names of files do not change.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dependencies::Dependency;
use super::table_cells;
use crate::check::Role;
use crate::check::names::View;
use crate::check::program::{Arm, ArmId, GlobalId, GlobalKind, TypeId, TypedProgram};
use crate::check::tree::{Node, Op};
use crate::check::types::Type;
use crate::check::units::Unit;
use crate::eval::{Machine, Printer};
use crate::load::Program;
use crate::sort::IndirectSort;
use crate::study::Study;
use crate::syntax::{Span, fingerprint};

const DIGITS: usize = 9;

/// A field keeps a base unit, such as `m`, for a number in this range. Otherwise it takes a prefix.
const READABLE: std::ops::Range<f64> = 0.01..1e4;

/// A value that a definition states.
#[derive(Clone, Debug)]
pub(super) struct StatedValue {
    /// For comparing: the same for `0.9 m` and `900 mm`.
    pub canonical: String,
    /// For the reader: in the unit in which it was written.
    pub text: String,
}

#[derive(Debug)]
pub(super) struct Definition {
    pub kind: &'static str,
    /// Its name, with the parameter types that distinguish it from other arms of its rule.
    pub name: String,
    /// What pairs it with its counterpart on the other side.
    key: String,
    /// Its content, without comments and layout. It has changed if this differs.
    canonical: String,
    pub location: String,
    /// Its value if it is a setting or a constant, each stated field of a record, or each cell of a table.
    pub values: Vec<StatedValue>,
    /// Whether it is `private`, or is a default of a private type.
    pub is_private: bool,
}

#[derive(Debug, Default)]
pub(super) struct Definitions {
    all: FxHashMap<Dependency, Definition>,
    /// By key; an amending arm follows the one that it replaces.
    counterparts: FxHashMap<String, Vec<Dependency>>,
}

impl Definitions {
    pub(super) fn of(study: &Study) -> Self {
        let (typed, sources) = (&study.program.typed, &study.program.sources);
        let canonical = |span: Span| fingerprint(sources.slice(span));
        let items = study
            .program
            .files
            .iter()
            .flat_map(|file| &file.syntax.items);
        let private: Vec<_> = items
            .filter(|item| item.private.is_some())
            .map(|item| item.span)
            .collect();
        let is_private = |span: Span| {
            private
                .iter()
                .any(|item| item.file == span.file && item.range().contains(&span.start))
        };
        let mut definitions = Self::default();
        for (id, arm) in typed.arms.iter().enumerate() {
            if let Some(analysis) = typed.analysis_of(ArmId(id)) {
                let definition = Definition {
                    kind: "analysis",
                    name: analysis.name.clone(),
                    key: format!("analysis {}", analysis.name),
                    canonical: body_of(&canonical(analysis.about.whole)).to_owned(),
                    location: sources.location(analysis.about.span),
                    values: Vec::new(),
                    is_private: false,
                };
                definitions.add(Dependency::Arm(ArmId(id)), definition);
                continue;
            }
            let param_types: Vec<_> = arm
                .params
                .iter()
                .map(|param| typed.type_name(&param.ty, &arm.generics))
                .collect();
            let names: Vec<_> = arm.params.iter().map(|param| param.name.as_str()).collect();
            let whole = sources.slice(Span {
                start: arm.about.span.start,
                ..arm.about.whole
            });
            let (kind, body, values) = match typed.lookup_table(ArmId(id)) {
                Some(table) => {
                    let cells = table_cells::describe(table, sources);
                    let body = fingerprint(&cells.join("\n"));
                    let stated = |text: String| StatedValue {
                        canonical: text.clone(),
                        text,
                    };
                    ("table", body, cells.into_iter().map(stated).collect())
                }
                None => ("rule", body_of(&fingerprint(whole)).to_owned(), Vec::new()),
            };
            definitions.add(
                Dependency::Arm(ArmId(id)),
                Definition {
                    kind,
                    name: arm_name(typed, arm, &param_types),
                    key: format!("{}({})", arm.name, param_types.join(", ")),
                    canonical: format!("{names:?} {body}"),
                    location: sources.location(arm.about.span),
                    values,
                    is_private: is_private(arm.about.span),
                },
            );
        }
        let mut machine = Machine::new(typed, &study.state);
        for id in (0..typed.globals.len()).map(GlobalId) {
            let definition = global(study, &mut machine, id, is_private(typed[id].about.span));
            definitions.add(Dependency::Global(id), definition);
        }
        for (id, ty) in typed.types.iter().enumerate() {
            for (index, field) in ty.fields.iter().enumerate() {
                let Some(span) = field.default else { continue };
                let name = format!("{}.{}", ty.name, field.name);
                let (key, location) = (name.clone(), sources.location(span));
                definitions.add(
                    Dependency::Default(TypeId(id), index),
                    Definition {
                        kind: "default",
                        name,
                        key,
                        canonical: canonical(span),
                        location,
                        values: Vec::new(),
                        is_private: is_private(span),
                    },
                );
            }
        }
        definitions
    }

    fn add(&mut self, dependency: Dependency, definition: Definition) {
        self.counterparts
            .entry(definition.key.clone())
            .or_default()
            .push(dependency);
        self.all.insert(dependency, definition);
    }

    pub(super) fn get(&self, dependency: Dependency) -> &Definition {
        &self.all[&dependency]
    }

    /// This side's version of a definition of the other side.
    pub(super) fn counterpart(&self, definition: &Definition) -> Option<&Definition> {
        self.counterparts
            .get(&definition.key)?
            .last()
            .map(|&dependency| self.get(dependency))
    }

    /// The definitions that the other side lacks, or defines differently.
    pub(super) fn changed_from(&self, other: &Self) -> FxHashSet<Dependency> {
        let is_shared = |own: &Definition| {
            let mut counterparts = other.counterparts.get(&own.key).into_iter().flatten();
            counterparts.any(|&counterpart| other.get(counterpart).canonical == own.canonical)
        };
        self.all
            .iter()
            .filter(|(_, own)| !is_shared(own))
            .map(|(dependency, _)| *dependency)
            .collect()
    }
}

/// A setting or a constant is compared by its formula, and a record by the values that it states.
fn global(study: &Study, machine: &mut Machine<'_>, id: GlobalId, is_private: bool) -> Definition {
    let (typed, sources) = (&study.program.typed, &study.program.sources);
    let (global, body) = (
        &typed[id],
        study.state.override_of(id).unwrap_or(&typed[id].body),
    );
    machine.begin_row();
    let value = machine.global(id).ok();
    let printer = Printer::new(typed, machine.heap()).digits(DIGITS);
    let (values, canonical, span) = if global.kind == GlobalKind::Record {
        let mut fields = Vec::new();
        if let (Op::Record(ty, stated), Some(record)) = (&body.node.op, value) {
            for (index, node) in stated {
                let (field, value) = (
                    &typed[*ty].fields[*index],
                    machine.heap().field(record, *index),
                );
                let show =
                    |unit| format!("{} = {}", field.name, printer.show(value, &field.ty, unit));
                let (written, own) = (
                    written_unit(&study.program, node, &field.ty),
                    typed.own_unit(field),
                );
                let is_readable = value
                    .to_number()
                    .is_some_and(|number| READABLE.contains(&number.abs()));
                let base = field
                    .unit
                    .as_ref()
                    .filter(|unit| is_readable && unit.ty() != Type::NUMBER);
                fields.push(StatedValue {
                    canonical: show(own),
                    text: show(written.as_ref().or(own).or(base)),
                });
            }
        }
        fields.sort_indirect_by(|one, other| one.canonical.cmp(&other.canonical));
        let stated: Vec<_> = fields.iter().map(|field| &field.canonical).collect();
        let canonical = format!("{} {stated:?}", typed.type_name(&global.ty, &[]));
        (fields, canonical, global.about.span)
    } else {
        let written = written_unit(&study.program, &body.node, &global.ty);
        let own = typed.unit_at(global.about.span, &global.ty);
        let value = value.map(|value| StatedValue {
            canonical: printer.show(value, &global.ty, own),
            text: printer.show(value, &global.ty, written.as_ref().or(own)),
        });
        (
            Vec::from_iter(value),
            fingerprint(sources.slice(body.node.span)),
            body.node.span,
        )
    };
    Definition {
        kind: match global.kind {
            GlobalKind::Setting => "setting",
            GlobalKind::Constant => "constant",
            GlobalKind::Record => "record",
        },
        name: global.name.clone(),
        key: global.name.clone(),
        canonical,
        location: match typed.role(span.file) {
            Some(Role::Flag) => sources.name(span.file).to_owned(),
            _ => sources.location(span),
        },
        values,
        is_private,
    }
}

/// The unit in which an expression ends, as `m` in `0.9 m` or `[0.9 m, 1.2 m]`, if it suits the type.
fn written_unit(program: &Program, node: &Node, ty: &Type) -> Option<Unit> {
    let last = program.sources.slice(node.span).split_whitespace().last()?;
    let word = last
        .trim_start_matches(|letter: char| letter.is_ascii_digit() || "[-+._".contains(letter))
        .trim_end_matches(']');
    let unit = program.typed.units.read(word, View::SCENARIO, &[]).ok()?;
    (!word.is_empty() && unit.ty() == *ty.scalar()).then_some(unit)
}

/// The fingerprint of a rule from its opening brace on, past any brace in its citation.
fn body_of(text: &str) -> &str {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let start = text.find(|character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        character == '{' && !is_quoted
    });
    &text[start.unwrap_or_default()..]
}

fn arm_name(typed: &TypedProgram, arm: &Arm, param_types: &[String]) -> String {
    let overloads = || {
        typed.arms.iter().filter(|overload| {
            overload.returns != Type::Unknown
                && overload.name == arm.name
                && overload.params.len() == arm.params.len()
        })
    };
    let differs = |index: usize| {
        overloads().any(|overload| overload.params[index].ty != arm.params[index].ty)
    };
    let distinguishing: Vec<_> = (0..param_types.len())
        .filter(|&index| differs(index))
        .map(|index| param_types[index].as_str())
        .collect();
    if distinguishing.is_empty() {
        arm.name.clone()
    } else {
        format!("{}({})", arm.name, distinguishing.join(", "))
    }
}
