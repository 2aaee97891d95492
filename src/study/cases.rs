//! The cases of scenarios and tables, as a source of rows.

use std::ops::Range;
use std::sync::Arc;

use super::Status;
use super::case::{Case, CaseLayout, UnreadableCase};
use super::contract::Contract;
use super::source::{Batch, MAX_ROWS, RowEvaluator, RowSource, ranges};
use super::sweep::CaseGrid;
use crate::check::program::{TypeId, TypedProgram};
use crate::eval::{EvalResult, Failure, Heap, Machine, State, Value};
use crate::load::{Mode, Program};
use crate::sort::IndirectSort;
use crate::syntax::Diagnostic;
use crate::tables::{Portion, StreamedSheet};

/// How many invalid rows of a sheet a check lists.
const MAX_REPORTED: usize = 20;

/// The most cases that an analysis can go through, since they are all held in memory.
const MAX_LISTED: u64 = 100_000;

/// One `case` of a scenario, or one sheet of cases.
#[derive(Debug)]
pub(crate) enum CaseList {
    Grid(CaseGrid),
    Sheet(StreamedSheet),
}

/// Cases, with the means to assess them.
#[derive(Debug)]
pub(crate) struct CaseSource {
    pub list: CaseList,
    pub layout: Arc<CaseLayout>,
}

/// Some of the cases of a source.
pub(crate) enum CaseBatch<'a> {
    Grid(&'a CaseLayout, &'a CaseGrid, Vec<Range<usize>>),
    Sheet(&'a CaseLayout, &'a StreamedSheet, Vec<Portion>),
}

impl CaseList {
    pub(crate) fn row_count(&self) -> u64 {
        match self {
            Self::Grid(grid) => grid.row_count(),
            Self::Sheet(sheet) => sheet.row_count(),
        }
    }
}

impl CaseSource {
    /// Every case, about `size` at a time.
    pub(crate) fn case_batches<'a>(
        &'a self,
        typed: &'a TypedProgram,
        size: usize,
    ) -> Box<dyn Iterator<Item = CaseBatch<'a>> + Send + 'a> {
        let layout = &*self.layout;
        match &self.list {
            CaseList::Grid(grid) => Box::new(
                ranges(grid.row_count(), size)
                    .map(move |rows| CaseBatch::Grid(layout, grid, vec![rows])),
            ),
            CaseList::Sheet(sheet) => Box::new(
                (sheet.batches(typed, size)).map(move |rows| CaseBatch::Sheet(layout, sheet, rows)),
            ),
        }
    }

    /// The cases with these rising indices.
    pub(crate) fn pick_cases(&self, typed: &TypedProgram, rows: &[usize]) -> CaseBatch<'_> {
        let rows = rows.iter().copied();
        match &self.list {
            CaseList::Grid(grid) => {
                CaseBatch::Grid(&self.layout, grid, rows.map(|row| row..row + 1).collect())
            }
            CaseList::Sheet(sheet) => {
                CaseBatch::Sheet(&self.layout, sheet, sheet.pick(typed, rows))
            }
        }
    }
}

impl RowSource for CaseSource {
    fn row_count(&self) -> u64 {
        self.list.row_count()
    }

    fn batches<'a>(
        &'a self,
        typed: &'a TypedProgram,
        size: usize,
    ) -> Box<dyn Iterator<Item = Batch<'a>> + Send + 'a> {
        Box::new(self.case_batches(typed, size).map(CaseBatch::assessed))
    }

    fn pick<'a>(&'a self, typed: &'a TypedProgram, _: &State, rows: &[usize]) -> Batch<'a> {
        self.pick_cases(typed, rows).assessed()
    }
}

impl<'a> CaseBatch<'a> {
    /// Calls `take` with each case. The `heap` is that of the study, which holds the lists of a grid.
    pub(crate) fn each(&self, typed: &TypedProgram, heap: &Heap, mut take: impl FnMut(&Case<'a>)) {
        match self {
            Self::Grid(layout, grid, ranges) => {
                let mut case = Case::blank(layout, grid.ty);
                case.name.clone_from(&grid.name);
                for rows in ranges {
                    grid.fill(rows.start, heap, &mut case.values);
                    for row in rows.clone() {
                        grid.advance(row, heap, &mut case.values);
                        take(&case);
                    }
                }
            }
            Self::Sheet(layout, sheet, portions) => {
                let mut case = Case::blank(layout, layout.contract.case);
                for portion in portions {
                    each_in_portion(sheet, typed, portion, &mut case, &mut take);
                }
            }
        }
    }

    fn assessed(self) -> Batch<'a> {
        Box::new(move |evaluator, take| {
            let (typed, heap) = (&evaluator.program.typed, evaluator.origin.heap());
            self.each(typed, heap, |case| take(&mut evaluator.case(case)));
        })
    }
}

