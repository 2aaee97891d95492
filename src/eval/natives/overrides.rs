//! The natives that look at how a value is reached rather than at the value.

use crate::check::Role;
use crate::check::names::View;
use crate::check::program::{ArmId, CitationId};
use crate::check::tree::{Node, Op};
use crate::eval::{Annotation, EvalResult, Failure, Machine, Value};

impl Machine<'_> {
    pub(in crate::eval) fn is_overridden(&mut self, node: &Node) -> EvalResult {
        let first_annotation = self.annotations.len();
        self.eval(node)?;
        let is_set = match node.op {
            Op::Global(id) => self.state.overrides.contains_key(&id),
            Op::Local(slot) => self.changed_fields.contains(&(self.base + slot)),
            _ => false,
        };
        // Whatever an amendment replaces names it as a source.
        let is_amended = self.annotations[first_annotation..].iter().any(
            |annotation| matches!(annotation, Annotation::Source(source) if self.is_of_amendment(*source)),
        );
        self.annotations.truncate(first_annotation);
        Ok(Value::truth(is_set || is_amended))
    }

    pub(in crate::eval) fn amendment_of(&mut self, call: &Node) -> EvalResult {
        let Op::Call(callee, arguments) = &call.op else {
            return Err(Failure::error("`amendment_of` takes a call of a rule"));
        };
        let start = self.push_all(arguments)?;
        let id = self.arm_for(*callee, start)?;
        self.stack.truncate(start);
        let program = self.program;
        let arm = &program[id];
        if arm.replaces.is_none() && !self.takes_calls_of_book(id) {
            return Ok(Value::NONE);
        }
        let source = arm.source.map_or(&arm.name, |source| &program[source]);
        Ok(self.state.heap.add_text(source))
    }

    /// Whether an arm was added outside the rule book, for arguments that an arm of the rule book takes too.
    fn takes_calls_of_book(&self, id: ArmId) -> bool {
        let program = self.program;
        let is_of_book = |id: ArmId| program.role(program[id].about.span.file) == Some(&Role::Book);
        let covers = |other: ArmId| {
            let mut pairs = program[id].params.iter().zip(&program[other].params);
            pairs.all(|(own, wider)| program.fits(&own.ty, &wider.ty))
        };
        let rule = program.rule(&program[id].name, program[id].params.len(), View::BOOK);
        let mut others = rule.into_iter().flat_map(|rule| &program[rule].arms);
        !is_of_book(id)
            && others
                .any(|&other| is_of_book(program[other].replaces.unwrap_or(other)) && covers(other))
    }

    fn is_of_amendment(&self, citation: CitationId) -> bool {
        let program = self.program;
        let arms = program.arms.iter().map(|arm| (arm.source, &arm.body));
        let globals = program.globals.iter().map(|each| (each.source, &each.body));
        arms.chain(globals).any(|(source, body)| {
            source == Some(citation)
                && matches!(program.role(body.node.span.file), Some(Role::Amendment(..)))
        })
    }
}
