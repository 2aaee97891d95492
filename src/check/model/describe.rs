//! Types and signatures, written out for people.

use super::dimension::{Base, Dimension, Exponent};
use super::program::{Arm, Generic, TypedProgram};
use super::tree::Op;
use super::types::Type;
use super::units::Unit;
use crate::syntax::Span;

impl TypedProgram {
    /// A type as a file would write it, inside a rule with these generic parameters.
    pub fn type_name(&self, ty: &Type, generics: &[Generic]) -> String {
        let name = |ty| self.type_name(ty, generics);
        match ty {
            Type::Quantity(dimension) if dimension.is_none() => "Number".into(),
            Type::Quantity(dimension) => self.compound_unit(ty).map_or_else(
                || self.dimension_name("", dimension, generics),
                |unit| unit.name.clone(),
            ),
            Type::Level(dimension)
                if dimension
                    .factors()
                    .iter()
                    .any(|factor| matches!(factor.0, Base::Generic(_))) =>
            {
                format!("Level<{}>", self.dimension_name("", dimension, generics))
            }
            Type::Level(dimension) => self.level_unit(dimension).name,
            Type::Bool => "Bool".into(),
            Type::Text => "Text".into(),
            Type::Spectrum => "Spectrum".into(),
            Type::Choice(choice, values)
                if values.is_empty() || (values.len() > 1 && *values == self[*choice].values) =>
            {
                self[*choice].name.clone()
            }
            Type::Choice(choice, values) => {
                let values = values
                    .iter()
                    .map(|&value| format!("{}.{}", self[*choice].name, self[value].name));
                values.collect::<Vec<_>>().join(" | ")
            }
            Type::Record(types) => types
                .iter()
                .map(|&ty| self[ty].name.as_str())
                .collect::<Vec<_>>()
                .join(" | "),
            Type::List(item) => format!("List<{}>", name(item)),
            Type::Optional(inner) => format!("{}?", name(inner)),
            Type::Function(params, result) => {
                format!(
                    "({}) -> {}",
                    params.iter().map(name).collect::<Vec<_>>().join(", "),
                    name(result)
                )
            }
            Type::Generic(index, _) => generic_name(*index, generics).into(),
            Type::Never | Type::Unknown => "…".into(),
        }
    }

    /// A type in words, for a message.
    pub fn describe(&self, ty: &Type, generics: &[Generic]) -> String {
        let name = self.type_name(ty, generics);
        match ty {
            Type::Quantity(dimension) if dimension.is_none() => "a plain number".into(),
            Type::Quantity(_) => format!("a quantity in {name}"),
            Type::Level(dimension) if dimension.is_none() => "a ratio in dB".into(),
            Type::Level(_) => format!("a level in {name}"),
            Type::Bool => "true or false".into(),
            Type::Text => "text".into(),
            Type::Spectrum => "a spectrum".into(),
            Type::Choice(_, values) if values.is_empty() => format!("a value of `{name}`"),
            Type::Choice(..) => format!("`{name}`"),
            Type::Record(_) => format!("a record of type `{name}`"),
            Type::List(item) if **item == Type::Never => "an empty list".into(),
            Type::List(item) => format!("a list of `{}`", self.type_name(item, generics)),
            Type::Optional(inner) if **inner == Type::Never => "`none`".into(),
            Type::Optional(inner) => {
                format!("{} that may be absent", self.describe(inner, generics))
            }
            Type::Function(..) => "a function such as `x => …`".into(),
            Type::Generic(..) | Type::Never | Type::Unknown => format!("a value of type `{name}`"),
        }
    }

    /// The first line of an arm, optionally with other parameter types.
    pub fn signature(&self, arm: &Arm, types: Option<&[Type]>) -> String {
        let params = arm.params.iter().enumerate().map(|(index, param)| {
            match types.map(|types| &types[index]) {
                Some(ty) if *ty != param.ty => {
                    format!("{}: {}", param.name, self.type_name(ty, &arm.generics))
                }
                _ => format!("{}: {}", param.name, param.written),
            }
        });
        format!(
            "{} {}({}) -> {}",
            if types.is_none() && matches!(arm.body.node.op, Op::Lookup(_)) {
                "table"
            } else {
                "rule"
            },
            arm.name,
            params.collect::<Vec<_>>().join(", "),
            arm.returns_written
        )
    }

