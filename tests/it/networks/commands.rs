//! The other commands, on studies.

use std::fs;

use super::{PARTS, evaluate, folder_with, network};
use crate::support::{Folder, number, project, rtcdsl};

const SOLVE: [&str; 6] = [
    "solve",
    "study.rtc",
    "--for",
    "separation",
    "--format",
    "csv",
];

#[test]
fn the_separation_is_where_a_sweep_stops_failing_in_either_direction() {
    let scenario = fs::read_to_string(project("examples/ku_band.rtc")).unwrap();
    // The network that is harmed most is not among the desired ones, and is protected all the same.
    let folder = folder_with(&scenario.replace("direction = both", "desired = Data"));
    let solved = folder
        .run(&[&SOLVE[..], &["--with", "dvb_s2"]].concat())
        .exits(0)
        .records();
    assert_eq!((solved.len(), solved[0]["solution"].as_str()), (1, "least"));
    let least = number(&solved[0], "spacing_deg");

    let spacings = format!(
        "desired = [Data, Broadcast], spacing = map([-0.001, 0, 0.01, 0.1, 1, 10], x => ({least} + x) * 1 deg)"
    );
    folder.write("study.rtc", scenario.replace("direction = both", &spacings));
    let swept = folder
        .run(&["eval", "study.rtc", "--with", "dvb_s2", "--format", "csv"])
        .exits(0)
        .records();
    let failing: Vec<_> = swept.iter().filter(|row| row["status"] != "pass").collect();
    assert_eq!(failing.len(), 1, "{failing:?}");
    assert_eq!(failing[0]["case"], solved[0]["case"]);
    assert!(number(failing[0], "spacing_deg") < least);
}

#[test]
fn each_pair_is_solved_once_and_says_when_any_spacing_or_none_will_do() {
    let others = "
        transponder_plan ku { transponders = Transponder { uplink = 14 GHz, downlink = 12 GHz, width = 36 MHz, polarization = vertical } }
        link loud { carrier = ssb, uplink_eirp = 75 dBW, uplink_dish = 9 m, downlink_eirp = 95 dBW, downlink_dish = 9 m }
    ";
    let networks = [
        network("A", "80 W", ""),
        network("Ku", "77 W", "").replace("single", "ku"),
        network("Loud", "74 W", "").replace("trunk", "loud"),
    ];
    let rows = folder_with(&[PARTS, others, &networks.concat()].concat())
        .run(&SOLVE)
        .exits(0)
        .records();
    let answers: Vec<_> = rows
        .iter()
        .map(|row| ["case", "solution", "spacing_deg"].map(|column| row[column].as_str()))
        .collect();
    let wanted = [
        ["Ku/trunk into A/trunk", "any", "0"],
        ["Loud/loud into A/trunk", "none", ""],
        ["Loud/loud into Ku/trunk", "any", "0"],
    ];
    assert_eq!(answers, wanted);
}

#[test]
fn plain_cases_have_no_separation() {
    rtcdsl(&["solve", "examples/example_1.rtc", "--for", "separation"])
        .exits(2)
        .complains("there are no networks");
}

#[test]
fn the_table_names_the_sites_and_transponders() {
    let shown = rtcdsl(&["eval", "examples/coordination.rtc"])
        .exits(0)
        .stdout;
    assert!(
        shown.contains(
            "    downlink margin -2.0 dB: Houston, 3760 MHz horizontal, against 3740 MHz horizontal\n"
        ),
        "{shown}"
    );
}

#[test]
fn explain_shows_the_budget_and_the_receiver_on_one_page() {
    let shown = rtcdsl(&["explain", "examples/coordination.rtc"])
        .exits(0)
        .stdout;
    let wanted = [
        "EIRP = 80 dBW",
        "C = EIRP + beam_gain - loss + receiver_gain = -92.462 dBW",
        "site = Houston",
        "assess(d = Telephony, i = Stream",
    ];
    for words in wanted {
        assert!(shown.contains(words), "no {words} in {shown}");
    }
    assert!(shown.lines().count() <= 90, "{shown}");
}

