//! The operands of expressions.

use super::{Builder, Children};
use crate::syntax::ast::{Expr, ExprKind, Shown, TextPart};
use crate::syntax::canonical;
use crate::syntax::grammar::{Pair, Rule};

impl Builder<'_> {
    pub(crate) fn shown(&mut self, pair: Pair) -> Shown {
        let mut children = Children::of(pair);
        Shown {
            value: self.expression(children.required()),
            unit: children.next().map(|unit| self.name(&unit)),
        }
    }

    /// A value, with the unit, arguments or fields that follow it.
    pub(super) fn primary(&mut self, children: &mut Children) -> Expr {
        let pair = children.required();
        let mut span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::number => {
                let unit = children.optional(Rule::unit).map(|unit| self.name(&unit));
                span = unit.as_ref().map_or(span, |unit| span.to(unit.span));
                ExprKind::Number(self.number(&pair), unit)
            }
            Rule::word => {
                let name = self.name(&pair);
                if let Some(arguments) = children.optional(Rule::arguments) {
                    span = span.to(self.span(&arguments));
                    ExprKind::Call(
                        name,
                        Children::of(arguments)
                            .map(|argument| self.argument(argument))
                            .collect(),
                    )
                } else if let Some(fields) = children.optional(Rule::fields) {
                    span = span.to(self.span(&fields));
                    ExprKind::Record(name, self.fields(fields))
                } else {
                    ExprKind::Name(name.text)
                }
            }
            Rule::literal if pair.as_str() == "none" => ExprKind::None,
            Rule::literal => ExprKind::Truth(pair.as_str() == "true"),
            Rule::group => {
                ExprKind::Group(Box::new(self.expression(Children::of(pair).required())))
            }
            Rule::list => self.list(Children::of(pair)),
            Rule::text => ExprKind::Text(
                Children::of(pair)
                    .map(|child| self.text_part(child))
                    .collect(),
            ),
            _ => self.block(pair).kind,
        };
        let mut value = Expr { kind, span };
        loop {
            let access = match children.optional(Rule::if_given) {
                Some(_) => ExprKind::OptionalField,
                None => ExprKind::Field,
            };
            let Some(member) = children.optional(Rule::member) else {
                break;
            };
            let field = self.name(&member);
            value = Expr {
                span: span.to(field.span),
                kind: access(Box::new(value), field),
            };
        }
        value
    }

    fn list(&mut self, mut children: Children) -> ExprKind {
        let items: Vec<_> = std::iter::from_fn(|| children.optional(Rule::expression)).collect();
        let clauses: Vec<_> = children.collect();
        // Each clause makes the checked tree three levels taller.
        let height = 3 * clauses.len();
        self.enclosing_operators += height;
        let errors = self.errors.len();
        let mut items: Vec<_> = items
            .into_iter()
            .map(|item| self.expression(item))
            .collect();
        let clauses: Vec<_> = clauses
            .into_iter()
            .map(|clause| self.for_clause(clause))
            .collect();
        self.enclosing_operators -= height;
        // Over the limit, every inner expression would repeat the same error.
        if height > 0 {
            self.errors.truncate(errors + 1);
        }
        if clauses.is_empty() {
            ExprKind::List(items)
        } else {
            ExprKind::Comprehension(Box::new(items.remove(0)), clauses)
        }
    }

    fn number(&mut self, pair: &Pair) -> f64 {
        let written = canonical(pair.as_str());
        let value: f64 = written.parse().unwrap_or(f64::INFINITY);
        let is_zero = || {
            written
                .chars()
                .take_while(|c| !matches!(c, 'e' | 'E'))
                .all(|c| matches!(c, '0' | '.'))
        };
        if value.is_infinite() {
            self.add_error(
                self.span(pair),
                "this number is too large",
                "numbers reach up to about 1e308",
            );
        } else if value == 0.0 && !is_zero() {
            self.add_error(
                self.span(pair),
                "this number is too small to represent",
                "numbers reach down to about 1e-308",
            );
        }
        value
    }

    fn argument(&mut self, pair: Pair) -> Expr {
        if pair.as_rule() == Rule::expression {
            return self.expression(pair);
        }
        let span = self.span(&pair);
        let is_named = pair.as_rule() == Rule::named_argument;
        let mut children = Children::of(pair);
        if is_named {
            let name = self.name(&children.required());
            let value = Box::new(self.argument(children.required()));
            return Expr {
                kind: ExprKind::NamedArgument(name, value),
                span,
            };
        }
        let names = std::iter::from_fn(|| children.optional(Rule::word))
            .map(|word| self.new_name(&word))
            .collect();
        Expr {
            kind: ExprKind::Function(names, Box::new(self.expression(children.required()))),
            span,
        }
    }

    fn text_part(&mut self, pair: Pair) -> TextPart {
        match pair.as_rule() {
            Rule::characters => TextPart::Literal(self.unescape(&pair)),
            _ => TextPart::Value(self.shown(pair)),
        }
    }
}
