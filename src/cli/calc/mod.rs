//! `rtcdsl calc`: one expression, or a prompt.

mod editor;
mod prompt;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;

use super::inputs::RuleArgs;
use super::{Exit, Failure, console};
use crate::syntax::printable;
use crate::tables::{is_drawing, is_table};
use crate::tools::calc::{Answer, Calculator};

/// Calculate an expression with units, decibels and the rules of the rule book
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  rtcdsl calc '-10 dBm + 33 dB in dBW'
  rtcdsl calc rules/ scenario.rtc 'B1.occupied_bandwidth'
  rtcdsl calc scenario.rtc")]
pub(super) struct Calc {
    /// The folder of a rule book [default: the built-in one]
    #[arg(value_name = "RULES", allow_hyphen_values = true)]
    first: Option<String>,

    /// A scenario or table whose carriers the expression can use (optional)
    #[arg(value_name = "FILE", allow_hyphen_values = true)]
    second: Option<String>,

    /// The expression, optionally followed by `in UNIT`; without one, a prompt opens
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    third: Option<String>,

    #[command(flatten)]
    rules: RuleArgs,
}

impl Calc {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let mut words: Vec<_> = [self.first, self.second, self.third]
            .into_iter()
            .flatten()
            .collect();
        let expression = words.pop_if(|last| !is_path(last));
        if let Some(stray) = words.iter().find(|word| !is_path(word)) {
            let error =
                crate::syntax::Diagnostic::error(format!("there is no file or folder `{stray}`"));
            return Err(error
                .hint("put the whole expression in quotes, as in rtcdsl calc '36 MHz / 4 kHz'")
                .into());
        }
        let paths: Vec<_> = words.iter().map(PathBuf::from).collect();
        let (mut calculator, warnings) = Calculator::new(self.rules.inputs(&paths))?;
        console::report(&warnings);
        match expression {
            Some(expression) => show(&calculator.evaluate(&expression)?).map(|()| Exit::Done),
            None if io::stdin().is_terminal() => {
                console::eprint_line("Type an expression, or `help`.");
                editor::run(&mut calculator)
            }
            None => prompt::run_script(calculator),
        }
    }
}

/// Whether an argument is meant as a path, even if there is nothing at it.
fn is_path(word: &str) -> bool {
    let path = Path::new(word);
    let has_ending = crate::load::is_source(path) || is_table(path) || is_drawing(path);
    has_ending || path.is_dir() || (word.ends_with(std::path::is_separator) && !word.contains(' '))
}

fn show(answer: &Answer) -> Result<(), Failure> {
    console::print(&format!("{}\n", printable(&answer.text)))?;
    for note in &answer.notes {
        console::eprint_line(&crate::output::terminal::wrapped("note: ", note));
    }
    Ok(())
}
