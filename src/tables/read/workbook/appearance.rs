//! Builds rows from the cells of a workbook, applying what changes their appearance. It serves every format.

use std::borrow::Cow;
use std::ops::ControlFlow;

use calamine::{DataRef, Dimensions};

use super::number_format::DATE;
use super::styles::CellStyle;
use crate::sort::IndirectSort;
use crate::tables::read::{Cell, Line, LineSource, ReadError, Sheet, SheetView};

/// The size of a sheet: columns A to XFD, and 1,048,576 rows.
pub(super) const MAX_COLUMNS: u32 = 16_384;
pub(super) const MAX_SHEET_ROWS: u32 = 1 << 20;

/// The most cells, in millions, of a workbook that is held in memory.
const MAX_MILLION_CELLS: usize = 20;

/// Repeated and merged cells may take this much memory, and so many times that of the cells that are written out.
const MAX_COPIED_MIB: usize = 32;
const MAX_COPIES_PER_CELL: usize = 16;

/// About what a cell and a row take in memory, besides their text.
const CELL_BYTES: usize = 40;
const ROW_BYTES: usize = 200;

/// A merged cell is repeated into this many columns at most. Only titles are wider.
const MAX_MERGED_COLUMNS: u32 = 256;

pub(super) const NOT_CALCULATED: &str = "the formula has no saved value; open and save it in a spreadsheet program, after recalculating (Ctrl+Shift+F9 in LibreOffice)";

/// A row and a column, both counted from 0.
pub(super) type Position = (u32, u32);

/// What the cells of a workbook have cost so far. A few bytes of a file can ask for millions of copies.
#[derive(Clone, Copy, Default)]
pub(super) struct CellCost {
    cells: usize,
    written_bytes: usize,
    copied_bytes: usize,
}

impl CellCost {
    fn add(&mut self, bytes: usize, is_copy: bool) -> Result<(), ReadError> {
        *(if is_copy {
            &mut self.copied_bytes
        } else {
            &mut self.written_bytes
        }) += bytes;
        if self.copied_bytes / MAX_COPIES_PER_CELL
            > self.written_bytes + (MAX_COPIED_MIB << 20) / MAX_COPIES_PER_CELL
        {
            return Err(ReadError::Expanded(MAX_COPIED_MIB));
        }
        Ok(())
    }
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
        cost: &mut CellCost,
        fill: impl FnOnce(&mut LineBuilder<'_>) -> Result<(), ReadError>,
    ) -> Result<Sheet, ReadError> {
        self.sort();
        let (mut lines, mut cells) = (Vec::new(), cost.cells);
        let mut keep = |line: &Line| {
            cells += line.columns().count();
            lines.push(line.clone());
            if cells > MAX_MILLION_CELLS * 1_000_000 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let mut builder = LineBuilder::new(&self, &mut keep);
        builder.cost = *cost;
        fill(&mut builder)?;
        builder.finish()?;
        if builder.is_stopped {
            return Err(ReadError::TooManyCells(MAX_MILLION_CELLS));
        }
        *cost = builder.cost;
        cost.cells = cells;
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
    /// Whether the cells that it takes repeat an earlier one.
    pub(super) is_copying: bool,
    cost: CellCost,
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
            is_copying: false,
            cost: CellCost::default(),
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
        let text_before = line.text_bytes();
        let mut show = |number| {
            let is_disguised = style.format.show(number, |cell| line.set(column, cell));
            line.disguised.extend(is_disguised.then_some(column));
        };
        match value {
            DataRef::Empty => {}
            DataRef::Float(number) => show(*number),
            #[expect(
                clippy::cast_precision_loss,
                reason = "a spreadsheet's integers have 30 bits"
            )]
            DataRef::Int(number) => show(*number as f64),
            DataRef::DateTime(time) if style.format.is_clock() => show(time.as_f64()),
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
        self.cost.add(
            CELL_BYTES + line.text_bytes() - text_before,
            self.is_copying,
        )
    }

    pub(super) fn finish(&mut self) -> Result<(), ReadError> {
        self.push_unreadable_up_to((u32::MAX, u32::MAX))?;
        self.end_line()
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
            self.end_line()?;
            self.cost.add(ROW_BYTES, self.is_copying)?;
            self.line.restart(number);
            self.line.is_hidden = self.appearance.hidden_rows.binary_search(&row).is_ok();
        }
        Ok(())
    }

    fn end_line(&mut self) -> Result<(), ReadError> {
        if self.line.width() > 0 && !self.is_stopped {
            self.repeat_merged_cells()?;
            self.is_stopped = (self.visit)(&self.line).is_break();
        }
        Ok(())
    }

    fn repeat_merged_cells(&mut self) -> Result<(), ReadError> {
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
                self.cost.add(CELL_BYTES + value.text_bytes(), true)?;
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
        Ok(())
    }
}

pub(super) fn error_reason(error: impl std::fmt::Display) -> String {
    format!("the cell holds the error {error}")
}
