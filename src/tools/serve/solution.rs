//! Solves for one field of the panel: the values at which the worst margin crosses 0 dB.

use serde::{Deserialize, Serialize};

use super::changes::Flag;
use super::session::{LiveResult, Session};
use super::wording::for_page;
use super::writer::{DIGITS, unit_of};
use crate::check::types::Type;
use crate::eval::Machine;
use crate::output::display::significant;
use crate::study::vary::items_of;
use crate::study::{Selection, Study};
use crate::syntax::Diagnostics;
use crate::tools::solve::solve_over;

/// How often an end of the suggested range is moved halfway to the present value before the present value is used instead.
const MAX_HALVINGS: usize = 6;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SolveRequest {
    target: String,
    /// `LOW to HIGH`, as the user typed it.
    range: String,
    /// Whether to search around the present value instead.
    is_suggested: bool,
}

#[derive(Debug, Serialize)]
pub(super) struct FieldSolution {
    /// The request for whose inputs it holds. The page withdraws it at the next.
    request: u64,
    findings: Vec<SolveFinding>,
    range: String,
}

#[derive(Debug, Serialize)]
struct SolveFinding {
    sentence: String,
    /// The value at which it just passes, as a file writes it.
    value: Option<String>,
}

/// Solves each table that has a margin. A newer change ends the search.
pub(super) fn solve(
    session: &Session,
    result: &LiveResult,
    request: &SolveRequest,
) -> FieldSolution {
    let (summaries, variations) = (&result.report.summaries, result.changes.chosen(Flag::Vary));
    let should_continue = || session.requested() == result.request;
    let suggested = request
        .is_suggested
        .then(|| valid_range(&summaries[0].study, &request.target));
    let range = suggested.flatten().unwrap_or_else(|| request.range.clone());
    let mut findings = Vec::new();
    for summary in summaries
        .iter()
        .filter(|summary| summaries.len() == 1 || summary.study.has_margin())
    {
        let lead = if summaries.len() > 1 {
            format!("{}: ", summary.title())
        } else {
            String::new()
        };
        match solve_over(
            &summary.study,
            (&request.target, &range),
            (&variations, &Selection::default()),
            session.options.jobs,
            &should_continue,
        ) {
            Ok(crossings) => findings.extend(crossings.roots.iter().map(|root| {
                let unit = crossings
                    .study
                    .column("solution")
                    .and_then(|column| column.unit.as_deref());
                let row = summary.study.row_title(&root.row, !variations.is_empty());
                SolveFinding {
                    sentence: format!("{lead}{}. The deciding result is {row}.", root.words),
                    value: root.value.map(|value| written(value, unit)),
                }
            })),
            Err(errors) => findings.push(SolveFinding {
                sentence: lead + &first_error(&for_page(&errors)),
                value: None,
            }),
        }
    }
    FieldSolution {
        request: result.request,
        findings,
        range,
    }
}

/// `LOW, PRESENT, HIGH`: 20 dB to either side of a level, 5° to either side of a position, else a quarter to four
/// times the value.
fn suggested_range(study: &Study, target: &str) -> Option<String> {
    let typed = &study.program.typed;
    let input = typed.changeable(target).ok()?;
    let mut machine = Machine::new(typed, &study.state);
    let mut value = machine.global(input.global).ok()?;
    let (mut unit, mut is_position) = (
        typed.unit_at(typed[input.global].about.span, &input.ty),
        false,
    );
    if let Some(index) = input.field {
        let field = &typed[value.record_type()].fields[index];
        (unit, is_position) = (typed.own_unit(field), field.reader.is_some());
        value = machine.heap().field(value, index);
    }
    let value = value.to_number()?;
    let unit = unit_of(typed, value, &input.ty, unit);
    let now = unit.as_ref().map_or(value, |unit| unit.to_written(value));
    let (low, high) = match input.ty.present() {
        Type::Level(_) => (now - 20.0, now + 20.0),
        _ if is_position => (now - 5.0, now + 5.0),
        _ if now > 0.0 => (now / 4.0, now * 4.0),
        _ if now < 0.0 => (now * 4.0, now / 4.0),
        _ => (0.0, 10.0),
    };
    let unit = unit.map(|unit| unit.name).unwrap_or_default();
    let ends = [(low, 4), (now, DIGITS), (high, 4)];
    let ends = ends.map(|(number, digits)| format!("{} {unit}", significant(number, digits)));
    Some(ends.join(", "))
}

/// The suggested range, narrowed until the field's requirements accept both ends: a loss cannot be negative, for example.
fn valid_range(study: &Study, target: &str) -> Option<String> {
    let range = suggested_range(study, target)?;
    let flags = [(target, range.as_str())];
    let (study, inputs) = study
        .read_inputs(&flags, |_| "range", |_, list| Ok(items_of(list)))
        .ok()?;
    let input = inputs.first()?;
    let numbers: Vec<f64> = input
        .values
        .iter()
        .filter_map(|value| value.cell.as_number())
        .collect();
    let [low, present, high] = numbers[..] else {
        return None;
    };
    let [low, high] = [low, high].map(|end| {
        let halvings = std::iter::successors(Some(end), |end| Some(f64::midpoint(*end, present)));
        // A count takes only whole numbers, and a whole number reads best in any case.
        let mut tried = halvings
            .take(MAX_HALVINGS)
            .flat_map(|end| [end, end.round()]);
        let valid = tried.find(|end| study.with_changes(&[input.change_to(&study, *end)]).is_ok());
        written(
            valid.unwrap_or(present),
            input.unit.as_ref().map(|unit| unit.name.as_str()),
        )
    });
    Some(format!("{low} to {high}"))
}

fn written(number: f64, unit: Option<&str>) -> String {
    format!(
        "{} {}",
        significant(number, DIGITS),
        unit.unwrap_or_default()
    )
    .trim_end()
    .to_owned()
}

fn first_error(errors: &Diagnostics) -> String {
    let error = errors.iter().find(|diagnostic| diagnostic.is_error());
    error
        .map(|error| format!("{error}. {}", error.hints().join("; ")))
        .unwrap_or_default()
}
