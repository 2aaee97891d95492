//! A lexical scan of the text before the cursor: open brackets, comments and the last word.

use crate::syntax::is_word_letter;

/// The offsets of the brackets that a text leaves open.
pub(crate) fn open_brackets(text: &str) -> Vec<usize> {
    scan(text).0
}

/// The open brackets, and whether the text ends outside comments and quotes.
pub(super) fn scan(text: &str) -> (Vec<usize>, bool) {
    let (mut open, mut inside, mut is_escaped) = (Vec::new(), None, false);
    for (at, letter) in text.char_indices() {
        match (inside, letter) {
            (_, '\n') => inside = None,
            (Some('"'), '"') if !is_escaped => inside = None,
            (None, '"' | '#') => inside = Some(letter),
            (None, '(' | '[' | '{') => open.push(at),
            (None, ')' | ']' | '}') => _ = open.pop(),
            _ => {}
        }
        is_escaped = letter == '\\' && !is_escaped;
    }
    (open, inside.is_none())
}

pub(super) fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_word_letter).len()..]
}

/// A name with its fields, such as `d.access`, at the end of a text.
pub(super) fn last_path(text: &str) -> &str {
    &text[text
        .trim_end_matches(|letter| is_word_letter(letter) || letter == '.')
        .len()..]
}

/// The variable of each `for name in`, with the offset after its `in`.
pub(super) fn loop_variables(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.match_indices("for ").filter_map(|(at, word)| {
        let start = at + word.len();
        let line = text[start..].lines().next()?;
        let name = line
            .trim_start()
            .split(|letter| !is_word_letter(letter))
            .next()?;
        let ends_word =
            |&(at, word): &(usize, &str)| !line[at + word.len()..].starts_with(is_word_letter);
        let (list, word) = line.match_indices(" in").find(ends_word)?;
        (last_word(&text[..at]).is_empty() && !name.is_empty())
            .then_some((name, start + list + word.len()))
    })
}

#[cfg(test)]
mod tests {
    use super::scan;

    #[test]
    fn an_escaped_backslash_does_not_escape_the_closing_quote() {
        assert_eq!(scan(r#"f("\\")"#), (vec![], true));
        assert_eq!(scan(r#"f("\")"#), (vec![1], false));
    }
}
