//! Expressions evaluated over the range of one variable, to be drawn.

use std::path::PathBuf;

use crate::check::Options;
use crate::check::program::Query;
use crate::check::types::{Bound, Type};
use crate::check::units::Unit;
use crate::eval::{Machine, Printer, Value};
use crate::load::{Inputs, ParsedProgram, Program};
use crate::syntax::ast::{Expr, ExprKind, Name, Shown};
use crate::syntax::{Diagnostic, Diagnostics, Span, parse_shown};

/// The steps of a range that states none.
const STEPS: u32 = 1000;
const MAX_POINTS: usize = 100_000;
const OVER_HINT: &str = "write it like this: --over 'f = 0 MHz to 5 MHz'";

/// Expressions of one variable.
#[derive(Debug)]
pub(crate) struct ExpressionGraph {
    pub variable: String,
    pub unit: String,
    pub curves: Vec<ExpressionCurve>,
    pub warnings: Diagnostics,
    pub paths_read: Vec<PathBuf>,
}

/// One expression, with a gap wherever it fails or gives `none`.
#[derive(Debug)]
pub(crate) struct ExpressionCurve {
    pub expression: String,
    pub unit: String,
    pub points: Vec<(f64, Option<f64>)>,
}

impl ExpressionGraph {
    /// Evaluates the expressions `over` a text such as `f = 0 MHz to 5 MHz`, in even steps or `by_ratio`.
    pub(crate) fn trace(
        inputs: &Inputs,
        expressions: &[String],
        over: &str,
        by_ratio: bool,
    ) -> Result<Self, Diagnostics> {
        let mut parsed = ParsedProgram::gather(inputs)?;
        let (variable, shown) = match parse(&mut parsed, expressions, over) {
            Ok(parsed) => parsed,
            Err(error) => return Err(Diagnostics::new(parsed.sources.into(), vec![error])),
        };
        let mut program = parsed.check(Options {
            queries: &shown,
            variable: Some(&variable),
            ..Options::default()
        });
        let state = program.evaluate_globals();
        let mut warnings: Vec<Diagnostic> = program.verdict()?.iter().cloned().collect();

        let mut machine = Machine::new(&program.typed, &state);
        let (range, queries) = (&program.typed.queries[0], &program.typed.queries[1..]);
        let unit = unit_of(&program, range, range.ty.item(), shown[0].value.span)?;
        let x_values = x_values(&mut machine, range, &shown[0].value, by_ratio)
            .map_err(|errors| program.report(errors))?;
        let mut curves = Vec::new();
        for (query, Shown { value, .. }) in queries.iter().zip(&shown[1..]) {
            let own_unit = unit_of(&program, query, query.ty.present(), value.span)?;
            let mut first_failure = None;
            let points = x_values.iter().map(|&x| {
                machine.begin_row();
                machine.trim_cache();
                let outcome = machine.run_with(&query.body, &[Value::number(x)]);
                let y = outcome.map_err(|failure| _ = first_failure.get_or_insert((x, failure)));
                (
                    written(unit.as_ref(), x),
                    y.ok()
                        .and_then(Value::to_number)
                        .map(|value| written(own_unit.as_ref(), value)),
                )
            });
            let points: Vec<_> = points.collect();
            let is_blank = points.iter().all(|point| point.1.is_none());
            match first_failure {
                Some((_, failure)) if is_blank => {
                    return Err(program.report(failure.diagnostics(&program.typed)));
                }
                Some((x, failure)) => {
                    let x = Printer::new(&program.typed, machine.heap()).digits(6).show(
                        Value::number(x),
                        range.ty.item(),
                        range.unit.as_ref(),
                    );
                    let cause = failure.summary(&program.typed, &program.sources);
                    let message = format!(
                        "the curve has gaps, the first at {} = {x}: {cause}",
                        variable.text
                    );
                    warnings.push(Diagnostic::warning(message).at(value.span, "this curve"));
                }
                None if is_blank => {
                    return Err(program.report(vec![
                        Diagnostic::error("there is nothing to draw")
                            .at(value.span, "this is `none` everywhere"),
                    ]));
                }
                None => {}
            }
            curves.push(ExpressionCurve {
                expression: program.sources.slice(value.span).to_owned(),
                unit: name_of(own_unit.as_ref()),
                points,
            });
        }
        Ok(Self {
            variable: variable.text,
            unit: name_of(unit.as_ref()),
            curves,
            warnings: program.report(warnings),
            paths_read: program.paths_read.clone(),
        })
    }
}

