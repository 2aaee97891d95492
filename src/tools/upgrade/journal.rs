//! Replacing the files of a copy one by one, so that folders, permissions and other files stay as they are.
//!
//! A journal in the rule book lists what is being written. While it exists the rule book does not load, and the next
//! upgrade begins by putting back the old files from the backup.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use crate::load::Edition;
use crate::load::copies::UPGRADE_JOURNAL;
use crate::syntax::DecodedFile;

/// The name of a file or a backup until it is whole.
const UNFINISHED: &str = ".upgrade.part";

/// What happens to one file.
pub(super) struct FileChange<'a> {
    /// Its path from the folder that holds the rule book.
    pub path: PathBuf,
    /// The text that was merged, if the file existed.
    pub old: Option<&'a str>,
    /// `None` removes the file.
    pub new: Option<Vec<u8>>,
}

#[derive(Deserialize, Serialize)]
struct Journal {
    /// The name of the backup's folder.
    backup: PathBuf,
    /// Each file, with the digest of its new contents unless it is removed.
    files: Vec<(PathBuf, Option<Vec<u8>>)>,
}

/// A rule book that no other upgrade can enter for as long as this is held.
pub(super) struct LockedCopy {
    /// The folder that holds the rule book, the amendments and the backup.
    root: PathBuf,
    journal: PathBuf,
    _lock: Option<File>,
}

impl LockedCopy {
    pub(super) fn new(rules: &Path) -> io::Result<Self> {
        let named = named(rules)?;
        Ok(Self {
            root: named.parent().unwrap_or(&named).to_owned(),
            journal: rules.join(UPGRADE_JOURNAL),
            _lock: lock(rules)?,
        })
    }

