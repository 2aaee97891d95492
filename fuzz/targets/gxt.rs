//! Reads a `.gxt` file against the built-in rule book.

#![no_main]

use rtcdsl::Inputs;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::with_suffix(".gxt").unwrap();
    std::fs::write(&file, bytes).unwrap();
    let (Ok(diagnostics) | Err(diagnostics)) = rtcdsl::check(&Inputs::from_paths([file.path()]));
    let text = diagnostics.render(false);
    rtcdsl::fuzzing::assert_printable(&text);
});
