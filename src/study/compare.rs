//! Compares the rows of two runs, for `diff` and for snapshots.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::column::CellSlot;
use super::{Cell, Column, ColumnRole, Row, RowKind};

/// A smaller difference is rounding, except in a measure such as a bit error ratio.
const NEGLIGIBLE: f64 = 1e-12;

/// How far two numbers may differ and still agree.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    pub decibels: f64,
    /// For numbers that are not in decibels.
    pub relative: f64,
}

/// The columns that two runs share.
#[derive(Clone, Debug)]
pub struct RowComparer {
    /// Each as the old run and the new have it.
    pub columns: Vec<[Column; 2]>,
    tolerance: Tolerance,
}

impl RowComparer {
    pub fn new(old: &[Column], new: &[Column], tolerance: Tolerance) -> Self {
        let shared = new.iter().filter_map(|new| {
            let old = old.iter().find(|old| old.name == new.name)?;
            Some([old.clone(), new.clone()])
        });
        Self {
            columns: shared.collect(),
            tolerance,
        }
    }

    /// The columns in which two rows disagree.
    pub fn differences<'a>(
        &'a self,
        old: &'a Row<'_>,
        new: &'a Row<'_>,
    ) -> impl Iterator<Item = &'a [Column; 2]> {
        self.columns.iter().filter(move |[old_column, column]| {
            match (old.cell(old_column), new.cell(column)) {
                (Cell::Number(was), Cell::Number(is)) => {
                    (is - was).abs() > self.allowance(column, old, was)
                }
                (was, is) => was != is && !(was.is_blank() && is.is_blank()),
            }
        })
    }

    fn allowance(&self, column: &Column, row: &Row<'_>, number: f64) -> f64 {
        let relative = self.tolerance.relative * number.abs();
        match (column.slot, row.unit.as_deref()) {
            (CellSlot::Value, Some(unit)) if unit.starts_with("dB") => self.tolerance.decibels,
            (CellSlot::Value, _) => relative,
            _ if column.is_in_decibels() => self.tolerance.decibels,
            _ => relative.max(NEGLIGIBLE),
        }
    }

    /// Pairs rows by their keys: each new row in order, then the old rows that are left.
    ///
    /// Rows are first grouped by their names. Another key counts only where it varies within a group, so a case whose
    /// one C/I was changed is still the same case.
    pub fn pair_up(&self, rows: [&[Row<'_>]; 2]) -> Vec<[Option<usize>; 2]> {
        let keys = || {
            self.columns
                .iter()
                .filter(|[_, column]| column.role == ColumnRole::Key)
        };
        let mut groups: FxHashMap<Vec<String>, [Vec<usize>; 2]> = FxHashMap::default();
        for side in [0, 1] {
            for (index, row) in rows[side].iter().enumerate() {
                let names = keys().filter(|columns| names_group(&columns[side], row));
                let names = names.map(|columns| key_text(&row.cell(&columns[side])));
                groups.entry(names.collect()).or_default()[side].push(index);
            }
        }
        let mut twins = vec![None; rows[1].len()];
        let mut is_paired = vec![false; rows[0].len()];
        for group in groups.values() {
            let members = |side: usize| group[side].iter().map(move |&index| &rows[side][index]);
            let counts = |columns: &&[Column; 2]| {
                let varies = |side: usize| {
                    let mut cells = members(side).map(|row| row.cell(&columns[side]));
                    cells
                        .next()
                        .is_some_and(|first| cells.any(|cell| cell != first))
                };
                members(1).all(|row| row.is_keyed_by(&columns[1])) && (varies(0) || varies(1))
            };
            let varying: Vec<_> = keys().filter(counts).collect();
            let key = |side: usize, index: usize| -> Vec<String> {
                let cells = varying
                    .iter()
                    .map(|columns| rows[side][index].cell(&columns[side]));
                cells.map(|cell| key_text(&cell)).collect()
            };
            let mut waiting = FxHashMap::<_, VecDeque<_>>::default();
            for &old in &group[0] {
                waiting.entry(key(0, old)).or_default().push_back(old);
            }
            for &new in &group[1] {
                twins[new] = waiting.get_mut(&key(1, new)).and_then(VecDeque::pop_front);
                if let Some(old) = twins[new] {
                    is_paired[old] = true;
                }
            }
        }
        let left = (0..rows[0].len()).filter(|&old| !is_paired[old]);
        let paired = twins
            .into_iter()
            .enumerate()
            .map(|(new, old)| [old, Some(new)]);
        paired.chain(left.map(|old| [Some(old), None])).collect()
    }

    /// Whether two rows have the same names.
    pub fn is_same_subject(&self, old: &Row<'_>, new: &Row<'_>) -> bool {
        let mut names = self
            .columns
            .iter()
            .filter(|[_, column]| names_group(column, new));
        names.all(|[old_column, column]| old.cell(old_column) == new.cell(column))
    }
}

fn names_group(column: &Column, row: &Row<'_>) -> bool {
    match row.kind {
        RowKind::Analysis => column.role == ColumnRole::Key && !column.holds_numbers(),
        RowKind::Case | RowKind::Network => column.slot == CellSlot::Case,
    }
}

/// A key as text, rounded so that the last digits of a calculated one do not matter.
fn key_text(cell: &Cell<'_>) -> String {
    match cell {
        Cell::Empty => String::new(),
        Cell::Number(number) => format!("{:.11e}", number + 0.0),
        Cell::Bool(truth) => truth.to_string(),
        Cell::Text(text) => text.to_string(),
    }
}
