//! The contract for cases: the types and rules that the engine looks up by name, with their signatures proved.

use std::borrow::Cow;

use super::{Row, Status};
use crate::check::names::{View, snake_case};
use crate::check::program::{Named, TypeId, TypedProgram, ValueId};
use crate::check::tree::{Callee, Node, Op};
use crate::check::types::{Bound, Type};
use crate::check::units::Unit;
use crate::eval::{Heap, Value};
use crate::load::Mode;
use crate::syntax::Diagnostic;

const REMEDY: &str = "a folder as the first path must be a whole rule book; `rtcdsl init DIR` writes one to compare with";

#[derive(Clone, Debug)]
pub(crate) struct Contract {
    pub case: TypeId,
    pub fields: CaseFields,
    pub assess: Assess,
    pub carrier_to_noise: Callee,
    compact: ValueId,
    detailed: ValueId,
    threshold: usize,
    noise_limited: usize,
    /// How to read an outcome, by the number of its type.
    readings: Vec<OutcomeKind>,
}

/// How the engine asks for the outcome of a case.
#[derive(Clone, Debug)]
pub(crate) enum Assess {
    /// A rule that takes the whole case, and so sees any field that was added to its type.
    WholeCase(Callee),
    /// A rule that takes these fields of it. This is faster, since numbers in a record cannot be specialized.
    Fields(Callee, Vec<usize>),
}

impl Assess {
    /// The call of `assess(c: Case)`, or that which it only passes fields to.
    fn through(typed: &TypedProgram, callee: Callee) -> Self {
        let field_of_case = |node: &Node| match &node.op {
            Op::Field(record, index) if matches!(record.op, Op::Local(0)) => Some(*index),
            _ => None,
        };
        if let Callee::Arm(arm) = callee
            && typed[arm].source.is_none()
            && let Op::Call(inner, arguments) = &typed[arm].body.node.op
            && let Some(fields) = arguments.iter().map(field_of_case).collect()
        {
            return Self::Fields(*inner, fields);
        }
        Self::WholeCase(callee)
    }
}

/// The indices of the fields of `Case`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CaseFields {
    pub desired: usize,
    pub interferer: usize,
    pub c_i: usize,
    pub offset: usize,
    pub mode: usize,
    pub c_n: usize,
    pub c_n0: usize,
}

impl CaseFields {
    pub(crate) fn contains(self, index: usize) -> bool {
        let Self {
            desired,
            interferer,
            c_i,
            offset,
            mode,
            c_n,
            c_n0,
        } = self;
        [desired, interferer, c_i, offset, mode, c_n, c_n0].contains(&index)
    }
}

#[derive(Clone, Debug)]
enum OutcomeKind {
    Plain,
    NoOverlap,
    Measure {
        name: String,
        value: usize,
        unit: Option<Unit>,
    },
}

