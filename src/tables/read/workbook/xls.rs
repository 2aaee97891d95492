//! The `.xls` format of Excel 97 to 2003. Record numbers and offsets are from Microsoft's specification MS-XLS, 2.4.
//!
//! calamine is not used for it, because it allocates the whole rectangle of every sheet: 500 MB for two distant cells.

use std::io::Read;
use std::path::Path;

use calamine::{CellErrorType, DataRef, Dimensions};

use super::appearance::{Appearance, CellCost, NOT_CALCULATED, Position};
use super::binary::{RecordBytes, is_struck_font};
use super::styles::StyleTable;
use crate::sort::IndirectSort;
use crate::tables::read::{ReadError, Sheet};

const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000A;
const CALC_MODE: u16 = 0x000D;
const FILE_PASS: u16 = 0x002F;
const FONT: u16 = 0x0031;
const CONTINUE: u16 = 0x003C;
const COL_INFO: u16 = 0x007D;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00BD;
const R_STRING: u16 = 0x00D6;
const XF: u16 = 0x00E0;
const MERGE_CELLS: u16 = 0x00E5;
const SST: u16 = 0x00FC;
const LABEL_SST: u16 = 0x00FD;
const NUMBER: u16 = 0x0203;
const LABEL: u16 = 0x0204;
const BOOL_ERR: u16 = 0x0205;
const STRING: u16 = 0x0207;
const ROW: u16 = 0x0208;
const RK: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BOF: u16 = 0x0809;

/// The version in the first record of a workbook since Excel 97.
const BIFF8: u16 = 0x0600;

const MAX_STREAM_MIB: u64 = 256;

/// What applies to all sheets.
#[derive(Default)]
struct Globals {
    styles: StyleTable,
    /// Each with whether some of it is struck out.
    strings: Vec<(String, bool)>,
    /// The name and the offset of each worksheet, and whether it is hidden.
    sheets: Vec<(String, usize, bool)>,
}

#[derive(Default)]
struct XlsSheet<'a> {
    appearance: Appearance,
    /// Each with the index of its style.
    cells: Vec<(Position, u16, DataRef<'a>)>,
    /// The formulas whose result is an empty text, and whether any has another result.
    empty_results: Vec<Position>,
    has_results: bool,
    is_calculation_manual: bool,
}

pub(super) fn open(path: &Path) -> Result<Vec<Sheet>, ReadError> {
    let stream = workbook_stream(path)?;
    let mut globals = Globals::default();
    read_records(&stream, &mut |kind, record| globals.take(kind, record))?;
    let mut offsets: Vec<_> = globals.sheets.iter().map(|sheet| sheet.1).collect();
    offsets.sort_unstable();
    let mut scanned = Vec::new();
    for &(_, start, is_hidden) in &globals.sheets {
        // A sheet ends where the next begins, so that no record is read twice.
        let next = offsets.get(offsets.partition_point(|offset| *offset < start) + 1);
        let bytes = stream.get(start..*next.unwrap_or(&stream.len()));
        let mut sheet = XlsSheet::default();
        sheet.appearance.view.is_hidden = is_hidden;
        read_records(bytes.unwrap_or_default(), &mut |kind, record| {
            sheet.take(kind, record, &globals)
        })?;
        scanned.push(sheet);
    }
    // Libraries that write this format store an empty text for every formula.
    let is_calculated = scanned.iter().any(|sheet| sheet.has_results);
    let mut cost = CellCost::default();
    let sheets = scanned
        .into_iter()
        .zip(&globals.sheets)
        .map(|(mut sheet, listed)| {
            let uncalculated = sheet.empty_results.iter().filter(|_| !is_calculated);
            sheet
                .appearance
                .unreadable
                .extend(uncalculated.map(|at| (*at, NOT_CALCULATED.into())));
            sheet.cells.sort_indirect_by_key(|cell| cell.0);
            sheet
                .appearance
                .into_sheet(listed.0.clone(), &mut cost, |builder| {
                    sheet.cells.iter().try_for_each(|(position, style, value)| {
                        builder.push(*position, value, globals.styles.get(usize::from(*style))?)
                    })
                })
        });
    sheets.collect()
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
    visit: &mut dyn FnMut(u16, Record<'_>) -> Result<(), ReadError>,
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
            _ if depth == 0 => return Err(ReadError::damaged("a sheet has no start")),
            _ if depth == 1 => visit(
                kind,
                Record {
                    content,
                    following: bytes,
                },
            )?,
            _ => {}
        }
    }
}

