//! What the README and the pages of the manual show must be true.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use walkdir::{DirEntry, WalkDir};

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

/// `cargo install --git` looks in every folder that is not hidden, and refuses to choose between two programs.
#[test]
fn the_repository_has_one_program_to_install() {
    let is_searched = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "target")
    };
    let manifests = WalkDir::new(project(""))
        .into_iter()
        .filter_entry(is_searched)
        .map(Result::unwrap)
        .filter(|entry| entry.file_name() == "Cargo.toml");
    let mut programs = Vec::new();
    for manifest in manifests {
        let output = Command::new(env!("CARGO"))
            .args(["metadata", "--no-deps", "--format-version=1"])
            .arg("--manifest-path")
            .arg(manifest.path())
            .output()
            .unwrap();
        let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
        // The metadata lists every member of the workspace.
        let mut packages = metadata["packages"].as_array().unwrap().iter();
        let is_own = |package: &&Value| {
            Path::new(package["manifest_path"].as_str().unwrap()) == manifest.path()
        };
        let targets = packages.find(is_own).unwrap()["targets"]
            .as_array()
            .unwrap();
        let binaries = targets.iter().filter(|target| target["kind"][0] == "bin");
        programs.extend(binaries.map(|target| target["name"].clone()));
    }
    assert_eq!(programs, ["rtcdsl"]);
}
