//! `rtcdsl plot`.

use crate::support::{Folder, rtcdsl};

const SWEEP: &str = "carrier data: DigPsk { phases = 4, bit_rate = 60 Mbit/s }
case \"a <b> & c\" { desired = [phone, data], interferer = data, c_n = 19 dB, c_i = [25 dB, 30 dB], offset = 0 MHz to 20 MHz step 1 MHz }";
const BLUE: &str = "#0072B2";

/// Every piece of text that a drawing shows.
fn texts(svg: &str) -> Vec<&str> {
    svg.split("<text")
        .skip(1)
        .map(|element| element.lines().nth(1).unwrap())
        .collect()
}

/// The points of each line of one colour, the legend's sample first. SVG's y grows downwards.
fn lines(svg: &str, colour: &str) -> Vec<Vec<(f64, f64)>> {
    let point = |text: &str| {
        text.split_once(',')
            .map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap()))
    };
    let elements = svg
        .lines()
        .filter(|line| line.starts_with("<polyline") && line.contains(colour));
    elements
        .map(|line| {
            line.split("points=\"")
                .nth(1)
                .unwrap()
                .split(' ')
                .filter_map(point)
                .collect()
        })
        .collect()
}

#[track_caller]
fn assert_shows(svg: &str, wanted: &[&str]) {
    let texts = texts(svg);
    for text in wanted {
        assert!(texts.contains(text), "no {text:?} in {texts:?}");
    }
}

#[test]
fn the_margin_is_drawn_against_the_field_with_most_values() {
    let svg = Folder::with_cases(SWEEP)
        .run(&["plot", "study.rtc"])
        .exits(0)
        .stdout;
    assert_shows(
        &svg,
        &[
            "offset (MHz)",
            "margin (dB)",
            "data into phone, C/I 25.0 dB",
            "data into data, C/I 30.0 dB",
        ],
    );
    assert!(svg.contains("a &lt;b&gt; &amp; c") && !svg.contains("<b>"));
}

#[test]
fn a_curve_follows_the_rows() {
    let folder = Folder::with_cases(SWEEP);
    let svg = folder
        .run(&[
            "plot",
            "study.rtc",
            "--only",
            "pair=data into phone",
            "--only",
            "c_i=25 dB",
        ])
        .exits(0)
        .stdout;
    let rows = folder
        .run(&["eval", "study.rtc", "--format", "csv"])
        .records();
    let margins: Vec<f64> = rows[..21]
        .iter()
        .map(|row| crate::support::number(row, "margin_db"))
        .collect();
    let curve = lines(&svg, BLUE).pop().unwrap();
    assert_eq!(curve.len(), 21);
    let scale = (curve[20].1 - curve[0].1) / (margins[20] - margins[0]);
    assert!(scale < 0.0);
    for (point, margin) in curve.iter().zip(&margins) {
        assert!((curve[0].1 + scale * (margin - margins[0]) - point.1).abs() < 3.0);
    }
}

#[test]
fn each_measure_has_its_own_axis_and_ber_is_logarithmic() {
    let svg = Folder::with_cases(SWEEP)
        .run(&["plot", "study.rtc", "--y", "value"])
        .exits(0)
        .stdout;
    assert_shows(&svg, &["noise (pW0p)", "BER", "10⁻⁷"]);
}

#[test]
fn cases_of_one_row_are_joined() {
    let case =
        |c_i| format!("case \"{c_i}\" {{ desired = phone, interferer = phone, c_i = {c_i} dB }}\n");
    let svg = Folder::with_cases(&[30, 20, 25].map(case).concat())
        .run(&["plot", "study.rtc"])
        .exits(0)
        .stdout;
    assert_shows(&svg, &["C/I (dB)"]);
    assert!(lines(&svg, BLUE)[0].is_sorted_by(|a, b| a.0 < b.0 && a.1 > b.1));
}

#[test]
fn settings_are_compared() {
    let compared = [
        "--compare",
        "noise_limit=400 pW0p",
        "--compare",
        "noise_limit = 800 pW0p",
    ];
    let arguments = [
        &[
            "plot",
            "study.rtc",
            "--only",
            "desired=phone",
            "--only",
            "c_i_db=30",
        ][..],
        &compared,
    ]
    .concat();
    let svg = Folder::with_cases(SWEEP).run(&arguments).exits(0).stdout;
    assert_shows(&svg, &["noise_limit = 400 pW0p", "noise_limit = 800 pW0p"]);
    assert!(lines(&svg, BLUE)[1][0].1 > lines(&svg, "#D55E00")[1][0].1);
}

