//! Analyses, and the `for` clauses that they share with comprehensions.

use super::{Builder, Children};
use crate::syntax::ast::{AnalysisDecl, AnalysisStep, Binding, ColumnDecl, ForClause, Name};
use crate::syntax::grammar::{Pair, Rule};

impl Builder<'_> {
    pub(super) fn analysis(&mut self, pair: Pair) -> AnalysisDecl {
        let end = self.span(&pair).end;
        let mut children = Children::of(pair);
        let name = self.new_name(&children.required());
        let citation = children
            .next
            .as_ref()
            .filter(|child| child.as_rule() == Rule::citation);
        let start = citation
            .map_or(name.span, |citation| self.span(citation))
            .end;
        AnalysisDecl {
            name,
            body: self.window.between(start, end),
            cites: self.citation(&mut children),
            steps: children
                .map(|step| match step.as_rule() {
                    Rule::for_clause => AnalysisStep::For(self.for_clause(step)),
                    Rule::analysis_column => AnalysisStep::Column(self.analysis_column(step)),
                    Rule::spread => AnalysisStep::Spread(self.name(&Children::of(step).required())),
                    _ => AnalysisStep::Statement(self.statement(step)),
                })
                .collect(),
        }
    }

    pub(super) fn for_clause(&mut self, pair: Pair) -> ForClause {
        let (doc, span) = (self.doc(&pair), self.span(&pair));
        let mut children = Children::of(pair);
        ForClause {
            doc,
            name: self.new_name(&children.required()),
            label: self.label(&mut children),
            ty: children
                .optional(Rule::type_expr)
                .map(|ty| self.type_expr(ty)),
            list: self.expression(children.required()),
            condition: children
                .next()
                .map(|filter| self.expression(Children::of(filter).required())),
            span,
        }
    }

    fn analysis_column(&mut self, pair: Pair) -> ColumnDecl {
        let doc = self.doc(&pair);
        let mut children = Children::of(pair);
        let is_key = children.optional(Rule::is_key).is_some();
        let name = self.new_name(&children.required());
        ColumnDecl {
            is_key,
            label: self.label(&mut children),
            binding: Binding {
                doc,
                name,
                ty: children
                    .optional(Rule::type_expr)
                    .map(|ty| self.type_expr(ty)),
                value: self.expression(children.required()),
            },
        }
    }

    fn label(&mut self, children: &mut Children) -> Option<Name> {
        children
            .optional(Rule::quoted)
            .map(|label| self.name(&label))
    }
}
