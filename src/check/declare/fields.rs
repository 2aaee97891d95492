//! The fields of record types.

use crate::check::checker::{Checker, LocatedItem};
use crate::check::names::{Layer, View};
use crate::check::program::{About, Field, Reader, TypeId};
use crate::check::targets::Target;
use crate::check::types::Type;
use crate::syntax::{Diagnostic, ast};

/// The most fields of a record type.
const MAX_FIELDS: usize = 200;

impl<'a> Checker<'a> {
    pub(crate) fn declare_fields(&mut self) {
        let mut parents_first: Vec<_> = (0..self.types.len()).map(TypeId).collect();
        parents_first.sort_by_cached_key(|&ty| self.program.lineage(ty).count());
        for ty in parents_first {
            self.program[ty].fields = self.program[ty]
                .parent
                .map(|parent| self.program[parent].fields.clone())
                .unwrap_or_default();
            let mut seen: Vec<(LocatedItem<'a>, &ast::Name)> = Vec::new();
            for (located, syntax) in self.types[ty.0].clone() {
                for field in &syntax.fields {
                    if self.program[ty].fields.len() == MAX_FIELDS
                        && self.program[ty].field(&field.name.text).is_none()
                    {
                        self.report(
                            Diagnostic::error(format!(
                                "a type has more than {MAX_FIELDS} fields, which is the limit"
                            ))
                            .at(syntax.name.span, "this type"),
                        );
                        break;
                    }
                    match seen.iter().rfind(|(_, name)| name.text == field.name.text) {
                        Some((other, first)) if std::ptr::eq(other.item, located.item) => {
                            self.report_repeat("field", &field.name, first.span);
                        }
                        Some((other, first)) if other.amends() => {
                            self.report_second_amendment(&field.name, first.span);
                        }
                        _ => {
                            self.declare_field(ty, field, located.view());
                            seen.push((located, &field.name));
                        }
                    }
                }
            }
        }
    }

    fn declare_field(&mut self, ty: TypeId, syntax: &ast::FieldDecl, view: View) {
        let name = &syntax.name;
        let field_type = self.resolve_type(&syntax.ty, view, &[]);
        self.declare_display_unit(name.span, &syntax.ty, view);
        let end = syntax
            .default
            .as_ref()
            .map_or(syntax.ty.span, |default| default.span);
        let mut field = Field {
            name: name.text.clone(),
            about: About {
                span: name.span,
                whole: name.span.to(end),
                doc: syntax.doc.clone(),
                cites: None,
                doubts: ast::Doubts::default(),
            },
            unit: self.written_unit(&syntax.ty, view),
            reader: syntax
                .reader
                .as_ref()
                .and_then(|reader| self.reader(reader, &field_type, view)),
            default: syntax.default.as_ref().map(|default| default.span),
            ty: field_type,
        };
        let Some(index) = self.program[ty].field(&name.text) else {
            return self.program[ty].fields.push(field);
        };
        let old = self.program[ty].fields[index].clone();
        if self.program.view_of(old.about.span.file).layer < view.layer.min(Layer::Amendment)
            && view.layer > Layer::Book
        {
            self.program.overlaps.extending.push(name.span);
            self.program.overlaps.repeated.push(name.span);
        }
        if !self.program.fits(&field.ty, &old.ty) {
            return self.report(
                Diagnostic::error(format!("the field `{}` cannot change its type", name.text))
                    .at(
                        syntax.ty.span,
                        format!("this is {}", self.program.describe(&field.ty, &[])),
                    )
                    .at(
                        old.about.span,
                        format!("but it is {} here", self.program.describe(&old.ty, &[])),
                    )
                    .hint("repeat a field only to give it another default"),
            );
        }
        if field.about.doc.is_empty() {
            field.about.doc = old.about.doc;
        }
        if field.ty == old.ty {
            field.reader = field.reader.or(old.reader);
            field.default = field.default.or(old.default);
        }
        self.program[ty].fields[index] = field;
    }

    /// The rule named after `from`, which must give a value of the wanted type, or none.
    pub(crate) fn reader(&mut self, name: &ast::Name, wanted: &Type, view: View) -> Option<Reader> {
        let Some(rule) = self.program.rule(&name.text, 1, view) else {
            let known = || {
                self.program
                    .rule_names
                    .all(view)
                    .into_iter()
                    .filter(|name| self.program.rule(name, 1, view).is_some())
                    .collect()
            };
            self.count_error(self.unknown("rule of one parameter", name, known));
            return None;
        };
        let signature_arm = &self.program[self.program[rule].arms[0]];
        let takes = self.program[rule]
            .dispatch
            .axis(0)
            .map_or(&signature_arm.params[0].ty, |axis| &axis.ty)
            .clone();
        let reach = self
            .program
            .reach(rule, std::slice::from_ref(&takes))
            .ok()?;
        let unfit = reach
            .arms
            .iter()
            .map(|&arm| &self.program[arm])
            .find(|arm| {
                arm.native.is_some()
                    || !arm.generics.is_empty()
                    || !self.program.fits(arm.returns.present(), wanted)
            });
        if let Some(arm) = unfit {
            self.report(
                Diagnostic::error(format!("`{}` cannot read this field", name.text))
                    .at(
                        name.span,
                        format!(
                            "the field takes {}",
                            self.program.describe(wanted.present(), &[])
                        ),
                    )
                    .at(
                        arm.about.span,
                        format!("this gives `{}`", arm.returns_written),
                    )
                    .hint("name a rule of your own that gives the field's type"),
            );
            return None;
        }
        self.mention(name.span, || Target::Arms(reach.arms));
        Some(Reader {
            callee: reach.callee,
            takes,
        })
    }
}
