//! The choice of what to open so that an outline fits on a page, and its layout.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use serde::Serialize;

use super::entries::{EntryKind, NO_BREAK_SPACE, OutlineEntry};
use crate::output::terminal::{Style, WIDTH};
use crate::sort::IndirectSort;
use crate::syntax::printable;

const INDENT: usize = 2;
const HANGING_INDENT: usize = 4;

/// A deeply indented line keeps this width, even past the edge of the page.
const MIN_WIDTH: usize = 60;

/// The distance that a call adds, which is also that of the main line.
const CALL_DISTANCE: usize = 3;

const FOLD_MARK: &str = "\u{a0}▸";

/// An entry with its position in the outline. Entries refer to each other by their index in [`Outline::all`].
struct PlacedEntry {
    entry: OutlineEntry,
    indent: usize,
    inner: Vec<usize>,
    parent: Option<usize>,
    /// How far it is from the main line of the calculation. Nearer entries are opened first.
    distance: usize,
    /// Whether it is, or holds, the call through which a source decided.
    leads_to_source: bool,
    is_open: bool,
}

impl PlacedEntry {
    /// The distance from which its inner entries count. A rule that results cite is always on the main line.
    fn base_distance(&self) -> usize {
        if self.entry.is_source {
            self.distance.min(CALL_DISTANCE)
        } else {
            self.distance
        }
    }
}

struct Outline {
    all: Vec<PlacedEntry>,
    /// The calls that are open.
    calls: BTreeSet<String>,
}

/// The text of an outline, opened as far as `max_lines` allow and then `depth` levels further; and whether
/// anything is left folded.
pub(super) fn lay_out(
    page: Vec<OutlineEntry>,
    max_lines: usize,
    depth: usize,
    colour: bool,
) -> (String, bool) {
    let (mut outline, roots) = Outline::opened(page, max_lines);
    for _ in 0..depth {
        let folded: Vec<_> = outline
            .visible(&roots)
            .into_iter()
            .filter(|&id| outline.is_folded(id))
            .collect();
        if folded.is_empty() {
            break;
        }
        for id in folded {
            if outline.is_folded(id) {
                outline.open(id);
            }
        }
    }
    let visible = outline.visible(&roots);
    let lines = visible
        .iter()
        .flat_map(|&id| outline.lines(id, outline.all[id].is_open, outline.is_folded(id)));
    let text = lines
        .map(|(line, style)| style.paint(&line, colour && !line.is_empty()) + "\n")
        .collect();
    (text, visible.iter().any(|&id| outline.is_folded(id)))
}

/// An entry of an outline that its reader can unfold, in the order of the page.
#[derive(Debug, Serialize)]
pub(crate) struct Branch {
    text: String,
    origin: Option<String>,
    form: Form,
    /// Whether it continues at the indentation of the entry around it.
    carries_on: bool,
    /// How many of the entries around it end with it.
    closes: usize,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum Form {
    /// The entries that follow lie inside it, and show.
    Open,
    /// They lie inside it, and show when it is opened.
    Folded,
    /// What it depends on is left out.
    Cut,
    Leaf,
}

/// An outline that is open as far as `open_lines` allow, and holds as much more as `max_lines` do.
pub(super) fn branches(
    page: Vec<OutlineEntry>,
    open_lines: usize,
    max_lines: usize,
) -> Vec<Branch> {
    let (mut outline, roots) = Outline::opened(page, open_lines);
    let at_first: Vec<bool> = outline.all.iter().map(|placed| placed.is_open).collect();
    outline.open_within(&roots, max_lines);
    let visible = outline.visible(&roots);
    let depth = |id: usize| {
        std::iter::successors(outline.all[id].parent, |&id| outline.all[id].parent).count()
    };
    let branch = |(position, &id): (usize, &usize)| {
        let PlacedEntry {
            entry,
            indent,
            parent,
            ..
        } = &outline.all[id];
        let next_depth = visible.get(position + 1).map_or(0, |&next| depth(next));
        Branch {
            text: entry.text.replace(NO_BREAK_SPACE, " "),
            origin: entry.origin.clone(),
            form: match next_depth > depth(id) {
                true if at_first[id] => Form::Open,
                true => Form::Folded,
                false if outline.is_folded(id) => Form::Cut,
                false => Form::Leaf,
            },
            carries_on: parent.is_some_and(|parent| outline.all[parent].indent == *indent),
            closes: depth(id).saturating_sub(next_depth),
        }
    };
    visible.iter().enumerate().map(branch).collect()
}

impl Outline {
    /// The outline of a page, opened as far as `max_lines` allow, and its outermost entries.
    fn opened(page: Vec<OutlineEntry>, max_lines: usize) -> (Self, Vec<usize>) {
        let mut outline = Self {
            all: Vec::new(),
            calls: BTreeSet::new(),
        };
        let roots: Vec<_> = page
            .into_iter()
            .map(|entry| outline.insert(entry, None))
            .collect();
        outline.mark_sources();
        outline.open_within(&roots, max_lines);
        (outline, roots)
    }

