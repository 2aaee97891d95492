//! `--vary`, `solve --over` and `diff` on any input. Expected values come from the Friis equation.

use crate::language::analyses::{RADIOS, hop, hop_margin, on_hop};
use crate::support::{Folder, number, project};

#[test]
fn vary_repeats_the_run_for_each_combination() {
    let flags = [
        "--vary",
        "long.power=10 dBm to 20 dBm step 10 dB",
        "--vary",
        "long.frequency=6 GHz, 8 GHz",
        "--format",
        "csv",
    ];
    let rows = on_hop(&hop(), "eval", &flags).exits(0).records();
    assert_eq!(rows.len(), 24);
    for (row, (power, frequency)) in
        rows.iter()
            .step_by(6)
            .zip([(10.0, 6.0), (10.0, 8.0), (20.0, 6.0), (20.0, 8.0)])
    {
        assert_eq!(
            [&row["long.power_dbm"], &row["long.frequency_ghz"]],
            [&power.to_string(), &frequency.to_string()]
        );
        assert!((number(row, "margin_db") - hop_margin(power, 38.0, frequency, 10.0)).abs() < 1e-9);
    }
}

#[test]
fn a_varied_run_can_be_explained_and_drawn() {
    let (folder, vary) = (hop(), ["--vary", "fade_class=[1, 1.5, 2]"]);
    let text = on_hop(&folder, "explain", &vary).exits(0).stdout;
    assert!(
        text.starts_with("row 18 of 18: radio short, distance 50 km, fade_class 2"),
        "{text}"
    );
    on_hop(
        &folder,
        "plot",
        &[&vary[..], &["--x", "fade_class", "-o", "a.svg"]].concat(),
    )
    .exits(0);
    assert!(folder.read("a.svg").contains("distance 30 km"));
}

