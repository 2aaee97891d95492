//! `rtcdsl explain`.

use serde_json::Value;

use crate::support::{Folder, number, rtcdsl};

const EXAMPLE: &str = "examples/example_1.rtc";
const SWEEP: &str = "case \"other\" { desired = phone, interferer = phone, c_i = 5 dB }
case \"sweep\" { desired = phone, interferer = phone, c_i = [40 dB, 20 dB, 30 dB] }";

/// Every step of a derivation with this name, at any depth.
fn steps<'a>(parent: &'a Value, name: &str) -> Vec<&'a Value> {
    let inner = parent["steps"].as_array().into_iter().flatten();
    inner
        .flat_map(|step| {
            (step["name"] == name)
                .then_some(step)
                .into_iter()
                .chain(steps(step, name))
        })
        .collect()
}

/// A folder with one case, and an amendment `odd.rtc` that gives the overlap this body.
fn with_overlap(body: &str, more: &str) -> Folder {
    let folder =
        Folder::with_cases("case \"one\" { desired = phone, interferer = phone, c_i = 30 dB }");
    folder.write("odd.rtc", format!("amend rule overlap(B_d: Hz, B_i: Hz, F: Hz) -> Hz  cites \"Our note\" {{\n{body}\n}}\n{more}"));
    folder
}

#[test]
fn every_pair_fits_a_page_in_both_modes_and_agrees_with_eval() {
    for mode in ["compact", "detailed"] {
        let rows = rtcdsl(&["eval", EXAMPLE, "--mode", mode, "--format", "csv"])
            .exits(0)
            .records();
        assert_eq!(rows.len(), 36);
        for (index, row) in rows.iter().enumerate() {
            let text = rtcdsl(&[
                "explain",
                EXAMPLE,
                "--mode",
                mode,
                "--row",
                &(index + 1).to_string(),
            ])
            .exits(0)
            .stdout;
            assert!(text.lines().count() <= 80, "{text}");
            assert!(
                text.lines().all(|line| line.chars().count() <= 100),
                "{text}"
            );
            assert!(
                text.contains(&format!(
                    "{:.3} dB: {}",
                    number(row, "margin_db"),
                    row["status"]
                )),
                "{text}"
            );
            for source in row["source"].split("; ") {
                assert!(
                    text.contains(&format!("[{source}; ")),
                    "{source} is folded away in\n{text}"
                );
            }
        }
    }
}

#[test]
fn json_holds_the_row_and_every_figure() {
    let text = rtcdsl(&[
        "explain",
        EXAMPLE,
        "--case",
        "C1 into E1",
        "--format",
        "json",
    ])
    .exits(0)
    .stdout;
    let json: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(
        (&json["row"], &json["result"]["status"]),
        (&17.into(), &"fail".into())
    );
    // Equation E-2, for 64 kHz under a sweep of 2 MHz.
    let equation = steps(&json, "psk_line_rate_ratio")[0];
    assert!(
        (equation["number"].as_f64().unwrap() - (27.5 + 10.5 * 0.032_f64.log10())).abs() < 1e-9
    );
    assert_eq!(
        (&equation["unit"], &equation["cites"]),
        (&"dB".into(), &"NTIA 86-198, Equation E-2".into())
    );
    assert_eq!(steps(&json, "B_o")[0]["value"], "64 kHz");
}

#[test]
fn defaults_and_settings_show_where_they_come_from() {
    let folder = Folder::new();
    let carrier = "FdmFm { channels = 972, baseband_low = 12 kHz, baseband_high = 4 MHz, rms_deviation = 1 MHz, peak_to_average = 9 }";
    folder.write("s.rtc", format!("carrier a: {carrier}\ncase \"c\" {{ desired = a, interferer = {carrier}, c_i = 30 dB }}"));
    let text = folder
        .run(&[
            "explain",
            "s.rtc",
            "--set",
            "noise_limit=800 pW0p",
            "--depth",
            "9",
        ])
        .exits(0)
        .stdout;
    assert!(text.contains("noise_limit = 800 pW0p  [--set]"), "{text}");
    // Carson's rule, 2 (3 MHz + 4 MHz), for the declared carrier and for the one written in the case.
    let inputs = text.split("\n\n").nth(1).unwrap();
    let defaults: Vec<_> = inputs.split("by default:").skip(1).collect();
    assert_eq!(defaults.len(), 2, "{inputs}");
    assert!(
        defaults
            .iter()
            .all(|lines| lines.contains("occupied_bandwidth = 14 MHz")),
        "{inputs}"
    );
}

