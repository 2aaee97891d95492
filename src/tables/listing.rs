//! Rows of a sheet as a source text, so that diagnostics can show them and point at a cell.

use std::ops::Range;

use super::read::{Cell, Line};
use crate::sort::IndirectSort;
use crate::syntax::{FileId, Sources, Span};

const BETWEEN: &str = " | ";

/// Empty cells further right are not listed, so that a stray cell in the last column costs no more than any other.
const MAX_EMPTY_COLUMN: usize = 128;

/// A column, and where the text of its cell is.
type ListedCell = (usize, Range<usize>);

/// Some rows of a sheet, each on the line that has its number.
pub(crate) struct SheetListing {
    pub file: FileId,
    /// From the top down, each row's number, and its cells.
    rows: Vec<(u64, Vec<ListedCell>)>,
}

impl SheetListing {
    /// Every row gets at least `min_width` cells, so that an empty cell at its end can be pointed at.
    pub(crate) fn new<'a>(
        sources: &mut Sources,
        name: &str,
        lines: impl Iterator<Item = &'a Line>,
        min_width: usize,
    ) -> Self {
        let mut lines: Vec<_> = lines.filter(|line| line.number > 0).collect();
        lines.sort_indirect_by_key(|line| line.number);
        lines.dedup_by_key(|line| line.number);
        let (mut text, mut rows, mut number) = (String::new(), Vec::new(), 1);
        for line in lines {
            text.extend((number..line.number).map(|_| '\n'));
            number = line.number;
            let near = line
                .columns()
                .take_while(|at| *at < MAX_EMPTY_COLUMN)
                .last();
            let width = near
                .map_or(1, |at| at + 1)
                .max(line.written_cells)
                .max(min_width.min(MAX_EMPTY_COLUMN));
            let cells = (0..width)
                .chain(line.columns().filter(|at| *at >= width))
                .map(|column| {
                    text += if column == 0 { "" } else { BETWEEN };
                    let start = text.len();
                    text += &shown(if line.is_merged_from_left(column) {
                        Cell::Empty
                    } else {
                        line.cell(column)
                    });
                    (column, start..text.len())
                });
            rows.push((number, cells.collect::<Vec<_>>()));
        }
        let file = sources.add(name, text);
        Self { file, rows }
    }

    /// The span of a cell, or else of the whole row. A row that is not listed has the span of the sheet.
    pub(crate) fn span(&self, row: u64, column: Option<usize>) -> Span {
        let cells = self
            .rows
            .binary_search_by_key(&row, |row| row.0)
            .map_or(&[][..], |index| &self.rows[index].1);
        let cell =
            column.and_then(|column| cells.binary_search_by_key(&column, |cell| cell.0).ok());
        let whole = || Some(cells.first()?.1.start..cells.last()?.1.end);
        let Range { start, end } = cell
            .map(|at| cells[at].1.clone())
            .or_else(whole)
            .unwrap_or_default();
        Span {
            file: self.file,
            start,
            end,
        }
    }

    /// The row of a span in this listing, and its column if it is one cell.
    pub(crate) fn locate(&self, span: Span) -> Option<(u64, Option<usize>)> {
        let after = self.rows.partition_point(|row| {
            row.1
                .first()
                .is_some_and(|first| first.1.start <= span.start)
        });
        let (row, cells) = self.rows[..after]
            .last()
            .filter(|_| span.file == self.file)?;
        let cell = cells.iter().find(|cell| cell.1 == (span.start..span.end));
        Some((*row, cell.map(|cell| cell.0)))
    }
}

/// An empty cell takes one space, so that there is something to point at.
fn shown(cell: Cell<'_>) -> String {
    match cell {
        Cell::Empty => " ".to_owned(),
        Cell::Unreadable(_) => "?".to_owned(),
        _ => cell.text().replace(char::is_control, " "),
    }
}
