//! Notices when a study's files change, by polling.
//!
//! Excel and most editors save by renaming a new file over the old one, often on a network drive. Notifications from
//! the operating system miss some of those saves; a comparison of sizes and times does not.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use walkdir::WalkDir;

use crate::load::is_source;

/// A folder is not searched past this many entries, in case it is a whole drive.
const MAX_ENTRIES: usize = 5000;

/// For each watched path, the size and the time of modification of every file at or under it.
#[derive(Debug, Default)]
pub(super) struct FileStamps(BTreeMap<PathBuf, Vec<FileStamp>>);

type FileStamp = (PathBuf, u64, Option<SystemTime>);

impl FileStamps {
    /// Starts to watch these files and folders, which need not exist. It says whether any was not watched yet.
    pub(super) fn add<'a>(&mut self, paths: impl IntoIterator<Item = &'a PathBuf>) -> bool {
        let before = self.0.len();
        for path in paths {
            let mut folders = path.ancestors().filter_map(|folder| self.0.get(folder));
            if !folders.any(|stamps| stamps.iter().any(|stamp| stamp.0 == *path)) {
                self.0
                    .entry(path.clone())
                    .or_insert_with(|| stamps_of(path));
            }
        }
        self.0.len() > before
    }

    /// Takes the stamps again, and says whether a file was saved, added or removed.
    pub(super) fn refresh(&mut self) -> bool {
        let mut has_changed = false;
        for (path, known) in &mut self.0 {
            let stamps = stamps_of(path);
            has_changed |= stamps != *known;
            *known = stamps;
        }
        has_changed
    }
}

fn stamps_of(path: &Path) -> Vec<FileStamp> {
    // Editors keep hidden files beside those that are open, and Excel files whose names begin with `~$`.
    let is_scratch = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(['.', '~', '#']) || name.ends_with('~')
    };
    let entries = WalkDir::new(path)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || !is_scratch(entry.path()));
    let files = entries.take(MAX_ENTRIES).flatten().filter_map(|entry| {
        // A folder is read only for its rule files, and may also hold the user's results.
        let is_input = entry.depth() == 0 || is_source(entry.path());
        let metadata = fs::metadata(entry.path())
            .ok()
            .filter(|found| is_input && found.is_file())?;
        Some((entry.into_path(), metadata.len(), metadata.modified().ok()))
    });
    files.collect()
}
