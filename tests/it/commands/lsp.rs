//! The language server, over its protocol.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::support::{Folder, TELEPHONY};

struct Editor {
    folder: Folder,
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
    text: String,
    version: i32,
}

impl Editor {
    /// Starts a server in a folder, and sends it nothing.
    fn start(folder: Folder, name: &str) -> Self {
        let mut server = folder
            .command(&["lsp"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        Self {
            replies: BufReader::new(server.stdout.take().unwrap()),
            uri: format!("file://{}", folder.path(name).display()),
            folder,
            server,
            text: String::new(),
            version: 0,
        }
    }

    /// Starts a server and opens a file in a folder.
    fn new(folder: Folder, name: &str) -> Self {
        let mut editor = Self::start(folder, name);
        editor.ask("initialize", json!({ "capabilities": {} }));
        editor.tell("initialized", json!({}));
        editor.open();
        editor
    }

    fn open(&mut self) {
        self.tell("textDocument/didOpen", json!({ "textDocument": { "uri": self.uri, "languageId": "rtc", "version": 0, "text": "" } }));
    }

    fn with_scenario() -> Self {
        Self::new(Folder::new(), "Bogotá #1.rtc")
    }

    fn send(&mut self, message: impl Into<Message>) {
        message
            .into()
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params));
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.try_ask(method, params).unwrap()
    }

    /// The result of a request, or its error code.
    fn try_ask(&mut self, method: &str, params: Value) -> Result<Value, i32> {
        self.send(Request::new(1.into(), method.into(), params));
        loop {
            if let Message::Response(response) = Message::read(&mut self.replies).unwrap().unwrap()
            {
                return response.response_result.map_err(|error| error.code);
            }
        }
    }

    /// Replaces the text, and gives its diagnostics.
    fn write(&mut self, text: &str) -> Vec<Value> {
        (self.text, self.version) = (text.to_owned(), self.version + 1);
        self.tell("textDocument/didChange", json!({ "textDocument": { "uri": self.uri, "version": self.version }, "contentChanges": [{ "text": text }] }));
        self.diagnostics()
    }

    /// Waits for the diagnostics of the current version.
    fn diagnostics(&mut self) -> Vec<Value> {
        loop {
            if let Message::Notification(note) = Message::read(&mut self.replies).unwrap().unwrap()
                && note.params["version"] == self.version
                && note.params["uri"] == self.uri
            {
                return note.params["diagnostics"].as_array().unwrap().clone();
            }
        }
    }

