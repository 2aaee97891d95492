//! The rows that moved between two versions of the rules, as a table or as CSV.

mod csv;
mod table;

use std::collections::BTreeMap;
use std::io::{self, Write};

pub(crate) use self::csv::{write_csv_header, write_csv_rows};
use self::table::{first_of, write_table};
use super::{Comparison, Crossing, DefinitionChange, DiffBatch, RowChange};
use crate::output::display::{count, grouped};
use crate::output::terminal::{Style, wrapped};
use crate::syntax::printable;

const MAX_SHOWN: usize = 1000;
const MAX_LISTED: usize = 20;

/// The counts of a comparison, and the moves that matter most.
#[derive(Debug, Default)]
pub(crate) struct DiffSummary {
    pub(crate) rows: u64,
    pub(crate) errors: u64,
    reworded: u64,
    counts: BTreeMap<Crossing, u64>,
    kept: Vec<RowChange>,
}

impl DiffSummary {
    /// Counts some more rows.
    pub(crate) fn count(&mut self, batch: &DiffBatch) {
        self.rows += batch.rows;
        self.errors += batch.errors;
        self.reworded += batch.reworded;
        for moved in &batch.changes {
            *self.counts.entry(moved.crossing()).or_default() += 1;
        }
    }

    /// Keeps those that a table would show.
    pub(crate) fn keep(&mut self, moves: Vec<RowChange>) {
        self.kept.extend(moves);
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
        self.kept.sort_by(|one, other| {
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
        self.kept.sort_by_key(RowChange::number);
        let mut changes = BTreeMap::new();
        let causes = comparison.causes(&self.kept, &mut changes);
        let mut shown: Vec<_> = self.kept.iter().zip(&causes).collect();
        shown.sort_by_key(|(moved, _)| moved.crossing());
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
        for (name, change) in changes.iter().take(MAX_LISTED) {
            write_change(out, name, change, colour)?;
        }
        if changes.len() > MAX_LISTED {
            let more = count((changes.len() - MAX_LISTED) as u64, "more change");
            writeln!(out, "and {more}; `--format csv` names them all")?;
        }
        let mut unreached = comparison.changed_definitions();
        unreached.retain(|name, _| !changes.contains_key(name));
        let lists = [
            (
                if shown.is_empty() {
                    "changed, but no row moved: "
                } else {
                    "also changed, but not behind these rows: "
                },
                names_of(&unreached, [true, true]),
            ),
            (
                "only in the old, and not behind a moved row: ",
                names_of(&unreached, [true, false]),
            ),
            (
                "only in the new, and not behind a moved row: ",
                names_of(&unreached, [false, true]),
            ),
            (
                "columns only in the old, not compared: ",
                comparison
                    .columns_only_on(0)
                    .map(|column| column.name.clone())
                    .collect(),
            ),
            (
                "columns only in the new, not compared: ",
                comparison
                    .columns_only_on(1)
                    .map(|column| column.name.clone())
                    .collect(),
            ),
        ];
        let mut needs_gap = !changes.is_empty();
        for (lead, names) in lists.iter().filter(|(_, names)| !names.is_empty()) {
            writeln!(out, "{}", wrapped("", &format!("{lead}{}", listed(names))))?;
            needs_gap = true;
        }
        let counts = Style::Bold.paint(&wrapped("", &self.describe()), colour);
        writeln!(out, "{}{counts}", if needs_gap { "\n" } else { "" })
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

/// The definitions that are on just these sides, each with its kind and its place.
fn names_of(changes: &BTreeMap<String, DefinitionChange>, sides: [bool; 2]) -> Vec<String> {
    let wanted = changes
        .iter()
        .filter(|(_, change)| change.places.each_ref().map(Option::is_some) == sides);
    let name = |(name, change): (_, &DefinitionChange)| match &change.places {
        [Some(_), Some(place)] => format!("{} {name} ({place})", change.kind),
        _ => format!("{} {name}", change.kind),
    };
    wanted.map(name).collect()
}

fn listed(items: &[String]) -> String {
    first_of(items, MAX_LISTED)
}

fn write_change(
    out: &mut dyn Write,
    name: &str,
    change: &DefinitionChange,
    colour: bool,
) -> io::Result<()> {
    writeln!(
        out,
        "{}",
        Style::Bold.paint(&wrapped("", &format!("{} {name}", change.kind)), colour)
    )?;
    for (side, label) in ["  old  ", "  new  "].into_iter().enumerate() {
        let text = match (&change.values[side], &change.places[side]) {
            (values, Some(place)) if !values.is_empty() => {
                format!("{}, at {place}", listed(values))
            }
            (_, place) => place.clone().unwrap_or_else(|| "not there".to_owned()),
        };
        writeln!(out, "{label}{}", printable(&text))?;
    }
    Ok(())
}
