//! The formatter.
//!
//! Only white space changes, and the bars of lookup tables. Authors decide where a formula wraps, so their line breaks stay.

mod align;
mod lines;
mod lookup_rows;
mod spacing;
mod tokens;

use super::grammar::{Window, with_room};
use super::{Diagnostic, FileId, parse_file};

/// A text in the standard layout, with the line ends of its first line; or its syntax errors.
pub(crate) fn format_source(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let (_, errors) = parse_file(file, text);
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut lines = lines::lay_out(&with_room(|| tokens::read(Window::new(file, text))));
    align::tables(&mut lines);
    align::comments(&mut lines);

    let is_crlf = text
        .split_once('\n')
        .is_some_and(|(first, _)| first.ends_with('\r'));
    let line_end = if is_crlf { "\r\n" } else { "\n" };
    let mark = if text.starts_with('\u{feff}') {
        "\u{feff}"
    } else {
        ""
    };
    let body = lines.iter().flat_map(|line| {
        [
            line.code.as_str(),
            line.comment.unwrap_or_default(),
            line_end,
        ]
    });
    Ok(std::iter::once(mark).chain(body).collect())
}
