//! The programs in `tests/bad`, each beside a snapshot of all that is said about it.

use std::fs::{self, File};

use crate::support::{Folder, Run, project};

/// Snapshots what `run` says of each program, given a folder to work in, the program's name and its text.
fn assert_snapshots(kind: &str, run: impl Fn(&Folder, &str, &[u8]) -> Run) {
    let programs = project(&format!("tests/bad/{kind}"));
    let mut paths: Vec<_> = fs::read_dir(&programs)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "rtc"));
    paths.sort();
    assert!(!paths.is_empty());
    for path in &paths {
        let name = path.file_name().unwrap().to_str().unwrap();
        let run = run(&Folder::new(), name, &fs::read(path).unwrap());
        assert_eq!(
            run.code,
            if run.stderr.contains("error:") { 2 } else { 0 },
            "{run:?}"
        );
        assert!(run.code == 0 || run.stdout.is_empty(), "{run:?}");
        insta::with_settings!({
            snapshot_path => &programs,
            input_file => path,
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, {
            insta::assert_snapshot!(name.trim_end_matches(".rtc"), without_built_in_lines(&run.stderr));
        });
    }
}

/// Keeps the names of built-in files but not their lines, which any edit of a rule would move.
fn without_built_in_lines(report: &str) -> String {
    let mut lines = report.lines();
    let mut kept = Vec::new();
    while let Some(line) = lines.next() {
        match line
            .find("[<built-in>")
            .and_then(|start| line[start..].split_once(':'))
        {
            Some((file, _)) => {
                kept.push(format!("   {file}]"));
                lines.find(|line| line.trim() == "╰────");
            }
            None => kept.push(line.to_owned()),
        }
    }
    kept.join("\n")
}

fn as_rule_book(folder: &Folder, name: &str, text: &[u8]) -> Run {
    folder
        .write(&format!("rules/{name}"), text)
        .run(&["check", "rules"])
}

#[test]
fn syntax() {
    assert_snapshots("syntax", as_rule_book);
}

#[test]
fn units() {
    assert_snapshots("units", as_rule_book);
}

#[test]
fn types() {
    assert_snapshots("types", as_rule_book);
}

#[test]
fn rules() {
    assert_snapshots("rules", as_rule_book);
}

#[test]
fn books() {
    assert_snapshots("books", as_rule_book);
}

#[test]
fn amendments() {
    assert_snapshots("amendments", |folder, name, text| {
        folder.write(
            "rules/book.rtc",
            include_str!("../../bad/amendments/book.txt"),
        );
        folder
            .write(name, text)
            .run(&["check", "rules", "--with", name])
    });
}

#[test]
fn scenarios() {
    assert_snapshots("scenarios", |folder, name, text| {
        folder.write(name, text).run(&["eval", name])
    });
}

#[test]
fn inputs() {
    let folder = Folder::new();
    folder
        .write("empty/notes.txt", "")
        .write("a.rtc", "")
        .write("binary.rtc", b"\x7fELF\x02\x01\x01\0 and so on");
    File::create(folder.path("huge.rtc"))
        .unwrap()
        .set_len((64 << 20) + 1)
        .unwrap();
    let commands: [&[&str]; 9] = [
        &["absent.rtc"],
        &["binary.rtc"],
        &["huge.rtc"],
        &["empty"],
        &["a.rtc", "empty"],
        &["a.rtc", "--with", "corections"],
        &["a.rtc", "--set", "noise_limit"],
        &["a.rtc", "--set", "noise_limit=800"],
        &["a.rtc", "--set", "noise_limit=1,5 pW0p"],
    ];
    let said = commands.map(|arguments| {
        let run = folder.run(&[&["eval"], arguments].concat()).exits(2);
        format!("$ rtcdsl eval {}\n{}", arguments.join(" "), run.stderr)
    });
    insta::with_settings!({ snapshot_path => "../../bad", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(said.join("\n"));
    });
}

/// These programs are too long to keep as files: a head, a numbered line many times over, and a tail.
#[test]
fn limits_of_the_checker() {
    let programs = [
        ("type T {", "f$n: Hz", 201, "}", "more than 200 fields"),
        (
            "type T0 {}",
            "type T$m: T$n {}",
            202,
            "",
            "descends from more than 200 types",
        ),
        ("", "type T$n {}", 5001, "", "more than 5000 record types"),
        (
            "choice C {",
            "v$n",
            5001,
            "}",
            "more than 5000 choice values",
        ),
        (
            "",
            "type T$n {}\nrule f(t: T$n) -> Number { 1 }",
            501,
            "",
            "more than 500 arms",
        ),
        (
            "constant c0 = 1",
            "constant c$m = [c$n]",
            201,
            "",
            "nested more than 200 levels deep",
        ),
        (
            "constant c201 = 1",
            "constant c$n = c$m",
            201,
            "",
            "through more than 200 other constants",
        ),
        (
            "unit u300",
            "unit u$n = 1 u$m",
            300,
            "",
            "`u0` cannot be determined",
        ),
        ("", "constant c$n = unknown", 600, "", "and 100 more"),
    ];
    for (head, line, count, tail, words) in programs {
        let lines = (0..count).map(|n| {
            line.replace("$n", &n.to_string())
                .replace("$m", &(n + 1).to_string())
        });
        let text = format!("{head}\n{}\n{tail}", lines.collect::<Vec<_>>().join("\n"));
        as_rule_book(&Folder::new(), "long.rtc", text.as_bytes())
            .exits(2)
            .complains(words);
    }
}
