//! Finding and loading the amendments that `--with` and `use` name.

use std::path::{Path, PathBuf};

use super::files::{is_source, sources_in, stem};
use super::parsed::AppliedAmendment;
use super::{Edition, ParsedProgram, built_in, copies};
use crate::check::names::Layer;
use crate::check::{ParsedFile, Role};
use crate::syntax::ast::{self, ItemKind};
use crate::syntax::{Diagnostic, FileId, suggest};

impl ParsedProgram {
    /// Queues what `--with` names: a built-in amendment, or else a path.
    pub(super) fn queue_amendments(&mut self, names: &[String]) {
        for name in names {
            let queued = if self.is_built_in(name) {
                self.queue_named_amendment(name)
            } else {
                self.queue_amendment_at(Path::new(name), name)
            };
            self.diagnostics.extend(queued.err());
        }
    }

    /// Loads what the `use` lines name, and what those amendments use in turn.
    pub(super) fn follow_uses(&mut self) {
        // Paths come first, because a copy of a built-in amendment stands for it when it is used by name.
        while let Some((file, line)) = self.next_use(true).or_else(|| self.next_use(false)) {
            self.followed.insert(line.name.span);
            match self.queue_use(file, &line) {
                Ok(used) => self.uses.push((file, used)),
                Err(error) => self.diagnostics.push(error.at(line.name.span, "used here")),
            }
            self.parse_waiting();
        }
    }

    /// The files of the amendment that starts with `folder`, and those of all that it uses.
    pub(crate) fn with_used(&self, folder: FileId) -> Vec<FileId> {
        let (mut files, mut waiting) = (Vec::new(), vec![folder]);
        while let Some(folder) = waiting.pop() {
            for id in self
                .files
                .iter()
                .filter(|file| file.folder == folder)
                .map(|file| file.id)
            {
                if !files.contains(&id) {
                    files.push(id);
                    let uses = self.uses.iter().filter(|used| used.0 == id);
                    waiting.extend(uses.map(|used| used.1));
                }
            }
        }
        files
    }

    fn next_use(&self, is_path: bool) -> Option<(FileId, ast::Use)> {
        let files = self.files.iter().filter(|file| may_use(file));
        files
            .flat_map(|file| use_lines(file).map(|line| (file.id, line)))
            .find(|(_, line)| line.is_path == is_path && !self.followed.contains(&line.name.span))
            .map(|(file, line)| (file, line.clone()))
    }

    fn queue_use(&mut self, file: FileId, line: &ast::Use) -> Result<FileId, Diagnostic> {
        let name = line.name.text.as_str();
        if !line.is_path && self.is_built_in(name) {
            let is_same = |known: &&AppliedAmendment| known.built_in.as_deref() == Some(name);
            return match self.amendments.iter().find(is_same) {
                Some(known) => Ok(known.folder),
                None => self.queue_named_amendment(name),
            };
        }
        let user = self.sources.name(file);
        if user.starts_with(built_in::PREFIX) {
            return Err(no_such_amendment(name, self.built_in_edition));
        }
        let beside = Path::new(user).parent().unwrap_or(Path::new(""));
        // Windows accepts either separator, so a file written there must also load elsewhere.
        let path = beside.join(name.replace('\\', "/"));
        // An error would quote the file, so a stranger's amendment must not be able to name just any file.
        if path.is_file() && !is_source(&path) {
            return Err(
                Diagnostic::error(format!("`{name}` is not a .rtc file")).hint(
                    "`use` applies an amendment; name a table on the command line, or `import` it",
                ),
            );
        }
        self.queue_amendment_at(&path, &path.display().to_string())
    }

    fn is_built_in(&self, name: &str) -> bool {
        self.built_in_edition.amendment_names().contains(&name)
    }

    /// Queues the copy of a built-in amendment that goes with the rule book, or else the original.
    fn queue_named_amendment(&mut self, name: &str) -> Result<FileId, Diagnostic> {
        let folder = self.amendments_folder.as_ref();
        let copy = folder.and_then(|folder| self.locate(&folder.join(name)));
        let Some(copy) =
            copy.filter(|copy| !copies::is_of_other_edition(copy, self.built_in_edition))
        else {
            return self.queue_built_in_amendment(name);
        };
        let known = self.amendments.len();
        let folder = self.queue_amendment_at(&copy, &copy.display().to_string())?;
        if let Some(new) = self.amendments.get_mut(known) {
            new.built_in = Some(name.to_owned());
            // The results name an edited copy by its path.
            if self.published.contains(&folder) {
                name.clone_into(&mut new.given);
            }
        }
        Ok(folder)
    }

    pub(super) fn queue_built_in_amendment(&mut self, name: &str) -> Result<FileId, Diagnostic> {
        let edition = self.built_in_edition;
        let is_same = |known: &&AppliedAmendment| {
            known.built_in.as_deref() == Some(name) && self.published.contains(&known.folder)
        };
        if let Some(known) = self.amendments.iter().find(is_same) {
            return Ok(known.folder);
        }
        let files = edition.amendment(name).into_iter();
        let files =
            files.map(|(path, text)| (edition.file_name("amendments", path), text.to_owned()));
        let files = self.queue_amendment_files(name, Layer::BuiltInAmendment, files.collect());
        let folder = *files
            .first()
            .ok_or_else(|| no_such_amendment(name, edition))?;
        self.published.extend(files);
        self.amendments.push(AppliedAmendment {
            given: name.to_owned(),
            folder,
            built_in: Some(name.to_owned()),
            path: None,
        });
        Ok(folder)
    }

