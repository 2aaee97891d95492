//! Runs the program as a user would, and reads what it prints.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A carrier named `phone`: 972 channels of FDM/FM in 36 MHz.
pub(crate) const TELEPHONY: &str = "carrier phone: FdmFm {
  channels = 972
  baseband_low = 12 kHz
  baseband_high = 4028 kHz
  rms_deviation = 4.445 MHz
  occupied_bandwidth = 36 MHz
}
";

/// One row of CSV, by column.
pub(crate) type Record = BTreeMap<String, String>;

/// A file or folder of the project, as an absolute path.
pub(crate) fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// Runs the program in the project's folder.
pub(crate) fn rtcdsl(arguments: &[&str]) -> Run {
    Run::of(command(Path::new(env!("CARGO_MANIFEST_DIR")), arguments))
}

fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rtcdsl"));
    command
        .current_dir(folder)
        .args(arguments)
        .stdin(Stdio::null());
    command
}

/// The rows of a CSV text.
pub(crate) fn records(text: &str) -> Vec<Record> {
    csv::Reader::from_reader(text.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

/// The number in a column.
#[track_caller]
pub(crate) fn number(record: &Record, column: &str) -> f64 {
    record[column]
        .parse()
        .unwrap_or_else(|_| panic!("no number under `{column}` in {record:?}"))
}

/// A temporary folder to work in.
pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder whose `study.rtc` holds [`TELEPHONY`] and this text.
    pub(crate) fn with_cases(text: &str) -> Self {
        let folder = Self::new();
        folder.write("study.rtc", format!("{TELEPHONY}{text}\n"));
        folder
    }

    /// What the folder holds, hidden files included, in order.
    pub(crate) fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and any folders above it.
    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The program, ready to start in this folder.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        command(self.0.path(), arguments)
    }

    /// Runs the program in this folder.
    pub(crate) fn run(&self, arguments: &[&str]) -> Run {
        Run::of(self.command(arguments))
    }
}

/// What a run of the program left.
#[derive(Debug)]
pub(crate) struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub(crate) fn of(mut command: Command) -> Self {
        let output = command.output().unwrap();
        Self {
            code: output.status.code().expect("a signal ended the program"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Asserts the exit code.
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard error holds these words, however its lines are wrapped.
    #[track_caller]
    pub(crate) fn complains(self, words: &str) -> Self {
        let flowing: Vec<&str> = self
            .stderr
            .split_whitespace()
            .filter(|word| *word != "│")
            .collect();
        assert!(
            flowing.join(" ").contains(words),
            "no {words:?} in:\n{}",
            self.stderr
        );
        self
    }

    /// Standard output, read as CSV.
    pub(crate) fn records(&self) -> Vec<Record> {
        records(&self.stdout)
    }
}
