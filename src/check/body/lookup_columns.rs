//! The headings of a lookup table, checked against its signature.

use crate::check::checker::{Checker, quoted};
use crate::check::lookup::LookupColumn;
use crate::check::program::{ArmId, TypeId};
use crate::check::targets::Target;
use crate::check::types::Type;
use crate::syntax::Diagnostic;
use crate::syntax::ast::{self, Interpolation, TableHeading};

/// The same as the most fields of a record.
const MAX_COLUMNS: usize = 200;

pub(super) struct LookupColumns {
    /// One for each heading.
    pub list: Vec<LookupColumn>,
    /// The type of the result, if the columns after the keys are its fields.
    pub record: Option<TypeId>,
}

impl Checker<'_> {
    /// The columns of a table, or none after an error.
    pub(super) fn lookup_columns(
        &mut self,
        arm: ArmId,
        syntax: &ast::TableDecl,
    ) -> Option<LookupColumns> {
        let errors = self.error_count;
        if let Some(error) = outline_error(syntax) {
            self.report(error);
            return None;
        }
        let (params, returns) = (
            self.program[arm].params.clone(),
            self.program[arm].returns.clone(),
        );
        let (keys, results) = syntax.headings.split_at(params.len());
        let mut types = Vec::new();
        for (index, (heading, param)) in keys.iter().zip(&params).enumerate() {
            self.mention(heading.name.span, || Target::parameter(param, index));
            self.check_key_type(syntax, index, &param.ty);
            types.push(param.ty.clone());
        }
        let record = match (&returns, results) {
            (Type::Record(types), [heading])
                if self.program[types[0]].field(&heading.name.text).is_none() =>
            {
                None
            }
            (Type::Record(types), _) if types.len() == 1 => Some(types[0]),
            _ => None,
        };
        match (record, results) {
            (Some(record), _) => types.extend(
                results
                    .iter()
                    .map(|heading| self.heading_field(record, heading)),
            ),
            (None, [_]) => types.push(returns),
            (None, _) => {
                let error = Diagnostic::error(format!("this table gives one value, but has {} columns after its keys", results.len()))
                    .at(results[1].name.span, "one too many")
                    .at(syntax.rule.returns.span, "the result")
                    .hint("add the missing keys to its parameters, or let it give a record type with a field for each column");
                self.count_error(Some(error).filter(|_| returns != Type::Unknown));
                return None;
            }
        }
        let view = self.arms[arm.0].0.view();
        let outer = std::mem::replace(&mut self.frame.view, view);
        let list: Vec<_> = (syntax.headings.iter().zip(types))
            .map(|(heading, ty)| self.lookup_column(heading, ty))
            .collect();
        self.frame.view = outer;
        if syntax.interpolation.is_some() {
            for (heading, column) in results.iter().zip(&list[params.len()..]) {
                if !is_numeric(&column.ty) {
                    self.report(
                        Diagnostic::error(format!(
                            "{} cannot be interpolated",
                            self.describe(&column.ty)
                        ))
                        .at(heading.name.span, "this column")
                        .hint("remove `interpolated`, or move the column to a table of its own"),
                    );
                }
            }
        }
        let is_typed = list.iter().all(|column| column.ty != Type::Unknown);
        self.error_count += usize::from(!is_typed);
        (self.error_count == errors).then_some(LookupColumns { list, record })
    }

    fn check_key_type(&mut self, syntax: &ast::TableDecl, index: usize, ty: &Type) {
        let is_last = index + 1 == syntax.rule.params.len();
        let (message, hint) = match (syntax.interpolation.filter(|_| is_last), ty.present()) {
            (Some(Interpolation::Logarithmic), Type::Level(_)) => (
                "is a logarithm already".to_owned(),
                "write `interpolated` without `log`",
            ),
            (Some(_), _) if !is_numeric(ty) => (
                "cannot be interpolated".to_owned(),
                "the last key of an interpolated table is a number, a quantity or a level",
            ),
            (_, Type::Record(_) | Type::List(_) | Type::Spectrum) => (
                "cannot be the key of a table".to_owned(),
                "a key is a number, a quantity, a level, a choice, text or `Bool`",
            ),
            _ => return,
        };
        let error = Diagnostic::error(format!("{} {message}", self.describe(ty)));
        self.report(
            error
                .at(syntax.rule.params[index].ty.span, "this key")
                .hint(hint),
        );
    }

    /// The type of the cells under the heading of a field.
    fn heading_field(&mut self, ty: TypeId, heading: &TableHeading) -> Type {
        self.field_named(ty, &heading.name)
            .map_or(Type::Unknown, |index| {
                self.program[ty].fields[index].ty.clone()
            })
    }

    fn lookup_column(&mut self, heading: &TableHeading, ty: Type) -> LookupColumn {
        let unit = heading.unit.as_ref().and_then(|word| {
            let unit = self.unit(word)?;
            if !self.program.fits(&unit.ty(), &ty) {
                self.report(
                    Diagnostic::error(format!("`{}` is {}, which cannot be given in {}", heading.name.text, self.describe(ty.present()), word.text))
                        .at(word.span, format!("this unit is for {}", self.describe(&unit.ty())))
                        .hint("correct the unit in the heading, or the type in the first line of the table"),
                );
            }
            Some(unit)
        });
        LookupColumn {
            name: heading.name.text.clone(),
            ty,
            unit,
        }
    }
}

fn is_numeric(ty: &Type) -> bool {
    matches!(
        ty.present(),
        Type::Quantity(_) | Type::Level(_) | Type::Unknown
    )
}

/// An error in the number, the order or the names of the headings.
fn outline_error(syntax: &ast::TableDecl) -> Option<Diagnostic> {
    let (params, headings) = (&syntax.rule.params, &syntax.headings);
    if params.is_empty() {
        return Some(
            Diagnostic::error("this table has no key")
                .at(syntax.rule.signature, "no parameters")
                .hint("name its first column as a parameter, as in `table limit(elevation: deg) -> dB`"),
        );
    }
    if let Some(extra) = headings.get(MAX_COLUMNS) {
        let message = format!("a table has more than {MAX_COLUMNS} columns, which is the limit");
        return Some(Diagnostic::error(message).at(extra.name.span, "one too many"));
    }
    let order = || {
        format!(
            "the headings are the parameters in their order, {}, and then the result",
            quoted(params.iter().map(|param| param.name.text.as_str()))
        )
    };
    // Matching by position alone would let two swapped columns pass.
    if let Some((heading, param)) = headings
        .iter()
        .zip(params)
        .find(|(heading, param)| heading.name.text != param.name.text)
    {
        return Some(
            Diagnostic::error(format!(
                "expected the heading `{}`, but found `{}`",
                param.name.text, heading.name.text
            ))
            .at(heading.name.span, "this heading")
            .at(param.name.span, "the parameter in this position")
            .hint(order()),
        );
    }
    if headings.len() <= params.len() {
        return Some(
            Diagnostic::error("this table has no column for its result")
                .at(headings[headings.len() - 1].name.span, "the last heading")
                .hint(order()),
        );
    }
    headings.iter().enumerate().find_map(|(index, heading)| {
        let first = headings[..index]
            .iter()
            .find(|first| first.name.text == heading.name.text)?;
        Some(
            Diagnostic::error(format!(
                "the heading `{}` is given twice",
                heading.name.text
            ))
            .at(heading.name.span, "again here")
            .at(first.name.span, "first here")
            .hint("remove or rename one of them"),
        )
    })
}
