//! The verdict: what was found, what was tested against which criteria, and under which assumptions.

use std::collections::BTreeSet;

use serde::Serialize;

use super::RunSummary;
use super::criteria::CriterionLine;
use super::inputs::UsedSetting;
use super::summary::capitalized;
use super::sweeps::listed;
use super::usage::Usage;
use crate::output::display::{self, count, decibels, grouped, significant};
use crate::sort::IndirectSort;
use crate::study::Status;

/// Words by which a citation says that it was not checked against the official text.
const UNVERIFIED: [&str; 4] = [
    "unverified",
    "not verified",
    "secondary source",
    "from memory",
];
/// The stem by which a citation or a note says that a value is assumed.
const ASSUMED: &str = "assum";
/// The most names that one sentence lists.
const MAX_NAMES: usize = 8;

#[derive(Debug, Serialize)]
pub(super) struct Verdict {
    tone: &'static str,
    /// The first is the headline.
    findings: Vec<String>,
    key_values: Vec<KeyValue>,
    tested: Vec<String>,
    criteria: Vec<CriterionLine>,
    criteria_remarks: Vec<String>,
    assumptions: Vec<String>,
    unverified: BTreeSet<String>,
}

#[derive(Debug, Serialize)]
struct KeyValue {
    label: String,
    value: String,
    subject: String,
}

impl Verdict {
    pub(super) fn new(summaries: &[RunSummary], usage: &Usage, settings: &[UsedSetting]) -> Self {
        let pairs = summaries
            .first()
            .filter(|summary| summary.has_carrier_pairs());
        let mut citations: BTreeSet<&str> = settings
            .iter()
            .filter(|setting| setting.is_read)
            .map(|setting| &*setting.source)
            .collect();
        citations.extend(usage.citations.iter().map(String::as_str));
        citations.extend(
            summaries
                .iter()
                .filter_map(|summary| summary.study.analysis()?.about.cites.as_deref()),
        );
        citations.retain(|citation| {
            UNVERIFIED
                .iter()
                .any(|words| citation.to_lowercase().contains(words))
        });
        // The headline must not be a pass while anything else in the report fails.
        let mut ranked: Vec<&RunSummary> = summaries.iter().collect();
        ranked.sort_indirect_by_key(|summary| TableOutcome::of(summary));
        let findings = ranked.iter().flat_map(|summary| {
            let lead = (summaries.len() > 1).then(|| summary.title());
            findings(summary)
                .into_iter()
                .map(move |finding| match &lead {
                    Some(lead) => format!("{lead}: {finding}"),
                    None => finding,
                })
        });
        Self {
            tone: match ranked.first().map(|summary| TableOutcome::of(summary)) {
                Some(TableOutcome::Fails) => "bad",
                Some(TableOutcome::Passes) => "good",
                _ => "neutral",
            },
            findings: findings.collect(),
            key_values: pairs
                .or(ranked.first().copied())
                .map(|summary| key_values(summary, summaries.len() > 1))
                .unwrap_or_default(),
            tested: summaries.iter().flat_map(tested).collect(),
            criteria: pairs
                .map(|pairs| pairs.criteria.lines(&pairs.study))
                .unwrap_or_default(),
            criteria_remarks: pairs.and_then(digital_remark).into_iter().collect(),
            assumptions: assumptions(summaries, settings),
            unverified: citations.into_iter().map(str::to_owned).collect(),
        }
    }
}

/// How a table of results came out, from the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum TableOutcome {
    Fails,
    FailsInSweep,
    Passes,
    Untested,
}

impl TableOutcome {
    fn of(summary: &RunSummary) -> Self {
        let swept_failures = summary.sweeps.swept_failures();
        let tally = &summary.tally;
        if summary.failures() > swept_failures || tally.count(Status::Error) > 0 {
            Self::Fails
        } else if swept_failures > 0 {
            Self::FailsInSweep
        } else if tally.rows() > tally.count(Status::NoMargin) {
            Self::Passes
        } else {
            Self::Untested
        }
    }
}

