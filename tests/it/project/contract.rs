//! `check` proves every name that the program looks up in a rule book.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::support::{Folder, project};

fn texts(folder: impl AsRef<Path>, ending: &str) -> Vec<(PathBuf, String)> {
    let paths = WalkDir::new(folder)
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    paths
        .filter(|path| path.extension().is_some_and(|found| found == ending))
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// Renames a word throughout a copy of the rule book, which is then still consistent.
fn assert_rename_is_noticed(name: &str) {
    let folder = Folder::new();
    folder.run(&["init", "."]).exits(0);
    let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
    for (path, text) in texts(folder.path("rules"), "rtc") {
        let rename = |piece: &str| match piece.trim_end_matches(|letter| !is_letter(letter)) {
            word if word == name => format!("our_{piece}"),
            _ => piece.to_owned(),
        };
        let renamed: String = text
            .split_inclusive(|letter| !is_letter(letter))
            .map(rename)
            .collect();
        fs::write(path, renamed).unwrap();
    }
    folder
        .run(&["check", "rules"])
        .exits(2)
        .complains("the rule book lacks")
        .complains(&format!("`{name}"));
}

#[test]
fn a_renamed_rule_or_field_is_noticed() {
    for name in [
        "assess",
        "studied_links",
        "separation_rows",
        "coupling",
        "check_settings",
        "interfering_site",
        "GxtSection",
    ] {
        assert_rename_is_noticed(name);
    }
}

/// A name of the rule book that stands in quotes anywhere in the program also stands in a file that `check` runs.
#[test]
fn the_program_looks_up_no_other_name() {
    let rules = texts(project("rules"), "rtc");
    let defined: BTreeSet<_> = rules
        .iter()
        .flat_map(|file| file.1.lines())
        .filter_map(|line| {
            let mut words = line
                .trim_start_matches("abstract ")
                .split([' ', '(', ':', '<']);
            let kinds = ["rule", "table", "type", "choice", "constant", "setting"];
            kinds.contains(&words.next()?).then(|| words.next())?
        })
        .collect();
    let (mut proved, mut used) = (BTreeSet::new(), BTreeSet::new());
    for layer in ["check", "eval", "load", "study", "output", "tools"] {
        for (path, text) in texts(project(&format!("src/{layer}")), "rs") {
            let code = text.split("#[cfg(test)]").next().unwrap();
            let is_test = path.components().any(|part| part.as_os_str() == "tests");
            let proofs = ["verify", "contract", "studies", "study_columns", "answers"];
            let is_proof = layer == "study"
                && proofs
                    .iter()
                    .any(|stem| path.ends_with(format!("{stem}.rs")));
            let names = defined
                .iter()
                .filter(|name| !is_test && code.contains(&format!("\"{name}\"")));
            if is_proof { &mut proved } else { &mut used }.extend(names.copied());
        }
    }
    // This is the name of a measure, which the output only abbreviates.
    used.remove(&"effective_c_i");
    // By these the program tells which adapters a rule book needs. Other rules of the book use them all.
    used.retain(|name| {
        !["single_entry", "interfering_networks", "aggregate_shares"].contains(name)
    });
    assert!(proved.contains(&"check_settings") && used.contains(&"spectrum"));
    assert!(
        used.is_subset(&proved),
        "`check` does not prove {:?}",
        used.difference(&proved).collect::<Vec<_>>()
    );
}
