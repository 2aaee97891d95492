//! A rule file as a list of its items, so that an edit can follow an item that moves within its file or to another.

use crate::syntax::ast::{Item, ItemKind};
use crate::syntax::{FileId, parse_file};

/// One item with the comments and blank lines above it, or what follows the last item.
#[derive(Clone, Debug)]
pub(super) struct ItemChunk {
    /// What identifies the item in every edition. It is empty for the end of a file.
    pub key: String,
    pub text: String,
}

impl ItemChunk {
    /// Whether it differs from another in more than white space.
    pub(super) fn differs_from(&self, other: &Self) -> bool {
        !self
            .text
            .split_whitespace()
            .eq(other.text.split_whitespace())
    }

    /// Whether the same key in another file would mean the same item. Test records and `set` lines belong to their file.
    pub(super) fn can_move(&self) -> bool {
        !self.key.is_empty() && !self.key.starts_with("local ")
    }
}

/// The chunks of a text, which together are all of it; `None` if it has a syntax error.
pub(super) fn chunks(text: &str) -> Option<Vec<ItemChunk>> {
    let (file, errors) = parse_file(FileId::default(), text);
    if errors.iter().any(crate::syntax::Diagnostic::is_error) {
        return None;
    }
    let (mut chunks, mut start) = (Vec::<ItemChunk>::new(), 0);
    for item in &file.items {
        let last = item.span.end.saturating_sub(1);
        let line_end = text.bytes().skip(last).position(|byte| byte == b'\n');
        let end = line_end
            .map_or(text.len(), |length| last + length + 1)
            .max(start);
        let mut key = key(item, text);
        while chunks.iter().any(|chunk| chunk.key == key) {
            key.push('+');
        }
        chunks.push(ItemChunk {
            key,
            text: text[start..end].to_owned(),
        });
        start = end;
    }
    chunks.push(ItemChunk {
        key: String::new(),
        text: text[start..].to_owned(),
    });
    Some(chunks)
}

fn key(item: &Item, text: &str) -> String {
    if let Some(rule) = item.rule() {
        let types: Vec<_> = rule
            .params
            .iter()
            .map(|param| &text[param.ty.span.range()])
            .collect();
        return format!("rule {} {types:?}", rule.name.text);
    }
    match &item.kind {
        ItemKind::Setting(value) | ItemKind::Constant(value) => {
            format!("value {}", value.name.text)
        }
        ItemKind::Unit(unit) => format!("unit {}", unit.name.text),
        ItemKind::Choice(choice) => format!("type {}", choice.name.text),
        ItemKind::Type(record) => format!("type {}", record.name.text),
        ItemKind::Analysis(analysis) => format!("analysis {}", analysis.name.text),
        ItemKind::Test(block) => format!("test {}", block.title.text),
        ItemKind::Alias(alias) => format!("alias {}", alias.name.text),
        ItemKind::Columns(columns) => format!("columns {}", columns.ty.text),
        ItemKind::Declaration(record) => format!("local {} {}", record.kind.text, record.name.text),
        ItemKind::Set(line) => format!("local set {:?}", line.target()),
        _ => format!("local {}", &text[item.span.range()]),
    }
}
