//! The parts of a network study's derivation that are brought to the front: the link budget and the receiver.

use super::derivation::{Derivation, Kind, Step, derive_calls};
use super::entries::{self, Detour, Entry, bound};
use crate::output::display;
use crate::output::networks::{LEGS, leg_of};
use crate::study::column::label_of;
use crate::study::verify::BUDGET_RULE;
use crate::study::{Column, Row, RowKind, Study};

/// The rule that assesses a pair of carriers.
const RECEIVER_RULE: &str = "assess";

/// Whether a row is one of a network study.
pub fn holds(row: &Row<'_>) -> bool {
    row.kind == RowKind::Network
}

/// The further columns of a row, with the terms of each leg's powers. A plain case has none.
pub fn budget(columns: &[Column], derivation: &Derivation) -> Vec<Entry> {
    let facts = |leg: Option<&str>| {
        let of_leg =
            |column: &&Column| column.is_of_networks && leg_of(column).map(|(leg, _)| leg) == leg;
        let facts = columns.iter().filter(of_leg).filter_map(|column| {
            let label =
                leg_of(column).map_or_else(|| column.label.clone(), |(_, rest)| label_of(rest));
            Some(bound(
                &label,
                &display::cell(column, &derivation.row.cell(column))?,
            ))
        });
        Some(facts.collect::<Vec<_>>().join(", ")).filter(|facts| !facts.is_empty())
    };
    let general = facts(None);
    let legs = LEGS.into_iter().filter_map(|leg| {
        let facts = facts(Some(leg))?;
        let is_budget = |step: &Step| {
            step.name == BUDGET_RULE && step.arguments.iter().any(|each| each.value.text == leg)
        };
        let inner = last_call(&derivation.steps, &is_budget)
            .map(terms)
            .unwrap_or_default();
        Some(Entry {
            inner,
            ..Entry::plain(format!("{leg}: {facts}"))
        })
    });
    general.map(Entry::plain).into_iter().chain(legs).collect()
}

/// The derivation of a network row without the search for its worst case, which takes a hundred times as long to record.
pub(crate) fn derive_assessment(study: &Study, number: u64) -> Option<Derivation> {
    derive_calls(study, number, Some(RECEIVER_RULE))
}

/// The whole search for the worst case, set aside, and then the assessment of that case.
pub fn calculation(steps: &[Step]) -> Vec<Entry> {
    let whole = entries::of_all(steps);
    let Some(receiver) = last_call(steps, &|step| step.name == RECEIVER_RULE) else {
        return whole;
    };
    if steps.iter().all(|step| step.name == RECEIVER_RULE) {
        return entries::of(receiver);
    }
    let search = Entry {
        detour: Detour::Apart,
        inner: whole,
        ..Entry::plain("the search for the worst case".to_owned())
    };
    std::iter::once(search)
        .chain(entries::of(receiver))
        .collect()
}

/// The figures that a rule names. Those that it only reads from records share a line.
fn terms(call: &Step) -> Vec<Entry> {
    let is_read = |step: &Step| {
        step.formula
            .as_ref()
            .is_none_or(|formula| !formula.contains(' '))
    };
    let is_figure = |step: &&Step| {
        step.kind == Kind::Value
            && step
                .value
                .as_ref()
                .is_some_and(|value| value.number.is_some())
    };
    let figures: Vec<_> = call.inner.iter().filter(is_figure).collect();
    let runs = figures.chunk_by(|one, next| is_read(one) && is_read(next));
    runs.flat_map(|run| {
        if !is_read(run[0]) {
            return entries::of(run[0]);
        }
        let values: Vec<_> = run
            .iter()
            .filter_map(|step| Some(bound(&step.name, &step.value.as_ref()?.text)))
            .collect();
        vec![Entry::plain(values.join(", "))]
    })
    .collect()
}

fn last_call<'a>(steps: &'a [Step], is_wanted: &dyn Fn(&Step) -> bool) -> Option<&'a Step> {
    steps.iter().rev().find_map(|step| {
        if step.kind == Kind::Call && is_wanted(step) {
            Some(step)
        } else {
            last_call(&step.inner, is_wanted)
        }
    })
}
