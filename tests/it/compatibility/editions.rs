//! The choice of an edition: by `--edition`, by a copy of the rule book, or by what the user's files need.

use std::fs;

use serde_json::Value;

use crate::compatibility::{RELEASE_0_1, arguments};
use crate::support::{Folder, Run, rtcdsl};

const CASE: &str = "case \"a\" { desired = phone, interferer = phone, c_i = 30 dB }";

fn current() -> &'static str {
    env!("CARGO_PKG_VERSION").rsplit_once('.').unwrap().0
}

/// A run with an amendment, and the edition that its results record.
fn eval(amendment: &str, flags: &[&str]) -> (Run, Value) {
    let folder = Folder::with_cases(CASE);
    folder.write("ours.rtc", amendment);
    let run = folder.run(
        &[
            &[
                "eval",
                "study.rtc",
                "--with",
                "ours.rtc",
                "--format",
                "json",
            ],
            flags,
        ]
        .concat(),
    );
    let edition = serde_json::from_str::<Value>(&run.stdout).unwrap_or_default()["edition"].take();
    (run, edition)
}

#[test]
fn results_record_the_edition() {
    assert_eq!(eval("", &[]).1, current());
    assert_eq!(eval("", &["--edition", "0.1"]).1, "0.1");
    rtcdsl(&["calc", "1", "--edition", "0.0"])
        .exits(2)
        .complains("this program has 0.1, ");
}

#[test]
fn an_older_copy_gets_one_line_of_warning_and_its_own_amendments() {
    let folder = RELEASE_0_1.copy();
    let run = folder
        .run(&["calc", "rules/", "1"])
        .exits(0)
        .complains("`rtcdsl upgrade .`");
    assert_eq!(run.stderr.lines().count(), 1);
    assert_eq!(
        folder
            .run(&["calc", "rules/", "1", "--edition", "0.1"])
            .exits(0)
            .stderr,
        ""
    );
    folder
        .run(&["calc", "rules/", "1", "--edition", current()])
        .exits(2)
        .complains("is a copy of edition 0.1");
    fs::remove_dir_all(folder.path("amendments")).unwrap();
    let manual = folder
        .run(&["doc", "rules/", "DvbS2", "--with", "dvb_s2"])
        .exits(0)
        .stdout;
    assert!(
        manual.contains("<built-in>/0.1/amendments/dvb_s2.rtc"),
        "{manual}"
    );
}

/// The field `programme` of `ScpcFm` came with edition 0.2.
const OWN_PROGRAMME: &str = "amend type ScpcFm {
  programme: Text = \"news\"
  require programme != \"\", \"name the programme\"
}";

#[test]
fn a_field_that_the_rule_book_gained_keeps_its_meaning_on_the_older_edition() {
    let (run, edition) = eval(OWN_PROGRAMME, &[]);
    run.exits(0)
        .complains("this run uses edition 0.1")
        .complains("programme");
    assert_eq!(edition, "0.1");
    eval(OWN_PROGRAMME, &["--edition", current()])
        .0
        .exits(2)
        .complains("cannot change its type");
}

#[test]
fn a_run_that_needs_an_older_edition_says_so_in_each_row_and_in_the_summary() {
    const NOTE: &str = "calculated with edition 0.1 of the rule book, without the corrections";
    let folder = Folder::with_cases(CASE);
    folder.write("ours.rtc", OWN_PROGRAMME);
    let run = |line: &str| {
        folder
            .run(&arguments(&format!("{line} study.rtc --with ours.rtc")))
            .exits(0)
    };
    for line in [
        "eval",
        "eval --vary 'noise_limit=[600 pW0p, 800 pW0p]'",
        "solve --for c_i",
        "solve --for noise_limit --over '100 pW0p to 9000 pW0p'",
    ] {
        let rows = run(&format!("{line} --format csv")).records();
        assert!(!rows.is_empty());
        for row in rows {
            assert_eq!(row["notes"].matches(NOTE).count(), 1, "{line}: {row:?}");
        }
        assert!(run(line).stdout.contains(NOTE), "{line}");
    }
    let page = run("report -o -").stdout;
    let headline = page
        .lines()
        .find(|line| line.contains("class=\"headline\""));
    assert!(headline.unwrap().contains("Calculated with edition 0.1"));
    assert!(run("explain").stdout.contains(NOTE));
    assert!(!run("eval --edition 0.1").stdout.contains("edition"));
}

#[test]
fn a_definition_that_nothing_uses_changes_no_edition() {
    for (ours, warning) in [
        (
            "rule covers(area: ServiceArea, site: Site) -> Bool { contains(area.sites, site) }",
            "this `covers` does not change the rule book",
        ),
        (
            "rule adds_as_power(outcome: Ber, d: DigPsk, i: TvFm) -> Bool { false }",
            "add `--edition 0.1`",
        ),
        (
            "amend type ScpcFm { programme: Text = \"news\" }",
            "left out",
        ),
        (
            "constant steps = scan_steps\nrule twice() -> Number { 2 * steps }",
            "left out",
        ),
    ] {
        let (run, edition) = eval(ours, &[]);
        run.exits(0).complains(warning);
        assert_eq!(edition, current(), "{ours}");
    }
    let (run, edition) = eval("rule adds_as_power(x: Number) -> Number { x }", &[]);
    assert_eq!(
        (run.exits(0).stderr, edition),
        (String::new(), current().into())
    );
}

