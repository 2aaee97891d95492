//! The steps of costly cached calls, which count towards a row's limit whichever row first calculated them.
//!
//! Otherwise a row near the limit would pass after a row that filled the cache, and fail as the first row of a thread.
//! Each such call is charged once in a row, as it would be with an empty cache.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::check::tree::Callee;

/// A result that took this many steps is always cached, and has a [`Cost`].
pub(super) const VERY_COSTLY: usize = 50_000;

const MAX_PARTS: usize = 1 << 16;

/// What one cached result took.
#[derive(Debug)]
pub(super) struct Cost {
    /// The engine's call during which it was calculated. Each stage of an analysis has a limit of its own, and finds
    /// the results of the earlier stages in the cache, so only the same call is charged again.
    owner: Option<Callee>,
    /// Its steps without those of its parts.
    steps: usize,
    /// The costly results that it used.
    parts: Vec<Arc<Cost>>,
    /// The period in which it was last charged. Only one machine sees it, but a `State` must be `Sync`.
    charged_in: AtomicU64,
}

/// A recurrence that is filled in from its start makes a chain of costs too long to drop by recursion.
impl Drop for Cost {
    fn drop(&mut self) {
        let mut waiting = std::mem::take(&mut self.parts);
        while let Some(part) = waiting.pop() {
            if let Some(mut last_owner) = Arc::into_inner(part) {
                waiting.append(&mut last_owner.parts);
            }
        }
    }
}

/// A machine's account of the costly results that the current row has used.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    pub owner: Option<Callee>,
    /// A number for this count of steps, and how many such numbers have been used.
    period: u64,
    periods: u64,
    /// The costs that the calls in progress have met, innermost last.
    parts: Vec<Arc<Cost>>,
    /// How many of the machine's steps belong to such costs.
    steps: usize,
}

/// Where the ledger stood when a call began.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    parts: usize,
    steps: usize,
}

impl Ledger {
    /// Forgets what was charged, since the steps that were counted are.
    #[inline]
    pub(super) fn restart(&mut self) {
        self.periods += 1;
        self.period = self.periods;
        self.parts.clear();
    }

    /// Gives the account so far, and starts one in which nothing is paid yet.
    pub(super) fn suspend(&mut self) -> Self {
        let fresh = Self {
            owner: self.owner,
            periods: self.periods,
            ..Self::default()
        };
        let account = std::mem::replace(self, fresh);
        self.restart();
        account
    }

    pub(super) fn resume(&mut self, account: Self) {
        *self = Self {
            periods: self.periods,
            ..account
        };
    }

    #[inline]
    pub(super) fn opening(&self) -> Opening {
        Opening {
            parts: self.parts.len(),
            steps: self.steps,
        }
    }

    /// The cost of a cached call that took so many steps in all, unless it is cheap and uses nothing costly.
    pub(super) fn close(&mut self, opening: Opening, steps: usize) -> Option<Arc<Cost>> {
        if steps <= VERY_COSTLY && self.parts.len() <= opening.parts {
            return None;
        }
        let mut parts = self.parts.split_off(opening.parts.min(self.parts.len()));
        parts.sort_unstable_by_key(Arc::as_ptr);
        parts.dedup_by_key(|part| Arc::as_ptr(part));
        let cost = Arc::new(Cost {
            owner: self.owner,
            steps: steps.saturating_sub(self.steps - opening.steps),
            parts,
            charged_in: AtomicU64::new(self.period),
        });
        self.steps += cost.steps;
        self.parts.push(Arc::clone(&cost));
        Some(cost)
    }

    /// The steps of a cost and of its parts that this period has not paid yet.
    fn due(&self, cost: &Cost) -> usize {
        if cost.owner != self.owner || cost.charged_in.load(Ordering::Relaxed) == self.period {
            return 0;
        }
        cost.charged_in.store(self.period, Ordering::Relaxed);
        let parts = cost
            .parts
            .iter()
            .map(|part| stacker::maybe_grow(64 << 10, 1 << 20, || self.due(part)));
        cost.steps + parts.sum::<usize>()
    }

    /// Enters a costly result that was found in the cache, and gives the steps to charge for it.
    #[inline(never)]
    pub(super) fn reuse(&mut self, cost: Arc<Cost>) -> usize {
        let due = self.due(&cost);
        self.steps += due;
        // A loop meets the same few costs again and again, and must not fill the memory with them.
        if self.parts.len() < MAX_PARTS {
            self.parts.push(cost);
        }
        due
    }
}
