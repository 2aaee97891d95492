//! Checks the sizes in a workbook's zip archive before anything in it is parsed.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use memchr::memmem;
use zip::ZipArchive;

use crate::tables::read::ReadError;

/// The most that a workbook may unpack to, in MiB.
const MAX_WORKBOOK_MIB: u64 = 1024;

/// The most for a part other than a sheet, in MiB; sheets stream, but these are held in memory.
const MAX_PART_MIB: u64 = 256;

const CHUNK_BYTES: u64 = 64 * 1024;

pub(super) type Archive = ZipArchive<BufReader<File>>;

/// Opens a workbook, unless it unpacks to more than the limits.
pub(super) fn open(path: &Path) -> Result<Archive, ReadError> {
    let mut archive =
        ZipArchive::new(BufReader::new(File::open(path)?)).map_err(ReadError::damaged)?;
    let mut total = 0_u64;
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(ReadError::damaged)?;
        total = total.saturating_add(part.size());
        if total > MAX_WORKBOOK_MIB << 20 {
            return Err(ReadError::Unpacked(MAX_WORKBOOK_MIB));
        }
        if part.size() > MAX_PART_MIB << 20
            && memmem::find(part.name_raw(), b"worksheets/").is_none()
        {
            return Err(ReadError::Unpacked(MAX_PART_MIB));
        }
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(ReadError::damaged)?;
        let size = part.size();
        unpack(part, size)?;
    }
    Ok(archive)
}

/// Checks that a part is no larger than the archive states.
fn unpack(mut part: impl Read, size: u64) -> Result<(), ReadError> {
    let mut seen = 0;
    let mut window = Vec::new();
    loop {
        window.clear();
        let count = part
            .by_ref()
            .take(CHUNK_BYTES)
            .read_to_end(&mut window)
            .map_err(ReadError::damaged)?;
        if count == 0 {
            return Ok(());
        }
        // The parser reserves memory for as many strings as the part announces.
        if seen == 0 && announced_strings(&window).is_some_and(|strings| strings > size) {
            return Err(ReadError::damaged("it announces more text than it holds"));
        }
        seen += count as u64;
        if seen > size {
            return Err(ReadError::damaged(
                "it unpacks to more than the size that it states",
            ));
        }
    }
}

/// The largest value of an attribute `uniqueCount`, which XML allows to have spaces around its `=`.
fn announced_strings(start: &[u8]) -> Option<u64> {
    let text = String::from_utf8_lossy(start);
    let counts = text.split("uniqueCount").skip(1).filter_map(|rest| {
        let value = rest.trim_start().strip_prefix('=')?;
        let value = value.trim_start().strip_prefix(['"', '\''])?;
        value.split(['"', '\'']).next()?.trim().parse().ok()
    });
    counts.max()
}
