//! The entries of a manual, and the cross-references between them.

use std::collections::BTreeSet;
use std::path::{Component, Path};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::grid::ManualTable;
use super::markup::single_line;
use crate::check::program::TypeId;
use crate::check::{ParsedFile, Role};
use crate::load::Program;
use crate::sort::IndirectSort;
use crate::syntax::Span;
use crate::syntax::ast::{self, ExprKind, ItemKind, Statement};

/// The folder under which the standard library is listed.
pub(super) const STANDARD_LIBRARY_FOLDER: &str = "standard-library";

/// Every definition of a program that was checked with `mentions` on, which records what each name refers to.
pub(crate) struct Manual<'a> {
    pub(super) program: &'a Program,
    pub(super) chapters: Vec<Chapter>,
    pub(super) entries: Vec<ManualEntry<'a>>,
}

/// One file.
pub(super) struct Chapter {
    /// Its path inside its rule book, without the file extension.
    pub path: String,
    /// The comment that it begins with.
    pub summary: String,
}

pub(super) struct ManualEntry<'a> {
    pub chapter: usize,
    pub item: &'a ast::Item,
    pub kind: &'static str,
    pub name: &'a ast::Name,
    /// Its first line, without the citation.
    pub heading: String,
    pub cites: Option<&'a str>,
    /// The entries that it names, and those that name it.
    pub uses: BTreeSet<usize>,
    pub users: BTreeSet<usize>,
    /// Where the tests that name it take their expected values from.
    pub test_sources: BTreeSet<&'a str>,
}

/// A field of a type, or a value of a choice.
#[derive(Serialize)]
pub(super) struct ManualMember {
    pub name: String,
    pub ty: String,
    /// Its default as it is written; empty if it has none.
    pub default: String,
    pub is_required: bool,
    pub doc: String,
}

impl<'a> Manual<'a> {
    pub(crate) fn new(program: &'a Program) -> Self {
        let mut manual = Self {
            program,
            chapters: Vec::new(),
            entries: Vec::new(),
        };
        let mut files: Vec<_> = program
            .files
            .iter()
            .filter(|file| file.role != Role::Flag)
            .collect();
        let root = common_folders(program);
        files.sort_by_cached_key(|file| {
            let path = chapter_path(program, file, root);
            (
                file.role == Role::Standard,
                file.role != Role::Book,
                path.contains('/'),
                natural_sort_key(&path),
            )
        });
        for file in files {
            let chapter = manual.chapters.len();
            manual.entries.extend(
                file.syntax
                    .items
                    .iter()
                    .filter_map(|item| ManualEntry::new(program, file, chapter, item)),
            );
            manual.chapters.push(Chapter {
                path: chapter_path(program, file, root),
                summary: opening_comment(program.sources.text(file.id)),
            });
        }
        manual.link();
        manual
    }

    fn link(&mut self) {
        let by_name: FxHashMap<_, _> = self
            .entries
            .iter()
            .enumerate()
            .map(|(index, entry)| (entry.name.span, index))
            .collect();
        let by_item_span: FxHashMap<_, _> = (self.entries.iter().enumerate())
            .map(|(index, entry)| (entry.item.span, index))
            .collect();
        let program = self.program;
        let mut items: Vec<_> = program
            .files
            .iter()
            .flat_map(|file| &file.syntax.items)
            .collect();
        items.sort_unstable_by_key(|item| item.span);
        for (span, target) in &program.typed.mentions {
            let before = items.partition_point(|item| {
                (item.span.file, item.span.start) <= (span.file, span.start)
            });
            let holds =
                |item: &&&ast::Item| item.span.file == span.file && span.end <= item.span.end;
            let Some(item) = items[..before].last().filter(holds) else {
                continue;
            };
            for &used in program
                .typed
                .definitions(target)
                .iter()
                .filter_map(|name| by_name.get(name))
            {
                match (&item.kind, by_item_span.get(&item.span)) {
                    // A test names types and choices only to build its inputs.
                    (ItemKind::Test(test), _) if self.entries[used].item.rule().is_some() => {
                        self.entries[used]
                            .test_sources
                            .extend(test.source.as_deref());
                    }
                    (_, Some(&user)) if used != user && self.entries[used].kind != "unit" => {
                        self.entries[user].uses.insert(used);
                        self.entries[used].users.insert(user);
                    }
                    _ => {}
                }
            }
        }
        // The standard library serves as arithmetic in those tests, and is not what they verify.
        for entry in &mut self.entries {
            if program.typed.role(entry.name.span.file) == Some(&Role::Standard) {
                entry.test_sources.clear();
            }
        }
    }

