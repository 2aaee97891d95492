//! `rtcdsl init`: a folder to start a study in.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};

use super::{Exit, Failure, console};
use crate::load::built_in;
use crate::output::display::count;
use crate::syntax::{Diagnostic, printable};
use crate::tools::init::{sheets_of_scenario, template, template_workbook, use_lines};

const SCENARIO: &str = "scenario.rtc";
const WORKBOOK: &str = "study.xlsx";
const SETTINGS: &str = "settings.rtc";

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Template {
    /// A hub with terminals in an area, against two neighbours
    Coordination,
    /// Two satellites with spot beams and gateways
    #[value(name = "spot_beams", alias = "spot-beams")]
    SpotBeams,
}

/// Write the rule book, the amendments and an example scenario into a folder
#[derive(Debug, Args)]
#[command(after_help = "\
Nothing is overwritten: if any of the files exists with other contents, none is written. After an
interruption, run the command again.

Examples:
  rtcdsl init study && cd study && rtcdsl eval rules/ scenario.rtc
  rtcdsl init study --template coordination --workbook")]
pub(super) struct Init {
    /// The folder, which is created if necessary
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,

    /// Start from a small study of digital networks [default: Example 1 of NTIA Report 86-198]
    #[arg(long, value_name = "NAME", conflicts_with = "amendments")]
    template: Option<Template>,

    /// Also write the scenario as study.xlsx; for Example 1, with every column and empty sheets for networks
    #[arg(long)]
    workbook: bool,

    /// Give the workbook the columns of an amendment too; repeatable
    #[arg(long = "with", value_name = "NAME_OR_PATH", requires = "workbook", value_hint = ValueHint::AnyPath)]
    amendments: Vec<String>,
}

impl Init {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let scenario = match self.template {
            None => built_in::SCENARIO,
            Some(Template::Coordination) => built_in::COORDINATION,
            Some(Template::SpotBeams) => built_in::SPOT_BEAMS,
        };
        let (sheets, inputs) = match (self.workbook, self.template) {
            (false, _) => (None, SCENARIO.to_owned()),
            (true, None) => (Some(template(&self.amendments)?), WORKBOOK.to_owned()),
            (true, Some(_)) => (
                Some(sheets_of_scenario(scenario)?),
                format!("{SETTINGS} {WORKBOOK}"),
            ),
        };
        let workbook = sheets.as_deref().map(template_workbook).transpose()?;
        let mut files = vec![(self.folder.join(SCENARIO), scenario.as_bytes())];
        let settings = format!(
            "# The amendments that {WORKBOOK} needs. Add any `set` lines here.\n{}\n",
            use_lines(scenario).collect::<Vec<_>>().join("\n")
        );
        if self.workbook && self.template.is_some() {
            files.push((self.folder.join(SETTINGS), settings.as_bytes()));
        }
        for (folder, built_in) in [
            ("rules", built_in::RULES),
            ("amendments", built_in::AMENDMENTS),
        ] {
            files.extend(built_in.iter().map(|(path, text)| {
                let path = Path::new(path);
                let inside = path.strip_prefix(folder).unwrap_or(path);
                (self.folder.join(folder).join(inside), text.as_bytes())
            }));
        }
        files.extend(
            workbook
                .as_deref()
                .map(|bytes| (self.folder.join(WORKBOOK), bytes)),
        );
        for (path, bytes) in missing(&files)? {
            create(&self.folder, path, bytes).map_err(|cause| {
                Diagnostic::error(format!("cannot write `{}`: {cause}", path.display()))
                    .hint("fix the cause, and run the command again to write the rest")
            })?;
        }
        console::print(&format!(
            "wrote {} to `{}`; in that folder, run:\n  rtcdsl eval rules/ {inputs}{}\n",
            count(files.len() as u64, "file"),
            printable(&self.folder.to_string_lossy()),
            printable(
                &self
                    .amendments
                    .iter()
                    .flat_map(|name| [" --with ", name])
                    .collect::<String>()
            ),
        ))?;
        Ok(Exit::Done)
    }
}

type File<'a> = (PathBuf, &'a [u8]);

/// The files that are yet to be written. Those of an interrupted run may be there already, but nothing else.
fn missing<'a>(files: &'a [File<'a>]) -> Result<Vec<&'a File<'a>>, Diagnostic> {
    let (mut existing, missing): (Vec<_>, Vec<_>) = files
        .iter()
        .partition(|(path, _)| path.symlink_metadata().is_ok());
    if !missing.is_empty() {
        existing.retain(|(path, bytes)| {
            !path.is_file() || fs::read(path).ok().as_deref() != Some(bytes)
        });
    }
    let mut existing = existing.into_iter();
    let Some((first, _)) = existing.next() else {
        return Ok(missing);
    };
    let others = match existing.count() as u64 {
        0 => String::new(),
        others => format!(" (and {})", count(others, "other file")),
    };
    let message = format!(
        "`{}`{others} already exists, so nothing was written",
        first.display()
    );
    Err(Diagnostic::error(message)
        .hint("name a new folder; `rtcdsl upgrade` updates an existing copy"))
}

/// Writes a file whole or not at all.
fn create(root: &Path, path: &Path, bytes: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    // The name is fixed, so that the next run clears away what a killed one left.
    let temporary = root.join(".rtcdsl-init");
    let _ = fs::remove_file(&temporary);
    let written = fs::File::create_new(&temporary).and_then(|mut file| file.write_all(bytes));
    written
        .and_then(|()| fs::rename(&temporary, path))
        .inspect_err(|_| drop(fs::remove_file(&temporary)))
}
