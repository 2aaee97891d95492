//! Rule files that let the program run a rule book of an earlier edition, or a copy of one.
//!
//! They are added only for checking, and share one private folder. So they change no digest, define no name that a
//! user could meet, and appear in no listing of the rule book.

use super::{ParsedProgram, built_in};
use crate::check::Role;
use crate::check::analysis::NETWORK_STUDY;
use crate::syntax::ast::ItemKind;

/// A rule that the rule book of every edition has if it can study networks.
const NETWORK_RULE: &str = "single_entry";

/// Each file, after the rule or analysis whose absence from the rule book calls for it.
const FILES: [(&str, &str, &str); 9] = [
    (
        NETWORK_STUDY,
        "results.rtc",
        include_str!("../../rules/networks/results.rtc"),
    ),
    (
        NETWORK_STUDY,
        "checks.rtc",
        include_str!("../../rules/networks/checks.rtc"),
    ),
    (
        NETWORK_STUDY,
        "separations.rtc",
        include_str!("../../rules/networks/separations.rtc"),
    ),
    (
        NETWORK_STUDY,
        "before_0.3.rtc",
        include_str!("../../editions/adapter/before_0.3.rtc"),
    ),
    (
        "interfering_networks",
        "before_0.2.rtc",
        include_str!("../../editions/adapter/before_0.2.rtc"),
    ),
    (
        NETWORK_STUDY,
        "report_data.rtc",
        include_str!("../../rules/networks/report_data.rtc"),
    ),
    (
        NETWORK_STUDY,
        "report_advice.rtc",
        include_str!("../../rules/networks/report_advice.rtc"),
    ),
    (
        NETWORK_STUDY,
        "report_before_0.3.rtc",
        include_str!("../../editions/adapter/report_before_0.3.rtc"),
    ),
    (
        "aggregate_shares",
        "report_before_0.2.rtc",
        include_str!("../../editions/adapter/report_before_0.2.rtc"),
    ),
];

impl ParsedProgram {
    /// The program with the files that its rule book needs, if it needs any.
    pub(super) fn adapted(&self) -> Option<Self> {
        let book = self.files.iter().filter(|file| file.role == Role::Book);
        let items = book.flat_map(|file| &file.syntax.items);
        let has = |name: &str| {
            items.clone().any(|item| match &item.kind {
                ItemKind::Analysis(analysis) => analysis.name.text == name,
                _ => item.rule().is_some_and(|rule| rule.name.text == name),
            })
        };
        if has(NETWORK_STUDY) || !has(NETWORK_RULE) {
            return None;
        }
        let mut adapted = self.clone();
        for (_, name, text) in FILES.into_iter().filter(|file| !has(file.0)) {
            let name = format!("{}adapter/{name}", built_in::PREFIX);
            adapted.queue(name, text, Role::Book);
        }
        adapted.parse_waiting();
        Some(adapted)
    }
}
