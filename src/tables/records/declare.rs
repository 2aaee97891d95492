//! Declares rows as records: first all their names and then their values, so that their order does not matter.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::owners::OwnerResolver;
use super::rows::{OwnerName, RecordRows, add_members, collect_rows};
use crate::check::names::{Layer, View, snake_case};
use crate::check::program::{About, Global, GlobalId, GlobalKind, TypeId, TypedProgram};
use crate::check::tree::{Body, Node, Op};
use crate::check::types::Type;
use crate::syntax::{Diagnostic, FileId, Sources, Span};
use crate::tables::cell::{literal, record_named};
use crate::tables::error::{CellError, RowError, RowProblem};
use crate::tables::layout::{list_field, root_of};
use crate::tables::sheet::ScannedSheet;

/// The most errors about names that are given twice.
const MAX_REPEATS_SHOWN: usize = 5;

/// The records that the tables declare.
#[derive(Default)]
pub(crate) struct TableRecords {
    pub ids: Vec<GlobalId>,
    /// The record and the import of each imported row, by its sheet and number.
    pub imported: FxHashMap<(FileId, u64), (GlobalId, usize)>,
    /// The records that get no warning if nothing names them, such as the members of a list.
    pub may_be_unused: FxHashSet<GlobalId>,
    /// The owners that have no row, only members.
    implied: Vec<(GlobalId, TypeId)>,
    repeated: Vec<RepeatedName>,
}

/// A name that several rows have. It refers to a placeholder, whose evaluation is an error.
struct RepeatedName {
    placeholder: GlobalId,
    rows: Vec<GlobalId>,
    /// Whether results show the name, so that the rows must be distinguished.
    is_shown: bool,
}

struct RecordDeclarer<'a> {
    program: &'a mut TypedProgram,
    /// The first record that comes from a table.
    first: GlobalId,
    /// The rows that join each record's lists, by the list's field.
    members: FxHashMap<GlobalId, Vec<(usize, Node)>>,
    /// The owners that rows have put into the lists of others, each with the names of those.
    nested: FxHashMap<GlobalId, Vec<String>>,
    declared: TableRecords,
}

