//! A position in the nested loops of an analysis, with the memoized results of its stages.

use crate::check::analysis::Analysis;
use crate::check::tree::Callee;
use crate::eval::{Annotation, EvalResult, Failure, Items, Machine, Value};

#[derive(Clone, Debug)]
pub struct Cursor {
    /// The slots that the stages share.
    frame: Vec<Value>,
    /// The index of the current item of each loop.
    indices: Vec<usize>,
    /// For each loop, how many times its variable has been set.
    versions: Vec<u64>,
    memos: Vec<Memo>,
    /// How many loops have an item. It is fewer than all if a list or a filter failed.
    depth: usize,
    /// The failure of a list or a filter, which gives one row in place of those beneath it.
    failure: Option<Box<Failure>>,
    /// The index of the current row.
    row: usize,
    arguments: Vec<Value>,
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

/// A cursor at work.
pub struct Walk<'w, 'm> {
    pub analysis: &'w Analysis,
    pub cursor: &'w mut Cursor,
    pub machine: &'w mut Machine<'m>,
}

/// Where a row lies: the index of its item in each loop.
pub type LoopPosition = Vec<usize>;

impl Cursor {
    /// A cursor that has evaluated nothing. [`Walk::find_row`] takes it to the first row at or after `position`.
    pub fn new(analysis: &Analysis, position: Option<LoopPosition>) -> Self {
        let memo = Memo {
            version: None,
            result: Ok(Value::NONE),
            annotations: Vec::new(),
            bytes: 0,
        };
        Self {
            frame: vec![Value::NONE; analysis.slots],
            indices: position.unwrap_or_else(|| vec![0; analysis.loops.len()]),
            versions: vec![0; analysis.loops.len()],
            memos: vec![memo; analysis.stages.len()],
            depth: 0,
            failure: None,
            row: 0,
            arguments: Vec::new(),
        }
    }

    pub fn row(&self) -> usize {
        self.row
    }

    pub fn position(&self) -> LoopPosition {
        self.indices.clone()
    }

    pub fn value(&self, slot: usize) -> Value {
        self.frame[slot]
    }

    pub fn has_item(&self, level: usize) -> bool {
        level < self.depth
    }
}

impl Walk<'_, '_> {
    /// Moves to the first row at or after the current indices, given that the loops outside `level` have their items.
    pub fn find_row(&mut self, mut level: usize) {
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

    /// Moves forward to the row with this index.
    pub fn advance_to(&mut self, row: usize) {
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
    pub fn evaluate_row(&mut self) -> EvalResult<()> {
        if let Some(failure) = &self.cursor.failure {
            return Err(failure.clone());
        }
        self.machine.begin_row();
        for stage in 0..self.analysis.stages.len() {
            self.run(stage)?;
        }
        self.machine.clear_annotations();
        let source = self.analysis.source.map(Annotation::Source);
        self.machine.add_annotations(source.as_slice());
        for memo in &self.cursor.memos {
            self.machine.add_annotations(&memo.annotations);
        }
        Ok(())
    }

    /// The number of rows, or none if it would try `limit` combinations or more.
    pub fn count_rows(&mut self, limit: u64) -> Option<u64> {
        let Some(innermost) = self.analysis.loops.last() else {
            return Some(1);
        };
        // Each loop is counted before its filter is tried, so that a huge product is refused at once.
        let mut rows = 1;
        for each in &self.analysis.loops {
            rows = self.count(0, each.list, limit)?;
        }
        innermost
            .filter
            .map_or(Some(rows), |filter| self.count(0, filter, limit))
    }

    /// The combinations of the loops from `level` inward, as far as the stage `last` decides them.
    fn count(&mut self, level: usize, last: usize, limit: u64) -> Option<u64> {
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
            let is_filtered = each.filter.is_some_and(|filter| filter <= last);
            let beneath = match if is_filtered {
                self.filter(level)
            } else {
                Ok(true)
            } {
                Ok(true) => self.count(level + 1, last, limit)?,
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
            let outlasts_row = stage.innermost_loop() != self.analysis.loops.len().checked_sub(1);
            if outlasts_row && !is_kept {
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
