//! `rtcdsl fmt`: gives `.rtc` files the standard layout.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueHint};
use walkdir::WalkDir;

use super::{Exit, Failure, console};
use crate::load::is_source;
use crate::output::Destination;
use crate::syntax::{DecodedFile, Diagnostic, Diagnostics, Sources, format_source, printable};

/// Format .rtc files, and align their lookup tables
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  rtcdsl fmt rules/ scenario.rtc
  rtcdsl fmt --check
  rtcdsl fmt - < draft.rtc")]
pub(super) struct Fmt {
    /// Files, or folders to search for .rtc files; `-` formats standard input to standard output
    #[arg(value_name = "PATH", default_value = ".", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,

    /// Change nothing: list the files that would change, and exit 1 if there are any
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let mut files = Vec::new();
        for path in &self.paths {
            files.extend(files_at(path)?);
        }
        let (mut changed, mut failed) = (Vec::new(), false);
        for path in &files {
            match self.format(path) {
                Ok(true) => changed.push(path),
                Ok(false) => {}
                Err(failure) => failed |= failure.report() == Exit::BadInput,
            }
        }
        for path in changed
            .iter()
            .filter(|path| self.check || !is_standard_input(path))
        {
            let verb = if self.check {
                "would reformat"
            } else {
                "reformatted"
            };
            match console::print(&format!("{verb} {}\n", printable(&name_of(path)))) {
                // The work is done, so the verdict holds whether or not the list is read.
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
                other => other?,
            }
        }
        Ok(if failed {
            Exit::BadInput
        } else if self.check && !changed.is_empty() {
            Exit::CheckFailed
        } else {
            Exit::Done
        })
    }

    /// Formats one file, and says whether it changed.
    fn format(&self, path: &Path) -> Result<bool, Failure> {
        let is_filter = is_standard_input(path);
        let saved = if is_filter {
            DecodedFile::from_reader(&name_of(path), io::stdin())?
        } else {
            DecodedFile::read(path)?
        };
        let mut sources = Sources::default();
        let file = sources.add(name_of(path), saved.text());
        let formatted = format_source(file, saved.text())
            .map_err(|errors| Diagnostics::new(Arc::new(sources), errors))?;
        let differs = formatted != saved.text();
        if !self.check && (differs || is_filter) {
            Destination::rule_file(path)?
                .write(|out| Ok(out.write_all(&saved.encode(&formatted))?))?;
        }
        Ok(differs)
    }
}

fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

fn name_of(path: &Path) -> String {
    if is_standard_input(path) {
        return "standard input".to_owned();
    }
    path.strip_prefix(".").unwrap_or(path).display().to_string()
}

/// The file that a path names, or the `.rtc` files under it, leaving out hidden ones.
fn files_at(path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    if is_standard_input(path) || !path.is_dir() {
        if path.is_file() && !is_source(path) {
            return Err(Diagnostic::error(format!(
                "{} is not a .rtc file",
                path.display()
            )));
        }
        return Ok(vec![path.to_owned()]);
    }
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut files = Vec::new();
    for entry in WalkDir::new(path)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_shown)
    {
        let entry = entry.map_err(|cause| {
            Diagnostic::error(format!("cannot read {}: {cause}", path.display()))
        })?;
        if is_source(entry.path()) && entry.path().is_file() {
            files.push(entry.into_path());
        }
    }
    if files.is_empty() {
        return Err(Diagnostic::error(format!(
            "there is no .rtc file in {}",
            path.display()
        )));
    }
    Ok(files)
}
