//! The results of the cases or an analysis in a file, compared with those recorded beside it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Suite;
use super::coverage_watcher::CoverageWatcher;
use super::suite::gives_rows;
use crate::check::{Options, ParsedFile, Role};
use crate::eval::Machine;
use crate::load::{Edition, Inputs, ParsedProgram};
use crate::study::column::CellSlot;
use crate::study::compare::{RowComparer, Tolerance};
use crate::study::{Cell, CellType, Column, ColumnRole, RESULTS, Row, RowKind, Status, Study};
use crate::syntax::ast::{self, ItemKind};
use crate::syntax::{Diagnostic, Diagnostics, FileId, Span, read_source};

const ENDING: &str = "snapshot";
const MAX_SNAPSHOT_ROWS: u64 = 10_000;

/// Far above the rounding in which processors differ, and far below any change of method.
const TOLERANCE: Tolerance = Tolerance {
    decibels: 0.001,
    relative: 0.001,
};

/// How the results stand against the record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SnapshotStatus {
    Same,
    Changed,
    /// Nothing is recorded yet, or the record cannot be read.
    Missing,
    /// A row is an error, which no snapshot may hold.
    Faulty,
}

/// The rows of one table, and how they differ from the record.
#[derive(Debug)]
pub struct Snapshot {
    pub name: String,
    /// Where it is kept, unless it is built in.
    pub path: Option<PathBuf>,
    pub status: SnapshotStatus,
    /// Why the record cannot be read.
    pub damage: Option<String>,
    /// The rows that differ, as recorded and as they are.
    pub changes: Vec<[Option<Row<'static>>; 2]>,
    /// It knows the columns that the record has, which may be fewer than the study's.
    pub comparer: RowComparer,
    pub study: Study,
    rows: Vec<Row<'static>>,
}

impl Snapshot {
    /// The text that records the present results. Notes are left out, since their wording may change.
    pub fn text(&self) -> Result<Vec<u8>, csv::Error> {
        let columns = || {
            self.study
                .columns()
                .iter()
                .filter(|column| column.place != CellSlot::Notes)
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(columns().map(|column| &column.name))?;
        for row in &self.rows {
            let cells = columns().map(|column| match row.cell(column) {
                // Rounding keeps the file the same on every processor. A key must still pair its row.
                Cell::Number(number) if !row.is_keyed_by(column) => {
                    Cell::number(format!("{number:.6e}").parse().ok())
                }
                cell => cell,
            });
            writer.serialize(cells.collect::<Vec<_>>())?;
        }
        writer
            .into_inner()
            .map_err(|error| error.into_error().into())
    }

    /// What the rows of an analysis reach. A test cannot call an analysis, so its snapshot is its test.
    pub fn reached(&self) -> FxHashSet<Span> {
        let (study, typed) = (&self.study, &self.study.program.typed);
        let mut reach = CoverageWatcher {
            typed,
            spans: FxHashSet::default(),
        };
        if study.analysis().is_some() && self.status == SnapshotStatus::Same {
            let numbers: Vec<_> = (1..=study.row_count()).collect();
            let mut evaluator =
                study
                    .evaluator()
                    .on(Machine::watched(typed, &study.state, &mut reach));
            for (run, numbers) in study.runs_with(&numbers) {
                run.rows_at(&numbers, &mut evaluator, |_| {});
            }
        }
        reach.spans
    }

    /// The columns and the rows of a record.
    fn read(&self, text: &str) -> Result<(Vec<Column>, Vec<Row<'static>>), String> {
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let known = |heading: &str| {
            let column = self
                .study
                .columns()
                .iter()
                .find(|column| column.name == heading);
            column
                .cloned()
                .ok_or_else(|| format!("the results have no column `{heading}`"))
        };
        let headings = reader.headers().map_err(|error| error.to_string())?;
        let columns = headings.iter().map(known).collect::<Result<Vec<_>, _>>()?;
        // A column may be missing only if it came after release 0.1, or is of a network study.
        let is_needed = |column: &&Column| match column.place {
            CellSlot::Notes => false,
            CellSlot::Extra(_) => self.study.analysis().is_some(),
            _ => true,
        };
        if let Some(missing) = self
            .study
            .columns()
            .iter()
            .filter(is_needed)
            .find(|column| !columns.contains(column))
        {
            return Err(format!("it lacks the column `{}`", missing.name));
        }
        let mut rows = Vec::new();
        for record in reader.records() {
            let mut row = Row::default();
            for (column, text) in columns
                .iter()
                .zip(&record.map_err(|error| error.to_string())?)
            {
                let cell = match column.cell_type {
                    _ if text.is_empty() => Some(Cell::Empty),
                    CellType::Number => text
                        .parse()
                        .ok()
                        .filter(|number: &f64| number.is_finite())
                        .map(Cell::Number),
                    CellType::Bool => text.to_lowercase().parse().ok().map(Cell::Bool),
                    CellType::Text => Some(Cell::Text(text.to_owned().into())),
                };
                row.set_cell(
                    column,
                    cell.ok_or_else(|| format!("`{text}` cannot stand under `{}`", column.name))?,
                );
            }
            if let Some(analysis) = self.study.analysis() {
                (row.kind, row.case) = (RowKind::Analysis, analysis.name.clone().into());
            }
            rows.push(row);
        }
        Ok((columns, rows))
    }

    fn compare(&mut self, recorded: Option<&str>) {
        let recorded = recorded.map(|text| self.read(text));
        let (columns, old) = recorded.clone().and_then(Result::ok).unwrap_or_default();
        self.comparer = RowComparer::new(&columns, self.study.columns(), TOLERANCE);
        for [was, is] in self.comparer.pair_up([&old, &self.rows]) {
            let (was, is) = (
                was.map(|index| &old[index]),
                is.map(|index| &self.rows[index]),
            );
            if !was.zip(is).is_some_and(|(was, is)| self.agrees(was, is)) {
                self.changes.push([was.cloned(), is.cloned()]);
            }
        }
        self.status = match &recorded {
            _ if self.rows.iter().any(|row| row.status == Status::Error) => SnapshotStatus::Faulty,
            None | Some(Err(_)) => SnapshotStatus::Missing,
            Some(Ok(_)) if self.changes.is_empty() => SnapshotStatus::Same,
            Some(Ok(_)) => SnapshotStatus::Changed,
        };
        self.damage = recorded.and_then(Result::err);
    }

    fn agrees(&self, was: &Row<'_>, is: &Row<'_>) -> bool {
        let is_borderline = was
            .margin_db
            .is_some_and(|margin| margin.abs() <= TOLERANCE.decibels);
        (self.comparer.differences(was, is))
            .all(|[_, column]| column.role == ColumnRole::Status && is_borderline)
    }
}

/// A table of results that may have a snapshot.
pub(super) struct Subject {
    /// The rule file whose records it runs on, unless it runs on a scenario.
    file: Option<FileId>,
    /// The name of its analysis, or [`RESULTS`].
    table: String,
    name: String,
    path: Option<PathBuf>,
    /// Whether it fails without a record. Otherwise it gets its first one only from `--accept`.
    needs_record: bool,
}

impl Suite {
    /// The snapshots whose name holds the words. With `is_accepting`, those that have no record yet are among them.
    pub fn snapshots(
        &self,
        words: &str,
        is_accepting: bool,
        jobs: usize,
    ) -> Result<Vec<Snapshot>, Diagnostics> {
        let subjects = self
            .subjects(is_accepting)
            .into_iter()
            .filter(|subject| subject.name.contains(words));
        subjects
            .filter_map(|subject| subject.take(self.parsed.clone(), jobs).transpose())
            .collect()
    }

