//! Declares choices and record types, and links each type to its parent.

use crate::check::Role;
use crate::check::checker::{Checker, LocatedItem};
use crate::check::names::View;
use crate::check::program::{
    About, Choice, ChoiceId, ChoiceValue, Named, RecordType, TypeId, ValueId,
};
use crate::check::targets::Target;
use crate::syntax::Diagnostic;
use crate::syntax::ast::{self, ItemKind};

/// The most record types of a program, and the most values of all its choices.
const MAX_MEMBERS: usize = 5000;

/// The most ancestors of a record type.
const MAX_ANCESTORS: usize = 200;

/// A record type's own item, then those that amend it.
pub(crate) type TypeSyntax<'a> = Vec<(LocatedItem<'a>, &'a ast::TypeDecl)>;

impl<'a> Checker<'a> {
    pub(crate) fn declare_types(&mut self) {
        for located in self.items() {
            match &located.item.kind {
                ItemKind::Choice(choice) => self.declare_choice(located, choice),
                ItemKind::Type(record) if located.amends() => {
                    self.amend_record_type(located, record);
                }
                ItemKind::Type(record) => self.declare_record_type(located, record),
                _ => {}
            }
        }
        for ty in (0..self.types.len()).map(TypeId) {
            self.link_parent(ty);
        }
        self.limit_ancestors();
        for ty in (0..self.types.len()).map(TypeId) {
            if !self.program[ty].is_abstract {
                for ancestor in self.program.lineage(ty).collect::<Vec<_>>() {
                    self.program[ancestor].concrete.push(ty);
                }
            }
        }
    }

    /// Gives a type its name, unless that is taken.
    fn name_type(&mut self, located: LocatedItem<'a>, name: &ast::Name, named: Named) -> bool {
        if ["Number", "Bool", "Text", "Spectrum", "List", "Level"].contains(&name.text.as_str()) {
            self.report(
                Diagnostic::error(format!("`{}` is a type of the language", name.text))
                    .at(name.span, "choose another name"),
            );
            return false;
        }
        let scope = &mut self.program.type_names;
        let first = scope.in_layer(&name.text, located.layer()).next();
        match first {
            Some(Named::Record(first)) => {
                self.report_repeat("type", name, self.program[first].about.span);
            }
            Some(Named::Choice(first)) => {
                self.report_repeat("type", name, self.program[first].about.span);
            }
            None => scope.add(&name.text, located.layer(), named),
        }
        first.is_none()
    }

    fn report_too_many(&mut self, what: &str, name: &'a ast::Name) {
        self.broken.insert(&name.text);
        self.report(
            Diagnostic::error(format!(
                "there are more than {MAX_MEMBERS} {what}, which is the limit"
            ))
            .at(name.span, "one too many"),
        );
    }

    fn declare_choice(&mut self, located: LocatedItem<'a>, syntax: &'a ast::ChoiceDecl) {
        let choice = if located.amends() {
            let Some(choice) = self.choice_named(&syntax.name, located.view()) else {
                return;
            };
            choice
        } else {
            let choice = ChoiceId(self.program.choices.len());
            if !self.name_type(located, &syntax.name, Named::Choice(choice)) {
                return;
            }
            let about = located.about(&syntax.name, syntax.cites.as_ref());
            self.program.choices.push(Choice {
                name: syntax.name.text.clone(),
                about,
                values: Vec::new(),
            });
            choice
        };
        for ast::ChoiceValueDecl { doc, name } in &syntax.values {
            if self.program.values.len() == MAX_MEMBERS {
                return self.report_too_many("choice values", name);
            }
            if let Some(first) = self.program.choice_value(choice, &name.text) {
                self.repeat_value(located, name, first);
                continue;
            }
            let value = ValueId(self.program.values.len());
            let about = About {
                span: name.span,
                whole: name.span,
                doc: doc.clone(),
                cites: None,
                doubts: ast::Doubts::default(),
            };
            self.program.values.push(ChoiceValue {
                name: name.text.clone(),
                about,
                choice,
            });
            self.program
                .value_names
                .add(&name.text, located.layer(), value);
            self.program[choice].values.push(value);
        }
    }

    /// An amendment may add a value that the rule book has gained since. Anything else is a mistake.
    fn repeat_value(&mut self, located: LocatedItem<'a>, name: &ast::Name, first: ValueId) {
        let first = self.program[first].about.span;
        if self.program.view_of(first.file).layer >= located.view().layer {
            return self.report_repeat("value", name, first);
        }
        self.program.overlaps.repeated.push(name.span);
        self.report(
            Diagnostic::warning(format!(
                "the rule book has the value `{}` already",
                name.text
            ))
            .at(name.span, "this is taken to be the same value")
            .at(first, "the rule book has this one")
            .hint("remove it, or rename it if it means something else"),
        );
    }

