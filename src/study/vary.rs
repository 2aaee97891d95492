//! What-if runs: the same study, repeated with other values of a setting or of a record's field.

use std::sync::{Arc, OnceLock};

use super::column::{CellFormat, CellSlot};
use super::loaded::Variant;
use super::source::MAX_ROWS;
use super::{Cell, Column, ColumnRole, Study};
use crate::check::Options;
use crate::check::changeable::Changeable;
use crate::check::names::View;
use crate::check::program::{GlobalId, Override, Query, ValueId};
use crate::check::tree::{Body, Node, Op, Piece};
use crate::check::types::Type;
use crate::check::units::Unit;
use crate::eval::{Kind, Machine, Printer, Value, combination};
use crate::syntax::ast::{Expr, ExprKind, Name, Shown, TextPart};
use crate::syntax::{Diagnostic, Diagnostics, Span, parse_shown, split_assignment};

/// The most repetitions of one run.
const MAX_VARIANTS: usize = 10_000;

/// A setting or a field, with the values that a flag gives it.
#[derive(Debug)]
pub(crate) struct VariedInput {
    /// As the user wrote it.
    pub name: String,
    /// The type of one value.
    pub ty: Type,
    /// The unit that the first value is written in.
    pub unit: Option<Unit>,
    pub values: Vec<InputValue>,
    target: Changeable,
    span: Span,
}

#[derive(Debug)]
pub(crate) struct InputValue {
    code: Op,
    /// In the unit of its input.
    pub cell: Cell<'static>,
    words: String,
}

impl VariedInput {
    /// The change that gives it a number in its unit.
    pub(crate) fn change_to(&self, study: &Study, number: f64) -> Override {
        let stored = self
            .unit
            .as_ref()
            .map_or(number, |unit| unit.to_stored(number));
        self.change(study, &[], Op::Number(stored))
    }

    fn change(&self, study: &Study, earlier: &[Override], op: Op) -> Override {
        let mut node = Node {
            op,
            span: self.span,
        };
        // A field that holds a list, such as the spacings of a study, takes one item at a time.
        if matches!(self.target.ty.present(), Type::List(_)) {
            node.op = Op::List(vec![node.clone()]);
        }
        let typed = &study.program.typed;
        let earlier = [&typed.overrides, &study.changes, earlier].concat();
        self.target.set_to(typed, &earlier, Body::of(node))
    }
}

impl Study {
    /// The same run, repeated for each combination of the values in texts such as `NAME=1 dB to 3 dB step 1 dB`.
    pub(crate) fn varied(self, texts: &[String]) -> Result<Self, Diagnostics> {
        if texts.is_empty() {
            return Ok(self);
        }
        let (study, inputs) = self.read_inputs(
            &Self::split_flags(texts)?,
            |_| "--vary",
            |_, list| Ok(items_of(list)),
        )?;
        study.repeated(&inputs)
    }

    /// The name and the values in each text of `--vary`.
    pub(crate) fn split_flags(texts: &[String]) -> Result<Vec<(&str, &str)>, Diagnostic> {
        let flags = texts.iter().map(|text| {
            split_assignment(text).ok_or_else(|| {
                Diagnostic::error(format!("`--vary {text}` is not of the form NAME=VALUES"))
                    .hint("write it in quotes, as in --vary 'NAME=1 dB to 5 dB step 1 dB' or --vary 'NAME=[1 dB, 4 dB]'")
            })
        });
        flags.collect()
    }

    /// Repeats the run for each combination of values. The last input varies fastest.
    pub(crate) fn repeated(mut self, inputs: &[VariedInput]) -> Result<Self, Diagnostics> {
        let count = inputs.iter().fold(1_usize, |count, input| {
            count.saturating_mul(input.values.len())
        });
        if count > MAX_VARIANTS {
            return Err(too_many_variants().into());
        }
        let (mut variants, mut rows) = (Vec::new(), 0);
        for index in 0..count {
            let (mut changes, mut cells, mut words) = (Vec::new(), Vec::new(), Vec::new());
            let chosen: Vec<_> = combination(inputs, |input| input.values.len(), index).collect();
            for (input, index) in chosen.into_iter().rev() {
                let value = &input.values[index];
                changes.push(input.change(&self, &changes, value.code.clone()));
                cells.push(value.cell.clone());
                words.push(format!("{} = {}", input.name, value.words));
            }
            let run = self
                .with_changes(&changes)
                .map_err(|errors| self.blame(&errors, &words.join(" and ")))?;
            rows += run.row_count();
            if rows > MAX_ROWS {
                let error = Diagnostic::error(
                    "with `--vary`, the run would have more than 1 billion rows, which is the limit",
                );
                return Err(error.hint("use larger steps or fewer values").into());
            }
            self.add_warnings(&run.warnings, &words.join(" and "));
            variants.push(Variant {
                changes,
                cells,
                rows: run.row_count(),
            });
        }
        let mut provenance = self.provenance().clone();
        for input in inputs {
            let format = CellFormat::new(&self.program.typed, &input.ty, input.unit.as_ref());
            let column = format.column(
                &input.name,
                ColumnRole::Key,
                CellSlot::Extra(self.extra_cells()),
            );
            self.columns.push(Column {
                label: input.name.clone(),
                ..column
            });
            provenance.settings.insert(
                input.name.clone(),
                self.program.sources.slice(input.span).to_owned(),
            );
        }
        self.name_columns_apart();
        self.provenance = OnceLock::from(provenance);
        self.variants = variants;
        Ok(self)
    }

