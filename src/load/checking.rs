//! Checking a parsed program: on its own edition of the rule book, or on an older one if the user's files need that.

use std::sync::Arc;

use super::attempt::CheckAttempt;
use super::{ParsedProgram, Program, advice};
use crate::check::names::Layer;
use crate::check::program::TypedProgram;
use crate::check::{Options, ParsedFile, Role};
use crate::syntax::{Diagnostic, Span, is_merge_conflict};

impl ParsedProgram {
    /// Checks the program. Its errors are in [`Program::diagnostics`].
    pub(crate) fn check(self, options: Options<'_>) -> Program {
        let first = self.attempt(options, true);
        let other = self
            .for_older_files(&first, options)
            .or_else(|| self.with_one_namespace(&first, options));
        let (mut parsed, attempt) = other.unwrap_or((self, first));
        let lost = parsed.lost_effects(&attempt, options);
        parsed.diagnostics.extend(lost);
        parsed.into_program(attempt)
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
