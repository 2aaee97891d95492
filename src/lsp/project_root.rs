//! Finds the rule book against which a file is checked.

use std::fs;
use std::path::{Path, PathBuf};

use crate::load::is_source;
use crate::syntax::read_source;

/// How many folders above a file are searched.
const MAX_LEVELS: usize = 4;

/// The rule book that a file is a part of.
pub(super) fn book_around(path: &Path) -> Option<PathBuf> {
    let folders = || {
        path.ancestors()
            .skip(1)
            .take(MAX_LEVELS)
            .filter(|folder| folder.is_absolute())
    };
    let is_named_rules = |folder: &&Path| folder.file_name().is_some_and(|name| name == "rules");
    folders()
        .find(|folder| defines_assess(folder))
        .or_else(|| folders().find(is_named_rules))
        .map(Path::to_owned)
}

/// The `rules` folder beside a scenario or an amendment, or beside its folder.
pub(super) fn book_beside(path: &Path) -> Option<PathBuf> {
    let folders = path
        .ancestors()
        .skip(1)
        .take(2)
        .filter(|folder| folder.is_absolute());
    folders
        .map(|folder| folder.join("rules"))
        .find(|rules| defines_assess(rules))
}

/// Whether a file directly in a folder defines `assess`, the entry point of a rule book.
fn defines_assess(folder: &Path) -> bool {
    let files = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut texts = files
        .filter(|path| is_source(path) && path.is_file())
        .filter_map(|path| read_source(&path).ok());
    texts.any(|text| text.lines().any(|line| line.starts_with("rule assess(")))
}
