//! The same study with some levels in its records raised or lowered together.

use super::Study;
use crate::check::tree::{Body, Node, Op};
use crate::eval::{Machine, Printer, Value};
use crate::syntax::InputName;

impl Study {
    /// The study with `decibels` added to each of the `fields` that the `records` state, and the same change as texts
    /// for `--set`. It is none if a record has no name by which to change it, or if the changed study has an error.
    pub(crate) fn shifted(
        &self,
        records: &[String],
        fields: &[String],
        decibels: f64,
    ) -> Option<(Self, Vec<String>)> {
        let typed = &self.program.typed;
        let mut machine = Machine::new(typed, &self.state);
        let mut changes = [&typed.overrides[..], &self.changes].concat();
        let mut settings = Vec::new();
        for record in records {
            let earlier = settings.len();
            for field in fields {
                let name = InputName {
                    record: Some(record.clone()),
                    name: field.clone(),
                }
                .to_string();
                let Ok(target) = typed.changeable(&name) else {
                    continue;
                };
                let (owner, index) = (machine.global(target.global).ok()?, target.field?);
                let Some(level) = machine.heap().field(owner, index).to_number() else {
                    continue;
                };
                let node = Node {
                    op: Op::Number(level + decibels),
                    span: typed[target.global].about.span,
                };
                changes.push(target.set_to(typed, &changes, Body::of(node)));
                let unit = typed.own_unit(&typed[owner.record_type()].fields[index]);
                let printer = Printer::new(typed, machine.heap()).digits(8);
                settings.push(format!(
                    "{name}={}",
                    printer.show(Value::number(level + decibels), &target.ty, unit)
                ));
            }
            if settings.len() == earlier {
                return None;
            }
        }
        let study = self
            .with_changes(&changes[changes.len() - settings.len()..])
            .ok()?;
        let lengths = |study: &Self| -> Vec<u64> {
            study
                .sources
                .iter()
                .map(|source| source.row_count())
                .collect()
        };
        // Other rows would have other numbers.
        (lengths(&study) == lengths(self)).then_some((study, settings))
    }
}
