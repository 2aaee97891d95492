//! The watcher that records a derivation.
//!
//! It records nothing during a loop, and then has the evaluator replay the items that matter, so a long loop costs no memory.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::statement::{StepFrame, TypedValue};
use super::{NamedValue, Step, StepKind, wording};
use crate::check::Role;
use crate::check::natives::OverItems;
use crate::check::program::{ArmId, GlobalId, TypeId};
use crate::check::tree::{Function, Node, Op};
use crate::check::types::Type;
use crate::eval::{self, Event, Heap, Value, Watcher};
use crate::load::Program;
use crate::syntax::Span;

/// Past this many steps, the inside of further calls is left out.
const MAX_STEPS: usize = 50_000;

/// Past this many steps in one loop, its further items are left out.
const MAX_LOOP_STEPS: usize = 2_000;

/// The longest list whose items are all shown when none decides; of a longer one, only the first is shown.
const FEW_ITEMS: usize = 8;

type Call = (ArmId, Box<[Value]>);

/// A frame, with its kind and the number of steps before it.
struct OpenFrame {
    frame: StepFrame,
    kind: FrameKind,
    steps_before: usize,
}

enum FrameKind {
    Call(Call),
    Loop,
    Item,
}

pub(super) struct Recorder<'a> {
    program: &'a Program,
    /// If there is one, only the calls of this rule are recorded, and of those only the ones outside any loop.
    focus: Option<&'a str>,
    /// If there is one, the derivation starts at the calls in this line of an analysis, and not at the engine's.
    pub line: Option<Span>,
    root: StepFrame,
    open: Vec<OpenFrame>,
    /// The number of open calls and loops that are not being recorded.
    skipped_depth: usize,
    steps: usize,
    /// The steps of the calls that the evaluator caches, each with their number.
    cached_steps: FxHashMap<Call, (Step, usize)>,
    /// The settings and constants that were read, each once.
    pub reads: Vec<GlobalId>,
    /// The records that the outermost calls take, and those that they hold.
    pub records: Vec<Value>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(program: &'a Program, focus: Option<&'a str>) -> Self {
        Self {
            program,
            focus,
            line: None,
            root: StepFrame::default(),
            open: Vec::new(),
            skipped_depth: 0,
            steps: 0,
            cached_steps: FxHashMap::default(),
            reads: Vec::new(),
            records: Vec::new(),
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.steps > MAX_STEPS
    }

    /// The outermost steps. Whatever is still open is where the calculation stopped.
    pub(super) fn finish(mut self) -> Vec<Step> {
        while let Some(OpenFrame { frame, .. }) = self.open.pop() {
            self.add(Step {
                stopped: true,
                ..frame.step
            });
        }
        let mut steps = self.root.step.inner;
        steps.retain(|step| step.stopped || step.is_whole || step.kind == StepKind::Default);
        steps
    }

    fn is_in_loop(&self) -> bool {
        self.skipped_depth == 0
            && matches!(
                self.open.last(),
                Some(OpenFrame {
                    kind: FrameKind::Loop,
                    ..
                })
            )
    }

    fn is_recording(&self) -> bool {
        self.skipped_depth == 0 && !self.is_in_loop()
    }

    fn follows(&self, arm: ArmId) -> bool {
        let typed = &self.program.typed;
        self.is_recording()
            && !self.is_full()
            && typed.role(typed[arm].about.span.file) != Some(&Role::Standard)
    }

    fn frame(&mut self) -> &mut StepFrame {
        self.open
            .last_mut()
            .map_or(&mut self.root, |open| &mut open.frame)
    }

    fn add(&mut self, step: Step) {
        self.steps += 1;
        self.frame().step.inner.push(step);
    }

    fn begin(&mut self, kind: FrameKind, step: Step) {
        self.open.push(OpenFrame {
            frame: StepFrame::new(step),
            kind,
            steps_before: self.steps,
        });
    }

    fn enter(&mut self, heap: &Heap, arm: ArmId, arguments: &[Value], site: Span) {
        let mut step = wording::call(self.program, heap, arm, arguments, site);
        step.is_whole = self.note_records(heap, arm, arguments, site) || self.is_outside_focus();
        self.begin(FrameKind::Call((arm, arguments.into())), step);
    }

    /// Whether the derivation starts at a call. One that the engine makes has the rule's own name as its site.
    fn is_outermost(&self, arm: ArmId, site: Span) -> bool {
        match self.line {
            Some(line) => site.file == line.file && line.to(site) == line,
            None => site == self.program.typed[arm].about.span,
        }
    }

    /// Notes the records of a call if the derivation starts at it, and says whether it does.
    fn note_records(&mut self, heap: &Heap, arm: ArmId, arguments: &[Value], site: Span) -> bool {
        if !self.is_outermost(arm, site) {
            return false;
        }
        let is_record = |value: &Value| value.kind() == eval::Kind::Record;
        for record in arguments.iter().copied().filter(is_record) {
            let fields = (0..self.program.typed[record.record_type()].fields.len())
                .map(|index| heap.field(record, index));
            self.records
                .extend(std::iter::once(record).chain(fields).filter(is_record));
        }
        true
    }

    fn is_outside_focus(&self) -> bool {
        (self.focus.is_some() || self.line.is_some())
            && self.open.is_empty()
            && self.skipped_depth == 0
    }

    fn see_outside_focus(&mut self, event: Event<'_>, heap: &Heap) {
        match event {
            Event::Enter {
                arm,
                arguments,
                call,
            } if self.focus.map_or_else(
                || self.is_outermost(arm, call),
                |rule| rule == self.program.typed[arm].name,
            ) =>
            {
                self.enter(heap, arm, arguments, call);
            }
            Event::Enter {
                arm,
                arguments,
                call,
            } => {
                self.note_records(heap, arm, arguments, call);
            }
            Event::EnterLoop(_) | Event::EnterListing => self.skipped_depth += 1,
            _ => {}
        }
    }

    fn leave(&mut self, heap: &Heap, value: Value) {
        let Some(OpenFrame {
            frame,
            kind: FrameKind::Call(call),
            steps_before,
        }) = self.open.pop()
        else {
            return;
        };
        let arm = &self.program.typed[call.0];
        let unit = wording::written_unit(&self.program.typed, &arm.returns, &arm.returns_written);
        let result = TypedValue {
            heap,
            value,
            ty: &arm.returns,
            unit: unit.as_ref(),
        };
        let step = frame.close(self.program, &arm.body.node, result);
        // The heap index of a temporary value is reused, so such an argument cannot be a key.
        if arm.is_cached && call.1.iter().all(|&argument| heap.is_kept(argument)) {
            self.cached_steps
                .insert(call, (step.clone(), self.steps - steps_before));
        }
        self.add(step);
    }

    fn reuse(&mut self, arm: ArmId, arguments: &[Value], site: Span) {
        if let Some((step, steps)) = self.cached_steps.get(&(arm, arguments.into())).cloned() {
            self.steps += steps;
            self.add(Step {
                site: Some(site),
                is_whole: false,
                ..step
            });
        }
    }

    fn fill(&mut self, heap: &Heap, ty: TypeId, index: usize, value: Value) {
        let (program, record) = (self.program, &self.program.typed[ty]);
        let Some(default_step) = record.steps.iter().find(|step| step.fills == Some(index)) else {
            return;
        };
        let field = &record.fields[index];
        let value = TypedValue {
            heap,
            value,
            ty: &field.ty,
            unit: program.typed.own_unit(field),
        };
        // Another default of the same record is no part of this one.
        let earlier: Vec<_> = self
            .frame()
            .step
            .inner
            .extract_if(.., |step| step.site.is_none())
            .collect();
        let step = self
            .frame()
            .line(program, StepKind::Default, &default_step.body.node, value);
        self.frame().step.inner.extend(earlier);
        if self.open.is_empty() || step.formula.is_some() {
            self.add(Step {
                name: field.name.clone(),
                site: None,
                ..step
            });
        }
    }

    fn leave_loop(&mut self, heap: &Heap, node: &Node, value: Value, deciding: Option<usize>) {
        let Some(OpenFrame { frame, .. }) = self.open.pop() else {
            return;
        };
        let ty = match &node.op {
            Op::OverItems(
                OverItems::Largest | OverItems::LargestIfAny | OverItems::Smallest,
                _,
                function,
            ) => function.param.ty.clone(),
            Op::OverItems(OverItems::Max | OverItems::Min | OverItems::Sum, _, function) => {
                function.ty.clone()
            }
            _ => Type::Unknown,
        };
        let value = wording::show(self.program, heap, value, &ty, None);
        self.add(Step {
            value,
            item: deciding.map(|index| index + 1),
            ..frame.step
        });
    }

    fn begin_item(&mut self, heap: &Heap, function: &Function, index: usize, item: Value) {
        let value =
            wording::show(self.program, heap, item, &function.param.ty, None).unwrap_or_default();
        let argument = NamedValue {
            name: function.param.name.clone(),
            arm_for: None,
            formula: None,
            value,
        };
        let place = self.program.sources.location(function.param.span);
        self.begin(
            FrameKind::Item,
            Step {
                kind: StepKind::Item,
                arguments: vec![argument],
                item: Some(index + 1),
                place,
                ..Step::default()
            },
        );
    }
}

