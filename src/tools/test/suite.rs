//! Which files are tested together, and on which rules.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::coverage_watcher::CoverageWatcher;
use super::{TestFailure, expect};
use crate::check::program::Test;
use crate::check::{Options, ParsedFile, Role};
use crate::eval::Watcher;
use crate::load::{Inputs, ParsedProgram, Program};
use crate::load::{copies, files};
use crate::study::stream;
use crate::syntax::ast::{Item, ItemKind};
use crate::syntax::{Diagnostics, FileId, Span};

/// The files of a rule book, of one amendment or of a scenario, in the program that their tests run on.
///
/// A rule book's tests state the unamended rules, so no amendment is applied to them. An amendment's tests see
/// that amendment alone, unless it builds on others. A scenario's see them all.
#[derive(Debug)]
pub(crate) struct Suite {
    pub program: Program,
    pub(super) parsed: ParsedProgram,
    files: Vec<FileId>,
    /// The folder of the rule book, or the one that holds the amendment; none if it is built in.
    pub(super) folder: Option<PathBuf>,
}

/// What one test found.
#[derive(Debug)]
pub(crate) struct TestRun {
    /// Its index among the program's tests.
    pub(super) index: usize,
    pub title: String,
    pub failures: Vec<TestFailure>,
    pub(super) reached: FxHashSet<Span>,
    pub(super) duration: Duration,
}

impl Suite {
    /// The suites of all that the inputs name. A folder after the first holds amendments, or else is one.
    pub(crate) fn gather(inputs: &Inputs) -> Result<Vec<Self>, Diagnostics> {
        Self::gather_with(inputs, &[]).or_else(|errors| {
            // Taken one by one, the files of a single amendment lack each other's names. If they have real errors
            // too, the reading with fewer errors is reported. The whole folder wins a tie, unless both are valid.
            let is_one_amendment = |folder: &&PathBuf| {
                let alone = Inputs {
                    files: vec![(*folder).clone()],
                    ..inputs.clone()
                };
                let error_count = |whole| {
                    let errors = Self::gather_with(&alone, whole).err();
                    errors.map_or(0, |errors| {
                        errors.iter().filter(|each| each.is_error()).count()
                    })
                };
                folder.is_dir() && error_count(&alone.files).max(1) <= error_count(&[])
            };
            let whole: Vec<_> = inputs
                .files
                .iter()
                .filter(is_one_amendment)
                .cloned()
                .collect();
            if whole.is_empty() {
                return Err(errors);
            }
            Self::gather_with(inputs, &whole)
        })
    }

    /// The same, where each of the folders in `whole` is one amendment.
    fn gather_with(inputs: &Inputs, whole: &[PathBuf]) -> Result<Vec<Self>, Diagnostics> {
        let parsed = read(inputs, whole)?;
        let files_of = |role: &Role| -> Vec<_> {
            let files = parsed
                .files
                .iter()
                .filter(|source_file| source_file.role == *role);
            files.map(|source_file| source_file.id).collect()
        };
        let with_only = |amendments: &dyn Fn(FileId) -> bool| {
            let mut some = parsed.clone();
            some.tables.clear();
            some.files.retain(|source_file| match source_file.role {
                Role::Standard | Role::Book => true,
                Role::Amendment(_) => amendments(source_file.id),
                Role::Scenario | Role::Flag => false,
            });
            some
        };
        let mut suites = Vec::new();
        let book = files_of(&Role::Book);
        let is_own = book.iter().any(|&file| path_of(&parsed, file).is_some());
        let is_alone =
            inputs.rules.is_none() && inputs.files.is_empty() && inputs.amendments.is_empty();
        if is_own || is_alone {
            suites.push(Self::new(
                with_only(&|_| false),
                book,
                inputs.rules.clone(),
            )?);
        }
        let is_first_of_amendment = |source_file: &&ParsedFile| {
            matches!(source_file.role, Role::Amendment(_)) && source_file.folder == source_file.id
        };
        for first in parsed.files.iter().filter(is_first_of_amendment) {
            let folder = path_of(&parsed, first.id)
                .and_then(Path::parent)
                .map(Path::to_owned);
            let own = parsed
                .files
                .iter()
                .filter(|source_file| source_file.folder == first.id);
            let own: Vec<_> = own.map(|source_file| source_file.id).collect();
            let needed = parsed.with_used(first.id);
            let suite = |parsed| Self::new(parsed, own.clone(), folder.clone());
            suites.push(
                suite(with_only(&|file| needed.contains(&file)))
                    .or_else(|alone| suite(with_only(&|_| true)).map_err(|_| alone))?,
            );
        }
        let scenario = files_of(&Role::Scenario);
        if !scenario.is_empty() || !parsed.tables.is_empty() {
            suites.push(Self::new(parsed, scenario, None)?);
        }
        Ok(suites)
    }

