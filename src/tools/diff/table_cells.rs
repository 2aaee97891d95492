//! A lookup table as a list of its cells, so that a comparison can name those that changed.

use crate::check::lookup::{LookupRow, LookupTable};
use crate::syntax::ast::Interpolation;
use crate::syntax::{Sources, on_one_line};

/// How the table interpolates, then each result cell with its keys, as in `limit = -140 dB for elevation = 25 deg`.
pub(super) fn describe(table: &LookupTable, sources: &Sources) -> Vec<String> {
    let cell = |row: &LookupRow, index: usize| {
        let column = &table.columns[index];
        let text = column.cell_text(&on_one_line(sources.slice(row.cells[index])));
        format!(
            "{} = {}",
            column.name,
            if text.is_empty() { "none" } else { &text }
        )
    };
    let method = match table.interpolation {
        None => "not interpolated",
        Some(Interpolation::Linear) => "interpolated",
        Some(Interpolation::Logarithmic) => "interpolated log",
    };
    let mut lines = vec![method.to_owned()];
    for row in &table.rows {
        let keys: Vec<_> = (0..table.key_count).map(|key| cell(row, key)).collect();
        let keys = keys.join(" and ");
        lines.extend(
            (table.key_count..table.columns.len())
                .map(|index| format!("{} for {keys}", cell(row, index))),
        );
    }
    lines
}
