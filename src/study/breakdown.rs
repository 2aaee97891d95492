//! The parts of one row of a network study: the terms of its link budget, or the shares of its aggregate.
//!
//! Only reports ask for them, so the rows of a run do not pay for them.

use crate::check::names::View;
use crate::check::program::{TypeId, TypedProgram};
use crate::check::tree::Callee;
use crate::check::types::Type;
use crate::eval::{Machine, Value};
use crate::study::column::{CellFormat, CellSlot};
use crate::study::contract::{Contract, choice_type, entry, field, record_type, unit_type};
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
        entry(typed, "uplink_budgets", &pair, &paths)?;
        entry(typed, "downlink_budgets", &pair, &paths)?;
        entry(
            typed,
            "aggregate_shares",
            &aggregate,
            &one("AggregateShare")?.list(),
        )?;
        Ok(Self {
            path_type: named("PathBudget")?,
            case_criterion: entry(typed, "case_criterion", &case, &Type::Text)?,
            share: [
                field(typed, share, "network", &Type::Text)?,
                field(typed, share, "margin", &Type::DECIBELS.optional())?,
                field(typed, share, "share", &Type::NUMBER.optional())?,
            ],
        })
    }

    fn shares(&self, machine: &Machine<'_>, list: Value) -> Vec<AggregateShare> {
        let heap = machine.heap();
        let shares = heap.each(list).map(|record| {
            let [network, margin, share] = self.share.map(|index| heap.field(record, index));
            AggregateShare {
                network: heap.text(network).to_owned(),
                margin: margin.to_number(),
                share: share.to_number(),
            }
        });
        shares.collect()
    }

    fn budget(&self, study: &Study, number: u64) -> Breakdown {
        let typed = &study.program.typed;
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
        let read = |machine: &mut Machine<'_>, list| {
            let heap = machine.heap();
            let cells = |path| {
                let cell = |(index, format): (usize, &CellFormat)| {
                    format
                        .cell(typed, heap, heap.field(path, index))
                        .to_static()
                };
                formats.iter().enumerate().map(cell).collect()
            };
            heap.each(list).map(cells).collect()
        };
        // The rule refuses a leg that the links do not have, which the row does not show either.
        let paths = ["uplink_budgets", "downlink_budgets"]
            .map(|rule| study.call_for_row(number, rule, read).unwrap_or_default());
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
        let shares = self.call_for_row(number, "aggregate_shares", |machine, list| {
            contract.shares(machine, list)
        })?;
        Some(Breakdown {
            shares,
            ..contract.budget(self, number)
        })
    }
}