    /// The fields of a type, inherited ones included, or the values of a choice.
    pub(super) fn members(&self, entry: &ManualEntry<'_>) -> Vec<ManualMember> {
        let (typed, sources) = (&self.program.typed, &self.program.sources);
        if let ItemKind::Choice(choice) = &entry.item.kind {
            let member = |value: &ast::ChoiceValueDecl| ManualMember {
                name: value.name.text.clone(),
                ty: String::new(),
                default: String::new(),
                is_required: false,
                doc: single_line(&value.doc),
            };
            return choice.values.iter().map(member).collect();
        }
        let Some(ty) = typed
            .types
            .iter()
            .position(|ty| ty.about.span == entry.name.span)
            .map(TypeId)
        else {
            return Vec::new();
        };
        let fields = typed[ty]
            .fields
            .iter()
            .enumerate()
            .filter(|field| typed[ty].name_field() != Some(field.0));
        let mut members: Vec<_> = fields
            .map(|(_, field)| ManualMember {
                name: field.name.clone(),
                ty: match &field.unit {
                    Some(unit) if unit.ty() == *field.ty.present() => unit.name.clone(),
                    _ => typed.type_name(field.ty.present(), &[]),
                },
                default: field
                    .default
                    .map(|default| single_line(sources.slice(default)))
                    .unwrap_or_default(),
                is_required: field.is_required(),
                doc: single_line(&field.about.doc),
            })
            .collect();
        members.sort_indirect_by_key(|member| !member.is_required);
        members
    }

    pub(super) fn grid(&self, entry: &ManualEntry<'_>) -> Option<ManualTable> {
        ManualTable::of(entry.item, &self.program.sources)
    }

    /// The conditions that a type itself requires, as they are written.
    pub(super) fn requirements(&self, entry: &ManualEntry<'_>) -> Vec<String> {
        let ItemKind::Type(record) = &entry.item.kind else {
            return Vec::new();
        };
        let written = |check: &Statement| match check {
            Statement::Require { condition, .. } => {
                Some(single_line(self.program.sources.slice(condition.span)))
            }
            _ => None,
        };
        record.checks.iter().filter_map(written).collect()
    }

    /// Cuts a list of entries wherever the chapter changes.
    pub(super) fn by_chapter<'e>(&self, entries: &'e [usize]) -> impl Iterator<Item = &'e [usize]> {
        entries.chunk_by(|&a, &b| self.entries[a].chapter == self.entries[b].chapter)
    }

    /// The names of some entries, each once.
    pub(super) fn names(&self, entries: &BTreeSet<usize>) -> BTreeSet<&str> {
        entries
            .iter()
            .map(|&index| self.entries[index].name.text.as_str())
            .collect()
    }
}

