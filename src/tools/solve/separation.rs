//! The least orbital spacing that protects both networks of a pair.

use std::ops::Range;

use super::search::{LeastValue, Standing, least};
use super::{Solution, SolutionCells};
use crate::study::networks::{NetworkSource, Pairing};
use crate::study::source::{RandomAccessSource, RowEvaluator};
use crate::study::{Column, Row, Status};

/// Spacings are found to a thousandth of a degree.
const STEPS_PER_DEGREE: i32 = 1000;

/// The widest spacing that is searched, in steps. The built-in dish patterns are flat beyond it.
const WIDEST: i32 = 60 * STEPS_PER_DEGREE;

/// Each first point of the search is larger than the one before by this part of it, and a tenth of a degree at least.
const GROWTH: i32 = 4;

/// Every link pair is tried at the answer, and at every so many of the first points above it.
const FULL_CHECK_INTERVAL: usize = 6;

/// A link pair with less margin than this at one of those points is followed through the whole search.
const NEAR_FAILURE_DB: f64 = 3.0;

/// The columns of the unwanted powers, which tell whether a change in a margin comes from the interference.
const INTERFERENCE_COLUMNS: [&str; 2] = ["uplink_i_dbw", "downlink_i_dbw"];

/// One row for each pair of networks in a study.
#[derive(Debug)]
pub(super) struct Separations {
    networks: NetworkSource,
    cells: SolutionCells,
    has_aggregate: bool,
    interference: Vec<Column>,
}

impl Separations {
    pub fn new(networks: &NetworkSource, cells: SolutionCells) -> Self {
        let mut networks = networks.clone();
        let has_aggregate = networks.plan.has_aggregate;
        networks.plan.list_pairs();
        let mut interference = networks.columns();
        interference.retain(|column| INTERFERENCE_COLUMNS.contains(&column.name.as_str()));
        Self {
            networks,
            cells,
            has_aggregate,
            interference,
        }
    }
}

impl RandomAccessSource for Separations {
    fn total_rows(&self) -> u64 {
        self.networks.total_rows()
    }

    fn evaluate(
        &self,
        rows: Range<usize>,
        evaluator: &mut RowEvaluator<'_>,
        take: &mut dyn FnMut(&mut Row<'_>),
    ) {
        let plan = &self.networks.plan;
        for pairing in plan.pairings_from(rows.start as u64).take(rows.len()) {
            let other = pairing.interferer.unwrap_or(pairing.desired).0;
            let mut search = PairSearch {
                evaluator,
                source: self,
                fixed: other.min(pairing.desired.0),
                moved: other.max(pairing.desired.0),
                name: String::new(),
            };
            take(&mut self.cells.finish(search.solve()));
        }
    }
}

/// A row that cannot be calculated ends the search.
type SearchResult<T> = Result<T, Box<Row<'static>>>;

/// The search for one pair of networks, which are given by their indices among the study's members.
struct PairSearch<'s, 'a> {
    evaluator: &'s mut RowEvaluator<'a>,
    source: &'s Separations,
    fixed: usize,
    moved: usize,
    name: String,
}

impl PairSearch<'_, '_> {
    /// The row that sets the least spacing, or that shows why there is none.
    fn solve(&mut self) -> SearchResult<(Row<'static>, Solution)> {
        let points = self.points();
        let (nearest, widest) = (points[0], points[points.len() - 1]);
        let (mut answer, mut followed) = self.least_spacing(&points)?;
        let own_aggregates = self.aggregates(self.moved);
        if answer != LeastValue::Never && !own_aggregates.is_empty() {
            let start = if let LeastValue::From(at) = answer {
                at
            } else {
                nearest
            };
            let clear = self.first_clear_spacing(&own_aggregates, start, &points)?;
            if clear != Some(start) {
                answer = clear.map_or(LeastValue::Never, LeastValue::From);
                followed = own_aggregates;
            }
        }
        let (solution, at, remark) = match answer {
            LeastValue::From(at) => (Solution::Least, at, None),
            LeastValue::Any => (
                Solution::Any,
                nearest,
                Some("any spacing is enough; the values are those at the least"),
            ),
            LeastValue::Never => (
                Solution::None,
                widest,
                Some("no spacing is enough; the values are those at the widest"),
            ),
        };
        // Where a margin jumps, the links that fail just short of the answer need not be the worst at it.
        let deciding_at = if solution == Solution::Least {
            at - 1
        } else {
            at
        };
        let (deciding, _) = self.worst(&followed, deciding_at)?;
        let mut row = self.row(deciding, at).to_static();
        if deciding.interferer.is_none() {
            let members = &self.source.networks.plan.members;
            let (moved, fixed) = (&members[self.moved].name, &members[self.fixed].name);
            row.prepend_note(&format!("the spacing is that of {moved} from {fixed}, with the other networks at their own longitudes"));
        }
        if solution != Solution::Any && self.is_set_by_own_link(deciding, at) {
            row.prepend_note(if deciding.desired.0 == self.moved {
                "interference does not set this spacing: the moved satellite's own link changes with its longitude"
            } else {
                "interference does not set this spacing: the link does not close"
            });
        }
        if let Some(remark) = remark {
            row.prepend_note(&format!("{remark} searched, {} deg", degrees(at)));
        }
        Ok((row, solution))
    }

