//! What the user has changed in a study: values, as `set` lines give them, and options, as flags give them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::load::{Edition, Inputs, Mode};
use crate::study::RESULTS;
use crate::syntax::ast::ItemKind;
use crate::syntax::{FileId, InputName, parse_file, quoted, split_assignment, unquoted};

const MAX_CHANGES: usize = 1000;

/// Everything about a run except its files. It includes what the command line asks for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Changes {
    /// Each setting or `RECORD.FIELD` with its new value, both as a file writes them.
    pub(super) values: Vec<(String, String)>,
    pub(super) options: Vec<(Flag, String)>,
    /// The inputs that an earlier session wrote. Their lines are among these changes, so a run leaves the files out.
    pub(super) resumed: Vec<PathBuf>,
    /// The name of the study that runs when the files declare none. It must be declared before it can be changed.
    pub(super) default_study: Option<String>,
}

/// A kind of option, named after its flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Flag {
    With,
    Mode,
    Edition,
    Analysis,
    Vary,
}

impl Flag {
    /// Each with its spelling on the command line.
    pub(super) const ALL: [(Self, &str); 5] = [
        (Self::With, "--with"),
        (Self::Mode, "--mode"),
        (Self::Edition, "--edition"),
        (Self::Analysis, "--analysis"),
        (Self::Vary, "--vary"),
    ];

    fn noun(self) -> &'static str {
        match self {
            Self::With => "amendment",
            Self::Mode => "mode",
            Self::Edition => "edition",
            Self::Analysis => "analysis",
            Self::Vary => "sweep",
        }
    }

    fn takes_one_value(self) -> bool {
        matches!(self, Self::Mode | Self::Edition)
    }
}

/// One action in the panel.
#[derive(Debug, Deserialize, Serialize)]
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
    UndoOption {
        flag: Flag,
        value: String,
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

/// A line of the panel's list of changes.
#[derive(Debug, Serialize)]
pub(super) struct ListedChange {
    text: String,
    /// What its Undo button is called after.
    subject: String,
    /// The edit that undoes it, in JSON.
    undo: String,
}

/// How the text in a field of a form becomes an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum ValueSyntax {
    Expression,
    Text,
    /// A text that is absent when the field is empty.
    OptionalText,
    /// An angle that can also be read from text, as a longitude is from `101 W`.
    Readable,
}

impl ValueSyntax {
    pub(super) fn expression(self, typed: &str) -> String {
        // The reader takes a bare number and a side. As expressions, `101` has no unit and `101 W` is a power.
        let is_expression = typed.starts_with('"') || typed.ends_with("deg") || typed == "none";
        match self {
            _ if typed.is_empty() && self != Self::Text => "none".to_owned(),
            Self::Text | Self::OptionalText => quoted(typed),
            Self::Readable if !is_expression => quoted(typed),
            Self::Expression | Self::Readable => typed.to_owned(),
        }
    }

    /// The text that a field shows for an expression, if [`Self::expression`] turns it back into the same.
    pub(super) fn typed(self, expression: &str) -> Option<String> {
        let plain = [Some(String::new()), unquoted(expression)];
        let mut texts = plain.into_iter().flatten().chain([expression.to_owned()]);
        texts.find(|text| self.expression(text) == expression)
    }
}

impl Changes {
    /// What the command line asks for.
    pub(super) fn initial(
        inputs: &Inputs,
        analyses: &[String],
        variations: &[String],
    ) -> Result<Self, String> {
        let mut changes = Self::default();
        changes.choose(Flag::With, &inputs.amendments);
        changes.choose(Flag::Mode, inputs.mode.map(Mode::name));
        changes.choose(Flag::Edition, &inputs.edition);
        changes.choose(Flag::Vary, variations);
        changes.choose_analyses(analyses);
        for setting in &inputs.settings {
            let (name, value) = split_assignment(setting)
                .ok_or_else(|| format!("the setting `{setting}` is not of the form NAME=VALUE"))?;
            changes.set(InputName::parse(name).to_string(), value.to_owned())?;
        }
        Ok(changes)
    }

    pub(super) fn chosen(&self, flag: Flag) -> Vec<String> {
        let options = self.options.iter().filter(|option| option.0 == flag);
        options.map(|option| option.1.clone()).collect()
    }

    /// Replaces all the options of one kind.
    pub(super) fn choose(&mut self, flag: Flag, values: impl IntoIterator<Item = impl AsRef<str>>) {
        self.options.retain(|option| option.0 != flag);
        for value in values {
            self.add_option((flag, value.as_ref().to_owned()));
        }
    }

    /// A report has the cases and network studies beside any analysis, so they need no option of their own there.
    pub(super) fn choose_analyses(&mut self, names: &[String]) {
        let is_needed = |name: &&String| *name != RESULTS || names.len() == 1;
        self.choose(Flag::Analysis, names.iter().filter(is_needed));
    }

    pub(super) fn add_option(&mut self, option: (Flag, String)) {
        if !self.options.contains(&option) {
            self.options
                .retain(|other| other.0 != option.0 || !option.0.takes_one_value());
            self.options.push(option);
        }
    }

    pub(super) fn mode(&self) -> Option<Mode> {
        let chosen = self.chosen(Flag::Mode);
        let mut modes = [Mode::Compact, Mode::Detailed].into_iter();
        modes.find(|mode| chosen == [mode.name()])
    }

