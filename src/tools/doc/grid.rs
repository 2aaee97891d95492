//! The table that the manual shows for a lookup table or an analysis.

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::markup::single_line;
use crate::syntax::ast::{self, AnalysisStep, Item, ItemKind};
use crate::syntax::{Sources, Span, printable};

#[derive(Serialize)]
pub(super) struct ManualTable {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl ManualTable {
    pub(super) fn of(item: &Item, sources: &Sources) -> Option<Self> {
        let written = |span: Span| single_line(sources.slice(span));
        match &item.kind {
            ItemKind::Table(table) => Some(Self {
                headings: table.headings.iter().map(heading).collect(),
                rows: (table.rows.iter())
                    .map(|row| row.cells.iter().map(|cell| written(cell.span)).collect())
                    .collect(),
            }),
            ItemKind::Analysis(analysis) => {
                let column = |step: &AnalysisStep| {
                    let (name, label, ty, doc) = match step {
                        AnalysisStep::For(key) => (&key.name, &key.label, &key.ty, &key.doc),
                        AnalysisStep::Column(ast::ColumnDecl { label, binding, .. }) => {
                            (&binding.name, label, &binding.ty, &binding.doc)
                        }
                        AnalysisStep::Spread(_) | AnalysisStep::Statement(_) => return None,
                    };
                    Some(vec![
                        name.text.clone(),
                        label
                            .as_ref()
                            .map(|label| label.text.clone())
                            .unwrap_or_default(),
                        ty.as_ref().map(|ty| written(ty.span)).unwrap_or_default(),
                        single_line(doc),
                    ])
                };
                let grid = Self {
                    headings: ["column", "label", "type", "meaning"]
                        .map(str::to_owned)
                        .into(),
                    rows: analysis.steps.iter().filter_map(column).collect(),
                };
                Some(grid.without_empty_columns())
            }
            _ => None,
        }
    }

    fn without_empty_columns(mut self) -> Self {
        for index in (1..self.headings.len()).rev() {
            if self.rows.iter().all(|row| row[index].is_empty()) {
                self.headings.remove(index);
                self.rows.iter_mut().for_each(|row| drop(row.remove(index)));
            }
        }
        self
    }

    /// The headings and the rows in aligned columns, for a terminal.
    pub(super) fn lines(&self) -> Vec<String> {
        let all = || std::iter::once(&self.headings).chain(&self.rows);
        let width = |index: usize| {
            all()
                .map(|row| printable(&row[index]).width())
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<_> = (0..self.headings.len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let cells = row.iter().zip(&widths).map(|(cell, width)| {
                let cell = printable(cell);
                format!("{cell}{}", " ".repeat(width - cell.width()))
            });
            format!("    {}", cells.collect::<Vec<_>>().join("   ").trim_end())
        };
        all().map(line).collect()
    }
}

fn heading(heading: &ast::TableHeading) -> String {
    match &heading.unit {
        Some(unit) => format!("{} ({})", heading.name.text, unit.text),
        None => heading.name.text.clone(),
    }
}
