//! Checks each `analysis`, and finds which of its loops each line depends on.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Frame;
use super::analysis_columns::AnalysisColumns;
use crate::check::Role;
use crate::check::analysis::{Analysis, AnalysisLoop, NETWORK_STUDY, Stage};
use crate::check::checker::{Checker, LocatedItem};
use crate::check::program::{About, Arm, ArmId, Param};
use crate::check::tree::{Body, Local, Node, Op, Step};
use crate::check::types::Type;
use crate::syntax::Diagnostic;
use crate::syntax::ast::{self, AnalysisStep, ItemKind};

const MAX_LOOPS: usize = 16;

/// One checked line, or half of a `for` line.
struct CheckedLine {
    code: LineCode,
    /// The slots that it uses for its own values.
    slots: std::ops::Range<usize>,
    /// The earlier slots that it names.
    reads: Vec<usize>,
    cost: usize,
    loops_read: u32,
    shapes_rows: bool,
}

enum LineCode {
    Step(Step),
    /// The list of a loop, and the slot of its variable.
    List(Node, usize),
    Filter(Node),
}

/// What has been checked of one analysis.
#[derive(Default)]
struct AnalysisOutline {
    lines: Vec<CheckedLine>,
    columns: AnalysisColumns,
    loops: usize,
    /// Each named slot, with the loops that its value depends on.
    locals: FxHashMap<usize, (Arc<Local>, u32)>,
}

impl<'a> Checker<'a> {
    /// Runs after the arms are checked, because it adds arms that have no syntax.
    pub(crate) fn check_analyses(&mut self) {
        let mut all: Vec<(LocatedItem<'a>, &'a ast::AnalysisDecl)> = Vec::new();
        for located in self.items() {
            if let ItemKind::Analysis(syntax) = &located.item.kind {
                self.declare_analysis(&mut all, located, syntax);
            }
        }
        for (located, syntax) in all {
            self.check_analysis(located, syntax);
        }
    }

    /// Adds an analysis to those in force. One in a later layer hides one of the same name.
    fn declare_analysis(
        &mut self,
        all: &mut Vec<(LocatedItem<'a>, &'a ast::AnalysisDecl)>,
        located: LocatedItem<'a>,
        syntax: &'a ast::AnalysisDecl,
    ) {
        let name = &syntax.name;
        let is_study = is_network_study(located, syntax);
        if is_study && !located.amends() {
            self.program.study_view = Some(located.view());
        }
        let is_namesake = |&(other, each): &(LocatedItem<'a>, &ast::AnalysisDecl)| {
            each.name.text == name.text && is_network_study(other, each) == is_study
        };
        let Some(known) = all.iter().position(is_namesake) else {
            if located.amends() {
                let names = || all.iter().map(|each| each.1.name.text.as_str()).collect();
                self.count_error(self.unknown("analysis", name, names));
            }
            return all.push((located, syntax));
        };
        let (first, first_syntax) = all[known];
        if located.amends() && first.amends() {
            self.report_second_amendment(name, first_syntax.name.span);
        } else if !located.amends() && located.layer() == first.layer() {
            self.report_repeat("analysis", name, first_syntax.name.span);
        } else if located.amends() || located.layer() > first.layer() {
            all[known] = (located, syntax);
        }
    }

