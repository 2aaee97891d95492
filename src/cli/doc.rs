//! `rtcdsl doc`: the rule book as a manual.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use super::inputs::{BookArgs, extension_of};
use super::{Exit, Failure};
use crate::check::Options;
use crate::load::ParsedProgram;
use crate::output::Destination;
use crate::tools::doc::Manual;

/// Look up a rule, type, setting or table, or write the rule book as a manual
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  rtcdsl doc B-2
  rtcdsl doc rules/ noise_limit
  rtcdsl doc rules/ -o manual.html")]
pub(super) struct Doc {
    /// The folder of a rule book (optional), then names, table numbers, files or words
    #[arg(value_name = "TOPIC")]
    topics: Vec<String>,

    #[command(flatten)]
    book: BookArgs,

    /// The format [default: from the extension of --output, or text]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<DocFormat>,

    /// Write to this file; an old one is replaced only on success
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum DocFormat {
    Text,
    Markdown,
    Html,
}

impl Doc {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let first = self.topics.first().map(PathBuf::from);
        let inputs = self
            .book
            .inputs(first.filter(|first| first.is_dir()).as_slice());
        let program = ParsedProgram::gather(&inputs)?.check(Options {
            mentions: true,
            tests: true,
            ..Options::default()
        });
        super::console::report(&program.verdict()?);
        let manual = Manual::new(&program);

        let topics = joined(&self.topics[usize::from(inputs.rules.is_some())..]);
        let mut entries = if topics.is_empty() {
            manual.everything()
        } else {
            Vec::new()
        };
        for topic in &topics {
            entries.extend(manual.find(topic)?);
        }
        entries.sort_unstable();
        entries.dedup();

        let text = match self.format() {
            DocFormat::Text if topics.is_empty() && self.output.is_none() => manual.contents(),
            DocFormat::Text => manual.text(&entries),
            DocFormat::Markdown => manual.markdown(
                &entries,
                &[
                    &["rtcdsl doc".to_owned()][..],
                    &topics,
                    &["--format markdown".to_owned()],
                ]
                .concat()
                .join(" "),
            ),
            DocFormat::Html => manual.html(&entries)?,
        };
        Destination::new(self.output.as_deref(), &program.paths_read)?
            .write(|out| Ok(out.write_all(text.as_bytes())?))?;
        Ok(Exit::Done)
    }

    fn format(&self) -> DocFormat {
        self.format
            .unwrap_or(match extension_of(self.output.as_deref()).as_deref() {
                Some("html" | "htm") => DocFormat::Html,
                Some("md") => DocFormat::Markdown,
                _ => DocFormat::Text,
            })
    }
}

/// The topics, where `Table B-2` is one even without quotes.
fn joined(words: &[String]) -> Vec<String> {
    const KINDS: [&str; 7] = [
        "table", "equation", "eq", "figure", "fig", "section", "appendix",
    ];
    let is_kind = |word: &String| KINDS.contains(&word.to_lowercase().trim_end_matches('.'));
    words
        .chunk_by(|first, _| is_kind(first))
        .map(|topic| topic.join(" "))
        .collect()
}