    /// The spacings to search from: those at which the moved satellite is in sight of its sites, or else the real one.
    fn points(&mut self) -> Vec<i64> {
        let ladder = std::iter::successors(Some(0), |&at| {
            (at < WIDEST).then(|| WIDEST.min(at + (at / GROWTH).max(STEPS_PER_DEGREE / 10)))
        });
        let mut points: Vec<i64> = ladder.map(i64::from).collect();
        points.retain(|&at| {
            let machine = &mut self.evaluator.machine;
            machine.begin_row();
            let pair = (self.fixed, self.moved);
            self.source
                .networks
                .moved(machine, pair, degrees(at))
                .is_ok()
        });
        if points.is_empty() {
            points.push(self.real_spacing());
        }
        points
    }

    #[expect(
        clippy::cast_possible_truncation,
        reason = "a spacing is at most 180,000 steps"
    )]
    fn real_spacing(&self) -> i64 {
        let (networks, heap) = (&self.source.networks, self.evaluator.machine.heap());
        let [fixed, moved] = [self.fixed, self.moved].map(|member| {
            let satellite = networks.plan.members[member].satellite;
            heap.field(satellite, networks.contract.longitude)
                .as_number()
        });
        let apart = (fixed - moved).abs();
        (apart.min(360.0 - apart) * f64::from(STEPS_PER_DEGREE)).round() as i64
    }

    /// The spacing from which all link pairs and the fixed network's aggregates stay protected, with the rows that were
    /// followed to find it.
    ///
    /// Their margins move nearly together. So the search follows the worst, tries them all at a few spacings, and starts
    /// again with any that comes close to failing.
    fn least_spacing(&mut self, points: &[i64]) -> SearchResult<(LeastValue, Vec<Pairing>)> {
        let mut others = self.link_pairs();
        others.extend(self.aggregates(self.fixed));
        let (worst, _) = self.worst(&others, points[points.len() - 1])?;
        let mut followed = vec![worst];
        loop {
            let answer = least(points, |at| self.worst(&followed, at).map(|worst| worst.1))?;
            let start = match answer {
                LeastValue::From(at) => at,
                LeastValue::Any => points[0],
                LeastValue::Never => return Ok((answer, followed)),
            };
            let count = followed.len();
            let above = points.iter().filter(|&&at| at > start);
            for &at in std::iter::once(&start)
                .chain(above.skip(FULL_CHECK_INTERVAL).step_by(FULL_CHECK_INTERVAL))
            {
                let least_margin = if at == start { 0.0 } else { NEAR_FAILURE_DB };
                others.retain(|pairing| !followed.contains(pairing));
                for &pairing in &others {
                    if self.severity(pairing, at)? < least_margin {
                        followed.push(pairing);
                    }
                }
                if followed.len() > count {
                    break;
                }
            }
            if followed.len() == count {
                // Without a failure anywhere, the worst of all is the one to show.
                followed.extend(others.iter().filter(|_| answer == LeastValue::Any));
                return Ok((answer, followed));
            }
        }
    }

    /// The first spacing from `start` on at which some rows pass. The moved network's aggregates cannot stay protected
    /// at every wider spacing, since it then comes close to other satellites.
    fn first_clear_spacing(
        &mut self,
        rows: &[Pairing],
        start: i64,
        points: &[i64],
    ) -> SearchResult<Option<i64>> {
        let mut last_failure = None;
        for &at in std::iter::once(&start).chain(points.iter().filter(|&&at| at > start)) {
            let (worst, _) = self.worst(rows, at)?;
            if self.severity(worst, at)? >= 0.0 {
                let Some(failure) = last_failure else {
                    return Ok(Some(at));
                };
                return Ok(
                    match least(&[failure, at], |at| {
                        self.worst(rows, at).map(|worst| worst.1)
                    })? {
                        LeastValue::From(at) => Some(at),
                        LeastValue::Any | LeastValue::Never => None,
                    },
                );
            }
            last_failure = Some(at);
        }
        Ok(None)
    }

    /// Every pair of links, in both directions.
    fn link_pairs(&self) -> Vec<Pairing> {
        let pairing = |desired, interferer| Pairing {
            desired,
            interferer: Some(interferer),
            spacing: None,
        };
        let both_ways = |a| {
            self.links(self.moved)
                .flat_map(move |b| [pairing(a, b), pairing(b, a)])
        };
        self.links(self.fixed).flat_map(both_ways).collect()
    }

    /// The aggregate rows that the study has for a member.
    fn aggregates(&self, member: usize) -> Vec<Pairing> {
        let plan = &self.source.networks.plan;
        let has_rows = self.source.has_aggregate
            && member < plan.desired
            && plan.interferers_of(member).next().is_some();
        let aggregate = |desired| Pairing {
            desired,
            interferer: None,
            spacing: None,
        };
        self.links(member)
            .filter(|_| has_rows)
            .map(aggregate)
            .collect()
    }

    fn links(&self, member: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.source.networks.plan.members[member].links.len()).map(move |link| (member, link))
    }

    /// The first of the worst among some rows, of which there is at least one.
    fn worst(&mut self, rows: &[Pairing], at: i64) -> SearchResult<(Pairing, Standing)> {
        let mut worst = (rows[0], f64::INFINITY);
        for &pairing in rows {
            let severity = self.severity(pairing, at)?;
            if severity < worst.1 {
                worst = (pairing, severity);
            }
        }
        // The search clamps the extreme severities of rows without a margin.
        Ok((worst.0, Standing::Margin(worst.1)))
    }

    fn severity(&mut self, pairing: Pairing, at: i64) -> SearchResult<f64> {
        let row = self.row(pairing, at);
        match row.status {
            Status::Error => Err(Box::new(row.to_static())),
            _ => Ok(row.severity()),
        }
    }

    /// Whether less than half of the last step's change in a margin comes from the interfering power.
    fn is_set_by_own_link(&mut self, pairing: Pairing, at: i64) -> bool {
        let columns = &self.source.interference;
        let [before, after] = [(at - 1).max(0), at].map(|at| self.row(pairing, at).to_static());
        if before.status == Status::NoiseLimited || after.status == Status::NoiseLimited {
            // A link that does not close also stops being noise-limited where the interference stops reaching it.
            return after.c_i_db.is_some() && after.status != Status::NoOverlap;
        }
        let change = |before: Option<f64>, after: Option<f64>| Some((after? - before?).abs());
        let on_legs = columns.iter().filter_map(|column| {
            change(
                before.cell(column).as_number(),
                after.cell(column).as_number(),
            )
        });
        let interference = on_legs
            .reduce(f64::max)
            .or(change(before.c_i_db, after.c_i_db));
        let margin = change(before.margin_db, after.margin_db);
        pairing.desired.0 == self.moved
            && interference
                .zip(margin)
                .is_some_and(|(interference, margin)| interference < 0.5 * margin)
    }

    fn row(&mut self, pairing: Pairing, at: i64) -> Row<'_> {
        let pairing = Pairing {
            spacing: Some(degrees(at)),
            ..pairing
        };
        let pair = Some((self.fixed, self.moved));
        self.source
            .networks
            .row_with_moved(self.evaluator, pairing, pair, &mut self.name)
    }
}

fn degrees(steps: i64) -> f64 {
    f64::from(i32::try_from(steps).unwrap_or(WIDEST)) / f64::from(STEPS_PER_DEGREE)
}
