//! One row of a sheet. Invisible characters are removed from its text.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    /// Nothing, or only dashes.
    Empty,
    Text(&'a str),
    /// A number that a workbook shows as it is stored.
    Number(f64),
    /// A number whose format adds a label, in the scale of that label: 35 and `35%` for a stored 0.35.
    Formatted(f64, &'a str),
    /// Something that no field can take, with the reason.
    Unreadable(&'a str),
}

impl<'a> Cell<'a> {
    /// The cell as a person would type it.
    pub(crate) fn text(self) -> Cow<'a, str> {
        match self {
            Self::Empty | Self::Unreadable(_) => Cow::Borrowed(""),
            Self::Text(text) | Self::Formatted(_, text) => Cow::Borrowed(text),
            Self::Number(number) => Cow::Owned(number.to_string()),
        }
    }

    /// The text that a number format puts around the number.
    pub(crate) fn label(self) -> String {
        let Self::Formatted(number, text) = self else {
            return String::new();
        };
        // Next to a hemisphere, the text has no sign.
        let (before, after) = text
            .split_once(&number.abs().to_string())
            .unwrap_or_default();
        [before.trim_end_matches('-'), after]
            .join(" ")
            .trim()
            .to_owned()
    }
}

/// A cell whose text is a range of its row's text.
#[derive(Clone, Debug, PartialEq)]
enum StoredCell {
    Text(Range<usize>),
    Number(f64),
    Formatted(f64, Range<usize>),
    Unreadable(Range<usize>),
}

/// A row of cells. Readers reuse one, so that a row costs no allocation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Line {
    /// Its number as a spreadsheet shows it, from 1.
    pub(crate) number: u64,
    /// How many cells a text file gave it, empty ones included; 0 in a workbook.
    pub(crate) written_cells: usize,
    pub(crate) is_hidden: bool,
    /// The columns whose cells are struck out.
    pub(crate) struck: Vec<usize>,
    /// The columns whose number format shows another sign or size than the number has.
    pub(crate) disguised: Vec<usize>,
    /// The columns that repeat a merged cell from the left, and those that repeat one from above. Both are sorted.
    pub(super) merged_from_left: Vec<usize>,
    pub(super) merged_from_above: Vec<usize>,
    text: String,
    /// The cells that are not empty, sorted by their columns.
    cells: Vec<(usize, StoredCell)>,
}

impl Line {
    pub(crate) fn numbered(number: u64) -> Self {
        Self {
            number,
            ..Self::default()
        }
    }

    /// Its position, counted from 0.
    pub(crate) fn index(&self) -> usize {
        usize::try_from(self.number.saturating_sub(1)).unwrap_or(usize::MAX)
    }

