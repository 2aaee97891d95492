//! Pairs the rows of two runs, and traces each difference to the definitions that changed.

use std::collections::{BTreeMap, BTreeSet};

use super::change::{MIN_CHANGE_DB, RowChange};
use super::definitions::{Definition, Definitions, StatedValue};
use super::dependencies;
use super::keyed::KeyedRun;
use crate::study::compare::{PairingKey, RowComparer, Tolerance};
use crate::study::{Column, ColumnRole, Filter, Row, Selection, Status, Study, columns_named};
use crate::syntax::Diagnostic;

const TOLERANCE: Tolerance = Tolerance {
    decibels: MIN_CHANGE_DB,
    relative: 1e-6,
};

/// The keys of the rows that are paired by them are all held in memory.
const MAX_KEYED_ROWS: u64 = 500_000;

/// How many pairs of rows are compared at once.
const CHUNK_PAIRS: usize = 8192;

/// A rule, analysis, setting, constant, default or record that differs.
#[derive(Clone, Debug)]
pub(crate) struct DefinitionChange {
    pub kind: &'static str,
    /// Its file and line on the old side and on the new, if that side has it.
    pub locations: [Option<String>; 2],
    /// The values that it has on only that side.
    pub values: [Vec<String>; 2],
    pub is_private: bool,
}

/// How likely a change is to explain a moved row to an engineer, from the most likely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Relevance {
    /// A record, or a changed setting, constant or table.
    Input,
    /// A rule, analysis or default that both sides have.
    Edited,
    /// Most such definitions only serve an edited rule.
    AddedOrRemoved,
    Private,
}

impl DefinitionChange {
    pub(crate) fn relevance(&self) -> Relevance {
        match self.kind {
            _ if self.is_private => Relevance::Private,
            "record" => Relevance::Input,
            _ if self.locations.contains(&None) => Relevance::AddedOrRemoved,
            "setting" | "constant" | "table" => Relevance::Input,
            _ => Relevance::Edited,
        }
    }
}

/// The differences in some consecutive rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct DiffBatch {
    pub rows: u64,
    pub changes: Vec<RowChange>,
    /// The rows whose numbers are unchanged, but whose notes or sources differ.
    pub reworded: u64,
    /// The rows that are an error on either side.
    pub errors: u64,
    /// The rows that match the filter on neither side, which `rows` does not count.
    pub left_out: u64,
    is_out_of_step: bool,
}

/// An old run and a new one.
pub(crate) struct Comparison<'a> {
    pub studies: [&'a Study; 2],
    pub comparer: RowComparer,
    /// Whether the rows are paired by their keys. Otherwise they come in the same order, and stream.
    is_keyed: bool,
    filters: [Filter; 2],
    /// If each side has the worst row of each group, the columns that name a group.
    groupings: [Vec<Column>; 2],
    definitions: [Definitions; 2],
}

impl<'a> Comparison<'a> {
    /// If the selection has `worst_by`, the studies hold only the selected rows.
    pub(crate) fn new(
        old: &'a Study,
        new: &'a Study,
        is_one_scenario: bool,
        selection: &Selection,
    ) -> Result<Self, Diagnostic> {
        if old.name() != new.name() {
            let error = Diagnostic::error(format!(
                "the old side gives `{}` and the new `{}`",
                old.name(),
                new.name()
            ));
            return Err(error.hint("choose one that both have with `--analysis NAME`"));
        }
        let is_small = old.row_count().max(new.row_count()) <= MAX_KEYED_ROWS;
        let is_grouped = !selection.worst_by.is_empty();
        let is_in_step = !is_grouped && old.is_in_step_with(new);
        if !is_in_step && !is_small {
            let error = Diagnostic::error(
                "the two sides have different rows, and more than 500,000, which is the limit for pairing them by their keys",
            );
            return Err(error.hint("use larger steps, or give both sides the same cases"));
        }
        let mut comparer = RowComparer::new(old.columns(), new.columns(), TOLERANCE);
        let chosen = columns_named(new.columns(), &selection.columns)?;
        comparer.columns.retain(|[_, column]| {
            chosen.is_empty() || column.role != ColumnRole::Value || chosen.contains(column)
        });
        let only = if is_grouped { &[][..] } else { &selection.only };
        let grouping = |study: &Study| columns_named(study.columns(), &selection.worst_by);
        Ok(Self {
            studies: [old, new],
            comparer,
            filters: [
                Filter::new(old.columns(), only)?,
                Filter::new(new.columns(), only)?,
            ],
            groupings: [grouping(old)?, grouping(new)?],
            // Which rows an analysis has can depend on any rule.
            is_keyed: is_small && !(is_in_step && is_one_scenario && new.analysis().is_none()),
            definitions: [old, new].map(Definitions::of),
        })
    }

