//! Runs one `test` block.

use crate::check::names::View;
use crate::check::program::{Test, TypedProgram};
use crate::check::tree::{Expectation, Node, Op, Step, TestStep};
use crate::check::types::Type;
use crate::check::units::Unit;
use crate::eval::{
    EvalResult, Failure, Heap, Kind, Machine, Printer, State, Value, Watcher, holds,
};
use crate::syntax::ast::Comparison;
use crate::syntax::{Sources, Span};

/// Enough digits to show a difference beyond any usual tolerance; closer values get all 17.
const DIGITS: usize = 9;

/// Labelled findings, such as `found` and `5.5 dB`. An expectation that holds has none.
type Findings = Vec<(&'static str, String)>;

/// A line of a test that did not hold.
#[derive(Clone, Debug)]
pub(crate) struct TestFailure {
    pub span: Span,
    pub findings: Findings,
}

/// Runs a test, and gives each of its lines that does not hold.
pub(super) fn run(
    typed: &TypedProgram,
    sources: &Sources,
    test: &Test,
    watcher: Option<&mut dyn Watcher>,
) -> Vec<TestFailure> {
    let state = State::for_test(typed, test);
    let machine = match watcher {
        Some(watcher) => Machine::watched(typed, &state, watcher),
        None => Machine::new(typed, &state),
    };
    let mut runner = TestRunner { machine, sources };
    runner.machine.open_frame(test.slots);
    let mut failures = Vec::new();
    for step in &test.steps {
        runner.machine.clear_annotations();
        match step {
            TestStep::Expect(expectation, span) => {
                let findings = runner.check(expectation);
                let findings = findings.unwrap_or_else(|failure| runner.stopped(&failure));
                // The checker lets later lines rely on this one, as on `expect given(x)`.
                let is_premise = matches!(
                    **expectation,
                    Expectation::Holds(_)
                        | Expectation::Compares {
                            comparison: Comparison::NotEqual,
                            ..
                        }
                );
                if !findings.is_empty() {
                    failures.push(TestFailure {
                        span: *span,
                        findings,
                    });
                    if is_premise {
                        break;
                    }
                }
            }
            TestStep::Bind(step) => {
                if let Err(failure) = runner.machine.step(step) {
                    let span = match step {
                        Step::Bind {
                            value,
                            local: Some(local),
                            ..
                        } => local.span.to(value.span),
                        _ => test.span,
                    };
                    failures.push(TestFailure {
                        span,
                        findings: runner.stopped(&failure),
                    });
                    break;
                }
            }
        }
    }
    if let Some((last, source)) = failures.last_mut().zip(test.source.as_ref()) {
        last.findings.push(("source", source.clone()));
    }
    failures
}

struct TestRunner<'a> {
    machine: Machine<'a>,
    sources: &'a Sources,
}

