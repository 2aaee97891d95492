//! The values that one input takes in a series of rows, and at which of them every row passes.

use std::collections::BTreeMap;

/// A range of any length takes a bit for each value, so a sweep is always judged whole.
#[derive(Clone, Debug)]
pub(super) enum Axis {
    Range(Steps),
    /// Each value under its [`sort_key`], with whether it passes.
    List(BTreeMap<i64, (f64, bool)>),
}

/// Evenly spaced values, which the rows go through in order, once or many times.
#[derive(Clone, Debug, Default)]
pub(super) struct Steps {
    first: f64,
    last: f64,
    count: u32,
    /// The index of the latest row's value.
    latest: u32,
    /// A bit for each value at which a row fails.
    failed: Vec<u64>,
}

impl Axis {
    pub(super) fn new(is_range: bool) -> Self {
        if is_range {
            Self::Range(Steps::default())
        } else {
            Self::List(BTreeMap::new())
        }
    }

    pub(super) fn add(&mut self, value: f64, passes: bool) {
        if let Self::Range(steps) = self {
            if steps.add(value, passes) {
                return;
            }
            // Some rows of the range are missing, so what is known holds only at the values seen.
            let known = self.values().map(|known| (sort_key(known.0), known));
            *self = Self::List(known.collect());
        }
        if let Self::List(values) = self {
            values.entry(sort_key(value)).or_insert((value, true)).1 &= passes;
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Range(steps) => steps.count as usize,
            Self::List(values) => values.len(),
        }
    }

    /// Whether it stands for the values between its own. The two ends of a range are only a list.
    pub(super) fn is_continuous(&self) -> bool {
        matches!(self, Self::Range(steps) if steps.count > 2)
    }

    /// The values in rising order, each with whether it passes.
    pub(super) fn values(&self) -> Box<dyn DoubleEndedIterator<Item = (f64, bool)> + '_> {
        match self {
            Self::List(values) => Box::new(values.values().copied()),
            Self::Range(steps) => {
                let values = (0..steps.count).map(|index| {
                    let failed = steps.failed[index as usize / 64] >> (index % 64) & 1;
                    (steps.value(index), failed == 0)
                });
                if steps.last < steps.first {
                    Box::new(values.rev())
                } else {
                    Box::new(values)
                }
            }
        }
    }

    /// Keeps as passing only the values that also pass in another axis of the same values.
    pub(super) fn intersect(&mut self, other: &Self) {
        if let (Self::Range(own), Self::Range(other)) = (&mut *self, other) {
            let words = own.failed.iter_mut().zip(&other.failed);
            words.for_each(|(own, other)| *own |= other);
        } else {
            other
                .values()
                .for_each(|(value, passes)| self.add(value, passes));
        }
    }

    /// What axes of the same values have in common.
    pub(super) fn identity(&self) -> Vec<i64> {
        match self {
            Self::List(values) => [0].into_iter().chain(values.keys().copied()).collect(),
            Self::Range(steps) => vec![
                steps.count.into(),
                sort_key(steps.first),
                sort_key(steps.last),
            ],
        }
    }
}

impl Steps {
    fn step(&self) -> f64 {
        (self.last - self.first) / f64::from(self.count.max(2) - 1)
    }

    fn value(&self, index: u32) -> f64 {
        let value = self.first + f64::from(index) * self.step();
        // Round-off must not turn 0 into 1e-17.
        if value.abs() < 1e-6 * self.step().abs() {
            0.0
        } else {
            value
        }
    }

    /// Returns false, and changes nothing, if the value is not the latest, the next or the first.
    fn add(&mut self, value: f64, passes: bool) -> bool {
        if self.count == 0 {
            (self.first, self.last) = (value, value);
        }
        let is_at = |index: &u32| (self.value(*index) - value).abs() <= 1e-3 * self.step().abs();
        let found = [self.latest, self.latest + 1, 0].into_iter().find(is_at);
        let Some(index) = found.or((self.count == 1).then_some(1)) else {
            return false;
        };
        if index == self.count {
            (self.last, self.count) = (value, index + 1);
            self.failed.resize(index as usize / 64 + 1, 0);
        }
        self.failed[index as usize / 64] |= u64::from(!passes) << (index % 64);
        self.latest = index;
        true
    }
}

/// An integer in the same order as the number, as in `f64::total_cmp`.
fn sort_key(number: f64) -> i64 {
    let bits = (number + 0.0).to_bits().cast_signed();
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

#[cfg(test)]
mod tests {
    use super::Axis;

    #[test]
    fn a_value_passes_only_if_it_passes_each_time() {
        let mut axis = Axis::new(true);
        for failing in [700_000, 1_099_999] {
            for index in (0..1_100_000).rev() {
                axis.add(f64::from(index) * 0.1 - 5.0, index != failing);
            }
        }
        let failed = axis.values().enumerate().filter(|value| !value.1.1);
        let failed: Vec<usize> = failed.map(|value| value.0).collect();
        assert!(axis.is_continuous() && axis.len() == 1_100_000);
        assert_eq!(failed, [700_000, 1_099_999]);
    }

    #[test]
    fn a_range_with_a_gap_is_a_list() {
        let mut axis = Axis::new(true);
        for value in [1.0, 2.0, 3.0, 5.0] {
            axis.add(value, true);
        }
        assert!(!axis.is_continuous() && axis.len() == 4);
    }
}