    /// The cell in a column, counted from 0. A merged cell gives its value to every cell that it covers.
    pub(crate) fn cell(&self, column: usize) -> Cell<'_> {
        self.position(column)
            .map_or(Cell::Empty, |at| self.view(&self.cells[at].1))
    }

    /// Where a column is in `cells`, or else where it belongs.
    fn position(&self, column: usize) -> Result<usize, usize> {
        match self.cells.get(column) {
            Some(cell) if cell.0 == column => Ok(column),
            _ if column >= self.width() => Err(self.cells.len()),
            _ => self.cells.binary_search_by_key(&column, |cell| cell.0),
        }
    }

    fn view(&self, stored: &StoredCell) -> Cell<'_> {
        let text = |range: &Range<usize>| &self.text[range.clone()];
        match stored {
            StoredCell::Text(range) => Cell::Text(text(range)),
            StoredCell::Number(number) => Cell::Number(*number),
            StoredCell::Formatted(number, range) => Cell::Formatted(*number, text(range)),
            StoredCell::Unreadable(range) => Cell::Unreadable(text(range)),
        }
    }

    /// Like [`Self::cell`], but empty where the cell only repeats a merged cell.
    pub(crate) fn own_cell(&self, column: usize) -> Cell<'_> {
        if self.is_merged_from_left(column) || self.merged_from_above.binary_search(&column).is_ok()
        {
            Cell::Empty
        } else {
            self.cell(column)
        }
    }

    pub(crate) fn is_merged_from_left(&self, column: usize) -> bool {
        self.merged_from_left.binary_search(&column).is_ok()
    }

    /// The cells that are not empty, with their columns. A cell merged across several columns comes once.
    pub(crate) fn filled(&self) -> impl Iterator<Item = (usize, Cell<'_>)> {
        let own = self
            .cells
            .iter()
            .filter(|cell| !self.is_merged_from_left(cell.0));
        own.map(|(column, stored)| (*column, self.view(stored)))
    }

    /// The columns that are not empty, with all those that a merged cell covers.
    pub(crate) fn columns(&self) -> impl Iterator<Item = usize> {
        self.cells.iter().map(|cell| cell.0)
    }

    /// The number of columns up to the last filled one.
    pub(crate) fn width(&self) -> usize {
        self.cells.last().map_or(0, |cell| cell.0 + 1)
    }

    pub(super) fn text_bytes(&self) -> usize {
        self.text.len()
    }

    pub(super) fn restart(&mut self, number: u64) {
        (self.number, self.is_hidden) = (number, false);
        self.text.clear();
        self.cells.clear();
        self.struck.clear();
        self.disguised.clear();
        self.merged_from_left.clear();
        self.merged_from_above.clear();
    }

    pub(crate) fn set(&mut self, column: usize, cell: Cell<'_>) {
        let stored = match cell {
            Cell::Empty => return self.clear(column),
            Cell::Number(number) if number.is_finite() => StoredCell::Number(number),
            Cell::Number(_) => StoredCell::Unreadable(self.push_text("the number is not finite")),
            Cell::Formatted(number, text) => StoredCell::Formatted(number, self.push_text(text)),
            Cell::Unreadable(reason) => StoredCell::Unreadable(self.push_text(reason)),
            Cell::Text(text) if text.trim_matches(is_invisible).chars().all(is_dash) => {
                return self.clear(column);
            }
            Cell::Text(text) => StoredCell::Text(self.push_text(text)),
        };
        match self.position(column) {
            Ok(at) => self.cells[at].1 = stored,
            Err(at) => self.cells.insert(at, (column, stored)),
        }
    }

    fn clear(&mut self, column: usize) {
        if let Ok(at) = self.position(column) {
            self.cells.remove(at);
        }
    }

    fn push_text(&mut self, text: &str) -> Range<usize> {
        let (start, text) = (self.text.len(), text.trim_matches(is_invisible));
        if text.is_ascii() {
            self.text.push_str(text);
        } else {
            let with_plain_space = |c: char| {
                if c.is_whitespace() && !c.is_ascii() {
                    ' '
                } else {
                    c
                }
            };
            self.text.extend(text.nfc().map(with_plain_space));
        }
        start..self.text.len()
    }
}

/// The columns of some rows, each as a row. The rows must be in order.
pub(crate) fn transpose<'a>(lines: impl Iterator<Item = &'a Line>) -> Vec<Line> {
    let mut columns = BTreeMap::new();
    for line in lines {
        for at in line.columns() {
            let column = columns
                .entry(at)
                .or_insert_with(|| Line::numbered(at as u64 + 1));
            column.set(line.index(), line.cell(at));
            for (marked, marks) in [
                (&line.struck, &mut column.struck),
                (&line.disguised, &mut column.disguised),
                (&line.merged_from_left, &mut column.merged_from_above),
                (&line.merged_from_above, &mut column.merged_from_left),
            ] {
                marks.extend(marked.binary_search(&at).is_ok().then(|| line.index()));
            }
        }
    }
    // A column that only continues merged cells, such as a title, holds nothing of its own.
    let has_own_cell = |column: &Line| {
        column
            .columns()
            .any(|at| column.own_cell(at) != Cell::Empty)
    };
    columns.into_values().filter(has_own_cell).collect()
}

fn is_invisible(c: char) -> bool {
    c.is_whitespace()
        || matches!(
            c,
            '\0' | '\u{1a}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}'
        )
}

/// Whether a character is a hyphen, a dash or a minus sign.
pub(crate) fn is_dash(c: char) -> bool {
    matches!(c, '-' | '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{ff0d}')
}

/// The letters that a spreadsheet gives a column, counted from 0.
pub(crate) fn column_letters(column: usize) -> String {
    let last = ('A'..='Z').nth(column % 26).unwrap_or_default();
    let mut letters = if column < 26 {
        String::new()
    } else {
        column_letters(column / 26 - 1)
    };
    letters.push(last);
    letters
}

#[cfg(test)]
mod tests {
    use super::{Cell, Line, column_letters};

    #[test]
    fn columns_are_lettered_as_in_a_spreadsheet() {
        assert_eq!(
            [0, 25, 26, 701, 702, 16_383].map(column_letters),
            ["A", "Z", "AA", "ZZ", "AAA", "XFD"]
        );
    }

    #[test]
    fn text_that_looks_the_same_is_the_same() {
        let mut line = Line::default();
        line.set(1, Cell::Text("\u{feff} Pe\u{301}rez\u{a0}1\0"));
        line.set(2, Cell::Text(" \u{2014} "));
        assert_eq!(
            line.filled().collect::<Vec<_>>(),
            [(1, Cell::Text("Pérez 1"))]
        );
    }
}