    fn new(
        parsed: ParsedProgram,
        files: Vec<FileId>,
        folder: Option<PathBuf>,
    ) -> Result<Self, Diagnostics> {
        let mut program = parsed.check(Options {
            tests: true,
            ..Options::default()
        });
        program.evaluate_globals();
        program.verdict()?;
        Ok(Self {
            parsed: program.parsed(),
            program,
            files,
            folder,
        })
    }

    /// The files under test.
    pub(super) fn files_under_test(&self) -> impl Iterator<Item = &ParsedFile> {
        self.parsed
            .files
            .iter()
            .filter(|source_file| self.files.contains(&source_file.id))
    }

    /// Whether the files under test are a scenario, and not rules.
    pub(super) fn is_scenario(&self) -> bool {
        self.files_under_test()
            .all(|source_file| source_file.role == Role::Scenario)
    }

    /// A file's path, unless it is built in.
    pub(super) fn path(&self, file: FileId) -> Option<&Path> {
        path_of(&self.parsed, file)
    }

    /// Runs the tests whose title or file holds the words. With `is_watched`, it records what each reaches.
    pub(crate) fn run(&self, words: &str, is_watched: bool, jobs: usize) -> Vec<TestRun> {
        let Program { typed, sources, .. } = &self.program;
        let is_wanted = |(_, test): &(usize, &Test)| {
            self.files.contains(&test.span.file)
                && (test.title.contains(words) || sources.name(test.span.file).contains(words))
        };
        let run = |(index, test): (usize, &Test)| {
            let (mut coverage, start) = (
                CoverageWatcher {
                    typed,
                    spans: FxHashSet::default(),
                },
                Instant::now(),
            );
            let watcher = is_watched.then_some::<&mut dyn Watcher>(&mut coverage);
            let failures = expect::run(typed, sources, test, watcher);
            TestRun {
                index,
                title: test.title.clone(),
                failures,
                reached: coverage.spans,
                duration: start.elapsed(),
            }
        };
        let mut runs = Vec::new();
        let Ok(()) = stream::in_order(
            jobs,
            typed.tests.iter().enumerate().filter(is_wanted),
            || &run,
            |done| {
                runs.push(done);
                Ok::<(), Infallible>(())
            },
        );
        runs
    }
}

/// Reads every file, and tells the amendments among them from the scenarios.
fn read(inputs: &Inputs, whole: &[PathBuf]) -> Result<ParsedProgram, Diagnostics> {
    let (folders, files): (Vec<_>, Vec<_>) =
        inputs.files.iter().cloned().partition(|path| path.is_dir());
    let mut inputs = Inputs {
        files,
        ..inputs.clone()
    };
    if inputs.amendments.len() > 1 {
        // They are tested one by one, but must not clash.
        crate::study::check(&Inputs {
            files: Vec::new(),
            ..inputs.clone()
        })?;
    }
    for folder in folders {
        if whole.contains(&folder) {
            // A bare name would mean a built-in amendment.
            inputs.amendments.push(
                Path::new(".")
                    .join(folder.strip_prefix(".").unwrap_or(&folder))
                    .display()
                    .to_string(),
            );
            continue;
        }
        for path in copies::amendments_in(&folder)? {
            let names = amendments_at(&path, &inputs)?;
            inputs.amendments.extend(names);
        }
    }
    let mut parsed = ParsedProgram::gather(&inputs)?;
    parsed.adopt_amendments();
    for source_file in parsed
        .files
        .iter_mut()
        .filter(|source_file| source_file.role == Role::Scenario)
    {
        let items = &source_file.syntax.items;
        let defines = |item: &Item| matches!(item.kind, ItemKind::Type(_)) || item.rule().is_some();
        if items.iter().any(defines) && !items.iter().any(is_case_or_study) {
            source_file.role = Role::Amendment(files::stem(parsed.sources.name(source_file.id)));
        }
    }
    Ok(parsed)
}

/// A subfolder is one amendment, unless its files are alternatives: each is valid alone, but not together.
fn amendments_at(path: &Path, inputs: &Inputs) -> Result<Vec<String>, Diagnostics> {
    let is_valid = |name: &String| {
        let mut alone = inputs.clone();
        (alone.files, alone.amendments) = (Vec::new(), vec![name.clone()]);
        crate::study::check(&alone).is_ok()
    };
    let whole = path.display().to_string();
    if path.is_dir() && !is_valid(&whole) {
        let each = files::sources_in(path)?.into_iter();
        let each: Vec<_> = each.map(|path| path.display().to_string()).collect();
        if each.iter().all(is_valid) {
            return Ok(each);
        }
    }
    Ok(vec![whole])
}

pub(super) fn is_case_or_study(item: &Item) -> bool {
    matches!(&item.kind, ItemKind::Declaration(declared) if ["case", "study"].contains(&declared.kind.text.as_str()))
}

fn path_of(parsed: &ParsedProgram, file: FileId) -> Option<&Path> {
    let mut paths = parsed.paths_read.iter().map(PathBuf::as_path);
    paths.find(|path| path.to_string_lossy() == parsed.sources.name(file))
}
