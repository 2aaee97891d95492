//! Everything that the rule book says about a row: figures, sources and notes.

use std::fmt::Write;
use std::fs;

use crate::rule_book::random_carriers::results_of;
use crate::support::{Folder, Record, number, project, rtcdsl};

/// The rows, with figures rounded so that they hold on any processor.
fn described(rows: &[Record]) -> String {
    let mut text = String::new();
    for row in rows {
        let (interferer, desired, status) = (&row["interferer"], &row["desired"], &row["status"]);
        write!(text, "{interferer} into {desired}: {status}").unwrap();
        if !row["value"].is_empty() {
            let value = number(row, "value");
            let value = match row["measure"].as_str() {
                "ber" => format!("{value:.2e}"),
                _ => format!("{value:.1} {}", row["unit"]),
            };
            write!(text, ", {} {value}", row["measure"]).unwrap();
        }
        if !row["margin_db"].is_empty() {
            write!(text, ", margin {:.2} dB", number(row, "margin_db")).unwrap();
        }
        writeln!(text, "\n  source: {}", row["source"]).unwrap();
        for note in row["notes"].split(" | ").filter(|note| !note.is_empty()) {
            writeln!(text, "  note: {note}").unwrap();
        }
    }
    text
}

fn example_1(flags: &[&str]) -> String {
    let arguments = [
        &["eval", "examples/example_1.rtc", "--format", "csv"],
        flags,
    ]
    .concat();
    described(&rtcdsl(&arguments).exits(0).records())
}

/// The carriers of Example 1 and a DVB-S2 one, each into each, in both modes and at two offsets.
fn seven_types() -> String {
    let example = fs::read_to_string(project("examples/example_1.rtc")).unwrap();
    let carriers = example.split("\ncase ").next().unwrap();
    format!(
        "{carriers}
        carrier S: DvbS2 {{ symbol_rate = 22.7 Msym/s, roll_off = 0.4, modulation = qpsk, code_rate = 3/4 }}
        case \"all\" {{
          mode = [compact, detailed], offset = [0 Hz, -12 MHz], c_i = 30 dB, c_n = 19 dB
          desired = [A1, B1, C1, D1, E1, F1, S], interferer = [A1, B1, C1, D1, E1, F1, S]
        }}"
    )
}

fn involves_dvb_s2(row: &Record) -> bool {
    row["desired"] == "S" || row["interferer"] == "S"
}

#[test]
fn example_1_in_compact_mode() {
    insta::assert_snapshot!(example_1(&[]));
}

#[test]
fn example_1_in_detailed_mode() {
    insta::assert_snapshot!(example_1(&["--mode", "detailed"]));
}

#[test]
fn dvb_s2_with_each_type() {
    let mut rows = results_of(&seven_types(), &["--with", "dvb_s2"]);
    assert_eq!(rows.len(), 4 * 49);
    for row in rows.iter().filter(|row| row["status"] != "no_overlap") {
        assert_eq!(
            row["source"].contains("amendment dvb_s2"),
            involves_dvb_s2(row),
            "{row:?}"
        );
    }
    rows.truncate(49);
    rows.retain(involves_dvb_s2);
    insta::assert_snapshot!(described(&rows));
}

#[test]
fn the_three_amendments_combine_in_any_order() {
    let with =
        |[a, b, c]: [&str; 3]| results_of(&seven_types(), &["--with", a, "--with", b, "--with", c]);
    let rows = with(["dvb_s2", "noise_share", "corrections"]);
    assert_eq!(rows, with(["corrections", "noise_share", "dvb_s2"]));
    assert_eq!(rows, with(["noise_share", "dvb_s2", "corrections"]));
    let like_into_like = &rows[48];
    assert_eq!(like_into_like["measure"], "es_n0");
    assert!((number(like_into_like, "threshold_db") - 31.2185).abs() < 1e-4);
}

