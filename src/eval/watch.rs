//! The observer interface through which `explain` and coverage follow an evaluation.

use std::ops::Range;

use super::failure::EvalResult;
use super::heap::Heap;
use super::machine::Machine;
use super::value::Value;
use crate::check::lookup::LookupTable;
use crate::check::natives::OverItems;
use crate::check::program::{ArmId, GlobalId, TypeId};
use crate::check::tree::{Branch, Function, Local, Node};
use crate::syntax::Span;

/// Something that follows an evaluation, such as a derivation or a count of coverage.
pub(crate) trait Watcher {
    /// The values of an event are good only during this call.
    fn see(&mut self, event: Event<'_>, heap: &Heap);

    /// Whether to evaluate a call again although its result is in the cache.
    fn wants_steps(&self, _arm: ArmId, _arguments: &[Value]) -> bool {
        false
    }

    /// Whether to go through one more of the items that made a loop's result, now that they are known.
    fn wants_item(&self, _op: OverItems, _items: &Range<usize>, _index: usize) -> bool {
        false
    }
}

/// One moment of an evaluation. After a failure, what was entered is not left.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event<'a> {
    Enter {
        arm: ArmId,
        arguments: &'a [Value],
        call: Span,
    },
    Leave(Value),
    /// A call whose result was in the cache.
    Reuse {
        arm: ArmId,
        arguments: &'a [Value],
        call: Span,
    },
    /// A name is given to the value of a node.
    Bind(&'a Local, &'a Node, Value),
    /// A line of a `when` table is chosen.
    Branch {
        table: &'a [Branch],
        taken: usize,
    },
    /// A setting, a constant or a declared record is read.
    Read(GlobalId),
    /// `every(Type)` gives this list of declared records.
    ReadEvery(Value),
    /// A lookup table uses one row, or interpolates between two.
    TableRows {
        table: &'a LookupTable,
        rows: &'a [usize],
    },
    /// `rows(table)` begins to call the table for each of its rows.
    EnterListing,
    LeaveListing,
    Default {
        ty: TypeId,
        field: usize,
        value: Value,
    },
    /// A native begins to call a function.
    EnterLoop(&'a Node),
    /// The function is called.
    Turn,
    /// The function is called again for an item that the watcher wants.
    Replay {
        function: &'a Function,
        index: usize,
        item: Value,
    },
    Replayed(&'a Function, Value),
    /// The native is done, with the turn that decided it if one did, counted from 0.
    LeaveLoop {
        node: &'a Node,
        value: Value,
        deciding: Option<usize>,
    },
}

impl Machine<'_> {
    /// Shows the watcher the items that it wants of a finished loop. Rules are pure, so each comes out as it did.
    pub(super) fn replay(
        &mut self,
        op: OverItems,
        list: Value,
        function: &Function,
        deciding: Option<usize>,
    ) -> EvalResult<()> {
        let items = self.heap().items(list);
        let wanted = deciding.map_or(0..items.len(), |index| index..index + 1);
        let (annotations, steps) = (self.annotations.len(), self.steps);
        for index in wanted.clone() {
            if !self
                .watcher
                .as_ref()
                .is_some_and(|watcher| watcher.wants_item(op, &wanted, index))
            {
                break;
            }
            let (item, extent) = (items.get(self.heap(), index), self.heap().extent());
            self.tell(Event::Replay {
                function,
                index,
                item,
            });
            self.steps = 0;
            self.stack[self.base + function.param.slot] = item;
            let value = self.eval(&function.body)?;
            self.tell(Event::Replayed(function, value));
            self.state.heap.release(extent);
            self.annotations.truncate(annotations);
            self.steps = steps;
        }
        Ok(())
    }
}
