//! The columns of an analysis: its loop variables, and its `key`, `column` and `columns` lines.

use std::sync::Arc;

use crate::check::analysis::{AnalysisColumn, MARGIN, STATUS};
use crate::check::checker::Checker;
use crate::check::names::View;
use crate::check::program::{Field, Named};
use crate::check::tree::{Local, Step};
use crate::check::types::Type;
use crate::syntax::{Diagnostic, Span, ast};

const MAX_COLUMNS: usize = 200;

/// The columns that the engine adds to every analysis.
const ADDED_COLUMNS: [&str; 3] = [STATUS, "source", "notes"];

#[derive(Default)]
pub(super) struct AnalysisColumns {
    pub list: Vec<AnalysisColumn>,
    /// Whether `key` lines take the place of the loop variables.
    pub has_key_lines: bool,
    /// The slot of `column status`.
    pub status: Option<usize>,
    /// How many columns are written before it.
    pub before_status: Option<usize>,
}

/// A key gives its name only to the heading, so that `key study = study.name` can follow `for study in …`.
fn local_name(column: &ast::ColumnDecl) -> String {
    let lead = if column.is_key { "key " } else { "" };
    format!("{lead}{}", column.binding.name.text)
}

impl Checker<'_> {
    /// The step that calculates a `key` or `column` line.
    pub(super) fn column_step(&mut self, column: &ast::ColumnDecl) -> Step {
        let mut binding = column.binding.clone();
        binding.name.text = local_name(column);
        self.binding(&binding)
    }

    pub(super) fn add_loop_column(
        &mut self,
        clause: &ast::ForClause,
        local: &Local,
        columns: &mut AnalysisColumns,
    ) {
        if columns.has_key_lines {
            return;
        }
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
            path: Vec::new(),
            ty: local.ty.clone(),
            unit,
            is_key: true,
        };
        self.add_column(column, clause.name.span, columns);
    }

    /// Adds the column of a line whose step has been checked.
    pub(super) fn add_written_column(
        &mut self,
        syntax: &ast::ColumnDecl,
        columns: &mut AnalysisColumns,
    ) {
        let binding = &syntax.binding;
        let local = Arc::clone(&self.frame.locals[&local_name(syntax)]);
        // `column status = none` decides nothing, and only places the status among the columns.
        let only_places = *local.ty.present() == Type::Never;
        if local.name == STATUS && (only_places || self.is_status(&local.ty)) {
            columns.status = Some(local.slot).filter(|_| !only_places);
            columns.before_status = Some(columns.list.len());
            return;
        }
        let column = AnalysisColumn {
            name: binding.name.text.clone(),
            label: syntax.label.as_ref().map(|label| label.text.clone()),
            doc: binding.doc.clone(),
            slot: local.slot,
            path: Vec::new(),
            ty: local.ty.clone(),
            unit: match &binding.ty {
                Some(ty) => self.written_unit(ty, self.frame.view),
                None => self.program.unit_at(binding.value.span, &local.ty).cloned(),
            },
            is_key: syntax.is_key,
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
        self.add_column(column, binding.name.span, columns);
    }

    fn is_status(&self, ty: &Type) -> bool {
        let status = self.program.type_names.find("Status", View::STANDARD);
        matches!((ty.present(), status), (Type::Choice(found, _), Some(Named::Choice(wanted))) if *found == wanted)
    }

    /// Adds a column for each field of a record. A field that holds a record gives one for each of its own fields.
    pub(super) fn add_spread(&mut self, name: &ast::Name, columns: &mut AnalysisColumns) {
        let local = self.frame.locals.get(&name.text).cloned();
        let fields = local.as_ref().and_then(|local| self.fields_of(&local.ty));
        let (Some(local), Some(fields)) = (&local, fields) else {
            let error = Diagnostic::error("`columns` takes the name of a step that holds a record")
                .at(name.span, "no such step of one record type is above this line")
                .hint("name the record first, as in `budget = link_budget(link)`, and then write `columns budget`");
            let follows = local.is_some_and(|local| local.ty == Type::Unknown);
            return self.count_error(Some(error).filter(|_| !follows));
        };
        let column = |name: String, field: &Field, path: &[usize]| AnalysisColumn {
            name,
            label: None,
            doc: field.about.doc.clone(),
            slot: local.slot,
            path: path.to_vec(),
            ty: field.ty.clone(),
            unit: field.unit.clone(),
            is_key: false,
        };
        for (outer, field) in fields.iter().enumerate() {
            let Some(parts) = self.fields_of(&field.ty) else {
                self.add_column(
                    column(field.name.clone(), field, &[outer]),
                    name.span,
                    columns,
                );
                continue;
            };
            for (inner, part) in parts.iter().enumerate() {
                let heading = format!("{}_{}", field.name, part.name);
                self.add_column(column(heading, part, &[outer, inner]), name.span, columns);
            }
        }
    }

    /// The fields of a type that is one concrete record type, given or not.
    fn fields_of(&self, ty: &Type) -> Option<Vec<Field>> {
        match ty.present() {
            Type::Record(types) if types.len() == 1 && !self.program[types[0]].is_abstract => {
                Some(self.program[types[0]].fields.clone())
            }
            _ => None,
        }
    }

    fn add_column(&mut self, column: AnalysisColumn, span: Span, columns: &mut AnalysisColumns) {
        let is_taken = ADDED_COLUMNS.contains(&column.name.as_str()) && column.path.is_empty();
        let error = if is_taken && column.ty != Type::Unknown {
            Diagnostic::error(format!(
                "every analysis already has a column `{}`",
                column.name
            ))
            .at(span, "this name is taken")
            .hint("use another name; a `note` line adds to `notes`, and `margin` or `column status: Status` decides `status`")
        } else if *column.ty.present() == Type::Spectrum {
            Diagnostic::error("a spectrum cannot be a column")
                .at(span, "this is a spectrum")
                .hint("show a number that is calculated from it, such as its power in a band")
        } else if columns.list.len() == MAX_COLUMNS {
            Diagnostic::error(format!(
                "an analysis has at most {MAX_COLUMNS} columns, which is the limit"
            ))
            .at(span, "one too many")
            .hint("divide it into two analyses")
        } else {
            return columns.list.push(column);
        };
        columns.list.push(column);
        self.report(error);
    }
}
