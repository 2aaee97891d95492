//! `rtcdsl report`. What the page does in a browser is tested in `tests/browser`.

use crate::support::{Folder, number, project, rtcdsl};

/// The part of a page between two texts.
#[track_caller]
fn between<'a>(page: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = page
        .split_once(start)
        .unwrap_or_else(|| panic!("no {start:?}"));
    rest.split_once(end)
        .unwrap_or_else(|| panic!("no {end:?}"))
        .0
}

/// The page with its slashes and apostrophes as they are shown.
fn report(folder: &Folder, arguments: &[&str]) -> String {
    let page = folder
        .run(&[&["report"], arguments].concat())
        .exits(0)
        .stdout;
    page.replace("&#x2f;", "/")
        .replace("&#x27;", "'")
        .replace('\u{a0}', " ")
}

/// A folder whose `study.rtc` is the example of two networks, with this text in place of its study.
fn two_networks(study: &str) -> Folder {
    let example = std::fs::read_to_string(project("examples/coordination.rtc")).unwrap();
    let lines = example.lines().map(|line| {
        if line.starts_with("study ") {
            study
        } else {
            line
        }
    });
    let folder = Folder::new();
    folder.write("study.rtc", lines.collect::<Vec<_>>().join("\n"));
    folder
}

#[test]
fn the_report_of_example_1_is_complete() {
    let page = rtcdsl(&["report", "examples/example_1.rtc"])
        .exits(0)
        .stdout;
    let json = rtcdsl(&["eval", "examples/example_1.rtc", "--format", "json"]).stdout;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    for words in [
        "5 of 36 results do not meet their limits",
        "worst margin</span> <b>-2.9 dB",
        "noise_limit</code></td><td>600 pW0p",
        "<td>5820</td>",
        json["rules_digest"].as_str().unwrap(),
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert_eq!(page.matches("<article class=\"detail").count(), 36);
    assert_eq!(page.matches("<svg").count(), 36);
    assert_eq!(page.matches("class=\"derivation\"").count(), 36);
    assert_eq!(
        page.matches("<details").count(),
        page.matches("</details>").count()
    );
    assert!(!page.contains("The study is large") && !page.contains("These are the worst"));
}

#[test]
fn a_large_study_shows_its_worst_rows_and_says_so() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, c_i = 70 dB to 40 dB step -0.01 dB }",
    );
    let [page, again] = ["1", "3"].map(|jobs| {
        folder
            .run(&["report", "study.rtc", "--jobs", jobs])
            .exits(0)
            .stdout
            .replace("&#x2f;", "/")
    });
    assert!(page == again);
    assert!(page.contains("A sweep of C/I from 40.0 dB to 70.0 dB: the pair passes throughout."));
    assert!(page.contains("These are the worst 1,000 of 3,001 rows."));
    assert_eq!(page.matches("<tr data-status").count(), 1000);
    assert!(
        page.contains("data-key=\"3001\"")
            && page.contains("data-key=\"2002\"")
            && !page.contains("data-key=\"2001\"")
    );
    assert!(page.contains("id=\"sweeps\""));
}

#[test]
fn rows_in_error_are_reported_and_counted() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, c_i = [40 dB, -9000 dB] }",
    );
    folder
        .run(&["report", "study.rtc", "-o", "r.html"])
        .exits(2)
        .complains("result 2");
    assert!(
        folder
            .read("r.html")
            .contains("1 of 2 results could not be calculated")
    );
}

#[test]
fn notes_that_differ_only_in_their_values_share_a_number() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, c_i = 30 dB, mode = detailed, offset = 0 MHz to 4 MHz step 0.5 MHz }",
    );
    let page = folder.run(&["report", "study.rtc"]).exits(0).stdout;
    assert_eq!(page.matches("<li id=\"note-").count(), 1);
    assert!(page.contains("and similar notes with other values (9 results)"));
}

#[test]
fn the_same_inputs_give_the_same_bytes_from_any_folder() {
    let folder =
        Folder::with_cases("case \"s\" { desired = phone, interferer = phone, c_i = 20 dB }");
    folder.write(
        "ours.rtc",
        "amend setting noise_limit: pW0p = 500 pW0p cites \"our agreement (unverified)\"\n",
    );
    let [study, ours] =
        ["study.rtc", "ours.rtc"].map(|name| folder.path(name).display().to_string());
    let heading = ["--author", "The <office>", "--date", "3 May 2027"];
    let page = report(
        &folder,
        &[&[study.as_str(), "--with", &ours][..], &heading].concat(),
    );
    assert!(
        page == report(
            &folder,
            &[&["study.rtc", "--with", "ours.rtc"][..], &heading].concat()
        )
    );
    assert!(page.contains("<dd>The &lt;office&gt;</dd>") && page.contains("<dd>3 May 2027</dd>"));
    assert!(between(&page, "<dt>Not verified", "</dl>").contains("our agreement"));
}

