//! Blocks, their steps, and `when` tables.

use super::TypedExpr;
use crate::check::checker::{Checker, quoted};
use crate::check::program::ValueId;
use crate::check::tree::{Branch, Node, Op, Step};
use crate::check::types::Type;
use crate::syntax::ast::{Binding, Expr, Statement, WhenArm};
use crate::syntax::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn block(
        &mut self,
        statements: &[Statement],
        span: Span,
        result: impl FnOnce(&mut Self) -> TypedExpr,
    ) -> TypedExpr {
        self.scoped(|checker| {
            let steps: Vec<_> = statements
                .iter()
                .map(|statement| checker.statement(statement))
                .collect();
            let result = result(checker);
            if steps.is_empty() {
                result
            } else {
                TypedExpr::new(Op::Block(steps, Box::new(result.node)), span, result.ty)
            }
        })
    }

    pub(super) fn statement(&mut self, statement: &Statement) -> Step {
        match statement {
            Statement::Bind(binding) => self.binding(binding),
            Statement::Note { text, condition } => self.scoped(|checker| {
                let checked = condition
                    .as_ref()
                    .map(|condition| checker.condition(condition, true));
                Step::Note {
                    text: checker.expect(text, &Type::Text),
                    condition: checked,
                }
            }),
            Statement::Require { condition, message } => {
                let checked = self.scoped(|checker| {
                    (
                        checker.condition(condition, false),
                        checker.expect(message, &Type::Text),
                    )
                });
                self.assume(condition, true);
                Step::Require {
                    condition: checked.0,
                    message: checked.1,
                }
            }
        }
    }

    /// Checks a condition, and goes on as if it had the given outcome.
    pub(super) fn condition(&mut self, condition: &Expr, holds: bool) -> Node {
        let node = self.expect(condition, &Type::Bool);
        self.assume(condition, holds);
        node
    }

    pub(super) fn binding(&mut self, binding: &Binding) -> Step {
        let value = if let Some(ty) = &binding.ty {
            let ty = self.resolve_type(ty, self.frame.view, &self.frame.generics.clone());
            TypedExpr {
                node: self.expect(&binding.value, &ty),
                ty,
            }
        } else {
            self.expr(&binding.value, None)
        };
        match &binding.ty {
            Some(ty) => self.declare_display_unit(binding.name.span, ty, self.frame.view),
            None => self.copy_display_unit(value.node.span, binding.name.span),
        }
        let local = self.name_local(&binding.name, value.ty);
        Step::Bind {
            slot: local.slot,
            value: value.node,
            local: Some(local),
        }
    }

    pub(super) fn table(
        &mut self,
        arms: &[WhenArm],
        span: Span,
        mut result: impl FnMut(&mut Self, &Expr) -> TypedExpr,
    ) -> TypedExpr {
        let errors_before = self.error_count;
        let mut ty = Type::Never;
        let mut branches = Vec::new();
        self.scoped(|checker| {
            for arm in arms {
                let (condition, found) = checker.scoped(|checker| {
                    (
                        arm.condition
                            .as_ref()
                            .map(|condition| checker.condition(condition, true)),
                        result(checker, &arm.result),
                    )
                });
                if let Some(condition) = &arm.condition {
                    checker.assume(condition, false);
                }
                ty = checker.join_or_report(&arm.result, &found.ty, &ty);
                branches.push(Branch {
                    condition,
                    result: found.node,
                    span: arm.span,
                });
            }
        });
        if self.error_count == errors_before {
            self.check_coverage(&branches);
        }
        TypedExpr::new(Op::When(branches), span, ty)
    }

    /// Reports a table that can end without a result.
    fn check_coverage(&mut self, branches: &[Branch]) {
        let Some(last) = branches.last().filter(|last| last.condition.is_some()) else {
            return;
        };
        let mut cases = Vec::new();
        for condition in branches
            .iter()
            .filter_map(|branch| branch.condition.as_ref())
        {
            choice_cases(condition, &mut cases);
        }
        let subject = |case: &(Span, ValueId)| self.sources.slice(case.0);
        let lacking = cases.last().map(|last| {
            let is_covered = |value| {
                cases
                    .iter()
                    .any(|case| case.1 == value && subject(case) == subject(last))
            };
            let values = self.program[self.program[last.1].choice]
                .values
                .iter()
                .copied();
            values
                .filter(|&value| !is_covered(value))
                .map(|value| self.program[value].name.as_str())
                .collect::<Vec<_>>()
        });
        let hint = match lacking {
            Some(lacking) if lacking.is_empty() => return,
            Some(lacking) => format!(
                "add a line for {}, or end it with `otherwise => …`",
                quoted(lacking)
            ),
            None => "end it with `otherwise => …`, which may be `refuse \"…\"`".into(),
        };
        self.report(
            Diagnostic::error("this table has no result when none of its conditions holds")
                .at(last.span, "its last line")
                .hint(hint),
        );
    }
}

/// Collects each `subject == value` that makes a condition hold by itself.
fn choice_cases(condition: &Node, cases: &mut Vec<(Span, ValueId)>) {
    match &condition.op {
        Op::Or(sides) => sides.iter().for_each(|side| choice_cases(side, cases)),
        Op::Same(sides) => match (&sides[0].op, &sides[1].op) {
            (_, Op::Choice(value)) => cases.push((sides[0].span, *value)),
            (Op::Choice(value), _) => cases.push((sides[1].span, *value)),
            _ => {}
        },
        _ => {}
    }
}
