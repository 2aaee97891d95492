//! The checker's state, and what all of its passes share.

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Frame;
use super::declare::{ArmSyntax, GlobalSyntax, TypeSyntax};
use super::names::{Layer, View};
use super::program::{About, CitationId, TypeId, TypedProgram};
use super::targets::Target;
use super::{Options, ParsedFile, Role};
use crate::sort::IndirectSort;
pub(super) use crate::syntax::quoted_list as quoted;
use crate::syntax::{Diagnostic, Sources, Span, advise, ast};

/// After this many errors, no more time is spent on looking for similar names.
const MAX_SUGGESTIONS: usize = 200;

pub(super) struct Checker<'a> {
    pub sources: &'a Sources,
    pub files: &'a [ParsedFile],
    pub options: Options<'a>,
    pub program: TypedProgram,
    /// The syntax of each type, arm and global, indexed by its id.
    pub types: Vec<TypeSyntax<'a>>,
    pub arms: Vec<ArmSyntax<'a>>,
    pub globals: Vec<GlobalSyntax<'a>>,
    pub cases: Vec<(LocatedItem<'a>, &'a ast::Declaration, TypeId)>,
    pub frame: Frame,
    /// How many errors were met, those that follow from others included.
    pub error_count: usize,
    /// The names of items with an error of their own, whose uses are not reported.
    pub broken: FxHashSet<&'a str>,
    /// Whether the records that come from outside the files could be declared.
    pub has_all_records: bool,
    /// The private items, by name.
    pub private_items: FxHashMap<&'a str, LocatedItem<'a>>,
    texts: FxHashMap<String, usize>,
    citations: FxHashMap<String, CitationId>,
    diagnostics: Vec<Diagnostic>,
    /// The hints of the errors about missing arms so far.
    missing_arms: FxHashSet<Vec<String>>,
}

/// An item, with its file.
#[derive(Clone, Copy)]
pub(super) struct LocatedItem<'a> {
    pub file: &'a ParsedFile,
    pub item: &'a ast::Item,
}

