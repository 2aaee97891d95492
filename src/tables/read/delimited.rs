//! Text files whose cells stand between commas, semicolons, tabs or bars.

use std::ops::ControlFlow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::csv_filter::CsvFilter;
use super::encoding::{Decoded, TextOrigin};
use super::{Cell, HeadingCounter, Line, ReadError};

/// The separators that are tried; of those that do equally well, the last wins.
const SEPARATORS: [u8; 4] = *b"|\t;,";

/// How many rows are searched for the header that decides the separator.
const ROWS_SEARCHED: u64 = 200;

/// A text file, with how it is written.
#[derive(Clone, Debug)]
pub(super) struct Delimited {
    origin: TextOrigin,
    encoding: &'static Encoding,
    pub(crate) separator: u8,
}

impl Delimited {
    /// Takes the separator from a `sep=` line, or else the one that gives a row the most known `headings`.
    pub(super) fn open(
        origin: &TextOrigin,
        headings: HeadingCounter<'_>,
    ) -> Result<Self, ReadError> {
        let encoding = origin.encoding()?;
        let with = |separator| Self {
            origin: origin.clone(),
            encoding,
            separator,
        };
        let separator =
            stated_separator(Decoded::open(origin, encoding)?.next_chunk()?).or_else(|| {
                SEPARATORS
                    .into_iter()
                    .max_by_key(|separator| with(*separator).best_row(headings))
            });
        Ok(with(separator.unwrap_or(b',')))
    }

    /// The code page, if the text is not in Unicode.
    pub(crate) fn code_page(&self) -> Option<&'static str> {
        (![UTF_8, UTF_16LE, UTF_16BE].contains(&self.encoding)).then(|| self.encoding.name())
    }

    /// Ranks a separator: by the known headings in its best row, by those in all rows, and by the width of that row.
    /// Without headings a comma may be the decimal mark, so it gives way to another that splits most rows.
    fn best_row(&self, headings: HeadingCounter<'_>) -> (usize, usize, bool, usize) {
        // The total decides for a transposed table, which has one heading in each row.
        let (mut best, mut total, mut split_less_unsplit) = ((0, 0), 0, 0);
        // An error only ends the trial. If this separator is chosen, the real pass reports it.
        let _ = self.read(&mut |line| {
            let known = headings(line);
            (best, total) = (best.max((known, line.width())), total + known);
            split_less_unsplit += if line.width() > 1 { 1 } else { -1 };
            if line.number < ROWS_SEARCHED {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        (
            best.0,
            total,
            split_less_unsplit > 0 && self.separator != b',',
            best.1,
        )
    }

    pub(super) fn read(
        &self,
        visit: &mut dyn FnMut(&Line) -> ControlFlow<()>,
    ) -> Result<(), ReadError> {
        let text = CsvFilter::new(Decoded::open(&self.origin, self.encoding)?, self.separator);
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(self.separator)
            .from_reader(text);
        let mut record = csv::StringRecord::new();
        let mut line = Line::default();
        while reader.read_record(&mut record)? {
            line.restart(line.number + 1);
            line.written_cells = record.len();
            for (column, text) in record.iter().enumerate() {
                line.set(column, Cell::Text(without_formula_guard(text)));
            }
            if line.width() > 0 && visit(&line).is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// Whether a file with a neutral ending such as `.txt` has rows of cells, and none of the items of a scenario.
pub(super) fn looks_like_table(path: &Path) -> bool {
    let origin = TextOrigin::File(path.to_owned());
    let start = || {
        // A pipe can be read only once, and that reading belongs to the parser.
        let encoding = path.is_file().then(|| origin.encoding().ok())??;
        Some(
            Decoded::open(&origin, encoding)
                .ok()?
                .next_chunk()
                .ok()?
                .to_owned(),
        )
    };
    let start = start().unwrap_or_default();
    let lines = || {
        start
            .split(['\r', '\n'])
            .map(str::trim)
            .filter(|line| !line.starts_with('#'))
    };
    let is_item = |line: &str| {
        let is_definition = ["set ", "constant ", "setting ", "unit "]
            .iter()
            .any(|word| line.starts_with(word));
        let is_block = line.contains('{')
            && line
                .split('{')
                .next()
                .is_some_and(|head| !head.contains(['\t', ';']));
        (is_definition && line.contains('=')) || is_block
    };
    let has_cells = |line: &str| line.bytes().any(|byte| SEPARATORS.contains(&byte));
    lines().any(has_cells) && !lines().any(is_item)
}

fn stated_separator(start: &str) -> Option<u8> {
    let first = start.lines().next()?.trim_start_matches('"');
    let (word, rest) = first.split_once('=')?;
    rest.bytes().next().filter(|byte| {
        word.eq_ignore_ascii_case("sep") && (*byte == b'\t' || byte.is_ascii_punctuation())
    })
}

/// Drops the apostrophe that keeps a spreadsheet from taking text for a formula.
fn without_formula_guard(text: &str) -> &str {
    let is_guarded = |rest: &&str| {
        rest.trim_start_matches(|c: char| c == '\'' || c.is_whitespace())
            .starts_with(['=', '+', '-', '@'])
    };
    text.strip_prefix('\'').filter(is_guarded).unwrap_or(text)
}
