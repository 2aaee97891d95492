//! Analyses, on a rule book that knows no carrier: `tests/hop`.

use std::f64::consts::PI;

use crate::support::{Folder, Run, number, project};

pub(crate) const RADIOS: &str = "
radio long: Radio { power = 20 dBm, gain = 38 dBi, sensitivity = -70 dBm, frequency = 7 GHz }
radio short: Radio { power = 15 dBm, gain = 35 dBi, sensitivity = -70 dBm, frequency = 18 GHz }
";

/// The margin of `tests/hop/hop.rtc`, from the Friis equation.
pub(crate) fn hop_margin(power_dbm: f64, gain_dbi: f64, gigahertz: f64, kilometres: f64) -> f64 {
    let loss = 20.0 * (4.0 * PI * kilometres * 1e3 * gigahertz * 1e9 / 299_792_458.0).log10();
    power_dbm + 2.0 * gain_dbi - loss + 70.0 - (10.0 + 0.2 * kilometres)
}

/// A folder with the rule book `hop/` and the scenario `radios.rtc`.
pub(crate) fn hop() -> Folder {
    let folder = Folder::new();
    let rules = std::fs::read(project("tests/hop/hop.rtc")).unwrap();
    folder
        .write("hop/hop.rtc", rules)
        .write("radios.rtc", RADIOS);
    folder
}

/// Runs a command on that rule book and scenario.
pub(crate) fn on_hop(folder: &Folder, command: &str, flags: &[&str]) -> Run {
    folder.run(&[&[command, "hop", "radios.rtc"], flags].concat())
}

/// Evaluates a rule book of one file as CSV.
fn csv_of(text: &str, flags: &[&str]) -> Run {
    let arguments = [&["eval", "book", "--format", "csv"], flags].concat();
    Folder::new().write("book/a.rtc", text).run(&arguments)
}

fn column(run: &Run, name: &str) -> Vec<String> {
    run.records().iter().map(|row| row[name].clone()).collect()
}

#[test]
fn the_rows_follow_the_friis_equation_and_the_last_loop_is_fastest() {
    let run = on_hop(&hop(), "eval", &["--format", "csv"]).exits(0);
    assert!(
        run.stdout
            .starts_with("radio,distance_km,loss_db,received_dbm,margin_db,status,source,notes\n")
    );
    let radios = [("long", 20.0, 38.0, 7.0), ("short", 15.0, 35.0, 18.0)];
    let expected = radios
        .iter()
        .flat_map(|radio| [10.0, 30.0, 50.0].map(|distance| (radio, distance)));
    assert_eq!(run.records().len(), 6);
    for (row, (&(name, power, gain, frequency), distance)) in run.records().iter().zip(expected) {
        let margin = hop_margin(power, gain, frequency, distance);
        assert_eq!(
            (&*row["radio"], &row["distance_km"]),
            (name, &distance.to_string())
        );
        assert!((number(row, "margin_db") - margin).abs() < 1e-9, "{row:?}");
        assert_eq!(row["status"], if margin < 0.0 { "fail" } else { "pass" });
        assert!(row["source"].starts_with("Hop plan, Section 2"));
    }
}

#[test]
fn every_format_works_from_the_typed_columns() {
    let folder = hop();
    let json: serde_json::Value =
        serde_json::from_str(&on_hop(&folder, "eval", &["--format", "json"]).stdout).unwrap();
    let loss = serde_json::json!({
        "name": "loss_db", "label": "L_bf", "unit": "dB", "role": "value", "type": "number", "description": "The loss in free space."
    });
    assert_eq!(json["columns"][2], loss);
    assert_eq!(json["results"][5]["distance_km"], 50);
    insta::assert_snapshot!(
        "analysis_table",
        on_hop(&folder, "eval", &["--fail-below", "0dB"])
            .exits(1)
            .stdout
    );
    insta::assert_snapshot!(
        "analysis_matrix",
        on_hop(&folder, "eval", &["--format", "matrix"])
            .exits(0)
            .stdout
    );
    insta::assert_snapshot!(
        "analysis_explained",
        on_hop(&folder, "explain", &[])
            .exits(0)
            .stdout
            .replace('\\', "/")
    );
    on_hop(&folder, "plot", &["-o", "hop.svg"]).exits(0);
    let plot = folder.read("hop.svg");
    assert!(
        ["distance (km)", "radio long", "radio short"]
            .iter()
            .all(|words| plot.contains(words)),
        "{plot}"
    );
}

