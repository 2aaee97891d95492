//! Imports point down. The top-level modules have a fixed order, and inside a folder the imports form no cycle.
//!
//! A new file needs no entry here. A new top-level module needs one in [`LAYERS`].

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// From the lowest. A module may import only those before it.
const LAYERS: [&str; 14] = [
    "panics", "sort", "syntax", "check", "eval", "tables", "load", "study", "output", "tools",
    "api", "lsp", "cli", "fuzzing",
];

/// Modules of one folder that count as one layer, because what they define is mutually recursive.
const RECURSIVE: &[(&str, &[&str])] = &[
    // The methods of `Checker`: types are inferred on demand, so declarations and bodies call each other.
    ("check", &["body", "checker", "declare"]),
    // A typed program holds types and trees, which refer back to it by index.
    (
        "check/model",
        &[
            "analysis", "database", "dispatch", "lookup", "program", "targets", "tree", "types",
            "units",
        ],
    ),
    // The methods of `ParsedProgram`: a file can use an amendment, which has files.
    ("load", &["amendments", "parsed"]),
    // The methods of `Machine`: a rule calls a native, which calls a rule.
    (
        "eval",
        &[
            "annotations",
            "cache",
            "call",
            "machine",
            "natives",
            "specialize",
            "walk",
            "watch",
        ],
    ),
];

/// A path from the crate's root, such as `["check", "model", "tree"]`.
type ModulePath = Vec<String>;

/// The paths that each module names, with `use` or in place.
struct Imports(BTreeMap<ModulePath, Vec<ModulePath>>);

impl Imports {
    fn of(files: &[(String, String)]) -> Self {
        let modules = files.iter().map(|(file, text)| {
            let parts = file.trim_end_matches(".rs").split('/');
            let module: ModulePath = parts
                .filter(|part| !["mod", "lib", "main"].contains(part))
                .map(str::to_owned)
                .collect();
            let paths = paths_in(text)
                .iter()
                .map(|path| absolute(&module, path))
                .collect();
            (module, paths)
        });
        let mut all = BTreeMap::<_, Vec<_>>::new();
        for (module, paths) in modules {
            all.entry(module).or_default().extend::<Vec<_>>(paths);
        }
        Self(all)
    }

    /// The module that defines what a path names, after any re-exports.
    fn definer(&self, path: &[String]) -> ModulePath {
        let known = (0..=path.len()).rfind(|&end| self.0.contains_key(&path[..end]));
        let (module, rest) = path.split_at(known.unwrap_or(0));
        let re_export = self.0.get(module).into_iter().flatten().find(|import| {
            import.last() == rest.first()
                && import.starts_with(module)
                && self
                    .0
                    .contains_key(&import[..import.len().min(module.len() + 1)])
                && import.len() > module.len() + 1
        });
        match re_export {
            Some(import) => self.definer(&[import, &rest[1..]].concat()),
            None => module.to_vec(),
        }
    }

    fn violations(&self) -> BTreeSet<String> {
        // For each folder, the imports between its entries.
        let mut folders = BTreeMap::<String, BTreeSet<(String, String)>>::new();
        let mut found = BTreeSet::new();
        for (module, path) in self
            .0
            .iter()
            .flat_map(|(module, paths)| paths.iter().map(move |path| (module, path)))
        {
            let target = self.definer(path);
            let Some(depth) = module.iter().zip(&target).position(|(from, to)| from != to) else {
                continue;
            };
            let folder = module[..depth].join("/");
            let [from, to] = [module, &target].map(|side| layer_in(&folder, &side[depth]));
            let rank = |name: &str| {
                LAYERS
                    .iter()
                    .position(|layer| *layer == name)
                    .unwrap_or_else(|| panic!("add `{name}` to LAYERS"))
            };
            if depth == 0 && rank(&from) < rank(&to) {
                found.insert(format!(
                    "{} imports {}, which is in a higher layer",
                    module.join("::"),
                    path.join("::")
                ));
            } else if depth > 0 && from != to {
                folders.entry(folder).or_default().insert((from, to));
            }
        }
        for (folder, edges) in &folders {
            found.extend(
                cycles(edges)
                    .map(|cycle| format!("in src/{folder}, the imports form a cycle: {cycle}")),
            );
        }
        found
    }
}

