//! Which tables of results in a suite have a snapshot, and where each is stored.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::snapshot::Snapshot;
use super::suite::{Suite, is_case_or_study};
use crate::check::{Options, ParsedFile, Role};
use crate::load::{Edition, Inputs, ParsedProgram};
use crate::study::{RESULTS, Study};
use crate::syntax::ast::{self, ItemKind};
use crate::syntax::{Diagnostic, Diagnostics, FileId, read_source};

const EXTENSION: &str = "snapshot";
const MAX_SNAPSHOT_ROWS: u64 = 10_000;

/// A table of results that may have a snapshot.
pub(super) struct SnapshotTarget {
    /// The rule file whose records it runs on, unless it runs on a scenario.
    file: Option<FileId>,
    /// The name of its analysis, or [`RESULTS`].
    table: String,
    name: String,
    path: Option<PathBuf>,
    /// Whether it fails while it has no snapshot. Otherwise it gets its first one only from `--accept`.
    needs_record: bool,
}

impl Suite {
    /// The snapshots whose name holds the words. With `is_accepting`, those that are not recorded yet are among them.
    pub(crate) fn snapshots(
        &self,
        words: &str,
        is_accepting: bool,
        jobs: usize,
    ) -> Result<Vec<Snapshot>, Diagnostics> {
        let targets = self
            .snapshot_targets(is_accepting)
            .into_iter()
            .filter(|target| target.name.contains(words));
        targets
            .filter_map(|target| target.take(self.parsed.clone(), jobs).transpose())
            .collect()
    }

    /// The cases of each rule file, or of the whole scenario; the analyses that they define; and any other analysis
    /// whose snapshot lies beside them.
    pub(super) fn snapshot_targets(&self, is_accepting: bool) -> Vec<SnapshotTarget> {
        let typed = &self.program.typed;
        let has_cases =
            |source_file: &&ParsedFile| source_file.syntax.items.iter().any(is_case_or_study);
        let mut targets = Vec::new();
        let mut add = |file: Option<FileId>,
                       stem: &Path,
                       is_on_disk: bool,
                       table: &str,
                       is_expected: bool| {
            let ending = if table == RESULTS {
                EXTENSION.to_owned()
            } else {
                format!("{table}.{EXTENSION}")
            };
            let path = stem.with_extension(ending);
            let name = path.display().to_string();
            let is_recorded = if is_on_disk {
                path.exists()
            } else {
                Edition::text_of(&name).is_some()
            };
            let needs_record = is_expected && file.is_some() && table == RESULTS;
            if is_recorded || needs_record || (is_expected && is_accepting) {
                let (table, path) = (table.to_owned(), is_on_disk.then_some(path));
                targets.push(SnapshotTarget {
                    file,
                    table,
                    name,
                    path,
                    needs_record,
                });
            }
        };
        if self.is_scenario() {
            let last_table = self.parsed.tables.last().map(|table| table.path.as_path());
            let with_cases = self.files_under_test().filter(has_cases).last();
            let Some(stem) =
                last_table.or_else(|| self.path(with_cases.or(self.files_under_test().last())?.id))
            else {
                return Vec::new();
            };
            let has_results =
                with_cases.is_some() || (last_table.is_some() && self.program.assesses_cases());
            add(None, stem, true, RESULTS, has_results);
            for analysis in &typed.analyses {
                add(
                    None,
                    stem,
                    true,
                    &analysis.name,
                    self.program.is_own(analysis),
                );
            }
            return targets;
        }
        for source_file in self.files_under_test() {
            let path = self.path(source_file.id);
            let stem = path.unwrap_or(Path::new(self.program.sources.name(source_file.id)));
            if has_cases(&source_file) {
                add(Some(source_file.id), stem, path.is_some(), RESULTS, true);
            }
            for analysis in &typed.analyses {
                add(
                    Some(source_file.id),
                    stem,
                    path.is_some(),
                    &analysis.name,
                    analysis.about.span.file == source_file.id,
                );
            }
        }
        targets
    }
}

impl SnapshotTarget {
    /// Evaluates the rows, and compares them with the recorded ones. It gives nothing if there is neither.
    pub(super) fn take(
        self,
        mut parsed: ParsedProgram,
        jobs: usize,
    ) -> Result<Option<Snapshot>, Diagnostics> {
        let Self {
            file,
            table,
            name,
            path,
            needs_record,
        } = self;
        let lacks_records = file.is_some_and(|file| !make_scenario(&mut parsed.files, file));
        let study = Study::of_program(
            Arc::new(parsed.check(Options::default())),
            &Inputs::default(),
            Some(&table),
        )?;
        if study.row_count() > MAX_SNAPSHOT_ROWS {
            let error = Diagnostic::error(format!(
                "{name} would have more than 10,000 rows, which is the limit"
            ));
            return Err(error.hint("use fewer cases or larger steps").into());
        }
        let recorded = match &path {
            Some(path) => path.exists().then(|| read_source(path)).transpose()?,
            None => Edition::text_of(&name).map(str::to_owned),
        };
        if study.row_count() == 0 && recorded.is_none() && !needs_record {
            return Ok(None);
        }
        let recorded = recorded.as_deref().filter(|text| !text.trim().is_empty());
        let snapshot = Snapshot::new(name, path, study, recorded, jobs);
        // An analysis of records has nothing to run on in a file that declares none.
        let has_no_input = lacks_records && recorded.is_none() && snapshot.has_only_errors();
        Ok((!has_no_input).then_some(snapshot))
    }
}

/// Turns the declarations and `set` lines of a rule file into a scenario, and says whether there are any.
fn make_scenario(files: &mut Vec<ParsedFile>, file: FileId) -> bool {
    let is_rule_file = |each: &ParsedFile| each.id == file && each.role != Role::Scenario;
    let Some(index) = files.iter().position(is_rule_file) else {
        return true;
    };
    let is_local =
        |item: &mut ast::Item| matches!(item.kind, ItemKind::Declaration(_) | ItemKind::Set(_));
    let items: Vec<_> = files[index].syntax.items.extract_if(.., is_local).collect();
    let has_any = !items.is_empty();
    // A file takes the role of its last entry in `files`, by which the records of a study are found.
    let scenario = ParsedFile {
        id: file,
        role: Role::Scenario,
        syntax: ast::File {
            items,
            broken: Vec::new(),
        },
        ..files[index]
    };
    files.insert(index + 1, scenario);
    has_any
}
