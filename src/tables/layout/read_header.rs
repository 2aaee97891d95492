//! Reads a row of headings as a header: the field and the unit of each column, and the columns that repeat another.

use super::check_header::check_columns;
use super::coordinates::{Coordinate, Qualifier};
use super::header::{FieldColumn, TableHeader, unit_in};
use super::kind::{ColumnMeaning, FieldTarget, TableKind};
use super::matching::{HeadingMatch, MatchedColumn};
use crate::check::program::TypedProgram;
use crate::check::types::Type;
use crate::sort::IndirectSort;
use crate::tables::read::{Line, is_dash};
use crate::tables::words::candidate_units;

impl TableHeader {
    /// Reads a row of headings, with the row of units under it if there is one.
    pub fn read(kind: &TableKind<'_>, line: &Line, units: Option<&Line>) -> Self {
        let has = |name: &&str| {
            line.filled()
                .any(|(_, cell)| cell.text().eq_ignore_ascii_case(name))
        };
        let mut header = Self {
            line: line.clone(),
            ty: kind.ty,
            is_streamed: kind.streamed.is_some(),
            is_output: kind
                .streamed
                .is_some_and(|streamed| streamed.output_headings.iter().all(has)),
            import: kind.import.map(|(index, _)| index),
            is_mapped: kind.is_mapped(),
            name_column: None,
            type_column: None,
            owners: Vec::new(),
            columns: Vec::new(),
            filter_texts: Vec::new(),
            mapped_parts: Vec::new(),
            skipped: Vec::new(),
            diagnostics: Vec::new(),
        };
        let mut matched: Vec<_> = line
            .filled()
            .filter_map(|(at, _)| Some((at, header.find(kind, at, units)?)))
            .collect();
        // Where two columns give the same thing, the first one here is read.
        matched.sort_indirect_by_key(|(_, found)| {
            (
                found.qualifier.is_part(),
                // Aliases take precedence in the order of the rule book.
                kind.headings
                    .iter()
                    .position(|heading| heading.is_alias && std::ptr::eq(heading, found.heading)),
                header.is_mapped && !found.is_exact,
            )
        });
        let mut accepted: Vec<MatchedColumn<'_>> = Vec::new();
        for (at, found) in &matched {
            match accepted
                .iter()
                .find(|(_, first)| first.heading.meaning.overlaps(&found.heading.meaning))
            {
                Some(first) => header.add_repeated(first, *at, found, &matched),
                None if matches!(found.qualifier, Qualifier::Minutes | Qualifier::Seconds) => {}
                None => {
                    header.add(kind, *at, found);
                    accepted.push((*at, found.clone()));
                }
            }
        }
        header.columns.sort_indirect_by_key(|column| column.index);
        check_columns(&mut header, kind, &matched);
        header
    }

