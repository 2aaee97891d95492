//! Mutation testing: each number of the rules is changed in turn, in memory, and a test should fail.

use super::targets::SnapshotTarget;
use super::{SnapshotStatus, Suite, TestRun, expect, visit};
use crate::check::{self, Options};
use crate::load::ParsedProgram;
use crate::sort::IndirectSort;
use crate::study::stream;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind};
use crate::syntax::{Diagnostic, Span};

/// A number is raised by this fraction of itself.
const RELATIVE_INCREASE: f64 = 0.01;

/// One number of the rules.
#[derive(Clone, Debug)]
pub(crate) struct Mutant {
    pub span: Span,
    /// The values to try instead, until one is detected.
    pub trials: Vec<f64>,
    /// The indices of its file, and of its item in that file.
    file_index: usize,
    item: usize,
    /// The name of the rule that holds it. A test that does not reach that rule cannot detect it.
    enclosing_rule: Option<Span>,
}

/// What detected a mutant, if anything did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MutantResult {
    Checker,
    Test,
    Snapshot,
    Survived,
}

impl Suite {
    /// The numbers outside tests, in the files whose name holds the words.
    pub(crate) fn mutants(&self, words: &str) -> Vec<Mutant> {
        let mut mutants = Vec::new();
        for (file_index, file) in self.parsed.files.iter().enumerate() {
            if !self.files_under_test().any(|own| own.id == file.id)
                || !self.parsed.sources.name(file.id).contains(words)
            {
                continue;
            }
            for (item, mut syntax) in file.syntax.items.iter().cloned().enumerate() {
                let enclosing_rule = syntax.rule().map(|rule| rule.name.span);
                let mut compared = Vec::new();
                visit::definition(&mut syntax, &mut |expr| match &expr.kind {
                    ExprKind::Binary(BinaryOp::Compare(_), left, right) => {
                        compared.extend([left.span, right.span]);
                    }
                    ExprKind::Number(number, unit) => {
                        let trials =
                            trials(*number, unit.is_none() && compared.contains(&expr.span));
                        mutants.push(Mutant {
                            span: expr.span,
                            trials,
                            file_index,
                            item,
                            enclosing_rule,
                        });
                    }
                    _ => {}
                });
            }
        }
        mutants
    }

    /// Tries each mutant against the tests, which must all have passed in the watched `runs`.
    pub(crate) fn mutate<'m, E>(
        &self,
        mutants: &'m [Mutant],
        runs: &[TestRun],
        jobs: usize,
        mut accept: impl FnMut(&'m Mutant, MutantResult) -> Result<(), E>,
    ) -> Result<(), E> {
        let new_worker = || {
            let mut parsed = self.parsed.clone();
            move |mutant: &'m Mutant| {
                let mut results = mutant.trials.iter().map(|&number| {
                    mutant.substitute(&mut parsed, number);
                    self.result(&parsed, mutant, runs)
                });
                let result = results
                    .find(|&result| result != MutantResult::Survived)
                    .unwrap_or(MutantResult::Survived);
                parsed.files[mutant.file_index].clone_from(&self.parsed.files[mutant.file_index]);
                (mutant, result)
            }
        };
        stream::in_order(jobs, mutants.iter(), new_worker, |(mutant, result)| {
            accept(mutant, result)
        })
    }

    fn result(&self, parsed: &ParsedProgram, mutant: &Mutant, runs: &[TestRun]) -> MutantResult {
        let options = Options {
            tests: true,
            ..Options::default()
        };
        let (typed, diagnostics) = check::check(&parsed.sources, &parsed.files, options);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return MutantResult::Checker;
        }
        let mut candidates: Vec<_> = runs
            .iter()
            .filter(|run| {
                mutant
                    .enclosing_rule
                    .is_none_or(|enclosing_rule| run.reached.contains(&enclosing_rule))
            })
            .collect();
        // The tests that are likeliest to fail come first: those of the same file, and then the quickest.
        candidates.sort_indirect_by_key(|run| {
            (
                typed.tests[run.index].span.file != mutant.span.file,
                run.duration,
            )
        });
        let changes_snapshot = |target: SnapshotTarget| {
            !target.take(parsed.clone(), 1).is_ok_and(|snapshot| {
                snapshot.is_none_or(|snapshot| snapshot.status == SnapshotStatus::Same)
            })
        };
        if candidates.iter().any(|run| {
            !expect::run(&typed, &parsed.sources, &typed.tests[run.index], None).is_empty()
        }) {
            MutantResult::Test
        } else if !self.is_scenario()
            && self
                .snapshot_targets(false)
                .into_iter()
                .any(changes_snapshot)
        {
            MutantResult::Snapshot
        } else {
            MutantResult::Survived
        }
    }
}

impl Mutant {
    fn substitute(&self, parsed: &mut ParsedProgram, value: f64) {
        visit::definition(
            &mut parsed.files[self.file_index].syntax.items[self.item],
            &mut |expr: &mut Expr| {
                if let ExprKind::Number(number, _) = &mut expr.kind
                    && expr.span == self.span
                {
                    *number = value;
                }
            },
        );
    }
}

/// A bound on a count, as in `n > 4`, means the same after a small rise, so it is also raised by one.
fn trials(number: f64, is_unitless_bound: bool) -> Vec<f64> {
    let raised = (number * (1.0 + RELATIVE_INCREASE)).min(f64::MAX);
    if number == 0.0 {
        vec![1.0]
    } else if is_unitless_bound && number.fract() == 0.0 && raised < number + 1.0 {
        vec![raised, number + 1.0]
    } else {
        vec![raised]
    }
}