    fn check_analysis(&mut self, located: LocatedItem<'a>, syntax: &ast::AnalysisDecl) {
        let errors_before = self.error_count;
        let outer = std::mem::replace(&mut self.frame, Frame::new(located.view()));
        self.frame.is_analysis = true;
        let mut outline = AnalysisOutline::default();
        outline.columns.has_key_lines = (syntax.steps.iter())
            .any(|step| matches!(step, AnalysisStep::Column(column) if column.is_key));
        for step in &syntax.steps {
            match step {
                AnalysisStep::For(clause) => self.analysis_loop(clause, &mut outline),
                AnalysisStep::Column(column) => {
                    self.line(&mut outline, |checker| {
                        LineCode::Step(checker.column_step(column))
                    });
                    self.add_written_column(column, &mut outline.columns);
                }
                AnalysisStep::Spread(record) => self.add_spread(record, &mut outline.columns),
                AnalysisStep::Statement(statement) => {
                    self.line(&mut outline, |checker| {
                        LineCode::Step(checker.statement(statement))
                    });
                }
            }
        }
        let slots = std::mem::replace(&mut self.frame, outer).slots;
        let columns = std::mem::take(&mut outline.columns);
        if columns.status.is_none() && columns.list.iter().all(|column| column.is_key) {
            self.report(
                Diagnostic::error(format!("the analysis `{}` has no column", syntax.name.text))
                    .at(syntax.name.span, "it would give no results")
                    .hint(
                        "write `column` before a step, as in `column margin: dB = limit - level`",
                    ),
            );
        }
        if self.error_count > errors_before {
            return;
        }
        let cites = syntax.cites.clone().map(|cites| ast::Citation {
            as_source: true,
            ..cites
        });
        let mut analysis = Analysis {
            name: syntax.name.text.clone(),
            about: located.about(&syntax.name, syntax.cites.as_ref()),
            source: self.source(located, cites.as_ref(), located.amends()),
            loops: Vec::new(),
            stages: Vec::new(),
            before_status: columns.before_status.unwrap_or(columns.list.len()),
            columns: columns.list,
            has_key_lines: columns.has_key_lines,
            status: columns.status,
            locals: (outline.locals.values().map(|known| Arc::clone(&known.0))).collect(),
            slots,
        };
        outline.find_lines_that_shape_rows();
        self.add_stages(&mut analysis, outline);
        if is_network_study(located, syntax) {
            self.program.network_study = Some(analysis);
        } else {
            self.program.analyses.push(analysis);
        }
    }

    /// Checks one line, and notes what it reads.
    fn line(
        &mut self,
        outline: &mut AnalysisOutline,
        check: impl FnOnce(&mut Self) -> LineCode,
    ) -> u32 {
        let (first_slot, cost) = (self.frame.slots, self.frame.steps);
        let code = check(self);
        let mut reads = std::mem::take(&mut self.frame.slots_named);
        reads.retain(|slot| outline.locals.contains_key(slot));
        let loops_read = reads
            .iter()
            .fold(0, |all, slot| all | outline.locals[slot].1);
        if let LineCode::Step(Step::Bind {
            local: Some(local), ..
        }) = &code
        {
            outline
                .locals
                .insert(local.slot, (Arc::clone(local), loops_read));
        }
        outline.lines.push(CheckedLine {
            code,
            slots: first_slot..self.frame.slots,
            reads,
            cost: self.frame.steps - cost,
            loops_read,
            shapes_rows: false,
        });
        loops_read
    }

    fn analysis_loop(&mut self, clause: &ast::ForClause, outline: &mut AnalysisOutline) {
        if outline.loops == MAX_LOOPS {
            self.report(
                Diagnostic::error(format!(
                    "an analysis has at most {MAX_LOOPS} `for` lines, which is the limit"
                ))
                .at(clause.span, "one too many")
                .hint("combine some of them in a list of records"),
            );
        }
        let mut variable = None;
        let list_reads = self.line(outline, |checker| {
            let (node, ty) = checker.for_list(clause);
            let local = variable.insert(checker.name_local(&clause.name, ty));
            LineCode::List(node, local.slot)
        });
        let Some(local) = variable else { return };
        self.add_loop_column(clause, &local, &mut outline.columns);
        let own_bit = 1 << outline.loops.min(MAX_LOOPS);
        outline
            .locals
            .insert(local.slot, (local, list_reads | own_bit));
        outline.loops += 1;
        if let Some(condition) = &clause.condition {
            self.line(outline, |checker| {
                LineCode::Filter(checker.expect(condition, &Type::Bool))
            });
            self.assume(condition, true);
        }
    }

