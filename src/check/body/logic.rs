//! Comparisons, `and`, `or`, and values that may be absent.

use super::TypedExpr;
use crate::check::checker::Checker;
use crate::check::tree::{Node, Op, Step};
use crate::check::types::{Bound, Type};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{BinaryOp, Comparison, Expr, ExprKind, UnaryOp};

impl Checker<'_> {
    /// Checks `a < b`, or a chain `a < b <= c`, whose inner operands are calculated once.
    pub(super) fn comparison(&mut self, expr: &Expr) -> TypedExpr {
        let mut links = Vec::new();
        let mut first = expr;
        while let ExprKind::Binary(BinaryOp::Compare(comparison), left, right) = &first.kind {
            links.push((*comparison, &**right));
            first = left;
        }
        if let [(comparison, second)] = links[..] {
            let (sides, ty) = self.sides(comparison, first, second);
            return TypedExpr {
                node: compare(comparison, sides, &ty),
                ty: Type::Bool,
            };
        }
        let mut steps = Vec::new();
        let mut whole: Option<Node> = None;
        let mut left = (first, self.operand(first));
        while let Some((comparison, operand)) = links.pop() {
            let mut right = self.operand(operand);
            if !links.is_empty() && !matches!(right.node.op, Op::Number(_) | Op::Local(_)) {
                let slot = self.frame.new_slot();
                let value = std::mem::replace(
                    &mut right.node,
                    Node {
                        op: Op::Local(slot),
                        span: operand.span,
                    },
                );
                steps.push(Step::Bind {
                    slot,
                    value,
                    local: None,
                });
            }
            let ty = self.common_type((left.0, &left.1.ty), (operand, &right.ty));
            let link = compare(comparison, [left.1.node, right.node.clone()], &ty);
            whole = Some(match whole {
                Some(before) => Node {
                    op: Op::And(Box::new([before, link])),
                    span: expr.span,
                },
                None => link,
            });
            left = (operand, right);
        }
        match whole {
            Some(whole) if steps.is_empty() => TypedExpr {
                node: whole,
                ty: Type::Bool,
            },
            Some(whole) => TypedExpr::new(Op::Block(steps, Box::new(whole)), expr.span, Type::Bool),
            None => TypedExpr::broken(expr.span),
        }
    }

    /// The two sides of a comparison, and the type that covers both.
    pub(super) fn sides(
        &mut self,
        comparison: Comparison,
        left: &Expr,
        right: &Expr,
    ) -> ([Node; 2], Type) {
        let (first, second) = if !matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            (self.operand(left), self.operand(right))
        } else if matches!(&left.kind, ExprKind::Name(name) if !self.is_value_name(name)) {
            let second = self.expr(right, None);
            (self.expr(left, Some(&second.ty)), second)
        } else {
            let first = self.expr(left, None);
            let second = self.expr(right, Some(&first.ty));
            (first, second)
        };
        let ty = self.common_type((left, &first.ty), (right, &second.ty));
        ([first.node, second.node], ty)
    }

    fn common_type(&mut self, left: (&Expr, &Type), right: (&Expr, &Type)) -> Type {
        self.program.join(left.1, right.1).unwrap_or_else(|| {
            let (first, second) = (self.describe(left.1), self.describe(right.1));
            let error = Diagnostic::error(format!("cannot compare {first} with {second}"))
                .at(left.0.span, first)
                .at(right.0.span, second);
            let hint =
                self.fix_hint_for_either((left.0, left.1.present()), (right.0, right.1.present()));
            self.report(error.optional_hint(hint));
            Type::Unknown
        })
    }

    pub(super) fn connective(&mut self, is_and: bool, left: &Expr, right: &Expr) -> TypedExpr {
        let first = self.expect(left, &Type::Bool);
        let second = self.scoped(|checker| {
            checker.assume(left, is_and);
            checker.expect(right, &Type::Bool)
        });
        let sides = Box::new([first, second]);
        TypedExpr::new(
            if is_and {
                Op::And(sides)
            } else {
                Op::Or(sides)
            },
            left.span.to(right.span),
            Type::Bool,
        )
    }

    pub(super) fn fallback(&mut self, left: &Expr, right: &Expr, hint: Option<&Type>) -> TypedExpr {
        let first = self.expr(left, hint);
        let second = self.expr(right, Some(&first.ty));
        let ty = self.join_or_report(right, &second.ty, first.ty.present());
        TypedExpr::new(
            Op::Else(Box::new([first.node, second.node])),
            left.span.to(right.span),
            ty,
        )
    }

    /// Learns which values are given, from a condition that is known to hold or to fail.
    pub(super) fn assume(&mut self, condition: &Expr, holds: bool) {
        let given = match &condition.kind {
            ExprKind::Group(inner) => return self.assume(inner, holds),
            ExprKind::Unary(UnaryOp::Not, inner) => return self.assume(inner, !holds),
            ExprKind::Binary(op, left, right)
                if *op == if holds { BinaryOp::And } else { BinaryOp::Or } =>
            {
                self.assume(left, holds);
                return self.assume(right, holds);
            }
            ExprKind::Call(name, arguments) if holds && name.text == "given" => arguments.first(),
            ExprKind::Binary(BinaryOp::Compare(comparison), left, right)
                if matches!(right.kind, ExprKind::None) =>
            {
                (*comparison
                    == if holds {
                        Comparison::NotEqual
                    } else {
                        Comparison::Equal
                    })
                .then_some(&**left)
            }
            _ => None,
        };
        // Where `x?.field` is given, so is `x`.
        let with_owners = std::iter::successors(given, |expr| match &expr.kind {
            ExprKind::OptionalField(record, _) => Some(&**record),
            _ => None,
        });
        for path in with_owners.filter_map(path) {
            self.frame.mark_given(&path);
        }
    }
}

/// The node for a comparison of two values of one type.
fn compare(comparison: Comparison, sides: [Node; 2], ty: &Type) -> Node {
    let span = sides[0].span.to(sides[1].span);
    let sides = Box::new(sides);
    let op = match comparison {
        _ if ty.bound() <= Bound::Ordered => Op::Compare(comparison, sides),
        Comparison::NotEqual => Op::Not(Box::new(Node {
            op: Op::Same(sides),
            span,
        })),
        _ => Op::Same(sides),
    };
    Node { op, span }
}

/// A name with any fields after it, such as `d.loss`.
pub(super) fn path(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Name(name) => Some(name.clone()),
        ExprKind::Field(record, field) | ExprKind::OptionalField(record, field) => {
            Some(format!("{}.{}", path(record)?, field.text))
        }
        _ => None,
    }
}
