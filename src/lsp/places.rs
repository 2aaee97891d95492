//! Between our paths and byte offsets, and the protocol's URIs and UTF-16 positions.

use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~')
    .remove(b':');

/// The path of a document; one that was never saved gets a name that no file has.
pub fn path_of(uri: &Uri) -> PathBuf {
    let Some(rest) = uri.as_str().strip_prefix("file://") else {
        return uri.as_str().into();
    };
    let path =
        percent_decode_str(rest.strip_prefix("localhost").unwrap_or(rest)).decode_utf8_lossy();
    // On Windows the path is `/C:/…`.
    path.strip_prefix('/')
        .filter(|_| cfg!(windows))
        .unwrap_or(&path)
        .into()
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = path
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/");
    format!(
        "file:///{}",
        utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)
    )
    .parse()
    .ok()
}

pub fn position(text: &str, offset: usize) -> Position {
    let before = text.get(..offset).unwrap_or(text);
    let line = before
        .rsplit('\n')
        .next()
        .unwrap_or_default()
        .trim_end_matches('\r');
    let count = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
    Position::new(
        count(before.matches('\n').count()),
        count(line.encode_utf16().count()),
    )
}

pub fn range(text: &str, bytes: std::ops::Range<usize>) -> Range {
    Range::new(position(text, bytes.start), position(text, bytes.end))
}

/// The offset of a position, or of the nearest place that there is.
pub fn offset(text: &str, position: Position) -> usize {
    let start: usize = text
        .split_inclusive('\n')
        .take(position.line as usize)
        .map(str::len)
        .sum();
    let line = text[start..].lines().next().unwrap_or_default();
    let mut units = 0;
    let past = line.char_indices().find(|(_, letter)| {
        units += letter.len_utf16();
        units > position.character as usize
    });
    start + past.map_or(line.len(), |(at, _)| at)
}
