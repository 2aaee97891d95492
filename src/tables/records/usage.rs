//! Warns of records that nothing uses, and of names that differ only in spelling.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::declare::TableRecords;
use super::mentions::Mentions;
use crate::check::names::{View, snake_case};
use crate::check::program::{GlobalId, TypeId, TypedProgram};
use crate::check::types::Type;
use crate::syntax::{Diagnostic, quoted_list, suggest};
use crate::tables::layout::root_of;
use crate::tables::sheet::{ScannedSheet, with_location};
use crate::tables::words::name_key;

/// The most names in one warning, and the most warnings about similar names.
const MAX_NAMES: usize = 10;

/// The most records that one warning points at.
const MAX_LABELS: usize = 3;

pub(crate) fn check_usage(
    sheets: &[Arc<ScannedSheet>],
    records: &TableRecords,
    program: &TypedProgram,
    consumed_types: &[&str],
) -> Vec<Diagnostic> {
    let with_types: Vec<_> = program
        .scenario_records
        .iter()
        .filter_map(|&id| match &program[id].ty {
            Type::Record(types) => Some((id, types[0])),
            _ => None,
        })
        .collect();
    let consumed: Vec<_> = consumed_types
        .iter()
        .filter_map(|name| program.record_type(name, View::BOOK))
        .chain(program.listed_types.iter().copied())
        .collect();
    let is_consumed = |ty: TypeId| {
        consumed
            .iter()
            .any(|&consumed| program.descends(ty, consumed))
    };
    let mut warnings = similar_names(sheets, program, &with_types);
    // A file of records alone is a library, which a later run will use.
    let has_streamed_rows = sheets
        .iter()
        .flat_map(|sheet| &sheet.layout.tables)
        .any(|table| table.header.is_streamed);
    if program.sweeps.is_empty()
        && !has_streamed_rows
        && !with_types.iter().any(|(_, ty)| is_consumed(*ty))
    {
        return warnings;
    }
    let mentions = Mentions::of(sheets, program);
    let mut families = std::collections::BTreeMap::<_, [Vec<GlobalId>; 2]>::new();
    for &(id, ty) in &with_types {
        let root = root_of(program, ty);
        let is_used = is_consumed(ty)
            || program.used_globals.contains(&id)
            || records.may_be_unused.contains(&id)
            || mentions.has(root, &program[id].name);
        families.entry(root).or_default()[usize::from(is_used)].push(id);
    }
    let families = families
        .iter()
        .filter(|(_, [unused, _])| !unused.is_empty());
    warnings.extend(
        families.map(|(root, [unused, used])| unused_records(sheets, program, *root, unused, used)),
    );
    warnings
}

fn unused_records(
    sheets: &[Arc<ScannedSheet>],
    program: &TypedProgram,
    root: TypeId,
    unused: &[GlobalId],
    used: &[GlobalId],
) -> Diagnostic {
    let word = snake_case(&program[root].name).replace('_', " ");
    let names = quoted_list(
        unused
            .iter()
            .take(MAX_NAMES)
            .map(|&id| program[id].name.as_str()),
    );
    let message = match unused.len() {
        1 => with_location(
            sheets,
            program[unused[0]].about.span,
            &format!("nothing uses the {word} {names}"),
        ),
        count @ ..=MAX_NAMES => format!("nothing uses {count} {word} records: {names}"),
        count => format!(
            "nothing uses {count} {word} records: {names} and {} more",
            count - MAX_NAMES
        ),
    };
    let mut warning = unused
        .iter()
        .take(MAX_LABELS)
        .fold(Diagnostic::warning(message), |warning, &id| {
            warning.at(program[id].about.span, "no result depends on this")
        });
    for name in unused.iter().take(MAX_NAMES).map(|&id| &program[id].name) {
        if let Some(suggestion) = suggest(name, used.iter().map(|&id| program[id].name.as_str())) {
            warning = warning.hint(format!("is `{name}` a misspelling of `{suggestion}`?"));
        }
    }
    warning
}

fn similar_names(
    sheets: &[Arc<ScannedSheet>],
    program: &TypedProgram,
    records: &[(GlobalId, TypeId)],
) -> Vec<Diagnostic> {
    let mut first_with_key = FxHashMap::default();
    let warnings = records.iter().filter_map(|&(id, ty)| {
        let (record, key) = (&program[id], name_key(&program[id].name));
        let is_empty = key.is_empty();
        let first = &program[*first_with_key.entry((root_of(program, ty), key)).or_insert(id)];
        (first.name != record.name && !is_empty).then(|| {
            let message = format!("`{}` and `{}` differ only in letter case or punctuation, and are read as two records", record.name, first.name);
            Diagnostic::warning(with_location(sheets, record.about.span, &message))
                .at(record.about.span, "this one")
                .at(first.about.span, "and this one")
                .hint("remove one of them, or give them clearly different names")
        })
    });
    warnings.take(MAX_NAMES).collect()
}
