//! Checks each `analysis`, and finds which of its loops each line depends on.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Frame;
use crate::check::analysis::{Analysis, AnalysisColumn, AnalysisLoop, MARGIN, Stage};
use crate::check::checker::{Checker, LocatedItem};
use crate::check::program::{About, Arm, ArmId, Param};
use crate::check::tree::{Body, Local, Node, Op, Step};
use crate::check::types::Type;
use crate::syntax::ast::{self, AnalysisStep, ItemKind};
use crate::syntax::{Diagnostic, Span};

const MAX_LOOPS: usize = 16;
const MAX_COLUMNS: usize = 200;

/// The columns that the engine adds to every analysis.
const ADDED_COLUMNS: [&str; 3] = ["status", "source", "notes"];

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
    columns: Vec<AnalysisColumn>,
    loops: usize,
    /// Each named slot, with the loops that its value depends on.
    locals: FxHashMap<usize, (Arc<Local>, u32)>,
}

impl<'a> Checker<'a> {
    /// Runs after the arms are checked, because it adds arms that have no syntax.
    pub fn check_analyses(&mut self) {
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
        let Some(known) = all.iter().position(|(_, each)| each.name.text == name.text) else {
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
        for step in &syntax.steps {
            match step {
                AnalysisStep::For(clause) => self.analysis_loop(clause, &mut outline),
                AnalysisStep::Column(column) => self.analysis_column(column, &mut outline),
                AnalysisStep::Statement(statement) => {
                    self.line(&mut outline, |checker| {
                        LineCode::Step(checker.statement(statement))
                    });
                }
            }
        }
        let slots = std::mem::replace(&mut self.frame, outer).slots;
        if outline.columns.iter().all(|column| column.key_of.is_some()) {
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
            columns: std::mem::take(&mut outline.columns),
            slots,
        };
        outline.find_lines_that_shape_rows();
        self.add_stages(&mut analysis, outline);
        self.program.analyses.push(analysis);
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
        let unit = match &clause.ty {
            Some(ty) => self.written_unit(ty, self.frame.view),
            None => (self
                .program
                .unit_of_first_item(&clause.list, &local.ty, self.frame.view))
            .or_else(|| self.program.unit_at(clause.list.span, &local.ty).cloned()),
        };
        let column = AnalysisColumn {
            name: local.name.clone(),
            label: clause.label.as_ref().map(|label| label.text.clone()),
            doc: clause.doc.clone(),
            slot: local.slot,
            ty: local.ty.clone(),
            unit,
            key_of: Some(outline.loops),
        };
        self.add_column(column, clause.name.span, outline);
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

    fn analysis_column(&mut self, syntax: &ast::ColumnDecl, outline: &mut AnalysisOutline) {
        let binding = &syntax.binding;
        self.line(outline, |checker| LineCode::Step(checker.binding(binding)));
        let local = Arc::clone(&self.frame.locals[&binding.name.text]);
        let column = AnalysisColumn {
            name: local.name.clone(),
            label: syntax.label.as_ref().map(|label| label.text.clone()),
            doc: binding.doc.clone(),
            slot: local.slot,
            ty: local.ty.clone(),
            unit: match &binding.ty {
                Some(ty) => self.written_unit(ty, self.frame.view),
                None => self.program.unit_at(binding.value.span, &local.ty).cloned(),
            },
            key_of: None,
        };
        // A derivation then shows the level as the table does, as in dBm and not dBW.
        if let Some(unit) = column.unit.clone().filter(|unit| unit.is_level) {
            self.program.display_units.insert(binding.name.span, unit);
        }
        if column.name == MARGIN && !column.is_margin() && column.ty != Type::Unknown {
            self.report(
                Diagnostic::warning("this margin decides no status, because it is not in dB")
                    .at(binding.name.span, format!("this is {}", self.describe(&column.ty)))
                    .hint("express it as a ratio, as in `db(limit / value)`, or give the column another name"),
            );
        }
        self.add_column(column, binding.name.span, outline);
    }

    fn add_column(&mut self, column: AnalysisColumn, span: Span, outline: &mut AnalysisOutline) {
        let error = if ADDED_COLUMNS.contains(&column.name.as_str()) {
            Diagnostic::error(format!(
                "every analysis already has a column `{}`",
                column.name
            ))
            .at(span, "this name is taken")
            .hint("use another name; a `note` line adds to `notes`, and `margin` decides `status`")
        } else if *column.ty.present() == Type::Spectrum {
            Diagnostic::error("a spectrum cannot be a column")
                .at(span, "this is a spectrum")
                .hint("show a number that is calculated from it, such as its power in a band")
        } else if outline.columns.len() == MAX_COLUMNS {
            Diagnostic::error(format!(
                "an analysis has at most {MAX_COLUMNS} columns, which is the limit"
            ))
            .at(span, "one too many")
            .hint("divide it into two analyses")
        } else {
            return outline.columns.push(column);
        };
        outline.columns.push(column);
        self.report(error);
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
