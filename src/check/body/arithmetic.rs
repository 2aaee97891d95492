//! Arithmetic on quantities and decibels, and ranges.

use super::TypedExpr;
use super::expr::literal;
use crate::check::checker::Checker;
use crate::check::dimension::{Base, Dimension, Exponent};
use crate::check::natives::{Binary, Unary};
use crate::check::tree::{Node, Op};
use crate::check::types::{Bound, Type};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::syntax::{Diagnostic, Span};

impl Checker<'_> {
    /// An operand that must be a quantity or a level.
    pub(super) fn operand(&mut self, expr: &Expr) -> TypedExpr {
        let found = self.expr(expr, None);
        if found.ty.bound() <= Bound::Ordered {
            return found;
        }
        let error = Diagnostic::error(format!(
            "expected a number or a quantity, but found {}",
            self.describe(&found.ty)
        ))
        .at(expr.span, format!("this is {}", self.describe(&found.ty)));
        let hint = match &found.ty {
            Type::Optional(inner) => self.fix_hint(expr, &found.ty, inner),
            Type::List(_) => {
                Some("use `map`, `sum` or `max` to work on the items of a list".into())
            }
            Type::Text => Some("to put a value into text, write it in braces: \"at {f}\"".into()),
            Type::Spectrum => Some("use `scale`, `shift` or `combine` on a spectrum".into()),
            Type::Bool => Some("use it in a table: `when condition => 1`".into()),
            _ => None,
        };
        self.fail(expr.span, error.optional_hint(hint))
    }

    pub(super) fn signed(&mut self, is_negative: bool, operand: &Expr, span: Span) -> TypedExpr {
        if let ExprKind::Number(number, unit) = &operand.kind {
            return self.number(
                if is_negative { -number } else { *number },
                unit.as_ref(),
                span,
            );
        }
        let value = self.operand(operand);
        if !is_negative {
            return value;
        }
        if value.ty.bound() > Bound::Additive {
            let error =
                Diagnostic::error(format!("{} cannot be negated", self.describe(&value.ty)))
                    .at(span, "its negative would depend on the unit")
                    .hint("subtract it from another level, as in `0 dBW - P`");
            return self.fail(span, error);
        }
        TypedExpr::new(
            Op::Unary(Unary::Negate, Box::new(value.node)),
            span,
            value.ty,
        )
    }

    pub(super) fn arithmetic(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> TypedExpr {
        let span = left.span.to(right.span);
        let op = match op {
            BinaryOp::Add => Binary::Add,
            BinaryOp::Subtract => Binary::Subtract,
            BinaryOp::Multiply => Binary::Multiply,
            _ => Binary::Divide,
        };
        if let (Binary::Divide, Some((above, None)), ExprKind::Number(below, Some(unit))) =
            (op, literal(left), &right.kind)
        {
            let unit = &unit.text;
            let error =
                Diagnostic::error(format!("`{above}/{below} {unit}` can be read in two ways"))
                    .at(span, "is the unit above or below the line?")
                    .hint(format!(
                        "write `{above} {unit} / {below}` or `{above} / ({below} {unit})`"
                    ));
            return self.fail(span, error);
        }
        if let Some(error) = self.spaced_unit(op, left, right) {
            return self.fail(span, error);
        }
        let (first, second) = (self.operand(left), self.operand(right));
        let ty = result_type(op, &first.ty, &second.ty)
            .or_else(|| self.decibels_over(op, &first.ty, &second.ty));
        let Some(ty) = ty else {
            return self.fail(
                span,
                self.arithmetic_error(op, (left, &first.ty), (right, &second.ty)),
            );
        };
        TypedExpr::new(
            Op::Binary(op, Box::new([first.node, second.node])),
            span,
            ty,
        )
    }

    /// The type of `5 dB / 10 km` or `3 dB / 0.5 dB/km`. Such a division needs a declared unit, because `C_N / B` is usually a mistake for `C_N - db(B)`.
    fn decibels_over(&self, op: Binary, left: &Type, right: &Type) -> Option<Type> {
        let (Binary::Divide, true, Type::Quantity(divisor)) = (op, *left == Type::DECIBELS, right)
        else {
            return None;
        };
        let ty = Type::Quantity(Dimension::of(Base::Decibel).over(divisor));
        let is_slope = |ty| {
            self.program
                .units
                .of_type(ty)
                .any(|unit| unit.name.starts_with("dB/"))
        };
        (is_slope(&ty) || is_slope(right)).then(|| ty.clone())
    }

    /// The error for `60 Mbit / s`, where the second half of a unit reads as a name.
    fn spaced_unit(&self, op: Binary, left: &Expr, right: &Expr) -> Option<Diagnostic> {
        let unit = literal(left)?.1?;
        let error = Diagnostic::error("a unit is written as one word")
            .at(unit.span.to(right.span), "this unit");
        // In `-14 dBW/4 kHz`, the space splits the reference bandwidth from the level.
        if let (Binary::Divide, ExprKind::Number(_, Some(_))) = (op, &right.kind)
            && ["dBW", "dBm"]
                .iter()
                .any(|level| unit.text.starts_with(level))
        {
            let bandwidth = self.quote(right).replace(' ', "");
            return Some(error.hint(format!("write `{}/{bandwidth}`", self.quote(left))));
        }
        let ExprKind::Name(rest) = &right.kind else {
            return None;
        };
        if op == Binary::Add || self.is_value_name(rest) {
            return None;
        }
        self.program.units.names.find(rest, self.frame.view)?;
        let sign = if op == Binary::Divide { '/' } else { '-' };
        Some(error.hint(format!("write `{}{sign}{rest}`", self.quote(left))))
    }

    fn arithmetic_error(
        &self,
        op: Binary,
        left: (&Expr, &Type),
        right: (&Expr, &Type),
    ) -> Diagnostic {
        let (first, second) = (self.describe(left.1), self.describe(right.1));
        let message = match op {
            Binary::Add => format!("cannot add {first} and {second}"),
            Binary::Subtract => format!("cannot subtract {second} from {first}"),
            Binary::Multiply => format!("cannot multiply {first} by {second}"),
            _ => format!("cannot divide {first} by {second}"),
        };
        let is_sum = matches!(op, Binary::Add | Binary::Subtract);
        let hint = match (left.1, right.1) {
            (Type::Level(_), Type::Level(_)) if is_sum => Some("to add two powers, use `power_sum(a, b)`".into()),
            _ if is_sum => self.fix_hint_for_either(left, right),
            (Type::Level(_), Type::Level(_)) => Some("decibels add where powers multiply; or take one out of decibels with `linear`".into()),
            _ => Some("only plain dB can be scaled, and only by a plain number; divide a quantity by its unit, as in `f / 1 MHz`".into()),
        };
        let error = Diagnostic::error(message)
            .at(left.0.span, first)
            .at(right.0.span, second);
        error.optional_hint(hint)
    }

    pub(super) fn power(&mut self, base: &Expr, exponent: &Expr) -> TypedExpr {
        let span = base.span.to(exponent.span);
        let value = self.operand(base);
        let power = self.expect(exponent, &Type::NUMBER);
        let ty = match &value.ty {
            Type::Quantity(dimension) if !dimension.is_none() => {
                let raised = written_fraction(exponent)
                    .and_then(Exponent::new)
                    .and_then(|exponent| dimension.power(exponent));
                let Some(raised) = raised else {
                    let error = Diagnostic::error(format!(
                        "the exponent of {} must be a written number or a simple fraction",
                        self.describe(&value.ty)
                    ))
                    .at(exponent.span, "the unit of the result depends on this")
                    .hint("divide the quantity by its unit first, as in `(f / 1 MHz)^n`");
                    return self.fail(span, error);
                };
                Type::Quantity(raised)
            }
            Type::Level(_) | Type::Generic(..) => {
                let error = Diagnostic::error(format!(
                    "{} cannot be raised to a power",
                    self.describe(&value.ty)
                ))
                .at(base.span, self.describe(&value.ty))
                .hint("take it out of decibels with `linear`, or divide it by `1 dB`");
                return self.fail(span, error);
            }
            other => other.clone(),
        };
        TypedExpr::new(
            Op::Binary(Binary::Power, Box::new([value.node, power])),
            span,
            ty,
        )
    }

    pub(super) fn range(
        &mut self,
        low: &Expr,
        high: &Expr,
        step: Option<&Expr>,
        span: Span,
    ) -> TypedExpr {
        let (first, last) = (self.operand(low), self.operand(high));
        let Some(ty) = self.program.join(&first.ty, &last.ty) else {
            let error =
                Diagnostic::error("the two ends of a range must have the same kind of unit")
                    .at(low.span, self.describe(&first.ty))
                    .at(high.span, self.describe(&last.ty));
            let hint = self.fix_hint_for_either((low, &first.ty), (high, &last.ty));
            return self.fail(span, error.optional_hint(hint));
        };
        let step = match step {
            Some(step) => self.expect(step, &ty.difference()),
            None if self.program.fits(&ty, &Type::NUMBER) => Node {
                op: Op::Number(1.0),
                span,
            },
            None => {
                let unit = literal(high)
                    .and_then(|(_, unit)| unit)
                    .filter(|_| ty == ty.difference());
                let unit = unit.map_or_else(
                    || {
                        self.program
                            .type_name(&ty.difference(), &self.frame.generics)
                    },
                    |unit| unit.text.clone(),
                );
                let error = Diagnostic::error("this range needs a step")
                    .at(span, "no step")
                    .hint(format!("add one, such as `step 1 {unit}`"));
                return self.fail(span, error);
            }
        };
        TypedExpr::new(
            Op::Range(Box::new([first.node, last.node, step])),
            span,
            if ty == Type::Unknown { ty } else { ty.list() },
        )
    }
}

