//! What expressions mean. The expected values are closed forms.

use crate::commands::calc::typed;
use crate::support::Folder;

/// Asserts the value of each expression, after some definitions.
#[track_caller]
pub(crate) fn gives(definitions: &str, cases: &[(&str, &str)]) {
    let lines: Vec<_> = cases.iter().map(|case| case.0).collect();
    let run = typed(&format!("{definitions}\n{}\n", lines.join("\n"))).exits(0);
    assert_eq!(
        lines
            .into_iter()
            .zip(run.stdout.lines())
            .collect::<Vec<_>>(),
        cases
    );
}

#[test]
fn decibels_keep_their_dimension() {
    gives(
        "",
        &[
            ("0 dBW - 0 dBm", "30 dB"),
            ("-200 dBW/Hz + 60 dB-Hz", "-140 dBW"),
            ("db(1 MHz)", "60 dB-Hz"),
            ("0 dB-MHz - 0 dBHz", "60 dB"),
            ("linear(30 dBm)", "1 W"),
            ("power_sum(0 dBW, 0 dBW)", "3.010299957 dBW"),
            ("6 dB / 2 dBi", "3"),
            ("db(2 W) in dBm", "33.01029996 dBm"),
            ("100 W in dBW", "20 dBW"),
            ("0 dBW in mW", "1000 mW"),
        ],
    );
}

#[test]
fn units_convert_exactly() {
    gives(
        "unit mile = 1609.344 m",
        &[
            ("4.445 MHz == 4445 kHz", "true"),
            ("60 Mbit/s / 2", "30 Mbit/s"),
            ("10 mile in km", "16.09344 km"),
            ("sqrt(9 MHz^2)", "3 MHz"),
            ("(8 m^3)^(1/3)", "2 m"),
            ("2 W / 4 Hz", "0.5 W/Hz"),
            ("π * 1 rad", "180 deg"),
        ],
    );
}

#[test]
fn operators_bind_as_in_print() {
    gives(
        "",
        &[
            ("-2^2", "-4"),
            ("2^3^2", "512"),
            ("4^-0.5", "0.5"),
            ("1 < 1 + 1 <= 2 < 3", "true"),
            ("1 < 3 < 2", "false"),
            ("none else 2 + 1", "3"),
        ],
    );
}

#[test]
fn ranges_include_their_ends_without_drift() {
    gives(
        "",
        &[
            ("item(0 to 1 step 0.1, 4) == 0.3", "true"),
            ("count(0 to 0.3 step 0.1)", "4"),
            ("count(0 to 1 step 1/3)", "4"),
            ("3 dB to 0 dB step -1.5 dB", "[3 dB, 1.5 dB, 0 dB]"),
            ("1 to 0", "[]"),
        ],
    );
}

#[test]
fn natives_on_lists() {
    gives(
        "",
        &[
            ("sum(1 to 100, n => n * 1 Hz)", "5.05 kHz"),
            ("largest([-3, 2, 3], abs)", "-3"),
            ("smallest([2, -1, 1], x => x^2)", "-1"),
            (
                "map(filter(1 to 5, n => n > 3), n => \"{n}\")",
                "[\"4\", \"5\"]",
            ),
            (
                "distinct(flatten([[1, 2], 2 to 3, [-0, 0]]))",
                "[1, 2, 3, 0]",
            ),
            (
                "any(1 to 3, n => n > 2) and not all(1 to 3, n => n > 2)",
                "true",
            ),
            ("join([\"a\", \"b\"], \", \")", "\"a, b\""),
            ("contains([\"a1\"], \"a{1}\")", "true"),
            ("first(1 to 0)", "none"),
            (
                "group_by(1 to 5, n => [modulo(n, 2)])",
                "[[1, 3, 5], [2, 4]]",
            ),
        ],
    );
}

