//! The parts of one row of a network study: the terms of its link budget, or the shares of its aggregate.
//!
//! Only reports ask for them, so the rows of a run do not pay for them.

use super::networks::{NetworkSource, Pairing};
use crate::check::names::View;
use crate::check::program::{TypeId, TypedProgram};
use crate::check::tree::Callee;
use crate::check::types::Type;
use crate::eval::{EvalResult, Machine, Value};
use crate::study::column::{CellFormat, CellSlot};
use crate::study::contract::{Contract, choice_type, entry, field, record_type, unit_type};
use crate::study::source::RowSource;
use crate::study::{Cell, Column, ColumnRole, Row, Study};
use crate::syntax::Diagnostic;

#[derive(Debug, Default)]
pub struct Breakdown {
    /// The terms of a path's budget.
    pub terms: Vec<Column>,
    /// For the uplink and the downlink: the desired path, then the interfering one, each with a cell for each term.
    pub paths: [Vec<Vec<Cell<'static>>>; 2],
    pub shares: Vec<AggregateShare>,
}

/// What one network adds to an aggregate.
#[derive(Debug)]
pub struct AggregateShare {
    pub network: String,
    /// In dB, if it were the only interferer.
    pub margin: Option<f64>,
    /// From 0 to 1; none for a network that is not counted.
    pub share: Option<f64>,
}

/// The rules that a breakdown is read from. Edition 0.1 has none of them.
#[derive(Clone, Debug)]
pub struct BreakdownContract {
    path_type: TypeId,
    uplink_paths: Callee,
    downlink_paths: Callee,
    aggregate_shares: Callee,
    case_criterion: Callee,
    /// The indices of a share's `network`, `margin` and `share`.
    share: [usize; 3],
}

impl BreakdownContract {
    pub fn new(typed: &TypedProgram) -> Result<Self, Diagnostic> {
        let named = |name| record_type(typed, name, View::BOOK);
        let one = |name| named(name).map(|ty| Type::Record(vec![ty]));
        let (satellite, link, share) = (one("Satellite")?, one("Link")?, named("AggregateShare")?);
        let pair = [
            satellite.clone(),
            satellite.clone(),
            link.clone(),
            link.clone(),
        ];
        let aggregate = [
            one("Study")?,
            choice_type(typed, "Mode")?,
            satellite.clone(),
            link,
            satellite.list(),
        ];
        let (carrier, mode) = (one("Carrier")?, choice_type(typed, "Mode")?);
        let case = [
            carrier.clone(),
            carrier,
            mode,
            unit_type(typed, "Hz"),
            Type::DECIBELS,
            Type::DECIBELS.optional(),
        ];
        let paths = one("PathBudget")?.list();
        Ok(Self {
            path_type: named("PathBudget")?,
            uplink_paths: entry(typed, "uplink_budgets", &pair, &paths)?,
            downlink_paths: entry(typed, "downlink_budgets", &pair, &paths)?,
            aggregate_shares: entry(
                typed,
                "aggregate_shares",
                &aggregate,
                &one("AggregateShare")?.list(),
            )?,
            case_criterion: entry(typed, "case_criterion", &case, &Type::Text)?,
            share: [
                field(typed, share, "network", &Type::Text)?,
                field(typed, share, "margin", &Type::DECIBELS.optional())?,
                field(typed, share, "share", &Type::NUMBER.optional())?,
            ],
        })
    }

    fn shares(
        &self,
        machine: &mut Machine<'_>,
        arguments: &[Value],
    ) -> EvalResult<Vec<AggregateShare>> {
        let list = machine.call(self.aggregate_shares, arguments)?;
        let heap = machine.heap();
        let shares = heap.each(list).map(|record| {
            let [network, margin, share] = self.share.map(|index| heap.field(record, index));
            AggregateShare {
                network: heap.text(network).to_owned(),
                margin: margin.to_number(),
                share: share.to_number(),
            }
        });
        Ok(shares.collect())
    }

