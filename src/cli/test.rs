//! `rtcdsl test`: runs the tests and snapshots that are kept beside the rules.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use rustc_hash::FxHashSet;

use super::inputs::{BookArgs, JobArgs};
use super::progress::Progress;
use super::{Exit, Failure, console};
use crate::output::Destination;
use crate::output::display::{count, grouped, significant};
use crate::syntax::{Diagnostic, printable};
use crate::tools::test::render::{write_coverage, write_failures, write_snapshot};
use crate::tools::test::{Coverage, MutantResult, Snapshot, SnapshotStatus, Suite, TestRun};

/// Run the tests written in rule files, and compare their snapshots
#[derive(Debug, Args)]
#[command(after_help = "\
A rule book's tests run without any amendment, and an amendment's tests run with it applied.

Examples:
  rtcdsl test rules/ --coverage
  rtcdsl test rules/ --accept
  rtcdsl test rules/ --with our_limits.rtc")]
pub(super) struct Test {
    /// The folder of a rule book (optional), then amendments, folders of them, or a scenario
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    book: BookArgs,

    /// Take only the tests whose title or file name holds these words
    #[arg(
        long,
        value_name = "WORDS",
        allow_hyphen_values = true,
        conflicts_with = "coverage"
    )]
    only: Option<String>,

    /// List the rules and `when` arms that no test reaches
    #[arg(long)]
    coverage: bool,

    /// Show the results that differ from their snapshots, and record them
    #[arg(long)]
    accept: bool,

    /// Change each number of the rules in turn, and list those that no test notices
    #[arg(long, conflicts_with = "accept")]
    mutate: bool,

    #[command(flatten)]
    jobs: JobArgs,
}

/// How many things passed, failed and were recorded.
#[derive(Default)]
struct Score {
    passed: u64,
    failed: u64,
    accepted: u64,
}

impl Score {
    fn total(&self) -> u64 {
        self.passed + self.failed + self.accepted
    }

    fn describe(&self, noun: &str) -> Option<String> {
        let parts = [
            (self.passed, "passed"),
            (self.failed, "failed"),
            (self.accepted, "accepted"),
        ];
        let parts = parts
            .iter()
            .filter(|part| part.0 > 0)
            .map(|(number, verb)| format!("{} {verb}", grouped(*number)));
        (self.total() > 0).then(|| {
            format!(
                "{}: {}",
                count(self.total(), noun),
                parts.collect::<Vec<_>>().join(", ")
            )
        })
    }
}

