//! The parts of an `import` that the layout does not cover: its path, its constant fields and its filters.

use std::ops::ControlFlow;
use std::path::{Component, Path};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cell::literal;
use super::layout::TableBlock;
use super::open::TableFile;
use super::read::Line;
use super::records::TableRecords;
use super::row::TableRow;
use super::sheet::ScannedSheet;
use super::words::name_key;
use crate::check::program::{Import, ImportFilter, TypeId, TypedProgram};
use crate::check::tree::{Body, Op};
use crate::check::types::Type;
use crate::eval::{Machine, State, Value};
use crate::syntax::{Diagnostic, Sources, suggest};

/// The file that an import names. It must be in the scenario's folder or below, even after symbolic links are followed.
pub fn locate(import: &Import, sources: &Sources) -> Result<TableFile, Diagnostic> {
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

/// Gives the imported rows their constant fields, and removes those that a filter rejects.
pub fn apply(
    sheets: &mut [Arc<ScannedSheet>],
    records: &mut TableRecords,
    program: &mut TypedProgram,
    diagnostics: &mut Vec<Diagnostic>,
) {
    for &(id, import) in records.imported.values() {
        let constants = program.imports[import].constants.clone();
        let body = &mut program[id].body;
        let Op::Record(_, fields) = &mut body.node.op else {
            continue;
        };
        for (field, constant) in constants {
            // `set` may have given the field already.
            if fields.iter().all(|given| given.0 != field) {
                fields.push((field, constant.node));
                (body.slots, body.steps) =
                    (body.slots.max(constant.slots), body.steps + constant.steps);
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

fn rejected_rows(
    sheet: &ScannedSheet,
    table: &TableBlock,
    program: &TypedProgram,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<u64> {
    let Some(import) = table
        .header
        .import
        .map(|index| &program.imports[index])
        .filter(|import| !import.filters.is_empty())
    else {
        return Vec::new();
    };
    let state = State::new(program, &program.overrides);
    let mut filter = RowFilter {
        import,
        machine: Machine::new(program, &state),
        values: Vec::new(),
        warnings: FxHashMap::default(),
        error: None,
    };
    let mut rejected = Vec::new();
    let mut test = |line: &Line| {
        rejected.extend((!filter.keeps(sheet, sheet.row(table, line))).then_some(line.number));
    };
    if table.header.is_streamed {
        // If the file cannot be read again, the pass that streams it reports that.
        let _ = sheet.sheet.read(|line| {
            if table.rows.contains(&line.number) && table.owns(line) {
                test(line);
            }
            ControlFlow::Continue(())
        });
    } else {
        table.lines.iter().for_each(test);
    }
    let mut warnings: Vec<_> = filter.warnings.into_iter().collect();
    warnings.sort();
    diagnostics.extend(
        warnings
            .iter()
            .filter_map(|((column, message), rows)| sheet.warning(rows, Some(*column), message)),
    );
    diagnostics.extend(filter.error);
    rejected
}

/// Evaluates the filters of an import. It reads only the cells that they need, so a rejected row may have any errors.
struct RowFilter<'a> {
    import: &'a Import,
    machine: Machine<'a>,
    /// The fields of the current row that have been read.
    values: Vec<Value>,
    /// The rows to which each column and message applies.
    warnings: FxHashMap<(usize, String), Vec<u64>>,
    /// The first failure of a filter itself.
    error: Option<Diagnostic>,
}

/// Why a field has no value for a filter.
enum NoValue {
    /// A required field is empty in this column.
    Blank(usize),
    Unreadable,
}

impl RowFilter<'_> {
    /// A row that cannot be tested is kept, so that its own error is reported, unless the needed cell is just empty.
    fn keeps(&mut self, sheet: &ScannedSheet, row: TableRow<'_>) -> bool {
        let program = self.machine.program();
        let Some(ty) = row
            .record_type(program)
            .map(|(ty, _)| ty)
            .ok()
            .or(program[self.import.ty].concrete.first().copied())
        else {
            return true;
        };
        self.machine.begin_row();
        self.machine.trim_cache();
        self.values.clear();
        self.values.resize(program[ty].fields.len(), Value::NONE);
        let (mut blank, mut failed) = (None, None);
        for filter in &self.import.filters {
            match filter
                .reads
                .iter()
                .try_for_each(|&field| self.read_field(sheet, row, ty, field))
            {
                Ok(()) => {
                    let arguments = self.arguments(filter, row);
                    match self.machine.run_with(&filter.body, &arguments) {
                        Ok(verdict) if verdict.is_true() => {}
                        Ok(_) => return false,
                        Err(failure) => failed = Some((filter.body.node.span, failure.message)),
                    }
                }
                Err(NoValue::Blank(column)) => blank = Some(column),
                Err(NoValue::Unreadable) => {}
            }
        }
        if let Some(column) = blank {
            self.warn(
                row,
                column,
                "the cell is empty, so the filter cannot test it and the row is left out"
                    .to_owned(),
            );
        } else if let Some((span, message)) = failed.filter(|_| self.error.is_none()) {
            self.error = Some(
                Diagnostic::error(format!(
                    "{}: {message}",
                    sheet.location(row.line.number, None)
                ))
                .at(span, "in this filter"),
            );
        }
        blank.is_none()
    }

    fn warn(&mut self, row: TableRow<'_>, column: usize, message: String) {
        self.warnings
            .entry((column, message))
            .or_default()
            .push(row.line.number);
    }

    /// Fills in a field from its cell, its constant or its default.
    fn read_field(
        &mut self,
        sheet: &ScannedSheet,
        row: TableRow<'_>,
        ty: TypeId,
        field: usize,
    ) -> Result<(), NoValue> {
        let program = self.machine.program();
        if self.values[field].is_given() {
            return Ok(());
        }
        let column = row.header.columns.iter().find(|column| {
            column
                .targets
                .iter()
                .any(|(target, _)| target.fills(ty, field))
        });
        let span = sheet.span(row.line.number, None);
        let cell = match column {
            Some(column) => row
                .reader(program, ty, column, span)
                .and_then(|reader| reader.map_or(Ok(None), |reader| row.value(&reader, column))),
            None if program[ty].name_field() == Some(field) => row
                .text(row.header.name_column)
                .map(|name| name.map(|name| literal(name, span))),
            None => Ok(None),
        };
        let constant = self
            .import
            .constants
            .iter()
            .find(|constant| constant.0 == field)
            .map(|constant| constant.1.clone());
        let default = program[ty]
            .steps
            .iter()
            .find(|step| step.fills == Some(field));
        let value = match (
            cell.map_err(|_| NoValue::Unreadable)?
                .map(Body::of)
                .or(constant),
            default,
        ) {
            (Some(body), _) => self.machine.run(&body),
            (None, Some(default)) => {
                default
                    .reads
                    .iter()
                    .try_for_each(|&other| self.read_field(sheet, row, ty, other))?;
                self.machine.run_with(&default.body, &self.values)
            }
            (None, None) if program[ty].fields[field].is_required() => {
                let column = column.map(|column| column.index).or(row
                    .header
                    .name_column
                    .filter(|_| program[ty].name_field() == Some(field)));
                return Err(column.map_or(NoValue::Unreadable, NoValue::Blank));
            }
            (None, None) => Ok(Value::NONE),
        };
        self.values[field] = value.map_err(|_| NoValue::Unreadable)?;
        Ok(())
    }

    /// The fields of the import's type, and then the texts that only filters read.
    fn arguments(&mut self, filter: &ImportFilter, row: TableRow<'_>) -> Vec<Value> {
        let (program, header) = (self.machine.program(), row.header);
        let record = &program[self.import.ty];
        let mut arguments = self.values[..record.fields.len()].to_vec();
        for &field in filter
            .reads
            .iter()
            .filter(|field| record.fields[**field].ty == Type::Text)
        {
            let column = record
                .concrete
                .iter()
                .find_map(|&ty| header.column_of_field(ty, field));
            if let Some(column) = column.or(header
                .name_column
                .filter(|_| record.name_field() == Some(field)))
            {
                let text = self.machine.heap().text(arguments[field]).to_owned();
                arguments[field] = self.in_filter_spelling(filter, &text, row, column);
            }
        }
        for (index, name) in self.import.filter_texts.iter().enumerate() {
            let column = header
                .filter_texts
                .iter()
                .find(|text| text.1 == index)
                .map(|text| text.0);
            let column = column
                .or(if name == "name" {
                    header.name_column
                } else {
                    header.type_column
                })
                .unwrap_or(usize::MAX);
            arguments.push(self.in_filter_spelling(
                filter,
                &row.line.cell(column).text(),
                row,
                column,
            ));
        }
        arguments
    }

    /// A text in the filter's own spelling, so that `if state == "operating"` does not drop `Operating`.
    fn in_filter_spelling(
        &mut self,
        filter: &ImportFilter,
        text: &str,
        row: TableRow<'_>,
        column: usize,
    ) -> Value {
        let key = name_key(text);
        let spelt = filter
            .texts
            .iter()
            .find(|own| !key.is_empty() && name_key(own) == key)
            .filter(|_| !filter.texts.iter().any(|own| own == text));
        if let Some(spelt) = spelt {
            self.warn(
                row,
                column,
                format!("the filter takes `{text}` for `{spelt}`"),
            );
        } else if let Some(near) = suggest(text, filter.texts.iter().map(String::as_str))
            .filter(|_| !filter.texts.iter().any(|own| own == text))
        {
            self.warn(row, column, format!("`{text}` looks like a misspelling of `{near}`, but the filter treats them as different"));
        }
        self.machine
            .heap_mut()
            .add_text(spelt.map_or(text, String::as_str))
    }
}
