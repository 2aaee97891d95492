//! Replacing a folder so that no interruption leaves part of each version: the new one is built beside it, and the two
//! are then exchanged in one step.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// The new contents of files, by their path inside a folder. `None` removes the file.
pub(super) type FileChanges = BTreeMap<PathBuf, Option<Vec<u8>>>;

/// A changed copy of a folder, under a hidden name. Whatever has that name is removed when this is dropped.
pub(super) struct StagedFolder {
    staged: PathBuf,
    target: PathBuf,
}

impl StagedFolder {
    /// Prepares `source` with the changes, to take the place of `target`.
    pub(super) fn new(source: &Path, changes: &FileChanges, target: &Path) -> io::Result<Self> {
        let folder = Self {
            staged: hidden_sibling(target, "new"),
            target: target.to_owned(),
        };
        remove(&folder.staged)?;
        fs::create_dir(&folder.staged)?;
        folder.copy(source, Path::new(""), changes)?;
        for (path, bytes) in changes {
            if let Some(bytes) = bytes {
                let mut file = File::create_new(folder.prepare(path)?)?;
                file.write_all(bytes)?;
                file.sync_all()?;
            }
        }
        Ok(folder)
    }

    /// An empty folder that will become `target`.
    pub(super) fn empty(target: &Path) -> io::Result<Self> {
        Self::new(&hidden_sibling(target, "none"), &FileChanges::new(), target)
    }

    /// Copies the files of `source` that are not among the changes into the subfolder `inside`.
    pub(super) fn copy(
        &self,
        source: &Path,
        inside: &Path,
        changes: &FileChanges,
    ) -> io::Result<()> {
        for entry in WalkDir::new(source)
            .min_depth(1)
            .into_iter()
            .filter(|_| source.exists())
        {
            let entry = entry?;
            let path = inside.join(entry.path().strip_prefix(source).unwrap_or(entry.path()));
            let is_changed = changes.keys().any(|changed| changed.starts_with(&path));
            if entry.path_is_symlink() && is_changed {
                return Err(io::Error::other(format!(
                    "{} is a link, so its target would not be upgraded; replace it with a copy",
                    entry.path().display()
                )));
            } else if is_changed {
                // A folder is made when a file is put in it, so one that loses all its files goes too.
            } else if entry.file_type().is_dir() {
                fs::create_dir_all(self.staged.join(path))?;
            } else if entry.path_is_symlink() {
                copy_link(entry.path(), &self.prepare(&path)?)?;
            } else if entry.file_type().is_file() {
                let copy = self.prepare(&path)?;
                fs::copy(entry.path(), &copy)?;
                // Windows cannot sync a file that is open only for reading, and the user's file may be read-only.
                let _ = File::open(copy).and_then(|file| file.sync_all());
            }
        }
        Ok(())
    }

    /// The path of a file in the copy, whose folder then exists.
    fn prepare(&self, path: &Path) -> io::Result<PathBuf> {
        let path = self.staged.join(path);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        Ok(path)
    }

    pub(super) fn commit(&self) -> io::Result<()> {
        if !self.target.exists() {
            return fs::rename(&self.staged, &self.target);
        }
        fs::set_permissions(&self.staged, self.target.metadata()?.permissions())?;
        if exchange(&self.staged, &self.target).is_ok() {
            return Ok(());
        }
        // Without an atomic exchange the folder is absent for an instant, which `recover` repairs.
        let old = hidden_sibling(&self.target, "old");
        remove(&old)?;
        fs::rename(&self.target, &old)?;
        fs::rename(&self.staged, &self.target).inspect_err(|_| drop(recover(&self.target)))?;
        remove(&old)
    }
}

impl Drop for StagedFolder {
    fn drop(&mut self) {
        let _ = remove(&self.staged);
    }
}

/// Puts back a folder that an interrupted upgrade had moved aside.
pub(super) fn recover(folder: &Path) -> io::Result<()> {
    let old = hidden_sibling(folder, "old");
    if old.exists() && !folder.exists() {
        fs::rename(old, folder)?;
    }
    Ok(())
}

/// Keeps a second upgrade out of a folder for as long as the result is held.
#[cfg(unix)]
pub(super) fn lock(folder: &Path) -> io::Result<impl Sized + use<>> {
    let file = File::open(folder)?;
    match rustix::fs::flock(&file, rustix::fs::FlockOperation::NonBlockingLockExclusive) {
        Err(rustix::io::Errno::WOULDBLOCK) => {
            Err(io::Error::other("another upgrade is running there"))
        }
        // Some network drives have no locks.
        _ => Ok(file),
    }
}

#[cfg(not(unix))]
#[expect(clippy::unnecessary_wraps)]
pub(super) fn lock(_: &Path) -> io::Result<impl Sized + use<>> {
    Ok(())
}

fn hidden_sibling(folder: &Path, suffix: &str) -> PathBuf {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    folder.with_file_name(format!(".{name}.upgrade-{suffix}"))
}

fn remove(folder: &Path) -> io::Result<()> {
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn exchange(first: &Path, second: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(
        CWD,
        first,
        CWD,
        second,
        RenameFlags::EXCHANGE,
    )?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(unix)]
fn copy_link(link: &Path, copy: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(fs::read_link(link)?, copy)
}

#[cfg(not(unix))]
fn copy_link(link: &Path, copy: &Path) -> io::Result<()> {
    fs::copy(link, copy).map(drop)
}
