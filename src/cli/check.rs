//! `rtcdsl check`: finds errors without evaluating any case.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::inputs::RuleArgs;
use super::{Exit, Failure, console};
use crate::output::display::count;

/// Check a rule book or a scenario, and evaluate no case
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  rtcdsl check rules/
  rtcdsl check --with our_limits.rtc
  rtcdsl check rules/ scenario.rtc --with our_limits.rtc")]
pub(super) struct Check {
    /// The folder of a rule book (optional), then .rtc files and tables
    #[arg(value_name = "PATH", required_unless_present_any = ["amendments", "edition"], value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    rules: RuleArgs,
}

impl Check {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let warnings = crate::study::check(&self.rules.inputs(&self.paths))?;
        console::report(&warnings);
        console::print(&match warnings.iter().count() as u64 {
            0 => "no errors\n".to_owned(),
            warnings => format!("no errors, {}\n", count(warnings, "warning")),
        })?;
        Ok(Exit::Done)
    }
}
