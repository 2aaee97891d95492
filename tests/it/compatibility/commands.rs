//! The command lines and flags of the manuals of earlier releases.

use std::collections::BTreeSet;
use std::fs;

use super::{RELEASE_0_1, RELEASE_0_2, RELEASES, Release, arguments};
use crate::support::{Folder, Run, rtcdsl};

pub(super) fn commands(release: Release) -> impl Iterator<Item = &'static str> {
    let first = "init eval check explain test diff calc doc solve fmt lsp plot report completions";
    let later = ["serve", "upgrade"].into_iter();
    first
        .split(' ')
        .chain(later.filter(move |_| release > RELEASE_0_1))
}

/// A copy of the release's rule book, with all the files that the manual's commands name.
pub(super) fn manual_folder(release: Release) -> Folder {
    let folder = release.with_examples(release.copy());
    for (path, text) in release.texts("rules/", "") {
        folder.write(&format!("old_{path}"), text);
    }
    if release == RELEASE_0_2 {
        release.init(&folder, "before");
        RELEASE_0_1.init(&folder, "study");
        fs::rename(folder.path("study.xlsx"), folder.path("study/study.xlsx")).unwrap();
    }
    folder
}

/// The commands that stand on a line or in a table cell of their own, without `rtcdsl` and without the shell's part.
pub(super) fn manual_lines(release: Release) -> Vec<String> {
    let mut lines = Vec::new();
    for page in release.texts("", ".md").values() {
        for line in page.lines() {
            // The sessions in the manual of 0.1 are not recorded.
            let prompt = if release == RELEASE_0_1 { "| `" } else { "$ " };
            let line = line.trim().trim_start_matches(prompt);
            let Some(command) = line.strip_prefix("rtcdsl ") else {
                continue;
            };
            let ends = [" && ", " > ", "  #", "`"];
            let command = ends
                .iter()
                .fold(command, |rest, end| rest.split(end).next().unwrap())
                .trim();
            let is_command = commands(release).any(|name| name == arguments(command)[0])
                && !command.contains("PATH...");
            // Mutation takes many minutes, and only the flags differ from the run of all tests that stays.
            let is_slow = command.contains("--mutate") || command.contains("--coverage");
            if is_command && !is_slow && !lines.iter().any(|known| known == command) {
                lines.push(command.to_owned());
            }
        }
    }
    // The manual of 0.1 has two commands that write the folder `study`, which a later command reads.
    lines.retain(|line| line != "init study" || release > RELEASE_0_1);
    lines
}

/// Runs a line of the manual. An `init` of a folder that is already there gets an empty one.
pub(super) fn in_its_folder(line: &str, folder: &Folder, run: impl Fn(&Folder) -> Run) -> Run {
    match arguments(line)[..] {
        ["init", name, ..] if folder.path(name).exists() => run(&Folder::new()),
        _ => run(folder),
    }
}

fn assert_same_exit_codes(is_wanted: impl Fn(&str) -> bool) {
    for release in RELEASES {
        let (folder, mut lines) = (manual_folder(release), manual_lines(release));
        lines.retain(|line| is_wanted(line));
        assert!(!lines.is_empty());
        for line in lines {
            let mut words = arguments(&line);
            // A corrected result may fail a gate that it passed.
            if line.contains("--fail-below") {
                words.extend(["--edition", release.0]);
            }
            let run = in_its_folder(&line, &folder, |folder| folder.run(&words));
            assert_eq!(
                run.code,
                release.recorded(&line).0,
                "rtcdsl {line}\n{}\n{}",
                run.stdout,
                run.stderr
            );
        }
    }
}

/// This runs the tests and the snapshots of the rule books and amendments of those releases.
#[test]
fn the_manuals_tests_pass() {
    assert_same_exit_codes(|line| line.starts_with("test"));
}

#[test]
fn the_manuals_plots_and_reports_are_made() {
    assert_same_exit_codes(|line| line.starts_with("plot") || line.starts_with("report"));
}

#[test]
fn the_manuals_other_commands_run() {
    assert_same_exit_codes(|line| !["test", "plot", "report"].contains(&arguments(line)[0]));
}

#[test]
fn every_flag_remains() {
    let flags = |help: &str| -> BTreeSet<String> {
        let lines = help
            .lines()
            .map(str::trim)
            .filter(|line| line.starts_with('-'));
        let words = lines.flat_map(|line| {
            line.split([' ', ','])
                .filter(|word| !word.is_empty())
                .take(2)
        });
        words
            .filter(|word| word.starts_with('-') && word.len() > 1)
            .map(str::to_owned)
            .collect()
    };
    let all = RELEASES
        .into_iter()
        .flat_map(|release| commands(release).map(move |name| (release, name)));
    for (release, command) in all {
        let old = flags(&release.recorded(&format!("{command} --help")).1);
        let new = flags(&rtcdsl(&[command, "--help"]).exits(0).stdout);
        assert!(
            old.contains("--help") && old.is_subset(&new),
            "{command}: {:?}",
            old.difference(&new)
        );
    }
}
