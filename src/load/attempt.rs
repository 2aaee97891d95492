//! One check of a parsed program, with its tables.

use super::ParsedProgram;
use crate::check::program::TypedProgram;
use crate::check::{self, Options};
use crate::syntax::{Diagnostic, Sources};
use crate::tables::{StreamedType, Tables};

/// The result of checking on one edition.
pub(super) struct CheckAttempt {
    /// The files, with the listings of the tables after them.
    pub sources: Sources,
    pub typed: TypedProgram,
    pub tables: Tables,
    pub table_diagnostics: Vec<Diagnostic>,
    /// What the checker reports. Only these errors can call for another edition; a wrong value never does.
    pub diagnostics: Vec<Diagnostic>,
}

impl CheckAttempt {
    pub(super) fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|found| found.is_error())
    }

    /// Whether this attempt removes some errors of another, and adds none.
    pub(super) fn improves_on(&self, other: &Self) -> bool {
        let is_shared = |error: &Diagnostic| other.errors().any(|each| each.span() == error.span());
        self.errors().count() < other.errors().count()
            && self.errors().all(is_shared)
            && !self.table_diagnostics.iter().any(Diagnostic::is_error)
    }
}

impl ParsedProgram {
    /// An edited copy of an old rule book may lack a name that its adapter uses. It can still assess cases without it.
    pub(super) fn attempt(&self, options: Options<'_>, reads_tables: bool) -> CheckAttempt {
        let adapted = self.adapted().and_then(|adapted| {
            let attempt = adapted.attempt_as_is(options, reads_tables);
            let added = &adapted.files[self.files.len()..];
            let mut spans = attempt.errors().filter_map(Diagnostic::span);
            let fails = spans.any(|span| added.iter().any(|file| file.id == span.file));
            drop(spans);
            (!fails).then_some(attempt)
        });
        adapted.unwrap_or_else(|| self.attempt_as_is(options, reads_tables))
    }

    fn attempt_as_is(&self, options: Options<'_>, reads_tables: bool) -> CheckAttempt {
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
}
