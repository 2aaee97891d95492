//! From one case to its row.

use std::borrow::Cow;

use super::contract::Contract;
use super::{Mode, NOTE_SEPARATOR, Program, Row, Status};
use crate::check::book::TypeId;
use crate::eval::{Machine, Outcome, Value};

/// What stands between two sources in a row.
const SOURCE_SEPARATOR: &str = "; ";

/// One thread's means of working out rows.
pub struct Assessor<'a> {
    pub program: &'a Program,
    pub contract: &'a Contract,
    pub machine: Machine<'a>,
    /// The mode that overrides every case's own.
    mode: Option<Mode>,
    /// The fields of the case at hand, with its defaults once they are known.
    fields: Vec<Value>,
    source: String,
    notes: String,
}

impl<'a> Assessor<'a> {
    pub fn new(
        program: &'a Program,
        contract: &'a Contract,
        machine: Machine<'a>,
        mode: Option<Mode>,
    ) -> Self {
        Self {
            program,
            contract,
            machine,
            mode,
            fields: Vec::new(),
            source: String::new(),
            notes: String::new(),
        }
    }

    /// The row of a case of type `ty`, from a value for each field: a number, or one that the study holds.
    pub fn row<'r>(&'r mut self, case: &'r str, ty: TypeId, fields: &[Value]) -> Row<'r> {
        self.machine.begin_row();
        self.machine.trim_cache();
        self.fields.clear();
        self.fields.extend_from_slice(fields);
        let outcome = self.assess(ty);
        self.gather_marks(&outcome);

        let (places, heap) = (self.contract.fields, self.machine.heap());
        let name = |record: Value| match record {
            Value::NONE => "",
            _ => heap
                .name(record)
                .unwrap_or(&self.program.book[record.record_type()].name),
        };
        let mut row = Row {
            case: Cow::Borrowed(case),
            desired: Cow::Borrowed(name(self.fields[places.desired])),
            interferer: Cow::Borrowed(name(self.fields[places.interferer])),
            mode: self.contract.mode_of(self.fields[places.mode]),
            offset_hz: self.fields[places.offset].figure(),
            c_i_db: self.fields[places.c_i].figure(),
            c_n_db: self.fields[places.c_n].figure(),
            status: Status::Error,
            source: Cow::Borrowed(&self.source),
            notes: Cow::Borrowed(&self.notes),
            ..Row::default()
        };
        if let Ok(outcome) = outcome {
            self.contract.read_outcome(heap, outcome, &mut row);
        }
        row
    }

    fn assess(&mut self, ty: TypeId) -> Outcome {
        let (contract, places, fields) = (self.contract, self.contract.fields, &mut self.fields);
        if let Some(mode) = self.mode {
            fields[places.mode] = contract.mode_value(mode);
        }
        let case = self.machine.make_record(ty, fields)?;
        for (index, field) in fields.iter_mut().enumerate() {
            *field = self.machine.heap().field(case, index);
        }
        if fields[places.c_n0].is_given() {
            fields[places.c_n] = self.machine.call(
                contract.carrier_to_noise,
                &[fields[places.desired], fields[places.c_n0]],
            )?;
        }
        let arguments = [
            places.desired,
            places.interferer,
            places.mode,
            places.offset,
            places.c_i,
            places.c_n,
        ];
        self.machine
            .call(contract.assess, &arguments.map(|place| fields[place]))
    }

    fn gather_marks(&mut self, outcome: &Outcome) {
        self.source.clear();
        self.notes.clear();
        if let Err(failure) = outcome {
            self.notes = failure.summary(&self.program.book, &self.program.sources);
        } else {
            join(&mut self.source, self.machine.sources(), SOURCE_SEPARATOR);
            join(&mut self.notes, self.machine.notes(), NOTE_SEPARATOR);
        }
    }
}

fn join<'a>(out: &mut String, parts: impl Iterator<Item = &'a str>, separator: &str) {
    for part in parts {
        if !out.is_empty() {
            out.push_str(separator);
        }
        out.push_str(part);
    }
}