#[test]
fn a_workbook_has_a_sheet_for_each_analysis() {
    use calamine::Reader;
    let folder = hop();
    folder.write(
        "more.rtc",
        "analysis matrix {\n  for n in 1 to 3\n  column square = n^2\n}\n",
    );
    let both = ["more.rtc", "--analysis", "budget", "--analysis", "matrix"];
    on_hop(&folder, "eval", &[&both[..], &["-o", "both.xlsx"]].concat()).exits(0);
    let mut workbook = calamine::open_workbook_auto(folder.path("both.xlsx")).unwrap();
    assert_eq!(workbook.sheet_names()[..2], ["budget", "matrix 2"]);
    assert_eq!(workbook.worksheet_range("matrix 2").unwrap()[(3, 1)], 9.0);
    on_hop(&folder, "eval", &[&both[..], &["-o", "both.csv"]].concat())
        .exits(2)
        .complains("holds one analysis");
    on_hop(&folder, "eval", &["more.rtc"])
        .exits(2)
        .complains("the analyses are `budget`, `matrix`");
    on_hop(&folder, "eval", &["--analysis", "budgte"])
        .exits(2)
        .complains("did you mean `budget`?");
}

#[test]
fn filters_and_dependent_lists_give_the_rows_of_plain_loops_on_any_number_of_threads() {
    let text = r#"analysis triples {
      for a in 1 to 30
      names = ["a{a}"]
      for b in a to 30 if floor(b / 3) * 3 != b
      for c in 1 to b - a
      column name = join(names, "")
      column sum = a + b + c
    }"#;
    let pairs = (1..=30)
        .flat_map(|a| (a..=30).map(move |b| (a, b)))
        .filter(|(_, b)| b % 3 != 0);
    let expected: Vec<_> = pairs
        .flat_map(|(a, b)| (1..=b - a).map(move |c| format!("{a},{b},{c},a{a},{},,,", a + b + c)))
        .collect();
    for jobs in ["1", "3"] {
        let run = csv_of(text, &["-j", jobs]).exits(0);
        assert_eq!(run.stdout.lines().skip(1).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_fault_marks_only_the_rows_that_depend_on_it() {
    let run = csv_of(
        r#"analysis faults {
          for a in [1, 2, 3]
          require a != 2, "a is two"
          for b in [0, 1]
          note "b is {b}"
          column margin: dB = db(a * b)
        }"#,
        &[],
    );
    let run = run.exits(2).complains("result 3 (a 2): a is two");
    assert_eq!(
        column(&run, "status"),
        ["error", "pass", "error", "error", "pass"]
    );
    assert_eq!(column(&run, "b"), ["0", "1", "", "0", "1"]);
    assert_eq!(column(&run, "notes")[4], "b is 1");
}

#[test]
fn a_row_without_a_margin_is_never_a_pass() {
    let optional = "rule limit(n: Number) -> dB? {\n  when n > 1 => 3 dB\n  otherwise => none\n}
        analysis a {\n  for n in [1, 2]\n  column margin: dB? = limit(n)\n}";
    let run = csv_of(optional, &["--fail-below", "0dB"])
        .exits(0)
        .complains("1 row without a margin not tested");
    assert_eq!(column(&run, "status"), ["no_margin", "pass"]);
    csv_of(
        &optional.replace("[1, 2]", "[0, 1]"),
        &["--fail-below", "0dB"],
    )
    .exits(2)
    .complains("nothing was tested");
    csv_of("analysis a {\n  column x = 1\n}", &["--fail-below", "0dB"])
        .exits(2)
        .complains("needs a margin");
    let empty = "analysis a {\n  for n in [1] if n > 1\n  column margin: dB = 1 dB\n}";
    csv_of(empty, &["--fail-below", "0dB"])
        .exits(2)
        .complains("has no rows");
}

#[test]
fn a_billion_rows_are_refused_even_behind_a_filter() {
    for inner in [
        "for b in 1 to 1000\n for c in 1 to 10",
        "for b in 1 to 100000 if b == a",
        "for b in a to 1000000",
    ] {
        let text = format!("analysis a {{\n for a in 1 to 100000\n {inner}\n column x = a\n}}");
        csv_of(&text, &[])
            .exits(2)
            .complains("1 billion rows or more");
    }
}

#[test]
fn memoized_values_outlive_the_trimming_of_the_heap() {
    // Each item of the middle loop keeps 1.6 MB, so the cache is dropped twice on the way.
    let text = r#"analysis a {
      for a in [2]
      outer = ["x{a}", "y"]
      for b in 1 to 48
      many = flatten([b to b + 199999])
      for c in [0, 1]
      column text = join(outer, "{c}")
      column size = count(many) + c
    }"#;
    let run = csv_of(text, &["-j", "1"]).exits(0);
    assert_eq!(column(&run, "text"), ["x20y", "x21y"].repeat(48));
    assert_eq!(column(&run, "size"), ["200000", "200001"].repeat(48));
}

