//! Reads a `GeoJSON` file against the rules that it calls.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rtcdsl::fuzzing::check_file("place_book", ".geojson", bytes);
});
