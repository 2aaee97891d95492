//! What to change so that the failed results pass.

use serde::Serialize;

use super::budget::{ContributionLine, contributions};
use super::status::shade;
use super::titles::cell_text;
use super::{RowId, RunSummary, is_failure};
use crate::output::display::{self, count, decibels};
use crate::output::networks::{LEGS, NetworkColumns};
use crate::output::stream::NumberedRow;
use crate::sort::IndirectSort;
use crate::study::{Row, RowKind, Status};

const MAX_REMEDIES: usize = 10;
const NOISE_LIMITED_ADVICE: &str =
    "does not meet its limit even without interference. Raise its C/N first.";

#[derive(Debug, Default, Serialize)]
pub(super) struct Remedies {
    pub(super) list: Vec<Remedy>,
    omission: Option<String>,
    /// Whether any of them lowers a transmitter's power.
    lowers_power: bool,
    /// Whether the largest contributor to an aggregate is named, for which the aggregate is calculated again.
    #[serde(skip)]
    names_contributors: bool,
}

#[derive(Debug, Serialize)]
pub(super) struct Remedy {
    /// The worst row that it fixes.
    pub(super) row: RowId,
    subject: String,
    margin: String,
    shade: &'static str,
    advice: String,
    #[serde(skip)]
    severity: f64,
}

impl Remedies {
    pub(super) fn new(summaries: &[RunSummary], names_contributors: bool) -> Self {
        let mut remedies = Self {
            names_contributors,
            ..Self::default()
        };
        let mut is_complete = true;
        for (table, summary) in summaries.iter().enumerate() {
            let mut list = remedies.of_single_results(table, summary);
            list.extend(summary.sweeps.failing().map(|series| Remedy {
                row: RowId {
                    table,
                    number: series.worst_row,
                },
                subject: series.title.clone(),
                margin: series.worst_margin.clone(),
                shade: series.shade,
                advice: summary.sweeps.advice(series),
                severity: series.severity,
            }));
            list.sort_indirect_by(|a, b| a.severity.total_cmp(&b.severity));
            let limit = if table == 0 {
                MAX_REMEDIES
            } else {
                MAX_REMEDIES / 2
            };
            is_complete &= list.len() <= limit && has_every_failure(summary);
            for mut remedy in list.into_iter().take(limit) {
                if summaries.len() > 1 && !summary.has_carrier_pairs() {
                    remedy.subject = format!("{}: {}", summary.title(), remedy.subject);
                }
                remedies.list.push(remedy);
            }
        }
        remedies.omission =
            (!is_complete).then(|| "These are the worst only. More results fail.".to_owned());
        remedies
    }

