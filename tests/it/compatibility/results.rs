//! The results of earlier releases, in their columns.

use std::collections::BTreeSet;
use std::mem::discriminant;

use serde_json::Value;

use super::{RELEASE_0_1, RELEASE_0_2, RELEASES, Release, arguments};
use crate::support::{Folder, Run, records};

const CASES_0_1: [&str; 8] = [
    "eval examples/example_1.rtc --format csv",
    "eval examples/example_1.rtc --format csv --mode detailed --with corrections",
    "eval examples/example_1.rtc --format csv --with noise_share --set 'ber_limit=1e-4'",
    "eval examples/example_2.rtc --format csv",
    "eval examples/example_3.rtc --format csv",
    "eval carriers.rtc cases.csv --format csv",
    "solve carriers.rtc cases.csv --for offset --format csv",
    "solve carriers.rtc cases.csv --for c_i --format csv",
];

const NETWORKS: [&str; 5] = [
    "eval examples/two_satellites.rtc --format csv",
    "eval examples/coordination.rtc --format csv",
    "eval examples/ku_band.rtc --with dvb_s2 --format csv",
    "eval examples/c_band_arc.xlsx --format csv",
    "solve examples/coordination.rtc --for separation --format csv",
];

/// Runs on a copy of the rule book, which needs no `--edition`.
const COPIES: [&str; 2] = [
    "eval rules/ examples/coordination.rtc --with corrections --format csv",
    "diff rules/ scenario.rtc --with slope.rtc --format csv",
];

/// Runs with the user's amendments of that release, whose results no correction has changed.
const AMENDED: [&str; 2] = [
    "eval scenario.rtc --with slope.rtc --with my_type.rtc --format csv",
    "eval scenario.rtc --with old_amendments/corrections.rtc --with old_amendments/noise_share.rtc --format csv",
];

const JSON: [&str; 2] = [
    "eval examples/coordination.rtc --format json",
    "explain scenario.rtc --case 'C1 into E1' --format json",
];

const CASES_0_2: [&str; 6] = [
    "eval examples/example_1.rtc --format csv",
    "eval examples/example_1.rtc --format csv --mode detailed --with corrections",
    "eval examples/example_2.rtc --format csv",
    "eval examples/example_3.rtc --format csv --vary 'noise_limit=[600 pW0p, 800 pW0p]'",
    "eval examples/example_1.rtc --format csv --analysis psk_comparison",
    "solve flux.rtc --for video.density --over '0 dBW/4kHz to 30 dBW/4kHz' --format csv",
];

const NETWORKS_0_2: [&str; 4] = [
    "eval examples/new_network.rtc --format csv",
    "eval examples/new_network.xlsx methods.rtc --format csv --set interference=worst_carrier",
    "eval examples/coordination.rtc --format csv --mode detailed",
    "solve examples/coordination.rtc --for data.downlink_eirp --over '30 dBW to 40 dBW' --format csv",
];

const ANALYSES: [&str; 6] = [
    "eval examples/c_band_arc.xlsx --analysis link_budget --format csv",
    "eval examples/c_band_arc.xlsx --analysis contributions --format csv",
    "eval examples/new_network.xlsx methods.rtc --analysis delta_t --format csv",
    "eval examples/new_network.xlsx methods.rtc --analysis availability --format csv",
    "eval examples/new_network.xlsx methods.rtc --analysis off_axis --format csv",
    "eval examples/new_network.xlsx methods.rtc --analysis pfd --format csv",
];

const JSON_0_2: [&str; 1] =
    ["eval examples/new_network.xlsx methods.rtc --analysis delta_t --format json"];

const REPORTS: [&str; 2] = [
    "report rules/ examples/coordination.rtc -o -",
    "report rules/ examples/new_network.xlsx methods.rtc --analysis delta_t --analysis pfd -o -",
];

