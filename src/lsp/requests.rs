//! The request handlers: hover, definition, references, completion, formatting, symbols and inlay hints.

use std::rc::Rc;

use lsp_server::{ErrorCode, Request, Response};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CompletionItem, CompletionParams, CompletionTextEdit, DocumentFormattingParams, DocumentSymbol,
    DocumentSymbolParams, Documentation, Hover, HoverContents, InlayHint, InlayHintParams,
    Location, MarkupContent, MarkupKind, ReferenceParams, TextDocumentPositionParams, TextEdit,
    Url,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::analysis::DocumentAnalysis;
use super::complete::{self, CompletionSite};
use super::documents::path_of;
use super::positions::PositionIndex;
use super::server::Server;
use super::{hover, inlay_hints, symbols};
use crate::check::targets::Target;
use crate::syntax::{FileId, Span, format_source};

impl Server {
    pub(super) fn answer(&mut self, request: Request) -> Response {
        match request.method.as_str() {
            request::HoverRequest::METHOD => self.reply(request, Self::hover),
            request::GotoDefinition::METHOD => self.reply(request, Self::definition),
            request::References::METHOD => self.reply(request, Self::references),
            request::Completion::METHOD => self.reply(request, Self::completion),
            request::Formatting::METHOD => self.reply(request, Self::formatting),
            request::DocumentSymbolRequest::METHOD => self.reply(request, Self::symbols),
            request::InlayHintRequest::METHOD => self.reply(request, Self::inlay_hints),
            other => Response::new_err(
                request.id,
                ErrorCode::MethodNotFound as i32,
                format!("`{other}` is not supported"),
            ),
        }
    }

    fn reply<P: DeserializeOwned, R: Serialize>(
        &mut self,
        request: Request,
        answer: fn(&mut Self, &P) -> Option<R>,
    ) -> Response {
        match serde_json::from_value(request.params) {
            Ok(params) => Response::new_ok(request.id, answer(self, &params)),
            Err(cause) => Response::new_err(
                request.id,
                ErrorCode::InvalidParams as i32,
                cause.to_string(),
            ),
        }
    }

    fn analysis_of(&mut self, uri: &Url) -> Option<Rc<DocumentAnalysis>> {
        self.analysis(&path_of(uri)).ok()
    }

    fn target(
        &mut self,
        at: &TextDocumentPositionParams,
    ) -> Option<(Rc<DocumentAnalysis>, Span, Target)> {
        let analysis = self.analysis_of(&at.text_document.uri)?;
        let (span, target) = analysis.target(analysis.offset(at.position))?;
        Some((analysis, span, target))
    }

    fn locations(&self, analysis: &DocumentAnalysis, spans: Vec<Span>) -> Vec<Location> {
        spans
            .into_iter()
            .filter_map(|span| self.location(analysis, span))
            .collect()
    }

    fn hover(&mut self, at: &TextDocumentPositionParams) -> Option<Hover> {
        let (analysis, span, target) = self.target(at)?;
        let content = MarkupContent {
            kind: MarkupKind::Markdown,
            value: hover::describe(&analysis.program, &target),
        };
        Some(Hover {
            contents: HoverContents::Markup(content),
            range: Some(analysis.range(span)),
        })
    }

    fn definition(&mut self, at: &TextDocumentPositionParams) -> Option<Vec<Location>> {
        let (analysis, _, target) = self.target(at)?;
        Some(self.locations(&analysis, analysis.program.typed.definitions(&target)))
    }

    fn references(&mut self, params: &ReferenceParams) -> Option<Vec<Location>> {
        let (analysis, _, target) = self.target(&params.text_document_position)?;
        let mut spans = if params.context.include_declaration {
            analysis.program.typed.definitions(&target)
        } else {
            Vec::new()
        };
        spans.extend(analysis.references(&target));
        Some(self.locations(&analysis, spans))
    }

    fn completion(&mut self, params: &CompletionParams) -> Option<Vec<CompletionItem>> {
        let at = &params.text_document_position;
        let analysis = self.analysis_of(&at.text_document.uri)?;
        let (text, end) = (analysis.text(), analysis.offset(at.position));
        let (start, completions) = complete::completions(
            &analysis.program.typed,
            analysis.view(),
            &text[..end],
            CompletionSite::File,
        );
        let range = analysis.range(Span {
            file: analysis.file,
            start,
            end,
        });
        let items = completions.into_iter().map(|completion| CompletionItem {
            kind: Some(completion.kind),
            detail: Some(completion.detail).filter(|detail| !detail.is_empty()),
            documentation: Some(completion.doc)
                .filter(|doc| !doc.is_empty())
                .map(Documentation::String),
            text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(
                range,
                completion.name.clone(),
            ))),
            label: completion.name,
            ..CompletionItem::default()
        });
        Some(items.collect())
    }

    fn formatting(&mut self, params: &DocumentFormattingParams) -> Option<Vec<TextEdit>> {
        let text = &self
            .documents
            .get(&path_of(&params.text_document.uri))?
            .text;
        let formatted = format_source(FileId::default(), text).ok()?;
        Some(Vec::from_iter((formatted != *text).then(|| {
            TextEdit::new(PositionIndex::new(text).range(0..text.len()), formatted)
        })))
    }

    fn symbols(&mut self, params: &DocumentSymbolParams) -> Option<Vec<DocumentSymbol>> {
        let document = self.documents.get(&path_of(&params.text_document.uri))?;
        Some(symbols::outline(&document.text))
    }

    fn inlay_hints(&mut self, params: &InlayHintParams) -> Option<Vec<InlayHint>> {
        let analysis = self.analysis_of(&params.text_document.uri)?;
        Some(inlay_hints::margins(&analysis, params.range))
    }
}
