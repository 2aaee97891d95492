//! Finding the entries on a topic.

use super::catalogue::{Manual, ManualEntry};
use crate::load::advice;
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
                self.members(entry)
                    .iter()
                    .any(|member| member.name == topic)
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
        advice::with_amendment(error.hint(hint), advice::amendment_defining(topic))
    }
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
