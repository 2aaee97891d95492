//! The further columns of a network study that outputs lay out specially.

use std::borrow::Cow;

use crate::run::{Cell, Row};

/// One end of a row: the desired side or the interfering one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct End {
    network: Option<usize>,
    link: Option<usize>,
    longitude: Option<usize>,
}

/// Where a study keeps its networks and links. A study of plain cases has none.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NetworkColumns {
    pub(super) desired: End,
    pub(super) interfering: End,
}

impl NetworkColumns {
    pub(super) fn find(extra: &[String]) -> Self {
        let end = |side: &str| {
            let place = |what: &str| {
                extra
                    .iter()
                    .position(|name| *name == format!("{side}_{what}"))
            };
            End {
                network: place("network"),
                link: place("link"),
                longitude: place("longitude_deg"),
            }
        };
        Self {
            desired: end("desired"),
            interfering: end("interfering"),
        }
    }

    /// What heads a row's column and line in a matrix: its links, or else its carriers.
    pub(super) fn names<'a>(&self, row: &'a Row<'_>) -> (Cow<'a, str>, Cow<'a, str>) {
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
    pub(super) fn network<'a>(self, row: &'a Row<'_>) -> Option<&'a str> {
        text(row, self.network)
    }

    pub(super) fn link<'a>(self, row: &'a Row<'_>) -> Option<&'a str> {
        text(row, self.link)
    }

    /// The satellite's longitude in degrees east.
    pub(super) fn longitude(self, row: &Row<'_>) -> Option<f64> {
        match row.extra.get(self.longitude?)? {
            Cell::Number(degrees) => Some(*degrees),
            Cell::Empty | Cell::Text(_) => None,
        }
    }
}

fn text<'a>(row: &'a Row<'_>, place: Option<usize>) -> Option<&'a str> {
    match row.extra.get(place?)? {
        Cell::Text(text) if !text.is_empty() => Some(text),
        _ => None,
    }
}
