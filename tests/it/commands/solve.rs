//! `rtcdsl solve`, against dense sweeps and closed forms.

use crate::support::{Folder, Record, number, project, rtcdsl};

/// Carriers of few channels, so that a dense sweep is quick. `thin` keeps most of its power in a residual carrier.
const CARRIERS: &str = "
carrier thin: FdmFm { channels = 24, baseband_low = 300 kHz, baseband_high = 396 kHz, rms_deviation = 60 kHz }
carrier wide: FdmFm { channels = 60, baseband_low = 12 kHz, baseband_high = 252 kHz, rms_deviation = 270 kHz }
carrier single: CssbAm { channels = 24, baseband_low = 12 kHz, baseband_high = 108 kHz }
carrier voice: ScpcFm { peak_deviation = 15 kHz, loading = 0 dB }
carrier data: ScpcPsk { phases = 4, bit_rate = 256 kbit/s }
";

fn run(case: &str, command: &[&str]) -> Vec<Record> {
    let folder = Folder::new();
    folder.write("study.rtc", format!("{CARRIERS}case \"c\" {{ {case} }}\n"));
    folder
        .run(&[command, &["study.rtc", "--format", "csv"]].concat())
        .exits(0)
        .records()
}

fn is_protected(row: &Record) -> bool {
    ["pass", "no_overlap"].contains(&row["status"].as_str())
}

/// Checks each answer against its part of a sweep, and counts the sweeps that pass and then fail again.
fn compare(solved: &[Record], swept: &[Record], column: &str, step: f64) -> usize {
    let mut dips = 0;
    for (answer, sweep) in solved.iter().zip(swept.chunks(swept.len() / solved.len())) {
        match sweep.iter().rposition(|row| !is_protected(row)) {
            None => assert!(
                answer["solution"] == "any" || number(answer, column) <= step,
                "{answer:?}"
            ),
            Some(last) if last == sweep.len() - 1 => {
                assert_eq!(answer["solution"], "none", "{answer:?}");
            }
            Some(last) => {
                let beyond = number(answer, column) - number(&sweep[last], column);
                assert!(
                    is_protected(answer) && beyond > 0.0 && beyond <= step * 1.000_001,
                    "{answer:?}\n{:?}",
                    sweep[last]
                );
                dips += usize::from(sweep[..last].iter().any(is_protected));
            }
        }
    }
    dips
}

#[test]
fn the_least_offset_is_that_of_a_dense_sweep() {
    for (mode, pairs) in [
        ("compact", ["[thin, single, voice]", "[wide, data]"]),
        ("detailed", ["thin", "thin"]),
    ] {
        let [desired, interferer] = pairs;
        let case = format!(
            "desired = {desired}, interferer = {interferer}, c_i = [15 dB, 30 dB], c_n = 20 dB, mode = {mode}"
        );
        let solved = run(&case, &["solve", "--for", "offset"]);
        let swept = run(
            &format!("{case}, offset = 0 Hz to 1.8 MHz step 4 kHz"),
            &["eval"],
        );
        let dips = compare(&solved, &swept, "offset_hz", 4e3);
        assert!(
            mode == "compact" || dips > 0,
            "the residual carrier must make a dip"
        );
    }
}

#[test]
fn the_least_c_n_is_that_of_a_dense_sweep() {
    let case = "desired = [data, voice], interferer = [wide, data], c_i = [0 dB, 20 dB, 60 dB]";
    let solved = run(case, &["solve", "--for", "c_n"]);
    let swept = run(
        &format!("{case}, c_n = 0 dB to 40 dB step 0.2 dB"),
        &["eval"],
    );
    compare(&solved, &swept, "c_n_db", 0.2);
    for (solution, words) in [
        ("least", ""),
        ("any", "any C/N is enough"),
        ("none", "no C/N is enough"),
    ] {
        let row = solved
            .iter()
            .find(|row| row["solution"] == solution)
            .unwrap();
        assert!(row["notes"].contains(words));
        assert_eq!(row["c_n_db"].is_empty(), solution != "least");
    }
}

#[test]
fn the_least_c_i_is_the_threshold() {
    let [solved, given] = [&["solve", "--for", "c_i"][..], &["eval"]].map(|command| {
        rtcdsl(&[command, &["examples/example_1.rtc", "--format", "csv"]].concat())
            .exits(0)
            .records()
    });
    assert_eq!(solved.len(), 36);
    for (solved, given) in solved.iter().zip(&given) {
        let above = number(solved, "c_i_db") - number(given, "threshold_db");
        assert!((-1e-9..=1e-4).contains(&above), "{solved:?}");
    }
    let edges = run(
        "desired = data, interferer = data, offset = [0 Hz, 1 MHz], c_n = 3 dB",
        &["solve", "--for", "c_i"],
    );
    let verdicts: Vec<_> = edges
        .iter()
        .map(|row| [row["solution"].as_str(), row["status"].as_str()])
        .collect();
    assert_eq!(verdicts, [["none", "noise_limited"], ["any", "no_overlap"]]);
}

