//! Reading text in the encodings that editors save.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{Charset, Diagnostic};

const MAX_SOURCE_BYTES: u64 = 64 << 20;

/// Why some bytes are not text.
#[derive(Debug, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("it holds binary data, not text")]
    Binary,
    #[error("line {line} is not valid {encoding}")]
    Malformed { encoding: &'static str, line: usize },
}

/// The text of a `.rtc` file.
pub(crate) fn read_source(path: &Path) -> Result<String, Diagnostic> {
    DecodedFile::read(path).map(|decoded| decoded.text)
}

/// A source text, and the way in which it was saved.
pub(crate) struct DecodedFile {
    text: String,
    encoding: &'static Encoding,
    byte_order_mark: Vec<u8>,
    /// Whether its lines end in CR alone.
    has_bare_returns: bool,
}

impl DecodedFile {
    pub(crate) fn read(path: &Path) -> Result<Self, Diagnostic> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| unreadable(&name, &cause))?;
        if file
            .metadata()
            .is_ok_and(|found| found.len() > MAX_SOURCE_BYTES)
        {
            return Err(too_large(&name));
        }
        Self::from_reader(&name, file)
    }

    pub(crate) fn from_reader(name: &str, reader: impl Read) -> Result<Self, Diagnostic> {
        // Most files then take a single read.
        let mut bytes = Vec::with_capacity(16 << 10);
        reader
            .take(MAX_SOURCE_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(|cause| unreadable(name, &cause))?;
        if bytes.len() as u64 > MAX_SOURCE_BYTES {
            return Err(too_large(name));
        }
        let text = decode(&bytes).map_err(|cause| {
            Diagnostic::error(format!("cannot read {name}: {cause}"))
                .hint("save it as plain text, in UTF-8")
        })?;
        let (encoding, byte_order_mark) = detect(&bytes);
        let has_bare_returns = bytes.contains(&b'\r') && !bytes.contains(&b'\n');
        Ok(Self {
            text,
            encoding,
            byte_order_mark: bytes[..byte_order_mark].to_vec(),
            has_bare_returns,
        })
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Another text of the same characters, saved in the same way.
    pub(crate) fn encode(&self, text: &str) -> Vec<u8> {
        let text = if self.has_bare_returns {
            &text.replace('\n', "\r")
        } else {
            text
        };
        let mut bytes = self.byte_order_mark.clone();
        // encoding_rs reads UTF-16 but does not write it.
        if self.encoding == UTF_16LE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.encoding == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            bytes.extend_from_slice(&self.encoding.encode(text).0);
        }
        bytes
    }
}

fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    };
    Diagnostic::error(format!("cannot read {name}: {cause}"))
}

fn too_large(name: &str) -> Diagnostic {
    Diagnostic::error(format!(
        "{name} is over the limit of 64 MiB for a source file"
    ))
    .hint("split it, or give long lists of carriers and cases as a CSV table")
}

/// The text of some bytes, without a byte-order mark. Lines end in LF or CRLF.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let (encoding, byte_order_mark) = detect(bytes);
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[byte_order_mark..])
        .ok_or_else(|| {
            let (text, _) = encoding.decode_without_bom_handling(&bytes[byte_order_mark..]);
            let valid = text
                .lines()
                .take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER));
            DecodeError::Malformed {
                encoding: encoding.name(),
                line: valid.count() + 1,
            }
        })?;
    if text.contains('\0') {
        return Err(DecodeError::Binary);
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
    // Most files are plain UTF-8, which needs no look at each line. UTF-16 without a mark has zero bytes.
    if Encoding::for_bom(bytes).is_none() && !bytes.contains(&0) && str::from_utf8(bytes).is_ok() {
        return (UTF_8, 0);
    }
    // Reading from a slice cannot fail.
    let encoding = Charset::detect(bytes).map_or(UTF_8, |charset| charset.encoding);
    (
        encoding,
        Encoding::for_bom(bytes).map_or(0, |(_, length)| length),
    )
}
