//! Tables whose rows are not kept in memory. Each pass reads the sheet again and yields the field values of every row.

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread;

use super::cell::SweepItem;
use super::error::{RowError, RowProblem};
use super::layout::Coordinate;
use super::read::Line;
use super::row::TableRow;
use super::sheet::ScannedSheet;
use crate::check::program::{TypeId, TypedProgram};
use crate::check::tree::{Body, Node, Op};
use crate::eval::combination;
use crate::syntax::Span;

/// How many lines the reading thread hands over at once, and how many such batches it may run ahead.
const BATCH_LINES: usize = 512;
const BATCHES_AHEAD: usize = 4;

const CHANGED: &str = "it changed during the run";

/// The most combinations that the lists and ranges of one row may give.
pub(crate) const MAX_COMBINATIONS: u64 = 1_000_000_000;

/// One row of a streamed table.
pub(crate) struct StreamedRow<'a> {
    program: &'a TypedProgram,
    /// `None` if the sheet could not be read again.
    row: Option<TableRow<'a>>,
    /// The error is a message that begins with the sheet, row and column.
    pub values: Result<FieldValues, String>,
}

/// The fields that a row gives. A list or a range in a cell gives several values for its field.
pub(crate) struct FieldValues {
    pub ty: TypeId,
    axes: Vec<(usize, FieldSweep)>,
}

impl FieldValues {
    /// Replaces `fields` with one combination of the values. The last column varies fastest.
    pub(crate) fn fill(&self, number: usize, fields: &mut Vec<(usize, Body)>) {
        fields.clear();
        for ((field, axis), index) in combination(&self.axes, |(_, axis)| axis.len(), number) {
            fields.extend(axis.get(index).map(|body| (*field, body)));
        }
    }
}

impl<'a> StreamedRow<'a> {
    /// The row number that a spreadsheet shows. In a transposed table it is that of the column, from 1.
    pub(crate) fn number(&self) -> Option<u64> {
        self.row.map(|row| row.line.number)
    }

    /// The text in the name column, or an empty text.
    pub(crate) fn name(&self) -> Cow<'a, str> {
        self.row
            .and_then(|row| match row.header.name_parts[..] {
                [] => Some(row.line.cell(row.header.name_column?).text()),
                _ => row.name().ok()?.map(Cow::Owned),
            })
            .unwrap_or_default()
    }

    /// The text in the column of a field, or an empty text. It is available even if the row has an error.
    pub(crate) fn text_of(&self, field: &str) -> Cow<'a, str> {
        self.row
            .and_then(|row| Some(row.line.cell(row.column_named(self.program, field)?).text()))
            .unwrap_or_default()
    }
}

/// A sheet with at least one row of the streamed type.
pub(crate) struct StreamedSheet {
    source: Arc<ScannedSheet>,
    unread: &'static [&'static str],
    row_count: u64,
}

/// A range of the combinations that one row of the sheet gives, or why the sheet could not be read again.
pub(crate) struct Portion {
    line: Result<Line, String>,
    /// The indices of the combinations. A row without lists and ranges has only index 0.
    pub rows: Range<usize>,
}

/// The values of one field.
enum FieldSweep {
    One(Body),
    Swept(Vec<SweepItem>),
}

impl FieldSweep {
    fn len(&self) -> usize {
        match self {
            Self::One(_) => 1,
            Self::Swept(items) => items.iter().map(SweepItem::len).sum(),
        }
    }

    fn get(&self, mut index: usize) -> Option<Body> {
        let items = match self {
            Self::One(body) => return Some(body.clone()),
            Self::Swept(items) => items,
        };
        for item in items {
            match item {
                _ if index >= item.len() => index -= item.len(),
                SweepItem::One(node) => return Some(Body::of(node.clone())),
                SweepItem::Range(range) => {
                    return Some(Body::of(Node {
                        op: Op::Number(range.item(index)),
                        span: Span::default(),
                    }));
                }
            }
        }
        None
    }
}

impl SweepItem {
    fn len(&self) -> usize {
        match self {
            Self::One(_) => 1,
            Self::Range(range) => range.length,
        }
    }
}

impl std::fmt::Debug for StreamedSheet {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} rows of {}", self.row_count, self.source.name)
    }
}

