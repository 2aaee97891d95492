//! Every row that differs, as CSV.

use std::collections::BTreeMap;
use std::io::{self, Write};

use crate::output::csv::push_record;
use crate::study::column::CellSlot;
use crate::study::{Cell, Column, ColumnRole};
use crate::tools::diff::{Comparison, Crossing, RowChange};

/// What one column of the file holds.
#[derive(Clone, Copy)]
enum CsvContent<'a> {
    Number,
    /// A cell of whichever side names the row.
    Key(&'a [Column; 2]),
    Side(usize, &'a [Column; 2]),
    Change,
    Crossed,
    Through,
}

fn layout<'a>(comparison: &'a Comparison<'_>) -> Vec<CsvContent<'a>> {
    let columns = &comparison.comparer.columns;
    let is_analysis = comparison.studies[1].analysis().is_some();
    let mut layout = vec![CsvContent::Number];
    // The further columns of cases and network studies come last, after those of release 0.1.
    let (mut later, mut is_after_notes) = (Vec::new(), false);
    for pair @ [_, column] in columns {
        is_after_notes |= column.slot == CellSlot::Notes;
        let is_later = matches!(column.slot, CellSlot::Extra(_))
            && (!is_analysis || (is_after_notes && column.role == ColumnRole::Value));
        let group = if is_later { &mut later } else { &mut layout };
        let both = [CsvContent::Side(0, pair), CsvContent::Side(1, pair)];
        match (column.role, column.slot) {
            (ColumnRole::Remark, _) | (_, CellSlot::Unit | CellSlot::Value) => {}
            (ColumnRole::Key, _) => group.push(CsvContent::Key(pair)),
            (_, CellSlot::Measure) => {
                for side in [0, 1] {
                    let value = columns
                        .iter()
                        .filter(|[_, column]| column.slot == CellSlot::Value);
                    group.extend(
                        [pair]
                            .into_iter()
                            .chain(value)
                            .map(|pair| CsvContent::Side(side, pair)),
                    );
                }
            }
            (ColumnRole::Margin, _) => group.extend(both.into_iter().chain([CsvContent::Change])),
            (ColumnRole::Value | ColumnRole::Status, _) => group.extend(both),
        }
    }
    [
        layout,
        vec![CsvContent::Crossed, CsvContent::Through],
        later,
    ]
    .concat()
}

/// Writes the headings of [`write_csv_rows`].
pub(crate) fn write_csv_header(out: &mut dyn Write, comparison: &Comparison<'_>) -> io::Result<()> {
    let headings = layout(comparison).into_iter().map(|content| match content {
        CsvContent::Number => Cell::text("row"),
        CsvContent::Key([_, column]) => Cell::text(&column.name),
        CsvContent::Side(side, [_, column]) => {
            Cell::Text(format!("{}_{}", ["old", "new"][side], column.name).into())
        }
        CsvContent::Change => Cell::text("change_db"),
        CsvContent::Crossed => Cell::text("crossed"),
        CsvContent::Through => Cell::text("through"),
    });
    let mut bytes = Vec::new();
    push_record(&mut bytes, headings);
    out.write_all(&bytes)
}

/// Writes a line for each of some changes.
pub(crate) fn write_csv_rows(
    out: &mut dyn Write,
    comparison: &Comparison<'_>,
    changes: &[RowChange],
) -> io::Result<()> {
    let (layout, mut bytes) = (layout(comparison), Vec::new());
    for (change, causes) in changes
        .iter()
        .zip(comparison.causes(changes, &mut BTreeMap::new()))
    {
        let cell = |side: usize, pair: &[Column; 2]| {
            change.rows()[side].map_or(Cell::Empty, |row| row.cell(&pair[side]))
        };
        let cells = layout.iter().map(|content| match *content {
            CsvContent::Number => Cell::Text(change.number().to_string().into()),
            CsvContent::Key(pair) => cell(change.side(), pair),
            CsvContent::Side(side, pair) => cell(side, pair),
            CsvContent::Change => Cell::number(change.change_db()),
            CsvContent::Crossed => Cell::Bool(matches!(
                change.crossing(),
                Crossing::NowFails | Crossing::NowPasses
            )),
            CsvContent::Through => Cell::Text(causes.join("; ").into()),
        });
        push_record(&mut bytes, cells);
    }
    out.write_all(&bytes)
}
