//! The `.ods` format of the `OpenDocument` standard, version 1.3.
//!
//! calamine is not used for it: the cells carry their styles and spans, so this pass has to read all of them anyway.

use std::sync::Arc;

use calamine::{DataRef, Dimensions};
use rustc_hash::FxHashMap;

use super::appearance::{
    Appearance, CellCost, MAX_COLUMNS, MAX_SHEET_ROWS, NOT_CALCULATED, error_reason,
};
use super::archive::Archive;
use super::ods_styles::OdsStyles;
use super::styles::CellStyle;
use super::xml::{Attributes, XmlEvent, read_part};
use crate::tables::read::{ReadError, Sheet};

/// Bounds the spaces that one `text:s` element may ask for.
const MAX_SPACES: usize = 100;

pub(super) fn open(archive: &mut Archive) -> Result<Vec<Sheet>, ReadError> {
    read_part(archive, "META-INF/manifest.xml", &mut |event| match event {
        XmlEvent::Open("encryption-data", _) => Err(ReadError::Encrypted),
        _ => Ok(()),
    })?;
    let mut reader = OdsReader::default();
    for part in ["styles.xml", "content.xml"] {
        read_part(archive, part, &mut |event| reader.take(&event))?;
    }
    Ok(reader.sheets)
}

#[derive(Default)]
struct OdsReader {
    styles: OdsStyles,
    resolved_styles: FxHashMap<String, Arc<CellStyle>>,
    sheets: Vec<Sheet>,
    sheet: Option<OdsSheet>,
    /// How deep the reader is in an element whose text is not the cell's, such as a comment or a drawing.
    skipped_depth: usize,
    cost: CellCost,
}

#[derive(Default)]
struct OdsSheet {
    name: String,
    appearance: Appearance,
    /// The default cell style of each column.
    column_styles: Vec<String>,
    /// The finished rows that hold cells.
    rows: Vec<OdsRow>,
    row: OdsRow,
    column: u32,
    cell: Option<OdsCell>,
}

/// A run of identical rows.
#[derive(Default)]
struct OdsRow {
    index: u32,
    repeats: u32,
    is_hidden: bool,
    cell_style: Option<String>,
    /// Each with its first column.
    cells: Vec<(u32, OdsCell)>,
}

/// A run of identical cells.
#[expect(
    clippy::struct_excessive_bools,
    reason = "they are independent attributes"
)]
struct OdsCell {
    repeats: u32,
    /// `None` if the value is the text.
    value: Option<DataRef<'static>>,
    text: String,
    paragraphs: usize,
    is_in_paragraph: bool,
    has_formula: bool,
    has_type: bool,
    is_error: bool,
    style: Arc<CellStyle>,
}

impl OdsReader {
    fn take(&mut self, event: &XmlEvent<'_>) -> Result<(), ReadError> {
        match (event, &mut self.sheet) {
            (XmlEvent::Open(..), _) if self.skipped_depth > 0 => self.skipped_depth += 1,
            (XmlEvent::Close(_), _) if self.skipped_depth > 0 => self.skipped_depth -= 1,
            (XmlEvent::Text(_), _) if self.skipped_depth > 0 => {}
            (
                XmlEvent::Open(
                    "annotation" | "frame" | "custom-shape" | "shapes" | "tracked-changes"
                    | "dde-links",
                    _,
                ),
                _,
            ) => self.skipped_depth = 1,
            (&XmlEvent::Open("table", table), None) => {
                let mut sheet = OdsSheet {
                    name: table.text("name"),
                    ..OdsSheet::default()
                };
                sheet.appearance.view.is_hidden = self.styles.is_hidden(&table.text("style-name"));
                self.sheet = Some(sheet);
            }
            (_, None) => self.styles.take(event),
            (XmlEvent::Close("table"), Some(sheet)) => {
                self.sheets
                    .push(std::mem::take(sheet).finish(&mut self.cost)?);
                self.sheet = None;
            }
            // A table named `'file'#sheet` is the cache of a file that a formula refers to. The user never sees it.
            (XmlEvent::Open("table-source", _), Some(sheet))
                if sheet.name.starts_with('\'') && sheet.name.contains("'#") =>
            {
                (self.sheet, self.skipped_depth) = (None, 2);
            }
            (&XmlEvent::Open("table-column", column), Some(sheet)) => sheet.add_columns(column),
            (&XmlEvent::Open("table-row", row), Some(sheet)) => {
                sheet.row.repeats = row.parse("number-rows-repeated").unwrap_or(1).max(1);
                sheet.row.is_hidden = is_hidden(row);
                sheet.row.cell_style = row.get("default-cell-style-name").map(Into::into);
            }
            (XmlEvent::Close("table-row"), Some(sheet)) => sheet.close_row(),
            (&XmlEvent::Open("table-cell" | "covered-table-cell", cell), Some(sheet)) => {
                let style = self
                    .resolved_styles
                    .entry(sheet.style_name(cell))
                    .or_insert_with_key(|name| Arc::new(self.styles.cell_style(name)));
                sheet.open_cell(cell, Arc::clone(style));
            }
            (XmlEvent::Close("table-cell" | "covered-table-cell"), Some(sheet)) => {
                sheet.close_cell();
            }
            (&XmlEvent::Open("span", span), Some(sheet))
                if self.styles.is_struck(&span.text("style-name")) =>
            {
                sheet
                    .appearance
                    .struck
                    .push((sheet.row.index, sheet.column));
            }
            (_, Some(sheet)) => sheet.cell.iter_mut().for_each(|cell| cell.take_text(event)),
        }
        Ok(())
    }
}

fn is_hidden(attributes: Attributes<'_>) -> bool {
    attributes
        .get("visibility")
        .is_some_and(|visibility| visibility != "visible")
}

