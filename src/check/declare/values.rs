//! The names and types of settings, constants and declared records.

use crate::check::Role;
use crate::check::checker::{Checker, LocatedItem};
use crate::check::names::{Layer, View, snake_case};
use crate::check::program::{Global, GlobalId, GlobalKind, Named, TypeId};
use crate::check::targets::Target;
use crate::check::tree::Body;
use crate::check::types::Type;
use crate::syntax::Diagnostic;
use crate::syntax::ast::{self, ItemKind};

#[derive(Clone, Copy)]
pub(crate) struct GlobalSyntax<'a> {
    pub located: LocatedItem<'a>,
    pub value: ValueSyntax<'a>,
    /// Whether its type is known without looking at its value.
    pub has_type: bool,
    pub progress: CheckState,
}

#[derive(Clone, Copy)]
pub(crate) enum ValueSyntax<'a> {
    Expression(&'a ast::Expr),
    Record(&'a ast::Declaration),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CheckState {
    Waiting,
    Checking,
    Done,
}

impl<'a> Checker<'a> {
    pub(crate) fn declare_values(&mut self) {
        for located in self.items() {
            match &located.item.kind {
                ItemKind::Setting(syntax) => {
                    self.declare_definition(located, syntax, GlobalKind::Setting);
                }
                ItemKind::Constant(syntax) => {
                    self.declare_definition(located, syntax, GlobalKind::Constant);
                }
                ItemKind::Declaration(syntax) if located.is_in_scenario() || self.options.tests => {
                    self.declare_record(located, syntax);
                }
                _ => {}
            }
        }
    }

    fn declare_definition(
        &mut self,
        located: LocatedItem<'a>,
        syntax: &'a ast::ValueDecl,
        kind: GlobalKind,
    ) {
        let ty = syntax
            .ty
            .as_ref()
            .map(|ty| self.resolve_type(ty, located.view(), &[]));
        if let Some(ty) = &syntax.ty {
            self.declare_display_unit(syntax.name.span, ty, located.view());
        }
        let value = ValueSyntax::Expression(&syntax.value);
        let mut global_syntax = GlobalSyntax {
            located,
            value,
            has_type: ty.is_some(),
            progress: CheckState::Waiting,
        };
        let mut global = Global {
            name: syntax.name.text.clone(),
            about: located.about(&syntax.name, syntax.cites.as_ref()),
            kind,
            ty: ty.unwrap_or(Type::Unknown),
            body: Body::broken(syntax.value.span),
            source: self.source(located, syntax.cites.as_ref(), located.amends()),
        };
        if !located.amends() {
            return self.add_global(&syntax.name, located.layer(), global, global_syntax);
        }
        let Some(old) = self.global_named(&syntax.name, kind, located.amend_view()) else {
            return;
        };
        let first = self.program[old].about.span;
        if self.globals[old.0].located.amends() {
            return self.report_second_amendment(&syntax.name, first);
        }
        let old_type = self.global_type(old, syntax.name.span);
        if global_syntax.has_type && !self.program.fits(&global.ty, &old_type) {
            return self.report(
                Diagnostic::error(format!(
                    "the amendment changes the type of `{}`",
                    global.name
                ))
                .at(
                    syntax.name.span,
                    format!("this is {}", self.program.describe(&global.ty, &[])),
                )
                .at(
                    first,
                    format!("but it is {} here", self.program.describe(&old_type, &[])),
                )
                .hint("keep the type, or leave it out"),
            );
        }
        if global.about.doc.is_empty() {
            global.about.doc.clone_from(&self.program[old].about.doc);
        }
        (global.ty, global_syntax.has_type) = (old_type, true);
        (self.program[old], self.globals[old.0]) = (global, global_syntax);
    }

    fn add_global(
        &mut self,
        name: &ast::Name,
        layer: Layer,
        global: Global,
        syntax: GlobalSyntax<'a>,
    ) {
        let first = self.program.global_names.in_layer(&name.text, layer).next();
        if let Some(first) = first {
            self.report_repeat("name", name, self.program[first].about.span);
        } else {
            self.warn_of_hidden_value(name, layer, global.kind);
            self.program
                .global_names
                .add(&name.text, layer, GlobalId(self.globals.len()));
        }
        self.program.globals.push(global);
        self.globals.push(syntax);
    }

    /// A definition that hides one of the rule book may lack the `amend` or the `set` that was meant.
    fn warn_of_hidden_value(&mut self, name: &ast::Name, layer: Layer, kind: GlobalKind) {
        if kind == GlobalKind::Record
            || !(Layer::BuiltInAmendment..=Layer::Scenario).contains(&layer)
        {
            return;
        }
        let Some(hidden) = self.program.global_names.find(&name.text, View::of(layer)) else {
            return;
        };
        let is_standard = self.globals[hidden.0].located.file.role == Role::Standard;
        let hint = match (layer, self.program[hidden].kind) {
            (Layer::Scenario, GlobalKind::Setting) => format!("write `set {} = …`", name.text),
            (Layer::Scenario, _) => return,
            (_, GlobalKind::Setting) => format!("write `amend setting {} = …`", name.text),
            _ if is_standard => return,
            _ => format!("write `amend constant {} = …`", name.text),
        };
        self.report(
            Diagnostic::warning(format!(
                "this `{}` applies only in your own files; the rule book keeps its own",
                name.text
            ))
            .at(name.span, "this changes no value of the book")
            .at(
                self.program[hidden].about.span,
                "the rule book has this one",
            )
            .hint(format!("to change results, {hint}"))
            .hint("if it is only a helper, write `private` before it, or rename it"),
        );
    }

    /// The setting or constant that a `set` or an `amend` names.
    pub(crate) fn global_named(
        &mut self,
        name: &ast::Name,
        kind: GlobalKind,
        view: View,
    ) -> Option<GlobalId> {
        let program = &self.program;
        let find = |name: &str| {
            program
                .global_names
                .visible(name, view)
                .find(|&global| program[global].kind == kind)
        };
        if let Some(global) = find(&name.text) {
            self.mention(name.span, || Target::Global(global));
            return Some(global);
        }
        let what = if kind == GlobalKind::Setting {
            "setting"
        } else {
            "constant"
        };
        let known = || {
            program
                .global_names
                .all(view)
                .into_iter()
                .filter(|name| find(name).is_some())
                .collect()
        };
        let error = match program.global_names.find(&name.text, view) {
            Some(other) => Some(
                Diagnostic::error(format!("`{}` is not a {what}", name.text))
                    .at(name.span, format!("a {what} is needed here"))
                    .at(program[other].about.span, "defined here")
                    .hint("`set` changes settings; an amendment repeats the word that the definition begins with"),
            ),
            None => self.unknown(what, name, known),
        };
        self.count_error(error);
        None
    }

    fn declare_record(&mut self, located: LocatedItem<'a>, syntax: &'a ast::Declaration) {
        // An error in a scenario's record invalidates only that record.
        let errors_before = self.error_count;
        let ty = self.declared_type(syntax, located.view());
        let is_case = ty
            .zip(self.program.record_type("Case", View::BOOK))
            .is_some_and(|(ty, case)| self.program.descends(ty, case));
        if let Some(ty) = ty.filter(|_| is_case) {
            self.cases.push((located, syntax, ty));
        } else {
            let global = Global {
                name: syntax.name.text.clone(),
                about: located.about(&syntax.name, None),
                kind: GlobalKind::Record,
                ty: ty.map_or(Type::Unknown, |ty| Type::Record(vec![ty])),
                body: Body::broken(located.item.span),
                source: None,
            };
            let layer = match located.file.role {
                Role::Scenario | Role::Flag => located.layer(),
                Role::Amendment(_) if syntax.is_shared => {
                    Layer::AmendmentTests(located.file.folder)
                }
                _ if syntax.is_shared => Layer::BookTests,
                _ => Layer::File(located.file.id),
            };
            let global_syntax = GlobalSyntax {
                located,
                value: ValueSyntax::Record(syntax),
                has_type: true,
                progress: CheckState::Waiting,
            };
            if located.file.role == Role::Scenario {
                self.program
                    .scenario_records
                    .push(GlobalId(self.globals.len()));
            }
            self.add_global(&syntax.name, layer, global, global_syntax);
        }
        self.error_count = errors_before;
    }

    /// The type of a declaration, from its first word and the type after its name.
    fn declared_type(&mut self, syntax: &ast::Declaration, view: View) -> Option<TypeId> {
        let word = &syntax.kind;
        if let Some(name) = &syntax.ty
            && let Some(ty) = self.program.record_type(&name.text, view)
            && self
                .program
                .lineage(ty)
                .any(|each| snake_case(&self.program[each].name) == word.text)
        {
            return self.record_type_named(name, view);
        }
        let Some(family) = self.type_for_word(&word.text, view) else {
            let names = self.program.type_names.all(view).into_iter();
            let types = names.filter_map(|name| self.program.record_type(name, view));
            let words: Vec<_> = types
                .map(|ty| (snake_case(&self.program[ty].name), ty))
                .collect();
            let roots = words
                .iter()
                .filter(|known| self.program[known.1].parent.is_none());
            let error = self.unknown("kind of record", word, || {
                roots.map(|known| known.0.as_str()).collect()
            });
            // These items read as a record when the part that marks them is missing.
            let unfinished = |message: &str, hint: &str| {
                Some(
                    Diagnostic::error(message)
                        .at(syntax.name.span, "")
                        .hint(hint),
                )
            };
            let error = match word.text.as_str() {
                "analysis" => unfinished(
                    "this analysis has no columns",
                    "add `for x in list` and `column name: unit = value`",
                ),
                "table" => unfinished(
                    "this table has no parameters",
                    "a lookup table begins as in `table limit(elevation: deg) -> dB {`",
                ),
                "import" => unfinished(
                    "this import does not say which type its rows have",
                    "write `import \"file.csv\": Type { … }`",
                ),
                _ => error,
            };
            // The type that the word stands for may be the one that did not parse.
            let follows = self.broken.iter().any(|name| snake_case(name) == word.text);
            self.count_error(error.filter(|_| !follows));
            return None;
        };
        let Some(name) = &syntax.ty else {
            self.mention(word.span, || Target::Type(Named::Record(family)));
            return Some(family);
        };
        let members = || {
            self.program[family]
                .concrete
                .iter()
                .map(|&ty| self.program[ty].name.as_str())
                .filter(|name| self.program.record_type(name, view).is_some())
                .collect()
        };
        self.count_error(self.unknown(&format!("type of {}", word.text), name, members));
        None
    }

    /// The visible record type whose name in snake case is this word.
    fn type_for_word(&self, word: &str, view: View) -> Option<TypeId> {
        // Most names differ in their first letter, and a large scenario asks thousands of times.
        let first = word.chars().next();
        let names = self.program.types.iter().map(|ty| ty.name.as_str());
        names
            .filter(|name| name.chars().flat_map(char::to_lowercase).next() == first)
            .filter(|name| snake_case(name) == word)
            .filter_map(|name| Some((name, self.program.record_type(name, view)?)))
            .min_by_key(|found| found.0)
            .map(|found| found.1)
    }
}
