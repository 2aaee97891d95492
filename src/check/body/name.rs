//! Names and fields.

use std::sync::Arc;

use super::TypedExpr;
use super::logic::path;
use crate::check::checker::{Checker, quoted};
use crate::check::names::Layer;
use crate::check::program::{ChoiceId, Named, TypeId, ValueId};
use crate::check::targets::Target;
use crate::check::tree::Op;
use crate::check::types::Type;
use crate::syntax::ast::{Expr, ExprKind, Name, TextPart};
use crate::syntax::{Diagnostic, Span, suggest};

impl Checker<'_> {
    /// Whether a name stands for a step, a parameter, a setting, a constant or a record.
    pub(super) fn is_value_name(&self, name: &str) -> bool {
        self.frame.locals.contains_key(name)
            || self
                .program
                .global_names
                .find(name, self.frame.view)
                .is_some()
    }

    pub(super) fn name(&mut self, name: &str, span: Span, hint: Option<&Type>) -> TypedExpr {
        let choice = match hint.map(Type::present) {
            Some(Type::Choice(choice, _)) => Some(*choice),
            _ => None,
        };
        let expected = choice.and_then(|choice| self.program.choice_value(choice, name));
        // A value of the expected choice wins over a name of another type.
        let is_candidate = |ty: &Type| {
            expected.is_none()
                || matches!(ty.present(), Type::Choice(other, _) if Some(*other) == choice)
        };
        let found = if let Some(local) = self
            .frame
            .locals
            .get(name)
            .filter(|local| is_candidate(&local.ty))
            .map(Arc::clone)
        {
            let record = self.frame.record.filter(|&ty| {
                self.program[ty]
                    .fields
                    .get(local.slot)
                    .is_some_and(|field| field.name == name)
            });
            self.frame.reads.extend(record.map(|_| local.slot));
            if record.is_some() {
                self.note_hidden_global(name, span, local.span);
            }
            self.frame.slots_named.push(local.slot);
            self.mention(span, || {
                record.map_or_else(
                    || Target::Local(Arc::clone(&local)),
                    |ty| Target::Field(ty, local.slot),
                )
            });
            TypedExpr::new(Op::Local(local.slot), span, local.ty.clone())
        } else if let Some(value) = expected {
            self.note_hidden_global(name, span, self.program[value].about.span);
            return self.choice_value(value, span);
        } else if let Some(global) = self.program.global_names.find(name, self.frame.view) {
            self.mention(span, || Target::Global(global));
            self.program.used_globals.insert(global);
            TypedExpr::new(Op::Global(global), span, self.global_type(global, span))
        } else {
            return self.bare_value(
                &Name {
                    text: name.to_owned(),
                    span,
                },
                choice,
                hint,
            );
        };
        self.narrowed(found, || Some(name.to_owned()))
    }

    /// The name in a text that stands where a record is expected, as in `desired = "SES-1"`.
    pub(super) fn record_in_quotes<'e>(
        &self,
        expr: &'e Expr,
        hint: Option<&Type>,
    ) -> Option<&'e str> {
        let is_expected = matches!(hint?.scalar(), Type::Record(_));
        // A scenario's misspelt name gets the error of a name. Elsewhere, the mistake is more likely the text itself.
        plain_text(expr).filter(|name| {
            is_expected && (self.frame.view.layer == Layer::Scenario || self.is_value_name(name))
        })
    }

    /// Records that a field or a choice value of the rule book wins over the user's constant, which it may not do in
    /// another edition.
    fn note_hidden_global(&mut self, name: &str, used: Span, winner: Span) {
        let own = self.program.global_names.layer_of(name, self.frame.view);
        if self.frame.view.layer >= Layer::Amendment
            && own >= Some(Layer::Amendment)
            && self.program.view_of(winner.file).layer < Layer::Amendment
        {
            self.program.overlaps.repeated.push(used);
        }
    }

    /// A value, without its `?` where it is known to be given.
    fn narrowed(
        &mut self,
        mut value: TypedExpr,
        path: impl FnOnce() -> Option<String>,
    ) -> TypedExpr {
        if value.ty.is_optional() && path().is_some_and(|path| self.frame.is_given(&path)) {
            value.ty = value.ty.present().clone();
        }
        self.error_count += usize::from(value.ty == Type::Unknown);
        value
    }

    fn choice_value(&mut self, value: ValueId, span: Span) -> TypedExpr {
        self.mention(span, || Target::Value(value));
        TypedExpr::new(
            Op::Choice(value),
            span,
            Type::Choice(self.program[value].choice, vec![value]),
        )
    }

    /// A name that can only be a choice's value.
    fn bare_value(
        &mut self,
        name: &Name,
        expected: Option<ChoiceId>,
        hint: Option<&Type>,
    ) -> TypedExpr {
        let (program, view) = (&self.program, self.frame.view);
        if let Some(choice) = expected {
            self.value_named(choice, name);
            return TypedExpr::broken(name.span);
        }
        let values: Vec<_> = program.value_names.nearest(&name.text, view).collect();
        let error = match values[..] {
            [value] => return self.choice_value(value, name.span),
            [_, _, ..] if hint == Some(&Type::Unknown) => None,
            [_, _, ..] => {
                let spelt: Vec<_> = values
                    .iter()
                    .map(|&value| format!("{}.{}", program[program[value].choice].name, name.text))
                    .collect();
                let error =
                    Diagnostic::error(format!("`{}` is a value of several choices", name.text))
                        .at(name.span, "which one?");
                Some(error.hint(format!(
                    "write one of {}",
                    quoted(spelt.iter().map(String::as_str))
                )))
            }
            [] => self.not_a_value(name, hint),
        };
        self.count_error(error);
        TypedExpr::broken(name.span)
    }

    fn not_a_value(&self, name: &Name, hint: Option<&Type>) -> Option<Diagnostic> {
        let (program, view) = (&self.program, self.frame.view);
        let is = |what: &str| {
            Diagnostic::error(format!("`{}` is {what}, not a value", name.text))
                .at(name.span, "a value is needed here")
        };
        if let Some(rule) = program.rule_names.find(&name.text, view) {
            return Some(is("a rule").hint(format!(
                "call it with its arguments: `{}`",
                program.signature(&program[program[rule].arms[0]], None)
            )));
        }
        if program.record_type(&name.text, view).is_some() {
            return Some(is("a type").hint(format!(
                "give its fields in braces: `{} {{ … }}`",
                name.text
            )));
        }
        let wanted = hint
            .map(Type::present)
            .filter(|ty| matches!(ty, Type::Record(_)));
        let globals = || {
            program
                .global_names
                .all(view)
                .into_iter()
                .filter(move |global| {
                    let ty = program
                        .global_names
                        .find(global, view)
                        .map(|global| &program[global].ty);
                    wanted
                        .zip(ty)
                        .is_none_or(|(wanted, ty)| program.fits(ty, wanted))
                })
        };
        let known = || -> Vec<_> {
            let mut locals: Vec<_> = self.frame.locals.keys().map(String::as_str).collect();
            locals.sort_unstable();
            locals.into_iter().chain(globals()).collect()
        };
        // Only the records that would fit are worth listing in full.
        let offered = || match wanted {
            Some(_) => known(),
            None => suggest(&name.text, known()).into_iter().collect(),
        };
        let error = self
            .unknown("name", name, offered)
            .filter(|_| self.has_all_records || view.layer < Layer::Scenario)?;
        Some(match hint.map(Type::present) {
            _ if name.text.len() > 1 && program.units.names.find(&name.text, view).is_some() => {
                is("a unit").hint(format!("write a number before it: `1 {}`", name.text))
            }
            Some(Type::Bool) => error.hint("a yes or no is written `true` or `false`"),
            Some(Type::Text) => error.hint("text goes in double quotes"),
            Some(ty @ (Type::Quantity(_) | Type::Level(_))) if self.frame.locals.is_empty() => {
                error.hint(format!("{} is needed here", self.describe(ty)))
            }
            _ => error,
        })
    }

    pub(super) fn field(&mut self, whole: &Expr, record: &Expr, name: &Name) -> TypedExpr {
        let span = whole.span;
        if let ExprKind::Name(choice) = &record.kind
            && !self.is_value_name(choice)
            && let Some(named @ Named::Choice(choice)) =
                self.program.type_names.find(choice, self.frame.view)
        {
            self.mention(record.span, || Target::Type(named));
            return self
                .value_named(choice, name)
                .map_or(TypedExpr::broken(span), |value| {
                    TypedExpr::new(Op::Choice(value), span, Type::Choice(choice, vec![value]))
                });
        }
        let mut owner = match plain_text(record) {
            Some(name) => self.name(name, record.span, None),
            None => self.expr(record, None),
        };
        let may_be_absent =
            matches!(whole.kind, ExprKind::OptionalField(..)) && owner.ty.is_optional();
        if may_be_absent {
            owner.ty = owner.ty.present().clone();
        }
        let types = match &owner.ty {
            Type::Record(types) => types,
            Type::Never if may_be_absent => {
                owner.ty = Type::Never.optional();
                return owner;
            }
            Type::Unknown | Type::Never => return owner,
            other => {
                let error = Diagnostic::error(format!(
                    "{} has no field `{}`",
                    self.describe(other),
                    name.text
                ))
                .at(record.span, self.describe(other));
                let hint = other
                    .is_optional()
                    .then(|| self.fix_hint(record, other, other.present()))
                    .flatten()
                    .map(|hint| format!("{hint}; `?.{}` gives `none` if it is absent", name.text));
                return self.fail(
                    span,
                    error.hint(hint.unwrap_or_else(|| "only records have fields".into())),
                );
            }
        };
        let shared = self.program[types[0]].field(&name.text).filter(|&index| {
            types
                .iter()
                .all(|&ty| self.program[ty].field(&name.text) == Some(index))
        });
        let owners = if shared.is_some() {
            types.clone()
        } else {
            self.program
                .members(&owner.ty)
                .into_iter()
                .map(TypeId)
                .collect()
        };
        let Some(ty) = self.field_type(&owners, &owner.ty, name) else {
            return TypedExpr::broken(span);
        };
        let ty = if may_be_absent { ty.optional() } else { ty };
        let op = match shared.filter(|_| !may_be_absent) {
            Some(index) => Op::Field(Box::new(owner.node), index),
            None => Op::FieldByType(
                Box::new(owner.node),
                self.program
                    .types
                    .iter()
                    .map(|ty| ty.field(&name.text))
                    .collect(),
            ),
        };
        self.narrowed(TypedExpr::new(op, span, ty), || path(whole))
    }

    /// The type of a field across record types; it may be absent if only some of them have it.
    fn field_type(&mut self, owners: &[TypeId], written: &Type, name: &Name) -> Option<Type> {
        let program = &self.program;
        let with_field: Vec<_> = owners
            .iter()
            .filter_map(|&ty| Some((ty, program[ty].field(&name.text)?)))
            .collect();
        let owner = program.type_name(written, &[]);
        let Some(&(first, index)) = with_field.first() else {
            let known = || program.field_names_of(owners);
            self.count_error(self.unknown(&format!("`{owner}` field"), name, known));
            return None;
        };
        let ty = with_field
            .iter()
            .try_fold(Type::Never, |all, &(ty, index)| {
                program.join(&all, &program[ty].fields[index].ty)
            });
        if ty.is_none() {
            self.report(
                Diagnostic::error(format!(
                    "the field `{}` has different types among the kinds of `{owner}`",
                    name.text
                ))
                .at(name.span, "its type is not known here")
                .hint("read it in a rule with an arm for each type"),
            );
        }
        self.mention(name.span, || Target::Field(first, index));
        self.copy_display_unit(self.program[first].fields[index].about.span, name.span);
        if with_field.len() < owners.len() {
            ty.map(Type::optional)
        } else {
            ty
        }
    }
}

/// A text that shows no value.
fn plain_text(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Text(parts) => match &parts[..] {
            [TextPart::Literal(text)] => Some(text),
            _ => None,
        },
        _ => None,
    }
}