#[test]
fn diff_names_the_setting_that_moved_a_study() {
    let crossed = network("B", "77 W", "").replace("single", "crossed");
    let plan = "transponder_plan crossed {
        transponders = Transponder { uplink = 6 GHz, downlink = 4 GHz, width = 36 MHz, polarization = horizontal }
    }\n";
    let scenario = [PARTS, plan, &network("A", "80 W", ""), &crossed].concat();
    let margin = number(&evaluate(&scenario)[0], "margin_db");
    let folder = folder_with(&scenario);
    folder.write(
        "wider.rtc",
        "amend setting cross_polar_discrimination = 10 dB",
    );
    let shown = folder
        .run(&["diff", "study.rtc", "--with", "wider.rtc"])
        .exits(1)
        .stdout;
    for words in [
        "cross_polar_discrimination",
        "B/trunk into A/trunk",
        &format!("{:.2}", margin + 4.0),
    ] {
        assert!(shown.contains(words), "no {words} in {shown}");
    }
}

#[test]
fn plot_draws_the_margin_against_the_spacing() {
    let folder = Folder::new();
    let study = "study s { spacing = 1 deg to 4 deg step 1 deg }";
    folder.write(
        "study.rtc",
        [
            PARTS,
            &network("A", "80 W", ""),
            &network("B", "77 W", ""),
            study,
        ]
        .concat(),
    );
    folder
        .run(&["plot", "study.rtc", "-o", "plot.svg"])
        .exits(0);
    let drawing = folder.read("plot.svg");
    assert!(
        drawing.contains("spacing (deg)") && drawing.contains("B/trunk into A/trunk"),
        "{drawing}"
    );
}

#[test]
fn a_separation_protects_the_aggregate_if_the_study_has_one() {
    let scenario = |longitude: &str, study: &str| {
        let networks = [("A", "80 W"), ("B", longitude), ("C", "83.5 W")];
        let networks = networks.map(|(name, longitude)| network(name, longitude, ""));
        [
            PARTS,
            &networks.concat(),
            &format!("study s {{ desired = A\n{study} }}"),
        ]
        .concat()
    };
    let [alone, together] = ["", "aggregate = true"].map(|study| {
        let rows = folder_with(&scenario("77 W", study))
            .run(&SOLVE)
            .exits(0)
            .records();
        rows[0].clone()
    });
    assert_eq!(
        [&alone["interferer"], &together["interferer"]],
        ["ssb", "all"]
    );
    assert!(
        together["notes"].contains("that of B from A"),
        "{together:?}"
    );
    let least = number(&together, "spacing_deg");
    assert!(least > number(&alone, "spacing_deg") + 0.1);
    let status = |spacing: f64| {
        let rows = evaluate(&scenario(
            &format!("{} W", 80.0 - spacing),
            "aggregate = true",
        ));
        rows[2]["status"].clone()
    };
    assert_eq!([status(least - 0.001), status(least)], ["fail", "pass"]);
}

#[test]
fn a_separation_that_the_moved_link_sets_says_so() {
    // B's site is far to the east, so its link gains from every degree that B moves away from A.
    let scenario = |eirp: f64| {
        format!(
            "{PARTS}{}
            service_area east {{ sites = Site {{ latitude = 0 deg, longitude = -5 deg }} }}
            link data {{
                carrier = DigPsk {{ phases = 4, bit_rate = 60 Mbit/s }}
                downlink_eirp = {eirp} dBW, downlink_dish = 4.5 m, noise_temperature = 100 K
            }}
            network B {{ longitude = -77 deg, beam = flat, service_area = east, plan = single, links = data }}
            study s {{ direction = downlink }}",
            network("A", "80 W", "")
        )
    };
    let [weak, strong] = [37.3, 42.0].map(|eirp| {
        folder_with(&scenario(eirp))
            .run(&SOLVE)
            .exits(0)
            .records()
            .remove(0)
    });
    assert_eq!([&weak["solution"], &strong["solution"]], ["least", "least"]);
    assert!(
        weak["notes"].contains("interference does not set"),
        "{weak:?}"
    );
    assert!(
        !strong["notes"].contains("interference does not set"),
        "{strong:?}"
    );
}

#[test]
fn a_pair_that_cannot_be_brought_together_is_tried_at_its_real_spacing() {
    let far = "service_area asia { sites = Site { latitude = 0 deg, longitude = 100 deg } }\n";
    let networks = [
        network("A", "80 W", ""),
        network("B", "95 E", "").replace("andes", "asia"),
    ];
    let rows = folder_with(&[PARTS, far, &networks.concat()].concat())
        .run(&SOLVE)
        .exits(0)
        .records();
    assert_eq!(
        [&rows[0]["solution"], &rows[0]["spacing_deg"]],
        ["any", "175"]
    );
}