    fn insert(&mut self, mut entry: OutlineEntry, parent: Option<usize>) -> usize {
        let above = parent.map(|parent| &self.all[parent]);
        let carries_on = entry.kind == EntryKind::TailCall
            && above.is_some_and(|above| above.entry.call.is_some());
        let indent = above.map_or(0, |above| {
            above.indent + if carries_on { 0 } else { INDENT }
        });
        let distance = above.map_or(0, PlacedEntry::base_distance)
            + match entry.kind {
                EntryKind::AlwaysOpen | EntryKind::TailCall => 0,
                EntryKind::Subexpression => 1,
                EntryKind::Call => CALL_DISTANCE,
                EntryKind::Detail => 8,
                EntryKind::OnRequest => 100,
            };
        let (id, inner, is_open) = (
            self.all.len(),
            std::mem::take(&mut entry.inner),
            entry.kind == EntryKind::AlwaysOpen,
        );
        self.all.push(PlacedEntry {
            entry,
            indent,
            inner: Vec::new(),
            parent,
            distance,
            leads_to_source: false,
            is_open,
        });
        self.all[id].inner = inner
            .into_iter()
            .map(|entry| self.insert(entry, Some(id)))
            .collect();
        id
    }

    /// Marks the way to the nearest call of each rule that results cite.
    fn mark_sources(&mut self) {
        let mut sources: Vec<_> = (0..self.all.len())
            .filter(|&id| self.all[id].entry.is_source)
            .collect();
        sources
            .sort_indirect_by_key(|&id| (self.all[id].entry.origin.clone(), self.all[id].distance));
        sources.dedup_by_key(|id| self.all[*id].entry.origin.clone());
        for source in sources {
            let mut next = Some(source);
            while let Some(id) = next {
                self.all[id].leads_to_source = true;
                next = self.all[id].parent;
            }
        }
    }

    fn is_folded(&self, id: usize) -> bool {
        let PlacedEntry {
            entry,
            inner,
            is_open,
            ..
        } = &self.all[id];
        !is_open
            && !inner.is_empty()
            && entry
                .call
                .as_ref()
                .is_none_or(|call| !self.calls.contains(call))
    }

    fn open(&mut self, id: usize) {
        self.all[id].is_open = true;
        self.calls.extend(self.all[id].entry.call.clone());
    }

    /// The entries that show, in the order of the page.
    fn visible(&self, roots: &[usize]) -> Vec<usize> {
        let (mut visible, mut waiting) =
            (Vec::new(), roots.iter().rev().copied().collect::<Vec<_>>());
        while let Some(id) = waiting.pop() {
            visible.push(id);
            waiting.extend(
                self.all[id]
                    .inner
                    .iter()
                    .rev()
                    .filter(|_| self.all[id].is_open),
            );
        }
        visible
    }

    /// Opens entries from the nearest on, skipping those for which there is no room.
    fn open_within(&mut self, roots: &[usize], max_lines: usize) {
        let height = |outline: &Self, id: usize, is_open: bool| {
            outline
                .lines(id, is_open, !is_open && !outline.all[id].inner.is_empty())
                .len()
        };
        let rank = |outline: &Self, id: usize| {
            Reverse((
                !outline.all[id].leads_to_source,
                outline.all[id].distance,
                id,
            ))
        };
        let visible = self.visible(roots);
        let mut used: usize = visible
            .iter()
            .map(|&id| height(self, id, self.all[id].is_open))
            .sum();
        let mut waiting: BinaryHeap<_> = visible.iter().map(|&id| rank(self, id)).collect();
        while let Some(Reverse((.., id))) = waiting.pop() {
            if !self.is_folded(id) || self.all[id].entry.kind == EntryKind::OnRequest {
                continue;
            }
            let inner = self.all[id].inner.clone();
            let added: usize = inner.iter().map(|&inner| height(self, inner, false)).sum();
            let needed = used + added + height(self, id, true) - height(self, id, false);
            if needed <= max_lines {
                used = needed;
                self.open(id);
                waiting.extend(inner.iter().map(|&inner| rank(self, inner)));
            }
        }
    }

    fn lines(&self, id: usize, is_open: bool, is_marked: bool) -> Vec<(String, Style)> {
        let PlacedEntry { entry, indent, .. } = &self.all[id];
        let text = format!("{}{}", entry.text, if is_marked { FOLD_MARK } else { "" });
        let origin = entry
            .origin
            .iter()
            .filter(|_| is_open)
            .flat_map(|origin| wrap(origin, indent + INDENT));
        let own = wrap(&text, *indent)
            .into_iter()
            .map(|line| (line, entry.style));
        own.chain(origin.map(|line| (line, Style::Faint))).collect()
    }
}

fn wrap(text: &str, indent: usize) -> Vec<String> {
    let (first, later) = (" ".repeat(indent), " ".repeat(indent + HANGING_INDENT));
    let options = textwrap::Options::new(usize::from(WIDTH).max(indent + MIN_WIDTH))
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false)
        .initial_indent(&first)
        .subsequent_indent(&later);
    textwrap::wrap(&printable(text), options)
        .iter()
        .map(|line| line.replace(NO_BREAK_SPACE, " ").trim_end().to_owned())
        .collect()
}
