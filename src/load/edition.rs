//! Editions: the rule book and the amendments of each release.

use std::fmt;
use std::io::{self, Cursor};
use std::sync::OnceLock;

use zip::ZipArchive;
use zip::result::ZipResult;

use super::built_in::{self, ARCHIVES, Files};
use super::files::is_source;
use crate::sort::IndirectSort;
use crate::syntax::Diagnostic;

/// The file in a rule book that names its edition.
pub(crate) const RECORD: &str = "edition.txt";

/// One edition, held as the number of editions that came after it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Edition(usize);

type Unpacked = Vec<(&'static str, &'static str)>;

impl Edition {
    pub(crate) const CURRENT: Self = Self(0);

    /// Every edition, the newest first.
    pub(crate) fn all() -> impl DoubleEndedIterator<Item = Self> {
        (0..=ARCHIVES.len()).map(Self)
    }

    /// The edition of this name, or of this release: `0.1` or `0.1.0`.
    pub(crate) fn named(name: &str) -> Result<Self, Diagnostic> {
        let matches = |edition: &Self| {
            name.strip_prefix(edition.name())
                .is_some_and(|rest| matches!(rest, "" | ".0"))
        };
        Self::all().find(matches).ok_or_else(|| {
            let names: Vec<_> = Self::all().rev().map(Self::name).collect();
            Diagnostic::error(format!("there is no edition `{name}`"))
                .hint(format!("this program has {}", names.join(", ")))
        })
    }

    pub(crate) fn name(self) -> &'static str {
        match self.0 {
            0 => recorded_name(include_str!("../../rules/edition.txt")),
            age => ARCHIVES[age - 1].0,
        }
    }

    /// How a result names an older edition.
    pub(crate) fn shortfall(self) -> String {
        let current = Self::CURRENT;
        format!("edition {self} of the rule book, without the corrections of edition {current}")
    }

    /// The files of the rule book.
    pub(crate) fn rules(self) -> &'static Files {
        self.unpacked().map_or(built_in::RULES, |both| &both[0])
    }

    /// The files of all amendments.
    pub(crate) fn amendments(self) -> &'static Files {
        self.unpacked()
            .map_or(built_in::AMENDMENTS, |both| &both[1])
    }

    /// The `.rtc` files of one amendment, which is a file or a folder. It is empty if there is no such amendment.
    pub(crate) fn amendment(self, name: &str) -> Vec<(&'static str, &'static str)> {
        let files = self.amendments().iter().copied();
        files
            .filter(|file| is_source(file.0) && amendment_name(file.0) == name)
            .collect()
    }

    /// The names of the amendments, sorted.
    pub(crate) fn amendment_names(self) -> Vec<&'static str> {
        let sources = self.amendments().iter().filter(|file| is_source(file.0));
        let mut names: Vec<_> = sources.map(|file| amendment_name(file.0)).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The name of one of its files in diagnostics. `folder` is `rules` or `amendments`.
    pub(crate) fn file_name(self, folder: &str, path: &str) -> String {
        match self {
            Self::CURRENT => format!("{}{folder}/{path}", built_in::PREFIX),
            older => format!("{}{older}/{folder}/{path}", built_in::PREFIX),
        }
    }

    /// The text of the built-in file, of any edition, that has this name in diagnostics.
    pub(crate) fn text_of(name: &str) -> Option<&'static str> {
        let inside = name.strip_prefix(built_in::PREFIX)?;
        let (edition, inside) = inside
            .split_once('/')
            .and_then(|(first, rest)| Some((Self::named(first).ok()?, rest)))
            .unwrap_or((Self::CURRENT, inside));
        let (files, path) = match inside.split_once('/')? {
            ("rules", path) => (edition.rules(), path),
            (_, path) => (edition.amendments(), path),
        };
        files.iter().find(|file| file.0 == path).map(|file| file.1)
    }

    /// The rules and the amendments of an older edition, unpacked at their first use.
    fn unpacked(self) -> Option<&'static [Unpacked; 2]> {
        static CACHE: [OnceLock<[Unpacked; 2]>; ARCHIVES.len()] =
            [const { OnceLock::new() }; ARCHIVES.len()];
        let index = self.0.checked_sub(1)?;
        Some(CACHE[index].get_or_init(|| {
            unpack(ARCHIVES[index].1).expect("the tests unpack every built-in archive")
        }))
    }
}

impl fmt::Display for Edition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// The edition that the text of a [`RECORD`] names.
pub(crate) fn recorded_name(text: &str) -> &str {
    content_lines(text).next().unwrap_or_default()
}

/// What replaces a name that only older editions have.
pub(crate) fn replacement(name: &str) -> Option<&'static str> {
    retired().find(|line| line.0 == name).map(|line| line.1)
}

/// Each retired name, with its replacement. `name/3` retires only the rule of that name with three parameters.
pub(crate) fn retired() -> impl Iterator<Item = (&'static str, &'static str)> {
    content_lines(built_in::RETIRED)
        .filter_map(|line| line.split_once(char::is_whitespace))
        .map(|(name, replacement)| (name.split('/').next().unwrap_or(name), replacement.trim()))
}

/// The amendment that a path inside `amendments/` belongs to.
pub(crate) fn amendment_name(path: &str) -> &str {
    let first = path.split('/').next().unwrap_or(path);
    first.strip_suffix(".rtc").unwrap_or(first)
}

/// The lines that are neither blank nor comments, trimmed.
pub(crate) fn content_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// The texts are leaked, so that they last as long as those of the current edition.
fn unpack(archive: &[u8]) -> ZipResult<[Unpacked; 2]> {
    let mut archive = ZipArchive::new(Cursor::new(archive))?;
    let (mut rules, mut amendments) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let file = archive.by_index(index)?;
        let Some(name) = file.enclosed_name().filter(|_| file.is_file()) else {
            continue;
        };
        let name: &str = name.to_string_lossy().replace('\\', "/").leak();
        let text: &str = io::read_to_string(file)?.leak();
        match name.split_once('/') {
            Some(("rules", path)) => rules.push((path, text)),
            Some((_, path)) => amendments.push((path, text)),
            None => {}
        }
    }
    // The order of a walk through the folders, in which a copy on disk is read.
    for files in [&mut rules, &mut amendments] {
        files.sort_indirect_by(|first, second| first.0.split('/').cmp(second.0.split('/')));
    }
    Ok([rules, amendments])
}
