//! What the two binary formats of Excel, `.xls` and `.xlsb`, have in common.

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

/// Both formats have the flags of a font at offset 2, with bit 3 for strikeout.
pub(super) fn is_struck_font(font: RecordBytes<'_>) -> Result<bool, ReadError> {
    Ok(font.u8(2)? & 0x08 != 0)
}