#[test]
fn noise_share_leaves_analog_receivers_and_swept_carriers_alone() {
    let plain = results_of(&seven_types(), &["--with", "dvb_s2"]);
    let shared = results_of(
        &seven_types(),
        &["--with", "dvb_s2", "--with", "noise_share"],
    );
    for (before, after) in plain.iter().zip(&shared) {
        assert_eq!(before["value"], after["value"]);
        let is_digital = ["ber", "es_n0"].contains(&before["measure"].as_str());
        assert_eq!(
            before["threshold_db"] != after["threshold_db"],
            is_digital,
            "{after:?}"
        );
    }
}

#[test]
fn neither_the_rule_book_nor_the_program_names_dvb_s2() {
    let folders = ["rules", "src"].map(|folder| walkdir::WalkDir::new(project(folder)));
    for entry in folders.into_iter().flatten().map(Result::unwrap) {
        // The coastlines are coordinates encoded as letters.
        if entry.file_name() == "coastlines.txt" {
            continue;
        }
        let text = fs::read_to_string(entry.path()).unwrap_or_default();
        assert!(
            !text.to_lowercase().contains("dvb"),
            "{}",
            entry.path().display()
        );
    }
}

#[test]
fn a_carrier_that_would_need_an_absurd_grid_is_refused_by_its_field() {
    let scenario = "
        carrier low: FdmFm { channels = 960, baseband_low = 1 Hz, baseband_high = 4 MHz, rms_deviation = 1 kHz }
        carrier many: FdmFm { channels = 1e9, baseband_low = 1 MHz, baseband_high = 4 MHz, rms_deviation = 4 MHz }
        case \"low\" { desired = low, interferer = low, c_i = 30 dB, mode = [compact, detailed] }
        case \"many\" { desired = many, interferer = many, c_i = 30 dB, mode = [compact, detailed] }";
    let run =
        Folder::new()
            .write("absurd.rtc", scenario)
            .run(&["eval", "absurd.rtc", "--format", "csv"]);
    let rows = run.exits(2).records();
    for (pair, field) in rows.chunks(2).zip(["`baseband_low`", "`channels`"]) {
        assert_eq!(pair[0]["measure"], "noise");
        assert_eq!(pair[1]["status"], "error");
        assert!(pair[1]["notes"].contains(field), "{pair:?}");
    }
}

#[test]
fn an_edited_constant_changes_the_result_without_a_rebuild() {
    let folder = Folder::new();
    folder.run(&["init", "."]).exits(0);
    let margin = || {
        let run = folder.run(&["eval", "rules", "scenario.rtc", "--format", "csv"]);
        number(&run.exits(0).records()[0], "margin_db")
    };
    let before = margin();
    let file = "rules/cssb_am/a1_performance.rtc";
    folder.write(file, folder.read(file).replace("87.5 dB", "86.5 dB"));
    assert!((margin() - before - 1.0).abs() < 1e-4);
}

#[test]
fn the_reports_names_for_psk_give_the_number_of_phases() {
    let mut table = String::from("name,type,bit_rate (kbit/s)\n");
    let mut scenario = String::new();
    for (family, kind) in [("DIG", "DigPsk"), ("SCPC", "ScpcPsk")] {
        for phases in [2, 4, 8, 16] {
            let name = format!("{family}{phases}");
            writeln!(table, "{name},{family}/{phases}PSK,960").unwrap();
            let fields = format!("phases = {phases}, bit_rate = 960 kbit/s");
            writeln!(scenario, "carrier Plain{name}: {kind} {{ {fields} }}").unwrap();
            let pair = format!("desired = [{name}, Plain{name}], interferer = Plain{name}");
            writeln!(
                scenario,
                "case \"{name}\" {{ {pair}, c_i = 30 dB, c_n = 35 dB }}"
            )
            .unwrap();
        }
    }
    let run = Folder::new()
        .write("carriers.csv", table)
        .write("cases.rtc", scenario)
        .run(&["eval", "carriers.csv", "cases.rtc", "--format", "csv"]);
    let rows = run.exits(0).records();
    assert_eq!(rows.len(), 16);
    for pair in rows.chunks(2) {
        assert_eq!(pair[0]["threshold_db"], pair[1]["threshold_db"]);
        assert_eq!(pair[0]["source"], pair[1]["source"]);
    }
}