    /// Asks about the place just after the last of these words.
    fn ask_after(&mut self, method: &str, words: &str) -> Value {
        let before = &self.text[..self.text.rfind(words).unwrap() + words.len()];
        let position = json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() });
        let params = json!({ "textDocument": { "uri": self.uri }, "position": position, "context": { "includeDeclaration": false, "triggerKind": 1 } });
        self.ask(&format!("textDocument/{method}"), params)
    }

    /// What is offered at the end of a half-written text.
    fn offers(&mut self, text: &str) -> Vec<String> {
        self.write(text);
        let items = self.ask_after("completion", text);
        items
            .as_array()
            .unwrap()
            .iter()
            .map(|item| item["label"].as_str().unwrap().to_owned())
            .collect()
    }

    fn close(mut self) {
        self.ask("shutdown", Value::Null);
        self.tell("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

#[test]
fn faults_are_placed_right_after_greek_letters_and_with_crlf() {
    let mut editor = Editor::with_scenario();
    let faults =
        editor.write("# 📡\r\nconstant σ = 1 Hz\r\nconstant 𝛽δ = σ + nope\r\nrule half(\r\n");
    assert_eq!(faults.len(), 2, "{faults:?}");
    assert_eq!(faults[0]["range"], range(2, 19, 23));
    assert!(
        faults[0]["message"]
            .as_str()
            .unwrap()
            .starts_with("unknown name `nope`")
    );
    assert_eq!(editor.write("constant σ = 1 Hz\r\n"), Vec::<Value>::new());
    editor.close();
}

#[test]
fn edits_that_are_already_replaced_are_not_checked() {
    let mut editor = Editor::with_scenario();
    editor.diagnostics();
    let mut burst = Vec::new();
    for version in 1..=40 {
        let text = format!("constant a = missing_{version}");
        let params = json!({ "textDocument": { "uri": editor.uri, "version": version }, "contentChanges": [{ "text": text }] });
        let edit = Notification::new("textDocument/didChange".into(), params);
        Message::from(edit).write(&mut burst).unwrap();
    }
    let input = editor.server.stdin.as_mut().unwrap();
    input.write_all(&burst).unwrap();
    for checks in 1.. {
        let Some(Message::Notification(note)) = Message::read(&mut editor.replies).unwrap() else {
            panic!("only diagnostics are due");
        };
        // One check is usual. A busy machine may hold up the server's reader between two edits.
        assert!(checks < 20);
        if note.params["version"] == 40 {
            assert!(note.params.to_string().contains("missing_40"));
            break;
        }
    }
    editor.close();
}

#[test]
fn a_lone_scenario_uses_the_built_in_rules() {
    let mut editor = Editor::with_scenario();
    editor.write(&format!("set noise_limit = 800 pW0p\n{TELEPHONY}"));
    let hover = editor.ask_after("hover", "set noise")["contents"]["value"].to_string();
    assert!(
        hover.contains("noise_limit: pW0p = 600 pW0p") && hover.contains("Cites"),
        "{hover}"
    );
    let place = &editor.ask_after("definition", "rms_dev")[0];
    let copy =
        std::fs::read_to_string(place["uri"].as_str().unwrap().trim_start_matches("file://"))
            .unwrap();
    let line = usize::try_from(place["range"]["start"]["line"].as_u64().unwrap()).unwrap();
    assert_eq!(copy.lines().nth(line), Some("  rms_deviation: Hz"));
    editor.close();
}

#[test]
fn a_rule_file_sees_the_rest_of_its_book() {
    let folder = Folder::new();
    folder.write(
        "rules/a.rtc",
        "rule f(x: Hz) -> Hz { x }\nconstant c = f(1 Hz)\n",
    );
    let mut editor = Editor::new(folder, "rules/deep/new.rtc");
    assert_eq!(editor.write("constant d = f(c)\n"), Vec::<Value>::new());
    let other = format!("file://{}", editor.folder.path("rules/a.rtc").display());
    assert_eq!(
        editor.ask_after("definition", "= f"),
        json!([{ "uri": other, "range": range(0, 5, 6) }])
    );
    let expected = json!([{ "uri": other, "range": range(1, 13, 14) }, { "uri": editor.uri, "range": range(0, 13, 14) }]);
    assert_eq!(editor.ask_after("references", "= f"), expected);
    editor.close();
}

#[test]
fn completes_fields_choices_rules_and_units() {
    let mut editor = Editor::with_scenario();
    let fields = editor.offers("carrier x: DigPsk {\n  phases = 4\n  b");
    assert!(
        fields.contains(&"bit_rate".into()) && !fields.contains(&"phases".into()),
        "{fields:?}"
    );
    assert_eq!(
        editor.offers("carrier x: DigPsk { access = "),
        ["tdma", "fdma"]
    );
    assert_eq!(
        editor.offers(&format!("{TELEPHONY}case \"a\" {{\n  desired = [")),
        ["phone"]
    );
    assert!(
        editor
            .offers("carrier x: DigPsk { bit_rate = 60 M")
            .contains(&"MHz".into())
    );
    assert!(
        editor
            .offers("rule f(d: FdmFm) -> Hz {\n  d.")
            .contains(&"rms_deviation".into())
    );
    let names = editor.offers("rule f(σ: Hz) -> Hz {\n  2 * ");
    assert!(names.contains(&"σ".into()) && names.contains(&"erfc".into()));
    assert!(editor.offers("# d.").is_empty());
    editor.close();
}

#[test]
fn formats_and_shows_the_margin_of_a_case() {
    let mut editor = Editor::with_scenario();
    editor.write("constant  a=1");
    let whole = json!({ "textDocument": { "uri": editor.uri }, "options": { "tabSize": 2, "insertSpaces": true }, "range": range(1, 0, 0) });
    assert_eq!(
        editor.ask("textDocument/formatting", whole.clone()),
        json!([{ "range": range(0, 0, 13), "newText": "constant a = 1\n" }])
    );

    // Table 4-4 gives this carrier a margin of 6.2 dB against itself.
    let carrier = "carrier phone: CssbAm { channels = 5820, baseband_low = 2 MHz, baseband_high = 34 MHz, talker_level = -21 dBm0, companding_gain = 9 dB }\n";
    editor.write(&format!(
        "{carrier}case \"a\" {{ desired = phone, interferer = phone, c_i = [40 dB, 33.4 dB] }}\n"
    ));
    assert_eq!(
        editor.ask("textDocument/inlayHint", whole)[0]["label"],
        "margin 6.2 dB, pass (worst of 2 rows)"
    );
    editor.close();
}

#[test]
fn a_scenario_is_told_which_amendment_it_needs() {
    let mut editor = Editor::with_scenario();
    let notes = editor.write("set noise_share = 0.1\n");
    assert_eq!(notes.len(), 1, "{notes:?}");
    assert_eq!(notes[0]["message"], "this file needs `--with noise_share`");
    editor.close();
}

/// The codes are those of LSP 3.17, "Lifecycle Messages".
#[test]
fn requests_outside_the_running_phase_are_refused() {
    let (not_initialized, invalid_request) = (-32002, -32600);
    let mut editor = Editor::start(Folder::new(), "a.rtc");
    assert_eq!(
        editor.try_ask("shutdown", Value::Null),
        Err(not_initialized)
    );
    editor.ask("initialize", json!({ "capabilities": {} }));
    assert_eq!(
        editor.try_ask("initialize", json!({})),
        Err(invalid_request)
    );
    assert_eq!(editor.ask("shutdown", Value::Null), Value::Null);
    editor.tell("$/cancelRequest", json!({ "id": 1 }));
    assert_eq!(
        editor.try_ask("textDocument/hover", json!({})),
        Err(invalid_request)
    );
    editor.tell("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn exit_without_shutdown_has_the_code_1() {
    for mut editor in [
        Editor::start(Folder::new(), "a.rtc"),
        Editor::with_scenario(),
    ] {
        editor.tell("exit", Value::Null);
        assert_eq!(editor.server.wait().unwrap().code(), Some(1));
    }
}

#[test]
fn a_change_on_disk_is_watched_for_and_updates_the_diagnostics() {
    let folder = Folder::new();
    folder.write("rules/a.rtc", "constant a = 1\n");
    let mut editor = Editor::start(folder, "rules/b.rtc");
    let watch =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    editor.ask("initialize", json!({ "capabilities": watch }));
    editor.tell("initialized", json!({}));
    let Some(Message::Request(request)) = Message::read(&mut editor.replies).unwrap() else {
        panic!("the server registered no watcher");
    };
    assert_eq!(request.method, "client/registerCapability");
    assert_eq!(
        request.params["registrations"][0]["method"],
        "workspace/didChangeWatchedFiles"
    );

    editor.open();
    assert_eq!(editor.write("constant b = c\n").len(), 1);
    editor.folder.write("rules/a.rtc", "constant c = 1\n");
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(editor.diagnostics(), Vec::<Value>::new());
    editor.close();
}

#[test]
fn an_open_rule_file_is_loaded_once_however_its_path_is_spelled() {
    for name in ["rules//a.rtc", "rules/deep/../a.rtc", "rules/%61.rtc"] {
        let folder = Folder::new();
        folder.write("rules/a.rtc", "constant a = 1\n");
        let mut editor = Editor::new(folder, name);
        assert_eq!(
            editor.write("constant a = 2\n"),
            Vec::<Value>::new(),
            "{name}"
        );
        editor.close();
    }
}

#[test]
fn only_the_visible_cases_get_hints() {
    let mut editor = Editor::with_scenario();
    let case = |name| {
        format!("case \"{name}\" {{ desired = phone, interferer = phone, c_i = 30 dB }}\r\n")
    };
    editor.write(&format!(
        "{}{}{}{TELEPHONY}",
        case("α"),
        case("β"),
        case("γ")
    ));
    let params = json!({ "textDocument": { "uri": editor.uri }, "range": range(1, 0, 5) });
    let hints = editor.ask("textDocument/inlayHint", params);
    assert_eq!(hints.as_array().unwrap().len(), 1);
    assert_eq!(hints[0]["position"], json!({ "line": 1, "character": 61 }));
    editor.close();
}

const PLAN: &str = "choice Keying { qpsk, psk8 }
type Link { power: dBW }
type Hub { links: List<Link> }
table threshold(keying: Keying, rate: Number) -> dB {
  | keying | rate | es_n0 (dB) |
  | qpsk   | 1/4  | -2.35      |
}
";

#[test]
fn completes_loops_named_arguments_and_table_cells() {
    let mut editor = Editor::with_scenario();
    let mut offers = |text: &str| editor.offers(&format!("{PLAN}{text}"));
    assert_eq!(
        offers("analysis a {\n  for h in every(Hub)\n  for l in h.links\n  column p: dBW = l."),
        ["power"]
    );
    assert!(offers("analysis a {\n  for h in ").contains(&"every".into()));
    assert!(!offers("carrier c: ").contains(&"NoiseBlock".into()));
    assert!(offers("use ").contains(&"corrections".into()));
    assert!(offers("constant c = every(").contains(&"Hub".into()));
    assert!(offers("constant c = rows(").contains(&"threshold".into()));
    assert_eq!(offers("constant c = threshold(qpsk, ")[0], "rate = ");
    assert_eq!(
        offers("table t(k: Keying) -> dB {\n  | k | x (dB) |\n  | "),
        ["qpsk", "psk8"]
    );
    editor.close();
}

#[test]
fn a_table_shows_its_rows_and_leads_to_its_keys() {
    let mut editor = Editor::with_scenario();
    editor.write(&format!(
        "{PLAN}constant c = [threshold(r.keying, rate = 1/4) - r.es_n0 for r in rows(threshold)]\n"
    ));
    let hover = editor.ask_after("hover", "[thr")["contents"]["value"].to_string();
    assert!(
        hover.contains("table threshold(") && hover.contains("| qpsk | 1/4 | -2.35 dB |"),
        "{hover}"
    );
    assert_eq!(
        editor.ask_after("definition", ", ra")[0]["range"],
        range(3, 32, 36)
    );
    assert_eq!(
        editor.ask_after("definition", "r.es")[0]["range"],
        range(4, 20, 25)
    );
    editor.close();
}

#[test]
fn the_outline_lists_items_and_columns() {
    let mut editor = Editor::with_scenario();
    editor.write(&format!(
        "{PLAN}analysis a {{\n  for n in 1 to 2\n  column twice = 2 * n\n}}\nrule broken("
    ));
    let symbols = editor.ask(
        "textDocument/documentSymbol",
        json!({ "textDocument": { "uri": editor.uri } }),
    );
    let names = |symbols: &Value| -> Vec<Value> {
        symbols
            .as_array()
            .unwrap()
            .iter()
            .map(|symbol| symbol["name"].clone())
            .collect()
    };
    assert_eq!(names(&symbols), ["Keying", "Link", "Hub", "threshold", "a"]);
    assert_eq!(names(&symbols[4]["children"]), ["n", "twice"]);
    editor.close();
}

#[test]
fn an_analysis_and_its_columns_have_hover_texts() {
    let mut editor = Editor::with_scenario();
    editor.write("analysis sweep {\n  for n in 1 to 2\n  ## The rise.\n  column rise \"ΔT/T\": % = n / 100\n  column twice = 2 * rise\n}\n");
    let mut hover = |words| {
        editor.ask_after("hover", words)["contents"]["value"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    assert_eq!(
        hover("2 * ri"),
        "```rtc\ncolumn rise \"ΔT/T\": %\n```\n\nThe rise."
    );
    assert!(hover("analysis sw").contains("analysis sweep\n  for n: Number\n"));
    editor.close();
}
