//! Rows of a sheet as a source text, so that diagnostics can show them and point at a cell.

use rustc_hash::FxHashMap;

use super::read::{Cell, Line};
use crate::syntax::{FileId, Sources, Span};

const BETWEEN: &str = " | ";

/// Some rows of a sheet, each on the line that has its number.
pub(super) struct Listing {
    file: FileId,
    starts: FxHashMap<u64, usize>,
}

impl Listing {
    pub(super) fn new<'a>(sources: &mut Sources, name: &str, lines: impl Iterator<Item = &'a Line>) -> Self {
        let mut lines: Vec<_> = lines.collect();
        lines.sort_by_key(|line| line.number);
        lines.dedup_by_key(|line| line.number);
        let (mut text, mut starts, mut number) = (String::new(), FxHashMap::default(), 1);
        for line in lines {
            text.extend((number..line.number).map(|_| '\n'));
            number = line.number;
            starts.insert(number, text.len());
            text += &(0..line.width()).map(|column| shown(line.cell(column))).collect::<Vec<_>>().join(BETWEEN);
        }
        Self { file: sources.add(name, text), starts }
    }

    /// The place of a cell, or else of the whole row. A row that is not listed has the place of the sheet.
    pub(super) fn span(&self, line: &Line, column: Option<usize>) -> Span {
        let Some(&start) = self.starts.get(&line.number) else { return self.whole() };
        let length = |column| shown(line.cell(column)).len();
        let offset = |column| start + (0..column).map(|before| length(before) + BETWEEN.len()).sum::<usize>();
        let (start, last) = match column.filter(|column| *column < line.width()) {
            Some(column) => (offset(column), column),
            None => (start, line.width().saturating_sub(1)),
        };
        Span { file: self.file, start, end: offset(last) + length(last) }
    }

    pub(super) fn whole(&self) -> Span {
        Span { file: self.file, start: 0, end: 0 }
    }
}

fn shown(cell: Cell<'_>) -> String {
    match cell {
        Cell::Unreadable(_) => "?".to_owned(),
        _ => cell.text().replace(char::is_control, " "),
    }
}