impl TestRunner<'_> {
    fn check(&mut self, expectation: &Expectation) -> EvalResult<Findings> {
        match expectation {
            Expectation::Holds(condition) => Ok(if self.machine.eval(condition)?.is_true() {
                Vec::new()
            } else {
                vec![("found", "false".into())]
            }),
            Expectation::Compares {
                comparison,
                sides,
                ty,
            } => self.compare(*comparison, sides, ty),
            Expectation::Near {
                sides,
                ty,
                tolerance,
                is_relative,
            } => self.near(sides, ty, tolerance, *is_relative),
            Expectation::Refuses(subject, words) => match self.machine.eval(subject) {
                Ok(_) => Ok(vec![("found", "a result, and no refusal".into())]),
                Err(failure) => {
                    let mut all = std::iter::once(&*failure).chain(&failure.others);
                    if all.any(|each| each.message.contains(words)) {
                        Ok(Vec::new())
                    } else {
                        Err(failure)
                    }
                }
            },
            Expectation::Notes(subject, words) => {
                self.machine.eval(subject)?;
                Ok(unless_contains(words, self.machine.notes(), "no note"))
            }
            Expectation::LacksNote(subject, words) => {
                self.machine.eval(subject)?;
                let notes = self.machine.notes().filter(|note| note.contains(words));
                Ok(notes.map(|note| ("found", format!("{note:?}"))).collect())
            }
            Expectation::Cites(subject, words) => {
                self.machine.eval(subject)?;
                Ok(unless_contains(words, self.machine.sources(), "no source"))
            }
        }
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        sides: &[Node; 2],
        ty: &Type,
    ) -> EvalResult<Findings> {
        let values = [self.machine.eval(&sides[0])?, self.machine.eval(&sides[1])?];
        let is_met = match values[0].to_number().zip(values[1].to_number()) {
            Some((left, right)) => holds(comparison, left, right),
            None => self.machine.same(values[0], values[1])? == (comparison == Comparison::Equal),
        };
        if is_met {
            return Ok(Vec::new());
        }
        let [left, right] = self.show_both(values, ty, &sides[1]);
        Ok(match comparison {
            Comparison::Equal => vec![("found", left), ("expected", right)],
            _ => vec![("left", left), ("right", right)],
        })
    }

    fn near(
        &mut self,
        sides: &[Node; 2],
        ty: &Type,
        tolerance: &Node,
        is_relative: bool,
    ) -> EvalResult<Findings> {
        let values = [self.machine.eval(&sides[0])?, self.machine.eval(&sides[1])?];
        let tolerance = self.machine.eval(tolerance)?.as_number();
        let allowed = |expected: f64| tolerance * if is_relative { expected.abs() } else { 1.0 };
        if is_near(self.machine.heap(), values, &allowed) {
            return Ok(Vec::new());
        }
        let [found, expected] = self.show_both(values, ty, &sides[1]);
        let mut findings = vec![("found", found), ("expected", expected)];
        if let Some((found, expected)) = values[0].to_number().zip(values[1].to_number()) {
            let (printer, gap) = (self.printer().digits(3), found - expected);
            let percent = 100.0 * gap / expected.abs();
            if is_relative && percent.is_finite() {
                findings.push((
                    "off by",
                    printer.show(Value::number(percent), &Type::NUMBER, None) + " %",
                ));
            } else if gap.is_finite() {
                findings.push((
                    "off by",
                    printer.show(Value::number(gap), &ty.present().difference(), None),
                ));
            }
        }
        Ok(findings)
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(self.machine.program(), self.machine.heap())
    }

    /// Two values in the unit in which the second is written, with enough digits to tell them apart.
    fn show_both(&self, values: [Value; 2], ty: &Type, second: &Node) -> [String; 2] {
        let unit = self
            .written_unit(second)
            .filter(|unit| unit.ty() == *ty.present());
        let show = |digits| {
            values.map(|value| self.printer().digits(digits).show(value, ty, unit.as_ref()))
        };
        Some(show(DIGITS))
            .filter(|[first, second]| first != second)
            .unwrap_or_else(|| show(17))
    }

    fn written_unit(&self, node: &Node) -> Option<Unit> {
        let word = self.sources.slice(node.span).split_whitespace().nth(1);
        let word = word.filter(|_| matches!(node.op, Op::Number(_)))?;
        self.machine
            .program()
            .units
            .read(word, View::SCENARIO, &[])
            .ok()
    }

    fn stopped(&self, failure: &Failure) -> Findings {
        let mut findings = vec![("stopped", failure.message.clone())];
        let first_span = failure.user_spans(self.machine.program()).next();
        findings.extend(first_span.map(|span| ("at", self.sources.location(span))));
        findings
    }
}

/// Whether two numbers, or two lists of them, differ by no more than is allowed at the second.
fn is_near(heap: &Heap, [found, expected]: [Value; 2], allowed: &impl Fn(f64) -> f64) -> bool {
    match (found.kind(), expected.kind()) {
        (Kind::Number, Kind::Number) => {
            (found.as_number() - expected.as_number()).abs() <= allowed(expected.as_number())
        }
        (Kind::List | Kind::Range, Kind::List | Kind::Range) => {
            let (found, expected) = (heap.each(found), heap.each(expected));
            found.len() == expected.len()
                && found
                    .zip(expected)
                    .all(|pair| is_near(heap, pair.into(), allowed))
        }
        _ => found == expected,
    }
}

/// No findings if one of the texts contains the words; otherwise the texts that were found.
fn unless_contains<'a>(
    words: &str,
    texts: impl Iterator<Item = &'a str>,
    nothing: &str,
) -> Findings {
    let texts: Vec<_> = texts.collect();
    match texts[..] {
        [] => vec![("found", nothing.to_owned())],
        _ if texts.iter().any(|text| text.contains(words)) => Vec::new(),
        _ => texts
            .iter()
            .map(|text| ("found", format!("\"{text}\"")))
            .collect(),
    }
}