impl StreamedSheet {
    /// The streamed rows of a sheet, if it has any.
    pub(crate) fn new(
        source: Arc<ScannedSheet>,
        unread: &'static [&'static str],
        program: &TypedProgram,
    ) -> Option<Self> {
        let row_count = source
            .layout
            .tables
            .iter()
            .filter(|table| table.header.is_streamed)
            .map(|table| table.count)
            .sum();
        let mut sheet = Self {
            source,
            unread,
            row_count,
        };
        if sheet.source.layout.may_sweep {
            sheet.row_count = sheet
                .portions(program, usize::MAX)
                .fold(0_u64, |count, portion| {
                    count.saturating_add(portion.rows.len() as u64)
                });
        }
        (row_count > 0).then_some(sheet)
    }

    pub(crate) fn row_count(&self) -> u64 {
        self.row_count
    }

    /// Its combinations in order, in portions of at most `size`.
    pub(crate) fn portions<'a>(
        &'a self,
        program: &'a TypedProgram,
        size: usize,
    ) -> impl Iterator<Item = Portion> + Send + 'a {
        let (sender, batches) = sync_channel(BATCHES_AHEAD);
        let source = Arc::clone(&self.source);
        let unstarted = thread::Builder::new()
            .spawn(move || read_batches(&source, &sender))
            .err();
        let lines = unstarted
            .map(|error| Err(error.to_string()))
            .into_iter()
            .chain(batches.into_iter().flatten());
        lines.flat_map(move |line| {
            let swept = line.as_ref().ok().filter(|_| self.source.layout.may_sweep);
            let count = swept
                .and_then(|line| self.axes(program, self.row(line)?).ok())
                .map_or(1, |(_, axes)| combinations(&axes));
            let lines = std::iter::repeat_n(line, count.div_ceil(size));
            (0..count)
                .step_by(size)
                .zip(lines)
                .map(move |(start, line)| Portion {
                    line,
                    rows: start..count.min(start.saturating_add(size)),
                })
        })
    }

    /// For each row, its number of combinations and the fields with several values, each with whether one range gives them.
    /// It is empty if no cell holds a list or a range.
    pub(crate) fn swept_fields<'a>(
        &'a self,
        program: &'a TypedProgram,
    ) -> impl Iterator<Item = (u64, Vec<(&'a str, bool)>)> {
        let portions = (self.source.layout.may_sweep).then(|| self.portions(program, usize::MAX));
        portions.into_iter().flatten().map(move |portion| {
            let mut fields = Vec::new();
            if let Ok(FieldValues { ty, axes }) = self.read(program, &portion).values {
                for (field, axis) in axes.iter().filter(|axis| axis.1.len() > 1) {
                    let is_range = matches!(axis, FieldSweep::Swept(items) if items.len() == 1);
                    fields.push((program[ty].fields[*field].name.as_str(), is_range));
                }
            }
            (portion.rows.len() as u64, fields)
        })
    }

    /// Its combinations in order, about `size` at a time.
    pub(crate) fn batches<'a>(
        &'a self,
        program: &'a TypedProgram,
        size: usize,
    ) -> impl Iterator<Item = Vec<Portion>> + Send + 'a {
        let mut portions = self.portions(program, size);
        std::iter::from_fn(move || {
            let (mut batch, mut rows) = (Vec::new(), 0);
            while rows < size
                && let Some(portion) = portions.next()
            {
                rows += portion.rows.len();
                batch.push(portion);
            }
            (rows > 0).then_some(batch)
        })
    }

    /// The combinations at these sorted indices, counted from 0.
    pub(crate) fn pick(
        &self,
        program: &TypedProgram,
        indices: impl Iterator<Item = usize>,
    ) -> Vec<Portion> {
        let (mut indices, mut picked, mut first) = (indices.peekable(), Vec::new(), 0);
        if indices.peek().is_none() {
            return picked;
        }
        for Portion { line, rows } in self.portions(program, usize::MAX) {
            while let Some(index) = indices.next_if(|index| *index < first + rows.len()) {
                picked.push(Portion {
                    line: line.clone(),
                    rows: index - first..index - first + 1,
                });
            }
            if indices.peek().is_none() {
                break;
            }
            first += rows.len();
        }
        picked
    }

    fn row<'a>(&'a self, line: &'a Line) -> Option<TableRow<'a>> {
        self.source
            .table_at(line.number)
            .map(|table| self.source.row(table, line))
    }

    /// Where the row with a [`StreamedRow::number`] is, in words.
    pub(crate) fn location(&self, number: u64) -> String {
        self.source.location(number, None)
    }

    /// Reads the cells of the row that a portion belongs to.
    pub(crate) fn read<'a>(
        &'a self,
        program: &'a TypedProgram,
        portion: &'a Portion,
    ) -> StreamedRow<'a> {
        let row = portion.line.as_ref().ok().and_then(|line| self.row(line));
        let values = match (row, &portion.line) {
            (Some(row), _) => self
                .axes(program, row)
                .map(|(ty, axes)| FieldValues { ty, axes })
                .map_err(|RowError { column, problem }| {
                    format!(
                        "{}: {problem}",
                        self.source.location(row.line.number, column)
                    )
                }),
            (None, line) => Err(format!(
                "cannot read {} again: {}",
                self.source.name,
                line.as_ref().err().map_or(CHANGED, String::as_str)
            )),
        };
        StreamedRow {
            program,
            row,
            values,
        }
    }

    /// The type of a row, and the values of each field that it gives.
    fn axes(
        &self,
        program: &TypedProgram,
        row: TableRow<'_>,
    ) -> Result<(TypeId, Vec<(usize, FieldSweep)>), RowError> {
        let (ty, alias) = row.record_type(program)?;
        row.check_width()?;
        let mut axes = Vec::with_capacity(row.header.columns.len());
        let span = self.source.span(row.header.line.number, None);
        for column in row.header.field_columns() {
            let Some(reader) = row.reader(program, ty, column, span)? else {
                continue;
            };
            let may_sweep = self.source.layout.may_sweep
                && column
                    .coordinate
                    .as_ref()
                    .is_none_or(Coordinate::is_single_cell);
            let values = match may_sweep
                .then(|| reader.swept(row.line.cell(column.index)))
                .flatten()
            {
                Some(items) => Some(FieldSweep::Swept(
                    items.map_err(|error| RowProblem::from(error).at(column.index))?,
                )),
                None => row
                    .value(&reader, column)?
                    .map(Body::of)
                    .map(FieldSweep::One),
            };
            axes.extend(values.map(|values| (reader.target.field, values)));
        }
        let import = row.header.import.map(|index| &program.imports[index]);
        let mut given = Vec::new();
        for (import, value) in import
            .into_iter()
            .flat_map(|import| std::iter::repeat(import).zip(&import.values))
        {
            given.push((
                value.field,
                row.calculate(program, ty, import, value, span)?,
            ));
        }
        for (field, body) in alias.iter().flat_map(|alias| &alias.fields).chain(&given) {
            if axes.iter().all(|axis| axis.0 != *field) {
                axes.push((*field, FieldSweep::One(body.clone())));
            }
        }
        for (index, field) in program[ty].fields.iter().enumerate() {
            if field.is_required()
                && axes.iter().all(|axis| axis.0 != index)
                && !self.unread.contains(&field.name.as_str())
            {
                return Err(row.missing_field(program, ty, index));
            }
        }
        if combinations(&axes) as u64 > MAX_COMBINATIONS {
            Err(RowProblem::TooManyRows.at(None))
        } else {
            Ok((ty, axes))
        }
    }
}

