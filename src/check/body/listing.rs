//! `every(Type)` and `rows(table)`, whose argument is a name and not a value.

use super::TypedExpr;
use crate::check::checker::Checker;
use crate::check::lookup::{RowLayout, RowListing};
use crate::check::names::{Layer, View};
use crate::check::program::{About, ArmId, Field, RecordType, TypeId};
use crate::check::targets::Target;
use crate::check::tree::Op;
use crate::check::types::Type;
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::{Diagnostic, Span};

/// With the declared types, this stays within the 16 bits that a value has for its type.
const MAX_LISTED_TABLES: usize = 5000;

impl Checker<'_> {
    /// Checks a call if it is one of the two. Neither word is reserved, so a rule of that name keeps its other calls.
    pub(super) fn listing(
        &mut self,
        callee: &Name,
        arguments: &[Expr],
        span: Span,
    ) -> Option<TypedExpr> {
        let (
            "every" | "rows",
            [
                Expr {
                    kind: ExprKind::Name(text),
                    span: at,
                },
            ],
        ) = (callee.text.as_str(), arguments)
        else {
            return None;
        };
        let name = Name {
            text: text.clone(),
            span: *at,
        };
        let view = self.frame.view;
        let is_value =
            self.is_value_name(text) || self.program.value_names.find(text, view).is_some();
        if is_value && self.program.rule_names.find(&callee.text, view).is_some() {
            return None;
        }
        let list = if callee.text == "every" {
            self.every(&name)
        } else {
            self.rows(&name)
        };
        Some(list.map_or(TypedExpr::broken(span), |(op, ty)| {
            TypedExpr::new(op, span, Type::Record(vec![ty]).list())
        }))
    }

    fn every(&mut self, name: &Name) -> Option<(Op, TypeId)> {
        let ty = self.record_type_named(name, self.frame.view)?;
        // Cases are listed only for a run of an analysis. Anywhere else the list would silently be empty.
        if !self.frame.is_analysis
            && self
                .program
                .record_type("Case", View::BOOK)
                .is_some_and(|case| self.program.descends(ty, case))
        {
            self.report(
                Diagnostic::error("`every` can list cases only in an analysis")
                    .at(
                        name.span,
                        "a case stands for rows of results, not for one record",
                    )
                    .hint("pass the list from an analysis, or list the records that cases refer to, as in `every(Carrier)`"),
            );
            return None;
        }
        // The tables have errors, which are reported. An empty list would only cause more.
        if !self.has_all_records && self.frame.view.layer == Layer::Scenario {
            self.count_error(None);
            return None;
        }
        if self.frame.view.file.is_none() || self.frame.view.layer == Layer::Scenario {
            self.program.listed_types.push(ty);
        }
        Some((Op::Every(ty), ty))
    }

    /// The arm in force under a name, and the table from which the fields of its rows take their names.
    fn table_named(&self, name: &str) -> Option<(ArmId, ArmId)> {
        self.program
            .rule_names
            .visible(name, self.frame.view)
            .find_map(|rule| {
                let [arm] = self.program[rule].arms[..] else {
                    return None;
                };
                // The amended table comes first, so that an amendment's headings break no rule that lists it.
                let mut versions = self.program[arm].replaces.into_iter().chain([arm]);
                Some((
                    arm,
                    versions.find(|each| self.arms[each.0].0.item.table().is_some())?,
                ))
            })
    }

    fn rows(&mut self, name: &Name) -> Option<(Op, TypeId)> {
        let Some((arm, table)) = self.table_named(&name.text) else {
            let names = &self.program.rule_names;
            let error = if names.find(&name.text, self.frame.view).is_some() {
                Some(
                    Diagnostic::error(format!("`{}` has no rows to list", name.text))
                        .at(name.span, "this is a rule, or has several arms")
                        .hint("`rows` takes the name of one lookup table"),
                )
            } else {
                let is_table = |name: &&str| self.table_named(name).is_some();
                self.unknown("table", name, || {
                    names
                        .all(self.frame.view)
                        .into_iter()
                        .filter(is_table)
                        .collect()
                })
            };
            self.count_error(error);
            return None;
        };
        self.mention(name.span, || Target::Arms(vec![arm]));
        if !self.program.row_listings.contains_key(&arm) {
            if self.program.row_listings.len() == MAX_LISTED_TABLES {
                let message = format!(
                    "the rows of more than {MAX_LISTED_TABLES} tables are listed, which is the limit"
                );
                self.report(Diagnostic::error(message).at(name.span, "one too many"));
                return None;
            }
            let listing = self.row_listing(arm, table)?;
            self.program.row_listings.insert(arm, listing);
        }
        let listing = self.program.row_listings[&arm].clone();
        let ty = listing.ty;
        Some((Op::Rows(Box::new(listing)), ty))
    }

    /// Chooses the type of a table's rows, and adds one unless its result can serve.
    fn row_listing(&mut self, arm: ArmId, table: ArmId) -> Option<RowListing> {
        let (located, _) = self.arms[table.0];
        let syntax = located.item.table()?;
        let columns = self.lookup_columns(table, syntax)?;
        let key_count = syntax.rule.params.len();
        let mut fields: Vec<_> = (columns.list.iter().zip(&syntax.headings))
            .map(|(column, heading)| Field {
                name: column.name.clone(),
                about: About::undocumented(heading.name.span),
                ty: column.ty.clone(),
                unit: column.unit.clone(),
                reader: None,
                default: None,
            })
            .collect();
        let mut layout = RowLayout::KeysAndResult;
        if let Some(ty) = columns.record {
            fields.truncate(key_count);
            let record = &self.program[ty];
            if fields.iter().all(|key| record.field(&key.name).is_some()) {
                return Some(RowListing {
                    arm,
                    ty,
                    layout: RowLayout::ResultAlone,
                });
            }
            let others: Vec<_> = (0..record.fields.len())
                .filter(|&index| {
                    fields
                        .iter()
                        .all(|key| key.name != record.fields[index].name)
                })
                .collect();
            fields.extend(others.iter().map(|&index| Field {
                default: None,
                ..record.fields[index].clone()
            }));
            layout = RowLayout::KeysAndFields(others);
        }
        let ty = TypeId(self.program.types.len());
        self.program.types.push(RecordType {
            name: format!("row of {}", self.program[table].name),
            about: About {
                span: syntax.rows[0].span,
                ..self.program[table].about.clone()
            },
            is_abstract: false,
            parent: None,
            concrete: vec![ty],
            fields,
            steps: Vec::new(),
        });
        Some(RowListing { arm, ty, layout })
    }
}
