//! Aligning the columns of a lookup table between bars.

use unicode_width::UnicodeWidthStr;

use crate::syntax::grammar::{Pair, Window};
use crate::syntax::table_rows::{self, TableLine};

/// A longer cell, such as a refusal, does not widen its column.
const MAX_WIDTH: usize = 40;

/// The text of each line of a table.
pub(super) fn aligned(window: Window, table: &Pair) -> Vec<String> {
    let lines = table_rows::lines(window, table);
    let cells = |line: &TableLine| -> Vec<&str> {
        line.cells
            .iter()
            .map(|cell| &window.text[cell.range()])
            .collect()
    };
    let mut widths = Vec::new();
    for line in &lines {
        widths.resize(widths.len().max(line.cells.len()), 0);
        for (width, cell) in widths.iter_mut().zip(cells(line)) {
            if cell.width() <= MAX_WIDTH {
                *width = cell.width().max(*width);
            }
        }
    }
    let written = |line: &TableLine| {
        let cells = cells(line);
        let is_ruled = cells.is_empty() && window.text[line.span.range()].contains('-');
        let columns = widths.iter().enumerate().map(|(index, &width)| {
            let cell = cells.get(index).copied().unwrap_or_default();
            if is_ruled {
                format!("|{}", "-".repeat(width + 2))
            } else {
                format!(
                    "| {cell}{} ",
                    " ".repeat(width.saturating_sub(cell.width()))
                )
            }
        });
        columns.collect::<String>() + "|"
    };
    lines.iter().map(written).collect()
}