#[test]
fn only_the_settings_that_a_row_reads_are_listed() {
    let folder =
        Folder::with_cases("case \"s\" { desired = phone, interferer = phone, c_i = 40 dB }");
    let page = report(&folder, &["study.rtc", "--set", "picture_grade=4"]);
    let settings = between(&page, "<h3>Settings", "</table>");
    assert!(settings.contains("noise_limit") && !settings.contains("ber_limit"));
    assert!(between(settings, "picture_grade", "</tr>").contains("no result depends on it"));
}

#[test]
fn a_sweep_says_where_it_passes() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, c_i = 20 dB to 40 dB step 5 dB }",
    );
    let rows = folder
        .run(&["eval", "study.rtc", "--format", "csv"])
        .records();
    let least = rows
        .iter()
        .find(|row| row["status"] == "pass")
        .map(|row| number(row, "c_i_db"))
        .unwrap();
    let page = report(&folder, &["study.rtc"]);
    assert!(page.contains(
        "headline\">A sweep of C/I from 20.0 dB to 40.0 dB: the pair passes over part of it."
    ));
    assert!(page.contains(&format!("it passes with C/I from {least:.1} dB to 40.0 dB")));
    assert!(!page.contains("not meet"));

    let varied = report(
        &two_networks(""),
        &[
            "study.rtc",
            "--vary",
            "data.downlink_eirp=30 dBW to 60 dBW step 15 dB",
        ],
    );
    assert!(
        varied
            .contains("headline\">A sweep of data.downlink_eirp from 30 dBW to 60 dBW: all 4 pairs pass over part of it.")
    );
    assert!(varied.contains("id=\"sweeps\""));
}

/// The words of the verdict's box, without markup.
fn verdict(page: &str) -> String {
    let parts = between(page, "<div class=\"verdict", "</div>").split('<');
    parts
        .map(|part| part.split_once('>').map_or(part, |part| part.1))
        .collect()
}

#[test]
fn separate_rows_of_a_table_are_separate_results() {
    let folder = Folder::with_cases("");
    let heading = "desired,interferer,offset (MHz),C/I (dB)";
    folder.write(
        "cases.csv",
        format!("{heading}\nphone,phone,5,20\nphone,phone,15,55\n"),
    );
    let page = report(&folder, &["study.rtc", "cases.csv"]);
    assert!(
        page.contains("verdict bad")
            && verdict(&page).contains("1 of 2 results does not meet its limit.")
    );
    assert!(
        page.contains("phone into phone, offset 5 MHz, C/I 20.0 dB")
            && page.contains("Raise the C/I by")
    );
    assert!(!page.contains("id=\"sweeps\""));

    folder.write(
        "cases.csv",
        format!("{heading}\nphone,phone,5,20\nphone,phone,0 to 9 step 3,55\n"),
    );
    let words = verdict(&report(&folder, &["study.rtc", "cases.csv"]));
    assert!(
        words.contains("1 of 1 single result does not meet its limit."),
        "{words}"
    );
    assert!(words.contains("A sweep of offset from 0 Hz to 9 MHz: the pair passes throughout."));
}

#[test]
fn a_list_holds_only_at_its_values() {
    let of = |offsets: &str| {
        let case = format!(
            "case \"s\" {{ desired = phone, interferer = phone, c_i = 30 dB, offset = {offsets} }}"
        );
        report(&Folder::with_cases(&case), &["study.rtc"])
    };
    for ends in ["[-20 MHz, 20 MHz]", "-20 MHz to 20 MHz step 40 MHz"] {
        let words = verdict(&of(ends));
        assert!(
            words.contains(
                "With offset at -20 MHz and 20 MHz: the pair passes at the two values tried."
            ),
            "{words}"
        );
    }
    let page = of("[-40 MHz, -20 MHz, 0 MHz, 20 MHz]");
    assert!(page.contains("verdict bad"));
    assert!(verdict(&page).contains("It passes with offset at -40 MHz, at -20 MHz and at 20 MHz."));

    let folder = two_networks("study s { spacing = 2 deg to 6 deg step 2 deg }");
    assert!(
        verdict(&report(&folder, &["study.rtc"]))
            .contains("A sweep of spacing from 2 deg to 6 deg")
    );
    let listed = [
        "study.rtc",
        "--set",
        "s.spacing=[2 deg, 4 deg, 6 deg]",
        "--vary",
        "noise_limit=[500 pW0p, 600 pW0p, 700 pW0p]",
    ];
    assert!(!verdict(&report(&folder, &listed)).contains("sweep"));
}

#[test]
fn each_sweep_keeps_its_own_ends() {
    let folder = Folder::with_cases(
        "case \"a\" { desired = phone, interferer = phone, c_i = 40 dB to 44 dB step 1 dB }
case \"b\" { desired = phone, interferer = phone, c_i = 10 dB to 14 dB step 1 dB }",
    );
    let words = verdict(&report(&folder, &["study.rtc"]));
    assert!(
        words
            .contains("from 10.0 dB to 14.0 dB, for b: phone into phone: the pair passes nowhere."),
        "{words}"
    );
    assert!(
        words.contains(
            "from 40.0 dB to 44.0 dB, for a: phone into phone: the pair passes throughout."
        )
    );
}

