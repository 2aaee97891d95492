//! Reading and parsing the files of a run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::{IntoParallelRefMutIterator, ParallelIterator};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Edition, Inputs, advice, built_in, copies, files};
use crate::check::{ParsedFile, Role};
use crate::syntax::ast::{Item, ItemKind};
use crate::syntax::{
    Diagnostic, Diagnostics, FileId, InputName, Sources, Span, parse_file, read_source,
    split_assignment,
};
use crate::tables::{TableFile, is_drawing, is_table, translate_drawings};

/// A program whose files are parsed, but not yet checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct ParsedProgram {
    pub sources: Sources,
    pub files: Vec<ParsedFile>,
    /// The errors and warnings from reading and parsing.
    pub diagnostics: Vec<Diagnostic>,
    pub paths_read: Vec<PathBuf>,
    /// The fields of cases that tables need not give, and that are not read from them.
    pub unread: &'static [&'static str],
    pub(crate) tables: Vec<TableFile>,
    /// The edition that the rule book is, or was copied from.
    pub edition: Option<Edition>,
    /// The amendments of `--with`, then those of `use`.
    pub amendments: Vec<AppliedAmendment>,
    /// The edition that built-in amendments are taken from.
    pub(super) built_in_edition: Edition,
    /// The folder whose copies stand for the built-in amendments of their names.
    pub(super) amendments_folder: Option<PathBuf>,
    /// Whether an older edition may replace this one.
    pub(super) may_fall_back: bool,
    pub(super) has_fallen_back: bool,
    /// The files that are built in, or unedited copies of them.
    pub(super) published: FxHashSet<FileId>,
    /// The `use` lines that have been dealt with.
    pub(super) followed: FxHashSet<Span>,
    /// Each file with the first file of an amendment that it uses.
    pub(super) uses: Vec<(FileId, FileId)>,
    pub(super) texts: Arc<BTreeMap<PathBuf, String>>,
    /// The files that are read but not parsed.
    waiting: Vec<ParsedFile>,
    /// The first file of each folder of the rule book and of the standard library.
    folders: FxHashMap<PathBuf, FileId>,
}

/// An amendment that a program applies.
#[derive(Clone, Debug)]
pub(crate) struct AppliedAmendment {
    /// The name or path as it was given.
    pub given: String,
    /// Its first file, which is the [`ParsedFile::folder`] of all its files.
    pub folder: FileId,
    /// The built-in amendment that it is, or that it is a copy of.
    pub(super) built_in: Option<String>,
    /// Its canonical path, unless it is built in.
    pub(super) path: Option<PathBuf>,
}

impl ParsedProgram {
    /// Reads and parses every file. It fails only if one cannot be found or read.
    pub(crate) fn gather(inputs: &Inputs) -> Result<Self, Diagnostics> {
        if let Some(error) = inputs.rules.as_deref().and_then(advice::study_as_book) {
            return Err(error.into());
        }
        let mut parsed = Self::read_all(inputs)?;
        if let Some(folder) = inputs
            .rules
            .as_ref()
            .filter(|_| parsed.book_is_amendments())
        {
            let paths = copies::amendments_in(folder)?;
            let mut amendments: Vec<_> = paths
                .iter()
                .map(|path| path.display().to_string())
                .collect();
            amendments.extend(inputs.amendments.iter().cloned());
            parsed = Self::read_all(&Inputs {
                rules: None,
                amendments,
                ..inputs.clone()
            })?;
        }
        let known = parsed.diagnostics.len();
        parsed.follow_uses();
        if parsed.diagnostics.len() > known {
            // Every name that a missing amendment defines would be reported as unknown.
            return Err(parsed.into_diagnostics());
        }
        let warnings =
            advice::about_copies(inputs, parsed.built_in_edition, &parsed.amendment_names());
        parsed.diagnostics.splice(..0, warnings);
        Ok(parsed)
    }

    /// A program that holds only the standard library.
    pub(crate) fn standard() -> Self {
        let mut parsed = Self::default();
        parsed.queue_standard();
        parsed.parse_waiting();
        parsed
    }

    fn queue_standard(&mut self) {
        for (path, text) in built_in::STANDARD
            .iter()
            .filter(|file| files::is_source(file.0))
        {
            let name = format!("{}stdlib/{path}", built_in::PREFIX);
            let file = self.queue(name, *text, Role::Standard).id;
            self.published.insert(file);
        }
    }

