//! Builds rows from the cells of a workbook, applying what changes their appearance. It serves every format.

use std::borrow::Cow;
use std::ops::ControlFlow;

use calamine::{DataRef, Dimensions};

use super::number_format::NumberFormat;
use crate::sort::IndirectSort;
use crate::tables::read::{Cell, Line, LineSource, ReadError, Sheet, SheetView};

/// The size of a sheet: columns A to XFD, and 1,048,576 rows.
pub(super) const MAX_COLUMNS: u32 = 16_384;
pub(super) const MAX_SHEET_ROWS: u32 = 1 << 20;

/// The most cells, in millions, of a sheet that is held in memory.
pub(super) const MAX_MILLION_CELLS: usize = 20;

/// A merged cell is repeated into this many columns at most. Only titles are wider.
const MAX_MERGED_COLUMNS: u32 = 256;

pub(super) const NOT_CALCULATED: &str = "the formula has no saved value; open and save it in a spreadsheet program, after recalculating (Ctrl+Shift+F9 in LibreOffice)";
pub(super) const DATE: &str = "the cell holds a date or a time, which is what a spreadsheet makes of entries such as 3/4; \
                    format it as text and type it again";

/// A row and a column, both counted from 0.
pub(super) type Position = (u32, u32);

#[derive(Clone, Debug, Default)]
pub(super) struct CellStyle {
    pub(super) format: NumberFormat,
    pub(super) is_struck: bool,
}

/// What a sheet stores about its cells besides their values and styles.
#[derive(Debug, Default)]
pub(super) struct Appearance {
    pub(super) view: SheetView,
    pub(super) merged: Vec<Dimensions>,
    pub(super) hidden_rows: Vec<u32>,
    /// Cells with struck-out parts of their text.
    pub(super) struck: Vec<Position>,
    /// Cells whose stored value must not be used, with the reason.
    pub(super) unreadable: Vec<(Position, Cow<'static, str>)>,
}

impl Appearance {
    /// Prepares it for a [`LineBuilder`].
    pub(super) fn sort(&mut self) {
        self.merged.sort_indirect_by_key(|area| area.start);
        self.hidden_rows.sort_unstable();
        self.struck.sort_unstable();
        self.unreadable.sort_indirect_by_key(|cell| cell.0);
    }

    pub(super) fn hide_columns(&mut self, first: u32, last: u32) {
        self.view
            .hidden_columns
            .push(first as usize..=last as usize);
    }

    /// A sheet in memory, from the cells that `fill` gives to the builder.
    pub(super) fn into_sheet(
        mut self,
        name: String,
        fill: impl FnOnce(&mut LineBuilder<'_>) -> Result<(), ReadError>,
    ) -> Result<Sheet, ReadError> {
        self.sort();
        let (mut lines, mut cells) = (Vec::new(), 0);
        let mut keep = |line: &Line| {
            cells += line.width();
            lines.push(line.clone());
            if cells > MAX_MILLION_CELLS * 1_000_000 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let mut builder = LineBuilder::new(&self, &mut keep);
        fill(&mut builder)?;
        builder.finish()?;
        if builder.is_stopped {
            return Err(ReadError::TooManyCells(MAX_MILLION_CELLS));
        }
        Ok(Sheet {
            name: Some(name),
            view: self.view,
            rows: LineSource::Memory(lines.into()),
        })
    }
}

/// Takes cells in reading order, and passes on each finished row.
pub(super) struct LineBuilder<'a> {
    appearance: &'a Appearance,
    visit: &'a mut dyn FnMut(&Line) -> ControlFlow<()>,
    /// Whether the visitor wants no more rows.
    pub(super) is_stopped: bool,
    line: Line,
    unreadable: &'a [(Position, Cow<'static, str>)],
    /// The merged areas that begin further down.
    merged_below: &'a [Dimensions],
    /// The merged areas that reach the current row, each with its value in column 0.
    merged_here: Vec<(Dimensions, Line)>,
}

impl<'a> LineBuilder<'a> {
    pub(super) fn new(
        appearance: &'a Appearance,
        visit: &'a mut dyn FnMut(&Line) -> ControlFlow<()>,
    ) -> Self {
        Self {
            appearance,
            visit,
            is_stopped: false,
            line: Line::default(),
            unreadable: &appearance.unreadable,
            merged_below: &appearance.merged,
            merged_here: Vec::new(),
        }
    }