/// `Link` has room for these fields only in edition 0.1.
#[test]
fn reaching_a_limit_changes_no_edition() {
    let fields: Vec<_> = (0..187)
        .map(|number| format!("own_{number}: dB?"))
        .collect();
    let ours = format!("amend type Link {{ {} }}", fields.join(", "));
    eval(&ours, &["--edition", "0.1"]).0.exits(0);
    eval(&ours, &[])
        .0
        .exits(2)
        .complains("more than 200 fields");
}

#[test]
fn a_mistake_is_reported_on_the_current_edition() {
    let run = eval("amend setting noise_limt = 1 pW0p", &[])
        .0
        .exits(2)
        .complains("did you mean `noise_limit`?");
    assert!(!run.stderr.contains("edition"), "{}", run.stderr);
}

#[test]
fn diff_compares_editions_only_when_asked() {
    let folder = Folder::with_cases(CASE);
    let shown = folder
        .run(&["diff", "study.rtc", "--old-edition", "0.1"])
        .exits(0)
        .stdout;
    assert!(
        shown.starts_with("old  the built-in rule book (edition 0.1)\n"),
        "{shown}"
    );
    folder.write("ours.rtc", OWN_PROGRAMME);
    let run = folder
        .run(&["diff", "study.rtc", "--with", "ours.rtc"])
        .exits(0)
        .complains("uses edition 0.1");
    assert_eq!(
        run.stdout.matches("(edition 0.1)").count(),
        2,
        "{}",
        run.stdout
    );
}

#[test]
fn diff_gives_both_sides_the_amendment_that_the_scenario_needs() {
    let folder = Folder::with_cases(&format!("{CASE}\nset noise_share = 0.1"));
    folder.write("ours.rtc", "amend setting noise_limit = 800 pW0p");
    let run = folder.run(&[
        "diff",
        "study.rtc",
        "--with",
        "ours.rtc",
        "--with",
        "noise_share",
    ]);
    let shown = run
        .exits(1)
        .complains("the scenario needs `noise_share`")
        .stdout;
    assert!(
        shown.starts_with("old  the built-in rule book with noise_share\n"),
        "{shown}"
    );
}

#[test]
fn a_retired_name_runs_on_its_edition_and_the_warning_names_the_replacement() {
    let run = rtcdsl(&["calc", "scan_steps > 0"])
        .exits(0)
        .complains("uses edition 0.1");
    assert_eq!(
        run.complains("`scan_steps` is retired; in its place:")
            .stdout,
        "true\n"
    );
    assert_eq!(eval("amend constant scan_steps = 9", &[]).1, "0.1");
    let run = eval("amend constant scan_steps = 9", &["--edition", current()]).0;
    run.exits(2).complains("`scan_steps` is retired");
}

#[test]
fn an_edited_rule_book_is_never_replaced() {
    let folder = Folder::new();
    folder.run(&["init", "."]).exits(0);
    folder
        .run(&["calc", "rules", "scan_steps"])
        .exits(0)
        .complains("uses edition 0.1");
    folder.write("rules/ours.rtc", "constant ours = 1");
    folder
        .run(&["calc", "rules", "scan_steps"])
        .exits(2)
        .complains("`scan_steps` is retired");
}

/// Two studies from `init`, `before` and `after`. The second has another default in its copy of `noise_share`.
fn with_edited_amendment() -> Folder {
    let folder = Folder::with_cases(&format!("use noise_share\n{CASE}"));
    for name in ["before", "after"] {
        folder.run(&["init", name]).exits(0);
    }
    let path = "after/amendments/noise_share.rtc";
    folder.write(
        path,
        folder.read(path) + "\namend setting noise_limit = 1200 pW0p\n",
    );
    folder
}

#[test]
fn the_copy_of_an_amendment_beside_the_rule_book_is_the_one_that_runs() {
    let folder = with_edited_amendment();
    let run = |line: &str| folder.run(&arguments(line));
    for line in [
        "calc after/rules/ study.rtc noise_limit",
        "calc after/rules noise_limit --with noise_share",
        "calc after/rules noise_limit --with noise_share --with after/amendments/noise_share.rtc",
    ] {
        let run = run(line).exits(0);
        assert_eq!(
            (&run.stdout[..], &run.stderr[..]),
            ("1200 pW0p\n", ""),
            "{line}"
        );
    }
    let shown = |side: &str| {
        run(&format!("eval {side}/rules study.rtc"))
            .stdout
            .replace('\\', "/")
    };
    assert!(shown("after").contains("amended by after/amendments/noise_share.rtc\n"));
    assert!(shown("before").contains("amended by noise_share\n"));
    for line in [
        "diff before/rules after/rules study.rtc",
        "diff after/rules study.rtc",
        "diff after/rules study.rtc --with after/amendments/noise_share.rtc",
    ] {
        // Twice the limit is 3.01 dB more margin.
        assert!(run(line).exits(1).stdout.contains("+3.01"), "{line}");
    }
}

#[test]
fn accepting_the_snapshots_of_an_untouched_copy_succeeds() {
    let folder = Folder::new();
    folder.run(&["init", "."]).exits(0);
    let line = "test rules/ amendments/coordination --accept --only amendments";
    assert!(
        !folder
            .run(&arguments(line))
            .exits(0)
            .stdout
            .contains("failed")
    );
}
