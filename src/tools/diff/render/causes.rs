//! The definitions that differ, as text. A few are all named. Of many, as between two editions, only the most relevant are.

use std::collections::BTreeMap;
use std::io::{self, Write};

use crate::output::display::count;
use crate::output::terminal::{Style, wrapped};
use crate::sort::IndirectSort;
use crate::syntax::printable;
use crate::tools::diff::{DefinitionChange, Relevance};

/// The longest list that is given in full, and how much of a longer one is kept.
const MAX_LISTED: usize = 20;
const LISTED_OF_MANY: usize = 10;

/// The same, for the list beside one row.
const MAX_IN_ROW: usize = 5;
const IN_ROW_OF_MANY: usize = 3;

type ChangesByName = BTreeMap<String, DefinitionChange>;

/// The text beside a row that goes through these changes.
pub(super) fn summarize_causes(mut names: Vec<String>, changes: &ChangesByName) -> String {
    if names.len() <= MAX_IN_ROW {
        return names.join(", ");
    }
    names.sort_by_cached_key(|name| changes[name].relevance());
    first_of(&names, IN_ROW_OF_MANY)
}

/// Writes the old and the new side of the changes that the rows go through.
pub(super) fn write_causes(
    out: &mut dyn Write,
    changes: &ChangesByName,
    colour: bool,
) -> io::Result<()> {
    let mut listed: Vec<_> = changes.iter().collect();
    if listed.len() > MAX_LISTED {
        listed.sort_indirect_by_key(|(_, change)| change.relevance());
        let inputs = listed.partition_point(|(_, change)| change.relevance() == Relevance::Input);
        listed.truncate(inputs.clamp(LISTED_OF_MANY, MAX_LISTED));
    }
    for (name, change) in &listed {
        let heading = wrapped("", &format!("{} {name}", change.kind));
        writeln!(out, "{}", Style::Bold.paint(&heading, colour))?;
        for (side, label) in ["old", "new"].into_iter().enumerate() {
            let text = match (&change.values[side][..], &change.locations[side]) {
                (_, None) => "not there".to_owned(),
                ([], Some(location)) => location.clone(),
                (values, Some(location)) => {
                    format!("{}, at {location}", first_of(values, MAX_LISTED))
                }
            };
            writeln!(out, "  {label}  {}", printable(&text))?;
        }
    }
    if changes.len() > listed.len() {
        let more = count((changes.len() - listed.len()) as u64, "more change");
        writeln!(out, "and {more}; `--format csv` names them all")?;
    }
    Ok(())
}

/// The lines about the changes that no row of the table goes through.
pub(super) fn describe_unreached(changes: &ChangesByName, has_rows: bool) -> Vec<String> {
    let is_long = changes.len() > MAX_LISTED;
    let (mut edited, mut removed, mut added) = (Vec::new(), Vec::new(), Vec::new());
    let mut unnamed = 0;
    for (name, change) in changes {
        let name = format!("{} {name}", change.kind);
        match &change.locations {
            _ if is_long && change.relevance() != Relevance::Input => unnamed += 1,
            [Some(_), Some(location)] => edited.push(format!("{name} ({location})")),
            [Some(_), None] => removed.push(name),
            [None, _] => added.push(name),
        }
    }
    let (lead, effect) = if has_rows {
        (
            "also changed, but not behind these rows",
            "these rows do not depend on them",
        )
    } else {
        ("changed, but no row moved", "they move no row")
    };
    let other = if unnamed < changes.len() as u64 {
        "other definition"
    } else {
        "definition"
    };
    let lines = [
        list_line(lead, &edited),
        list_line("only in the old, and not behind a moved row", &removed),
        list_line("only in the new, and not behind a moved row", &added),
        (unnamed > 0).then(|| {
            format!(
                "{} changed, added or removed; {effect}",
                count(unnamed, other)
            )
        }),
    ];
    lines.into_iter().flatten().collect()
}

/// `lead: a, b, c`, unless there are no names.
pub(super) fn list_line(lead: &str, names: &[String]) -> Option<String> {
    (!names.is_empty()).then(|| format!("{lead}: {}", first_of(names, MAX_LISTED)))
}

/// The first names of a list, and how many more there are.
fn first_of(names: &[String], limit: usize) -> String {
    let listed = names[..names.len().min(limit)].join(", ");
    match names.len().saturating_sub(limit) {
        0 => listed,
        more => format!("{listed} and {more} more"),
    }
}
