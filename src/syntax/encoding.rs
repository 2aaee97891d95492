//! Reading text in the encodings that editors save.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Diagnostic;

const LARGEST_SOURCE: u64 = 64 << 20;

/// Why some bytes are not text.
#[derive(Debug, thiserror::Error)]
pub enum NotText {
    #[error("it holds binary data, not text")]
    Binary,
    #[error("it is not valid {0}")]
    Malformed(&'static str),
}

/// The text of a `.rtc` file.
pub fn read_source(path: &Path) -> Result<String, Diagnostic> {
    decode(&read_bytes(path)?).map_err(|cause| not_text(path, &cause))
}

fn not_text(path: &Path, cause: &NotText) -> Diagnostic {
    Diagnostic::error(format!("cannot read {}: {cause}", path.display()))
        .hint("save it as plain text, in UTF-8")
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let unreadable = |error: io::Error| {
        let cause = match error.kind() {
            io::ErrorKind::NotFound => "there is no such file".to_owned(),
            io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
            io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
            _ => error.to_string(),
        };
        Diagnostic::error(format!("cannot read {}: {cause}", path.display()))
    };
    let file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    if file.metadata().map_err(unreadable)?.len() <= LARGEST_SOURCE {
        // A pipe states no size, so the reading is bounded too.
        file.take(LARGEST_SOURCE + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        if bytes.len() as u64 <= LARGEST_SOURCE {
            return Ok(bytes);
        }
    }
    Err(Diagnostic::error(format!(
        "{} is over the limit of 64 MiB for a source file",
        path.display()
    ))
    .hint("split it, or give long lists of carriers and cases as a CSV table"))
}

/// UTF-8, UTF-16 or Windows-1252 as text, without a byte-order mark. Lines end in LF or CRLF.
pub fn decode(bytes: &[u8]) -> Result<String, NotText> {
    let (encoding, mark) = detect(bytes);
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or(NotText::Malformed(encoding.name()))?;
    if text.contains('\0') {
        return Err(NotText::Binary);
    }
    // Left alone, a lone CR would let a comment swallow the lines after it.
    if text
        .match_indices('\r')
        .any(|(at, _)| !text[at + 1..].starts_with('\n'))
    {
        return Ok(text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n"));
    }
    Ok(text.into_owned())
}

/// The encoding of some bytes, and the length of their byte-order mark.
fn detect(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| {
        // In UTF-16, every other byte of Latin text is zero.
        let start = &bytes[..bytes.len().min(1024)];
        let mostly_zero = |side: usize| {
            4 * start.chunks_exact(2).filter(|pair| pair[side] == 0).count() > start.len()
        };
        let encoding = match (mostly_zero(0), mostly_zero(1)) {
            (false, true) => UTF_16LE,
            (true, false) => UTF_16BE,
            _ if str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
        (encoding, 0)
    })
}
