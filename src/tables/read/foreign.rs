//! Formats in which people publish tables, and which are not read.

use std::path::Path;

use super::ReadError;

/// The name of a format, the endings of its files, and how they may begin, in lower case.
const FORMATS: [(&str, &str, &[&str]); 7] = [
    ("XML", "xml kml gml fods", &["<?xml"]),
    ("HTML", "html htm", &["<!doctype", "<html", "<table"]),
    ("JSON", "", &["{\"", "[{"]),
    ("PDF", "pdf", &["%pdf-"]),
    (
        "a database",
        "mdb accdb sqlite dbf parquet",
        &["sqlite format 3"],
    ),
    ("a shapefile", "shp", &[]),
    ("a compressed archive", "zip gz 7z kmz", &[]),
];

pub(super) fn format_by_ending(path: &Path) -> Option<&'static str> {
    let ending = path.extension()?.to_str()?.to_lowercase();
    let format = FORMATS
        .iter()
        .find(|format| format.1.split_whitespace().any(|known| known == ending));
    format.map(|format| format.0)
}

/// An error if the name of a file or its first bytes show such a format.
pub(super) fn refuse(path: &Path, start: &[u8]) -> Result<(), ReadError> {
    let start = String::from_utf8_lossy(start).to_lowercase();
    let start = start.trim_start_matches('\u{feff}').trim_start();
    let by_content = FORMATS
        .iter()
        .find(|format| format.2.iter().any(|mark| start.starts_with(mark)));
    let format = by_content
        .map(|format| format.0)
        .or_else(|| format_by_ending(path));
    format.map_or(Ok(()), |format| Err(ReadError::OtherFormat(format)))
}