    /// Copies the folders, makes the changes, and gives the path of the backup. After an error, nothing is changed.
    pub(super) fn replace(
        &self,
        folders: &[PathBuf],
        changes: &[FileChange<'_>],
        old: Edition,
    ) -> io::Result<PathBuf> {
        for change in changes {
            // The folder itself may be a link, which stays one.
            let mut inside = change
                .path
                .ancestors()
                .filter(|path| path.iter().count() > 1);
            if let Some(link) = inside.find(|path| self.root.join(path).is_symlink()) {
                return Err(io::Error::other(format!(
                    "{} is a link, so its target would be changed too; replace it with a copy",
                    link.display()
                )));
            }
        }
        let digests = changes
            .iter()
            .map(|change| (change.path.clone(), change.new.as_deref().map(digest)));
        let journal = Journal {
            backup: self.back_up(folders, old)?,
            files: digests.collect(),
        };
        let written = put(&self.journal, Some(&serde_json::to_vec(&journal)?), &|| {
            Ok(())
        })
        .and_then(|()| changes.iter().try_for_each(|change| self.make(change)))
        .and_then(|()| fs::remove_file(&self.journal));
        match written {
            Ok(()) => Ok(self.root.join(journal.backup)),
            Err(error) => self.undo(&journal).and(Err(error)),
        }
    }

    fn make(&self, change: &FileChange<'_>) -> io::Result<()> {
        let path = self.root.join(&change.path);
        put(&path, change.new.as_deref(), &|| {
            let present = path.exists().then(|| DecodedFile::read(&path));
            let present = present.transpose().map_err(io::Error::other)?;
            if present.as_ref().map(DecodedFile::text) == change.old {
                return Ok(());
            }
            let message = format!("{} was saved during the upgrade", path.display());
            Err(io::Error::other(message))
        })
    }

    /// Copies the folders under a hidden name, which changes once the copy is whole.
    fn back_up(&self, folders: &[PathBuf], old: Edition) -> io::Result<PathBuf> {
        let mut name = PathBuf::from(format!("backup-{old}"));
        for number in 2.. {
            if !self.root.join(&name).exists() {
                break;
            }
            name = format!("backup-{old}-{number}").into();
        }
        let hidden = self.root.join(UNFINISHED);
        if hidden.exists() {
            fs::remove_dir_all(&hidden)?;
        }
        let copy = |folder: &PathBuf| copy_folder(&self.root.join(folder), &hidden.join(folder));
        let copied = folders.iter().try_for_each(copy);
        copied
            .and_then(|()| fs::rename(&hidden, self.root.join(&name)))
            .inspect_err(|_| drop(fs::remove_dir_all(&hidden)))?;
        Ok(name)
    }

    /// Undoes an upgrade that was interrupted, if there is one.
    pub(super) fn recover(&self) -> io::Result<()> {
        if !self.journal.exists() {
            return Ok(());
        }
        let journal: Journal = serde_json::from_slice(&fs::read(&self.journal)?)?;
        // A copy may come from someone else, so its journal must not lead out of the study.
        let is_inside = |path: &Path| {
            path.components()
                .all(|part| matches!(part, Component::Normal(_)))
        };
        let is_sound = journal.backup.to_string_lossy().starts_with("backup-")
            && is_inside(&journal.backup)
            && journal.files.iter().all(|file| is_inside(&file.0));
        if !is_sound || !self.root.join(&journal.backup).is_dir() {
            return Err(io::Error::other(format!(
                "the backup of the interrupted upgrade is missing; restore your files, then delete {}",
                self.journal.display()
            )));
        }
        self.undo(&journal)
    }

    /// Puts back each file that was replaced. One that the user has saved since then stays, and so does the backup.
    fn undo(&self, journal: &Journal) -> io::Result<()> {
        let (backup, mut is_as_before) = (self.root.join(&journal.backup), true);
        for (name, new) in &journal.files {
            let (path, old) = (self.root.join(name), contents(&backup.join(name))?);
            remove(&path.with_file_name(UNFINISHED))?;
            let present = contents(&path)?;
            if present.as_deref().map(digest) == *new {
                put(&path, old.as_deref(), &|| Ok(()))?;
            } else {
                is_as_before &= present == old;
            }
        }
        remove(&self.journal.with_file_name(UNFINISHED))?;
        remove(&self.journal)?;
        if is_as_before {
            fs::remove_dir_all(backup)?;
        }
        Ok(())
    }
}

/// A path that ends in the name of the folder, as `.` does not.
pub(super) fn named(folder: &Path) -> io::Result<PathBuf> {
    match folder.file_name() {
        Some(_) => Ok(folder.to_owned()),
        None => folder.canonicalize(),
    }
}

fn digest(bytes: &[u8]) -> Vec<u8> {
    Sha256::digest(bytes).to_vec()
}

fn contents(path: &Path) -> io::Result<Option<Vec<u8>>> {
    path.exists().then(|| fs::read(path)).transpose()
}

/// Writes a file whole, or removes it, if `check` allows that at the last moment. It keeps its permissions.
fn put(path: &Path, bytes: Option<&[u8]>, check: &dyn Fn() -> io::Result<()>) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let Some(bytes) = bytes else {
        check()?;
        remove(path)?;
        // A folder that is left empty goes too, unless the user is working in it.
        if folder.canonicalize().ok() != Path::new(".").canonicalize().ok() {
            let _ = fs::remove_dir(folder);
        }
        return Ok(());
    };
    fs::create_dir_all(folder)?;
    let unfinished = folder.join(UNFINISHED);
    remove(&unfinished)?;
    let mut file = File::create_new(&unfinished)?;
    file.write_all(bytes)?;
    if let Ok(older) = fs::metadata(path) {
        // Some file systems keep no permissions.
        let _ = file.set_permissions(older.permissions());
    }
    file.sync_all()?;
    drop(file);
    check()?;
    fs::rename(unfinished, path)
}

fn remove(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

fn copy_folder(source: &Path, target: &Path) -> io::Result<()> {
    for entry in WalkDir::new(source) {
        let entry = entry?;
        let copy = target.join(entry.path().strip_prefix(source).unwrap_or(entry.path()));
        if entry.depth() == 0 || entry.file_type().is_dir() {
            fs::create_dir_all(copy)?;
        } else if entry.path_is_symlink() {
            copy_link(entry.path(), &copy)?;
        } else if entry.file_type().is_file() {
            fs::copy(entry.path(), &copy)?;
            // Windows cannot sync a file that is open only for reading, and the user's file may be read-only.
            let _ = File::open(copy).and_then(|file| file.sync_all());
        }
    }
    Ok(())
}

#[cfg(unix)]
fn lock(folder: &Path) -> io::Result<Option<File>> {
    let file = File::open(folder)?;
    match rustix::fs::flock(&file, rustix::fs::FlockOperation::NonBlockingLockExclusive) {
        Err(rustix::io::Errno::WOULDBLOCK) => {
            Err(io::Error::other("another upgrade is running there"))
        }
        // Some network drives have no locks.
        _ => Ok(Some(file)),
    }
}

#[cfg(not(unix))]
#[expect(clippy::unnecessary_wraps)]
fn lock(_: &Path) -> io::Result<Option<File>> {
    Ok(None)
}

#[cfg(unix)]
fn copy_link(link: &Path, copy: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(fs::read_link(link)?, copy)
}

#[cfg(not(unix))]
fn copy_link(link: &Path, copy: &Path) -> io::Result<()> {
    fs::copy(link, copy).map(drop)
}
