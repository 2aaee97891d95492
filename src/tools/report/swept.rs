//! Which inputs of each row take several values, and whether a range or a list gives them.

use std::ops::Range;

use crate::check::program::{GlobalId, GlobalKind};
use crate::eval::{Items, Kind, Machine};
use crate::study::cases::CaseList;
use crate::study::vary::items_of;
use crate::study::{Column, Study};
use crate::syntax::ast::ExprKind;
use crate::syntax::{FileId, parse_shown};

/// Past this many, the combinations of a case count as separate results.
const MAX_CASES: usize = 50_000;

/// The index of a column among those that can be swept, and whether one range gives its values.
pub(super) type SweptInput = (usize, bool);

#[derive(Debug, Default)]
pub(super) struct SweptInputs {
    /// The numbers of the rows of each case that has lists or ranges, with those inputs.
    cases: Vec<(Range<u64>, Vec<SweptInput>)>,
    /// The numbers of the rows that cases give, in each repetition of the run.
    case_rows: Vec<Range<u64>>,
    /// The inputs that `--vary` or a record sweeps.
    shared: Vec<SweptInput>,
}

impl SweptInputs {
    pub(super) fn new(study: &Study, columns: &[Column]) -> Self {
        let shared = columns.iter().enumerate().filter_map(|(index, column)| {
            let is_range = if study.is_varied(column) {
                is_varied_over_range(study, column)
            } else {
                is_range_in_records(study, column)?
            };
            Some((index, is_range))
        });
        let mut inputs = Self {
            shared: shared.collect(),
            ..Self::default()
        };
        let mut first = 1;
        for run in study.runs().take_while(|_| !study.cases.is_empty()) {
            let mut next = first;
            for source in &run.study.cases {
                inputs.add_cases(&run.study, &source.list, next, columns);
                next += source.list.row_count();
            }
            inputs.case_rows.push(first..next);
            first += run.study.row_count();
        }
        inputs
    }

    fn add_cases(&mut self, study: &Study, list: &CaseList, mut first: u64, columns: &[Column]) {
        let typed = &study.program.typed;
        let mut add = |(rows, fields): (u64, Vec<(&str, bool)>)| {
            let inputs = fields.into_iter().filter_map(|(field, is_range)| {
                // A case's `c_n0` shows in the column `c_n`.
                let shows = |column: &Column| {
                    column.is_called(field) || column.is_called(field.trim_end_matches('0'))
                };
                Some((columns.iter().position(shows)?, is_range))
            });
            if rows > 1 && self.cases.len() < MAX_CASES {
                self.cases.push((first..first + rows, inputs.collect()));
            }
            first += rows;
        };
        match list {
            CaseList::Grid(grid) => {
                let axes = grid.axes.iter().filter(|axis| axis.items.len() > 1);
                let fields = axes.map(|axis| {
                    let name = typed[grid.ty].fields[axis.field].name.as_str();
                    (name, matches!(axis.items, Items::Range(_)))
                });
                add((grid.row_count(), fields.collect()));
            }
            CaseList::Sheet(sheet) => sheet.swept_fields(typed).for_each(add),
        }
    }

    /// The swept inputs of a row, and which written case it comes from: the place of that case's first row in its run.
    pub(super) fn of_row(&self, number: u64) -> (Option<u64>, impl Iterator<Item = SweptInput>) {
        let case = self.cases[self.cases.partition_point(|case| case.0.end <= number)..]
            .first()
            .filter(|case| case.0.contains(&number));
        let run = self.case_rows[self.case_rows.partition_point(|run| run.end <= number)..]
            .first()
            .filter(|run| run.contains(&number));
        let origin = run.map(|run| case.map_or(number, |case| case.0.start) - run.start);
        let own = case.into_iter().flat_map(|case| &case.1);
        (origin, own.chain(&self.shared).copied())
    }
}

fn is_varied_over_range(study: &Study, column: &Column) -> bool {
    let written = study.provenance().settings.get(&column.label);
    let values = written.and_then(|text| parse_shown(FileId::default(), text).ok());
    values.is_some_and(|values| {
        matches!(&items_of(values.value)[..], [only] if matches!(only.kind, ExprKind::Range(..)))
    })
}

/// Whether every record that lists several values in a field of the column's name gives a range; none if no record lists any.
fn is_range_in_records(study: &Study, column: &Column) -> Option<bool> {
    let typed = &study.program.typed;
    let mut machine = Machine::new(typed, &study.state);
    let records = (0..typed.globals.len())
        .map(GlobalId)
        .filter(|id| typed[*id].kind == GlobalKind::Record);
    let lists = records.filter_map(|id| {
        let record = machine.global(id).ok()?;
        let index = typed[record.record_type()].field(&column.stem)?;
        let value = machine.heap().field(record, index);
        let is_list = matches!(value.kind(), Kind::List | Kind::Range);
        (is_list && machine.heap().items(value).len() > 1).then(|| value.kind() == Kind::Range)
    });
    lists.reduce(|all, each| all && each)
}
