//! The rows of a lookup table: their keys, their results and their order.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use super::lookup_columns::LookupColumns;
use crate::check::checker::Checker;
use crate::check::lookup::{LookupKey, LookupRow, LookupTable};
use crate::check::natives::{Binary, Unary};
use crate::check::program::{ArmId, TypeId};
use crate::check::tree::{Node, Op};
use crate::sort::IndirectSort;
use crate::syntax::Diagnostic;
use crate::syntax::ast::{
    self, Assignment, BinaryOp, Expr, ExprKind, Interpolation, Name, UnaryOp,
};

/// After this many rows with errors, the rest of a table is likely to repeat them.
const MAX_BAD_ROWS: usize = 5;

impl Checker<'_> {
    /// The body of an arm that is a table. Its parameters are in the frame.
    pub(super) fn lookup_table(&mut self, arm: ArmId) -> Node {
        let (located, rule) = self.arms[arm.0];
        let table = located
            .item
            .table()
            .and_then(|syntax| self.checked_table(arm, syntax));
        Node {
            op: table.map_or(Op::Broken, |table| Op::Lookup(Arc::new(table))),
            span: rule.signature,
        }
    }

    fn checked_table(&mut self, arm: ArmId, syntax: &ast::TableDecl) -> Option<LookupTable> {
        let columns = self.lookup_columns(arm, syntax)?;
        self.check_heading_units(syntax, &columns)?;
        let (mut rows, mut bad_rows, mut costliest) = (Vec::new(), 0, 0);
        for row in &syntax.rows {
            self.frame.steps = 0;
            let errors = self.error_count;
            rows.push(self.lookup_row(syntax, &columns, row));
            costliest = costliest.max(self.frame.steps);
            bad_rows += usize::from(self.error_count > errors);
            if bad_rows == MAX_BAD_ROWS {
                break;
            }
        }
        // A call runs two rows at most, however long the table is.
        self.frame.steps = 2 * costliest;
        if bad_rows > 0 {
            return None;
        }
        let mut table = LookupTable {
            name: syntax.rule.name.text.clone(),
            columns: columns.list,
            key_count: syntax.rule.params.len(),
            interpolation: syntax.interpolation,
            sorted: (0..rows.len()).collect(),
            rows,
        };
        sort(&mut table);
        for error in order_errors(&table).take(MAX_BAD_ROWS) {
            self.report(error);
        }
        Some(table)
    }

    /// Requires a unit over bare numbers wherever the column is declared with one. A column in `%` would otherwise
    /// be read a hundred times too large.
    fn check_heading_units(
        &mut self,
        syntax: &ast::TableDecl,
        columns: &LookupColumns,
    ) -> Option<()> {
        let errors = self.error_count;
        for (index, heading) in syntax
            .headings
            .iter()
            .enumerate()
            .filter(|(_, heading)| heading.unit.is_none())
        {
            let declared = match (syntax.rule.params.get(index), columns.record) {
                (Some(param), _) => self.written_unit(&param.ty, self.frame.view),
                (None, Some(ty)) => self.program[ty]
                    .field(&heading.name.text)
                    .and_then(|field| self.program[ty].fields[field].unit.clone()),
                (None, None) => self.written_unit(&syntax.rule.returns, self.frame.view),
            };
            let mut cells = syntax.rows.iter().map(|row| &row.cells[index]);
            if let Some(unit) = declared
                && let Some(cell) = cells.find(|cell| bare_number(cell).is_some())
            {
                self.report(
                    Diagnostic::error(format!(
                        "the numbers under `{}` have no unit",
                        heading.name.text
                    ))
                    .at(heading.name.span, "no unit in this heading")
                    .at(cell.span, "and none here")
                    .hint(format!(
                        "write their unit in the heading, as in `{} ({})`",
                        heading.name.text, unit.name
                    )),
                );
            }
        }
        (self.error_count == errors).then_some(())
    }

    fn lookup_row(
        &mut self,
        syntax: &ast::TableDecl,
        columns: &LookupColumns,
        row: &ast::RowDecl,
    ) -> LookupRow {
        let cells: Vec<_> = (row.cells.iter().zip(&syntax.headings))
            .map(|(cell, heading)| with_unit(cell, heading.unit.as_ref()))
            .collect();
        let key_count = syntax.rule.params.len();
        let mut keys = Vec::new();
        for (index, (cell, column)) in cells.iter().zip(&columns.list).enumerate() {
            let may_be_absent = match columns.record {
                _ if index < key_count => column.ty.is_optional(),
                _ if syntax.interpolation.is_some() => false,
                Some(ty) => self.program[ty]
                    .fields
                    .iter()
                    .any(|field| field.name == column.name && !field.is_required()),
                None => column.ty.is_optional(),
            };
            if matches!(cell.kind, ExprKind::None) && !may_be_absent {
                self.report(
                    Diagnostic::error(format!("this row has no value under `{}`", column.name))
                        .at(row.span, "this row")
                        .hint("fill the cell, or write `refuse \"…\"` in it to say why there is no result"),
                );
                return LookupRow {
                    keys,
                    result: Node {
                        op: Op::Broken,
                        span: row.span,
                    },
                    cells: Vec::new(),
                    span: row.span,
                };
            }
            if index < key_count {
                let node = self.expect(cell, &column.ty);
                keys.push(self.lookup_key(&node));
            }
        }
        let result = match columns.record {
            Some(ty) => self.record_of_row(ty, syntax, &cells, row),
            None if syntax.interpolation.is_some() => {
                self.expect(&cells[key_count], columns.list[key_count].ty.present())
            }
            None => self.expect(&cells[key_count], &columns.list[key_count].ty),
        };
        if syntax.interpolation == Some(Interpolation::Logarithmic)
            && matches!(keys.last(), Some(LookupKey::Number(key)) if *key <= 0.0)
        {
            self.report(
                Diagnostic::error("this key has no logarithm")
                    .at(row.cells[key_count - 1].span, "not above zero")
                    .hint("start the table above zero, or write `interpolated` without `log`"),
            );
        }
        LookupRow {
            keys,
            result,
            cells: row.cells.iter().map(|cell| cell.span).collect(),
            span: row.span,
        }
    }

    /// The record that a row gives. A field with the name of a key takes the argument.
    fn record_of_row(
        &mut self,
        ty: TypeId,
        syntax: &ast::TableDecl,
        cells: &[Cow<Expr>],
        row: &ast::RowDecl,
    ) -> Node {
        let key_count = syntax.rule.params.len();
        let fields: Vec<_> = (syntax.headings.iter().zip(cells).enumerate())
            .filter(|(_, (heading, _))| self.program[ty].field(&heading.name.text).is_some())
            .map(|(index, (heading, cell))| Assignment {
                record: None,
                name: heading.name.clone(),
                value: if index < key_count {
                    Expr {
                        kind: ExprKind::Name(heading.name.text.clone()),
                        span: heading.name.span,
                    }
                } else {
                    cell.as_ref().clone()
                },
            })
            .collect();
        // With the span of the signature, a missing column is reported once and not for each row.
        let name = Name {
            text: self.program[ty].name.clone(),
            span: syntax.rule.returns.span,
        };
        self.record(ty, &name, &fields, row.span).node
    }

    fn lookup_key(&mut self, node: &Node) -> LookupKey {
        match node.op {
            Op::Truth(truth) => LookupKey::Truth(truth),
            Op::Choice(value) => LookupKey::Choice(value),
            Op::Text(text) => LookupKey::Text(Arc::clone(&self.program.texts[text])),
            Op::None | Op::Broken => LookupKey::None,
            _ => constant(node).filter(|number| number.is_finite()).map_or_else(
                || {
                    self.report(
                        Diagnostic::error("a key must be written out")
                            .at(node.span, "this is not a fixed, finite value")
                            .hint("write a number, a fraction such as `3/4`, a value of a choice or text in quotes"),
                    );
                    LookupKey::None
                },
                LookupKey::Number,
            ),
        }
    }
}

