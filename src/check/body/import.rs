//! `import` items. Their headings are checked before the tables are read, and their expressions after.

use super::Frame;
use crate::check::Role;
use crate::check::checker::{Checker, LocatedItem};
use crate::check::names::{View, snake_case};
use crate::check::program::{Column, Import, ImportFilter, TypeId};
use crate::check::targets::Target;
use crate::check::tree::Body;
use crate::check::types::Type;
use crate::syntax::ast::{self, BinaryOp, Expr, ExprKind, ItemKind, TextPart};
use crate::syntax::{Diagnostic, is_word_letter};

impl<'a> Checker<'a> {
    fn import_items(&self) -> Vec<(LocatedItem<'a>, &'a ast::Import)> {
        let import = |located: LocatedItem<'a>| match &located.item.kind {
            ItemKind::Import(syntax) => Some((located, syntax)),
            _ => None,
        };
        self.items().filter_map(import).collect()
    }

    pub fn declare_imports(&mut self) {
        for (located, syntax) in self.import_items() {
            if located.file.role != Role::Scenario {
                let error = Diagnostic::error("only a scenario can import a table")
                    .at(syntax.keyword, "this file is not a scenario");
                self.report(error.hint("a rule book or an amendment reads no other files; move the import to a scenario"));
            } else if let Some(ty) = self.record_type_named(&syntax.ty, located.view()) {
                let mut import = Import {
                    path: syntax.path.text.clone(),
                    span: syntax.path.span,
                    ty,
                    columns: Vec::new(),
                    constants: Vec::new(),
                    owners: Vec::new(),
                    filter_texts: Vec::new(),
                    filters: Vec::new(),
                };
                for column in &syntax.columns {
                    self.declare_mapping(&mut import, syntax, column, located.view());
                }
                for assignment in &syntax.fields {
                    self.declare_constant(&mut import, syntax, assignment, located.view());
                }
                self.program.imports.push(import);
            }
        }
    }

    /// The type whose name in snake case is `word`, if it has a list of records like `member`.
    fn owner_named(&self, word: &str, member: TypeId, view: View) -> Option<TypeId> {
        let program = &self.program;
        let types = program
            .type_names
            .all(view)
            .into_iter()
            .filter_map(|name| program.record_type(name, view));
        let lists_member = |ty: &Type| matches!(ty.present(), Type::List(item) if program.fits(&Type::Record(vec![member]), item));
        types
            .filter(|&ty| program[ty].parent.is_none() && snake_case(&program[ty].name) == word)
            .find(|&ty| {
                program[ty]
                    .concrete
                    .iter()
                    .flat_map(|&ty| &program[ty].fields)
                    .any(|field| lists_member(&field.ty))
            })
    }

    fn declare_mapping(
        &mut self,
        import: &mut Import,
        syntax: &ast::Import,
        column: &ast::ColumnMapping,
        view: View,
    ) {
        let (program, name) = (&self.program, column.field.text.as_str());
        let field = program[import.ty]
            .concrete
            .iter()
            .find_map(|&ty| Some((ty, program[ty].field(name)?)));
        let is_in_filter = syntax.filters.iter().any(|filter| {
            self.sources
                .slice(filter.span)
                .split(|c| !is_word_letter(c))
                .any(|word| word == name)
        });
        if let Some((_, first)) = import
            .columns
            .iter()
            .find(|(first, _)| first.heading == column.heading.text)
        {
            return self.report_repeat("heading", &column.heading, *first);
        }
        let is_owner = self.owner_named(name, import.ty, view).is_some();
        if field.is_none() && !is_owner && !is_in_filter && !["name", "type"].contains(&name) {
            let error = self.unknown(
                &format!("`{}` field", program[import.ty].name),
                &column.field,
                || program.field_names_of(&program[import.ty].concrete),
            );
            return self.count_error(error.map(|error| {
                error.hint("a column may have another name only if a filter uses it")
            }));
        }
        if field.is_none()
            && !is_owner
            && is_in_filter
            && !import.filter_texts.iter().any(|text| text == name)
        {
            import.filter_texts.push(name.to_owned());
        }
        let wanted = field
            .filter(|_| name != "name")
            .map(|(ty, index)| program[ty].fields[index].ty.clone());
        if let Some((ty, index)) = field {
            self.mention(column.field.span, || Target::Field(ty, index));
        }
        let reader = match (&column.reader, wanted) {
            (Some(reader), Some(wanted)) => self.reader(reader, &wanted, view),
            (Some(reader), None) => {
                let error =
                    Diagnostic::error(format!("`{name}` takes the text of its cell as it is"));
                return self.report(error.at(reader.span, "remove this rule"));
            }
            (None, _) => None,
        };
        let mapped = Column {
            ty: import.ty,
            heading: column.heading.text.clone(),
            target: name.to_owned(),
            reader,
        };
        import.columns.push((mapped, column.heading.span));
    }

    /// The value of a field is checked later, because it may name a record from a table.
    fn declare_constant(
        &mut self,
        import: &mut Import,
        syntax: &ast::Import,
        ast::Assignment { name, value, .. }: &ast::Assignment,
        view: View,
    ) {
        if let Some(column) = syntax
            .columns
            .iter()
            .find(|column| column.field.text == name.text)
        {
            return self.report_repeat("field", name, column.field.span);
        }
        let record = &self.program[import.ty];
        match (
            record.field(&name.text),
            self.owner_named(&name.text, import.ty, view),
            &value.kind,
        ) {
            (Some(field), ..) if record.name_field() != Some(field) => {
                import.constants.push((field, Body::broken(value.span)));
            }
            (Some(_), ..) => self.report(
                Diagnostic::error("the rows of an import cannot all have one name")
                    .at(name.span, "map a column to this"),
            ),
            (None, Some(owner), ExprKind::Name(text)) => {
                import.owners.push((owner, text.clone(), value.span));
            }
            (None, Some(owner), ExprKind::Text(parts))
                if matches!(parts[..], [TextPart::Literal(_)]) =>
            {
                import.owners.push((
                    owner,
                    self.sources.slice(value.span).trim_matches('"').to_owned(),
                    value.span,
                ));
            }
            (None, Some(_), _) => self.report(
                Diagnostic::error(format!("`{}` takes a name here", name.text))
                    .at(value.span, "write a name, with or without quotes"),
            ),
            (None, None, _) => {
                let error = self.unknown(&format!("`{}` field", record.name), name, || {
                    record.field_names()
                });
                self.count_error(error);
            }
        }
    }

    pub fn check_imports(&mut self) {
        for (located, syntax) in self.import_items() {
            let Some(index) = self
                .program
                .imports
                .iter()
                .position(|import| import.span == syntax.path.span)
            else {
                continue;
            };
            let (ty, view) = (self.program.imports[index].ty, located.inner_view());
            let fields: Vec<_> = syntax
                .fields
                .iter()
                .filter(|given| self.program[ty].field(&given.name.text).is_some())
                .cloned()
                .collect();
            self.program.imports[index].constants = self.field_bodies(ty, &fields, view);
            let conditions: Vec<_> = syntax
                .filters
                .iter()
                .flat_map(|filter| self.conjuncts(filter))
                .collect();
            self.program.imports[index].filters = conditions
                .into_iter()
                .map(|condition| self.filter(index, condition, view))
                .collect();
        }
    }

    /// The parts of `a and b`. Each is tested alone, so that one can reject a row whose cell the other cannot read.
    fn conjuncts<'e>(&self, condition: &'e Expr) -> Vec<&'e Expr> {
        match &condition.kind {
            // After `given(x)`, the other part may rely on `x`.
            ExprKind::Binary(BinaryOp::And, left, right)
                if !self.sources.slice(left.span).contains("given") =>
            {
                [self.conjuncts(left), self.conjuncts(right)].concat()
            }
            _ => vec![condition],
        }
    }

    fn filter(&mut self, index: usize, condition: &Expr, view: View) -> ImportFilter {
        let (import, mut frame) = (&self.program.imports[index], Frame::new(view));
        let fields = &self.program[import.ty].fields;
        for field in fields {
            frame.add_local(&field.name, field.ty.clone(), field.about.span);
        }
        for name in &import.filter_texts {
            frame.add_local(name, Type::Text, import.span);
        }
        frame.record = Some(import.ty);
        let (field_count, mut reads) = (fields.len(), Vec::new());
        let body = self.body(frame, |checker| {
            let node = checker.expect(condition, &Type::Bool);
            reads = std::mem::take(&mut checker.frame.reads);
            node
        });
        reads.retain(|slot| *slot < field_count);
        let texts = self
            .sources
            .slice(condition.span)
            .split('"')
            .skip(1)
            .step_by(2)
            .map(str::to_owned)
            .collect();
        ImportFilter { body, reads, texts }
    }
}
