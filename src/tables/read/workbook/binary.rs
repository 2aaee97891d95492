//! What the two binary formats of Excel, `.xls` and `.xlsb`, have in common.

use rustc_hash::FxHashMap;

use super::appearance::{Appearance, CellStyle, Position};
use super::number_format::NumberFormat;
use crate::tables::read::ReadError;

/// The content of one record. Its numbers are little-endian.
#[derive(Clone, Copy)]
pub(super) struct RecordBytes<'a>(pub(super) &'a [u8]);

impl<'a> RecordBytes<'a> {
    pub(super) fn slice(self, at: usize, length: usize) -> Result<&'a [u8], ReadError> {
        self.0
            .get(at..at.saturating_add(length))
            .ok_or_else(|| ReadError::damaged("a record is cut short"))
    }

    pub(super) fn u8(self, at: usize) -> Result<u8, ReadError> {
        Ok(self.slice(at, 1)?[0])
    }

    pub(super) fn u16(self, at: usize) -> Result<u16, ReadError> {
        Ok(u16::from_le_bytes([self.u8(at)?, self.u8(at + 1)?]))
    }

    pub(super) fn u32(self, at: usize) -> Result<u32, ReadError> {
        Ok(u32::from(self.u16(at)?) | u32::from(self.u16(at + 2)?) << 16)
    }

    pub(super) fn utf16(self, at: usize, units: usize) -> Result<String, ReadError> {
        let bytes = self.slice(at, units.saturating_mul(2))?;
        Ok(encoding_rs::UTF_16LE
            .decode_without_bom_handling(bytes)
            .0
            .into_owned())
    }
}

/// The number formats, fonts and cell styles of a workbook. The styles come last in both formats.
#[derive(Default)]
pub(super) struct StyleTable {
    pub(super) format_codes: FxHashMap<u16, String>,
    struck_fonts: Vec<bool>,
    styles: Vec<CellStyle>,
    default_style: CellStyle,
}

impl StyleTable {
    /// Both formats have the flags of a font at offset 2, with bit 3 for strikeout.
    pub(super) fn add_font(&mut self, font: RecordBytes<'_>) -> Result<(), ReadError> {
        self.struck_fonts.push(font.u8(2)? & 0x08 != 0);
        Ok(())
    }

    pub(super) fn add_style(&mut self, font: u16, format: u16) {
        self.styles.push(CellStyle {
            format: self.format_codes.get(&format).map_or_else(
                || NumberFormat::built_in(format),
                |code| NumberFormat::parse(code),
            ),
            is_struck: self.struck_fonts.get(usize::from(font)) == Some(&true),
        });
    }

    pub(super) fn of_cell(&self, sheet: &BinarySheet, position: Position) -> &CellStyle {
        let index = sheet.cell_styles.get(&position);
        index
            .and_then(|index| self.styles.get(*index as usize))
            .unwrap_or(&self.default_style)
    }
}

/// What the records of a sheet hold besides its values.
#[derive(Default)]
pub(super) struct BinarySheet {
    pub(super) appearance: Appearance,
    pub(super) cell_styles: FxHashMap<Position, u32>,
}