    /// The meaning of a heading together with the unit under it.
    fn find<'k>(
        &mut self,
        kind: &'k TableKind<'_>,
        at: usize,
        units: Option<&Line>,
    ) -> Option<HeadingMatch<'k>> {
        let text = self.heading(at);
        let mut found = kind.find(&text)?;
        let below = units.map(|units| unit_in(units, at)).unwrap_or_default();
        if below.is_empty() {
            return Some(found);
        } else if found.heading.axis.is_some() && found.is_exact {
            return kind.find(&format!("{text} ({below})"));
        } else if found.unit.is_empty() {
            found.unit = below;
        } else if !found.unit.eq_ignore_ascii_case(&below) {
            self.error(
                at,
                format!("the column `{text}` has another unit, `{below}`, under it"),
                "keep one of them",
            );
        }
        Some(found)
    }

    fn add(&mut self, kind: &TableKind<'_>, at: usize, found: &HeadingMatch<'_>) {
        match &found.heading.meaning {
            ColumnMeaning::Name => self.name_column = Some(at),
            ColumnMeaning::Type => self.type_column = Some(at),
            ColumnMeaning::Owner(owner) => self.owners.push((at, *owner)),
            ColumnMeaning::FilterText(index) => self.filter_texts.push((at, *index)),
            ColumnMeaning::Fields(targets)
                if kind.is_supplied(targets[0].declared(kind.program)) =>
            {
                self.skipped.push(at);
            }
            ColumnMeaning::Fields(targets) => self.add_field(kind.program, at, targets, found),
        }
        if self.heading(at).starts_with('#') && !found.unit.is_empty() && !self.is_mapped {
            let message = format!(
                "the column `{}` is read, although its heading begins with `#`",
                self.heading(at)
            );
            self.warn(at, message, "to have it ignored, rename it as well");
        }
    }

    /// Takes a column whose meaning an earlier one has: as a part of a coordinate, as one to ignore, or as an error.
    fn add_repeated(
        &mut self,
        (first_at, first): &MatchedColumn<'_>,
        at: usize,
        found: &HeadingMatch<'_>,
        all: &[MatchedColumn<'_>],
    ) {
        let same_field = || {
            all.iter()
                .filter(|other| other.1.heading.meaning.overlaps(&found.heading.meaning))
        };
        let repeats_heading = (*first_at..at)
            .all(|column| self.line.cell(column) == self.line.cell(at))
            && *first_at < at;
        let coordinate = self
            .columns
            .iter_mut()
            .find(|column| column.index == *first_at)
            .and_then(|column| column.coordinate.as_mut());
        match coordinate {
            // The content of such columns decides what they are.
            Some(_) if repeats_heading => return,
            Some(_) if self.is_mapped && !std::ptr::eq(first.heading, found.heading) => {
                return self.mapped_parts.push((*first_at, at));
            }
            Some(coordinate) if found.qualifier.is_part() => {
                // With both `latitude` and `latitude degrees`, the parts belong to the one that stands before them.
                let degrees = same_field()
                    .filter(|other| !other.1.qualifier.is_part() && other.0 < at)
                    .map(|other| other.0)
                    .max();
                let part = match found.qualifier {
                    _ if degrees.is_some_and(|degrees| degrees != *first_at) => return,
                    Qualifier::Minutes => Some(&mut coordinate.minutes),
                    Qualifier::Hemisphere => Some(&mut coordinate.hemisphere),
                    _ if same_field().any(|other| other.1.qualifier == Qualifier::Minutes) => {
                        Some(&mut coordinate.seconds)
                    }
                    _ => None,
                };
                if part.is_some_and(|part| part.replace(at).is_none()) {
                    return;
                }
            }
            // The same coordinate in decimal degrees and in parts: one of them is enough.
            Some(_) if same_field().any(|other| other.1.qualifier == Qualifier::Minutes) => return,
            _ if self.is_mapped && first.is_exact && !found.is_exact => return,
            _ if found.heading.is_alias
                && (!first.heading.is_alias || found.heading.meaning.targets().is_empty()) =>
            {
                return;
            }
            _ => {}
        }
        let message = format!(
            "the columns `{}` and `{}` give the same thing",
            self.heading(*first_at),
            self.heading(at)
        );
        self.error(at, message, "remove or rename one of them");
    }

    fn add_field(
        &mut self,
        program: &TypedProgram,
        at: usize,
        targets: &[FieldTarget],
        found: &HeadingMatch<'_>,
    ) {
        let (written, heading) = (found.unit.as_str(), self.heading(at));
        let candidates = if written.is_empty() {
            Vec::new()
        } else {
            candidate_units(&program.units, written)
        };
        let fitting = |target: &FieldTarget| {
            candidates
                .iter()
                .find(|unit| target.number_type(program) == Some(&unit.ty()))
                .cloned()
        };
        let targets: Vec<_> = targets
            .iter()
            .map(|target| (target.clone(), fitting(target)))
            .collect();
        let wanted = targets
            .iter()
            .find_map(|(target, _)| target.number_type(program));
        if let Some(wanted) = wanted.filter(|_| !written.chars().all(is_dash))
            && targets.iter().all(|(_, unit)| unit.is_none())
        {
            let problem = if candidates.is_empty() {
                "is not a unit"
            } else {
                "does not suit it"
            };
            // To ask for `m/s` where the field is declared in `mm/h` would invite a wrong number.
            let declared = targets
                .iter()
                .find_map(|(target, _)| target.declared(program).unit.as_ref())
                .filter(|unit| unit.name.contains('/') && matches!(wanted, Type::Quantity(_)));
            let takes = declared.map_or_else(
                || program.describe(wanted, &[]),
                |unit| format!("a quantity in {}", unit.name),
            );
            self.error(
                at,
                format!("in the column `{heading}`, `{written}` {problem}"),
                format!("the column takes {takes}"),
            );
        }
        let conflict = targets.iter().find_map(|(target, unit)| {
            unit.as_ref()?
                .count_conflict(target.declared(program).unit.as_ref()?)
        });
        if let Some(conflict) = conflict {
            self.warn(
                at,
                format!("in the column `{heading}`, {conflict}"),
                "if the numbers are in that unit, convert them; if not, correct the heading",
            );
        }
        if found.qualifier == Qualifier::Unclear {
            let hint = "to state the direction, write the mapping with `(°N)`, `(°S)`, `(°E)` or `(°W)` in place of the bracket";
            self.warn(at, format!("the bracket in `{heading}` is not understood, so positive numbers are read as north or east"), hint);
        }
        let is_reversed = matches!(
            found.qualifier,
            Qualifier::Reversed | Qualifier::SecondsOrSouth
        );
        let coordinate = found.heading.axis.map(|axis| Coordinate {
            axis,
            is_reversed,
            minutes: None,
            seconds: None,
            hemisphere: None,
        });
        self.columns.push(FieldColumn {
            index: at,
            holds_numbers: wanted.is_some(),
            targets,
            coordinate,
        });
    }
}
