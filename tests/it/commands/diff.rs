//! `rtcdsl diff`.

use crate::support::{Folder, number};

const CASES: &str =
    "case \"sweep\" { desired = phone, interferer = phone, c_i = 20 dB to 50 dB step 0.01 dB }";

/// A folder that `init` has filled, with the rule book changed in one place.
fn edited(file: &str, old: &str, new: &str) -> Folder {
    let folder = Folder::new();
    folder.run(&["init", "."]).exits(0);
    let text = folder.read(file);
    assert!(text.contains(old));
    folder.write(file, text.replace(old, new));
    folder
}

#[test]
fn comments_and_layout_are_no_change() {
    let folder = edited(
        "rules/interference/eq_4_1_overlap.rtc",
        " => ",
        " =>  # moved\n      ",
    );
    let run = folder.run(&["diff", "rules", "scenario.rtc"]).exits(0);
    assert_eq!(
        run.stdout,
        "old  the built-in rule book\nnew  rules\n\nnone of 36 rows moved\n"
    );

    // Nor is the rule named where a row moves for another reason.
    let settings = folder.read("rules/settings.rtc");
    folder.write(
        "rules/settings.rtc",
        settings.replace("pW0p = 600 pW0p", "pW0p = 1200 pW0p"),
    );
    let rows = folder
        .run(&["diff", "rules", "scenario.rtc", "--format", "csv"])
        .exits(1)
        .records();
    assert!(rows.len() >= 17);
    for row in rows {
        assert_eq!(row["through"], "noise_limit");
        assert!((number(&row, "change_db") - 10.0 * 2_f64.log10()).abs() < 1e-9);
    }
}

#[test]
fn crossings_come_first_and_a_table_holds_a_thousand_rows() {
    let folder = Folder::with_cases(CASES);
    let flags = ["diff", "study.rtc", "--set", "noise_limit=300 pW0p"];
    let text = folder.run(&flags).exits(1).stdout;
    let lines: Vec<_> = text.lines().filter(|line| line.contains("sweep")).collect();
    // Halving the limit costs 3.0103 dB, which is 301 steps of the sweep.
    assert_eq!(lines.len(), 1000);
    assert!(
        lines[..301].iter().all(|line| line.contains("pass → fail")),
        "{text}"
    );
    for words in [
        "and 2,001 more rows",
        "3,001 of 3,001 rows moved: 301 from pass to fail",
        "old  600 pW0p, at",
        "new  300 pW0p, at --set",
    ] {
        assert!(text.contains(words), "no {words} in\n{text}");
    }
    assert_eq!(
        folder.run(&[&flags[..], &["--jobs", "1"]].concat()).stdout,
        text
    );
    folder
        .run(&[&flags[..], &["-o", "moved.csv"]].concat())
        .exits(1);
    assert_eq!(folder.read("moved.csv").lines().count(), 3002);
}

#[test]
fn each_row_names_only_the_changes_that_it_goes_through() {
    let folder = Folder::new();
    folder.run(&["init", "."]).exits(0);
    let rows = folder
        .run(&[
            "diff",
            "rules",
            "rules",
            "scenario.rtc",
            "--with",
            "corrections",
            "--format",
            "csv",
        ])
        .exits(1)
        .records();
    let through = |case: &str| {
        rows.iter()
            .find(|row| row["case"] == case)
            .map(|row| row["through"].as_str())
    };
    // The channels of B1 are cached after the first row that needs them.
    assert_eq!(
        [through("A1 into B1"), through("D1 into B1")],
        [Some("compact_channels"); 2]
    );
    assert_eq!(through("F1 into F1"), Some("printed_factor"));
    assert_eq!(through("A1 into A1"), None);
    let back = folder
        .run(&[
            "diff",
            "scenario.rtc",
            "--old-with",
            "corrections",
            "--format",
            "csv",
        ])
        .exits(1)
        .records();
    assert!(
        rows.iter()
            .zip(&back)
            .all(|(row, back)| row["through"] == back["through"]
                && row["old_margin_db"] == back["new_margin_db"])
    );
}

#[test]
fn a_change_is_found_behind_a_default_and_behind_a_constant() {
    let folder = Folder::new();
    folder.write("s.rtc", "carrier a: DigPsk { phases = 4, bit_rate = 60 Mbit/s }\ncase \"c\" { desired = a, interferer = a, c_i = 30 dB, c_n = 25 dB }");
    folder.write("old.rtc", "constant base = 1 dB\nconstant gain = 2 * base\namend type DigPsk { coding_gain: dB = gain }");
    folder.write("new.rtc", folder.read("old.rtc").replace("1 dB", "2 dB"));
    let through = |flags: &[&str]| {
        folder
            .run(&[&["diff", "s.rtc", "--format", "csv"], flags].concat())
            .exits(1)
            .records()[0]["through"]
            .clone()
    };
    assert_eq!(
        through(&["--old-with", "old.rtc", "--with", "new.rtc"]),
        "base"
    );
    assert_eq!(
        through(&["--with", "new.rtc"]),
        "DigPsk.coding_gain; base; gain"
    );
}

