//! Records the parts of a rule book that a calculation reaches.

use rustc_hash::FxHashSet;

use crate::check::program::TypedProgram;
use crate::eval::{Event, Heap, Watcher};
use crate::syntax::Span;

/// Gathers the name of each rule that runs, each `when` line that is chosen, and each table row that is used.
pub(super) struct CoverageWatcher<'a> {
    pub typed: &'a TypedProgram,
    pub spans: FxHashSet<Span>,
}

impl Watcher for CoverageWatcher<'_> {
    fn see(&mut self, event: Event<'_>, _: &Heap) {
        match event {
            Event::Enter { arm, .. } => self.spans.insert(self.typed[arm].about.span),
            Event::Branch { table, taken } => self.spans.insert(table[taken].span),
            Event::TableRows { table, rows } => {
                self.spans
                    .extend(rows.iter().map(|&row| table.rows[row].span));
                true
            }
            _ => false,
        };
    }
}
