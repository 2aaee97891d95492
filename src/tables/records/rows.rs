//! One record as a sheet writes it: a row, and any rows that continue it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::check::program::{Alias, TypeId, TypedProgram};
use crate::check::tree::{Body, Node, Op, Step};
use crate::syntax::Span;
use crate::tables::cell::literal;
use crate::tables::error::{RowError, RowProblem};
use crate::tables::row::TableRow;
use crate::tables::sheet::ScannedSheet;

/// One row of a record.
#[derive(Clone, Copy)]
pub(crate) struct RecordPart<'a> {
    pub sheet: &'a ScannedSheet,
    pub row: TableRow<'a>,
}

impl RecordPart<'_> {
    pub(crate) fn span(self, column: Option<usize>) -> Span {
        self.sheet.span(self.row.line.number, column)
    }

    /// The first column, by which the halves of a wide table are joined, and its cell.
    fn join_key(self) -> (Option<usize>, String) {
        let column = self.row.header.line.filled().next().map(|(at, _)| at);
        (
            column,
            self.row.text(column).ok().flatten().unwrap_or_default(),
        )
    }

    fn read_fields(
        self,
        program: &TypedProgram,
        ty: TypeId,
        fields: &mut Vec<(usize, Node)>,
    ) -> Result<(), RowError> {
        self.row.check_width()?;
        for column in self.row.header.field_columns() {
            if let Some(reader) =
                self.row
                    .reader(program, ty, column, self.span(Some(column.index)))?
            {
                fields.extend(
                    self.row
                        .value(&reader, column)?
                        .map(|value| (reader.target.field, value)),
                );
            }
        }
        Ok(())
    }

    pub(crate) fn refusal(self, error: &RowError) -> Node {
        let span = self.span(error.column);
        Node {
            op: Op::Refuse(Box::new(literal(error.problem.to_string(), span))),
            span,
        }
    }
}

/// A record to whose list a row belongs.
#[derive(Clone)]
pub(super) struct OwnerName {
    pub ty: TypeId,
    pub name: String,
    /// There is none if an import gives the owner of every row.
    pub column: Option<usize>,
    pub span: Span,
}

pub(super) struct RecordRows<'a> {
    /// Never empty.
    parts: Vec<RecordPart<'a>>,
    /// Empty if no cell gives it.
    pub name: String,
    pub owners: Vec<OwnerName>,
    /// The root type, if the row's type cannot be read.
    pub ty: TypeId,
    alias: Option<Alias>,
    /// The `refuse` expression that replaces its value if it has an error.
    refusal: Option<Node>,
}

/// The records of the sheets, in their order.
pub(super) fn collect_rows<'a>(
    sheets: &'a [Arc<ScannedSheet>],
    program: &TypedProgram,
) -> Vec<RecordRows<'a>> {
    let mut records: Vec<RecordRows<'a>> = Vec::new();
    for sheet in sheets {
        let mut join_keys = FxHashMap::default();
        for table in sheet
            .layout
            .tables
            .iter()
            .filter(|table| !table.header.is_streamed)
        {
            if !table.continues {
                join_keys.clear();
            }
            for line in &table.lines {
                let part = RecordPart {
                    sheet,
                    row: sheet.row(table, line),
                };
                let (column, join_key) = part.join_key();
                if !table.continues {
                    join_keys
                        .entry(join_key)
                        .and_modify(|index| *index = None)
                        .or_insert(Some(records.len()));
                    records.push(RecordRows::new(part, program));
                } else if let Some(&Some(index)) = join_keys.get(&join_key) {
                    let record: &mut RecordRows<'a> = &mut records[index];
                    if record
                        .parts
                        .iter()
                        .any(|other| std::ptr::eq(other.row.header, part.row.header))
                    {
                        record.refuse(part, &RowProblem::ContinuedTwice(join_key).at(column));
                    }
                    record.parts.push(part);
                } else {
                    let refusal =
                        Some(part.refusal(&RowProblem::NothingToContinue(join_key).at(column)));
                    records.push(RecordRows {
                        refusal,
                        name: String::new(),
                        ..RecordRows::new(part, program)
                    });
                }
            }
        }
        refuse_unfinished(sheet, &mut records);
    }
    records
}

/// A record that lacks its second half must not take defaults for it.
fn refuse_unfinished<'a>(sheet: &'a ScannedSheet, records: &mut [RecordRows<'a>]) {
    let tables = &sheet.layout.tables;
    for record in records
        .iter_mut()
        .rev()
        .take_while(|record| std::ptr::eq(record.parts[0].sheet, sheet))
    {
        let first = record.parts[0];
        let later =
            &tables[tables.partition_point(|table| table.rows.start <= first.row.line.number)..];
        if record.parts.len() <= later.iter().take_while(|table| table.continues).count() {
            record.refuse(
                first,
                &RowProblem::Missing("row that continues it below").at(first.join_key().0),
            );
        }
    }
}

impl<'a> RecordRows<'a> {
    fn new(part: RecordPart<'a>, program: &TypedProgram) -> Self {
        let header = part.row.header;
        let mut record = Self {
            parts: vec![part],
            name: String::new(),
            owners: Vec::new(),
            ty: header.ty,
            alias: None,
            refusal: None,
        };
        match part.row.name() {
            Ok(name) => record.name = name.unwrap_or_default(),
            Err(error) => record.refuse(part, &error),
        }
        match part.row.record_type(program) {
            Ok((ty, alias)) => (record.ty, record.alias) = (ty, alias.cloned()),
            Err(error) => record.refuse(part, &error),
        }
        record
    }

