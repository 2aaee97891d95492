//! Impossible input gets a diagnostic that shows the record.

use super::{PARTS, folder_with, network};

#[track_caller]
fn assert_refused(old: &str, new: &str, words: &[&str]) {
    let sound = [
        PARTS,
        &network("A", "80 W", ""),
        &network("B", "77 W", ""),
        "study s { }",
    ]
    .concat();
    assert!(sound.contains(old));
    let folder = folder_with(&sound.replacen(old, new, 1));
    let run = folder.run(&["check", "study.rtc"]).exits(2);
    words.iter().fold(run, |run, words| run.complains(words));
}

#[test]
fn a_place_that_is_not_on_the_earth() {
    assert_refused(
        "\"0°13' S\"",
        "95 deg",
        &["between 90 S and 90 N", "site Quito"],
    );
    assert_refused(
        "80 W",
        "80 N",
        &["\"80 N\" is not a longitude", "network A"],
    );
}

#[test]
fn a_site_that_cannot_see_its_satellite() {
    assert_refused(
        "80 W",
        "80 E",
        &["under the horizon of site Quito", "network A"],
    );
}

#[test]
fn a_link_that_fits_no_transponder() {
    assert_refused(
        "36 MHz",
        "27 MHz",
        &["no transponder of plan single has room for link trunk (32 MHz)"],
    );
}

#[test]
fn a_plan_that_does_not_exist() {
    assert_refused(
        "plan = single",
        "plan = singel",
        &["`singel`", "did you mean `single`?", "network A"],
    );
}

#[test]
fn a_budget_that_lacks_what_the_study_needs() {
    assert_refused(
        "uplink_eirp = 75 dBW,",
        "",
        &["link trunk of network A has no uplink_eirp"],
    );
    let digital = "DigPsk { phases = 4, bit_rate = 60 Mbit/s }";
    assert_refused(
        "carrier = ssb",
        &format!("carrier = {digital}"),
        &["link trunk of network B is digital"],
    );
}

#[test]
fn a_study_without_rows() {
    assert_refused(
        "study s { }",
        "study s { band = \"Ka\" }",
        &["no network matches", "study s"],
    );
    assert_refused(
        "study s { }",
        "study s { desired = A, interferers = A }",
        &["has no pair of networks"],
    );
}

#[test]
fn a_spacing_that_hides_a_satellite_marks_that_row_alone() {
    let networks = [network("A", "80 W", ""), network("B", "77 W", "")].concat();
    let folder = folder_with(
        &[
            PARTS,
            &networks,
            "study s { desired = A, spacing = [100 deg, 3 deg] }",
        ]
        .concat(),
    );
    let rows = folder
        .run(&["eval", "study.rtc", "--format", "csv"])
        .exits(2)
        .records();
    assert_eq!(rows[0]["status"], "error");
    assert!(!rows[1]["margin_db"].is_empty());
    assert_eq!(
        rows[0]["notes"],
        "moved to 20 deg, B is under the horizon of site Quito"
    );
}