    /// Adds the warnings of a changed run that are new, each with the values that caused it.
    pub(crate) fn add_warnings(&mut self, warnings: &Diagnostics, values: &str) {
        let is_new = |warning: &&Diagnostic| {
            !(self.warnings.iter()).any(|known| is_same_warning(known, warning))
        };
        let hinted =
            |warning: &Diagnostic| warning.clone().hint(format!("this is so with {values}"));
        let new: Vec<_> = warnings.iter().filter(is_new).map(hinted).collect();
        if !new.is_empty() {
            let all = self.warnings.iter().cloned().chain(new).collect();
            self.warnings = self.program.report(all);
        }
    }

    /// The errors of a changed run, each with the values that caused it.
    pub(crate) fn blame(&self, errors: &Diagnostics, values: &str) -> Diagnostics {
        let errors = errors.iter().filter(|error| error.is_error());
        self.program.report(
            errors
                .map(|error| error.clone().hint(format!("this happens with {values}")))
                .collect(),
        )
    }

    /// Checks and evaluates the values that flags give to named inputs. `pieces` divides a flag's text, read as a list,
    /// into expressions. The study that it returns knows those texts, so its errors can point into them.
    pub(crate) fn read_inputs(
        &self,
        flags: &[(&str, &str)],
        flag_name: impl Fn(usize) -> &'static str,
        pieces: impl Fn(usize, Expr) -> Result<Vec<Expr>, Diagnostic>,
    ) -> Result<(Self, Vec<VariedInput>), Diagnostics> {
        let mut parsed = self.program.parsed();
        let (mut queries, mut groups) = (Vec::new(), Vec::new());
        for (index, (name, values)) in flags.iter().enumerate() {
            let values = values.trim();
            let text = if values.starts_with('[') {
                values.to_owned()
            } else {
                format!("[{values}]")
            };
            let file = parsed.sources.add(flag_name(index), text.as_str());
            let read = parse_shown(file, &text)
                .and_then(|shown| Ok((shown.value.span, pieces(index, shown.value)?)));
            let (span, pieces) = read
                .map_err(|error| Diagnostics::new(Arc::new(parsed.sources.clone()), vec![error]))?;
            groups.push((span, queries.len()..queries.len() + pieces.len()));
            let target = self.program.typed.changeable(name).ok();
            for mut value in pieces {
                if let Some(target) = &target {
                    self.qualify(&mut value, target.ty.scalar());
                }
                queries.push(Shown { value, unit: None });
            }
        }
        let program = parsed.check(Options {
            queries: &queries,
            ..Options::default()
        });
        let study = Self::prepare(
            Arc::new(program),
            &self.inputs,
            Some(self.name()),
            self.changes.clone(),
        )?;
        let mut inputs: Vec<VariedInput> = Vec::new();
        for ((name, _), (span, range)) in flags.iter().zip(groups) {
            let checked = &study.program.typed.queries[range.clone()];
            let input = study.read_input(name.trim(), span, &queries[range], checked);
            let input = input.map_err(|errors| study.program.report(errors))?;
            let place = |input: &VariedInput| (input.target.global, input.target.field);
            if inputs.iter().any(|other| place(other) == place(&input)) {
                let error = Diagnostic::error(format!("`{}` is varied twice", input.name));
                return Err(error.hint("give all its values in one list").into());
            }
            inputs.push(input);
        }
        Ok((study, inputs))
    }

    /// Spells out a name that only its expected type identifies, since a query has none: that of a record in quotes,
    /// or of a value that several choices have.
    fn qualify(&self, value: &mut Expr, expected: &Type) {
        let (typed, span) = (&self.program.typed, value.span);
        value.kind = match (&value.kind, expected) {
            (ExprKind::Text(parts), Type::Record(_)) => match &parts[..] {
                [TextPart::Literal(record)] => ExprKind::Name(record.clone()),
                _ => return,
            },
            (ExprKind::Name(word), Type::Choice(choice, _))
                if typed.choice_value(*choice, word).is_some() =>
            {
                let kind = ExprKind::Name(typed[*choice].name.clone());
                let text = word.clone();
                ExprKind::Field(Box::new(Expr { kind, span }), Name { text, span })
            }
            _ => return,
        };
    }