/// One sentence on the single results of a table, and one or two on its sweeps.
pub(super) fn findings(summary: &RunSummary) -> Vec<String> {
    let (tally, noun) = (
        &summary.tally,
        if summary.has_carrier_pairs() {
            "pair"
        } else {
            "result"
        },
    );
    let (swept, swept_failures) = (summary.sweeps.swept_rows(), summary.sweeps.swept_failures());
    let (errors, untested) = (tally.count(Status::Error), tally.count(Status::NoMargin));
    if tally.rows() == 0 {
        return vec!["There are no results.".to_owned()];
    }
    if untested == tally.rows() {
        return vec![format!(
            "{}, tested against no limit.",
            count(untested, "row")
        )];
    }
    let (singles, failures) = (tally.rows() - swept, summary.failures() - swept_failures);
    let tested = singles.saturating_sub(untested);
    let results = count(tested, if swept > 0 { "single result" } else { "result" });
    let single = match (failures, tested) {
        (_, 0) => None,
        (0, _) if errors > 0 => None,
        (0, 1) => Some("The result meets its limit".to_owned()),
        (0, _) => Some(format!("All {results} meet their limits")),
        (1, _) => Some(format!("1 of {results} does not meet its limit")),
        _ => Some(format!(
            "{} of {results} do not meet their limits",
            grouped(failures)
        )),
    };
    let single = single.map(|sentence| match untested {
        0 => format!("{sentence}."),
        _ => format!(
            "{sentence}; no limit applies to {}.",
            count(untested, "other")
        ),
    });
    let unknown = (errors > 0).then(|| {
        format!(
            "{} of {} could not be calculated.",
            grouped(errors),
            count(tally.rows(), "result")
        )
    });
    let sweep = [
        summary.sweeps.finding(noun),
        summary.sweeps.common_range(noun),
    ];
    let mut sentences = vec![single, unknown];
    // A pass of the single results must not be the headline when a sweep fails.
    let at = if failures == 0 && errors == 0 && swept_failures > 0 {
        0
    } else {
        sentences.len()
    };
    sentences.splice(at..at, sweep);
    sentences.into_iter().flatten().collect()
}

/// The values that stand under the headline, for one table. If it `is_one_of_several` they name it, since another may have a worse margin.
fn key_values(summary: &RunSummary, is_one_of_several: bool) -> Vec<KeyValue> {
    let label = |words: &str| {
        if is_one_of_several {
            format!("{}: {words}", summary.title())
        } else {
            words.to_owned()
        }
    };
    let worst = summary
        .rows
        .iter()
        .map(|worst| &worst.numbered.row)
        .find(|row| row.status != Status::Error);
    let worst = worst
        .filter(|row| row.status != Status::NoMargin)
        .map(|row| KeyValue {
            label: label(if summary.is_swept(row) {
                "worst margin of the sweep"
            } else {
                "worst margin"
            }),
            value: display::margin(row),
            subject: summary.row_title(row),
        });
    let i_n = summary
        .highest_i_n
        .as_ref()
        .map(|(level, numbered)| KeyValue {
            label: "highest I/N".to_owned(),
            value: level_and_percent(*level),
            subject: summary.row_title(&numbered.row),
        });
    let counts = summary
        .tally
        .counts()
        .map(|(status, rows)| format!("{} {}", grouped(rows), status.name().replace('_', " ")));
    let is_sweep = summary.sweeps.swept_rows() > 0;
    let rows = KeyValue {
        label: label(if is_sweep {
            "points calculated"
        } else {
            "results"
        }),
        value: grouped(summary.tally.rows()),
        subject: if is_sweep {
            String::new()
        } else {
            counts.collect::<Vec<_>>().join(", ")
        },
    };
    match worst {
        Some(worst) => [worst].into_iter().chain(i_n).chain([rows]).collect(),
        None => Vec::new(),
    }
}

/// Such as `-12.2 dB (6.03 %)`.
fn level_and_percent(level: f64) -> String {
    format!(
        "{} dB ({} %)",
        decibels(level),
        significant(100.0 * 10_f64.powf(level / 10.0), 3)
    )
}

