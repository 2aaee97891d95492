//! The one policy for "did you mean": it corrects a misspelling, and never changes the meaning.
//!
//! In this field, names that differ by one character are often different things: `8PSK` and `qpsk`, `lhcp` and `rhcp`,
//! `ISDB-S` and `ISDB-S3`, `altitude` and `latitude`. Edit distance alone cannot tell these from typing mistakes, so a
//! suggestion must also keep every number, every word, and the first letter of each word. Otherwise the names are listed.

use strsim::osa_distance;

/// A longer text is not a name.
const MAX_LENGTH: usize = 100;

/// Up to this many names are listed in full.
const MAX_LISTED: usize = 24;

/// The most names that are listed as similar.
const MAX_SIMILAR: usize = 6;

/// The candidate of which a word is a misspelling, if exactly one is the nearest.
pub(crate) fn suggest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    suggest_among(word, &Vec::from_iter(candidates))
}

/// Not generic, so that it is compiled once and not for each caller's iterator.
fn suggest_among<'a>(word: &str, candidates: &[&'a str]) -> Option<&'a str> {
    if word.len() > MAX_LENGTH {
        return None;
    }
    let written = Spelling::of(word);
    let mut matches: Vec<_> = candidates
        .iter()
        .copied()
        .filter(|&candidate| candidate != word && candidate.len() <= 2 * word.len() + 2)
        .filter_map(|candidate| {
            let mistakes = written.mistakes_for(&Spelling::of(candidate))?;
            Some(((mistakes, osa_distance(word, candidate)), candidate))
        })
        .collect();
    matches.sort_unstable();
    matches.dedup();
    match matches[..] {
        [(best, _), (next, _), ..] if best == next => None,
        _ => matches.first().map(|found| found.1),
    }
}

/// The candidates that look like a word, nearest first. They may mean something else, so they are only ever listed.
pub(crate) fn similar_names<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Vec<&'a str> {
    let written = Spelling::of(word).words.concat();
    if written.len() > MAX_LENGTH {
        return Vec::new();
    }
    let allowed = (written.chars().count() / 3).min(4);
    let mut similar: Vec<_> = candidates
        .into_iter()
        .filter(|&candidate| candidate != word && candidate.len() <= MAX_LENGTH)
        .filter_map(|candidate| {
            let known = Spelling::of(candidate).words.concat();
            let distance = osa_distance(&written, &known);
            let begins =
                |whole: &str, part: &str, least| part.len() >= least && whole.starts_with(part);
            (distance <= allowed || begins(&known, &written, 2) || begins(&written, &known, 4))
                .then_some((distance, candidate))
        })
        .collect();
    similar.sort_unstable();
    similar.dedup();
    similar
        .into_iter()
        .take(MAX_SIMILAR)
        .map(|found| found.1)
        .collect()
}

/// The hint for an unknown word: its correct spelling, or all the choices, or the similar ones if there are many.
pub(crate) fn advise<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    advise_among(word, Vec::from_iter(candidates))
}

fn advise_among(word: &str, known: Vec<&str>) -> Option<String> {
    if let Some(meant) = suggest_among(word, &known) {
        return Some(format!("did you mean `{meant}`?"));
    }
    if (1..=MAX_LISTED).contains(&known.len()) {
        return Some(format!("use one of {}", quoted_list(known)));
    }
    let similar = similar_names(word, known);
    (!similar.is_empty()).then(|| {
        format!(
            "similar names, which may mean something else: {}",
            quoted_list(similar)
        )
    })
}

/// Names in backquotes, with commas between them.
pub(crate) fn quoted_list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    names.join(", ")
}

/// A name without its letter case and punctuation.
struct Spelling {
    /// Its words and numbers, in lower case.
    words: Vec<String>,
}

impl Spelling {
    fn of(name: &str) -> Self {
        let mut words: Vec<String> = Vec::new();
        let mut before = ' ';
        for letter in name.chars() {
            // A prime and a plus sign distinguish names: `B` and `B'`, `DAB` and `DAB+`.
            let is_mark = matches!(letter, '\'' | '+' | '%');
            let continues = before.is_alphanumeric()
                && !is_mark
                && before.is_numeric() == letter.is_numeric()
                && !(before.is_lowercase() && letter.is_uppercase());
            match words.last_mut() {
                _ if !letter.is_alphanumeric() && !is_mark => {}
                Some(word) if continues => word.extend(letter.to_lowercase()),
                _ => words.push(letter.to_lowercase().collect()),
            }
            before = letter;
        }
        Self { words }
    }

    fn numbers(&self) -> impl Iterator<Item = &String> {
        self.words
            .iter()
            .filter(|word| !word.starts_with(char::is_alphabetic))
    }

