//! The errors and warnings of a run, as text and as data.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::{Diagnostic, Sources, Span, render};

/// The most diagnostics that are drawn; the rest are counted.
const MAX_SHOWN: usize = 500;

/// An error or a warning, as data.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DiagnosticMessage {
    /// Whether it is an error. Otherwise it is a warning.
    pub is_error: bool,
    /// What is wrong.
    pub message: String,
    /// The likely fixes.
    pub hints: Vec<String>,
    /// What it points at. The first is the main one.
    pub locations: Vec<SourceLocation>,
}

/// A position in a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SourceLocation {
    /// The name of the file, as messages show it.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted in characters, from 1.
    pub column: usize,
    /// What the message says about this position. It may be empty.
    pub label: String,
}

/// Errors and warnings, with the texts that they point into.
#[derive(Clone, Default)]
pub struct Diagnostics {
    sources: Arc<Sources>,
    list: Vec<Diagnostic>,
}

impl Diagnostics {
    pub(crate) fn new(sources: Arc<Sources>, list: Vec<Diagnostic>) -> Self {
        Self { sources, list }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.list.iter()
    }

    /// The same with other words for each message and hint.
    pub(crate) fn reworded(
        &self,
        message: impl Fn(&str) -> String,
        hint: impl Fn(&str) -> String,
    ) -> Self {
        let list = self.iter().map(|each| each.reworded(&message, &hint));
        Self::new(Arc::clone(&self.sources), list.collect())
    }

    /// Whether there is nothing to report.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Each diagnostic as data.
    pub fn messages(&self) -> impl Iterator<Item = DiagnosticMessage> {
        self.iter().map(|diagnostic| DiagnosticMessage {
            is_error: diagnostic.is_error(),
            message: diagnostic.message().to_owned(),
            hints: diagnostic.hints().to_vec(),
            locations: diagnostic
                .labels()
                .iter()
                .filter_map(|(span, label)| self.locate(*span, label))
                .collect(),
        })
    }

    fn locate(&self, span: Span, label: &str) -> Option<SourceLocation> {
        let text = self
            .sources
            .contains(span.file)
            .then(|| self.sources.text(span.file))?;
        let before = text.get(..span.start).unwrap_or(text);
        Some(SourceLocation {
            file: self.sources.name(span.file).to_owned(),
            line: self.sources.line(span),
            column: 1 + before
                .chars()
                .rev()
                .take_while(|&letter| letter != '\n')
                .count(),
            label: label.to_owned(),
        })
    }

    /// Each diagnostic with its lines of source, as a terminal shows it.
    #[must_use]
    pub fn render(&self, colour: bool) -> String {
        // Warnings give way, so that no flood of them can hide an error.
        let errors = self
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .count();
        let mut warnings = 0..MAX_SHOWN.saturating_sub(errors);
        let shown = self
            .iter()
            .filter(|diagnostic| diagnostic.is_error() || warnings.next().is_some());
        let mut reports: Vec<_> = shown
            .take(MAX_SHOWN)
            .map(|diagnostic| render::report(diagnostic, &self.sources, colour))
            .collect();
        if let more @ 1.. = self.list.len().saturating_sub(MAX_SHOWN) {
            reports.push(format!("  and {more} more\n"));
        }
        reports.join("\n")
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(Arc::default(), vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(false).trim_end())
    }
}

// `unwrap` and `main` print this form, where a dump of every source would bury the message.
impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostics {}