fn digital_remark(summary: &RunSummary) -> Option<String> {
    let (level, _) = summary.highest_digital_i_n.as_ref()?;
    Some(format!(
        "The highest I/N in a digital receiver is {}.",
        level_and_percent(*level)
    ))
}

fn tested(summary: &RunSummary) -> Vec<String> {
    let study = &summary.study;
    if let Some(analysis) = study.analysis() {
        let purpose = analysis.about.doc.replace('\n', " ");
        let first = purpose.split_inclusive(". ").next().unwrap_or_default();
        return vec![format!("{}: {}", summary.title(), first.trim_end())];
    }
    let cases = (!study.cases.is_empty()).then(|| {
        let network_rows: u64 = study.networks.iter().map(|network| network.plan.row_count()).sum();
        let others = if network_rows > 0 { "Other pairs" } else { "Pairs" };
        format!("{others} of carriers, one interferer at a time, at the C/I and frequency offset that each case states.")
    });
    let networks = study.networks.iter().map(|source| {
        let plan = &source.plan;
        let names = |members: Vec<usize>| match members.len() {
            ..=MAX_NAMES => listed(
                members
                    .into_iter()
                    .map(|index| plan.members[index].name.clone()),
            ),
            many => count(many as u64, "network"),
        };
        let is_mutual =
            plan.interferers.len() == plan.desired && plan.members.len() == plan.desired;
        let (desired, interferers) = (
            names((0..plan.desired).collect()),
            names(if plan.desired == 1 {
                plan.interferers_of(0).collect()
            } else {
                plan.interferers.clone()
            }),
        );
        let who = if is_mutual {
            format!("between {desired}")
        } else {
            format!("from {interferers} into {desired}")
        };
        let legs = if plan.direction == "both" {
            "uplink and downlink together"
        } else {
            &plan.direction
        };
        let how = match (plan.has_single_entries, plan.has_aggregate) {
            (true, true) => "each interfering link alone, and all networks together",
            (true, false) => "each interfering link alone, with no aggregate",
            (false, _) => "all interfering networks together",
        };
        format!(
            "Study “{}”: interference {who}, on the {legs}; {how}.",
            plan.name
        )
    });
    networks.chain(cases).collect()
}

fn assumptions(summaries: &[RunSummary], settings: &[UsedSetting]) -> Vec<String> {
    let mut list = Vec::new();
    if let Some(pairs) = summaries
        .first()
        .filter(|summary| summary.has_carrier_pairs())
    {
        list.push(if pairs.study.networks.is_empty() {
            "The stated C/I already includes antennas, polarization and propagation. No fading is added to it.".to_owned()
        } else {
            "The interference margins are for clear sky, with no rain fade. Each is that of the worst listed site, with the satellites as close as their station keeping allows.".to_owned()
        });
        if pairs.has_compact_rows {
            list.push("Compact mode, which is for screening. It is not conservative: confirm a critical result in detailed mode.".to_owned());
        }
    }
    let read = || settings.iter().filter(|setting| setting.is_read);
    let is_assumed = |setting: &&UsedSetting| setting.source.to_lowercase().contains(ASSUMED);
    list.extend(read().filter(is_assumed).map(|setting| {
        let meaning = setting
            .description
            .split(". ")
            .next()
            .unwrap_or_default()
            .trim_end_matches('.');
        let meaning = if meaning.is_empty() {
            &setting.name
        } else {
            meaning
        };
        format!("{meaning} is assumed to be {}.", setting.value)
    }));
    for summary in summaries {
        let notes = summary.notes.containing(ASSUMED);
        list.extend(
            notes.map(|(note, rows)| format!("{} ({}).", capitalized(note), count(rows, "result"))),
        );
    }
    let others: Vec<_> = read()
        .filter(|setting| !is_assumed(setting))
        .map(|setting| format!("`{}` = {}", setting.name, setting.value))
        .collect();
    if !others.is_empty() {
        list.push(format!("Limits and settings: {}.", others.join(", ")));
    }
    list
}
