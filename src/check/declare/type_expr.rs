//! Resolves type expressions to types.

use crate::check::checker::Checker;
use crate::check::names::{Layer, View};
use crate::check::program::{Generic, Named};
use crate::check::targets::Target;
use crate::check::types::{Bound, Type};
use crate::check::units::Unit;
use crate::syntax::ast::{Name, TypeExpr, TypeKind};
use crate::syntax::{Diagnostic, Span};

const BUILT_IN_TYPES: [(&str, Type); 4] = [
    ("Number", Type::NUMBER),
    ("Bool", Type::Bool),
    ("Text", Type::Text),
    ("Spectrum", Type::Spectrum),
];

impl Checker<'_> {
    pub(crate) fn resolve_type(
        &mut self,
        syntax: &TypeExpr,
        view: View,
        generics: &[Generic],
    ) -> Type {
        match &syntax.kind {
            TypeKind::Named(word) => self.named_type(word, syntax.span, view, generics),
            TypeKind::ChoiceValue(choice, value) => {
                let Some(choice) = self.choice_named(choice, view) else {
                    return Type::Unknown;
                };
                self.value_named(choice, value)
                    .map_or(Type::Unknown, |value| Type::Choice(choice, vec![value]))
            }
            TypeKind::Applied(name, inner) => {
                match (name.text.as_str(), self.resolve_type(inner, view, generics)) {
                    ("List", item) => item.list(),
                    ("Level", Type::Quantity(dimension)) => Type::Level(dimension),
                    (_, Type::Unknown) => Type::Unknown,
                    _ => self.bad_type(
                        syntax.span,
                        "only `List<type>` and `Level<unit>` take a type in angle brackets",
                    ),
                }
            }
            TypeKind::Union(members) => {
                let mut union = Type::Never;
                for member in members {
                    let ty = self.resolve_type(member, view, generics);
                    match self.program.join(&union, &ty) {
                        Some(both)
                            if matches!(
                                ty.present(),
                                Type::Record(_) | Type::Choice(..) | Type::Unknown
                            ) =>
                        {
                            union = both;
                        }
                        _ => {
                            return self.bad_type(
                                member.span,
                                "`|` joins record types, or values of one choice",
                            );
                        }
                    }
                }
                union
            }
            TypeKind::Optional(inner) => self.resolve_type(inner, view, generics).optional(),
            TypeKind::Function(params, result) if view.layer == Layer::Standard => {
                let params = params
                    .iter()
                    .map(|param| self.resolve_type(param, view, generics))
                    .collect();
                Type::Function(params, Box::new(self.resolve_type(result, view, generics)))
            }
            TypeKind::Function(..) => self.bad_type(
                syntax.span,
                "only rules of the standard library take a function; pass a list or a choice",
            ),
        }
    }

    /// The unit that a type is written as.
    pub(crate) fn written_unit(&self, syntax: &TypeExpr, view: View) -> Option<Unit> {
        match &syntax.kind {
            TypeKind::Named(word) if BUILT_IN_TYPES.iter().any(|each| each.0 == word) => None,
            TypeKind::Named(word) if self.visible_type(word, view).is_none() => {
                self.program.units.read(word, view, &[]).ok()
            }
            TypeKind::Optional(inner) | TypeKind::Applied(_, inner) => {
                self.written_unit(inner, view)
            }
            _ => None,
        }
    }

    /// The type that a word names, unless a nearer layer has a unit of that name.
    fn visible_type(&self, word: &str, view: View) -> Option<Named> {
        let (types, units) = (&self.program.type_names, &self.program.units.names);
        types
            .find(word, view)
            .filter(|_| types.layer_of(word, view) >= units.layer_of(word, view))
    }

    fn bad_type(&mut self, span: Span, hint: &str) -> Type {
        self.report(
            Diagnostic::error("this cannot be a type here")
                .at(span, "this type")
                .hint(hint),
        );
        Type::Unknown
    }

    fn named_type(&mut self, word: &str, span: Span, view: View, generics: &[Generic]) -> Type {
        if let Some(index) = generics
            .iter()
            .position(|generic| generic.name == word && generic.bound != Bound::Dimension)
        {
            return Type::Generic(index, generics[index].bound);
        }
        if let Some((_, ty)) = BUILT_IN_TYPES.into_iter().find(|plain| plain.0 == word) {
            return ty;
        }
        if let Some(named) = self.visible_type(word, view) {
            self.mention(span, || Target::Type(named));
            return match named {
                Named::Record(ty) => Type::Record(vec![ty]),
                Named::Choice(choice) => Type::Choice(choice, Vec::new()),
            };
        }
        let dimensions = generics
            .iter()
            .enumerate()
            .filter(|(_, generic)| generic.bound == Bound::Dimension);
        let dimensions: Vec<_> = dimensions
            .map(|(index, generic)| (index, generic.name.as_str()))
            .collect();
        match self.program.units.read(word, view, &dimensions) {
            Ok(unit) => {
                let ty = unit.ty();
                self.mention(span, || Target::Unit(unit));
                return ty;
            }
            Err(error) if error.unknown.as_deref() == Some(word) => {
                let known = || {
                    [
                        BUILT_IN_TYPES.map(|plain| plain.0).to_vec(),
                        self.program.type_names.all(view),
                        self.program.units.names.all(view),
                    ]
                    .concat()
                };
                self.count_error(self.unknown(
                    "type or unit",
                    &Name {
                        text: word.to_owned(),
                        span,
                    },
                    known,
                ));
            }
            Err(error) => self.report(error.at(span)),
        }
        Type::Unknown
    }
}