    fn declare_record_type(&mut self, located: LocatedItem<'a>, syntax: &'a ast::TypeDecl) {
        if self.types.len() == MAX_MEMBERS {
            return self.report_too_many("record types", &syntax.name);
        }
        if self.name_type(
            located,
            &syntax.name,
            Named::Record(TypeId(self.types.len())),
        ) {
            self.types.push(vec![(located, syntax)]);
            self.program.types.push(RecordType {
                name: syntax.name.text.clone(),
                about: located.about(&syntax.name, syntax.cites.as_ref()),
                is_abstract: syntax.is_abstract,
                parent: None,
                concrete: Vec::new(),
                fields: Vec::new(),
                steps: Vec::new(),
            });
        }
    }

    fn amend_record_type(&mut self, located: LocatedItem<'a>, syntax: &'a ast::TypeDecl) {
        let Some(ty) = self.record_type_named(&syntax.name, located.view()) else {
            return;
        };
        let (original_item, original) = self.types[ty.0][0];
        let changes_parent = |parent: &ast::Name| {
            original
                .parent
                .as_ref()
                .is_none_or(|old| old.text != parent.text)
        };
        if original_item.file.role == Role::Standard
            || syntax.parent.as_ref().is_some_and(changes_parent)
        {
            return self.report(
                Diagnostic::error("an amendment can neither change a type's parent nor amend the standard library")
                    .at(syntax.name.span, "amended here")
                    .at(original.name.span, "defined here")
                    .hint("add a type of your own instead"),
            );
        }
        self.types[ty.0].push((located, syntax));
    }

    fn link_parent(&mut self, ty: TypeId) {
        let (located, syntax) = self.types[ty.0][0];
        let Some(name) = &syntax.parent else { return };
        let Some(parent) = self.record_type_named(name, located.view()) else {
            return;
        };
        if self.program.descends(parent, ty) {
            return self.report_lineage(ty, "itself");
        }
        self.program[ty].parent = Some(parent);
    }

    /// Breaks a chain of ancestors that is over the limit. Types come in any order, so all must be linked first.
    fn limit_ancestors(&mut self) {
        let is_too_deep = |ty: &TypeId| {
            let ancestors = self.program.lineage(*ty).count() - 1;
            ancestors > 0 && ancestors.is_multiple_of(MAX_ANCESTORS + 1)
        };
        for ty in (0..self.types.len())
            .map(TypeId)
            .filter(is_too_deep)
            .collect::<Vec<_>>()
        {
            self.report_lineage(
                ty,
                &format!("more than {MAX_ANCESTORS} types, which is the limit"),
            );
            self.program[ty].parent = None;
        }
    }

    fn report_lineage(&mut self, ty: TypeId, from: &str) {
        let syntax = self.types[ty.0][0].1;
        let parent = syntax.parent.as_ref().unwrap_or(&syntax.name);
        self.report(
            Diagnostic::error(format!("`{}` descends from {from}", syntax.name.text))
                .at(parent.span, "through this parent")
                .hint("give it another parent, or none"),
        );
    }

    pub(crate) fn record_type_named(&mut self, name: &ast::Name, view: View) -> Option<TypeId> {
        let ty = self.program.record_type(&name.text, view);
        if let Some(ty) = ty {
            self.mention(name.span, || Target::Type(Named::Record(ty)));
        } else {
            let is_record = |name: &&str| self.program.record_type(name, view).is_some();
            let known = || {
                self.program
                    .type_names
                    .all(view)
                    .into_iter()
                    .filter(is_record)
                    .collect()
            };
            self.count_error(self.unknown("type", name, known));
        }
        ty
    }

    pub(crate) fn choice_named(&mut self, name: &ast::Name, view: View) -> Option<ChoiceId> {
        if let Some(Named::Choice(choice)) = self.program.type_names.find(&name.text, view) {
            self.mention(name.span, || Target::Type(Named::Choice(choice)));
            return Some(choice);
        }
        let is_choice = |name: &&str| self.program.record_type(name, view).is_none();
        let known = || {
            self.program
                .type_names
                .all(view)
                .into_iter()
                .filter(is_choice)
                .collect()
        };
        self.count_error(self.unknown("choice", name, known));
        None
    }

    pub(crate) fn value_named(&mut self, choice: ChoiceId, name: &ast::Name) -> Option<ValueId> {
        let value = self.program.choice_value(choice, &name.text);
        if let Some(value) = value {
            self.mention(name.span, || Target::Value(value));
        } else {
            let known = || {
                self.program[choice]
                    .values
                    .iter()
                    .map(|&value| self.program[value].name.as_str())
                    .collect()
            };
            self.count_error(self.unknown(
                &format!("`{}` value", self.program[choice].name),
                name,
                known,
            ));
        }
        value
    }
}
