//! Finds the settings that a flag changes although no rule of the run can read them.
//!
//! The search is static, and counts every arm that a call could reach with the carrier types in use (rapid type
//! analysis). So it may miss an unread setting, but it never names one that is read.

use rustc_hash::FxHashSet;

use super::Study;
use super::contract::Assess;
use crate::check::Role;
use crate::check::names::View;
use crate::check::program::{ArmId, GlobalId, GlobalKind, Param, TypeId, TypedProgram};
use crate::check::tree::{Callee, Node, Op};
use crate::check::types::Type;
use crate::syntax::{Diagnostic, Span};

/// A warning for each setting of `--set` or `--vary` that none of these studies of one program can read.
pub(crate) fn unread_settings(studies: &[Study]) -> Vec<Diagnostic> {
    let Some(first) = studies.first() else {
        return Vec::new();
    };
    let typed = &first.program.typed;
    let role = |span: Span| typed.role(span.file);
    let set =
        (typed.overrides.iter()).filter(|line| role(line.body.node.span) == Some(&Role::Flag));
    let varied = first.variants.iter().take(1).flat_map(|run| &run.changes);
    // Natives read the settings of the standard library.
    let mut changed: Vec<_> = (set.chain(varied).map(|line| line.setting))
        .filter(|&id| typed[id].kind == GlobalKind::Setting)
        .filter(|&id| role(typed[id].about.span) != Some(&Role::Standard))
        .collect();
    for study in studies {
        if !changed.is_empty() {
            let read = study.readable_globals();
            changed.retain(|id| !read.contains(id));
        }
    }
    let warning = |id: GlobalId| {
        let message = format!(
            "`{}` changes nothing, because no rule of this run reads it",
            typed[id].name
        );
        Diagnostic::warning(message).hint("add `--analysis NAME` for the analysis that uses it")
    };
    changed.into_iter().map(warning).collect()
}

impl Study {
    fn readable_globals(&self) -> FxHashSet<GlobalId> {
        let typed = &self.program.typed;
        let carrier = typed.record_type("Carrier", View::BOOK);
        let mut search = ReachSearch {
            typed,
            arms: FxHashSet::default(),
            globals: FxHashSet::default(),
            waiting: Vec::new(),
            unused_carriers: carrier
                .into_iter()
                .flat_map(|ty| &typed[ty].concrete)
                .copied()
                .collect(),
            deferred: Vec::new(),
        };
        // Whatever goes into a record or a case counts as read.
        let records = typed
            .globals
            .iter()
            .filter(|global| global.kind == GlobalKind::Record);
        let bodies = (records.map(|record| &record.body))
            .chain(
                typed
                    .types
                    .iter()
                    .flat_map(|ty| &ty.steps)
                    .map(|step| &step.body),
            )
            .chain(
                typed
                    .sweeps
                    .iter()
                    .flat_map(|sweep| &sweep.fields)
                    .map(|field| &field.1),
            )
            .chain(typed.overrides.iter().map(|line| &line.body));
        search.waiting.extend(bodies.map(|body| &body.node));
        for callee in self.entry_points() {
            search.add_call(callee);
        }
        if let Some(rule) = typed.rule(crate::load::CHECK_PLAUSIBLE, 2, View::BOOK) {
            search.add_call(Callee::Dispatch(rule));
        }
        search.run()
    }

    /// The rules that the engine calls for the rows.
    fn entry_points(&self) -> Vec<Callee> {
        let studies = self.network_rows.iter().map(|source| &source.analysis);
        let stages = studies.chain(self.analysis()).flat_map(|each| &each.stages);
        let of_cases = self.cases.iter().flat_map(|source| {
            let contract = &source.layout.contract;
            let (Assess::WholeCase(assess) | Assess::Fields(assess, _)) = contract.assess;
            [assess, contract.carrier_to_noise]
        });
        let stages = stages.map(|stage| Callee::Arm(stage.arm));
        stages.chain(of_cases).collect()
    }
}

struct ReachSearch<'a> {
    typed: &'a TypedProgram,
    arms: FxHashSet<ArmId>,
    globals: FxHashSet<GlobalId>,
    waiting: Vec<&'a Node>,
    /// The carrier types of which no record has been seen so far.
    unused_carriers: FxHashSet<TypeId>,
    /// The arms that are called, but that take only such types.
    deferred: Vec<ArmId>,
}

impl ReachSearch<'_> {
    fn add_call(&mut self, callee: Callee) {
        let typed = self.typed;
        let arms = match &callee {
            Callee::Arm(arm) => std::slice::from_ref(arm),
            Callee::Dispatch(rule) => &typed[*rule].arms,
        };
        for &arm in arms {
            if self.arms.insert(arm) {
                self.add_arm(arm);
            }
        }
    }

    fn add_arm(&mut self, id: ArmId) {
        let (typed, unused) = (self.typed, &self.unused_carriers);
        let is_unused = |param: &Param| matches!(&param.ty, Type::Record(families) if (families.iter().flat_map(|&ty| &typed[ty].concrete)).all(|ty| unused.contains(ty)));
        if typed[id].params.iter().any(is_unused) {
            self.deferred.push(id);
        } else {
            self.waiting.push(&typed[id].body.node);
        }
    }

    fn run(mut self) -> FxHashSet<GlobalId> {
        while let Some(node) = self.waiting.pop() {
            match &node.op {
                Op::Global(id) if self.globals.insert(*id) => {
                    self.waiting.push(&self.typed[*id].body.node);
                }
                Op::Record(ty, _) if self.unused_carriers.remove(ty) => {
                    for arm in std::mem::take(&mut self.deferred) {
                        self.add_arm(arm);
                    }
                }
                Op::Call(callee, _) => self.add_call(*callee),
                Op::Rows(listing) => self.add_call(Callee::Arm(listing.arm)),
                _ => {}
            }
            self.waiting.extend(node.children());
        }
        self.globals
    }
}
