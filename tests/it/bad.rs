//! The programs in `tests/bad`, each beside a snapshot of all that is said about it.

use std::fs;
use std::path::Path;

use crate::support::{Folder, Run, project};

/// Snapshots what `run` says of each program, given a folder to work in, the program's name and its text.
fn assert_snapshots(kind: &str, run: impl Fn(&Folder, &str, &[u8]) -> Run) {
    let programs = project(&format!("tests/bad/{kind}"));
    insta::glob!(&programs, "*.rtc", |path: &Path| {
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
            snapshot_suffix => "",
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, {
            insta::assert_snapshot!(name.trim_end_matches(".rtc"), without_built_in_lines(&run.stderr));
        });
    });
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
        folder.write("rules/book.rtc", include_str!("../bad/amendments/book.txt"));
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
