//! Which names a file sees: the user's own names, `private`, `use`, and amendments that are folders.

use crate::support::{Folder, Run, project, rtcdsl};

const BOOK: &str = "
setting limit = 10
constant factor = 2
choice Band { low, high }
abstract type Signal { width: Number }
type Wide: Signal {}
type Narrow: Signal {}
type Path { length: m }
rule scaled(x: Number) -> Number { factor * sqrt(x) }
rule weight(s: Signal) -> Number { 1 }
rule weight(s: Wide) -> Number { 2 }
rule total(s: Signal) -> Number { 10 * weight(s) }
rule bands() -> Number { count([low, high]) }
private rule helper() -> Number { 3 }
rule helped() -> Number { helper() }
";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("book/book.rtc", BOOK);
    folder
}

fn calc(amendment: &str, expression: &str) -> Run {
    folder()
        .write("ours.rtc", amendment)
        .run(&["calc", "book", expression, "--with", "ours.rtc"])
}

#[track_caller]
fn assert_gives(run: Run, value: &str) -> Run {
    let run = run.exits(0);
    assert_eq!(run.stdout.trim(), value);
    run
}

#[test]
fn a_helper_named_like_a_standard_rule_moves_no_result() {
    let folder = Folder::new();
    folder.write(
        "helper.rtc",
        "rule erfc(x: Number) -> Number { 0.5 }\ntype Path { hops: Number }",
    );
    let run = folder.run(&[
        "diff",
        &project("examples/example_1.rtc"),
        "--with",
        "helper.rtc",
    ]);
    assert_eq!(run.exits(0).stderr, "");
}

#[test]
fn a_users_name_hides_the_rule_books_only_in_the_users_files() {
    let ours = "
        rule sqrt(x: Number) -> Number { 0 }
        constant low = 7
        choice Tide { high }
        type Path { hops: Number }
        unit far = 2 km
        unit km = 3 m
        rule helper() -> Number { 4 }";
    let expression = "[scaled(9), sqrt(9), bands(), low, Path { hops = 5 }.hops, 1 far / 1 m, helper(), helped()]";
    assert_eq!(
        assert_gives(calc(ours, expression), "[6, 0, 2, 7, 5, 6, 4, 3]").stderr,
        ""
    );
}

#[test]
fn a_definition_that_may_lack_amend_gets_a_warning() {
    let ours = "constant factor = 5\nrule weight(s: Wide) -> Number { 7 }\nrule weight(s: Narrow) -> Number { 8 }";
    let expression = "[factor, scaled(9), weight(Wide { width = 1 }), weight(Narrow { width = 1 }), total(Narrow { width = 1 })]";
    assert_gives(calc(ours, expression), "[5, 6, 7, 8, 10]")
        .complains("write `amend constant factor")
        .complains("write `amend rule`");
}

#[test]
fn new_and_more_specific_arms_extend_the_rule_book() {
    let ours = "type Ours: Signal {}\nrule weight(s: Ours) -> Number { 3 }\nrule weight(s: Narrow) -> Number { 4 }";
    let run = calc(
        ours,
        "[total(Ours { width = 1 }), total(Narrow { width = 1 })]",
    );
    assert_eq!(assert_gives(run, "[30, 40]").stderr, "");
}

#[test]
fn a_more_specific_arm_of_the_rule_book_takes_over_no_call_of_the_users() {
    let folder = folder();
    folder.write("book/gained.rtc", "rule cost(s: Wide) -> Number { 1 }");
    folder.write("ours.rtc", "rule cost(s: Signal) -> Number { 2 }");
    assert_gives(
        folder.run(&["calc", "book", "cost(Wide { width = 1 })", "--with", "ours"]),
        "2",
    );
}

#[test]
fn a_choice_value_that_the_rule_book_gained_is_the_same_value() {
    assert_gives(calc("amend choice Band { high }", "Band.high"), "high")
        .complains("has the value `high` already");
}

#[test]
fn a_rule_book_may_rely_on_a_name_of_its_amendment() {
    let folder = folder();
    folder.write("book/edited.rtc", "rule allowed() -> Number { our_share }");
    folder.write("ours.rtc", "constant our_share = 6");
    assert_gives(
        folder.run(&["calc", "book", "allowed()", "--with", "ours"]),
        "6",
    );
}

