//! Decodes a text file into UTF-8, a chunk at a time.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor};
use std::path::PathBuf;
use std::sync::Arc;

use encoding_rs::{Decoder, DecoderResult, Encoding};

use super::ReadError;
use crate::syntax::Charset;

const CHUNK_BYTES: usize = 64 * 1024;

/// Where the bytes of a text table are.
#[derive(Clone, Debug)]
pub(super) enum TextOrigin {
    File(PathBuf),
    Memory(Arc<[u8]>),
}

impl TextOrigin {
    fn open(&self) -> io::Result<Box<dyn BufRead>> {
        Ok(match self {
            Self::File(path) => Box::new(BufReader::with_capacity(CHUNK_BYTES, File::open(path)?)),
            Self::Memory(bytes) => Box::new(Cursor::new(Arc::clone(bytes))),
        })
    }

    pub(super) fn encoding(&self) -> Result<&'static Encoding, ReadError> {
        let charset = Charset::detect(self.open()?)?;
        match charset.damaged_line {
            Some(line) => Err(ReadError::MixedEncodings(line)),
            None => Ok(charset.encoding),
        }
    }
}

/// A file's text, without its byte-order mark.
pub(super) struct Decoded {
    file: Box<dyn BufRead>,
    decoder: Decoder,
    chunk: String,
    finished: bool,
}

impl Decoded {
    pub(super) fn open(
        origin: &TextOrigin,
        encoding: &'static Encoding,
    ) -> Result<Self, ReadError> {
        Ok(Self {
            file: origin.open()?,
            decoder: encoding.new_decoder_with_bom_removal(),
            chunk: String::with_capacity(CHUNK_BYTES),
            finished: false,
        })
    }

    /// The next chunk of text, which is empty at the end.
    pub(super) fn next_chunk(&mut self) -> Result<&str, ReadError> {
        self.chunk.clear();
        while self.chunk.is_empty() && !self.finished {
            let bytes = self.file.fill_buf()?;
            self.finished = bytes.is_empty();
            let (result, used) = self.decoder.decode_to_string_without_replacement(
                bytes,
                &mut self.chunk,
                self.finished,
            );
            if let DecoderResult::Malformed(..) = result {
                return Err(ReadError::Malformed(self.decoder.encoding().name()));
            }
            self.file.consume(used);
        }
        Ok(&self.chunk)
    }
}
