//! A position in the nested loops of an analysis, with the memoized results of its stages.
//!
//! The checker cuts an analysis into stages: the list and the filter of each loop, and runs of steps that depend on
//! the same loops. The cursor runs a stage again only when the innermost loop that it reads has moved.

use crate::check::analysis::{Analysis, AnalysisColumn};
use crate::check::tree::{Body, Callee, Node, Op, Step};
use crate::eval::{Annotation, EvalResult, Failure, Heap, Items, Machine, Value};

/// The fewest rows between two milestones. The gap also grows with the row's number, which bounds their memory.
const MILESTONE_GAP: u64 = 256;

#[derive(Clone, Debug)]
pub(super) struct Cursor {
    /// The slots that the stages share.
    frame: Vec<Value>,
    /// The index of the current item of each loop.
    indices: Vec<usize>,
    /// The length of the current list of each loop.
    lengths: Vec<usize>,
    /// For each loop, how many times its variable has been set.
    versions: Vec<u64>,
    /// One for each stage.
    memos: Vec<Memo>,
    /// How many loops have an item. It is fewer than all if a list or a filter failed.
    depth: usize,
    /// The failure of a list or a filter, which gives one row in place of those beneath it.
    failure: Option<Box<Failure>>,
    /// The index of the current row.
    row: usize,
    /// The buffer in which a stage gets its arguments.
    arguments: Vec<Value>,
}

/// A row whose position was noted while the rows were counted, so that a cursor can jump to it.
#[derive(Clone, Debug)]
pub(super) struct Milestone {
    pub row: u64,
    pub position: LoopPosition,
}

/// The last result of a stage.
#[derive(Clone, Debug)]
struct Memo {
    /// The version of the innermost loop that it depends on, or none if it is out of date.
    version: Option<u64>,
    result: EvalResult,
    annotations: Vec<Annotation>,
    /// The memory that it took.
    bytes: usize,
}

/// A cursor with its analysis and the machine that holds its values: all that is needed to move it.
pub(super) struct Walk<'w, 'm> {
    pub analysis: &'w Analysis,
    pub cursor: &'w mut Cursor,
    pub machine: &'w mut Machine<'m>,
}

/// Where a row lies: the index of its item in each loop.
pub(super) type LoopPosition = Vec<usize>;

impl Cursor {
    /// A cursor that has evaluated nothing. [`Walk::find_row`] takes it to the first row.
    pub(super) fn new(analysis: &Analysis) -> Self {
        let memo = Memo {
            version: None,
            result: Ok(Value::NONE),
            annotations: Vec::new(),
            bytes: 0,
        };
        Self {
            frame: vec![Value::NONE; analysis.slots],
            indices: vec![0; analysis.loops.len()],
            lengths: vec![0; analysis.loops.len()],
            versions: vec![0; analysis.loops.len()],
            memos: vec![memo; analysis.stages.len()],
            depth: 0,
            failure: None,
            row: 0,
            arguments: Vec::new(),
        }
    }

    pub(super) fn row(&self) -> usize {
        self.row
    }

    pub(super) fn milestone(&self) -> Milestone {
        Milestone {
            row: self.row as u64,
            position: self.indices.clone(),
        }
    }

    /// The values of the row that was last evaluated, by their slots.
    pub(super) fn values(&self) -> &[Value] {
        &self.frame
    }
}

impl Walk<'_, '_> {
    /// Moves to the first row at or after the current indices, given that the loops outside `level` have their items.
    pub(super) fn find_row(&mut self, mut level: usize) {
        self.cursor.failure = None;
        while level < self.analysis.loops.len() {
            self.bound_memory(level);
            let admitted = match self.list(level) {
                Ok(items) if self.cursor.indices[level] < items.len() => {
                    self.set_item(level, items);
                    self.filter(level)
                }
                Ok(_) if level == 0 => break,
                Ok(_) => {
                    self.cursor.indices[level] = 0;
                    level -= 1;
                    Ok(false)
                }
                Err(failure) => {
                    self.cursor.failure = Some(failure);
                    break;
                }
            };
            match admitted {
                Ok(true) => level += 1,
                Ok(false) => self.cursor.indices[level] += 1,
                Err(failure) => {
                    self.cursor.failure = Some(failure);
                    level += 1;
                    break;
                }
            }
        }
        self.cursor.depth = level;
    }

