//! `rtcdsl explain`: the derivation of one row.

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use super::inputs::{JobArgs, StudyArgs, extension_of};
use super::progress::Progress;
use super::selection::{SelectionArgs, select};
use super::{Exit, Failure, console};
use crate::output::Destination;
use crate::study::Status;
use crate::tools::explain::{select_derivation, worked_calculation, write_derivation};

/// Show how one result is calculated, step by step
#[derive(Debug, Args)]
#[command(after_help = "\
Without --row, the row with the worst margin is explained.

Examples:
  rtcdsl explain rules/ scenario.rtc --case 'C1 into E1'
  rtcdsl explain scenario.rtc --row 12 --depth 2
  rtcdsl explain scenario.rtc --case 'C1 into E1' --format json")]
pub(super) struct Explain {
    #[command(flatten)]
    study: StudyArgs,

    /// The name of the case
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    case: Option<String>,

    /// The row, counted from 1: of that case, or else of the whole run
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = clap::value_parser!(u64).range(1..))]
    row: Option<u64>,

    /// Open this many more levels than fit in 80 lines
    #[arg(
        long,
        value_name = "N",
        allow_hyphen_values = true,
        default_value_t = 0
    )]
    depth: usize,

    /// The format of the output; JSON holds every level [default: from the extension of -o, or else text]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<ExplainFormat>,

    /// Write to a file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    #[command(flatten)]
    jobs: JobArgs,

    #[command(flatten)]
    selection: SelectionArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum ExplainFormat {
    #[value(alias = "table")]
    Text,
    Json,
}

impl Explain {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let study = self.study.load()?;
        let destination = Destination::new(self.output.as_deref(), study.paths_read())?;
        let study = select(vec![study], &(&self.selection).into(), self.jobs.count())?.remove(0);
        let derivation = {
            let progress = Progress::new(study.row_count(), false);
            select_derivation(
                &study,
                self.case.as_deref(),
                self.row,
                self.jobs.count(),
                &|done| progress.reach(done),
            )?
        };
        let is_json = self.format.map_or(
            extension_of(self.output.as_deref()).as_deref() == Some("json"),
            |format| format == ExplainFormat::Json,
        );
        let colour = destination.is_terminal() && console::has_colour(&io::stdout());
        destination.write(|out| {
            if is_json {
                return write_derivation(out, &study, &derivation);
            }
            Ok(out.write_all(
                worked_calculation(&study, &derivation, self.depth, colour).as_bytes(),
            )?)
        })?;
        if derivation.row.status == Status::Error {
            return Err(Failure::new(format!(
                "row {}: {}",
                derivation.number, derivation.row.notes
            )));
        }
        Ok(Exit::Done.unless_invalid(&study))
    }
}
