//! A text as a flat run of tokens.

use super::canonical;
use super::grammar::{is_blank, leading_word};

/// A string that is the same for texts that differ only in comments and layout.
pub fn fingerprint(text: &str) -> String {
    let mut print = String::with_capacity(text.len());
    let mut rest = text;
    // Fields are separated by commas or line ends alike.
    let is_layout = |c: char| is_blank(c) || c == '\n' || c == ',';
    loop {
        rest = rest.trim_start_matches(is_layout);
        let Some(first) = rest.chars().next() else {
            return print;
        };
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' => quoted_length(rest),
            _ => leading_word(rest).len().max(first.len_utf8()),
        };
        let (token, after) = rest.split_at(length);
        match first {
            '#' => {}
            '"' => print.extend([token, " "]),
            _ => print.extend([&canonical(token), " "]),
        }
        rest = after;
    }
}

/// The length of the quoted text with which `rest` begins.
fn quoted_length(rest: &str) -> usize {
    let mut escaped = true;
    for (at, c) in rest.char_indices() {
        match c {
            '\n' => return at,
            '"' if !escaped => return at + 1,
            _ => escaped = c == '\\' && !escaped,
        }
    }
    rest.len()
}