impl Test {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        // The verdict is the exit code, so a reader who leaves early must not turn it into a pass.
        match self.report(&mut io::stdout()) {
            Err(Failure::ClosedPipe) => Ok(Exit::Unfinished),
            other => other,
        }
    }

    fn report(&self, out: &mut dyn Write) -> Result<Exit, Failure> {
        let inputs = self.book.inputs(&self.paths);
        let suites = Suite::gather(&inputs)?;
        let (colour, jobs) = (console::has_colour(&io::stdout()), self.jobs.count());
        // A mutant in one file may be noticed by a test in any other.
        let words = self
            .only
            .as_deref()
            .filter(|_| !self.mutate)
            .unwrap_or_default();
        let (mut tests, mut snapshots) = (Score::default(), Score::default());
        let (mut coverage, mut all_runs, mut can_accept) = (Coverage::default(), Vec::new(), false);
        for suite in &suites {
            let runs = suite.run(words, self.coverage || self.mutate, jobs);
            for run in &runs {
                if run.failures.is_empty() {
                    tests.passed += 1;
                } else {
                    tests.failed += 1;
                    write_failures(out, suite, run, colour)?;
                }
            }
            let mut reached = FxHashSet::default();
            for snapshot in suite.snapshots(words, self.accept, jobs)? {
                if self.coverage {
                    reached.extend(snapshot.reached());
                }
                can_accept |= self.review_snapshot(out, &snapshot, &mut snapshots, colour)?;
            }
            coverage.add(suite, &runs, &reached);
            all_runs.push(runs);
        }
        if tests.total() + snapshots.total() == 0 && !self.coverage {
            return Err(match &self.only {
                Some(words) => Diagnostic::error(format!(
                    "no test has `{words}` in its title or in the name of its file"
                )),
                None => Diagnostic::error("there is no test to run")
                    .hint("write one as `test \"title\" { expect … }`"),
            }
            .into());
        }
        if self.coverage {
            write_coverage(out, &coverage)?;
        }
        for line in [tests.describe("test"), snapshots.describe("snapshot")]
            .into_iter()
            .flatten()
        {
            writeln!(out, "{line}")?;
        }
        if can_accept {
            writeln!(
                out,
                "if the results found are right, `--accept` records them"
            )?;
        }
        let has_passed = tests.failed + snapshots.failed == 0
            && (!self.mutate || self.mutate(out, &suites, &all_runs)?);
        Ok(if has_passed {
            Exit::Done
        } else {
            Exit::CheckFailed
        })
    }

    /// Shows a snapshot that differs, and records it if asked. It says whether `--accept` would have.
    fn review_snapshot(
        &self,
        out: &mut dyn Write,
        snapshot: &Snapshot,
        score: &mut Score,
        colour: bool,
    ) -> Result<bool, Failure> {
        if snapshot.status == SnapshotStatus::Same {
            score.passed += 1;
            return Ok(false);
        }
        let path = snapshot
            .path
            .as_deref()
            .filter(|_| snapshot.status != SnapshotStatus::HasErrors);
        let is_accepted = self.accept && path.is_some();
        write_snapshot(out, snapshot, is_accepted, colour)?;
        if is_accepted {
            let text = snapshot.text().map_err(io::Error::from)?;
            Destination::new(path, &[])?.write(|file| Ok(file.write_all(&text)?))?;
            score.accepted += 1;
        } else {
            score.failed += 1;
        }
        Ok(path.is_some() && !is_accepted)
    }

    /// Lists the numbers that can change unnoticed, and says whether each has its recorded reason.
    fn mutate(
        &self,
        out: &mut dyn Write,
        suites: &[Suite],
        runs: &[Vec<TestRun>],
    ) -> Result<bool, Failure> {
        let words = self.only.as_deref().unwrap_or_default();
        let mutants: Vec<_> = suites.iter().map(|suite| suite.mutants(words)).collect();
        let total = mutants.iter().map(Vec::len).sum::<usize>() as u64;
        if total == 0 && self.only.is_some() {
            let error = Diagnostic::error(format!(
                "no file with `{words}` in its name has a number to change"
            ));
            return Err(error
                .hint("with `--mutate`, `--only` selects files by their name")
                .into());
        }
        let progress = Progress::counting(total, "numbers");
        let (mut results, mut problems, mut unexplained) = (Vec::new(), Vec::new(), 0);
        for ((suite, mutants), runs) in suites.iter().zip(&mutants).zip(runs) {
            let mut reasons = suite.reasons(words)?;
            suite.mutate(mutants, runs, self.jobs.count(), |mutant, result| {
                results.push(result);
                progress.reach(results.len() as u64);
                let key = suite.key(mutant);
                if result == MutantResult::Survived && !reasons.claim(&key) {
                    let trials: Vec<_> = mutant
                        .trials
                        .iter()
                        .map(|&trial| significant(trial, 7))
                        .collect();
                    let location = suite.program.sources.location(mutant.span);
                    unexplained += 1;
                    problems.push([
                        format!("survived: {location}, as {}", trials.join(" or ")),
                        key,
                    ]);
                }
                Ok::<(), Failure>(())
            })?;
            let stale = format!(
                "stale: {} excuses a number that is gone, or that a test notices",
                reasons.path.display()
            );
            problems.extend(
                reasons
                    .stale()
                    .iter()
                    .map(|key| [stale.clone(), key.clone()]),
            );
        }
        for [finding, key] in &problems {
            writeln!(out, "\n{}\n{}", printable(finding), printable(key))?;
        }
        let number = |result| results.iter().filter(|&&each| each == result).count();
        writeln!(out, "\n{} changed in turn", count(total, "number"))?;
        for (number, finding) in [
            (number(MutantResult::Test), "failed a test"),
            (number(MutantResult::Snapshot), "failed only a snapshot"),
            (number(MutantResult::Checker), "failed the check of units"),
            (
                number(MutantResult::Survived) - unexplained,
                "survived for a recorded reason",
            ),
            (unexplained, "survived without one"),
        ] {
            writeln!(out, "{number:>6} {finding}")?;
        }
        if unexplained > 0 {
            writeln!(
                out,
                "add a test, or copy the line with «» into survivors.txt and indent a reason under it"
            )?;
        }
        Ok(problems.is_empty())
    }
}
