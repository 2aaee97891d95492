//! The `.xlsx` format. Its sheets are streamed, a cell at a time.

use std::fs::File;
use std::io::BufReader;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use calamine::{Dimensions, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use rustc_hash::{FxHashMap, FxHashSet};

use super::appearance::{Appearance, LineBuilder, NOT_CALCULATED, Position, error_reason};
use super::archive::Archive;
use super::panics::call_calamine;
use super::styles::StyleTable;
use super::xml::{Attributes, XmlEvent, read_part, relationships};
use crate::tables::read::{Line, LineSource, ReadError, Sheet};

type Workbook = Xlsx<BufReader<File>>;

/// One sheet, which shares its open workbook with the others.
#[derive(Clone)]
pub(in crate::tables::read) struct XlsxSheet {
    workbook: Arc<(PathBuf, Mutex<Workbook>)>,
    name: String,
    appearance: Arc<Appearance>,
    styles: Arc<StyleTable>,
}

/// The settings and tables of the workbook that apply to all its sheets.
#[derive(Default)]
struct WorkbookInfo {
    /// The part of each sheet, by the sheet's name.
    parts: FxHashMap<String, String>,
    /// Libraries that write formulas cannot calculate them. They store 0 and ask for a calculation on loading.
    awaits_calculation: bool,
    is_calculation_manual: bool,
    /// The shared strings in which some text is struck out.
    struck_strings: FxHashSet<usize>,
    styles: Arc<StyleTable>,
}

pub(super) fn open(path: &Path, archive: &mut Archive) -> Result<Vec<Sheet>, ReadError> {
    let workbook = parse(path)?;
    let info = WorkbookInfo::read(archive)?;
    let listed = workbook.sheets_metadata().to_owned();
    let workbook = Arc::new((path.to_owned(), Mutex::new(workbook)));
    let mut sheets = Vec::new();
    for sheet in listed
        .into_iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
    {
        let part = info
            .parts
            .get(&sheet.name)
            .ok_or_else(|| ReadError::damaged("a sheet is missing"))?;
        let mut appearance = SheetScanner::scan(archive, part, &info)?;
        appearance.view.is_hidden = sheet.visible != SheetVisible::Visible;
        sheets.push(Sheet {
            name: Some(sheet.name.clone()),
            view: appearance.view.clone(),
            rows: LineSource::Xlsx(XlsxSheet {
                workbook: Arc::clone(&workbook),
                name: sheet.name,
                appearance: Arc::new(appearance),
                styles: Arc::clone(&info.styles),
            }),
        });
    }
    Ok(sheets)
}

fn parse(path: &Path) -> Result<Workbook, ReadError> {
    let file = BufReader::new(File::open(path)?);
    call_calamine(|| Xlsx::new(file))?.map_err(ReadError::damaged)
}

impl XlsxSheet {
    pub(in crate::tables::read) fn read(
        &self,
        visit: &mut dyn FnMut(&Line) -> ControlFlow<()>,
    ) -> Result<(), ReadError> {
        let (path, shared) = &*self.workbook;
        // Waiting for the lock could deadlock, because the consumer of the other pass may be waiting for this one.
        match shared.try_lock() {
            Ok(mut workbook) => self.read_from(&mut workbook, visit),
            Err(_) => self.read_from(&mut parse(path)?, visit),
        }
    }

    fn read_from(
        &self,
        workbook: &mut Workbook,
        visit: &mut dyn FnMut(&Line) -> ControlFlow<()>,
    ) -> Result<(), ReadError> {
        let mut cells = call_calamine(|| workbook.worksheet_cells_reader(&self.name))?
            .map_err(ReadError::damaged)?;
        let mut builder = LineBuilder::new(&self.appearance, visit);
        while !builder.is_stopped {
            match call_calamine(|| cells.next_cell_with_style_id())? {
                Ok(Some((cell, style))) => builder.push(
                    cell.get_position(),
                    cell.get_value(),
                    self.styles.get(style)?,
                )?,
                Ok(None) => return builder.finish(),
                // calamine does not know newer errors such as `#SPILL!`. The scanner has recorded the cell.
                Err(XlsxError::CellError(_)) => {}
                Err(error) => return Err(ReadError::damaged(error)),
            }
        }
        Ok(())
    }
}

impl WorkbookInfo {
    fn read(archive: &mut Archive) -> Result<Self, ReadError> {
        let main = relationships(archive, "")?
            .remove("officeDocument")
            .unwrap_or_else(|| "xl/workbook.xml".to_owned());
        let (targets, mut info) = (relationships(archive, &main)?, Self::default());
        read_part(archive, &main, &mut |event| {
            match event {
                XmlEvent::Open("sheet", sheet) => {
                    info.parts.extend(
                        targets
                            .get(&sheet.text("id"))
                            .map(|part| (sheet.text("name"), part.clone())),
                    );
                }
                XmlEvent::Open("calcPr", calculation) => {
                    info.awaits_calculation = calculation.is_true("fullCalcOnLoad");
                    info.is_calculation_manual = calculation.text("calcMode") == "manual";
                }
                _ => {}
            }
            Ok(())
        })?;
        let mut index = 0;
        read_part(
            archive,
            targets.get("sharedStrings").map_or("", String::as_str),
            &mut |event| {
                match event {
                    XmlEvent::Close("si") => index += 1,
                    XmlEvent::Open("strike", strike) if is_on(strike) => {
                        _ = info.struck_strings.insert(index);
                    }
                    _ => {}
                }
                Ok(())
            },
        )?;
        let styles = targets
            .get("styles")
            .map_or("xl/styles.xml", String::as_str);
        info.styles = Arc::new(read_styles(archive, styles)?);
        Ok(info)
    }
}

/// calamine finds the styles only under their usual name.
fn read_styles(archive: &mut Archive, part: &str) -> Result<StyleTable, ReadError> {
    // The same elements also describe named styles and conditional formats, in other lists.
    let (mut styles, mut list) = (StyleTable::default(), String::new());
    read_part(archive, part, &mut |event| {
        match event {
            XmlEvent::Open(name @ ("numFmts" | "fonts" | "cellXfs"), _) => {
                name.clone_into(&mut list);
            }
            XmlEvent::Close(name) if name == list => list.clear(),
            XmlEvent::Open(name, attributes) => {
                let id = |name| attributes.parse(name).unwrap_or(0);
                match (list.as_str(), name) {
                    ("numFmts", "numFmt") => {
                        styles.add_format(id("numFmtId"), &attributes.text("formatCode"));
                    }
                    ("fonts", "font") => styles.struck_fonts.push(false),
                    ("fonts", "strike") if styles.struck_fonts.pop().is_some() => {
                        styles.struck_fonts.push(is_on(attributes));
                    }
                    ("cellXfs", "xf") => styles.add_style(id("fontId"), id("numFmtId")),
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}

fn is_on(property: Attributes<'_>) -> bool {
    property.get("val").is_none() || property.is_true("val")
}

/// Collects the appearance of one sheet.
#[derive(Default)]
struct SheetScanner {
    appearance: Appearance,
    position: Position,
    /// Of the current cell: its attribute `t`, whether it has a formula, and its stored value.
    kind: String,
    has_formula: bool,
    value: String,
    is_in_value: bool,
}

impl SheetScanner {
    fn scan(
        archive: &mut Archive,
        part: &str,
        info: &WorkbookInfo,
    ) -> Result<Appearance, ReadError> {
        let mut scanner = Self::default();
        read_part(archive, part, &mut |event| {
            match event {
                XmlEvent::Open(name, attributes) => scanner.open(name, attributes),
                XmlEvent::Text(text) if scanner.is_in_value => scanner.value.push_str(text),
                XmlEvent::Close("v" | "t") => scanner.is_in_value = false,
                XmlEvent::Close("c") => scanner.close_cell(info),
                XmlEvent::Close("row") => {
                    scanner.position = (scanner.position.0.saturating_add(1), 0);
                }
                _ => {}
            }
            Ok(())
        })?;
        scanner.appearance.sort();
        Ok(scanner.appearance)
    }

    fn open(&mut self, name: &str, attributes: Attributes<'_>) {
        let index = |name| {
            attributes
                .parse::<u32>(name)
                .map(|number| number.saturating_sub(1))
        };
        let is_hidden = |size| attributes.is_true("hidden") || attributes.parse(size) == Some(0.0);
        match name {
            "c" => {
                self.position = attributes
                    .get("r")
                    .and_then(|cell| position_of(&cell))
                    .unwrap_or(self.position);
                self.kind.clear();
                self.kind.push_str(&attributes.get("t").unwrap_or_default());
                self.value.clear();
                self.has_formula = false;
            }
            "v" | "t" => self.is_in_value = true,
            "f" => self.has_formula = true,
            "strike" if is_on(attributes) => self.appearance.struck.push(self.position),
            "row" => {
                self.position.0 = index("r").unwrap_or(self.position.0);
                self.appearance
                    .hidden_rows
                    .extend(is_hidden("ht").then_some(self.position.0));
            }
            "col" if is_hidden("width") => {
                if let Some((first, last)) = index("min").zip(index("max")) {
                    self.appearance.hide_columns(first, last);
                }
            }
            "mergeCell" => {
                let area = attributes.text("ref");
                let corners = area
                    .split_once(':')
                    .and_then(|(start, end)| position_of(start).zip(position_of(end)));
                self.appearance
                    .merged
                    .extend(corners.map(|(start, end)| Dimensions { start, end }));
            }
            _ => {}
        }
    }

    fn close_cell(&mut self, info: &WorkbookInfo) {
        let (appearance, value) = (&mut self.appearance, self.value.trim());
        let is_placeholder = match self.kind.as_str() {
            // A formula may really give an empty text.
            "str" | "inlineStr" => value.is_empty() && info.awaits_calculation,
            "s" | "b" => value.is_empty(),
            _ => value.is_empty() || (info.awaits_calculation && value.parse() == Ok(0.0)),
        };
        if self.has_formula && is_placeholder {
            appearance
                .unreadable
                .push((self.position, NOT_CALCULATED.into()));
        } else if self.kind == "e" {
            appearance
                .unreadable
                .push((self.position, error_reason(value).into()));
        } else if self.kind == "s"
            && value
                .parse()
                .is_ok_and(|index| info.struck_strings.contains(&index))
        {
            appearance.struck.push(self.position);
        }
        appearance.view.may_be_stale |= self.has_formula && info.is_calculation_manual;
        self.position.1 = self.position.1.saturating_add(1);
    }
}

/// The position of a reference such as `B7`.
fn position_of(reference: &str) -> Option<Position> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| c.is_ascii_digit())?);
    let column = letters.chars().try_fold(0_u32, |column, letter| {
        column
            .checked_mul(26)?
            .checked_add(letter.to_digit(36)?.checked_sub(9)?)
    })?;
    Some((
        digits.parse::<u32>().ok()?.checked_sub(1)?,
        column.checked_sub(1)?,
    ))
}
