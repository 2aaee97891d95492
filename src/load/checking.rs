//! Checking a parsed program: on its own edition of the rule book, or on an older one if the user's files need that.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Edition, ParsedProgram, Program, advice, edition};
use crate::check::names::{Layer, NameOverlaps};
use crate::check::program::TypedProgram;
use crate::check::{self, Options, ParsedFile, Role};
use crate::syntax::ast::ItemKind;
use crate::syntax::{Diagnostic, Sources, Span, is_merge_conflict, is_word_letter};
use crate::tables::{StreamedType, Tables};

/// The most causes that are reported for the use of an older edition.
const MAX_CAUSES: usize = 10;

/// The result of checking on one edition.
struct CheckAttempt {
    /// The files, with the listings of the tables after them.
    sources: Sources,
    typed: TypedProgram,
    tables: Tables,
    table_diagnostics: Vec<Diagnostic>,
    /// What the checker reports. Only these errors can call for another edition; a wrong value never does.
    diagnostics: Vec<Diagnostic>,
}

impl CheckAttempt {
    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|found| found.is_error())
    }

    /// Whether this attempt removes some errors of another, and adds none.
    fn improves_on(&self, other: &Self) -> bool {
        let is_shared = |error: &Diagnostic| other.errors().any(|each| each.span() == error.span());
        self.errors().count() < other.errors().count()
            && self.errors().all(is_shared)
            && !self.table_diagnostics.iter().any(Diagnostic::is_error)
    }
}

impl ParsedProgram {
    /// Checks the program. Its errors are in [`Program::diagnostics`].
    pub fn check(self, options: Options<'_>) -> Program {
        let first = self.attempt(options, true);
        let other = self
            .on_older_edition(&first, options)
            .or_else(|| self.with_one_namespace(&first, options));
        let (parsed, attempt) = other.unwrap_or((self, first));
        parsed.into_program(attempt)
    }

    fn attempt(&self, options: Options<'_>, reads_tables: bool) -> CheckAttempt {
        let (mut sources, mut tables, mut table_diagnostics) =
            (self.sources.clone(), Tables::default(), Vec::new());
        let (typed, diagnostics) =
            check::check_with(&self.sources, &self.files, options, |typed| {
                let has_tables = !self.tables.is_empty() || !typed.imports.is_empty();
                let reads_tables = reads_tables && typed.is_valid && has_tables;
                if reads_tables {
                    let cases = StreamedType {
                        name: "Case",
                        unread: self.unread,
                        output_headings: &["threshold_db", "margin_db", "status"],
                    };
                    tables = Tables::read(
                        &self.tables,
                        cases,
                        typed,
                        &mut sources,
                        &mut table_diagnostics,
                    );
                }
                !has_tables || (reads_tables && !table_diagnostics.iter().any(Diagnostic::is_error))
            });
        CheckAttempt {
            sources,
            typed,
            tables,
            table_diagnostics,
            diagnostics,
        }
    }

    fn into_program(mut self, attempt: CheckAttempt) -> Program {
        let CheckAttempt {
            sources,
            mut typed,
            mut tables,
            ..
        } = attempt;
        let mut diagnostics = self.diagnostics.clone();
        let has_conflicts = diagnostics.iter().any(is_merge_conflict);
        diagnostics.extend(self.misplaced_uses());
        diagnostics.extend(attempt.table_diagnostics);
        let advise = |diagnostic| advice::with_hints(diagnostic, &sources, self.edition);
        diagnostics.extend(attempt.diagnostics.into_iter().map(advise));
        typed.is_valid &= !has_conflicts
            && self.files.iter().all(|file| {
                file.syntax.broken.is_empty() || matches!(file.role, Role::Scenario | Role::Flag)
            });
        tables.finish(
            &mut typed,
            &sources,
            &["Study", "Network"],
            &mut diagnostics,
        );
        if has_conflicts {
            // What the conflicts hide or define twice would be reported wherever it is used.
            diagnostics.clone_from(&self.diagnostics);
        }
        let paths_read = [self.paths_read.as_slice(), &tables.imported_paths].concat();
        Program {
            tables,
            sources: Arc::new(sources),
            files: std::mem::take(&mut self.files),
            typed,
            diagnostics,
            paths_read,
            origin: self,
        }
    }

