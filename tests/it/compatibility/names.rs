//! Every public name of an earlier release can still be used and amended, or else it is listed in `editions/retired.txt`.
//!
//! The items are found in the text, and not by the program's parser, so that no change to it can lose any.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;

use walkdir::WalkDir;

use super::{RELEASES, Release};
use crate::support::{Folder, project};

/// A definition in a rule file.
struct Definition {
    word: &'static str,
    name: String,
    /// All that follows the word, without comments.
    text: String,
    is_private: bool,
}

impl Definition {
    fn signature(&self) -> &str {
        before(&self.text, &["cites", " cached", " interpolated", "{"])
    }

    /// The names of a rule's parameters.
    fn parameters(&self) -> Vec<&str> {
        let inside = self
            .signature()
            .split_once('(')
            .and_then(|(_, rest)| rest.rsplit_once(')'));
        let parameters = split_outside_brackets(inside.unwrap_or_default().0, ",").into_iter();
        parameters.map(|each| before(each, &[":"])).collect()
    }

    fn is_in(&self, names: &BTreeSet<String>) -> bool {
        names.contains(&self.name)
            || names.contains(&format!("{}/{}", self.name, self.parameters().len()))
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let code = text.split('"').step_by(2);
    code.flat_map(|code| {
        code.split(|letter: char| !(letter.is_alphanumeric() || "_'".contains(letter)))
    })
}

fn definitions<'a>(files: impl IntoIterator<Item = &'a String>) -> Vec<Definition> {
    let mut items: Vec<String> = Vec::new();
    for line in files.into_iter().flat_map(|text| text.lines()) {
        let code = line.split('#').next().unwrap();
        if code.starts_with(char::is_alphabetic) {
            items.push(String::new());
        }
        if let Some(item) = items.last_mut() {
            writeln!(item, "{code}").unwrap();
        }
    }
    let kinds = [
        "rule", "table", "constant", "setting", "type", "choice", "unit", "analysis", "columns",
    ];
    let definition = |item: &String| {
        let public = item.trim_start_matches("private ");
        let (word, text) = public.trim_start_matches("abstract ").split_once(' ')?;
        Some(Definition {
            word: kinds.into_iter().find(|kind| *kind == word)?,
            name: text.split([' ', '(', '<', ':', '\n']).next()?.to_owned(),
            text: text.to_owned(),
            is_private: public.len() < item.len(),
        })
    };
    items.iter().filter_map(definition).collect()
}

fn current_book() -> Vec<Definition> {
    let paths = WalkDir::new(project("rules"))
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let files: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|ending| ending == "rtc"))
        .map(|path| fs::read_to_string(path).unwrap())
        .collect();
    definitions(&files)
}

fn retired() -> BTreeSet<String> {
    let list = fs::read_to_string(project("editions/retired.txt")).unwrap();
    let lines = list
        .lines()
        .filter(|line| !line.starts_with('#') && !line.is_empty());
    lines
        .map(|line| {
            line.split_once(' ')
                .expect("a name, then its replacement")
                .0
                .to_owned()
        })
        .collect()
}

/// The parts of a list that no bracket encloses.
fn split_outside_brackets<'a>(text: &'a str, separators: &str) -> Vec<&'a str> {
    let mut depth = 0;
    let is_separator = |letter| {
        depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        depth == 0 && separators.contains(letter)
    };
    let parts = text.split(is_separator).map(str::trim);
    parts.filter(|part| !part.is_empty()).collect()
}

fn before<'a>(text: &'a str, ends: &[&str]) -> &'a str {
    ends.iter()
        .fold(text, |rest, end| rest.split(end).next().unwrap())
        .trim()
}

