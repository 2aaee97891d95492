//! Where `private` may stand, and the error for a use of a private name from outside.

use rustc_hash::FxHashMap;

use crate::check::Role;
use crate::check::checker::{Checker, LocatedItem};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Item, ItemKind, Name};

/// The kinds of name. Two items of different kinds may have the same name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NameKind {
    Unit,
    Value,
    Type,
    /// A rule or a table with this number of parameters.
    Rule(usize),
    Analysis,
}

fn defined_name(item: &Item) -> Option<(NameKind, &Name)> {
    Some(match &item.kind {
        ItemKind::Unit(unit) => (NameKind::Unit, &unit.name),
        ItemKind::Setting(value) | ItemKind::Constant(value) => (NameKind::Value, &value.name),
        ItemKind::Declaration(record) => (NameKind::Value, &record.name),
        ItemKind::Choice(choice) => (NameKind::Type, &choice.name),
        ItemKind::Type(record) => (NameKind::Type, &record.name),
        ItemKind::Analysis(analysis) => (NameKind::Analysis, &analysis.name),
        _ => item
            .rule()
            .map(|rule| (NameKind::Rule(rule.params.len()), &rule.name))?,
    })
}

impl<'a> Checker<'a> {
    pub(crate) fn check_private_words(&mut self) {
        let mut private = FxHashMap::default();
        for located in self.items() {
            let Some(word) = located.item.private else {
                continue;
            };
            match defined_name(located.item).filter(|_| !located.amends()) {
                Some((kind, name)) => {
                    private.insert((located.file.folder, kind, &name.text), name.span);
                    self.private_items.insert(&name.text, located);
                }
                None => self.report(
                    Diagnostic::error("only an item that defines a new name can be private")
                        .at(word, "remove this word"),
                ),
            }
        }
        // The private item would hide the other one from its own neighbours.
        let is_public =
            |located: &LocatedItem<'a>| located.item.private.is_none() && !located.amends();
        for located in self.items().filter(is_public) {
            if let Some((kind, name)) = defined_name(located.item)
                && let Some(&other) = private.get(&(located.file.folder, kind, &name.text))
                && !matches!(located.item.kind, ItemKind::Declaration(_))
            {
                self.report(
                    Diagnostic::error(format!("`{}` is both private and not", name.text))
                        .at(name.span, "not private here")
                        .at(other, "private here")
                        .hint("write `private` before all arms of a rule or before none; give other items different names"),
                );
            }
        }
    }

    /// The error for a name that is not visible because it is private.
    pub(crate) fn private_name(&self, name: &Name) -> Option<Diagnostic> {
        let located = self.private_items.get(name.text.as_str())?;
        let user = self.files.iter().find(|file| file.id == name.span.file);
        if user.is_some_and(|user| user.folder == located.file.folder) {
            return None;
        }
        let owner = match &located.file.role {
            Role::Standard => "the standard library".to_owned(),
            Role::Book => "its folder of the rule book".to_owned(),
            Role::Amendment(amendment) => format!("the amendment `{amendment}`"),
            Role::Scenario | Role::Flag => "its file".to_owned(),
        };
        Some(
            Diagnostic::error(format!("`{}` is private to {owner}", name.text))
                .at(name.span, "used here")
                .at(defined_name(located.item)?.1.span, "defined here")
                .hint("define your own, or remove `private` if that file is yours"),
        )
    }
}