    fn own_files(&self) -> impl Iterator<Item = &ParsedFile> {
        self.files
            .iter()
            .filter(|file| !self.published.contains(&file.id))
    }

    /// The program on the newest older edition that gives the user's files the meaning that they lack on this one.
    fn on_older_edition(
        &self,
        first: &CheckAttempt,
        options: Options<'_>,
    ) -> Option<(Self, CheckAttempt)> {
        let has_errors = first.errors().next().is_some();
        let is_possible = self.may_fall_back
            && self.edition == Some(Edition::CURRENT)
            // The edits of a rule book would be lost.
            && self.own_files().all(|file| file.role != Role::Book)
            && (self.own_files().next().is_some() || !options.queries.is_empty())
            && !self.diagnostics.iter().any(Diagnostic::is_error);
        if !is_possible || !(has_errors || self.may_differ(&first.typed.overlaps)) {
            return None;
        }
        Edition::all().skip(1).find_map(|edition| {
            let mut older = self.on_edition(edition)?;
            let causes: Vec<_> = if has_errors {
                first
                    .errors()
                    .map(|error| (error.span(), error.message().to_owned()))
                    .collect()
            } else {
                // This trial is needed more often than it succeeds, so it leaves out the tables.
                let trial = older.attempt(options, false);
                self.changed_meanings(&trial.typed.overlaps, &first.typed.overlaps)
            };
            if causes.is_empty() {
                return None;
            }
            let attempt = older.attempt(options, true);
            let is_better = if has_errors {
                attempt.improves_on(first)
            } else {
                attempt.errors().next().is_none()
            };
            let is_resolved = |cause: &(Option<Span>, String)| {
                attempt.errors().all(|error| error.span() != cause.0)
            };
            let causes = causes.into_iter().filter(is_resolved).take(MAX_CAUSES);
            older
                .diagnostics
                .push(self.fallback_warning(edition, causes));
            is_better.then_some((older, attempt))
        })
    }

    /// Whether files without errors could still mean something else on an older edition. A new arm of a retired rule,
    /// for one, is no error, but it has no effect.
    fn may_differ(&self, overlaps: &NameOverlaps) -> bool {
        let retired: FxHashSet<_> = edition::retired().map(|line| line.0).collect();
        overlaps.hides
            || !self.names_in_use(&overlaps.repeated).is_empty()
            || self.words_of_own_rules().any(|word| retired.contains(word))
    }

    /// The words of the rules and types that the user defines.
    fn words_of_own_rules(&self) -> impl Iterator<Item = &str> {
        let items = self.own_files().flat_map(|file| &file.syntax.items);
        items
            .filter(|item| {
                matches!(
                    item.kind,
                    ItemKind::Rule(_)
                        | ItemKind::Constant(_)
                        | ItemKind::Table(_)
                        | ItemKind::Type(_)
                        | ItemKind::Choice(_)
                )
            })
            .flat_map(|item| {
                self.sources
                    .slice(item.span)
                    .split(|letter| !is_word_letter(letter))
            })
    }

    /// Those of the fields and choice values that the user's own rules also use. A field that is only repeated is
    /// there to change the rule book's default.
    fn names_in_use(&self, names: &[Span]) -> Vec<Span> {
        let mut counts = FxHashMap::<_, usize>::default();
        for word in self.words_of_own_rules() {
            *counts.entry(word).or_default() += 1;
        }
        let is_used = |name: &Span| {
            counts
                .get(self.sources.slice(*name))
                .is_some_and(|&count| count > 1)
        };
        names.iter().copied().filter(is_used).collect()
    }

