//! Solves one case.

use std::sync::Arc;

use super::landmarks::landmarks;
use super::search::{LeastValue, Standing, least};
use super::{Solution, SolutionCells, Unknown};
use crate::check::program::TypedProgram;
use crate::eval::{State, Value};
use crate::study::cases::{CaseBatch, CaseSource};
use crate::study::source::{Batch, RowEvaluator, RowSource};
use crate::study::{Case, NOTE_SEPARATOR, Row, Status};

/// Levels are found to a ten-thousandth of a decibel, and offsets to a hertz.
const STEPS_PER_DECIBEL: i64 = 10_000;

/// The levels that are searched, and the distance between the first points, in dB.
const LOWEST_LEVEL: i64 = -100;
const HIGHEST_LEVEL: i64 = 200;
const LEVEL_STRIDE: usize = 2;

/// The largest offset that is searched, in hertz.
const HIGHEST_OFFSET: i64 = 1_000_000_000_000;

/// Into how many equal gaps the offsets with any overlap are divided.
const GAPS: i64 = 256;

/// At how many offsets the two sides of the desired carrier are compared, and by how many dB they may differ.
const SYMMETRY_SAMPLES: i64 = 24;
const SYMMETRY_TOLERANCE_DB: f64 = 1e-3;

/// The row that could not be calculated, which ends the search.
type ErrorRow = Box<Row<'static>>;

struct Solver<'s, 'a, 'c> {
    evaluator: &'s mut RowEvaluator<'a>,
    case: Case<'c>,
    unknown: Unknown,
}

/// Cases, each at the least value that is enough, or else at the value that shows why there is none.
#[derive(Debug)]
pub(super) struct SolvedCases {
    pub cases: Arc<CaseSource>,
    pub cells: SolutionCells,
}

impl SolvedCases {
    fn solved<'a>(&'a self, cases: CaseBatch<'a>) -> Batch<'a> {
        Box::new(move |evaluator, take| {
            let (typed, heap) = (&evaluator.program.typed, evaluator.origin.heap());
            cases.each(typed, heap, |case| {
                let mut solver = Solver {
                    evaluator,
                    case: case.clone(),
                    unknown: self.cells.unknown,
                };
                take(&mut self.cells.finish(solver.solve()));
            });
        })
    }
}

impl RowSource for SolvedCases {
    fn row_count(&self) -> u64 {
        self.cases.row_count()
    }

    fn batches<'a>(
        &'a self,
        typed: &'a TypedProgram,
        size: usize,
    ) -> Box<dyn Iterator<Item = Batch<'a>> + Send + 'a> {
        Box::new(
            self.cases
                .case_batches(typed, size)
                .map(|cases| self.solved(cases)),
        )
    }

    fn pick<'a>(&'a self, typed: &'a TypedProgram, _: &State, rows: &[usize]) -> Batch<'a> {
        self.solved(self.cases.pick_cases(typed, rows))
    }
}

