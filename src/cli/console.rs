//! Standard output and standard error, which may be terminals, files or closed.

use std::env;
use std::io::{self, IsTerminal, Write};

use crate::syntax::Diagnostics;

/// Whether colour belongs on a stream.
pub(super) fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
        // A Windows console prints escape codes as text until it is asked to interpret them.
        && anstyle_query::windows::enable_ansi_colors() != Some(false)
}

/// Writes results to standard output.
pub(super) fn print(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())?;
    out.flush()
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub(super) fn eprint_line(line: &str) {
    let _ = writeln!(io::stderr().lock(), "{line}");
}

/// Writes errors and warnings to standard error.
pub(super) fn report(diagnostics: &Diagnostics) {
    if !diagnostics.is_empty() {
        eprint_line(diagnostics.render(has_colour(&io::stderr())).trim_end());
    }
}
