//! Calls of lookup tables, and the lists `rows(table)` and `every(Type)`.

use std::ops::Range;
use std::sync::Arc;

use super::failure::{EvalResult, Failure};
use super::machine::Machine;
use super::show::Printer;
use super::value::{Kind, Value};
use super::watch::Event;
use crate::check::database::{DatabaseCell, DatabaseTable};
use crate::check::lookup::{LookupKey, LookupTable, RowLayout, RowListing, RowMatch};
use crate::check::names::snake_case;
use crate::check::program::{TypeId, ValueId};
use crate::check::tree::{Node, Op};

/// The most keys that a refusal lists.
const MAX_LISTED_KEYS: usize = 30;

impl Machine<'_> {
    /// The result of a table for the keys in the first slots of the frame.
    pub(super) fn look_up(&mut self, table: &LookupTable) -> EvalResult {
        match table.find(|key| self.key_of(self.stack[self.base + key])) {
            RowMatch::Exact(row) => {
                self.tell(Event::TableRows {
                    table,
                    rows: &[row],
                });
                self.leaf(&table.rows[row].result)
            }
            RowMatch::Between(rows, weight) => {
                self.tell(Event::TableRows { table, rows: &rows });
                self.interpolate(rows.map(|row| &table.rows[row].result), weight)
            }
            RowMatch::Missing { key, among } => Err(self.missing_key(table, key, among)),
        }
    }

    fn interpolate(&mut self, [low, high]: [&Node; 2], weight: f64) -> EvalResult {
        if let (Op::Record(ty, low), Op::Record(_, high)) = (&low.op, &high.op) {
            let start = self.stack.len();
            self.stack
                .resize(start + self.program[*ty].fields.len(), Value::NONE);
            for ((field, low), (_, high)) in low.iter().zip(high) {
                self.stack[start + field] = self.interpolate([low, high], weight)?;
            }
            return self.complete(*ty, start);
        }
        let (low, high) = (self.leaf(low)?, self.leaf(high)?);
        match low.to_number().zip(high.to_number()) {
            // A flat part stays exactly flat, and a key that fills a field stays as it was given.
            _ if low == high => Ok(low),
            Some((low, high)) => Value::finite(low + weight * (high - low))
                .ok_or_else(|| Failure::error("the interpolated value is too large")),
            None => Err(Failure::error("a value to interpolate is absent")),
        }
    }

    fn key_of(&self, value: Value) -> LookupKey {
        match value.kind() {
            Kind::Number => LookupKey::Number(value.as_number()),
            Kind::Truth => LookupKey::Truth(value.is_true()),
            Kind::Choice => LookupKey::Choice(ValueId(value.member())),
            Kind::Text => LookupKey::Text(Arc::clone(self.heap().shared_text(value))),
            _ => LookupKey::None,
        }
    }

    fn value_of(&mut self, key: &LookupKey) -> Value {
        match key {
            LookupKey::Number(number) => Value::number(*number),
            LookupKey::Truth(truth) => Value::truth(*truth),
            LookupKey::Choice(value) => Value::choice(*value),
            LookupKey::Text(text) => self.state.heap.add_text(text),
            LookupKey::None => Value::NONE,
        }
    }

    /// The refusal for a key that no row has, with the range or the keys that exist.
    #[cold]
    fn missing_key(
        &mut self,
        table: &LookupTable,
        key: usize,
        among: Range<usize>,
    ) -> Box<Failure> {
        let mut existing: Vec<_> = table.sorted[among]
            .iter()
            .map(|&row| &table.rows[row].keys[key])
            .collect();
        existing.dedup();
        let numbers = existing.partition_point(|key| matches!(key, LookupKey::Number(_)));
        let is_range = table.interpolates(key) && numbers > 1;
        let count = existing.len();
        if is_range {
            existing = vec![existing[0], existing[numbers - 1]];
        }
        let existing: Vec<_> = existing
            .into_iter()
            .take(MAX_LISTED_KEYS)
            .map(|key| self.value_of(key))
            .collect();

        let show = |value: Value, key: usize| {
            let column = &table.columns[key];
            Printer::new(self.program, self.heap()).show(value, &column.ty, column.unit.as_ref())
        };
        let argument = |key: usize| {
            format!(
                "{} = {}",
                table.columns[key].name,
                show(self.stack[self.base + key], key)
            )
        };
        let shown: Vec<_> = existing.into_iter().map(|value| show(value, key)).collect();
        let offer = match count.saturating_sub(MAX_LISTED_KEYS) {
            _ if is_range => format!("covers {}", shown.join(" to ")),
            0 => format!("has {}", shown.join(", ")),
            more => format!("has {} and {more} more", shown.join(", ")),
        };
        let context = match key {
            0 => String::new(),
            _ => format!(
                "for {} ",
                (0..key).map(argument).collect::<Vec<_>>().join(" and ")
            ),
        };
        Failure::refusal(&format!(
            "the table `{}` has no value for {}; {context}it {offer}",
            table.name,
            argument(key)
        ))
    }

    /// Lists a table by calling it for each of its keys, so that results cite it and an amendment applies.
    pub(super) fn list_rows(&mut self, listing: &RowListing) -> EvalResult {
        let (program, arm) = (self.program, listing.arm);
        let table = program
            .lookup_table(arm)
            .or_else(|| program.lookup_table(program[arm].replaces?));
        let (start, first_annotation) = (self.stack.len(), self.annotations.len());
        self.tell(Event::EnterListing);
        for row in &table.ok_or_else(Failure::reported)?.rows {
            let fields = self.stack.len();
            for key in &row.keys {
                let key = self.value_of(key);
                self.stack.push(key);
            }
            let arguments = self.stack.len();
            self.stack.extend_from_within(fields..);
            let result = self.enter(arm, arguments, row.span)?;
            match &listing.layout {
                RowLayout::ResultAlone => {}
                RowLayout::KeysAndResult => self.stack.push(result),
                RowLayout::KeysAndFields(indices) => {
                    self.stack.extend(
                        indices
                            .iter()
                            .map(|&index| self.state.heap.field(result, index)),
                    );
                }
            }
            let record = match listing.layout {
                RowLayout::ResultAlone => result,
                _ => self
                    .state
                    .heap
                    .add_record(listing.ty, &self.stack[fields..]),
            };
            self.stack.truncate(fields);
            self.stack.push(record);
            self.dedup_annotations(first_annotation)?;
        }
        self.tell(Event::LeaveListing);
        self.list_from_stack(start)
    }

    /// Sets what `every` gives for a type whose records are not declared one by one.
    pub(crate) fn define_every(&mut self, ty: TypeId, records: EvalResult<Vec<Value>>) {
        let list = records.map(|records| self.heap_mut().add_list(&records));
        self.keep();
        self.state.record_lists.insert(ty, list);
    }

    /// The declared records of a type. One invalid record fails the list, because leaving it out would understate a sum.
    pub(crate) fn every(&mut self, ty: TypeId) -> EvalResult {
        let list = if let Some(list) = self.state.record_lists.get(&ty) {
            list.clone()?
        } else {
            let (program, records) = (self.program, Arc::clone(&self.state.records));
            let start = self.stack.len();
            for record in program.records_of(ty, &records) {
                let value = self.global(record)?;
                self.stack.push(value);
            }
            self.push_database_rows(ty, self.stack.len() > start)?;
            let list = self.list_from_stack(start)?;
            self.keep();
            self.state.record_lists.insert(ty, Ok(list));
            list
        };
        self.tell(Event::ReadEvery(list));
        Ok(list)
    }

    /// Puts the rows of a database's tables on the stack. If other tables were given, a missing one is not taken as empty.
    fn push_database_rows(&mut self, ty: TypeId, has_declared: bool) -> EvalResult<()> {
        let program = self.program;
        let is_listed = |table: &&DatabaseTable| program.descends(table.ty, ty);
        let root = (program.database.first()).and_then(|table| program.lineage(table.ty).last());
        if root.is_some_and(|root| program.descends(ty, root))
            && !has_declared
            && !program.database.iter().any(|table| is_listed(&table))
        {
            let name = snake_case(&program[ty].name);
            return Err(Failure::refusal(&format!(
                "the table `{name}` is missing: add a file or a sheet with that name"
            )));
        }
        let first_annotation = self.annotations.len();
        for table in program.database.iter().filter(is_listed) {
            let rows = table.cells.chunks(program[table.ty].fields.len());
            for (cells, number) in rows.zip(table.rows.iter()) {
                let start = self.stack.len();
                self.stack.extend(cells.iter().map(|cell| match *cell {
                    DatabaseCell::Empty => Value::NONE,
                    DatabaseCell::Number(number) => Value::number(number),
                    DatabaseCell::Truth(truth) => Value::truth(truth),
                    DatabaseCell::Choice(value) => Value::choice(value),
                    DatabaseCell::Text(text) => Value::stored(Kind::Text, text),
                }));
                let record = self.complete(table.ty, start).map_err(|mut failure| {
                    failure.message = format!("{}, row {number}: {}", table.name, failure.message);
                    failure
                })?;
                self.stack.push(record);
                self.annotations.truncate(first_annotation);
            }
        }
        Ok(())
    }
}
