//! The `.xls` format of Excel 97 to 2003. Record numbers and offsets are from Microsoft's specification MS-XLS, 2.4.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xls};

use super::appearance::{MAX_MILLION_CELLS, NOT_CALCULATED, Position};
use super::binary::{BinarySheet, RecordBytes, StyleTable};
use super::panics::call_calamine;
use crate::tables::read::{ReadError, Sheet};

const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000A;
const CALC_MODE: u16 = 0x000D;
const FILE_PASS: u16 = 0x002F;
const FONT: u16 = 0x0031;
const COL_INFO: u16 = 0x007D;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00BD;
const R_STRING: u16 = 0x00D6;
const XF: u16 = 0x00E0;
const LABEL_SST: u16 = 0x00FD;
const DIMENSIONS: u16 = 0x0200;
const NUMBER: u16 = 0x0203;
const LABEL: u16 = 0x0204;
const BOOL_ERR: u16 = 0x0205;
const ROW: u16 = 0x0208;
const RK: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BOF: u16 = 0x0809;

/// The version in the first record of a workbook since Excel 97.
const BIFF8: u16 = 0x0600;

const MAX_XLS_COLUMNS: u32 = 256;
const MAX_STREAM_MIB: u64 = 256;

/// The formulas of a workbook, to tell whether a spreadsheet program has calculated them.
#[derive(Default)]
struct FormulaResults {
    /// The sheet and position of each formula whose result is an empty text.
    empty: Vec<(usize, Position)>,
    has_others: bool,
}

pub(super) fn open(path: &Path) -> Result<Vec<Sheet>, ReadError> {
    let stream = workbook_stream(path)?;
    let (styles, offsets) = read_globals(&stream)?;
    let (mut scanned, mut formulas) = (Vec::new(), FormulaResults::default());
    for (index, (name, offset)) in offsets.into_iter().enumerate() {
        scanned.push((
            name,
            scan_sheet(
                stream.get(offset..).unwrap_or_default(),
                index,
                &mut formulas,
            )?,
        ));
    }
    // Libraries that write this format store an empty text for every formula.
    for (sheet, position) in formulas.empty.into_iter().filter(|_| !formulas.has_others) {
        scanned[sheet]
            .1
            .appearance
            .unreadable
            .push((position, NOT_CALCULATED.into()));
    }
    let file = BufReader::new(File::open(path)?);
    let mut workbook = call_calamine(|| Xls::new(file))?.map_err(ReadError::damaged)?;
    let mut sheets = Vec::new();
    for (listed, (name, mut sheet)) in workbook
        .sheets_metadata()
        .to_owned()
        .into_iter()
        .zip(scanned)
    {
        if listed.typ != SheetType::WorkSheet {
            continue;
        }
        let mut appearance = std::mem::take(&mut sheet.appearance);
        appearance.view.is_hidden = listed.visible != SheetVisible::Visible;
        appearance.merged = workbook
            .merge_cells_by_sheet_name(&listed.name)
            .map_err(ReadError::damaged)?;
        let range = workbook
            .worksheet_range(&listed.name)
            .map_err(ReadError::damaged)?;
        let ((top, left), rows) = (range.start().unwrap_or_default(), range.rows());
        sheets.push(appearance.into_sheet(name, |builder| {
            for (row, cells) in (top..).zip(rows) {
                for (column, value) in (left..).zip(cells) {
                    builder.push(
                        (row, column),
                        &borrowed(value),
                        styles.of_cell(&sheet, (row, column)),
                    )?;
                }
            }
            Ok(())
        })?);
    }
    Ok(sheets)
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) => DataRef::SharedString(text),
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(time) => DataRef::DateTime(*time),
        Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::DateTimeIso(text.clone()),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

fn workbook_stream(path: &Path) -> Result<Vec<u8>, ReadError> {
    let mut file = cfb::open(path).map_err(ReadError::damaged)?;
    // A protected `.xlsx` workbook is stored in a compound file too.
    if file.exists("EncryptedPackage") {
        return Err(ReadError::Encrypted);
    } else if !file.exists("Workbook") && file.exists("Book") {
        return Err(ReadError::OldWorkbook);
    }
    let mut stream = file.open_stream("Workbook").map_err(ReadError::damaged)?;
    if stream.len() > MAX_STREAM_MIB << 20 {
        return Err(ReadError::Unpacked(MAX_STREAM_MIB));
    }
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).map_err(ReadError::damaged)?;
    Ok(bytes)
}