    pub(super) fn first(&self) -> RecordPart<'a> {
        self.parts[0]
    }

    pub(super) fn name_span(&self) -> Span {
        self.first().span(self.first().row.header.name_column)
    }

    pub(super) fn owner_names(&self) -> Vec<&str> {
        self.owners
            .iter()
            .map(|owner| owner.name.as_str())
            .collect()
    }

    /// Its name, or else one made from its owners and its row. It refuses if it has neither and needs a name.
    pub(super) fn label(&mut self, program: &TypedProgram) -> String {
        let part = self.first();
        if !self.name.is_empty() {
            return self.name.clone();
        } else if self.owners.is_empty() && part.row.header.needs_names(program) {
            let column =
                part.row
                    .header
                    .name_column
                    .or(part.row.header.owners.first().map(|owner| owner.0));
            self.refuse(part, &RowProblem::Missing("name").at(column));
        }
        let location = [
            part.sheet.record_noun(),
            &part.sheet.row_label(part.row.line.number),
        ]
        .join(" ");
        [self.owner_names(), vec![&location]].concat().join(" ")
    }

    /// Only its first error is kept.
    pub(super) fn refuse(&mut self, part: RecordPart<'_>, error: &RowError) {
        self.refusal.get_or_insert_with(|| part.refusal(error));
    }

    /// Its value, with the rows that join its lists.
    pub(super) fn body(
        &self,
        program: &TypedProgram,
        label: &str,
        members: Vec<(usize, Node)>,
    ) -> Body {
        let node = self.refusal.clone().unwrap_or_else(|| {
            self.record(program, label, members)
                .unwrap_or_else(|refusal| refusal)
        });
        let implied = || {
            self.alias
                .iter()
                .flat_map(|alias| &alias.fields)
                .map(|field| &field.1)
        };
        Body {
            node,
            slots: implied().map(|body| body.slots).max().unwrap_or(0),
            steps: 1 + implied().map(|body| body.steps).sum::<usize>(),
            changed_fields: Vec::new(),
        }
    }

    fn record(
        &self,
        program: &TypedProgram,
        label: &str,
        members: Vec<(usize, Node)>,
    ) -> Result<Node, Node> {
        let (record, mut fields) = (&program[self.ty], Vec::new());
        for part in &self.parts {
            part.read_fields(program, self.ty, &mut fields)
                .map_err(|error| part.refusal(&error))?;
        }
        add_members(&mut fields, members);
        let name_field = record
            .name_field()
            .filter(|field| !self.name.is_empty() || record.fields[*field].is_required());
        fields.extend(name_field.map(|field| (field, literal(label, self.name_span()))));
        if let Some(alias) = &self.alias {
            add_implied(&mut fields, alias, program);
        }
        let constants = || {
            self.first()
                .row
                .header
                .import
                .into_iter()
                .flat_map(|import| &program.imports[import].values)
        };
        let is_missing = |index: &usize| {
            record.fields[*index].is_required()
                && fields.iter().all(|field| field.0 != *index)
                && constants().all(|constant| constant.field != *index)
        };
        if let Some(field) = (0..record.fields.len()).find(is_missing) {
            let with_column = self
                .parts
                .iter()
                .find(|part| part.row.header.column_of_field(self.ty, field).is_some());
            let part = with_column.unwrap_or(&self.parts[0]);
            return Err(part.refusal(&part.row.missing_field(program, self.ty, field)));
        }
        Ok(Node {
            op: Op::Record(self.ty, fields),
            span: self.parts[0].span(None),
        })
    }
}

/// Adds the fields that an alias implies. A cell that gives one of them must agree.
fn add_implied(fields: &mut Vec<(usize, Node)>, alias: &Alias, program: &TypedProgram) {
    for (field, implied) in &alias.fields {
        let Some((_, stated)) = fields.iter_mut().find(|given| given.0 == *field) else {
            fields.push((*field, implied.node.clone()));
            continue;
        };
        let span = stated.span;
        let message = format!(
            "the type `{}` implies another value of `{}`",
            alias.name, program[alias.ty].fields[*field].name
        );
        let condition = Node {
            op: Op::Same(Box::new([stated.clone(), implied.node.clone()])),
            span,
        };
        stated.op = Op::Block(
            vec![Step::Require {
                condition,
                message: literal(message, span),
            }],
            Box::new(stated.clone()),
        );
    }
}

/// Appends rows to the lists that they join.
pub(super) fn add_members(fields: &mut Vec<(usize, Node)>, members: Vec<(usize, Node)>) {
    for (field, member) in members {
        match fields.iter_mut().find(|given| given.0 == field) {
            Some((
                _,
                Node {
                    op: Op::List(items),
                    ..
                },
            )) => {
                let is_member = |item: &Node| matches!((&item.op, &member.op), (Op::Global(a), Op::Global(b)) if a == b);
                // Only the items of the owner's own cell, which come first, can repeat a member.
                let cell = items.first().map(|item| item.span);
                if !items
                    .iter()
                    .take_while(|item| Some(item.span) == cell)
                    .any(is_member)
                {
                    items.push(member);
                }
            }
            _ => fields.push((
                field,
                Node {
                    span: member.span,
                    op: Op::List(vec![member]),
                },
            )),
        }
    }
}
