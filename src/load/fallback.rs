//! Files that were written for an older edition. A run uses that edition only if it cannot work on the current one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::attempt::CheckAttempt;
use super::{Edition, ParsedProgram, advice, edition};
use crate::check::{Options, ParsedFile, Role};
use crate::syntax::ast::{FieldDecl, Item, ItemKind, Name};
use crate::syntax::{Diagnostic, Span, is_word_letter};

/// The most causes that are reported for the use of an older edition.
const MAX_CAUSES: usize = 10;

/// A program with the result of checking it.
type Checked = (ParsedProgram, CheckAttempt);

/// What is wrong on the current edition, and where.
type Cause = (Option<Span>, String);

impl ParsedProgram {
    /// What replaces this program, given its `first` check: the same files on an older edition, or without unused
    /// definitions that only an older edition accepts.
    pub(super) fn for_older_files(
        &self,
        first: &CheckAttempt,
        options: Options<'_>,
    ) -> Option<Checked> {
        if !self.could_use_older_edition(options) || first.errors().any(is_over_a_limit) {
            return None;
        }
        if first.errors().next().is_none() {
            return self.for_repeated_names(first, options);
        }
        let (older, attempt) = self.with_fewer_errors(first, options)?;
        let describe = |error: &Diagnostic| (error.span(), error.message().to_owned());
        let is_resolved = |cause: &Cause| attempt.errors().all(|error| error.span() != cause.0);
        let causes: Vec<_> = first.errors().map(describe).filter(is_resolved).collect();
        let trimmed = self.without_unused([first, &attempt], &causes, options);
        Some(trimmed.unwrap_or_else(|| (older.with_warning(&causes), attempt)))
    }

    /// A warning for each definition that changed the rule book of an older edition, and no longer does: an arm of a
    /// retired rule, or the default of a retired field. It may as well be a helper that has that name by chance.
    pub(super) fn lost_effects(
        &self,
        first: &CheckAttempt,
        options: Options<'_>,
    ) -> Vec<Diagnostic> {
        let retired: FxHashSet<_> = edition::retired().map(|line| line.0).collect();
        let definitions = self.own_items().flat_map(definitions);
        let mut suspects: Vec<_> = definitions.map(|found| found.0).collect();
        suspects.retain(|name| {
            retired.contains(name.text.as_str())
                && !first.typed.overlaps.extending.contains(&name.span)
        });
        let mut warnings = Vec::new();
        if suspects.is_empty() || !self.could_use_older_edition(options) {
            return warnings;
        }
        for older in self.older_editions() {
            let (edition, trial) = (older.built_in_edition, older.attempt(options, false));
            let had_effect = |name: &mut &Name| trial.typed.overlaps.extending.contains(&name.span);
            warnings.extend(suspects.extract_if(.., had_effect).map(|name| {
                Diagnostic::warning(format!("this `{}` does not change the rule book", name.text))
                    .at(name.span, format!("in edition {edition}, it did"))
                    .optional_hint(advice::retirement(&name.text))
                    .hint(format!(
                        "if it is only a helper, rename it; if it was written for edition {edition}, update it or add `--edition {edition}`"
                    ))
            }));
        }
        warnings
    }

    fn could_use_older_edition(&self, options: Options<'_>) -> bool {
        self.may_fall_back
            && self.edition == Some(Edition::CURRENT)
            // The edits of a rule book would be lost.
            && self.own_files().all(|file| file.role != Role::Book)
            && (self.own_files().next().is_some() || !options.queries.is_empty())
            && !self.diagnostics.iter().any(Diagnostic::is_error)
    }

    fn own_files(&self) -> impl Iterator<Item = &ParsedFile> {
        let files = self.files.iter();
        files.filter(|file| !self.published.contains(&file.id))
    }

    fn own_items(&self) -> impl Iterator<Item = &Item> {
        self.own_files().flat_map(|file| &file.syntax.items)
    }

    fn words(&self, span: Span) -> impl Iterator<Item = &str> {
        let text = self.sources.slice(span);
        text.split(|letter| !is_word_letter(letter))
    }

    fn word_counts(&self, spans: impl Iterator<Item = Span>) -> FxHashMap<&str, usize> {
        let mut counts = FxHashMap::default();
        for word in spans.flat_map(|span| self.words(span)) {
            *counts.entry(word).or_default() += 1;
        }
        counts
    }

