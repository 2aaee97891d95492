//! `NAME=VALUE` as flags and the workbench give it, and names as a file writes them.

use std::fmt;

use super::{RESERVED, canonical, is_word_letter};

/// The characters that take a backslash between quotes.
const ESCAPED: [char; 4] = ['\\', '"', '{', '}'];

/// A setting, or `RECORD.FIELD`. It is displayed as a `set` line writes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct InputName {
    pub record: Option<String>,
    /// The setting or the field.
    pub name: String,
}

impl InputName {
    /// Reads a name. That of a record may be in quotes, and needs none here.
    pub(crate) fn parse(text: &str) -> Self {
        let (record, name) = match text.trim().rsplit_once('.') {
            Some((record, field)) => (Some(record), field),
            None => (None, text.trim()),
        };
        let record = record.map(|record| match unquoted(record) {
            Some(name) => name,
            None if is_word(record) => canonical(record).into_owned(),
            None => record.to_owned(),
        });
        let name = canonical(name).into_owned();
        Self { record, name }
    }
}

impl fmt::Display for InputName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(record) = &self.record {
            write!(formatter, "{}.", written_name(record))?;
        }
        formatter.write_str(&self.name)
    }
}

/// The two sides of `NAME=VALUE`, trimmed. A record's name in quotes may hold an equals sign.
pub(crate) fn split_assignment(text: &str) -> Option<(&str, &str)> {
    let text = text.trim();
    let start = leading_quote(text).map_or(0, |(_, length)| length);
    let at = start + text[start..].find('=')?;
    Some((text[..at].trim_end(), text[at + 1..].trim_start()))
}

/// A text in quotes, as a file writes it.
pub(crate) fn quoted(text: &str) -> String {
    let escape = |text: String, sign: char| text.replace(sign, &format!("\\{sign}"));
    format!("\"{}\"", ESCAPED.into_iter().fold(text.to_owned(), escape))
}

/// The reverse of [`quoted`]. It is `None` unless the whole text is in quotes.
pub(crate) fn unquoted(text: &str) -> Option<String> {
    leading_quote(text).and_then(|(inside, length)| (length == text.len()).then_some(inside))
}

/// A record's name as a file writes it: in quotes, unless it is a word.
pub(crate) fn written_name(name: &str) -> String {
    if is_word(name) && canonical(name) == name {
        name.to_owned()
    } else {
        quoted(name)
    }
}

fn is_word(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.chars().all(is_word_letter)
        && !RESERVED.contains(&text)
}

/// What stands between the quotes that begin a text, and their length in bytes.
fn leading_quote(text: &str) -> Option<(String, usize)> {
    let mut letters = text.strip_prefix('"')?.char_indices().peekable();
    let mut inside = String::new();
    loop {
        match letters.next()? {
            (at, '"') => return Some((inside, at + 2)),
            (_, '\\') => {
                let escaped = letters.next_if(|next| ESCAPED.contains(&next.1));
                inside.push(escaped.map_or('\\', |next| next.1));
            }
            (_, letter) => inside.push(letter),
        }
    }
}
