//! `rtcdsl test`: expectations, coverage, snapshots and mutation.

use crate::support::{Folder, TELEPHONY, rtcdsl};

const SLOPE: &str = "\
setting limit: dB = 20 dB

rule ratio(x: Number) -> dB  cites \"Table 1\" as source {
  require x > 0, \"x must be positive\"
  note \"x is large\" if x > 100
  when x <= 1 => limit
  otherwise   => limit - 6 dB * log10(x)
}
";

/// A folder whose `book/` holds [`SLOPE`] and this text.
fn book(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("book/slope.rtc", format!("{SLOPE}{text}\n"));
    folder
}

/// A folder whose `mine/` holds an amendment with one case.
fn amendment_with_a_case() -> Folder {
    let folder = Folder::new();
    let case = "case \"own\" { desired = phone, interferer = phone, c_i = 30 dB }";
    folder.write(
        "mine/limit.rtc",
        format!("amend setting noise_limit = 800 pW0p\n{TELEPHONY}{case}\n"),
    );
    folder
}

#[test]
fn the_rule_book_and_the_amendments_pass_and_are_wholly_covered() {
    let run = rtcdsl(&["test", "rules", "amendments", "--coverage"]).exits(0);
    assert_eq!(run.stdout.matches("(100 %)").count(), 3, "{}", run.stdout);
    assert!(run.stdout.contains("snapshot"), "{}", run.stdout);
}

#[test]
fn the_built_in_snapshots_are_found() {
    let run = rtcdsl(&["test", "--only", "every_pair"]).exits(0);
    assert_eq!(run.stdout, "1 snapshot: 1 passed\n");
}

#[test]
fn every_kind_of_expectation_can_hold() {
    let folder = book(
        r#"test "all" {
  set limit = 30 dB
  r = ratio(10)
  expect r == 24.05 dB within 0.1 dB
  expect [1 MHz, 2 MHz] == [1001 kHz, 2001 kHz] within 0.1 %
  expect r < 25 dB and r > 23 dB
  expect r != 0 dB
  expect ratio(0) refuses "positive"
  expect ratio(1000) notes "large"
  expect ratio(1) cites "Table 1"
}
test "a setting is put back" { expect ratio(1) == 20 dB }"#,
    );
    assert_eq!(
        folder.run(&["test", "book"]).exits(0).stdout,
        "2 tests: 2 passed\n"
    );
}

#[test]
fn a_failure_shows_its_line_its_place_and_both_values() {
    let folder = book(
        r#"test "wrong" {
  expect ratio(10) == 15 dB within 0.01 dB  # a comment
  expect 2 MHz == 1000 kHz within 1 %
  expect 0.1 + 0.2 == 0.3
  expect [1, 2] == [1] within 5
  expect ratio(1) < 3 dB
  expect ratio(1) refuses "positive"
  expect ratio(0) refuses "negative"
  expect ratio(1) notes "large"
  expect ratio(1) cites "Table 2"
  x = ratio(-1)
  expect x == 0 dB
}"#,
    );
    insta::assert_snapshot!(folder.run(&["test", "book"]).exits(1).stdout);
}

#[test]
fn nothing_rests_on_a_value_that_was_expected_and_is_absent() {
    let folder = book(
        "test \"absent\" {\n x = first(filter([1], n => n > 1))\n expect given(x)\n expect x + 1 == 2\n}",
    );
    let run = folder.run(&["test", "book"]).exits(1);
    assert!(
        run.stdout.contains("expect given(x)") && !run.stdout.contains("x + 1"),
        "{}",
        run.stdout
    );
}

#[test]
fn faults_and_empty_selections_are_bad_input() {
    book("test \"t\" { expect ratio(1) == 3 MHz }")
        .run(&["test", "book"])
        .exits(2)
        .complains("cannot compare");
    book("")
        .run(&["test", "book"])
        .exits(2)
        .complains("there is no test");
    book("test \"t\" { expect true }")
        .run(&["test", "book", "--only", "zzz"])
        .exits(2)
        .complains("no test has `zzz`");
}

#[test]
fn coverage_lists_what_no_test_reaches() {
    let folder = book("rule spare(f: Hz) -> Hz { f }\ntest \"flat\" { expect ratio(1) == 20 dB }");
    assert_eq!(
        folder.run(&["test", "book", "--coverage"]).exits(0).stdout,
        "no test reaches:
  book/slope.rtc:7: otherwise => limit - 6 dB * log10(x)
  book/slope.rtc:9: rule spare(f: Hz) -> Hz

tests reach 1 of 2 rules (50 %) and 1 of 2 `when` arms (50 %)
1 test: 1 passed
"
    );
}

#[test]
fn a_book_is_tested_unamended_and_an_amendment_on_top_of_it() {
    let folder = book("test \"as printed\" { expect ratio(1) == 20 dB }");
    folder.write(
        "more/higher.rtc",
        "amend setting limit = 25 dB\ntest \"amended\" { expect ratio(1) == 25 dB }",
    );
    for rest in [
        &["--with", "more/higher.rtc"][..],
        &["more/higher.rtc"],
        &["more"],
    ] {
        let run = folder.run(&[&["test", "book"], rest].concat()).exits(0);
        assert_eq!(run.stdout, "2 tests: 2 passed\n");
    }
    folder.write(
        "more/lower.rtc",
        "amend setting limit = 5 dB\ntest \"amended\" { expect ratio(1) == 5 dB }",
    );
    assert_eq!(
        folder.run(&["test", "book", "more"]).exits(0).stdout,
        "3 tests: 3 passed\n"
    );
    folder
        .run(&[
            "test",
            "book",
            "--with",
            "more/higher",
            "--with",
            "more/lower",
        ])
        .exits(2)
        .complains("amended twice");
}

