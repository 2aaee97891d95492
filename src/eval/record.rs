//! Construction of records: defaults, then requirements.

use super::failure::{EvalResult, Failure};
use super::machine::Machine;
use super::specialize::EntryPoint;
use super::value::Value;
use super::watch::Event;
use crate::check::program::TypeId;
use crate::check::tree::Node;
use crate::syntax::Span;

impl Machine<'_> {
    /// Makes a record from a value for each field, where `none` takes the default. Required fields must be given.
    pub(crate) fn make_record(&mut self, ty: TypeId, fields: &[Value]) -> EvalResult {
        self.run_entry(EntryPoint::Record(ty), fields, |machine| {
            let start = machine.stack.len();
            machine.stack.extend_from_slice(fields);
            machine.complete(ty, start)
        })
    }

    pub(super) fn record(
        &mut self,
        ty: TypeId,
        fields: &[(usize, Node)],
        span: Span,
    ) -> EvalResult {
        let start = self.stack.len();
        self.stack
            .resize(start + self.program[ty].fields.len(), Value::NONE);
        for (index, node) in fields {
            self.stack[start + index] = self.leaf(node)?;
        }
        self.complete(ty, start).map_err(|mut failure| {
            failure.blame(
                &fields
                    .iter()
                    .map(|(index, node)| (*index, node.span))
                    .collect::<Vec<_>>(),
                span,
            );
            failure
        })
    }

    /// Finishes the record whose fields lie on the stack from `start`, and takes them off.
    pub(super) fn complete(&mut self, ty: TypeId, start: usize) -> EvalResult {
        let record = &self.program[ty];
        let end = start + record.fields.len();
        // After a failure, the steps that read no doubtful field still run, so that all errors come at once.
        let mut failures: Vec<Failure> = Vec::new();
        let mut doubtful = Vec::new();
        for step in &record.steps {
            if step
                .fills
                .is_some_and(|field| self.stack[start + field].is_given())
            {
                continue;
            }
            if !doubtful.is_empty() && step.reads.iter().any(|field| doubtful.contains(field)) {
                doubtful.extend(step.fills);
                continue;
            }
            match (self.above(start, &step.body), step.fills) {
                (Ok(value), Some(field)) => {
                    self.stack[start + field] = value;
                    self.tell(Event::Default { ty, field, value });
                }
                (Ok(_), None) => {}
                (Err(mut failure), _) => {
                    doubtful.extend(step.reads.iter().chain(&step.fills));
                    failure.fields.clone_from(&step.reads);
                    failures.push(*failure.at(step.body.node.span));
                    // Deeper down, going on would multiply the work at each level of a record that holds itself.
                    if self.depth > 1 || self.charge(0).is_err() {
                        break;
                    }
                }
            }
            self.stack.truncate(end);
        }
        let made = if failures.is_empty() {
            let record = self.state.heap.add_record(ty, &self.stack[start..end]);
            self.stored(record)
        } else {
            let mut first = Box::new(failures.remove(0));
            first.others = failures;
            Err(first)
        };
        self.stack.truncate(start);
        made
    }
}