    /// Joins consecutive steps that change together, and makes an arm of each stage.
    fn add_stages(&mut self, analysis: &mut Analysis, outline: AnalysisOutline) {
        let span = analysis.about.span;
        let node = |op| Node { op, span };
        let mut lines = outline.lines.into_iter().peekable();
        while let Some(mut line) = lines.next() {
            let (index, mut outputs) = (analysis.stages.len(), Vec::new());
            let result = match line.code {
                LineCode::List(list, slot) => {
                    analysis.loops.push(AnalysisLoop {
                        slot,
                        list: index,
                        filter: None,
                    });
                    list
                }
                LineCode::Filter(condition) => {
                    if let Some(last) = analysis.loops.last_mut() {
                        last.filter = Some(index);
                    }
                    condition
                }
                LineCode::Step(first) => {
                    let mut steps = vec![first];
                    let stage_key = (line.loops_read.checked_ilog2(), line.shapes_rows);
                    while let Some(next) = lines.next_if(|next| {
                        matches!(next.code, LineCode::Step(_))
                            && (next.loops_read.checked_ilog2(), next.shapes_rows) == stage_key
                    }) {
                        line.slots.end = next.slots.end;
                        line.reads.extend(next.reads);
                        line.cost += next.cost;
                        line.loops_read |= next.loops_read;
                        if let LineCode::Step(step) = next.code {
                            steps.push(step);
                        }
                    }
                    outputs.extend(steps.iter().filter_map(bound_slot));
                    let values = outputs.iter().map(|&slot| node(Op::Local(slot)));
                    node(Op::Block(steps, Box::new(node(Op::List(values.collect())))))
                }
            };
            line.reads.retain(|&slot| slot < line.slots.start);
            line.reads.sort_unstable();
            line.reads.dedup();
            let params = (0..line.slots.start).map(|slot| {
                let local = outline.locals.get(&slot).map(|known| &known.0);
                Param {
                    name: local.map(|local| local.name.clone()).unwrap_or_default(),
                    span,
                    ty: local.map_or(Type::Unknown, |local| local.ty.clone()),
                    written: String::new(),
                }
            });
            let body = Body {
                node: result,
                slots: line.slots.end,
                steps: line.cost + 1,
                changed_fields: Vec::new(),
            };
            let arm = stage_arm(&analysis.name, &analysis.about, params.collect(), body);
            self.program.arms.push(arm);
            analysis.stages.push(Stage {
                arm: ArmId(self.program.arms.len() - 1),
                reads: line.reads,
                outputs,
                loops_read: line.loops_read,
                shapes_rows: line.shapes_rows,
            });
        }
    }
}

impl AnalysisOutline {
    /// Marks the lists, the filters and the lines that they depend on. Only these must run to count the rows.
    fn find_lines_that_shape_rows(&mut self) {
        let (mut needed, mut precedes_loop) = (Vec::new(), false);
        for line in self.lines.iter_mut().rev() {
            line.shapes_rows = match &line.code {
                LineCode::List(..) | LineCode::Filter(_) => true,
                // A later list may rely on it, as after `require given(x)`.
                LineCode::Step(Step::Require { .. }) => precedes_loop,
                LineCode::Step(step) => bound_slot(step).is_some_and(|slot| needed.contains(&slot)),
            };
            if line.shapes_rows {
                precedes_loop = true;
                needed.extend(&line.reads);
            }
        }
    }
}

fn is_network_study(located: LocatedItem<'_>, syntax: &ast::AnalysisDecl) -> bool {
    syntax.name.text == NETWORK_STUDY && (located.file.role == Role::Book || located.amends())
}

fn bound_slot(step: &Step) -> Option<usize> {
    match step {
        Step::Bind { slot, .. } => Some(*slot),
        Step::Note { .. } | Step::Require { .. } => None,
    }
}

fn stage_arm(name: &str, about: &About, params: Vec<Param>, body: Body) -> Arm {
    Arm {
        name: name.to_owned(),
        about: about.clone(),
        generics: Vec::new(),
        params,
        returns: Type::Unknown,
        returns_written: String::new(),
        native: None,
        body,
        source: None,
        replaces: None,
        is_cached: false,
    }
}
