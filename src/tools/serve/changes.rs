//! The user's changes to a study, and the scenario file that states them.
//!
//! The workbench runs that very file, so the download gives the same results under `eval`.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use crate::load::{Edition, Inputs, Mode, is_source};
use crate::study::Study;
use crate::syntax::ast::ItemKind;
use crate::syntax::{RESERVED, SourceLocation, Sources, is_word_letter, parse_file};

pub(super) const FILE_NAME: &str = "changes.rtc";
const FIRST_LINE: &str = "# Changes made in the workbench. To repeat the run:";
const MAX_CHANGES: usize = 1000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Changes {
    /// Each setting or `RECORD.FIELD` with its new value, both as a file writes them.
    pub(super) values: Vec<(String, String)>,
    pub(super) mode: Option<Mode>,
    pub(super) amendments: Vec<String>,
    pub(super) analyses: Vec<String>,
    /// The name of the study that runs when the files declare none. It must be declared before it can be changed.
    pub(super) default_study: Option<String>,
}

/// One action in the panel.
#[derive(Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum PanelEdit {
    Set {
        target: String,
        syntax: ValueSyntax,
        value: String,
    },
    Undo {
        target: String,
    },
    Mode {
        mode: Option<Mode>,
    },
    Amendments {
        names: Vec<String>,
    },
    Analyses {
        names: Vec<String>,
    },
    Reset,
}

/// How the text in a field of a form becomes an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum ValueSyntax {
    Expression,
    Text,
    /// A field that also reads text, as a longitude reads `101 W`.
    Readable,
}

impl ValueSyntax {
    fn expression(self, typed: &str) -> String {
        // The reader takes a bare number and a side. As expressions, `101` has no unit and `101 W` is a power.
        let is_expression = typed.starts_with('"') || typed.ends_with("deg") || typed == "none";
        match self {
            Self::Text => quoted(typed),
            Self::Expression | Self::Readable if typed.is_empty() => "none".to_owned(),
            Self::Readable if !is_expression => quoted(typed),
            Self::Expression | Self::Readable => typed.to_owned(),
        }
    }
}

impl Changes {
    /// The changes that the command line makes. A file of an earlier session is taken out of the inputs and resumed,
    /// because two files cannot both amend one value.
    pub(super) fn initial(inputs: &mut Inputs, analyses: &[String]) -> Result<Self, String> {
        let mut changes = Self {
            mode: inputs.mode,
            amendments: inputs.amendments.clone(),
            analyses: analyses.to_vec(),
            ..Self::default()
        };
        inputs.files.retain(|path| {
            let text = is_source(path)
                .then(|| std::fs::read_to_string(path).ok())
                .flatten();
            let Some(resumed) = text.and_then(|text| changes.resumed(&text)) else {
                return true;
            };
            changes = resumed;
            false
        });
        for setting in &inputs.settings {
            let (name, value) = split_assignment(setting)
                .ok_or_else(|| format!("the setting `{setting}` is not of the form NAME=VALUE"))?;
            let target = match name.rsplit_once('.') {
                Some((record, field)) => field_target(record.trim_matches('"'), field),
                None => name.to_owned(),
            };
            changes.set(target, value.to_owned())?;
        }
        Ok(changes)
    }