/// Calls `take` with each case of a portion. It reuses `case`, to avoid allocations.
fn each_in_portion<'a>(
    sheet: &'a StreamedSheet,
    typed: &TypedProgram,
    portion: &Portion,
    case: &mut Case<'a>,
    mut take: impl FnMut(&Case<'a>),
) {
    let row = sheet.read(typed, portion);
    case.place = row.number().map(|number| (sheet, number));
    case.name.clear();
    case.name.push_str(&row.name());
    if let Some(number) = row.number().filter(|_| case.name.is_empty()) {
        match row.text_of("desired") {
            desired if desired.is_empty() => case.name = format!("row {number}"),
            desired => case
                .name
                .extend([&row.text_of("interferer"), " into ", &desired]),
        }
    }
    let values = match &row.values {
        Ok(values) => values,
        Err(message) => {
            case.error = Some(UnreadableCase {
                message: message.clone(),
                desired: row.text_of("desired").into_owned(),
                interferer: row.text_of("interferer").into_owned(),
            });
            return take(case);
        }
    };
    (case.ty, case.error) = (values.ty, None);
    case.values.clear();
    case.values
        .resize(typed[values.ty].fields.len(), Value::NONE);
    for combination in portion.rows.clone() {
        values.fill(combination, &mut case.cells);
        take(case);
    }
}

/// The valid cases of a program, in the order of the input. The machine keeps their values.
pub(crate) fn gather(
    program: &Program,
    machine: &mut Machine<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<CaseList> {
    let typed = &program.typed;
    if !typed.is_valid {
        return Vec::new();
    }
    let (mut lists, mut rows) = (Vec::new(), 0_u64);
    for sweep in &typed.sweeps {
        match CaseGrid::new(sweep, machine) {
            Ok(grid) if rows.saturating_add(grid.row_count()) > MAX_ROWS => diagnostics.push(
                Diagnostic::error("the run would have more than 1 billion rows, which is the limit")
                    .at(grid.span, "this case passes it")
                    .hint("the lengths of a case's lists and ranges multiply, so use larger steps or fewer values"),
            ),
            Ok(grid) => {
                rows += grid.row_count();
                lists.push((grid.span.file, CaseList::Grid(grid)));
            }
            Err(errors) => diagnostics.extend(errors),
        }
    }
    let sheets = program.tables.streamed_sheets(typed);
    let counts = sheets.iter().map(|(_, sheet)| sheet.row_count());
    if counts.fold(rows, u64::saturating_add) <= MAX_ROWS {
        lists.extend((sheets.into_iter()).map(|(after, sheet)| (after, CaseList::Sheet(sheet))));
    } else {
        diagnostics.push(
            Diagnostic::error("with its tables, the run would have more than 1 billion rows, which is the limit")
                .hint("the lengths of a row's lists and ranges multiply, so use larger steps or fewer values"),
        );
    }
    lists.sort_indirect_by_key(|(file, _)| *file);
    lists.into_iter().map(|(_, list)| list).collect()
}

/// The state in which `every(Case)` lists each combination of each case. An error shows only if the list is read.
pub(crate) fn with_every_case(
    program: &Program,
    state: &State,
    mode: Option<Mode>,
    diagnostics: &mut Vec<Diagnostic>,
) -> State {
    let (typed, mut machine) = (&program.typed, Machine::new(&program.typed, state));
    let lists = gather(program, &mut machine, diagnostics);
    let state = machine.into_state();
    let is_listed = |contract: &Contract| {
        (typed.listed_types.iter()).any(|&ty| typed.descends(ty, contract.case))
    };
    let contract = (!lists.is_empty()).then(|| Contract::new(typed).ok());
    let Some(contract) = contract.flatten().filter(is_listed) else {
        return state;
    };
    let (root, layout) = (
        contract.case,
        Arc::new(CaseLayout::new(typed, contract, 0).0),
    );
    let mut evaluator = RowEvaluator::new(program, &state, mode);
    let mut records = Vec::new();
    if lists.iter().map(CaseList::row_count).sum::<u64>() > MAX_LISTED {
        let failure =
            Failure::error("`every(Case)` would list more than 100,000 cases, which is the limit");
        records.push(Err(failure.hint("use larger steps")));
    } else {
        for list in lists {
            let source = CaseSource {
                list,
                layout: Arc::clone(&layout),
            };
            for batch in source.case_batches(typed, 1024) {
                batch.each(typed, state.heap(), |case| {
                    records.push(evaluator.record_of(case));
                });
            }
        }
    }
    let records: EvalResult<Vec<_>> = records.into_iter().collect();
    for ty in (0..typed.types.len())
        .map(TypeId)
        .filter(|&ty| typed.descends(ty, root))
    {
        let of_type = records.clone().map(|mut records| {
            records.retain(|record| typed.descends(record.record_type(), ty));
            records
        });
        evaluator.machine.define_every(ty, of_type);
    }
    evaluator.machine.into_state()
}

/// The errors of the cases in a sheet, found without assessing any.
pub(crate) fn errors_in_sheet(
    sheet: &StreamedSheet,
    layout: &CaseLayout,
    evaluator: &mut RowEvaluator<'_>,
) -> Vec<Diagnostic> {
    let program = evaluator.program;
    let (mut diagnostics, mut more) = (Vec::new(), 0_u64);
    let mut case = Case::blank(layout, layout.contract.case);
    for mut portion in sheet.portions(&program.typed, usize::MAX) {
        portion.rows.end = 1;
        each_in_portion(
            sheet,
            &program.typed,
            &portion,
            &mut case,
            |case| match evaluator.error_of(case) {
                Some(error) if diagnostics.len() < MAX_REPORTED => {
                    diagnostics.push(Diagnostic::error(error));
                }
                Some(_) => more += 1,
                None => {}
            },
        );
    }
    let hint = format!(
        "`rtcdsl eval` marks each such row `{}`, with its cause",
        Status::Error.name()
    );
    diagnostics.extend((more > 0).then(|| {
        Diagnostic::error(format!("{more} more of the sheet's rows have errors")).hint(hint)
    }));
    diagnostics
}
