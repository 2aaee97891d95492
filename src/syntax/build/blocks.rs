//! Blocks, their steps and their tables, and the fields of records.

use super::{Builder, Children};
use crate::syntax::Span;
use crate::syntax::ast::{Assignment, Binding, Expr, ExprKind, Statement, WhenArm};
use crate::syntax::grammar::{Pair, Rule, is_blank};

impl Builder<'_> {
    pub(super) fn block(&mut self, pair: Pair) -> Expr {
        let span = self.span(&pair);
        let mut children = Children::of(pair);
        let mut steps = Vec::new();
        let mut last_step = None;
        let result = loop {
            let Some(child) = children.next() else {
                break self.missing_result(span, last_step);
            };
            match child.as_rule() {
                Rule::expression => break self.expression(child),
                Rule::arm => break self.table(child, &mut children),
                _ => {
                    last_step = Some(self.span(&child));
                    steps.push(self.statement(child));
                }
            }
        };
        if let Some(extra) = children.next() {
            let hint = match (&result.kind, extra.as_rule()) {
                (ExprKind::When(_), Rule::arm) => "`otherwise` is the last line of its table",
                (ExprKind::When(_), Rule::expression) => {
                    "write `otherwise =>` before it, if it is the result in all other cases"
                }
                _ => {
                    "the result comes last: move this line up, or name the value above it with `name = …`"
                }
            };
            self.add_error(
                self.span(&extra),
                "this line comes after the result, so it is never reached",
                hint,
            );
        }
        Expr {
            kind: ExprKind::Block(steps, Box::new(result)),
            span,
        }
    }

    fn missing_result(&mut self, block: Span, last_step: Option<Span>) -> Expr {
        let span = last_step.unwrap_or(block);
        let wrapped = self.window.text[span.range()]
            .rsplit_once('\n')
            .map(|(_, line)| line.trim_start_matches(is_blank));
        if let Some(line) = wrapped.filter(|line| line.starts_with(['-', '\u{2212}', '+'])) {
            let message =
                "this line continues the one above it, which leaves the block without a result";
            self.add_error(
                Span {
                    start: span.end - line.len(),
                    ..span
                },
                message,
                "put a result that begins with a sign in parentheses",
            );
        } else {
            let brace = Span {
                start: block.end - 1,
                ..block
            };
            self.add_error(
                brace,
                "this block ends without a result",
                "put the value that it gives alone on its last line",
            );
        }
        Expr {
            kind: ExprKind::None,
            span,
        }
    }

    fn table(&mut self, first: Pair, children: &mut Children) -> Expr {
        let mut arms = vec![self.arm(first)];
        while arms[arms.len() - 1].condition.is_some()
            && let Some(arm) = children.optional(Rule::arm)
        {
            arms.push(self.arm(arm));
        }
        Expr {
            span: arms[0].span.to(arms[arms.len() - 1].span),
            kind: ExprKind::When(arms),
        }
    }

    fn arm(&mut self, pair: Pair) -> WhenArm {
        let span = self.span(&pair);
        let has_condition = pair.as_str().starts_with("when");
        let mut children = Children::of(pair);
        let condition = has_condition.then(|| self.expression(children.required()));
        WhenArm {
            condition,
            result: self.expression(children.required()),
            span,
        }
    }

    pub(super) fn statement(&mut self, pair: Pair) -> Statement {
        let rule = pair.as_rule();
        if rule == Rule::binding {
            return Statement::Bind(self.binding(pair));
        }
        let mut children = Children::of(pair);
        let first = self.expression(children.required());
        match rule {
            Rule::note => Statement::Note {
                text: first,
                condition: children.next().map(|condition| self.expression(condition)),
            },
            _ => Statement::Require {
                condition: first,
                message: self.expression(children.required()),
            },
        }
    }

    pub(super) fn binding(&mut self, pair: Pair) -> Binding {
        let doc = self.doc(&pair);
        let mut children = Children::of(pair);
        Binding {
            doc,
            name: self.new_name(&children.required()),
            ty: children
                .optional(Rule::type_expr)
                .map(|ty| self.type_expr(ty)),
            value: self.expression(children.required()),
        }
    }

    pub(super) fn fields(&mut self, pair: Pair) -> Vec<Assignment> {
        Children::of(pair)
            .map(|field| self.assignment(Children::of(field)))
            .collect()
    }

    pub(super) fn assignment(&mut self, mut children: Children) -> Assignment {
        Assignment {
            record: children
                .optional(Rule::set_record)
                .map(|record| self.name(&Children::of(record).required())),
            name: self.name(&children.required()),
            value: self.expression(children.required()),
        }
    }
}
