//! Reads the tables of a database: sheets that are named after a descendant of `DatabaseRow`.
//!
//! A program exported them, so they have one row of headings, no units, and many columns that no rule needs.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cell::CellReader;
use super::error::RowProblem;
use super::layout::FieldTarget;
use super::number::DecimalMarks;
use super::read::{Cell, Line, ReadError, Sheet, column_letters};
use super::words::{has_all_words, key};
use crate::check::database::{DatabaseCell, DatabaseTable};
use crate::check::names::{View, snake_case};
use crate::check::program::{Field, TypeId, TypedProgram};
use crate::check::tree::{Op, Piece};
use crate::syntax::{Diagnostic, Span, quoted_list};

/// A sheet is read no further after this many errors.
const MAX_ERRORS: usize = 5;

/// The tables that have been read so far, with their distinct texts.
#[derive(Default)]
pub(crate) struct Database {
    tables: Vec<DatabaseTable>,
    /// The position of each text among those that will follow the program's own.
    texts: FxHashMap<String, usize>,
}

/// A sheet that holds the rows of one type.
struct DatabaseSheet<'a> {
    program: &'a TypedProgram,
    ty: TypeId,
    sheet: &'a Sheet,
    name: &'a str,
    header: &'a Line,
}

impl Database {
    /// Reads a sheet if it is a table of a database, and says whether it is one.
    pub(crate) fn take(
        &mut self,
        program: &TypedProgram,
        sheet: &Sheet,
        (file, stem): (&str, &str),
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<bool, ReadError> {
        let title = sheet.name.as_deref().unwrap_or(stem);
        let is_named =
            |ty: &&TypeId| has_all_words(&title.to_lowercase(), &snake_case(&program[**ty].name));
        let root = program.record_type("DatabaseRow", View::STANDARD);
        let types = root.iter().flat_map(|&root| &program[root].concrete);
        let types: Vec<_> = types.filter(is_named).collect();
        if types.is_empty()
            || sheet
                .name
                .as_ref()
                .is_some_and(|name| name.starts_with('#'))
        {
            return Ok(false);
        }
        let (header, count) = (header_of(sheet)?, self.tables.len());
        let name = (sheet.name.as_ref())
            .map_or_else(|| file.to_owned(), |name| format!("{file}, sheet {name}"));
        for &ty in types {
            let found = DatabaseSheet {
                program,
                ty,
                sheet,
                name: &name,
                header: &header,
            };
            // `non_geo` also has the word `geo`, so a longer name counts only with all the columns.
            let has_some = found.fields().any(|(_, column)| column.is_some());
            let is_exact = key(title) == key(&program[ty].name);
            if has_some && (is_exact || found.missing_columns().is_empty()) {
                let table = self.read(&found, diagnostics)?;
                self.tables.push(table);
            }
        }
        Ok(self.tables.len() > count)
    }

    fn read(
        &mut self,
        found: &DatabaseSheet<'_>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<DatabaseTable, ReadError> {
        let (program, ty, header) = (found.program, found.ty, found.header);
        let fields: Vec<_> = found.fields().collect();
        let (mut errors, marks) = (found.header_errors(), found.marks()?);
        let (mut rows, mut cells) = (Vec::new(), Vec::new());
        let mut read_row = |line: &Line, errors: &mut Vec<Diagnostic>| {
            let place = || format!("{}, row {}", found.name, line.number);
            if header.written_cells > 0 && line.width() > header.written_cells {
                let problem = RowProblem::TooWide;
                return errors.push(Diagnostic::error(format!("{}: {problem}", place())));
            }
            rows.push(line.number);
            for (index, &(field, column)) in fields.iter().enumerate() {
                let reader = CellReader {
                    program,
                    marks,
                    target: &FieldTarget::new(ty, index, None),
                    unit: field.unit.as_ref(),
                    span: Span::default(),
                };
                match self.cell(&reader, column.map_or(Cell::Empty, |at| line.cell(at))) {
                    Ok(cell) => cells.push(cell),
                    Err(problem) => errors.push(Diagnostic::error(format!(
                        "{}, column {} `{}`: {problem}",
                        place(),
                        column_letters(column.unwrap_or_default()),
                        field.name
                    ))),
                }
            }
        };
        if errors.is_empty() {
            found.sheet.read(|line| {
                if line.number > header.number {
                    read_row(line, &mut errors);
                }
                if errors.len() < MAX_ERRORS {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            })?;
        }
        diagnostics.extend(errors);
        Ok(DatabaseTable {
            ty,
            name: found.name.to_owned(),
            rows: rows.into(),
            cells: cells.into(),
        })
    }

    fn cell(
        &mut self,
        reader: &CellReader<'_>,
        cell: Cell<'_>,
    ) -> Result<DatabaseCell, RowProblem> {
        let field = reader.target.declared(reader.program);
        let unsupported = || RowProblem::NotPlain(field.name.clone());
        Ok(match reader.value(cell)?.map(|node| node.op) {
            None if field.is_required() => return Err(RowProblem::Empty(field.name.clone())),
            None => DatabaseCell::Empty,
            Some(Op::Number(number)) => DatabaseCell::Number(number),
            Some(Op::Truth(truth)) => DatabaseCell::Truth(truth),
            Some(Op::Choice(value)) => DatabaseCell::Choice(value),
            Some(Op::Format(mut pieces)) => {
                let Some(Piece::Literal(text)) = pieces.pop() else {
                    return Err(unsupported());
                };
                let next = self.texts.len();
                let position = *self.texts.entry(text).or_insert(next);
                DatabaseCell::Text(reader.program.texts.len() + position)
            }
            Some(_) => return Err(unsupported()),
        })
    }

    /// Hands the tables to the program, which must have gained no text since they were read.
    pub(crate) fn add_to(self, program: &mut TypedProgram) {
        let first = program.texts.len();
        program
            .texts
            .resize(first + self.texts.len(), Arc::default());
        for (text, position) in self.texts {
            program.texts[first + position] = text.into();
        }
        program.database = self.tables;
    }
}

impl DatabaseSheet<'_> {
    fn columns_of(&self, field: &Field) -> impl Iterator<Item = usize> {
        let wanted = key(&field.name);
        let headings = self.header.filled();
        headings.filter_map(move |(column, cell)| (key(&cell.text()) == wanted).then_some(column))
    }

    /// Each field of the type, with its column.
    fn fields(&self) -> impl Iterator<Item = (&Field, Option<usize>)> {
        let fields = self.program[self.ty].fields.iter();
        fields.map(|field| (field, self.columns_of(field).next()))
    }

    /// An optional field needs its column too, unless it has a default: a misspelt heading must not empty every row.
    fn missing_columns(&self) -> Vec<&str> {
        let missing = self
            .fields()
            .filter(|(field, column)| column.is_none() && field.default.is_none());
        missing.map(|(field, _)| field.name.as_str()).collect()
    }

    fn header_errors(&self) -> Vec<Diagnostic> {
        let (name, missing) = (self.name, quoted_list(self.missing_columns()));
        let lacks = (!missing.is_empty()).then(|| {
            Diagnostic::error(format!("{name} has no column {missing}"))
                .hint("export the whole table, with its headings in the first row")
        });
        let repeats = self.fields().filter_map(|(field, _)| {
            self.columns_of(field).nth(1)?;
            let error = Diagnostic::error(format!("{name} has two columns `{}`", field.name));
            Some(error.hint("remove one of them"))
        });
        lacks.into_iter().chain(repeats).collect()
    }

    /// How a text file writes numbers. Other sheets store numbers as such.
    fn marks(&self) -> Result<DecimalMarks, ReadError> {
        let mut marks = DecimalMarks::new(self.sheet.separator() == Some(b';'));
        let numeric = self
            .fields()
            .filter_map(|(field, column)| field.unit.as_ref().and(column));
        let numeric: Vec<_> = numeric.collect();
        if self.sheet.separator().is_some() {
            self.sheet.read(|line| {
                for &column in &numeric {
                    marks.observe(&line.cell(column).text());
                }
                ControlFlow::Continue(())
            })?;
        }
        Ok(marks)
    }
}

/// The first row of a sheet, not counting a `sep=` line.
fn header_of(sheet: &Sheet) -> Result<Line, ReadError> {
    let mut header = Line::default();
    sheet.read(|line| {
        header.clone_from(line);
        if line.cell(0).text().to_lowercase().starts_with("sep=") {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    })?;
    Ok(header)
}
