//! What the README and the pages of the manual show must be true.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, project};

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

/// The fenced blocks of one language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

#[test]
fn the_readmes_scenario_prints_what_it_shows_and_its_rule_is_the_books() {
    let readme = read(project("README.md"));
    let [scenario, rule] = blocks(&readme, "rtc")[..] else {
        panic!("expected a scenario and a rule")
    };
    let run = Folder::new()
        .write("s.rtc", scenario)
        .run(&["eval", "s.rtc"]);
    assert_eq!([run.exits(0).stdout], blocks(&readme, "text")[..]);
    assert!(read(project("rules/tv_fm/c2_templates.rtc")).contains(rule));
}

#[test]
fn the_examples_of_the_language_and_of_scenarios_are_sound() {
    for page in ["docs/language.md", "docs/scenario.md"] {
        let text = blocks(&read(project(page)), "rtc").concat();
        Folder::new()
            .write("page.rtc", text)
            .run(&["check", "page.rtc"])
            .exits(0);
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let docs = fs::read_dir(project("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = docs
        .filter(|path| path.is_file())
        .chain([PathBuf::from(project("README.md"))]);
    for page in pages {
        let text = read(&page);
        let links = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.parent().unwrap().join(file)
            };
            assert!(target.exists(), "{}: {link}", page.display());
            let is_heading = |line: &str| {
                let title = line
                    .trim_start_matches('#')
                    .trim()
                    .to_lowercase()
                    .replace(' ', "-");
                line.starts_with('#') && title.replace(['`', ',', '\'', '/'], "") == anchor
            };
            assert!(
                anchor.is_empty() || read(&target).lines().any(is_heading),
                "{}: {link}",
                page.display()
            );
        }
    }
}