    fn read_input(
        &self,
        name: &str,
        span: Span,
        written: &[Shown],
        checked: &[Query],
    ) -> Result<VariedInput, Vec<Diagnostic>> {
        let typed = &self.program.typed;
        let target = typed.changeable(name).map_err(|error| vec![error])?;
        let ty = target.ty.scalar().clone();
        let unit = written
            .first()
            .and_then(|first| typed.unit_of_first_item(&first.value, &ty, View::SCENARIO));
        let unit = unit.or_else(|| typed.unit_for(&ty, 0.0));
        let format = CellFormat::new(typed, &ty, unit.as_ref());
        let (mut machine, mut values) = (Machine::new(typed, &self.state), Vec::new());
        for (shown, query) in written.iter().zip(checked) {
            let is_list = matches!(query.ty, Type::List(_));
            let found = if is_list { query.ty.item() } else { &query.ty };
            let wanted = if target.ty.is_optional() {
                ty.clone().optional()
            } else {
                ty.clone()
            };
            if !typed.fits(found, &wanted) {
                let error =
                    Diagnostic::error(format!("`{name}` takes {}", typed.describe(&ty, &[])));
                return Err(vec![error.at(
                    shown.value.span,
                    format!("this is {}", typed.describe(found, &[])),
                )]);
            }
            let value = machine
                .run(&query.body)
                .map_err(|failure| failure.diagnostics(typed))?;
            let items: Vec<_> = if is_list {
                machine.heap().each(value).take(MAX_VARIANTS + 1).collect()
            } else {
                vec![value]
            };
            for item in items {
                let code = literal(&mut machine, item).ok_or_else(|| {
                    let error = Diagnostic::error(
                        "only numbers, choices, texts and declared records can be varied",
                    );
                    vec![error.at(shown.value.span, "this value")]
                })?;
                let cell = format.cell(typed, machine.heap(), item).to_static();
                let words = Printer::new(typed, machine.heap()).show(item, &ty, unit.as_ref());
                values.push(InputValue { code, cell, words });
            }
        }
        if values.is_empty() {
            let error =
                Diagnostic::error(format!("`{name}` is given no values")).at(span, "this is empty");
            return Err(vec![error.hint(
                "give at least one value; a range that falls needs a negative step",
            )]);
        }
        Ok(VariedInput {
            name: name.to_owned(),
            ty,
            unit,
            values,
            target,
            span,
        })
    }
}

/// A warning about a record often quotes the varied value, so its numbers are ignored. Without a span, digits may be all
/// that tells two names apart.
fn is_same_warning(one: &Diagnostic, other: &Diagnostic) -> bool {
    fn letters(warning: &Diagnostic) -> impl Iterator<Item = char> {
        warning.message().chars().filter(|c| c.is_alphabetic())
    }
    one.span() == other.span()
        && match one.span() {
            Some(_) => letters(one).eq(letters(other)),
            None => one.message() == other.message(),
        }
}

fn too_many_variants() -> Diagnostic {
    Diagnostic::error("`--vary` would repeat the run more than 10,000 times, which is the limit")
        .hint("the numbers of values multiply, so use larger steps; a `for` line of an analysis has no such limit")
}

/// The values and ranges in a written list, which may hold other lists.
pub(crate) fn items_of(list: Expr) -> Vec<Expr> {
    match list.kind {
        ExprKind::List(items) => items.into_iter().flat_map(items_of).collect(),
        _ => vec![list],
    }
}

/// The code that gives a value again in another run.
fn literal(machine: &mut Machine<'_>, value: Value) -> Option<Op> {
    let typed = machine.program();
    Some(match value.kind() {
        Kind::Number => Op::Number(value.as_number()),
        Kind::None => Op::None,
        Kind::Truth => Op::Truth(value.is_true()),
        Kind::Choice => Op::Choice(ValueId(value.member())),
        Kind::Text => Op::Format(vec![Piece::Literal(machine.heap().text(value).to_owned())]),
        Kind::Record => {
            let name = machine.heap().name(value)?.to_owned();
            let mut namesakes = (0..typed.globals.len())
                .map(GlobalId)
                .filter(|&id| typed[id].name == name);
            Op::Global(
                namesakes.find(|&id| machine.global(id).is_ok_and(|record| record == value))?,
            )
        }
        Kind::List | Kind::Range | Kind::Spectrum => return None,
    })
}
