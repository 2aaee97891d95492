//! What an observer sees of the evaluator at work.

use super::heap::Heap;
use super::value::Value;
use crate::check::book::{ArmId, GlobalId, TypeId};
use crate::check::tree::{Branch, Function, Local, Node};
use crate::syntax::Span;

/// Something that follows an evaluation, such as a derivation or a count of coverage.
pub trait Watcher {
    /// The values of an event are good only during this call.
    fn see(&mut self, event: Event<'_>, heap: &Heap);
}

/// One moment of an evaluation. After a failure, what was entered is not left.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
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
        value: Value,
    },
    Bind(&'a Local, Value),
    /// A line of a `when` table is chosen.
    Branch {
        table: &'a [Branch],
        taken: usize,
    },
    /// A setting, a constant or a declared record is read.
    Read(GlobalId, Value),
    Default {
        ty: TypeId,
        field: usize,
        value: Value,
    },
    /// A native begins to call a function.
    EnterLoop(&'a Node, &'a Function),
    /// The function is called with this value.
    Turn(Value),
    /// The native is done, with the turn that decided it if one did, counted from 0.
    LeaveLoop {
        value: Value,
        deciding: Option<usize>,
    },
}