    fn read_all(inputs: &Inputs) -> Result<Self, Diagnostics> {
        let chosen = inputs.edition.as_deref().map(Edition::named).transpose()?;
        let mut parsed = Self {
            built_in_edition: chosen.unwrap_or_default(),
            may_fall_back: chosen.is_none(),
            amendments_folder: (inputs.rules.as_deref().and_then(copies::amendments_beside))
                .filter(|_| !inputs.ignores_copies),
            texts: Arc::new(inputs.texts.clone()),
            ..Self::default()
        };
        parsed.queue_standard();
        match &inputs.rules {
            Some(folder) => parsed.queue_book(folder, chosen),
            None => parsed.queue_built_in_book(),
        }
        parsed.queue_amendments(&inputs.amendments);
        for path in &inputs.files {
            parsed.queue_input(path);
        }
        let after = parsed.sources.files().last().unwrap_or_default();
        parsed.tables.extend(
            inputs
                .tables
                .iter()
                .map(|table| TableFile::in_memory(table, after)),
        );
        for setting in &inputs.settings {
            parsed.queue_setting(setting);
        }
        if !parsed.diagnostics.is_empty() {
            return Err(parsed.into_diagnostics());
        }
        parsed.parse_waiting();
        Ok(parsed)
    }

    /// The amendments as they were named.
    pub(super) fn amendment_names(&self) -> Vec<String> {
        let amendments = self.amendments.iter();
        amendments
            .map(|amendment| amendment.given.clone())
            .collect()
    }

    fn into_diagnostics(self) -> Diagnostics {
        Diagnostics::new(Arc::new(self.sources), self.diagnostics)
    }

    /// Adds and parses a text that comes from no file.
    pub(crate) fn add(&mut self, name: &str, text: &str, role: Role) -> FileId {
        let file = self.queue(name, text, role).id;
        self.parse_waiting();
        self.follow_uses();
        file
    }

    /// Replaces the text of the file of that name, which keeps its role. A new name is added with this role.
    pub(crate) fn replace(&mut self, name: &str, text: &str, role: Role) -> FileId {
        let has_name = |file: &ParsedFile| self.sources.name(file.id) == name;
        let Some(index) = self.files.iter().position(has_name) else {
            return self.add(name, text, role);
        };
        let old = self.files.remove(index);
        self.forget_diagnostics(old.id);
        let file = self.sources.add(name, text);
        self.waiting.push(ParsedFile { id: file, ..old });
        self.parse_waiting();
        self.follow_uses();
        file
    }

    fn forget_diagnostics(&mut self, file: FileId) {
        self.diagnostics
            .retain(|diagnostic| diagnostic.span().is_none_or(|span| span.file != file));
    }

    pub(super) fn queue(
        &mut self,
        name: impl Into<String>,
        text: impl Into<String>,
        role: Role,
    ) -> &mut ParsedFile {
        let id = self.sources.add(name, text);
        let mut file = ParsedFile::new(id, role);
        if matches!(file.role, Role::Standard | Role::Book) {
            let folder = Path::new(self.sources.name(id))
                .parent()
                .unwrap_or(Path::new(""));
            file.folder = *self.folders.entry(folder.to_owned()).or_insert(id);
        }
        self.waiting.push(file);
        let last = self.waiting.len() - 1;
        &mut self.waiting[last]
    }

    /// The text of a file, from memory or else from the disk.
    pub(super) fn read(&mut self, path: &Path) -> Result<String, Diagnostic> {
        if let Some(text) = self.texts.get(path) {
            return Ok(text.trim_start_matches('\u{feff}').to_owned());
        }
        self.paths_read.push(path.to_owned());
        read_source(path)
    }

    fn queue_file(&mut self, path: &Path, role: Role) -> Option<FileId> {
        match self.read(path) {
            Ok(text) => Some(self.queue(path.display().to_string(), text, role).id),
            Err(error) => {
                self.diagnostics.push(error);
                None
            }
        }
    }

    pub(super) fn queue_built_in_book(&mut self) {
        let edition = self.built_in_edition;
        self.edition = Some(edition);
        for (path, text) in edition
            .rules()
            .iter()
            .filter(|file| files::is_source(file.0))
        {
            let file = self
                .queue(edition.file_name("rules", path), *text, Role::Book)
                .id;
            self.published.insert(file);
        }
    }