impl Contract {
    pub(crate) fn new(typed: &TypedProgram) -> Result<Self, Diagnostic> {
        let (case, carrier) = (
            record_type(typed, "Case", View::BOOK)?,
            Type::Record(vec![record_type(typed, "Carrier", View::BOOK)?]),
        );
        let outcome = record_type(typed, "Outcome", View::STANDARD)?;
        let unit = |word| unit_type(typed, word);
        let mode_value = |mode: Mode| {
            typed
                .value_names
                .find(mode.name(), View::STANDARD)
                .ok_or_else(|| lacks("the choice `Mode`"))
        };
        let (compact, detailed) = (mode_value(Mode::Compact)?, mode_value(Mode::Detailed)?);
        let mode = Type::Choice(typed[compact].choice, vec![compact, detailed]);
        let fields = CaseFields {
            desired: field(typed, case, "desired", &carrier)?,
            interferer: field(typed, case, "interferer", &carrier)?,
            c_i: field(typed, case, "c_i", &Type::DECIBELS)?,
            offset: field(typed, case, "offset", &unit("Hz"))?,
            mode: field(typed, case, "mode", &mode)?,
            c_n: field(typed, case, "c_n", &Type::DECIBELS.optional())?,
            c_n0: field(typed, case, "c_n0", &unit("dB-Hz").optional())?,
        };
        let takes = [
            carrier.clone(),
            carrier.clone(),
            mode,
            unit("Hz"),
            Type::DECIBELS,
            Type::DECIBELS.optional(),
        ];
        let gives = Type::Record(vec![outcome]);
        let assess = if typed.rule("assess", 1, View::BOOK).is_some() {
            Assess::through(
                typed,
                entry(typed, "assess", &[Type::Record(vec![case])], &gives)?,
            )
        } else {
            // The rule book of edition 0.1 has only this form.
            let f = fields;
            Assess::Fields(
                entry(typed, "assess", &takes, &gives)?,
                vec![f.desired, f.interferer, f.mode, f.offset, f.c_i, f.c_n],
            )
        };
        Ok(Self {
            case,
            fields,
            assess,
            carrier_to_noise: entry(
                typed,
                "carrier_to_noise",
                &[carrier, unit("dB-Hz")],
                &Type::DECIBELS,
            )?,
            compact,
            detailed,
            threshold: field(typed, outcome, "threshold", &Type::DECIBELS.optional())?,
            noise_limited: field(typed, outcome, "noise_limited", &Type::Bool)?,
            readings: (0..typed.types.len())
                .map(|ty| reading(typed, TypeId(ty)))
                .collect::<Result<_, _>>()?,
        })
    }

    pub(crate) fn mode_value(&self, mode: Mode) -> Value {
        Value::choice(if mode == Mode::Detailed {
            self.detailed
        } else {
            self.compact
        })
    }

    pub(crate) fn mode_of(&self, value: Value) -> Mode {
        if value == Value::choice(self.detailed) {
            Mode::Detailed
        } else {
            Mode::Compact
        }
    }

    /// The C/I at which an outcome's measure reaches its limit.
    pub(crate) fn threshold_of(&self, heap: &Heap, outcome: Value) -> Option<f64> {
        heap.field(outcome, self.threshold).to_number()
    }

    /// Fills in a row's measure and status, and its margin against a threshold. Its C/I must be there already.
    pub(crate) fn read_outcome<'r>(
        &'r self,
        heap: &Heap,
        outcome: Value,
        threshold: Option<f64>,
        row: &mut Row<'r>,
    ) {
        match &self.readings[outcome.member()] {
            OutcomeKind::NoOverlap => return row.status = Status::NoOverlap,
            OutcomeKind::Plain => {}
            OutcomeKind::Measure { name, value, unit } => {
                let written = |value| unit.as_ref().map_or(value, |unit| unit.to_written(value));
                row.measure = Some(Cow::Borrowed(name));
                row.value = heap
                    .field(outcome, *value)
                    .to_number()
                    .map(written)
                    .filter(|value| value.is_finite());
                row.unit = unit.as_ref().map(|unit| Cow::Borrowed(unit.name.as_str()));
            }
        }
        if heap.field(outcome, self.noise_limited).is_true() {
            return row.status = Status::NoiseLimited;
        }
        row.judge(threshold);
    }
}

pub(crate) fn lacks(what: &str) -> Diagnostic {
    Diagnostic::error(format!("the rule book lacks {what}")).hint(REMEDY)
}

pub(crate) fn record_type(
    typed: &TypedProgram,
    name: &str,
    view: View,
) -> Result<TypeId, Diagnostic> {
    typed
        .record_type(name, view)
        .ok_or_else(|| lacks(&format!("the type `{name}`")))
}

pub(crate) fn choice_type(typed: &TypedProgram, name: &str) -> Result<Type, Diagnostic> {
    match typed.type_names.find(name, View::BOOK) {
        Some(Named::Choice(choice)) => Ok(Type::Choice(choice, Vec::new())),
        _ => Err(lacks(&format!("the choice `{name}`"))),
    }
}

