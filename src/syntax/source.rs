//! Source files and spans.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// One text among the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(usize);

/// A range of bytes in one text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// The span that covers both spans; this one alone if they lie in different files.
    #[must_use]
    pub fn to(self, other: Self) -> Self {
        if self.file != other.file {
            return self;
        }
        Self {
            file: self.file,
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// Every text of a run. Clones share the texts.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<Source>>,
}

#[derive(Debug)]
struct Source {
    name: String,
    text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(Arc::new(Source {
            name: name.into(),
            text: text.into(),
            line_starts: OnceLock::new(),
        }));
        FileId(self.files.len() - 1)
    }

    /// Every file, in the order in which it was added.
    pub fn files(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len()).map(FileId)
    }

    pub fn contains(&self, file: FileId) -> bool {
        file.0 < self.files.len()
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0].name
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0].text
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }

    /// The line on which a span starts, counting from 1.
    pub fn line(&self, span: Span) -> usize {
        let source = &self.files[span.file.0];
        let starts = source.line_starts.get_or_init(|| {
            source
                .text
                .match_indices('\n')
                .map(|(at, _)| at + 1)
                .collect()
        });
        starts.partition_point(|&start| start <= span.start) + 1
    }

    /// `file:line`.
    pub fn location(&self, span: Span) -> String {
        format!("{}:{}", self.name(span.file), self.line(span))
    }
}
