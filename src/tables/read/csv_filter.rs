//! A filter in front of the CSV parser. Without it the parser would skip blank lines without counting them, take a
//! quote after a space for text, and let an unclosed quote swallow the rest of the file.

use std::io::{self, Read};

use super::encoding::Decoded;
use super::{MAX_ROW_BYTES, ReadError};

#[derive(Clone, Copy, PartialEq, Eq)]
enum QuoteState {
    CellStart,
    Plain,
    Quoted,
    /// After a quote inside quotes, which either closes them or is the first of two.
    QuoteSeen,
}

/// Text in which every row, blank or not, is one record that ends in a line feed.
pub(super) struct CsvFilter {
    source: Decoded,
    rows: RowScanner,
    /// How many of the filtered bytes have been read.
    consumed: usize,
    /// Held back until the rows before it have been read.
    error: Option<ReadError>,
}

struct RowScanner {
    separator: u8,
    state: QuoteState,
    number: u64,
    length: usize,
    after_return: bool,
    quotes_span_lines: bool,
    bytes: Vec<u8>,
}

impl CsvFilter {
    pub(super) fn new(source: Decoded, separator: u8) -> Self {
        let rows = RowScanner {
            separator,
            state: QuoteState::CellStart,
            number: 1,
            length: 0,
            after_return: false,
            quotes_span_lines: false,
            bytes: Vec::new(),
        };
        Self {
            source,
            rows,
            consumed: 0,
            error: None,
        }
    }

    /// Filters one more chunk, and returns whether there was one.
    fn refill(&mut self) -> Result<bool, ReadError> {
        self.rows.bytes.clear();
        self.consumed = 0;
        let chunk = self.source.next_chunk()?;
        if chunk.is_empty() && self.rows.state == QuoteState::Quoted {
            return Err(ReadError::OpenQuote(self.rows.number));
        }
        self.error = chunk
            .bytes()
            .try_for_each(|byte| self.rows.take(byte))
            .err();
        Ok(!chunk.is_empty())
    }
}

impl Read for CsvFilter {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.consumed == self.rows.bytes.len() {
            if let Some(error) = self.error.take() {
                return Err(io::Error::other(error));
            }
            if !self.refill().map_err(io::Error::other)? {
                break;
            }
        }
        let count = (&self.rows.bytes[self.consumed..]).read(buffer)?;
        self.consumed += count;
        Ok(count)
    }
}

impl RowScanner {
    fn take(&mut self, byte: u8) -> Result<(), ReadError> {
        if std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n' {
            return Ok(());
        }
        let byte = if byte == b'\r' { b'\n' } else { byte };
        self.length += 1;
        if self.length > MAX_ROW_BYTES {
            let error = if self.state == QuoteState::Quoted {
                ReadError::OpenQuote
            } else {
                ReadError::LongRow
            };
            return Err(error(self.number));
        }
        self.state = match (self.state, byte) {
            (QuoteState::Quoted, b'"') => QuoteState::QuoteSeen,
            (QuoteState::Quoted, _) => {
                self.quotes_span_lines |= byte == b'\n';
                QuoteState::Quoted
            }
            (QuoteState::CellStart | QuoteState::QuoteSeen, b'"') => QuoteState::Quoted,
            (QuoteState::CellStart, b' ') => return Ok(()),
            (_, b'\n') => {
                // The space keeps the parser from skipping a blank line, and is trimmed from the last cell later.
                self.bytes.push(b' ');
                self.number += 1;
                self.length = 0;
                self.quotes_span_lines = false;
                QuoteState::CellStart
            }
            _ if byte == self.separator => {
                self.quotes_span_lines = false;
                QuoteState::CellStart
            }
            // The quote that seemed to close this cell opens one in a later row.
            (QuoteState::QuoteSeen, _) if self.quotes_span_lines && byte != b' ' => {
                return Err(ReadError::OpenQuote(self.number));
            }
            _ => QuoteState::Plain,
        };
        self.bytes.push(byte);
        Ok(())
    }
}
