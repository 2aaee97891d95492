//! Lookup tables. The expected values are the cells themselves, or closed forms of the line between two of them.

use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed};
use proptest::{collection, proptest};

use crate::commands::calc::typed;
use crate::language::expressions::gives;
use crate::support::Folder;

const LIMIT: &str =
    "table limit(elevation: deg) -> dBW/m^2 interpolated  cites \"Our mask\" as source {
  | elevation (deg) | pfd (dBW/m^2) |
  | 0               | -150          |
  | 5               | -150          |
  | 25              | -140          |
  | 90              | -140          |
}";

const MODES: &str = "choice Keying { qpsk, psk8, apsk }
table threshold(keying: Keying, rate: Number) -> dB {
  | keying | rate | es_n0 (dB) |
  | psk8   | 3/5  | 5.5        |
  | qpsk   | 1/3  | -1.25      |
  | qpsk   | 1/4  | -2.35      |
}";

#[test]
fn interpolation_is_linear_between_rows() {
    gives(
        LIMIT,
        &[
            ("limit(0 deg)", "-150 dBW/m^2"),
            ("limit(10 deg)", "-147.5 dBW/m^2"),
            ("limit(elevation = 25 deg)", "-140 dBW/m^2"),
            ("limit(90.00000000000003 deg)", "-140 dBW/m^2"),
            (
                "integrate(5 deg, 25 deg, e => (limit(e) - limit(5 deg)) / 1 dB)",
                "100 deg",
            ),
        ],
    );
}

#[test]
fn logarithmic_interpolation_is_linear_in_decades() {
    gives(
        "table mask(is_wide: Bool, f: Hz) -> dBW interpolated log {
  | is_wide | f (kHz) | level (dBm) |
  | true    | 1       | -10         |
  | false   | 1       | 0           |
  | true    | 1 MHz   | -70         |
  | false   | 100     | 0 dBW       |
}",
        &[
            ("mask(true, 10 kHz) in dBm", "-30 dBm"),
            ("mask(false, 10 kHz) in dBm", "15 dBm"),
        ],
    );
}

#[test]
fn exact_keys_survive_rounding() {
    gives(
        MODES,
        &[
            ("threshold(qpsk, 0.25)", "-2.35 dB"),
            ("threshold(qpsk, 1 - 2/3)", "-1.25 dB"),
            ("threshold(psk8, 0.1 * 6)", "5.5 dB"),
        ],
    );
}

#[test]
fn a_missing_key_is_refused_with_those_that_exist() {
    for (table, call, words) in [
        (
            LIMIT,
            "limit(-1 deg)",
            "no value for elevation = -1 deg; it covers 0 deg to 90 deg",
        ),
        (LIMIT, "limit(90.001 deg)", "it covers 0 deg to 90 deg"),
        (
            MODES,
            "threshold(apsk, 1/4)",
            "no value for keying = apsk; it has qpsk, psk8",
        ),
        (
            MODES,
            "threshold(psk8, 1/4)",
            "no value for rate = 0.25; for keying = psk8 it has 0.6",
        ),
    ] {
        typed(&format!("{table}\n{call}\n"))
            .exits(2)
            .complains(words);
    }
}

#[test]
fn columns_fill_the_fields_of_a_record() {
    gives(
        "type Band { letter: Text, low: Hz, high: Hz = 2 * low }
table band(letter: Text) -> Band {
  | letter | low (GHz) | high (GHz) |
  | \"C\"    | 4         |            |
  | \"K|u\"  | 12        | 18         |
}
type Rain { k: Number, α: Number }
table rain(f: Hz) -> Rain interpolated {
  | f (GHz) | k | α |
  | 10      | 1 | 4 |
  | 20      | 3 | 2 |
}",
        &[
            ("band(\"C\").high", "8 GHz"),
            (
                "[b.letter for b in rows(band) if b.low > 5 GHz]",
                "[\"K|u\"]",
            ),
            ("[rain(12.5 GHz).k, rain(12.5 GHz).α]", "[1.5, 3.5]"),
            ("[r.f * r.k for r in rows(rain)]", "[10 GHz, 60 GHz]"),
        ],
    );
}

