//! The styles of cells, as far as they change what a cell means.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::number_format::NumberFormat;
use crate::tables::read::ReadError;

#[derive(Clone, Debug, Default)]
pub(super) struct CellStyle {
    pub(super) format: Arc<NumberFormat>,
    pub(super) is_struck: bool,
}

/// The number formats, fonts and cell styles of an Excel workbook. The styles come last in each of its formats.
#[derive(Default)]
pub(super) struct StyleTable {
    formats: FxHashMap<u16, Arc<NumberFormat>>,
    pub(super) struck_fonts: Vec<bool>,
    styles: Vec<CellStyle>,
    default_style: CellStyle,
}

impl StyleTable {
    pub(super) fn add_format(&mut self, id: u16, code: &str) {
        self.formats.insert(id, Arc::new(NumberFormat::parse(code)));
    }

    pub(super) fn is_struck(&self, font: u16) -> bool {
        self.struck_fonts.get(usize::from(font)) == Some(&true)
    }

    pub(super) fn add_style(&mut self, font: u16, format: u16) {
        let is_struck = self.is_struck(font);
        let built_in = || Arc::new(NumberFormat::built_in(format));
        let format = Arc::clone(self.formats.entry(format).or_insert_with(built_in));
        self.styles.push(CellStyle { format, is_struck });
    }

    /// A style that is lost may have held the unit of a number.
    pub(super) fn get(&self, index: usize) -> Result<&CellStyle, ReadError> {
        if self.styles.is_empty() && index > 0 {
            return Err(ReadError::damaged("its styles are missing"));
        }
        Ok(self.styles.get(index).unwrap_or(&self.default_style))
    }
}
