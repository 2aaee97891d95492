//! The rule book against the report's printed figures and a separate implementation.

use std::fmt::Write;
use std::fs;

use crate::support::{Folder, Record, number, project, records, rtcdsl};

fn figures(name: &str) -> Vec<Record> {
    records(&fs::read_to_string(project(&format!("tests/reference/{name}"))).unwrap())
}

fn example(name: &str) -> Vec<Record> {
    let path = format!("examples/{name}.rtc");
    let run = rtcdsl(&["eval", "rules", &path, "--format", "csv"]).exits(0);
    assert_eq!(run.stderr, "");
    run.records()
}

/// The first row for the same two carriers at the same offset.
fn matching<'a>(rows: &'a [Record], wanted: &Record) -> &'a Record {
    let offset = |row: &Record| {
        row.get("offset_hz")
            .map_or(0.0, |_| number(row, "offset_hz"))
    };
    let same = |row: &&Record| {
        row["desired"] == wanted["desired"]
            && row["interferer"] == wanted["interferer"]
            && (offset(row) - offset(wanted)).abs() < 1.0
    };
    rows.iter().find(same).unwrap()
}

#[track_caller]
fn assert_agrees(row: &Record, expected: &Record) {
    let (decibels, ber) = match expected["mode"].as_str() {
        "compact" => (0.01, 0.02),
        _ => (0.05, 0.1),
    };
    let context = format!("\n     got {row:?}\nexpected {expected:?}");
    for column in ["mode", "status", "measure"] {
        assert_eq!(row[column], expected[column], "{context}");
    }
    for column in ["value", "threshold_db"] {
        assert_eq!(
            row[column].is_empty(),
            expected[column].is_empty(),
            "{context}"
        );
        if row[column].is_empty() {
            continue;
        }
        let (got, wanted) = (number(row, column), number(expected, column));
        let agrees = match (column, row["measure"].as_str()) {
            ("value", "noise") => (10.0 * (got / wanted).log10()).abs() <= decibels,
            ("value", "ber") => (got - wanted).abs() <= ber * wanted,
            _ => (got - wanted).abs() <= decibels,
        };
        assert!(agrees, "{column}{context}");
    }
}

#[test]
fn example_1_gives_the_29_cells_of_table_4_4_that_follow_from_the_formulas() {
    let rows = example("example_1");
    assert_eq!(rows.len(), 36);
    let mut cells = figures("table_4_4.csv");
    cells.retain(|cell| cell["follows_from_formulas"] == "yes");
    assert_eq!(cells.len(), 29);
    for cell in &cells {
        let row = matching(&rows, cell);
        let printed = number(cell, "printed_value");
        let allowed = match cell["measure"].as_str() {
            "noise" => (0.006 * printed).max(0.5),
            "ber" => 0.05 * printed,
            _ => 0.05,
        };
        assert_eq!(row["measure"], cell["measure"]);
        assert!((number(row, "value") - printed).abs() <= allowed, "{row:?}");
        let margin = number(row, "margin_db") - number(cell, "printed_margin_db");
        assert!(margin.abs() <= 0.1, "{row:?}");
    }
}

#[test]
fn examples_1_and_2_agree_with_the_separate_implementation() {
    for name in ["example_1", "example_2"] {
        let rows = example(name);
        for expected in figures(&format!("{name}.csv")) {
            assert_agrees(matching(&rows, &expected), &expected);
        }
    }
}

#[test]
fn all_36_pairs_agree_with_the_separate_implementation_in_both_modes() {
    let expected = figures("pairs.csv");
    let mut cases = String::new();
    for (index, row) in expected.iter().enumerate() {
        let fields = [
            ("desired", "desired", ""),
            ("interferer", "interferer", ""),
            ("mode", "mode", ""),
            ("offset", "offset_hz", "Hz"),
            ("c_i", "c_i_db", "dB"),
            ("c_n", "c_n_db", "dB"),
            ("c_n0", "c_n0_db_hz", "dB-Hz"),
        ];
        let stated = fields.iter().filter(|field| !row[field.1].is_empty());
        let stated: Vec<String> = stated
            .map(|(field, column, unit)| format!("{field} = {} {unit}", row[*column]))
            .collect();
        writeln!(cases, "case \"{index}\" {{ {} }}", stated.join(", ")).unwrap();
    }
    let carriers = project("tests/reference/carriers.rtc");
    let run = Folder::new().write("cases.rtc", cases).run(&[
        "eval",
        &carriers,
        "cases.rtc",
        "--format",
        "csv",
    ]);
    let rows = run.exits(0).records();
    assert_eq!(rows.len(), 432);
    for (row, expected) in rows.iter().zip(&expected) {
        assert_agrees(row, expected);
    }
}

#[test]
fn the_phase_average_gives_the_error_rates_of_table_d_3() {
    let table = figures("table_d_3.csv");
    let mut scenario = String::from("set nonwhite_method = phase_average\n");
    for phases in [2, 4] {
        let fields = format!("phases = {phases}, bit_rate = 1 Mbit/s, implementation_loss = 0 dB");
        writeln!(scenario, "carrier M{phases}: DigPsk {{ {fields} }}").unwrap();
    }
    for (index, row) in table.iter().enumerate() {
        let (phases, c_i) = (&row["phases"], &row["c_i_db"]);
        let c_n = number(row, "averaged_formula_c_n_db");
        let pair = format!("desired = M{phases}, interferer = M{phases}, c_i = {c_i} dB");
        writeln!(scenario, "case \"{index}\" {{ {pair}, c_n = {c_n} dB }}").unwrap();
    }
    let run = Folder::new()
        .write("d3.rtc", scenario)
        .run(&["eval", "d3.rtc", "--format", "csv"]);
    let rows = run.exits(0).records();
    assert_eq!(rows.len(), table.len());
    for (row, expected) in rows.iter().zip(&table) {
        let symbol_error_rate = number(row, "value") * number(expected, "phases").log2();
        let ratio = symbol_error_rate / number(expected, "symbol_error_rate");
        assert!((ratio - 1.0).abs() < 0.002, "{row:?}");
    }
}

#[test]
fn example_3_shows_white_interference_as_the_worse_at_low_c_i() {
    let rows = example("example_3");
    let ber = |interferer: &str| {
        let at = |row: &&Record| {
            row["interferer"] == interferer
                && (number(row, "c_i_db") - 10.0).abs() < 1e-9
                && (number(row, "c_n_db") - 15.0).abs() < 1e-9
        };
        number(rows.iter().find(at).unwrap(), "value")
    };
    // 0.5 erfc √(1/(0.1 + 10^-1.5)), and 0.5 erfc(10^0.75 (1 − √0.1)).
    assert!((ber("white") / 4.8481e-5 - 1.0).abs() < 1e-4);
    assert!((ber("nonwhite") / 2.6965e-8 - 1.0).abs() < 1e-4);
    for row in &rows {
        let noise_limited = number(row, "c_n_db") < 10.99;
        assert_eq!(row["status"] == "noise_limited", noise_limited, "{row:?}");
    }
}
