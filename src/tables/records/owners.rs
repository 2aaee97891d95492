//! Decides which owners each row names: `network` on a sheet of links, or `service area` on one of sites.
//!
//! An owner may need no row of its own, so an empty or misspelt cell here would change a study without any error.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::mentions::Mentions;
use super::rows::{OwnerName, RecordRows};
use crate::check::Role;
use crate::check::names::snake_case;
use crate::check::program::{TypeId, TypedProgram};
use crate::check::types::Type;
use crate::syntax::{Diagnostic, Sources, is_word_letter};
use crate::tables::error::RowProblem;
use crate::tables::layout::root_of;
use crate::tables::read::Cell;
use crate::tables::sheet::ScannedSheet;
use crate::tables::words::{is_absent, name_key};

/// The most warnings about the spelling of owners.
const MAX_SPELLING_WARNINGS: usize = 20;

pub(super) struct OwnerResolver<'a> {
    program: &'a TypedProgram,
    mentions: Mentions<'a>,
    /// The scenario is not checked yet, so any of its words may refer to a record.
    scenario_words: FxHashSet<&'a str>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> OwnerResolver<'a> {
    pub(super) fn new(
        sheets: &'a [Arc<ScannedSheet>],
        program: &'a TypedProgram,
        sources: &'a Sources,
    ) -> Self {
        let is_scenario = |file: &_| {
            program.role(*file) == Some(&Role::Scenario)
                && sheets.iter().all(|sheet| sheet.listing.file != *file)
        };
        let code = sources
            .files()
            .filter(is_scenario)
            .flat_map(|file| sources.text(file).lines())
            .filter_map(|line| line.split('#').next());
        Self {
            program,
            mentions: Mentions::of(sheets, program),
            scenario_words: code
                .flat_map(|line| line.split(|c| !is_word_letter(c)))
                .collect(),
            warnings: Vec::new(),
        }
    }

    /// Fills in the owners of all rows.
    pub(super) fn resolve(&mut self, records: &mut [RecordRows<'_>]) {
        for table in
            records.chunk_by_mut(|a, b| std::ptr::eq(a.first().row.header, b.first().row.header))
        {
            let header = table[0].first().row.header;
            for &(column, ty) in &header.owners {
                self.read_column(table, column, ty);
            }
            for (ty, name, span) in header
                .import
                .iter()
                .flat_map(|&import| &self.program.imports[import].owners)
            {
                let owner = OwnerName {
                    ty: *ty,
                    name: name.clone(),
                    column: None,
                    span: *span,
                };
                for record in &mut *table {
                    record.owners.push(owner.clone());
                }
            }
        }
        self.unify_spellings(records);
    }

    fn is_mentioned(&self, ty: TypeId, name: &str) -> bool {
        self.mentions.has(root_of(self.program, ty), name) || self.scenario_words.contains(name)
    }

    fn read_column(&mut self, table: &mut [RecordRows<'_>], column: usize, ty: TypeId) {
        let is_ditto =
            |cell: Cell<'_>| ["\"", "''", "〃", "ditto"].contains(&&*cell.text().to_lowercase());
        let is_blank = |record: &RecordRows<'_>| {
            let row = record.first().row;
            let is_listed = self
                .mentions
                .has_in_list(root_of(self.program, record.ty), &record.name);
            row.header
                .owners
                .iter()
                .all(|owner| row.line.cell(owner.0) == Cell::Empty)
                && !is_listed
        };
        let written: Vec<_> = table
            .iter()
            .map(|record| record.first().row.line.own_cell(column))
            .collect();
        // People write an owner once for each group of rows. Where it is repeated, an empty cell means something else.
        let is_grouped = written[0] != Cell::Empty
            && written
                .windows(2)
                .all(|pair| pair[0] == Cell::Empty || pair[0] != pair[1])
            && table
                .iter()
                .any(|record| is_blank(record) && !self.is_mentioned(record.ty, &record.name));
        let (mut above, mut filled, mut unowned) = (None::<(String, _)>, Vec::new(), Vec::new());
        for record in table.iter_mut() {
            let part = record.first();
            let (cell, number) = (part.row.line.cell(column), part.row.line.number);
            match part.row.text(Some(column)) {
                Err(error) => record.refuse(part, &error),
                Ok(Some(_)) if is_ditto(cell) && above.is_some() => {}
                Ok(Some(text)) => above = Some((text, part.span(Some(column)))),
                Ok(None) if is_blank(record) && is_grouped => filled.push(number),
                Ok(None) => {
                    if is_blank(record) && record.name.is_empty() {
                        record.refuse(
                            part,
                            &RowProblem::Empty(snake_case(&self.program[ty].name)).at(column),
                        );
                    } else if is_blank(record) {
                        unowned.push(number);
                    }
                    continue;
                }
            }
            for (text, span) in above
                .iter()
                .filter(|(text, _)| !is_absent(text) || self.is_mentioned(ty, text))
            {
                let names = text
                    .split(';')
                    .map(str::trim)
                    .filter(|name| !name.is_empty());
                record.owners.extend(names.map(|name| OwnerName {
                    ty,
                    name: name.to_owned(),
                    column: Some(column),
                    span: *span,
                }));
            }
        }
        let (sheet, word) = (
            table[0].first().sheet,
            snake_case(&self.program[ty].name).replace('_', " "),
        );
        let hint = format!(
            "write the {word} in every {}, or `none` where there is none",
            sheet.record_noun()
        );
        for (rows, message) in [
            (
                filled,
                format!("the cell is empty, so the {word} before it is used"),
            ),
            (
                unowned,
                format!("the cell is empty, so this belongs to no {word}"),
            ),
        ] {
            self.warnings.extend(
                sheet
                    .warning(&rows, Some(column), &message)
                    .map(|warning| warning.hint(&hint)),
            );
        }
    }

    /// Reads `west` as `West`, unless something refers to both.
    fn unify_spellings(&mut self, records: &mut [RecordRows<'_>]) {
        let program = self.program;
        let in_files = program
            .scenario_records
            .iter()
            .filter_map(|&id| match &program[id].ty {
                Type::Record(types) => Some((root_of(program, types[0]), program[id].name.clone())),
                _ => None,
            });
        let declared: Vec<_> = in_files
            .chain(
                records
                    .iter()
                    .map(|record| (root_of(program, record.ty), record.name.clone())),
            )
            .collect();
        let named: Vec<_> = records
            .iter()
            .flat_map(|record| &record.owners)
            .map(|owner| (owner.ty, owner.name.clone()))
            .collect();
        let established: Vec<_> = declared
            .iter()
            .chain(
                named
                    .iter()
                    .filter(|(ty, name)| self.is_mentioned(*ty, name)),
            )
            .collect();
        let mut preferred = FxHashMap::default();
        for (ty, name) in established.iter().copied().chain(&named) {
            preferred.entry((*ty, name_key(name))).or_insert(name);
        }
        let established: FxHashSet<_> = established.into_iter().collect();
        let mut warned = FxHashSet::default();
        for record in records {
            let part = record.first();
            for owner in record
                .owners
                .iter_mut()
                .filter(|owner| !established.contains(&(owner.ty, owner.name.clone())))
            {
                let spelling = preferred[&(owner.ty, name_key(&owner.name))];
                if *spelling != owner.name && !name_key(spelling).is_empty() {
                    if warned.len() < MAX_SPELLING_WARNINGS && warned.insert(owner.name.clone()) {
                        let warning = part.sheet.warning(
                            &[part.row.line.number],
                            owner.column,
                            &format!("`{}` is read as `{spelling}`", owner.name),
                        );
                        self.warnings
                            .extend(warning.map(|warning| {
                                warning.hint("spell it in the same way everywhere")
                            }));
                    }
                    owner.name.clone_from(spelling);
                }
            }
        }
    }
}
