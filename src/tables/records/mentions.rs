//! The names of records that the cells of tables refer to.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::check::program::{TypeId, TypedProgram};
use crate::check::types::Type;
use crate::tables::layout::{item_type, root_of};
use crate::tables::sheet::ScannedSheet;

/// For each family and name, whether a cell that holds a list is among those that mention it.
pub(super) struct Mentions<'a>(FxHashMap<(TypeId, &'a str), bool>);

impl<'a> Mentions<'a> {
    pub(super) fn of(sheets: &'a [Arc<ScannedSheet>], program: &TypedProgram) -> Self {
        let mut mentions = FxHashMap::<_, bool>::default();
        let tables = sheets.iter().flat_map(|sheet| &sheet.layout.tables);
        for (column, texts) in
            tables.flat_map(|table| table.header.columns.iter().zip(&table.mentions))
        {
            for (target, _) in &column.targets {
                let Type::Record(types) = item_type(target.cell_type(program)) else {
                    continue;
                };
                let is_list = matches!(target.cell_type(program), Type::List(_));
                for text in texts.iter().flatten() {
                    let inner = text.trim_matches(['[', ']']);
                    // A name may hold a comma itself, so every way to split the cell counts.
                    let names = inner
                        .split([';', '\n'])
                        .chain(inner.split(','))
                        .map(str::trim)
                        .chain([text.as_str()]);
                    for (name, &ty) in names.flat_map(|name| types.iter().map(move |ty| (name, ty)))
                    {
                        *mentions.entry((root_of(program, ty), name)).or_default() |= is_list;
                    }
                }
            }
        }
        Self(mentions)
    }

    pub(super) fn has(&self, root: TypeId, name: &str) -> bool {
        self.0.contains_key(&(root, name))
    }

    pub(super) fn has_in_list(&self, root: TypeId, name: &str) -> bool {
        self.0.get(&(root, name)) == Some(&true)
    }
}
