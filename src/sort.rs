//! Stable sorting through a list of indices, for code that is not hot.
//!
//! The standard library compiles about 15 kB of machine code for each call of `sort_by`, which came to a tenth of the
//! build. These methods share one copy.

use std::cmp::Ordering;

pub(crate) trait IndirectSort<T> {
    fn sort_indirect_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn sort_indirect_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.sort_indirect_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> IndirectSort<T> for [T] {
    fn sort_indirect_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let swaps = sorting_swaps(self.len(), &mut |a, b| compare(&self[a], &self[b]));
        for (index, other) in swaps.into_iter().enumerate() {
            self.swap(index, other);
        }
    }
}

/// For each index in turn, the index to swap it with.
fn sorting_swaps(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<_> = (0..length).collect();
    order.sort_by(|&a, &b| compare(a, b));
    for index in 0..length {
        // An earlier swap may have moved the wanted item, to the index that is recorded for that swap.
        while order[index] < index {
            order[index] = order[order[index]];
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use proptest::test_runner::{Config, RngSeed};
    use proptest::{collection, proptest};

    use super::IndirectSort;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

        #[test]
        fn it_gives_the_order_of_the_standard_stable_sort(keys in collection::vec(0..8_u8, 0..60)) {
            let mut items: Vec<_> = keys.into_iter().enumerate().collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.1);
            items.sort_indirect_by_key(|item| item.1);
            assert_eq!(items, expected);
        }
    }
}
