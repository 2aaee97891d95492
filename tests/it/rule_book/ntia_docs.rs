//! The index of the report and the guide to a new carrier type say what the rule files hold.

use std::fs;

use crate::support::{Folder, project};

fn read(path: &str) -> String {
    fs::read_to_string(project(path)).unwrap_or_else(|_| panic!("there is no {path}"))
}

/// Each line of the index's tables: the place in the report, and what stands for it.
fn index() -> Vec<(String, String)> {
    let text = read("docs/ntia-index.md");
    let rows = text.lines().filter_map(|line| {
        let cells: Vec<&str> = line.strip_prefix("| ")?.split(" | ").collect();
        Some((cells[0].to_owned(), cells[2].to_owned()))
    });
    rows.collect()
}

fn linked_file(entry: &str) -> Option<&str> {
    entry.split_once("](../")?.1.split(')').next()
}

/// The path and text of each file that holds a part of the report.
fn rule_files() -> Vec<(String, String)> {
    let entries = walkdir::WalkDir::new(project("rules"))
        .into_iter()
        .map(Result::unwrap);
    entries
        .map(|entry| entry.path().to_string_lossy().replace('\\', "/"))
        .filter_map(|path| Some(format!("rules/{}", path.rsplit_once("/rules/")?.1)))
        .filter(|path| path.rsplit('.').next() == Some("rtc"))
        .filter(|path| {
            let other_subjects = [
                "/networks/",
                "/snapshots/",
                "/plausible/",
                "/adaptive.rtc",
                "/test_carriers.rtc",
                "/table_words.rtc",
            ];
            !other_subjects.iter().any(|part| path.contains(part))
        })
        .map(|path| (path.clone(), read(&path)))
        .collect()
}

#[test]
fn the_index_has_every_table_and_equation_of_the_report() {
    let tables = [
        ("3", 6),
        ("4", 5),
        ("5", 1),
        ("A", 2),
        ("B", 3),
        ("C", 6),
        ("D", 10),
        ("E", 1),
        ("F", 4),
    ];
    let equations = [("4", 1), ("5", 7), ("D", 2), ("E", 2), ("F", 3), ("G", 6)];
    let index = index();
    for (kind, parts) in [("Table", &tables[..]), ("Equation", &equations[..])] {
        for (part, count) in parts {
            for place in (1..=*count).map(|number| format!("{kind} {part}-{number}")) {
                assert!(index.iter().any(|row| row.0 == place), "{place} is missing");
            }
        }
    }
}

#[test]
fn each_entry_names_a_file_that_holds_its_number_and_its_rules() {
    for (place, entry) in index() {
        let Some(path) = linked_file(&entry) else {
            assert!(entry.starts_with("none: ") || place == "item", "{place}");
            continue;
        };
        let text = read(path);
        let number = place.rsplit(' ').next().unwrap();
        assert!(text.contains(number), "{path} does not mention {place}");
        for name in entry.split('`').skip(1).step_by(2) {
            let declared = [
                format!("rule {name}("),
                format!("type {name}"),
                format!("table {name}("),
                format!("analysis {name} "),
            ];
            assert!(
                declared.iter().any(|item| text.contains(item)),
                "{path} has no {name}"
            );
        }
    }
}

#[test]
fn every_rule_file_is_in_the_index_and_has_tests_and_citations() {
    let index = index();
    let files = rule_files();
    assert!(files.len() > 60);
    for (path, text) in files {
        let listed = index.iter().any(|row| linked_file(&row.1) == Some(&path));
        assert!(listed, "{path} is not in the index");
        assert!(text.contains("\ntest \""), "{path} has no test");
        for rule in text.split("\nrule ").skip(1) {
            let heading = rule.split('{').next().unwrap();
            assert!(heading.contains("cites \""), "{path}: {heading}");
        }
    }
}

#[test]
fn the_guide_quotes_the_amendment_as_it_is() {
    let (guide, amendment) = (read("docs/carrier-type.md"), read("amendments/dvb_s2.rtc"));
    let blocks = guide.split("```rtc\n").skip(1);
    let lines: Vec<&str> = blocks
        .flat_map(|block| block.split("```").next().unwrap().lines())
        .collect();
    assert!(lines.len() > 20);
    for line in lines {
        assert!(amendment.lines().any(|own| own == line), "{line}");
    }
}

#[test]
fn check_gives_the_signature_of_each_rule_that_a_new_type_lacks() {
    let folder = Folder::new();
    folder.write("beacon.rtc", "type Beacon: Digital {}");
    let example = project("examples/example_1.rtc");
    folder
        .run(&["check", &example, "--with", "beacon.rtc"])
        .exits(2)
        .complains("rule spectrum(c: Beacon, mode: Mode) -> Spectrum")
        .complains("rule is_noise_like(i: Beacon) -> Bool")
        .complains("rule receive(d: Beacon, i: Carrier, mode: Mode, offset: Hz, c_i: dB, c_n: dB?) -> Outcome");
}