impl Watcher for Recorder<'_> {
    fn see(&mut self, event: Event<'_>, heap: &Heap) {
        let program = self.program;
        match event {
            Event::Read(global) if !self.reads.contains(&global) => self.reads.push(global),
            _ if self.is_outside_focus() => self.see_outside_focus(event, heap),
            Event::Enter {
                arm,
                arguments,
                call,
            } if self.follows(arm) => self.enter(heap, arm, arguments, call),
            Event::EnterLoop(node) if self.is_recording() => {
                let (formula, place) = (
                    wording::formula(program, node),
                    program.sources.location(node.span),
                );
                let step = Step {
                    kind: StepKind::Loop,
                    formula,
                    place,
                    turns: Some(0),
                    site: Some(node.span),
                    ..Step::default()
                };
                self.begin(FrameKind::Loop, step);
            }
            Event::Enter { .. } | Event::EnterLoop(..) | Event::EnterListing => {
                self.skipped_depth += 1;
            }
            Event::LeaveListing => self.skipped_depth -= 1,
            Event::Leave(_) | Event::LeaveLoop { .. } if self.skipped_depth > 0 => {
                self.skipped_depth -= 1;
            }
            Event::Leave(value) => self.leave(heap, value),
            Event::LeaveLoop {
                node,
                value,
                deciding,
            } => self.leave_loop(heap, node, value, deciding),
            Event::Turn if self.is_in_loop() => *self.frame().step.turns.get_or_insert(0) += 1,
            Event::Replay {
                function,
                index,
                item,
            } => self.begin_item(heap, function, index, item),
            Event::Replayed(function, value) => {
                if let Some(OpenFrame { frame, .. }) = self.open.pop() {
                    self.add(frame.close(
                        program,
                        &function.body,
                        TypedValue::new(heap, value, &function.ty),
                    ));
                }
            }
            _ if !self.is_recording() => {}
            Event::Reuse {
                arm,
                arguments,
                call,
            } if self.follows(arm) => self.reuse(arm, arguments, call),
            Event::Bind(local, node, value) => {
                let value = TypedValue {
                    unit: program.typed.unit_at(local.span, &local.ty),
                    ..TypedValue::new(heap, value, &local.ty)
                };
                let step = self.frame().line(program, StepKind::Value, node, value);
                self.add(Step {
                    name: local.name.clone(),
                    ..step
                });
            }
            Event::Branch { table, taken } => self.frame().choose(program, table, taken),
            Event::Default { ty, field, value } => self.fill(heap, ty, field, value),
            Event::TableRows { table, rows } => {
                for step in wording::table_rows(program, table, rows) {
                    self.add(step);
                }
            }
            Event::Read(..) | Event::ReadEvery(_) | Event::Reuse { .. } | Event::Turn => {}
        }
    }

    fn wants_steps(&self, arm: ArmId, arguments: &[Value]) -> bool {
        !self.is_outside_focus()
            && self.follows(arm)
            && !self.cached_steps.contains_key(&(arm, arguments.into()))
    }

    fn wants_item(&self, op: OverItems, items: &Range<usize>, index: usize) -> bool {
        let has_room = self
            .open
            .last()
            .is_some_and(|open| self.steps - open.steps_before < MAX_LOOP_STEPS);
        let is_shown = index == items.start || items.len() <= FEW_ITEMS;
        self.is_in_loop() && !self.is_full() && has_room && is_shown && op != OverItems::Filter
    }
}