    /// Moves to a milestone. The outer loops that already stand there keep their memos.
    pub(super) fn jump_to(&mut self, milestone: &Milestone) {
        let pairs = self.cursor.indices.iter().zip(&milestone.position);
        let unmoved = pairs.take_while(|(here, there)| here == there).count();
        self.cursor.indices.clone_from(&milestone.position);
        self.cursor.row = usize::try_from(milestone.row).unwrap_or(usize::MAX);
        self.find_row(unmoved.min(self.cursor.depth.saturating_sub(1)));
    }

    /// Moves forward to the row with this index.
    pub(super) fn advance_to(&mut self, row: usize, milestones: &[Milestone]) {
        if row > self.cursor.row + 1 {
            let passed = &milestones[..milestones.partition_point(|each| each.row <= row as u64)];
            if let Some(last) = passed
                .last()
                .filter(|last| last.row > self.cursor.row as u64)
            {
                self.jump_to(last);
            }
        }
        while self.cursor.row < row {
            let Some(level) = self.cursor.depth.checked_sub(1) else {
                return;
            };
            let is_plain = level + 1 == self.analysis.loops.len()
                && self.analysis.loops[level].filter.is_none();
            // Each item of an innermost loop without a filter is a row, so many can be skipped at once.
            let mut stride = row - self.cursor.row;
            if stride > 1 {
                let items = is_plain.then(|| self.list(level).ok()).flatten();
                stride = items.map_or(1, |items| {
                    stride.min(items.len() - self.cursor.indices[level])
                });
            }
            self.cursor.indices[level] += stride;
            self.cursor.row += stride;
            self.find_row(level);
        }
    }

    /// Evaluates the current row. Its values are then in the cursor, and its annotations in the machine.
    pub(super) fn evaluate_row(&mut self) -> EvalResult<()> {
        if let Some(failure) = &self.cursor.failure {
            return Err(failure.clone());
        }
        self.machine.begin_row();
        for stage in 0..self.analysis.stages.len() {
            self.run(stage)?;
        }
        self.gather_annotations();
        Ok(())
    }

    /// Like [`Self::evaluate_row`], for one item of each loop, whether or not its list has that item.
    pub(super) fn evaluate_items(&mut self, items: &[Value]) -> EvalResult<()> {
        let (loops, cursor) = (&self.analysis.loops, &mut *self.cursor);
        for (each, &item) in loops.iter().zip(items) {
            cursor.frame[each.slot] = item;
        }
        cursor.depth = loops.len();
        cursor.lengths.fill(1);
        for memo in &mut cursor.memos {
            memo.version = None;
        }
        for stage in 0..self.analysis.stages.len() {
            if !(loops.iter()).any(|each| each.list == stage || each.filter == Some(stage)) {
                self.run(stage)?;
            }
        }
        self.gather_annotations();
        Ok(())
    }

    fn gather_annotations(&mut self) {
        self.machine.clear_annotations();
        let source = self.analysis.source.map(Annotation::Source);
        self.machine.add_annotations(source.as_slice());
        for memo in &self.cursor.memos {
            self.machine.add_annotations(&memo.annotations);
        }
    }

