//! Slips that would otherwise give a wrong result or a puzzling message.

use crate::support::{Folder, rtcdsl};

fn study() -> Folder {
    let folder = Folder::new();
    folder.run(&["init", "."]).exits(0);
    folder
}

#[test]
fn edits_that_the_built_in_files_hide_are_pointed_out() {
    let folder = study();
    let command = ["calc", "noise_limit", "--with", "corrections"];
    assert_eq!(folder.run(&command).exits(0).stderr, "");
    for path in ["rules/settings.rtc", "amendments/corrections.rtc"] {
        folder.write(path, folder.read(path) + "# edited\n");
    }
    let run = folder.run(&command).exits(0);
    run.complains("give `rules/` as the first path")
        .complains("--with amendments/corrections.rtc");
    assert_eq!(folder.run(&["calc", "rules", "1"]).exits(0).stderr, "");
}

#[test]
fn a_study_is_no_rule_book() {
    study()
        .run(&["eval", "."])
        .exits(2)
        .complains("holds a whole study");
}

#[test]
fn a_forgotten_amendment_is_named() {
    let folder = Folder::with_cases("set noise_share = 0.1");
    folder
        .run(&["check", "study.rtc"])
        .exits(2)
        .complains("add `--with noise_share`");
    rtcdsl(&["doc", "DvbS2"])
        .exits(2)
        .complains("add `--with dvb_s2`");
}

#[test]
fn a_longitude_without_quotes_is_not_taken_for_watts() {
    let folder = Folder::with_cases("site home { latitude = 40 deg, longitude = 99 W }");
    folder
        .run(&["check", "study.rtc"])
        .exits(2)
        .complains("put it in quotes: \"99 W\"");
}

#[test]
fn a_faulty_record_that_no_case_uses_is_still_bad_input() {
    let folder =
        Folder::with_cases("case \"a\" { desired = phone, interferer = phone, c_i = 30 dB }");
    folder.write(
        "more.csv",
        "name,type,phases,bit_rate (Mbit/s)\nodd,DigPsk,3,60\n",
    );
    for command in [
        &["eval"][..],
        &["explain", "--row", "1"],
        &["diff", "--with", "corrections"],
    ] {
        folder
            .run(&[command, &["study.rtc", "more.csv"]].concat())
            .exits(2)
            .complains("phases");
    }
}
