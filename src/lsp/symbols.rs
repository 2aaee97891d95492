//! The outline of a document: its items, with their fields, values and columns.

use lsp_types::{DocumentSymbol, SymbolKind};

use super::positions::PositionIndex;
use crate::syntax::ast::{AnalysisStep, Item, ItemKind, Name};
use crate::syntax::{FileId, Span, parse_file};

/// The symbols of the items that parse. It needs no check, so it also works in a file with errors.
pub(super) fn outline(text: &str) -> Vec<DocumentSymbol> {
    let positions = PositionIndex::new(text);
    let symbol = |name: &Name, kind, whole: Span, children| {
        #[expect(
            deprecated,
            reason = "the protocol's struct has this field and no default"
        )]
        DocumentSymbol {
            // The protocol forbids a blank name, which a title may be.
            name: if name.text.trim().is_empty() {
                "\"\"".to_owned()
            } else {
                name.text.clone()
            },
            detail: None,
            kind,
            tags: None,
            deprecated: None,
            range: positions.range(whole.range()),
            selection_range: positions.range(name.span.range()),
            children,
        }
    };
    let items = parse_file(FileId::default(), text).0.items;
    let symbols = items.iter().filter_map(|item| {
        let (name, kind) = named(item)?;
        let children = members(item)
            .into_iter()
            .map(|(name, kind)| symbol(name, kind, name.span, None));
        Some(symbol(name, kind, item.span, Some(children.collect())))
    });
    symbols.collect()
}

fn named(item: &Item) -> Option<(&Name, SymbolKind)> {
    Some(match &item.kind {
        ItemKind::Rule(rule) => (&rule.name, SymbolKind::FUNCTION),
        ItemKind::Table(table) => (&table.rule.name, SymbolKind::ARRAY),
        ItemKind::Analysis(analysis) => (&analysis.name, SymbolKind::MODULE),
        ItemKind::Setting(setting) => (&setting.name, SymbolKind::VARIABLE),
        ItemKind::Constant(constant) => (&constant.name, SymbolKind::CONSTANT),
        ItemKind::Unit(unit) => (&unit.name, SymbolKind::NUMBER),
        ItemKind::Choice(choice) => (&choice.name, SymbolKind::ENUM),
        ItemKind::Type(ty) => (&ty.name, SymbolKind::STRUCT),
        ItemKind::Declaration(record) => (&record.name, SymbolKind::OBJECT),
        ItemKind::Test(test) => (&test.title, SymbolKind::EVENT),
        ItemKind::Import(import) => (&import.path, SymbolKind::FILE),
        _ => return None,
    })
}

fn members(item: &Item) -> Vec<(&Name, SymbolKind)> {
    match &item.kind {
        ItemKind::Type(ty) => ty
            .fields
            .iter()
            .map(|field| (&field.name, SymbolKind::FIELD))
            .collect(),
        ItemKind::Choice(choice) => choice
            .values
            .iter()
            .map(|value| (&value.name, SymbolKind::ENUM_MEMBER))
            .collect(),
        ItemKind::Analysis(analysis) => (analysis.steps.iter())
            .filter_map(|step| match step {
                AnalysisStep::For(clause) => Some((&clause.name, SymbolKind::KEY)),
                AnalysisStep::Column(column) => Some((&column.binding.name, SymbolKind::FIELD)),
                AnalysisStep::Spread(_) | AnalysisStep::Statement(_) => None,
            })
            .collect(),
        _ => Vec::new(),
    }
}