/// The unread content of a record. A long one goes on in the `Continue` records that follow it.
struct Record<'a> {
    content: &'a [u8],
    following: &'a [u8],
}

impl<'a> Record<'a> {
    /// Whether any content is left.
    fn goes_on(&mut self) -> Result<bool, ReadError> {
        let next = RecordBytes(self.following);
        if self.content.is_empty() && next.u16(0)? == CONTINUE {
            self.content = next.slice(4, next.u16(2)?.into())?;
            self.following = &self.following[4 + self.content.len()..];
        }
        Ok(!self.content.is_empty())
    }

    fn take(&mut self, length: usize) -> Result<RecordBytes<'a>, ReadError> {
        if length > 0 {
            self.goes_on()?;
        }
        let taken = RecordBytes(self.content).slice(0, length)?;
        self.content = &self.content[length..];
        Ok(RecordBytes(taken))
    }

    /// A text, from its flags on, and the fonts of its parts (2.5.293). Each `Continue` record repeats the flag that
    /// says whether a character has one byte or two.
    fn text(&mut self, length: u16) -> Result<(String, Vec<u16>), ReadError> {
        let mut flags = self.take(1)?.u8(0)?;
        let runs = if flags & 8 == 0 {
            0
        } else {
            self.take(2)?.u16(0)?
        };
        let phonetic_bytes = if flags & 4 == 0 {
            0
        } else {
            self.take(4)?.u32(0)?
        };
        let mut units = Vec::new();
        for _ in 0..length {
            if self.content.is_empty() {
                flags = self.take(1)?.u8(0)?;
            }
            units.push(if flags & 1 == 0 {
                self.take(1)?.u8(0)?.into()
            } else {
                self.take(2)?.u16(0)?
            });
        }
        let fonts = (0..runs)
            .map(|_| self.take(4)?.u16(2))
            .collect::<Result<_, _>>()?;
        (0..phonetic_bytes).try_for_each(|_| self.take(1).map(drop))?;
        Ok((String::from_utf16_lossy(&units), fonts))
    }

    /// The text whose length is at offset `at`.
    fn text_at(&mut self, at: usize) -> Result<String, ReadError> {
        let length = self.take(at + 2)?.u16(at)?;
        Ok(self.text(length)?.0)
    }
}

impl Globals {
    fn take(&mut self, kind: u16, mut record: Record<'_>) -> Result<(), ReadError> {
        let bytes = RecordBytes(record.content);
        // The numbering of fonts skips 4.
        let font_index = |font: u16| font - u16::from(font > 4);
        match kind {
            BOF if bytes.u16(0)? != BIFF8 => return Err(ReadError::OldWorkbook),
            FILE_PASS => return Err(ReadError::Encrypted),
            FONT => self.styles.struck_fonts.push(is_struck_font(bytes)?),
            FORMAT => self.styles.add_format(bytes.u16(0)?, &record.text_at(2)?),
            XF => self
                .styles
                .add_style(font_index(bytes.u16(0)?), bytes.u16(2)?),
            BOUND_SHEET if bytes.u8(5)? == 0 => {
                let length = record.take(7)?.u8(6)?;
                let name = record.text(length.into())?.0;
                self.sheets
                    .push((name, bytes.u32(0)? as usize, bytes.u8(4)? & 3 != 0));
            }
            SST => {
                let count = record.take(8)?.u32(4)? as usize;
                while self.strings.len() < count && record.goes_on()? {
                    let length = record.take(2)?.u16(0)?;
                    let (text, fonts) = record.text(length)?;
                    let is_struck = fonts
                        .iter()
                        .any(|font| self.styles.is_struck(font_index(*font)));
                    self.strings.push((text, is_struck));
                }
            }
            _ => {}
        }
        Ok(())
    }
}

