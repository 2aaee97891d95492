//! The formats of `eval`.

use std::fs;

use calamine::{Data, Reader, Xlsx};
use serde_json::Value;

use crate::support::{Folder, TELEPHONY, number, project, rtcdsl};

const EXAMPLE: &str = "examples/example_1.rtc";
const COLUMNS: &str = "case,desired,interferer,mode,offset_hz,c_i_db,c_n_db,measure,value,unit,threshold_db,margin_db,status,source,notes";

fn widest(text: &str) -> usize {
    text.lines()
        .map(unicode_width::UnicodeWidthStr::width)
        .max()
        .unwrap()
}

#[test]
fn the_table_of_example_1() {
    let run = rtcdsl(&["eval", EXAMPLE]).exits(0);
    assert!(widest(&run.stdout) <= 100);
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn the_matrix_of_example_1() {
    insta::assert_snapshot!(
        rtcdsl(&["eval", EXAMPLE, "--format", "matrix"])
            .exits(0)
            .stdout
    );
}

#[test]
fn a_long_table_counts_the_rest_and_finds_the_worst_among_them() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, c_i = 50 dB to 20 dB step -0.01 dB }",
    );
    let table = folder.run(&["eval", "study.rtc"]).exits(0).stdout;
    let rows = folder
        .run(&["eval", "study.rtc", "--format", "csv"])
        .records();
    assert_eq!(
        table.lines().filter(|line| line.contains("pW0p")).count(),
        1000
    );
    assert!(table.contains("2,001 more rows not shown"), "{table}");
    let worst = format!(
        "worst margin: {:.1} dB in row 3001",
        number(&rows[3000], "margin_db")
    );
    assert!(table.contains(&worst));
}

#[test]
fn long_names_keep_within_100_columns() {
    let names: Vec<String> = (0..12)
        .map(|count| format!("{}_{count}", "transponder_".repeat(5)))
        .collect();
    let carriers: Vec<String> = names
        .iter()
        .map(|name| TELEPHONY.replace("phone", name))
        .collect();
    let (all, title) = (names.join(", "), "東京 and back ".repeat(20));
    let case = format!(
        "case \"{title}\" {{ desired = [{all}], interferer = [{all}], offset = [-1234.5 kHz, 90 MHz], c_i = [-9 dB, 30 dB] }}"
    );
    let folder = Folder::with_cases(&(carriers.concat() + &case));
    for format in ["table", "matrix"] {
        let text = folder
            .run(&["eval", "study.rtc", "--format", format])
            .exits(0)
            .stdout;
        assert!(widest(&text) <= 100, "{text}");
        assert!(text.contains("576 rows"));
    }
}

#[test]
fn a_cell_of_the_matrix_is_the_worst_row_of_its_pair() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, offset = [90 MHz, 0 Hz], c_i = [40 dB, 21 dB, 30 dB] }",
    );
    let worst = number(
        &folder
            .run(&["eval", "study.rtc", "--format", "csv"])
            .records()[4],
        "margin_db",
    );
    let matrix = folder
        .run(&["eval", "study.rtc", "--format", "matrix"])
        .exits(0)
        .stdout;
    assert!(matrix.contains(&format!("({worst:.1} dB)")), "{matrix}");
}

#[test]
fn json_and_the_workbook_hold_the_same_cells_as_csv() {
    let folder = Folder::new();
    for file in ["r.csv", "r.json", "r.XLSX"] {
        let run = folder
            .run(&[
                "eval",
                &project(EXAMPLE),
                "--set",
                "noise_limit=800 pW0p",
                "-o",
                file,
            ])
            .exits(0);
        assert_eq!(run.stdout, "");
    }
    assert_eq!(folder.read("r.csv").lines().next(), Some(COLUMNS));
    let rows = crate::support::records(&folder.read("r.csv"));
    let json: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    let mut workbook: Xlsx<_> = calamine::open_workbook(folder.path("r.XLSX")).unwrap();
    assert_eq!(
        workbook.sheet_names(),
        ["results", "matrix", "provenance", "inputs"]
    );
    let sheet = workbook.worksheet_range("results").unwrap();
    assert_eq!(
        (
            rows.len(),
            json["results"].as_array().unwrap().len(),
            sheet.height()
        ),
        (36, 36, 37)
    );

    for (place, row) in rows.iter().enumerate() {
        for (column, name) in COLUMNS.split(',').enumerate() {
            let (in_json, in_sheet) = (&json["results"][place][name], &sheet[(place + 1, column)]);
            match (row[name].as_str(), row[name].parse::<f64>()) {
                ("", _) => {
                    assert!((in_json.is_null() || in_json == "") && *in_sheet == Data::Empty);
                }
                (_, Ok(figure)) => {
                    assert!((in_json.as_f64().unwrap() - figure).abs() <= 1e-15 * figure.abs());
                    assert_eq!(*in_sheet, Data::Float(figure));
                }
                (text, _) => assert!(in_json == text && *in_sheet == text),
            }
        }
    }
    // The second desired carrier, under the first interferer.
    assert_eq!(
        workbook.worksheet_range("matrix").unwrap()[(2, 2)],
        Data::Float(number(&rows[1], "margin_db"))
    );

    assert_eq!(
        (&json["format"], &json["version"]),
        (&1.into(), &env!("CARGO_PKG_VERSION").into())
    );
    assert_eq!(json["settings"]["noise_limit"], "800 pW0p");
    let inputs = workbook.worksheet_range("inputs").unwrap();
    assert!(
        inputs
            .rows()
            .any(|line| *line == ["A1.channels", "5820", "CssbAm A1"])
    );
    let recorded = workbook.worksheet_range("provenance").unwrap();
    for fact in [json["rules_digest"].as_str().unwrap(), "800 pW0p"] {
        assert!(recorded.cells().any(|(_, _, cell)| *cell == fact), "{fact}");
    }
}

