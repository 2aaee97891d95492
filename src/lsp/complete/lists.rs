//! The candidates for completion, by kind: fields, values, units, types and rules.

use lsp_types::CompletionItemKind as Kind;

use super::scan::{last_word, loop_variables};
use super::{Completer, Completion, named_type};
use crate::check::names::snake_case;
use crate::check::program::{Field, GlobalKind, Named, RecordType, TypeId};
use crate::check::types::Type;
use crate::syntax::RESERVED;

pub(super) fn completion(name: &str, kind: Kind, detail: String, doc: &str) -> Completion {
    Completion {
        name: name.to_owned(),
        kind,
        detail,
        doc: doc.to_owned(),
    }
}

impl Completer<'_> {
    /// The record types that the document can name.
    pub(super) fn declared_types(&self) -> impl Iterator<Item = &RecordType> {
        let ids = (0..self.typed.types.len()).map(TypeId);
        ids.filter(|&ty| self.sees(ty)).map(|ty| &self.typed[ty])
    }

    fn sees(&self, ty: TypeId) -> bool {
        self.typed.record_type(&self.typed[ty].name, self.view) == Some(ty)
    }

    pub(super) fn field(&self, field: &Field) -> Completion {
        let required = if field.is_required() {
            ", required"
        } else {
            ""
        };
        completion(
            &field.name,
            Kind::FIELD,
            format!("{}{required}", self.typed.type_name(&field.ty, &[])),
            &field.about.doc,
        )
    }

    pub(super) fn members(&self, owner: &str) -> Vec<Completion> {
        match self.typed.type_names.find(owner, self.view) {
            Some(choice @ Named::Choice(_)) => {
                self.values_of(&named_type(choice)).unwrap_or_default()
            }
            _ => self
                .type_of(owner)
                .map(|ty| {
                    self.fields_of(&ty)
                        .iter()
                        .map(|field| self.field(field))
                        .collect()
                })
                .unwrap_or_default(),
        }
    }

    /// The values of a type that has few enough to list.
    pub(super) fn values_of(&self, ty: &Type) -> Option<Vec<Completion>> {
        match ty.present() {
            Type::Bool => Some(
                ["true", "false"]
                    .map(|word| completion(word, Kind::KEYWORD, String::new(), ""))
                    .into(),
            ),
            Type::Choice(choice, _) => {
                let values = self.typed[*choice]
                    .values
                    .iter()
                    .map(|&value| &self.typed[value]);
                Some(
                    values
                        .map(|value| {
                            completion(
                                &value.name,
                                Kind::ENUM_MEMBER,
                                self.typed[*choice].name.clone(),
                                &value.about.doc,
                            )
                        })
                        .collect(),
                )
            }
            record @ Type::Record(_) => {
                Some(self.globals(|_, found| self.typed.fits(found, record)))
                    .filter(|completions| !completions.is_empty())
            }
            Type::List(item) => self.values_of(item),
            _ => None,
        }
    }

    pub(super) fn globals(&self, wanted: impl Fn(GlobalKind, &Type) -> bool) -> Vec<Completion> {
        let names = &self.typed.global_names;
        let globals = names
            .all(self.view)
            .into_iter()
            .filter_map(|name| names.find(name, self.view))
            .map(|global| &self.typed[global]);
        let globals = globals.filter(|global| wanted(global.kind, &global.ty));
        globals
            .map(|global| {
                completion(
                    &global.name,
                    Kind::CONSTANT,
                    self.typed.type_name(&global.ty, &[]),
                    &global.about.doc,
                )
            })
            .collect()
    }

    pub(super) fn units(&self) -> Vec<Completion> {
        let units = &self.typed.units;
        let declared = units.declared.iter().map(|declared| {
            completion(
                &declared.unit.name,
                Kind::UNIT,
                self.typed.describe(&declared.unit.ty(), &[]),
                &declared.doc,
            )
        });
        // Compound units such as `bit/s` are declared nowhere, but fields are written in them.
        let mut written: Vec<_> = self
            .typed
            .types
            .iter()
            .flat_map(|ty| &ty.fields)
            .filter_map(|field| field.unit.as_ref())
            .map(|unit| unit.name.as_str())
            .collect();
        written.retain(|name| units.names.find(name, self.view).is_none());
        written.sort_unstable();
        written.dedup();
        declared
            .chain(
                written
                    .into_iter()
                    .map(|name| completion(name, Kind::UNIT, String::new(), "")),
            )
            .collect()
    }

    /// The kinds of the family that a declaration's first word names, or else every type.
    pub(super) fn types(&self, first_word: Option<&str>) -> Vec<Completion> {
        let record =
            |ty: &RecordType| completion(&ty.name, Kind::STRUCT, String::new(), &ty.about.doc);
        if let Some(family) = self
            .typed
            .types
            .iter()
            .find(|ty| first_word == Some(&snake_case(&ty.name)))
        {
            return family
                .concrete
                .iter()
                .filter(|&&ty| self.sees(ty))
                .map(|&ty| record(&self.typed[ty]))
                .collect();
        }
        let choices = self
            .typed
            .choices
            .iter()
            .filter(|choice| {
                self.typed
                    .type_names
                    .find(&choice.name, self.view)
                    .is_some()
            })
            .map(|choice| completion(&choice.name, Kind::ENUM, String::new(), &choice.about.doc));
        let plain = ["Number", "Bool", "Text", "Spectrum", "List"]
            .map(|name| completion(name, Kind::STRUCT, String::new(), ""));
        self.declared_types()
            .map(record)
            .chain(choices)
            .chain(plain)
            .chain(self.units())
            .collect()
    }

    pub(super) fn anything(&self) -> Vec<Completion> {
        let typed = self.typed;
        let item = self
            .before
            .rmatch_indices('\n')
            .find(|(at, _)| self.before[at + 1..].starts_with(char::is_alphabetic))
            .map_or(0, |found| found.0);
        let text = &self.before[item..];
        let mut locals: Vec<_> = text
            .match_indices([':', '='])
            .filter(|(at, _)| !text[*at..].starts_with("=="))
            .map(|(at, _)| last_word(text[..at].trim_end()))
            .chain(loop_variables(text).map(|(name, _)| name))
            .collect();
        locals.retain(|name| name.starts_with(char::is_alphabetic) && !RESERVED.contains(name));
        locals.sort_unstable();
        locals.dedup();
        let rules = typed
            .rule_names
            .all(self.view)
            .into_iter()
            .filter_map(|name| typed.rule_names.find(name, self.view))
            .map(|rule| &typed[typed[rule].arms[0]]);
        let rules = rules.map(|arm| {
            completion(
                &arm.name,
                Kind::FUNCTION,
                typed.signature(arm, None),
                &arm.about.doc,
            )
        });
        let records = self
            .declared_types()
            .filter(|ty| !ty.is_abstract)
            .map(|ty| completion(&ty.name, Kind::STRUCT, String::new(), &ty.about.doc));
        let words = RESERVED
            .into_iter()
            .chain(["given", "every", "rows", "without_notes", "for", "column"])
            .map(|word| completion(word, Kind::KEYWORD, String::new(), ""));
        let locals = locals
            .into_iter()
            .map(|name| completion(name, Kind::VARIABLE, String::new(), ""));
        locals
            .chain(self.globals(|_, _| true))
            .chain(rules)
            .chain(records)
            .chain(words)
            .collect()
    }
}
