//! The defaults, requirements and notes of record types, and the order in which they run.

use super::Frame;
use crate::check::checker::{Checker, quoted};
use crate::check::names::View;
use crate::check::program::{Field, TypeId};
use crate::check::tree::{Node, Op, RecordStep};
use crate::syntax::Diagnostic;
use crate::syntax::ast::Statement;

impl Checker<'_> {
    pub(super) fn check_record_steps(&mut self, ty: TypeId) {
        let (mut defaults, mut checks, mut notes) = (Vec::new(), Vec::new(), Vec::new());
        let lineage: Vec<_> = self.program.lineage(ty).collect();
        for &owner in lineage.iter().rev() {
            for (located, syntax) in self.types[owner.0].clone() {
                for field in &syntax.fields {
                    let Some((index, default)) = self.program[ty]
                        .field(&field.name.text)
                        .zip(field.default.as_ref())
                    else {
                        continue;
                    };
                    let in_force = &self.program[ty].fields[index];
                    if in_force.default == Some(default.span) {
                        // Unlike a given value, a default cannot fall back on another.
                        let field = Field {
                            default: None,
                            ..in_force.clone()
                        };
                        defaults.push(self.record_step(
                            (ty, owner),
                            located.view(),
                            Some(index),
                            |checker| checker.field_value(default, &field),
                        ));
                    }
                }
                for check in &syntax.checks {
                    let steps = if matches!(check, Statement::Note { .. }) {
                        &mut notes
                    } else {
                        &mut checks
                    };
                    steps.push(
                        self.record_step((ty, owner), located.view(), None, |checker| {
                            checker.record_check(check)
                        }),
                    );
                }
            }
        }
        self.program[ty].steps = self.order_record_steps(ty, defaults, checks);
        self.program[ty].steps.append(&mut notes);
    }

    /// Checks a step for `ty`, seeing only the fields of the `owner` in which it is written.
    fn record_step(
        &mut self,
        (ty, owner): (TypeId, TypeId),
        view: View,
        fills: Option<usize>,
        build: impl FnOnce(&mut Self) -> Node,
    ) -> RecordStep {
        let mut frame = Frame::new(view);
        let fields = &self.program[ty].fields;
        for field in fields.iter().take(self.program[owner].fields.len()) {
            frame.add_local(&field.name, field.ty.clone(), field.about.span);
        }
        (frame.slots, frame.record) = (fields.len(), Some(ty));
        let mut reads = Vec::new();
        let body = self.body(frame, |checker| {
            let node = build(checker);
            reads = std::mem::take(&mut checker.frame.reads);
            node
        });
        RecordStep { fills, body, reads }
    }

    fn record_check(&mut self, check: &Statement) -> Node {
        let span = match check {
            Statement::Bind(binding) => binding.value.span,
            Statement::Note { text, .. } => text.span,
            Statement::Require { condition, .. } => condition.span,
        };
        Node {
            op: Op::Block(
                vec![self.statement(check)],
                Box::new(Node { op: Op::None, span }),
            ),
            span,
        }
    }

    /// Sorts the defaults by their dependencies. Each check runs as early as it can, so that a bad field is reported
    /// before a default fails because of it.
    fn order_record_steps(
        &mut self,
        ty: TypeId,
        mut defaults: Vec<RecordStep>,
        mut checks: Vec<RecordStep>,
    ) -> Vec<RecordStep> {
        let mut steps = Vec::new();
        loop {
            let open: Vec<_> = defaults.iter().filter_map(|step| step.fills).collect();
            let is_ready = |step: &RecordStep| step.reads.iter().all(|field| !open.contains(field));
            steps.extend(checks.extract_if(.., |step| is_ready(step)));
            match defaults.iter().position(is_ready) {
                Some(next) => steps.push(defaults.remove(next)),
                None if defaults.is_empty() => return steps,
                None => {
                    let names = quoted(
                        open.iter()
                            .map(|&field| self.program[ty].fields[field].name.as_str()),
                    );
                    let error = Diagnostic::error(format!(
                        "the defaults of {names} depend on one another in a cycle"
                    ));
                    self.report(
                        error
                            .at(defaults[0].body.node.span, "this default")
                            .hint("make one of them a required field, or a fixed value"),
                    );
                    return steps;
                }
            }
        }
    }
}