    /// The unit in which to print a value: a multiple of the preferred unit, or else one that suits its type.
    pub fn display_unit(&self, ty: &Type, value: f64, preferred: Option<&Unit>) -> Option<Unit> {
        match preferred.filter(|unit| unit.to_written(value).is_finite()) {
            Some(unit) => self
                .units
                .best_multiple(unit, value)
                .or_else(|| Some(unit.clone())),
            None => self.unit_for(ty, value),
        }
    }

    /// The unit that a checked expression or a declared name prints in, if it says more than its type does.
    pub fn unit_at(&self, span: Span, ty: &Type) -> Option<&Unit> {
        self.display_units
            .get(&span)
            .filter(|unit| unit.ty() == *ty.scalar())
    }

    /// The declared unit, such as `m/s` or `dB/km`, that names a product of several dimensions.
    fn compound_unit<'a>(&'a self, ty: &'a Type) -> Option<&'a Unit> {
        let is_product = matches!(ty, Type::Quantity(dimension) if dimension.factors().len() > 1);
        is_product.then(|| self.units.of_type(ty).find(|unit| unit.name.contains('/')))?
    }

    /// The unit in which a value of a type reads best; none for a plain number.
    pub fn unit_for(&self, ty: &Type, value: f64) -> Option<Unit> {
        match ty.present() {
            Type::Quantity(dimension) if dimension.is_none() => None,
            Type::Level(dimension) => Some(self.level_unit(dimension)),
            quantity @ Type::Quantity(dimension) => {
                if let Some(unit) = self.compound_unit(quantity) {
                    return Some(unit.clone());
                }
                let size = |unit: &Unit| unit.power_of_ten().filter(|ten| ten % 3 == 0);
                let base = Unit::base(self.dimension_name("", dimension, &[]), dimension.clone());
                if value == 0.0 || !matches!(dimension.factors(), [(_, Exponent::ONE)]) {
                    return Some(base);
                }
                let reads_well = |unit: &&Unit| {
                    size(unit).is_some() && (1.0..1000.0).contains(&unit.to_written(value).abs())
                };
                Some(
                    self.units
                        .of_type(quantity)
                        .find(reads_well)
                        .cloned()
                        .unwrap_or(base),
                )
            }
            _ => None,
        }
    }

    /// The decibel unit of a dimension, such as `dBW/Hz`.
    fn level_unit(&self, dimension: &Dimension) -> Unit {
        let heads = self
            .units
            .declared
            .iter()
            .filter(|declared| declared.names_levels)
            .map(|declared| &declared.unit);
        let head = heads.filter(|unit| unit.power_of_ten() == Some(0)).find(|unit| {
            matches!(unit.dimension.factors(), [factor] if dimension.factors().contains(factor))
        });
        let name = match head {
            Some(head) => self.dimension_name(&head.name, &dimension.over(&head.dimension), &[]),
            None => self.dimension_name("dB", dimension, &[]),
        };
        let mut unit = Unit::base(name, dimension.clone());
        unit.is_level = true;
        unit
    }

    fn dimension_name(&self, head: &str, dimension: &Dimension, generics: &[Generic]) -> String {
        let mut word = head.to_owned();
        let (above, below): (Vec<_>, Vec<_>) = dimension
            .factors()
            .iter()
            .partition(|factor| factor.1.value() > 0.0);
        for &(base, exponent) in above.into_iter().chain(below) {
            word += match (exponent.value() > 0.0, word.is_empty()) {
                (true, true) => "",
                (true, false) => "-",
                (false, true) => "1/",
                (false, false) => "/",
            };
            word += match base {
                Base::Unit(index) => &self.units.bases[index],
                Base::Decibel => "decibel",
                Base::Generic(index) => generic_name(index, generics),
            };
            if exponent != Exponent::ONE && exponent != Exponent::MINUS_ONE {
                word = format!("{word}^{}", (exponent.value().abs() * 1e4).round() / 1e4);
            }
        }
        word
    }
}

fn generic_name(index: usize, generics: &[Generic]) -> &str {
    generics.get(index).map_or("…", |generic| &generic.name)
}
