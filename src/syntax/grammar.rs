//! The parse tree, and the window of source text that the parser runs on.

use std::rc::Rc;

use super::nodes::Node;
pub(super) use super::nodes::Rule;
use super::{FileId, Span, nodes, preparsed};

/// One match of a grammar rule, as pest's type of the same name. Pest's own cannot be made from stored nodes.
#[derive(Clone)]
pub(super) struct Pair<'a> {
    text: &'a str,
    nodes: Rc<[Node]>,
    index: usize,
}

impl<'a> Pair<'a> {
    pub(super) fn as_rule(&self) -> Rule {
        self.nodes[self.index].rule
    }

    pub(super) fn as_str(&self) -> &'a str {
        let node = &self.nodes[self.index];
        &self.text[node.start as usize..node.end as usize]
    }

    /// Its children.
    pub(super) fn into_inner(mut self) -> Pairs<'a> {
        let end = self.subtree_end();
        self.index += 1;
        Pairs { next: self, end }
    }

    /// Its own rule, and that of every pair inside it.
    pub(super) fn all_rules(&self) -> impl Iterator<Item = Rule> {
        let subtree = &self.nodes[self.index..self.subtree_end()];
        subtree.iter().map(|node| node.rule)
    }

    fn subtree_end(&self) -> usize {
        self.index + self.nodes[self.index].size as usize
    }
}

/// Pairs that follow each other at one level of the tree.
#[derive(Clone)]
pub(super) struct Pairs<'a> {
    next: Pair<'a>,
    /// The index of the first node after them.
    end: usize,
}

impl<'a> Pairs<'a> {
    fn new(text: &'a str, nodes: Rc<[Node]>) -> Self {
        let (index, end) = (0, nodes.len());
        let next = Pair { text, nodes, index };
        Self { next, end }
    }
}

impl<'a> Iterator for Pairs<'a> {
    type Item = Pair<'a>;

    fn next(&mut self) -> Option<Pair<'a>> {
        let pair = (self.next.index < self.end).then(|| self.next.clone())?;
        self.next.index = pair.subtree_end();
        Some(pair)
    }
}

/// A file's text, and the offset from which the parser runs.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub offset: usize,
}

impl<'a> Window<'a> {
    pub(super) fn new(file: FileId, text: &'a str) -> Self {
        Self {
            file,
            text,
            offset: 0,
        }
    }

    /// The outermost pairs that a rule matches here.
    pub(super) fn parse(self, rule: Rule) -> Pairs<'a> {
        Pairs::new(self.text, nodes::parse(rule, self.text, self.offset).into())
    }

    /// Each item of the whole text.
    pub(super) fn items(self) -> impl Iterator<Item = Pair<'a>> {
        let lists: Box<dyn Iterator<Item = Rc<[Node]>> + 'a> = match preparsed::nodes_of(self.text)
        {
            Some(all) => Box::new(std::iter::once(all.collect())),
            None => Box::new(nodes::items(self.text).map(Rc::from)),
        };
        lists.flat_map(move |nodes| Pairs::new(self.text, nodes))
    }

    pub(super) fn span(self, pair: &Pair) -> Span {
        let node = &pair.nodes[pair.index];
        self.between(node.start as usize, node.end as usize)
    }

    pub(super) fn between(self, start: usize, end: usize) -> Span {
        Span {
            file: self.file,
            start,
            end,
        }
    }
}

/// The bytes of stack that the deepest nesting allowed can take.
pub(crate) const PARSING_ROOM: usize = if cfg!(debug_assertions) {
    32 << 20
} else {
    4 << 20
};

/// Runs work with [`PARSING_ROOM`], on any thread.
pub(super) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(PARSING_ROOM, PARSING_ROOM, work)
}

/// Whether the grammar takes a character for a space.
pub(super) fn is_blank(c: char) -> bool {
    matches!(c, '\t' | '\r' | '\u{feff}') || pest::unicode::SPACE_SEPARATOR(c)
}

/// Whether a character can stand inside a name.
pub(super) fn is_word_part(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || matches!(c, '_' | '\'')
        || pest::unicode::LETTER(c)
        || pest::unicode::MARK(c)
}

/// The name, or the part of one, with which a text begins.
pub(super) fn leading_word(text: &str) -> &str {
    &text[..text.find(|c| !is_word_part(c)).unwrap_or(text.len())]
}