fn layer_in(folder: &str, module: &str) -> String {
    let group = RECURSIVE
        .iter()
        .find(|group| group.0 == folder && group.1.contains(&module));
    group.map_or_else(|| module.to_owned(), |group| group.1.join("+"))
}

/// The shortest cycle through each edge, by breadth-first search, as `a -> b -> a`.
fn cycles(edges: &BTreeSet<(String, String)>) -> impl Iterator<Item = String> {
    edges.iter().filter_map(move |(first, second)| {
        let mut routes = vec![vec![second.as_str()]];
        for index in 0.. {
            let mut route = routes.get(index)?.clone();
            if route.last() == Some(&first.as_str()) {
                let least = (0..route.len()).min_by_key(|&at| route[at])?;
                route.rotate_left(least);
                return Some(format!("{} -> {}", route.join(" -> "), route[0]));
            }
            for (_, next) in edges
                .iter()
                .filter(|edge| route.last() == Some(&edge.0.as_str()))
            {
                if routes
                    .iter()
                    .all(|seen| seen.last() != Some(&next.as_str()))
                {
                    routes.push([&route[..], &[next]].concat());
                }
            }
        }
        None
    })
}

fn absolute(module: &[String], path: &str) -> ModulePath {
    let mut found = module.to_vec();
    for part in path.split("::") {
        match part {
            "crate" => found.clear(),
            "super" => _ = found.pop(),
            "self" => {}
            name => found.push(name.to_owned()),
        }
    }
    found
}

/// Every path with `::` in the code of a file, with braces expanded. Comments and unit tests are left out.
fn paths_in(text: &str) -> Vec<String> {
    let code = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap_or(text);
    let code: Vec<_> = code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect();
    let (mut paths, mut prefixes, mut word) = (Vec::new(), Vec::<String>::new(), String::new());
    for letter in code.join("\n").chars() {
        if letter.is_alphanumeric() || matches!(letter, '_' | ':') {
            word.push(letter);
        } else if letter == '{' && word.ends_with("::") {
            prefixes.push(std::mem::take(&mut word));
        } else {
            let path = prefixes.concat() + &std::mem::take(&mut word);
            if path.contains("::") && !path.ends_with(':') {
                paths.push(path);
            }
            if letter == '}' {
                prefixes.pop();
            }
        }
    }
    paths
}

/// The path under `src` and the text of each file that is not a test.
fn sources(folder: &Path, prefix: &str) -> Vec<(String, String)> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), entry.file_name().into_string().unwrap());
        if path.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        }
        if path.is_dir() {
            files.extend(sources(&path, &format!("{prefix}{name}/")));
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            files.push((format!("{prefix}{name}"), fs::read_to_string(path).unwrap()));
        }
    }
    files
}

#[test]
fn no_import_goes_up_a_layer() {
    let files = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "");
    let violations = Vec::from_iter(Imports::of(&files).violations());
    assert!(
        violations.is_empty(),
        "move what is shared to the lower module:\n{}",
        violations.join("\n")
    );
}

#[test]
fn an_import_upwards_and_a_cycle_through_a_re_export_are_found() {
    let files = [
        (
            "syntax/mod.rs",
            "// crate::cli::A\nfn f() { crate::study::g() }",
        ),
        ("study/mod.rs", "pub use a::A;"),
        (
            "study/a.rs",
            "use super::{b::{self, B}, c::C};\nuse crate::syntax::f;",
        ),
        ("study/b.rs", "use crate::study::A;"),
        ("study/c.rs", ""),
    ];
    let files = files.map(|(name, text)| (name.to_owned(), text.to_owned()));
    assert_eq!(
        Vec::from_iter(Imports::of(&files).violations()),
        [
            "in src/study, the imports form a cycle: a -> b -> a",
            "syntax imports study::g, which is in a higher layer",
        ]
    );
}