/// The type that a unit of the standard library stands for.
pub(crate) fn unit_type(typed: &TypedProgram, word: &str) -> Type {
    typed
        .units
        .read(word, View::STANDARD, &[])
        .map_or(Type::Unknown, |unit| unit.ty())
}

/// The index of a field that the engine reads or fills.
pub(crate) fn field(
    typed: &TypedProgram,
    ty: TypeId,
    name: &str,
    wanted: &Type,
) -> Result<usize, Diagnostic> {
    let is_wanted = |found: &Type| typed.fits(found, wanted) && typed.fits(wanted, found);
    typed[ty]
        .field(name)
        .filter(|&index| is_wanted(&typed[ty].fields[index].ty))
        .ok_or_else(|| {
            Diagnostic::error(format!(
                "the type `{}` needs the field `{name}`, {}",
                typed[ty].name,
                typed.describe(wanted, &[])
            ))
            .at(
                typed[ty].about.span,
                "the program reads that field of this type",
            )
            .hint(REMEDY)
        })
}

/// A rule that the engine calls, proved to cover these arguments and to give that type.
pub(crate) fn entry(
    typed: &TypedProgram,
    name: &str,
    takes: &[Type],
    gives: &Type,
) -> Result<Callee, Diagnostic> {
    entry_in(View::BOOK, typed, name, takes, gives)
}

/// The same, for a rule that may be private to one folder.
pub(crate) fn entry_in(
    view: View,
    typed: &TypedProgram,
    name: &str,
    takes: &[Type],
    gives: &Type,
) -> Result<Callee, Diagnostic> {
    let names: Vec<_> = takes.iter().map(|ty| typed.type_name(ty, &[])).collect();
    let wanted = format!(
        "the rule `{name}({}) -> {}`",
        names.join(", "),
        typed.type_name(gives, &[])
    );
    let rule = typed
        .rule(name, takes.len(), view)
        .ok_or_else(|| lacks(&wanted))?;
    let model = &typed[typed[rule].arms[0]];
    let suits = |(index, ty): (usize, &Type)| match typed[rule].dispatch.axis(index) {
        Some(axis) => !ty.is_optional() && typed.join(ty, &axis.ty).is_some(),
        None => typed.fits(ty, &model.params[index].ty),
    };
    let all_give = typed[rule]
        .arms
        .iter()
        .all(|&arm| typed.fits(&typed[arm].returns, gives));
    if model.native.is_some() || !all_give || !takes.iter().enumerate().all(suits) {
        return Err(lacks(&wanted).at(model.about.span, "this one has other types"));
    }
    typed
        .reach(rule, takes)
        .map(|reach| reach.callee)
        .map_err(|error| {
            error.at(
                model.about.span,
                "the program calls this rule for every case",
            )
        })
}

fn reading(typed: &TypedProgram, ty: TypeId) -> Result<OutcomeKind, Diagnostic> {
    let is = |name| {
        typed
            .record_type(name, View::STANDARD)
            .is_some_and(|family| typed.descends(ty, family))
    };
    let record = &typed[ty];
    if is("NoOverlap") {
        return Ok(OutcomeKind::NoOverlap);
    }
    if record.is_abstract || !is("Measure") {
        return Ok(OutcomeKind::Plain);
    }
    match record
        .field("value")
        .filter(|&index| record.fields[index].ty.present().bound() <= Bound::Ordered)
    {
        Some(value) => Ok(OutcomeKind::Measure {
            name: snake_case(&record.name),
            value,
            unit: record.fields[value].unit.clone(),
        }),
        None => Err(Diagnostic::error(format!(
            "the measure `{}` has no numeric value",
            record.name
        ))
        .at(record.about.span, "this type")
        .hint("give it a field such as `value: dB`")),
    }
}
