//! What each column of a table holds, and what is wrong with its header.

use super::coordinates::{Coordinate, Qualifier};
use super::schema::{ColumnMeaning, FieldTarget, HeadingMatch, KnownHeading, TableKind, item_type};
use crate::check::program::{TypeId, TypedProgram};
use crate::check::types::Type;
use crate::check::units::Unit;
use crate::syntax::{Diagnostic, quoted_list, suggest};
use crate::tables::number::plain;
use crate::tables::read::{Cell, Line, is_dash};
use crate::tables::words::{key, splits, units_meant, words};

/// The header of one table.
pub struct TableHeader {
    pub line: Line,
    /// The type of its rows, or their common parent.
    pub ty: TypeId,
    pub is_streamed: bool,
    /// Whether it is an earlier output of this program.
    pub is_output: bool,
    /// The index of the import that reads it.
    pub import: Option<usize>,
    /// Whether that import names its columns.
    pub is_mapped: bool,
    pub name: Option<usize>,
    pub kind: Option<usize>,
    /// The columns that name a record to whose list the row belongs, each with that record's type.
    pub owners: Vec<(usize, TypeId)>,
    pub columns: Vec<FieldColumn>,
    /// The columns that only the filters of an import read, each with its index among those.
    pub filter_texts: Vec<(usize, usize)>,
    /// Further columns that an import maps to a coordinate, each after the column of its degrees.
    pub mapped_parts: Vec<(usize, usize)>,
    /// Columns that are understood but not wanted, and so need no warning.
    pub skipped: Vec<usize>,
    /// Each with its column, if it has one.
    pub diagnostics: Vec<(Option<usize>, Diagnostic)>,
}

/// A column that fills a field.
pub struct FieldColumn {
    pub at: usize,
    /// For each type that has the field, with the unit of bare numbers.
    pub targets: Vec<(FieldTarget, Option<Unit>)>,
    pub holds_numbers: bool,
    pub coordinate: Option<Coordinate>,
}