    pub(super) fn value_of(&self, target: &str) -> Option<&str> {
        let found = self.values.iter().find(|known| known.0 == target);
        found.map(|known| known.1.as_str())
    }

    /// Applies an edit. `initial` is what the command line asked for, and what an undo returns to.
    pub(super) fn apply(&mut self, edit: PanelEdit, initial: &Self) -> Result<(), String> {
        match edit {
            PanelEdit::Set {
                target,
                syntax,
                value,
            } => self.set(target, syntax.expression(value.trim()))?,
            PanelEdit::Undo { target } => match initial.value_of(&target) {
                Some(value) => self.set(target, value.to_owned())?,
                None => self.values.retain(|known| known.0 != target),
            },
            PanelEdit::UndoOption { flag, .. } if flag.takes_one_value() => {
                self.choose(flag, initial.chosen(flag));
            }
            PanelEdit::UndoOption { flag, value } => match (flag, value) {
                option if initial.options.contains(&option) => self.add_option(option),
                option => self.options.retain(|other| *other != option),
            },
            PanelEdit::Mode { mode } => self.choose(Flag::Mode, mode.map(Mode::name)),
            PanelEdit::Amendments { names } => {
                // Any other name would be taken as a path, and the page must not choose which files are read.
                let given = [initial.chosen(Flag::With), self.chosen(Flag::With)].concat();
                let is_unknown = |name: &&String| !is_built_in(name) && !given.contains(name);
                if let Some(name) = names.iter().find(is_unknown) {
                    return Err(format!("there is no amendment `{name}`"));
                }
                self.choose(Flag::With, names);
            }
            PanelEdit::Analyses { names } => self.choose_analyses(&names),
            PanelEdit::Reset => {
                self.values.clone_from(&initial.values);
                self.options.clone_from(&initial.options);
            }
        }
        Ok(())
    }

    pub(super) fn set(&mut self, target: String, value: String) -> Result<(), String> {
        // A line with a mistake is kept, so that the checker can explain it. One that adds another item is refused.
        let line = format!("set {target} = {value}");
        let items = parse_file(FileId::default(), &line).0.items;
        if line.contains(char::is_control)
            || items.len() > 1
            || items
                .iter()
                .any(|item| !matches!(item.kind, ItemKind::Set(_)))
        {
            return Err("a change is one value on one line, without tabs".to_owned());
        }
        let count = self.values.len();
        match self.values.iter_mut().find(|known| known.0 == target) {
            Some(known) => known.1 = value,
            None if count < MAX_CHANGES => self.values.push((target, value)),
            None => return Err(format!("the workbench holds at most {MAX_CHANGES} changes")),
        }
        Ok(())
    }

    /// Takes over what differs between two readings of the resumed files. Other edits of the panel stay.
    pub(super) fn follow(&mut self, old: &Self, new: &Self) {
        let is_gone =
            |target: &str| old.value_of(target).is_some() && new.value_of(target).is_none();
        self.values.retain(|known| !is_gone(&known.0));
        for line in new.values.iter().filter(|line| !old.values.contains(line)) {
            match self.values.iter_mut().find(|known| known.0 == line.0) {
                Some(known) => known.clone_from(line),
                None => self.values.push(line.clone()),
            }
        }
        self.options
            .retain(|option| new.options.contains(option) || !old.options.contains(option));
        for option in new.options_not_in(old) {
            self.add_option(option.clone());
        }
        self.resumed.clone_from(&new.resumed);
        self.default_study = new.default_study.clone().or(self.default_study.take());
    }

    fn options_not_in<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a (Flag, String)> {
        self.options
            .iter()
            .filter(|option| !other.options.contains(option))
    }

    /// Whether both give the same results, though perhaps not the same analyses.
    pub(super) fn has_same_effect(&self, other: &Self) -> bool {
        let mut differing = self.options_not_in(other).chain(other.options_not_in(self));
        self.values == other.values && differing.all(|option| option.0 == Flag::Analysis)
    }

    /// Each difference from what the command line asked for.
    pub(super) fn list(&self, initial: &Self) -> Vec<ListedChange> {
        let listed = |text: String, subject: Option<&String>, undo: PanelEdit| ListedChange {
            subject: subject.unwrap_or(&text).clone(),
            text,
            undo: serde_json::to_string(&undo).unwrap_or_default(),
        };
        let is_replaced = |flag: Flag| flag.takes_one_value() && !self.chosen(flag).is_empty();
        let added = self.options_not_in(initial).map(|option| ("", option));
        let removed = initial.options_not_in(self);
        let removed = removed.filter(|option| !is_replaced(option.0));
        let options = added.chain(removed.map(|option| ("without ", option)));
        let options = options.map(|(lead, option)| {
            let (flag, value) = option.clone();
            let text = format!("{lead}{} {value}", flag.noun());
            listed(text, None, PanelEdit::UndoOption { flag, value })
        });
        let values = self.values.iter();
        let values = values.filter(|line| !initial.values.contains(line));
        let values = values.map(|(target, value)| {
            let undo = PanelEdit::Undo {
                target: target.clone(),
            };
            listed(format!("{target} = {value}"), Some(target), undo)
        });
        options.chain(values).collect()
    }
}

pub(super) fn is_built_in(name: &str) -> bool {
    Edition::CURRENT.amendment_names().contains(&name)
}

pub(super) fn field_target(record: &str, field: &str) -> String {
    let (record, name) = (Some(record.to_owned()), field.to_owned());
    InputName { record, name }.to_string()
}
