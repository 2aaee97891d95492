//! Type inference for one call: unifies the generic parameters of a rule with the arguments.

use crate::check::dimension::{Base, Dimension};
use crate::check::program::TypedProgram;
use crate::check::types::{Bound, Type};

/// The type found for each generic parameter so far. A dimension is kept as a quantity.
pub(super) struct GenericBindings(Vec<Option<Type>>);

impl GenericBindings {
    pub(super) fn new(count: usize) -> Self {
        Self(vec![None; count])
    }

    /// Whether an argument fits a parameter, learning from it what the generic parameters are.
    pub(super) fn unify(&mut self, program: &TypedProgram, param: &Type, found: &Type) -> bool {
        match (param, found) {
            (_, Type::Never | Type::Unknown) => true,
            (Type::Generic(index, bound), _) => {
                let known = self.0[*index].as_ref().unwrap_or(&Type::Never);
                let Some(both) = program
                    .join(known, found)
                    .filter(|_| found.bound() <= *bound)
                else {
                    return false;
                };
                self.0[*index] = Some(both);
                true
            }
            (Type::Quantity(pattern), Type::Quantity(found))
            | (Type::Level(pattern), Type::Level(found)) => self.solve(pattern, found),
            (Type::List(param), Type::List(found)) => self.unify(program, param, found),
            (Type::Optional(param), _) => self.unify(program, param, found.present()),
            _ => program.fits(found, param),
        }
    }

    fn solve(&mut self, pattern: &Dimension, found: &Dimension) -> bool {
        let is_open = |base: Base| matches!(base, Base::Generic(index) if self.0[index].is_none());
        let open = pattern
            .factors()
            .iter()
            .copied()
            .find(|factor| is_open(factor.0));
        let Some((Base::Generic(index), exponent)) = open else {
            return self.dimension(pattern).as_ref() == Some(found);
        };
        self.0[index] = Some(Type::NUMBER);
        self.0[index] = self
            .dimension(pattern)
            .and_then(|rest| found.over(&rest).root(exponent))
            .map(Type::Quantity);
        self.dimension(pattern).as_ref() == Some(found)
    }

    fn dimension(&self, pattern: &Dimension) -> Option<Dimension> {
        pattern
            .factors()
            .iter()
            .try_fold(Dimension::NONE, |product, &(base, exponent)| {
                let factor = match base {
                    Base::Unit(_) | Base::Decibel => Dimension::of(base),
                    Base::Generic(index) => match &self.0[index] {
                        Some(Type::Quantity(dimension)) => dimension.clone(),
                        _ => return None,
                    },
                };
                Some(product.times(&factor.power(exponent)?))
            })
    }

    /// Substitutes the known types for the generic parameters. It is `None` if a dimension is still unknown.
    pub(super) fn apply(&self, ty: &Type) -> Option<Type> {
        Some(match ty {
            // Only an empty list leaves a type open, and the sum of none is the number zero.
            Type::Generic(index, bound) => {
                self.0[*index].clone().unwrap_or(if *bound == Bound::Any {
                    Type::Never
                } else {
                    Type::NUMBER
                })
            }
            Type::Quantity(pattern) => Type::quantity(self.dimension(pattern)?),
            Type::Level(pattern) => Type::Level(self.dimension(pattern)?),
            Type::List(item) => self.apply(item)?.list(),
            Type::Optional(inner) => self.apply(inner)?.optional(),
            other => other.clone(),
        })
    }

    /// Whether a type names a generic parameter that no argument has determined yet.
    pub(super) fn is_open(&self, ty: &Type) -> bool {
        match ty {
            Type::Generic(index, _) => self.0[*index].is_none(),
            Type::List(inner) | Type::Optional(inner) => self.is_open(inner),
            _ => self.apply(ty).is_none(),
        }
    }
}
