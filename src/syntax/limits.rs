//! The limits on the length of chains and lists.
//!
//! The parser holds a whole item in memory, at some eighty bytes a token. So a quick scan of a very large
//! text first rejects what is far over a limit; the exact count of operators is left to the builder.

use super::{Diagnostic, FileId, Span};

pub const MAX_CHAIN: usize = 200;
const MAX_LIST_ITEMS: usize = 10_000_000;

/// Texts up to this size are parsed in a moment, whatever they hold.
const SMALL_TEXT: usize = 256 << 10;

/// Points, exponents and units also count as operators in the scan, so its limit is much higher.
const MAX_OPERATORS: usize = 100 * MAX_CHAIN;

const WORD_OPERATORS: [&[u8]; 4] = [b" and ", b" or ", b" else ", b" not "];

pub fn chain_too_long(span: Span) -> Diagnostic {
    Diagnostic::error(format!(
        "this is over the limit of {MAX_CHAIN} chained operators"
    ))
    .at(span, "")
    .hint("give its parts names, one a line, or use `sum` over a list")
}

#[derive(Default)]
struct Bracket {
    start: usize,
    commas: usize,
    /// The operator characters since the current value began.
    operators: usize,
}

/// Rejects a text that is far over a limit, before time and memory are spent on parsing it.
pub fn skim(file: FileId, text: &str) -> Result<(), Diagnostic> {
    if text.len() <= SMALL_TEXT {
        return Ok(());
    }
    let span_at = |start: usize| Span {
        file,
        start,
        end: start + 1,
    };
    let mut outer = Vec::new();
    let mut inner = Bracket::default();
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        let rest = &text.as_bytes()[at..];
        match byte {
            b'#' => drop(bytes.find(|&(_, byte)| byte == b'\n')),
            b'"' => {
                while let Some((_, b'\\')) = bytes.find(|(_, byte)| b"\"\\\n".contains(byte)) {
                    bytes.next();
                }
                inner.operators = 0;
            }
            // The grammar itself stops at deep nesting.
            b'(' | b'[' | b'{' if outer.len() > MAX_OPERATORS => return Ok(()),
            b'(' | b'[' | b'{' => outer.push(std::mem::replace(
                &mut inner,
                Bracket {
                    start: at,
                    ..Bracket::default()
                },
            )),
            b')' | b']' | b'}' => inner = outer.pop().unwrap_or_default(),
            b',' => (inner.commas, inner.operators) = (inner.commas + 1, 0),
            // A bar or a tab ends a cell of a lookup table.
            b'=' | b'|' | b'\t' => inner.operators = 0,
            // Only `->` separates rule signatures without bodies, and only `expect` the lines of a test.
            b'-' if rest.starts_with(b"->") => inner.operators = 0,
            b'+' | b'-' | b'*' | b'/' | b'^' | b'.' | b'<' => inner.operators += 1,
            b'e' if rest.starts_with(b"expect ") => inner.operators = 0,
            b' ' if WORD_OPERATORS.iter().any(|word| rest.starts_with(word)) => {
                inner.operators += 1;
            }
            _ => {}
        }
        if inner.operators > MAX_OPERATORS {
            return Err(chain_too_long(span_at(at)));
        }
        if inner.commas >= MAX_LIST_ITEMS {
            return Err(
                Diagnostic::error("this list is over the limit of 10 million items")
                    .at(span_at(inner.start), "")
                    .hint("give long lists of cases as a CSV table"),
            );
        }
    }
    Ok(())
}
