//! What worked in an earlier release still works. The expected results are recorded from a build of that release.

mod commands;
mod editions;
mod library;
mod names;
mod record;
mod results;
mod upgrade;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::sync::LazyLock;

use zip::ZipArchive;

use crate::support::{Folder, project};

/// An earlier release, by the name of its edition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Release(pub &'static str);

pub(crate) const RELEASE_0_1: Release = Release("0.1");
pub(crate) const RELEASE_0_2: Release = Release("0.2");
pub(crate) const RELEASES: [Release; 2] = [RELEASE_0_1, RELEASE_0_2];

/// The exit code and the standard output of each command line.
type Recording = BTreeMap<String, (i32, String)>;

impl Release {
    /// The path of one of its files in `tests/compatibility`.
    fn path(self, name: &str) -> String {
        format!("tests/compatibility/{}/{name}", self.0)
    }

    fn edition(self) -> BTreeMap<String, Vec<u8>> {
        unzip(&format!("editions/{}.zip", self.0))
    }

    /// Its texts whose paths start and end so.
    fn texts(self, start: &str, end: &str) -> BTreeMap<String, String> {
        let files = self.edition().into_iter();
        files
            .chain(unzip(&self.path("release.zip")))
            .filter(|(path, _)| path.starts_with(start) && path.ends_with(end))
            .map(|(path, bytes)| (path, String::from_utf8(bytes).unwrap()))
            .collect()
    }

    /// Writes what its `rtcdsl init` wrote.
    fn init(self, folder: &Folder, name: &str) {
        for (path, bytes) in self.edition() {
            folder.write(&format!("{name}/{path}"), bytes);
        }
        let example = "examples/example_1.rtc";
        let scenario = format!("{name}/scenario.rtc");
        folder.write(&scenario, &self.texts(example, "")[example]);
    }

    /// A copy of its rule book and amendments, with a scenario.
    pub(crate) fn copy(self) -> Folder {
        let folder = Folder::new();
        self.init(&folder, ".");
        folder
    }

    /// Adds its examples and the other files that its manual names, but no rule book.
    fn with_examples(self, folder: Folder) -> Folder {
        for (path, bytes) in unzip(&self.path("release.zip")) {
            if path.starts_with("examples/") {
                folder.write(&path, bytes);
            }
        }
        // A guide shows a whole file as a block that begins with its name.
        for page in self.texts("docs/", ".md").values() {
            for block in page
                .split("```")
                .filter_map(|block| block.strip_prefix("rtc\n"))
            {
                let name = block.lines().next().unwrap().strip_prefix("# ");
                if let Some(name) = name.filter(|name| !name.contains([' ', '/'])) {
                    folder.write(name, block);
                }
            }
        }
        for entry in fs::read_dir(project(&self.path("files"))).unwrap() {
            let entry = entry.unwrap();
            folder.write(
                entry.file_name().to_str().unwrap(),
                fs::read(entry.path()).unwrap(),
            );
        }
        for (path, text) in self.texts("amendments/", ".rtc") {
            folder.write(&format!("old_{path}"), text);
        }
        folder.write("scenario.rtc", folder.read("examples/example_1.rtc"));
        folder.write("networks.rtc", folder.read("examples/coordination.rtc"));
        folder.write("my_type.rtc", folder.read("old_amendments/dvb_s2.rtc"));
        folder
    }

    /// The exit code and the standard output that it gave for a command line.
    fn recorded(self, line: &str) -> &'static (i32, String) {
        static ALL: LazyLock<BTreeMap<Release, Recording>> = LazyLock::new(|| {
            let read = |release: Release| {
                let json = &unzip(&release.path(record::ARCHIVE))[record::FILE];
                (release, serde_json::from_slice(json).unwrap())
            };
            RELEASES.map(read).into()
        });
        let found = ALL[&self].get(line);
        found.unwrap_or_else(|| panic!("`{line}` is not recorded for {self:?}"))
    }
}

/// The files of an archive in the project, by path.
fn unzip(path: &str) -> BTreeMap<String, Vec<u8>> {
    let mut archive = ZipArchive::new(File::open(project(path)).unwrap()).unwrap();
    let mut files = BTreeMap::new();
    for index in 0..archive.len() {
        let mut file = archive.by_index(index).unwrap();
        if file.is_file() {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes).unwrap();
            let name = file.enclosed_name().unwrap();
            files.insert(name.to_string_lossy().replace('\\', "/"), bytes);
        }
    }
    files
}

/// The arguments of a command line, in which single quotes hold words together.
pub(crate) fn arguments(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (index, part) in line.split('\'').enumerate() {
        if index % 2 == 1 {
            words.push(part);
        } else {
            words.extend(part.split_whitespace());
        }
    }
    words
}