/// The amendment fails over 5 Hz only, where a frequency of the interferer falls on the desired carrier's centre.
#[test]
fn a_dip_of_a_few_hertz_is_found_and_an_error_is_reported() {
    let amend = |body: &str| {
        let folder =
            Folder::with_cases("case \"c\" { desired = phone, interferer = phone, c_i = 60 dB }");
        let signature =
            "assess(d: Carrier, i: Carrier, mode: Mode, offset: Hz, c_i: dB, c_n: dB?) -> Outcome";
        let rule = format!(
            "amend rule {signature} {{\n{body}\notherwise => unamended(d, i, mode, offset, c_i, c_n)\n}}"
        );
        folder.write("odd.rtc", rule);
        folder.run(&[
            "solve",
            "study.rtc",
            "--for",
            "offset",
            "--with",
            "odd.rtc",
            "--format",
            "csv",
        ])
    };
    let rows =
        amend("when abs(offset - 4028 kHz) <= 2 Hz => Noise { value = 1 pW0p, threshold = 99 dB }")
            .exits(0)
            .records();
    assert_eq!(rows[0]["offset_hz"], "4028003");

    let rows = amend("when 1 MHz < offset < 2 MHz => refuse \"not here\"")
        .exits(2)
        .complains("not here")
        .records();
    assert_eq!(
        [
            &rows[0]["status"],
            &rows[0]["offset_hz"],
            &rows[0]["solution"]
        ],
        ["error", "", ""]
    );
}

#[test]
fn a_template_that_differs_below_the_carrier_is_noted() {
    let folder = Folder::new();
    folder.write(
        "cases.csv",
        "desired,interferer,c_i (dB),offset\nC1,C1,15,not read\n",
    );
    let solve = |template: &str| {
        let carriers = project("tests/tables/table_4_2.csv");
        let setting = format!("tv_template={template}");
        folder
            .run(&[
                "solve",
                &carriers,
                "cases.csv",
                "--for",
                "offset",
                "--set",
                &setting,
                "--format",
                "csv",
            ])
            .exits(0)
            .records()
    };
    assert!(solve("ccir_634")[0]["notes"].contains("below the desired carrier"));
    assert!(!solve("cpm_1982")[0]["notes"].contains("below the desired carrier"));
}

#[test]
fn the_table_and_json_say_what_was_found() {
    let folder = Folder::new();
    let case = "case \"link\" { desired = [data, voice], interferer = wide, c_i = [0 dB, 20 dB], c_n0 = 60 dB-Hz to 80 dB-Hz step 1 dB }";
    folder.write("study.rtc", format!("{CARRIERS}{case}"));
    insta::assert_snapshot!(
        folder
            .run(&["solve", "study.rtc", "--for", "c_n"])
            .exits(0)
            .stdout
    );
    folder
        .run(&["solve", "study.rtc", "--for", "c_n", "-o", "least.json"])
        .exits(0);
    let json: serde_json::Value = serde_json::from_str(&folder.read("least.json")).unwrap();
    assert_eq!(json["results"][1]["solved_for"], "c_n");
    assert_eq!(json["results"][1]["solution"], "least");
}

#[test]
fn a_large_run_is_solved_by_its_last_row_to_pass() {
    let folder = Folder::new();
    // Row n passes from x = 5 + n/100 dB. The steep rows are the worst far from there, and never set the answer.
    folder.write(
        "study.rtc",
        "setting x: dB = 0 dB
         setting ceiling: dB = 9 dB
         analysis ours  cites \"our agreement\" {
           for n in 0 to 100
           column margin: dB = {
             when n == 0 => ceiling
             otherwise   => (x - 5 dB - n * 0.01 dB) * (101 - n)^3
           }
         }",
    );
    let solve = |flags: &[&str]| {
        let command = [
            "solve",
            "study.rtc",
            "--for",
            "x",
            "--over",
            "0 dB to 13 dB",
        ];
        folder.run(&[&command[..], flags].concat()).exits(0).stdout
    };
    let answer = solve(&[]);
    assert!(answer.contains("passes from x = 6 dB upward"), "{answer}");
    assert!(
        answer.contains("set by n 100\n  its sources: our agreement"),
        "{answer}"
    );
    let blocked = solve(&["--set", "ceiling=-1 dB"]);
    assert!(
        blocked.contains("none of the range passes; x does not affect the row that fails"),
        "{blocked}"
    );
}
