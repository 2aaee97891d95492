//! Reserved words, the canonical spelling of names, and text that is safe for a terminal.

use std::borrow::Cow;

/// The words that cannot be names.
pub(crate) const RESERVED: [&str; 21] = [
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
pub(crate) fn canonical(word: &str) -> Cow<'_, str> {
    if word.is_ascii() {
        return Cow::Borrowed(word);
    }
    Cow::Owned(word.replace('\u{2212}', "-").replace('\u{3bc}', "\u{b5}"))
}

/// Text on one line without control characters, so that it is safe to print to a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    // The ranges hold the line separators and the marks that reorder text.
    let is_unsafe =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let replace = |c: char| match c {
        _ if !is_unsafe(c) => c,
        _ if c.is_whitespace() => ' ',
        _ => char::REPLACEMENT_CHARACTER,
    };
    Cow::Owned(text.chars().map(replace).collect())
}

/// Whether a character can be a part of a name.
pub(crate) fn is_word_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '\''
}
