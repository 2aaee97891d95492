//! Finding the entries on a topic.

use std::collections::BTreeSet;

use super::catalogue::{Manual, ManualEntry};
use crate::load::{Edition, advice, stem};
use crate::syntax::{Diagnostic, advise, canonical};

impl Manual<'_> {
    pub(crate) fn everything(&self) -> Vec<usize> {
        (0..self.entries.len()).collect()
    }

    /// The entries that a topic names: by their name, a citation, their file or folder, a field, or words in their description.
    pub(crate) fn find(&self, topic: &str) -> Result<Vec<usize>, Diagnostic> {
        let topic = canonical(topic.trim());
        let lower = topic.to_lowercase();
        let folder = format!("/{}/", lower.trim_end_matches(".rtc").trim_matches('/'));
        // The first test that finds any entry decides.
        let tests: [&dyn Fn(&ManualEntry<'_>) -> bool; 6] = [
            &|entry| entry.name.text == topic,
            &|entry| entry.name.text.to_lowercase() == lower,
            &|entry| {
                entry
                    .cites
                    .is_some_and(|cites| is_cited(&lower, &cites.to_lowercase()))
            },
            &|entry| {
                format!("/{}/", self.chapters[entry.chapter].path.to_lowercase()).contains(&folder)
            },
            &|entry| {
                let members = self.members(entry);
                entry.item.private.is_none() && members.iter().any(|member| member.name == topic)
            },
            &|entry| {
                lower.len() > 2
                    && [&entry.name.text, &entry.item.doc]
                        .iter()
                        .any(|text| text.to_lowercase().contains(&lower))
            },
        ];
        let found = |test: &dyn Fn(&ManualEntry<'_>) -> bool| {
            (0..self.entries.len())
                .filter(|&index| test(&self.entries[index]))
                .collect::<Vec<_>>()
        };
        let mut results = tests.into_iter().map(found);
        results
            .find(|found| !found.is_empty())
            .ok_or_else(|| self.unknown_topic(&topic))
    }

    fn unknown_topic(&self, topic: &str) -> Diagnostic {
        const USAGE: &str =
            "give a name, or the number of a table such as B-2; `rtcdsl doc` lists the files";
        let names = self.entries.iter().map(|entry| entry.name.text.as_str());
        let hint = advise(topic, names).unwrap_or_else(|| USAGE.to_owned());
        let error = Diagnostic::error(format!("the rule book has nothing on `{topic}`"));
        let lower = topic.to_lowercase();
        let mentioning = self.unused_amendments().into_iter().find(|(_, words)| {
            let has = |wanted: &str| words.iter().any(|word| word.starts_with(wanted));
            lower.len() > 2 && words_of(&lower).next().is_some() && words_of(&lower).all(has)
        });
        match (advice::amendment_defining(topic), mentioning) {
            (None, Some((name, _))) => error.hint(format!(
                "the built-in amendment `{name}` mentions it: add `--with {name}`"
            )),
            (defining, _) => advice::with_amendment(error.hint(hint), defining),
        }
    }

    /// The built-in amendments that the manual leaves out, each with the words of its files, in lower case.
    pub(super) fn unused_amendments(&self) -> Vec<(&'static str, BTreeSet<String>)> {
        let (edition, used) = (
            self.program.edition().unwrap_or(Edition::CURRENT),
            self.program.amendments(),
        );
        let mut names = edition.amendment_names();
        names.retain(|name| used.iter().all(|path| stem(path) != *name));
        let words = |name| {
            let files = edition.amendment(name).into_iter();
            files
                .flat_map(|file| words_of(file.1))
                .map(str::to_lowercase)
                .collect()
        };
        names.into_iter().map(|name| (name, words(name))).collect()
    }
}

fn words_of(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| word.contains(char::is_alphabetic))
}

/// Whether a topic such as `b-2`, `b2` or `table b-2` is among the things that a citation names.
fn is_cited(topic: &str, citation: &str) -> bool {
    let words = |text: &str| -> Vec<String> {
        let words = text.split(|letter: char| letter.is_whitespace() || ",;".contains(letter));
        words
            .filter(|word| !word.is_empty())
            .map(|word| word.trim_end_matches('.').replace(['-', '–'], ""))
            .collect()
    };
    let (topic, citation) = (words(topic), words(citation));
    let Some((number, kinds)) = topic.split_last() else {
        return false;
    };
    let is_number = number.contains(|letter: char| letter.is_ascii_digit()) || !kinds.is_empty();
    // Words are matched by a prefix of up to six letters, so that `eq` finds `equations`, and `appendix` finds `appendices`.
    let has_kind = |kind: &String| {
        citation
            .iter()
            .any(|word| word.starts_with(&kind.chars().take(6).collect::<String>()))
    };
    is_number && citation.contains(number) && kinds.iter().all(has_kind)
}