fn combinations(axes: &[(usize, FieldSweep)]) -> usize {
    axes.iter()
        .fold(1, |count, (_, axis)| count.saturating_mul(axis.len()))
}

/// Sends the streamed rows, until the receiver is dropped. A change since the first pass is an error.
fn read_batches(source: &ScannedSheet, sender: &SyncSender<Vec<Result<Line, String>>>) {
    let tables = source
        .layout
        .tables
        .iter()
        .filter(|table| table.header.is_streamed);
    let (expected, mut seen) = (tables.map(|table| table.count).sum::<u64>(), 0);
    let mut batch = Vec::with_capacity(BATCH_LINES);
    let outcome = source.sheet.read(|line| {
        if source
            .table_at(line.number)
            .is_some_and(|table| table.header.is_streamed && table.owns(line))
        {
            seen += 1;
            batch.push(Ok(line.clone()));
        }
        let is_unwanted = batch.len() == BATCH_LINES
            && sender
                .send(std::mem::replace(
                    &mut batch,
                    Vec::with_capacity(BATCH_LINES),
                ))
                .is_err();
        if is_unwanted {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    match outcome {
        Err(error) => batch.push(Err(error.to_string())),
        Ok(()) if seen != expected => batch.push(Err(CHANGED.to_owned())),
        Ok(()) => {}
    }
    // The only failure is that the receiver has been dropped.
    let _ = sender.send(batch);
}
