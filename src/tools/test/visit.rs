//! A walk over the expressions that define a rule book, which leaves out what only tests see.

use crate::syntax::ast::{
    AnalysisStep, Expr, ExprKind, ForClause, Item, ItemKind, Statement, TextPart,
};

/// Visits each expression of a definition, the outer before the inner.
pub(super) fn definition(item: &mut Item, visit: &mut impl FnMut(&mut Expr)) {
    let roots: Vec<&mut Expr> = match &mut item.kind {
        ItemKind::Unit(unit) => unit.value.iter_mut().collect(),
        ItemKind::Setting(named) | ItemKind::Constant(named) => vec![&mut named.value],
        ItemKind::Rule(rule) => rule.body.iter_mut().collect(),
        ItemKind::Type(ty) => {
            let defaults = ty.fields.iter_mut().flat_map(|field| &mut field.default);
            defaults
                .chain(ty.checks.iter_mut().flat_map(statement_children))
                .collect()
        }
        ItemKind::Alias(alias) => {
            let fields = alias.fields.iter_mut();
            fields.map(|field| &mut field.value).collect()
        }
        ItemKind::Table(table) => table
            .rows
            .iter_mut()
            .flat_map(|row| &mut row.cells)
            .collect(),
        ItemKind::Analysis(analysis) => analysis
            .steps
            .iter_mut()
            .flat_map(|step| match step {
                AnalysisStep::For(clause) => clause_children(clause),
                AnalysisStep::Column(column) => vec![&mut column.binding.value],
                AnalysisStep::Spread(_) => Vec::new(),
                AnalysisStep::Statement(statement) => statement_children(statement),
            })
            .collect(),
        ItemKind::Choice(_)
        | ItemKind::Use(_)
        | ItemKind::Import(_)
        | ItemKind::Columns(_)
        | ItemKind::Declaration(_)
        | ItemKind::Set(_)
        | ItemKind::Test(_) => Vec::new(),
    };
    let mut waiting: Vec<_> = roots.into_iter().rev().collect();
    while let Some(expr) = waiting.pop() {
        visit(expr);
        waiting.extend(children(expr).into_iter().rev());
    }
}

fn statement_children(statement: &mut Statement) -> Vec<&mut Expr> {
    match statement {
        Statement::Bind(binding) => vec![&mut binding.value],
        Statement::Note { text, condition } => std::iter::once(text).chain(condition).collect(),
        Statement::Require { condition, message } => vec![condition, message],
    }
}

fn clause_children(clause: &mut ForClause) -> Vec<&mut Expr> {
    std::iter::once(&mut clause.list)
        .chain(&mut clause.condition)
        .collect()
}

fn children(expr: &mut Expr) -> Vec<&mut Expr> {
    match &mut expr.kind {
        ExprKind::Number(..) | ExprKind::Truth(_) | ExprKind::None | ExprKind::Name(_) => {
            Vec::new()
        }
        ExprKind::Text(pieces) => pieces
            .iter_mut()
            .filter_map(|piece| match piece {
                TextPart::Literal(_) => None,
                TextPart::Value(shown) => Some(&mut shown.value),
            })
            .collect(),
        ExprKind::Group(inner)
        | ExprKind::Unary(_, inner)
        | ExprKind::Field(inner, _)
        | ExprKind::OptionalField(inner, _)
        | ExprKind::Function(_, inner)
        | ExprKind::NamedArgument(_, inner)
        | ExprKind::Refuse(inner) => vec![inner],
        ExprKind::Comprehension(item, clauses) => std::iter::once(&mut **item)
            .chain(clauses.iter_mut().flat_map(clause_children))
            .collect(),
        ExprKind::Binary(_, left, right) => vec![left, right],
        ExprKind::Range(low, high, step) => [&mut **low, &mut **high]
            .into_iter()
            .chain(step.as_deref_mut())
            .collect(),
        ExprKind::Call(_, items) | ExprKind::List(items) => items.iter_mut().collect(),
        ExprKind::Record(_, fields) => fields.iter_mut().map(|field| &mut field.value).collect(),
        ExprKind::Block(steps, result) => steps
            .iter_mut()
            .flat_map(statement_children)
            .chain([&mut **result])
            .collect(),
        ExprKind::When(lines) => lines
            .iter_mut()
            .flat_map(|line| line.condition.iter_mut().chain([&mut line.result]))
            .collect(),
    }
}
