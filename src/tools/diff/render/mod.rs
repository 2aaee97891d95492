//! The rows that moved between two versions of the rules, as a table or as CSV.

mod causes;
mod csv;
mod table;

use std::collections::BTreeMap;
use std::io::{self, Write};

use self::causes::{describe_unreached, list_line, summarize_causes, write_causes};
pub(crate) use self::csv::{write_csv_header, write_csv_rows};
use self::table::write_table;
use super::{Comparison, Crossing, DiffBatch, RowChange};
use crate::output::display::{count, grouped};
use crate::output::terminal::{Style, wrapped};
use crate::sort::IndirectSort;

const MAX_SHOWN: usize = 1000;

/// The counts of a comparison, and the changed rows that matter most.
#[derive(Debug, Default)]
pub(crate) struct DiffSummary {
    pub(crate) rows: u64,
    pub(crate) errors: u64,
    pub(crate) left_out: u64,
    reworded: u64,
    counts: BTreeMap<Crossing, u64>,
    kept: Vec<RowChange>,
}

impl DiffSummary {
    /// Counts some more rows.
    pub(crate) fn count(&mut self, batch: &DiffBatch) {
        self.rows += batch.rows;
        self.errors += batch.errors;
        self.left_out += batch.left_out;
        self.reworded += batch.reworded;
        for moved in &batch.changes {
            *self.counts.entry(moved.crossing()).or_default() += 1;
        }
    }

    /// Keeps the rows that the table may show.
    pub(crate) fn keep(&mut self, changes: Vec<RowChange>) {
        self.kept.extend(changes);
        if self.kept.len() > 2 * MAX_SHOWN {
            self.trim();
        }
    }

    pub(crate) fn moved(&self) -> u64 {
        self.counts.values().sum()
    }

    /// Drops all but the crossings and the largest changes.
    fn trim(&mut self) {
        let size = |moved: &RowChange| {
            if moved.keeps_margin() {
                0.0
            } else {
                moved.change_db().map_or(f64::MAX, f64::abs)
            }
        };
        self.kept.sort_indirect_by(|one, other| {
            one.crossing()
                .cmp(&other.crossing())
                .then(size(other).total_cmp(&size(one)))
                .then(one.number().cmp(&other.number()))
        });
        self.kept.truncate(MAX_SHOWN);
    }

    /// Writes the table, the changes that its rows went through, and the counts.
    pub(crate) fn write(
        &mut self,
        out: &mut dyn Write,
        comparison: &Comparison<'_>,
        colour: bool,
    ) -> io::Result<()> {
        self.trim();
        self.kept.sort_indirect_by_key(RowChange::number);
        let mut changes = BTreeMap::new();
        let causes = comparison.causes(&self.kept, &mut changes);
        let causes = causes
            .into_iter()
            .map(|names| summarize_causes(names, &changes));
        let mut shown: Vec<_> = self.kept.iter().zip(causes).collect();
        shown.sort_indirect_by_key(|(moved, _)| moved.crossing());
        if !shown.is_empty() {
            write_table(out, comparison, &shown, colour)?;
        }
        if self.moved() > shown.len() as u64 {
            let more = count(self.moved() - shown.len() as u64, "more row");
            writeln!(
                out,
                "and {more} with smaller changes; `--format csv` gives them all\n"
            )?;
        }
        write_causes(out, &changes, colour)?;
        let mut unreached = comparison.changed_definitions();
        unreached.retain(|name, _| !changes.contains_key(name));
        let mut lines = describe_unreached(&unreached, !shown.is_empty());
        for (side, word) in ["old", "new"].into_iter().enumerate() {
            let names: Vec<_> = comparison
                .columns_only_on(side)
                .map(|column| column.name.clone())
                .collect();
            lines.extend(list_line(
                &format!("columns only in the {word}, not compared"),
                &names,
            ));
        }
        lines.extend(self.omissions(comparison));
        for line in &lines {
            writeln!(out, "{}", wrapped("", line))?;
        }
        let needs_gap = !changes.is_empty() || !lines.is_empty();
        let counts = Style::Bold.paint(&wrapped("", &self.describe()), colour);
        writeln!(out, "{}{counts}", if needs_gap { "\n" } else { "" })
    }

    /// What the flags that choose rows have left out.
    pub(crate) fn omissions(&self, comparison: &Comparison<'_>) -> Vec<String> {
        let sides = ["old", "new"].into_iter().zip(comparison.studies);
        let sides =
            sides.filter_map(|(side, study)| Some(format!("in the {side}, {}", study.omission()?)));
        let both = (self.left_out > 0).then(|| {
            format!(
                "`--only` leaves out {}, not compared",
                count(self.left_out, "row")
            )
        });
        sides.chain(both).collect()
    }

    fn describe(&self) -> String {
        let rows = count(self.rows, "row");
        let crossed = |crossing, words: &str| {
            self.counts
                .get(&crossing)
                .map(|&number| format!("{} {words}", grouped(number)))
        };
        let crossings = [
            crossed(Crossing::NowFails, "from pass to fail"),
            crossed(Crossing::NowPasses, "from fail to pass"),
            crossed(Crossing::Error, "to or from an error"),
            crossed(Crossing::Untested, "with a margin on one side only"),
            crossed(Crossing::Added, "only in the new"),
            crossed(Crossing::Removed, "only in the old"),
        ];
        let crossings = crossings
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(", ");
        let moved = match self.moved() {
            0 => format!("none of {rows} moved"),
            moved if crossings.is_empty() => format!(
                "{} of {rows} moved, none between pass and fail",
                grouped(moved)
            ),
            moved => format!("{} of {rows} moved: {crossings}", grouped(moved)),
        };
        match self.reworded {
            0 => moved,
            reworded => format!(
                "{moved}; {} changed only in notes or sources",
                grouped(reworded)
            ),
        }
    }
}
