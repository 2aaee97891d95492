//! Types, and how they relate.

use super::dimension::{Base, Dimension};
use super::program::{ChoiceId, TypeId, TypedProgram, ValueId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Quantity(Dimension),
    /// Decibels of a dimension; plain dB has none.
    Level(Dimension),
    Bool,
    Text,
    Spectrum,
    /// One of the listed values of a choice, or any of them if none is listed.
    Choice(ChoiceId, Vec<ValueId>),
    /// A record of one of these types, or of one descended from them.
    Record(Vec<TypeId>),
    List(Box<Type>),
    Optional(Box<Type>),
    Function(Vec<Type>, Box<Type>),
    /// A generic parameter of the rule being checked, by its index.
    Generic(usize, Bound),
    /// The type of an expression that never gives a value, such as a refusal.
    Never,
    /// The type of an expression with an error. It fits everywhere, so that the error is reported once.
    Unknown,
}

/// What a generic parameter may stand for, from the narrowest to the widest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    Dimension,
    Additive,
    Ordered,
    Any,
}

impl Type {
    pub const NUMBER: Self = Self::Quantity(Dimension::NONE);
    pub const DECIBELS: Self = Self::Level(Dimension::NONE);

    /// The type of a product or quotient. When only decibels remain, as in dB/km × km, it is plain dB.
    pub fn quantity(dimension: Dimension) -> Self {
        if dimension == Dimension::of(Base::Decibel) {
            Self::DECIBELS
        } else {
            Self::Quantity(dimension)
        }
    }

    pub fn list(self) -> Self {
        Self::List(Box::new(self))
    }

    pub fn optional(self) -> Self {
        match self {
            Self::Optional(_) | Self::Unknown => self,
            _ => Self::Optional(Box::new(self)),
        }
    }

    /// The type of the value when it is given.
    pub fn present(&self) -> &Self {
        match self {
            Self::Optional(inner) => inner,
            _ => self,
        }
    }

    /// The type of a list's items.
    pub fn item(&self) -> &Self {
        match self {
            Self::List(item) => item,
            _ => &Self::Unknown,
        }
    }

    /// The type of the single values inside any lists and optionals.
    pub fn scalar(&self) -> &Self {
        match self {
            Self::List(inner) | Self::Optional(inner) => inner.scalar(),
            _ => self,
        }
    }

    pub fn is_optional(&self) -> bool {
        matches!(self, Self::Optional(_))
    }

    /// The narrowest bound that admits this type.
    pub fn bound(&self) -> Bound {
        match self {
            Self::Quantity(_) | Self::Never | Self::Unknown => Bound::Dimension,
            Self::Level(dimension) if dimension.is_none() => Bound::Additive,
            Self::Level(_) => Bound::Ordered,
            Self::Generic(_, bound) => *bound,
            _ => Bound::Any,
        }
    }

    /// The type of the difference of two values of this one.
    pub fn difference(&self) -> Self {
        match self {
            Self::Level(_) => Self::DECIBELS,
            _ => self.clone(),
        }
    }

    /// How many lists lie inside one another.
    pub fn depth(&self) -> usize {
        match self.present() {
            Self::List(item) => 1 + item.depth(),
            _ => 0,
        }
    }
}

impl TypedProgram {
    /// A record type, then its parent, and so on.
    pub fn lineage(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(ty), |&ty| self[ty].parent)
    }

    pub fn descends(&self, ty: TypeId, ancestor: TypeId) -> bool {
        self.lineage(ty).any(|each| each == ancestor)
    }

    /// The sorted ids of the concrete record types, or of the choice values, that a type admits.
    pub fn members(&self, ty: &Type) -> Vec<usize> {
        let mut members: Vec<_> = match ty {
            Type::Record(types) => types
                .iter()
                .flat_map(|&ty| &self[ty].concrete)
                .map(|ty| ty.0)
                .collect(),
            Type::Choice(choice, values) if values.is_empty() => {
                self[*choice].values.iter().map(|value| value.0).collect()
            }
            Type::Choice(_, values) => values.iter().map(|value| value.0).collect(),
            _ => Vec::new(),
        };
        members.sort_unstable();
        members.dedup();
        members
    }

    /// The names of the fields of some record types, sorted and each once.
    pub fn field_names_of(&self, types: &[TypeId]) -> Vec<&str> {
        let mut names: Vec<_> = types
            .iter()
            .flat_map(|&ty| self[ty].field_names())
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The type of just one member of a record or choice type.
    pub fn member_type(ty: &Type, member: usize) -> Type {
        match ty {
            Type::Choice(choice, _) => Type::Choice(*choice, vec![ValueId(member)]),
            _ => Type::Record(vec![TypeId(member)]),
        }
    }

    /// Whether each of the types is, or descends from, one of the others.
    pub fn all_descend(&self, types: &[TypeId], others: &[TypeId]) -> bool {
        types
            .iter()
            .all(|&ty| self.lineage(ty).any(|each| others.contains(&each)))
    }

    /// Whether every value of one type is a value of another.
    pub fn fits(&self, found: &Type, wanted: &Type) -> bool {
        match (found, wanted) {
            (Type::Unknown | Type::Never, _) | (_, Type::Unknown) => true,
            (Type::Optional(found), Type::Optional(wanted))
            | (Type::List(found), Type::List(wanted)) => self.fits(found, wanted),
            (_, Type::Optional(wanted)) => self.fits(found, wanted),
            (Type::Record(types), Type::Record(others)) => types.iter().all(|&ty| {
                let concrete = &self[ty].concrete;
                self.all_descend(&[ty], others)
                    || (!concrete.is_empty() && self.all_descend(concrete, others))
            }),
            (Type::Choice(choice, _), Type::Choice(other, values)) => {
                choice == other
                    && (values.is_empty()
                        || self
                            .members(found)
                            .iter()
                            .all(|&value| values.contains(&ValueId(value))))
            }
            _ => found == wanted,
        }
    }

    /// The narrowest type that two types both fit.
    pub fn join(&self, first: &Type, second: &Type) -> Option<Type> {
        match (first, second) {
            (Type::Unknown, _) | (_, Type::Unknown) => Some(Type::Unknown),
            _ if self.fits(second, first) => Some(first.clone()),
            _ if self.fits(first, second) => Some(second.clone()),
            (Type::Optional(_), _) | (_, Type::Optional(_)) => self
                .join(first.present(), second.present())
                .map(Type::optional),
            (Type::List(first), Type::List(second)) => self.join(first, second).map(Type::list),
            (Type::Record(first), Type::Record(second)) => Some(Type::Record(union(first, second))),
            (Type::Choice(choice, first), Type::Choice(other, second)) if choice == other => {
                Some(Type::Choice(*choice, union(first, second)))
            }
            _ => None,
        }
    }
}

fn union<T: Copy + Ord>(first: &[T], second: &[T]) -> Vec<T> {
    let mut all = [first, second].concat();
    all.sort_unstable();
    all.dedup();
    all
}
