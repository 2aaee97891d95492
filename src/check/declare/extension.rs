//! Whether the arms that an amendment or a scenario defines extend a rule of the rule book, or only share its name.

use rustc_hash::FxHashMap;

use super::rules::shape;
use crate::check::checker::Checker;
use crate::check::names::Layer;
use crate::check::program::{ArmId, RuleId};
use crate::check::types::Type;
use crate::syntax::Diagnostic;

impl Checker<'_> {
    /// Gives each arm its rule. The arms of one layer that share a name and a shape are decided together, because
    /// the user's calls must reach all of them.
    pub(super) fn assign_arms(&mut self, arms: &[ArmId]) {
        let (mut groups, mut indices) = (Vec::<Vec<ArmId>>::new(), FxHashMap::default());
        for &arm in arms {
            let (located, syntax) = self.arms[arm.0];
            let key = (
                located.layer(),
                &syntax.name.text,
                shape(&self.program[arm].params),
            );
            let index = *indices.entry(key).or_insert(groups.len());
            groups.resize_with(groups.len().max(index + 1), Vec::new);
            groups[index].push(arm);
        }
        for group in groups {
            self.assign_group(&group);
        }
    }

    fn assign_group(&mut self, group: &[ArmId]) {
        if let Some(rule) = self.earlier_rule_of_same_name(group[0]) {
            let obstacle = group
                .iter()
                .find_map(|&arm| Some((arm, self.obstacle(rule, arm)?)));
            // The rule book needs the arms for the user's own types, whatever becomes of the others.
            let extends = |arm: &ArmId| {
                obstacle.is_none()
                    || (self.takes_own_type(*arm) && self.obstacle(rule, *arm).is_none())
            };
            for arm in group.iter().copied().filter(extends).collect::<Vec<_>>() {
                self.program
                    .overlaps
                    .extending
                    .push(self.program[arm].about.span);
                self.add_arm(rule, arm);
            }
            let Some((arm, (other, hint))) = obstacle else {
                return;
            };
            self.report(
                Diagnostic::warning(format!(
                    "this `{}` applies only in your own files; the rule book keeps its own",
                    self.program[arm].name
                ))
                .at(
                    self.program[arm].about.span,
                    "this changes no rule of the book",
                )
                .at(self.program[other].about.span, "the rule book has this one")
                .hint(hint)
                .hint("if it is only a helper, write `private` before it, or rename it"),
            );
        }
        let rule = self.new_rule(group[0]);
        for &arm in &group[1..] {
            self.add_arm(rule, arm);
        }
    }

    /// The rule of the rule book or of an amendment that has an arm's name and shape. Nothing extends the standard library.
    fn earlier_rule_of_same_name(&self, arm: ArmId) -> Option<RuleId> {
        let (own, arm) = (self.arms[arm.0].0.layer(), &self.program[arm]);
        [Layer::Amendment, Layer::BuiltInAmendment, Layer::Book]
            .into_iter()
            .filter(|&layer| layer < own && own <= Layer::Scenario)
            .flat_map(|layer| self.program.rule_names.in_layer(&arm.name, layer))
            .find(|&rule| self.program[rule].shape == shape(&arm.params))
    }

    /// The arm of a rule that keeps a new arm from extending it, and what the user can do about that.
    fn obstacle(&self, rule: RuleId, arm: ArmId) -> Option<(ArmId, &'static str)> {
        const AMEND: &str = "to change results, write `amend rule` in an amendment";
        let (first, is_own) = (self.program[rule].arms[0], self.takes_own_type(arm));
        if self.has_unknown(arm) || self.has_unknown(first) {
            return None;
        }
        if let Some(existing) = self.arm_with_same_types(rule, arm) {
            return Some((existing, AMEND));
        }
        if !self.agree(first, arm) {
            return Some((
                first,
                "to add an arm to that rule, copy its signature and change only record types and choice values",
            ));
        }
        if self.arms[arm.0].0.is_in_scenario() && !is_own {
            return Some((first, "to change results, move it to an amendment"));
        }
        // An arm of the book that is more specific would take over some of the user's calls.
        let is_narrower = |other: &ArmId| {
            let mut pairs = self.program[*other]
                .params
                .iter()
                .zip(&self.program[arm].params);
            pairs.all(|(theirs, ours)| self.program.fits(&theirs.ty, &ours.ty))
        };
        let mut others = self.program[rule].arms.iter().copied();
        others
            .find(is_narrower)
            .filter(|_| !self.admits_own_member(arm))
            .map(|other| (other, "to change results, give it the exact types that the rule book lacks, or amend that arm"))
    }

    /// Whether one of an arm's parameters takes only record types that its own layer defines.
    fn takes_own_type(&self, arm: ArmId) -> bool {
        let layer = self.arms[arm.0].0.view().layer;
        self.program[arm].params.iter().any(|param| {
            matches!(&param.ty, Type::Record(types) if types.iter().all(|ty| self.types[ty.0][0].0.view().layer == layer))
        })
    }

    /// Whether one of an arm's parameters admits a record type or a choice value that its own layer adds.
    fn admits_own_member(&self, arm: ArmId) -> bool {
        let layer = self.arms[arm.0].0.view().layer;
        self.program[arm].params.iter().any(|param| {
            self.program.members(&param.ty).into_iter().any(|member| {
                let about = match param.ty {
                    Type::Choice(..) => &self.program.values[member].about,
                    _ => &self.program.types[member].about,
                };
                self.program.view_of(about.span.file).layer == layer
            })
        })
    }
}
