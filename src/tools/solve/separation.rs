//! The least orbital spacing that protects both networks of a pair.

use std::ops::Range;
use std::sync::Arc;

use super::search::{LeastValue, Standing, least};
use super::{SPACING_COLUMN, Solution, SolutionCells};
use crate::eval::{EvalResult, Failure, Machine, Value};
use crate::study::column::{CellSlot, record_name};
use crate::study::source::{RandomAccessSource, RowEvaluator};
use crate::study::studies::{SeparationContract, lasting_items};
use crate::study::{AnalysisSource, Column, Row, Status, Study};
use crate::syntax::Diagnostic;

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

/// One row for each pair of networks in each study.
#[derive(Debug)]
pub(super) struct Separations {
    rows: Arc<AnalysisSource>,
    rules: SeparationContract,
    /// The rule book's `Separation` records.
    pairs: Vec<Value>,
    cells: SolutionCells,
    interference: Vec<Column>,
}

impl Separations {
    /// Lists the pairs, which the study's state then holds.
    pub(super) fn new(
        study: &mut Study,
        rows: Arc<AnalysisSource>,
        cells: SolutionCells,
    ) -> Result<Self, Vec<Diagnostic>> {
        let typed = &study.program.typed;
        let rules = SeparationContract::new(typed).map_err(|error| vec![error])?;
        let mut interference = rows.columns();
        let spacing = interference.iter().find(|column| column.stem == "spacing");
        if spacing.map(|column| column.slot) != Some(CellSlot::Extra(SPACING_COLUMN)) {
            let error = Diagnostic::error(
                "the analysis `network_study` has no `spacing` in its usual place",
            );
            return Err(vec![error.hint("add new columns at its end")]);
        }
        interference.retain(|column| INTERFERENCE_COLUMNS.contains(&column.name.as_str()));
        let (mut machine, mut pairs) = (Machine::new(typed, &study.state), Vec::new());
        for (_, record) in &study.studies {
            let found = lasting_items(&mut machine, rules.separations, &[*record]);
            pairs.extend(found.map_err(|failure| failure.diagnostics(typed))?);
        }
        study.state = machine.into_state();
        Ok(Self {
            rows,
            rules,
            pairs,
            cells,
            interference,
        })
    }
}

impl RandomAccessSource for Separations {
    fn total_rows(&self) -> u64 {
        self.pairs.len() as u64
    }

    fn evaluate(
        &self,
        rows: Range<usize>,
        evaluator: &mut RowEvaluator<'_>,
        take: &mut dyn FnMut(&mut Row<'_>),
    ) {
        for &pair in &self.pairs[rows] {
            let mut search = PairSearch {
                evaluator,
                source: self,
                pair,
            };
            take(&mut self.cells.finish(search.solve()));
        }
    }
}

/// A row that cannot be calculated ends the search.
type SearchResult<T> = Result<T, Box<Row<'static>>>;

/// One of the rows that a pair's spacing must protect.
#[derive(Clone, Copy, PartialEq)]
struct Pairing {
    /// Its place in the rule book's list for the pair.
    index: usize,
    is_aggregate: bool,
    /// Whether its desired network is the one that moves.
    is_moved: bool,
}

/// The search for one pair of networks.
struct PairSearch<'s, 'a> {
    evaluator: &'s mut RowEvaluator<'a>,
    source: &'s Separations,
    pair: Value,
}

impl PairSearch<'_, '_> {
    /// The row that sets the least spacing, or that shows why there is none.
    fn solve(&mut self) -> SearchResult<(Row<'static>, Solution)> {
        let (own_aggregates, others): (Vec<_>, Vec<_>) =
            (self.pairings()?.into_iter()).partition(|each| each.is_aggregate && each.is_moved);
        let points = self.points();
        let (nearest, widest) = (points[0], points[points.len() - 1]);
        let (mut answer, mut followed) = self.least_spacing(others, &points)?;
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
        if deciding.is_aggregate {
            let (typed, heap) = (&self.evaluator.program.typed, self.evaluator.machine.heap());
            let [fixed, moved] = (self.source.rules.networks).map(|index| {
                record_name(typed, heap, heap.field(self.pair, index)).unwrap_or_default()
            });
            row.prepend_note(&format!("the spacing is that of {moved} from {fixed}, with the other networks at their own longitudes"));
        }
        if solution != Solution::Any && self.is_set_by_own_link(deciding, at) {
            row.prepend_note(if deciding.is_moved {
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
            let arguments = [self.pair, Value::number(degrees(at))];
            (machine.call(self.source.rules.moved_satellite, &arguments)).is_ok()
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
        let heap = self.evaluator.machine.heap();
        let spacing = heap.field(self.pair, self.source.rules.real_spacing);
        (spacing.as_number() * f64::from(STEPS_PER_DEGREE)).round() as i64
    }

    /// The spacing from which all link pairs and the fixed network's aggregates stay protected, with the rows that were
    /// followed to find it.
    ///
    /// Their margins move nearly together. So the search follows the worst, tries them all at a few spacings, and starts
    /// again with any that comes close to failing.
    fn least_spacing(
        &mut self,
        mut others: Vec<Pairing>,
        points: &[i64],
    ) -> SearchResult<(LeastValue, Vec<Pairing>)> {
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

    /// The rows that the spacing must protect, of which at least one is a pair of links.
    fn pairings(&mut self) -> SearchResult<Vec<Pairing>> {
        let (rules, machine) = (&self.source.rules, &mut self.evaluator.machine);
        let rows = lasting_items(machine, rules.rows, &[self.pair]);
        let rows = rows.map_err(|failure| Box::new(self.error_row(&failure)))?;
        let heap = self.evaluator.machine.heap();
        let pairings = rows.into_iter().enumerate().map(|(index, row)| {
            let [is_aggregate, is_moved] = rules.marks.map(|mark| heap.field(row, mark).is_true());
            Pairing {
                index,
                is_aggregate,
                is_moved,
            }
        });
        Ok(pairings.collect())
    }

    fn error_row(&self, failure: &Failure) -> Row<'static> {
        let program = self.evaluator.program;
        Row {
            notes: failure.summary(&program.typed, &program.sources).into(),
            ..Row::default()
        }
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
        pairing.is_moved
            && interference
                .zip(margin)
                .is_some_and(|(interference, margin)| interference < 0.5 * margin)
    }

    fn row(&mut self, pairing: Pairing, at: i64) -> Row<'_> {
        match self.items(pairing, at) {
            Ok(items) => self.source.rows.row_of_items(&items, self.evaluator),
            Err(failure) => self.error_row(&failure),
        }
    }

    /// Begins a row, and gives its item for each loop of the study.
    fn items(&mut self, pairing: Pairing, at: i64) -> EvalResult<Vec<Value>> {
        let (rules, machine) = (&self.source.rules, &mut self.evaluator.machine);
        machine.begin_row();
        machine.trim_cache();
        let rows = machine.call(rules.rows, &[self.pair])?;
        let shift = machine.call(rules.shift, &[self.pair, Value::number(degrees(at))])?;
        let heap = machine.heap();
        let row = heap.items(rows).get(heap, pairing.index);
        let items = rules
            .loop_fields
            .iter()
            .map(|&index| heap.field(row, index));
        Ok(items.chain([shift]).collect())
    }
}

fn degrees(steps: i64) -> f64 {
    f64::from(i32::try_from(steps).unwrap_or(WIDEST)) / f64::from(STEPS_PER_DEGREE)
}