    /// Passes the rows that differ to `accept`, in order and in batches.
    pub(crate) fn stream<E: From<Diagnostic>>(
        &self,
        jobs: usize,
        mut accept: impl FnMut(DiffBatch) -> Result<(), E>,
    ) -> Result<(), E> {
        let [old, new] = self.studies;
        if self.is_keyed {
            return self.stream_keyed(jobs, accept);
        }
        let add = |batch: &mut DiffBatch, old: Option<&Row<'_>>, new: &Row<'_>| {
            let is_counterpart = |old: &&Row<'_>| {
                self.comparer.is_same_subject(old, new)
                    || [old.status, new.status].contains(&Status::Error)
            };
            match (batch.rows + batch.left_out + 1, old.filter(is_counterpart)) {
                (number, Some(old)) => self.add(batch, [Some((number, old)), Some((number, new))]),
                (_, None) => batch.is_out_of_step = true,
            }
        };
        let mut earlier = 0;
        new.stream_beside(old, jobs, add, |mut batch: DiffBatch| {
            if batch.is_out_of_step {
                let error = Diagnostic::error("the two sides give different cases, so the rows cannot be paired");
                return Err(error.hint("the cases depend on something that changed; write their lists and ranges as plain values").into());
            }
            for (number, _) in batch.changes.iter_mut().flat_map(|change| change.sides.iter_mut().flatten()) {
                *number += earlier;
            }
            earlier += batch.rows + batch.left_out;
            accept(batch)
        })
    }

    /// Pairs the rows by their keys, and then compares those that are not identical, a few thousand at a time.
    fn stream_keyed<E>(
        &self,
        jobs: usize,
        mut accept: impl FnMut(DiffBatch) -> Result<(), E>,
    ) -> Result<(), E> {
        let runs = [0, 1].map(|side| {
            let key = |row: &Row<'_>| match &self.groupings[side][..] {
                [] => self.comparer.key(side, row),
                grouping => PairingKey::of_columns(row, grouping),
            };
            let columns: Vec<_> = self
                .comparer
                .columns
                .iter()
                .map(|pair| &pair[side])
                .collect();
            KeyedRun::new(
                self.studies[side],
                &columns,
                &self.filters[side],
                &key,
                jobs,
            )
        });
        for chunk in PairingKey::pair_up([&runs[0].keys, &runs[1].keys]).chunks(CHUNK_PAIRS) {
            let (mut batch, mut pairs) = (DiffBatch::default(), Vec::new());
            for pair in chunk {
                let [old, new] =
                    [0, 1].map(|side| pair[side].map(|index| runs[side].digests[index]));
                match old.filter(|_| old == new) {
                    Some(same) if !same.is_error && same.is_admitted => batch.rows += 1,
                    Some(same) if !same.is_error => batch.left_out += 1,
                    _ => pairs.push(pair),
                }
            }
            let rows = [0, 1]
                .map(|side| runs[side].rows(pairs.iter().filter_map(|pair| pair[side]), jobs));
            for pair in pairs {
                let numbered = |side: usize| {
                    pair[side].and_then(|index| Some((index as u64 + 1, rows[side].get(&index)?)))
                };
                self.add(&mut batch, [0, 1].map(numbered));
            }
            accept(batch)?;
        }
        Ok(())
    }

    fn add(&self, batch: &mut DiffBatch, sides: [Option<(u64, &Row<'_>)>; 2]) {
        let is_admitted =
            |side: usize| sides[side].is_some_and(|(_, row)| self.filters[side].might_admit(row));
        if !is_admitted(0) && !is_admitted(1) {
            batch.left_out += 1;
            return;
        }
        batch.rows += 1;
        batch.errors += u64::from(
            sides
                .iter()
                .flatten()
                .any(|(_, row)| row.status == Status::Error),
        );
        if let [Some((_, old)), Some((_, new))] = sides
            && old.status == new.status
            && self.moved_columns(old, new).next().is_none()
        {
            let is_reworded = (&old.notes, &old.source) != (&new.notes, &new.source);
            batch.reworded += u64::from(is_reworded && new.status != Status::Error);
        } else {
            let sides = sides.map(|side| side.map(|(number, row)| (number, row.to_static())));
            batch.changes.push(RowChange { sides });
        }
    }

    /// The columns in which a row differs, other than its sources and notes.
    pub(crate) fn moved_columns<'r>(
        &'r self,
        old: &'r Row<'_>,
        new: &'r Row<'_>,
    ) -> impl Iterator<Item = &'r [Column; 2]> {
        (self.comparer.differences(old, new))
            .filter(|[_, column]| column.role != ColumnRole::Remark)
    }

    /// The columns that one side has and the other lacks, which cannot be compared.
    pub(crate) fn columns_only_on(&self, side: usize) -> impl Iterator<Item = &Column> {
        let others = self.studies[1 - side].columns();
        let is_shared = move |column: &Column| others.iter().any(|other| other.name == column.name);
        self.studies[side]
            .columns()
            .iter()
            .filter(move |column| !is_shared(column))
    }

    /// For each row, the names of the changed definitions that it goes through on either side.
    /// Each such definition is also added to `found`.
    pub(crate) fn causes(
        &self,
        changes: &[RowChange],
        found: &mut BTreeMap<String, DefinitionChange>,
    ) -> Vec<Vec<String>> {
        let mut causes = vec![Vec::new(); changes.len()];
        for side in [1, 0] {
            let wanted = self.definitions[side].changed_from(&self.definitions[1 - side]);
            let numbered = changes
                .iter()
                .enumerate()
                .filter_map(|(index, change)| Some((change.sides[side].as_ref()?.0, index)));
            let mut numbered: Vec<_> = numbered.collect();
            numbered.sort_unstable();
            let numbers: Vec<_> = numbered.iter().map(|(number, _)| *number).collect();
            let runs = self.studies[side].runs_with(&numbers);
            let reached =
                runs.flat_map(|(run, numbers)| dependencies::trace_rows(&run, &numbers, &wanted));
            for ((_, index), reached) in numbered.iter().zip(reached) {
                for definition in reached.iter().map(|each| self.definitions[side].get(*each)) {
                    if !found.contains_key(&definition.name) {
                        found.insert(definition.name.clone(), self.change_of(definition, side));
                    }
                    causes[*index].push(definition.name.clone());
                }
            }
        }
        for names in &mut causes {
            names.sort();
            names.dedup();
        }
        causes
    }

    /// Every definition that differs, by its name, whether or not a row goes through it.
    pub(crate) fn changed_definitions(&self) -> BTreeMap<String, DefinitionChange> {
        let mut found = BTreeMap::new();
        for side in [0, 1] {
            let mut changed =
                Vec::from_iter(self.definitions[side].changed_from(&self.definitions[1 - side]));
            changed.sort_unstable();
            for definition in changed
                .into_iter()
                .map(|each| self.definitions[side].get(each))
            {
                found.insert(definition.name.clone(), self.change_of(definition, side));
            }
        }
        found
    }

    fn change_of(&self, definition: &Definition, side: usize) -> DefinitionChange {
        let counterparts = [0, 1].map(|each| {
            if each == side {
                Some(definition)
            } else {
                self.definitions[each].counterpart(definition)
            }
        });
        let values = counterparts
            .map(|counterpart| counterpart.map_or(&[][..], |counterpart| &counterpart.values));
        let own_values = |each: usize| {
            let others: BTreeSet<_> = values[1 - each]
                .iter()
                .map(|value| &value.canonical)
                .collect();
            let is_own = |value: &&StatedValue| {
                values[each].len() == 1
                    || (counterparts[1 - each].is_some() && !others.contains(&value.canonical))
            };
            values[each]
                .iter()
                .filter(is_own)
                .map(|value| value.text.clone())
                .collect()
        };
        DefinitionChange {
            kind: definition.kind,
            locations: counterparts
                .map(|counterpart| counterpart.map(|counterpart| counterpart.location.clone())),
            values: [own_values(0), own_values(1)],
            is_private: definition.is_private,
        }
    }
}
