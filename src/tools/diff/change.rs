//! One row that differs between two runs.

use crate::study::{Row, Status};

/// Rounding alone, as after reordering a sum, moves a level by less than this.
pub(super) const MIN_CHANGE_DB: f64 = 1e-6;

/// One row, in the old run and the new.
#[derive(Clone, Debug)]
pub(crate) struct RowChange {
    /// The old row and the new, each with its number, counted from 1. An added or removed row has only one.
    pub sides: [Option<(u64, Row<'static>)>; 2],
}

/// How a row's status changed, from the most serious.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Crossing {
    NowFails,
    NowPasses,
    /// It is an error on one side only.
    Error,
    /// It is tested against a limit on one side only.
    Untested,
    Added,
    Removed,
    None,
}

impl RowChange {
    pub(crate) fn rows(&self) -> [Option<&Row<'static>>; 2] {
        self.sides
            .each_ref()
            .map(|side| side.as_ref().map(|(_, row)| row))
    }

    /// The side that identifies it: the new one, unless it was removed.
    pub(crate) fn side(&self) -> usize {
        usize::from(self.sides[1].is_some())
    }

    pub(crate) fn number(&self) -> u64 {
        self.sides[self.side()]
            .as_ref()
            .map_or(0, |(number, _)| *number)
    }

    pub(crate) fn crossing(&self) -> Crossing {
        let passes = |status| matches!(status, Status::Pass | Status::NoOverlap);
        match self.rows().map(|row| row.map(|row| row.status)) {
            [None, _] => Crossing::Added,
            [_, None] => Crossing::Removed,
            [Some(Status::Error), _] | [_, Some(Status::Error)] => Crossing::Error,
            [old, new] if old == new => Crossing::None,
            [Some(Status::NoMargin), _] | [_, Some(Status::NoMargin)] => Crossing::Untested,
            [Some(old), Some(new)] => match (passes(old), passes(new)) {
                (true, false) => Crossing::NowFails,
                (false, true) => Crossing::NowPasses,
                _ => Crossing::None,
            },
        }
    }

    /// The new margin minus the old.
    pub(crate) fn change_db(&self) -> Option<f64> {
        let [old, new] = self.rows();
        Some(new?.margin_db? - old?.margin_db?).filter(|change| change.is_finite())
    }

    /// Whether the status and the margin are as they were, so that only other columns moved.
    pub(crate) fn keeps_margin(&self) -> bool {
        let [Some(old), Some(new)] = self.rows() else {
            return false;
        };
        old.status == new.status
            && self
                .change_db()
                .map_or(old.margin_db == new.margin_db, |change| {
                    change.abs() <= MIN_CHANGE_DB
                })
    }
}
