//! Tables with a record in each column, as link budgets are usually laid out.

use super::kind::{ColumnMeaning, TableKind};
use super::scan::SheetLayout;
use super::schema::Schema;
use crate::tables::read::{Cell, Line, ReadError, Sheet};
use crate::tables::words::key;

/// A longer sheet is not read transposed. No record type has so many fields.
pub(crate) const MAX_ROWS_TRANSPOSED: u64 = 500;

const UNIT_HEADINGS: [&str; 2] = ["unit", "units"];
const NOTE_HEADINGS: [&str; 9] = [
    "note",
    "notes",
    "remark",
    "remarks",
    "comment",
    "comments",
    "source",
    "reference",
    "description",
];
const CORNER_HEADINGS: [&str; 7] = [
    "",
    "parameter",
    "parameters",
    "item",
    "field",
    "quantity",
    "property",
];

/// Scans a sheet. If it has no table of rows but one of columns, the transposed sheet is returned with the layout.
pub(crate) fn find_tables(
    sheet: &Sheet,
    name: &str,
    schema: &Schema<'_>,
) -> Result<(SheetLayout, Option<Sheet>), ReadError> {
    let has_semicolons = sheet.separator() == Some(b';');
    let upright = SheetLayout::scan(sheet, name, schema, has_semicolons)?;
    if let Some(layout) = upright.by_position(sheet, schema, has_semicolons)? {
        return Ok((layout, None));
    } else if upright
        .tables
        .iter()
        .any(|table| table.header.is_valid() && table.count > 0)
    {
        return Ok((upright, None));
    }
    let (transposed_sheet, is_too_long) =
        sheet.transposed(MAX_ROWS_TRANSPOSED, |lines| tidy_labels(lines, schema))?;
    let layout = SheetLayout::scan(&transposed_sheet, name, schema, has_semicolons)?;
    let score = |layout: &SheetLayout| {
        let tables = layout.tables.iter().filter(|table| table.count > 0);
        tables
            .map(|table| {
                table
                    .header
                    .line
                    .columns()
                    .filter(|at| table.header.reads(*at))
                    .count()
            })
            .max()
    };
    // Two known words in a column of data are too little evidence, unless they make a whole table.
    let is_convincing = score(&layout) > Some(2)
        || layout
            .tables
            .iter()
            .any(|table| table.header.is_valid() && table.count > 0);
    Ok(if !is_convincing || score(&layout) <= score(&upright) {
        (upright, None)
    } else if is_too_long {
        let header = upright
            .tables
            .into_iter()
            .next()
            .map(|table| table.header.line);
        let widest_title = upright.widest_title.or(header);
        (
            SheetLayout {
                widest_title,
                is_too_long_to_transpose: true,
                ..SheetLayout::default()
            },
            None,
        )
    } else {
        (layout, Some(transposed_sheet))
    })
}

/// Makes an ordinary header from the column of labels. Each of `lines` is a column of the sheet.
fn tidy_labels(lines: &mut Vec<Line>, schema: &Schema<'_>) {
    let known = |line: &Line| schema.count_known(line);
    let Some(position) = (0..lines.len().min(3))
        .rev()
        .max_by_key(|&at| known(&lines[at]))
    else {
        return;
    };
    let mut values = lines.split_off(position + 1);
    let labels = &mut lines[position];
    let has_values =
        |values: &[Line], row| values.iter().any(|line| line.own_cell(row) != Cell::Empty);
    let Some(top) = (0..labels.width()).find(|&row| has_values(&values, row)) else {
        return;
    };
    let is_headed =
        |line: &Line, headings: &[&str]| headings.contains(&key(&line.cell(top).text()).as_str());
    // The column of units may stand after the values, where a row of units never does.
    let units = values
        .iter()
        .position(|line| is_headed(line, &UNIT_HEADINGS))
        .map(|at| values.remove(at));
    values.retain(|line| !is_headed(line, &NOTE_HEADINGS));
    let mut section = String::new();
    for row in 0..labels.width() {
        let mut label = labels.cell(row).text().into_owned();
        let unit = units
            .as_ref()
            .filter(|_| row != top)
            .map(|units| units.cell(row).text())
            .unwrap_or_default();
        if !unit.is_empty() && !label.is_empty() {
            label = format!("{label} ({})", unit.trim_matches(['(', ')', '[', ']']));
        }
        let in_section = format!("{section} {label}");
        if !has_values(&values, row) && !label.is_empty() && !label.contains('(') {
            // A label without values is a title, such as `Uplink` above `EIRP` and `Dish`.
            if !schema.knows(&in_section) || section.is_empty() {
                section = label;
            }
            label = String::new();
        } else if !section.is_empty() && !label.is_empty() && schema.knows(&in_section) {
            label = in_section;
        }
        labels.set(row, Cell::Text(&label));
    }
    if is_headed(labels, &CORNER_HEADINGS) {
        let names_records = |kind: &TableKind<'_>| {
            labels.filled().any(|(_, label)| {
                kind.find(&label.text())
                    .is_some_and(|found| matches!(found.heading.meaning, ColumnMeaning::Name))
            })
        };
        let has_names = schema
            .best_fit(labels, "")
            .is_some_and(|fit| names_records(fit.kind));
        labels.set(top, Cell::Text(if has_names { "#" } else { "name" }));
    }
    lines.append(&mut values);
}
