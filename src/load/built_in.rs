//! The files that `build.rs` embeds in the program.

/// Files, each as its path inside its folder and its text.
pub(crate) type Files = [(&'static str, &'static str)];

/// The start of these files' names in diagnostics.
pub(crate) const PREFIX: &str = "<built-in>/";

pub(crate) const STANDARD: &Files = include!(concat!(env!("OUT_DIR"), "/stdlib.rs"));
pub(crate) const RULES: &Files = include!(concat!(env!("OUT_DIR"), "/rules.rs"));
pub(crate) const AMENDMENTS: &Files = include!(concat!(env!("OUT_DIR"), "/amendments.rs"));

/// The name and the zip archive of each older edition, the newest first.
pub(crate) const ARCHIVES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/editions.rs"));

/// The names that only older editions have, each followed by its replacement.
pub(crate) const RETIRED: &str = include_str!("../../editions/retired.txt");

/// The scenario that `init` writes.
pub(crate) const SCENARIO: &str = include_str!("../../examples/example_1.rtc");

/// The scenarios of `init --template`.
pub(crate) const COORDINATION: &str = include_str!("../../examples/templates/coordination.rtc");
pub(crate) const SPOT_BEAMS: &str = include_str!("../../examples/templates/spot_beams.rtc");
