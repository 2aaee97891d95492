//! The records that a scenario declares, and the spectra of its carriers.

use std::path::PathBuf;

use serde::Serialize;

use super::contract::{entry, record_type};
use super::{Draft, Inputs, Mode, Program, Row, Study};
use crate::check::book::{Book, GlobalId, GlobalKind};
use crate::check::names::View;
use crate::check::types::Type;
use crate::check::{Options, Role};
use crate::eval::{Machine, Printer, Spectrum, Value};
use crate::syntax::{Diagnostic, Diagnostics, suggest};

/// The field of a carrier that gives the width of its passband.
const BANDWIDTH: &str = "occupied_bandwidth";

/// A declared record with its defaults filled in, as a file would write it.
#[derive(Debug, Serialize)]
pub struct Described {
    name: String,
    type_name: String,
    fields: Vec<(String, String)>,
}

/// A carrier as it appears on the air.
#[derive(Debug)]
pub struct Emission {
    pub name: String,
    pub spectrum: Spectrum,
    pub bandwidth: Option<f64>,
}

/// One thread's means of working out spectra, which it keeps for the next row.
pub struct Emitter<'a> {
    program: &'a Program,
    machine: Machine<'a>,
}

fn declared(book: &Book) -> impl Iterator<Item = GlobalId> {
    (0..book.globals.len()).map(GlobalId).filter(|&id| {
        book[id].kind == GlobalKind::Record
            && book.role(book[id].about.span.file) == Some(&Role::Scenario)
    })
}

impl Study {
    /// The number of declared records, and the first `most` of them.
    pub(crate) fn declared_records(&self, most: usize) -> (usize, Vec<Described>) {
        let book = &self.program.book;
        let mut machine = Machine::new(book, &self.state);
        let described = declared(book).filter_map(|id| {
            let record = machine.global(id).ok()?;
            let (heap, ty) = (machine.heap(), &book[record.record_type()]);
            let printer = Printer::new(book, heap).digits(6).bare_text();
            let fields = ty.fields.iter().enumerate().filter_map(|(index, field)| {
                let value = Some(heap.field(record, index))
                    .filter(|value| value.is_given() && ty.name_field() != Some(index))?;
                Some((
                    field.name.clone(),
                    printer.show(value, &field.ty, book.own_unit(field)),
                ))
            });
            Some(Described {
                name: book[id].name.clone(),
                type_name: ty.name.clone(),
                fields: fields.collect(),
            })
        });
        (declared(book).count(), described.take(most).collect())
    }

    pub(crate) fn emitter(&self) -> Emitter<'_> {
        Emitter {
            program: &self.program,
            machine: Machine::new(&self.program.book, &self.state),
        }
    }
}

impl Emission {
    /// The named carriers of a scenario, which needs no case, and the files that were read.
    pub fn of_carriers(
        inputs: &Inputs,
        names: &[String],
    ) -> Result<(Vec<Self>, Vec<PathBuf>), Diagnostics> {
        let mut program = Draft::gather(inputs)?.check(Options::default());
        let state = program.settle();
        program.verdict()?;
        let mut emitter = Emitter {
            program: &program,
            machine: Machine::new(&program.book, &state),
        };
        let emissions = names
            .iter()
            .map(|name| emitter.emission(name, inputs.mode.unwrap_or_default()));
        Ok((
            emissions.collect::<Result<_, _>>()?,
            program.paths_read.clone(),
        ))
    }
}

impl Emitter<'_> {
    /// The desired carrier and the interferer of a row.
    pub fn pair(&mut self, row: &Row<'_>) -> Result<[Emission; 2], Diagnostics> {
        Ok([
            self.emission(&row.desired, row.mode)?,
            self.emission(&row.interferer, row.mode)?,
        ])
    }

    fn emission(&mut self, name: &str, mode: Mode) -> Result<Emission, Diagnostics> {
        let (program, book) = (self.program, &self.program.book);
        let report = |error| program.report(vec![error]);
        let carrier = Type::Record(vec![
            record_type(book, "Carrier", View::BOOK).map_err(report)?,
        ]);
        let carriers = || declared(book).filter(|&id| book.fits(&book[id].ty, &carrier));
        let id = carriers()
            .find(|&id| book[id].name == name)
            .ok_or_else(|| {
                let hint = match suggest(name, carriers().map(|id| book[id].name.as_str())) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => "only a declared carrier can be drawn; name the file that declares it"
                        .to_owned(),
                };
                report(Diagnostic::error(format!("no carrier is named `{name}`")).hint(hint))
            })?;
        let mode = book.value_names.find(mode.name(), View::STANDARD);
        let mode = mode.ok_or_else(|| {
            report(Diagnostic::error(
                "the standard library lacks the choice `Mode`",
            ))
        })?;
        let takes = [
            book[id].ty.clone(),
            Type::Choice(book[mode].choice, vec![mode]),
        ];
        let rule = entry(book, "spectrum", &takes, &Type::Spectrum).map_err(report)?;

        self.machine.begin_row();
        self.machine.trim_cache();
        let explain =
            |failure: Box<crate::eval::Failure>| program.report(failure.diagnostics(book));
        let record = self.machine.global(id).map_err(explain)?;
        let spectrum = self
            .machine
            .call(rule, &[record, Value::choice(mode)])
            .map_err(explain)?;
        let heap = self.machine.heap();
        Ok(Emission {
            name: name.to_owned(),
            spectrum: heap.spectrum(spectrum).clone(),
            bandwidth: book[record.record_type()]
                .field(BANDWIDTH)
                .and_then(|index| heap.field(record, index).figure()),
        })
    }
}