#[test]
fn the_worst_row_is_taken_unless_another_is_named() {
    let folder = Folder::with_cases(SWEEP);
    let title = |flags: &[&str]| {
        folder
            .run(&[&["explain", "study.rtc"], flags].concat())
            .exits(0)
            .stdout[..10]
            .to_owned()
    };
    assert_eq!(title(&[]), "row 1 of 4");
    assert_eq!(title(&["--case", "sweep"]), "row 3 of 4");
    assert_eq!(title(&["--case", "sweep", "--row", "3"]), "row 4 of 4");
    assert_eq!(title(&["--row", "2"]), "row 2 of 4");
    folder
        .run(&["explain", "study.rtc", "--case", "swep"])
        .exits(2)
        .complains("did you mean \"sweep\"?");
    folder
        .run(&["explain", "study.rtc", "--case", "sweep", "--row", "4"])
        .exits(2)
        .complains("has 3 rows");
    folder
        .run(&["explain", "study.rtc", "--row", "5"])
        .exits(2)
        .complains("has 4 rows");
}

#[test]
fn a_row_of_a_table_is_explained() {
    let folder = Folder::new();
    folder.write(
        "carriers.csv",
        "name,type,phases,bit_rate\ndata,DigPsk,4,60 Mbit/s\n",
    );
    folder.write(
        "cases.csv",
        "case,desired,interferer,c_i,c_n\nx,data,data,30 dB,20 dB\nx,data,data,25 dB,20 dB\n",
    );
    let text = folder
        .run(&["explain", "carriers.csv", "cases.csv", "--case", "x"])
        .exits(0)
        .stdout;
    assert!(
        [
            "row 2 of 2",
            "bit_rate = 60 Mbit/s",
            "occupied_bandwidth = 30 MHz"
        ]
        .iter()
        .all(|words| text.contains(words)),
        "{text}"
    );
}

#[test]
fn a_long_loop_shows_its_deciding_item_even_if_that_was_cached() {
    let folder = with_overlap(
        "max(1 to 100000, n => hill(n) * width(compact))",
        "rule hill(n: Number) -> Number { 1 - abs(n - 70000) / 1e5 }\nrule width(mode: Mode) -> Hz {\n half = 18 MHz\n 2 * half\n}",
    );
    let text = folder
        .run(&["explain", "study.rtc", "--with", "odd.rtc", "--depth", "9"])
        .exits(0)
        .stdout;
    for words in [
        "item 70,000 of 100,000 decides: n = 70000",
        "hill(n = 70000) = 1",
        "half = 18 MHz",
        "[Our note (amendment odd); odd.rtc:1]",
    ] {
        assert!(text.contains(words), "no {words} in\n{text}");
    }
    assert!(!text.contains('▸') && text.lines().count() < 250, "{text}");
}

#[test]
fn a_vast_calculation_is_abridged_and_keeps_its_result() {
    let folder = with_overlap(
        "min(fork(16), 1) * B_d",
        "rule fork(n: Number) -> Number {\n when n == 0 => 1\n otherwise => fork(n - 1) + fork(n - 1)\n}",
    );
    let row = &folder
        .run(&["eval", "study.rtc", "--with", "odd.rtc", "--format", "csv"])
        .exits(0)
        .records()[0];
    let text = folder
        .run(&["explain", "study.rtc", "--with", "odd.rtc"])
        .exits(0)
        .stdout;
    assert!(
        text.contains("too long to record") && text.lines().count() <= 80,
        "{text}"
    );
    assert!(
        text.contains(&format!("{:.3} dB: ", number(row, "margin_db"))),
        "{text}"
    );
}

#[test]
fn an_error_is_followed_to_where_it_happened() {
    let folder = with_overlap("x = -2\nB_d * log10(x)", "");
    let run = folder
        .run(&["explain", "study.rtc", "--with", "odd.rtc"])
        .exits(2)
        .complains("odd.rtc:3");
    assert!(
        ["stops", "x = -2", "error: "]
            .iter()
            .all(|words| run.stdout.contains(words)),
        "{}",
        run.stdout
    );
}
