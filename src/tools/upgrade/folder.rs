//! One folder of a user's copy: what it holds, and what the upgrade does to each file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::journal::FileChange;
use super::lines;
use super::merge::{FolderTexts, MergedFolder};
use crate::load::built_in::Files;
use crate::load::{Edition, files};
use crate::syntax::{DecodedFile, Diagnostic};

/// What the upgrade does to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FileAction {
    Added,
    /// It was not edited, and is replaced.
    Updated,
    /// It was not edited, and the new edition has no such file.
    Removed,
    /// The user edited or renamed it, and the new edition's version takes its place. Any edits went to other files.
    Superseded,
    /// It is the user's own, or only the user changed it.
    Kept,
    /// It has the changes of both sides.
    Merged,
    /// It is a snapshot that both sides changed, and the new edition's is taken.
    Reset,
    Conflict,
}

/// Lines that both the user and the new edition changed.
pub(crate) struct Conflict {
    pub path: PathBuf,
    pub line: usize,
    /// Both sides and the original, between conflict markers.
    pub text: String,
}

pub(super) struct FolderUpgrade {
    pub path: PathBuf,
    saved: BTreeMap<String, DecodedFile>,
    base: FolderTexts,
    pub own: FolderTexts,
    pub merged: MergedFolder,
}

impl FolderUpgrade {
    /// Merges the folder at `path`, which is a copy of what `files_of` gives for the edition `old`.
    pub(super) fn new(
        path: &Path,
        old: Edition,
        files_of: fn(Edition) -> &'static Files,
    ) -> Result<Self, Diagnostic> {
        let texts = |edition| -> FolderTexts {
            let files = files_of(edition).iter();
            files
                .map(|(path, text)| ((*path).to_owned(), normalized(text)))
                .collect()
        };
        let (base, new) = (texts(old), texts(Edition::CURRENT));
        // Any other file stays as it is, and so need not be text.
        let mut names: BTreeSet<_> = base.keys().chain(new.keys()).cloned().collect();
        for source in files::sources_in(path).unwrap_or_default() {
            let inside = source.strip_prefix(path).unwrap_or(&source);
            names.insert(inside.to_string_lossy().replace('\\', "/"));
        }
        let mut saved = BTreeMap::new();
        for name in names.into_iter().filter(|name| path.join(name).exists()) {
            saved.insert(name.clone(), DecodedFile::read(&path.join(name))?);
        }
        let own = saved
            .iter()
            .map(|(name, saved)| (name.clone(), normalized(saved.text())))
            .collect();
        Ok(Self {
            path: path.to_owned(),
            merged: MergedFolder::new(old, &base, &own, &new),
            saved,
            base,
            own,
        })
    }

    /// Each file that changes or that holds the user's work.
    pub(super) fn actions(&self) -> impl Iterator<Item = (FileAction, PathBuf)> {
        let MergedFolder {
            texts,
            edited,
            stale,
            ..
        } = &self.merged;
        let names: BTreeSet<_> = self.own.keys().chain(texts.keys()).collect();
        names.into_iter().filter_map(|name| {
            let own = self.own.get(name);
            let is_users = own.is_some() && own != self.base.get(name);
            let action = match (own, texts.get(name)) {
                (_, None) if is_users => FileAction::Superseded,
                (_, None) => FileAction::Removed,
                (_, Some(text)) if !lines::conflicts(text).is_empty() => FileAction::Conflict,
                (before, after) if before == after => {
                    edited.contains(name).then_some(FileAction::Kept)?
                }
                _ if edited.contains(name) => FileAction::Merged,
                _ if stale.contains(name) => FileAction::Reset,
                _ if is_users => FileAction::Superseded,
                (None, _) => FileAction::Added,
                _ => FileAction::Updated,
            };
            Some((action, self.path.join(name)))
        })
    }

    pub(super) fn conflicts(&self) -> impl Iterator<Item = Conflict> {
        self.merged.texts.iter().flat_map(move |(name, text)| {
            lines::conflicts(text)
                .into_iter()
                .map(move |(line, text)| Conflict {
                    path: self.path.join(name),
                    line,
                    text,
                })
        })
    }

    /// What to write, if the folder has this name. A file keeps its line endings. It becomes UTF-8, because another encoding may lack the new
    /// edition's characters.
    pub(super) fn changes(&self, folder: &Path) -> Vec<FileChange<'_>> {
        let texts = &self.merged.texts;
        let removed = self.own.keys().filter(|name| !texts.contains_key(*name));
        let written = texts
            .iter()
            .filter(|(name, text)| self.own.get(*name) != Some(text));
        let encode = |name: &String, text: &String| match self.saved.get(name) {
            Some(saved) if saved.text().contains("\r\n") => text.replace('\n', "\r\n").into_bytes(),
            _ => text.clone().into_bytes(),
        };
        let change = |name: &String, new| FileChange {
            path: folder.join(name),
            old: self.saved.get(name).map(DecodedFile::text),
            new,
        };
        removed
            .map(|name| change(name, None))
            .chain(written.map(|(name, text)| change(name, Some(encode(name, text)))))
            .collect()
    }
}

/// The text with `\n` after every line, since an editor's choice of line endings is no edit.
fn normalized(text: &str) -> String {
    text.lines().flat_map(|line| [line, "\n"]).collect()
}
