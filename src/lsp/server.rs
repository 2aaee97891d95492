//! The server's state: the open documents, their analyses and their diagnostics.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_server::{Message, Notification};
use lsp_types::notification::{self, Notification as _};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, Url};
use serde_json::json;
use tempfile::TempDir;

use super::analysis::DocumentAnalysis;
use super::documents::{Document, Documents, path_of};
use crate::load::built_in::PREFIX;
use crate::syntax::{Diagnostic, Diagnostics, Span};

pub(super) struct Server {
    pub documents: Documents,
    /// A cache that any change clears, because one file can affect all the others.
    analyses: BTreeMap<PathBuf, Result<Rc<DocumentAnalysis>, Diagnostics>>,
    /// Whether the published diagnostics are older than the last change.
    is_stale: bool,
    /// Where built-in files are copied, so that an editor can open them.
    copies: Option<TempDir>,
}

impl Server {
    pub(super) fn new() -> Self {
        Self {
            documents: Documents::new(),
            analyses: BTreeMap::new(),
            is_stale: false,
            copies: TempDir::with_prefix("rtcdsl-").ok(),
        }
    }

    /// Applies a notification. For a closed document, it returns the message that clears its diagnostics.
    pub(super) fn notify(
        &mut self,
        Notification { method, params }: Notification,
    ) -> Option<Message> {
        let document = &params["textDocument"];
        let uri = document["uri"].as_str().unwrap_or_default();
        let path = || Url::parse(uri).ok().map(|uri| path_of(&uri));
        let version = || i32::try_from(document["version"].as_i64()?).ok();
        let mut reply = None;
        match method.as_str() {
            notification::DidOpenTextDocument::METHOD => {
                let opened = Document {
                    uri: uri.to_owned(),
                    text: document["text"].as_str()?.to_owned(),
                    version: version()?,
                };
                self.documents.insert(path()?, opened);
            }
            notification::DidChangeTextDocument::METHOD => {
                // The server asks for full synchronization, so the last change holds the whole text.
                let text = params["contentChanges"].as_array()?.last()?["text"].as_str()?;
                let changed = self.documents.get_mut(&path()?)?;
                (changed.version, changed.text) = (version()?, text.to_owned());
            }
            notification::DidCloseTextDocument::METHOD => {
                reply = Some(publish(&self.documents.remove(&path()?)?, &[]));
            }
            notification::DidSaveTextDocument::METHOD
            | notification::DidChangeWatchedFiles::METHOD => {}
            _ => return None,
        }
        self.analyses.clear();
        self.is_stale = true;
        reply
    }

    /// The diagnostics of every open document, if anything has changed since they were last published.
    pub(super) fn pending_diagnostics(&mut self) -> Vec<Message> {
        if !std::mem::take(&mut self.is_stale) {
            return Vec::new();
        }
        let paths: Vec<_> = self.documents.keys().cloned().collect();
        let messages = paths.iter().map(|path| {
            let diagnostics = self.diagnostics(path);
            publish(&self.documents[path], &diagnostics)
        });
        messages.collect()
    }

    pub(super) fn analysis(&mut self, path: &Path) -> Result<Rc<DocumentAnalysis>, Diagnostics> {
        let copied = self
            .copies
            .as_ref()
            .and_then(|copies| path.strip_prefix(copies.path()).ok());
        let built_in =
            copied.map(|inside| format!("{PREFIX}{}", inside.to_string_lossy().replace('\\', "/")));
        let analyse =
            || DocumentAnalysis::new(path, built_in.as_deref(), &self.documents).map(Rc::new);
        self.analyses
            .entry(path.to_owned())
            .or_insert_with(analyse)
            .clone()
    }

    pub(super) fn location(&self, analysis: &DocumentAnalysis, span: Span) -> Option<Location> {
        let (name, text) = (
            analysis.program.sources.name(span.file),
            analysis.program.sources.text(span.file),
        );
        let path = if let Some(inside) = name.strip_prefix(PREFIX) {
            let copy = self.copies.as_ref()?.path().join(inside);
            if !copy.exists() {
                std::fs::create_dir_all(copy.parent()?)
                    .and_then(|()| std::fs::write(&copy, text))
                    .ok()?;
            }
            copy
        } else {
            PathBuf::from(name)
        };
        // Only a document that was never saved has no file URI.
        let uri = Url::from_file_path(&path)
            .ok()
            .or_else(|| Url::parse(&self.documents.get(&path)?.uri).ok())?;
        Some(Location::new(uri, analysis.range(span)))
    }

    fn diagnostics(&mut self, path: &Path) -> Vec<lsp_types::Diagnostic> {
        let at_top = |severity, message| lsp_types::Diagnostic {
            severity: Some(severity),
            message,
            source: Some("rtcdsl".into()),
            ..lsp_types::Diagnostic::default()
        };
        let analysis = match self.analysis(path) {
            Ok(analysis) => analysis,
            Err(errors) => {
                return errors
                    .iter()
                    .map(|error| at_top(DiagnosticSeverity::ERROR, message(error)))
                    .collect();
            }
        };
        let (Ok(all) | Err(all)) = analysis.program.verdict();
        let mut shown = Vec::new();
        let mut elsewhere = None;
        for diagnostic in all.iter() {
            let severity = if diagnostic.is_error() {
                DiagnosticSeverity::ERROR
            } else {
                DiagnosticSeverity::WARNING
            };
            let Some(&(span, _)) = diagnostic
                .labels()
                .iter()
                .find(|label| label.0.file == analysis.file)
            else {
                elsewhere =
                    elsewhere.or(Some(diagnostic).filter(|diagnostic| diagnostic.is_error()));
                continue;
            };
            shown.push(lsp_types::Diagnostic {
                range: analysis.range(span),
                related_information: Some(self.related(&analysis, diagnostic, Some(span))),
                ..at_top(severity, message(diagnostic))
            });
        }
        shown.extend(elsewhere.map(|error| lsp_types::Diagnostic {
            related_information: Some(self.related(&analysis, error, None)),
            ..at_top(
                DiagnosticSeverity::WARNING,
                format!(
                    "the rule book has an error in another file: {}",
                    message(error)
                ),
            )
        }));
        shown.extend(analysis.needs.iter().map(|name| {
            at_top(
                DiagnosticSeverity::INFORMATION,
                format!("this file needs `--with {name}`"),
            )
        }));
        shown
    }

    fn related(
        &self,
        analysis: &DocumentAnalysis,
        diagnostic: &Diagnostic,
        shown: Option<Span>,
    ) -> Vec<DiagnosticRelatedInformation> {
        let others = diagnostic
            .labels()
            .iter()
            .filter(|label| Some(label.0) != shown);
        others
            .filter_map(|(span, label)| {
                Some(DiagnosticRelatedInformation {
                    location: self.location(analysis, *span)?,
                    message: label.clone(),
                })
            })
            .collect()
    }
}

fn publish(document: &Document, diagnostics: &[lsp_types::Diagnostic]) -> Message {
    let params =
        json!({ "uri": document.uri, "version": document.version, "diagnostics": diagnostics });
    Notification::new(notification::PublishDiagnostics::METHOD.into(), params).into()
}

fn message(diagnostic: &Diagnostic) -> String {
    diagnostic
        .hints()
        .iter()
        .fold(diagnostic.message().to_owned(), |text, hint| {
            format!("{text}\n{hint}")
        })
}