/// The command lines whose output is recorded.
pub(super) fn lines(release: Release) -> impl Iterator<Item = &'static str> {
    let own = if release == RELEASE_0_1 {
        CASES_0_1.to_vec()
    } else {
        [
            &CASES_0_2[..],
            &NETWORKS_0_2,
            &ANALYSES,
            &JSON_0_2,
            &REPORTS,
        ]
        .concat()
    };
    [&own[..], &NETWORKS, &COPIES, &AMENDED, &JSON]
        .concat()
        .into_iter()
}

/// What is recorded of an output. Of a report, it is each level in decibels that fills a cell of a table.
pub(super) fn compared_part(line: &str, output: String) -> String {
    if !REPORTS.contains(&line) {
        return output;
    }
    let cells = output.split("<td").skip(1);
    let texts = cells.filter_map(|cell| cell.split(['>', '<']).nth(1));
    let is_level = |text: &&str| {
        let parts = text.split_once(" dB");
        parts.is_some_and(|(number, unit)| number.parse::<f64>().is_ok() && unit.len() < 2)
    };
    Vec::from_iter(texts.filter(is_level).collect::<BTreeSet<_>>()).join("\n")
}

fn run(release: Release, folder: &Folder, line: &str, more: &[&str]) -> Run {
    folder
        .run(&[&arguments(line), more].concat())
        .exits(release.recorded(line).0)
}

fn assert_same_columns(release: Release, line: &str, found: &str) {
    let heading = |text: &str| format!("{},", text.lines().next().unwrap());
    let (old, new) = (heading(&release.recorded(line).1), heading(found));
    assert!(new.starts_with(&old), "rtcdsl {line}\nwas {old}\nnow {new}");
}

/// Numbers may differ by the rounding of another processor. The wording of notes may be improved.
fn assert_same_rows(release: Release, line: &str, found: &str, ignored: &[&str]) {
    assert_same_columns(release, line, found);
    let (old, new) = (records(&release.recorded(line).1), records(found));
    assert!(
        !old.is_empty() && old.len() == new.len(),
        "rtcdsl {line}: {} rows, not {}",
        new.len(),
        old.len()
    );
    for (number, (old, new)) in (1..).zip(old.iter().zip(&new)) {
        for (column, was) in old
            .iter()
            .filter(|cell| !ignored.contains(&cell.0.as_str()))
        {
            let now = &new[column];
            let is_same = match (was.parse::<f64>(), now.parse::<f64>()) {
                (Ok(was), Ok(now)) if column.contains("_db") => (was - now).abs() < 1e-4,
                (Ok(was), Ok(now)) => (was - now).abs() <= 1e-4 * was.abs(),
                _ if column == "notes" => was.is_empty() == now.is_empty(),
                _ => was == now,
            };
            assert!(
                is_same,
                "rtcdsl {line}\nrow {number}, {column}: was `{was}`, now `{now}`"
            );
        }
    }
}

fn assert_repeated(release: Release, lines: &[&str]) {
    let folder = release.with_examples(Folder::new());
    for line in lines {
        let run = run(release, &folder, line, &["--edition", release.0]);
        assert_same_rows(release, line, &run.stdout, &[]);
    }
}

#[test]
fn each_edition_repeats_its_cases() {
    assert_repeated(RELEASE_0_1, &CASES_0_1);
    assert_repeated(RELEASE_0_2, &CASES_0_2);
}

#[test]
fn each_edition_repeats_its_network_studies() {
    for release in RELEASES {
        assert_repeated(release, &NETWORKS);
    }
    assert_repeated(RELEASE_0_2, &NETWORKS_0_2);
}

#[test]
fn edition_0_2_repeats_its_analyses() {
    assert_repeated(RELEASE_0_2, &ANALYSES);
}