type MatchedColumn<'k> = (usize, HeadingMatch<'k>);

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
            name: None,
            kind: None,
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
        matched.sort_by_key(|(_, found)| {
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
        header.columns.sort_by_key(|column| column.at);
        if header.is_mapped {
            header.require_mapped(kind, &matched);
        }
        let misspelt = if header.is_output || header.is_mapped {
            Vec::new()
        } else {
            header.check_unknown(kind, &matched)
        };
        header.require_columns(kind, &misspelt);
        header
    }

    fn heading(&self, at: usize) -> String {
        plain(&self.line.cell(at).text()).replace('\n', " ")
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

    pub fn error(&mut self, at: usize, message: String, hint: impl Into<String>) {
        self.diagnostics
            .push((Some(at), Diagnostic::error(message).hint(hint)));
    }

    fn warn(&mut self, at: usize, message: String, hint: impl Into<String>) {
        self.diagnostics
            .push((Some(at), Diagnostic::warning(message).hint(hint)));
    }

    pub fn is_sound(&self) -> bool {
        !self
            .diagnostics
            .iter()
            .any(|(_, diagnostic)| diagnostic.is_error())
    }

    pub fn lacks_columns(&self) -> bool {
        self.diagnostics.iter().any(|(column, _)| column.is_none())
    }

    /// Whether a column gives anything to a record.
    pub fn reads(&self, at: usize) -> bool {
        let in_field = |column: &FieldColumn| {
            column.at == at
                || column
                    .coordinate
                    .iter()
                    .flat_map(Coordinate::parts)
                    .any(|part| part == at)
        };
        [self.name, self.kind].contains(&Some(at))
            || self.owners.iter().any(|owner| owner.0 == at)
            || self.filter_texts.iter().any(|text| text.0 == at)
            || self.columns.iter().any(in_field)
    }

    fn add(&mut self, kind: &TableKind<'_>, at: usize, found: &HeadingMatch<'_>) {
        match &found.heading.meaning {
            ColumnMeaning::Name => self.name = Some(at),
            ColumnMeaning::Type => self.kind = Some(at),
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
            .find(|column| column.at == *first_at)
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
                    Qualifier::Side => Some(&mut coordinate.side),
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

    pub fn column_of_field(&self, ty: TypeId, field: usize) -> Option<usize> {
        let fills = |column: &&FieldColumn| {
            column
                .targets
                .iter()
                .any(|(target, _)| target.fills(ty, field))
        };
        self.columns.iter().find(fills).map(|column| column.at)
    }

    /// The fields that have a default and no column.
    pub fn left_to_defaults<'b>(&self, program: &'b TypedProgram) -> Vec<&'b str> {
        let fields = program[self.ty].fields.iter().enumerate();
        fields
            .filter(|(index, field)| {
                field.default.is_some() && self.column_of_field(self.ty, *index).is_none()
            })
            .map(|(_, field)| field.name.as_str())
            .collect()
    }

    fn add_field(
        &mut self,
        program: &TypedProgram,
        at: usize,
        targets: &[FieldTarget],
        found: &HeadingMatch<'_>,
    ) {
        let (written, heading) = (found.unit.as_str(), self.heading(at));
        let meant = if written.is_empty() {
            Vec::new()
        } else {
            units_meant(&program.units, written)
        };
        let fitting = |target: &FieldTarget| {
            meant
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
            let problem = if meant.is_empty() {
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
            side: None,
        });
        self.columns.push(FieldColumn {
            at,
            holds_numbers: wanted.is_some(),
            targets,
            coordinate,
        });
    }

    /// Compares the unknown headings with those of the fields that have no column. Returns the ones that are misspelt.
    fn check_unknown<'k>(
        &mut self,
        kind: &'k TableKind<'_>,
        matched: &[MatchedColumn<'_>],
    ) -> Vec<&'k str> {
        let program = kind.program;
        let needs_names = self.needs_names(program);
        let is_missing = |heading: &&KnownHeading| {
            !heading.is_alias
                && (needs_names || !matches!(heading.meaning, ColumnMeaning::Name))
                && !matched
                    .iter()
                    .any(|(_, found)| found.heading.meaning.overlaps(&heading.meaning))
        };
        let missing: Vec<_> = kind.headings.iter().filter(is_missing).collect();
        let unknown: Vec<_> = self
            .line
            .filled()
            .map(|(at, _)| at)
            .filter(|at| matched.iter().all(|found| found.0 != *at))
            .collect();
        let mut misspelt = Vec::new();
        for at in unknown {
            let text = self.heading(at);
            let is_unit = |unit| !units_meant(&program.units, unit).is_empty();
            let all = splits(&text);
            let Some(split) = all
                .iter()
                .find(|split| split.bracketed || (!split.unit.is_empty() && is_unit(split.unit)))
                .or(all.first())
                .filter(|_| !text.starts_with('#'))
            else {
                continue;
            };
            let units = if split.unit.is_empty() {
                Vec::new()
            } else {
                units_meant(&program.units, split.unit)
            };
            let takes = |heading: &KnownHeading, test: &dyn Fn(&Type) -> bool| {
                heading
                    .meaning
                    .targets()
                    .iter()
                    .filter_map(|target| target.number_type(program))
                    .any(test)
            };
            let meant = [text.as_str(), split.name.trim()]
                .into_iter()
                .find_map(|name| {
                    suggest(name, missing.iter().map(|heading| heading.text.as_str()))
                });
            if let Some(heading) = missing
                .iter()
                .find(|heading| Some(heading.text.as_str()) == meant)
            {
                let hint = format!(
                    "did you mean `{}`? If not, begin the heading with `#` to have it ignored",
                    heading.text
                );
                // A label that is left out shows in the warnings about selections, so it need not stop the run.
                let is_label = |target: &FieldTarget| {
                    *item_type(target.takes(program)) == Type::Text
                        && !target.declared(program).is_required()
                };
                if heading.meaning.targets().iter().any(is_label) {
                    self.warn(at, format!("the column `{text}` is not read"), hint);
                    self.skipped.push(at);
                } else {
                    self.error(at, format!("unknown column `{text}`"), hint);
                    misspelt.push(heading.text.as_str());
                }
                continue;
            }
            // A number with the right unit and some of the right words is too likely to be meant for the field to ignore it.
            let holds = |whole: &str, part: &str| {
                key(part).len() > 3 && words(part).iter().all(|word| words(whole).contains(word))
            };
            let is_alike = |heading: &&&KnownHeading| {
                takes(heading, &|ty| units.iter().any(|unit| unit.ty() == *ty))
                    && (holds(split.name, &heading.text) || holds(&heading.text, split.name))
            };
            let alike: Vec<_> = missing
                .iter()
                .filter(is_alike)
                .map(|heading| heading.text.as_str())
                .collect();
            if !alike.is_empty() {
                let hint = format!(
                    "if it gives {}{}, rename it; if not, begin its heading with `#` to have it ignored",
                    if alike.len() > 1 { "one of " } else { "" },
                    quoted_list(alike)
                );
                self.error(at, format!("unknown column `{text}`"), hint);
            }
        }
        misspelt
    }

    fn require_mapped(&mut self, kind: &TableKind<'_>, matched: &[MatchedColumn<'_>]) {
        let headings: Vec<_> = self.line.filled().map(|(at, _)| self.heading(at)).collect();
        for (column, span) in kind.import.iter().flat_map(|(_, import)| &import.columns) {
            if matched
                .iter()
                .all(|(_, found)| key(&found.heading.text) != key(&column.heading))
            {
                let error =
                    Diagnostic::error(format!("the table has no column `{}`", column.heading))
                        .at(*span, "mapped here");
                let advice =
                    crate::syntax::advise(&column.heading, headings.iter().map(String::as_str));
                self.diagnostics
                    .push((None, advice.into_iter().fold(error, Diagnostic::hint)));
            }
        }
    }

    fn require_columns(&mut self, kind: &TableKind<'_>, misspelt: &[&str]) {
        let program = kind.program;
        if self.lacks_columns() {
            return;
        }
        let mut lacking = Vec::new();
        let has_owner = !self.owners.is_empty()
            || kind
                .import
                .is_some_and(|(_, import)| !import.owners.is_empty());
        if self.name.is_none()
            && !has_owner
            && !self.is_streamed
            && self.needs_names(program)
            && !misspelt.contains(&kind.word.as_str())
        {
            lacking.push("name");
        }
        if self.kind.is_none() {
            match self.only_type(program) {
                None => lacking.push("type"),
                Some(ty) => {
                    let fields = kind
                        .required_fields(ty)
                        .filter(|&field| self.column_of_field(ty, field).is_none());
                    lacking.extend(fields.map(|field| program[ty].fields[field].name.as_str()));
                }
            }
        }
        for name in lacking.into_iter().filter(|name| !misspelt.contains(name)) {
            let error = match kind.import {
                Some((_, import)) => Diagnostic::error(format!("the import gives no `{name}`"))
                    .at(import.span, "this import")
                    .hint(format!("map a column with `\"Heading\" => {name}`, or give every row the same value with `{name} = …`")),
                None => Diagnostic::error(format!("this table has no column `{name}`")).hint(format!("each {} needs one", kind.word.replace('_', " "))),
            };
            self.diagnostics.push((None, error));
        }
    }

    /// Whether each row must have a name of its own. A place need not, because its coordinates identify it.
    pub fn needs_names(&self, program: &TypedProgram) -> bool {
        let is_place = self
            .columns
            .iter()
            .any(|column| column.coordinate.is_some());
        let record = &program[self.ty];
        record.name_field().map_or(self.import.is_none(), |field| {
            record.fields[field].is_required() || !is_place
        })
    }

    /// The type of a row that states none.
    pub fn only_type(&self, program: &TypedProgram) -> Option<TypeId> {
        match program[self.ty].concrete[..] {
            [only] => Some(only),
            _ => Some(self.ty).filter(|ty| !program[*ty].is_abstract),
        }
    }

    /// Whether a row holds nothing but the units of the columns.
    pub fn is_units_row(&self, program: &TypedProgram, line: &Line) -> bool {
        let is_unit = |column: &FieldColumn| {
            let text = unit_in(line, column.at);
            let is_qualifier = |coordinate: &Coordinate| {
                Qualifier::of_words(&words(&text), &text, coordinate.axis).is_some()
            };
            !words(&text).is_empty() && column.coordinate.as_ref().is_some_and(is_qualifier)
                || (!text.is_empty()
                    && text != "1"
                    && !units_meant(&program.units, &text).is_empty())
        };
        let numeric = || self.columns.iter().filter(|column| column.holds_numbers);
        let is_text = |column: &FieldColumn| {
            matches!(line.own_cell(column.at), Cell::Text(_) | Cell::Empty)
                || line.cell(column.at).text() == "1"
        };
        numeric().all(|column| {
            is_text(column)
                && (is_unit(column)
                    || unit_in(line, column.at)
                        .chars()
                        .all(|c| is_dash(c) || c == '1'))
        }) && numeric().any(is_unit)
    }
}

/// The text of a cell in a row of units, without brackets. A heading that is merged down into that row is no unit.
fn unit_in(line: &Line, at: usize) -> String {
    let cell = if line.is_merged_from_left(at) {
        line.cell(at)
    } else {
        line.own_cell(at)
    };
    let text = plain(&cell.text()).into_owned();
    let bracketed = text
        .strip_prefix(['(', '['])
        .and_then(|rest| rest.strip_suffix([')', ']']));
    bracketed.unwrap_or(&text).trim().to_owned()
}
