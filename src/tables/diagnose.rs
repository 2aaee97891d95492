//! Reports what is wrong or ignored in the layout of a sheet.

use super::layout::{MAX_ROWS_TRANSPOSED, RowWarning, TableBlock};
use super::read::Cell;
use super::sheet::ScannedSheet;
use crate::check::program::TypedProgram;
use crate::syntax::{Diagnostic, quoted_list};

/// Adds to a diagnostic why the widest row of a sheet is not a header.
pub(super) fn explain_no_header(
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
    if sheet.layout.is_too_long_to_transpose {
        return diagnostic
            .at(span, format!("a sheet with a record in each column may have at most {MAX_ROWS_TRANSPOSED} rows"))
            .hint("delete the rows that are not needed, or put each record in a row");
    } else if is_mapped {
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
            ))
            .hint(
                "if the table has no header, map the letters of its columns, as in `\"A\" => name`",
            );
    }
    diagnostic
        .at(span, "no row has two known headings")
        .hint("a table of cases has the headings `desired`, `interferer`, `c_i (dB)`; one of carriers has `name`, `type` and their fields")
        .hint("to read a table with other headings, map them with `import` in a scenario")
}

/// The warnings about a sheet as a whole.
pub(super) fn report_sheet(sheet: &ScannedSheet, diagnostics: &mut Vec<Diagnostic>) {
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
        .filter(|_| layout.marks.is_guessed_from_separator())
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
    if !layout.outside_rows.is_empty() {
        let rows = match (layout.outside_count, sheet.record_noun()) {
            (1, noun) => format!("1 {noun} is"),
            (count, noun) => format!("{count} {noun}s are"),
        };
        let warning =
            Diagnostic::warning(format!("in {name}, {rows} outside any table, and not read"));
        diagnostics.push(layout.outside_rows.iter().fold(warning, |warning, line| {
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

/// The diagnostics of each header, and the warnings about rows and about hidden or unread columns.
pub(super) fn report_tables(
    sheet: &ScannedSheet,
    program: &TypedProgram,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let (tables, noun) = (&sheet.layout.tables, sheet.field_noun());
    let (mut unread, mut hidden, mut defaults) = (Vec::new(), Vec::new(), Vec::new());
    for (index, table) in tables.iter().enumerate() {
        let header = &table.header;
        diagnostics.extend(header.diagnostics.iter().map(|(column, diagnostic)| {
            if header.is_positional() {
                return diagnostic
                    .clone()
                    .at(sheet.span(table.rows.start, *column), "this column");
            }
            diagnostic.clone().at(
                sheet.span(header.line.number, *column),
                if column.is_some() {
                    "this heading"
                } else {
                    "in this header"
                },
            )
        }));
        if !header.is_valid() {
            continue;
        }
        diagnostics.extend(
            table
                .row_warnings
                .0
                .iter()
                .map(|row_warning| report_row_warning(sheet, row_warning)),
        );
        let label = |at: usize| match header.line.cell(at).text() {
            heading if heading.is_empty() => format!("{} (no heading)", sheet.column_label(at)),
            heading => format!("`{}`", heading.replace('\n', " ")),
        };
        let is_hidden = |at: &usize| {
            table.filled.contains(at) && header.reads(*at) && sheet.sheet.view.hides_column(*at)
        };
        hidden.extend(
            table
                .used_columns()
                .into_iter()
                .filter(is_hidden)
                .map(label),
        );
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

fn report_row_warning(sheet: &ScannedSheet, row_warning: &RowWarning) -> Diagnostic {
    let warning = Diagnostic::warning(format!(
        "{}: {}",
        sheet.location(row_warning.line.number, row_warning.column),
        row_warning.message
    ));
    let others = sheet.also_in(&row_warning.other_rows, row_warning.other_count);
    others
        .into_iter()
        .fold(
            warning.at(sheet.span(row_warning.line.number, row_warning.column), ""),
            Diagnostic::hint,
        )
        .hint(row_warning.hint)
}

/// The columns that give nothing to a record, except the one that joins the halves of a wide table.
fn unread_columns(table: &TableBlock, is_joined: bool) -> Vec<usize> {
    let (header, line) = (&table.header, &table.header.line);
    let join_key = line.filled().next().map(|(at, _)| at).filter(|_| is_joined);
    let is_unread = |at: &usize| {
        // Cells past the end of a text file's header are an error of their row.
        let is_past_header =
            line.cell(*at) == Cell::Empty && line.written_cells > 0 && *at >= line.written_cells;
        let is_marked = line.cell(*at).text().starts_with('#') || header.skipped.contains(at);
        // A column of dashes counts as empty, but its heading shows that it is meant to say something.
        let is_written =
            table.filled.contains(at) || (table.count > 0 && line.own_cell(*at) != Cell::Empty);
        is_written && !header.reads(*at) && !is_marked && !is_past_header && Some(*at) != join_key
    };
    table
        .used_columns()
        .into_iter()
        .filter(|_| !header.is_output && !header.is_mapped)
        .filter(is_unread)
        .collect()
}
