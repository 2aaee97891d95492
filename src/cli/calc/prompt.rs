//! Executes the lines of the prompt: expressions, definitions and commands.

use std::io;
use std::path::Path;

use crate::cli::{Exit, Failure, console};
use crate::lsp::complete;
use crate::syntax::{FileId, is_word_letter, parse_file, parse_shown};
use crate::tools::calc::Calculator;
use crate::tools::doc::Manual;

const HELP: &str = "\
36 MHz / 4 kHz                  calculate an expression
db(2 W) in dBm                  show it in another unit
B = 36 MHz                      name a value; rules, carriers and units are written as in a file
set noise_limit = 800 pW0p      change a setting
load scenario.rtc               use the carriers of a scenario or a table
help NAME                       read about a rule, a type, a setting or a table
quit                            exit (or Ctrl-D)
Tab completes a name, and the up arrow recalls an earlier line.
";

/// Whether the prompt goes on.
#[derive(PartialEq, Eq)]
pub(super) enum PromptAction {
    Line,
    Quit,
}

/// Whether a bracket is still open, so that the next line belongs to this one.
pub(super) fn is_unfinished(text: &str) -> bool {
    !complete::open_brackets(text).is_empty()
}

/// Executes the lines of standard input, when that is a pipe or a file.
pub(super) fn run_script(mut calculator: Calculator) -> Result<Exit, Failure> {
    let (mut exit, mut text) = (Exit::Done, String::new());
    let script = crate::syntax::DecodedFile::from_reader("standard input", io::stdin().lock())?;
    let mut lines = script.text().lines().peekable();
    while let Some(line) = lines.next() {
        text = if text.is_empty() {
            line.to_owned()
        } else {
            format!("{text}\n{line}")
        };
        if is_unfinished(&text) && lines.peek().is_some() {
            continue;
        }
        match execute(&mut calculator, &std::mem::take(&mut text)) {
            Ok(PromptAction::Line) => {}
            Ok(PromptAction::Quit) | Err(Failure::ClosedPipe) => break,
            Err(failure) => exit = failure.report(),
        }
    }
    Ok(exit)
}

pub(super) fn execute(calculator: &mut Calculator, line: &str) -> Result<PromptAction, Failure> {
    let line = line.trim();
    let (word, rest) = line.split_at(
        line.find(|letter| !is_word_letter(letter))
            .unwrap_or(line.len()),
    );
    let rest = rest.trim_start();
    let is_assignment = !word.is_empty()
        && (rest.starts_with(':') || (rest.starts_with('=') && !rest.starts_with("==")));
    match word {
        _ if line.is_empty() || line.starts_with('#') => {}
        _ if is_assignment => {
            console::report(&calculator.define(&format!("constant {line}"))?);
            super::show(&calculator.evaluate(word)?)?;
        }
        "quit" | "exit" if rest.is_empty() => return Ok(PromptAction::Quit),
        "help" if rest.is_empty() => console::print(HELP)?,
        "help" => {
            let manual = Manual::new(calculator.program());
            console::print(&manual.text(&manual.find(rest)?))?;
        }
        "load" if !rest.is_empty() && !rest.starts_with('(') => {
            console::report(&calculator.load(Path::new(rest.trim_matches(['"', '\''])))?);
        }
        _ if is_definition(word, line) => console::report(&calculator.define(line)?),
        _ => super::show(&calculator.evaluate(line)?)?,
    }
    Ok(PromptAction::Line)
}

/// Whether a line is an item as a file would hold it, or an invalid attempt at one.
fn is_definition(word: &str, line: &str) -> bool {
    if parse_shown(FileId::default(), line).is_ok() {
        return false;
    }
    let (file, _) = parse_file(FileId::default(), line);
    let is_keyword = [
        "rule", "set", "setting", "constant", "unit", "type", "choice",
    ]
    .contains(&word);
    is_keyword || !file.items.is_empty() || (!file.broken.is_empty() && line.contains('{'))
}
