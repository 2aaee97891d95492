//! Finding the `.rtc` files of a folder.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::syntax::Diagnostic;

pub(crate) fn is_source(path: impl AsRef<Path>) -> bool {
    path.as_ref()
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("rtc"))
}

pub(crate) fn stem(path: impl AsRef<Path>) -> String {
    path.as_ref()
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// The `.rtc` files in and under a folder, except the hidden ones that editors and archivers leave.
pub(crate) fn sources_in(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let walk = WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter();
    let mut paths = Vec::new();
    for entry in walk.filter_entry(|entry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    }) {
        match entry {
            Ok(entry) if !entry.file_type().is_dir() && is_source(entry.path()) => {
                paths.push(entry.into_path());
            }
            // An editor's lock file is a hidden link to nothing, which fails before the filter sees it.
            Err(error) if error.path().is_none_or(|path| !stem(path).starts_with('.')) => {
                return Err(Diagnostic::error(format!(
                    "cannot read the folder {}: {error}",
                    folder.display()
                )));
            }
            _ => {}
        }
    }
    if paths.is_empty() {
        return Err(Diagnostic::error(format!(
            "the folder {} holds no .rtc file",
            folder.display()
        ))
        .hint("a folder as the first path is the rule book; `rtcdsl init DIR` writes one"));
    }
    Ok(paths)
}