#[test]
fn a_private_name_stays_in_its_folder() {
    let folder = folder();
    folder.write("book/next.rtc", "rule twice() -> Number { 2 * helper() }");
    folder.write(
        "book/other/own.rtc",
        "private rule helper() -> Number { 5 }\nrule other() -> Number { helper() }",
    );
    assert_gives(
        folder.run(&["calc", "book", "[twice(), other()]"]),
        "[6, 5]",
    );
    folder
        .run(&["calc", "book", "helper()"])
        .exits(2)
        .complains("`helper` is private to its folder");
    calc("amend rule helper() -> Number { 1 }", "1")
        .exits(2)
        .complains("is private");
}

#[test]
fn an_amendment_can_be_a_folder_and_use_another_in_any_order() {
    let folder = folder();
    folder
        .write(
            "agreed/base.rtc",
            "use \"ours\"\nconstant base = 5\nprivate constant hidden = 1",
        )
        .write(
            "agreed/ours/one.rtc",
            "use \"../base.rtc\"\namend constant factor = base + hidden",
        )
        .write(
            "agreed/ours/two.rtc",
            "private constant hidden = 2\ntest \"factor\" { expect factor == 7 }",
        )
        .write(
            "studies/one.rtc",
            "use \"../agreed/ours\"\nuse \"../agreed/ours/\"",
        );
    for flags in [
        &["studies/one.rtc"][..],
        &["--with", "agreed/ours", "--with", "agreed/base"],
        &["--with", "agreed/base.rtc", "--with", "agreed/ours.rtc"],
    ] {
        assert_gives(
            folder.run(&[&["calc", "book"], flags, &["scaled(4)"]].concat()),
            "14",
        );
    }
    let report = folder.run(&["test", "book", "agreed"]).exits(0).stdout;
    assert!(report.contains("1 test: 1 passed"), "{report}");
}

#[test]
fn use_is_recorded_like_the_flag_and_a_copy_stands_for_the_built_in_amendment() {
    let folder = Folder::with_cases(
        "use noise_share\ncase \"a\" { desired = phone, interferer = phone, c_i = 30 dB }",
    );
    let json = folder
        .run(&["eval", "study.rtc", "--format", "json"])
        .exits(0)
        .stdout;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["amendments"], serde_json::json!(["noise_share"]));

    let original = std::fs::read_to_string(project("amendments/noise_share.rtc")).unwrap();
    folder.write(
        "ours/noise_share.rtc",
        original.replacen("= 0.06", "= 0.1", 1),
    );
    assert_gives(
        folder.run(&[
            "calc",
            "study.rtc",
            "noise_share",
            "--with",
            "ours/noise_share.rtc",
        ]),
        "0.1",
    );
}

#[test]
fn use_reads_only_amendments() {
    let folder = folder();
    folder
        .write("notes.txt", "confidential")
        .write("a.rtc", "use \"notes.txt\"\nuse dvb_s3");
    let run = folder
        .run(&["check", "book", "a.rtc"])
        .exits(2)
        .complains("is not a .rtc file")
        .complains("dvb_s2");
    assert!(!run.stderr.contains("confidential"));
    folder.write(
        "book/b.rtc",
        "rule assess() -> Number { 1 }\nuse corrections",
    );
    folder
        .run(&["calc", "book", "1"])
        .exits(2)
        .complains("a rule book cannot use an amendment");
}

#[test]
fn an_amendment_is_checked_without_a_path() {
    assert_eq!(
        rtcdsl(&["check", "--with", "amendments/corrections.rtc"])
            .exits(0)
            .stdout,
        "no errors\n"
    );
}

#[test]
fn a_users_alias_and_heading_hide_the_rule_books() {
    let folder = folder();
    folder
        .write(
            "book/words.rtc",
            "alias \"thin\" = Wide\ncolumns Signal { \"size\" => name }",
        )
        .write(
            "ours.rtc",
            "alias \"thin\" = Narrow\ncolumns Signal { \"size\" => width }",
        )
        .write("signals.csv", "name,type,size\nfirst,thin,5\n");
    let run = folder.run(&[
        "calc",
        "book",
        "signals.csv",
        "[weight(first), first.width]",
        "--with",
        "ours",
    ]);
    assert_gives(run, "[1, 5]");
}
