//! `rtcdsl calc`, with one expression and at the prompt.

use std::fs::File;

use crate::support::{Folder, Run, rtcdsl};

/// Types lines at the prompt, in a folder whose `study.rtc` declares `phone`.
pub(crate) fn typed(lines: &str) -> Run {
    let folder = Folder::with_cases("");
    folder.write("typed", lines);
    let mut command = folder.command(&["calc"]);
    command.stdin(File::open(folder.path("typed")).unwrap());
    Run::of(command)
}

#[test]
fn prints_the_number_and_its_unit() {
    assert_eq!(
        rtcdsl(&["calc", "9000 * 4 kHz"]).exits(0).stdout,
        "36 MHz\n"
    );
}

#[test]
fn an_expression_may_begin_with_a_sign_and_have_flags_after_it() {
    let run = rtcdsl(&["calc", "-noise_limit", "--set", "noise_limit=800 pW0p"]);
    assert_eq!(run.exits(0).stdout, "-800 pW0p\n");
    assert_eq!(
        rtcdsl(&["calc", "-10 dBm + 33 dB"]).exits(0).stdout,
        "-7 dBW\n"
    );
}

#[test]
fn names_the_carriers_of_a_scenario() {
    let run = rtcdsl(&[
        "calc",
        "rules/",
        "examples/example_1.rtc",
        "B1.occupied_bandwidth in kHz",
    ]);
    assert_eq!(run.exits(0).stdout, "36000 kHz\n");
}

#[test]
fn an_expression_without_quotes_is_pointed_out() {
    rtcdsl(&["calc", "36", "MHz"])
        .exits(2)
        .complains("put the whole expression in quotes");
}

#[test]
fn a_fault_gives_no_figure() {
    let run = rtcdsl(&["calc", "db(0 W)"])
        .exits(2)
        .complains("the logarithm of zero");
    assert_eq!(run.stdout, "");
}

#[test]
fn definitions_last_and_can_be_replaced() {
    let run = typed(
        "B = 36 MHz\nrule half(x: Hz) -> Hz {\n  x / 2\n}\nhalf(B)\nB = 1 kHz\nhalf(B)\nrule half(x: Hz) -> Hz { x }\nhalf(B)\n",
    );
    assert_eq!(
        run.exits(0).stdout,
        "36 MHz\n18 MHz\n1 kHz\n500 Hz\n1 kHz\n"
    );
}

#[test]
fn a_bad_line_changes_nothing_and_the_prompt_goes_on() {
    let run = typed("x = 2\nx = 1 W + 1 Hz\nset ber_limit = 3 dB\nx * ber_limit\nquit\nx\n");
    assert_eq!(run.exits(2).complains("cannot add").stdout, "2\n2e-6\n");
}

#[test]
fn loads_carriers_and_changes_settings() {
    let run = typed(
        "load study.rtc\nphone.channels\nset noise_limit = 1 pW0p\nset noise_limit = 2 pW0p\nnoise_limit\n",
    );
    assert_eq!(run.exits(0).stdout, "972\n2 pW0p\n");
}

#[test]
fn gives_help_on_a_name() {
    let help = typed("help erfc\n").exits(0).stdout;
    assert!(
        help.starts_with("rule erfc(x: Number) -> Number\n  1 − erf(x)"),
        "{help}"
    );
    typed("help erfk\n").exits(2).complains("`erfc`");
}

#[test]
fn notes_go_to_standard_error() {
    let run = typed("rule f(x: Hz) -> Hz {\n  note \"at {x}\"\n  x\n}\nf(2500 Hz)\n");
    assert_eq!(
        run.exits(0).complains("note: at 2.5 kHz").stdout,
        "2.5 kHz\n"
    );
}

#[test]
fn setting_a_field_of_one_record_keeps_that_of_another() {
    let run = typed(
        "type Station { dish: m }\nstation a { dish = 1 m }\nstation b { dish = 1 m }\n\
         set a.dish = 5 m\nset a.dish = 2 m\nset b.dish = 3 m\n[a.dish, b.dish]\n",
    );
    assert_eq!(run.exits(0).stdout, "[2 m, 3 m]\n");
}
