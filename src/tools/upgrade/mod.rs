//! Merging the current edition into a user's copy of the rule book and the amendments.

mod folder;
mod items;
mod lines;
mod merge;
mod swap;

use std::io;
use std::path::{Path, PathBuf};

use self::folder::FolderUpgrade;
pub use self::folder::{Conflict, FileAction};
use self::merge::FolderTexts;
use self::swap::{FileChanges, StagedFolder};
use crate::check::{Options, Role};
use crate::load::{Edition, ParsedProgram, copies, files, is_source};
use crate::syntax::{Diagnostic, Diagnostics, read_source};

/// An upgrade that is calculated, but not yet written.
pub struct UpgradePlan {
    /// The edition of the copy.
    pub old: Edition,
    rules: FolderUpgrade,
    amendments: Option<FolderUpgrade>,
}

impl UpgradePlan {
    /// The plan for a folder that holds `rules/`, or that is a rule book. It is `None` if the copy is up to date.
    pub fn new(folder: &Path) -> Result<Option<Self>, Diagnostic> {
        let (rules, amendments) = locate(folder)?;
        let texts: Result<Vec<_>, _> = files::sources_in(&rules)?
            .iter()
            .map(|path| read_source(path))
            .collect();
        let texts = texts?;
        let texts: Vec<_> = texts.iter().map(String::as_str).collect();
        let old = copies::edition_of(&rules, &texts)?.ok_or_else(|| {
            Diagnostic::error(format!("{} is not a copy of the rule book", rules.display()))
                .hint("name a folder that `rtcdsl init` wrote")
                .hint("if it is a copy that you changed heavily, write its edition, such as 0.1, in its file edition.txt")
        })?;
        if old == Edition::CURRENT {
            return Ok(None);
        }
        let amendments = amendments.map(|path| FolderUpgrade::new(&path, old, Edition::amendments));
        Ok(Some(Self {
            old,
            rules: FolderUpgrade::new(&rules, old, Edition::rules)?,
            amendments: amendments.transpose()?,
        }))
    }

    /// The rule book comes last because it records the edition: until it is replaced, the upgrade can be run again.
    fn folders(&self) -> impl Iterator<Item = &FolderUpgrade> {
        self.amendments.iter().chain([&self.rules])
    }

    pub fn rules(&self) -> &Path {
        &self.rules.path
    }

    /// What happens to each file, sorted by the action.
    pub fn actions(&self) -> Vec<(FileAction, PathBuf)> {
        let mut actions: Vec<_> = self.folders().flat_map(FolderUpgrade::actions).collect();
        actions.sort();
        actions
    }

    pub fn conflicts(&self) -> Vec<Conflict> {
        self.folders().flat_map(FolderUpgrade::conflicts).collect()
    }

    /// The errors of the merged rule book, if the copy had none. An edit can merge cleanly, and still use a rule that
    /// is gone or define a name that is new.
    pub fn new_errors(&self) -> Option<Diagnostics> {
        let errors = |texts: &FolderTexts, edition| {
            let mut parsed = ParsedProgram::standard();
            for (name, text) in texts.iter().filter(|file| is_source(file.0)) {
                parsed.add(
                    &self.rules.path.join(name).display().to_string(),
                    text,
                    Role::Book,
                );
            }
            parsed.edition = Some(edition);
            let mut program = parsed.check(Options {
                tests: true,
                ..Options::default()
            });
            program.check_values();
            program.verdict().err()
        };
        errors(&self.rules.merged.texts, Edition::CURRENT)
            .filter(|_| errors(&self.rules.own, self.old).is_none())
    }

    /// Writes the backup and then the new folders, and gives the backup's path.
    pub fn apply(&self) -> Result<PathBuf, Diagnostic> {
        self.write().map_err(|cause| {
            Diagnostic::error(format!(
                "cannot upgrade {}: {cause}",
                self.rules.path.display()
            ))
            .hint("the rule book is unchanged; fix the cause, and run the command again")
        })
    }

    fn write(&self) -> io::Result<PathBuf> {
        // A link to a folder stays a link, and its target is upgraded.
        let rules = self.rules.path.canonicalize()?;
        let beside = if self.rules.path.file_name().is_some() {
            &self.rules.path
        } else {
            &rules
        };
        let _lock = swap::lock(&rules)?;
        let mut staged = Vec::new();
        for folder in self.folders() {
            let path = folder.path.canonicalize()?;
            staged.push(StagedFolder::new(&path, &folder.changes(), &path)?);
        }
        let mut path = beside.with_file_name(format!("backup-{}", self.old));
        for number in 2.. {
            if !path.exists() {
                break;
            }
            path.set_file_name(format!("backup-{}-{number}", self.old));
        }
        let backup = StagedFolder::empty(&path)?;
        for folder in self.folders() {
            let source = folder.path.canonicalize()?;
            let name = folder
                .path
                .file_name()
                .or(source.file_name())
                .unwrap_or_default();
            backup.copy(&source, Path::new(name), &FileChanges::new())?;
        }
        backup.commit()?;
        // Dropping deletes the old folders, which takes time, so it waits until both are exchanged.
        staged.iter().try_for_each(StagedFolder::commit)?;
        Ok(path)
    }
}

/// The folders of the rule book and of the amendments.
fn locate(folder: &Path) -> Result<(PathBuf, Option<PathBuf>), Diagnostic> {
    let study = match folder.parent() {
        Some(parent) if folder.ends_with("rules") && !folder.join("rules").is_dir() => parent,
        _ => folder,
    };
    let study = study.strip_prefix(".").unwrap_or(study);
    let (rules, amendments) = (study.join("rules"), study.join("amendments"));
    for path in [&rules, &amendments, folder] {
        swap::recover(path).map_err(|cause| {
            Diagnostic::error(format!("cannot restore {}: {cause}", path.display()))
        })?;
    }
    if rules.is_dir() {
        Ok((rules, amendments.is_dir().then_some(amendments)))
    } else if folder.is_dir() {
        Ok((folder.to_owned(), None))
    } else {
        Err(
            Diagnostic::error(format!("there is no folder {}", folder.display()))
                .hint("name the folder that holds `rules/`"),
        )
    }
}