impl<'a> ManualEntry<'a> {
    fn new(
        program: &Program,
        file: &ParsedFile,
        chapter: usize,
        item: &'a ast::Item,
    ) -> Option<Self> {
        let written = |span| single_line(program.sources.slice(span));
        let defined = |definition: &ast::ValueDecl| match definition.value.kind {
            ExprKind::List(_) | ExprKind::Block(..) => written(
                definition.name.span.to(definition
                    .ty
                    .as_ref()
                    .map_or(definition.name.span, |ty| ty.span)),
            ),
            _ => written(definition.name.span.to(definition.value.span)),
        };
        let (kind, name, heading, cites) = match &item.kind {
            ItemKind::Rule(rule) => ("rule", &rule.name, written(rule.signature), &rule.cites),
            ItemKind::Table(ast::TableDecl { rule, .. }) => {
                ("table", &rule.name, written(rule.signature), &rule.cites)
            }
            ItemKind::Analysis(analysis) => (
                "analysis",
                &analysis.name,
                analysis.name.text.clone(),
                &analysis.cites,
            ),
            ItemKind::Setting(setting) => {
                ("setting", &setting.name, defined(setting), &setting.cites)
            }
            ItemKind::Constant(constant) => (
                "constant",
                &constant.name,
                defined(constant),
                &constant.cites,
            ),
            ItemKind::Choice(choice) => (
                "choice",
                &choice.name,
                choice.name.text.clone(),
                &choice.cites,
            ),
            ItemKind::Type(record) => {
                let heading = written(
                    record
                        .name
                        .span
                        .to(record.parent.as_ref().unwrap_or(&record.name).span),
                );
                (
                    if record.is_abstract {
                        "abstract type"
                    } else {
                        "type"
                    },
                    &record.name,
                    heading,
                    &record.cites,
                )
            }
            ItemKind::Unit(unit) => (
                "unit",
                &unit.name,
                written(Span {
                    start: unit.name.span.start,
                    ..item.span
                }),
                &None,
            ),
            ItemKind::Declaration(record) if file.role == Role::Scenario => {
                ("record", &record.name, record.name.text.clone(), &None)
            }
            _ => return None,
        };
        let heading = format!(
            "{}{kind} {heading}",
            item.amend
                .map(|_| "amend ")
                .or(item.private.map(|_| "private "))
                .unwrap_or_default()
        );
        let cites = cites.as_ref().map(|cites| cites.text.as_str());
        Some(Self {
            chapter,
            item,
            kind,
            name,
            heading,
            cites,
            uses: BTreeSet::new(),
            users: BTreeSet::new(),
            test_sources: BTreeSet::new(),
        })
    }

    /// A rule's body, or a value that is too long for the heading.
    pub(super) fn formula(&self) -> Option<&'a ast::Expr> {
        match &self.item.kind {
            ItemKind::Rule(rule) => rule.body.as_ref(),
            ItemKind::Setting(definition) | ItemKind::Constant(definition) => {
                Some(&definition.value)
                    .filter(|value| matches!(value.kind, ExprKind::List(_) | ExprKind::Block(..)))
            }
            _ => None,
        }
    }
}

fn opening_comment(text: &str) -> String {
    let lines = text
        .lines()
        .map_while(|line| line.strip_prefix('#').filter(|rest| !rest.starts_with('#')));
    single_line(&lines.collect::<Vec<_>>().join(" "))
}

/// How many folders the paths of all of the rule book's files begin with.
fn common_folders(program: &Program) -> usize {
    let book = program.files.iter().filter(|file| file.role == Role::Book);
    let folders: Vec<_> = book
        .filter_map(|file| Path::new(program.sources.name(file.id)).parent())
        .collect();
    let mut shared = folders
        .first()
        .into_iter()
        .flat_map(|first| first.ancestors());
    shared
        .find(|root| folders.iter().all(|folder| folder.starts_with(root)))
        .map_or(0, |root| root.components().count())
}

fn chapter_path(program: &Program, file: &ParsedFile, root: usize) -> String {
    let path = Path::new(program.sources.name(file.id)).with_extension("");
    let word = |component: Component<'_>| component.as_os_str().to_string_lossy().into_owned();
    let stem = path.components().next_back().map(word).unwrap_or_default();
    match file.role {
        Role::Book => path
            .components()
            .skip(root)
            .map(word)
            .collect::<Vec<_>>()
            .join("/"),
        Role::Standard => format!("{STANDARD_LIBRARY_FOLDER}/{stem}"),
        Role::Amendment(_) => format!("amendments/{stem}"),
        Role::Scenario | Role::Flag => format!("scenario/{stem}"),
    }
}

/// A key under which `d10` comes after `d9`.
fn natural_sort_key(path: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = path
        .as_bytes()
        .chunk_by(|first, second| first.is_ascii_digit() && second.is_ascii_digit());
    runs.map(|run| {
        (
            if run[0].is_ascii_digit() {
                run.len()
            } else {
                usize::MAX
            },
            run.to_vec(),
        )
    })
    .collect()
}