#[test]
fn a_copy_gives_its_results_and_solves() {
    for release in RELEASES {
        let folder = release.with_examples(release.copy());
        for line in COPIES {
            let run = run(release, &folder, line, &[]).complains("rtcdsl upgrade .");
            assert_same_rows(release, line, &run.stdout, &[]);
        }
        let solved = folder.run(&arguments(&NETWORKS[4].replace("solve", "solve rules/")));
        assert_same_rows(release, NETWORKS[4], &solved.exits(0).stdout, &[]);
    }
}

#[test]
fn the_report_of_a_copy_keeps_its_numbers() {
    let folder = RELEASE_0_2.with_examples(RELEASE_0_2.copy());
    for line in REPORTS {
        let page = run(RELEASE_0_2, &folder, line, &[])
            .stdout
            .replace('\u{2212}', "-");
        let levels: Vec<_> = RELEASE_0_2.recorded(line).1.lines().collect();
        let lost: Vec<_> = levels
            .iter()
            .filter(|level| !page.contains(**level))
            .collect();
        assert!(
            levels.len() > 20 && lost.is_empty(),
            "rtcdsl {line}: {lost:?}"
        );
    }
}

#[test]
fn amendments_of_earlier_releases_apply_to_the_current_rule_book() {
    for release in RELEASES {
        let folder = release.with_examples(Folder::new());
        for line in AMENDED {
            let run = run(release, &folder, line, &[]);
            assert_eq!(run.stderr, "");
            assert_same_rows(release, line, &run.stdout, &["notes", "source"]);
        }
    }
}

#[test]
fn studies_and_analyses_keep_their_columns_on_the_current_rule_book() {
    let studies = [NETWORKS[1], NETWORKS[3]];
    let later = [&studies[..], &ANALYSES].concat();
    for (release, lines) in [(RELEASE_0_1, &studies[..]), (RELEASE_0_2, &later)] {
        let folder = release.with_examples(Folder::new());
        for line in lines {
            let run = run(release, &folder, line, &[]);
            assert!(!run.stderr.contains("uses edition"), "{}", run.stderr);
            assert_same_columns(release, line, &run.stdout);
        }
    }
}

/// Asserts that every key of a JSON value remains, with a value of the same kind. With `has_same_values`, numbers and
/// lists must agree too; otherwise only the first item of a list is compared.
fn assert_kept(path: &str, old: &Value, new: &Value, has_same_values: bool) {
    let difference = || format!("{path}: was {old}, now {new}");
    match (old, new) {
        (Value::Object(members), Value::Object(found)) => {
            for (key, value) in members {
                assert!(found.contains_key(key), "{path}/{key} is gone");
                assert_kept(
                    &format!("{path}/{key}"),
                    value,
                    &found[key],
                    has_same_values,
                );
            }
        }
        (Value::Array(items), Value::Array(found)) => {
            let count = if has_same_values { items.len() } else { 1 };
            for (index, item) in items.iter().enumerate().take(count) {
                assert!(index < found.len(), "{}", difference());
                assert_kept(path, item, &found[index], has_same_values);
            }
        }
        (Value::Number(was), Value::Number(now)) if has_same_values => {
            let [was, now] = [was, now].map(|number| number.as_f64().unwrap());
            assert!((was - now).abs() <= 1e-4 * was.abs(), "{}", difference());
        }
        _ => assert!(discriminant(old) == discriminant(new), "{}", difference()),
    }
}

#[test]
fn json_keeps_its_keys_its_results_and_the_digest_of_the_rules() {
    for release in RELEASES {
        let folder = release.with_examples(Folder::new());
        for line in lines(release).filter(|line| line.ends_with("json")) {
            let old: Value = serde_json::from_str(&release.recorded(line).1).unwrap();
            let run = run(release, &folder, line, &["--edition", release.0]);
            let new: Value = serde_json::from_str(&run.stdout).unwrap();
            assert_kept(line, &old, &new, line.starts_with("eval"));
            assert_eq!(
                [&new["format"], &new["rules_digest"]],
                [&old["format"], &old["rules_digest"]]
            );
        }
    }
}