#[test]
fn elementary_natives() {
    gives(
        "",
        &[
            (
                "[sin(180 deg), cos(90 deg), sin(-90 deg), cos(540 deg), sin(30 deg)]",
                "[0, 0, -1, -1, 0.5]",
            ),
            (
                "[asin(0.5), acos(-1), atan(1), atan2(-1 m, -1 m)]",
                "[30 deg, 180 deg, 45 deg, -135 deg]",
            ),
            (
                "[sinc(0), sinc(0.5) * π, sinc(3), sinc(-1.5) * π]",
                "[1, 2, 0, -0.6666666667]",
            ),
            (
                "[floor(-1.5), ceil(1.2), round(2.5), modulo(-1, 3)]",
                "[-2, 2, 3, 2]",
            ),
            (
                "[ln(exp(2)), log10(1e-300), log2(8), expm1(1e-20)]",
                "[2, -300, 3, 1e-20]",
            ),
            (
                "[erf(0.3) + erfc(0.3), erfc_inverse(erfc(20)), gaussian_tail(0)]",
                "[1, 20, 0.5]",
            ),
            ("integrate(0 Hz, 3 Hz, f => f^2)", "9 Hz^3"),
            ("find_root(0 m, 2 m, x => x^2 - 2 m^2)", "1.414213562 m"),
        ],
    );
}

#[test]
fn the_most_specific_arm_runs() {
    let definitions = "choice Access { timed, shared }
abstract type Signal { width: Hz = 2 * rate, rate: Hz }
type Burst: Signal { duty: Number? }
type Tone: Signal { rate: Hz = 1 Hz }
rule kind(s: Signal, access: Access) -> Number { 1 }
rule kind(s: Burst, access: Access) -> Number { 2 }
rule kind(s: Burst, access: Access.timed) -> Number { 3 }
constant both: List<Signal> = [Burst { rate = 5 Hz, duty = 0.5 }, Tone {}]";
    gives(
        definitions,
        &[
            (
                "map(both, s => [kind(s, timed), kind(s, shared)])",
                "[[3, 2], [1, 1]]",
            ),
            ("map(both, s => s.width)", "[10 Hz, 2 Hz]"),
            ("map(both, s => s.duty else 1)", "[0.5, 1]"),
        ],
    );
}

#[test]
fn a_users_name_hides_the_standard_one_for_the_user_alone() {
    gives(
        "rule min(a: Number, b: Number) -> Number { 7 }",
        &[("min(1, 2)", "7"), ("clamp(5, 1, 2)", "2")],
    );
}

#[test]
fn only_the_deciding_item_keeps_its_notes() {
    let run = typed(
        "rule f(n: Number) -> Number {\n  note \"item {n}\"\n  (-(n - 2)^2)\n}\nmax(1 to 3, f)\n",
    );
    assert_eq!(run.exits(0).stderr, "note: item 2\n");
}

#[test]
fn named_arguments_come_in_any_order() {
    gives(
        "rule slope(rise: m, run: m, scale: Number) -> Number { scale * rise / run }",
        &[
            ("slope(1 m, scale = 10, run = 4 m)", "2.5"),
            ("slope(run = 1 m, rise = 4 m, scale = 1)", "4"),
            ("max(f = x => -x, items = [1, 2])", "-1"),
        ],
    );
}

#[test]
fn comprehensions_filter_and_nest() {
    gives(
        "constant losses: List<dB?> = [1 dB, none, 3 dB]",
        &[
            ("[2 * n for n in 1 to 4 if n != 2]", "[2, 6, 8]"),
            (
                "[n * 10 + k for n in 1 to 3 for k in 1 to n if k > 1]",
                "[22, 32, 33]",
            ),
            ("[[k for k in 1 to n] for n in 1 to 2]", "[[1], [1, 2]]"),
            ("[x + 1 dB for x in losses if given(x)]", "[2 dB, 4 dB]"),
            ("sum([n for n in 1 to 0])", "0"),
        ],
    );
}

#[test]
fn the_words_of_release_0_2_are_still_free_as_names() {
    gives(
        "constant for = 2
unit column = 3 m
rule every(n: Number) -> Number { n + 1 }
rule rows(n: Number) -> Number { n + 2 }
type Table { legs: Number }
type Analysis { depth: Number, column: Number = 0 }
type Use { hours: Number }
type Private { level: Number }
table kitchen { legs = 4 }
analysis deep { depth = 9, column = 1 }
use daily { hours = 8 }
private rule { level = 1 }",
        &[
            ("every(for) + rows(for)", "7"),
            ("[for * 2, for]", "[4, 2]"),
            ("2 column in m", "6 m"),
            (
                "kitchen.legs + deep.depth + daily.hours + (rule).level",
                "22",
            ),
        ],
    );
}