    fn budget(&self, machine: &mut Machine<'_>, arguments: &[Value]) -> Breakdown {
        let typed = machine.program();
        let fields = &typed[self.path_type].fields;
        let formats: Vec<_> = fields
            .iter()
            .map(|field| CellFormat::new(typed, &field.ty, field.unit.as_ref()))
            .collect();
        let terms = fields
            .iter()
            .zip(&formats)
            .enumerate()
            .map(|(index, (field, format))| Column {
                label: field.about.doc.trim_end_matches('.').to_owned(),
                ..format.column(&field.name, ColumnRole::Value, CellSlot::Extra(index))
            });
        let paths = [self.uplink_paths, self.downlink_paths].map(|rule| {
            // The rule refuses a leg that the links do not have, which the row does not show either.
            let list = machine.call(rule, arguments).ok();
            let heap = machine.heap();
            let cells = |path| {
                let formats = formats.iter().enumerate();
                formats
                    .map(|(index, format)| {
                        format
                            .cell(typed, heap, heap.field(path, index))
                            .to_static()
                    })
                    .collect()
            };
            list.into_iter()
                .flat_map(|list| heap.each(list))
                .map(cells)
                .collect()
        });
        Breakdown {
            terms: terms.collect(),
            paths,
            shares: Vec::new(),
        }
    }
}

impl Study {
    /// What the margin of a case is measured against, in the words that a network study has in its column `criterion`.
    pub(crate) fn case_criterion(&self, number: u64, row: &Row<'_>) -> Option<String> {
        let typed = &self.program.typed;
        let (contract, mode) = (
            BreakdownContract::new(typed).ok()?,
            Contract::new(typed).ok()?.mode_value(row.mode),
        );
        let (run, numbers) = self.runs_with(&[number]).next()?;
        let mut evaluator = run.study.evaluator();
        run.rows_at(&numbers, &mut evaluator, |_| {});
        let [desired, interferer] =
            Some(evaluator.carriers).filter(|both| both.iter().all(|each| each.is_given()))?;
        let [offset, c_i] = [row.offset_hz?, row.c_i_db?].map(Value::number);
        let arguments = [
            desired,
            interferer,
            mode,
            offset,
            c_i,
            row.c_n_db.map_or(Value::NONE, Value::number),
        ];
        let words = evaluator
            .machine
            .call(contract.case_criterion, &arguments)
            .ok()?;
        Some(evaluator.machine.heap().text(words).to_owned())
    }

    /// The breakdown of the row with this number, if a network study gives it and the rule book can break it down.
    pub(crate) fn breakdown(&self, number: u64) -> Option<Breakdown> {
        let contract = BreakdownContract::new(&self.program.typed).ok()?;
        let (run, numbers) = self.runs_with(&[number]).next()?;
        let study = &*run.study;
        let case_rows: u64 = study.cases.iter().map(|cases| cases.row_count()).sum();
        let mut index = numbers[0].checked_sub(case_rows + 1)?;
        for source in &study.networks {
            if index < source.row_count() {
                return source
                    .breakdown(study, &contract, source.plan.pairings_from(index).next()?)
                    .ok();
            }
            index -= source.row_count();
        }
        None
    }
}

impl NetworkSource {
    fn breakdown(
        &self,
        study: &Study,
        contract: &BreakdownContract,
        pairing: Pairing,
    ) -> EvalResult<Breakdown> {
        let (plan, machine) = (
            &self.plan,
            &mut Machine::new(&study.program.typed, &study.state),
        );
        let (i, k) = (pairing.desired.0, plan.link(pairing.desired).link);
        let satellite = |member: usize| plan.members[member].satellite;
        let Some((j, l)) = pairing.interferer else {
            let mode = self
                .contract
                .cases
                .mode_value(study.inputs().mode.unwrap_or(plan.mode));
            let others: Vec<_> = plan.interferers_of(i).map(satellite).collect();
            let others = machine.heap_mut().add_list(&others);
            return Ok(Breakdown {
                shares: contract.shares(machine, &[plan.study, mode, satellite(i), k, others])?,
                ..Breakdown::default()
            });
        };
        let mut arguments = [satellite(i), satellite(j), k, plan.link((j, l)).link];
        if let Some(spacing) = pairing.spacing {
            arguments[usize::from(j > i)] = self.moved(machine, (i, j), spacing)?;
        }
        Ok(contract.budget(machine, &arguments))
    }
}
