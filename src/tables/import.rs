//! The parts of an `import` that the layout does not cover: its path, the fields that it gives, and the rows that it leaves out.

use std::path::{Component, Path};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::import_filter::rejected_rows;
use super::open::TableFile;
use super::records::{RecordPart, TableRecords};
use super::sheet::ScannedSheet;
use crate::check::program::{GlobalId, Import, TypedProgram};
use crate::check::tree::{Body, Op};
use crate::syntax::{Diagnostic, Sources};

/// The file that an import names. It must be in the scenario's folder or below, even after symbolic links are followed.
pub(super) fn locate(import: &Import, sources: &Sources) -> Result<TableFile, Diagnostic> {
    let folder = Path::new(sources.name(import.span.file))
        .parent()
        .unwrap_or(Path::new(""));
    // A scenario written on Windows should also run elsewhere.
    let relative = import.path.replace('\\', "/");
    let path = folder.join(&relative);
    let stays_below = Path::new(&relative)
        .components()
        .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    let is_linked_outside = || match (path.canonicalize(), folder.join(".").canonicalize()) {
        (Ok(file), Ok(folder)) => !file.starts_with(folder),
        _ => false,
    };
    if !stays_below || is_linked_outside() {
        let error = Diagnostic::error(format!(
            "`{}` is outside the folder of this scenario",
            import.path
        ));
        return Err(error
            .at(import.span, "imported here")
            .hint("copy the file into that folder or below it, and give its path from there"));
    }
    Ok(TableFile {
        path,
        after: import.span.file,
        content: None,
    })
}

/// Gives the imported rows the fields that their import states, and removes those that a filter rejects.
pub(super) fn apply(
    sheets: &mut [Arc<ScannedSheet>],
    records: &mut TableRecords,
    program: &mut TypedProgram,
    diagnostics: &mut Vec<Diagnostic>,
) {
    for sheet in sheets.iter() {
        for table in &sheet.layout.tables {
            for line in &table.lines {
                if let Some(&(id, import)) =
                    records.imported.get(&(sheet.listing.file, line.number))
                {
                    add_values(
                        RecordPart {
                            sheet,
                            row: sheet.row(table, line),
                        },
                        id,
                        import,
                        program,
                    );
                }
            }
        }
    }
    let mut rejected = FxHashSet::default();
    for sheet in sheets.iter_mut() {
        for index in 0..sheet.layout.tables.len() {
            let rows = rejected_rows(sheet, &sheet.layout.tables[index], program, diagnostics);
            rejected.extend(
                rows.iter()
                    .filter_map(|row| records.imported.get(&(sheet.listing.file, *row)))
                    .map(|record| record.0),
            );
            // Nothing else holds the sheet until the streamed rows are asked for.
            if let Some(table) = Arc::get_mut(sheet).map(|sheet| &mut sheet.layout.tables[index]) {
                table.count -= rows.len() as u64;
                table.excluded = rows;
            }
        }
    }
    for (index, import) in program.imports.iter().enumerate() {
        let tables = || {
            sheets
                .iter()
                .flat_map(|sheet| &sheet.layout.tables)
                .filter(|table| table.header.import == Some(index))
        };
        if tables().next().is_some() && tables().all(|table| table.count == 0) {
            let cause = if tables().all(|table| table.excluded.is_empty()) {
                "the table has none"
            } else {
                "none passes its filters"
            };
            diagnostics.push(
                Diagnostic::warning(format!("this import gives no rows: {cause}"))
                    .at(import.span, ""),
            );
        }
    }
    records.remove(&rejected, program);
    diagnostics.extend(records.resolve_repeated_names(sheets, program));
}

fn add_values(part: RecordPart<'_>, id: GlobalId, import: usize, program: &mut TypedProgram) {
    let Op::Record(ty, given) = &program[id].body.node.op else {
        return;
    };
    let import = &program.imports[import];
    // `set` may have given a field already.
    let values = import
        .values
        .iter()
        .filter(|value| given.iter().all(|field| field.0 != value.field));
    let values = values.map(|value| {
        let body = part
            .row
            .calculate(program, *ty, import, value, part.span(None));
        (
            value.field,
            body.unwrap_or_else(|error| Body::of(part.refusal(&error))),
        )
    });
    for (field, value) in values.collect::<Vec<_>>() {
        let body = &mut program[id].body;
        (body.slots, body.steps) = (body.slots.max(value.slots), body.steps + value.steps);
        if let Op::Record(_, fields) = &mut body.node.op {
            fields.push((field, value.node));
        }
    }
}
