//! The amendment `coordination` as a user meets it. Its formulas are tested in its own rule files.

use std::fs;

use crate::support::{Folder, Record, Run, number, project, rtcdsl};

const EXAMPLE: &str = "examples/new_network.rtc";

fn rows(analysis: &str, arguments: &[&str]) -> Vec<Record> {
    let command = ["eval", "--analysis", analysis, "--format", "csv"];
    rtcdsl(&[&command, arguments].concat()).exits(0).records()
}

/// Runs an analysis on the example with one text replaced.
fn edited(old: &str, new: &str, analysis: &str) -> Run {
    let text = fs::read_to_string(project(EXAMPLE)).unwrap();
    assert!(text.contains(old), "{old}");
    Folder::new().write("s.rtc", text.replace(old, new)).run(&[
        "eval",
        "s.rtc",
        "--analysis",
        analysis,
        "--format",
        "csv",
    ])
}

#[test]
fn the_workbook_equals_the_scenario_with_the_amendments_in_any_order() {
    let workbook = [
        "examples/new_network.xlsx",
        "--with",
        "corrections",
        "--with",
        "dvb_s2",
        "--with",
        "coordination",
    ];
    let [scenario, workbook] = [&[EXAMPLE][..], &workbook].map(|arguments| {
        let rows = rows("availability", arguments);
        let outages = rows
            .iter()
            .map(|row| format!("{:.9}", number(row, "outage_percent")));
        outages.collect::<Vec<_>>()
    });
    assert_eq!(scenario.len(), 6);
    assert_eq!(scenario, workbook);
}

// A flat, copolar interferer that covers the passband gives ΔT/T = I/N. With one site, γ weights the legs as C/N does.
#[test]
fn delta_t_agrees_with_the_i_n_of_the_study() {
    let scenario = r#"use coordination
carrier flat: Emission { designator = "36M0G7W" }
site here { latitude = 40 deg, longitude = 10 deg }
service_area area { sites = [here] }
beam spot: EllipticalBeam { aim = Site { latitude = 45 deg, longitude = 0 deg }, beamwidth = 4 deg }
transponder only { uplink = 14.25 GHz, downlink = 11.5 GHz, width = 36 MHz, polarization = vertical }
transponder_plan plan { transponders = [only] }
link a { carrier = flat, uplink_eirp = 72 dBW, uplink_dish = 3 m, downlink_eirp = 48 dBW, downlink_dish = 1.2 m, noise_temperature = 140 K }
link b { carrier = flat, uplink_eirp = 66 dBW, uplink_dish = 1.8 m, downlink_eirp = 44 dBW, downlink_dish = 2.4 m, noise_temperature = 110 K }
network A { longitude = 5 deg, beam = spot, service_area = area, plan = plan, links = [a], noise_temperature = 500 K }
network B { longitude = 8 deg, beam = spot, service_area = area, plan = plan, links = [b], noise_temperature = 600 K }
study whole { direction = both, spacing = [2 deg, 4 deg] }
"#;
    let folder = Folder::new();
    folder.write("s.rtc", scenario);
    let [study, delta_t] = ["results", "delta_t"].map(|analysis| {
        let run = folder.run(&["eval", "s.rtc", "--analysis", analysis, "--format", "csv"]);
        run.exits(0).records()
    });
    assert_eq!((study.len(), delta_t.len()), (4, 4));
    for (study, delta_t) in study.iter().zip(&delta_t) {
        let rise = 10.0 * (number(delta_t, "delta_t_over_t_percent") / 100.0).log10();
        assert!(
            (rise - number(study, "i_n_db")).abs() < 1e-3,
            "{study:?} {delta_t:?}"
        );
        assert!((number(delta_t, "margin_db") - number(study, "margin_db")).abs() < 1e-3);
    }
}

#[test]
fn a_rain_rate_in_millimetres_is_refused() {
    edited("rain_rate = 22 mm/h", "rain_rate = 22 mm", "availability")
        .exits(2)
        .complains("site Denver")
        .complains("mm/h");
    Folder::new()
        .write(
            "s.csv",
            "site,latitude,longitude,rain rate (mm)\nA,10 N,0 E,40\n",
        )
        .run(&["check", "s.csv", "--with", "coordination"])
        .exits(2)
        .complains("takes a quantity in mm/h");
}

