use proptest::prelude::any;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use proptest::{collection, proptest};

use super::exercise;

/// A sound program that uses every construct.
const TOUR: &str = include_str!("tour.txt");

#[test]
fn the_tour_is_valid() {
    assert!(exercise(TOUR.as_bytes()));
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(86_198), failure_persistence: None, ..Config::default() })]

    // Words in place of other words mostly still parse, and so reach the checker and the evaluator.
    #[test]
    fn no_exchange_of_words_makes_a_stage_panic(edits in collection::vec(any::<(Index, Index)>(), 1..4)) {
        let is_word_part = |c: char| c.is_alphanumeric() || c == '_';
        let mut pieces: Vec<_> = TOUR.split_inclusive(|c| !is_word_part(c)).map(|piece| piece.split_at(piece.trim_end_matches(|c| !is_word_part(c)).len())).collect();
        let words: Vec<_> = (0..pieces.len()).filter(|&at| !pieces[at].0.is_empty()).collect();
        for (to, from) in edits {
            pieces[*to.get(&words)].0 = pieces[*from.get(&words)].0;
        }
        let text: String = pieces.into_iter().flat_map(<[&str; 2]>::from).collect();
        let _ = exercise(text.as_bytes());
    }

    #[test]
    fn no_bytes_make_a_stage_panic(bytes in collection::vec(any::<u8>(), 0..64)) {
        let _ = exercise(&bytes);
    }
}