/// Adds the records of the sheets to the program. One with an error fails when it is evaluated.
pub(crate) fn declare(
    sheets: &[Arc<ScannedSheet>],
    program: &mut TypedProgram,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> TableRecords {
    let mut records = collect_rows(sheets, program);
    let mut resolver = OwnerResolver::new(sheets, program, sources);
    resolver.resolve(&mut records);
    diagnostics.append(&mut resolver.warnings);
    let first = GlobalId(program.globals.len());
    let mut declarer = RecordDeclarer {
        program,
        first,
        members: FxHashMap::default(),
        nested: FxHashMap::default(),
        declared: TableRecords::default(),
    };
    let ids: Vec<_> = records
        .iter_mut()
        .map(|record| declarer.add_row(record))
        .collect();
    diagnostics.extend(declarer.names_given_twice(&records));
    declarer.publish_names(&records, &ids);
    for (record, &id) in records.iter_mut().zip(&ids) {
        if let Err(error) = declarer.join_all(&record.owners, id, record.ty) {
            record.refuse(record.first(), &error);
        }
    }
    declarer.publish_unique_names(&records, &ids);
    let RecordDeclarer {
        program,
        mut members,
        mut declared,
        ..
    } = declarer;
    for (record, &id) in records.iter().zip(&ids) {
        program[id].body = record.body(
            program,
            &program[id].name,
            members.remove(&id).unwrap_or_default(),
        );
    }
    for &(id, ty) in &declared.implied {
        let Global { name, about, .. } = &program[id];
        let mut fields = Vec::from_iter(
            program[ty]
                .name_field()
                .map(|field| (field, literal(name, about.span))),
        );
        add_members(&mut fields, members.remove(&id).unwrap_or_default());
        program[id].body = Body::of(Node {
            op: Op::Record(ty, fields),
            span: about.span,
        });
    }
    declared.ids = ids
        .into_iter()
        .chain(declared.implied.iter().map(|(id, _)| *id))
        .collect();
    declared
}

/// Makes a global fail with a message. As a constant it keeps its name, but `every` no longer lists it.
fn make_refusal(global: &mut Global, message: String) {
    global.kind = GlobalKind::Constant;
    global.body.node.op = Op::Refuse(Box::new(literal(message, global.about.span)));
}

impl RecordDeclarer<'_> {
    fn add(&mut self, name: &str, ty: TypeId, span: Span) -> GlobalId {
        self.program.globals.push(Global {
            name: name.to_owned(),
            about: About::undocumented(span),
            kind: GlobalKind::Record,
            ty: Type::Record(vec![ty]),
            body: Body::broken(span),
            source: None,
        });
        GlobalId(self.program.globals.len() - 1)
    }

    fn add_row(&mut self, record: &mut RecordRows<'_>) -> GlobalId {
        let (label, part) = (record.label(self.program), record.first());
        let id = self.add(&label, record.ty, record.name_span());
        let row = (part.sheet.listing.file, part.row.line.number);
        self.declared
            .imported
            .extend(part.row.header.import.map(|import| (row, (id, import))));
        id
    }

    fn of_family(&self, name: &str, root: TypeId) -> Option<GlobalId> {
        record_named(
            self.program,
            name,
            |ty| matches!(ty, Type::Record(types) if self.program.all_descend(types, &[root])),
        )
    }

    /// A name may repeat under different owners, in an import, and for a type that needs no names.
    fn names_given_twice(&self, records: &[RecordRows<'_>]) -> Vec<Diagnostic> {
        let (mut first_rows, mut errors) = (FxHashMap::default(), Vec::new());
        for record in records.iter().filter(|record| !record.name.is_empty()) {
            let (root, header) = (root_of(self.program, record.ty), record.first().row.header);
            let in_file = self
                .of_family(&record.name, root)
                .filter(|id| self.program[*id].kind == GlobalKind::Record);
            let may_repeat = header.import.is_some() || !header.needs_names(self.program);
            let above = first_rows.insert(
                (root, &record.name, record.owner_names()),
                (record.name_span(), header.import),
            );
            let above = above.filter(|(_, import)| {
                !may_repeat || (*import != header.import && header.needs_names(self.program))
            });
            if let Some(first) = above
                .map(|(span, _)| span)
                .or(in_file.map(|id| self.program[id].about.span))
            {
                let error = Diagnostic::error(format!("the name `{}` is given twice", record.name));
                errors.push(
                    error
                        .at(record.name_span(), "again here")
                        .at(first, "first here")
                        .hint("remove or rename one of them"),
                );
            }
        }
        if errors.len() > MAX_REPEATS_SHOWN {
            let more = errors.split_off(MAX_REPEATS_SHOWN).len();
            let last = errors.pop().map(|error| {
                error.hint(format!(
                    "{more} more rows repeat a name; `import` reads such a table as it is"
                ))
            });
            errors.extend(last);
        }
        errors
    }

    fn publish_names(&mut self, records: &[RecordRows<'_>], ids: &[GlobalId]) {
        let named = || {
            records
                .iter()
                .zip(ids)
                .filter(|(record, _)| !record.name.is_empty())
        };
        let mut rows_by_name = FxHashMap::<_, Vec<_>>::default();
        for (record, &id) in named() {
            rows_by_name
                .entry((root_of(self.program, record.ty), &record.name))
                .or_default()
                .push(id);
        }
        for (record, &id) in named() {
            let root = root_of(self.program, record.ty);
            let global = match rows_by_name.remove(&(root, &record.name)) {
                None => continue,
                Some(rows) if rows.len() == 1 => id,
                Some(rows) => {
                    let (placeholder, header) = (
                        self.add(&record.name, root, record.name_span()),
                        record.first().row.header,
                    );
                    make_refusal(
                        &mut self.program[placeholder],
                        RowProblem::AmbiguousName(record.name.clone()).to_string(),
                    );
                    let is_shown = header.import.is_some()
                        && header.needs_names(self.program)
                        && record.owners.is_empty();
                    self.declared.repeated.push(RepeatedName {
                        placeholder,
                        rows,
                        is_shown,
                    });
                    placeholder
                }
            };
            self.program
                .global_names
                .add(&record.name, Layer::Scenario, global);
        }
    }

    /// Lets `set` reach a row that has no name, as `Standard row 2`, or that shares its name, as `data (link row 5)`.
    fn publish_unique_names(&mut self, records: &[RecordRows<'_>], ids: &[GlobalId]) {
        for (record, &id) in records.iter().zip(ids) {
            let (program, part) = (&*self.program, record.first());
            let holders = |name: &str| program.global_names.visible(name, View::SCENARIO);
            if holders(&record.name).eq([id]) {
                continue;
            }
            let mut name = program[id].name.clone();
            if !record.name.is_empty() {
                let family = snake_case(&program[root_of(program, record.ty)].name);
                let row = part.sheet.row_label(part.row.line.number);
                name = format!("{name} ({family} {} {row})", part.sheet.record_noun());
            }
            // Another sheet may have the same row.
            let numbered = (2..u32::MAX).map(|number| format!("{name} ({number})"));
            let mut names = std::iter::once(name.clone()).chain(numbered);
            if let Some(free) = names.find(|name| holders(name).next().is_none()) {
                self.program.global_names.add(&free, Layer::Scenario, id);
            }
        }
    }

    /// A row that names both an outline and a service area is a point of the outline, which joins the area in its place.
    fn join_all(
        &mut self,
        owners: &[OwnerName],
        member: GlobalId,
        ty: TypeId,
    ) -> Result<(), RowError> {
        let program = &*self.program;
        let holds = |outer: &OwnerName, inner: &OwnerName| {
            outer.ty != inner.ty && list_field(program, outer.ty, inner.ty).is_some()
        };
        let is_outer = |owner: &&OwnerName| {
            owners
                .iter()
                .any(|inner| holds(owner, inner) && !holds(inner, owner))
        };
        let inner = owners.iter().filter(|owner| !is_outer(owner));
        let nests: Vec<(_, Vec<_>)> = inner
            .map(|inner| {
                (
                    inner,
                    owners
                        .iter()
                        .filter(is_outer)
                        .filter(|outer| holds(outer, inner))
                        .collect(),
                )
            })
            .collect();
        for (inner, outer) in nests {
            let id = self
                .join(inner, member, ty)
                .map_err(|problem| problem.at(inner.column))?;
            let names: Vec<_> = outer.iter().map(|owner| owner.name.clone()).collect();
            if names.is_empty() || self.nested.get(&id) == Some(&names) {
                continue;
            }
            if self.nested.insert(id, names).is_some() {
                return Err(RowProblem::OtherOwner(inner.name.clone()).at(inner.column));
            }
            for owner in outer {
                self.join(owner, id, inner.ty)
                    .map_err(|problem| problem.at(owner.column))?;
            }
        }
        Ok(())
    }

    /// Returns the owner.
    fn join(
        &mut self,
        owner: &OwnerName,
        member: GlobalId,
        ty: TypeId,
    ) -> Result<GlobalId, RowProblem> {
        let (id, field) = self.owner(owner, ty)?;
        self.members.entry(id).or_default().push((
            field,
            Node {
                op: Op::Global(member),
                span: owner.span,
            },
        ));
        self.declared.may_be_unused.insert(member);
        Ok(id)
    }

    /// The record of that name, with the index of its list. It is created if the list is all that it needs.
    fn owner(
        &mut self,
        owner: &OwnerName,
        member: TypeId,
    ) -> Result<(GlobalId, usize), RowProblem> {
        let (program, root, name) = (&*self.program, owner.ty, &owner.name);
        if let Some(id) = self.of_family(name, root) {
            let field = match &program[id].ty {
                _ if id < self.first => return Err(RowProblem::OwnerInFile(name.clone())),
                _ if program[id].kind != GlobalKind::Record => {
                    return Err(RowProblem::AmbiguousName(name.clone()));
                }
                Type::Record(types) => list_field(program, types[0], member),
                _ => None,
            };
            return field
                .map(|field| (id, field))
                .ok_or_else(|| RowProblem::OwnerWithoutList(name.clone()));
        }
        let needs_more = |list| {
            let is_other = |index| index != list && Some(index) != program[root].name_field();
            program[root]
                .fields
                .iter()
                .enumerate()
                .any(|(index, field)| field.is_required() && is_other(index))
        };
        let Some(field) = list_field(program, root, member)
            .filter(|list| !program[root].is_abstract && !needs_more(*list))
        else {
            let known = program.globals.iter().filter(|global| {
                global.kind == GlobalKind::Record
                    && program.fits(&global.ty, &Type::Record(vec![root]))
            });
            return Err(CellError::unknown(
                &snake_case(&program[root].name),
                name,
                known.map(|global| global.name.as_str()),
            )
            .into());
        };
        let id = self.add(name, root, owner.span);
        self.program.global_names.add(name, Layer::Scenario, id);
        self.declared.implied.push((id, root));
        Ok((id, field))
    }
}

impl TableRecords {
    /// Takes rows out of the scenario and out of their owners' lists. An owner with no row of its own goes with its last member.
    pub(crate) fn remove(&mut self, rows: &FxHashSet<GlobalId>, program: &mut TypedProgram) {
        if rows.is_empty() {
            return;
        }
        let implied: FxHashSet<_> = self.implied.iter().map(|(id, _)| *id).collect();
        let mut removed = rows.clone();
        for &id in &self.ids {
            let Op::Record(_, fields) = &mut program[id].body.node.op else {
                continue;
            };
            for (_, value) in fields {
                if let Op::List(items) = &mut value.op {
                    // A row that a cell lists by name stays there, and gives an error.
                    items.retain(|item| !matches!(item.op, Op::Global(row) if rows.contains(&row) && self.may_be_unused.contains(&row)));
                    removed.extend((items.is_empty() && implied.contains(&id)).then_some(id));
                }
            }
        }
        for &id in &removed {
            let message = format!(
                "`{}` is left out by the filter of its import",
                program[id].name
            );
            make_refusal(&mut program[id], message);
        }
        self.ids.retain(|id| !removed.contains(id));
        program.scenario_records.retain(|id| !removed.contains(id));
    }

    /// After filtering, a repeated name may refer to one row after all. If not, the rows get their numbers in their names.
    pub(crate) fn resolve_repeated_names(
        &mut self,
        sheets: &[Arc<ScannedSheet>],
        program: &mut TypedProgram,
    ) -> Option<Diagnostic> {
        let mut renamed = Vec::new();
        for repeated in &self.repeated {
            let rows: Vec<_> = repeated
                .rows
                .iter()
                .copied()
                .filter(|&id| program[id].kind == GlobalKind::Record)
                .collect();
            if let [only] = rows[..] {
                program[repeated.placeholder].body.node.op = Op::Global(only);
                self.may_be_unused.extend(
                    program
                        .used_globals
                        .contains(&repeated.placeholder)
                        .then_some(only),
                );
            } else if repeated.is_shown {
                renamed.extend(rows.into_iter().filter_map(|id| {
                    Some((
                        add_row_to_name(sheets, program, id)?,
                        program[id].about.span,
                    ))
                }));
            }
        }
        let (example, span) = renamed.first()?;
        let warning = Diagnostic::warning(format!(
            "{} imported rows share their name with another, and are named like `{example}`",
            renamed.len()
        ));
        Some(
            warning
                .at(*span, "the first of them")
                .hint("to keep one row for each name, add a filter"),
        )
    }
}

/// Returns the new name.
fn add_row_to_name(
    sheets: &[Arc<ScannedSheet>],
    program: &mut TypedProgram,
    id: GlobalId,
) -> Option<String> {
    let span = program[id].about.span;
    let (sheet, (row, _)) = sheets
        .iter()
        .find_map(|sheet| Some((sheet, sheet.locate(span)?)))?;
    let name = format!(
        "{} ({} {})",
        program[id].name,
        sheet.record_noun(),
        sheet.row_label(row)
    );
    let name_field = if let Op::Record(ty, _) = program[id].body.node.op {
        program[ty].name_field()
    } else {
        None
    };
    if let Op::Record(_, fields) = &mut program[id].body.node.op {
        fields
            .iter_mut()
            .filter(|field| Some(field.0) == name_field)
            .for_each(|field| field.1 = literal(&name, span));
    }
    program[id].name.clone_from(&name);
    Some(name)
}
