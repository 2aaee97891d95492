//! Diagnoses the unknown and the missing columns of a header.

use super::header::TableHeader;
use super::kind::{ColumnMeaning, FieldTarget, KnownHeading, TableKind};
use super::matching::MatchedColumn;
use super::record_types::item_type;
use crate::check::types::Type;
use crate::syntax::{Diagnostic, advise, quoted_list, suggest};
use crate::tables::words::{candidate_units, has_all_words, heading_splits, key};

/// Adds the diagnostics to the header. An import that maps columns and an earlier output may have any other columns.
pub(super) fn check_columns(
    header: &mut TableHeader,
    kind: &TableKind<'_>,
    matched: &[MatchedColumn<'_>],
) {
    let mut misspelt = Vec::new();
    if header.is_mapped {
        require_mapped(header, kind, matched);
    } else if !header.is_output {
        misspelt = check_unknown(header, kind, matched);
    }
    require_columns(header, kind, &misspelt);
}

/// Compares the unknown headings with those of the fields that have no column. Returns the ones that are misspelt.
fn check_unknown<'k>(
    header: &mut TableHeader,
    kind: &'k TableKind<'_>,
    matched: &[MatchedColumn<'_>],
) -> Vec<&'k str> {
    let program = kind.program;
    let needs_names = header.needs_names(program);
    let is_missing = |heading: &&KnownHeading| {
        !heading.is_alias
            && (needs_names || !matches!(heading.meaning, ColumnMeaning::Name))
            && !matched
                .iter()
                .any(|(_, found)| found.heading.meaning.overlaps(&heading.meaning))
    };
    let missing: Vec<_> = kind.headings.iter().filter(is_missing).collect();
    let unknown: Vec<_> = header
        .line
        .filled()
        .map(|(at, _)| at)
        .filter(|at| matched.iter().all(|found| found.0 != *at))
        .collect();
    let mut misspelt = Vec::new();
    for at in unknown {
        let text = header.heading(at);
        let is_unit = |unit| !candidate_units(&program.units, unit).is_empty();
        let all = heading_splits(&text);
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
            candidate_units(&program.units, split.unit)
        };
        let has_fitting_unit = |heading: &KnownHeading| {
            heading
                .meaning
                .targets()
                .iter()
                .filter_map(|target| target.number_type(program))
                .any(|ty| units.iter().any(|unit| unit.ty() == *ty))
        };
        let suggestion = [text.as_str(), split.name.trim()]
            .into_iter()
            .find_map(|name| suggest(name, missing.iter().map(|heading| heading.text.as_str())));
        if let Some(heading) = missing
            .iter()
            .find(|heading| Some(heading.text.as_str()) == suggestion)
        {
            let hint = format!(
                "did you mean `{}`? If not, begin the heading with `#` to have it ignored",
                heading.text
            );
            // A label that is left out shows in the warnings about selections, so it need not stop the run.
            let is_label = |target: &FieldTarget| {
                *item_type(target.cell_type(program)) == Type::Text
                    && !target.declared(program).is_required()
            };
            if heading.meaning.targets().iter().any(is_label) {
                header.warn(at, format!("the column `{text}` is not read"), hint);
                header.skipped.push(at);
            } else {
                header.error(at, format!("unknown column `{text}`"), hint);
                misspelt.push(heading.text.as_str());
            }
            continue;
        }
        // A number with the right unit and some of the right words is too likely to be meant for the field to ignore it.
        let holds = |whole: &str, part: &str| key(part).len() > 3 && has_all_words(whole, part);
        let is_alike = |heading: &&&KnownHeading| {
            has_fitting_unit(heading)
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
            header.error(at, format!("unknown column `{text}`"), hint);
        }
    }
    misspelt
}

fn require_mapped(header: &mut TableHeader, kind: &TableKind<'_>, matched: &[MatchedColumn<'_>]) {
    let headings: Vec<_> = header
        .line
        .filled()
        .map(|(at, _)| header.heading(at))
        .collect();
    for (column, span) in kind.import.iter().flat_map(|(_, import)| &import.columns) {
        if matched
            .iter()
            .all(|(_, found)| key(&found.heading.text) != key(&column.heading))
        {
            let error = Diagnostic::error(format!("the table has no column `{}`", column.heading))
                .at(*span, "mapped here");
            let advice = advise(&column.heading, headings.iter().map(String::as_str));
            header
                .diagnostics
                .push((None, advice.into_iter().fold(error, Diagnostic::hint)));
        }
    }
}

/// A column that is `misspelt` has its error already.
fn require_columns(header: &mut TableHeader, kind: &TableKind<'_>, misspelt: &[&str]) {
    let program = kind.program;
    if header.lacks_columns() {
        return;
    }
    let mut missing = Vec::new();
    let has_owner = !header.owners.is_empty()
        || kind
            .import
            .is_some_and(|(_, import)| !import.owners.is_empty());
    if header.name_column.is_none()
        && !has_owner
        && !header.is_streamed
        && header.needs_names(program)
        && !misspelt.contains(&kind.keyword.as_str())
    {
        missing.push("name");
    }
    if header.type_column.is_none() {
        match header.only_type(program) {
            None => missing.push("type"),
            Some(ty) => {
                let fields = kind
                    .required_fields(ty)
                    .filter(|&field| header.column_of_field(ty, field).is_none());
                missing.extend(fields.map(|field| program[ty].fields[field].name.as_str()));
            }
        }
    }
    for name in missing.into_iter().filter(|name| !misspelt.contains(name)) {
        let error = match kind.import {
                Some((_, import)) => Diagnostic::error(format!("the import gives no `{name}`"))
                    .at(import.span, "this import")
                    .hint(match name {
                        "name" => "map a column with `\"Heading\" => name`".to_owned(),
                        "type" => format!("map a column with `\"Heading\" => type`, or write one of its subtypes in place of `{}`", program[kind.ty].name),
                        _ => format!("map a column with `\"Heading\" => {name}`, or give the value with `{name} = …`"),
                    }),
                None => Diagnostic::error(format!("this table has no column `{name}`")).hint(format!("each {} needs one", kind.keyword.replace('_', " "))),
            };
        header.diagnostics.push((None, error));
    }
}