/// Calls `visit` with each record up to the end of the substream, except the content of embedded charts.
fn read_records(
    mut bytes: &[u8],
    visit: &mut dyn FnMut(u16, RecordBytes<'_>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let mut depth = 0_usize;
    loop {
        let rest = RecordBytes(bytes);
        let (kind, content) = (rest.u16(0)?, rest.slice(4, rest.u16(2)?.into())?);
        bytes = &bytes[4 + content.len()..];
        depth += usize::from(kind == BOF);
        match kind {
            EOF if depth <= 1 => return Ok(()),
            EOF => depth -= 1,
            // calamine would read these records, and they would escape the checks of `visit`.
            _ if depth == 0 => return Err(ReadError::damaged("a sheet has no start")),
            _ if depth == 1 || kind == BOF => visit(kind, RecordBytes(content))?,
            _ => {}
        }
    }
}

/// A text whose flags are at `at`. Unless bit 0 is set, each character has only its low byte.
fn text(record: RecordBytes<'_>, at: usize, length: usize) -> Result<String, ReadError> {
    if record.u8(at)? & 1 == 0 {
        Ok(record
            .slice(at + 1, length)?
            .iter()
            .copied()
            .map(char::from)
            .collect())
    } else {
        record.utf16(at + 1, length)
    }
}

/// The styles, and the name and offset of each sheet.
fn read_globals(stream: &[u8]) -> Result<(StyleTable, Vec<(String, usize)>), ReadError> {
    let (mut styles, mut sheets, mut has_begun) = (StyleTable::default(), Vec::new(), false);
    read_records(stream, &mut |kind, record| {
        match kind {
            BOF if has_begun => return Err(ReadError::damaged("its list of sheets has no end")),
            BOF if record.u16(0)? != BIFF8 => return Err(ReadError::OldWorkbook),
            BOF => has_begun = true,
            FILE_PASS => return Err(ReadError::Encrypted),
            FONT => styles.add_font(record)?,
            FORMAT => {
                _ = styles
                    .format_codes
                    .insert(record.u16(0)?, text(record, 4, record.u16(2)?.into())?);
            }
            XF => {
                // The numbering of fonts skips 4.
                let font = record.u16(0)?;
                styles.add_style(font - u16::from(font > 4), record.u16(2)?);
            }
            BOUND_SHEET => sheets.push((
                text(record, 7, record.u8(6)?.into())?,
                record.u32(0)? as usize,
            )),
            _ => {}
        }
        Ok(())
    })?;
    Ok((styles, sheets))
}

/// calamine reserves memory for every cell that a sheet announces, and a failed allocation cannot be caught.
fn check_dimensions(record: RecordBytes<'_>) -> Result<(), ReadError> {
    // It also accepts the shorter record of Excel 95.
    let (first_row, end_row, end_column) = if record.0.len() == 10 {
        (record.u16(0)?.into(), record.u16(2)?.into(), record.u16(6)?)
    } else {
        (record.u32(0)?, record.u32(4)?, record.u16(10)?)
    };
    let cells = u64::from(end_row.wrapping_sub(first_row)) * u64::from(end_column);
    if end_row > 0 && cells > MAX_MILLION_CELLS as u64 * 1_000_000 {
        return Err(ReadError::damaged(
            "a sheet announces more cells than it can hold",
        ));
    }
    Ok(())
}

fn scan_sheet(
    bytes: &[u8],
    index: usize,
    formulas: &mut FormulaResults,
) -> Result<BinarySheet, ReadError> {
    let (mut sheet, mut is_calculation_manual) = (BinarySheet::default(), false);
    read_records(bytes, &mut |kind, record| {
        let position =
            || Ok::<_, ReadError>((u32::from(record.u16(0)?), u32::from(record.u16(2)?)));
        let style_offsets = match kind {
            NUMBER | RK | LABEL_SST | LABEL | R_STRING | BOOL_ERR | FORMULA => 4..5,
            // Several numbers of 6 bytes each, and then the last column.
            MUL_RK => 4..record.0.len().saturating_sub(2),
            _ => 0..0,
        };
        for (offset, at) in (0..).zip(style_offsets.step_by(6)) {
            let (row, column) = position()?;
            // calamine allocates the whole rectangle of a sheet.
            if column + offset >= MAX_XLS_COLUMNS {
                return Err(ReadError::damaged("a cell lies past the end of its sheet"));
            }
            sheet
                .cell_styles
                .insert((row, column + offset), record.u16(at)?.into());
        }
        match kind {
            FORMULA => {
                if record.u8(6)? == 3 && record.u16(12)? == 0xFFFF {
                    formulas.empty.push((index, position()?));
                } else {
                    formulas.has_others = true;
                }
                sheet.appearance.view.may_be_stale = is_calculation_manual;
            }
            DIMENSIONS => check_dimensions(record)?,
            CALC_MODE => is_calculation_manual = record.u16(0)? == 0,
            ROW if record.u8(12)? & 0x20 != 0 => {
                sheet.appearance.hidden_rows.push(record.u16(0)?.into());
            }
            COL_INFO if record.u8(8)? & 1 != 0 => sheet
                .appearance
                .hide_columns(record.u16(0)?.into(), record.u16(2)?.into()),
            _ => {}
        }
        Ok(())
    })?;
    Ok(sheet)
}