/// The variable, and the queries: the list of its values or of its two ends, then each expression.
fn parse(
    parsed: &mut ParsedProgram,
    expressions: &[String],
    over: &str,
) -> Result<(Name, Vec<Shown>), Diagnostic> {
    let mut read = |flag: &str, text: &str| parse_shown(parsed.sources.add(flag, text), text);
    let malformed =
        || Diagnostic::error(format!("`{over}` is not a variable and its range")).hint(OVER_HINT);
    let (name, range) = over.split_once('=').ok_or_else(malformed)?;
    let Ok(Shown {
        value: Expr {
            kind: ExprKind::Name(text),
            span,
        },
        unit: None,
    }) = read("--over", name.trim())
    else {
        return Err(malformed());
    };
    let mut range = read("--over", range.trim())?;
    match range.value.kind {
        ExprKind::Range(low, high, None) => range.value.kind = ExprKind::List(vec![*low, *high]),
        ExprKind::Range(..) => {}
        _ => return Err(malformed()),
    }
    let expressions = expressions
        .iter()
        .map(|expression| read("--rule", expression));
    Ok((
        Name { text, span },
        [Ok(range)]
            .into_iter()
            .chain(expressions)
            .collect::<Result<_, _>>()?,
    ))
}

/// The values of the variable, ascending.
fn x_values(
    machine: &mut Machine<'_>,
    range: &Query,
    written: &Expr,
    by_ratio: bool,
) -> Result<Vec<f64>, Vec<Diagnostic>> {
    let range_error =
        |message: &str| vec![Diagnostic::error(message).at(written.span, "this range")];
    let list = machine
        .run(&range.body)
        .map_err(|failure| failure.diagnostics(machine.program()))?;
    let items = machine.heap().each(list);
    if items.len() > MAX_POINTS {
        return Err(range_error(
            "the range has more than 100,000 points, which is the limit of a curve",
        ));
    }
    let mut x_values: Vec<f64> = items.filter_map(Value::to_number).collect();
    x_values.sort_by(f64::total_cmp);
    let (low, high) = match x_values[..] {
        [low, .., high] if low < high => (low, high),
        _ => return Err(range_error("the range needs two different ends")),
    };
    if by_ratio && low <= 0.0 {
        return Err(range_error("a logarithmic axis must begin above zero"));
    }
    if matches!(written.kind, ExprKind::Range(..)) {
        return Ok(x_values);
    }
    let x_at = |step| {
        let part = f64::from(step) / f64::from(STEPS);
        let x = if by_ratio {
            low.powf(1.0 - part) * high.powf(part)
        } else {
            low * (1.0 - part) + high * part
        };
        x.clamp(low, high)
    };
    Ok((0..=STEPS).map(x_at).collect())
}

/// The unit that a query asks for, or else that of its type; none for a plain number.
fn unit_of(
    program: &Program,
    query: &Query,
    ty: &Type,
    span: Span,
) -> Result<Option<Unit>, Diagnostics> {
    if ty.bound() > Bound::Ordered {
        let found = format!("this is {}", program.typed.describe(ty, &[]));
        return Err(program.report(vec![
            Diagnostic::error("only a number or a quantity can be drawn").at(span, found),
        ]));
    }
    Ok(query
        .unit
        .clone()
        .or_else(|| program.typed.unit_for(ty, 0.0)))
}

fn written(unit: Option<&Unit>, value: f64) -> f64 {
    unit.map_or(value, |unit| unit.to_written(value))
}

fn name_of(unit: Option<&Unit>) -> String {
    unit.map(|unit| unit.name.clone()).unwrap_or_default()
}
