//! Named arguments, which are put in the order of the parameters before a call is checked.

use rustc_hash::FxHashSet;

use crate::check::checker::Checker;
use crate::check::program::ArmId;
use crate::check::targets::Target;
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Expr, ExprKind, Name};

type NamedArguments<'e> = [(&'e Name, &'e Expr)];

impl Checker<'_> {
    /// The arguments of a call without their names, or none after an error.
    pub(super) fn in_parameter_order(
        &mut self,
        rule: &Name,
        arguments: &[Expr],
    ) -> Option<Vec<Expr>> {
        let (mut ordered, mut named) = (Vec::new(), Vec::<(&Name, &Expr)>::new());
        for argument in arguments {
            match (&argument.kind, named.last()) {
                (ExprKind::NamedArgument(name, value), _) => named.push((name, value)),
                (_, None) => ordered.push(argument.clone()),
                (_, Some((last, _))) => {
                    self.report(
                        Diagnostic::error("an argument without a name follows a named one")
                            .at(argument.span, "this has no name")
                            .at(last.span, "named here")
                            .hint("name this argument too, or move it before the named ones"),
                    );
                    return None;
                }
            }
        }
        let Some(arm) = self.arm_with_names(rule, arguments.len(), &named) else {
            if let Some(called) = self.rule_called(rule, arguments) {
                self.match_to_parameters(self.program[called].arms[0], &ordered, &named);
            }
            return None;
        };
        let rest = self.match_to_parameters(arm, &ordered, &named)?;
        ordered.extend(rest);
        Some(ordered)
    }

    /// The arm whose parameters fit a call best. Arms that were amended come first, so that an amendment which
    /// renames a parameter changes no call in the rule book.
    fn arm_with_names(&self, rule: &Name, count: usize, named: &NamedArguments) -> Option<ArmId> {
        let program = &self.program;
        // A hidden rule is not the one that runs, so its names must not decide the order.
        let mut shapes = FxHashSet::default();
        let in_force = program
            .rule_names
            .visible(&rule.text, self.frame.view)
            .filter(|&rule| shapes.insert(program[rule].shape))
            .flat_map(|rule| program[rule].arms.iter().copied())
            .chain(self.frame.replaces.filter(|_| rule.text == "unamended"));
        in_force
            .flat_map(|arm| program[arm].replaces.into_iter().chain([arm]))
            .min_by_key(|&arm| {
                let params = &program[arm].params;
                let is_unknown = |name: &Name| params.iter().all(|param| param.name != name.text);
                let unknown = named.iter().filter(|(name, _)| is_unknown(name)).count();
                (params.len() != count, unknown)
            })
    }

    /// The named arguments in the order of an arm's parameters, if they are those that follow the positional ones.
    fn match_to_parameters(
        &mut self,
        arm: ArmId,
        positional: &[Expr],
        named: &NamedArguments,
    ) -> Option<Vec<Expr>> {
        let params = self.program[arm].params.clone();
        let (rule, errors) = (self.program[arm].name.clone(), self.error_count);
        let mut by_parameter: Vec<_> = positional
            .iter()
            .map(|argument| Some((argument.span, argument)))
            .collect();
        by_parameter.resize(by_parameter.len().max(params.len()), None);
        for &(name, value) in named {
            let Some(index) = params.iter().position(|param| param.name == name.text) else {
                let known = || params.iter().map(|param| param.name.as_str()).collect();
                self.count_error(self.unknown(&format!("`{rule}` parameter"), name, known));
                continue;
            };
            self.mention(name.span, || Target::parameter(&params[index], index));
            if let Some((first, _)) = by_parameter[index].replace((name.span, value)) {
                self.report(
                    Diagnostic::error(format!("the argument `{}` is given twice", name.text))
                        .at(name.span, "again here")
                        .at(first, "first here")
                        .hint(format!(
                            "it is `{}`",
                            self.program.signature(&self.program[arm], None)
                        )),
                );
            }
        }
        if self.error_count > errors {
            return None;
        }
        if let Some(index) = by_parameter.iter().position(Option::is_none) {
            let param = &params[index];
            self.report(
                Diagnostic::error(format!("this call of `{rule}` lacks `{}`", param.name))
                    .at(
                        named[0].0.span.to(named[named.len() - 1].1.span),
                        "not among these",
                    )
                    .hint(format!(
                        "add `{} = …`, {}",
                        param.name,
                        self.program
                            .describe(&param.ty, &self.program[arm].generics)
                    )),
            );
            return None;
        }
        let values = by_parameter.into_iter().skip(positional.len()).flatten();
        Some(values.map(|(_, value)| value.clone()).collect())
    }
}