    fn queue_amendment_at(&mut self, path: &Path, given: &str) -> Result<FileId, Diagnostic> {
        let path = self
            .locate(path)
            .ok_or_else(|| no_such_amendment(given, self.built_in_edition))?;
        let canonical = path.canonicalize().unwrap_or_else(|_| path.clone());
        let is_same = |known: &&AppliedAmendment| known.path.as_ref() == Some(&canonical);
        if let Some(known) = self.amendments.iter().find(is_same) {
            return Ok(known.folder);
        }
        let (name, paths) = if path.is_dir() {
            (stem(&canonical), sources_in(&path)?)
        } else {
            (stem(&path), vec![path])
        };
        let mut files = Vec::new();
        for path in &paths {
            files.push((path.display().to_string(), self.read(path)?));
        }
        let texts: Vec<_> = files.iter().map(|file| file.1.as_str()).collect();
        let is_copy = copies::edition_of_amendment(&name, &texts).is_some();
        let is_unedited =
            is_copy && copies::is_unedited(&texts, &self.built_in_edition.amendment(&name));
        let is_original = |known: &&AppliedAmendment| {
            is_unedited
                && known.built_in.as_ref() == Some(&name)
                && self.published.contains(&known.folder)
        };
        if let Some(known) = self.amendments.iter().find(is_original) {
            return Ok(known.folder);
        }
        let layer = if is_copy {
            Layer::BuiltInAmendment
        } else {
            Layer::Amendment
        };
        let files = self.queue_amendment_files(&name, layer, files);
        let folder = files[0];
        self.published
            .extend(files.into_iter().filter(|_| is_unedited));
        self.amendments.push(AppliedAmendment {
            given: given.to_owned(),
            folder,
            built_in: is_copy.then_some(name),
            path: Some(canonical),
        });
        Ok(folder)
    }

    /// The file or folder that a path means. The ending `.rtc` may be left out, and it may be written for a folder,
    /// so that an amendment can grow from a file into a folder.
    fn locate(&self, path: &Path) -> Option<PathBuf> {
        let mut with_ending = path.as_os_str().to_owned();
        with_ending.push(".rtc");
        let is_file =
            |path: &PathBuf| self.texts.contains_key(path) || (path.exists() && !path.is_dir());
        let folder = if is_source(path) && !path.exists() {
            path.with_extension("")
        } else {
            path.to_owned()
        };
        let file = [path.to_owned(), with_ending.into()]
            .into_iter()
            .find(is_file);
        file.or_else(|| folder.is_dir().then_some(folder))
    }

    fn queue_amendment_files(
        &mut self,
        name: &str,
        layer: Layer,
        files: Vec<(String, String)>,
    ) -> Vec<FileId> {
        let mut ids: Vec<FileId> = Vec::new();
        for (file_name, text) in files {
            let file = self.queue(file_name, text, Role::Amendment(name.to_owned()));
            ids.push(file.id);
            (file.folder, file.amendment_layer) = (ids[0], layer);
        }
        ids
    }

    /// The errors for `use` lines where they have no meaning.
    pub(super) fn misplaced_uses(&self) -> impl Iterator<Item = Diagnostic> {
        let files = self.files.iter().filter(|file| !may_use(file));
        files.flat_map(use_lines).map(|line| {
            Diagnostic::error("a rule book cannot use an amendment")
                .at(line.name.span, "used here")
                .hint("move this line to a scenario or an amendment")
        })
    }
}

fn may_use(file: &ParsedFile) -> bool {
    matches!(file.role, Role::Amendment(_) | Role::Scenario)
}

fn use_lines(file: &ParsedFile) -> impl Iterator<Item = &ast::Use> {
    file.syntax
        .items
        .iter()
        .filter_map(|item| match &item.kind {
            ItemKind::Use(line) => Some(line),
            _ => None,
        })
}

fn no_such_amendment(name: &str, edition: Edition) -> Diagnostic {
    if edition != Edition::CURRENT && Edition::CURRENT.amendment_names().contains(&name) {
        return Diagnostic::error(format!("edition {edition} has no amendment `{name}`")).hint(format!(
            "it needs edition {}: leave out `--edition`, or run `rtcdsl upgrade` on your copy of the rule book",
            Edition::CURRENT
        ));
    }
    let names = edition.amendment_names();
    let hint = match suggest(&stem(name), names.iter().copied()) {
        Some(similar) => format!("did you mean `{similar}`?"),
        None => format!(
            "give the path of a .rtc file or a folder, or one of these: {}",
            names.join(", ")
        ),
    };
    Diagnostic::error(format!("there is no amendment `{name}`")).hint(hint)
}
