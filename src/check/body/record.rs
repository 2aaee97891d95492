//! Records, as values and as declarations.

use super::expr::literal;
use super::{Frame, TypedExpr};
use crate::check::checker::{Checker, quoted};
use crate::check::names::View;
use crate::check::natives::OnLists;
use crate::check::program::{Field, TypeId};
use crate::check::targets::Target;
use crate::check::tree::{Body, Node, Op};
use crate::check::types::Type;
use crate::syntax::ast::{Assignment, Expr, ExprKind, Name};
use crate::syntax::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn record_literal(
        &mut self,
        name: &Name,
        fields: &[Assignment],
        span: Span,
    ) -> TypedExpr {
        match self.record_type_named(name, self.frame.view) {
            Some(ty) => self.record(ty, name, fields, span),
            None => TypedExpr::broken(span),
        }
    }

    /// A record. Unless its `name` field is given, that takes the declared name, or else its default, or else the
    /// name of the type.
    pub(super) fn record(
        &mut self,
        ty: TypeId,
        name: &Name,
        assignments: &[Assignment],
        span: Span,
    ) -> TypedExpr {
        if self.program[ty].is_abstract {
            // Which fields it may have is not known until its type is.
            self.check_complete(ty, name, assignments);
            return TypedExpr::broken(span);
        }
        let mut fields = self.check_assignments(ty, assignments, Self::field_value);
        if let Some(index) = self.program[ty]
            .name_field()
            .filter(|&index| fields.iter().all(|field| field.0 != index))
            .filter(|&index| {
                name.text != self.program[ty].name
                    || self.program[ty].fields[index].default.is_none()
            })
        {
            fields.push((
                index,
                Node {
                    op: Op::Text(self.intern_text(&name.text)),
                    span: name.span,
                },
            ));
        }
        self.check_complete(ty, name, assignments);
        TypedExpr::new(Op::Record(ty, fields), span, Type::Record(vec![ty]))
    }

    /// Finds the field of each assignment, and has its value checked.
    pub(super) fn check_assignments<T>(
        &mut self,
        ty: TypeId,
        assignments: &[Assignment],
        mut check: impl FnMut(&mut Self, &Expr, &Field) -> T,
    ) -> Vec<(usize, T)> {
        let mut first_spans = vec![None; self.program[ty].fields.len()];
        let mut fields = Vec::new();
        for Assignment { name, value, .. } in assignments {
            let Some(index) = self.field_named(ty, name) else {
                continue;
            };
            let field = self.program[ty].fields[index].clone();
            if let Some(first) = first_spans[index].replace(name.span) {
                self.report_repeat("field", name, first);
            }
            fields.push((index, check(self, value, &field)));
        }
        fields
    }

    /// Checks each assignment as a body of its own, for a record that is built later.
    pub(super) fn field_bodies(
        &mut self,
        ty: TypeId,
        assignments: &[Assignment],
        view: View,
    ) -> Vec<(usize, Body)> {
        self.check_assignments(ty, assignments, |checker, value, field| {
            checker.body(Frame::new(view), |checker| {
                checker.field_value(value, field)
            })
        })
    }

    /// The index of the field that a name refers to, or none after an error.
    pub(super) fn field_named(&mut self, ty: TypeId, name: &Name) -> Option<usize> {
        let record = &self.program[ty];
        let Some(index) = record.field(&name.text) else {
            let known = || record.field_names();
            self.count_error(self.unknown(&format!("`{}` field", record.name), name, known));
            return None;
        };
        self.mention(name.span, || Target::Field(ty, index));
        Some(index)
    }

    /// Reports an abstract type, or the required fields that are left out.
    pub(super) fn check_complete(&mut self, ty: TypeId, name: &Name, assignments: &[Assignment]) {
        let record = &self.program[ty];
        if record.is_abstract {
            let kinds = quoted(
                record
                    .concrete
                    .iter()
                    .map(|&ty| self.program[ty].name.as_str())
                    .filter(|name| self.program.record_type(name, self.frame.view).is_some()),
            );
            let error = Diagnostic::error(format!(
                "`{}` is a family of types, so say which one this is",
                record.name
            ))
            .at(name.span, "this needs a type");
            return self.report(error.hint(format!(
                "use one of {kinds}; in a declaration it follows the name, after `:`"
            )));
        }
        let misspelt = assignments
            .iter()
            .filter(|assignment| record.field(&assignment.name.text).is_none());
        let meant: Vec<_> = misspelt
            .take(20)
            .filter_map(|assignment| {
                crate::syntax::suggest(&assignment.name.text, record.field_names())
            })
            .collect();
        let is_lacking = |(index, field): &(usize, &Field)| {
            field.is_required()
                && record.name_field() != Some(*index)
                && !meant.contains(&field.name.as_str())
                && assignments
                    .iter()
                    .all(|assignment| assignment.name.text != field.name)
        };
        let lacking: Vec<_> = record
            .fields
            .iter()
            .enumerate()
            .filter(is_lacking)
            .map(|(_, field)| field)
            .collect();
        if lacking.is_empty() {
            return;
        }
        let error = Diagnostic::error(format!(
            "`{}` lacks {}",
            name.text,
            quoted(lacking.iter().map(|field| field.name.as_str()))
        ))
        .at(name.span, format!("incomplete `{}`", record.name));
        let hints = lacking
            .iter()
            .map(|field| format!("add `{} = …`, {}", field.name, self.describe(&field.ty)));
        self.report(hints.fold(error, Diagnostic::hint));
    }

    /// The value of a field, converted by the field's reader if it has the type that the reader takes.
    pub(super) fn field_value(&mut self, value: &Expr, field: &Field) -> Node {
        // In a list for a field, a range stands for its values: `spacing = [1 deg to 3 deg step 1 deg, 5 deg]`.
        if let (ExprKind::List(items), Type::List(item)) = (&value.kind, field.ty.present())
            && !matches!(**item, Type::List(_))
            && items
                .iter()
                .any(|item| matches!(item.kind, ExprKind::Range(..)))
        {
            let list = Field {
                ty: field.ty.present().clone(),
                default: None,
                ..field.clone()
            };
            let lists = Op::List(
                items
                    .iter()
                    .map(|item| self.field_value(item, &list))
                    .collect(),
            );
            let lists = Node {
                op: lists,
                span: value.span,
            };
            return Node {
                op: Op::OnLists(OnLists::Flatten, vec![lists]),
                span: value.span,
            };
        }
        // A text for a field that has a reader is read, even if a record has that name.
        let is_read = field.reader.is_some() && matches!(value.kind, ExprKind::Text(_));
        let found = self.expr(value, (!is_read).then_some(&field.ty));
        self.coerce_to_field(value, found, field)
    }

    /// Whether a value stands for the list that holds it alone.
    fn is_lone_item(&self, found: &Type, wanted: &Type) -> bool {
        matches!(wanted.present(), Type::List(item) if !self.program.fits(found, wanted) && self.program.fits(found, item))
    }

    /// Converts a value to a field's type, through the reader or by making a list of it, or else reports the mismatch.
    pub(super) fn coerce_to_field(
        &mut self,
        value: &Expr,
        found: TypedExpr,
        field: &Field,
    ) -> Node {
        self.check_bits_or_symbols(&found.node, field.unit.as_ref());
        let wanted = if field.is_required() {
            field.ty.clone()
        } else {
            field.ty.clone().optional()
        };
        match &field.reader {
            Some(reader)
                if !self.program.fits(&found.ty, &wanted)
                    && self.program.fits(&found.ty, &reader.takes) =>
            {
                Node {
                    op: Op::Call(reader.callee, vec![found.node]),
                    span: value.span,
                }
            }
            _ if self.is_lone_item(&found.ty, &field.ty) => Node {
                op: Op::List(vec![found.node]),
                span: value.span,
            },
            // `99 W` for a longitude is no power: it is text for the reader, without its quotes.
            Some(reader)
                if reader.takes == Type::Text
                    && !self.program.fits(&found.ty, &wanted)
                    && literal(value).is_some_and(|number| number.1.is_some()) =>
            {
                let written = self.sources.slice(value.span);
                let error = Diagnostic::error(format!(
                    "expected {} or text, but found {}",
                    self.describe(wanted.present()),
                    self.describe(&found.ty)
                ))
                .at(value.span, "this is read as a number and its unit")
                .hint(format!(
                    "if it is meant as words, put it in quotes: \"{written}\""
                ));
                self.fail(value.span, error).node
            }
            _ => {
                match self.wrong_unit(value, &found.ty, field) {
                    Some(error) => self.report(error),
                    None => self.require_fit(value, &found.ty, &wanted),
                }
                found.node
            }
        }
    }

    /// The error for a number in the wrong unit, where the field is declared in another unit than its dimension
    /// suggests. To ask for `m/s` in place of `mm/h` would invite a wrong number.
    fn wrong_unit(&self, value: &Expr, found: &Type, field: &Field) -> Option<Diagnostic> {
        let wanted = field.ty.present();
        let unit = &self.program.unit_at(field.about.span, wanted)?.name;
        let is_misleading = unit.contains('/') && *unit != self.program.type_name(wanted, &[]);
        let is_wrong = matches!(found, Type::Quantity(_)) && !self.program.fits(found, wanted);
        (is_misleading && is_wrong && literal(value).is_some()).then(|| {
            let words = self.describe(found);
            Diagnostic::error(format!(
                "`{}` needs a quantity in {unit}, but found {words}",
                field.name
            ))
            .at(value.span, format!("this is {words}"))
            .hint(format!("write it in a unit such as `{unit}`"))
        })
    }
}