#[test]
fn a_malformed_designator_names_its_carrier() {
    let old = r#"DvbS2 { symbol_rate = 30 Msym/s, roll_off = 0.2, modcod = "8PSK 3/4" }"#;
    edited(old, r#"Emission { designator = "M036G7W" }"#, "delta_t")
        .exits(2)
        .complains("Multiplex")
        .complains("cannot begin with K, M or G");
}

#[test]
fn a_band_without_a_mask_is_not_a_pass() {
    let rows = edited("14270 MHz", "17400 MHz", "off_axis").records();
    assert_eq!(rows.len(), 3);
    assert!(rows.iter().all(|row| row["status"] == "no_margin"));
    assert!(rows[0]["notes"].contains("not checked: network Incumbent transmits at 17.5 GHz"));
}

#[test]
fn a_site_without_rain_data_spoils_only_its_own_network() {
    let run = edited(", rain_rate = 22 mm/h", "", "availability").exits(2);
    for row in run.records() {
        let is_named = row["notes"].contains("site Denver has no rain data");
        assert_eq!(is_named, row["network"] == "Incumbent", "{row:?}");
        assert_eq!(row["status"] == "error", is_named);
    }
}

#[test]
fn an_amended_criterion_is_never_reported_under_the_old_name() {
    let manual = fs::read_to_string(project("docs/scenario.md")).unwrap();
    let mut blocks = manual
        .split("```")
        .filter_map(|block| block.strip_prefix("rtc\n"));
    let agreed = blocks
        .find(|block| block.contains("amend rule digital_limit"))
        .unwrap();
    let named = "amend rule digital_criterion(d: Digital) -> Text { \"our own name\" }";
    let arm = agreed
        .replace("amend rule", "rule")
        .replace("d: Digital", "d: DigPsk");
    for (amendment, more, expected) in [
        (
            agreed.to_owned(),
            &[][..],
            "Agreed: C/N + 14 dB (amendment agreed)",
        ),
        (format!("{agreed}{named}"), &[], "our own name"),
        (
            arm,
            &["--with", "noise_share"],
            "Agreed: C/N + 14 dB (amendment agreed)",
        ),
    ] {
        let folder = Folder::new();
        folder.write("agreed.rtc", amendment);
        let example = project("examples/two_satellites.rtc");
        let command = ["eval", &example, "--with", "agreed.rtc", "--format", "csv"];
        let rows = folder.run(&[&command, more].concat()).exits(0).records();
        let count = |words| rows.iter().filter(|row| row["criterion"] == words).count();
        assert!(count(expected) > 0, "{expected}");
        assert!(count("600 pW0p in the worst telephone channel") > 0);
        assert!(
            !rows
                .iter()
                .any(|row| row["criterion"].contains("error limit"))
        );
    }
}

/// The rows of an example's study or analysis, as CSV.
fn example_rows(example: &str, analysis: &str, more: &[&str]) -> Vec<Record> {
    rows(analysis, &[&[example], more].concat())
}

fn is_same_pair(one: &Record, other: &Record) -> bool {
    ["desired_link", "interfering_link"]
        .iter()
        .all(|&key| one[key] == other[key])
}

// Both limit I/N: to 6 %, and to 12.2 dB under the noise.
#[test]
fn c_over_i_has_the_margins_of_the_study_under_noise_share() {
    for example in ["examples/hub_and_terminals.rtc", "examples/spot_beams.rtc"] {
        let study = example_rows(example, "results", &[]);
        let meeting = example_rows(example, "c_over_i", &[]);
        assert!(meeting.len() >= 4);
        for row in &meeting {
            let same = study.iter().find(|other| is_same_pair(row, other)).unwrap();
            let difference = number(row, "margin_db") - number(same, "margin_db");
            assert!(difference.abs() < 0.05, "{row:?}");
        }
    }
}

#[test]
fn a_link_at_its_permitted_density_has_no_margin_left() {
    let example = "examples/hub_and_terminals.rtc";
    let only = ["--only", "desired_network=West"];
    for row in example_rows(example, "c_over_i", &only) {
        let [up, down] = ["uplink", "downlink"].map(|leg| {
            let eirp = &row[&format!("permitted_{leg}_eirp_dbw")];
            format!("--set={}.{leg}_eirp={eirp} dBW", row["interfering_link"])
        });
        let changed = example_rows(example, "c_over_i", &[&up, &down]);
        let same = changed
            .iter()
            .find(|other| is_same_pair(&row, other))
            .unwrap();
        assert!(number(same, "margin_db").abs() < 0.005, "{same:?}");
        let density = number(same, "downlink_density_dbw_hz");
        assert!((density - number(&row, "permitted_downlink_density_dbw_hz")).abs() < 1e-6);
    }
}
