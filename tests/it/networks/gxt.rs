//! Gain contours from `.gxt` files.

use std::fs;

use crate::support::{Folder, project};

/// Two diagrams. `DOWN` has squares at −2 and −6 dB around 0°, 0°, and an open contour at −20 dB along 30° N.
/// `UP` has absolute gains and two boresights.
fn sample() -> String {
    fs::read_to_string(project("fuzz/seeds/gxt/two_beams.gxt"))
        .unwrap()
        .replace("\r\n", "\n")
}

/// Asserts the gain of a beam relative to its peak, in dB, at each latitude and longitude.
#[track_caller]
fn assert_gains(contents: impl AsRef<[u8]>, beam: &str, expected: &[(f64, f64, f64)]) {
    let errors: Vec<_> = expected
        .iter()
        .map(|(latitude, longitude, gain)| {
            let site = format!("Site {{ latitude = {latitude} deg, longitude = {longitude} deg }}");
            format!("abs(relative_gain({beam}, 0 deg, {site}) - ({gain} dB)) < 1e-6 dB")
        })
        .collect();
    let expression = format!("[{}]", errors.join(", "));
    let run = Folder::new()
        .write("sat.gxt", contents)
        .run(&["calc", "sat.gxt", &expression]);
    let verdicts = run.exits(0).stdout;
    assert_eq!(
        verdicts.matches("true").count(),
        expected.len(),
        "{verdicts}"
    );
}

// The expected gains are linear interpolations between the two nearest contours, along a meridian.
#[test]
fn the_gain_runs_through_closed_and_open_contours() {
    let expected = [
        (0.0, 0.0, 0.0),
        (1.0, 0.0, -1.0),
        (3.0, 0.0, -4.0),
        (17.0, 0.0, -13.0),
        (40.0, 0.0, -20.0),
    ];
    assert_gains(sample(), "DOWN", &expected);
}

#[test]
fn gains_in_dbi_become_relative_and_each_boresight_counts() {
    assert_gains(
        sample(),
        "UP",
        &[(0.0, -10.0, 0.0), (0.0, 10.0, -1.0), (1.0, 10.0, -2.0)],
    );
}

#[test]
fn a_file_saved_in_another_way_gives_the_same_gain() {
    let text = sample()
        .replace("\np=", "  # boresight\np1=")
        .replace('\n', " \r\n")
        .replace('.', ",")
        .replace('=', " = ")
        .to_uppercase();
    let text = format!("\u{feff}; exported\r\n{text}\x1a");
    let utf_16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_gains(utf_16, "DOWN", &[(3.0, 0.0, -4.0)]);
}

/// Checks a damaged copy of the sample for each replacement, and expects its cause at the line that reads `at`.
#[track_caller]
fn assert_refused(damage: &[(&str, &str, &str, &str)]) {
    let (text, folder) = (sample(), Folder::new());
    let names: Vec<_> = (0..damage.len())
        .map(|index| format!("s{index}.gxt"))
        .collect();
    for (name, (old, new, ..)) in names.iter().zip(damage) {
        folder.write(name, text.replacen(old, new, 1));
    }
    let arguments: Vec<_> = std::iter::once("check")
        .chain(names.iter().map(String::as_str))
        .collect();
    let mut run = folder.run(&arguments).exits(2);
    for (name, (_, _, at, cause)) in names.iter().zip(damage) {
        let line = text.lines().position(|line| line == *at).unwrap() + 1;
        run = run.complains(cause).complains(&format!("{name}:{line}:"));
    }
}

#[test]
fn a_damaged_file_names_its_line() {
    let point = "p2=2.0;-2.0";
    assert_refused(&[
        (point, "p2=2.0;x", point, "`x` is not a number"),
        (point, "p2=2.0 -2.0", point, "is not a point"),
        (point, "p1=2.0;-2.0", point, "`p1` is given twice"),
        (point, "2.0;-2.0", point, "not part of a .gxt file"),
        (point, "", "n_point=5", "points that follow is 4"),
        ("gain=-2.0", "", "[C1]", "has no `gain`"),
        (
            "gain=-2.0",
            "gain=NaN",
            "gain=-2.0",
            "`NaN` is not a number",
        ),
        (
            "n_cont=3",
            "n_cont=4",
            "n_cont=3",
            "contours that follow is 3",
        ),
        (
            "n_diag=2",
            "n_diag=3",
            "n_diag=2",
            "diagrams that follow is 2",
        ),
        (
            "emi_rcp=E",
            "emi_rcp=T",
            "emi_rcp=E",
            "must be E (transmit)",
        ),
    ]);
}

