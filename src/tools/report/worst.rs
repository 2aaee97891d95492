//! The worst rows of a run, kept in bounded memory: a top-k selection that prunes whenever it has doubled.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::output::stream::NumberedRow;
use crate::sort::IndirectSort;

/// The worst row under one key.
#[derive(Debug)]
pub(super) struct WorstRow {
    /// The number of the first row seen under the key, which gives keys their order.
    pub(super) first: u64,
    pub(super) numbered: NumberedRow,
}

/// The worst row of each of the worst keys.
#[derive(Debug)]
pub(super) struct WorstRows<K> {
    limit: usize,
    entries: FxHashMap<K, WorstRow>,
    /// The severity of the worst row that was dropped. A later row that is no worse cannot be among the worst.
    cutoff: Option<f64>,
}

impl<K: Eq + Hash> WorstRows<K> {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            limit,
            entries: FxHashMap::default(),
            cutoff: None,
        }
    }

    pub(super) fn add(&mut self, numbered: &NumberedRow, key: impl FnOnce() -> K) {
        let severity = numbered.row.severity();
        if self.cutoff.is_some_and(|cutoff| severity >= cutoff) {
            return;
        }
        self.entries
            .entry(key())
            .and_modify(|entry| {
                if severity < entry.numbered.row.severity() {
                    entry.numbered = numbered.clone();
                }
            })
            .or_insert_with(|| WorstRow {
                first: numbered.number,
                numbered: numbered.clone(),
            });
        if self.entries.len() >= 2 * self.limit {
            self.entries = self.pruned().into_iter().collect();
        }
    }

    /// Takes the entries out, worst first, and drops those past the limit.
    fn pruned(&mut self) -> Vec<(K, WorstRow)> {
        let mut entries: Vec<_> = self.entries.drain().collect();
        entries.sort_indirect_by(
            |(_, WorstRow { numbered: a, .. }), (_, WorstRow { numbered: b, .. })| {
                a.row
                    .severity()
                    .total_cmp(&b.row.severity())
                    .then(a.number.cmp(&b.number))
            },
        );
        if let Some((_, dropped)) = entries.get(self.limit) {
            self.cutoff = Some(dropped.numbered.row.severity());
        }
        entries.truncate(self.limit);
        entries
    }

    /// The entries, worst first, and whether they are all that there were.
    pub(super) fn finish(mut self) -> (Vec<WorstRow>, bool) {
        let entries = self.pruned().into_iter().map(|(_, entry)| entry).collect();
        (entries, self.cutoff.is_none())
    }
}

#[cfg(test)]
mod tests {
    use super::{NumberedRow, WorstRows};
    use crate::study::{Row, Status};

    #[test]
    fn pruning_keeps_what_a_full_sort_would() {
        let margin = |number: u32| f64::from(number * 7919 % 1009);
        let mut worst = WorstRows::new(5);
        let mut lowest = [f64::MAX; 97];
        for number in 1..1000 {
            let row = Row {
                status: Status::Pass,
                margin_db: Some(margin(number)),
                ..Row::default()
            };
            let key = number as usize % lowest.len();
            worst.add(
                &NumberedRow {
                    number: number.into(),
                    row,
                },
                || key,
            );
            lowest[key] = lowest[key].min(margin(number));
        }
        lowest.sort_by(f64::total_cmp);
        let (entries, is_complete) = worst.finish();
        let margins: Vec<f64> = entries
            .iter()
            .filter_map(|entry| entry.numbered.row.margin_db)
            .collect();
        assert_eq!(margins, lowest[..5]);
        assert!(!is_complete);
    }
}
