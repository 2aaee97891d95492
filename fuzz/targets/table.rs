//! Reads a text table or a workbook against a small rule book, and evaluates its cases.

#![no_main]

use rtcdsl::{Inputs, Study};

const BOOK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../book");
const SCENARIO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../scenario.rtc");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A workbook is recognised by its content, whatever its ending.
    let table = tempfile::NamedTempFile::with_suffix(".csv").unwrap();
    std::fs::write(&table, bytes).unwrap();
    let text = match Study::load(&Inputs::from_paths([
        BOOK.as_ref(),
        SCENARIO.as_ref(),
        table.path(),
    ])) {
        Ok(study) => {
            for row in study.rows().take(1000) {
                let numbers = [
                    row.offset_hz,
                    row.c_i_db,
                    row.c_n_db,
                    row.value,
                    row.margin_db,
                ];
                assert!(numbers.into_iter().flatten().all(f64::is_finite), "{row:?}");
            }
            study.warnings().render(false)
        }
        Err(errors) => errors.render(false),
    };
    rtcdsl::fuzzing::assert_printable(&text);
});
