//! Imports a text table of places: by its headings, by the letters of its columns, and without a mapping.

#![no_main]

use rtcdsl::Inputs;

const BOOK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../place_book");

const IMPORTS: &str = r#"
import "list.csv": Place {
  "Name" => name, "Lat" => name, "Lat" => latitude, "Lon" => longitude, "Height" => height, "Unit" => height
  "Low (MHz)" => low, "High (MHz)" => high, span = high - low
  if abs(longitude + 90 deg) < 80 deg or 170 deg < longitude < 190 deg
}
import "list.csv": Place { "A" => name, "B" => latitude, "C" => latitude, "D" => latitude, "E" => longitude }
import "list.csv": Place {}
"#;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let scenario = folder.path().join("study.rtc");
    std::fs::write(folder.path().join("list.csv"), bytes).unwrap();
    // An error in one import would keep the rows of the others from being evaluated.
    for import in IMPORTS.split_inclusive("}\n") {
        std::fs::write(&scenario, import).unwrap();
        let inputs = Inputs::from_paths([BOOK.as_ref(), scenario.as_path()]);
        let (Ok(diagnostics) | Err(diagnostics)) = rtcdsl::check(&inputs);
        rtcdsl::fuzzing::assert_printable(&diagnostics.render(false));
    }
});
