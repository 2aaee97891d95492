//! What a scenario holds: records and cases; and expressions from outside any file.

use rustc_hash::FxHashMap;

use super::{Frame, TypedExpr};
use crate::check::checker::Checker;
use crate::check::names::View;
use crate::check::program::{Field, GlobalId, Query, Sweep};
use crate::check::tree::{Node, Op};
use crate::check::types::Type;
use crate::syntax::ast::{Expr, ExprKind};

impl Checker<'_> {
    pub(crate) fn check_scenario(&mut self) {
        self.warn_of_unused_set_lines();
        (0..self.globals.len()).for_each(|global| self.check_global(GlobalId(global)));
        let mut titles = FxHashMap::default();
        for (located, syntax, ty) in self.cases.clone() {
            let is_shared = located.is_in_scenario();
            if let Some(first) = titles.insert(
                (&syntax.name.text, (!is_shared).then_some(located.file.id)),
                syntax.name.span,
            ) {
                self.report_repeat("case", &syntax.name, first);
            }
            let errors_before = self.error_count;
            let fields = self.check_assignments(ty, &syntax.fields, |checker, value, field| {
                checker.body(Frame::new(located.inner_view()), |checker| {
                    checker.case_field_values(value, field)
                })
            });
            self.check_complete(ty, &syntax.name, &syntax.fields);
            if is_shared {
                let (name, span) = (syntax.name.text.clone(), syntax.name.span);
                self.program.sweeps.push(Sweep {
                    name,
                    span,
                    ty,
                    fields,
                    is_valid: self.error_count == errors_before,
                });
            }
        }
        self.apply_set_lines();
    }

    /// The list of values that a case gives a field. A written list may hold ranges and other lists.
    pub(super) fn case_field_values(&mut self, value: &Expr, field: &Field) -> Node {
        let span = value.span;
        if let ExprKind::List(items) = &value.kind
            && !matches!(field.ty.present(), Type::List(_))
        {
            let lists = Node {
                op: Op::List(
                    items
                        .iter()
                        .map(|item| self.case_field_values(item, field))
                        .collect(),
                ),
                span,
            };
            return Node {
                op: Op::OnLists(crate::check::natives::OnLists::Flatten, vec![lists]),
                span,
            };
        }
        let found = self.expr(value, Some(&field.ty));
        match &found.ty {
            Type::List(item) if !self.program.fits(&found.ty, &field.ty) => {
                let sample = if let ExprKind::Range(first, ..) = &value.kind {
                    first
                } else {
                    value
                };
                self.require_fit(sample, item, &field.ty);
                found.node
            }
            _ => Node {
                op: Op::List(vec![self.coerce_to_field(value, found, field)]),
                span,
            },
        }
    }

    pub(crate) fn check_queries(&mut self) {
        for shown in self.options.queries {
            let (mut ty, mut unit) = (Type::Unknown, None);
            let body = self.body(Frame::new(View::SCENARIO), |checker| {
                if let (Some(name), Some(range)) =
                    (checker.options.variable, checker.program.queries.first())
                {
                    checker
                        .frame
                        .add_local(&name.text, range.ty.item().clone(), name.span);
                }
                let (TypedExpr { node, ty: found }, asked) = checker.shown(shown);
                (ty, unit) = (found, asked);
                node
            });
            self.program.queries.push(Query { body, ty, unit });
        }
    }
}
