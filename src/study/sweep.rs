//! A case whose fields list several values, as numbered rows.

use crate::check::program::{Sweep, TypeId};
use crate::eval::{Heap, Items, Machine, Value, combination};
use crate::syntax::{Diagnostic, Span};

/// Every combination of a case's values.
#[derive(Clone, Debug)]
pub(crate) struct CaseGrid {
    pub name: String,
    pub span: Span,
    pub ty: TypeId,
    width: usize,
    /// The fields in the order written; the last varies fastest.
    pub axes: Vec<GridAxis>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct GridAxis {
    pub field: usize,
    pub items: Items,
    pub span: Span,
}

impl CaseGrid {
    /// Evaluates a case's values, which the machine keeps, and tries them against the requirements of its type.
    pub(crate) fn new(sweep: &Sweep, machine: &mut Machine<'_>) -> Result<Self, Vec<Diagnostic>> {
        let typed = machine.program();
        let (mut axes, mut errors) = (Vec::new(), Vec::new());
        let mut is_valid = sweep.is_valid;
        for (field, body) in &sweep.fields {
            machine.begin_row();
            let span = body.node.span;
            match machine.run(body).map(|list| machine.heap().items(list)) {
                Ok(items) if items.len() > 0 => {
                    axes.push(GridAxis {
                        field: *field,
                        items,
                        span,
                    });
                    machine.keep();
                    continue;
                }
                Ok(_) => errors.push(
                    Diagnostic::error(format!(
                        "`{}` has no values, so the case has no rows",
                        typed[sweep.ty].fields[*field].name
                    ))
                    .at(span, "this is empty")
                    .hint("give at least one value; a range that falls needs a negative step"),
                ),
                Err(failure) => errors.extend(failure.diagnostics(typed)),
            }
            is_valid = false;
        }
        if !is_valid {
            return Err(errors);
        }
        let grid = Self {
            name: sweep.name.clone(),
            span: sweep.span,
            ty: sweep.ty,
            width: typed[sweep.ty].fields.len(),
            axes,
        };
        let errors: Vec<_> = grid
            .axes
            .iter()
            .flat_map(|axis| grid.try_axis(axis, machine))
            .collect();
        if errors.is_empty() {
            Ok(grid)
        } else {
            Err(errors)
        }
    }

    /// Tries each value of a list, or both ends of a range, beside the first value of every other field.
    fn try_axis(&self, axis: &GridAxis, machine: &mut Machine<'_>) -> Vec<Diagnostic> {
        let mut fields = Vec::new();
        self.fill(0, machine.heap(), &mut fields);
        let stride = if matches!(axis.items, Items::Range(_)) {
            (axis.items.len() - 1).max(1)
        } else {
            1
        };
        for index in (0..axis.items.len()).step_by(stride) {
            machine.begin_row();
            fields[axis.field] = axis.items.get(machine.heap(), index);
            if let Err(mut failure) = machine.make_record(self.ty, &fields) {
                failure.blame(
                    &self
                        .axes
                        .iter()
                        .map(|axis| (axis.field, axis.span))
                        .collect::<Vec<_>>(),
                    self.span,
                );
                return failure.diagnostics(machine.program());
            }
        }
        Vec::new()
    }

    pub(crate) fn row_count(&self) -> u64 {
        self.axes.iter().fold(1, |count, axis| {
            count.saturating_mul(axis.items.len() as u64)
        })
    }

    /// Puts into `fields` a value for each field of one row, counted from 0.
    pub(crate) fn fill(&self, row: usize, heap: &Heap, fields: &mut Vec<Value>) {
        fields.clear();
        fields.resize(self.width, Value::NONE);
        for (axis, index) in self.indices(row) {
            fields[axis.field] = axis.items.get(heap, index);
        }
    }

    /// The same for `fields` that hold this row or the one before.
    pub(crate) fn advance(&self, row: usize, heap: &Heap, fields: &mut [Value]) {
        for (axis, index) in self.indices(row).filter(|(axis, _)| axis.items.len() > 1) {
            fields[axis.field] = axis.items.get(heap, index);
            if index > 0 {
                break;
            }
        }
    }

    /// Where a row lies on each axis, the fastest first.
    fn indices(&self, row: usize) -> impl Iterator<Item = (&GridAxis, usize)> {
        combination(&self.axes, |axis| axis.items.len(), row)
    }
}