    /// These changes and those in a text, if it holds nothing but what [`Self::file`] writes.
    fn resumed(&self, text: &str) -> Option<Self> {
        let mut changes = self.clone();
        let lines = text.strip_prefix(FIRST_LINE)?.lines();
        for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if let Some(name) = line.strip_prefix("use ").filter(|name| is_built_in(name)) {
                changes.amendments.retain(|known| known != name);
                changes.amendments.push(name.to_owned());
            } else if let Some(name) = line.strip_prefix("study \"") {
                changes.default_study = Some(name.strip_suffix("\" {}")?.to_owned());
            } else {
                let (target, value) = split_assignment(line.strip_prefix("amend set ")?)?;
                changes.set(target.to_owned(), value.to_owned()).ok()?;
            }
        }
        Some(changes)
    }

    /// Applies an edit. `initial` is what the command line asked for.
    pub(super) fn apply(&mut self, edit: PanelEdit, initial: &Self) -> Result<(), String> {
        match edit {
            PanelEdit::Set {
                target,
                syntax,
                value,
            } => self.set(target, syntax.expression(value.trim()))?,
            PanelEdit::Undo { target } => self.values.retain(|known| known.0 != target),
            PanelEdit::Mode { mode } => self.mode = mode,
            PanelEdit::Amendments { names } => {
                // Any other name would be taken as a path, and the page must not choose which files are read.
                if let Some(name) = names
                    .iter()
                    .find(|name| !is_built_in(name) && !initial.amendments.contains(name))
                {
                    return Err(format!("there is no amendment `{name}`"));
                }
                self.amendments = names;
            }
            PanelEdit::Analyses { names } => self.analyses = names,
            PanelEdit::Reset => {
                *self = Self {
                    analyses: std::mem::take(&mut self.analyses),
                    default_study: self.default_study.take(),
                    ..initial.clone()
                };
            }
        }
        Ok(())
    }

    fn set(&mut self, target: String, value: String) -> Result<(), String> {
        // A line with a mistake is kept, so that the checker can explain it. One that adds another item is refused.
        let line = format!("set {target} = {value}");
        let mut sources = Sources::default();
        let file = sources.add(FILE_NAME, line.as_str());
        let items = parse_file(file, &line).0.items;
        if line.contains(char::is_control)
            || items.len() > 1
            || items
                .iter()
                .any(|item| !matches!(item.kind, ItemKind::Set(_)))
        {
            return Err("a change is one value on one line".to_owned());
        }
        let count = self.values.len();
        match self.values.iter_mut().find(|known| known.0 == target) {
            Some(known) => known.1 = value,
            None if count < MAX_CHANGES => self.values.push((target, value)),
            None => return Err(format!("the workbench holds at most {MAX_CHANGES} changes")),
        }
        Ok(())
    }

    /// Whether both give the same results, though perhaps not the same analyses.
    pub(super) fn has_same_effect(&self, other: &Self) -> bool {
        (&self.values, self.mode, &self.amendments)
            == (&other.values, other.mode, &other.amendments)
    }

    /// The inputs of a run with these changes.
    pub(super) fn inputs(&self, base: &Inputs) -> Inputs {
        let mut inputs = base.clone();
        inputs.settings.clear();
        inputs.mode = self.mode;
        inputs.amendments = self.amendment_paths().cloned().collect();
        if !self.lines().is_empty() {
            inputs.files.push(file_name(base).into());
            inputs.texts.insert(file_name(base).into(), self.file(base));
        }
        inputs
    }

    /// The amendments that are files. They stay on the command line, because a `use` line finds a path from the folder of its own file.
    fn amendment_paths(&self) -> impl Iterator<Item = &String> {
        self.amendments.iter().filter(|name| !is_built_in(name))
    }

    /// The change that a position in a diagnostic points into.
    pub(super) fn target_at(&self, location: &SourceLocation, base: &Inputs) -> Option<&str> {
        let before = self.file(base).lines().count() - self.values.len();
        let index = location
            .line
            .checked_sub(before + 1)
            .filter(|_| location.file == file_name(base))?;
        Some(&self.values.get(index)?.0)
    }

    /// The file without its opening comment. `amend` makes a line win over a `set` in the user's own files.
    fn lines(&self) -> String {
        let mut text = String::new();
        for name in self.amendments.iter().filter(|name| is_built_in(name)) {
            let _ = writeln!(text, "use {name}");
        }
        if let Some(name) = &self.default_study
            && self
                .values
                .iter()
                .any(|(target, _)| target.starts_with(&field_target(name, "")))
        {
            let _ = writeln!(text, "study {} {{}}", quoted(name));
        }
        for (target, value) in &self.values {
            let _ = writeln!(text, "amend set {target} = {value}");
        }
        text
    }

    /// The text of the file, which begins with the command that repeats the run.
    pub(super) fn file(&self, base: &Inputs) -> String {
        let paths = base
            .rules
            .iter()
            .chain(&base.files)
            .map(|path| path.display().to_string());
        let mut words: Vec<String> = paths.chain([file_name(base)]).collect();
        let flags = self.amendment_paths().map(|name| ("--with", name.as_str()));
        let flags = flags
            .chain(self.mode.map(|mode| ("--mode", mode.name())))
            .chain(base.edition.as_deref().map(|name| ("--edition", name)));
        words.extend(flags.flat_map(|(flag, value)| [flag.to_owned(), value.to_owned()]));
        let shell_word = |word: &String| match word.replace(char::is_control, " ") {
            word if word.contains(|letter: char| {
                !letter.is_alphanumeric() && !"-_./\\:".contains(letter)
            }) =>
            {
                format!("\"{word}\"")
            }
            word => word,
        };
        let command: Vec<String> = words.iter().map(shell_word).collect();
        format!(
            "{FIRST_LINE}\n#\n#     rtcdsl eval {}\n\n{}",
            command.join(" "),
            self.lines()
        )
    }

    /// States the mode for each study and case by name, so that only the cases in tables still need `--mode`.
    pub(super) fn with_mode_as_values(&self, study: &Study) -> Self {
        let mut changes = self.clone();
        let cases = study.program.typed.sweeps.iter().map(|case| &case.name);
        for name in cases.chain(study.studies.iter().map(|each| &each.0)) {
            if let Some(mode) = self.mode {
                let _ = changes.set(field_target(name, "mode"), format!("Mode.{}", mode.name()));
            }
        }
        changes
    }
}

/// The name of the file. It is numbered if one of the inputs has that name.
pub(super) fn file_name(base: &Inputs) -> String {
    let numbered = (2..=base.files.len() + 1).map(|number| format!("changes-{number}.rtc"));
    let mut names = std::iter::once(FILE_NAME.to_owned()).chain(numbered);
    names
        .find(|name| !base.files.iter().any(|file| file.ends_with(name)))
        .unwrap_or_default()
}

/// The two sides of `TARGET = VALUE`. A name in quotes may hold an equals sign, as that of a case often does.
fn split_assignment(text: &str) -> Option<(&str, &str)> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let (target, value) = text.split_once(|letter| {
        is_quoted ^= letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        letter == '=' && !is_quoted
    })?;
    Some((target.trim(), value.trim()))
}

fn is_built_in(name: &str) -> bool {
    Edition::CURRENT.amendment_names().contains(&name)
}

pub(super) fn quoted(text: &str) -> String {
    let escaped = ['\\', '"', '{', '}']
        .iter()
        .fold(text.to_owned(), |text, sign| {
            text.replace(*sign, &format!("\\{sign}"))
        });
    format!("\"{escaped}\"")
}

/// A record's name as a file writes it: in quotes, unless it is a word.
pub(super) fn written_name(name: &str) -> String {
    let is_word = name.starts_with(char::is_alphabetic)
        && name.chars().all(is_word_letter)
        && !RESERVED.contains(&name);
    if is_word {
        name.to_owned()
    } else {
        quoted(name)
    }
}

pub(super) fn field_target(record: &str, field: &str) -> String {
    format!("{}.{field}", written_name(record))
}