#[test]
fn a_snapshot_is_recorded_only_on_request_and_then_holds_the_results() {
    let folder = amendment_with_a_case();
    assert!(
        folder
            .run(&["test", "mine"])
            .exits(1)
            .stdout
            .contains("1 row not yet recorded")
    );
    assert!(!folder.path("mine/limit.snapshot").exists());
    assert!(
        folder
            .run(&["test", "mine", "--accept"])
            .exits(0)
            .stdout
            .contains("margin")
    );
    let recorded = folder.read("mine/limit.snapshot");
    folder.write(
        "mine/limit.snapshot",
        format!("\u{feff}{}", recorded.replace('\n', "\r\n")),
    );
    let with_limit = |limit: &str| {
        let text = folder.read("mine/limit.rtc");
        let (_, rest) = text.split_once('\n').unwrap();
        folder
            .write(
                "mine/limit.rtc",
                format!("amend setting noise_limit = {limit} pW0p\n{rest}"),
            )
            .run(&["test", "mine"])
    };
    // 0.0005 dB is within the tolerance, and 0.005 dB is not.
    with_limit("800.1").exits(0);
    let run = with_limit("801").exits(1);
    assert!(
        ["1 row changed", "recorded", "found", "--accept"]
            .iter()
            .all(|words| run.stdout.contains(words)),
        "{}",
        run.stdout
    );
    folder.write("mine/limit.snapshot", "<<<<<<< ours\nnonsense\n");
    assert!(with_limit("801").exits(1).stdout.contains("cannot be read"));
}

#[test]
fn an_error_is_never_accepted() {
    let folder = amendment_with_a_case();
    let broken = "amend rule overlap(B_d: Hz, B_i: Hz, F: Hz) -> Hz { refuse \"not today\" }";
    folder.write("mine/limit.rtc", folder.read("mine/limit.rtc") + broken);
    assert!(
        folder
            .run(&["test", "mine", "--accept"])
            .exits(1)
            .stdout
            .contains("not today")
    );
    assert!(!folder.path("mine/limit.snapshot").exists());
}

#[test]
fn a_scenario_with_a_table_can_be_pinned() {
    let folder = Folder::with_cases("");
    folder.write(
        "cases.csv",
        "case,desired,interferer,c_i\nown,phone,phone,30 dB\n",
    );
    folder
        .run(&["test", "study.rtc", "cases.csv", "--accept"])
        .exits(0);
    folder.run(&["test", "study.rtc", "cases.csv"]).exits(0);
    assert!(
        folder
            .read("cases.snapshot")
            .contains("own,phone,phone,compact")
    );
    folder.write(
        "cases.csv",
        "case,desired,interferer,c_i\nown,phone,phone,31 dB\n",
    );
    folder.run(&["test", "study.rtc", "cases.csv"]).exits(1);
}

#[test]
fn mutation_lists_the_numbers_that_nothing_pins_down() {
    let folder = book(
        "test \"t\" {\n expect ratio(1) == 20 dB\n expect ratio(1.005) < 20 dB\n expect ratio(10) == 14 dB within 0.001 dB\n}",
    );
    let before = folder.read("book/slope.rtc");
    let run = folder.run(&["test", "book", "--mutate"]).exits(1);
    insta::assert_snapshot!(run.stdout);
    assert_eq!(folder.read("book/slope.rtc"), before);

    let key = run
        .stdout
        .lines()
        .find(|line| line.contains("«100»"))
        .unwrap();
    folder.write("book/survivors.txt", format!("{key}\n"));
    folder
        .run(&["test", "book", "--mutate"])
        .exits(2)
        .complains("gives no reason");
    folder.write(
        "book/survivors.txt",
        format!("{key}\n  The bound is a matter of taste.\n"),
    );
    assert!(
        folder
            .run(&["test", "book", "--mutate"])
            .exits(0)
            .stdout
            .contains("1 survived for a recorded reason")
    );
    folder.write(
        "book/more.rtc",
        "test \"large\" { expect ratio(100.5) notes \"large\" }",
    );
    assert!(
        folder
            .run(&["test", "book", "--mutate"])
            .exits(1)
            .stdout
            .contains("stale:")
    );
}

#[test]
fn a_folder_whose_files_need_each_other_is_one_amendment() {
    let folder = book("");
    folder
        .write(
            "ours/a.rtc",
            "private constant slack: dB = 1 dB\ntest \"a\" { expect eased() == 19 dB }",
        )
        .write(
            "ours/b.rtc",
            "rule eased() -> dB { limit - slack }\ntest \"b\" { expect slack == 1 dB }",
        );
    for rest in [&["--with", "./ours"][..], &["./ours"], &["ours"]] {
        let run = folder.run(&[&["test", "book"], rest].concat()).exits(0);
        assert_eq!(run.stdout, "2 tests: 2 passed\n");
    }
    folder.write("ours/c.rtc", "constant wrong: dB = absent");
    let run = folder
        .run(&["test", "book", "ours"])
        .exits(2)
        .complains("`absent`");
    assert!(!run.stderr.contains("eased"), "{}", run.stderr);
}

#[test]
fn mutation_of_no_file_is_bad_input() {
    book("test \"t\" { expect ratio(1) == 20 dB }")
        .run(&["test", "book", "--mutate", "--only", "slpoe"])
        .exits(2)
        .complains("no file with `slpoe` in its name");
}
