//! The checker: name resolution, type and unit checking, and dispatch, from syntax trees to a [`TypedProgram`].

mod body;
mod checker;
mod declare;
mod model;

pub(crate) use model::{
    analysis, changeable, database, dimension, dispatch, lookup, names, natives, program, targets,
    tree, types, units,
};

use crate::syntax::{Diagnostic, FileId, Sources, ast};
use checker::Checker;
use names::{Layer, View};
use program::TypedProgram;

/// What a file is for, which decides what it may hold and who sees its names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Standard,
    Book,
    /// An amendment, with the name under which results cite it.
    Amendment(String),
    Scenario,
    /// A `set` line from the command line, which wins over those in files.
    Flag,
}

/// One parsed file of a program.
#[derive(Clone, Debug)]
pub(crate) struct ParsedFile {
    pub id: FileId,
    pub role: Role,
    pub syntax: ast::File,
    /// The first of the files that share their private items with this one.
    pub folder: FileId,
    /// The layer of its names if it is an amendment.
    pub amendment_layer: Layer,
}

impl ParsedFile {
    /// A file that is not parsed yet, and that shares its private items with no other.
    pub(crate) fn new(file: FileId, role: Role) -> Self {
        Self {
            id: file,
            role,
            syntax: ast::File::default(),
            folder: file,
            amendment_layer: Layer::Amendment,
        }
    }

    /// `import` is not a reserved word: where a type is called `Import`, the item declares a record if it can.
    pub(crate) fn read_imports_as_records(files: &mut [Self]) {
        let mut items = files.iter().flat_map(|file| &file.syntax.items);
        if items
            .any(|item| matches!(&item.kind, ast::ItemKind::Type(ty) if ty.name.text == "Import"))
        {
            for item in files.iter_mut().flat_map(|file| &mut file.syntax.items) {
                if let ast::ItemKind::Import(import) = &item.kind
                    && let Some(record) = import.as_declaration()
                {
                    item.kind = ast::ItemKind::Declaration(record);
                }
            }
        }
    }

    /// The scope of its definitions.
    pub(crate) fn view(&self) -> View {
        let layer = match self.role {
            Role::Standard => Layer::Standard,
            Role::Book => Layer::Book,
            Role::Amendment(_) => self.amendment_layer,
            Role::Scenario | Role::Flag => Layer::Scenario,
        };
        View {
            folder: Some(self.folder),
            ..View::of(layer)
        }
    }

    pub(crate) fn set_lines(&self) -> impl Iterator<Item = &ast::Assignment> {
        self.syntax
            .items
            .iter()
            .filter_map(|item| match &item.kind {
                ast::ItemKind::Set(line) => Some(line),
                _ => None,
            })
    }
}

/// What to check besides the rules and the scenario.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options<'a> {
    /// The tests, and the declarations that only tests see.
    pub tests: bool,
    /// Whether to record what each name refers to.
    pub mentions: bool,
    /// Expressions that see what a scenario sees; they become [`TypedProgram::queries`].
    pub queries: &'a [ast::Shown],
    /// The one parameter of each query after the first, which must give a list of its values.
    pub variable: Option<&'a ast::Name>,
}

/// Checks a whole program, and returns its valid parts together with all diagnostics.
pub(crate) fn check(
    sources: &Sources,
    files: &[ParsedFile],
    options: Options<'_>,
) -> (TypedProgram, Vec<Diagnostic>) {
    check_with(sources, files, options, |_| true)
}

/// Like [`check`], but `add_records` may declare records, with their values, once the types are known.
/// It says whether it could; if not, names that are not found are not reported.
pub(crate) fn check_with(
    sources: &Sources,
    files: &[ParsedFile],
    options: Options<'_>,
    add_records: impl FnOnce(&mut TypedProgram) -> bool,
) -> (TypedProgram, Vec<Diagnostic>) {
    let mut checker = Checker::new(sources, files, options);
    checker.check_private_words();
    checker.declare_units();
    checker.declare_types();
    checker.declare_rules();
    checker.declare_fields();
    checker.declare_values();
    checker.check_table_names();
    checker.declare_imports();
    checker.program.is_valid = checker.error_count == 0;
    checker.has_all_records = add_records(&mut checker.program);
    checker.check_definitions();
    checker.program.uncache_tiny_arms();
    checker.check_analyses();
    checker.program.is_valid = checker.error_count == 0;
    checker.check_imports();
    checker.check_scenario();
    checker.check_tests();
    checker.check_queries();
    checker.finish()
}
