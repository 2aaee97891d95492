//! Multiple dispatch: which arm of a rule each combination of record types and choice values reaches.

use super::program::{ArmId, RuleId, TypedProgram};
use super::tree::Callee;
use super::types::Type;
use crate::syntax::Diagnostic;

/// The most combinations that the arms of one rule may distinguish.
const MAX_COMBINATIONS: usize = 100_000;

/// The most missing arms that one message spells out.
const MAX_SHOWN: usize = 6;

/// The most missing arms that are searched for wider signatures.
const MAX_MERGED: usize = 500;

/// How the message for missing arms ends.
const LACKS_ARMS: &str = "does not cover every case that can reach it";

#[derive(Clone, Debug, Default)]
pub struct Dispatch {
    /// The parameters in which the arms differ.
    pub axes: Vec<DispatchAxis>,
    /// The arm for each combination, the last axis varying fastest.
    pub table: Vec<Option<ArmId>>,
}

#[derive(Clone, Debug)]
pub struct DispatchAxis {
    pub param: usize,
    /// The union of the types that the arms take for this parameter.
    pub ty: Type,
    /// The position on the axis of each record type or choice value, indexed by its id.
    positions: Vec<Option<usize>>,
    length: usize,
}

impl Dispatch {
    /// The arm for a call. `member` gives the id of the record type or choice value of an argument, by its index.
    #[inline]
    pub fn arm(&self, member: impl Fn(usize) -> usize) -> Option<ArmId> {
        let mut at = 0;
        for axis in &self.axes {
            at = at * axis.length + (*axis.positions.get(member(axis.param))?)?;
        }
        *self.table.get(at)?
    }

    pub fn axis(&self, param: usize) -> Option<&DispatchAxis> {
        self.axes.iter().find(|axis| axis.param == param)
    }
}

/// The arms that a call can reach.
#[derive(Clone, Debug)]
pub struct ReachableArms {
    pub callee: Callee,
    pub arms: Vec<ArmId>,
}

impl TypedProgram {
    /// Proves that arguments of these types always reach an arm. The caller adds its span to the error.
    pub fn reach(&self, rule: RuleId, arguments: &[Type]) -> Result<ReachableArms, Diagnostic> {
        let dispatch = &self[rule].dispatch;
        let signature_arm = self[rule].arms[0];
        let members: Vec<_> = dispatch
            .axes
            .iter()
            .map(|axis| self.members(&arguments[axis.param]))
            .collect();
        let (mut arms, mut missing) = (Vec::new(), Vec::new());
        for combination in self.combinations(signature_arm, &members)? {
            let member = |param| {
                dispatch
                    .axes
                    .iter()
                    .position(|axis| axis.param == param)
                    .map_or(0, |at| combination[at])
            };
            match dispatch.arm(member) {
                Some(arm) if arms.contains(&arm) => {}
                Some(arm) => arms.push(arm),
                None => missing.push(self.types_of(signature_arm, &dispatch.axes, &combination)),
            }
        }
        if !missing.is_empty() {
            for (axis, members) in dispatch.axes.iter().zip(&members).rev() {
                missing = merged(missing, axis.param, members.len(), &arguments[axis.param]);
            }
            return Err(self.missing_arms(signature_arm, &missing));
        }
        let callee = if let [arm] = arms[..] {
            Callee::Arm(arm)
        } else {
            Callee::Dispatch(rule)
        };
        Ok(ReachableArms { callee, arms })
    }

    /// The error for a rule that lacks arms with these parameter types.
    pub fn missing_arms(&self, signature_arm: ArmId, missing: &[Vec<Type>]) -> Diagnostic {
        let arm = &self[signature_arm];
        let mut error = Diagnostic::error(format!("the rule `{}` {LACKS_ARMS}", arm.name));
        for types in missing.iter().take(MAX_SHOWN) {
            error = error.hint(format!("add `{}`", self.signature(arm, Some(types))));
        }
        match missing.len().saturating_sub(MAX_SHOWN) {
            0 => error,
            more => error.hint(format!(
                "and {more} more; an arm that takes a parent type covers several"
            )),
        }
    }

    /// Whether this is an error of [`Self::missing_arms`].
    pub fn is_missing_arms(diagnostic: &Diagnostic) -> bool {
        diagnostic.message().ends_with(LACKS_ARMS)
    }

