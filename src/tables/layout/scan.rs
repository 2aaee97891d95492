//! The first pass over a sheet: where its tables are, and how it writes numbers.
//!
//! Rows of records are kept in memory. Rows of the streamed type are only counted.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashSet;

use super::header::TableHeader;
use super::remarks::{RemarkCause, Remarks};
use super::schema::{Schema, TableKind, item_type};
use super::{split_columns, stacked};
use crate::check::types::Type;
use crate::tables::number::{DecimalMarks, starts_as_number};
use crate::tables::read::{Cell, Line, ReadError, Sheet};

/// How many filled rows may stand above the first header.
const MAX_TITLE_ROWS: usize = 200;

/// A row needs this many known headings to be a header.
const MIN_HEADINGS: usize = 2;

/// How many of the ignored rows are kept, to be shown.
const MAX_SHOWN: usize = 3;

/// How many rows of a streamed table are kept, to tell the parts of a coordinate.
const SAMPLE_ROWS: usize = 50;

/// Bounds the memory for the names that a streamed table mentions.
const MAX_MENTIONS: usize = 100_000;

/// A header and the rows under it.
#[expect(
    clippy::struct_excessive_bools,
    reason = "they are independent observations"
)]
pub struct TableBlock {
    pub header: TableHeader,
    /// The row numbers that it covers.
    pub rows: Range<u64>,
    pub count: u64,
    /// Its rows. Of a streamed table, only the first few.
    pub lines: Vec<Line>,
    /// The sorted numbers of the rows of a streamed table that an import's filter leaves out.
    pub excluded: Vec<u64>,
    /// Whether it gives further columns for the rows of the table before it.
    pub continues: bool,
    /// Whether any row has no more cells than the header. None has if every row ends in a separator.
    pub has_fitting_row: bool,
    /// Which columns have a value in some row.
    pub is_filled: Vec<bool>,
    /// For each column of fields that names records: the different texts in it.
    pub mentions: Vec<Option<FxHashSet<String>>>,
    pub remarks: Remarks,
    /// Whether any row looks like data rather than a title.
    has_data: bool,
    /// Whether any row of a text file ends in an empty cell. Some programs leave such cells out.
    has_padded_row: bool,
    /// The last row, if it has fewer cells than the header.
    short_last_row: Option<Line>,
}

impl TableBlock {
    fn new(header: TableHeader, continues: bool) -> Self {
        Self {
            rows: header.line.number + 1..u64::MAX,
            header,
            count: 0,
            lines: Vec::new(),
            excluded: Vec::new(),
            continues,
            has_fitting_row: false,
            is_filled: Vec::new(),
            mentions: Vec::new(),
            remarks: Remarks::default(),
            has_data: false,
            has_padded_row: false,
            short_last_row: None,
        }
    }

    /// Whether a row in its range is one of its own, and not a caption or its header again.
    pub fn owns(&self, line: &Line) -> bool {
        !self.is_caption(line)
            && !self.is_repeated_by(line)
            && self.excluded.binary_search(&line.number).is_err()
    }

    fn is_repeated_by(&self, line: &Line) -> bool {
        line.filled().eq(self.header.line.filled())
    }

    /// Whether a row is a title or a footnote: several words in a single cell, a merged cell, or a note.
    fn is_caption(&self, line: &Line) -> bool {
        let mut cells = line.filled();
        let is_lone_text = matches!((cells.next(), cells.next()), (Some((at, Cell::Text(text))), None) if text.contains(' ') || line.is_merged_from_left(at + 1));
        is_marked_as_note(line) || (is_lone_text && self.header.line.filled().nth(1).is_some())
    }

    fn note_short_row(&mut self, line: &Line) {
        let first_missing = self
            .header
            .line
            .filled()
            .find(|(at, _)| *at >= line.written);
        self.remarks.add(RemarkCause::CutShort, line, None, || {
            let heading = first_missing.map(|(_, cell)| cell.text()).unwrap_or_default();
            let message = format!("the row ends before the column `{heading}`, and the missing cells are read as empty");
            (message, "check that nothing is cut off or left out, and end the row with a separator for each empty cell")
        });
    }
}

