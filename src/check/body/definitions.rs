//! The bodies of rules, settings, constants and declared records, and the names that tables may use.

use super::Frame;
use crate::check::checker::{Checker, LocatedItem};
use crate::check::declare::{CheckState, ValueSyntax};
use crate::check::program::{
    Alias, ArmId, Column, GlobalId, GlobalKind, TypeId, ValueAlias, ValueId,
};
use crate::check::targets::Target;
use crate::check::types::Type;
use crate::sort::IndirectSort;
use crate::syntax::ast::{self, ItemKind};
use crate::syntax::{Diagnostic, Span};

/// The longest chain of constants that each take their type from the next.
const MAX_INFERENCE_DEPTH: usize = 200;

impl<'a> Checker<'a> {
    pub(crate) fn check_definitions(&mut self) {
        for global in (0..self.globals.len()).map(GlobalId) {
            if self.program[global].kind != GlobalKind::Record {
                self.check_global(global);
            }
        }
        (0..self.types.len()).for_each(|ty| self.check_record_steps(TypeId(ty)));
        (0..self.arms.len()).for_each(|arm| self.check_arm(ArmId(arm)));
    }

    pub(crate) fn check_table_names(&mut self) {
        // The first meaning of a word in a table wins, so the user's come before the rule book's.
        let mut items: Vec<_> = self.items().collect();
        items.sort_indirect_by_key(|located| std::cmp::Reverse(located.view().layer));
        for located in items {
            match &located.item.kind {
                ItemKind::Alias(alias) => self.check_alias(located, alias),
                ItemKind::Columns(columns) => self.check_columns(located, columns),
                _ => {}
            }
        }
    }

    /// The type of a global, which is taken from its value if none is written.
    pub(crate) fn global_type(&mut self, global: GlobalId, used_at: Span) -> Type {
        // A record from a table has no syntax.
        if let Some(&syntax) = self.globals.get(global.0)
            && !syntax.has_type
            && syntax.progress != CheckState::Done
        {
            if syntax.progress == CheckState::Checking || self.frame.depth == MAX_INFERENCE_DEPTH {
                let name = &self.program[global].name;
                let (cause, hint) = match syntax.progress {
                    CheckState::Checking => ("itself".to_owned(), "give it a fixed value"),
                    _ => (
                        format!(
                            "more than {MAX_INFERENCE_DEPTH} other constants, which is the limit"
                        ),
                        "give one of them a fixed value",
                    ),
                };
                let error = Diagnostic::error(format!("`{name}` is defined through {cause}"));
                self.report(error.at(used_at, "used here").hint(hint));
                return Type::Unknown;
            }
            self.check_global(global);
        }
        self.program[global].ty.clone()
    }

    pub(super) fn check_global(&mut self, global: GlobalId) {
        let syntax = self.globals[global.0];
        if syntax.progress != CheckState::Waiting {
            return;
        }
        self.globals[global.0].progress = CheckState::Checking;
        let is_record = matches!(syntax.value, ValueSyntax::Record(_));
        let mut frame = Frame::new(if is_record {
            syntax.located.inner_view()
        } else {
            syntax.located.view()
        });
        frame.depth = self.frame.depth + 1;
        let ty = self.program[global].ty.clone();
        self.program[global].body = self.body(frame, |checker| match (syntax.value, &ty) {
            (ValueSyntax::Expression(value), _) if syntax.has_type => checker.expect(value, &ty),
            (ValueSyntax::Expression(value), _) => {
                let found = checker.expr(value, None);
                checker.copy_display_unit(found.node.span, checker.program[global].about.span);
                checker.program[global].ty = match found.ty {
                    Type::Choice(choice, _) => Type::Choice(choice, Vec::new()),
                    other => other,
                };
                found.node
            }
            (ValueSyntax::Record(record), Type::Record(types)) => {
                checker
                    .record(types[0], &record.name, &record.fields, record.name.span)
                    .node
            }
            (ValueSyntax::Record(_), _) => checker.program[global].body.node.clone(),
        });
        self.globals[global.0].progress = CheckState::Done;
    }

