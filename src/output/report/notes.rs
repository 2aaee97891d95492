//! The notes of a report, each given once under a number.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::output::figures::count;
use crate::run::Row;

/// Past this many, only the notes of rows on the page are listed.
const MOST_COUNTED: usize = 200;

#[derive(Debug, Default)]
pub(super) struct Notes {
    places: FxHashMap<String, usize>,
    /// Each note, and the number of rows that carry it if those were counted.
    list: Vec<(String, u64)>,
}

#[derive(Debug, Serialize)]
pub(super) struct Note {
    text: String,
    rows: Option<String>,
}

impl Notes {
    pub(super) fn count(&mut self, row: &Row<'_>) {
        for note in row.each_note() {
            if self.list.len() < MOST_COUNTED || self.places.contains_key(note) {
                let number = self.number(note);
                self.list[number - 1].1 += 1;
            }
        }
    }

    /// The number of a note, from 1.
    pub(super) fn number(&mut self, note: &str) -> usize {
        self.places.get(note).copied().unwrap_or_else(|| {
            self.list.push((note.to_owned(), 0));
            self.places.insert(note.to_owned(), self.list.len());
            self.list.len()
        })
    }

    pub(super) fn finish(self) -> Vec<Note> {
        let note = |(text, rows)| Note {
            text,
            rows: (rows > 0).then(|| count(rows, "result")),
        };
        self.list.into_iter().map(note).collect()
    }
}