#[test]
fn vary_works_on_cases() {
    let folder =
        Folder::with_cases(r#"case "a" { desired = phone, interferer = phone, c_i = 30 dB }"#);
    let run = folder.run(&[
        "eval",
        "study.rtc",
        "--vary",
        "noise_limit=[500 pW0p, 1000 pW0p]",
        "--format",
        "csv",
    ]);
    let rows = run.exits(0).records();
    assert_eq!(rows[1]["noise_limit_pw0p"], "1000");
    let gain = number(&rows[1], "margin_db") - number(&rows[0], "margin_db");
    assert!((gain - 10.0 * 2_f64.log10()).abs() < 1e-9);
}

#[test]
fn a_bad_vary_is_explained() {
    let folder = hop();
    for (flag, complaint) in [
        ("fade_class", "is not of the form NAME=VALUES"),
        ("long.powr=[1 dBm]", "did you mean `power`?"),
        ("long.power=[1 GHz]", "`long.power` takes a level"),
        (
            "long.channels=[1, 2.5]",
            "this happens with long.channels = 2.5",
        ),
        ("fade_class=1 to 1000000", "more than 10,000 times"),
        ("fade_class=3 to 1", "is given no values"),
    ] {
        on_hop(&folder, "eval", &["--vary", flag])
            .exits(2)
            .complains(complaint);
    }
}

#[test]
fn solve_finds_the_passing_side_of_the_crossing() {
    let folder = hop();
    let solve = |name: &str, over: &str, more: &[&str]| {
        let flags = [&["--for", name, "--over", over, "--format", "csv"], more].concat();
        let mut rows = on_hop(&folder, "solve", &flags).exits(0).records();
        assert_eq!(rows.len(), 1);
        rows.remove(0)
    };
    // The margin rises decibel for decibel with the power.
    let least = 15.0 - hop_margin(15.0, 35.0, 18.0, 50.0);
    let row = solve("short.power", "0 dBm to 60 dBm", &[]);
    assert!(
        (0.0..1e-4).contains(&(number(&row, "solution") - least)),
        "{row:?}"
    );
    assert_eq!(
        [
            &row["radio"],
            &row["distance_km"],
            &row["passes"],
            &row["status"]
        ],
        ["short", "50", "above", "pass"]
    );

    // It falls with 20 log f, and the answer is in the unit of LOW.
    let highest = 18e3 * 10_f64.powf(hop_margin(15.0, 35.0, 18.0, 50.0) / 20.0);
    let row = solve("short.frequency", "500 MHz to 30 GHz", &[]);
    assert!(
        (0.0..0.01).contains(&(highest - number(&row, "solution"))),
        "{row:?}"
    );
    assert_eq!([&row["solution_unit"], &row["passes"]], ["MHz", "below"]);

    let channels = 10_f64
        .powf(hop_margin(45.0, 35.0, 18.0, 50.0) / 10.0)
        .floor();
    let row = solve(
        "short.channels",
        "1 to 1000",
        &["--set", "short.power=45 dBm"],
    );
    assert_eq!(row["solution"], channels.to_string());

    for (over, passes) in [("40 dBm to 50 dBm", "all"), ("0 dBm to 5 dBm", "none")] {
        let row = solve("short.power", over, &[]);
        assert_eq!([&row["solution"], &row["passes"]], ["", passes]);
    }
    on_hop(&folder, "solve", &["--for", "short.power"])
        .exits(2)
        .complains("--over");
}

#[test]
fn diff_pairs_the_rows_of_two_scenarios_by_their_keys() {
    let folder = hop();
    let extra = "radio first: Radio { power = 0 dBm, gain = 30 dBi, sensitivity = -70 dBm, frequency = 7 GHz }";
    folder.write(
        "new.rtc",
        format!(
            "{extra}{}",
            RADIOS.replace("power = 15 dBm", "power = 17 dBm")
        ),
    );
    let arguments = ["diff", "hop", "--old", "radios.rtc", "--new", "new.rtc"];
    let rows = folder
        .run(&[&arguments[..], &["--format", "csv"]].concat())
        .exits(1)
        .records();
    let names: Vec<_> = rows
        .iter()
        .map(|row| (&*row["radio"], row["old_status"].is_empty()))
        .collect();
    assert_eq!(
        names,
        [[("first", true); 3], [("short", false); 3]].concat()
    );
    assert!((number(&rows[4], "change_db") - 2.0).abs() < 1e-9);
    assert_eq!(rows[4]["through"], "short");
    insta::assert_snapshot!("diff_of_scenarios", folder.run(&arguments).exits(1).stdout);
}

#[test]
fn diff_sees_every_column_and_names_a_change_that_moves_nothing() {
    let folder = hop();
    let rules = folder.read("hop/hop.rtc") + "rule spare() -> dB { 1 dB }\n";
    folder
        .write("hop/hop.rtc", &rules)
        .write("new/hop.rtc", rules.replace("{ 1 dB }", "{ 2 dB }"));
    let run = folder.run(&["diff", "hop", "new", "radios.rtc"]).exits(0);
    assert!(
        run.stdout.contains("changed, but no row moved: rule spare"),
        "{}",
        run.stdout
    );

    let moved = rules
        .replace("= path_loss(", "= 30 dB + path_loss(")
        .replace("eirp - loss", "eirp + 30 dB - loss");
    let run = folder
        .write("new/hop.rtc", moved)
        .run(&["diff", "hop", "new", "radios.rtc"])
        .exits(1);
    assert!(
        run.stdout.contains("6 of 6 rows moved") && run.stdout.contains("L_bf"),
        "{}",
        run.stdout
    );
}

const MAST: &str = r#"
type Mast {
  name: Text
  height: m
  note "a mast of {height} needs a light" if height > 45 m
  note "the mast needs guy wires" if height > 70 m
}
mast tall { height = 10 m }
analysis clearance {
  for mast in every(Mast)
  column margin: dB = db(mast.height / (50 m))
}
"#;

#[test]
fn each_different_warning_of_a_varied_record_is_shown_once() {
    let folder = Folder::new();
    folder.write("mast.rtc", MAST);
    let run = folder.run(&[
        "eval",
        "mast.rtc",
        "--vary",
        "tall.height=40 m to 90 m step 10 m",
    ]);
    let errors = run.exits(0).stderr;
    let counts = ["warning: a mast of", "warning: the mast needs guy"]
        .map(|words| errors.matches(words).count());
    assert_eq!(counts, [1, 1], "{errors}");
}

#[test]
fn solve_shows_the_warnings_at_its_answer() {
    let folder = Folder::new();
    folder.write("mast.rtc", MAST);
    let run = folder.run(&[
        "solve",
        "mast.rtc",
        "--for",
        "tall.height",
        "--over",
        "10 m to 90 m",
    ]);
    let errors = run.exits(0).stderr;
    assert!(
        errors.contains("needs a light") && !errors.contains("guy wires"),
        "{errors}"
    );
}

#[test]
fn a_setting_that_no_rule_of_the_run_reads_gets_a_warning() {
    let folder =
        Folder::with_cases(r#"case "a" { desired = phone, interferer = phone, c_i = 30 dB }"#);
    let warnings = |flags: &[&str]| {
        let arguments = [&["eval", "study.rtc", "--with", "coordination"], flags].concat();
        folder.run(&arguments).exits(0).stderr
    };
    for flag in ["--set", "--vary"] {
        let text = warnings(&[flag, "delta_t_limit=1 %"]);
        assert!(text.contains("`delta_t_limit` changes nothing"), "{text}");
        let text = warnings(&[flag, "noise_limit=500 pW0p"]);
        assert!(!text.contains("changes nothing"), "{text}");
    }
    let networks = project("examples/new_network.rtc");
    let run = folder.run(&[
        "eval",
        &networks,
        "--set=delta_t_limit=1 %",
        "--analysis=delta_t",
    ]);
    let text = run.exits(0).stderr;
    assert!(!text.contains("changes nothing"), "{text}");
    // The criterion of this carrier type is the limit on ΔT/T.
    folder.write(
        "filed.rtc",
        "carrier filed: Emission { designator = \"36M0G7W\" }",
    );
    let text = warnings(&["filed.rtc", "--set", "delta_t_limit=1 %"]);
    assert!(!text.contains("changes nothing"), "{text}");
}
