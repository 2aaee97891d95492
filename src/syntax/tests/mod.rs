//! Tests of the parser and the formatter. The error messages have their snapshots in `tests/bad`.

mod layout;
mod limits;
mod properties;
mod reading;
mod trees;

use super::{Diagnostic, FileId, ast, parse_file};

/// Every construct of the language, laid out badly.
const UNTIDY: &str = include_str!("untidy.txt");

#[track_caller]
fn parsed(text: &str) -> ast::File {
    let (tree, errors) = parse_file(FileId::default(), text);
    assert_eq!(errors, [], "in:\n{text}");
    tree
}

fn errors(text: &str) -> Vec<Diagnostic> {
    parse_file(FileId::default(), text).1
}

/// The whole tree of a text, without its spans.
#[track_caller]
fn meaning(text: &str) -> String {
    let tree = format!("{:?}", parsed(text));
    tree.split("Span {")
        .map(|part| {
            part.split_once('}')
                .filter(|_| part.starts_with(" file"))
                .map_or(part, |(_, rest)| rest)
        })
        .collect()
}
