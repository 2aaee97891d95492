//! An analysis as a source of rows.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::column::{CellFormat, CellSlot};
use super::cursor::{Cursor, Walk};
use super::source::{Batch, MAX_ROWS, RowEvaluator, RowSource, ranges};
use super::{Cell, Column, ColumnRole, Row, RowKind, Status};
use crate::check::analysis::{Analysis, AnalysisColumn};
use crate::check::program::TypedProgram;
use crate::eval::{Machine, State};
use crate::load::Program;
use crate::syntax::Diagnostic;

#[derive(Debug)]
pub struct AnalysisSource {
    program: Arc<Program>,
    /// Its index in the program.
    index: usize,
    formats: Vec<CellFormat>,
    /// The slot of the margin.
    margin: Option<usize>,
    /// The slot of the column `noise_limited`.
    noise_limited: Option<usize>,
    rows: u64,
}

/// The number of rows of an analysis, if it is within the limit.
pub fn count_rows(analysis: &Analysis, machine: &mut Machine<'_>) -> Result<u64, Diagnostic> {
    let cursor = &mut Cursor::new(analysis, None);
    let rows = Walk {
        analysis,
        cursor,
        machine,
    }
    .count_rows(MAX_ROWS);
    rows.ok_or_else(|| {
        Diagnostic::error(format!(
            "the analysis `{}` would try 1 billion rows or more, which is the limit",
            analysis.name
        ))
        .at(analysis.about.span, "this analysis")
        .hint("the lengths of its `for` lists multiply, so use larger steps or fewer values")
    })
}

impl AnalysisSource {
    pub fn new(program: &Arc<Program>, state: &State, index: usize) -> Result<Self, Diagnostic> {
        let (typed, analysis) = (&program.typed, &program.typed.analyses[index]);
        let format =
            |column: &AnalysisColumn| CellFormat::new(typed, &column.ty, column.unit.as_ref());
        let margin = analysis.columns.iter().find(|column| column.is_margin());
        Ok(Self {
            program: Arc::clone(program),
            index,
            formats: analysis.columns.iter().map(format).collect(),
            margin: margin.map(|column| column.slot),
            noise_limited: margin
                .and(
                    analysis
                        .columns
                        .iter()
                        .find(|column| column.marks_noise_limited()),
                )
                .map(|column| column.slot),
            rows: count_rows(analysis, &mut Machine::new(typed, state))?,
        })
    }

    fn analysis(&self) -> &Analysis {
        &self.program.typed.analyses[self.index]
    }

    pub fn columns(&self) -> Vec<Column> {
        let written = self.analysis().columns.iter().zip(&self.formats);
        let columns = written.enumerate().map(|(index, (written, format))| {
            let role = match written.key_of {
                Some(_) => ColumnRole::Key,
                None if written.is_margin() => ColumnRole::Margin,
                None => ColumnRole::Value,
            };
            let mut column = format.column(&written.name, role, CellSlot::Extra(index));
            if let Some(label) = &written.label {
                column.label.clone_from(label);
            }
            column.described(&written.doc)
        });
        columns
            .chain(Column::of_verdict(self.margin.is_some()))
            .collect()
    }

    fn walk<'w, 'm>(
        &'w self,
        cursor: &'w mut Cursor,
        machine: &'w mut Machine<'m>,
    ) -> Walk<'w, 'm> {
        Walk {
            analysis: self.analysis(),
            cursor,
            machine,
        }
    }

    /// A cursor at the first row at or after a position.
    fn start(&self, machine: &mut Machine<'_>, position: Option<Vec<usize>>) -> Cursor {
        let mut cursor = Cursor::new(self.analysis(), position);
        self.walk(&mut cursor, machine).find_row(0);
        cursor
    }

    fn evaluate(
        &self,
        rows: Range<usize>,
        evaluator: &mut RowEvaluator<'_>,
        take: &mut dyn FnMut(&mut Row<'_>),
    ) {
        // A thread's batches come in order, so its cursor and its memos serve the next one too.
        let earlier = evaluator
            .cursor
            .take()
            .filter(|cursor| cursor.row() < rows.start);
        let mut cursor = earlier.unwrap_or_else(|| self.start(&mut evaluator.machine, None));
        for row in rows {
            self.walk(&mut cursor, &mut evaluator.machine)
                .advance_to(row);
            take(&mut self.row(&mut cursor, evaluator));
        }
        evaluator.cursor = Some(cursor);
    }

    fn row<'r>(&'r self, cursor: &mut Cursor, evaluator: &'r mut RowEvaluator<'_>) -> Row<'r> {
        let failure = self
            .walk(cursor, &mut evaluator.machine)
            .evaluate_row()
            .err();
        evaluator.update_remarks(failure.as_deref());
        let (analysis, heap) = (self.analysis(), evaluator.machine.heap());
        let cells = analysis
            .columns
            .iter()
            .zip(&self.formats)
            .map(|(column, format)| {
                if column
                    .key_of
                    .map_or(failure.is_none(), |level| cursor.has_item(level))
                {
                    format.cell(&self.program.typed, heap, cursor.value(column.slot))
                } else {
                    Cell::Empty
                }
            });
        let margin = self.margin.filter(|_| failure.is_none());
        let margin_db = margin.and_then(|slot| cursor.value(slot).to_number());
        Row {
            case: Cow::Borrowed(&analysis.name),
            margin_db,
            status: match margin_db {
                _ if failure.is_some() => Status::Error,
                _ if self
                    .noise_limited
                    .is_some_and(|slot| cursor.value(slot).is_true()) =>
                {
                    Status::NoiseLimited
                }
                Some(margin) if margin < 0.0 => Status::Fail,
                Some(_) => Status::Pass,
                None => Status::NoMargin,
            },
            source: Cow::Borrowed(&evaluator.source),
            notes: Cow::Borrowed(&evaluator.notes),
            extra: cells.collect(),
            kind: RowKind::Analysis,
            ..Row::default()
        }
    }
}

impl RowSource for AnalysisSource {
    fn row_count(&self) -> u64 {
        self.rows
    }

    fn batches<'a>(
        &'a self,
        _: &'a TypedProgram,
        size: usize,
    ) -> Box<dyn Iterator<Item = Batch<'a>> + Send + 'a> {
        Box::new(ranges(self.rows, size).map(move |rows| -> Batch<'a> {
            Box::new(move |evaluator, take| self.evaluate(rows, evaluator, take))
        }))
    }

    fn pick<'a>(&'a self, typed: &'a TypedProgram, state: &State, rows: &[usize]) -> Batch<'a> {
        let machine = &mut Machine::new(typed, state);
        let mut cursor = self.start(machine, None);
        let positions = rows.iter().map(|&row| {
            self.walk(&mut cursor, machine).advance_to(row);
            cursor.position()
        });
        let positions: Vec<_> = positions.collect();
        Box::new(move |evaluator, take| {
            evaluator.cursor = None;
            for position in positions {
                let mut cursor = self.start(&mut evaluator.machine, Some(position));
                take(&mut self.row(&mut cursor, evaluator));
            }
        })
    }
}
