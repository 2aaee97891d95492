//! Follows the guides as a reader would, and compares what each command prints.

use std::fs;

use crate::support::{Folder, project};

/// Whether a text fits a pattern in which `…` stands for anything.
fn fits(text: &str, pattern: &str) -> bool {
    let mut pieces: Vec<_> = pattern.split('…').collect();
    let last = pieces.pop().unwrap();
    let Some((first, middle)) = pieces.split_first() else {
        return text == last;
    };
    let rest = text.strip_prefix(first);
    let rest = middle
        .iter()
        .fold(rest, |rest, piece| Some(rest?.split_once(piece)?.1));
    rest.is_some_and(|rest| rest.ends_with(last))
}

fn words(command: &str) -> Vec<&str> {
    let parts = command.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| {
            if index % 2 == 1 {
                vec![part]
            } else {
                part.split_whitespace().collect()
            }
        })
        .collect()
}

/// Applies a `diff` block: the name of a file, then each old line above its new one.
fn edit(folder: &Folder, block: &str) {
    let (heading, lines) = block.split_once('\n').unwrap();
    let file = heading.strip_prefix("# ").unwrap();
    let marked = |sign| {
        lines
            .lines()
            .filter_map(move |line| line.strip_prefix(sign))
    };
    for (old, new) in marked('-').zip(marked('+')) {
        let text = folder.read(file);
        assert_eq!(text.matches(old).count(), 1, "{old}");
        folder.write(file, text.replace(old, new));
    }
}

#[test]
fn the_guide_prints_what_it_shows() {
    follow("docs/guidance.md");
}

#[test]
fn the_guide_to_analyses_reaches_a_workbook_and_a_plot_in_under_30_lines() {
    let folder = follow("docs/analyses.md");
    assert_eq!(folder.names(), ["flux.rtc", "flux.svg", "flux.xlsx"]);
    assert!(folder.read("flux.rtc").lines().count() < 30);
}

#[test]
fn the_guide_to_coordination_goes_from_the_networks_to_an_agreement() {
    let (folder, example) = (Folder::new(), "examples/hub_and_terminals.rtc");
    folder.write(example, fs::read(project(example)).unwrap());
    let folder = follow_in(folder, "docs/coordination.md");
    assert!(folder.read("coordination.html").contains("Newcomer"));
    assert!(folder.path("densities.xlsx").exists());
}

#[test]
fn the_guide_to_circulars_goes_from_the_tables_to_the_administrations() {
    let folder = Folder::new();
    for entry in fs::read_dir(project("examples/circular")).unwrap() {
        let name = format!("examples/circular/{}", entry.unwrap().file_name().display());
        folder.write(&name, fs::read(project(&name)).unwrap());
    }
    let folder = follow_in(folder, "docs/circular.md");
    assert!(folder.path("affected.xlsx").exists());
    assert!(folder.read("pair.html").contains("LOUDSAT"));
}

/// The files that a shell would give for a word such as `tables/*.csv`, or else the word itself.
fn expanded(folder: &Folder, word: &str) -> Vec<String> {
    let Some((inner, ending)) = word.split_once("/*") else {
        return vec![word.to_owned()];
    };
    let entries = fs::read_dir(folder.path(inner)).unwrap();
    let paths = entries.map(|entry| format!("{inner}/{}", entry.unwrap().file_name().display()));
    paths.filter(|path| path.ends_with(ending)).collect()
}

fn follow(page: &str) -> Folder {
    follow_in(Folder::new(), page)
}

/// Writes the files of a guide and runs its commands, and returns the folder that they leave.
fn follow_in(folder: Folder, page: &str) -> Folder {
    let guide = fs::read_to_string(project(page)).unwrap();
    let mut commands = 0;
    for block in guide.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("diff", block) => edit(&folder, block),
            ("rtc", text) => {
                folder.write(
                    text.lines().next().unwrap().strip_prefix("# ").unwrap(),
                    text,
                );
            }
            (_, session) => {
                for exchange in session.split("$ rtcdsl ").skip(1) {
                    let (command, shown) = exchange.split_once('\n').unwrap();
                    let (command, code) = command
                        .split_once("# exits with ")
                        .unwrap_or((command, "0"));
                    let words = words(command).into_iter();
                    let words: Vec<_> = words.flat_map(|word| expanded(&folder, word)).collect();
                    let words: Vec<_> = words.iter().map(String::as_str).collect();
                    let run = folder.run(&words).exits(code.parse().unwrap());
                    let printed = (run.stderr + &run.stdout).replace('\\', "/");
                    assert!(fits(&printed, shown), "`{command}` printed:\n{printed}");
                    commands += 1;
                }
            }
        }
    }
    assert_eq!(commands, guide.matches("$ rtcdsl").count());
    folder
}
