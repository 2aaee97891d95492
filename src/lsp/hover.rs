//! The hover text of a name.

use crate::check::analysis::{Analysis, AnalysisColumn};
use crate::check::lookup::{LookupRow, LookupTable};
use crate::check::program::{About, GlobalKind, Named, TypedProgram};
use crate::check::targets::Target;
use crate::check::tree::Local;
use crate::load::Program;
use crate::syntax::{Span, printable};
use crate::tools::doc::prose;

/// The most arms, and the most lines of a value, that are shown.
const MAX_SHOWN: usize = 8;

/// Markdown with the type or unit, the description and the citation.
pub(super) fn describe(program: &Program, target: &Target) -> String {
    let typed = &program.typed;
    let written = |span: Span| {
        program
            .sources
            .slice(span)
            .lines()
            .take(MAX_SHOWN)
            .collect::<Vec<_>>()
            .join("\n")
    };
    match target {
        Target::Local(local) => describe_local(typed, local),
        Target::Global(global) => {
            let global = &typed[*global];
            let signature = format!("{}: {}", global.name, typed.type_name(&global.ty, &[]));
            let heading = match global.kind {
                GlobalKind::Setting => {
                    format!("setting {signature} = {}", written(global.body.node.span))
                }
                GlobalKind::Constant => {
                    format!("constant {signature} = {}", written(global.body.node.span))
                }
                GlobalKind::Record => signature,
            };
            markdown_section(&heading, Some(&global.about))
        }
        Target::Arms(arms) => {
            if let Some(analysis) = arms.first().and_then(|&arm| typed.analysis_of(arm)) {
                let columns = analysis
                    .columns
                    .iter()
                    .map(|column| format!("\n  {}", column_line(typed, column)));
                return markdown_section(
                    &format!("analysis {}{}", analysis.name, columns.collect::<String>()),
                    Some(&analysis.about),
                );
            }
            let sections = arms.iter().take(MAX_SHOWN).map(|&arm| {
                let code = match typed.lookup_table(arm) {
                    Some(table) => format!(
                        "{}\n{}",
                        typed.signature(&typed[arm], None),
                        first_rows(program, table)
                    ),
                    None => typed.signature(&typed[arm], None),
                };
                markdown_section(&code, Some(&typed[arm].about))
            });
            sections.collect::<Vec<_>>().join("\n\n---\n\n")
        }
        Target::Type(named) => describe_type(typed, *named),
        Target::Field(ty, index) if typed.is_row_type(*ty) => {
            let field = &typed[*ty].fields[*index];
            markdown_section(
                &format!("{}: {}", field.name, typed.type_name(&field.ty, &[])),
                Some(&field.about),
            )
        }
        Target::Field(ty, index) => {
            let field = &typed[*ty].fields[*index];
            markdown_section(
                &written(field.about.whole),
                Some(&About {
                    cites: typed[*ty].about.cites.clone(),
                    doubts: typed[*ty].about.doubts,
                    ..field.about.clone()
                }),
            )
        }
        Target::Value(value) => markdown_section(
            &format!(
                "{}.{}",
                typed[typed[*value].choice].name, typed[*value].name
            ),
            Some(&typed[*value].about),
        ),
        Target::Unit(unit) => {
            let doc = typed
                .units
                .declared
                .iter()
                .find(|declared| declared.unit.name == unit.name)
                .map_or("", |declared| &declared.doc);
            format!(
                "{}\n\n{}",
                markdown_section(&format!("unit {}", unit.name), None),
                prose(&format!("For {}. {doc}", typed.describe(&unit.ty(), &[])))
            )
        }
    }
}

/// A step or a parameter; or a column of an analysis, with its label and description.
fn describe_local(typed: &TypedProgram, local: &Local) -> String {
    let holds_it = |analysis: &&Analysis| {
        let whole = analysis.about.whole;
        whole.file == local.span.file && whole.range().contains(&local.span.start)
    };
    let mut columns = typed
        .analyses
        .iter()
        .filter(holds_it)
        .flat_map(|analysis| &analysis.columns);
    match columns.find(|column| column.slot == local.slot) {
        Some(column) => {
            let about = About {
                doc: column.doc.clone(),
                ..About::undocumented(local.span)
            };
            markdown_section(&column_line(typed, column), Some(&about))
        }
        None => markdown_section(
            &format!("{}: {}", local.name, typed.type_name(&local.ty, &[])),
            None,
        ),
    }
}

fn column_line(typed: &TypedProgram, column: &AnalysisColumn) -> String {
    format!(
        "{} {}{}: {}",
        if column.is_key { "for" } else { "column" },
        column.name,
        column
            .label
            .as_ref()
            .map(|label| format!(" \"{label}\""))
            .unwrap_or_default(),
        column.unit.as_ref().map_or_else(
            || typed.type_name(&column.ty, &[]),
            |unit| unit.name.clone()
        )
    )
}

/// The headings and the first rows of a lookup table.
fn first_rows(program: &Program, table: &LookupTable) -> String {
    let line = |cells: Vec<String>| format!("  | {} |", cells.join(" | "));
    let row = |row: &LookupRow| {
        let cells = table.columns.iter().zip(&row.cells);
        line(
            cells
                .map(|(column, &cell)| column.cell_text(program.sources.slice(cell)))
                .collect(),
        )
    };
    let mut lines = vec![line(
        table
            .columns
            .iter()
            .map(|column| column.name.clone())
            .collect(),
    )];
    lines.extend(table.rows.iter().take(MAX_SHOWN).map(row));
    if table.rows.len() > MAX_SHOWN {
        lines.push(format!("  # {} rows in all", table.rows.len()));
    }
    lines.join("\n")
}

fn describe_type(typed: &TypedProgram, named: Named) -> String {
    match named {
        Named::Choice(choice) => {
            let values: Vec<_> = typed[choice]
                .values
                .iter()
                .map(|&value| typed[value].name.as_str())
                .collect();
            markdown_section(
                &format!("choice {} {{ {} }}", typed[choice].name, values.join(", ")),
                Some(&typed[choice].about),
            )
        }
        Named::Record(ty) => {
            let fields = typed[ty].fields.iter().map(|field| {
                format!(
                    "  {}: {}{}\n",
                    field.name,
                    typed.type_name(&field.ty, &[]),
                    if field.default.is_some() {
                        " = …"
                    } else {
                        ""
                    }
                )
            });
            markdown_section(
                &format!(
                    "type {} {{\n{}}}",
                    typed[ty].name,
                    fields.collect::<String>()
                ),
                Some(&typed[ty].about),
            )
        }
    }
}

fn markdown_section(code: &str, about: Option<&About>) -> String {
    let fence = "`".repeat(3.max(code.matches('`').count() + 1));
    let code: Vec<_> = code.lines().map(printable).collect();
    let mut blocks = vec![format!("{fence}rtc\n{}\n{fence}", code.join("\n"))];
    blocks.extend(
        about
            .filter(|about| !about.doc.is_empty())
            .map(|about| prose(&about.doc.replace('\n', " "))),
    );
    blocks.extend(
        about
            .and_then(|about| about.cites.as_ref())
            .map(|cites| format!("Cites {}", prose(cites))),
    );
    blocks.join("\n\n")
}
