//! Opens the sheets of one input, and keeps those that hold a table.

use std::path::PathBuf;

use super::database::Database;
use super::diagnose::{explain_no_header, report_sheet, report_tables};
use super::layout::Schema;
use super::read::{InputTable, Line, ReadError, Sheet};
use super::sheet::ScannedSheet;
use crate::syntax::{Diagnostic, FileId, Sources};

/// A file or a table in memory that is yet to be read.
#[derive(Clone, Debug)]
pub(crate) struct TableFile {
    /// Or the name of a table in memory.
    pub path: PathBuf,
    /// The last source text that is named before it.
    pub after: FileId,
    pub content: Option<InputTable>,
}

impl TableFile {
    pub(crate) fn in_memory(table: &InputTable, after: FileId) -> Self {
        Self {
            path: table.name().into(),
            after,
            content: Some(table.clone()),
        }
    }

    /// The sheets that hold a table, except those that go into the `database`.
    pub(crate) fn open(
        &self,
        schema: &Schema<'_>,
        database: &mut Database,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<ScannedSheet> {
        let (file, stem) = (
            self.path.display().to_string(),
            self.path.file_stem().unwrap_or_default().to_string_lossy(),
        );
        let import = schema
            .kinds
            .first()
            .and_then(|kind| kind.import)
            .map(|(_, import)| import);
        let at_import = |error: Diagnostic| {
            import.iter().fold(error, |error, import| {
                error.at(import.span, "imported here")
            })
        };
        let mut is_database = false;
        let scanned = self.sheets(schema).and_then(|sheets| {
            let (mut scanned, names) = (Vec::new(), (&*file, &*stem));
            for sheet in sheets {
                if import.is_none() && database.take(schema.program, &sheet, names, diagnostics)? {
                    is_database = true;
                } else {
                    scanned.push(ScannedSheet::new(
                        sheet, names, self.after, schema, sources,
                    )?);
                }
            }
            Ok(scanned)
        });
        let (mut found, others): (Vec<_>, Vec<_>) = match scanned {
            Ok(sheets) => sheets
                .into_iter()
                .partition(|sheet| !sheet.layout.tables.is_empty()),
            Err(error) => {
                let unreadable =
                    at_import(Diagnostic::error(format!("cannot read {file}: {error}")));
                diagnostics.push(error.hint().into_iter().fold(unreadable, Diagnostic::hint));
                return Vec::new();
            }
        };
        let mut with_content = others
            .iter()
            .filter(|sheet| sheet.layout.widest_title.is_some());
        if found.is_empty() && !is_database {
            let error = at_import(Diagnostic::error(format!("found no table in {file}")));
            diagnostics.push(explain_no_header(
                with_content.next(),
                error,
                import.is_some_and(|import| !import.columns.is_empty()),
            ));
        } else if import.is_some() {
            // Other sheets of someone else's workbook may share some of the headings.
            let is_whole = |sheet: &ScannedSheet| {
                sheet
                    .layout
                    .tables
                    .iter()
                    .any(|table| !table.header.lacks_columns())
            };
            if found.iter().any(is_whole) {
                let partial = found.extract_if(.., |sheet| !is_whole(sheet));
                diagnostics.extend(partial.map(|sheet| {
                    Diagnostic::warning(format!(
                        "{} has only some of the mapped columns, and is not read",
                        sheet.name
                    ))
                }));
            }
        } else if !found
            .iter()
            .flat_map(|sheet| &sheet.layout.tables)
            .any(|table| table.header.is_output)
        {
            diagnostics.extend(with_content.map(|sheet| {
                let warning = Diagnostic::warning(format!(
                    "{} has no table of records or cases, and is not read",
                    sheet.name
                ));
                explain_no_header(Some(sheet), warning, false)
                    .hint("to have a sheet ignored without a warning, begin its name with `#`")
            }));
        }
        for sheet in &found {
            report_sheet(sheet, diagnostics);
            report_tables(sheet, schema.program, diagnostics);
        }
        found
    }

    fn sheets(&self, schema: &Schema<'_>) -> Result<Vec<Sheet>, ReadError> {
        let headings = |line: &Line| schema.count_known(line);
        match &self.content {
            None => Sheet::open_all(&self.path, &headings),
            Some(table) => Ok(vec![table.open(&headings)?]),
        }
    }
}
