//! `rtcdsl report`. What the page does in a browser is tested in `tests/browser`.

use crate::support::{Folder, rtcdsl};

#[test]
fn the_report_of_example_1_is_whole() {
    let page = rtcdsl(&["report", "examples/example_1.rtc"])
        .exits(0)
        .stdout;
    let json = rtcdsl(&["eval", "examples/example_1.rtc", "--format", "json"]).stdout;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    for words in [
        "5 of 36 results break their limits",
        "-2.9 dB</b> worst margin",
        "<dt>noise_limit</dt><dd>600 pW0p",
        "<dt>channels</dt><dd>5820",
        json["rules_digest"].as_str().unwrap(),
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert_eq!(page.matches("<article class=\"detail\"").count(), 36);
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
    });
    assert!(page == again);
    assert!(page.contains("All 3,001 results meet their limits"));
    assert!(page.contains("These are the worst 1000 of 3,001 rows."));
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
            .contains("1 of 2 results could not be worked out")
    );
}

#[test]
fn notes_that_differ_only_in_their_figures_share_a_number() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, c_i = 30 dB, mode = detailed, offset = 0 MHz to 4 MHz step 0.5 MHz }",
    );
    let page = folder.run(&["report", "study.rtc"]).exits(0).stdout;
    assert_eq!(page.matches("<li id=\"note-").count(), 1);
    assert!(page.contains("and the like, with other figures (9 results)"));
}