    /// One remedy for all the results that one change fixes: those of an interfering link, or of a noise-limited link.
    fn of_single_results(&mut self, table: usize, summary: &RunSummary) -> Vec<Remedy> {
        let networks = NetworkColumns::find(summary.study.columns());
        let failed = summary.rows.iter().map(|worst| &worst.numbered);
        let mut groups: Vec<(Option<String>, u64, Vec<&Row<'_>>)> = Vec::new();
        for numbered in
            failed.filter(|numbered| is_failure(numbered.row.status) && !summary.is_swept(numbered))
        {
            let (row, (desired, interferer)) = (&numbered.row, networks.names(&numbered.row));
            let cause = match (row.kind, row.status) {
                (RowKind::Network, Status::NoiseLimited) => Some(format!("into {desired}")),
                (RowKind::Network, _) if networks.interfering.link(row).is_some() => {
                    Some(format!("from {interferer}"))
                }
                _ => None,
            };
            match groups
                .iter_mut()
                .find(|group| cause.is_some() && group.0 == cause)
            {
                Some(group) => group.2.push(row),
                None => groups.push((cause, numbered.number, vec![row])),
            }
        }
        let remedies = groups
            .into_iter()
            .take(MAX_REMEDIES + 1)
            .map(|(cause, number, rows)| {
                let (row, (desired, interferer)) = (rows[0], networks.names(rows[0]));
                let shortfall = rounded_up(-row.margin_db.unwrap_or_default());
                self.lowers_power |= row.kind == RowKind::Network && row.status == Status::Fail;
                let advice = match row.kind {
                    RowKind::Analysis => format!("The limit is missed by {shortfall} dB."),
                    _ if row.status == Status::NoiseLimited => {
                        format!("{desired} {NOISE_LIMITED_ADVICE}")
                    }
                    RowKind::Case => format!(
                        "Raise the C/I by {shortfall} dB, to {} dB.",
                        rounded_up(row.threshold_db.unwrap_or_default())
                    ),
                    RowKind::Network if cause.is_none() => lower_aggregate(
                        summary,
                        number,
                        &desired,
                        &shortfall,
                        self.names_contributors,
                    ),
                    RowKind::Network => lower_eirp(summary, &interferer, &shortfall, &rows),
                };
                let others = match rows.len() as u64 - 1 {
                    0 => String::new(),
                    others => format!(", and {}", count(others, "more result")),
                };
                Remedy {
                    row: RowId { table, number },
                    subject: summary.row_title(&NumberedRow {
                        number,
                        row: row.to_static(),
                    }) + &others,
                    margin: display::margin(row),
                    shade: shade(row),
                    advice,
                    severity: row.severity(),
                }
            });
        remedies.collect()
    }
}

fn has_every_failure(summary: &RunSummary) -> bool {
    let numbered = summary.rows.iter().map(|worst| &worst.numbered);
    let singles = numbered.filter(|each| is_failure(each.row.status) && !summary.is_swept(each));
    singles.count() as u64 + summary.sweeps.swept_failures() == summary.failures()
}

/// The advice for a failed aggregate.
fn lower_aggregate(
    summary: &RunSummary,
    number: u64,
    link: &str,
    shortfall: &str,
    names_contributor: bool,
) -> String {
    let advice = format!("Lower the total interference into {link} by {shortfall} dB.");
    let breakdown = names_contributor
        .then(|| summary.study.breakdown(number))
        .flatten();
    match contributions(&breakdown.unwrap_or_default()).first() {
        Some(ContributionLine { network, share, .. }) => {
            format!("{advice} The largest share is that of {network}, {share}.")
        }
        None => advice,
    }
}

/// The advice for the failed results of one interfering link, whose interference is proportional to its EIRP.
fn lower_eirp(summary: &RunSummary, link: &str, shortfall: &str, rows: &[&Row<'_>]) -> String {
    let study = &summary.study;
    let direction = |row: &Row<'_>| cell_text(study.column("direction")?, row);
    let only_leg = LEGS.into_iter().find(|leg| {
        rows.iter()
            .all(|row| direction(row).as_deref() == Some(leg))
    });
    if let Some(leg) = only_leg {
        return format!("Lower the {leg} EIRP of {link} by {shortfall} dB.");
    }
    let alone = LEGS
        .into_iter()
        .filter(|_| has_every_failure(summary))
        .filter_map(|leg| {
            let column = study.column(&format!("{leg}_margin_db"))?;
            let cuts = rows
                .iter()
                .map(|row| cut_on_one_leg(row.margin_db?, row.cell(column).as_number()?));
            Some((
                leg,
                cuts.collect::<Option<Vec<f64>>>()?
                    .into_iter()
                    .reduce(f64::max)?,
            ))
        });
    let alone =
        alone.map(|(leg, cut)| format!(", or its {leg} EIRP alone by {} dB", rounded_up(cut)));
    format!(
        "Lower both EIRPs of {link} by {shortfall} dB{}.",
        alone.collect::<String>()
    )
}

/// By how many dB one leg's interference must fall for the total to pass, unless the other leg fails by itself.
fn cut_on_one_leg(total_margin: f64, leg_margin: f64) -> Option<f64> {
    // Each is the interference as a fraction of what the receiver allows. The two legs add in power.
    let [total, leg] = [total_margin, leg_margin].map(|margin| 10_f64.powf(-margin / 10.0));
    let allowance = 1.0 - (total - leg);
    (allowance > 0.0).then(|| 10.0 * (leg / allowance).log10())
}

/// Rounded up, so that the change as written is enough.
fn rounded_up(level: f64) -> String {
    decibels((level * 10.0).ceil() / 10.0)
}
