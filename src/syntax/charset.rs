//! Detects the character encoding of a rule file or a table.

use std::io::{self, BufRead, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, ISO_8859_2, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254,
    WINDOWS_1257,
};

/// How many bytes of lines that are not UTF-8 are enough to detect a code page.
const SAMPLE_BYTES: usize = 256 << 10;

/// Bounds the memory used for a file without line breaks.
const MAX_LINE_BYTES: usize = 1 << 20;

/// The symbols of Windows-1252 that may stand between two letters, and those that may not.
const SYMBOLS_IN_WORDS: &str = "\u{a0}°²·´‘’–—…×";
const SYMBOLS_BESIDE_WORDS: &str = "±µ³ºª¼½¾“”„«»•€£¥§©®™¿¡";

/// The result of detection.
pub(crate) struct Charset {
    pub encoding: &'static Encoding,
    /// The first line with an invalid byte, in a text that is otherwise UTF-8.
    pub damaged_line: Option<u64>,
}

impl Charset {
    /// Uses the byte-order mark if there is one, else UTF-8 if the text is valid, else the most likely code page.
    pub(crate) fn detect(mut text: impl BufRead) -> io::Result<Self> {
        let intact = |encoding| Self {
            encoding,
            damaged_line: None,
        };
        let start = text.fill_buf()?;
        let marked = Encoding::for_bom(start).map(|(encoding, _)| encoding);
        if let Some(encoding) = marked.or_else(|| unmarked_utf16(start)) {
            return Ok(intact(encoding));
        }
        let (mut valid, mut invalid, mut first_invalid) = (0_u64, 0_u64, None);
        let (mut line, mut sample) = (Vec::new(), Vec::new());
        for number in 1.. {
            line.clear();
            let mut limited = text.by_ref().take(MAX_LINE_BYTES as u64);
            if sample.len() > SAMPLE_BYTES || limited.read_until(b'\n', &mut line)? == 0 {
                break;
            }
            match str::from_utf8(&line) {
                Ok(line) => valid += u64::from(!line.is_ascii()),
                // The length limit cut a character in two, which proves nothing.
                Err(error) if error.error_len().is_none() && line.len() == MAX_LINE_BYTES => break,
                Err(_) => {
                    invalid += 1;
                    // East Asian code pages form some valid UTF-8 by chance, so this needs a wide majority.
                    valid += u64::from(is_mostly_utf8(&line, 4));
                    first_invalid.get_or_insert(number);
                    sample.extend_from_slice(&line);
                }
            }
        }
        if valid < invalid {
            let encoding = code_page(&sample);
            // Windows-1252 hardly ever forms UTF-8 by chance, and using it for damaged UTF-8 would garble every accent.
            if encoding != WINDOWS_1252 || !is_mostly_utf8(&sample, 1) {
                return Ok(intact(encoding));
            }
        }
        Ok(Self {
            encoding: UTF_8,
            damaged_line: first_invalid,
        })
    }
}

/// Whether there are at least `ratio` valid non-ASCII characters for each invalid sequence.
fn is_mostly_utf8(bytes: &[u8], ratio: usize) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid >= ratio * invalid
}

/// In UTF-16, every other byte of Latin text is zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let start = &start[..start.len().min(1024)];
    let mostly_zero = |side: usize| {
        4 * start.chunks_exact(2).filter(|pair| pair[side] == 0).count() > start.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// The detector is trained on prose. On a table with a few degree signs it picks almost any code page, so Windows-1252
/// is preferred wherever it gives plausible text.
fn code_page(sample: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let western = WINDOWS_1252.decode_without_bom_handling(sample).0;
    // Czech or Turkish also looks plausible in Windows-1252. Several letters of evidence let the detector decide.
    let has_evidence = [WINDOWS_1250, WINDOWS_1254, WINDOWS_1257, ISO_8859_2].contains(&guess) && {
        let other = guess.decode_without_bom_handling(sample).0;
        let mut differing: Vec<_> = other
            .chars()
            .zip(western.chars())
            .filter(|(a, b)| a != b)
            .collect();
        differing.sort_unstable();
        differing.dedup();
        differing.len() >= 3
    };
    if !has_evidence && is_plausible(&western) {
        WINDOWS_1252
    } else {
        guess
    }
}

/// Whether accented letters stand in Latin words, and symbols are common ones in usual places.
fn is_plausible(text: &str) -> bool {
    let chars: Vec<_> = format!("  {text}  ").chars().collect();
    chars.windows(5).all(|around| {
        let (before, c, after) = (around[1], around[2], around[3]);
        let is_in_latin_word = around.iter().any(char::is_ascii_alphabetic);
        match c {
            _ if c.is_ascii() => true,
            _ if around[1..].iter().all(|c| !c.is_ascii()) => false,
            _ if SYMBOLS_IN_WORDS.contains(c) => true,
            _ if SYMBOLS_BESIDE_WORDS.contains(c) => {
                !(before.is_alphabetic() && after.is_alphabetic())
            }
            'ƒ' | 'ˆ' => false,
            _ => c.is_alphabetic() && (is_in_latin_word || (before.is_ascii() && after.is_ascii())),
        }
    })
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

    use super::Charset;

    #[test]
    fn text_in_a_code_page_is_read_back() {
        for (encoding, text) in [
            (WINDOWS_1252, "site,latitude\nA,38°N\nB,41°S\n"),
            (WINDOWS_1252, "site,latitude\nA,38°53’N\n"),
            (
                WINDOWS_1252,
                "site,Long. (°W)\nSão Paulo,46º38´\nCoruña,±3 µs\n",
            ),
            (WINDOWS_1252, "site\nTromsø\n"),
            (WINDOWS_1250, "site\nŁódź\nBiałystok\nPoznań\n"),
            (WINDOWS_1251, "site\nМосква\nНовосибирск\n"),
            (SHIFT_JIS, "site\n東京の地球局\nアンテナ\n"),
            (GBK, "site\n北京地球站\n上海卫星通信\n"),
        ] {
            let bytes = encoding.encode(text).0;
            let found = Charset::detect(&*bytes).unwrap();
            assert_eq!(found.encoding.decode(&bytes).0, text);
        }
    }
}