#[test]
fn a_residual_carrier_is_drawn_as_a_line() {
    let folder = Folder::with_cases(
        "carrier low: FdmFm { channels = 360, baseband_low = 564 kHz, baseband_high = 2044 kHz, rms_deviation = 1022 kHz }",
    );
    for (carrier, has_line) in [("low", true), ("phone", false)] {
        let svg = folder
            .run(&[
                "plot",
                "study.rtc",
                "--spectrum",
                carrier,
                "--mode",
                "detailed",
            ])
            .exits(0)
            .stdout;
        assert_shows(
            &svg,
            &["frequency from the centre (MHz)", "occupied bandwidth"],
        );
        let is_upright =
            |line: &Vec<(f64, f64)>| line.len() == 2 && (line[0].0 - line[1].0).abs() < 1.0;
        assert_eq!(lines(&svg, BLUE).iter().any(is_upright), has_line);
    }
}

#[test]
fn a_pair_is_drawn_at_its_worst_row() {
    let svg = Folder::with_cases(SWEEP)
        .run(&[
            "plot",
            "study.rtc",
            "--pair",
            "--only",
            "desired=data",
            "--only",
            "offset=3000 kHz",
        ])
        .exits(0)
        .stdout;
    assert_shows(
        &svg,
        &[
            "data into data, offset 3 MHz, C/I 25.0 dB",
            "data (desired)",
            "data (interferer)",
            "passband",
        ],
    );
}

#[test]
fn a_far_wider_interferer_is_shown_around_the_passband() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = ScpcFm { peak_deviation = 15 kHz, loading = 0 dB }, interferer = phone, c_i = 5 dB }",
    );
    let svg = folder.run(&["plot", "study.rtc", "--pair"]).exits(0).stdout;
    assert_shows(
        &svg,
        &[
            "frequency from the desired centre (kHz)",
            "ScpcFm (desired)",
        ],
    );
}

#[test]
fn a_rule_is_drawn_in_its_units_with_gaps_where_it_fails() {
    let run = rtcdsl(&[
        "plot",
        "--rule",
        "db(f * 1 W / 1 MHz) in dBm",
        "--over",
        "f = -1 MHz to 4 MHz",
    ])
    .exits(0);
    assert_shows(
        &run.stdout,
        &["f (MHz)", "value (dBm)", "db(f * 1 W / 1 MHz)", "30"],
    );
    run.complains("the curve has gaps, the first at f = -1 MHz");
}

#[test]
fn what_cannot_be_drawn_is_explained() {
    let folder = Folder::with_cases(SWEEP);
    for (flags, words) in [
        (&["--y", "margn_db"][..], "did you mean `margin_db`"),
        (&["--y", "status"], "no row has a number"),
        (&["--x", "margin"], "not a field that can be swept"),
        (&["--case", "other"], "no row is left"),
        (&["--only", "offset=2"], "not a number in Hz"),
        (
            &["--only", "offset=2 MHz", "--only", "c_i=30 dB"],
            "no field is swept",
        ),
        (&["--y-min", "3", "--y-max", "-3"], "must be less"),
        (&["--y", "value", "--y-min", "0"], "cannot be logarithmic"),
        (&["--spectrum", "phon"], "did you mean `phone`"),
        (
            &["--rule", "x > 1", "--over", "x = 0 to 2"],
            "only a number or a quantity",
        ),
        (
            &["--rule", "x", "--over", "0 to 2"],
            "not a variable and its range",
        ),
        (
            &["--rule", "x", "--over", "x = 2 to 2"],
            "two different ends",
        ),
        (
            &["--rule", "x", "--over", "x = 0 to 2", "--log-x"],
            "above zero",
        ),
        (&["--rule", "1 / (x - x)", "--over", "x = 0 to 2"], "zero"),
    ] {
        folder
            .run(&[&["plot", "study.rtc", "-o", "p.svg"], flags].concat())
            .exits(2)
            .complains(words);
    }
    assert_eq!(folder.names(), ["study.rtc"]);
}

#[test]
fn a_network_study_is_drawn_against_its_spacing() {
    let example =
        std::fs::read_to_string(crate::support::project("examples/coordination.rtc")).unwrap();
    let folder = Folder::new();
    folder.write(
        "study.rtc",
        example.replace(
            "direction = both",
            "direction = both, spacing = [1 deg, 2 deg, 4 deg]",
        ),
    );
    let svg = folder.run(&["plot", "study.rtc"]).exits(0).stdout;
    assert_shows(
        &svg,
        &["spacing (deg)", "Newcomer/data into Incumbent/trunk"],
    );
    assert!(lines(&svg, BLUE)[1].is_sorted_by(|a, b| a.0 < b.0 && a.1 > b.1));
}

#[test]
fn a_curve_has_a_gap_where_rows_were_left_out() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, c_i = 30 dB, offset = -20 MHz to 20 MHz step 1 MHz }",
    );
    let strokes = |filter: &[&str]| {
        let svg = folder
            .run(&[&["plot", "study.rtc"], filter].concat())
            .exits(0)
            .stdout;
        lines(&svg, "#0072B2")
            .iter()
            .filter(|line| line.len() > 2)
            .count()
    };
    assert_eq!(strokes(&[]), 1);
    // The pair passes on both sides of the cochannel failure.
    assert_eq!(strokes(&["--only", "status=pass"]), 2);
}
