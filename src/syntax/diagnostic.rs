//! The diagnostic type, in which every stage reports errors and warnings.

use std::fmt;

use super::{Span, printable};

/// An error or a warning, with its labelled spans and its likely fixes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    is_error: bool,
    message: String,
    labels: Vec<(Span, String)>,
    hints: Vec<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            is_error: true,
            message: message.into(),
            labels: Vec::new(),
            hints: Vec::new(),
        }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self {
            is_error: false,
            ..Self::error(message)
        }
    }

    /// Adds a labelled span. The first is the main one, and a label may be empty.
    #[must_use]
    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.labels.push((span, label.into()));
        self
    }

    /// Adds a likely fix.
    #[must_use]
    pub fn hint(mut self, text: impl Into<String>) -> Self {
        self.hints.push(text.into());
        self
    }

    /// Adds a likely fix, if there is one.
    #[must_use]
    pub fn optional_hint(mut self, text: Option<String>) -> Self {
        self.hints.extend(text);
        self
    }

    /// The same with other words for its message and for each hint.
    pub(super) fn reworded(
        &self,
        message: impl Fn(&str) -> String,
        hint: impl Fn(&str) -> String,
    ) -> Self {
        Self {
            message: message(&self.message),
            hints: self.hints.iter().map(|text| hint(text)).collect(),
            ..self.clone()
        }
    }

    pub fn is_error(&self) -> bool {
        self.is_error
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    /// The main span.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|&(span, _)| span)
    }

    pub fn labels(&self) -> &[(Span, String)] {
        &self.labels
    }

    pub fn hints(&self) -> &[String] {
        &self.hints
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.message))
    }
}

impl std::error::Error for Diagnostic {}
