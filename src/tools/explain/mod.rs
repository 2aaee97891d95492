//! A derivation as a worked calculation, or as JSON.

pub mod derivation;
mod entries;
mod fold;
mod select;
mod study;

use std::fmt::Write as _;
use std::io::{self, Write};

use serde::Serialize;

use self::entries::{Entry, bound, origin};
pub(crate) use self::fold::Branch;
pub(crate) use self::select::select_derivation;
pub(crate) use self::study::derive_assessment;
use crate::output::display::{self, grouped, significant};
use crate::output::terminal::Style;
use crate::output::{FORMAT_NUMBER, OutputError};
use crate::study::{Provenance, Row, RowKind, Status, Study};
use crate::tools::explain::derivation::{Derivation, Input, Step};

/// What a calculation keeps within, unless more depth is asked for.
const MAX_LINES: usize = 80;

/// What a calculation keeps within when all of it is unfolded in the report.
const MAX_UNFOLDING_LINES: usize = 200;

/// Decibels in the result have this many decimals.
const DECIMALS: usize = 3;

/// The calculation of a row, with `depth` more levels open than fit on a page.
pub(crate) fn worked_calculation(
    study: &Study,
    derivation: &Derivation,
    depth: usize,
    colour: bool,
) -> String {
    let row = &derivation.row;
    let title = format!(
        "row {} of {}: {}, {}",
        grouped(derivation.number),
        grouped(study.row_count()),
        display::identity(row, study.columns()),
        study.analysis().map_or_else(
            || row.mode.name().to_owned(),
            |analysis| format!("analysis {}", analysis.name)
        )
    );
    let mut page = vec![Entry {
        ink: Style::Bold,
        ..Entry::plain(title)
    }];
    for section in sections(derivation, study::budget(study.columns(), derivation)) {
        page.extend([Entry::plain(String::new()), section]);
    }
    let (mut text, is_folded) = fold::lay_out(page, MAX_LINES - 2, depth, colour);
    if is_folded {
        let hint = format!(
            "▸ marks a step that `--depth {}` opens",
            depth.saturating_add(1)
        );
        let _ = write!(text, "\n{}\n", Style::Faint.paint(&hint, colour));
    }
    text
}

/// The calculation of a row for a page on which it can be unfolded. The page gives the link budget itself.
pub(crate) fn unfolding_calculation(derivation: &Derivation) -> Vec<Branch> {
    let mut page: Vec<Entry> = sections(derivation, Vec::new()).collect();
    // The page lists the records as well, so here they wait behind their heading, and take no room from the steps.
    let inputs = (!derivation.inputs.is_empty()).then(|| page.remove(0));
    let inputs = inputs.map(|inputs| Entry::aside(inputs.text, inputs.inner));
    let mut branches = fold::branches(inputs.into_iter().collect(), 0, MAX_UNFOLDING_LINES / 3);
    branches.extend(fold::branches(page, MAX_LINES * 3 / 4, MAX_UNFOLDING_LINES));
    branches
}

fn sections(derivation: &Derivation, budget: Vec<Entry>) -> impl Iterator<Item = Entry> {
    let settings = derivation.settings.iter().map(|step| {
        let value = step.value.as_ref().map_or("", |value| &value.text);
        Entry::plain(format!("{}  {}", bound(&step.name, value), origin(step)))
    });
    let Derivation {
        row, inputs, steps, ..
    } = derivation;
    let calculation = if study::holds(row) {
        study::calculation(steps)
    } else {
        entries::of_all(steps)
    };
    let sections = [
        (
            "inputs",
            inputs.iter().map(|each| input(each, row)).collect(),
        ),
        ("settings and constants", settings.collect()),
        ("link budget", budget),
        ("calculation", calculation),
        ("result", result(derivation)),
    ];
    let filled = sections.into_iter().filter(|section| !section.1.is_empty());
    filled.map(|(heading, inner)| Entry::section(heading, inner))
}

