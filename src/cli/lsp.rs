//! `rtcdsl lsp`: the language server.

use clap::Args;

use super::{Exit, Failure};

/// Serve an editor, over standard input and output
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
            Ok(()) => Ok(Exit::Done),
            Err(cause) => Err(Failure::new(format!("the editor broke off: {cause}"))),
        }
    }
}