    pub(super) fn push(
        &mut self,
        position: Position,
        value: &DataRef<'_>,
        style: &CellStyle,
    ) -> Result<(), ReadError> {
        if self.push_unreadable_up_to(position)? == Some(position) || *value == DataRef::Empty {
            return Ok(());
        }
        self.move_to(position)?;
        let (line, column) = (&mut self.line, position.1 as usize);
        match value {
            DataRef::Empty => {}
            DataRef::Float(number) => style.format.show(*number, |cell| line.set(column, cell)),
            #[expect(
                clippy::cast_precision_loss,
                reason = "a spreadsheet's integers have 30 bits"
            )]
            DataRef::Int(number) => style
                .format
                .show(*number as f64, |cell| line.set(column, cell)),
            DataRef::DateTime(time) if style.format.is_clock() => style
                .format
                .show(time.as_f64(), |cell| line.set(column, cell)),
            DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
                line.set(column, Cell::Unreadable(DATE));
            }
            DataRef::Bool(truth) => {
                line.set(column, Cell::Text(if *truth { "true" } else { "false" }));
            }
            DataRef::String(text) => line.set(column, Cell::Text(&style.format.show_text(text))),
            DataRef::SharedString(text) => {
                line.set(column, Cell::Text(&style.format.show_text(text)));
            }
            DataRef::Error(error) => line.set(column, Cell::Unreadable(&error_reason(error))),
        }
        if line.cell(column) != Cell::Empty
            && (style.is_struck || self.appearance.struck.binary_search(&position).is_ok())
        {
            line.struck.push(column);
        }
        Ok(())
    }

    pub(super) fn finish(&mut self) -> Result<(), ReadError> {
        self.push_unreadable_up_to((u32::MAX, u32::MAX))?;
        self.end_line();
        Ok(())
    }

    /// Adds the unreadable cells up to a position, because calamine skips some. Returns the position of the last one.
    fn push_unreadable_up_to(&mut self, end: Position) -> Result<Option<Position>, ReadError> {
        let mut last = None;
        while let Some(((position, reason), rest)) = self
            .unreadable
            .split_first()
            .filter(|(first, _)| first.0 <= end)
        {
            self.move_to(*position)?;
            self.line.set(position.1 as usize, Cell::Unreadable(reason));
            (self.unreadable, last) = (rest, Some(*position));
        }
        Ok(last)
    }

    fn move_to(&mut self, (row, column): Position) -> Result<(), ReadError> {
        let number = u64::from(row) + 1;
        if column >= MAX_COLUMNS || row >= MAX_SHEET_ROWS {
            return Err(ReadError::damaged("a cell lies past the end of its sheet"));
        } else if number < self.line.number {
            return Err(ReadError::damaged("its rows are out of order"));
        } else if number > self.line.number {
            self.end_line();
            self.line.restart(number);
            self.line.is_hidden = self.appearance.hidden_rows.binary_search(&row).is_ok();
        }
        Ok(())
    }

    fn end_line(&mut self) {
        if self.line.width() > 0 && !self.is_stopped {
            self.repeat_merged_cells();
            self.is_stopped = (self.visit)(&self.line).is_break();
        }
    }

    fn repeat_merged_cells(&mut self) {
        let (row, line) = (self.line.number - 1, &mut self.line);
        while let Some((area, rest)) = self
            .merged_below
            .split_first()
            .filter(|(area, _)| u64::from(area.start.0) <= row)
        {
            let mut value = Line::default();
            if u64::from(area.start.0) == row {
                value.set(0, line.cell(area.start.1 as usize));
            }
            self.merged_here.push((*area, value));
            self.merged_below = rest;
        }
        self.merged_here
            .retain(|(area, _)| u64::from(area.end.0) >= row && area.start.1 < MAX_COLUMNS);
        for (area, value) in &self.merged_here {
            let (first, last) = (
                area.start.1,
                area.end.1.min(area.start.1 + MAX_MERGED_COLUMNS),
            );
            // This also overwrites values that lie unseen under a merged cell.
            for column in first as usize..=last as usize {
                line.set(column, value.cell(0));
                if value.width() > 0 && column > first as usize {
                    line.merged_from_left.push(column);
                }
                if value.width() > 0 && row > u64::from(area.start.0) {
                    line.merged_from_above.push(column);
                }
            }
        }
        line.merged_from_left.sort_unstable();
        line.merged_from_above.sort_unstable();
    }
}

pub(super) fn error_reason(error: impl std::fmt::Display) -> String {
    format!("the cell holds the error {error}")
}
