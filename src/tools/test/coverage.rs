//! Test coverage of rules, `when` arms and the rows of lookup tables.

use rustc_hash::FxHashSet;

use super::{Suite, TestRun, visit};
use crate::syntax::Span;
use crate::syntax::ast::{ExprKind, ItemKind};

/// A rule or a `when` arm, by its location and its text.
#[derive(Clone, Debug)]
pub(crate) struct CoverageGap {
    pub location: String,
    pub text: String,
}

/// How many rules and `when` arms there are, and those that no test reaches.
#[derive(Clone, Debug, Default)]
pub(crate) struct Coverage {
    pub rules: usize,
    pub rules_reached: usize,
    pub arms: usize,
    pub arms_reached: usize,
    pub rows: usize,
    pub rows_reached: usize,
    /// The tests that ran, and those that state where their expected values come from.
    pub tests: usize,
    pub tests_with_source: usize,
    pub gaps: Vec<CoverageGap>,
}

impl Coverage {
    /// Counts the files of a suite against what its tests reached.
    pub(crate) fn add(&mut self, suite: &Suite, runs: &[TestRun], by_snapshots: &FxHashSet<Span>) {
        let reached: FxHashSet<_> = runs
            .iter()
            .flat_map(|run| &run.reached)
            .chain(by_snapshots)
            .collect();
        let has_source = |run: &&TestRun| suite.program.typed.tests[run.index].source.is_some();
        self.tests += runs.len();
        self.tests_with_source += runs.iter().filter(has_source).count();
        let sources = &suite.program.sources;
        let mut is_reached = |key: Span, lead: &str, shown: Span| {
            let is_reached = reached.contains(&key);
            if !is_reached {
                let text = format!("{lead}{}", sources.slice(shown));
                self.gaps.push(CoverageGap {
                    location: sources.location(key),
                    text,
                });
            }
            usize::from(is_reached)
        };
        for mut item in suite
            .files_under_test()
            .flat_map(|source_file| &source_file.syntax.items)
            .cloned()
        {
            if let Some(rule) = item.rule() {
                let lead = if item.table().is_some() {
                    "table "
                } else {
                    "rule "
                };
                self.rules += 1;
                self.rules_reached += is_reached(rule.name.span, lead, rule.signature);
            }
            for row in item.table().iter().flat_map(|table| &table.rows) {
                self.rows += 1;
                self.rows_reached += is_reached(row.span, "row ", row.span);
            }
            if let ItemKind::Analysis(analysis) = &item.kind {
                self.rules += 1;
                self.rules_reached +=
                    is_reached(analysis.name.span, "analysis ", analysis.name.span);
            }
            visit::definition(&mut item, &mut |expr| {
                if let ExprKind::When(lines) = &expr.kind {
                    self.arms += lines.len();
                    for line in lines {
                        self.arms_reached += is_reached(line.span, "", line.span);
                    }
                }
            });
        }
    }
}