    /// What a failed row still shows, by slot: the items of its loops and, if `key` lines name the row, every step
    /// that does not depend on the failure. The other slots are `none`.
    pub(super) fn values_despite(&mut self, failure: &Failure) -> Vec<Value> {
        let (analysis, program) = (self.analysis, self.machine.program());
        let mut known = vec![None; analysis.slots];
        for each in &analysis.loops[..self.cursor.depth] {
            known[each.slot] = Some(self.cursor.frame[each.slot]);
        }
        let stages = analysis.stages.iter().filter(|_| analysis.has_key_lines);
        let steps = stages.flat_map(|stage| match &program[stage.arm].body.node.op {
            Op::Block(steps, _) => steps.as_slice(),
            _ => &[],
        });
        for step in steps {
            let (slot, value) = match step {
                Step::Bind { slot, value, .. } => (slot, value),
                Step::Note { .. } => continue,
                // A later step may rely on it, as after `require given(x)`.
                Step::Require { .. } => break,
            };
            let has_failed = (failure.trace.iter())
                .any(|at| at.file == value.span.file && value.span.to(*at) == value.span);
            let lacks = |slot: usize| {
                known[slot].is_none() && analysis.locals.iter().any(|local| local.slot == slot)
            };
            if !has_failed && !reads_any(value, &lacks) {
                let body = Body {
                    slots: analysis.slots,
                    ..Body::of(value.clone())
                };
                let frame = or_none(&known);
                self.machine.clear_annotations();
                known[*slot] =
                    (self.machine).unwatched(|machine| machine.run_with(&body, &frame).ok());
            }
        }
        or_none(&known)
    }

    /// The number of rows, with milestones among them, or none if it would try `limit` combinations or more.
    pub(super) fn count_rows(&mut self, limit: u64) -> Option<(u64, Vec<Milestone>)> {
        let loops = &self.analysis.loops;
        let last_filter = loops.last().and_then(|innermost| innermost.filter);
        let (mut rows, mut milestones) = (1, Vec::new());
        // Each loop is counted before its filter is tried, so that a huge product is refused at once.
        for last in loops.iter().map(|each| each.list).chain(last_filter) {
            milestones.clear();
            rows = self.count(0, (last, limit), 0, &mut milestones)?;
        }
        Some((rows, milestones))
    }

    /// The combinations of the loops from `level` inward, as far as the stage `last` decides them. So many rows come
    /// `before` them.
    fn count(
        &mut self,
        level: usize,
        (last, limit): (usize, u64),
        before: u64,
        milestones: &mut Vec<Milestone>,
    ) -> Option<u64> {
        let Some(each) = self
            .analysis
            .loops
            .get(level)
            .filter(|each| each.list <= last)
        else {
            return Some(1);
        };
        let Ok(length) = self.list(level).map(Items::len) else {
            return Some(1);
        };
        let is_uniform = !self.analysis.stages[..=last]
            .iter()
            .any(|stage| stage.shapes_rows && stage.loops_read & 1 << level != 0);
        // If nothing beneath depends on the item, the first stands for all.
        let (tried, weight) = if is_uniform {
            (length.min(1), length as u64)
        } else {
            (length, 1)
        };
        let mut rows = 0_u64;
        for index in 0..tried {
            self.bound_memory(level);
            self.cursor.indices[level] = index;
            let items = self.list(level).ok()?;
            self.set_item(level, items);
            let row = before + rows;
            let previous = milestones.last().map_or(0, |each| each.row);
            if row >= previous + MILESTONE_GAP.max(row >> 12) {
                let mut position = self.cursor.indices.clone();
                position[level + 1..].fill(0);
                milestones.push(Milestone { row, position });
            }
            let is_filtered = each.filter.is_some_and(|filter| filter <= last);
            let beneath = match if is_filtered {
                self.filter(level)
            } else {
                Ok(true)
            } {
                Ok(true) => self.count(level + 1, (last, limit), row, milestones)?,
                Ok(false) => 0,
                Err(_) => 1,
            };
            rows = rows.saturating_add(beneath.saturating_mul(weight));
            if rows >= limit {
                return None;
            }
        }
        Some(rows)
    }

    fn set_item(&mut self, level: usize, items: Items) {
        let item = items.get(self.machine.heap(), self.cursor.indices[level]);
        self.cursor.frame[self.analysis.loops[level].slot] = item;
        self.cursor.versions[level] += 1;
        self.cursor.lengths[level] = items.len();
    }

    fn list(&mut self, level: usize) -> EvalResult<Items> {
        let list = self.shape(self.analysis.loops[level].list)?;
        Ok(self.machine.heap().items(list))
    }

