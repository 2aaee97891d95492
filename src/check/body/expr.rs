//! Expressions in general, and literals.

use super::TypedExpr;
use crate::check::checker::Checker;
use crate::check::natives::Unary;
use crate::check::targets::Target;
use crate::check::tree::{Node, Op, Piece};
use crate::check::types::Type;
use crate::check::units::Unit;
use crate::syntax::ast::{self, BinaryOp, Expr, ExprKind, TextPart, UnaryOp};
use crate::syntax::{Diagnostic, Span};

/// The most lists that may lie inside one another.
const MAX_DEPTH: usize = 200;

impl Checker<'_> {
    /// Checks an expression. The hint only decides which choice a bare value belongs to.
    pub(super) fn expr(&mut self, expr: &Expr, hint: Option<&Type>) -> TypedExpr {
        self.frame.steps += 1;
        let typed = stacker::maybe_grow(256 << 10, 4 << 20, || self.expr_by_kind(expr, hint));
        if typed.ty.depth() > MAX_DEPTH {
            let error = Diagnostic::error(format!(
                "lists are nested more than {MAX_DEPTH} levels deep, which is the limit"
            ));
            return self.fail(expr.span, error.at(expr.span, "this list"));
        }
        self.infer_display_unit(expr, &typed);
        typed
    }

    fn expr_by_kind(&mut self, expr: &Expr, hint: Option<&Type>) -> TypedExpr {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Number(number, unit) => self.number(*number, unit.as_ref(), span),
            ExprKind::Truth(truth) => TypedExpr::new(Op::Truth(*truth), span, Type::Bool),
            ExprKind::None => TypedExpr::new(Op::None, span, Type::Never.optional()),
            ExprKind::Text(parts) => match self.record_in_quotes(expr, hint) {
                Some(name) => self.name(name, span, hint),
                None => self.text(parts, span),
            },
            ExprKind::Name(name) => self.name(name, span, hint),
            ExprKind::Group(inner) => self.expr(inner, hint),
            ExprKind::Unary(UnaryOp::Not, operand) => TypedExpr::new(Op::Not(Box::new(self.expect(operand, &Type::Bool))), span, Type::Bool),
            ExprKind::Unary(sign, operand) => self.signed(*sign == UnaryOp::Minus, operand, span),
            ExprKind::Binary(BinaryOp::Compare(_), ..) => self.comparison(expr),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => self.connective(*op == BinaryOp::And, left, right),
            ExprKind::Binary(BinaryOp::Else, left, right) => self.fallback(left, right, hint),
            ExprKind::Binary(BinaryOp::Power, base, exponent) => self.power(base, exponent),
            ExprKind::Binary(op, left, right) => self.arithmetic(*op, left, right),
            ExprKind::Range(low, high, step) => self.range(low, high, step.as_deref(), span),
            ExprKind::Field(record, name) | ExprKind::OptionalField(record, name) => self.field(expr, record, name),
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Function(..) => self.fail(
                span,
                Diagnostic::error("a function cannot stand here")
                    .at(span, "this function")
                    .hint("give it as the last argument of `max`, `sum`, `map` or their like, or write a rule"),
            ),
            // Only a call that has an error of its own leaves the name of an argument in place.
            ExprKind::NamedArgument(_, value) => self.expr(value, hint),
            ExprKind::Comprehension(item, clauses) => self.comprehension(item, clauses, span, hint),
            ExprKind::List(items) => self.list(items, span, hint),
            ExprKind::Record(name, fields) => self.record_literal(name, fields, span),
            ExprKind::Block(steps, result) => self.block(steps, span, |checker| checker.expr(result, hint)),
            ExprKind::When(arms) => self.table(arms, span, |checker, result| checker.expr(result, hint)),
            ExprKind::Refuse(message) => TypedExpr::new(Op::Refuse(Box::new(self.expect(message, &Type::Text))), span, Type::Never),
        }
    }

    /// Checks an expression that must be of one type.
    pub(super) fn expect(&mut self, expr: &Expr, wanted: &Type) -> Node {
        // Passing the wanted type into blocks and tables locates an error at the line that causes it.
        let inner = |checker: &mut Self, result: &Expr| TypedExpr {
            node: checker.expect(result, wanted),
            ty: wanted.clone(),
        };
        stacker::maybe_grow(256 << 10, 4 << 20, || match &expr.kind {
            ExprKind::Block(steps, result) => {
                self.block(steps, expr.span, |checker| inner(checker, result))
                    .node
            }
            ExprKind::When(arms) => self.table(arms, expr.span, inner).node,
            _ => {
                let found = self.expr(expr, Some(wanted));
                self.require_fit(expr, &found.ty, wanted);
                found.node
            }
        })
    }

    pub(super) fn require_fit(&mut self, expr: &Expr, found: &Type, wanted: &Type) {
        if !self.program.fits(found, wanted) {
            self.report(self.mismatch(expr, found, wanted));
        }
    }

    pub(super) fn unit(&mut self, word: &ast::Name) -> Option<Unit> {
        match self.program.units.read(&word.text, self.frame.view, &[]) {
            Ok(unit) => {
                self.mention(word.span, || Target::Unit(unit.clone()));
                Some(unit)
            }
            Err(error) => {
                let follows = error
                    .unknown
                    .as_deref()
                    .is_some_and(|name| self.broken.contains(name));
                let is_value = self.frame.locals.contains_key(&word.text)
                    || self
                        .program
                        .global_names
                        .find(&word.text, self.frame.view)
                        .is_some();
                let mut error = error;
                if is_value {
                    error.hint = format!("to multiply by `{}`, write `*` before it", word.text);
                }
                self.count_error(Some(error.at(word.span)).filter(|_| !follows));
                None
            }
        }
    }

    pub(super) fn number(
        &mut self,
        number: f64,
        word: Option<&ast::Name>,
        span: Span,
    ) -> TypedExpr {
        let Some(word) = word else {
            return TypedExpr::new(Op::Number(number), span, Type::NUMBER);
        };
        let Some(unit) = self.unit(word) else {
            return TypedExpr::broken(span);
        };
        self.set_display_unit(span, Some(&unit));
        match unit.to_stored(number) {
            value if value.is_finite() => TypedExpr::new(Op::Number(value), span, unit.ty()),
            _ => self.fail(
                span,
                Diagnostic::error("this quantity is too large")
                    .at(span, "beyond 1e308")
                    .hint("check its exponent and its unit"),
            ),
        }
    }

    /// A value to print, with the unit that is asked for.
    pub(super) fn shown(&mut self, shown: &ast::Shown) -> (TypedExpr, Option<Unit>) {
        let mut value = self.expr(&shown.value, None);
        let unit = shown.unit.as_ref().and_then(|word| {
            let unit = self.unit(word)?;
            let conversion = match (&value.ty, unit.is_level) {
                (Type::Quantity(dimension), true) if *dimension == unit.dimension => {
                    Some(Unary::Db)
                }
                (Type::Level(dimension), false) if *dimension == unit.dimension => {
                    Some(Unary::Linear)
                }
                _ => None,
            };
            if let Some(conversion) = conversion {
                let op = Op::Unary(conversion, Box::new(value.node.clone()));
                value = TypedExpr::new(op, shown.value.span, unit.ty());
            }
            let item = value.ty.scalar();
            if !self.program.fits(item, &unit.ty()) {
                let error = Diagnostic::error(format!(
                    "{} cannot be shown in {}",
                    self.describe(item),
                    word.text
                ))
                .at(word.span, "this unit");
                let hint = self
                    .fix_hint(&shown.value, item, &unit.ty())
                    .filter(|_| literal(&shown.value).is_none());
                self.report(
                    error
                        .hint(hint.unwrap_or_else(|| "choose a unit of the same dimension".into())),
                );
            }
            Some(unit)
        });
        let unit = unit.or_else(|| self.program.unit_at(value.node.span, &value.ty).cloned());
        (value, unit)
    }

    fn text(&mut self, parts: &[TextPart], span: Span) -> TypedExpr {
        let op = match parts {
            [] => Op::Text(self.intern_text("")),
            [TextPart::Literal(text)] => Op::Text(self.intern_text(text)),
            _ => Op::Format(parts.iter().map(|part| self.piece(part)).collect()),
        };
        TypedExpr::new(op, span, Type::Text)
    }

    fn piece(&mut self, part: &TextPart) -> Piece {
        match part {
            TextPart::Literal(text) => Piece::Literal(text.clone()),
            TextPart::Value(shown) => {
                let (value, unit) = self.shown(shown);
                Piece::Value(value.node, value.ty, unit)
            }
        }
    }

    fn list(&mut self, items: &[Expr], span: Span, hint: Option<&Type>) -> TypedExpr {
        let hint = match hint.map(Type::present) {
            Some(Type::List(item)) => Some(&**item),
            other => other,
        };
        let mut ty = Type::Never;
        let mut nodes = Vec::with_capacity(items.len());
        for item in items {
            let found = self.expr(item, hint);
            ty = self.join_or_report(item, &found.ty, &ty);
            nodes.push(found.node);
        }
        TypedExpr::new(
            Op::List(nodes),
            span,
            if ty == Type::Unknown { ty } else { ty.list() },
        )
    }

    /// The type that covers an expression and those before it.
    pub(super) fn join_or_report(&mut self, expr: &Expr, found: &Type, before: &Type) -> Type {
        self.program.join(before, found).unwrap_or_else(|| {
            self.report(self.mismatch(expr, found, before));
            Type::Unknown
        })
    }
}

/// The value and unit of a number that is written out, perhaps with a sign.
pub(super) fn literal(expr: &Expr) -> Option<(f64, Option<&ast::Name>)> {
    match &expr.kind {
        ExprKind::Number(number, unit) => Some((*number, unit.as_ref())),
        ExprKind::Unary(UnaryOp::Plus, inner) => literal(inner),
        ExprKind::Unary(UnaryOp::Minus, inner) => {
            literal(inner).map(|(number, unit)| (-number, unit))
        }
        _ => None,
    }
}