#[test]
fn rows_come_in_the_order_of_the_file() {
    gives(
        MODES,
        &[(
            "[r.es_n0 for r in rows(threshold)]",
            "[5.5 dB, -1.25 dB, -2.35 dB]",
        )],
    );
}

#[test]
fn none_is_a_key_and_a_result_where_the_type_allows_it() {
    gives(
        "table noise(c_i: dB?) -> % interpolated {
  | c_i (dB) | share (%) |
  | none     | 0         |
  | 10       | 20        |
  | 20       | 10        |
}
table loss(n: Number) -> dB? {
  | n | loss (dB) |
  | 1 |           |
}",
        &[
            ("noise(none) in %", "0 %"),
            ("noise(15 dB) in %", "15 %"),
            ("loss(1)", "none"),
        ],
    );
}

#[test]
fn rows_pasted_from_a_spreadsheet_or_from_markdown_read_the_same() {
    gives(
        "table pasted(n: Number) -> dB {\r\nn\tgain (dB)\t\r\n1\t\u{2212}3\t\r\n\t\t\r\n2\t-4\r\n}
table ruled(n: Number) -> dB {\n| n | gain (dB) |\n|---|---:|\n| 1 | -3 | # first\n| 2 | -4\n}",
        &[
            ("[pasted(1), pasted(2)] == [ruled(1), ruled(2)]", "true"),
            ("pasted(2)", "-4 dB"),
        ],
    );
}

#[test]
fn a_table_and_a_rule_can_amend_each_other() {
    let folder = Folder::new();
    folder
        .write(
            "rules/book.rtc",
            format!("{LIMIT}\nrule gain(n: Number) -> dB {{ 0 dB }}\nrule all() -> List<dBW/m^2> {{ [r.pfd for r in rows(limit)] }}\n"),
        )
        .write(
            "table.rtc",
            "amend table limit(e: deg) -> dBW/m^2 {\n| e (deg) | other (dBW/m^2) |\n| 1 | -100 |\n}
amend table gain(n: Number) -> dB {\n| n | gain (dB) |\n| 1 | 6 |\n}\n",
        )
        .write("rule.rtc", "amend rule limit(elevation: deg) -> dBW/m^2 { unamended(elevation) + 1 dB }\n");
    let calc = |formula, with| {
        folder
            .run(&["calc", "rules", formula, "--with", with])
            .exits(0)
            .stdout
    };
    assert_eq!(calc("all()", "table.rtc"), "[-100 dBW/m^2]\n");
    assert_eq!(
        calc("limit(elevation = 1 deg) + gain(1)", "table.rtc"),
        "-94 dBW/m^2\n"
    );
    assert_eq!(calc("max(all())", "rule.rtc"), "-139 dBW/m^2\n");
}

#[test]
fn coverage_and_mutation_reach_the_cells() {
    let folder = Folder::new();
    let test = "test \"two rows\" {\n  expect threshold(qpsk, 1/4) == -2.35 dB\n  expect threshold(qpsk, 1/3) == -1.25 dB\n}";
    folder.write("rules/book.rtc", format!("{MODES}\n{test}\n"));
    let coverage = folder.run(&["test", "rules", "--coverage"]).stdout;
    assert!(
        coverage.contains("row psk8") && !coverage.contains("row qpsk"),
        "{coverage}"
    );
    let survivors = folder.run(&["test", "rules", "--mutate"]).stdout;
    assert!(
        survivors.contains("5.5") && !survivors.contains("2.35"),
        "{survivors}"
    );
}

#[test]
fn the_manual_sets_a_table_and_names_the_source_of_its_tests() {
    let folder = Folder::new();
    let check = "test \"flat\" from \"Our mask, Figure 1\" { expect limit(1 deg) == -151 dBW/m^2 }";
    folder.write("rules/book.rtc", format!("{LIMIT}\n{check}\n"));
    let manual = |format| {
        folder
            .run(&["doc", "rules", "limit", "--format", format])
            .exits(0)
            .stdout
    };
    let text = manual("text");
    assert!(
        text.contains("    25                -140\n")
            && text.contains("against Our mask, Figure 1"),
        "{text}"
    );
    assert!(
        manual("markdown").contains("| elevation (deg) | pfd (dBW/m^2) |\n|---|---|\n| 0 | -150 |")
    );
    assert!(manual("html").contains("<tr><td>25</td><td>-140</td></tr>"));
    let failure = folder.run(&["test", "rules"]).exits(1).stdout;
    assert!(
        failure.contains("source    Our mask, Figure 1"),
        "{failure}"
    );
}

proptest! {
    #![proptest_config(Config { cases: 8, rng_seed: RngSeed::Fixed(86_198), failure_persistence: None, ..Config::default() })]

    /// Two interleaved groups of rows, against a linear search and the equation of a line.
    #[test]
    fn any_table_agrees_with_a_linear_search(steps in collection::vec((1..50_i32, -99..99_i32, any::<bool>()), 4..40)) {
        let (mut x, mut rows) = (-100, Vec::new());
        for (step, y, group) in steps {
            x += 2 * step;
            rows.push((group, x, y));
        }
        let mut lines = vec!["table t(g: Bool, x: Number) -> Number interpolated {\ng\tx\ty".to_owned()];
        lines.extend(rows.iter().map(|(group, x, y)| format!("{group}\t{x}\t{y}")));
        lines.push("}\ntest \"all\" {".to_owned());
        for (index, &(group, x, y)) in rows.iter().enumerate() {
            lines.push(format!("expect t({group}, {x}) == {y}"));
            lines.push(match rows[index + 1..].iter().find(|next| next.0 == group) {
                Some(&(_, next_x, next_y)) => {
                    let expected = f64::from(y) + f64::from(next_y - y) / f64::from(next_x - x);
                    format!("expect t({group}, {x} + 1) == {expected} within 1e-9")
                }
                None => format!("expect t({group}, {x} + 1) refuses \"no value\""),
            });
        }
        Folder::new().write("rules/t.rtc", lines.join("\n") + "\n}\n").run(&["test", "rules"]).exits(0);
    }
}

fn mask_book(table: &str) -> String {
    format!(
        "{table}\nanalysis check {{\n  for e in [10 deg]\n  column margin: dB = limit(e) - -150 dBW/m^2\n}}\n"
    )
}

#[test]
fn explain_shows_the_rows_used() {
    let run = Folder::new().write("rules/a.rtc", mask_book(LIMIT)).run(&[
        "explain",
        "rules",
        "--analysis",
        "check",
    ]);
    let text = run.exits(0).stdout;
    assert!(
        text.contains("interpolated from row 2: elevation = 5 deg, pfd = -150 dBW/m^2"),
        "{text}"
    );
    assert!(
        text.contains("to row 3: elevation = 25 deg, pfd = -140 dBW/m^2"),
        "{text}"
    );
}

#[test]
fn diff_names_the_changed_cell() {
    let folder = Folder::new();
    folder.write("old/a.rtc", mask_book(LIMIT));
    folder.write("new/a.rtc", mask_book(&LIMIT.replacen("-140 ", "-142", 1)));
    let text = folder
        .run(&["diff", "old", "new", "--analysis", "check"])
        .exits(1)
        .stdout;
    assert!(
        text.contains("table limit\n  old  pfd = -140 dBW/m^2 for elevation = 25 deg, at"),
        "{text}"
    );
    assert!(
        text.contains("  new  pfd = -142 dBW/m^2 for elevation = 25 deg, at"),
        "{text}"
    );
}
