//! A sheet with its tables found, and the locations of its cells in messages.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::layout::{Schema, SheetLayout, TableBlock, count_others, find_tables};
use super::listing::SheetListing;
use super::read::{Line, ReadError, Sheet, column_letters};
use super::row::TableRow;
use crate::syntax::{Diagnostic, FileId, Sources, Span};

/// In a transposed sheet, "row" and "column" in the code are exchanged. Only spans and messages use the user's view.
pub(crate) struct ScannedSheet {
    /// The file, and the sheet if the file is a workbook.
    pub name: String,
    /// The last source text that is named before the file. Its records and rows come first.
    pub after: FileId,
    pub sheet: Sheet,
    pub layout: SheetLayout,
    pub listing: SheetListing,
    pub is_transposed: bool,
}

impl ScannedSheet {
    /// `stem` is the file's name without its ending, which hints at the kind of table as a sheet's name does.
    pub(crate) fn new(
        sheet: Sheet,
        (file, stem): (&str, &str),
        after: FileId,
        schema: &Schema<'_>,
        sources: &mut Sources,
    ) -> Result<Self, ReadError> {
        let name = sheet
            .name
            .as_ref()
            .map_or_else(|| file.to_owned(), |name| format!("{file}, sheet {name}"));
        let (layout, transposed) = match sheet.name.as_deref() {
            Some(name) if name.starts_with('#') => (SheetLayout::default(), None),
            name => find_tables(&sheet, name.unwrap_or(stem), schema)?,
        };
        let listing = if transposed.is_some() {
            let mut lines = Vec::new();
            sheet.read(|line| {
                lines.push(line.clone());
                ControlFlow::Continue(())
            })?;
            SheetListing::new(
                sources,
                &name,
                lines.iter(),
                lines.iter().map(Line::width).max().unwrap_or(0),
            )
        } else {
            let rows = layout.tables.iter().flat_map(|table| {
                let warned_rows = table
                    .row_warnings
                    .0
                    .iter()
                    .map(|row_warning| &row_warning.line);
                table
                    .lines
                    .iter()
                    .chain([&table.header.line])
                    .chain(warned_rows)
            });
            let others = layout
                .outside_rows
                .iter()
                .chain(&layout.widest_title)
                .chain(layout.ambiguous.as_ref().map(|cell| &cell.0));
            let width = layout
                .tables
                .iter()
                .map(|table| table.header.line.width())
                .min()
                .unwrap_or(0);
            SheetListing::new(sources, &name, rows.chain(others), width)
        };
        Ok(Self {
            name,
            after,
            is_transposed: transposed.is_some(),
            sheet: transposed.unwrap_or(sheet),
            layout,
            listing,
        })
    }

    pub(crate) fn row<'a>(&self, table: &'a TableBlock, line: &'a Line) -> TableRow<'a> {
        TableRow {
            marks: self.layout.marks,
            may_split_numbers: table.has_fitting_row && self.sheet.separator() == Some(b','),
            header: &table.header,
            line,
        }
    }

    /// The table that covers a row.
    pub(crate) fn table_at(&self, row: u64) -> Option<&TableBlock> {
        let tables = &self.layout.tables;
        tables
            .get(tables.partition_point(|table| table.rows.end <= row))
            .filter(|table| table.rows.contains(&row))
    }

    /// The word for what holds one record, as the user sees the sheet.
    pub(crate) fn record_noun(&self) -> &'static str {
        if self.is_transposed { "column" } else { "row" }
    }

    /// The word for what holds one field.
    pub(crate) fn field_noun(&self) -> &'static str {
        if self.is_transposed { "row" } else { "column" }
    }

    /// The number of a record's row, or the letters of its column.
    pub(crate) fn row_label(&self, row: u64) -> String {
        if self.is_transposed {
            column_letters(Line::numbered(row).index())
        } else {
            row.to_string()
        }
    }

    pub(crate) fn column_label(&self, column: usize) -> String {
        if self.is_transposed {
            (column + 1).to_string()
        } else {
            column_letters(column)
        }
    }

    /// Where a cell is, or else a row, in words.
    pub(crate) fn location(&self, row: u64, column: Option<usize>) -> String {
        let (record, field) = (self.record_noun(), self.field_noun());
        let mut location = format!("{}, {record} {}", self.name, self.row_label(row));
        if let Some(column) = column {
            location = format!("{location}, {field} {}", self.column_label(column));
            let heading = self
                .table_at(row)
                .filter(|table| !table.header.is_positional())
                .map(|table| table.header.line.cell(column).text().replace('\n', " "));
            location.extend(
                heading
                    .filter(|heading| !heading.is_empty())
                    .map(|heading| format!(" `{heading}`")),
            );
        }
        location
    }

    pub(crate) fn span(&self, row: u64, column: Option<usize>) -> Span {
        if !self.is_transposed {
            return self.listing.span(row, column);
        }
        // A column is not one run of text, so its first cell stands for it.
        let first = || {
            self.table_at(row)
                .and_then(|table| table.header.line.filled().next())
                .map_or(0, |(at, _)| at)
        };
        self.listing.span(
            column.unwrap_or_else(first) as u64 + 1,
            Some(Line::numbered(row).index()),
        )
    }

    /// The inverse of [`Self::span`].
    pub(crate) fn locate(&self, span: Span) -> Option<(u64, Option<usize>)> {
        let (row, column) = self.listing.locate(span)?;
        Some(if self.is_transposed {
            (column? as u64 + 1, Some(Line::numbered(row).index()))
        } else {
            (row, column)
        })
    }

    /// The hint that lists some of the `count` other rows to which a message applies.
    pub(crate) fn also_in(&self, rows: &[u64], count: usize) -> Option<String> {
        count_others(
            self.record_noun(),
            rows.iter().map(|row| self.row_label(*row)),
            count,
        )
    }

    /// One warning for the same cell of several rows. There is none without rows.
    pub(crate) fn warning(
        &self,
        rows: &[u64],
        column: Option<usize>,
        message: &str,
    ) -> Option<Diagnostic> {
        let (&first, others) = rows.split_first()?;
        let warning = Diagnostic::warning(format!("{}: {message}", self.location(first, column)))
            .at(self.span(first, column), "");
        Some(
            self.also_in(others, others.len())
                .into_iter()
                .fold(warning, Diagnostic::hint),
        )
    }
}

/// A message that begins with its sheet, row and column if the span is in a sheet.
pub(super) fn with_location(sheets: &[Arc<ScannedSheet>], span: Span, message: &str) -> String {
    let location = sheets.iter().find_map(|sheet| {
        sheet
            .locate(span)
            .map(|(row, column)| sheet.location(row, column))
    });
    location.map_or_else(
        || message.to_owned(),
        |location| format!("{location}: {message}"),
    )
}
