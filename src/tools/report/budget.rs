//! The link budget of one result, and the contributions to an aggregate.

use serde::Serialize;

use super::titles::cell_text;
use crate::output::display::decibels;
use crate::output::networks::{LEGS, leg_of};
use crate::sort::IndirectSort;
use crate::study::breakdown::Breakdown;
use crate::study::{Row, Study};

/// The columns of a leg that the terms of its budget replace.
const POWERS: [&str; 4] = ["c", "i", "normalized_c", "normalized_i"];

#[derive(Debug, Serialize)]
pub(super) struct LinkBudget {
    legs: Vec<&'static str>,
    /// Each term, with its value on the desired and the interfering path of each leg.
    terms: Vec<(String, Vec<String>)>,
    /// The columns of the result, with a value for each leg.
    results: Vec<(String, Vec<String>)>,
}

#[derive(Debug, Serialize)]
pub(super) struct ContributionLine {
    pub(super) network: String,
    margin: String,
    pub(super) share: String,
    percent: f64,
}

impl LinkBudget {
    /// The budget of the legs on which interference reaches the receiver, if there are any.
    pub(super) fn new(study: &Study, row: &Row<'_>, breakdown: &Breakdown) -> Option<Self> {
        let columns_of = |leg: usize| {
            let columns = study
                .columns()
                .iter()
                .filter_map(|column| Some((column, leg_of(column)?)));
            columns
                .filter(move |(_, (name, _))| *name == LEGS[leg])
                .map(|(column, (_, rest))| (column, rest))
        };
        let legs: Vec<usize> = (0..LEGS.len())
            .filter(|leg| columns_of(*leg).any(|(column, _)| cell_text(column, row).is_some()))
            .collect();
        let paths = || legs.iter().flat_map(|leg| &breakdown.paths[*leg]);
        let has_terms = paths().count() == 2 * legs.len();
        let labels = breakdown.terms.iter().enumerate().filter(|_| has_terms);
        let terms = labels.map(|(index, term)| {
            let values = paths()
                .map(|path| crate::output::display::cell(term, &path[index]).unwrap_or_default());
            (term.label.clone(), values.collect())
        });
        let shown =
            columns_of(*legs.first()?).filter(|(_, rest)| !has_terms || !POWERS.contains(rest));
        let results = shown.map(|(column, rest)| {
            let value =
                |leg: &usize| cell_text(columns_of(*leg).find(|other| other.1 == rest)?.0, row);
            let label = column
                .label
                .split_once(' ')
                .map_or(column.label.as_str(), |label| label.1);
            (
                label.to_owned(),
                legs.iter()
                    .map(|leg| value(leg).unwrap_or_default())
                    .collect(),
            )
        });
        Some(Self {
            terms: terms.collect(),
            results: results
                .filter(|line: &(String, Vec<String>)| line.1.iter().any(|value| !value.is_empty()))
                .collect(),
            legs: legs.iter().map(|leg| LEGS[*leg]).collect(),
        })
    }
}

/// The largest share first.
pub(super) fn contributions(breakdown: &Breakdown) -> Vec<ContributionLine> {
    let lines = breakdown
        .shares
        .iter()
        .map(|contribution| ContributionLine {
            network: contribution.network.clone(),
            margin: contribution
                .margin
                .map(|margin| format!("{} dB", decibels(margin)))
                .unwrap_or_default(),
            share: contribution.share.map_or_else(
                || "not counted".to_owned(),
                |share| format!("{:.1} %", 100.0 * share),
            ),
            percent: (1000.0 * contribution.share.unwrap_or_default()).round() / 10.0,
        });
    let mut lines: Vec<_> = lines.collect();
    lines.sort_indirect_by(|a, b| b.percent.total_cmp(&a.percent));
    lines
}