impl<'a> XlsSheet<'a> {
    fn take(
        &mut self,
        kind: u16,
        mut record: Record<'_>,
        globals: &'a Globals,
    ) -> Result<(), ReadError> {
        let (bytes, appearance) = (RecordBytes(record.content), &mut self.appearance);
        let index = |at| bytes.u16(at).map(u32::from);
        match kind {
            NUMBER | LABEL_SST | LABEL | R_STRING | BOOL_ERR | FORMULA => {
                let position = (index(0)?, index(2)?);
                let value = self.value(kind, record, position, globals)?;
                self.cells.push((position, bytes.u16(4)?, value));
            }
            // Each number has 6 bytes with its style.
            RK | MUL_RK => {
                for (column, at) in
                    (index(2)?..).zip((4..bytes.0.len().saturating_sub(2)).step_by(6))
                {
                    let number = DataRef::Float(rk_number(bytes.u32(at + 2)?));
                    self.cells
                        .push(((index(0)?, column), bytes.u16(at)?, number));
                }
            }
            STRING => {
                if let Some(formula) = self.cells.last_mut() {
                    formula.2 = DataRef::String(record.text_at(0)?);
                }
            }
            MERGE_CELLS => {
                for at in (2..).step_by(8).take(bytes.u16(0)?.into()) {
                    let (start, end) = (
                        (index(at)?, index(at + 4)?),
                        (index(at + 2)?, index(at + 6)?),
                    );
                    appearance.merged.push(Dimensions { start, end });
                }
            }
            CALC_MODE => self.is_calculation_manual = index(0)? == 0,
            ROW if bytes.u8(12)? & 0x20 != 0 => appearance.hidden_rows.push(index(0)?),
            COL_INFO if bytes.u8(8)? & 1 != 0 => appearance.hide_columns(index(0)?, index(2)?),
            _ => {}
        }
        Ok(())
    }

    fn value(
        &mut self,
        kind: u16,
        mut record: Record<'_>,
        position: Position,
        globals: &'a Globals,
    ) -> Result<DataRef<'a>, ReadError> {
        let bytes = RecordBytes(record.content);
        let is_special_result = kind == FORMULA && bytes.u16(12)? == 0xFFFF;
        if kind == FORMULA {
            self.appearance.view.may_be_stale = self.is_calculation_manual;
            if is_special_result && bytes.u8(6)? == 3 {
                self.empty_results.push(position);
                return Ok(DataRef::Empty);
            }
            self.has_results = true;
        }
        Ok(match kind {
            LABEL | R_STRING => DataRef::String(record.text_at(6)?),
            LABEL_SST => {
                let shared = globals.strings.get(bytes.u32(6)? as usize);
                let (text, is_struck) =
                    shared.ok_or_else(|| ReadError::damaged("a text is missing"))?;
                self.appearance.struck.extend(is_struck.then_some(position));
                DataRef::SharedString(text)
            }
            BOOL_ERR => truth_or_error(bytes.u8(6)?, bytes.u8(7)? != 0),
            // A `String` record follows with the result.
            _ if is_special_result && bytes.u8(6)? == 0 => DataRef::Error(CellErrorType::NA),
            _ if is_special_result => truth_or_error(bytes.u8(8)?, bytes.u8(6)? != 1),
            _ => DataRef::Float(f64::from_bits(
                u64::from(bytes.u32(10)?) << 32 | u64::from(bytes.u32(6)?),
            )),
        })
    }
}

/// A 30-bit integer or the upper bits of a float, which may count hundredths (2.5.217).
fn rk_number(bits: u32) -> f64 {
    let number = if bits & 2 == 0 {
        f64::from_bits(u64::from(bits & !3) << 32)
    } else {
        f64::from(bits.cast_signed() >> 2)
    };
    if bits & 1 == 0 {
        number
    } else {
        number / 100.0
    }
}

fn truth_or_error(code: u8, is_error: bool) -> DataRef<'static> {
    DataRef::Error(match code {
        _ if !is_error => return DataRef::Bool(code != 0),
        0x00 => CellErrorType::Null,
        0x07 => CellErrorType::Div0,
        0x0F => CellErrorType::Value,
        0x17 => CellErrorType::Ref,
        0x1D => CellErrorType::Name,
        0x24 => CellErrorType::Num,
        _ => CellErrorType::NA,
    })
}
