//! The flags that choose rows and columns.

use clap::Args;

use super::progress::Progress;
use super::{Failure, console};
use crate::study::{Selection, Study};
use crate::syntax::split_assignment;

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Rows and columns")]
pub(super) struct SelectionArgs {
    /// Keep only rows with this cell, as in --only status=fail or --only 'offset=2 MHz'; repeatable
    #[arg(long, value_name = "COLUMN=CELL", value_parser = parse_cell)]
    only: Vec<(String, String)>,

    #[arg(
        help = "Keep only the worst row of each group, as in --worst-by desired_network,interfering_network"
    )]
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    worst_by: Vec<String>,

    /// Give only these columns, in this order, as in --columns case,margin,status
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    columns: Vec<String>,
}

impl From<&SelectionArgs> for Selection {
    fn from(flags: &SelectionArgs) -> Self {
        let SelectionArgs {
            only,
            worst_by,
            columns,
        } = flags.clone();
        Self {
            only,
            worst_by,
            columns,
        }
    }
}

/// The studies with only their selected rows and columns.
pub(super) fn select(
    studies: Vec<Study>,
    selection: &Selection,
    jobs: usize,
) -> Result<Vec<Study>, Failure> {
    let progress = Progress::new(
        studies.iter().map(Study::row_count).max().unwrap_or(0),
        false,
    );
    let studies = selection.apply_to_each(studies, jobs, &|done| progress.reach(done))?;
    for error in studies.iter().filter_map(Study::hidden_errors) {
        console::report(&error.clone().into());
    }
    Ok(studies)
}

/// Says which rows were left out, for an output that has no summary.
pub(super) fn note_omission(study: &Study) {
    if let Some(omission) = study.omission() {
        console::eprint_line(&format!("note: {}", crate::syntax::printable(omission)));
    }
}

#[derive(Debug, thiserror::Error)]
#[error("expected a column, `=` and a cell, as in desired=phone")]
pub(super) struct InvalidCellFilter;

pub(super) fn parse_cell(text: &str) -> Result<(String, String), InvalidCellFilter> {
    let (column, cell) = split_assignment(text).ok_or(InvalidCellFilter)?;
    Ok((column.to_owned(), cell.to_owned()))
}