/// What a sheet holds.
#[derive(Default)]
pub struct SheetLayout {
    pub tables: Vec<TableBlock>,
    pub marks: DecimalMarks,
    /// The first number that can be read two ways, with its column.
    pub ambiguous: Option<(Line, usize)>,
    /// Whether a cell of a streamed table may hold several values.
    pub may_sweep: bool,
    /// The widest row above the first header.
    pub widest_title: Option<Line>,
    /// The first few captions and rows of data that belong to no table, and how many there are.
    pub strays: Vec<Line>,
    pub stray_count: u64,
}

struct LayoutScanner<'a> {
    schema: &'a Schema<'a>,
    name: &'a str,
    has_commas: bool,
    layout: SheetLayout,
    /// The kind of the last table.
    kind: Option<&'a TableKind<'a>>,
    titles: usize,
    /// A caption, which is a title if a header follows it.
    caption: Option<Line>,
    /// A row that may be the upper half of a header, which the next row decides.
    waiting: Option<Line>,
    /// The number of the last row of data.
    last_row: u64,
    /// Whether that row had as many cells as its header.
    was_full: bool,
}

impl SheetLayout {
    pub fn scan(
        sheet: &Sheet,
        name: &str,
        schema: &Schema<'_>,
        has_semicolons: bool,
    ) -> Result<Self, ReadError> {
        let mut scanner = LayoutScanner {
            schema,
            name,
            has_commas: sheet.separator() == Some(b','),
            layout: Self {
                marks: DecimalMarks::new(has_semicolons),
                ..Self::default()
            },
            kind: None,
            titles: 0,
            caption: None,
            waiting: None,
            last_row: 0,
            was_full: false,
        };
        sheet.read(|line| scanner.take(line))?;
        if let Some(line) = scanner.waiting.take() {
            scanner.take_single(&line);
        }
        let mut layout = scanner.layout;
        if let Some(caption) = scanner.caption {
            layout.add_stray(&caption);
        }
        layout.finish(has_semicolons);
        Ok(layout)
    }

    fn finish(&mut self, has_semicolons: bool) {
        // A faulty header with no data under it was a title, unless the sheet has nothing better.
        let is_real = |table: &TableBlock| table.header.is_sound() || table.has_data;
        if self.tables.iter().any(is_real) {
            let titles: Vec<_> = self
                .tables
                .extract_if(.., |table| !is_real(table))
                .collect();
            titles
                .iter()
                .flat_map(|table| &table.lines)
                .filter(|line| line.filled().nth(1).is_some())
                .for_each(|line| self.add_stray(line));
        }
        let has_points = self.marks.has_decimal_points();
        for table in &mut self.tables {
            split_columns::find_parts(&mut table.header, &table.lines);
            if let Some(line) = table.short_last_row.take() {
                table.note_short_row(&line);
            }
            table.remarks.0.retain(|remark| match remark.cause {
                RemarkCause::ListOrDecimal(is_likely) => {
                    has_points || (is_likely && !has_semicolons)
                }
                _ => true,
            });
        }
    }

    fn add_stray(&mut self, line: &Line) {
        if !is_marked_as_note(line) {
            self.stray_count += 1;
            self.strays
                .extend((self.strays.len() < MAX_SHOWN).then(|| line.clone()));
        }
    }
}