impl Solver<'_, '_, '_> {
    fn solve(&mut self) -> Result<(Row<'static>, Solution), ErrorRow> {
        let (points, overlap_limit) = match self.unknown {
            Unknown::Offset => self.offsets()?,
            _ => (
                (LOWEST_LEVEL..=HIGHEST_LEVEL)
                    .step_by(LEVEL_STRIDE)
                    .map(|level| level * STEPS_PER_DECIBEL)
                    .collect(),
                0,
            ),
        };
        let answer = least(&points, |at| self.standing(at))?;
        let (solution, at) = match answer {
            LeastValue::From(at) => (Solution::Least, at),
            LeastValue::Any => (Solution::Any, points.first().copied().unwrap_or_default()),
            LeastValue::Never => (Solution::None, points.last().copied().unwrap_or_default()),
        };
        let title = self.unknown.title();
        let mut remarks = match solution {
            Solution::Least => Vec::new(),
            Solution::Any if self.unknown == Unknown::Offset => {
                vec!["any offset is enough".to_owned()]
            }
            Solution::Any => vec![format!(
                "any {title} is enough; the results are those at {}, the lowest searched",
                self.describe(at)
            )],
            Solution::None => vec![format!(
                "no {title} is enough; the results are those at {}, the highest searched",
                self.describe(at)
            )],
        };
        if overlap_limit > 0 && self.is_asymmetric(overlap_limit)? {
            remarks.extend(match least(&points, |at| self.standing(-at))? {
                below if below == answer => None,
                LeastValue::From(at) => Some(format!(
                    "an interferer below the desired carrier needs {}",
                    self.describe(at)
                )),
                LeastValue::Any => {
                    Some("below the desired carrier any offset is enough".to_owned())
                }
                LeastValue::Never => {
                    Some("below the desired carrier no offset is enough".to_owned())
                }
            });
        }
        let mut row = self.row(at).to_static();
        remarks.extend(row.each_note().map(str::to_owned));
        row.notes = remarks.join(NOTE_SEPARATOR).into();
        Ok((row, solution))
    }

    /// The offsets to sample first, and one beyond which the carriers do not overlap.
    fn offsets(&mut self) -> Result<(Vec<i64>, i64), ErrorRow> {
        self.standing(0)?;
        let (indices, fields) = (self.case.layout.contract.fields, &self.evaluator.fields);
        let [desired, interferer, mode] =
            [indices.desired, indices.interferer, indices.mode].map(|index| fields[index]);
        let landmark_offsets: Vec<i64> =
            landmarks(&mut self.evaluator.machine, desired, interferer, mode)
                .into_iter()
                .filter_map(whole_hertz)
                .collect();
        let geometric_offsets: Vec<i64> = std::iter::successors(Some(HIGHEST_OFFSET), |offset| {
            (*offset > 0).then_some(offset * 3 / 4)
        })
        .collect();
        let mut overlap_limit = HIGHEST_OFFSET;
        for &offset in &geometric_offsets {
            if self.row(offset).status != Status::NoOverlap {
                break;
            }
            overlap_limit = offset;
        }
        // If the rule book never reports `no_overlap`, the carriers' own widths set the scale.
        if overlap_limit == HIGHEST_OFFSET {
            overlap_limit = landmark_offsets
                .iter()
                .copied()
                .max()
                .unwrap_or(overlap_limit);
        }
        let around_landmarks = landmark_offsets
            .iter()
            .flat_map(|landmark| [landmark - 1, *landmark, landmark + 1]);
        let mut points: Vec<i64> = (0..GAPS)
            .map(|gap| gap * overlap_limit / GAPS)
            .chain(around_landmarks)
            .chain(geometric_offsets)
            .collect();
        points.retain(|point| (0..=HIGHEST_OFFSET).contains(point));
        points.sort_unstable();
        points.dedup();
        Ok((points, overlap_limit))
    }

    /// Whether the margin depends on which carrier has the higher frequency.
    fn is_asymmetric(&mut self, overlap_limit: i64) -> Result<bool, ErrorRow> {
        for offset in (1..SYMMETRY_SAMPLES).map(|index| index * overlap_limit / SYMMETRY_SAMPLES) {
            match (self.standing(offset)?, self.standing(-offset)?) {
                (Standing::Margin(above), Standing::Margin(below))
                    if (above - below).abs() <= SYMMETRY_TOLERANCE_DB => {}
                (above, below) if above == below => {}
                _ => return Ok(true),
            }
        }
        Ok(false)
    }

    fn standing(&mut self, at: i64) -> Result<Standing, ErrorRow> {
        let row = self.row(at);
        match (row.status, row.margin_db) {
            (Status::Error, _) => {}
            (Status::NoiseLimited, _) => return Ok(Standing::Hopeless),
            (_, Some(margin)) => return Ok(Standing::Margin(margin)),
            (_, None) => return Ok(Standing::Clear),
        }
        let mut row = row.to_static();
        if self.evaluator.error_of(&self.case).is_none() {
            row.notes = format!(
                "at {} {}: {}",
                self.unknown.title(),
                self.describe(at),
                row.notes
            )
            .into();
        }
        Err(Box::new(row))
    }

    fn row(&mut self, at: i64) -> Row<'_> {
        let value = Value::number(self.value(at));
        // A case that could not be read has no values.
        let index = self.unknown.field_index(self.case.layout.contract.fields);
        if let Some(field) = index.and_then(|index| self.case.values.get_mut(index)) {
            *field = value;
        }
        self.evaluator.case(&self.case)
    }

    #[expect(
        clippy::cast_precision_loss,
        reason = "the values searched are far below 2^53"
    )]
    fn value(&self, at: i64) -> f64 {
        if self.unknown == Unknown::Offset {
            at as f64
        } else {
            at as f64 / STEPS_PER_DECIBEL as f64
        }
    }

    fn describe(&self, at: i64) -> String {
        match self.unknown {
            Unknown::Offset => format!("{} MHz", self.value(at) / 1e6),
            _ => format!("{} dB", self.value(at)),
        }
    }
}

#[expect(
    clippy::cast_possible_truncation,
    reason = "the cast saturates, and large values are dropped"
)]
fn whole_hertz(offset: f64) -> Option<i64> {
    Some(offset.round() as i64).filter(|offset| *offset < HIGHEST_OFFSET)
}
