//! Chooses columns and rows by what the user wrote.

use super::SweepError;
use crate::output::encode::truth_word;
use crate::output::stream::NumberedRow;
use crate::output::{OutputError, RowStream};
use crate::study::EVERY_INTERFERER;
use crate::study::{Cell, Column, Row, RowKind, Study};

/// The column that a word names, with or without its unit.
pub(super) fn find_column<'a>(study: &'a Study, word: &str) -> Result<&'a Column, SweepError> {
    study.column(word).ok_or_else(|| SweepError::NoColumn {
        word: word.to_owned(),
        columns: study
            .columns()
            .iter()
            .map(|column| column.name.clone())
            .collect(),
    })
}

/// Cells that a row must have. Where a column is named more than once, any of its cells will do.
#[derive(Debug, Default)]
pub(crate) struct Filter {
    columns: Vec<(Column, Vec<WantedCell>)>,
    /// Such as `B1 into A1`.
    pairs: Vec<String>,
}

#[derive(Debug)]
struct WantedCell {
    text: String,
    number: Option<f64>,
}

impl Filter {
    /// Asks for a cell in a column, or for a `pair`. A number may end in its unit, as in `2 MHz` or `30 dB`.
    pub(crate) fn require(
        &mut self,
        column: &str,
        cell: &str,
        study: &Study,
    ) -> Result<(), SweepError> {
        if column == "pair" && study.analysis().is_none() {
            self.pairs.push(cell.to_owned());
            return Ok(());
        }
        let found = find_column(study, column)?;
        let number = match found.unit.as_deref() {
            Some(unit) => Some(quantity(cell, unit, column == found.name).ok_or_else(|| {
                SweepError::NotQuantity {
                    text: cell.to_owned(),
                    unit: unit.to_owned(),
                }
            })?),
            None => cell.parse().ok(),
        };
        let wanted = WantedCell {
            text: cell.to_owned(),
            number,
        };
        match self.columns.iter_mut().find(|(known, _)| known == found) {
            Some((_, cells)) => cells.push(wanted),
            None => self.columns.push((found.clone(), vec![wanted])),
        }
        Ok(())
    }

    /// The worst row that matches and has one interferer, with its number. For an aggregate, it gives the worst single entry.
    pub(crate) fn worst_pair(
        &self,
        rows: &mut RowStream<'_>,
    ) -> Result<Option<(u64, Row<'static>)>, OutputError> {
        let is_aggregate =
            |row: &Row<'_>| row.kind == RowKind::Network && row.interferer == EVERY_INTERFERER;
        let Some(worst) = worst_row(rows, |row| self.admits(row))? else {
            return Ok(None);
        };
        let Some(victim) = worst
            .row
            .case
            .strip_prefix(EVERY_INTERFERER)
            .filter(|_| is_aggregate(&worst.row))
        else {
            return Ok(Some((worst.number, worst.row)));
        };
        let entry = worst_row(rows, |row| !is_aggregate(row) && row.case.ends_with(victim))?;
        Ok(entry.map(|entry| (entry.number, entry.row)))
    }

    pub(super) fn admits(&self, row: &Row<'_>) -> bool {
        let is_pair = |pair: &String| {
            pair.strip_prefix(&*row.interferer)
                .and_then(|rest| rest.strip_prefix(" into "))
                == Some(&row.desired)
        };
        (self.pairs.is_empty() || self.pairs.iter().any(is_pair))
            && self.columns.iter().all(|(column, cells)| {
                cells.iter().any(|wanted| match row.cell(column) {
                    Cell::Empty => wanted.text.is_empty(),
                    Cell::Bool(truth) => wanted.text == truth_word(truth),
                    Cell::Text(text) => wanted.text == text,
                    Cell::Number(number) => wanted
                        .number
                        .is_some_and(|wanted| (number - wanted).abs() <= 1e-9 * wanted.abs()),
                })
            })
    }
}

fn worst_row(
    rows: &mut RowStream<'_>,
    wanted: impl Fn(&Row<'_>) -> bool + Sync,
) -> Result<Option<NumberedRow>, OutputError> {
    let mut worst: Option<NumberedRow> = None;
    rows.select(wanted, |kept| {
        if worst
            .as_ref()
            .is_none_or(|worst| kept.row.severity() < worst.row.severity())
        {
            worst = Some(kept);
        }
        Ok(())
    })?;
    Ok(worst)
}

/// A number in `unit`, which may be left out only if the column's name has `stated` it.
fn quantity(text: &str, unit: &str, stated: bool) -> Option<f64> {
    let (number, size) = match text.strip_suffix(unit) {
        Some(number) => [("k", 1e3), ("M", 1e6), ("G", 1e9)]
            .into_iter()
            .find_map(|(prefix, size)| {
                Some((number.strip_suffix(prefix).filter(|_| unit == "Hz")?, size))
            })
            .unwrap_or((number, 1.0)),
        None => stated.then_some((text, 1.0))?,
    };
    Some(number.trim().parse::<f64>().ok()? * size)
}
