//! Workbooks in the formats `.xlsx`, `.xlsb`, `.xls` and `.ods`.
//!
//! A cell is read as the user sees it. That depends on its number format, on merged cells and on hidden rows, which
//! `calamine` does not give for every format, so each format has its own pass that collects them.
//!
//! A part is one file in the zip archive of a workbook, as in ECMA-376.

mod appearance;
mod archive;
mod binary;
mod number_format;
mod ods;
mod ods_styles;
mod panics;
mod styles;
mod xls;
mod xlsb;
mod xlsx;
mod xml;

use std::path::Path;

pub(super) use xlsx::XlsxSheet;

use super::{ReadError, Sheet};

/// The sheets of a workbook that is a zip archive.
pub(super) fn open_zip(path: &Path) -> Result<Vec<Sheet>, ReadError> {
    let mut archive = archive::open(path)?;
    let sheets = if archive.index_for_name("content.xml").is_some() {
        ods::open(&mut archive)?
    } else if archive.index_for_name("xl/workbook.bin").is_some() {
        xlsb::open(path, &mut archive)?
    } else {
        xlsx::open(path, &mut archive)?
    };
    at_least_one(sheets)
}

/// The sheets of a workbook in the format of Excel 97.
pub(super) fn open_xls(path: &Path) -> Result<Vec<Sheet>, ReadError> {
    at_least_one(xls::open(path)?)
}

fn at_least_one(sheets: Vec<Sheet>) -> Result<Vec<Sheet>, ReadError> {
    if sheets.is_empty() {
        Err(ReadError::damaged("it has no sheets"))
    } else {
        Ok(sheets)
    }
}
