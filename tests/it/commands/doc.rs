//! `rtcdsl doc`, and the reference pages that it writes.

use crate::support::{Folder, project, rtcdsl};

const BOOK: &str = "# A small book.

## The <b>width</b>.
rule width(B_d: Hz, x: Number) -> Hz  cites \"Handbook, Tables X-1 and X-10\" {
  when x < 1 => B_d / (1 + x^2)
  otherwise  => sqrt(B_d * 1 Hz)
}

rule twice(B: Hz) -> Hz  cites \"Handbook, Equation X-10\" { 2 * width(B, 0) }
";

fn small_book() -> Folder {
    let folder = Folder::new();
    folder.write("rules/small.rtc", BOOK);
    folder
}

#[test]
fn shows_a_rule_with_its_formula_citation_and_callers() {
    let expected = "rule width(B_d: Hz, x: Number) -> Hz
  The <b>width</b>.

    when x < 1 => B_d / (1 + x^2)
    otherwise  => sqrt(B_d * 1 Hz)

  cites    Handbook, Tables X-1 and X-10
  file     rules/small.rtc:4
  used by  twice
";
    let folder = small_book();
    for topic in [&["width"][..], &["X-1"], &["x1"], &["Table", "X-10"]] {
        assert_eq!(
            folder
                .run(&[&["doc", "rules"], topic].concat())
                .exits(0)
                .stdout,
            expected
        );
    }
}

#[test]
fn finds_a_table_and_a_type_of_the_report() {
    let table = rtcdsl(&["doc", "B-2"]).exits(0).stdout;
    assert!(table.contains("rule rectangle_gaussian("), "{table}");
    let carrier = rtcdsl(&["doc", "FdmFm"]).exits(0).stdout;
    assert!(
        carrier.contains("rms_deviation: Hz  (required)"),
        "{carrier}"
    );
    assert!(
        carrier.contains("allocated_bandwidth: Hz = occupied_bandwidth"),
        "{carrier}"
    );
}

#[test]
fn a_misspelt_topic_gets_a_suggestion() {
    rtcdsl(&["doc", "noise_limt"])
        .exits(2)
        .complains("did you mean `noise_limit`?");
}

#[test]
fn a_topic_of_an_amendment_names_it() {
    rtcdsl(&["doc", "rain"])
        .exits(2)
        .complains("add `--with coordination`");
    let found = rtcdsl(&["doc", "rain", "--with", "coordination"]).exits(0);
    assert!(found.stdout.contains("P.618"));
}

#[test]
fn the_page_typesets_formulas_and_keeps_text_as_text() {
    let folder = small_book();
    folder
        .run(&["doc", "rules", "small", "-o", "manual.html"])
        .exits(0);
    let page = folder.read("manual.html");
    assert!(
        page.contains(
            "<mfrac><mrow><msub><mi>B</mi><mi mathvariant=\"normal\">d</mi></msub></mrow>"
        )
    );
    assert!(page.contains("<msqrt>") && page.contains("<mo>&lt;</mo>"));
    assert!(page.contains("The &lt;b&gt;width") && !page.contains("<b>width"));
    assert!(page.contains("<dt>Used by</dt><dd><a href=\"#e1\">twice</a>"));
}

#[test]
fn a_power_of_a_number_with_an_exponent_has_parentheses() {
    let folder = Folder::new();
    folder.write(
        "rules/big.rtc",
        "rule big(x: Number) -> Number { x * 2e3^2 }\n",
    );
    folder
        .run(&["doc", "rules", "big", "-o", "manual.html"])
        .exits(0);
    let page = folder.read("manual.html");
    assert!(page.contains(">(</mo><mrow><mrow><mn>2</mn><mo>×</mo>"));
}

#[test]
fn the_reference_pages_are_current() {
    for (topic, page) in [
        ("standard-library", "docs/standard-library.md"),
        ("carriers", "docs/carriers.md"),
    ] {
        let fresh = rtcdsl(&["doc", topic, "--format", "markdown"])
            .exits(0)
            .stdout;
        let kept = std::fs::read_to_string(project(page))
            .unwrap()
            .replace("\r\n", "\n");
        assert!(fresh == kept, "run `cargo run -- doc {topic} -o {page}`");
    }
}
