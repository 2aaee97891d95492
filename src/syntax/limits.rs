//! The limits on the length of chains and of files.
//!
//! Parsing and checking take up to 900 bytes of memory for each token. So a quick scan of a very large
//! text first rejects what is over a limit; the exact count of operators is left to the builder.

use super::{Diagnostic, FileId, Span};

pub(super) const MAX_CHAIN: usize = 200;
const MAX_TOKENS: usize = 2_000_000;

/// Texts up to this size are parsed in a moment, whatever they hold.
const SMALL_TEXT: usize = 256 << 10;

/// Points, exponents and units also count as operators in the scan, so its limit is much higher.
const MAX_OPERATORS: usize = 100 * MAX_CHAIN;

const WORD_OPERATORS: [&[u8]; 4] = [b" and ", b" or ", b" else ", b" not "];

pub(super) fn chain_too_long(span: Span) -> Diagnostic {
    Diagnostic::error(format!(
        "this is over the limit of {MAX_CHAIN} chained operators"
    ))
    .at(span, "")
    .hint("give its parts names, one a line, or use `sum` over a list")
}

/// Rejects a text that is far over a limit, before time and memory are spent on parsing it.
pub(super) fn skim(file: FileId, text: &str) -> Result<(), Diagnostic> {
    if text.len() <= SMALL_TEXT {
        return Ok(());
    }
    let span_at = |start: usize| Span {
        file,
        start,
        end: text[start..]
            .chars()
            .next()
            .map_or(start, |first| start + first.len_utf8()),
    };
    // The operator characters since the current value began, and those of the values around it.
    let (mut operators, mut outer) = (0, Vec::new());
    let (mut tokens, mut is_in_word, mut is_in_number) = (0, false, false);
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        let rest = &text.as_bytes()[at..];
        let is_letter = byte.is_ascii_alphanumeric()
            || byte == b'_'
            || !byte.is_ascii()
            || (byte == b'.' && is_in_number);
        let begins_token =
            !(byte.is_ascii_whitespace() || byte == b'#' || (is_letter && is_in_word));
        tokens += usize::from(begins_token);
        is_in_number = byte.is_ascii_digit() && (is_in_number || !is_in_word);
        is_in_word = is_letter;
        match byte {
            b'#' => drop(bytes.find(|&(_, byte)| byte == b'\n')),
            b'"' => {
                let mut is_in_value = false;
                while let Some((_, byte)) = bytes.next().filter(|(_, byte)| !b"\"\n".contains(byte))
                {
                    // A value that a text shows is code, of which each character may be a token.
                    tokens += usize::from(is_in_value || byte == b'{');
                    match byte {
                        b'\\' => drop(bytes.next()),
                        b'{' | b'}' => is_in_value = byte == b'{',
                        _ => {}
                    }
                }
                operators = 0;
            }
            b'(' | b'[' | b'{' => outer.push(std::mem::take(&mut operators)),
            b')' | b']' | b'}' => operators = outer.pop().unwrap_or_default(),
            // A bar or a tab ends a cell of a lookup table.
            b',' | b'=' | b'|' | b'\t' => operators = 0,
            // Only `->` separates rule signatures without bodies, and only `expect` the lines of a test.
            b'-' if rest.starts_with(b"->") => operators = 0,
            b'+' | b'-' | b'*' | b'/' | b'^' | b'.' | b'<' => operators += 1,
            b'e' if rest.starts_with(b"expect ") => operators = 0,
            b' ' if WORD_OPERATORS.iter().any(|word| rest.starts_with(word)) => operators += 1,
            _ => {}
        }
        if operators > MAX_OPERATORS {
            return Err(chain_too_long(span_at(at)));
        }
        if tokens > MAX_TOKENS {
            return Err(Diagnostic::error(
                "this file is over the limit of 2 million words, numbers and signs",
            )
            .at(span_at(at), "the limit is reached here")
            .hint("split it, or give long lists of records and cases as a CSV table"));
        }
    }
    Ok(())
}
