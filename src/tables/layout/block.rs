//! One table of a sheet: its header, and what the first pass notes about its rows.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::header::{FieldColumn, TableHeader};
use super::record_types::item_type;
use super::row_warnings::{RowWarnings, WarningCause};
use crate::check::program::TypedProgram;
use crate::check::types::Type;
use crate::tables::number::starts_as_number;
use crate::tables::read::{Cell, Line};

/// How many rows of a streamed table are kept, to detect the columns of a coordinate.
const SAMPLE_ROWS: usize = 50;

/// Bounds the memory for the names that a streamed table mentions.
const MAX_MENTIONS: usize = 100_000;

/// A header and the rows under it.
#[expect(
    clippy::struct_excessive_bools,
    reason = "they are independent observations"
)]
pub(crate) struct TableBlock {
    pub header: TableHeader,
    /// The row numbers that it covers.
    pub rows: Range<u64>,
    /// The number of its rows of data.
    pub count: u64,
    /// Its rows. Of a streamed table, only the first few.
    pub lines: Vec<Line>,
    /// The sorted numbers of the rows of a streamed table that an import's filter leaves out.
    pub excluded: Vec<u64>,
    /// Whether it gives further columns for the rows of the table before it.
    pub continues: bool,
    /// Whether any row has no more cells than the header. None has if every row ends in a separator.
    pub has_fitting_row: bool,
    /// The columns that have a value in some row.
    pub filled: FxHashSet<usize>,
    /// For each column of fields that names records: the different texts in it.
    pub mentions: Vec<Option<FxHashSet<String>>>,
    pub row_warnings: RowWarnings,
    /// Whether any row looks like data rather than a title.
    pub has_data: bool,
    /// Whether any row of a text file ends in an empty cell. Some programs leave such cells out.
    has_padded_row: bool,
    /// Whether the last row had as many cells as the header.
    was_full: bool,
    /// The last row, if it has fewer cells than the header.
    short_last_row: Option<Line>,
}

impl TableBlock {
    pub(crate) fn new(header: TableHeader, continues: bool) -> Self {
        Self {
            rows: header.line.number + 1..u64::MAX,
            header,
            count: 0,
            lines: Vec::new(),
            excluded: Vec::new(),
            continues,
            has_fitting_row: false,
            filled: FxHashSet::default(),
            mentions: Vec::new(),
            row_warnings: RowWarnings::default(),
            has_data: false,
            has_padded_row: false,
            was_full: false,
            short_last_row: None,
        }
    }

    /// Whether a row in its range is one of its own, and not a caption or its header again.
    pub(crate) fn owns(&self, line: &Line) -> bool {
        !self.is_caption(line)
            && !self.is_repeated_by(line)
            && self.excluded.binary_search(&line.number).is_err()
    }

    pub(crate) fn is_repeated_by(&self, line: &Line) -> bool {
        line.filled().eq(self.header.line.filled())
    }

    /// Whether a row is a title or a footnote: several words in a single cell, a merged cell, or a note.
    pub(crate) fn is_caption(&self, line: &Line) -> bool {
        let mut cells = line.filled();
        let is_lone_text = matches!((cells.next(), cells.next()), (Some((at, Cell::Text(text))), None) if text.contains(' ') || line.is_merged_from_left(at + 1));
        is_marked_as_note(line) || (is_lone_text && self.header.line.filled().nth(1).is_some())
    }

    pub(crate) fn add_row(&mut self, program: &TypedProgram, line: &Line) {
        if self.count == 0 {
            let names_records = |column: &FieldColumn| {
                column.targets.iter().any(|(target, _)| {
                    matches!(item_type(target.cell_type(program)), Type::Record(_))
                })
            };
            self.mentions = self
                .header
                .columns
                .iter()
                .map(|column| names_records(column).then(FxHashSet::default))
                .collect();
        }
        self.count += 1;
        self.has_data = self.has_data || is_data(line);
        // Where other rows keep their empty last cells, a row that lacks them is suspect.
        if let Some(short) = self.short_last_row.take().filter(|_| self.has_padded_row) {
            self.note_short_row(&short);
        }
        let header = &self.header;
        self.has_fitting_row |= line.written_cells <= header.line.written_cells;
        self.has_padded_row |= line.written_cells > line.width();
        // If the row is cut off, its last cell may be too, even where only unread cells are missing.
        let missing = line.written_cells..header.line.written_cells;
        let follows_full_row = std::mem::replace(&mut self.was_full, missing.is_empty());
        if line.written_cells > 0
            && missing.into_iter().any(|at| {
                header.reads(at)
                    || (follows_full_row && self.count > 1 && header.line.cell(at) != Cell::Empty)
            })
        {
            self.short_last_row = Some(line.clone());
        }
        for (column, mentions) in header.columns.iter().zip(&mut self.mentions) {
            let Some(names) = mentions.as_mut().filter(|names| names.len() < MAX_MENTIONS) else {
                continue;
            };
            let text = line.cell(column.index).text();
            if !names.contains(&*text) {
                names.insert(text.into_owned());
            }
        }
        for (at, _) in line
            .filled()
            .filter(|(at, _)| line.own_cell(*at) != Cell::Empty)
        {
            self.filled.insert(at);
        }
        if !header.is_streamed || self.lines.len() < SAMPLE_ROWS {
            self.lines.push(line.clone());
        }
    }

    /// The columns that have a heading or a value, in order.
    pub(crate) fn used_columns(&self) -> Vec<usize> {
        let mut columns: Vec<_> = self
            .header
            .line
            .columns()
            .chain(self.filled.iter().copied())
            .collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// A short last row always gets a warning, because the file may be cut off there.
    pub(crate) fn finish(&mut self) {
        if let Some(line) = self.short_last_row.take() {
            self.note_short_row(&line);
        }
    }

    fn note_short_row(&mut self, line: &Line) {
        let first_missing = self
            .header
            .line
            .filled()
            .find(|(at, _)| *at >= line.written_cells);
        self.row_warnings.add(WarningCause::CutShort, line, None, || {
            let heading = first_missing.map(|(_, cell)| cell.text()).unwrap_or_default();
            let message = format!("the row ends before the column `{heading}`, and the missing cells are read as empty");
            (message, "check that nothing is cut off or left out, and end the row with a separator for each empty cell")
        });
    }
}

/// Whether any cell is more than words.
pub(super) fn has_number(line: &Line) -> bool {
    line.filled()
        .any(|(_, cell)| !matches!(cell, Cell::Text(text) if !starts_as_number(text)))
}

/// Whether a row has at least three cells, and a number among them.
pub(super) fn is_data(line: &Line) -> bool {
    line.filled().nth(2).is_some() && has_number(line)
}

/// Whether a row without numbers begins with `Note:`, `#` or a code fence.
pub(super) fn is_marked_as_note(line: &Line) -> bool {
    let Some((_, Cell::Text(text))) = line.filled().next() else {
        return false;
    };
    let begins = |mark: &&str| {
        text.get(..mark.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(mark))
    };
    (["note:", "# ", "```"].iter().any(begins) && !has_number(line))
        || (text.starts_with('#') && line.filled().count() == 1)
}
