//! Reads files as sheets, and sheets as rows of cells. Nothing here knows what a column means.

mod csv_filter;
mod delimited;
mod encoding;
mod error;
mod foreign;
mod line;
mod memory;
mod workbook;

use std::fs::{self, File};
use std::io::Read;
use std::ops::{ControlFlow, RangeInclusive};
use std::path::Path;
use std::sync::Arc;

use delimited::Delimited;
use encoding::TextOrigin;
pub(crate) use error::ReadError;
use line::transpose;
pub(crate) use line::{Cell, Line, column_letters, is_dash};
pub use memory::{InputCell, InputTable};
use workbook::XlsxSheet;

/// The longest row of a text file, in bytes.
const MAX_ROW_BYTES: usize = 1 << 20;

const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";

/// A text file, or one sheet of a workbook. It can be read any number of times.
#[derive(Clone)]
pub(crate) struct Sheet {
    /// Only the sheets of a workbook have names.
    pub(crate) name: Option<String>,
    pub(crate) view: SheetView,
    rows: LineSource,
}

/// The properties of a whole sheet that can make its content differ from what the user sees or expects.
#[derive(Clone, Debug, Default)]
pub(crate) struct SheetView {
    pub(crate) is_hidden: bool,
    pub(crate) hidden_columns: Vec<RangeInclusive<usize>>,
    /// Whether it has formulas, and automatic calculation is switched off.
    pub(crate) may_be_stale: bool,
}

#[derive(Clone)]
enum LineSource {
    Text(Delimited),
    Xlsx(XlsxSheet),
    Memory(Arc<[Line]>),
}

/// Counts the known headings in a row, which is how the separator of a text file is chosen.
pub(crate) type HeadingCounter<'a> = &'a dyn Fn(&Line) -> usize;

impl Sheet {
    /// The sheets of a file. Its format is detected from its content.
    pub(crate) fn open_all(
        path: &Path,
        headings: HeadingCounter<'_>,
    ) -> Result<Vec<Self>, ReadError> {
        if !fs::metadata(path)?.is_file() {
            return Err(ReadError::NotAFile);
        }
        let mut magic = Vec::new();
        File::open(path)?.take(64).read_to_end(&mut magic)?;
        foreign::refuse(path, &magic)?;
        match magic.get(..4).unwrap_or_default() {
            ZIP_MAGIC => workbook::open_zip(path),
            COMPOUND_FILE_MAGIC => workbook::open_xls(path),
            // Many programs export text with the ending `.xls`, so that ending proves nothing.
            _ if has_ending(path, &["xlsx", "xlsb", "ods"]) => {
                Err(ReadError::damaged("it is not a zip archive"))
            }
            _ => Ok(vec![Self::of_text(
                &TextOrigin::File(path.to_owned()),
                headings,
            )?]),
        }
    }

    fn of_text(origin: &TextOrigin, headings: HeadingCounter<'_>) -> Result<Self, ReadError> {
        Ok(Self::unnamed(LineSource::Text(Delimited::open(
            origin, headings,
        )?)))
    }

    fn unnamed(rows: LineSource) -> Self {
        Self {
            name: None,
            view: SheetView::default(),
            rows,
        }
    }

    /// The first `max_rows` rows with rows and columns exchanged, and whether the sheet has more.
    pub(crate) fn transposed(
        &self,
        max_rows: u64,
        adjust: impl FnOnce(&mut Vec<Line>),
    ) -> Result<(Self, bool), ReadError> {
        let mut lines = Vec::new();
        let mut is_too_long = false;
        self.read(|line| {
            is_too_long = line.number > max_rows;
            if is_too_long {
                ControlFlow::Break(())
            } else {
                lines.push(line.clone());
                ControlFlow::Continue(())
            }
        })?;
        let mut columns = transpose(lines.iter());
        for line in &mut columns {
            line.is_hidden = self.view.hides_column(line.index());
        }
        adjust(&mut columns);
        let hidden_rows = lines.iter().filter(|line| line.is_hidden).map(Line::index);
        let sheet = Self {
            name: self.name.clone(),
            view: SheetView {
                hidden_columns: hidden_rows.map(|row| row..=row).collect(),
                ..self.view.clone()
            },
            rows: LineSource::Memory(columns.into()),
        };
        Ok((sheet, is_too_long))
    }

    /// The character between the cells of a text file.
    pub(crate) fn separator(&self) -> Option<u8> {
        self.text().map(|text| text.separator)
    }

    /// The code page of a text file that is not in Unicode.
    pub(crate) fn code_page(&self) -> Option<&'static str> {
        self.text()?.code_page()
    }

    fn text(&self) -> Option<&Delimited> {
        if let LineSource::Text(text) = &self.rows {
            Some(text)
        } else {
            None
        }
    }

    /// Calls `visit` with each row that is not empty, from the top, until it breaks.
    pub(crate) fn read(
        &self,
        mut visit: impl FnMut(&Line) -> ControlFlow<()>,
    ) -> Result<(), ReadError> {
        match &self.rows {
            LineSource::Text(text) => text.read(&mut visit),
            LineSource::Xlsx(sheet) => sheet.read(&mut visit),
            LineSource::Memory(lines) => {
                let _ = lines.iter().try_for_each(visit);
                Ok(())
            }
        }
    }
}

impl SheetView {
    pub(crate) fn hides_column(&self, column: usize) -> bool {
        self.hidden_columns
            .iter()
            .any(|range| range.contains(&column))
    }
}

/// Whether a file is a table and not a scenario.
pub(crate) fn is_table(path: &Path) -> bool {
    has_ending(path, &["csv", "tsv", "xlsx", "xlsm", "xls", "xlsb", "ods"])
        || foreign::format_by_ending(path).is_some()
        || (has_ending(path, &["txt", "tab"]) && delimited::looks_like_table(path))
}

pub(crate) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|ending| {
        endings
            .iter()
            .any(|known| ending.eq_ignore_ascii_case(known))
    })
}
