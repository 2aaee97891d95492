//! The HTML report: one page that needs no other file. The workbench shows the same page, live.
//!
//! Each table of results is run once into a [`RunSummary`] of bounded size. The sections are plain data made from the
//! summaries, and `templates/` lays them out.

mod arc;
mod axis;
mod budget;
mod changed;
mod criteria;
mod detail;
mod findings;
mod inputs;
mod layout;
mod map;
mod matrices;
mod networks;
mod notes;
mod page;
mod paths;
mod plans;
mod remedies;
mod status;
mod summary;
mod sweeps;
mod swept;
mod table;
mod titles;
mod trials;
mod unchecked;
mod usage;
mod verdict;
mod worst;

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

pub(crate) use self::page::{Report, templates};
pub(crate) use self::status::{is_failure, shade};
pub(crate) use self::summary::RunSummary;
pub(crate) use self::usage::Usage;

/// What stands at the top of the page.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ReportHeading {
    pub(crate) title: String,
    pub(crate) author: Option<String>,
    /// As the user wrote it. The clock is never read, so the same inputs give the same bytes.
    pub(crate) date: Option<String>,
}

impl ReportHeading {
    pub(crate) const DEFAULT_TITLE: &str = "Interference study";
}

/// A row of a report, written `TABLE-NUMBER`. Cases and network studies are table 0, if there are any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RowId {
    pub(crate) table: usize,
    /// Counted from 1, as by `explain --row`.
    pub(crate) number: u64,
}

impl RowId {
    fn of_pairs(number: u64) -> Self {
        Self { table: 0, number }
    }
}

impl fmt::Display for RowId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-{}", self.table, self.number)
    }
}

impl FromStr for RowId {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (table, number) = text.split_once('-').unwrap_or_default();
        Ok(Self {
            table: table.parse()?,
            number: number.parse()?,
        })
    }
}

impl Serialize for RowId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