    /// The newest of the older editions on which the files have the fewest errors, if they have fewer than on this one.
    fn with_fewer_errors(&self, first: &CheckAttempt, options: Options<'_>) -> Option<Checked> {
        let mut best: Option<Checked> = None;
        for older in self.older_editions() {
            let attempt = older.attempt(options, true);
            if attempt.improves_on(best.as_ref().map_or(first, |best| &best.1)) {
                if attempt.errors().next().is_none() {
                    return Some((older, attempt));
                }
                best = Some((older, attempt));
            }
        }
        best
    }

    /// The edition for files that add a field or a choice value which the rule book has gained, and use it in their
    /// own rules. On the current edition, both the rule book and those rules would act on it.
    fn for_repeated_names(&self, first: &CheckAttempt, options: Options<'_>) -> Option<Checked> {
        let mut repeated = first.typed.overlaps.repeated.clone();
        repeated.retain(|span| !self.published.contains(&span.file));
        if repeated.is_empty() {
            return None;
        }
        let is_definition = |item: &&Item| {
            use ItemKind::{Choice, Constant, Rule, Table, Type};
            matches!(
                item.kind,
                Rule(_) | Constant(_) | Table(_) | Type(_) | Choice(_)
            )
        };
        let counts = self.word_counts(self.own_items().filter(is_definition).map(|item| item.span));
        // A field that is only repeated is there to change the rule book's default.
        repeated.retain(|&name| counts.get(self.sources.slice(name)) > Some(&1));
        if repeated.is_empty() {
            return None;
        }
        self.older_editions().find_map(|older| {
            // This trial is needed more often than it succeeds, so it leaves out the tables.
            let known = older.attempt(options, false).typed.overlaps.repeated;
            let gained = repeated.iter().filter(|span| !known.contains(span));
            let causes: Vec<_> = gained
                .map(|&span| (Some(span), "the rule book has this name too".to_owned()))
                .collect();
            let attempt = (!causes.is_empty()).then(|| older.attempt(options, true))?;
            let is_valid = attempt.errors().next().is_none();
            is_valid.then(|| (older.with_warning(&causes), attempt))
        })
    }

    /// This program without the unused definitions that have errors, if no other error remains.
    fn without_unused(
        &self,
        attempts: [&CheckAttempt; 2],
        causes: &[Cause],
        options: Options<'_>,
    ) -> Option<Checked> {
        let unused = self.unused_definitions(attempts, options);
        let mut errors: Vec<_> = attempts[0].errors().map(Diagnostic::span).collect();
        let mut trimmed = self.clone();
        // Without a definition, its unused callers have errors in turn.
        loop {
            let holds =
                |whole: &Span, part: &Span| whole.file == part.file && whole.to(*part) == *whole;
            let has_error =
                |whole: &&Span| errors.iter().flatten().any(|error| holds(whole, error));
            let faulty: FxHashSet<_> = unused.iter().filter(has_error).collect();
            if faulty.is_empty() {
                return None;
            }
            for file in &mut trimmed.files {
                file.syntax.items.retain_mut(|item| {
                    if let ItemKind::Type(ty) = &mut item.kind {
                        ty.fields.retain(|field| !faulty.contains(&span_of(field)));
                    }
                    !faulty.contains(&item.span)
                });
            }
            let attempt = trimmed.attempt(options, true);
            errors = attempt.errors().map(Diagnostic::span).collect();
            if errors.is_empty() {
                let warning = Diagnostic::warning(
                    "definitions that nothing uses are left out, because they need an older edition",
                );
                let warning = self.with_causes(warning, causes);
                trimmed
                    .diagnostics
                    .push(warning.hint("delete or update them"));
                return Some((trimmed, attempt));
            }
        }
    }

