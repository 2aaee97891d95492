use super::{errors, parsed};

const BRACKETS: [(&str, &str); 6] = [
    ("(", ")"),
    ("[", "]"),
    ("{", "}"),
    ("f(", ")"),
    ("R { a = ", "}"),
    ("\"{", "}\""),
];

fn nested((open, close): (&str, &str), depth: usize) -> String {
    format!(
        "constant a = {}1{}\nconstant b = 2\n",
        open.repeat(depth),
        close.repeat(depth)
    )
}

#[track_caller]
fn assert_over(text: &str, limit: &str) {
    let messages: Vec<_> = errors(text).iter().map(ToString::to_string).collect();
    assert_eq!(messages, [format!("this is over the limit of {limit}")]);
}

#[test]
fn brackets_nest_200_deep() {
    for bracket in BRACKETS {
        assert_eq!(parsed(&nested(bracket, 200)).items.len(), 2);
        for depth in [201, 50_000] {
            assert_over(&nested(bracket, depth), "200 levels of nesting");
        }
    }
}

#[test]
fn types_nest_no_deeper() {
    for opener in ["List<", "(A) -> "] {
        assert_over(
            &format!("rule f() -> {}A", opener.repeat(5000)),
            "200 levels of nesting",
        );
    }
}

#[test]
fn operators_chain_200_long() {
    for (before, after) in [
        ("", " + x"),
        ("", "^x"),
        ("", ".x"),
        ("", " else x"),
        ("-", ""),
        ("not ", ""),
    ] {
        let chain = |length| {
            format!(
                "constant a = {}x{}",
                before.repeat(length),
                after.repeat(length)
            )
        };
        assert_eq!(parsed(&chain(200)).items.len(), 1);
        assert_over(&chain(201), "200 chained operators");
        assert_over(&chain(20_000), "200 chained operators");
    }
}

#[test]
fn chains_inside_chains_add_up() {
    let closer = format!("{})", " + 1".repeat(150));
    assert_over(&nested(("(", &closer), 100), "200 chained operators");
}

#[test]
fn a_huge_chain_or_list_is_refused_before_it_is_parsed() {
    assert_over(
        &format!("constant a = 1{}", "+1".repeat(5_000_000)),
        "200 chained operators",
    );
    assert_over(
        &format!("constant a = x{}", " and x".repeat(1_000_000)),
        "200 chained operators",
    );
    let list = errors(&format!("constant a = [1{}]", ",1".repeat(1_000_000)));
    assert_eq!(
        list[0].message(),
        "this file is over the limit of 2 million words, numbers and signs"
    );
}

#[test]
fn a_large_file_of_small_items_is_within_the_limits() {
    let text = "constant a = 1.5 - 2.5 # +-\nrule f(x: 1/Hz) -> 1/Hz\n".repeat(6000);
    assert_eq!(parsed(&text).items.len(), 12_000);
}

#[test]
fn reading_stops_after_100_errors() {
    let found = errors(&"set a\n".repeat(500));
    assert_eq!(found.len(), 101);
    assert_eq!(
        found[100].message(),
        "stopped reading this file after 100 errors"
    );
}

#[test]
fn the_signs_of_a_long_table_are_no_chain() {
    let table =
        |row: &str, count| format!("table t(x: Hz) -> dB {{\nx\ty\n{}}}\n", row.repeat(count));
    // Only a large text is skimmed, so the rows are padded.
    parsed(&table(&format!("-1.5\t-2.5{}\n", " ".repeat(40)), 6000));
    assert_eq!(
        errors(&table("1\n", 100_001))[0].message(),
        "this table is over the limit of 100,000 rows"
    );
}
