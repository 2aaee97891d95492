//! A checked analysis: nested loops, cut into stages so that each is calculated no more often than it changes.

use std::sync::Arc;

use super::names::View;
use super::program::{About, ArmId, CitationId, TypedProgram};
use super::tree::Local;
use super::types::Type;
use super::units::Unit;
use crate::syntax::ast::{Expr, ExprKind};

/// The column that gives a row its status.
pub(crate) const MARGIN: &str = "margin";

/// The column by which a rule decides the status itself.
pub(crate) const STATUS: &str = "status";

/// The rule book's analysis whose rows follow those of the cases, in the same table.
pub(crate) const NETWORK_STUDY: &str = "network_study";

/// A table of results that a rule file defines.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub name: String,
    pub about: About,
    /// What each of its rows names as its source.
    pub source: Option<CitationId>,
    /// From the outermost.
    pub loops: Vec<AnalysisLoop>,
    /// In the order written.
    pub stages: Vec<Stage>,
    /// The loop variables, or else the `key` lines, and the other columns, in the order written.
    pub columns: Vec<AnalysisColumn>,
    pub has_key_lines: bool,
    /// The slot of `column status`.
    pub status: Option<usize>,
    /// How many of the columns come before the status, the sources and the notes.
    pub before_status: usize,
    /// The loop variables, the steps and the columns, by which a rule can ask about a row.
    pub locals: Vec<Arc<Local>>,
    /// The size of the frame that the stages share.
    pub slots: usize,
}

/// One `for` line, as indices of [`Analysis::stages`].
#[derive(Clone, Copy, Debug)]
pub struct AnalysisLoop {
    /// The slot of its variable.
    pub slot: usize,
    pub list: usize,
    pub filter: Option<usize>,
}

/// Consecutive steps that depend on the same loops, or the list or the filter of a loop.
///
/// It runs as an arm, so that it is specialized, watched and compared like any rule.
#[derive(Clone, Debug)]
pub struct Stage {
    /// Its parameters are all the earlier slots. Steps return the list of their `outputs`.
    pub arm: ArmId,
    /// The parameters that it reads. The others are passed as `none`.
    pub reads: Vec<usize>,
    pub outputs: Vec<usize>,
    /// A bit for each loop whose variable it depends on, the outermost lowest.
    pub loops_read: u32,
    /// Whether it helps to decide which rows there are.
    pub shapes_rows: bool,
}

impl Stage {
    /// The innermost loop that it depends on.
    pub fn innermost_loop(&self) -> Option<usize> {
        self.loops_read.checked_ilog2().map(|index| index as usize)
    }
}

#[derive(Clone, Debug)]
pub struct AnalysisColumn {
    pub name: String,
    pub label: Option<String>,
    pub doc: String,
    pub slot: usize,
    /// The fields that lead from the record in its slot to its value, if a `columns` line gives it.
    pub path: Vec<usize>,
    pub ty: Type,
    pub unit: Option<Unit>,
    pub is_key: bool,
}

impl AnalysisColumn {
    /// Whether it marks the rows that fail without any interference, and so have no margin.
    pub fn marks_noise_limited(&self) -> bool {
        !self.is_key && self.name == "noise_limited" && self.ty == Type::Bool
    }

    pub fn is_margin(&self) -> bool {
        !self.is_key && self.name == MARGIN && *self.ty.present() == Type::DECIBELS
    }
}

impl TypedProgram {
    /// The unit in which a value, a list or a range writes its first number.
    pub fn unit_of_first_item(&self, list: &Expr, item: &Type, view: View) -> Option<Unit> {
        match &list.kind {
            ExprKind::Number(_, unit) => {
                let unit = self.units.read(&unit.as_ref()?.text, view, &[]);
                unit.ok().filter(|unit| unit.ty() == *item)
            }
            ExprKind::Range(first, ..) | ExprKind::Group(first) | ExprKind::Unary(_, first) => {
                self.unit_of_first_item(first, item, view)
            }
            ExprKind::List(items) => self.unit_of_first_item(items.first()?, item, view),
            _ => None,
        }
    }

    /// The analysis of which an arm is a stage.
    pub fn analysis_of(&self, arm: ArmId) -> Option<&Analysis> {
        let has_arm = |analysis: &&Analysis| analysis.stages.iter().any(|stage| stage.arm == arm);
        (self.analyses.iter().chain(&self.network_study)).find(has_arm)
    }
}
