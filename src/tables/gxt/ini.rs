//! INI text as sections of keys and values, each with its span.
//!
//! The parser is our own because every error must name its line, also for a value that is found wrong later.

use rustc_hash::FxHashMap;

use crate::syntax::{Diagnostic, FileId, Span};

/// A piece of the file.
#[derive(Clone, Copy, Debug)]
pub(super) struct IniToken<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

impl IniToken<'_> {
    fn slice(self, start: usize, end: usize) -> Self {
        Self {
            text: &self.text[start..end],
            span: Span {
                start: self.span.start + start,
                end: self.span.start + end,
                ..self.span
            },
        }
    }

    fn trim(self) -> Self {
        // Joined files keep a byte-order mark in the middle, and DOS programs end a file with Ctrl-Z.
        let is_padding =
            |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\x1a');
        let end = self.text.trim_end_matches(is_padding).len();
        let start = end - self.text[..end].trim_start_matches(is_padding).len();
        self.slice(start, end)
    }

    /// The trimmed parts before and after the first occurrence of a character.
    pub(super) fn split_once(self, separator: char) -> Option<(Self, Self)> {
        let at = self.text.find(separator)?;
        let after = self.slice(at + separator.len_utf8(), self.text.len());
        Some((self.slice(0, at).trim(), after.trim()))
    }
}

#[derive(Debug)]
pub(super) struct Section<'a> {
    /// Without its brackets.
    pub(super) name: IniToken<'a>,
    /// The values by their keys, which are in lower case.
    pub(super) values: FxHashMap<String, IniToken<'a>>,
}

impl<'a> Section<'a> {
    pub(super) fn get(&self, key: &str) -> Option<IniToken<'a>> {
        self.values.get(key).copied()
    }

    /// Whether a key has this value, in any letter case.
    pub(super) fn says(&self, key: &str, text: &str) -> bool {
        self.get(key)
            .is_some_and(|value| value.text.eq_ignore_ascii_case(text))
    }

    pub(super) fn required(&self, key: &str) -> Result<IniToken<'a>, Diagnostic> {
        self.get(key)
            .filter(|value| !value.text.is_empty())
            .ok_or_else(|| {
                Diagnostic::error(format!("the section [{}] has no `{key}`", self.name.text))
                    .at(self.name.span, format!("add a line `{key}=…` under this"))
            })
    }
}

/// The sections of a text, up to its first malformed line.
pub(super) fn sections(file: FileId, text: &str) -> Result<Vec<Section<'_>>, Diagnostic> {
    let whole = IniToken {
        text,
        span: Span {
            file,
            start: 0,
            end: text.len(),
        },
    };
    let mut sections: Vec<Section<'_>> = Vec::new();
    let mut start = 0;
    for raw in text.split_inclusive('\n') {
        // `;` separates coordinates, so it starts a comment only at the beginning of a line.
        let comment = raw.match_indices('#').map(|(at, _)| at).find(|&at| {
            raw[..at]
                .chars()
                .next_back()
                .is_none_or(char::is_whitespace)
        });
        let line = whole
            .slice(start, start + comment.unwrap_or(raw.len()))
            .trim();
        start += raw.len();
        if line.text.is_empty() || line.text.starts_with(';') {
            continue;
        }
        if line.text.starts_with('[') && line.text.ends_with(']') {
            sections.push(Section {
                name: line.slice(1, line.text.len() - 1).trim(),
                values: FxHashMap::default(),
            });
            continue;
        }
        let (Some(section), Some((key, value))) = (sections.last_mut(), line.split_once('='))
        else {
            return Err(Diagnostic::error("this line is not part of a .gxt file")
                .at(line.span, "expected `[Section]`, or `key=value` under one"));
        };
        if let Some(first) = section.values.insert(key.text.to_lowercase(), value) {
            return Err(Diagnostic::error(format!(
                "`{}` is given twice in the section [{}]",
                key.text, section.name.text
            ))
            .at(value.span, "again here")
            .at(first.span, "first here"));
        }
    }
    Ok(sections)
}