/// An amendment that uses each definition with its types, and amends each rule and value if `may_amend`.
fn probe(definitions: &[Definition], may_amend: bool) -> String {
    let (retired, mut probe) = (retired(), String::new());
    let private = definitions
        .iter()
        .filter(|item| item.is_private && item.word == "type");
    let private: BTreeSet<_> = private.map(|item| item.name.as_str()).collect();
    // An arm that takes a private type cannot be written outside its folder.
    let kept = definitions.iter().filter(|item| {
        let is_hidden = words(item.signature()).any(|word| private.contains(word));
        !item.is_private && !is_hidden && !item.is_in(&retired)
    });
    for (number, item) in kept.enumerate() {
        let Definition {
            word, name, text, ..
        } = item;
        let members = || {
            let without_texts: String = text.split('"').step_by(2).collect();
            let inside = &without_texts
                [without_texts.find('{').unwrap() + 1..without_texts.rfind('}').unwrap()];
            split_outside_brackets(inside, ",\n")
                .into_iter()
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        let mut add = |line: String| probe.extend([&line, "\n"]);
        match *word {
            // Only the standard library can declare a function as a parameter; the tests of the rule book call those.
            "rule" | "table" if item.signature().matches("->").count() == 1 => {
                let signature = item.signature();
                let arguments = item.parameters().join(", ");
                add(format!(
                    "rule probe_{number}_{signature} {{ {name}({arguments}) }}"
                ));
                if may_amend {
                    add(format!(
                        "amend rule {signature} {{ unamended({arguments}) }}"
                    ));
                }
            }
            "constant" | "setting" if may_amend => add(format!("amend {word} {text}")),
            "constant" | "setting" => add(format!("constant probe_{number} = {name}")),
            "unit" => add(format!("constant probe_{number} = 1 {name}")),
            "choice" => add(format!(
                "constant probe_{number}: List<{name}> = [{}]",
                members().join(", ")
            )),
            "type" => {
                add(format!(
                    "rule probe_{number}(record: {name}) -> {name} {{ record }}"
                ));
                for member in members() {
                    let Some((field, ty)) = member
                        .split_once(": ")
                        .filter(|(field, _)| !field.contains(' '))
                    else {
                        continue;
                    };
                    if !retired.contains(field) {
                        let ty = before(ty, &[" from ", "="]);
                        add(format!(
                            "rule probe_{number}_{field}(record: {name}) -> {ty} {{ record.{field} }}"
                        ));
                    }
                }
            }
            _ => {}
        }
    }
    probe
}

fn assert_valid(probe: &str, flags: &[&str]) {
    let folder = Folder::new();
    folder.write("probe.rtc", probe);
    // With the edition given, no older one can take over.
    let edition = env!("CARGO_PKG_VERSION").rsplit_once('.').unwrap().0;
    let run = folder.run(
        &[
            &["calc", "1", "--with", "probe.rtc", "--edition", edition],
            flags,
        ]
        .concat(),
    );
    assert_eq!(
        run.stderr, "",
        "keep these names, or list them in editions/retired.txt"
    );
}

fn definitions_in(release: Release, folder: &str) -> Vec<Definition> {
    definitions(release.texts(folder, ".rtc").values())
}

#[test]
fn the_names_of_the_rule_book_can_be_called_and_amended() {
    for release in RELEASES {
        let probe = probe(&definitions_in(release, "rules/"), true);
        assert!(probe.matches("amend rule").count() > 150);
        assert_valid(&probe, &[]);
    }
}

#[test]
fn the_names_of_the_amendments_and_of_the_standard_library_remain() {
    for release in RELEASES {
        let amendments = probe(&definitions_in(release, "amendments/"), true);
        let standard = probe(&definitions_in(release, "stdlib/"), false);
        let names = ["dvb_s2", "noise_share", "corrections", "coordination"];
        assert_valid(
            &(amendments + &standard.replace("probe_", "standard_")),
            &names.map(|name| ["--with", name]).concat(),
        );
    }
}

#[test]
fn only_undocumented_helpers_of_networks_and_coordination_are_retired() {
    let releases = RELEASES.map(|release| {
        let files = release.texts("", ".rtc").into_iter();
        let (helpers, others): (BTreeMap<_, _>, _) = files
            .filter(|file| !file.0.starts_with("examples/"))
            .partition(|file| file.0.contains("/networks/") || file.0.contains("/coordination/"));
        let manual: String = release.texts("", ".md").into_values().collect();
        (
            definitions(helpers.values()),
            definitions(others.values()),
            manual,
        )
    });
    let current = current_book();
    for entry in retired() {
        let (name, only_this) = (before(&entry, &["/"]), BTreeSet::from([entry.clone()]));
        let is_public = |item: &Definition| item.is_in(&only_this) && !item.is_private;
        let has_field = |item: &Definition| {
            item.word == "type" && !item.is_private && item.text.contains(&format!(" {name}: "))
        };
        let defines = |release: &&(Vec<Definition>, _, _)| release.0.iter().any(is_public);
        let mut owners: Vec<_> = releases.iter().filter(defines).collect();
        if owners.is_empty() {
            owners.extend(
                releases
                    .iter()
                    .find(|release| release.0.iter().any(has_field)),
            );
        }
        assert!(
            !owners.is_empty(),
            "`{name}` is no public helper of an earlier release"
        );
        for (_, others, manual) in owners {
            assert!(
                !others.iter().any(is_public),
                "`{name}` is a name of the report's rules"
            );
            let is_documented =
                manual.contains(&format!("`{name}`")) || manual.contains(&format!("`{name}("));
            assert!(!is_documented, "an earlier manual documents `{name}`");
        }
        assert!(
            !current.iter().any(is_public),
            "`{name}` is retired, but the rule book has it"
        );
    }
}

/// The rules and values that other definitions use, directly or not, starting from those that pass `is_root`.
fn used(book: &[Definition], is_root: impl Fn(&Definition) -> bool) -> BTreeSet<&str> {
    let mut uses = BTreeMap::<_, BTreeSet<_>>::new();
    for item in book {
        // A text can show values, so its words count too.
        let all = item.text.split('"').flat_map(words);
        uses.entry(item.name.as_str())
            .or_default()
            .extend(all.filter(|word| *word != item.name));
    }
    let mut waiting: Vec<_> = book
        .iter()
        .filter(|item| is_root(item))
        .map(|item| item.name.as_str())
        .collect();
    let mut reached = BTreeSet::new();
    while let Some(name) = waiting.pop() {
        let names = uses.get(name).into_iter().flatten();
        waiting.extend(names.filter(|name| uses.contains_key(*name) && reached.insert(**name)));
    }
    reached
}

/// An amendment of a rule that is kept, but that nothing calls any more, would have no effect.
#[test]
fn what_the_rule_book_used_it_still_uses() {
    let (current, retired) = (current_book(), retired());
    let is_code = |item: &Definition| ["rule", "table", "constant", "setting"].contains(&item.word);
    for release in RELEASES {
        let old = definitions_in(release, "rules/");
        let used_before = used(&old, |_| true);
        let used_now = used(&current, |item| {
            !is_code(item) || !used_before.contains(item.name.as_str())
        });
        let idle: BTreeSet<_> = old
            .iter()
            .filter(|item| is_code(item) && !item.is_private && !item.is_in(&retired))
            .map(|item| item.name.as_str())
            .filter(|name| used_before.contains(name) && !used_now.contains(name))
            .collect();
        assert!(idle.is_empty(), "nothing uses {idle:?}");
    }
}
