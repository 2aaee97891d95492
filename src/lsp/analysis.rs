//! One open document, checked together with its rule book.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use lsp_types::{Position, Range};

use super::documents::{Documents, identity};
use super::positions::PositionIndex;
use super::project_root;
use crate::check::names::View;
use crate::check::targets::Target;
use crate::check::{Options, Role};
use crate::load::{Inputs, ParsedProgram, Program, advice, stem};
use crate::study::Study;
use crate::syntax::{Diagnostics, FileId, Span};

pub(super) struct DocumentAnalysis {
    pub program: Program,
    pub file: FileId,
    /// The same files before checking, from which a study can be made.
    parsed: ParsedProgram,
    study: OnceCell<Option<Study>>,
    positions: RefCell<BTreeMap<FileId, Rc<PositionIndex>>>,
    /// The built-in amendment without which the document would have errors.
    pub needs: Option<String>,
}

impl DocumentAnalysis {
    /// Analyses the document at `path`. `built_in` is its name if it is a copy of a built-in file.
    pub(super) fn new(
        path: &Path,
        built_in: Option<&str>,
        documents: &Documents,
    ) -> Result<Self, Diagnostics> {
        let unamended = Self::with(path, built_in, documents, None)?;
        if !unamended.program.has_errors()
            || unamended.program.typed.role(unamended.file) != Some(&Role::Scenario)
        {
            return Ok(unamended);
        }
        // A scenario does not say which amendments it is run with, so one that supplies a missing name is assumed.
        let errors = |analysis: &Self| {
            let diagnostics = analysis.program.diagnostics.iter();
            diagnostics.filter(|found| found.is_error()).count()
        };
        let lacking = |error| advice::lacking_amendment(error, &unamended.program.sources);
        let likely = unamended.program.diagnostics.iter().find_map(lacking);
        let amended = likely.and_then(|name| Self::with(path, None, documents, Some(name)).ok());
        Ok(amended
            .filter(|amended| errors(amended) < errors(&unamended))
            .unwrap_or(unamended))
    }

    fn with(
        path: &Path,
        built_in: Option<&str>,
        documents: &Documents,
        needs: Option<String>,
    ) -> Result<Self, Diagnostics> {
        let enclosing_book = project_root::book_around(path).filter(|_| built_in.is_none());
        let mut inputs = Inputs::from_paths(
            enclosing_book
                .clone()
                .or_else(|| project_root::book_beside(path).filter(|_| built_in.is_none())),
        );
        inputs.amendments.extend(needs.clone());
        // A file in a subfolder of `amendments` is one part of an amendment.
        let is_amendment = |folder: &&Path| {
            folder
                .parent()
                .is_some_and(|parent| parent.ends_with("amendments"))
        };
        let folder = path
            .ancestors()
            .skip(1)
            .take(2)
            .find(is_amendment)
            .filter(|_| enclosing_book.is_none());
        inputs
            .amendments
            .extend(folder.map(|folder| match built_in {
                Some(_) => stem(folder),
                None => folder.display().to_string(),
            }));
        let mut parsed = ParsedProgram::gather(&inputs)?;
        // An open document replaces the file that it was read from, however the two paths are spelled.
        let loaded: BTreeMap<_, _> = parsed
            .paths_read
            .iter()
            .map(|read| (identity(read), read.display().to_string()))
            .collect();
        let name_of = |path: &Path| loaded.get(&identity(path)).cloned();
        for (other, document) in documents.iter().filter(|open| open.0 != path) {
            let is_in_book = inputs
                .rules
                .as_ref()
                .is_some_and(|rules| other.starts_with(rules));
            if let Some(name) =
                name_of(other).or_else(|| is_in_book.then(|| other.display().to_string()))
            {
                parsed.replace(&name, &document.text, Role::Book);
            }
        }
        let role = match path.parent().and_then(Path::file_name) {
            _ if enclosing_book.is_some() => Role::Book,
            Some(folder) if folder == "amendments" => Role::Amendment(stem(path)),
            _ => Role::Scenario,
        };
        let name = built_in
            .map(str::to_owned)
            .or_else(|| name_of(path))
            .unwrap_or_else(|| path.display().to_string());
        let file = parsed.replace(
            &name,
            documents.get(path).map_or("", |document| &document.text),
            role,
        );
        parsed.adopt_amendments();
        let mut program = parsed.clone().check(Options {
            tests: true,
            mentions: true,
            ..Options::default()
        });
        program.check_values();
        Ok(Self {
            program,
            file,
            parsed,
            study: OnceCell::new(),
            positions: RefCell::default(),
            needs,
        })
    }

    pub(super) fn text(&self) -> &str {
        self.program.sources.text(self.file)
    }

    fn positions(&self, file: FileId) -> Rc<PositionIndex> {
        let index = || Rc::new(PositionIndex::new(self.program.sources.text(file)));
        Rc::clone(
            self.positions
                .borrow_mut()
                .entry(file)
                .or_insert_with(index),
        )
    }

    /// The protocol's range for a span in any file of the program.
    pub(super) fn range(&self, span: Span) -> Range {
        self.positions(span.file).range(span.range())
    }

    /// The byte offset of a position in the document.
    pub(super) fn offset(&self, position: Position) -> usize {
        self.positions(self.file).offset(self.text(), position)
    }

    /// The study that the document defines, if it has cases and no errors.
    pub(super) fn study(&self) -> Option<&Study> {
        let load = || {
            if self.program.has_errors() || self.program.typed.sweeps.is_empty() {
                return None;
            }
            Study::new(
                self.parsed.clone().check(Options::default()),
                &Inputs::default(),
            )
            .ok()
        };
        self.study.get_or_init(load).as_ref()
    }

    /// The names that the document sees.
    pub(super) fn view(&self) -> View {
        View {
            file: Some(self.file),
            ..self.program.typed.view_of(self.file)
        }
    }

    /// The name at an offset, and what it refers to.
    pub(super) fn target(&self, offset: usize) -> Option<(Span, Target)> {
        let typed = &self.program.typed;
        let is_here =
            |span: &Span| span.file == self.file && (span.start..=span.end).contains(&offset);
        let mentioned = typed
            .mentions
            .iter()
            .filter(|mention| is_here(&mention.0))
            .cloned();
        // Between two names, the one that begins there is meant.
        mentioned
            .chain(typed.defined().filter(|defined| is_here(&defined.0)))
            .min_by_key(|found| found.0.end == offset)
    }

    /// Every span that names a target, without those that define it.
    pub(super) fn references(&self, target: &Target) -> Vec<Span> {
        let typed = &self.program.typed;
        let defining = typed.definitions(target);
        let names_it = |(span, other): &&(Span, Target)| {
            !defining.contains(span)
                && typed
                    .definitions(other)
                    .iter()
                    .any(|span| defining.contains(span))
        };
        let mut spans: Vec<_> = typed
            .mentions
            .iter()
            .filter(names_it)
            .map(|mention| mention.0)
            .collect();
        spans.sort_unstable();
        spans.dedup();
        spans
    }
}
