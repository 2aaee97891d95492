//! `unit` items.

use rustc_hash::FxHashSet;

use crate::check::checker::{Checker, LocatedItem};
use crate::check::dimension::{Base, Dimension};
use crate::check::names::{Layer, Namespace};
use crate::check::units::{DeclaredUnit, Unit};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{self, ExprKind, ItemKind, UnaryOp};

/// The longest chain of units that are each defined by a later one.
const MAX_PASSES: usize = 200;

impl<'a> Checker<'a> {
    pub(crate) fn declare_units(&mut self) {
        let unit_of = |located: LocatedItem<'a>| match &located.item.kind {
            ItemKind::Unit(unit) if !located.amends() => Some((located, unit)),
            _ => None,
        };
        let mut waiting: Vec<_> = self.items().filter_map(unit_of).collect();
        let mut all = Namespace::default();
        for (located, unit) in &waiting {
            all.add(&unit.name.text, located.layer(), ());
        }
        // Items have no order, so a unit waits until those in its value are known.
        for _ in 0..MAX_PASSES {
            let before = waiting.len();
            waiting.retain(|&(located, unit)| {
                self.needs_undeclared_unit(&all, unit, located)
                    || self.declare_unit(located, unit).is_err()
            });
            if waiting.len() == before {
                break;
            }
        }
        let undefined: FxHashSet<_> = waiting
            .iter()
            .map(|(_, unit)| unit.name.text.as_str())
            .collect();
        for (located, unit) in waiting {
            if let Err(mut error) = self.declare_unit(located, unit) {
                if let Some(span) = error
                    .span()
                    .filter(|&span| undefined.contains(self.sources.slice(span)))
                {
                    error = Diagnostic::error(format!(
                        "the size of the unit `{}` cannot be determined",
                        unit.name.text
                    ))
                    .at(span, "this has no size either")
                    .hint("define one of them by a unit that has a size");
                }
                self.report(error);
                self.broken.insert(&unit.name.text);
            }
        }
    }

    /// Whether a unit's value names one that is yet to be declared. That one may hide a unit that is declared already.
    fn needs_undeclared_unit(
        &self,
        all: &Namespace<()>,
        unit: &ast::UnitDecl,
        located: LocatedItem<'a>,
    ) -> bool {
        let value = unit
            .value
            .as_ref()
            .map_or("", |value| self.sources.slice(value.span));
        let mut words =
            value.split(|letter: char| letter.is_whitespace() || "()/*-^".contains(letter));
        let (declared, view) = (&self.program.units.names, located.view());
        words.any(|word| {
            word != unit.name.text && all.layer_of(word, view) != declared.layer_of(word, view)
        })
    }

    fn declare_unit(
        &mut self,
        located: LocatedItem<'a>,
        syntax: &ast::UnitDecl,
    ) -> Result<(), Diagnostic> {
        let name = &syntax.name;
        let first = self
            .program
            .units
            .names
            .in_layer(&name.text, located.layer())
            .next();
        if let Some(first) = first {
            self.report_repeat("unit", name, self.program.units.declared[first].span);
            return Ok(());
        }
        let (mut unit, names_levels) = if let Some(value) = &syntax.value {
            self.unit_value(located, value)?
        } else if name.text == "decibel" && located.layer() == Layer::Standard {
            (
                Unit::base(String::new(), Dimension::of(Base::Decibel)),
                false,
            )
        } else {
            let bases = &mut self.program.units.bases;
            bases.push(name.text.clone());
            (
                Unit::base(String::new(), Dimension::of(Base::Unit(bases.len() - 1))),
                false,
            )
        };
        unit.name.clone_from(&name.text);
        // A unit defined as a bare 1, such as `bit`, counts things.
        if syntax
            .value
            .as_ref()
            .is_some_and(|value| self.sources.slice(value.span) == "1")
        {
            unit.counts = Some(name.text.as_str().into());
        }
        let units = &mut self.program.units;
        units
            .names
            .add(&name.text, located.layer(), units.declared.len());
        units.declared.push(DeclaredUnit {
            unit,
            doc: located.item.doc.clone(),
            span: name.span,
            names_levels,
        });
        Ok(())
    }

    /// The unit that a value defines, and whether it is written with `db`.
    fn unit_value(
        &self,
        located: LocatedItem<'a>,
        value: &ast::Expr,
    ) -> Result<(Unit, bool), Diagnostic> {
        let malformed = || {
            Diagnostic::error("a unit is defined as a positive number of another unit")
                .at(value.span, "not such a number")
                .hint("write `unit mile = 1609.344 m`, or `unit dBW = db(1 W)` for a decibel unit")
        };
        let (literal, sign, is_db) = match &value.kind {
            ExprKind::Call(name, arguments) if name.text == "db" && arguments.len() == 1 => {
                (&arguments[0], 1.0, true)
            }
            ExprKind::Unary(UnaryOp::Minus, literal) => (&**literal, -1.0, false),
            _ => (value, 1.0, false),
        };
        let ExprKind::Number(number, word) = &literal.kind else {
            return Err(malformed());
        };
        let unit = match word {
            Some(word) => self
                .program
                .units
                .read(&word.text, located.view(), &[])
                .map_err(|error| error.at(word.span))?,
            None => Unit::base(String::new(), Dimension::NONE),
        };
        let mut unit = unit.scaled(sign * number);
        if !unit.has_size() || (is_db && unit.is_level) {
            return Err(malformed());
        }
        unit.is_level |= is_db;
        Ok((unit, is_db))
    }
}