#[test]
fn too_many_rows_for_a_sheet_are_refused_before_the_work() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, offset = 0 Hz to 99 kHz step 1 Hz, c_i = 0 dB to 99 dB step 0.1 dB }",
    );
    folder
        .run(&["eval", "study.rtc", "-o", "r.xlsx"])
        .exits(2)
        .complains("a sheet holds 1,048,575");
    assert_eq!(folder.names(), ["study.rtc"]);
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, offset = 0 MHz to 40 MHz step 0.1 MHz, c_i = 20 dB to 40 dB step 1 dB }",
    );
    for format in ["table", "matrix", "csv", "json", "xlsx"] {
        let [one, three] = ["1", "3"].map(|jobs| {
            folder
                .run(&[
                    "eval",
                    "study.rtc",
                    "--format",
                    format,
                    "--jobs",
                    jobs,
                    "-o",
                    jobs,
                ])
                .exits(0);
            fs::read(folder.path(jobs)).unwrap()
        });
        assert!(one == three, "{format}");
    }
}

#[test]
fn results_read_back_as_cases() {
    let folder = Folder::with_cases(
        "case \"-3 dB, \\\"low\\\"\" { desired = phone, interferer = phone, offset = [-1.1 MHz, 90 MHz], c_i = 100 dB / 3 }",
    );
    folder.write("carriers.rtc", TELEPHONY);
    let first = folder
        .run(&["eval", "study.rtc", "--format", "csv"])
        .exits(0)
        .stdout;
    for file in ["r.csv", "r.xlsx"] {
        folder.run(&["eval", "study.rtc", "-o", file]).exits(0);
        assert_eq!(
            folder
                .run(&["eval", "carriers.rtc", file, "--format", "csv"])
                .exits(0)
                .stdout,
            first
        );
    }
}

#[test]
fn a_name_from_a_table_sends_no_escape_sequence() {
    let folder = Folder::with_cases("");
    folder.write("cases.csv", "case,desired,interferer,c_i_db\na\u{1b}[2J\u{9b}b,phone,phone,20\nc\u{7},ph\u{1b}one,phone,20\n");
    for command in [
        &["eval"][..],
        &["eval", "--format", "matrix"],
        &["eval", "--format", "csv"],
        &["eval", "--format", "json"],
        &["report"],
    ] {
        let run = folder
            .run(&[command, &["study.rtc", "cases.csv"]].concat())
            .exits(2);
        assert!(
            !(run.stdout + &run.stderr)
                .contains(|letter: char| letter.is_control() && letter != '\n'),
            "{command:?}"
        );
    }
}

#[test]
fn a_name_stays_text() {
    let folder =
        Folder::with_cases("case \"=1+1\" { desired = phone, interferer = phone, c_i = 30 dB }");
    assert_eq!(
        folder
            .run(&["eval", "study.rtc", "--format", "csv"])
            .records()[0]["case"],
        "'=1+1"
    );
    folder.run(&["eval", "study.rtc", "-o", "r.xlsx"]).exits(0);
    let mut workbook: Xlsx<_> = calamine::open_workbook(folder.path("r.xlsx")).unwrap();
    assert_eq!(workbook.worksheet_range("results").unwrap()[(1, 0)], "=1+1");
    assert!(workbook.worksheet_formula("results").unwrap().is_empty());
}

#[test]
fn every_format_gives_the_further_columns_of_a_network_study() {
    let (folder, study) = (Folder::new(), project("examples/two_satellites.rtc"));
    let text = |format| {
        folder
            .run(&["eval", &study, "--format", format])
            .exits(0)
            .stdout
    };
    let table = text("table");
    assert!(widest(&table) <= 100);
    assert!(
        table.contains("downlink margin -2.9 dB: Denver, 3720 MHz horizontal\n"),
        "{table}"
    );
    assert!(text("matrix").contains("East/scpc_fm"));
    let json: Value = serde_json::from_str(&text("json")).unwrap();
    assert_eq!(json["results"][0]["downlink_site"], "Denver");
    assert!(json["results"][0]["uplink_site"].is_null());
    folder.run(&["eval", &study, "-o", "r.xlsx"]).exits(0);
    let mut workbook: Xlsx<_> = calamine::open_workbook(folder.path("r.xlsx")).unwrap();
    let sheet = workbook.worksheet_range("results").unwrap();
    let column = sheet
        .headers()
        .unwrap()
        .iter()
        .position(|name| name == "downlink_site");
    assert_eq!(sheet[(1, column.unwrap())], "Denver");
}
