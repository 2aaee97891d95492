//! Units as engineers write them. The expected values follow from the definitions of the units.

use crate::commands::calc::typed;
use crate::support::{Folder, rtcdsl};

/// Checks what `calc` prints for each expression, in one run.
fn assert_prints(cases: &[(&str, &str)]) {
    let lines: Vec<_> = cases.iter().map(|case| case.0).collect();
    let run = typed(&lines.join("\n")).exits(0);
    let expected: Vec<_> = cases.iter().map(|case| case.1).collect();
    assert_eq!(
        run.stdout.lines().collect::<Vec<_>>(),
        expected,
        "{}",
        run.stderr
    );
}

#[test]
fn common_spellings_are_read() {
    assert_prints(&[
        ("27.5 Msps in MHz", "27.5 MHz"),
        ("9.6 kbaud + 400 Bd in ksym/s", "10 ksym/s"),
        ("2 MS/s in kBd", "2000 kBd"),
        ("1.5 Gb/s in Mbps", "1500 Mbps"),
        ("1 h + 30 min in s", "5400 s"),
        ("1 degree + 2 degrees", "3 deg"),
        ("10 dBmW in mW", "10 mW"),
        ("-30 dBc in dB", "-30 dB"),
        ("-150 dBW/m2 in dBW/m^2", "-150 dBW/m^2"),
        ("3600 mm/h in m/s", "0.001 m/s"),
    ]);
}

#[test]
fn a_unit_that_cancels_is_not_shown() {
    assert_prints(&[
        ("6 m^2 / 2 m^2", "3"),
        ("\"{6 m^2 / 2 m^2}\"", "\"3\""),
        ("3 Mbit / 1 Mbit", "3"),
        ("\"{3 kbit / 1 bit}\"", "\"3000\""),
        ("3 bit/s/Hz / 1 bit/s/Hz", "3"),
        ("60 Mbit/s / 2 bit", "30 MHz"),
        ("30 Msym/s * 2 bit/sym", "60 MHz"),
        ("3 Mbit / 2", "1.5 Mbit"),
    ]);
}

#[test]
fn a_level_in_a_reference_bandwidth_is_a_density() {
    // 10 log 4000 = 36.0206.
    assert_prints(&[
        ("-14 dBW/4kHz in dBW/Hz", "-50.02059991 dBW/Hz"),
        ("-14 dBW/4kHz in dBW/40kHz", "-4 dBW/40kHz"),
        ("-14 dBW/4kHz + db(4 kHz)", "-14 dBW"),
        (
            "-150 dBW/m^2/4kHz in dBW/m^2/MHz",
            "-126.0205999 dBW/m^2/MHz",
        ),
        ("36 MHz/4kHz", "9000"),
        ("6 dB/2dB + 6 dB/2e1 / 1 dB", "3.3"),
    ]);
    rtcdsl(&["calc", "-14 dBW/4 kHz"])
        .exits(2)
        .complains("write `-14 dBW/4kHz`");
}

#[test]
fn decibels_per_kilometre_are_a_loss_per_length() {
    assert_prints(&[
        ("0.5 dB/km * 10 km", "5 dB"),
        ("0.5 dB/km", "0.5 dB/km"),
        ("5 dB / 10 km", "0.5 dB/km"),
        ("3 dB / 0.5 dB/km", "6 km"),
        ("integrate(0 km, 4 km, x => 0.5 dB/km)", "2 dB"),
        ("10 dB/K + db(100 K)", "30 dB"),
        ("10 dB/m + db(100 m)", "30 dB"),
    ]);
}

#[test]
fn a_value_prints_in_the_kind_of_unit_that_it_was_written_in() {
    assert_prints(&[
        ("60 Mbit/s", "60 Mbit/s"),
        ("60 Mbit/s * 20", "1.2 Gbit/s"),
        ("60 Mbit / 2 s", "30 Mbit/s"),
        ("max(1 Msps, 2 Msps)", "2 Msps"),
        ("[64 kbit/s, 2048 kbit/s]", "[64 kbit/s, 2.048 Mbit/s]"),
        ("4 m^2 / 1 m^2", "4"),
        ("6 m^3 / 2 m^2", "3 m"),
        ("1 h / 2 min", "30"),
        ("6 % / 2 %", "3"),
        ("4 m/s", "4 m/s"),
        ("8 m / 2 s", "4 m/s"),
        ("42 mm/h", "42 mm/h"),
        ("0.002 s", "2 ms"),
        ("42 dBi - 3 dB", "39 dBi"),
        ("42 dBi - 10 dBi", "32 dB"),
        ("-14 dBW/4kHz + 3 dB", "-11 dBW/4kHz"),
        ("60 Mbit/s / log2(4)", "30 MHz"),
        ("60 Mbit/s in bit/s", "60000000 bit/s"),
    ]);
}

#[test]
fn a_value_prints_in_the_kind_of_unit_that_it_was_declared_in() {
    let folder = Folder::new();
    folder.write(
        "modem.rtc",
        r#"type Modem { rate: bit/s, gain: dBi }
constant lowest: sym/s = 2 MHz
rule doubled(rate: bit/s) -> bit/s { 2 * rate }
rule summary(m: Modem) -> Text {
  twice = doubled(m.rate)
  "{m.rate}, {twice}, {m.gain}, {lowest}"
}
"#,
    );
    let query = "summary(Modem { rate = 60 MHz, gain = 42 dB })";
    let run = folder.run(&["calc", "--with", "modem.rtc", query]).exits(0);
    assert!(
        run.stdout
            .contains("60 Mbit/s, 120 Mbit/s, 42 dBi, 2 Msym/s"),
        "{}",
        run.stdout
    );
}

#[test]
fn symbols_given_for_bits_get_a_warning() {
    let check = |rate: &str| {
        let folder = Folder::new();
        let carrier = format!(
            "carrier data: DigPsk {{ occupied_bandwidth = 36 MHz, phases = 4, bit_rate = {rate} }}"
        );
        folder.write("study.rtc", carrier);
        folder.run(&["check", "study.rtc"]).exits(0)
    };
    check("30 Msym/s")
        .complains("counts symbols")
        .complains("counts bits");
    for rate in ["60 Mbit/s", "60 MHz", "2 * 30 Msym/s"] {
        assert!(!check(rate).stderr.contains("warning"), "{rate}");
    }
    rtcdsl(&["calc", "symbol_duration(4, 30 MBd)"])
        .exits(0)
        .complains("counts symbols");
}

#[test]
fn the_new_unit_words_remain_free_as_names() {
    let folder = Folder::new();
    folder.write(
        "own.rtc",
        "unit h = 100 m\nunit S = 2 W\nconstant baud = 3\n\
         rule own(b: Number, degree: Number) -> Number { min(b, degree) * baud * 1 h / 1 m * 1 S/s / 1 W/s }\n",
    );
    let run = folder.run(&["calc", "--with", "own.rtc", "own(1, 2)"]);
    assert_eq!(run.exits(0).stdout, "600\n");
    rtcdsl(&["calc", "2 b"])
        .exits(2)
        .complains("unknown unit `b`");
}

#[test]
fn a_unit_of_another_size_is_never_suggested() {
    for value in ["5 mHz", "5 MW", "5 MB/s", "5 dBd", "5 dBkW", "5 Mcps"] {
        let run = rtcdsl(&["calc", value]).exits(2);
        assert!(!run.stderr.contains("did you mean"), "{}", run.stderr);
    }
    rtcdsl(&["calc", "5 mhz"])
        .exits(2)
        .complains("did you mean `MHz`?");
}
