//! Opens the sheets of one input, and reports what is wrong or ignored in their layout.

use std::path::PathBuf;

use super::layout::{Remark, Schema, TableBlock};
use super::read::{Cell, InputTable, Line, ReadError, Sheet};
use super::sheet::ScannedSheet;
use crate::check::program::TypedProgram;
use crate::syntax::{Diagnostic, FileId, Sources, quoted_list};

/// A file or a table in memory that is yet to be read.
#[derive(Clone, Debug)]
pub struct TableFile {
    /// Or the name of a table in memory.
    pub path: PathBuf,
    /// The last source text that is named before it.
    pub after: FileId,
    pub content: Option<InputTable>,
}

impl TableFile {
    pub fn in_memory(table: &InputTable, after: FileId) -> Self {
        Self {
            path: table.name().into(),
            after,
            content: Some(table.clone()),
        }
    }

    /// The sheets that hold a table.
    pub fn open(
        &self,
        schema: &Schema<'_>,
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
        let scanned = self.sheets(schema).and_then(|sheets| {
            sheets
                .into_iter()
                .map(|sheet| ScannedSheet::new(sheet, (&file, &stem), self.after, schema, sources))
                .collect::<Result<Vec<_>, _>>()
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
        if found.is_empty() {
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
        let headings = |line: &Line| schema.best_fit(line, "").map_or(0, |fit| fit.known);
        match &self.content {
            None => Sheet::open_all(&self.path, &headings),
            Some(table) => Ok(vec![table.open(&headings)?]),
        }
    }
}

fn explain_no_header(
    sheet: Option<&ScannedSheet>,
    diagnostic: Diagnostic,
    is_mapped: bool,
) -> Diagnostic {
    let Some((sheet, line)) =
        sheet.and_then(|sheet| Some((sheet, sheet.layout.widest_title.as_ref()?)))
    else {
        return diagnostic.hint("it is empty");
    };
    let span = sheet.span(line.number, None);
    if is_mapped {
        let headings: Vec<_> = line
            .filled()
            .take(40)
            .map(|(_, cell)| cell.text().replace('\n', " "))
            .collect();
        return diagnostic
            .at(span, "no row has the mapped headings")
            .hint(format!(
                "this row has {}",
                quoted_list(headings.iter().map(String::as_str))
            ));
    }
    diagnostic
        .at(span, "no row has two known headings")
        .hint("a table of cases has the headings `desired`, `interferer`, `c_i (dB)`; one of carriers has `name`, `type` and their fields")
        .hint("to read a table with other headings, map them with `import` in a scenario")
}

fn report_sheet(sheet: &ScannedSheet, diagnostics: &mut Vec<Diagnostic>) {
    let (name, layout, view) = (&sheet.name, &sheet.layout, &sheet.sheet.view);
    let mut warn =
        |message: String, hint| diagnostics.push(Diagnostic::warning(message).hint(hint));
    if let Some(code_page) = sheet.sheet.code_page() {
        warn(
            format!("{name} is not UTF-8, and is read as {code_page}"),
            "if a name looks wrong, save the file as CSV in UTF-8",
        );
    }
    if view.is_hidden {
        warn(
            format!("{name} is hidden, but it is read"),
            "show it, or begin its name with `#` to have it ignored",
        );
    }
    if view.may_be_stale {
        warn(
            format!(
                "{name} has formulas, and automatic calculation is off, so their values may be out of date"
            ),
            "switch automatic calculation on, and save the workbook",
        );
    }
    if let Some((line, column)) = layout
        .ambiguous
        .as_ref()
        .filter(|_| layout.marks.rests_on_assumption())
    {
        let warning = Diagnostic::warning(format!(
            "`{}` could be read two ways, and is read as a decimal fraction",
            line.cell(*column).text()
        ));
        diagnostics.push(
            warning
                .at(
                    sheet.span(line.number, Some(*column)),
                    "and so is every number like it",
                )
                .hint("if it counts thousands, take the mark out"),
        );
    }
    if !layout.strays.is_empty() {
        let rows = match (layout.stray_count, sheet.nouns().0) {
            (1, noun) => format!("1 {noun} is"),
            (count, noun) => format!("{count} {noun}s are"),
        };
        let warning =
            Diagnostic::warning(format!("in {name}, {rows} outside any table, and not read"));
        diagnostics.push(layout.strays.iter().fold(warning, |warning, line| {
            warning.at(
                sheet.span(
                    line.number,
                    line.filled()
                        .next()
                        .map(|(at, _)| at)
                        .filter(|_| sheet.is_transposed),
                ),
                "not read",
            )
        }));
    }
}

fn report_tables(sheet: &ScannedSheet, program: &TypedProgram, diagnostics: &mut Vec<Diagnostic>) {
    let (tables, noun) = (&sheet.layout.tables, sheet.nouns().1);
    let (mut unread, mut hidden, mut defaults) = (Vec::new(), Vec::new(), Vec::new());
    for (index, table) in tables.iter().enumerate() {
        let header = &table.header;
        diagnostics.extend(header.diagnostics.iter().map(|(column, diagnostic)| {
            diagnostic.clone().at(
                sheet.span(header.line.number, *column),
                if column.is_some() {
                    "this heading"
                } else {
                    "in this header"
                },
            )
        }));
        if !header.is_sound() {
            continue;
        }
        diagnostics.extend(
            table
                .remarks
                .0
                .iter()
                .map(|remark| report_remark(sheet, remark)),
        );
        let label = |at: usize| match header.line.cell(at).text() {
            heading if heading.is_empty() => format!("{} (no heading)", sheet.column_label(at)),
            heading => format!("`{}`", heading.replace('\n', " ")),
        };
        let is_hidden = |at: &usize| {
            table.is_filled[*at] && header.reads(*at) && sheet.sheet.view.hides_column(*at)
        };
        hidden.extend((0..table.is_filled.len()).filter(is_hidden).map(label));
        let is_joined = table.continues || tables.get(index + 1).is_some_and(|next| next.continues);
        let columns = unread_columns(table, is_joined);
        if header.is_streamed && !columns.is_empty() {
            defaults = header.left_to_defaults(program);
        }
        unread.extend(columns.into_iter().map(label));
    }
    let sentence = |mut labels: Vec<String>, state: &str| {
        let mut seen = rustc_hash::FxHashSet::default();
        labels.retain(|label| seen.insert(label.clone()));
        let (ending, verb) = if labels.len() == 1 {
            ("", "is")
        } else {
            ("s", "are")
        };
        (!labels.is_empty()).then(|| {
            Diagnostic::warning(format!(
                "in {}, the {noun}{ending} {} {verb} {state}",
                sheet.name,
                labels.join(", ")
            ))
        })
    };
    diagnostics.extend(
        sentence(hidden, "hidden, but read")
            .map(|warning| warning.hint("show what should count, and delete the rest")),
    );
    if let Some(mut warning) = sentence(unread, "not read") {
        if !defaults.is_empty() {
            // An offset under another heading would leave every case co-channel.
            warning = warning.hint(format!("every case takes the default for `{}`; if a {noun} is meant to give it, rename the {noun}", defaults.join("` and `")));
        }
        diagnostics.push(warning.hint(format!(
            "to have a {noun} ignored without a warning, begin its heading with `#`"
        )));
    }
}

fn report_remark(sheet: &ScannedSheet, remark: &Remark) -> Diagnostic {
    let warning = Diagnostic::warning(format!(
        "{}: {}",
        sheet.place(remark.line.number, remark.column),
        remark.message
    ));
    let others = sheet.also_in(&remark.other_rows, remark.other_count);
    others
        .into_iter()
        .fold(
            warning.at(sheet.span(remark.line.number, remark.column), ""),
            Diagnostic::hint,
        )
        .hint(remark.hint)
}

/// The columns that give nothing to a record, except the one that joins the halves of a wide table.
fn unread_columns(table: &TableBlock, is_joined: bool) -> Vec<usize> {
    let (header, line) = (&table.header, &table.header.line);
    let joint = line.filled().next().map(|(at, _)| at).filter(|_| is_joined);
    let is_unread = |at: &usize| {
        // Cells past the end of a text file's header are an error of their row.
        let is_past_header =
            line.cell(*at) == Cell::Empty && line.written > 0 && *at >= line.written;
        let is_marked = line.cell(*at).text().starts_with('#') || header.skipped.contains(at);
        // A column of dashes counts as empty, but its heading shows that it is meant to say something.
        let is_written = table.is_filled.get(*at) == Some(&true)
            || (table.count > 0 && line.own_cell(*at) != Cell::Empty);
        is_written && !header.reads(*at) && !is_marked && !is_past_header && Some(*at) != joint
    };
    (0..table.is_filled.len().max(line.width()))
        .filter(|_| !header.is_output && !header.is_mapped)
        .filter(is_unread)
        .collect()
}
