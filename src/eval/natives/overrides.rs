//! The native `is_overridden`, which looks at how a value was reached rather than at the value.

use crate::check::Role;
use crate::check::program::CitationId;
use crate::check::tree::{Node, Op};
use crate::eval::{Annotation, EvalResult, Machine, Value};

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
