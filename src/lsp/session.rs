//! The message loop, and the life cycle of LSP 3.17: initialize, shutdown, exit.

use std::error::Error;
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use serde_json::json;

use super::server::Server;

/// The files that can affect an open document: rule files, and the tables that a scenario imports.
const WATCHED_FILES: &str = "**/*.{rtc,csv,tsv,txt,xlsx,xlsm,xlsb,xls,ods}";

/// Diagnostics wait this long for another edit, because checking a text that is already replaced would be wasted.
const TYPING_PAUSE: Duration = Duration::from_millis(25);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialized,
    Running,
    ShutDown,
}

/// How the editor ended the session.
pub(crate) enum SessionEnd {
    Orderly,
    /// The protocol requires exit code 1 for this.
    ExitWithoutShutdown,
}

/// Serves one editor over standard input and output.
pub(crate) fn serve() -> Result<SessionEnd, Box<dyn Error>> {
    let (connection, threads) = Connection::stdio();
    let (mut server, mut phase, mut can_watch) = (Server::new(), Phase::Uninitialized, false);
    let mut end = SessionEnd::Orderly;
    loop {
        let waiting = connection.receiver.recv_timeout(TYPING_PAUSE).ok();
        let is_typing = matches!(&waiting, Some(Message::Notification(note))
            if note.method == notification::DidChangeTextDocument::METHOD);
        if phase == Phase::Running && !is_typing {
            for message in server.pending_diagnostics() {
                connection.sender.send(message)?;
            }
        }
        let Some(message) = waiting.or_else(|| connection.receiver.recv().ok()) else {
            break;
        };
        let mut outgoing: Vec<Message> = Vec::new();
        match message {
            Message::Request(request) => {
                let watch = "/capabilities/workspace/didChangeWatchedFiles/dynamicRegistration";
                can_watch |= request.params.pointer(watch) == Some(&json!(true));
                outgoing.push(respond(request, &mut phase, &mut server).into());
            }
            Message::Notification(note) if note.method == notification::Exit::METHOD => {
                if phase != Phase::ShutDown {
                    end = SessionEnd::ExitWithoutShutdown;
                }
                break;
            }
            Message::Notification(note) if phase == Phase::Running => {
                if note.method == notification::Initialized::METHOD && can_watch {
                    outgoing.push(watcher_registration().into());
                }
                outgoing.extend(server.notify(note));
            }
            Message::Notification(_) | Message::Response(_) => {}
        }
        for message in outgoing {
            connection.sender.send(message)?;
        }
    }
    drop(connection);
    threads.join()?;
    Ok(end)
}

fn respond(request: Request, phase: &mut Phase, server: &mut Server) -> Response {
    let (code, reason) = match (*phase, request.method.as_str()) {
        (Phase::Uninitialized, request::Initialize::METHOD) => {
            *phase = Phase::Running;
            return Response::new_ok(request.id, initialize_result());
        }
        (Phase::Running, request::Shutdown::METHOD) => {
            *phase = Phase::ShutDown;
            return Response::new_ok(request.id, ());
        }
        (Phase::Running, request::Initialize::METHOD) => (
            ErrorCode::InvalidRequest,
            "the server is already initialized",
        ),
        (Phase::Running, _) => return server.answer(request),
        (Phase::Uninitialized, _) => (
            ErrorCode::ServerNotInitialized,
            "the server is not initialized",
        ),
        (Phase::ShutDown, _) => (ErrorCode::InvalidRequest, "the server is shut down"),
    };
    Response::new_err(request.id, code as i32, reason.into())
}

fn initialize_result() -> serde_json::Value {
    json!({
        "serverInfo": { "name": "rtcdsl", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": {
                "openClose": true,
                "change": lsp_types::TextDocumentSyncKind::FULL,
                "save": true,
            },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentFormattingProvider": true,
            "documentSymbolProvider": true,
            "inlayHintProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
        },
    })
}

/// Asks the editor to report changes on disk. The protocol has no static capability for this.
fn watcher_registration() -> Request {
    let registration = json!({
        "id": "watched-files",
        "method": notification::DidChangeWatchedFiles::METHOD,
        "registerOptions": { "watchers": [{ "globPattern": WATCHED_FILES }] },
    });
    Request::new(
        0.into(),
        request::RegisterCapability::METHOD.into(),
        json!({ "registrations": [registration] }),
    )
}
