//! Solves for one field of the panel: the values at which the worst margin crosses 0 dB.

use serde::{Deserialize, Serialize};

use super::session::{LiveResult, Session};
use crate::output::display::significant;
use crate::study::Study;
use crate::study::vary::items_of;
use crate::syntax::Diagnostics;
use crate::tools::solve::solve_over;

/// How often an end of the suggested range is moved halfway to the present value before the present value is used instead.
const MAX_HALVINGS: usize = 6;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SolveRequest {
    target: String,
    /// `LOW to HIGH`, as the user typed it; or the form's suggestion, `LOW, PRESENT, HIGH`.
    range: String,
    is_suggested: bool,
}

#[derive(Debug, Serialize)]
pub(super) struct FieldSolution {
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
    let (started, summaries) = (session.requested(), &result.report.summaries);
    let should_continue = || session.requested() == started;
    let suggested = request
        .is_suggested
        .then(|| valid_range(&summaries[0].study, request));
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
        let options = &session.options;
        match solve_over(
            &summary.study,
            (&request.target, &range),
            (&options.variations, &crate::study::Selection::default()),
            options.jobs,
            &should_continue,
        ) {
            Ok(crossings) => findings.extend(crossings.roots.iter().map(|root| {
                let unit = crossings
                    .study
                    .column("solution")
                    .and_then(|column| column.unit.as_deref());
                let row = summary
                    .study
                    .row_title(&root.row, !options.variations.is_empty());
                SolveFinding {
                    sentence: format!("{lead}{}. The deciding result is {row}.", root.words),
                    value: root.value.map(|value| written(value, unit)),
                }
            })),
            Err(errors) => findings.push(SolveFinding {
                sentence: lead + &first_error(&errors),
                value: None,
            }),
        }
    }
    FieldSolution { findings, range }
}

/// The suggested range, narrowed until the field's requirements accept both ends: a loss cannot be negative, for example.
fn valid_range(study: &Study, request: &SolveRequest) -> Option<String> {
    let flags = [(request.target.as_str(), request.range.as_str())];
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
    format!("{} {}", significant(number, 10), unit.unwrap_or_default())
        .trim_end()
        .to_owned()
}

fn first_error(errors: &Diagnostics) -> String {
    let error = errors.iter().find(|diagnostic| diagnostic.is_error());
    error
        .map(|error| format!("{error}. {}", error.hints().join("; ")))
        .unwrap_or_default()
}
