//! `changes.rtc`, the scenario file that states the user's changes: how it is written, and how it is read back.
//!
//! The workbench runs that very file, so the download gives the same results under `eval`. What a scenario cannot
//! state is in the command at its top.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::changes::{Changes, Flag, field_target, is_built_in};
use crate::load::{Inputs, is_source};
use crate::study::Study;
use crate::syntax::{InputName, SourceLocation, quoted, read_source, split_assignment, unquoted};

pub(super) const FILE_NAME: &str = "changes.rtc";
const FIRST_LINE: &str = "# Changes made in the workbench. To repeat the run:";
const COMMAND: &str = "rtcdsl eval ";

impl Changes {
    /// The inputs of a run with these changes.
    pub(super) fn inputs(&self, base: &Inputs) -> Inputs {
        let mut inputs = base.clone();
        inputs.files = self.own_files(base).cloned().collect();
        inputs.settings.clear();
        inputs.mode = self.mode();
        inputs.edition = self.chosen(Flag::Edition).pop();
        inputs.amendments = self.chosen(Flag::With);
        inputs.amendments.retain(|name| !is_built_in(name));
        if !self.lines().is_empty() {
            let path = PathBuf::from(self.file_name(base));
            inputs.files.push(path.clone());
            inputs.texts.insert(path, self.file(base));
        }
        inputs
    }

    fn own_files<'a>(&'a self, base: &'a Inputs) -> impl Iterator<Item = &'a PathBuf> {
        base.files
            .iter()
            .filter(|path| !self.resumed.contains(path))
    }

    /// The name of the file. It is numbered if one of the user's own files has that name.
    pub(super) fn file_name(&self, base: &Inputs) -> String {
        let numbered = (2..=base.files.len() + 1).map(|number| format!("changes-{number}.rtc"));
        let mut names = std::iter::once(FILE_NAME.to_owned()).chain(numbered);
        names
            .find(|name| !self.own_files(base).any(|file| file.ends_with(name)))
            .unwrap_or_default()
    }

    /// The change that a position in a diagnostic points into.
    pub(super) fn target_at(&self, location: &SourceLocation, base: &Inputs) -> Option<&str> {
        let before = self.file(base).lines().count() - self.values.len();
        let index = location
            .line
            .checked_sub(before + 1)
            .filter(|_| location.file == self.file_name(base))?;
        Some(&self.values.get(index)?.0)
    }

    /// The default study, if a change needs it to be declared.
    pub(super) fn declared_study(&self) -> Option<&String> {
        self.default_study.as_ref().filter(|name| {
            let start = field_target(name, "");
            self.values.iter().any(|line| line.0.starts_with(&start))
        })
    }

    /// The file without its opening comment. `amend` makes a line win over a `set` in the user's own files.
    fn lines(&self) -> String {
        let mut text = String::new();
        for name in self.chosen(Flag::With) {
            if is_built_in(&name) {
                let _ = writeln!(text, "use {name}");
            }
        }
        if let Some(name) = self.declared_study() {
            let _ = writeln!(text, "study {} {{}}", quoted(name));
        }
        for (target, value) in &self.values {
            let _ = writeln!(text, "amend set {target} = {value}");
        }
        text
    }

    fn file(&self, base: &Inputs) -> String {
        let paths = base.rules.iter().chain(self.own_files(base));
        let mut words: Vec<String> = paths.map(|path| path.display().to_string()).collect();
        words.push(self.file_name(base));
        for (flag, spelling) in Flag::ALL {
            // An amendment that is a file needs its flag, because `use` would look for it beside the download.
            let mut values = self.chosen(flag);
            values.retain(|value| flag != Flag::With || !is_built_in(value));
            words.extend(
                values
                    .into_iter()
                    .flat_map(|value| [spelling.to_owned(), value]),
            );
        }
        for word in &mut words {
            *word = word.replace(char::is_control, " ");
        }
        let command = shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default();
        format!(
            "{FIRST_LINE}\n#\n#     {COMMAND}{command}\n\n{}",
            self.lines()
        )
    }

    /// The file for the user to keep, whose command gives each of these tables.
    pub(super) fn download(&self, base: &Inputs, tables: &[&Study]) -> String {
        let mut changes = self.clone();
        if !self.chosen(Flag::Analysis).is_empty() {
            changes.choose(Flag::Analysis, tables.iter().map(|study| study.name()));
        }
        // With the mode of each study and case stated by name, only the cases in tables still need `--mode`.
        if let Some(mode) = self.mode() {
            let cases = tables[0].program.typed.sweeps.iter().map(|case| &case.name);
            for name in cases.chain(tables[0].studies.iter().map(|each| &each.0)) {
                let _ = changes.set(field_target(name, "mode"), format!("Mode.{}", mode.name()));
            }
        }
        changes.file(base)
    }

    /// These changes of the command line, with those of each input that an earlier session wrote. Such a file is
    /// resumed in place of being run, because two files cannot both amend one value.
    pub(super) fn with_resumed(&self, base: &Inputs) -> Self {
        let mut changes = self.clone();
        for path in base.files.iter().filter(|path| is_source(path)) {
            let Some(mut found) = read_source(path).ok().and_then(|text| Self::read(&text)) else {
                continue;
            };
            // The command line wins over the file.
            found.values.retain(|line| self.value_of(&line.0).is_none());
            found.options.retain(|(flag, _)| {
                matches!(flag, Flag::With | Flag::Analysis) || self.chosen(*flag).is_empty()
            });
            found.resumed = [&changes.resumed[..], std::slice::from_ref(path)].concat();
            changes.follow(&Self::default(), &found);
        }
        changes
    }

    /// The changes in a text, if it holds nothing but what [`Self::download`] writes, and comments.
    fn read(text: &str) -> Option<Self> {
        let mut changes = Self::default();
        for line in text.strip_prefix(FIRST_LINE)?.lines().map(str::trim) {
            if let Some(comment) = line.strip_prefix('#') {
                changes.read_command(comment.trim_start());
            } else if let Some(name) = line.strip_prefix("use ").filter(|name| is_built_in(name)) {
                changes.add_option((Flag::With, name.to_owned()));
            } else if let Some(name) = line.strip_prefix("study ") {
                changes.default_study = Some(unquoted(name.strip_suffix(" {}")?)?);
            } else if !line.is_empty() {
                let (target, value) = split_assignment(line.strip_prefix("amend set ")?)?;
                let target = InputName::parse(target).to_string();
                changes.set(target, value.to_owned()).ok()?;
            }
        }
        // The lines that only repeat `--mode` would hide a later choice of mode, or outlive its undoing.
        if let Some(mode) = changes.mode() {
            let repeated = format!("Mode.{}", mode.name());
            let is_repeat = |line: &(String, String)| {
                InputName::parse(&line.0).name == "mode" && line.1 == repeated
            };
            changes.values.retain(|line| !is_repeat(line));
        }
        Some(changes)
    }

    /// Takes the options from a comment that holds the command.
    fn read_command(&mut self, comment: &str) {
        let words = comment.strip_prefix(COMMAND).and_then(shlex::split);
        for pair in words.unwrap_or_default().windows(2) {
            let Some((flag, _)) = Flag::ALL.into_iter().find(|flag| flag.1 == pair[0]) else {
                continue;
            };
            // As with `use`, a file from a stranger must not be able to name just any file, which an error would quote.
            let path = Path::new(&pair[1]);
            if flag != Flag::With || is_source(path) || !path.is_file() {
                self.add_option((flag, pair[1].clone()));
            }
        }
        self.choose_analyses(&self.chosen(Flag::Analysis));
    }
}
