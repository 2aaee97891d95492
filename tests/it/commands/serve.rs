//! `rtcdsl serve`, over HTTP. What its page does in a browser is tested in `tests/browser`.

use std::io::{BufRead, BufReader, Cursor, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use calamine::{Data, Range, Reader, Xlsx};
use quick_xml::escape::unescape;
use serde_json::{Value, json};

use crate::support::{Folder, TELEPHONY, number, project};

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
        // A server that hangs must fail the test.
        stream
            .set_read_timeout(Some(Duration::from_secs(100)))
            .unwrap();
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
        self.post(edit);
        // A download waits for the run.
        self.get("changes.rtc");
        self.document()
    }

    fn set(&mut self, target: &str, value: &str) -> String {
        self.edit(&set(target, value))
    }

    /// Sends an edit, and does not wait for its run.
    #[track_caller]
    fn post(&self, edit: &Value) {
        let answer = self.ask("POST", "edit", &edit.to_string());
        assert_eq!(answer, (200, String::new()), "{edit}");
    }

    /// The panel, with the form of a record such as `Link data`.
    fn form(&self, record: &str) -> String {
        let record: String = form_urlencoded::byte_serialize(record.as_bytes()).collect();
        self.get(&format!("panel?record={record}"))
    }

    /// Waits for a panel that holds some words.
    fn panel_with(&self, words: &str) -> String {
        let panels = (0..300).map(|_| (self.get("panel"), self.state()).0);
        let mut panels = panels.filter(|panel| panel.contains(words));
        panels.next().expect("no such panel came")
    }

    /// The texts of the list of changes.
    fn listed(&self) -> Vec<String> {
        between(&self.get("panel"), "<li><code>", "</code>")
    }

    /// Saves the changes, and gives the words of their command after `rtcdsl eval`.
    fn download(&self, folder: &Folder) -> Vec<String> {
        let changes = self.get("changes.rtc");
        folder.write("changes.rtc", &changes);
        let command = changes.split_once("rtcdsl eval ").unwrap().1;
        shlex::split(command.lines().next().unwrap()).unwrap()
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

/// Each text of some markup that stands between two marks.
fn between(markup: &str, start: &str, end: &str) -> Vec<String> {
    let pieces = markup.split(start).skip(1);
    let texts = pieces.map(|piece| unescape(piece.split_once(end).unwrap().0).unwrap());
    texts.map(String::from).collect()
}

/// For each control of a panel, the edit that the page would send for the value that it shows.
fn shown_values(panel: &str) -> Vec<Value> {
    let edit = |control: &str| {
        let chosen = |state: &str| -> Vec<String> {
            let tags = control.split('<').filter(|tag| tag.contains(state));
            tags.flat_map(|tag| between(tag, " value=\"", "\""))
                .collect()
        };
        let value = if control.contains("<fieldset>") {
            format!("[{}]", chosen("\" checked>").join(", "))
        } else if control.contains("<select") {
            chosen("\" selected>").concat()
        } else {
            chosen(" placeholder=").concat()
        };
        let target = unescape(control.split_once('"').unwrap().0).unwrap();
        let syntax = between(control, "data-syntax=\"", "\"").concat();
        json!({ "kind": "set", "target": target, "syntax": syntax, "value": value })
    };
    let controls = panel.split(" data-target=\"").skip(1);
    let controls = controls.map(|control| control.split("<div id=").next().unwrap());
    controls.map(edit).collect()
}

fn shown_value(panel: &str, target: &str) -> Value {
    let mut edits = shown_values(panel).into_iter();
    edits.find(|edit| edit["target"] == target).expect(target)
}

fn example(name: &str) -> String {
    std::fs::read_to_string(project(&format!("examples/{name}"))).unwrap()
}

fn words(arguments: &[String]) -> Vec<&str> {
    arguments.iter().map(String::as_str).collect()
}

/// The sheets of a workbook, each with its cells.
fn sheets(bytes: Vec<u8>) -> Vec<(String, Vec<Vec<Data>>)> {
    let sheets = Xlsx::new(Cursor::new(bytes)).unwrap().worksheets();
    let cells =
        |(name, range): (String, Range<Data>)| (name, range.rows().map(<[_]>::to_vec).collect());
    sheets.into_iter().map(cells).collect()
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
    let example = example("coordination.rtc");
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
        format!("setting last: Number = 2\n{LONG}"),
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
fn every_field_of_every_example_takes_back_the_value_that_it_shows() {
    let files = std::fs::read_dir(project("examples")).unwrap();
    let paths = files.map(|file| file.unwrap().path().display().to_string());
    let is_study = |path: &String| ["rtc", "xlsx"].contains(&path.rsplit('.').next().unwrap());
    for path in paths.filter(is_study) {
        let (folder, inputs) = (Folder::new(), [&path, "--with", "dvb_s2"]);
        let rows = |inputs: &[&str]| {
            let run = folder.run(&[&["eval", "--format", "csv"], inputs].concat());
            run.exits(0).records()
        };
        let (before, bench) = (rows(&inputs), Workbench::start(&folder, &inputs));
        let settings = bench.panel_with("id=\"record\"");
        let list = settings.split_once("id=\"record\"").unwrap().1;
        let records = between(list.split("</select>").next().unwrap(), "value=\"", "\"");
        let mut edits: Vec<_> = (records.iter())
            .flat_map(|record| shown_values(&bench.form(record)))
            .collect();
        edits.sort_by_key(|edit| edit["target"].to_string());
        edits.dedup();
        assert!(records.len() > 2 && edits.len() > records.len(), "{path}");
        // The workbench holds 1,000 changes.
        for some in edits.chunks(1000) {
            bench.post(&json!({ "kind": "reset" }));
            for edit in some {
                bench.post(edit);
            }
            assert!(
                bench.ask("GET", "changes.rtc", "").0 == 200,
                "{path}: {}",
                between(
                    bench.state()["document"].as_str().unwrap(),
                    "<pre tabindex=\"0\">",
                    "</pre>"
                )[0]
            );
            let after = rows(&words(&bench.download(&folder)));
            assert_eq!(after.len(), before.len(), "{path}");
            for (old, new) in before.iter().zip(&after) {
                assert_eq!(old["status"], new["status"], "{path}");
                if !old["margin_db"].is_empty() {
                    let change = number(new, "margin_db") - number(old, "margin_db");
                    assert!(change.abs() < 1e-4, "{path}: {old:?}\n{new:?}");
                }
            }
        }
    }
}

#[test]
fn the_command_in_the_download_gives_all_the_results_of_the_page() {
    let folder = Folder::new();
    folder.write("Ana's study.rtc", example("coordination.rtc"));
    let sweep = "\"data\".downlink_eirp=[38 dBW, 41 dBW]";
    let mut bench = Workbench::start(&folder, &["Ana's study.rtc", "--vary", sweep]);
    bench.post(&json!({ "kind": "amendments", "names": ["coordination"] }));
    bench.post(&json!({ "kind": "analyses", "names": ["link_budget", "delta_t"] }));
    bench.post(&json!({ "kind": "mode", "mode": "compact" }));
    bench.set("trunk.downlink_dish", "9 m");
    let start = format!("GET /{}/results.xlsx", bench.token);
    let shown = sheets(
        bench
            .send(&start, &format!("Host: {}\r\n", bench.host), "")
            .1,
    );

    let arguments = bench.download(&folder);
    let command = [&["eval", "-o", "again.xlsx"], &words(&arguments)[..]].concat();
    folder.run(&command).exits(0);
    let repeated = sheets(std::fs::read(folder.path("again.xlsx")).unwrap());
    for name in ["link_budget", "delta_t"] {
        assert!(shown.iter().any(|sheet| sheet.0 == name), "{name}");
    }
    // The last sheet says how the results were made, and the download also states the mode by name.
    assert_eq!(shown.len(), repeated.len());
    assert_eq!(shown[..3], repeated[..3]);
    assert!(shown[0].1.len() > 8);

    let report = bench.get("report.html");
    for arguments in [words(&arguments), vec!["Ana's study.rtc", "changes.rtc"]] {
        let resumed = Workbench::start(&folder, &arguments);
        assert!(resumed.get("report.html") == report, "{arguments:?}");
        assert_eq!(resumed.get("changes.rtc"), folder.read("changes.rtc"));
    }
}

/// Names hold spaces, `Denver` is a site and a network, two networks have a link `data`, and the transponder has no name.
fn tables_with_real_names(folder: &Folder) -> Vec<&'static str> {
    let tables = [
        (
            "networks.csv",
            "network,longitude,beam,service area,plan,noise temperature (K)\nGalaxy 19,97 W,Wide,West,C band,600\nSES-1,101 W,Wide,West,C band,600\nDenver,99 W,Wide,West,C band,600\n",
        ),
        (
            "links.csv",
            "link,network,carrier,uplink EIRP (dBW),uplink dish (m),downlink EIRP (dBW),downlink dish (m),noise temperature (K)\ndata,Galaxy 19,phone,80,9,36,0.9,90\ndata,SES-1,phone,80,9,36,9,90\nthin,Denver,phone,80,9,36,9,90\n",
        ),
        (
            "transponders.csv",
            "transponder plan,uplink (MHz),downlink (MHz),width (MHz),polarization\nC band,5945,3720,36,horizontal\n",
        ),
        (
            "sites.csv",
            "site,service area,latitude,longitude\nLos Angeles,West,34 N,118 W\nSeattle,West,47.6 N,122.3 W\nDenver,West,39.7 N,105 W\n",
        ),
        (
            "rest.rtc",
            &format!(
                "{TELEPHONY}beam Wide: EllipticalBeam {{ aim = \"Los Angeles\", beamwidth = 8 deg }}"
            ),
        ),
    ];
    for (name, text) in tables {
        folder.write(name, text);
    }
    tables.map(|table| table.0).into()
}

#[test]
fn records_of_tables_are_chosen_and_changed_whatever_their_names() {
    let folder = Folder::new();
    let mut bench = Workbench::start(&folder, &tables_with_real_names(&folder));
    bench.document_with("class=\"headline\"");
    let options = |panel: String| between(&panel, "\" value=\"", "\"");
    assert!(options(bench.get("panel")).contains(&"\"Galaxy 19\"".to_owned()));
    let page = bench.set("\"all networks\".desired", "[\"Galaxy 19\"]");
    assert!(page.contains("4 results removed"));

    let mut sites = shown_value(&bench.form("ServiceArea West"), "West.sites");
    let all_sites = "[\"Los Angeles\", Seattle, \"Denver (site row 4)\"]";
    assert_eq!(sites["value"], all_sites);
    sites["value"] = all_sites.replace("Seattle, ", "").into();
    assert!(bench.edit(&sites).contains("2 results moved"));

    let link = bench.form("Link data (link row 2)");
    let dish = "\"data (link row 2)\".downlink_dish";
    assert_eq!(shown_value(&link, dish)["value"], "0.9 m");
    assert!(link.contains(">downlink EIRP <"));
    assert!(bench.set(dish, "1.2 m").contains("2 results moved"));
    let page = bench.set("\"Denver (network row 4)\".longitude", "-99.5 deg");
    assert!(page.contains("1 result moved"));

    let downlink = "\"C band row 2\".downlink";
    let transponder = bench.form("Transponder C band row 2");
    assert_eq!(shown_value(&transponder, downlink)["value"], "3.72 GHz");
    assert!(bench.set(downlink, "4.18 GHz").contains("2 results moved"));
}

#[test]
fn a_resumed_file_is_listed_followed_and_undone() {
    let folder = Folder::with_cases(CASE);
    let mut first = Workbench::start(&folder, &["study.rtc"]);
    first.post(&json!({ "kind": "mode", "mode": "detailed" }));
    first.post(&json!({ "kind": "amendments", "names": ["corrections"] }));
    first.set("one.c_i", "50 dB");
    let listed = first.listed();
    assert_eq!(
        listed,
        ["mode detailed", "amendment corrections", "one.c_i = 50 dB"]
    );
    first.download(&folder);

    let mut bench = Workbench::start(&folder, &["study.rtc", "changes.rtc"]);
    bench.document_with("The result meets its limit");
    assert_eq!(bench.listed(), listed);
    bench.set("noise_limit", "700 pW0p");
    // As Notepad saves it.
    let edited = folder.read("changes.rtc").replace("50 dB", "10 dB");
    folder.write(
        "changes.rtc",
        format!("\u{feff}{}", edited.replace('\n', "\r\n")),
    );
    bench.document_with("does not meet its limit");
    assert_eq!(
        bench.listed()[2..],
        ["one.c_i = 10 dB", "noise_limit = 700 pW0p"]
    );

    for undo in between(&bench.get("panel"), "data-undo=\"", "\"") {
        bench.post(&serde_json::from_str(&undo).unwrap());
    }
    assert!(bench.get("panel").contains("None yet"));
    assert!(bench.get("report.html") == folder.run(&["report", "study.rtc"]).stdout);
}

#[test]
fn a_missing_or_bad_file_is_watched_until_it_is_corrected() {
    let folder = Folder::with_cases(&format!("use \"limits/ours.rtc\"\n{CASE}"));
    let mut bench = Workbench::start(&folder, &["study.rtc"]);
    bench.document_with("there is no amendment");
    folder.write("limits/ours.rtc", "amend setting noise_limit = 1 pW0p");
    bench.document_with("does not meet its limit");
    folder.write("limits/ours.rtc", "amend setting noise_limit = 900 pW0p");
    bench.document_with("The result meets its limit");

    let import = "import \"sites.xlsx\": Site {}\n";
    folder.write("study.rtc", folder.read("study.rtc") + "\n" + import);
    let missing = bench.document_with("role=\"alert\"");
    folder.write("sites.xlsx", "PK\u{3}\u{4} and no more");
    let damaged = bench.document_with("role=\"alert\"");
    assert!(damaged != missing && damaged.contains("sites.xlsx"));
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let rows = [["site", "latitude", "longitude"], ["Lima", "12 S", "77 W"]];
    workbook
        .add_worksheet()
        .write_row_matrix(0, 0, rows)
        .unwrap();
    folder.write("sites.xlsx", workbook.save_to_buffer().unwrap());
    assert!(!bench.document().contains("role=\"alert\""));
}

/// An analysis of `last` squared rows.
const LONG: &str =
    "analysis long {\n  for n in 1 to last\n  for m in 1 to last\n  column margin: dB = db(n)\n}\n";

#[test]
fn a_used_file_that_is_saved_during_the_first_run_is_read_again() {
    let folder = Folder::new();
    folder.write("study.rtc", format!("use \"size.rtc\"\n{LONG}"));
    folder.write("size.rtc", "setting last: Number = 30000");
    let mut bench = Workbench::start(&folder, &["study.rtc"]);
    bench.panel_with("id=\"field-last\"");
    folder.write("size.rtc", "setting last: Number = 2");
    assert!(bench.document().contains("All 4 results meet"));
}

#[test]
fn a_part_of_a_large_study_is_chosen_without_running_the_whole() {
    let folder = Folder::new();
    folder.write("study.rtc", format!("setting last: Number = 30000\n{LONG}"));
    let mut bench = Workbench::start(&folder, &["study.rtc"]);
    bench.panel_with("id=\"field-last\"");
    bench.post(&set("last", "29999"));
    assert_eq!(bench.listed(), ["last = 29999"]);
    assert!(bench.set("last", "2").contains("All 4 results meet"));
    // The second change is the one that is also compared with the unchanged study.
    assert!(bench.set("last", "3").contains("5 results added"));
}

#[test]
fn an_analysis_goes_with_its_amendment_and_messages_name_the_controls() {
    let folder = Folder::new();
    folder.write("study.rtc", example("coordination.rtc"));
    let mut bench = Workbench::start(&folder, &["study.rtc"]);
    for undo in [
        json!({ "kind": "reset" }),
        json!({ "kind": "amendments", "names": [] }),
    ] {
        bench.post(&json!({ "kind": "amendments", "names": ["coordination"] }));
        bench.edit(&json!({ "kind": "analyses", "names": ["delta_t"] }));
        assert!(!bench.edit(&undo).contains("role=\"alert\""));
        assert_eq!(bench.listed(), [""; 0]);
    }
    for range in ["1 m", "2 m to 2 m", "-5 m to 9 m"] {
        let request =
            json!({ "target": "data.downlink_dish", "range": range, "is_suggested": false });
        let answer = bench.ask("POST", "solve", &request.to_string()).1;
        assert!(
            answer.contains("the search") && !answer.contains("--"),
            "{answer}"
        );
    }
    bench.post(&json!({ "kind": "analyses", "names": ["delta_t"] }));
    let page = bench.document_with("role=\"alert\"");
    assert!(page.contains("tick the amendment") && !page.contains("--with"));
}

#[test]
fn idle_connections_do_not_lock_out_the_page() {
    let folder = Folder::with_cases(CASE);
    let mut bench = Workbench::start(&folder, &["study.rtc"]);
    let idle: Vec<_> = (0..100)
        .map(|_| TcpStream::connect(&bench.host).unwrap())
        .collect();
    assert!(bench.document().contains("The result meets its limit"));
    drop(idle);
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