    fn filter(&mut self, level: usize) -> EvalResult<bool> {
        let filter = self.analysis.loops[level].filter;
        filter.map_or(Ok(true), |stage| self.shape(stage).map(Value::is_true))
    }

    /// The value of a list or a filter, after the earlier stages that it may rest on.
    fn shape(&mut self, stage: usize) -> EvalResult {
        self.machine.begin_row();
        for earlier in 0..stage {
            if self.analysis.stages[earlier].shapes_rows {
                self.run(earlier)?;
            }
        }
        self.run(stage)
    }

    /// Runs a stage, unless its loops stand where they did when it last ran.
    #[inline]
    fn run(&mut self, index: usize) -> EvalResult {
        let innermost = self.analysis.stages[index].innermost_loop();
        let version = Some(innermost.map_or(0, |level| self.cursor.versions[level]));
        if self.cursor.memos[index].version != version {
            self.refresh(index);
            self.cursor.memos[index].version = version;
        }
        self.cursor.memos[index].result.clone()
    }

    fn refresh(&mut self, index: usize) {
        let (stage, cursor, machine) = (
            &self.analysis.stages[index],
            &mut *self.cursor,
            &mut *self.machine,
        );
        cursor.arguments.clear();
        cursor
            .arguments
            .resize(machine.program()[stage.arm].params.len(), Value::NONE);
        for &slot in &stage.reads {
            cursor.arguments[slot] = cursor.frame[slot];
        }
        machine.clear_annotations();
        let held = machine.held_bytes();
        let result = machine.call(Callee::Arm(stage.arm), &cursor.arguments);
        if let Ok(value) = result {
            let heap = machine.heap();
            let is_list = self.analysis.loops.iter().any(|each| each.list == index);
            let mut is_kept = !is_list || heap.is_kept(value);
            if !stage.outputs.is_empty() {
                for (&slot, output) in stage.outputs.iter().zip(heap.each(value)) {
                    cursor.frame[slot] = output;
                    is_kept &= heap.is_kept(output);
                }
            }
            // While the rows are being found, the lengths of the inner loops are not known yet.
            let inner = &cursor.lengths[stage.innermost_loop().map_or(0, |level| level + 1)..];
            let outlasts_row = |&length| stage.shapes_rows || length > 1;
            if !is_kept && inner.iter().any(outlasts_row) {
                machine.keep();
            }
        }
        let memo = &mut cursor.memos[index];
        memo.annotations.clear();
        memo.annotations.extend_from_slice(machine.annotations());
        memo.result = result;
        memo.bytes = machine.held_bytes().saturating_sub(held);
    }

    /// Lets the machine drop what it has kept, and then restores the items of the loops outside `level`.
    #[inline]
    fn bound_memory(&mut self, level: usize) {
        // Memos that are large by themselves must not be dropped and rebuilt for every row.
        let needed = self.cursor.memos.iter().map(|memo| memo.bytes);
        if self.machine.held_bytes() <= 2 * needed.sum::<usize>() || !self.machine.trim_cache() {
            return;
        }
        for memo in &mut self.cursor.memos {
            memo.version = None;
        }
        for outer in 0..level {
            // Rules are pure, so a list that could be evaluated before can be again.
            if let Ok(items) = self.list(outer) {
                self.set_item(outer, items);
            }
        }
    }
}

/// The value of a column among those of a row.
#[inline]
pub(super) fn value_of(column: &AnalysisColumn, values: &[Value], heap: &Heap) -> Value {
    let field = |record: Value, &index: &usize| match record {
        Value::NONE => record,
        _ => heap.field(record, index),
    };
    column.path.iter().fold(values[column.slot], field)
}

fn or_none(values: &[Option<Value>]) -> Vec<Value> {
    let values = values.iter().map(|value| value.unwrap_or(Value::NONE));
    values.collect()
}

fn reads_any(node: &Node, is_wanted: &dyn Fn(usize) -> bool) -> bool {
    matches!(node.op, Op::Local(slot) if is_wanted(slot))
        || (node.children().iter()).any(|child| reads_any(child, is_wanted))
}
