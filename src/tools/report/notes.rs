//! The notes of a report, each given once under a number.
//!
//! Notes that differ only in their values share a number, so that hundreds of them cannot bury an assumption.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::output::display::{count, wording};
use crate::study::Row;

/// Past this many, only the notes of rows on the page are listed.
const MAX_COUNTED: usize = 200;
const MAX_EXAMPLES: usize = 3;

#[derive(Clone, Debug, Default)]
pub(super) struct Notes {
    /// The index of each wording.
    indices: FxHashMap<String, usize>,
    list: Vec<NumberedNote>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct NumberedNote {
    examples: Vec<String>,
    /// Whether some rows have yet other values.
    has_others: bool,
    #[serde(skip)]
    rows: u64,
    /// How many results carry it, in words, if they were counted.
    results: Option<String>,
}

impl Notes {
    pub(super) fn count(&mut self, row: &Row<'_>) {
        for note in row.each_note() {
            if self.list.len() < MAX_COUNTED || self.indices.contains_key(&wording(note)) {
                let number = self.number(note);
                self.list[number - 1].rows += 1;
            }
        }
    }

    /// The notes of several tables under one series of numbers.
    pub(super) fn merged<'a>(tables: impl Iterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        for note in tables.flat_map(|notes| &notes.list) {
            let numbers: Vec<usize> = note.examples.iter().map(|text| all.number(text)).collect();
            let merged = &mut all.list[numbers[0] - 1];
            merged.rows += note.rows;
            merged.has_others |= note.has_others;
        }
        all
    }

    /// The notes that hold some text, each with its number of rows.
    pub(super) fn containing(&self, text: &str) -> impl Iterator<Item = (&str, u64)> {
        let notes = self
            .list
            .iter()
            .map(|note| (note.examples[0].as_str(), note.rows));
        notes.filter(move |note| note.0.contains(text))
    }

    /// The number of a note, from 1.
    pub(super) fn number(&mut self, text: &str) -> usize {
        let index = *self.indices.entry(wording(text)).or_insert(self.list.len());
        self.list
            .resize_with(self.indices.len(), NumberedNote::default);
        let note = &mut self.list[index];
        if !note.examples.iter().any(|example| example == text) {
            if note.examples.len() < MAX_EXAMPLES {
                note.examples.push(text.to_owned());
            } else {
                note.has_others = true;
            }
        }
        index + 1
    }

    pub(super) fn finish(mut self) -> Vec<NumberedNote> {
        for note in &mut self.list {
            note.results = (note.rows > 0).then(|| count(note.rows, "result"));
        }
        self.list
    }
}