#[test]
fn the_verdict_covers_every_analysis_and_every_gap() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, c_i = 40 dB }
setting allowed: % = 6 %
analysis rise {
  for level in [3 %, 50 %]
  ## The allowance over the level.
  column margin: dB = db(allowed / level)
}
analysis mask {
  for band in [1, 2, 3]
  note \"not checked: band 2 has no mask\" if band == 2
  column margin: dB? = {
    when band == 1 => 5 dB
    otherwise      => none
  }
}",
    );
    let page = report(&folder, &["study.rtc", "--analysis", "mask"]);
    assert!(page.contains("verdict neutral"));
    assert!(page.contains("headline\">Mask: 1 of 3 results was not checked: band 2 has no mask."));
    assert!(page.contains("The checked result meets its limit; 1 other has no margin."));

    // 10 log(25 / 50) = -3.0 dB, and 10 log(6 / 50) = -9.2 dB.
    let page = report(
        &folder,
        &["study.rtc", "--analysis", "rise", "--set", "allowed=25 %"],
    );
    let words = verdict(&page);
    for wanted in [
        "Rise: worst margin -3.0 dB",
        "2 pass, 1 fail",
        "allowed is relaxed from 6 % to 25 %",
        "would be -9.2 dB",
    ] {
        assert!(words.contains(wanted), "{wanted} in {words}");
    }
    assert!(
        between(&page, "<dt>Criteria", "</table>")
            .contains("The allowance over the level; <code>allowed</code> = 25 %")
    );
}

#[test]
fn the_advised_change_is_just_enough() {
    let folder = two_networks("study \"s\" { desired = Incumbent, interferers = Newcomer }");
    let eirps = |uplink: f64, downlink: f64| {
        [
            format!("data.uplink_eirp={uplink} dBW"),
            format!("data.downlink_eirp={downlink} dBW"),
        ]
    };
    let worst = |[uplink, downlink]: [String; 2]| {
        let rows = folder
            .run(&[
                "eval",
                "study.rtc",
                "--format",
                "csv",
                "--set",
                &uplink,
                "--set",
                &downlink,
            ])
            .records();
        rows.iter()
            .map(|row| number(row, "margin_db"))
            .fold(f64::MAX, f64::min)
    };
    let [uplink, downlink] = eirps(75.0, 58.0);
    let page = report(
        &folder,
        &["study.rtc", "--set", &uplink, "--set", &downlink],
    );
    let [both, alone] = [
        "Lower both EIRPs of Newcomer/data by ",
        "its downlink EIRP alone by ",
    ]
    .map(|words| between(&page, words, " dB").parse::<f64>().unwrap());
    for margin in [
        worst(eirps(75.0 - both, 58.0 - both)),
        worst(eirps(75.0, 58.0 - alone)),
    ] {
        assert!((0.0..0.1).contains(&margin), "{margin}");
    }
}

#[test]
fn a_rule_book_of_analyses_alone_has_a_report() {
    let folder = Folder::new();
    folder.write(
        "rules/hops.rtc",
        "## The fade margin of each hop.
analysis hops {
  for length in 10 km to 30 km step 10 km
  column margin: dB = 25 dB - length / 1 km * 1 dB
}

analysis squares {
  for n in 1 to 3
  column square: Number = n^2
}
",
    );
    let page = report(
        &folder,
        &["rules", "--analysis", "squares", "--analysis", "hops"],
    );
    assert!(page.contains("headline\">Hops: 1 of 3 results does not meet its limit."));
    assert!(page.contains("The limit is missed by 5.0 dB."));
    assert!(between(&page, "id=\"analysis-squares\"", "</section>").contains(">9</td>"));
    assert!(!page.contains("id=\"margins\"") && !page.contains("NTIA"));
}

#[test]
fn a_contour_beam_is_drawn_and_its_corners_are_not_all_listed() {
    let folder = two_networks(
        "beam Shaped: ContourBeam { peak_gain = 30 dBi, aim = Wichita, contours = [ring] }
contour ring {
  level = -4 dB
  points = [Site { latitude = 35 deg + 25 deg * sin(θ), longitude = -97 deg + 40 deg * cos(θ) } for θ in 0 deg to 350 deg step 10 deg]
}",
    );
    let page = report(&folder, &["study.rtc", "--set", "Incumbent.beam=Shaped"]);
    assert!(between(&page, "class=\"map\"", "</figure>").contains(">-4 dB</text>"));
    let corners = between(&page, "class=\"name\">ring<", "</tr>");
    assert_eq!(corners.matches("Site {").count(), 1);
    assert!(corners.contains("the rest is in the input files"));
}

#[test]
fn edition_0_1_has_a_map_and_the_powers_of_each_leg() {
    let page = report(&two_networks(""), &["study.rtc", "--edition", "0.1"]);
    assert!(page.contains("Natural Earth") && page.contains("Downlink transponders"));
    assert!(between(&page, "Link budget", "</table>").contains("normalized C"));
}
