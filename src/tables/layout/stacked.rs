//! Headings in two rows, such as `Uplink` over `EIRP` and `Dish`.

use std::collections::BTreeSet;

use super::kind::TableKind;
use super::matching::HeadingMatch;
use super::schema::Schema;
use crate::tables::number::normalize;
use crate::tables::read::{Cell, Line};

/// One row of headings made from two, if they read better together than either does alone.
pub(super) fn join_rows(schema: &Schema<'_>, top: &Line, bottom: &Line) -> Option<Line> {
    let known = |line: &Line| schema.count_known(line);
    let joined = schema
        .kinds
        .iter()
        .filter_map(|kind| join_for(kind, top, bottom));
    let (count, (line, has_compound)) = joined
        .map(|joined| (known(&joined.0), joined))
        .max_by_key(|(count, _)| *count)?;
    let alone = known(top).max(known(bottom));
    (count > alone || (count == alone && has_compound)).then_some(line)
}

/// The joined row, and whether any of its headings needs both rows.
fn join_for(kind: &TableKind<'_>, top: &Line, bottom: &Line) -> Option<(Line, bool)> {
    let text = |cell: Cell<'_>| normalize(&cell.text()).replace('\n', " ");
    // A text file has no merged cells. There a heading reaches over the empty cells to its right.
    let has_merges = top.columns().any(|at| top.is_merged_from_left(at));
    let mut joined = Line::numbered(bottom.number);
    joined.written_cells = top.written_cells.max(bottom.written_cells);
    let (mut upper, mut has_compound, mut used, mut unused) = (String::new(), false, 0, 0);
    for at in top
        .columns()
        .chain(bottom.columns())
        .collect::<BTreeSet<_>>()
    {
        let is_own = top.own_cell(at) != Cell::Empty;
        if has_merges || is_own {
            upper = text(top.cell(at));
        }
        let lower = text(if bottom.cell(at) == top.cell(at) {
            Cell::Empty
        } else {
            bottom.cell(at)
        });
        if lower.is_empty() {
            joined.set(at, Cell::Text(if is_own { &upper } else { "" }));
            continue;
        }
        let above = kind.find(&upper);
        let is_new = |found: &HeadingMatch<'_>| {
            found.qualifier.is_part()
                || above
                    .as_ref()
                    .is_none_or(|above| !above.heading.meaning.overlaps(&found.heading.meaning))
        };
        let orders = [
            format!("{upper} {lower}"),
            format!("{lower} {upper}"),
            with_word_before_unit(&upper, &lower),
            with_word_before_unit(&lower, &upper),
        ];
        let compound = orders
            .into_iter()
            .filter(|_| !upper.is_empty())
            .find_map(|both| {
                let found = kind.find(&both)?;
                // In `EIRP (dBW) remark` the bracket would swallow the other row.
                let swallows = found.unit.contains([')', ']']) && !found.unit.contains('(');
                let only_repeats = kind
                    .find(&lower)
                    .is_some_and(|alone| std::ptr::eq(alone.heading, found.heading));
                (!swallows && !only_repeats && (is_own || is_new(&found)))
                    .then(|| (is_new(&found), both))
            });
        let (heading, is_used) = match compound {
            Some((is_new, both)) => {
                has_compound |= is_new;
                (both, true)
            }
            None if kind.find(&lower).is_some() => (lower, true),
            // It stands where a unit would, so it must be checked as one.
            None if is_own
                && above.is_some()
                && !top.is_merged_from_left(at + 1)
                && !upper.contains('(') =>
            {
                (format!("{upper} ({lower})"), false)
            }
            None if is_own && above.is_some() && !top.is_merged_from_left(at + 1) => {
                (upper.clone(), false)
            }
            None if is_own && above.is_none() => (format!("{upper} {lower}"), false),
            None => (lower, false),
        };
        used += usize::from(is_used);
        unused += usize::from(!is_used && above.is_some() && is_own);
        joined.set(at, Cell::Text(&heading));
    }
    // Otherwise the lower row is the first row of data.
    (used > unused).then_some((joined, has_compound))
}

/// Makes `Dish gain (dBi)` from `Dish (dBi)` and `gain`.
fn with_word_before_unit(with_unit: &str, word: &str) -> String {
    with_unit.find(['(', '[']).map_or_else(String::new, |at| {
        format!("{} {word} {}", with_unit[..at].trim(), &with_unit[at..])
    })
}