    /// The cases of each rule file, or of the whole scenario; the analyses that they define; and any other analysis
    /// whose snapshot lies beside them.
    pub(super) fn subjects(&self, is_accepting: bool) -> Vec<Subject> {
        let typed = &self.program.typed;
        let has_cases = |part: &&ParsedFile| part.syntax.items.iter().any(gives_rows);
        let mut subjects = Vec::new();
        let mut add = |file: Option<FileId>,
                       stem: &Path,
                       is_on_disk: bool,
                       table: &str,
                       is_expected: bool| {
            let ending = if table == RESULTS {
                ENDING.to_owned()
            } else {
                format!("{table}.{ENDING}")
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
                subjects.push(Subject {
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
            let with_cases = self.parts().filter(has_cases).last();
            let Some(stem) =
                last_table.or_else(|| self.path(with_cases.or(self.parts().last())?.file))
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
            return subjects;
        }
        for part in self.parts() {
            let path = self.path(part.file);
            let stem = path.unwrap_or(Path::new(self.program.sources.name(part.file)));
            if has_cases(&part) {
                add(Some(part.file), stem, path.is_some(), RESULTS, true);
            }
            for analysis in &typed.analyses {
                add(
                    Some(part.file),
                    stem,
                    path.is_some(),
                    &analysis.name,
                    analysis.about.span.file == part.file,
                );
            }
        }
        subjects
    }
}

impl Subject {
    /// Evaluates the rows, and compares them with the record. It gives nothing if there is neither.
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
        if let Some(file) = file {
            make_scenario(&mut parsed.files, file);
        }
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
        let mut snapshot = Snapshot {
            name,
            path,
            status: SnapshotStatus::Same,
            damage: None,
            changes: Vec::new(),
            comparer: RowComparer::new(&[], &[], TOLERANCE),
            rows: study.all_rows(jobs),
            study,
        };
        snapshot.compare(recorded.as_deref().filter(|text| !text.trim().is_empty()));
        Ok(Some(snapshot))
    }
}

/// Turns the declarations and `set` lines of a rule file into a scenario.
fn make_scenario(parts: &mut Vec<ParsedFile>, file: FileId) {
    if let Some(index) = parts
        .iter()
        .position(|part| part.file == file && part.role != Role::Scenario)
    {
        let is_local =
            |item: &mut ast::Item| matches!(item.kind, ItemKind::Declaration(_) | ItemKind::Set(_));
        let items = parts[index].syntax.items.extract_if(.., is_local).collect();
        // A file takes the role of its last part, by which the records of a study are found.
        parts.insert(
            index + 1,
            ParsedFile {
                file,
                role: Role::Scenario,
                syntax: ast::File {
                    items,
                    broken: Vec::new(),
                },
                ..parts[index]
            },
        );
    }
}
