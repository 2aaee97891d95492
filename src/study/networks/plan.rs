//! The networks of one study, and the order of its rows.

use rustc_hash::FxHashMap;

use crate::eval::Value;
use crate::load::Mode;

/// What stands for the interferer in an aggregate row.
pub const EVERY_INTERFERER: &str = "all";

#[derive(Clone, Debug)]
pub struct StudyPlan {
    pub name: String,
    pub study: Value,
    pub direction: String,
    pub mode: Mode,
    /// The desired networks, then those that only interfere.
    pub members: Vec<Member>,
    /// How many of the members are desired.
    pub desired: usize,
    /// The indices of the interfering networks among the members.
    pub interferers: Vec<usize>,
    /// The spacings to try, in degrees; `None` leaves the satellites where they are.
    pub spacings: Vec<Option<f64>>,
    pub has_single_entries: bool,
    pub has_aggregate: bool,
    /// Whether there is just one row for each pair of networks, whichever is desired.
    pub(crate) lists_pairs: bool,
    /// The number of the first row of each desired network, then the number of rows.
    pub(crate) starts: Vec<u64>,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub network: Value,
    /// The network at its own longitude.
    pub satellite: Value,
    /// A number that the networks on one satellite share.
    pub spacecraft: usize,
    pub interferes: bool,
    pub links: Vec<NamedLink>,
}

#[derive(Clone, Debug)]
pub struct NamedLink {
    pub name: String,
    pub link: Value,
    pub carrier: Value,
    pub is_digital: bool,
}

/// What one row is about. A link is the index of its network among the members, and its own index there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pairing {
    pub desired: (usize, usize),
    /// None for the aggregate.
    pub interferer: Option<(usize, usize)>,
    pub spacing: Option<f64>,
}

impl StudyPlan {
    /// Counts the rows without going through the pairs, so that a study past the limit is refused at once.
    pub(crate) fn number_rows(&mut self) {
        let mut links_on: FxHashMap<usize, u64> = FxHashMap::default();
        for member in self.interferers.iter().map(|&j| &self.members[j]) {
            *links_on.entry(member.spacecraft).or_default() += member.links.len() as u64;
        }
        let all: u64 = links_on.values().sum();
        let mut starts = vec![0_u64];
        for member in &self.members[..self.desired] {
            let others = all - links_on.get(&member.spacecraft).unwrap_or(&0);
            let singles = if self.has_single_entries {
                others.saturating_mul(self.spacings.len() as u64)
            } else {
                0
            };
            let rows = singles.saturating_add(u64::from(self.has_aggregate && others > 0));
            starts.push(
                rows.saturating_mul(member.links.len() as u64)
                    .saturating_add(starts[starts.len() - 1]),
            );
        }
        self.starts = starts;
    }

    /// Leaves one row for each pair of networks: that of their first links.
    pub fn list_pairs(&mut self) {
        (
            self.lists_pairs,
            self.has_single_entries,
            self.has_aggregate,
        ) = (true, true, false);
        self.spacings = vec![None];
        let ends = (0..self.desired).scan(0, |rows, i| {
            *rows += self.opponents(i).count() as u64;
            Some(*rows)
        });
        self.starts = std::iter::once(0).chain(ends).collect();
    }

    pub fn row_count(&self) -> u64 {
        self.starts.last().copied().unwrap_or(0)
    }

    /// The interfering networks that are not on a desired one's satellite.
    pub fn interferers_of(&self, i: usize) -> impl Iterator<Item = usize> {
        self.interferers
            .iter()
            .copied()
            .filter(move |&j| self.members[j].spacecraft != self.members[i].spacecraft)
    }

    /// The rows from one on, counted from 0: by desired network, interfering network, their links, then spacing.
    pub fn pairings_from(&self, row: u64) -> impl Iterator<Item = Pairing> {
        let first = self.starts.partition_point(|&start| start <= row) - 1;
        let mut to_skip = usize::try_from(row - self.starts[first]).unwrap_or(usize::MAX);
        (first..self.desired)
            .flat_map(|i| self.opponents(i).map(move |j| (i, j)))
            .flat_map(move |(i, j)| {
                let per_link = j.map_or(1, |j| self.members[j].links.len() * self.spacings.len());
                let count = if self.lists_pairs {
                    1
                } else {
                    self.members[i].links.len() * per_link
                };
                let skipped = to_skip.min(count);
                to_skip -= skipped;
                (skipped..count).map(move |index| Pairing {
                    desired: (i, index / per_link),
                    interferer: j.map(|j| (j, index % per_link / self.spacings.len())),
                    spacing: self.spacings[index % self.spacings.len()],
                })
            })
    }

    pub fn link(&self, (member, link): (usize, usize)) -> &NamedLink {
        &self.members[member].links[link]
    }

    /// Writes what a row is called, such as `East/tv into West/phone`.
    pub fn name_case(&self, pairing: Pairing, name: &mut String) {
        let words = |end: (usize, usize)| {
            [
                self.members[end.0].name.as_str(),
                "/",
                self.link(end).name.as_str(),
            ]
        };
        name.clear();
        name.extend(pairing.interferer.map_or([EVERY_INTERFERER, "", ""], words));
        name.push_str(" into ");
        name.extend(words(pairing.desired));
    }

    /// Each interfering network, then `None` for them all together, as far as the study asks for them.
    fn opponents(&self, i: usize) -> impl Iterator<Item = Option<usize>> {
        let is_listed = move |j| self.lists_pairs && j < i && self.members[i].interferes;
        let together = self.has_aggregate && self.interferers_of(i).next().is_some();
        self.interferers_of(i)
            .filter(move |&j| self.has_single_entries && !is_listed(j))
            .map(Some)
            .chain(together.then_some(None))
    }
}