const SITES: &str = "type Site { height: m, require height > 0 m, \"below ground\" }
type Mast: Site {}
rule heights() -> List<m> { [s.height for s in every(Site)] }

site own { height = 7 m }
test \"a test lists the records of its own file\" { expect heights() == [7 m] }
";

fn sites(table: &str) -> Folder {
    let folder = Folder::new();
    folder
        .write("rules/sites.rtc", SITES)
        .write(
            "first.rtc",
            "site b: Mast { height = 2 m }\nsite a { height = 1 m }\n",
        )
        .write("sites.csv", table);
    folder
}

#[test]
fn every_lists_the_records_of_files_and_tables_in_input_order() {
    let folder = sites("name,type,height (m)\nd,Mast,4\nc,Site,3\n");
    folder.write(
        "last.rtc",
        "site e { height = 5 m }
test \"order\" {
  expect heights() == [2 m, 1 m, 4 m, 3 m, 5 m]
  expect every(Mast) == [b, d]
}",
    );
    folder
        .run(&["test", "rules", "first.rtc", "sites.csv", "last.rtc"])
        .exits(0);
}

#[test]
fn every_never_leaves_out_a_faulty_row() {
    sites("name,type,height (m)\nd,Mast,4\nc,Site,-3\n")
        .run(&["calc", "rules", "sites.csv", "sum(heights())"])
        .exits(2)
        .complains("below ground");
}

#[test]
fn a_shared_record_serves_every_test_and_nothing_else() {
    let folder = Folder::new();
    folder
        .write(
            "rules/a.rtc",
            "type Site { height: m }\ntest site hill { height = 9 m }\n",
        )
        .write(
            "rules/b/b.rtc",
            "test \"shared\" { expect hill.height == 9 m }\n",
        )
        .write(
            "rules/c.rtc",
            "site hill { height = 1 m }\ntest \"own\" { expect hill.height == 1 m }\n",
        );
    folder.run(&["test", "rules"]).exits(0);
    folder.run(&["calc", "rules", "hill"]).exits(2);
    folder
        .write("rules/d.rtc", "constant h = hill.height\n")
        .run(&["check", "rules"])
        .exits(2)
        .complains("`hill`");
}

#[test]
fn a_test_can_expect_that_a_note_is_absent() {
    let passes = |line: &str| {
        let text = format!(
            "rule f(n: Number) -> Number {{\n  note \"large\" if n > 1\n  n\n}}\ntest \"t\" {{ expect {line} }}\n"
        );
        Folder::new()
            .write("rules/a.rtc", text)
            .run(&["test", "rules"])
            .code
            == 0
    };
    assert!(passes("f(1) notes none") && passes("f(2) notes no \"small\""));
    assert!(!passes("f(2) notes none") && !passes("f(2) notes no \"large\""));
}

#[test]
fn named_arguments_never_follow_a_hidden_rule() {
    typed("rule min(second: Number, first: Number) -> Number { first }\nmin(a = 1, b = 2)\n")
        .exits(2)
        .complains("unknown `min` parameter `a`");
}

#[test]
fn without_notes_drops_only_the_notes_of_its_argument() {
    let run = typed(
        "rule f(n: Number) -> Number {\n  note \"item {n}\"\n  n\n}\nf(1) + without_notes(f(2))\n",
    )
    .exits(0);
    assert_eq!(
        (run.stdout.as_str(), run.stderr.as_str()),
        ("3\n", "note: item 1\n")
    );
}

#[test]
fn a_field_of_an_absent_record_is_absent() {
    gives(
        "type Dish { size: m }
         type Station { dish: Dish? }
         rule size_of(s: Station?) -> m? { s?.dish?.size }
         rule doubled(s: Station?) -> m  cites \"a guess\" as assumption as unverified as source {
           when given(s?.dish) => 2 * s.dish.size
           otherwise           => 0 m
         }",
        &[
            ("size_of(none)", "none"),
            ("size_of(Station {}) else 1 m", "1 m"),
            ("size_of(Station { dish = Dish { size = 3 m } })", "3 m"),
            ("without_notes(doubled(none))", "0 m"),
            (
                "without_notes(doubled(Station { dish = Dish { size = 3 m } }))",
                "6 m",
            ),
        ],
    );
}
