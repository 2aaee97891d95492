//! `survivors.txt`: the recorded reason why each surviving mutant cannot be detected.

use std::path::{Path, PathBuf};

use super::{Mutant, Suite};
use crate::syntax::{Diagnostic, read_source};

const FILE_NAME: &str = "survivors.txt";

/// The entries of a folder's `survivors.txt`: a line that names a number, then its reason on indented lines.
#[derive(Debug, Default)]
pub(crate) struct SurvivorReasons {
    pub path: PathBuf,
    unused: Vec<String>,
    used: Vec<String>,
}

impl SurvivorReasons {
    /// Whether a number has a recorded reason. Its entry then counts as used.
    pub(crate) fn claim(&mut self, key: &str) -> bool {
        self.used
            .extend(self.unused.extract_if(.., |known| known == key));
        self.used.iter().any(|known| known == key)
    }

    /// The entries that match no surviving number.
    pub(crate) fn stale(&self) -> &[String] {
        &self.unused
    }
}

impl Suite {
    /// The reasons recorded for the files under test whose name holds the words.
    pub(crate) fn reasons(&self, words: &str) -> Result<SurvivorReasons, Diagnostic> {
        let path = self
            .folder
            .as_deref()
            .unwrap_or(Path::new(""))
            .join(FILE_NAME);
        let text = if self.folder.is_some() && path.exists() {
            read_source(&path)?
        } else {
            String::new()
        };
        let names = || {
            self.files_under_test()
                .map(|source_file| self.program.sources.name(source_file.id))
        };
        let files: Vec<_> = names()
            .filter(|name| name.contains(words))
            .map(|name| self.relative_name(name) + ": ")
            .collect();
        let mut lines = text
            .lines()
            .filter(|line| !line.trim().is_empty() && !line.starts_with('#'));
        let is_reason = |line: &&str| line.starts_with(char::is_whitespace);
        let mut unused = Vec::new();
        while let Some(key) = lines.next() {
            // Several numbers in a row may share one reason.
            if !is_reason(&key) && files.iter().any(|file| key.starts_with(file)) {
                if !lines.clone().any(|line| is_reason(&line)) {
                    let error = Diagnostic::error(format!(
                        "{} gives no reason for `{key}`",
                        path.display()
                    ));
                    return Err(error.hint("write the reason on an indented line under it"));
                }
                unused.push(collapse_spaces(key));
            }
        }
        Ok(SurvivorReasons {
            path,
            unused,
            used: Vec::new(),
        })
    }

    /// What identifies a number, however the lines around it move: its file, and its line with the number in `«»`.
    pub(crate) fn key(&self, mutant: &Mutant) -> String {
        let (sources, span) = (&self.program.sources, mutant.span);
        let text = sources.text(span.file);
        let before = text[..span.start].rsplit('\n').next().unwrap_or_default();
        let after = text[span.end..].lines().next().unwrap_or_default();
        let name = self.relative_name(sources.name(span.file));
        collapse_spaces(&format!("{name}: {before}«{}»{after}", sources.slice(span)))
    }

    fn relative_name(&self, name: &str) -> String {
        let path = Path::new(name);
        let inside = self
            .folder
            .as_deref()
            .and_then(|folder| path.strip_prefix(folder).ok());
        inside.unwrap_or(path).to_string_lossy().replace('\\', "/")
    }
}

fn collapse_spaces(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
