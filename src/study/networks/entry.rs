//! One network study as a source of rows.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::columns::optional_field;
use super::contract::NetworkContract;
use super::plan::{EVERY_INTERFERER, Pairing, StudyPlan};
use crate::eval::{EvalResult, Machine, Value};
use crate::study::source::{RandomAccessSource, RowEvaluator};
use crate::study::{Cell, Column, Row, RowKind};

/// One network study, with the means to ask the rule book about it.
#[derive(Clone, Debug)]
pub struct NetworkSource {
    pub contract: Arc<NetworkContract>,
    pub plan: StudyPlan,
}

impl RandomAccessSource for NetworkSource {
    fn total_rows(&self) -> u64 {
        self.plan.row_count()
    }

    fn evaluate(
        &self,
        rows: Range<usize>,
        evaluator: &mut RowEvaluator<'_>,
        take: &mut dyn FnMut(&mut Row<'_>),
    ) {
        let mut name = String::new();
        for pairing in self.plan.pairings_from(rows.start as u64).take(rows.len()) {
            take(&mut self.row(evaluator, pairing, &mut name));
        }
    }
}

impl NetworkSource {
    /// The columns that follow `notes`.
    pub fn columns(&self) -> Vec<Column> {
        self.contract.columns.columns()
    }

    /// The row of a pairing, which borrows `name` for its own.
    pub fn row<'r>(
        &'r self,
        evaluator: &'r mut RowEvaluator<'_>,
        pairing: Pairing,
        name: &'r mut String,
    ) -> Row<'r> {
        let pair = pairing.interferer.map(|(j, _)| (pairing.desired.0, j));
        self.row_with_moved(evaluator, pairing, pair, name)
    }

    /// The same, where the pairing's spacing is that between a `pair` of members. An aggregate has no pair of its own.
    pub fn row_with_moved<'r>(
        &'r self,
        evaluator: &'r mut RowEvaluator<'_>,
        pairing: Pairing,
        pair: Option<(usize, usize)>,
        name: &'r mut String,
    ) -> Row<'r> {
        let (contract, plan) = (&*self.contract, &self.plan);
        plan.name_case(pairing, name);
        evaluator.machine.begin_row();
        evaluator.machine.trim_cache();
        let mode = evaluator.mode.unwrap_or(plan.mode);
        let ends = [Some(pairing.desired), pairing.interferer];
        let mut satellites =
            ends.map(|end| end.map_or(Value::NONE, |(member, _)| plan.members[member].satellite));
        let entry = self.entry(
            &mut evaluator.machine,
            pairing,
            pair,
            contract.cases.mode_value(mode),
            &mut satellites,
        );
        evaluator.update_remarks(entry.as_ref().err().map(|failure| &**failure));
        evaluator.carriers = ends.map(|end| end.map_or(Value::NONE, |end| plan.link(end).carrier));

        let (entry, heap) = (entry.unwrap_or(Value::NONE), evaluator.machine.heap());
        let number = |index| optional_field(heap, entry, index).to_number();
        let longitudes = satellites
            .map(|satellite| optional_field(heap, satellite, contract.longitude).to_number());
        let cells = contract
            .columns
            .cells(&evaluator.program.typed, heap, entry);
        let i_n = contract
            .i_n
            .filter(|_| plan.link(pairing.desired).is_digital);
        let mut row = Row {
            mode,
            offset_hz: number(contract.entry.offset),
            c_i_db: number(contract.entry.c_i),
            c_n_db: number(contract.entry.c_n),
            extra: identity(plan, pairing, longitudes).chain(cells).collect(),
            kind: RowKind::Network,
            digital_i_n_db: i_n.and_then(|(index, _)| number(index)),
            ..evaluator.row_of_carriers(name)
        };
        if entry.is_given() {
            let outcome = heap.field(entry, contract.entry.outcome);
            contract
                .cases
                .read_outcome(heap, outcome, number(contract.entry.threshold), &mut row);
        }
        if pairing.interferer.is_none() {
            row.interferer = Cow::Borrowed(EVERY_INTERFERER);
        }
        row
    }

    /// Calls the rule book, having moved the later member of the pair if the pairing has a spacing.
    fn entry(
        &self,
        machine: &mut Machine<'_>,
        pairing: Pairing,
        pair: Option<(usize, usize)>,
        mode: Value,
        satellites: &mut [Value; 2],
    ) -> EvalResult {
        let (contract, plan) = (&*self.contract, &self.plan);
        let (i, k) = (pairing.desired.0, plan.link(pairing.desired).link);
        let mut moved = None;
        if let Some((pair, spacing)) = pair.zip(pairing.spacing) {
            let member = pair.0.max(pair.1);
            let end = usize::from(member != i);
            // If it cannot be moved there, the row shows no longitude for it.
            satellites[end] = Value::NONE;
            satellites[end] = self.moved(machine, pair, spacing)?;
            moved = Some((member, satellites[end]));
        }
        let Some((j, l)) = pairing.interferer else {
            let satellite = |j: usize| match moved {
                Some((member, satellite)) if member == j => satellite,
                _ => plan.members[j].satellite,
            };
            let others: Vec<_> = plan.interferers_of(i).map(satellite).collect();
            let others = machine.heap_mut().add_list(&others);
            return machine.call(
                contract.aggregate_entry,
                &[plan.study, mode, satellites[0], k, others],
            );
        };
        let arguments = [
            plan.study,
            mode,
            satellites[0],
            satellites[1],
            k,
            plan.link((j, l)).link,
        ];
        machine.call(contract.single_entry, &arguments)
    }

    /// The later of two members, at a spacing from the earlier.
    pub fn moved(
        &self,
        machine: &mut Machine<'_>,
        (i, j): (usize, usize),
        spacing: f64,
    ) -> EvalResult {
        let [later, earlier] = [i.max(j), i.min(j)].map(|member| self.plan.members[member].network);
        machine.call(
            self.contract.moved_beside,
            &[later, earlier, Value::number(spacing)],
        )
    }
}

/// The cells that say what a row is about.
fn identity(
    plan: &StudyPlan,
    pairing: Pairing,
    longitudes: [Option<f64>; 2],
) -> impl Iterator<Item = Cell<'_>> {
    let names = [
        Some(&plan.name),
        Some(&plan.members[pairing.desired.0].name),
        pairing
            .interferer
            .map(|(member, _)| &plan.members[member].name),
        Some(&plan.link(pairing.desired).name),
        pairing.interferer.map(|end| &plan.link(end).name),
        Some(&plan.direction),
    ];
    let apart = longitudes[0]
        .zip(longitudes[1])
        .map(|(first, second)| (first - second).abs());
    let angles = [
        longitudes[0],
        longitudes[1],
        pairing
            .spacing
            .or(apart.map(|apart| apart.min(360.0 - apart))),
    ];
    // A longitude that is brought between −180° and 180° gains round-off in its last digits.
    let tidy = |angle: f64| Cell::Number((angle * 1e9).round() / 1e9);
    let texts = names.map(|name| name.map_or(Cell::Empty, |name| Cell::text(name)));
    texts
        .into_iter()
        .chain(angles.map(|angle| angle.map_or(Cell::Empty, tidy)))
}
