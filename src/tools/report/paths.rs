//! Keeps the folders of the author's machine out of a report.

use crate::sort::IndirectSort;
use std::borrow::Cow;
use std::cmp::Reverse;
use std::path::{Path, PathBuf};

/// The path of each file that was read, with the shorter name under which a report shows it.
#[derive(Clone, Debug, Default)]
pub(super) struct ShortPaths(Vec<(String, String)>);

impl ShortPaths {
    /// A file of the rule book keeps its path inside the book's folder. Any other keeps only its name.
    pub(super) fn new(rule_book: Option<&Path>, files: &[PathBuf]) -> Self {
        let short = |file: &Path| match rule_book.and_then(|book| file.strip_prefix(book).ok()) {
            Some(inside) => inside.iter().fold("rules".to_owned(), |path, part| {
                format!("{path}/{}", part.display())
            }),
            None => file_name(file),
        };
        let mut pairs: Vec<_> = files
            .iter()
            .map(|file| (file.display().to_string(), short(file)))
            .collect();
        pairs.retain(|(long, short)| long != short);
        // One path may be the end of another.
        pairs.sort_indirect_by_key(|(long, _)| Reverse(long.len()));
        Self(pairs)
    }

    /// A text with every such path shortened. Citations, warnings and the notes of failed rows all hold paths.
    pub(super) fn shorten<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let mut text = Cow::Borrowed(text);
        if text.contains(['/', '\\']) && text.contains('.') {
            for (long, short) in &self.0 {
                if text.contains(long) {
                    text = Cow::Owned(text.replace(long, short));
                }
            }
        }
        text
    }
}

pub(super) fn file_name(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    path.file_name()
        .unwrap_or(path.as_os_str())
        .display()
        .to_string()
}
