//! The `.xlsb` format. Record numbers and offsets are from Microsoft's specification MS-XLSB, 2.4.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use calamine::{Dimensions, Reader, SheetType, SheetVisible, Xlsb};
use rustc_hash::FxHashMap;

use super::appearance::{Appearance, CellCost, Position, error_reason};
use super::archive::Archive;
use super::binary::{RecordBytes, is_struck_font};
use super::panics::call_calamine;
use super::styles::StyleTable;
use super::xml::{find_part, relationships};
use crate::tables::read::{ReadError, Sheet};

const ROW_HEADER: u32 = 0;
const FIRST_VALUE_CELL: u32 = 2;
const FORMULA_ERROR: u32 = 11;
const FONT: u32 = 43;
const FORMAT: u32 = 44;
const XF: u32 = 47;
const COL_INFO: u32 = 60;
const BUNDLE_SHEET: u32 = 156;
const MERGE_CELL: u32 = 176;
const BEGIN_CELL_XFS: u32 = 617;

const MAIN_PART: &str = "xl/workbook.bin";

/// What the records of a sheet hold besides its values.
#[derive(Default)]
struct BinarySheet {
    appearance: Appearance,
    cell_styles: FxHashMap<Position, u32>,
}

pub(super) fn open(path: &Path, archive: &mut Archive) -> Result<Vec<Sheet>, ReadError> {
    let (styles, parts) = (read_styles(archive)?, sheet_parts(archive)?);
    let file = BufReader::new(File::open(path)?);
    let mut workbook = call_calamine(|| Xlsb::new(file))?.map_err(ReadError::damaged)?;
    let (mut sheets, mut cost) = (Vec::new(), CellCost::default());
    for listed in workbook.sheets_metadata().to_owned() {
        if listed.typ != SheetType::WorkSheet {
            continue;
        }
        let mut sheet = scan_sheet(
            archive,
            parts
                .get(&listed.name)
                .ok_or_else(|| ReadError::damaged("a sheet is missing"))?,
        )?;
        let mut appearance = std::mem::take(&mut sheet.appearance);
        appearance.view.is_hidden = listed.visible != SheetVisible::Visible;
        sheets.push(
            appearance.into_sheet(listed.name.clone(), &mut cost, |builder| {
                let mut cells = call_calamine(|| workbook.worksheet_cells_reader(&listed.name))?
                    .map_err(ReadError::damaged)?;
                while let Some(cell) =
                    call_calamine(|| cells.next_cell())?.map_err(ReadError::damaged)?
                {
                    let position = cell.get_position();
                    let style = sheet
                        .cell_styles
                        .get(&position)
                        .map_or(0, |index| *index as usize);
                    builder.push(position, cell.get_value(), styles.get(style)?)?;
                }
                Ok(())
            })?,
        );
    }
    Ok(sheets)
}

/// Calls `visit` with each record of a part. A part that does not exist has none.
fn read_records(
    archive: &mut Archive,
    part: &str,
    visit: &mut dyn FnMut(u32, RecordBytes<'_>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let mut bytes = Vec::new();
    if let Some(index) = find_part(archive, part) {
        archive
            .by_index(index)
            .map_err(ReadError::damaged)?
            .read_to_end(&mut bytes)
            .map_err(ReadError::damaged)?;
    }
    let (all, mut at) = (RecordBytes(&bytes), 0);
    while at < bytes.len() {
        let (kind, length) = (varint(all, &mut at)?, varint(all, &mut at)? as usize);
        visit(kind, RecordBytes(all.slice(at, length)?))?;
        at += length;
    }
    Ok(())
}

/// A number of up to four bytes, with seven bits in each. The high bit says that another byte follows.
fn varint(bytes: RecordBytes<'_>, at: &mut usize) -> Result<u32, ReadError> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let byte = bytes.u8(*at)?;
        *at += 1;
        number |= u32::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Ok(number)
}

fn text(record: RecordBytes<'_>, at: usize) -> Result<String, ReadError> {
    record.utf16(at + 4, record.u32(at)? as usize)
}

/// The part of each sheet, by the sheet's name.
fn sheet_parts(archive: &mut Archive) -> Result<FxHashMap<String, String>, ReadError> {
    let (targets, mut parts) = (relationships(archive, MAIN_PART)?, FxHashMap::default());
    read_records(archive, MAIN_PART, &mut |kind, record| {
        // A module sheet has no part, and a null text in place of its id.
        if kind == BUNDLE_SHEET && record.u32(8)? != u32::MAX {
            let part = targets
                .get(&text(record, 8)?)
                .ok_or_else(|| ReadError::damaged("a sheet is missing"))?;
            parts.insert(
                text(record, 12 + 2 * record.u32(8)? as usize)?,
                part.clone(),
            );
        }
        Ok(())
    })?;
    Ok(parts)
}

fn read_styles(archive: &mut Archive) -> Result<StyleTable, ReadError> {
    let (mut styles, mut is_in_cell_styles) = (StyleTable::default(), false);
    let part = relationships(archive, MAIN_PART)?.remove("styles");
    read_records(
        archive,
        part.as_deref().unwrap_or("xl/styles.bin"),
        &mut |kind, record| {
            match kind {
                FORMAT => styles.add_format(record.u16(0)?, &text(record, 2)?),
                FONT => styles.struck_fonts.push(is_struck_font(record)?),
                BEGIN_CELL_XFS => is_in_cell_styles = true,
                XF if is_in_cell_styles => styles.add_style(record.u16(4)?, record.u16(2)?),
                _ => {}
            }
            Ok(())
        },
    )?;
    Ok(styles)
}

fn scan_sheet(archive: &mut Archive, part: &str) -> Result<BinarySheet, ReadError> {
    let (mut sheet, mut row) = (BinarySheet::default(), 0);
    read_records(archive, part, &mut |kind, record| {
        let appearance = &mut sheet.appearance;
        match kind {
            ROW_HEADER => {
                row = record.u32(0)?;
                appearance
                    .hidden_rows
                    .extend((record.u8(11)? & 0x10 != 0).then_some(row));
            }
            // calamine skips this record, which would leave the cell empty.
            FORMULA_ERROR => appearance
                .unreadable
                .push(((row, record.u32(0)?), error_reason("of a formula").into())),
            FIRST_VALUE_CELL..FORMULA_ERROR => {
                _ = sheet
                    .cell_styles
                    .insert((row, record.u32(0)?), record.u32(4)? & 0x00FF_FFFF);
            }
            COL_INFO if record.u8(16)? & 1 != 0 => {
                appearance.hide_columns(record.u32(0)?, record.u32(4)?);
            }
            MERGE_CELL => appearance.merged.push(Dimensions {
                start: (record.u32(0)?, record.u32(8)?),
                end: (record.u32(4)?, record.u32(12)?),
            }),
            _ => {}
        }
        Ok(())
    })?;
    Ok(sheet)
}
