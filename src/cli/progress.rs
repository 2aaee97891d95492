//! A progress bar for long runs, and the report of the rows that failed.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use super::{Exit, console};
use crate::output::Tally;
use crate::study::Status;

/// A shorter run shows no bar.
const DELAY: Duration = Duration::from_secs(1);
const TEMPLATE: &str = "{bar:40} {human_pos} of {human_len} {msg}, {eta} left";

/// A bar on standard error, if that is a terminal. It clears itself at the last row.
pub(super) struct Progress {
    bar: ProgressBar,
    rows: u64,
    /// When the bar appears, if it may.
    due: Option<Instant>,
}

impl Progress {
    /// A bar for so many rows; none while results are `scrolling` on the terminal.
    pub(super) fn new(rows: u64, scrolling: bool) -> Self {
        let style =
            ProgressStyle::with_template(TEMPLATE).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(Some(rows), ProgressDrawTarget::hidden());
        Self {
            bar: bar
                .with_style(style)
                .with_message("rows")
                .with_finish(ProgressFinish::AndClear),
            rows,
            due: (io::stderr().is_terminal() && !scrolling).then(|| Instant::now() + DELAY),
        }
    }

    /// A bar for so many things other than rows.
    pub(super) fn counting(total: u64, things: &'static str) -> Self {
        let progress = Self::new(total, false);
        progress.bar.set_message(things);
        progress
    }

    /// Shows that so many rows are done.
    pub(super) fn reach(&self, done: u64) {
        let Some(due) = self.due else {
            return;
        };
        if done >= self.rows {
            self.bar.finish_and_clear();
            return;
        }
        if self.bar.is_hidden() && Instant::now() >= due {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position(done);
    }
}

/// Reports the causes of the rows that could not be calculated, and gives the exit code that follows.
pub(super) fn report_errors(tally: &Tally) -> Exit {
    for error in tally.errors() {
        console::report(&error.into());
    }
    if tally.count(Status::Error) == 0 {
        Exit::Done
    } else {
        Exit::BadInput
    }
}