#[test]
fn an_impossible_contour_names_its_line() {
    assert_refused(&[
        (
            "p2=2.0;-2.0",
            "p2=2.0;-92",
            "p2=2.0;-2.0",
            "a latitude lies between",
        ),
        (
            "p5=-2.0;-2.0",
            "p5=-2.0;-1",
            "[C1]",
            "must repeat its first point",
        ),
    ]);
}

#[test]
fn beams_that_share_an_id_get_distinct_names() {
    let folder = Folder::new();
    folder
        .write("east.gxt", sample().replace("=UP", "=DOWN"))
        .write("west 2.gxt", sample());
    let peaks = "[east_DOWN_E, DOWN_R, west_2_DOWN, UP]";
    let expression = format!("sum({peaks}, beam => beam.peak_gain) / 1 dB");
    let run = folder.run(&["calc", "east.gxt", "west 2.gxt", &expression]);
    assert_eq!(run.exits(0).stdout, "66\n");
}

#[test]
fn an_uplink_needs_a_peak_gain_that_relative_levels_do_not_give() {
    let network = |uplink_beam: &str| {
        let scenario = format!(
            "site here {{ latitude = 1 deg, longitude = 0 deg }}
service_area area {{ sites = [here] }}
carrier data: DigPsk {{ phases = 4, bit_rate = 20 Mbit/s }}
link up {{ carrier = data, uplink_eirp = 70 dBW, uplink_dish = 3 m }}
transponder only {{ uplink = 14 GHz, downlink = 12 GHz, width = 36 MHz, polarization = vertical }}
transponder_plan plan {{ transponders = [only] }}
beam Scaled: RescaledBeam {{ shape = DOWN, peak_gain = 30 dBi }}
network N {{ longitude = 0 deg, beam = DOWN, uplink_beam = {uplink_beam}, service_area = area, plan = plan, links = [up] }}
"
        );
        Folder::new()
            .write("sat.gxt", sample())
            .write("n.rtc", scenario)
            .run(&[
                "calc",
                "n.rtc",
                "sat.gxt",
                "relative_gain(N.uplink_beam, 0 deg, here)",
            ])
    };
    network("DOWN")
        .exits(2)
        .complains("beam DOWN has no peak gain");
    assert_eq!(network("Scaled").exits(0).stdout, "-1 dB\n");
}

/// The sample with a third diagram, which has these sections.
fn with_diagram(sections: &str) -> Folder {
    let folder = Folder::new();
    let text = sample().replace("n_diag=2", "n_diag=3");
    folder.write("sat.gxt", format!("{text}\n{sections}"));
    folder
}

const TRIANGLE: &str = "n_point=4\np1=0;0\np2=5;0\np3=0;7\np4=0;0\n";

#[test]
fn a_service_area_has_outlines_and_separate_stations() {
    let folder = with_diagram(&format!(
        "[SAHeader]\nbeam_id=DOWN\nemi_rcp=E\narea_no=1\nn_rgn=2\n[SR1]\ndiscrete=N\n{TRIANGLE}[SR2]\ndiscrete=Y\nn_point=1\np1=9;8\n"
    ));
    let latitudes =
        "[item(item(DOWN_area.outlines, 1).points, 3).latitude, item(DOWN_area.sites, 1).latitude]";
    let run = folder.run(&["calc", "sat.gxt", &format!("{latitudes} == [7 deg, 8 deg]")]);
    assert_eq!(run.exits(0).stdout, "true\n");
    let old = ["calc", "sat.gxt", "--edition", "0.2", "DOWN.name"];
    folder.run(&old).exits(0).complains("is left out");
}

#[test]
fn contours_of_0_db_without_a_boresight_are_a_service_area() {
    let folder = with_diagram(&format!(
        "[COHeader]\nbeam_id=DOWN\nemi_rcp=E\nn_bore=0\nn_cont=1\n[C1]\ngain=0\n{TRIANGLE}"
    ));
    let run = folder.run(&["calc", "sat.gxt", "count(DOWN_area.outlines)"]);
    assert_eq!(run.exits(0).stdout, "1\n");
}

#[test]
fn a_service_area_that_lacks_a_region_is_refused() {
    with_diagram(&format!(
        "[SAHeader]\nbeam_id=DOWN\nemi_rcp=E\nn_rgn=2\n[SR1]\n{TRIANGLE}"
    ))
    .run(&["check", "sat.gxt"])
    .exits(2)
    .complains("regions that follow is 1");
}

#[test]
fn another_kind_of_diagram_is_skipped_with_a_warning() {
    with_diagram("[XYHeader]\nbeam_id=DOWN\n[C1]\ngain=1\n")
        .run(&["calc", "sat.gxt", "count(UP.contours)"])
        .exits(0)
        .complains("[XYHeader] is not read");
}