#[test]
fn a_snapshot_pins_an_analysis_and_counts_as_its_coverage() {
    let folder = hop();
    let rules = folder.read("hop/hop.rtc") + RADIOS;
    folder.write("hop/hop.rtc", &rules);
    assert!(
        folder
            .run(&["test", "hop", "--coverage"])
            .stdout
            .contains("analysis budget")
    );
    folder.run(&["test", "hop", "--accept"]).exits(0);
    assert_eq!(folder.read("hop/hop.budget.snapshot").lines().count(), 7);
    assert!(
        folder
            .run(&["test", "hop", "--coverage"])
            .exits(0)
            .stdout
            .contains("3 of 3 rules")
    );
    // The margin stays, and only a column beside it moves.
    let moved = rules
        .replace("- loss + radio.gain", "- loss + radio.gain + 1 dB")
        .replace("= received -", "= received - 1 dB -");
    let run = folder
        .write("hop/hop.rtc", moved)
        .run(&["test", "hop"])
        .exits(1);
    assert!(
        run.stdout.contains("6 rows changed") && run.stdout.contains("received"),
        "{}",
        run.stdout
    );
}

#[test]
fn a_field_added_to_case_has_a_column_and_reaches_the_rules() {
    let folder = Folder::with_cases(
        r#"case "rain" { desired = phone, interferer = phone, c_i = 30 dB, fade = [0 dB, 3 dB] }"#,
    );
    folder.write(
        "fade.rtc",
        "amend type Case { fade: dB = 0 dB }
         amend rule assess(c: Case) -> Outcome { assess(c.desired, c.interferer, c.mode, c.offset, c.c_i - c.fade, c.c_n) }",
    );
    let rows = folder
        .run(&["eval", "study.rtc", "--with", "fade.rtc", "--format", "csv"])
        .exits(0)
        .records();
    assert_eq!([&rows[0]["fade_db"], &rows[1]["fade_db"]], ["0", "3"]);
    // The noise is proportional to the interference.
    let ratio = number(&rows[1], "value") / number(&rows[0], "value");
    assert!((ratio - 10_f64.powf(0.3)).abs() < 1e-9, "{ratio}");
}

#[test]
fn an_analysis_can_go_through_the_cases_and_is_named_when_it_does_not_run() {
    let folder = Folder::with_cases(
        "case \"sweep\" { desired = phone, interferer = phone, c_i = [20 dB, 25 dB] }
         analysis levels {\n  for c in every(Case)\n  column level: dB = c.c_i\n}",
    );
    folder
        .run(&["eval", "study.rtc"])
        .exits(0)
        .complains("add --analysis levels");
    let run = folder
        .run(&[
            "eval",
            "study.rtc",
            "--analysis",
            "levels",
            "--format",
            "csv",
        ])
        .exits(0);
    assert_eq!(
        run.stdout,
        "c,level_db,status,source,notes\nsweep,20,,,\nsweep,25,,,\n"
    );
}

#[test]
fn keys_a_spread_record_and_a_status_come_from_their_lines() {
    let folder = Folder::new();
    folder.write(
        "study.rtc",
        "type Part { level: dB }
         type Result { margin: dB, part: Part? }
         rule result_of(n: Number) -> Result {
           require n != 3, \"no third\"
           when n == 1 => Result { margin = 5 dB, part = Part { level = 2 dB } }
           otherwise   => Result { margin = -1 dB }
         }
         private rule summary_notes(table: Text, all_pass: Bool) -> List<Text> { [\"{table} passes: {all_pass}\"] }
         private rule provenance_notes() -> List<Text> { [\"our own method\"] }
         analysis ours {
           for n in 1 to 3
           result = result_of(n)
           key n = 10 * n
           columns result
           column status: Status? = {
             when n == 1 => fail
             otherwise   => none
           }
         }",
    );
    let run = folder
        .run(&["eval", "study.rtc", "--format", "csv"])
        .exits(2);
    assert_eq!(
        run.stdout,
        "n,margin_db,part_level_db,status,source,notes\n10,5,2,fail,,\n20,-1,,fail,,\n30,,,error,,no third\n"
    );
    run.complains("note: ours passes: false");
    let json = folder
        .run(&["eval", "study.rtc", "--format", "json"])
        .stdout;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["notes"][0], "our own method");
    assert_eq!(json["summary"][0], "ours passes: false");
    let checked = folder.run(&["eval", "study.rtc", "--fail-below=-9dB"]);
    checked.complains("a rule fails 1 row");
}