impl LocatedItem<'_> {
    /// The scope of its definitions.
    pub(super) fn view(self) -> View {
        self.file.view()
    }

    /// The scope of its tests, declarations and `set` lines, which includes the records of its own file.
    pub(super) fn inner_view(self) -> View {
        View {
            file: Some(self.file.id),
            ..self.view()
        }
    }

    /// The layer of the name that it defines.
    pub(super) fn layer(self) -> Layer {
        match self.item.private {
            Some(_) => Layer::Private(self.file.folder),
            None => self.view().layer,
        }
    }

    /// What it can amend: the public names of its own layer and of the earlier ones.
    pub(super) fn amend_view(self) -> View {
        View::of(self.view().layer)
    }

    pub(super) fn is_in_scenario(self) -> bool {
        self.view().layer == Layer::Scenario
    }

    pub(super) fn amends(self) -> bool {
        self.item.amend.is_some()
    }

    /// Whether it is a scenario's `amend set`, which overrides a plain `set` of the same name.
    fn overrides_set(self) -> bool {
        self.file.role == Role::Scenario && matches!(self.item.kind, ast::ItemKind::Set(_))
    }

    pub(super) fn about(self, name: &ast::Name, cites: Option<&ast::Citation>) -> About {
        About {
            span: name.span,
            whole: self.item.span,
            doc: self.item.doc.clone(),
            cites: cites.map(|cites| cites.text.clone()),
            doubts: cites.map(|cites| cites.doubts).unwrap_or_default(),
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn new(sources: &'a Sources, files: &'a [ParsedFile], options: Options<'a>) -> Self {
        let roles = files
            .iter()
            .map(|file| (file.id, file.role.clone()))
            .collect();
        let mut checker = Self {
            sources,
            files,
            options,
            program: TypedProgram {
                roles,
                views: files.iter().map(|file| (file.id, file.view())).collect(),
                ..TypedProgram::default()
            },
            types: Vec::new(),
            arms: Vec::new(),
            globals: Vec::new(),
            cases: Vec::new(),
            frame: Frame::new(View::STANDARD),
            error_count: 0,
            has_all_records: true,
            private_items: FxHashMap::default(),
            broken: files
                .iter()
                .flat_map(|file| &file.syntax.broken)
                .map(|name| name.text.as_str())
                .collect(),
            texts: FxHashMap::default(),
            citations: FxHashMap::default(),
            diagnostics: Vec::new(),
            missing_arms: FxHashSet::default(),
        };
        checker.check_amend_words();
        checker
    }

    pub(super) fn finish(mut self) -> (TypedProgram, Vec<Diagnostic>) {
        // An inherited default is checked for each type that has it, and reports the same error each time.
        let mut seen = FxHashSet::default();
        self.diagnostics
            .retain(|diagnostic| seen.insert(diagnostic.clone()));
        self.diagnostics.sort_indirect_by_key(Diagnostic::span);
        (self.program, self.diagnostics)
    }

    /// Every item, layer by layer, with those that amend after all others, so that the order of amendments does not matter.
    pub(super) fn items(&self) -> impl Iterator<Item = LocatedItem<'a>> + use<'a> {
        let mut files: Vec<_> = self.files.iter().collect();
        files.sort_indirect_by_key(|file| file.view().layer);
        let all = files.into_iter().flat_map(|file| {
            file.syntax
                .items
                .iter()
                .map(move |item| LocatedItem { file, item })
        });
        let amending = all.clone().filter(|located| {
            located.amends()
                && (matches!(located.file.role, Role::Amendment(_)) || located.overrides_set())
        });
        all.filter(|located| !located.amends()).chain(amending)
    }

    fn check_amend_words(&mut self) {
        use ast::ItemKind::{Analysis, Choice, Constant, Rule, Setting, Table, Type};
        for file in self.files {
            for item in &file.syntax.items {
                let Some(word) = item
                    .amend
                    .filter(|_| !LocatedItem { file, item }.overrides_set())
                else {
                    continue;
                };
                if !matches!(file.role, Role::Amendment(_)) {
                    self.report(
                        Diagnostic::error("only an amendment can amend")
                            .at(word, "this file is not given as an amendment")
                            .hint("keep the item in a file outside the rule book, and name that file with `--with`"),
                    );
                } else if !matches!(
                    item.kind,
                    Setting(_)
                        | Constant(_)
                        | Rule(_)
                        | Table(_)
                        | Analysis(_)
                        | Choice(_)
                        | Type(_)
                ) {
                    self.report(
                        Diagnostic::error(
                            "only a setting, constant, rule, table, analysis, choice or type can be amended",
                        )
                        .at(word, "remove this word"),
                    );
                }
            }
        }
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.error_count += usize::from(diagnostic.is_error());
        // An arm that is missing is one error, however many calls meet it.
        if !TypedProgram::is_missing_arms(&diagnostic)
            || self.missing_arms.insert(diagnostic.hints().to_vec())
        {
            self.diagnostics.push(diagnostic);
        }
    }

    /// The error for a name that is none of those known, unless its own item has an error.
    pub(super) fn unknown<'n>(
        &self,
        what: &str,
        name: &ast::Name,
        known: impl FnOnce() -> Vec<&'n str>,
    ) -> Option<Diagnostic> {
        if self.broken.contains(name.text.as_str()) {
            return None;
        }
        if let Some(error) = self.private_name(name) {
            return Some(error);
        }
        let error = Diagnostic::error(format!("unknown {what} `{}`", name.text))
            .at(name.span, "not defined");
        if self.error_count > MAX_SUGGESTIONS {
            return Some(error);
        }
        let advice = advise(&name.text, known());
        Some(error.hint(advice.unwrap_or_else(|| "check its spelling, or define it".into())))
    }

    /// Counts an error, and reports it unless it follows from another.
    pub(super) fn count_error(&mut self, error: Option<Diagnostic>) {
        match error {
            Some(error) => self.report(error),
            None => self.error_count += 1,
        }
    }

    pub(super) fn report_repeat(&mut self, what: &str, name: &ast::Name, first: Span) {
        self.report(given_twice(what, name, first).hint("remove or rename one of them"));
    }

    pub(super) fn report_second_amendment(&mut self, name: &ast::Name, first: Span) {
        self.report(
            Diagnostic::error(format!("`{}` is amended twice", name.text))
                .at(name.span, "again here")
                .at(first, "first here")
                .hint("merge the two into one amendment, or apply only one of them"),
        );
    }

    /// Records what a name refers to, for the language server and the manual.
    pub(super) fn mention(&mut self, span: Span, target: impl FnOnce() -> Target) {
        if self.options.mentions {
            self.program.mentions.push((span, target()));
        }
    }

    /// The index of a text in `TypedProgram::texts`, which it is added to if it is new.
    pub(super) fn intern_text(&mut self, text: &str) -> usize {
        *self.texts.entry(text.to_owned()).or_insert_with(|| {
            self.program.texts.push(text.into());
            self.program.texts.len() - 1
        })
    }

    /// The citation that results carry for an item, if it says `as source` or changes the rule book.
    pub(super) fn source(
        &mut self,
        located: LocatedItem<'_>,
        cites: Option<&ast::Citation>,
        changes_book: bool,
    ) -> Option<CitationId> {
        let is_source = cites.is_some_and(|cites| cites.as_source);
        let text = match (&located.file.role, cites) {
            (Role::Amendment(name), Some(cites)) if is_source || changes_book => {
                format!("{} (amendment {name})", cites.text)
            }
            (Role::Amendment(name), None) if changes_book => format!("amendment {name}"),
            (_, Some(cites)) if is_source => cites.text.clone(),
            _ => return None,
        };
        Some(*self.citations.entry(text).or_insert_with_key(|text| {
            self.program.citations.push(text.clone());
            CitationId(self.program.citations.len() - 1)
        }))
    }
}

pub(super) fn given_twice(what: &str, name: &ast::Name, first: Span) -> Diagnostic {
    Diagnostic::error(format!("the {what} `{}` is given twice", name.text))
        .at(name.span, "again here")
        .at(first, "first here")
}