#[test]
fn what_cannot_be_compared_is_bad_input() {
    let folder = Folder::with_cases(
        "case \"c\" { desired = phone, interferer = phone, c_i = map(1 to sampled_channels, n => n * 10 dB) }",
    );
    folder
        .run(&["diff", "study.rtc"])
        .exits(2)
        .complains("nothing to compare");
    folder
        .run(&["diff", "old", "new", "study.rtc"])
        .exits(2)
        .complains("old");
    let shorter = folder.run(&["diff", "study.rtc", "--set", "sampled_channels=3"]);
    assert!(shorter.exits(1).stdout.contains("2 only in the old"));
    folder.write(
        "odd.rtc",
        "amend rule overlap(B_d: Hz, B_i: Hz, F: Hz) -> Hz { refuse \"never\" }",
    );
    let run = folder
        .run(&["diff", "study.rtc", "--with", "odd.rtc"])
        .exits(2)
        .complains("5 rows could not be calculated");
    assert!(
        run.stdout.contains("overlap (never)") && run.stdout.contains("→ error"),
        "{}",
        run.stdout
    );
}

/// A rule book whose one row goes through `limit`, `total` and some private rules, beside as many unused rules.
fn book_with_helpers(limit: u32, helpers: u32) -> String {
    let rules = (0..helpers).map(|n| {
        format!("private rule a{n}() -> dB {{ 0 dB }}\nrule unused{n}() -> dB {{ 0 dB }}\n")
    });
    let calls = (0..helpers).map(|n| format!(" + a{n}()"));
    format!(
        "setting limit: dB = {limit} dB\nsetting spare: dB = {limit} dB\n{}rule total() -> dB {{ limit{} }}\n\
         analysis one {{\n  for n in [1]\n  column margin: dB = total()\n}}\n",
        rules.collect::<Vec<_>>().concat(),
        calls.collect::<Vec<_>>().concat()
    )
}

#[test]
fn of_many_changes_the_inputs_come_first_and_the_unused_are_counted() {
    let folder = Folder::new();
    folder
        .write("old/a.rtc", book_with_helpers(1, 0))
        .write("new/a.rtc", book_with_helpers(2, 25));
    let flags = ["diff", "old", "new", "--analysis", "one"];
    let text = folder.run(&flags).exits(1).stdout;
    for words in [
        "limit, total, a0 and 24 more",
        "\n\nsetting limit\n",
        "and 17 more changes",
        "not behind these rows: setting spare",
        "25 other definitions changed, added or removed",
    ] {
        assert!(text.contains(words), "no {words} in\n{text}");
    }
    assert!(!text.contains("unused"), "{text}");
    let rows = folder
        .run(&[&flags[..], &["--format", "csv"]].concat())
        .records();
    assert_eq!(rows[0]["through"].split("; ").count(), 27);
}

#[test]
fn a_value_keeps_the_unit_in_which_it_was_written() {
    let folder = Folder::new();
    folder
        .write(
            "book/a.rtc",
            "setting clearance: m = 0.5 m\ntype Station { dish: m, mast: m }\n\
             analysis one {\n  for s in every(Station)\n  column margin: dB = db((s.dish + clearance) / s.mast)\n}\n",
        )
        .write("old.rtc", "station home { dish = 0.9 m, mast = 2 m }\n")
        .write("new.rtc", "station home { dish = 1200 mm, mast = 2000 mm }\n")
        .write("stations.csv", "station,dish (m),mast (m)\nhome,0.6,2\n");
    let diff = |new| {
        let flags = [
            "diff",
            "book",
            "--analysis",
            "one",
            "--old",
            "old.rtc",
            "--new",
            new,
            "--set",
            "clearance=0.25m",
        ];
        folder.run(&flags).exits(1).stdout
    };
    let text = diff("new.rtc") + &diff("stations.csv");
    // The mast is the same in another unit, so it is not named.
    for words in [
        "old  dish = 0.9 m, at",
        "new  dish = 1200 mm, at",
        "new  dish = 0.6 m, at",
        "old  0.5 m, at",
        "new  0.25 m, at",
    ] {
        assert!(text.contains(words), "no {words} in\n{text}");
    }
}
