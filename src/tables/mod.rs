//! A second front end, which reads records and field values from spreadsheets.
//!
//! `read` turns files into rows of cells, `layout` finds the tables and the meaning of their columns, and `cell` turns
//! a cell into a checked value. `records` declares the rows as records, except those of one type, which `stream`
//! yields a row at a time.
//!
//! Nothing that the user wrote is dropped silently: it is read as meant, or it gets a warning or an error.

mod cell;
mod changes;
mod database;
mod declaration;
mod diagnose;
mod error;
mod geojson;
mod gxt;
mod hemisphere;
mod import;
mod import_filter;
mod layout;
mod listing;
mod longitudes;
mod number;
mod open;
mod read;
mod records;
mod row;
mod sheet;
mod stream;
mod words;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use database::Database;
pub(crate) use gxt::{GXT_BEAM_TYPE, GXT_TYPES};
#[cfg(any(test, fuzzing))]
pub(crate) use layout::Schema;
pub(crate) use layout::{StreamedType, is_public, list_field, root_of, row_types};
pub(crate) use open::TableFile;
pub(crate) use read::is_table;
pub use read::{InputCell, InputTable};
pub(crate) use stream::{MAX_COMBINATIONS, Portion, StreamedSheet};

use crate::check::program::{FieldChange, GlobalId, TypedProgram};
use crate::check::{ParsedFile, Role};
use crate::sort::IndirectSort;
use crate::syntax::{Diagnostic, FileId, Sources};
use records::TableRecords;
use sheet::ScannedSheet;

/// Whether a file holds gain contours or areas, which are translated into declarations.
pub(crate) fn is_drawing(path: impl AsRef<Path>) -> bool {
    gxt::is_gxt(&path) || geojson::is_geojson(&path)
}

/// Fills in the syntax trees of such files.
pub(crate) fn translate_drawings(files: &mut [ParsedFile], sources: &Sources) -> Vec<Diagnostic> {
    let mut diagnostics = gxt::translate_gxt(files, sources);
    for file in files
        .iter_mut()
        .filter(|file| geojson::is_geojson(sources.name(file.id)))
    {
        match geojson::translate(file.id, sources) {
            Ok(items) => file.syntax.items = items,
            Err(error) => diagnostics.push(error),
        }
    }
    diagnostics
}

/// The tables of a run.
#[derive(Default)]
pub(crate) struct Tables {
    sheets: Vec<Arc<ScannedSheet>>,
    streamed: StreamedType,
    records: TableRecords,
    /// The first global that comes from a table. All later ones do too.
    first_global: Option<GlobalId>,
    /// The files that scenarios import.
    pub(crate) imported_paths: Vec<PathBuf>,
    /// The errors in rows of records. They only affect what uses those records.
    pub(crate) row_errors: Vec<Diagnostic>,
}

impl Tables {
    /// Reads the files and the program's imports, and declares their records. It runs once the types are known, so that
    /// the scenario can name those records.
    pub(crate) fn read(
        files: &[TableFile],
        streamed: StreamedType,
        program: &mut TypedProgram,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut tables = Self {
            streamed,
            first_global: Some(GlobalId(program.globals.len())),
            ..Self::default()
        };
        let (mut sheets, mut database) = (Vec::new(), Database::default());
        for index in 0..program.imports.len() {
            match import::locate(&program.imports[index], sources) {
                Ok(file) => {
                    sheets.extend(file.open(
                        &layout::Schema::of_import(program, index, streamed),
                        &mut database,
                        sources,
                        diagnostics,
                    ));
                    tables.imported_paths.push(file.path);
                }
                Err(error) => diagnostics.push(error),
            }
        }
        let schema = layout::Schema::new(program, streamed);
        sheets.extend(
            files
                .iter()
                .flat_map(|file| file.open(&schema, &mut database, sources, diagnostics)),
        );
        if diagnostics.iter().any(Diagnostic::is_error) {
            return tables;
        }
        database.add_to(program);
        sheets.sort_indirect_by_key(|sheet| sheet.after);
        program.roles.extend(
            sheets
                .iter()
                .map(|sheet| (sheet.listing.file, Role::Scenario)),
        );
        tables.sheets = sheets.into_iter().map(Arc::new).collect();
        tables.records = records::declare(&tables.sheets, program, sources, diagnostics);
        // Input order: the records of a table follow those of the text that is named before it.
        let mut in_order = std::mem::take(&mut program.scenario_records);
        in_order.extend(&tables.records.ids);
        in_order.sort_by_cached_key(|&record| {
            let file = program[record].about.span.file;
            let sheet = tables
                .sheets
                .iter()
                .position(|sheet| sheet.listing.file == file);
            (
                sheet.map_or(file, |sheet| tables.sheets[sheet].after),
                sheet,
            )
        });
        program.scenario_records = in_order;
        tables
    }

    /// Whether a global comes from a table.
    pub(crate) fn declares(&self, global: GlobalId) -> bool {
        self.first_global.is_some_and(|first| first <= global)
    }

    /// Does what needs the whole checked program, for the records of tables and of scenarios alike: applies the imports,
    /// evaluates each row, and warns of similar spellings and unused records.
    ///
    /// The records of `consumed_types` need nothing that refers to them, because the caller looks for them itself.
    pub(crate) fn finish(
        &mut self,
        program: &mut TypedProgram,
        sources: &Sources,
        consumed_types: &[&str],
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        if !program.is_valid {
            return;
        }
        let is_row = |change: &&FieldChange| change.global.is_some_and(|id| self.declares(id));
        let changes: Vec<_> = program
            .field_changes
            .iter()
            .filter(is_row)
            .cloned()
            .collect();
        import::apply(&mut self.sheets, &mut self.records, program, diagnostics);
        let errors = changes::errors(&changes, &self.records.ids, program);
        if !errors.is_empty() {
            program.is_valid = false;
            return diagnostics.extend(errors);
        }
        if !diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.extend(records::unify_spellings(&self.sheets, program));
        }
        self.row_errors = records::evaluate_rows(&self.sheets, &self.records.ids, program);
        // A drawing holds all the beams of a satellite or all the countries of the world, of which a study needs a few.
        let is_drawn = |id: &&GlobalId| is_drawing(sources.name(program[**id].about.span.file));
        self.records
            .may_be_unused
            .extend(program.scenario_records.iter().filter(is_drawn));
        // A record or a row with an error may be the one that uses another.
        if self.row_errors.is_empty() && !diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.extend(records::check_usage(
                &self.sheets,
                &self.records,
                program,
                consumed_types,
            ));
        }
    }

    /// The sheets that have rows of the streamed type, each with the last source text that is named before it.
    pub(crate) fn streamed_sheets(&self, program: &TypedProgram) -> Vec<(FileId, StreamedSheet)> {
        let streamed = |sheet: &Arc<ScannedSheet>| {
            Some((
                sheet.after,
                StreamedSheet::new(Arc::clone(sheet), self.streamed.unread, program)?,
            ))
        };
        self.sheets.iter().filter_map(streamed).collect()
    }
}

impl fmt::Debug for Tables {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_list()
            .entries(self.sheets.iter().map(|sheet| &sheet.name))
            .finish()
    }
}