impl OdsSheet {
    fn add_columns(&mut self, column: Attributes<'_>) {
        let first = self.column_styles.len();
        let end = first
            .saturating_add(column.parse("number-columns-repeated").unwrap_or(1))
            .min(MAX_COLUMNS as usize);
        self.column_styles
            .resize(end, column.text("default-cell-style-name"));
        if is_hidden(column) && end > first {
            self.appearance.view.hidden_columns.push(first..=end - 1);
        }
    }

    fn style_name(&self, cell: Attributes<'_>) -> String {
        let inherited = || {
            self.row
                .cell_style
                .as_ref()
                .or(self.column_styles.get(self.column as usize))
                .cloned()
        };
        cell.get("style-name")
            .map(Into::into)
            .or_else(inherited)
            .unwrap_or_default()
    }

    fn open_cell(&mut self, cell: Attributes<'_>, style: Arc<CellStyle>) {
        let (start, span) = ((self.row.index, self.column), |name| {
            cell.parse(name).unwrap_or(1_u32).saturating_sub(1)
        });
        let end = (
            start.0.saturating_add(span("number-rows-spanned")),
            start.1.saturating_add(span("number-columns-spanned")),
        );
        self.appearance
            .merged
            .extend((end != start).then_some(Dimensions { start, end }));
        let kind = cell.text("office:value-type");
        let value = match kind.as_str() {
            "float" | "percentage" | "currency" => Some(DataRef::Float(
                cell.parse("office:value").unwrap_or(f64::NAN),
            )),
            "boolean" => Some(DataRef::Bool(
                cell.text("boolean-value").eq_ignore_ascii_case("true"),
            )),
            "time" if style.format.is_clock() => Some(DataRef::Float(
                days(&cell.text("time-value")).unwrap_or(f64::NAN),
            )),
            "date" | "time" => Some(DataRef::DateTimeIso(String::new())),
            _ => None,
        };
        self.cell = Some(OdsCell {
            repeats: cell
                .parse("number-columns-repeated")
                .unwrap_or(1)
                .clamp(1, MAX_COLUMNS),
            value,
            text: cell.text("string-value"),
            paragraphs: 0,
            is_in_paragraph: false,
            has_formula: cell.get("formula").is_some(),
            has_type: !kind.is_empty(),
            is_error: cell.text("calcext:value-type") == "error",
            style,
        });
    }

    fn close_cell(&mut self) {
        let Some(cell) = self.cell.take() else { return };
        let column = self.column;
        self.column = column.saturating_add(cell.repeats);
        // A formula that gives an empty text has no type, but it has an empty paragraph.
        if cell.has_formula && !cell.has_type && cell.paragraphs == 0 {
            self.appearance
                .unreadable
                .push(((self.row.index, column), NOT_CALCULATED.into()));
        } else if cell.is_error {
            self.appearance
                .unreadable
                .push(((self.row.index, column), error_reason(&cell.text).into()));
        }
        if cell.value.is_some() || !cell.text.is_empty() {
            self.row.cells.push((column, cell));
        }
    }

    fn close_row(&mut self) {
        let index = self.row.index.saturating_add(self.row.repeats);
        let row = std::mem::replace(
            &mut self.row,
            OdsRow {
                index,
                ..OdsRow::default()
            },
        );
        self.column = 0;
        if !row.cells.is_empty() {
            self.appearance
                .hidden_rows
                .extend((row.index..index.min(MAX_SHEET_ROWS)).filter(|_| row.is_hidden));
            self.rows.push(row);
        }
    }

    fn finish(self, cost: &mut CellCost) -> Result<Sheet, ReadError> {
        self.appearance.into_sheet(self.name, cost, |builder| {
            for run in &self.rows {
                for row in run.index..run.index.saturating_add(run.repeats) {
                    for (first, cell) in &run.cells {
                        let value = cell
                            .value
                            .clone()
                            .unwrap_or(DataRef::SharedString(&cell.text));
                        (*first..first.saturating_add(cell.repeats)).try_for_each(|column| {
                            builder.is_copying = (row, column) != (run.index, *first);
                            builder.push((row, column), &value, &cell.style)
                        })?;
                    }
                }
            }
            Ok(())
        })
    }
}

impl OdsCell {
    fn take_text(&mut self, event: &XmlEvent<'_>) {
        match *event {
            XmlEvent::Open("p", _) => {
                if self.paragraphs == 0 {
                    self.text.clear();
                } else {
                    self.text.push('\n');
                }
                (self.paragraphs, self.is_in_paragraph) = (self.paragraphs + 1, true);
            }
            XmlEvent::Close("p") => self.is_in_paragraph = false,
            XmlEvent::Text(text) if self.is_in_paragraph => self.text.push_str(text),
            XmlEvent::Open("s", spaces) => self
                .text
                .push_str(&" ".repeat(spaces.parse("c").unwrap_or(1).min(MAX_SPACES))),
            XmlEvent::Open("tab", _) => self.text.push('\t'),
            XmlEvent::Open("line-break", _) => self.text.push('\n'),
            _ => {}
        }
    }
}

/// A duration such as `PT33H54M00S`, in days.
fn days(duration: &str) -> Option<f64> {
    let (sign, unsigned) = duration
        .strip_prefix('-')
        .map_or((1.0, duration), |rest| (-1.0, rest));
    let (hours, rest) = unsigned.strip_prefix("PT")?.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    let part = |text: &str, per_day: f64| text.parse::<f64>().ok().map(|number| number / per_day);
    Some(sign * (part(hours, 24.0)? + part(minutes, 1440.0)? + part(seconds, 86_400.0)?))
}
