//! Expressions and definitions from outside any file, evaluated against a rule book.

use serde::Serialize;

use crate::check::{Options, Role};
use crate::eval::{Machine, Printer};
use crate::load::{Inputs, ParsedProgram, Program};
use crate::study::column::{CellFormat, CellSlot};
use crate::study::{Cell, ColumnRole};
use crate::syntax::ast::{Assignment, Item, ItemKind, TableDecl};
use crate::syntax::{Diagnostic, Diagnostics, FileId, parse_file, parse_shown};

/// The significant digits of an answer.
const DIGITS: usize = 10;

/// The name that diagnostics give to what was typed.
const INPUT_NAME: &str = "input";

pub(crate) struct Calculator {
    inputs: Inputs,
    parsed: ParsedProgram,
    /// The definitions that were typed, each after its [`key`].
    definitions: Vec<(String, String)>,
    /// The files and the definitions, checked.
    program: Program,
}

/// The value of an expression.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The value in `unit`. A list or a record is given as text.
    pub value: Cell<'static>,
    /// The unit after `in`, or else the base unit.
    pub unit: Option<String>,
    /// The value with its unit, as `rtcdsl calc` prints it.
    pub text: String,
    /// The notes of the rules that were used.
    pub notes: Vec<String>,
}

impl Calculator {
    /// A calculator, and the warnings about its files.
    pub(crate) fn new(inputs: Inputs) -> Result<(Self, Diagnostics), Diagnostics> {
        let parsed = ParsedProgram::gather(&inputs)?;
        let (program, warnings) = check_and_evaluate(parsed.clone())?;
        Ok((
            Self {
                inputs,
                parsed,
                definitions: Vec::new(),
                program,
            },
            warnings,
        ))
    }

    pub(crate) fn program(&self) -> &Program {
        &self.program
    }

    /// Adds a scenario or a table, or reads it again. After an error, nothing has changed.
    pub(crate) fn load(&mut self, path: &std::path::Path) -> Result<Diagnostics, Diagnostics> {
        let mut inputs = self.inputs.clone();
        inputs.files.retain(|file| file != path);
        inputs.files.push(path.to_owned());
        let parsed = ParsedProgram::gather(&inputs)?;
        let (program, warnings) = check_and_evaluate(with_definitions(&parsed, &self.definitions))?;
        (self.inputs, self.parsed, self.program) = (inputs, parsed, program);
        Ok(warnings)
    }

    /// Keeps a definition, in place of any earlier one of the same thing. After an error, nothing has changed.
    pub(crate) fn define(&mut self, text: &str) -> Result<Diagnostics, Diagnostics> {
        let mut definitions = self.definitions.clone();
        let (file, errors) = parse_file(FileId::default(), text);
        if !errors.is_empty() {
            // The check below then fails, and reports the syntax errors with their source text.
            definitions.push((String::new(), text.to_owned()));
        }
        for item in file.items.iter().filter(|_| errors.is_empty()) {
            let key = key(item, text);
            definitions.retain(|earlier| earlier.0 != key);
            definitions.push((key, text[item.span.range()].to_owned()));
        }
        let (program, warnings) = check_and_evaluate(with_definitions(&self.parsed, &definitions))?;
        let is_new = |warning: &&Diagnostic| {
            self.program
                .diagnostics
                .iter()
                .all(|old| old.message() != warning.message())
        };
        let warnings = program.report(warnings.iter().filter(is_new).cloned().collect());
        (self.definitions, self.program) = (definitions, program);
        Ok(warnings)
    }

    /// Calculates `EXPR` or `EXPR in UNIT`.
    pub(crate) fn evaluate(&self, text: &str) -> Result<Answer, Diagnostics> {
        let mut parsed = with_definitions(&self.parsed, &self.definitions);
        let file = parsed.sources.add(INPUT_NAME, text);
        let shown = parse_shown(file, text)
            .map_err(|error| Diagnostics::new(parsed.sources.clone().into(), vec![error]))?;
        let mut program = parsed.check(Options {
            queries: &[shown],
            ..Options::default()
        });
        // Warnings about the files were shown when they were loaded.
        let warnings: Vec<_> = program
            .diagnostics
            .iter()
            .filter(|warning| warning.span().is_some_and(|span| span.file == file))
            .flat_map(|warning| [&[warning.message().to_owned()], warning.hints()].concat())
            .collect();
        program.diagnostics.retain(Diagnostic::is_error);
        program.verdict()?;
        let state = program.evaluate_globals();
        let (typed, query) = (&program.typed, &program.typed.queries[0]);
        let mut machine = Machine::new(typed, &state);
        let value = machine
            .run(&query.body)
            .map_err(|failure| program.report(failure.diagnostics(typed)))?;
        let printer = Printer::new(typed, machine.heap())
            .digits(DIGITS)
            .open_records();
        let format = CellFormat::new(typed, &query.ty, query.unit.as_ref());
        Ok(Answer {
            value: format.cell(typed, machine.heap(), value).to_static(),
            unit: format
                .column(INPUT_NAME, ColumnRole::Value, CellSlot::Value)
                .unit,
            text: printer.show(value, &query.ty, query.unit.as_ref()),
            notes: warnings
                .into_iter()
                .chain(machine.notes().map(str::to_owned))
                .collect(),
        })
    }
}

fn with_definitions(parsed: &ParsedProgram, definitions: &[(String, String)]) -> ParsedProgram {
    let mut parsed = parsed.clone();
    for (key, text) in definitions {
        if key.starts_with("set ") {
            // What is typed wins over the command line too.
            let sets_it =
                |item: &Item| matches!(&item.kind, ItemKind::Set(line) if set_key(line) == *key);
            parsed
                .files
                .retain(|file| file.role != Role::Flag || !file.syntax.items.iter().any(sets_it));
            parsed.add(INPUT_NAME, text, Role::Flag);
        } else {
            parsed.add(INPUT_NAME, text, Role::Scenario);
        }
    }
    parsed
}

fn check_and_evaluate(parsed: ParsedProgram) -> Result<(Program, Diagnostics), Diagnostics> {
    let mut program = parsed.check(Options {
        mentions: true,
        ..Options::default()
    });
    program.evaluate_globals();
    program.verdict().map(|warnings| (program, warnings))
}

/// What an item defines. A later item with the same key replaces it.
fn key(item: &Item, text: &str) -> String {
    match &item.kind {
        ItemKind::Set(line) => set_key(line),
        ItemKind::Setting(definition) | ItemKind::Constant(definition) => {
            format!("value {}", definition.name.text)
        }
        ItemKind::Declaration(record) => format!("value {}", record.name.text),
        ItemKind::Unit(unit) => format!("unit {}", unit.name.text),
        ItemKind::Analysis(analysis) => format!("analysis {}", analysis.name.text),
        ItemKind::Choice(choice) => format!("type {}", choice.name.text),
        ItemKind::Type(record) => format!("type {}", record.name.text),
        ItemKind::Rule(rule) | ItemKind::Table(TableDecl { rule, .. }) => {
            let types: Vec<_> = rule
                .params
                .iter()
                .map(|param| &text[param.ty.span.range()])
                .collect();
            format!("rule {} {types:?}", rule.name.text)
        }
        _ => text[item.span.range()].to_owned(),
    }
}

/// The record is part of the key, so that `set a.dish` does not replace `set b.dish`.
fn set_key(line: &Assignment) -> String {
    format!("set {:?}", line.target())
}
