use std::sync::Arc;

use super::{errors, meaning, parsed};
use crate::syntax::{DecodedFile, Diagnostic, Diagnostics, Sources, Span, decode};

const TEXT: &str = "## Télécom, at 3°\nconstant a = -2 µs\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn a_file_means_the_same_and_is_saved_again_in_any_encoding() {
    let marked = format!("\u{feff}{TEXT}");
    for bytes in [
        marked.clone().into_bytes(),
        TEXT.replace('\n', "\r\n").into_bytes(),
        TEXT.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        b"## T\xe9l\xe9com, at 3\xb0\nconstant a = -2 \xb5s\n".to_vec(),
    ] {
        let saved = DecodedFile::from_reader("a.rtc", &bytes[..]).unwrap();
        assert_eq!(meaning(saved.text()), meaning(TEXT));
        assert_eq!(saved.encode(saved.text()), bytes);
    }
}

#[test]
fn signs_pasted_from_a_page_mean_what_they_show() {
    let pasted = "constant a = \u{2212}2e\u{2212}3\u{a0}\u{3bc}s \u{2212}\u{202f}1 dB\u{2212}Hz";
    assert_eq!(
        meaning(pasted),
        meaning("constant a = -2e-3 \u{b5}s - 1 dB-Hz")
    );
}

#[test]
fn each_merge_conflict_is_one_error_at_its_first_marker() {
    let conflict = "<<<<<<< ours\n  1\n||||||| base\n  2\n=======\n  3\n>>>>>>> theirs\n";
    let text = format!(
        "rule f() -> Number {{\n{conflict}}}\n{conflict}=======\n>>>>>>> left over\n <<<<<<<\n"
    );
    for text in [text.replace('\n', "\r\n"), text] {
        let found = errors(&text);
        let markers: Vec<_> = found
            .iter()
            .map(|error| &text[error.span().unwrap().range()])
            .collect();
        assert_eq!(
            markers,
            [
                "<<<<<<< ours",
                "<<<<<<< ours",
                ">>>>>>> left over",
                "<<<<<<<"
            ]
        );
        assert!(
            found
                .iter()
                .all(|error| error.message() == "unresolved merge conflict")
        );
    }
}

#[test]
fn a_marker_in_a_comment_or_a_text_is_no_conflict() {
    let file = parsed(
        "# <<<<<<< ours\nconstant a = [\n\"<<<<<<< ours\",\n\">>>>>>> theirs\"\n] # >>>>>>>\n",
    );
    assert_eq!(file.items.len(), 1);
}

#[test]
fn binary_data_is_not_text() {
    assert_eq!(
        decode(b"PK\x03\x04\x14\0\x06\0\x08 and so on")
            .unwrap_err()
            .to_string(),
        "it holds binary data, not text"
    );
    assert_eq!(
        decode(b"\xff\xfea").unwrap_err().to_string(),
        "line 1 is not valid UTF-16LE"
    );
}

#[test]
fn a_stray_byte_in_utf8_is_named_rather_than_garbling_the_rest() {
    let bytes = [TEXT.as_bytes(), b"# \xe9\n"].concat();
    assert_eq!(
        decode(&bytes).unwrap_err().to_string(),
        "line 3 is not valid UTF-8"
    );
}

#[test]
fn an_endless_stream_is_refused() {
    let error = DecodedFile::from_reader("a pipe", std::io::repeat(b' '))
        .err()
        .unwrap();
    assert_eq!(
        error.message(),
        "a pipe is over the limit of 64 MiB for a source file"
    );
}

#[test]
fn a_diagnostic_counts_characters_and_points_into_several_files() {
    let mut sources = Sources::default();
    let first = sources.add("first.rtc", "\r\nσσ = \u{1b}[31m wrong\r\n");
    let second = sources.add(
        "second.rtc",
        format!("{} here {}", "a".repeat(5000), "b".repeat(5000)),
    );
    let error = Diagnostic::error("a message")
        .at(
            Span {
                file: first,
                start: 15,
                end: 20,
            },
            "this",
        )
        .at(
            Span {
                file: second,
                start: 5001,
                end: 5005,
            },
            "that",
        )
        .hint("one fix")
        .hint("another");
    insta::assert_snapshot!(Diagnostics::new(Arc::new(sources), vec![error]).render(false));
}
