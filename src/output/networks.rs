//! The further columns of a network study that outputs lay out specially.

use std::borrow::Cow;

use super::display;
pub(crate) use crate::study::column::LEGS;
use crate::study::column::{CellSlot, Side};
use crate::study::{Column, Row};

/// One end of a row: the desired side or the interfering one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct End {
    network: Option<usize>,
    link: Option<usize>,
    longitude: Option<usize>,
}

/// Where a study keeps its networks and links. A study of plain cases has none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NetworkColumns {
    pub(crate) desired: End,
    pub(crate) interfering: End,
}

impl NetworkColumns {
    pub(crate) fn find(columns: &[Column]) -> Self {
        let end = |side: Side| {
            let place = |what: &str| {
                let is_it = |column: &&Column| {
                    column.is_of_networks && column.side == Some(side) && column.subject() == what
                };
                match columns.iter().find(is_it)?.slot {
                    CellSlot::Extra(index) => Some(index),
                    _ => None,
                }
            };
            End {
                network: place("network"),
                link: place("link"),
                longitude: place("longitude"),
            }
        };
        Self {
            desired: end(Side::Desired),
            interfering: end(Side::Interfering),
        }
    }

    /// Whether a row is that of one interfering link, and not of a whole network or of all networks.
    pub(crate) fn is_single_entry(&self, row: &Row<'_>) -> bool {
        self.interfering
            .link(row)
            .is_some_and(|link| link != crate::study::EVERY_INTERFERER)
    }

    /// What heads a row's column and line in a matrix: its links, or else its carriers.
    pub(crate) fn names<'a>(&self, row: &'a Row<'_>) -> (Cow<'a, str>, Cow<'a, str>) {
        let name = |end: End, carrier: &'a str| match (end.network(row), end.link(row)) {
            (Some(network), Some(link)) => Cow::Owned(format!("{network}/{link}")),
            _ => Cow::Borrowed(carrier),
        };
        (
            name(self.desired, &row.desired),
            name(self.interfering, &row.interferer),
        )
    }
}

impl End {
    pub(crate) fn network<'a>(self, row: &'a Row<'_>) -> Option<&'a str> {
        text(row, self.network)
    }

    pub(crate) fn link<'a>(self, row: &'a Row<'_>) -> Option<&'a str> {
        text(row, self.link)
    }

    /// The satellite's longitude in degrees east.
    pub(crate) fn longitude(self, row: &Row<'_>) -> Option<f64> {
        row.extra.get(self.longitude?)?.as_number()
    }
}

/// The leg that a column belongs to, and the rest of its name without the unit.
pub(crate) fn leg_of(column: &Column) -> Option<(&str, &str)> {
    Some((column.leg?, column.subject()))
}

/// The column that says in words what the margin is measured against.
pub(crate) fn criterion(columns: &[Column]) -> Option<&Column> {
    columns
        .iter()
        .find(|column| column.is_of_networks && column.name == "criterion")
}

/// Whether a column only says which networks meet, or tells of one leg.
pub(crate) fn is_particular(column: &Column) -> bool {
    column.leg.is_some() || column.side.is_some()
}

/// A line for each leg of a row: its margin, and the sites and transponders that gave it.
pub(crate) fn leg_lines(row: &Row<'_>, columns: &[Column]) -> impl Iterator<Item = String> {
    LEGS.into_iter().filter_map(|leg| {
        let cell = |what: &str| {
            let column = columns
                .iter()
                .find(|column| leg_of(column) == Some((leg, what)))?;
            display::cell(column, &row.cell(column))
        };
        let margin = cell("margin").map(|margin| format!(" margin {margin}"));
        let own = [cell("site"), cell("transponder")];
        let other = [cell("interfering_site"), cell("interfering_transponder")];
        let differing = other
            .into_iter()
            .zip(&own)
            .filter_map(|(other, own)| other.filter(|other| Some(other) != own.as_ref()));
        let against = (0..).zip(differing).map(|(place, part)| {
            if place == 0 {
                format!("against {part}")
            } else {
                part
            }
        });
        let places: Vec<String> = own.iter().flatten().cloned().chain(against).collect();
        let colon = if places.is_empty() { "" } else { ": " };
        (margin.is_some() || !places.is_empty()).then(|| {
            format!(
                "{leg}{}{colon}{}",
                margin.unwrap_or_default(),
                places.join(", ")
            )
        })
    })
}

fn text<'a>(row: &'a Row<'_>, place: Option<usize>) -> Option<&'a str> {
    row.extra
        .get(place?)?
        .as_text()
        .filter(|text| !text.is_empty())
}
