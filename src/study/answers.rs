//! The results of rules, read into plain data. A record fills the fields of a struct that have its fields' names.

use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::contract::{Contract, choice_type, entry, entry_in, record_type, unit_type};
use super::{Row, Study};
use crate::check::names::View;
use crate::check::program::TypedProgram;
use crate::check::tree::Callee;
use crate::check::types::Type;
use crate::eval::{Kind, Machine, Value};
use crate::syntax::Diagnostic;

impl Study {
    /// The result of a rule for one row, as [`Self::call_for_row`] finds it.
    pub(crate) fn ask_about_row<T: DeserializeOwned>(&self, number: u64, rule: &str) -> Option<T> {
        self.call_for_row(number, rule, read)?
    }

    /// The result of a rule that takes these texts.
    pub(crate) fn ask<T: DeserializeOwned>(&self, rule: &str, texts: &[&str]) -> Option<T> {
        let typed = &self.program.typed;
        let takes = vec![Type::Text; texts.len()];
        let callee = entry_in(typed.study_view?, typed, rule, &takes, &Type::Unknown).ok()?;
        let machine = &mut Machine::new(typed, &self.state);
        let texts: Vec<_> = texts
            .iter()
            .map(|text| machine.heap_mut().add_text(text))
            .collect();
        let result = machine.call(callee, &texts).ok()?;
        read(machine, result)
    }

    /// What the margin of a case is measured against, in the words that a network study has in its column `criterion`.
    pub(crate) fn case_criterion(&self, number: u64, row: &Row<'_>) -> Option<String> {
        let typed = &self.program.typed;
        let mode = Contract::new(typed).ok()?.mode_value(row.mode);
        let (run, numbers) = self.runs_with(&[number]).next()?;
        let mut evaluator = run.study.evaluator();
        run.rows_at(&numbers, &mut evaluator, |_| {});
        let [desired, interferer] =
            Some(evaluator.carriers).filter(|both| both.iter().all(|each| each.is_given()))?;
        let [offset, c_i] = [row.offset_hz?, row.c_i_db?].map(Value::number);
        let arguments = [
            desired,
            interferer,
            mode,
            offset,
            c_i,
            row.c_n_db.map_or(Value::NONE, Value::number),
        ];
        let words = evaluator
            .machine
            .call(case_criterion(typed).ok()?, &arguments)
            .ok()?;
        Some(evaluator.machine.heap().text(words).to_owned())
    }

    /// How many steps the row with this number takes by itself.
    pub(crate) fn steps_of_row(&self, number: u64) -> u64 {
        let numbers = [number];
        let runs = self.runs_with(&numbers).map(|(run, numbers)| {
            let mut evaluator = run.study.evaluator();
            run.rows_at(&numbers, &mut evaluator, |_| {});
            evaluator.machine.total_steps()
        });
        runs.sum()
    }
}

pub(super) fn case_criterion(typed: &TypedProgram) -> Result<Callee, Diagnostic> {
    let carrier = Type::Record(vec![record_type(typed, "Carrier", View::BOOK)?]);
    let takes = [
        carrier.clone(),
        carrier,
        choice_type(typed, "Mode")?,
        unit_type(typed, "Hz"),
        Type::DECIBELS,
        Type::DECIBELS.optional(),
    ];
    entry(typed, "case_criterion", &takes, &Type::Text)
}

fn read<T: DeserializeOwned>(machine: &mut Machine<'_>, value: Value) -> Option<T> {
    serde_json::from_value(json_of(machine, value)).ok()
}

/// A quantity is in its base unit, an angle in degrees, and a choice is its name.
fn json_of(machine: &Machine<'_>, value: Value) -> Json {
    let (typed, heap) = (machine.program(), machine.heap());
    match value.kind() {
        Kind::None | Kind::Spectrum => Json::Null,
        Kind::Number => value.as_number().into(),
        Kind::Truth => value.is_true().into(),
        Kind::Text => heap.text(value).into(),
        Kind::Choice => typed.values[value.member()].name.as_str().into(),
        Kind::List | Kind::Range => heap
            .each(value)
            .map(|item| json_of(machine, item))
            .collect(),
        Kind::Record => {
            let fields = typed[value.record_type()].fields.iter().enumerate();
            fields
                .map(|(index, field)| {
                    (
                        field.name.clone(),
                        json_of(machine, heap.field(value, index)),
                    )
                })
                .collect()
        }
    }
}