impl<'a> LayoutScanner<'a> {
    fn take(&mut self, line: &Line) -> ControlFlow<()> {
        if let Some(top) = self.waiting.take() {
            let joined = (line.number == top.number + 1 && !has_number(line))
                .then(|| stacked::join_rows(self.schema, &top, line));
            if let Some((kind, header)) =
                joined.flatten().and_then(|joined| self.header_in(&joined))
            {
                self.begin_table(kind, header, top.number);
                return ControlFlow::Continue(());
            }
            self.take_single(&top);
        }
        // Trying every pair of rows would be slow, and a header of two rows never touches the data above it.
        let may_begin_table = self.layout.tables.is_empty() || line.number > self.last_row + 1;
        if may_begin_table && !has_number(line) {
            self.waiting = Some(line.clone());
        } else {
            self.take_single(line);
        }
        if self.titles < MAX_TITLE_ROWS {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn take_single(&mut self, line: &Line) {
        let current = self.layout.tables.last();
        if let Some(table) = current.filter(|table| table.is_repeated_by(line)) {
            self.caption = None;
            // Other units may stand under it this time.
            if let Some(kind) = self
                .kind
                .filter(|_| table.header.is_sound() && !table.continues)
            {
                self.begin_table(kind, TableHeader::read(kind, line, None), line.number);
            }
        } else if current.is_some_and(|table| {
            table.count == 0 && table.header.is_units_row(self.schema.program, line)
        }) {
            // Headings that are merged down into this row would make it look like a header.
            self.take_row(line);
        } else if let Some((kind, header)) = self.header_in(line) {
            self.begin_table(kind, header, line.number);
        } else if let Some(is_caption) = current.map(|table| table.is_caption(line)) {
            if let Some(caption) = self.caption.take() {
                self.layout.add_stray(&caption);
            }
            if is_caption {
                self.caption = Some(line.clone());
            } else {
                self.take_row(line);
            }
        } else {
            self.take_title(line);
        }
    }

    /// The header that a row is. A row of data may hold a few words that are also headings, so it takes more than those.
    fn header_in(&self, line: &Line) -> Option<(&'a TableKind<'a>, TableHeader)> {
        let current = self.layout.tables.last();
        if current.is_some_and(|table| table.count > 0) && has_number(line) {
            return None;
        }
        let fit = self.schema.best_fit(line, self.name)?;
        let needed = if fit.kind.is_mapped() {
            fit.kind.headings.len().min(MIN_HEADINGS)
        } else {
            MIN_HEADINGS
        };
        if fit.known < needed {
            return None;
        }
        let (header, filled) = (
            TableHeader::read(fit.kind, line, None),
            line.filled().count(),
        );
        let is_mostly_known = 2 * fit.known > filled;
        let is_header = match current.filter(|table| table.header.is_sound() || table.has_data) {
            _ if fit.kind.is_mapped() && !header.lacks_columns() => true,
            None => {
                let is_under_header = self
                    .layout
                    .widest_title
                    .as_ref()
                    .is_some_and(|title| title.filled().count() >= filled);
                let doubts = [has_number(line), header.lacks_columns(), is_under_header];
                is_mostly_known || doubts.into_iter().filter(|doubt| *doubt).count() < 2
            }
            Some(table) => {
                let stands_apart = line.number > self.last_row + 1;
                let is_whole = !header.lacks_columns() || adds_columns(&header, &table.header);
                !has_number(line)
                    && if stands_apart {
                        is_mostly_known
                            || (is_whole
                                && (fit.known > MIN_HEADINGS || fit.required >= MIN_HEADINGS))
                    } else {
                        is_mostly_known && is_whole
                    }
            }
        };
        is_header.then_some((fit.kind, header))
    }

    fn take_title(&mut self, line: &Line) {
        if is_data(line) {
            self.layout.add_stray(line);
        }
        if self
            .layout
            .widest_title
            .as_ref()
            .is_none_or(|widest| widest.filled().count() < line.filled().count())
        {
            self.layout.widest_title = Some(line.clone());
        }
        self.titles += 1;
    }

    fn begin_table(&mut self, kind: &'a TableKind<'a>, mut header: TableHeader, first_row: u64) {
        let mut continues = false;
        if let Some(last) = self.layout.tables.last_mut() {
            last.rows.end = first_row;
            continues = last.count > 0 && adds_columns(&header, &last.header);
        }
        header
            .diagnostics
            .retain(|(column, _)| column.is_some() || !continues);
        (self.kind, self.caption) = (Some(kind), None);
        let mut table = TableBlock::new(header, continues);
        table
            .remarks
            .check_struck(&table.header, &table.header.line);
        self.layout.tables.push(table);
    }

    fn take_row(&mut self, line: &Line) {
        let SheetLayout {
            tables,
            marks,
            ambiguous,
            may_sweep,
            ..
        } = &mut self.layout;
        let (Some(table), Some(kind)) = (tables.last_mut(), self.kind) else {
            return;
        };
        let program = kind.program;
        self.last_row = line.number;
        if table.count == 0 && table.header.is_units_row(program, line) {
            table.header = TableHeader::read(kind, &table.header.line, Some(line));
            table
                .header
                .diagnostics
                .retain(|(column, _)| column.is_some() || !table.continues);
            table.rows.start = line.number + 1;
            return;
        }
        if table.count == 0 {
            let names_records = |column: &super::FieldColumn| {
                column
                    .targets
                    .iter()
                    .any(|(target, _)| matches!(item_type(target.takes(program)), Type::Record(_)))
            };
            table.mentions = table
                .header
                .columns
                .iter()
                .map(|column| names_records(column).then(FxHashSet::default))
                .collect();
        }
        table.count += 1;
        table.has_data = table.has_data || is_data(line);
        if let Some(short) = table.short_last_row.take().filter(|_| table.has_padded_row) {
            table.note_short_row(&short);
        }
        let header = &table.header;
        table.has_fitting_row |= line.written <= header.line.written;
        table.has_padded_row |= line.written > line.width();
        // If the row is cut off, its last cell may be too, even where only unread cells are missing.
        let missing = line.written..header.line.written;
        let follows_full_row = std::mem::replace(&mut self.was_full, missing.is_empty());
        if line.written > 0
            && missing.into_iter().any(|at| {
                header.reads(at)
                    || (follows_full_row && table.count > 1 && header.line.cell(at) != Cell::Empty)
            })
        {
            table.short_last_row = Some(line.clone());
        }
        for (column, mentions) in header.columns.iter().zip(&mut table.mentions) {
            let cell = line.cell(column.at);
            if let Some(names) = mentions
                .as_mut()
                .filter(|names| names.len() < MAX_MENTIONS && !names.contains(&*cell.text()))
            {
                names.insert(cell.text().into_owned());
            }
            let Cell::Text(text) = cell else { continue };
            *may_sweep = *may_sweep
                || (header.is_streamed
                    && header.import.is_none()
                    && may_be_several(text, column.holds_numbers));
            if column.holds_numbers && marks.observe(text) && ambiguous.is_none() {
                *ambiguous = Some((line.clone(), column.at));
            }
        }
        table
            .remarks
            .check_row(program, header, line, self.has_commas);
        table
            .is_filled
            .resize(table.is_filled.len().max(line.width()), false);
        for (at, _) in line.filled() {
            table.is_filled[at] |= line.own_cell(at) != Cell::Empty;
        }
        if !header.is_streamed || table.lines.len() < SAMPLE_ROWS {
            table.lines.push(line.clone());
        }
    }
}

/// Whether a header is the second half of a table that was too wide for the page: it shares only the first column.
fn adds_columns(header: &TableHeader, first: &TableHeader) -> bool {
    let shared = header
        .line
        .filled()
        .filter(|(_, cell)| first.line.filled().any(|(_, other)| other == *cell));
    !header.is_streamed
        && header.import.is_none()
        && header.ty == first.ty
        && header.line.filled().next().map(|(_, cell)| cell)
            == first.line.filled().next().map(|(_, cell)| cell)
        && shared.count() == 1
        && header.lacks_columns()
}

fn has_number(line: &Line) -> bool {
    line.filled()
        .any(|(_, cell)| !matches!(cell, Cell::Text(text) if !starts_as_number(text)))
}

fn is_data(line: &Line) -> bool {
    line.filled().nth(2).is_some() && has_number(line)
}

/// Whether a cell may hold a list or a range. It is a quick test, which errs towards yes.
fn may_be_several(text: &str, holds_numbers: bool) -> bool {
    let bytes = text.as_bytes();
    bytes.iter().enumerate().any(|(at, byte)| match byte {
        b';' | b'[' | b'\n' => true,
        b',' => !holds_numbers || bytes.get(at + 1) == Some(&b' '),
        b' ' => holds_numbers && bytes[at..].starts_with(b" to "),
        _ => false,
    })
}

/// Whether a row without numbers begins with `Note:`, `#` or a code fence.
fn is_marked_as_note(line: &Line) -> bool {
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
