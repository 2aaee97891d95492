//! What rows of records and rows of cases share: their type, their fields, and the errors of their cells.

use super::cell::{CellReader, literal};
use super::error::{CellError, RowError, RowProblem};
use super::layout::{Coordinate, FieldColumn, TableHeader, is_public};
use super::number::DecimalMarks;
use super::read::{Cell, Line};
use super::words::{candidate_units, is_absent, key};
use crate::check::program::{Alias, Import, ImportValue, TypeId, TypedProgram};
use crate::check::tree::{Body, Node, Op, Step};
use crate::check::types::Type;
use crate::syntax::{Span, suggest};

/// One row under its header.
#[derive(Clone, Copy)]
pub(crate) struct TableRow<'a> {
    pub marks: DecimalMarks,
    /// Whether commas separate its cells, and other rows of its table have no more cells than the header.
    pub may_split_numbers: bool,
    pub header: &'a TableHeader,
    pub line: &'a Line,
}

impl TableRow<'_> {
    /// The text of a cell; none if it is empty or there is no such column.
    pub(crate) fn text(&self, column: Option<usize>) -> Result<Option<String>, RowError> {
        match column.map_or(Cell::Empty, |column| self.line.cell(column)) {
            Cell::Empty => Ok(None),
            Cell::Unreadable(reason) => {
                Err(RowProblem::from(CellError::Unreadable(reason.to_owned())).at(column))
            }
            cell => Ok(Some(cell.text().into_owned())),
        }
    }

    /// Its name. The cells of several columns are joined from left to right.
    pub(crate) fn name(&self) -> Result<Option<String>, RowError> {
        let mut columns: Vec<_> = self
            .header
            .name_parts
            .iter()
            .copied()
            .chain(self.header.name_column)
            .collect();
        columns.sort_unstable();
        let parts = columns
            .into_iter()
            .filter_map(|at| self.text(Some(at)).transpose());
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        Ok((!parts.is_empty()).then(|| parts.join(" ")))
    }

    /// Its type, with the alias that named it.
    pub(crate) fn record_type<'b>(
        &self,
        program: &'b TypedProgram,
    ) -> Result<(TypeId, Option<&'b Alias>), RowError> {
        let (root, column) = (self.header.ty, self.header.type_column);
        let Some(text) = self.text(column)? else {
            return self
                .header
                .only_type(program)
                .map(|ty| (ty, None))
                .ok_or(RowProblem::Missing("type").at(column));
        };
        let types = program[root]
            .concrete
            .iter()
            .filter(|&&ty| is_public(program, ty))
            .map(|&ty| (program[ty].name.as_str(), (ty, None)));
        let aliases = program
            .aliases
            .iter()
            .filter(|alias| program[root].concrete.contains(&alias.ty));
        let known =
            types.chain(aliases.map(|alias| (alias.name.as_str(), (alias.ty, Some(alias)))));
        let wanted = key(&text);
        let found = known
            .clone()
            .find(|(name, _)| *name == text)
            .or_else(|| known.clone().find(|(name, _)| key(name) == wanted));
        let unknown = || {
            // An alias is offered only for a misspelling of it. The list of choices has each type once.
            let is_near_alias = |name: &str| suggest(&text, [name]).is_some();
            let known = known.filter(|(name, (_, alias))| alias.is_none() || is_near_alias(name));
            RowProblem::from(CellError::unknown(
                "type",
                &text,
                known.map(|(name, _)| name),
            ))
            .at(column)
        };
        found.map(|(_, ty)| ty).ok_or_else(unknown)
    }

    /// Where a text file's row has too many cells. If the extra ones are empty, it is where a decimal comma without
    /// quotes may have shifted the rest.
    fn overflow(&self) -> Option<usize> {
        let (line, width) = (self.line, self.header.line.written_cells);
        if line.written_cells <= width {
            return None;
        } else if line.width() > width {
            return Some(line.width() - 1);
        }
        let is_whole = |at: usize| matches!(line.cell(at), Cell::Text(text) if text.trim_start_matches(['+', '-']).bytes().all(|byte| byte.is_ascii_digit()));
        let is_split = |column: &&FieldColumn| {
            column.holds_numbers
                && is_whole(column.index)
                && line
                    .cell(column.index + 1)
                    .text()
                    .starts_with(|c: char| c.is_ascii_digit())
        };
        self.header
            .columns
            .iter()
            .find(is_split)
            .map(|column| column.index)
            .filter(|_| self.may_split_numbers)
    }

    /// An error if a text file gives the row more cells than the header, which shifts its values.
    pub(crate) fn check_width(&self) -> Result<(), RowError> {
        self.overflow()
            .map_or(Ok(()), |column| Err(RowProblem::TooWide.at(column)))
    }

    /// The reader of a column for one type. There is none if the row has nothing there.
    pub(crate) fn reader<'b>(
        &self,
        program: &'b TypedProgram,
        ty: TypeId,
        column: &'b FieldColumn,
        span: Span,
    ) -> Result<Option<CellReader<'b>>, RowError> {
        let mut cells = column
            .coordinate
            .iter()
            .flat_map(Coordinate::parts)
            .chain([column.index]);
        if cells.all(|at| self.line.cell(at) == Cell::Empty) {
            return Ok(None);
        }
        match column
            .targets
            .iter()
            .find(|(target, _)| target.ty == ty || column.is_extra())
        {
            Some((target, unit)) => Ok(Some(CellReader {
                program,
                marks: self.marks,
                target,
                unit: unit.as_ref(),
                span,
            })),
            None if is_absent(&self.line.cell(column.index).text()) => Ok(None),
            None => Err(RowProblem::NotOfType(program[ty].name.clone()).at(column.index)),
        }
    }

    /// The value in a column. There is none if the cell leaves the field to its default.
    pub(crate) fn value(
        &self,
        reader: &CellReader<'_>,
        column: &FieldColumn,
    ) -> Result<Option<Node>, RowError> {
        let unit = match self.text(column.unit_column)? {
            None => None,
            Some(text) => {
                let (program, wanted) = (reader.program, reader.target.number_type(reader.program));
                let unit = candidate_units(&program.units, &text)
                    .into_iter()
                    .find(|unit| Some(&unit.ty()) == wanted);
                let wanted = format!("a unit of `{}`", reader.target.declared(program).name);
                Some(unit.ok_or_else(|| {
                    RowProblem::from(CellError::WrongType { text, wanted }).at(column.unit_column)
                })?)
            }
        };
        let reader = CellReader {
            unit: unit.as_ref().or(reader.unit),
            ..*reader
        };
        let joined = column
            .coordinate
            .as_ref()
            .map(|coordinate| coordinate.join(self.line, column.index))
            .transpose()?;
        let value = match joined.flatten() {
            Some(text) => reader.coordinate(&text),
            None => reader.value(self.line.cell(column.index)),
        };
        value.map_err(|error| RowProblem::from(error).at(column.index))
    }

    /// The column of a field, of an import's extra value, or of the name.
    pub(crate) fn column_named(&self, program: &TypedProgram, name: &str) -> Option<usize> {
        let column = self
            .header
            .column_named(program, name)
            .map(|column| column.index);
        column.or(self.header.name_column.filter(|_| name == "name"))
    }

    /// The value in that column, if there is one.
    pub(crate) fn value_named(
        &self,
        program: &TypedProgram,
        ty: TypeId,
        name: &str,
        span: Span,
    ) -> Result<Option<Node>, RowError> {
        match self.header.column_named(program, name) {
            Some(column) => {
                let reader = self.reader(program, ty, column, span)?;
                reader.map_or(Ok(None), |reader| self.value(&reader, column))
            }
            None if name == "name" => Ok(self.name()?.map(|name| literal(name, span))),
            None => Ok(None),
        }
    }

    /// What the row gives for one of the inputs of an import's expressions.
    pub(crate) fn input(
        &self,
        program: &TypedProgram,
        ty: TypeId,
        import: &Import,
        slot: usize,
        span: Span,
    ) -> Result<Node, RowError> {
        let (input, is_extra) = (
            import.input(program, slot),
            slot >= program[import.ty].fields.len(),
        );
        match self.value_named(program, ty, &input.name, span)? {
            Some(value) => Ok(value),
            None if input.ty.is_optional() => Ok(Node { op: Op::None, span }),
            None if input.ty == Type::Text && is_extra => Ok(literal("", span)),
            None => Err(RowProblem::NeededByImport(input.name.clone())
                .at(self.column_named(program, &input.name))),
        }
    }

    /// A value that an import gives, with this row's cells in place of the names that it reads.
    pub(crate) fn calculate(
        &self,
        program: &TypedProgram,
        ty: TypeId,
        import: &Import,
        value: &ImportValue,
        span: Span,
    ) -> Result<Body, RowError> {
        let mut body = value.body.clone();
        if !value.reads.is_empty() {
            let bind = |&slot: &usize| {
                Ok(Step::Bind {
                    slot,
                    value: self.input(program, ty, import, slot, span)?,
                    local: None,
                })
            };
            let steps = value
                .reads
                .iter()
                .map(bind)
                .collect::<Result<_, RowError>>()?;
            body.node.op = Op::Block(steps, Box::new(value.body.node.clone()));
        }
        Ok(body)
    }

    /// The error of a required field that has no value.
    pub(crate) fn missing_field(
        &self,
        program: &TypedProgram,
        ty: TypeId,
        field: usize,
    ) -> RowError {
        let name = program[ty].fields[field].name.clone();
        match self.header.column_of_field(ty, field) {
            Some(column) => RowProblem::Empty(name).at(column),
            None => RowProblem::NoColumn {
                ty: program[ty].name.clone(),
                field: name,
            }
            .at(None),
        }
    }
}
