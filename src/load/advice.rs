//! Warnings and hints for mistakes in the choice of files.

use std::path::Path;

use super::built_in::Files;
use super::files::is_source;
use super::{Edition, Inputs, copies, edition};
use crate::syntax::{Diagnostic, Sources, read_source};

/// Warnings for a copy of an older edition, and for copies in the current folder that the run does not use.
pub(crate) fn about_copies(
    inputs: &Inputs,
    edition: Edition,
    amendments: &[String],
) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    match &inputs.rules {
        Some(folder) if inputs.edition.is_none() && edition != Edition::CURRENT => {
            warnings.push(Diagnostic::warning(format!(
                "{} is edition {edition}; `rtcdsl upgrade {}` updates it to {}",
                folder.display(),
                study_folder(folder).display(),
                Edition::CURRENT
            )));
        }
        None if differs(Path::new("rules"), edition.rules()) && !is_other_edition(inputs) => {
            let warning = Diagnostic::warning(
                "the built-in rule book is used, and the folder rules/ here differs from it",
            );
            warnings.push(warning.hint("to use that folder, give `rules/` as the first path"));
        }
        _ => {}
    }
    let names = edition.amendment_names();
    for name in amendments.iter().filter(|name| {
        names.contains(&name.as_str()) && !is_other_edition(inputs) && !inputs.ignores_copies
    }) {
        let copies = [
            format!("amendments/{name}.rtc"),
            format!("amendments/{name}"),
        ];
        let files = edition.amendment(name);
        if let Some(copy) = copies.iter().find(|copy| differs(Path::new(copy), &files)) {
            let warning = Diagnostic::warning(format!(
                "the built-in amendment `{name}` is used, and {copy} here differs from it"
            ));
            warnings.push(warning.hint(format!(
                "to use your copy, give `rules/` as the first path, or write `--with {copy}`"
            )));
        }
    }
    warnings
}

/// Whether `--edition` asks for other rules than the copy in the current folder, which is then expected to differ.
fn is_other_edition(inputs: &Inputs) -> bool {
    let record = read_source(&Path::new("rules").join(edition::RECORD));
    let editions = inputs.edition.as_ref().zip(record.ok());
    editions.is_some_and(|(chosen, record)| !chosen.starts_with(edition::recorded_name(&record)))
}

/// Whether there is a copy at this path, and it is not the same as the originals.
fn differs(path: &Path, originals: &Files) -> bool {
    let texts = copies::texts_at(path);
    let texts: Vec<_> = texts.iter().map(String::as_str).collect();
    !texts.is_empty() && !copies::is_unedited(&texts, originals)
}

/// The folder to name after `rtcdsl upgrade` for a rule book.
fn study_folder(rules: &Path) -> &Path {
    match rules.parent().filter(|_| rules.ends_with("rules")) {
        Some(parent) if parent.as_os_str().is_empty() => Path::new("."),
        Some(parent) => parent,
        None => rules,
    }
}

/// The error for a whole study that is given where its rule book belongs.
pub(crate) fn study_as_book(folder: &Path) -> Option<Diagnostic> {
    let rules = folder.join("rules");
    (rules.is_dir() && folder.join("amendments").is_dir()).then(|| {
        Diagnostic::error(format!(
            "{} holds a whole study, and the first path is a rule book",
            folder.display()
        ))
        .hint(format!(
            "name {} first, and then a scenario",
            rules.display()
        ))
    })
}

/// A diagnostic of the checker, with the amendment or the edition that has the name which it points at.
pub(crate) fn with_hints(
    diagnostic: Diagnostic,
    sources: &Sources,
    edition: Option<Edition>,
) -> Diagnostic {
    let amendment = lacking_amendment(&diagnostic, sources);
    let retired = diagnostic
        .span()
        .filter(|span| {
            diagnostic.is_error()
                && sources.contains(span.file)
                && edition == Some(Edition::CURRENT)
        })
        .and_then(|span| retirement(sources.slice(span)));
    with_amendment(diagnostic, amendment).optional_hint(retired)
}

/// The hint for a retired name.
pub(crate) fn retirement(name: &str) -> Option<String> {
    edition::replacement(name)
        .map(|replacement| format!("`{name}` is retired; in its place: {replacement}"))
}

/// The built-in amendment that defines the name which an error finds unknown.
pub(crate) fn lacking_amendment(error: &Diagnostic, sources: &Sources) -> Option<String> {
    let span = error
        .span()
        .filter(|span| error.message().starts_with("unknown") && sources.contains(span.file))?;
    amendment_defining(sources.slice(span))
}

/// The built-in amendment that adds a type, a setting or an analysis of this name.
pub(crate) fn amendment_defining(name: &str) -> Option<String> {
    let defines = |line: &str| {
        let rest = ["type ", "setting ", "analysis "]
            .iter()
            .find_map(|word| line.strip_prefix(word)?.strip_prefix(name));
        rest.is_some_and(|rest| rest.starts_with([':', ' ']))
    };
    let file = Edition::CURRENT
        .amendments()
        .iter()
        .find(|file| is_source(file.0) && file.1.lines().any(defines))?;
    Some(edition::amendment_name(file.0).to_owned())
}

/// The error, with the flag that would supply what it lacks.
pub(crate) fn with_amendment(error: Diagnostic, amendment: Option<String>) -> Diagnostic {
    let hint = amendment.map(|name| {
        format!("a built-in amendment defines it: add `--with {name}`, or write `use {name}` in the file")
    });
    error.optional_hint(hint)
}
