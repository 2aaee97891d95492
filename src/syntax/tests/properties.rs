use std::sync::Arc;

use proptest::prelude::{Strategy, any};
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use proptest::{collection, prop_assert_eq, prop_assume, proptest};

use super::{UNTIDY, errors, meaning};
use crate::syntax::{
    Diagnostics, FileId, Sources, fingerprint, format_source, parse_file, parse_shown,
};

const LAYOUT: &[&str] = &[
    " ",
    "\t",
    "\u{a0}",
    "\n",
    "\n\n\n",
    " # remark\n",
    "\n## description\n",
    "\n    # remark\n\n",
];

const DEBRIS: &[&str] = &[
    "",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "\"",
    "\\",
    ",",
    ".",
    ":",
    "=",
    "=>",
    "->",
    "<",
    ">",
    "|",
    "?",
    "#",
    "-",
    "−",
    "^",
    "1",
    "1e999",
    " to ",
    " step ",
    "when ",
    "otherwise",
    "not ",
    "rule ",
    "\n",
    "\r",
    "\u{1b}",
    "\u{feff}",
    "\u{301}",
    "é",
    "–",
    "😀",
];

/// The sample with some pieces put in, each in place of up to `cut` characters.
fn edited(pieces: &'static [&'static str], cut: usize) -> impl Strategy<Value = String> {
    collection::vec((any::<Index>(), 0..=cut, select(pieces)), 1..5).prop_map(|edits| {
        let mut text: Vec<char> = UNTIDY.chars().collect();
        for (index, cut, piece) in edits {
            let at = index.index(text.len());
            text.splice(at..text.len().min(at + cut), piece.chars());
        }
        text.into_iter().collect()
    })
}

fn comments(text: &str) -> Vec<&str> {
    text.lines()
        .filter_map(|line| Some(line[line.find('#')?..].trim_end()))
        .collect()
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(86_198), failure_persistence: None, ..Config::default() })]

    #[test]
    fn formatting_keeps_the_meaning_and_is_idempotent(text in edited(LAYOUT, 0)) {
        prop_assume!(errors(&text).is_empty());
        let once = format_source(FileId::default(), &text).unwrap();
        prop_assert_eq!(meaning(&once), meaning(&text));
        prop_assert_eq!(comments(&once), comments(&text));
        prop_assert_eq!(fingerprint(&once), fingerprint(&text));
        prop_assert_eq!(&format_source(FileId::default(), &once).unwrap(), &once);
    }

    #[test]
    fn every_error_of_a_damaged_text_has_a_span_and_can_be_shown(text in edited(DEBRIS, 8)) {
        let mut sources = Sources::default();
        let file = sources.add("damaged.rtc", text.as_str());
        let mut errors = parse_file(file, &text).1;
        errors.extend(parse_shown(file, &text).err());
        for error in &errors {
            assert!(text.get(error.span().unwrap().range()).is_some(), "{error:?}");
        }
        let count = errors.len();
        let shown = Diagnostics::new(Arc::new(sources), errors).render(false);
        assert!(shown.matches("[damaged.rtc:").count() >= count, "{shown}");
        assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown}");
    }
}
