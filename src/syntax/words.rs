//! Small services on names and on a user's text.

use std::borrow::Cow;

/// The words that cannot be names.
pub const RESERVED: [&str; 21] = [
    "and",
    "cites",
    "else",
    "expect",
    "false",
    "if",
    "in",
    "none",
    "not",
    "note",
    "notes",
    "or",
    "otherwise",
    "refuse",
    "refuses",
    "require",
    "step",
    "to",
    "true",
    "when",
    "within",
];

/// A name, unit or number in its one spelling: `-` for the minus sign, and the micro sign for mu.
pub fn canonical(word: &str) -> Cow<'_, str> {
    if word.is_ascii() {
        return Cow::Borrowed(word);
    }
    Cow::Owned(word.replace('\u{2212}', "-").replace('\u{3bc}', "\u{b5}"))
}

/// Text on one line that cannot steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    // The ranges hold the line separators and the marks that reorder text.
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let replace = |c: char| match c {
        _ if !steers(c) => c,
        _ if c.is_whitespace() => ' ',
        _ => char::REPLACEMENT_CHARACTER,
    };
    Cow::Owned(text.chars().map(replace).collect())
}

/// The candidate that a word is most likely a slip for, whatever their order.
pub fn suggest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = word.chars().count();
    let allowed = (length / 3).min(4);
    // Letter case and underscores count for nothing: `CI` is `c_i`.
    let letters = |name: &str| name.chars().filter(|&letter| letter != '_').count();
    let plain = |name: &str| name.replace('_', "").to_lowercase();
    let (own_letters, own_plain) = (letters(word), plain(word));
    candidates
        .into_iter()
        .filter(|&candidate| {
            length <= 100
                && candidate != word
                && letters(candidate).abs_diff(own_letters) <= allowed
        })
        .map(|candidate| {
            (
                strsim::osa_distance(&own_plain, &plain(candidate)),
                candidate,
            )
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, candidate)| {
            (distance, strsim::osa_distance(word, candidate), candidate)
        })
        .map(|(_, candidate)| candidate)
}

/// Whether a character can be a part of a name.
pub fn is_word_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '\''
}