    /// The user's definitions that relate to the rule book in another way than on an older edition.
    fn changed_meanings(
        &self,
        old: &NameOverlaps,
        new: &NameOverlaps,
    ) -> Vec<(Option<Span>, String)> {
        let only_in = |these: &[Span], those: &[Span], cause: &str| -> Vec<_> {
            let is_own = |span: &&Span| self.own_files().any(|file| file.id == span.file);
            let spans = these
                .iter()
                .filter(is_own)
                .filter(|span| !those.contains(span));
            spans.map(|&span| (Some(span), cause.to_owned())).collect()
        };
        [
            only_in(&old.extending, &new.extending, "this would have no effect"),
            only_in(
                &self.names_in_use(&new.repeated),
                &old.repeated,
                "the rule book has this name too",
            ),
        ]
        .concat()
    }

    fn fallback_warning(
        &self,
        edition: Edition,
        causes: impl Iterator<Item = (Option<Span>, String)>,
    ) -> Diagnostic {
        let current = Edition::CURRENT;
        let mut warning = Diagnostic::warning(format!(
            "this run uses edition {edition} of the rule book, without the corrections of edition {current}"
        ));
        for (span, cause) in causes {
            // A location in the rule book means nothing to the user, who may have left out an arm that it now calls.
            match span.filter(|span| !self.published.contains(&span.file)) {
                Some(span) => warning = warning.at(span, format!("in edition {current}: {cause}")),
                None => warning = warning.hint(format!("in edition {current}: {cause}")),
            }
            let hint = span.and_then(|span| advice::retirement(self.sources.slice(span)));
            if let Some(hint) = hint.filter(|hint| !warning.hints().contains(hint)) {
                warning = warning.hint(hint);
            }
        }
        warning.hint(format!(
            "update your files, with `--edition {current}` to check them; or add `--edition {edition}` to remove this warning"
        ))
    }

    /// The same program with the rule book and the built-in amendments of another edition, if it has them all.
    fn on_edition(&self, edition: Edition) -> Option<Self> {
        let mut older = self.clone();
        let is_replaced = |file: &mut ParsedFile| {
            file.role != Role::Standard && self.published.contains(&file.id)
        };
        let replaced: Vec<_> = older.files.extract_if(.., is_replaced).collect();
        let own = std::mem::take(&mut older.files);
        let amendments = std::mem::take(&mut older.amendments);
        (
            older.built_in_edition,
            older.may_fall_back,
            older.has_fallen_back,
        ) = (edition, false, true);
        older.queue_built_in_book();
        for mut amendment in amendments {
            let file = replaced.iter().find(|file| file.id == amendment.folder);
            if let Some(Role::Amendment(name)) = file.map(|file| &file.role) {
                amendment.folder = older.queue_built_in_amendment(name).ok()?;
                older.amendments.pop();
            }
            older.amendments.push(amendment);
        }
        older.parse_waiting();
        older.files.extend(own);
        Some(older)
    }

    /// In release 0.1 a rule book saw the names of its amendments. One that was edited to rely on that still does.
    fn with_one_namespace(
        &self,
        first: &CheckAttempt,
        options: Options<'_>,
    ) -> Option<(Self, CheckAttempt)> {
        let is_amendment = |file: &ParsedFile| matches!(file.role, Role::Amendment(_));
        let is_in_book = |span: Span| first.typed.role(span.file) == Some(&Role::Book);
        let lacks_name = |error: &Diagnostic| {
            error.span().is_some_and(is_in_book) && !TypedProgram::is_missing_arms(error)
        };
        if !first.errors().any(lacks_name) || !self.files.iter().any(is_amendment) {
            return None;
        }
        let mut merged = self.clone();
        for file in &mut merged.files {
            file.amendment_layer = Layer::Book;
        }
        let attempt = merged.attempt(options, true);
        attempt.improves_on(first).then_some((merged, attempt))
    }
}
