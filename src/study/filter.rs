//! Finds columns and tests rows by what the user wrote.

use super::column::CellSlot;
use super::{Cell, Column, ColumnRole, Row, Status};
use crate::syntax::{Diagnostic, InputName, suggest, unquoted};

/// The word for the two carriers of a row together, as in `B1 into A1`.
const PAIR: &str = "pair";

/// The column that a word names, with or without its unit.
pub(crate) fn find_column<'a>(columns: &'a [Column], word: &str) -> Result<&'a Column, Diagnostic> {
    // A varied field is headed by its name as it was written, with or without quotes.
    let input = InputName::parse(word);
    let mut found = columns.iter().filter(|column| column.name == word);
    let mut loosely = columns
        .iter()
        .filter(|column| InputName::parse(&column.stem) == input);
    found.next().or_else(|| loosely.next()).ok_or_else(|| {
        let names = || {
            columns
                .iter()
                .flat_map(|column| [column.name.as_str(), &column.stem])
        };
        let hint = match suggest(word, names()) {
            Some(column) => format!("did you mean `{column}`?"),
            None => format!(
                "the columns are {}",
                names().step_by(2).collect::<Vec<_>>().join(", ")
            ),
        };
        Diagnostic::error(format!("the results have no column `{word}`")).hint(hint)
    })
}

/// The same, where `pair` stands for the columns of the interferer and the desired carrier.
pub(super) fn find_columns<'a>(
    columns: &'a [Column],
    word: &str,
) -> Result<Vec<&'a Column>, Diagnostic> {
    let at = |slot| columns.iter().find(|column| column.slot == slot);
    match (word, at(CellSlot::Interferer), at(CellSlot::Desired)) {
        (PAIR, Some(interferer), Some(desired)) => Ok(vec![interferer, desired]),
        _ => Ok(vec![find_column(columns, word)?]),
    }
}

/// Cells that a row must have. Where a column is named more than once, any of its cells will do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Filter {
    columns: Vec<(Column, Vec<WantedCell>)>,
    pairs: Vec<String>,
}

#[derive(Clone, Debug)]
struct WantedCell {
    text: String,
    unquoted: Option<String>,
    number: Option<f64>,
}

impl WantedCell {
    fn matches(&self, cell: &Cell<'_>) -> bool {
        match cell {
            Cell::Empty => self.text.is_empty(),
            Cell::Bool(truth) => {
                self.text
                    .eq_ignore_ascii_case(if *truth { "true" } else { "false" })
            }
            Cell::Text(text) => self.text == *text || self.unquoted.as_deref() == Some(text),
            Cell::Number(number) => {
                (self.number).is_some_and(|wanted| (number - wanted).abs() <= 1e-9 * wanted.abs())
            }
        }
    }
}

impl Filter {
    /// The filter for some cells, each after the name of its column. A number may end in its unit, as in `2 MHz`.
    pub(crate) fn new(columns: &[Column], cells: &[(String, String)]) -> Result<Self, Diagnostic> {
        let mut filter = Self::default();
        for (word, text) in cells {
            let [column] = find_columns(columns, word)?[..] else {
                filter.pairs.push(text.clone());
                continue;
            };
            let number = match column.unit.as_deref().filter(|_| !text.is_empty()) {
                Some(unit) => {
                    Some(quantity(text, unit, *word == column.name).ok_or_else(|| {
                        Diagnostic::error(format!("`{text}` is not a number in {unit}"))
                            .hint(format!("write it with its unit, as in `2 {unit}`"))
                    })?)
                }
                None => text.parse().ok(),
            };
            let wanted = WantedCell {
                text: text.clone(),
                unquoted: unquoted(text),
                number,
            };
            match filter.columns.iter_mut().find(|(known, _)| known == column) {
                Some((_, cells)) => cells.push(wanted),
                None => filter.columns.push((column.clone(), vec![wanted])),
            }
        }
        Ok(filter)
    }

    pub(crate) fn admits(&self, row: &Row<'_>) -> bool {
        self.admits_with(row, |_, _| false)
    }

    /// The same, but a row that could not be calculated might have matched, since only its keys are known.
    pub(crate) fn might_admit(&self, row: &Row<'_>) -> bool {
        self.admits_with(row, |column, cell| {
            row.status == Status::Error && (column.role != ColumnRole::Key || cell.is_blank())
        })
    }

    fn admits_with(&self, row: &Row<'_>, is_unknown: impl Fn(&Column, &Cell<'_>) -> bool) -> bool {
        let is_pair = |pair: &String| {
            let rest = pair.strip_prefix(&*row.interferer);
            rest.and_then(|rest| rest.strip_prefix(" into ")) == Some(&row.desired)
        };
        (self.pairs.is_empty() || self.pairs.iter().any(is_pair))
            && self.columns.iter().all(|(column, cells)| {
                let cell = row.cell(column);
                is_unknown(column, &cell) || cells.iter().any(|wanted| wanted.matches(&cell))
            })
    }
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
    Some(number.trim().replace('\u{2212}', "-").parse::<f64>().ok()? * size)
}
