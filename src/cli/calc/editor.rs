//! The prompt on a terminal: history and completion.

use std::env;
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use super::prompt::{PromptAction, execute, is_unfinished};
use crate::check::names::View;
use crate::check::program::TypedProgram;
use crate::cli::{Exit, Failure};
use crate::lsp::complete;
use crate::tools::calc::Calculator;

struct PromptHelper(TypedProgram);

pub(super) fn run(calculator: &mut Calculator) -> Result<Exit, Failure> {
    let broken = |cause: ReadlineError| Failure::new(format!("cannot use the terminal: {cause}"));
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .auto_add_history(true)
        .build();
    let mut editor = Editor::<PromptHelper, FileHistory>::with_config(config).map_err(broken)?;
    // The prompt works without a history, so a file that cannot be read or written is not an error.
    let history = history_file();
    if let Some(path) = &history {
        let _ = editor.load_history(path);
    }
    loop {
        editor.set_helper(Some(PromptHelper(calculator.program().typed.clone())));
        let line = match editor.readline("> ") {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(Exit::Done),
            Err(cause) => return Err(broken(cause)),
        };
        if let Some(path) = &history {
            let _ = editor.append_history(path);
        }
        match execute(calculator, &line) {
            Ok(PromptAction::Line) => {}
            Ok(PromptAction::Quit) => return Ok(Exit::Done),
            Err(failure) => _ = failure.report(),
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let named = ["XDG_STATE_HOME", "LOCALAPPDATA"]
        .into_iter()
        .filter_map(env::var_os)
        .find(|folder| !folder.is_empty());
    let folder = named
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".local/state")))?
        .join("rtcdsl");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

impl Completer for PromptHelper {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        if line.starts_with("load ") {
            let (start, paths) = FilenameCompleter::new().complete_path(line, at)?;
            return Ok((
                start,
                paths.into_iter().map(|path| path.replacement).collect(),
            ));
        }
        let (start, completions) = complete::completions(
            &self.0,
            View::SCENARIO,
            &line[..at],
            complete::CompletionSite::Prompt,
        );
        Ok((
            start,
            completions
                .into_iter()
                .map(|completion| completion.name)
                .filter(|name| name.starts_with(&line[start..at]))
                .collect(),
        ))
    }
}

impl Validator for PromptHelper {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        // An empty line ends it anyway, so that a stray bracket cannot trap anyone.
        let continues = is_unfinished(context.input()) && !context.input().ends_with('\n');
        Ok(if continues {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl Hinter for PromptHelper {
    type Hint = String;
}

impl Highlighter for PromptHelper {}

impl Helper for PromptHelper {}
