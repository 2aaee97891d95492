//! The sources and notes that a result gathers on its way.

use std::sync::Arc;

use super::failure::{Failure, Outcome};
use super::machine::Machine;
use super::value::Value;
use crate::check::book::{Book, CitationId, GlobalId};

/// The most different sources and notes of one result.
const MOST_MARKS: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Source(CitationId),
    /// One of the book's fixed texts.
    Fixed(usize),
    Note(Arc<str>),
}

impl Mark {
    fn note<'a>(&'a self, book: &'a Book) -> Option<&'a str> {
        match self {
            Self::Source(_) => None,
            Self::Fixed(text) => Some(&book.texts[*text]),
            Self::Note(text) => Some(text),
        }
    }
}

impl Machine<'_> {
    pub(super) fn add_note(&mut self, text: Value) {
        let is_fixed = text.place() < self.book.texts.len();
        self.marks.push(if is_fixed {
            Mark::Fixed(text.place())
        } else {
            Mark::Note(Arc::clone(self.heap().shared_text(text)))
        });
    }

    /// Drops the repeats among the marks from `start` on.
    pub(super) fn settle_marks(&mut self, start: usize) -> Outcome<()> {
        let mut kept = start;
        for index in start..self.marks.len() {
            if !self.marks[start..kept].contains(&self.marks[index]) {
                self.marks.swap(kept, index);
                kept += 1;
            }
            if kept - start > MOST_MARKS {
                return Err(Failure::fault(format!("a result has more than {MOST_MARKS} different notes and sources, which is the limit"))
                    .hint("attach the note once, outside the function that is called for each item"));
            }
        }
        self.marks.truncate(kept);
        Ok(())
    }

    /// All that was gathered since the row began, repeats included.
    pub fn marks(&self) -> &[Mark] {
        &self.marks
    }

    /// The sources gathered since the row began, each once.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.distinct_marks().filter_map(|mark| match mark {
            Mark::Source(citation) => Some(self.book[*citation].as_str()),
            _ => None,
        })
    }

    /// The notes gathered since the row began, each once.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.distinct_marks()
            .filter_map(|mark| mark.note(self.book))
    }

    /// Hands over the notes on the declared records that have been worked out.
    pub fn take_warnings(&mut self) -> Vec<(GlobalId, String)> {
        let all = std::mem::take(&mut self.state.warnings);
        let notes = all
            .iter()
            .flat_map(|(global, marks)| marks.iter().map(move |mark| (*global, mark)));
        notes
            .filter_map(|(global, mark)| Some((global, mark.note(self.book)?.to_owned())))
            .collect()
    }

    fn distinct_marks(&self) -> impl Iterator<Item = &Mark> {
        let is_first = |&(index, mark): &(usize, &Mark)| !self.marks[..index].contains(mark);
        self.marks
            .iter()
            .enumerate()
            .filter(is_first)
            .map(|(_, mark)| mark)
    }
}