    fn queue_book(&mut self, folder: &Path, chosen: Option<Edition>) {
        let paths = match files::sources_in(folder) {
            Ok(paths) => paths,
            Err(error) => return self.diagnostics.push(error),
        };
        let ids: Vec<_> = paths
            .iter()
            .filter_map(|path| self.queue_file(path, Role::Book))
            .collect();
        let texts: Vec<_> = ids.iter().map(|&file| self.sources.text(file)).collect();
        match (copies::edition_of(folder, &texts), chosen) {
            (Err(error), _) => self.diagnostics.push(error),
            (Ok(None), _) => {}
            (Ok(Some(found)), Some(chosen)) if found != chosen => self.diagnostics.push(
                Diagnostic::error(format!(
                    "{} is a copy of edition {found}, but edition {chosen} is asked for",
                    folder.display()
                ))
                .hint(format!(
                    "leave out the folder to use the built-in rule book of edition {chosen}"
                )),
            ),
            (Ok(Some(found)), _) => {
                (self.edition, self.built_in_edition) = (Some(found), found);
                if copies::is_unedited(&texts, found.rules()) {
                    self.published.extend(ids);
                }
            }
        }
    }

    fn queue_input(&mut self, path: &Path) {
        if path.is_dir() {
            let error = Diagnostic::error(format!("{} is a folder", path.display()));
            self.diagnostics.push(error.hint("only the first path can be a folder, which is the rule book; name the other files one by one"));
        } else if is_table(path) {
            let after = self.sources.files().last().unwrap_or_default();
            self.tables.push(TableFile {
                path: path.to_owned(),
                after,
                content: None,
            });
            self.paths_read.push(path.to_owned());
        } else {
            self.queue_file(path, Role::Scenario);
        }
    }

    fn queue_setting(&mut self, setting: &str) {
        match set_line(setting) {
            Ok(line) => drop(self.queue("--set", line, Role::Flag)),
            Err(error) => self.diagnostics.push(error),
        }
    }

    pub(super) fn parse_waiting(&mut self) {
        let sources = &self.sources;
        let parse = |file: &mut ParsedFile| {
            let (syntax, diagnostics) = parse_file(file.id, sources.text(file.id));
            file.syntax = syntax;
            diagnostics
        };
        let texts = self
            .waiting
            .par_iter_mut()
            .filter(|file| !is_drawing(sources.name(file.id)));
        let diagnostics: Vec<_> = texts.flat_map_iter(parse).collect();
        self.diagnostics.extend(diagnostics);
        self.diagnostics
            .extend(translate_drawings(&mut self.waiting, sources));
        self.files.append(&mut self.waiting);
        ParsedFile::read_imports_as_records(&mut self.files);
    }

    /// A folder that amends or uses something, and has no `assess` of its own, holds amendments of the built-in rule book.
    fn book_is_amendments(&self) -> bool {
        let files = self.files.iter().filter(|file| file.role == Role::Book);
        let mut items = files.flat_map(|file| &file.syntax.items);
        let is_entry = |item: &Item| {
            item.amend.is_none()
                && matches!(&item.kind, ItemKind::Rule(rule) if rule.name.text == "assess")
        };
        items
            .clone()
            .any(|item| amends(item) || matches!(item.kind, ItemKind::Use(_)))
            && !items.any(is_entry)
    }

    /// Takes each scenario that amends something as an amendment, for commands that only inspect files.
    pub(crate) fn adopt_amendments(&mut self) {
        for file in &mut self.files {
            if file.role == Role::Scenario && file.syntax.items.iter().any(amends) {
                file.role = Role::Amendment(files::stem(self.sources.name(file.id)));
            }
        }
    }
}

/// Whether an item can stand only in an amendment. `amend set` belongs in a scenario.
fn amends(item: &Item) -> bool {
    item.amend.is_some() && !matches!(item.kind, ItemKind::Set(_))
}

/// The `set` line for the argument of a `--set`.
fn set_line(setting: &str) -> Result<String, Diagnostic> {
    let sides = split_assignment(setting).filter(|_| !setting.contains(['\n', '\r']));
    let (target, _) = sides.ok_or_else(|| {
        Diagnostic::error(format!(
            "the setting `{setting}` is not of the form NAME=VALUE"
        ))
        .hint("write it on one line, in quotes: --set 'NAME=VALUE UNIT'")
    })?;
    let written = InputName::parse(target).to_string();
    Ok(format!("set {}", setting.replacen(target, &written, 1)))
}