fn input(input: &Input, row: &Row<'_>) -> Entry {
    let given = input
        .given
        .iter()
        .map(|field| bound(&field.name, &field.value.text));
    let (computed, fixed): (Vec<&Step>, Vec<_>) = input
        .defaults
        .iter()
        .partition(|step| step.formula.as_ref().is_some_and(|formula| formula != "[]"));
    let defaults = fixed
        .iter()
        .chain(&computed)
        .filter_map(|step| Some(bound(&step.name, &step.value.as_ref()?.text)));
    let defaults = defaults.collect::<Vec<_>>().join(", ");
    let mut inner: Vec<_> = Some(given.collect::<Vec<_>>().join(", "))
        .filter(|given| !given.is_empty())
        .map(Entry::plain)
        .into_iter()
        .collect();
    if !defaults.is_empty() {
        inner.push(Entry::aside(
            format!("by default: {defaults}"),
            computed.into_iter().flat_map(entries::of).collect(),
        ));
    }
    let place = input
        .place
        .as_ref()
        .map(|place| format!("  [{place}]"))
        .unwrap_or_default();
    let heading = format!("{}: {}{place}", input.name, input.type_name);
    // The records of a study would fill the page, and its link budget shows what they come to.
    if study::holds(row) && input.name != row.desired && input.name != row.interferer {
        return Entry::aside(heading, inner);
    }
    Entry {
        ink: Style::Plain,
        ..Entry::section(&heading, inner)
    }
}

fn result(
    Derivation {
        row, is_abridged, ..
    }: &Derivation,
) -> Vec<Entry> {
    let level = |level: f64| {
        if level.abs() < 1e6 {
            format!("{level:.DECIMALS$} dB")
        } else {
            format!("{level:.3e} dB")
        }
    };
    let measure = row.value.map(|value| {
        let name = display::measure_name(row.measure.as_deref().unwrap_or_default());
        format!(
            "{name} = {} {}",
            significant(value, 5),
            row.unit.as_deref().unwrap_or_default()
        )
    });
    let status = row.status.name().replace('_', " ");
    let verdict = match (row.c_i_db, row.threshold_db, row.margin_db) {
        (Some(c_i), Some(threshold), Some(margin)) => {
            let subtrahend = if threshold < 0.0 {
                format!("({})", level(threshold))
            } else {
                level(threshold)
            };
            format!(
                "margin = C/I - threshold = {} - {subtrahend} = {}: {status}",
                level(c_i),
                level(margin)
            )
        }
        _ if row.status == Status::Error => format!("error: {}", row.notes),
        (.., Some(margin)) => format!("margin = {}: {status}", level(margin)),
        _ if row.kind == RowKind::Analysis => "the row is tested against no limit".to_owned(),
        _ => format!("no margin: {status}"),
    };
    let ink = if Style::of(row.status) == Style::Red {
        Style::Red
    } else {
        Style::Bold
    };
    let notes = row
        .each_note()
        .filter(|_| row.status != Status::Error)
        .map(|note| format!("note: {note}"));
    let remarks = Some(format!("source: {}", row.source))
        .filter(|_| !row.source.is_empty())
        .into_iter()
        .chain(notes);
    let abridged = is_abridged.then(|| {
        "the calculation is too long to record in full, so its later calls are left out".to_owned()
    });
    let mut lines: Vec<_> = measure.into_iter().map(Entry::plain).collect();
    lines.push(Entry {
        ink,
        ..Entry::plain(verdict)
    });
    lines.extend(remarks.chain(abridged).map(Entry::plain));
    lines
}

#[derive(Serialize)]
struct DerivationDocument<'a> {
    format: u32,
    #[serde(flatten)]
    provenance: Heading<'a>,
    result: serde_json::Map<String, serde_json::Value>,
    #[serde(flatten)]
    derivation: &'a Derivation,
}

/// The provenance, less the settings, of which a derivation lists those that it reads.
#[derive(Serialize)]
struct Heading<'a> {
    version: &'a str,
    rules_digest: &'a str,
    amendments: &'a [String],
    edition: Option<&'a str>,
}

/// Writes all of a derivation, with its row under the names of the columns.
pub(crate) fn write_derivation(
    out: &mut dyn Write,
    study: &Study,
    derivation: &Derivation,
) -> Result<(), OutputError> {
    let Provenance {
        version,
        rules_digest,
        amendments,
        edition,
        ..
    } = study.provenance();
    let result = study.columns().iter().map(|column| {
        let cell = serde_json::to_value(derivation.row.cell(column))?;
        Ok((column.name.clone(), cell))
    });
    let result = result
        .collect::<Result<_, serde_json::Error>>()
        .map_err(io::Error::from)?;
    let document = DerivationDocument {
        format: FORMAT_NUMBER,
        provenance: Heading {
            version,
            rules_digest,
            amendments,
            edition: edition.as_deref(),
        },
        result,
        derivation,
    };
    serde_json::to_writer_pretty(&mut *out, &document).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}
