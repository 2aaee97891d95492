//! Why a calculation stopped.

use super::math::MathError;
use super::value::Value;
use crate::check::Role;
use crate::check::names::Layer;
use crate::check::program::TypedProgram;
use crate::syntax::{Diagnostic, Sources, Span};

/// The most calls that a diagnostic traces.
const MAX_TRACED: usize = 3;

pub(crate) type EvalResult<T = Value> = Result<T, Box<Failure>>;

#[derive(Clone, Debug)]
pub struct Failure {
    cause: Cause,
    pub message: String,
    hint: Option<&'static str>,
    /// Where it happened, then each call that led there.
    pub trace: Vec<Span>,
    /// The fields of a record that the failed step reads.
    pub fields: Vec<usize>,
    /// The written values that are to blame.
    pub blamed: Vec<Span>,
    /// Further, unrelated failures of the same record.
    pub others: Vec<Failure>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cause {
    /// A rule said no, in its own words.
    Refusal,
    Error,
    /// It met code whose error the checker has reported.
    Reported,
}

impl Failure {
    fn new(cause: Cause, message: String) -> Box<Self> {
        Box::new(Self {
            cause,
            message,
            hint: None,
            trace: Vec::new(),
            fields: Vec::new(),
            blamed: Vec::new(),
            others: Vec::new(),
        })
    }

    #[cold]
    pub fn error(message: impl Into<String>) -> Box<Self> {
        Self::new(Cause::Error, message.into())
    }

    #[cold]
    pub(super) fn refusal(message: &str) -> Box<Self> {
        Self::new(Cause::Refusal, message.to_owned())
    }

    #[cold]
    pub(super) fn reported() -> Box<Self> {
        Self::new(Cause::Reported, "this has an error of its own".into())
    }

    pub fn hint(mut self: Box<Self>, hint: &'static str) -> Box<Self> {
        self.hint = Some(hint);
        self
    }

    /// The failure with its span, unless it has one.
    #[cold]
    pub(super) fn at(mut self: Box<Self>, span: Span) -> Box<Self> {
        if self.trace.is_empty() {
            self.trace.push(span);
        }
        self
    }

    #[cold]
    pub(super) fn called_from(mut self: Box<Self>, span: Span) -> Box<Self> {
        self.trace.push(span);
        self
    }

    /// Blames the spans in which the fields that it reads were given, or else the whole record.
    pub fn blame(&mut self, given: &[(usize, Span)], record: Span) {
        self.blamed = given
            .iter()
            .filter(|field| self.fields.contains(&field.0))
            .map(|field| field.1)
            .collect();
        if self.blamed.is_empty() {
            self.blamed.push(record);
        }
        self.others
            .iter_mut()
            .for_each(|other| other.blame(given, record));
    }

    /// The spans outside the standard library, which are those that a user can fix.
    pub fn user_spans(&self, program: &TypedProgram) -> impl Iterator<Item = Span> {
        self.trace
            .iter()
            .copied()
            .filter(|span| program.role(span.file) != Some(&Role::Standard))
    }

    /// One line for a result's notes.
    pub fn summary(&self, program: &TypedProgram, sources: &Sources) -> String {
        match self.user_spans(program).next() {
            Some(span) if self.cause == Cause::Error => {
                format!("{} (at {})", self.message, sources.location(span))
            }
            _ => self.message.clone(),
        }
    }

    /// A diagnostic for it and for each of the others; none for what is reported already.
    pub fn diagnostics(&self, program: &TypedProgram) -> Vec<Diagnostic> {
        let all = std::iter::once(self).chain(&self.others);
        all.filter(|failure| failure.cause != Cause::Reported)
            .map(|failure| failure.diagnostic(program))
            .collect()
    }

    fn diagnostic(&self, program: &TypedProgram) -> Diagnostic {
        let mut error = Diagnostic::error(&self.message);
        for &span in &self.blamed {
            error = error.at(span, "check this");
        }
        let mut places: Vec<_> = self.user_spans(program).collect();
        places.dedup();
        // A refusal of a scenario's value is complete without the rules that it passed through, unless they are the user's.
        let layer = |span: &Span| program.view_of(span.file).layer;
        if self.cause == Cause::Refusal && self.blamed.iter().any(|at| layer(at) == Layer::Scenario)
        {
            places.retain(|span| layer(span) >= Layer::Amendment);
        }
        if places.len() > MAX_TRACED {
            places.drain(MAX_TRACED - 1..places.len() - 1);
        }
        for (index, span) in places.into_iter().enumerate() {
            let is_first = index == 0 && self.user_spans(program).next() == Some(span);
            let label = match (is_first, self.cause) {
                (true, Cause::Refusal) => "refused here",
                (true, _) => "it happened here",
                _ => "reached from here",
            };
            error = error.at(span, label);
        }
        self.hint.into_iter().fold(error, Diagnostic::hint)
    }
}

impl From<MathError> for Box<Failure> {
    fn from(error: MathError) -> Self {
        Failure::error(error.to_string())
    }
}