    fn check_arm(&mut self, arm: ArmId) {
        let (located, syntax) = self.arms[arm.0];
        if syntax.body.is_none() && located.item.table().is_none() {
            return;
        }
        let mut frame = Frame::new(located.view());
        frame.generics.clone_from(&self.program[arm].generics);
        frame.replaces = self.program[arm].replaces;
        if located.amends() && frame.replaces.is_none() {
            // The amendment's own error is reported; `unamended` should not add another.
            frame.replaces = Some(arm);
        }
        self.program[arm].body = self.body(frame, |checker| {
            for (index, param) in syntax.params.iter().enumerate() {
                checker.declare_display_unit(param.name.span, &param.ty, located.view());
                checker.name_local(&param.name, checker.program[arm].params[index].ty.clone());
            }
            match &syntax.body {
                Some(body) => checker.expect(body, &checker.program[arm].returns.clone()),
                None => checker.lookup_table(arm),
            }
        });
    }

    fn check_alias(&mut self, located: LocatedItem<'a>, syntax: &ast::AliasDecl) {
        let values: Vec<_> = self
            .program
            .value_names
            .visible(&syntax.ty.text, located.view())
            .collect();
        if !values.is_empty()
            && self
                .program
                .record_type(&syntax.ty.text, located.view())
                .is_none()
        {
            return self.check_value_alias(syntax, &values);
        }
        let Some(ty) = self.record_type_named(&syntax.ty, located.view()) else {
            return;
        };
        let fields = self.field_bodies(ty, &syntax.fields, located.view());
        let root = |ty| self.program.lineage(ty).last();
        match self
            .program
            .aliases
            .iter()
            .find(|alias| alias.name == syntax.name.text && root(alias.ty) == root(ty))
        {
            Some(first) => self.repeat_alias(&syntax.name, first.span),
            None => self.program.aliases.push(Alias {
                name: syntax.name.text.clone(),
                span: syntax.name.span,
                ty,
                fields,
            }),
        }
    }

    /// The alias applies to every choice that has a value of that name.
    fn check_value_alias(&mut self, syntax: &ast::AliasDecl, values: &[ValueId]) {
        if let Some(field) = syntax.fields.first() {
            let error = Diagnostic::error(format!(
                "`{}` is a choice value, which has no fields",
                syntax.ty.text
            ));
            self.report(error.at(field.name.span, "remove this"));
        }
        self.mention(syntax.ty.span, || Target::Value(values[0]));
        for &value in values {
            let conflicts = |alias: &&ValueAlias| {
                alias.name == syntax.name.text
                    && alias.value != value
                    && self.program[alias.value].choice == self.program[value].choice
            };
            match self.program.value_aliases.iter().find(conflicts) {
                Some(first) => self.repeat_alias(&syntax.name, first.span),
                None => self.program.value_aliases.push(ValueAlias {
                    span: syntax.name.span,
                    name: syntax.name.text.clone(),
                    value,
                }),
            }
        }
    }

    /// An alias of a later layer hides this one. Only one of the same layer is a mistake.
    fn repeat_alias(&mut self, name: &ast::Name, first: Span) {
        if self.program.view_of(first.file).layer == self.program.view_of(name.span.file).layer {
            self.report_repeat("alias", name, first);
        }
    }

    fn check_columns(&mut self, located: LocatedItem<'a>, syntax: &ast::Columns) {
        let Some(ty) = self.record_type_named(&syntax.ty, located.view()) else {
            return;
        };
        for ast::ColumnMapping {
            heading,
            field,
            reader,
        } in &syntax.columns
        {
            let record = &self.program[ty];
            let wanted = if let Some(index) = record.field(&field.text) {
                let wanted = record.fields[index].ty.clone();
                self.mention(field.span, || Target::Field(ty, index));
                wanted
            } else if ["name", "type"].contains(&field.text.as_str()) {
                Type::Text
            } else {
                let known = || [record.field_names(), vec!["name", "type"]].concat();
                self.count_error(self.unknown(&format!("`{}` field", record.name), field, known));
                continue;
            };
            let reader = reader
                .as_ref()
                .and_then(|reader| self.reader(reader, &wanted, located.view()));
            self.program.columns.push(Column {
                ty,
                heading: heading.text.clone(),
                target: field.text.clone(),
                reader,
            });
        }
    }
}
