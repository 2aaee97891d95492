//! `rtcdsl lsp`: the language server.

use clap::Args;

use super::{Exit, Failure};
use crate::lsp::SessionEnd;

/// Run the language server for an editor, over standard input and output
#[derive(Debug, Args)]
#[command(after_help = "\
Example, as the command in an editor's settings:
  rtcdsl lsp")]
pub(super) struct Lsp {
    /// Accepted because some editors always pass it
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
}

impl Lsp {
    #[expect(clippy::unused_self, reason = "every command is run alike")]
    pub(super) fn run(self) -> Result<Exit, Failure> {
        match crate::lsp::serve() {
            Ok(SessionEnd::Orderly) => Ok(Exit::Done),
            Ok(SessionEnd::ExitWithoutShutdown) => Ok(Exit::CheckFailed),
            Err(cause) => Err(Failure::new(format!(
                "the connection to the editor failed: {cause}"
            ))),
        }
    }
}
