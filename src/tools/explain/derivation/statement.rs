//! The steps of one body. The evaluator reports a line only after evaluating it, so each line collects the calls
//! that were made within it.

use super::{Condition, Step, StepKind, wording};
use crate::check::tree::{Branch, Node, Op};
use crate::check::types::Type;
use crate::check::units::Unit;
use crate::eval::{Heap, Value};
use crate::load::Program;
use crate::syntax::Span;

/// The value of a line, with what is needed to print it.
#[derive(Clone, Copy)]
pub(super) struct TypedValue<'a> {
    pub heap: &'a Heap,
    pub value: Value,
    pub ty: &'a Type,
    pub unit: Option<&'a Unit>,
}

impl<'a> TypedValue<'a> {
    pub(super) fn new(heap: &'a Heap, value: Value, ty: &'a Type) -> Self {
        Self {
            heap,
            value,
            ty,
            unit: None,
        }
    }
}

/// A call, a loop or an item that is being evaluated.
#[derive(Default)]
pub(super) struct StepFrame {
    pub step: Step,
    /// The lines of `when` tables that were chosen.
    chosen: Vec<Span>,
}

impl StepFrame {
    pub(super) fn new(step: Step) -> Self {
        Self {
            step,
            chosen: Vec::new(),
        }
    }

    /// Takes out the latest steps, as far as they lie within a span.
    fn take_within(&mut self, span: Span) -> Vec<Step> {
        let is_within = |step: &Step| {
            step.site
                .is_none_or(|site| site.file == span.file && span.to(site) == span)
        };
        // A record's requirements call rules from its type's declaration, and those do not affect the result.
        let is_unrelated =
            |step: &Step| matches!(step.kind, StepKind::Call | StepKind::Loop) && !is_within(step);
        let inner = &mut self.step.inner;
        let start = inner
            .iter()
            .rposition(|step| !is_within(step) && !is_unrelated(step))
            .map_or(0, |last| last + 1);
        inner.extract_if(start.., |step| is_within(step)).collect()
    }

    /// The expression that gave a node its value, inside any blocks and tables.
    fn deciding<'n>(&self, mut node: &'n Node) -> &'n Node {
        loop {
            node = match &node.op {
                Op::Block(_, result) => result,
                Op::When(table) => match table.iter().find(|line| self.chosen.contains(&line.span))
                {
                    Some(line) => &line.result,
                    None => return node,
                },
                _ => return node,
            };
        }
    }

    /// The step of a line that evaluated `node`. It is not yet added.
    pub(super) fn line(
        &mut self,
        program: &Program,
        kind: StepKind,
        node: &Node,
        found: TypedValue<'_>,
    ) -> Step {
        let deciding = self.deciding(node);
        let mut inner = self.take_within(if kind == StepKind::Result {
            deciding.span
        } else {
            node.span
        });
        inner.retain(|step| {
            step.site.is_none_or(|site| {
                !matches!(step.kind, StepKind::Call | StepKind::Loop)
                    || deciding.span.to(site) == deciding.span
            })
        });
        if let Some(whole) = inner.last_mut().filter(|last| {
            last.site == Some(deciding.span) && matches!(last.kind, StepKind::Call | StepKind::Loop)
        }) {
            whole.is_whole = true;
            if let Op::Call(_, nodes) = &deciding.op {
                for (argument, node) in whole.arguments.iter_mut().zip(nodes) {
                    let is_simple = matches!(
                        node.op,
                        Op::Local(_) | Op::Field(..) | Op::FieldByType(..) | Op::Call(..)
                    );
                    argument.formula = (!is_simple)
                        .then(|| wording::formula(program, node))
                        .flatten();
                }
            }
        }
        Step {
            kind,
            formula: wording::formula(program, deciding),
            fields: wording::fields(program, found.heap, deciding, found.value),
            value: wording::show(
                program,
                found.heap,
                found.value,
                found.ty,
                found
                    .unit
                    .or(program.typed.unit_at(deciding.span, found.ty)),
            ),
            place: program.sources.location(deciding.span),
            inner,
            site: Some(node.span),
            ..Step::default()
        }
    }

    /// Adds the choice of a line of a table, with the conditions that were tried.
    pub(super) fn choose(&mut self, program: &Program, table: &[Branch], taken: usize) {
        let tried = table[..=taken]
            .iter()
            .enumerate()
            .filter_map(|(index, line)| {
                let formula = wording::text(program, line.condition.as_ref()?.span);
                Some(Condition {
                    formula,
                    holds: index == taken,
                })
            });
        let line = table[taken].span;
        let step = Step {
            kind: StepKind::When,
            conditions: tried.collect(),
            place: program.sources.location(line),
            inner: self.take_within(table[0].span.to(line)),
            site: Some(Span {
                end: line.start,
                ..line
            }),
            ..Step::default()
        };
        self.step.inner.push(step);
        self.chosen.push(line);
    }

    /// Ends the body with its result. The calls that no line took served only notes and requirements.
    pub(super) fn close(mut self, program: &Program, body: &Node, found: TypedValue<'_>) -> Step {
        let result = self.line(program, StepKind::Result, body, found);
        let value = result.value.clone();
        self.step
            .inner
            .retain(|step| !matches!(step.kind, StepKind::Call | StepKind::Loop));
        self.step.inner.push(result);
        Step { value, ..self.step }
    }
}
