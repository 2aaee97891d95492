//! Builds the syntax trees of the declarations that a file in another format stands for.

use crate::syntax::Span;
use crate::syntax::ast::{Assignment, Declaration, Expr, ExprKind, Item, ItemKind, Name, UnaryOp};

/// `kind own_name: ty { fields }`.
pub(super) fn declared(
    kind: &str,
    own_name: Name,
    ty: Option<&str>,
    fields: Vec<Assignment>,
) -> Item {
    let span = own_name.span;
    let declaration = Declaration {
        is_shared: false,
        kind: name(kind, span),
        name: own_name,
        ty: ty.map(|ty| name(ty, span)),
        fields,
    };
    Item {
        doc: String::new(),
        amend: None,
        private: None,
        kind: ItemKind::Declaration(declaration),
        span,
    }
}

pub(super) fn name(text: &str, span: Span) -> Name {
    Name {
        text: text.to_owned(),
        span,
    }
}

pub(super) fn field(field_name: &str, value: Expr) -> Assignment {
    Assignment {
        record: None,
        name: name(field_name, value.span),
        value,
    }
}

pub(super) fn list(items: impl Iterator<Item = Expr>, span: Span) -> Expr {
    let kind = ExprKind::List(items.collect());
    Expr { kind, span }
}

pub(super) fn call(rule: &str, arguments: Vec<Expr>, span: Span) -> Expr {
    let kind = ExprKind::Call(name(rule, span), arguments);
    Expr { kind, span }
}

pub(super) fn number(value: f64, unit: Option<&str>, span: Span) -> Expr {
    let kind = ExprKind::Number(value.abs(), unit.map(|unit| name(unit, span)));
    let size = Expr { kind, span };
    if value < 0.0 {
        let kind = ExprKind::Unary(UnaryOp::Minus, Box::new(size));
        Expr { kind, span }
    } else {
        size
    }
}