    /// How many typing mistakes turn a known name into this one, if it can be a misspelling of that name.
    fn mistakes_for(&self, known: &Self) -> Option<usize> {
        if !self.numbers().eq(known.numbers()) || known.words.is_empty() {
            return None;
        }
        let (joined, known_joined) = (self.words.concat(), known.words.concat());
        if joined == known_joined {
            return Some(0);
        }
        if self.words.len() == known.words.len() {
            let pairs = self.words.iter().zip(&known.words);
            let mistakes: Option<usize> =
                pairs.map(|(word, known)| word_mistakes(word, known)).sum();
            return mistakes.filter(|&mistakes| mistakes <= 2);
        }
        // Words may be run together, but a short word such as the `A` of `Site A` must not be lost.
        let has_long_words = self
            .words
            .iter()
            .chain(&known.words)
            .all(|word| word.len() > 2);
        word_mistakes(&joined, &known_joined).filter(|&mistakes| mistakes == 1 && has_long_words)
    }
}

/// The typing mistakes in one word. The shorter it is, the more likely a changed letter is meant.
fn word_mistakes(word: &str, known: &str) -> Option<usize> {
    if word == known {
        return Some(0);
    }
    if word.chars().next() != known.chars().next() {
        return None;
    }
    let letters = |word: &str| {
        let mut letters: Vec<_> = word.chars().collect();
        letters.sort_unstable();
        letters.dedup();
        letters
    };
    let (distance, length) = (osa_distance(word, known), known.chars().count());
    let is_mistake = match word.strip_prefix(known) {
        // A letter added at the end makes another word, such as `asinh`, unless it is a plural or doubled.
        Some(added) => length > 2 && distance == 1 && (added == "s" || known.ends_with(added)),
        None => match length {
            0..=2 => false,
            // Only swapped or doubled letters, or one left out of four: not `Msps` for `Mbps`.
            3 | 4 => {
                distance == 1
                    && (letters(word) == letters(known)
                        || (length == 4 && word.chars().count() == 3))
            }
            5..=7 => distance == 1,
            _ => distance <= 2,
        },
    };
    is_mistake.then_some(distance)
}

#[cfg(test)]
mod tests {
    use super::{advise, suggest};

    #[test]
    fn a_misspelling_is_corrected() {
        for (written, known) in [
            ("bitrate", "bit_rate"),
            ("bitrat", "bit_rate"),
            ("CN0", "c_n0"),
            ("G/T", "g_t"),
            ("phaess", "phases"),
            ("qspk", "qpsk"),
            ("rul", "rule"),
            ("ocupied_bandwith", "occupied_bandwidth"),
            ("Lattitude", "latitude"),
            ("abss2", "ABS-S2"),
        ] {
            assert_eq!(suggest(written, [known, "x"]), Some(known), "{written}");
        }
    }

    #[test]
    fn a_name_with_another_meaning_is_never_suggested() {
        for (first, second) in [
            ("8PSK", "qpsk"),
            ("bpsk", "qpsk"),
            ("oqpsk", "qpsk"),
            ("16APSK", "32APSK"),
            ("Msps", "Mbps"),
            ("dBmW", "dBW"),
            ("ABS-S", "ABS-S2"),
            ("ABS-S2X", "ABS-S2"),
            ("ABS-T2", "ABS-S2"),
            ("Latitude Degrees", "latitude"),
            ("altitude", "latitude"),
            ("longitude", "latitude"),
            ("lhcp", "rhcp"),
            ("tx_gain", "rx_gain"),
            ("min_elevation", "max_elevation"),
            ("uplink_eirp", "downlink_eirp"),
            ("Intelsat 901", "Intelsat 907"),
            ("Sat 1.5", "Sat 15"),
            ("Site A", "Site B"),
            ("Site A", "Site"),
            ("Eutelsat 7 West", "Eutelsat 7 East"),
            ("c_n", "c_n0"),
            ("c_n", "c_i"),
            ("sigma'", "sigma"),
        ] {
            assert_eq!(suggest(first, [second]), None, "{first}");
            assert_eq!(suggest(second, [first]), None, "{second}");
        }
        assert_eq!(suggest("asinh", ["asin"]), None);
    }

    #[test]
    fn equally_near_names_are_listed() {
        assert_eq!(
            advise("Hispasot", ["Hispasat", "Hispaset"]).unwrap(),
            "use one of `Hispasat`, `Hispaset`"
        );
    }

    #[test]
    fn of_many_names_only_the_similar_ones_are_listed() {
        let names: Vec<_> = (0..30).map(|number| format!("link_{number}")).collect();
        let known = || names.iter().map(String::as_str).chain(["ABS-S2"]);
        assert_eq!(
            advise("ABS-S", known()).unwrap(),
            "similar names, which may mean something else: `ABS-S2`"
        );
        assert_eq!(advise("zebra", known()), None);
    }
}