fn result_type(op: Binary, left: &Type, right: &Type) -> Option<Type> {
    use Type::{Level, Never, Quantity, Unknown};
    let is_additive = |ty: &Type| ty.bound() <= Bound::Additive;
    match (op, left, right) {
        (_, Unknown, _) | (_, _, Unknown) => Some(Unknown),
        (_, Never, _) | (_, _, Never) => Some(Never),
        (Binary::Add | Binary::Subtract, ..) if left == right && is_additive(left) => {
            Some(left.clone())
        }
        (Binary::Add, Level(first), Level(second)) if first != second => {
            Some(Level(first.times(second)))
        }
        (Binary::Subtract, Level(first), Level(second)) => Some(Level(first.over(second))),
        (Binary::Multiply, Quantity(first), Quantity(second)) => {
            Some(Type::quantity(first.times(second)))
        }
        (Binary::Divide, Quantity(first), Quantity(second)) => {
            Some(Type::quantity(first.over(second)))
        }
        (Binary::Multiply | Binary::Divide, ..) if is_additive(left) && *right == Type::NUMBER => {
            Some(left.clone())
        }
        (Binary::Multiply, ..) if *left == Type::NUMBER && is_additive(right) => {
            Some(right.clone())
        }
        (Binary::Divide, ..) if left == right && is_additive(left) => Some(Type::NUMBER),
        _ => None,
    }
}

/// The value of an exponent such as `2`, `-0.6` or `(1/3)`.
fn written_fraction(expr: &Expr) -> Option<f64> {
    match &expr.kind {
        ExprKind::Number(number, None) => Some(*number),
        ExprKind::Group(inner) | ExprKind::Unary(UnaryOp::Plus, inner) => written_fraction(inner),
        ExprKind::Unary(UnaryOp::Minus, inner) => written_fraction(inner).map(|number| -number),
        ExprKind::Binary(BinaryOp::Divide, above, below) => {
            Some(written_fraction(above)? / written_fraction(below)?)
        }
        _ => None,
    }
}