    /// The user's rules, constants and fields that only other such definitions name, and that the rule book of neither
    /// attempt reaches.
    fn unused_definitions(&self, attempts: [&CheckAttempt; 2], options: Options<'_>) -> Vec<Span> {
        let [new, old] = attempts.map(|attempt| &attempt.typed);
        let has_tables = !self.tables.is_empty() || !old.imports.is_empty();
        let mut candidates = Vec::new();
        for item in self.own_items() {
            // A column of a table may fill a field. A field with an error extends nothing in the current edition.
            let is_type = matches!(item.kind, ItemKind::Type(_));
            let is_reached = |name: &Name| {
                old.overlaps.extending.contains(&name.span)
                    || if is_type {
                        has_tables
                    } else {
                        item.amend.is_some() || new.overlaps.extending.contains(&name.span)
                    }
            };
            candidates.extend(
                definitions(item)
                    .into_iter()
                    .filter(|found| !is_reached(found.0)),
            );
        }
        let queries = options.queries.iter().map(|query| query.value.span);
        let mut counts = self.word_counts(self.own_items().map(|item| item.span).chain(queries));
        let mut unused = Vec::new();
        loop {
            let is_unused = |(name, whole): &mut (&Name, Span)| {
                let own = self.words(*whole).filter(|word| *word == name.text).count();
                counts.get(name.text.as_str()) == Some(&own)
            };
            let found: Vec<_> = candidates
                .extract_if(.., is_unused)
                .map(|found| found.1)
                .collect();
            if found.is_empty() {
                return unused;
            }
            for word in found.iter().flat_map(|&whole| self.words(whole)) {
                counts
                    .entry(word)
                    .and_modify(|count| *count = count.saturating_sub(1));
            }
            unused.extend(found);
        }
    }

    /// This program, which is on an older edition, with the warning that says why.
    fn with_warning(mut self, causes: &[Cause]) -> Self {
        let (edition, current) = (self.built_in_edition, Edition::CURRENT);
        let warning = Diagnostic::warning(format!("this run uses {}", edition.shortfall()));
        let warning = self.with_causes(warning, causes).hint(format!(
            "update your files, with `--edition {current}` to check them; or add `--edition {edition}` to remove this warning"
        ));
        self.diagnostics.push(warning);
        self
    }

    fn with_causes(&self, mut warning: Diagnostic, causes: &[Cause]) -> Diagnostic {
        for (span, cause) in causes.iter().take(MAX_CAUSES) {
            let cause = format!("in edition {}: {cause}", Edition::CURRENT);
            // A location in the rule book means nothing to the user, who may have left out an arm that it now calls.
            warning = match span.filter(|span| !self.published.contains(&span.file)) {
                Some(span) => warning.at(span, cause),
                None => warning.hint(cause),
            };
            let hint = span.and_then(|span| advice::retirement(self.sources.slice(span)));
            let hint = hint.filter(|hint| !warning.hints().contains(hint));
            warning = warning.optional_hint(hint);
        }
        warning
    }

    /// The same program on each older edition that has its built-in amendments, the newest first.
    fn older_editions(&self) -> impl Iterator<Item = Self> {
        let editions = Edition::all().skip(1);
        editions.filter_map(|edition| self.on_edition(edition))
    }

    fn on_edition(&self, edition: Edition) -> Option<Self> {
        let mut older = self.clone();
        let is_replaced = |file: &mut ParsedFile| {
            file.role != Role::Standard && self.published.contains(&file.id)
        };
        let replaced: Vec<_> = older.files.extract_if(.., is_replaced).collect();
        let own = std::mem::take(&mut older.files);
        let amendments = std::mem::take(&mut older.amendments);
        older.built_in_edition = edition;
        (older.may_fall_back, older.has_fallen_back) = (false, true);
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
}

/// The rule, the constant or the fields that an item defines, each with its whole span.
fn definitions(item: &Item) -> Vec<(&Name, Span)> {
    match &item.kind {
        ItemKind::Constant(constant) => vec![(&constant.name, item.span)],
        ItemKind::Type(ty) => {
            let fields = ty.fields.iter();
            fields.map(|field| (&field.name, span_of(field))).collect()
        }
        _ => Vec::from_iter(item.rule().map(|rule| (&rule.name, item.span))),
    }
}

fn span_of(field: &FieldDecl) -> Span {
    let default = field.default.as_ref();
    field
        .name
        .span
        .to(default.map_or(field.ty.span, |default| default.span))
}

/// An older edition is smaller, so it may stay inside a limit. That is no reason to calculate with it.
fn is_over_a_limit(error: &Diagnostic) -> bool {
    error.message().ends_with("which is the limit")
}
