//! `rtcdsl serve`, over HTTP. What its page does in a browser is tested in `tests/browser`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::{Folder, number, project};

/// A running workbench, which is stopped when this is dropped.
struct Workbench {
    child: Child,
    host: String,
    token: String,
    version: u64,
}

impl Workbench {
    fn start(folder: &Folder, arguments: &[&str]) -> Self {
        let mut command = folder.command(&[&["serve", "--no-open"], arguments].concat());
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut address = String::new();
        BufReader::new(child.stdout.take().unwrap())
            .read_line(&mut address)
            .unwrap();
        let parts: Vec<&str> = address.split('/').collect();
        Self {
            child,
            host: parts[2].to_owned(),
            token: parts[3].to_owned(),
            version: 0,
        }
    }

    /// The status and the body of the answer to a request.
    fn send(&self, start: &str, headers: &str, body: &str) -> (u16, Vec<u8>) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let length = body.len();
        write!(stream, "{start} HTTP/1.1\r\n{headers}Connection: close\r\nContent-Length: {length}\r\n\r\n{body}").unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        let end = answer
            .windows(4)
            .position(|window| window == b"\r\n\r\n")
            .unwrap();
        (
            str::from_utf8(&answer[9..12]).unwrap().parse().unwrap(),
            answer.split_off(end + 4),
        )
    }

    fn ask(&self, method: &str, route: &str, body: &str) -> (u16, String) {
        let (status, bytes) = self.send(
            &format!("{method} /{}/{route}", self.token),
            &format!("Host: {}\r\n", self.host),
            body,
        );
        (status, String::from_utf8_lossy(&bytes).into_owned())
    }

    #[track_caller]
    fn get(&self, route: &str) -> String {
        let (status, text) = self.ask("GET", route, "");
        assert_eq!(status, 200, "{text}");
        text
    }

    fn state(&self) -> Value {
        serde_json::from_str(&self.get(&format!("state?version={}", self.version))).unwrap()
    }

    /// Waits for a result that holds some words.
    fn document_with(&mut self, words: &str) -> String {
        // A result may be sent twice, the second time with other settings listed.
        std::iter::repeat_with(|| self.document())
            .find(|page| page.contains(words))
            .unwrap()
    }

    fn document(&mut self) -> String {
        let state = (0..300)
            .map(|_| self.state())
            .find(|state| state["document"].is_string());
        let state = state.expect("no result came");
        self.version = state["version"].as_u64().unwrap();
        state["document"].as_str().unwrap().to_owned()
    }

    fn edit(&mut self, edit: &Value) -> String {
        assert_eq!(
            self.ask("POST", "edit", &edit.to_string()),
            (200, String::new())
        );
        // A download waits for the run.
        self.get("changes.rtc");
        self.document()
    }

    fn set(&mut self, target: &str, value: &str) -> String {
        self.edit(&set(target, value))
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn set(target: &str, value: &str) -> Value {
    json!({ "kind": "set", "target": target, "syntax": "expression", "value": value })
}

/// At 40 dB this pair has a margin of several dB under the default limit of 600 pW0p.
const CASE: &str = "case \"one\" { desired = phone, interferer = phone, c_i = 40 dB }";

#[test]
fn only_its_own_page_is_answered() {
    let folder = Folder::with_cases(CASE);
    let mut bench = Workbench::start(&folder, &["study.rtc"]);
    bench.document();
    assert!(bench.host.starts_with("127.0.0.1:") && bench.token.len() == 32);
    assert_ne!(bench.token, Workbench::start(&folder, &["study.rtc"]).token);
    let (own, page) = (
        format!("Host: {}\r\n", bench.host),
        format!("GET /{}/", bench.token),
    );
    let status = |start: &str, headers: &str| bench.send(start, headers, "").0;
    assert_eq!(status(&page, &own), 200);
    assert_eq!(
        status(&page, &format!("{own}Origin: http://{}\r\n", bench.host)),
        200
    );
    for start in ["GET /", "GET /state", &format!("GET /{}/", "0".repeat(32))] {
        assert_eq!(status(start, &own), 403, "{start}");
    }
    for headers in [
        own.replace("127.0.0.1", "other.invalid"),
        format!("{own}Origin: http://other.invalid\r\n"),
        format!("{own}Origin: null\r\n"),
    ] {
        assert_eq!(status(&page, &headers), 403, "{headers}");
    }
    for route in ["study.rtc", "../study.rtc", "rule?origin=study.rtc"] {
        assert_eq!(bench.ask("GET", route, "").0, 404, "{route}");
    }
    assert_eq!(bench.ask("POST", "edit", &" ".repeat(300_000)).0, 413);
    for edit in [
        set("noise_limit", "1 pW0p\nuse \"study.rtc\""),
        json!({ "kind": "amendments", "names": ["study.rtc"] }),
        json!({ "kind": "other" }),
    ] {
        assert_eq!(
            bench.ask("POST", "edit", &edit.to_string()).0,
            400,
            "{edit}"
        );
    }
}

#[test]
fn a_saved_file_updates_the_page_and_an_error_keeps_the_last_result() {
    let folder = Folder::with_cases(CASE);
    let (mut bench, text) = (
        Workbench::start(&folder, &["study.rtc"]),
        folder.read("study.rtc"),
    );
    assert!(bench.document().contains("The result meets its limit"));

    folder.write("study.rtc", text.replace("40 dB", "40 MHz"));
    let page = bench.document_with("role=\"alert\"");
    assert!(
        page.find("role=\"alert\"").unwrap() < page.find("The result meets its limit").unwrap()
    );
    assert_eq!(bench.ask("GET", "report.html", "").0, 409);

    folder.write("study.rtc", text.replace("40 dB", "20 dB"));
    let page = bench.document();
    assert!(page.contains("does not meet its limit") && !page.contains("role=\"alert\""));
    assert!(page.contains("went from pass to fail") && page.contains("-20.0 dB"));
}

#[test]
fn the_downloads_repeat_the_changed_study() {
    let folder = Folder::new();
    let example = std::fs::read_to_string(project("examples/coordination.rtc")).unwrap();
    let without_study: Vec<&str> = example
        .lines()
        .filter(|line| !line.starts_with("study "))
        .collect();
    folder.write("study.rtc", without_study.join("\n"));
    let mut bench = Workbench::start(&folder, &["study.rtc", "--set", "noise_limit=800 pW0p"]);
    bench.document();
    bench.set("data.downlink_eirp", "30 dBW");
    bench.edit(&json!({ "kind": "set", "target": "Newcomer.longitude", "syntax": "readable", "value": "98 W" }));
    bench.edit(&json!({ "kind": "amendments", "names": ["corrections"] }));
    assert!(
        bench
            .set("\"all networks\".desired", "[Incumbent]")
            .contains("2 results removed")
    );
    let (changes, report) = (bench.get("changes.rtc"), bench.get("report.html"));
    assert!(bench.get("results.xlsx").starts_with("PK"));
    assert_eq!(folder.names(), ["study.rtc"]);

    folder.write("changes.rtc", &changes);
    assert!(changes.contains("rtcdsl eval study.rtc changes.rtc\n"));
    assert!(
        report
            == folder
                .run(&["report", "study.rtc", "changes.rtc"])
                .exits(0)
                .stdout
    );
    let rows = folder
        .run(&["eval", "study.rtc", "changes.rtc", "--format", "csv"])
        .records();
    assert_eq!(rows.len(), 2);
    assert!((number(&rows[0], "spacing_deg") - 3.0).abs() < 1e-9);

    let mut resumed = Workbench::start(&folder, &["study.rtc", "changes.rtc"]);
    resumed.set("data.downlink_eirp", "31 dBW");
    assert_eq!(
        resumed.get("changes.rtc"),
        changes.replace("30 dBW", "31 dBW")
    );
}

#[test]
fn a_case_is_edited_like_a_record() {
    let folder = Folder::with_cases(
        "carrier data: DigPsk { phases = 4, bit_rate = 60 Mbit/s }
case \"C/I = 40\" { desired = phone, interferer = phone, c_i = 40 dB, offset = 0 MHz to 2 MHz step 1 MHz }",
    );
    let target = |field: &str| format!("\"C/I = 40\".{field}");
    let mut bench = Workbench::start(&folder, &["study.rtc"]);
    bench.document();
    let form = "panel?record=Case+C%2FI+%3D+40";
    let panel = bench.get(form);
    for control in [
        "<input id=\"field-c_i\" value=\"40 dB\"",
        "<input id=\"field-offset\" value=\"0 MHz to 2 MHz step 1 MHz\"",
        "<input id=\"field-c_n\" value=\"\"",
        "<select id=\"field-interferer\"",
        "<option value=\"Mode.compact\" selected>",
    ] {
        assert!(panel.contains(control), "{control}");
    }
    assert!(!panel.contains("data-solve"));

    // The margin is the C/I minus a threshold, so it falls by as much as the C/I at every offset.
    let page = bench.set(&target("c_i"), "20 dB");
    assert!(page.contains("\">3 results went from pass to fail.</p>"));
    assert_eq!(page.matches(">-20.0 dB</td>").count(), 3);
    let page = bench.set(&target("interferer"), "data");
    assert!(page.contains("\">3 results moved with the same verdict.</p>"));
    let page = bench.set(&target("offset"), "[0 MHz, 5 MHz]");
    assert!(page.contains("\">1 result added. 2 results removed.</p>"));
    assert!(bench.get(form).contains("value=\"[0 MHz, 5 MHz]\""));

    let changes = bench.get("changes.rtc");
    folder.write("changes.rtc", &changes);
    let repeated = folder.run(&["report", "study.rtc", "changes.rtc"]);
    assert!(bench.get("report.html") == repeated.exits(0).stdout);
    let rows = folder
        .run(&["eval", "study.rtc", "changes.rtc", "--format", "csv"])
        .records();
    let inputs = rows.iter().map(|row| {
        (
            &*row["interferer"],
            number(row, "c_i_db"),
            number(row, "offset_hz"),
        )
    });
    assert_eq!(
        inputs.collect::<Vec<_>>(),
        [("data", 20.0, 0.0), ("data", 20.0, 5e6)]
    );

    let mut resumed = Workbench::start(&folder, &["study.rtc", "changes.rtc"]);
    resumed.set(&target("c_i"), "21 dB");
    assert_eq!(
        resumed.get("changes.rtc"),
        changes.replace("20 dB", "21 dB")
    );
    resumed.ask("POST", "edit", &set(&target("c_i"), "3 MHz").to_string());
    resumed.document_with("role=\"alert\"");
    assert!(
        resumed
            .get(form)
            .contains("<p class=\"error\">expected a ratio in dB")
    );
}

#[test]
fn a_newer_change_cancels_a_long_run() {
    let folder = Folder::new();
    folder.write(
        "rules/long.rtc",
        "setting last: Number = 2\nanalysis long {\n  for n in 1 to last\n  for m in 1 to last\n  column margin: dB = db(n)\n}\n",
    );
    let mut bench = Workbench::start(&folder, &["rules"]);
    assert!(bench.document().contains("All 4 results meet"));
    bench.ask("POST", "edit", &set("last", "30000").to_string());
    let state = (0..300)
        .map(|_| bench.state())
        .find(|state| state["progress"].as_f64() > Some(0.0));
    assert!(
        state.unwrap()["activity"]
            .as_str()
            .unwrap()
            .ends_with("of 900,000,000 rows")
    );
    assert!(bench.set("last", "3").contains("All 9 results meet"));
}

#[test]
fn a_wrong_command_line_is_refused_before_it_listens() {
    let folder = Folder::with_cases(CASE);
    folder
        .run(&["serve", "--no-open", "none.xlsx"])
        .exits(2)
        .complains("none.xlsx");
    let bench = Workbench::start(&folder, &["study.rtc"]);
    let port = bench.host.split_once(':').unwrap().1;
    folder
        .run(&["serve", "--no-open", "study.rtc", "--port", port])
        .exits(2)
        .complains("cannot listen on port");
}
