//! One side of a comparison by keys. Of a large run it holds only hashes, and evaluates a row again when it is needed.

use std::convert::Infallible;
use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use crate::study::compare::PairingKey;
use crate::study::{Cell, Column, Filter, Row, Status, Study};

/// The rows of a smaller run are kept, which is quicker.
const MAX_HELD_ROWS: u64 = 10_000;

/// What is needed to count a row that is the same on both sides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct RowDigest {
    cells: u64,
    pub is_error: bool,
    pub is_admitted: bool,
}

pub(super) struct KeyedRun<'a> {
    study: &'a Study,
    pub keys: Vec<PairingKey>,
    pub digests: Vec<RowDigest>,
    held: Vec<Row<'static>>,
}

impl<'a> KeyedRun<'a> {
    /// Evaluates a study, whose rows will be compared in these columns.
    pub(super) fn new(
        study: &'a Study,
        columns: &[&Column],
        filter: &Filter,
        key: &(dyn Fn(&Row<'_>) -> PairingKey + Sync),
        jobs: usize,
    ) -> Self {
        let (mut keys, mut digests, mut held) = (Vec::new(), Vec::new(), Vec::new());
        let is_held = study.row_count() <= MAX_HELD_ROWS;
        let see = |batch: &mut Vec<_>, row: &Row<'_>| {
            let digest = RowDigest {
                cells: hash_of(row, columns),
                is_error: row.status == Status::Error,
                is_admitted: filter.admits(row),
            };
            batch.push((key(row), digest, is_held.then(|| row.to_static())));
        };
        let Ok(()) = study.stream(jobs, see, |batch| {
            for (key, digest, row) in batch {
                keys.push(key);
                digests.push(digest);
                held.extend(row);
            }
            Ok::<(), Infallible>(())
        });
        Self {
            study,
            keys,
            digests,
            held,
        }
    }

    /// The rows with these indices.
    pub(super) fn rows(
        &self,
        indices: impl Iterator<Item = usize>,
        jobs: usize,
    ) -> FxHashMap<usize, Row<'static>> {
        if !self.held.is_empty() {
            return indices
                .map(|index| (index, self.held[index].clone()))
                .collect();
        }
        let mut indices: Vec<_> = indices.collect();
        indices.sort_unstable();
        let numbers: Vec<_> = indices.iter().map(|&index| index as u64 + 1).collect();
        indices
            .into_iter()
            .zip(self.study.rows_numbered(&numbers, jobs))
            .collect()
    }
}

fn hash_of(row: &Row<'_>, columns: &[&Column]) -> u64 {
    let mut hasher = DefaultHasher::new();
    row.status.hash(&mut hasher);
    for column in columns {
        match row.cell(column) {
            Cell::Empty => 0_u8.hash(&mut hasher),
            Cell::Number(number) => (1_u8, number.to_bits()).hash(&mut hasher),
            Cell::Bool(truth) => (2_u8, truth).hash(&mut hasher),
            Cell::Text(text) => (3_u8, text).hash(&mut hasher),
        }
    }
    hasher.finish()
}
