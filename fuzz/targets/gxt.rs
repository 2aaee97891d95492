//! Reads a `.gxt` file against the types that it fills.

#![no_main]

use rtcdsl::Inputs;

const BOOK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../gxt_book");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::with_suffix(".gxt").unwrap();
    std::fs::write(&file, bytes).unwrap();
    let inputs = Inputs::from_paths([BOOK.as_ref(), file.path()]);
    let (Ok(diagnostics) | Err(diagnostics)) = rtcdsl::check(&inputs);
    let text = diagnostics.render(false);
    rtcdsl::fuzzing::assert_printable(&text);
});
