//! Type expressions.

use super::{Builder, Children};
use crate::syntax::Span;
use crate::syntax::ast::{TypeExpr, TypeKind};
use crate::syntax::grammar::{Pair, Rule};

impl Builder<'_> {
    pub(super) fn type_expr(&mut self, pair: Pair) -> TypeExpr {
        let span = self.span(&pair);
        let mut children = Children::of(pair);
        let mut terms = Vec::new();
        while let Some(term) = self.type_term(&mut children) {
            terms.push(term);
        }
        let ty = match &terms[..] {
            [first, .., last] => TypeExpr {
                span: first.span.to(last.span),
                kind: TypeKind::Union(terms),
            },
            _ => terms.remove(0),
        };
        match children.optional(Rule::optional) {
            Some(_) => TypeExpr {
                kind: TypeKind::Optional(Box::new(ty)),
                span,
            },
            None => ty,
        }
    }

    fn type_term(&mut self, children: &mut Children) -> Option<TypeExpr> {
        if let Some(function) = children.optional(Rule::function_type) {
            let span = self.span(&function);
            let mut types: Vec<_> = Children::of(function)
                .map(|ty| self.type_expr(ty))
                .collect();
            let returns = Box::new(types.pop()?);
            return Some(TypeExpr {
                kind: TypeKind::Function(types, returns),
                span,
            });
        }
        let name = self.name(&children.optional(Rule::type_name)?);
        Some(if let Some(value) = children.optional(Rule::member) {
            let value = self.name(&value);
            TypeExpr {
                span: name.span.to(value.span),
                kind: TypeKind::ChoiceValue(name, value),
            }
        } else if let Some(argument) = children.optional(Rule::type_expr) {
            let argument = self.type_expr(argument);
            let end = argument.span.end + self.window.text[argument.span.end..].find('>')? + 1;
            TypeExpr {
                span: Span { end, ..name.span },
                kind: TypeKind::Applied(name, Box::new(argument)),
            }
        } else {
            TypeExpr {
                span: name.span,
                kind: TypeKind::Named(name.text),
            }
        })
    }
}