/// The value of arithmetic on literals.
fn constant(node: &Node) -> Option<f64> {
    match &node.op {
        Op::Number(number) => Some(*number),
        Op::Unary(Unary::Negate, operand) => Some(-constant(operand)?),
        Op::Binary(op, sides) => {
            let (x, y) = (constant(&sides[0])?, constant(&sides[1])?);
            match op {
                Binary::Add => Some(x + y),
                Binary::Subtract => Some(x - y),
                Binary::Multiply => Some(x * y),
                Binary::Divide => Some(x / y),
                Binary::Power => Some(x.powf(y)),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The value of a cell that holds only numbers without units, such as `-150` or `1/4`.
fn bare_number(cell: &Expr) -> Option<f64> {
    match &cell.kind {
        ExprKind::Number(number, None) => Some(*number),
        ExprKind::Group(inner) | ExprKind::Unary(UnaryOp::Plus, inner) => bare_number(inner),
        ExprKind::Unary(UnaryOp::Minus, inner) => Some(-bare_number(inner)?),
        ExprKind::Binary(op, left, right) => {
            let (x, y) = (bare_number(left)?, bare_number(right)?);
            match op {
                BinaryOp::Add => Some(x + y),
                BinaryOp::Subtract => Some(x - y),
                BinaryOp::Multiply => Some(x * y),
                BinaryOp::Divide => Some(x / y),
                BinaryOp::Power => Some(x.powf(y)),
                _ => None,
            }
        }
        _ => None,
    }
}

/// A cell, with the unit of its heading if it is a bare number.
fn with_unit<'e>(cell: &'e Expr, unit: Option<&Name>) -> Cow<'e, Expr> {
    match unit.zip(bare_number(cell)) {
        Some((unit, number)) => Cow::Owned(Expr {
            kind: ExprKind::Number(number, Some(unit.clone())),
            span: cell.span,
        }),
        None => Cow::Borrowed(cell),
    }
}

fn sort(table: &mut LookupTable) {
    let LookupTable {
        rows,
        sorted,
        key_count,
        ..
    } = table;
    // Keys that are equal within the tolerance are first made identical, since a sort needs a transitive order.
    for key in 0..*key_count {
        sorted.sort_indirect_by(|&a, &b| {
            rows[a].keys[key]
                .partial_cmp(&rows[b].keys[key])
                .unwrap_or(Ordering::Equal)
        });
        for pair in sorted.windows(2) {
            let before = rows[pair[0]].keys[key].clone();
            if before.compare(&rows[pair[1]].keys[key]).is_eq() {
                rows[pair[1]].keys[key] = before;
            }
        }
    }
    sorted.sort_indirect_by(|&a, &b| {
        (&rows[a].keys, a)
            .partial_cmp(&(&rows[b].keys, b))
            .unwrap_or(Ordering::Equal)
    });
}

/// Rows with the same keys, and rows in which the interpolated key decreases.
fn order_errors(table: &LookupTable) -> impl Iterator<Item = Diagnostic> {
    let last = table.key_count - 1;
    table.sorted.windows(2).filter_map(move |pair| {
        let (lower, higher) = (&table.rows[pair[0]], &table.rows[pair[1]]);
        let keys = |row: &LookupRow| row.cells[0].to(row.cells[last]);
        if lower.keys == higher.keys {
            let hint = match table.interpolation {
                Some(_) => "remove one of them; for a step, use two tables and choose between them with `when`",
                None => "remove one of them, or add the key that distinguishes them",
            };
            return Some(
                Diagnostic::error(format!("two rows of `{}` have the same key", table.name))
                    .at(keys(higher), "again here")
                    .at(keys(lower), "first here")
                    .hint(hint),
            );
        }
        let falls = table.interpolates(last)
            && pair[0] > pair[1]
            && lower.keys[..last] == higher.keys[..last]
            && higher.keys[last] != LookupKey::None;
        falls.then(|| {
            Diagnostic::error(format!("`{}` must rise from row to row in an interpolated table", table.columns[last].name))
                .at(lower.cells[last], "this is smaller")
                .at(higher.cells[last], "than this, which is above it")
                .hint("check both for a typing error, or put the rows in rising order")
        })
    })
}