    /// The table for arms that agree in all but their record and choice types.
    pub(in crate::check) fn dispatch(&self, arms: &[ArmId]) -> Result<Dispatch, Diagnostic> {
        let signature_arm = arms[0];
        let axes: Vec<_> = (0..self[signature_arm].params.len())
            .filter_map(|param| self.axis(arms, param))
            .collect();
        let members: Vec<_> = axes.iter().map(|axis| self.members(&axis.ty)).collect();
        let taken = |arm: ArmId| {
            axes.iter()
                .map(|axis| self.members(&self[arm].params[axis.param].ty))
                .collect::<Vec<_>>()
        };
        let taken: Vec<_> = arms.iter().map(|&arm| (arm, taken(arm))).collect();
        let is_as_specific = |first: &ArmMembers, second: &ArmMembers| {
            axes.iter().enumerate().all(|(at, axis)| {
                let types = (
                    &self[first.0].params[axis.param].ty,
                    &self[second.0].params[axis.param].ty,
                );
                match types {
                    (Type::Record(first_types), Type::Record(second_types))
                        if first.1[at] == second.1[at] =>
                    {
                        self.all_descend(first_types, second_types)
                    }
                    _ => first.1[at]
                        .iter()
                        .all(|member| second.1[at].binary_search(member).is_ok()),
                }
            })
        };
        let mut table = Vec::new();
        for combination in self.combinations(signature_arm, &members)? {
            let applies = |arm: &&ArmMembers| {
                arm.1
                    .iter()
                    .zip(&combination)
                    .all(|(taken, member)| taken.binary_search(member).is_ok())
            };
            let candidates: Vec<_> = taken.iter().filter(applies).collect();
            let best = candidates
                .iter()
                .copied()
                .reduce(|best, arm| if is_as_specific(arm, best) { arm } else { best });
            if let Some(best) = best
                && let Some(rival) = candidates.iter().find(|arm| {
                    arm.0 != best.0 && (!is_as_specific(best, arm) || is_as_specific(arm, best))
                })
            {
                return Err(self.ambiguity_error(
                    best.0,
                    rival.0,
                    &self.types_of(signature_arm, &axes, &combination),
                ));
            }
            table.push(best.map(|best| best.0));
        }
        Ok(Dispatch { axes, table })
    }

    fn axis(&self, arms: &[ArmId], param: usize) -> Option<DispatchAxis> {
        let mut types = arms.iter().map(|&arm| &self[arm].params[param].ty);
        let first = types.next()?;
        if types.clone().all(|ty| ty == first) {
            return None;
        }
        let ty = types.try_fold(first.clone(), |all, ty| self.join(&all, ty))?;
        let members = self.members(&ty);
        let mut positions = vec![None; members.last().map_or(0, |last| last + 1)];
        for (position, &member) in members.iter().enumerate() {
            positions[member] = Some(position);
        }
        Some(DispatchAxis {
            param,
            ty,
            positions,
            length: members.len(),
        })
    }

    fn combinations(
        &self,
        signature_arm: ArmId,
        members: &[Vec<usize>],
    ) -> Result<Vec<Vec<usize>>, Diagnostic> {
        let mut all = vec![Vec::new()];
        for axis in members {
            if all.len() * axis.len() > MAX_COMBINATIONS {
                return Err(Diagnostic::error(format!(
                    "the arms of `{}` distinguish more than {MAX_COMBINATIONS} combinations, which is the limit",
                    self[signature_arm].name
                ))
                .at(self[signature_arm].about.span, "this rule")
                .hint("split it into rules that each look at fewer parameters"));
            }
            all = all
                .iter()
                .flat_map(|head| {
                    axis.iter()
                        .map(move |&member| [head, &[member][..]].concat())
                })
                .collect();
        }
        Ok(all)
    }

    /// The parameter types of an arm for exactly one combination.
    fn types_of(
        &self,
        signature_arm: ArmId,
        axes: &[DispatchAxis],
        combination: &[usize],
    ) -> Vec<Type> {
        let mut types: Vec<_> = self[signature_arm]
            .params
            .iter()
            .map(|param| param.ty.clone())
            .collect();
        for (axis, &member) in axes.iter().zip(combination) {
            types[axis.param] = Self::member_type(&axis.ty, member);
        }
        types
    }

    fn ambiguity_error(&self, first: ArmId, second: ArmId, types: &[Type]) -> Diagnostic {
        Diagnostic::error(format!(
            "two arms of `{}` apply to the same case, and neither is the more specific",
            self[first].name
        ))
        .at(self[first].about.span, "this arm applies")
        .at(self[second].about.span, "and so does this one")
        .hint(format!(
            "narrow one of them, or add `{}`",
            self.signature(&self[first], Some(types))
        ))
    }
}

/// Shortens a list of missing signatures. If some differ only in `param` and together cover all `count` members of
/// `whole`, they become one signature that takes `whole`.
fn merged(signatures: Vec<Vec<Type>>, param: usize, count: usize, whole: &Type) -> Vec<Vec<Type>> {
    // Each is compared with each, and a message shows only the first few.
    if count < 2 || signatures.len() > MAX_MERGED {
        return signatures;
    }
    let widen = |signature: &Vec<Type>| {
        let mut wide = signature.clone();
        wide[param] = whole.clone();
        wide
    };
    let widened: Vec<_> = signatures.iter().map(widen).collect();
    let mut result = Vec::new();
    for (signature, wide) in signatures.into_iter().zip(&widened) {
        if widened.iter().filter(|other| *other == wide).count() < count {
            result.push(signature);
        } else if !result.contains(wide) {
            result.push(wide.clone());
        }
    }
    result
}

/// An arm, with the members that it takes on each axis.
type ArmMembers = (ArmId, Vec<Vec<usize>>);
