//! The steps of a derivation as lines of an outline.

use super::derivation::{NamedValue, Step, StepKind};
use crate::output::display::{count, grouped};
use crate::output::terminal::Style;

/// A space at which a line is not broken.
pub(super) const NO_BREAK_SPACE: char = '\u{a0}';

/// An argument with a longer text is given by its kind; the step that made it shows the rest.
const MAX_ARGUMENT_CHARACTERS: usize = 40;

/// What opening an entry shows. Those nearest to the main line of the calculation are opened first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum EntryKind {
    /// It is always open.
    AlwaysOpen,
    /// A call that gives the result of the rule around it, and so continues at that rule's indentation.
    TailCall,
    /// The calls inside a formula, or the item of a loop.
    Subexpression,
    Call,
    /// The reason for a choice or a default, or a rule that only gives a fixed value.
    Detail,
    /// It opens only when more depth is asked for.
    OnRequest,
}

/// A line, with the entries that it depends on.
#[derive(Debug)]
pub(super) struct OutlineEntry {
    pub text: String,
    pub style: Style,
    /// Its citation and location, which show when it is open.
    pub origin: Option<String>,
    pub kind: EntryKind,
    /// What makes two calls the same, of which only one need be opened.
    pub call: Option<String>,
    pub is_source: bool,
    pub inner: Vec<OutlineEntry>,
}

impl OutlineEntry {
    pub(super) fn plain(text: String) -> Self {
        Self {
            text,
            style: Style::Plain,
            origin: None,
            kind: EntryKind::AlwaysOpen,
            call: None,
            is_source: false,
            inner: Vec::new(),
        }
    }

    pub(super) fn section(heading: &str, inner: Vec<Self>) -> Self {
        Self {
            style: Style::Bold,
            inner,
            ..Self::plain(heading.to_owned())
        }
    }

    pub(super) fn detail(text: String, inner: Vec<Self>) -> Self {
        Self {
            kind: EntryKind::Detail,
            inner,
            ..Self::plain(text)
        }
    }

    fn subexpression(text: String, inner: Vec<Self>) -> Self {
        Self {
            kind: EntryKind::Subexpression,
            inner,
            ..Self::plain(text)
        }
    }
}

/// `name = value`, on one line if it is short.
pub(super) fn assignment(name: &str, value: &str) -> String {
    non_breaking(&format!("{name} = {value}"))
}

fn non_breaking(text: &str) -> String {
    if text.chars().count() > MAX_ARGUMENT_CHARACTERS {
        text.replace("= ", &format!("={NO_BREAK_SPACE}"))
    } else {
        text.replace(' ', &NO_BREAK_SPACE.to_string())
    }
}

/// Such as `[Table 1; rules/one.rtc:4]`.
pub(super) fn origin(step: &Step) -> String {
    let cites = step
        .cites
        .as_ref()
        .map(|cites| format!("{cites}; "))
        .unwrap_or_default();
    format!("[{cites}{}]", step.place)
}

pub(super) fn from_steps(steps: &[Step]) -> Vec<OutlineEntry> {
    let is_fixed_default = |step: &Step| step.kind == StepKind::Default && step.formula.is_none();
    let runs = steps.chunk_by(|one, next| is_fixed_default(one) && is_fixed_default(next));
    runs.flat_map(|run| {
        if !is_fixed_default(&run[0]) {
            return from_step(&run[0]);
        }
        let fields: Vec<_> = run
            .iter()
            .map(|step| format!("{}{}", step.name, equals(step)))
            .collect();
        vec![OutlineEntry::plain(format!(
            "by default: {}",
            fields.join(", ")
        ))]
    })
    .collect()
}

pub(super) fn from_step(step: &Step) -> Vec<OutlineEntry> {
    match step.kind {
        StepKind::Call => vec![call(step, "")],
        StepKind::When if step.conditions.is_empty() => Vec::new(),
        StepKind::When => {
            let answers = step.conditions.iter().map(|condition| {
                format!(
                    "{}?{NO_BREAK_SPACE}{}",
                    condition.formula,
                    if condition.holds { "yes" } else { "no" }
                )
            });
            vec![OutlineEntry::detail(
                answers.collect::<Vec<_>>().join("; "),
                from_steps(&step.inner),
            )]
        }
        StepKind::TableRow => vec![OutlineEntry::plain(format!(
            "{}{NO_BREAK_SPACE}{}: {}",
            step.name,
            step.item.unwrap_or_default(),
            step.formula.as_deref().unwrap_or_default()
        ))],
        StepKind::Loop if step.is_whole => items(step),
        StepKind::Loop => vec![OutlineEntry::subexpression(
            format!(
                "{}{}",
                step.formula.as_deref().unwrap_or_default(),
                equals(step)
            ),
            items(step),
        )],
        StepKind::Result => line(step, "result"),
        StepKind::Value
        | StepKind::Default
        | StepKind::Item
        | StepKind::Setting
        | StepKind::Constant => line(step, &step.name),
    }
}

fn equals(step: &Step) -> String {
    match &step.value {
        Some(value) => format!(" ={NO_BREAK_SPACE}{}", non_breaking(&value.text)),
        None if step.stopped => " stops".to_owned(),
        None => String::new(),
    }
}

/// A line of a rule. One that is a single call takes the form of that call, after the calls for its arguments.
fn line(step: &Step, name: &str) -> Vec<OutlineEntry> {
    if let Some((last, before)) = step
        .inner
        .split_last()
        .filter(|(last, _)| last.is_whole && last.kind == StepKind::Call)
    {
        let mut entries = from_steps(before);
        entries.push(if step.kind == StepKind::Result {
            OutlineEntry {
                kind: EntryKind::TailCall,
                ..call(last, "→ ")
            }
        } else {
            call(last, &format!("{name} = "))
        });
        return entries;
    }
    if let Some((ty, _)) = step
        .formula
        .as_ref()
        .and_then(|formula| formula.split_once('{'))
        .filter(|_| !step.fields.is_empty())
    {
        let fields: Vec<_> = step
            .fields
            .iter()
            .map(|field| argument(field, true))
            .collect();
        return vec![OutlineEntry::subexpression(
            format!("{name} = {ty}{{ {}{NO_BREAK_SPACE}}}", fields.join(", ")),
            from_steps(&step.inner),
        )];
    }
    let differs_from_value = |formula: &&String| {
        step.value
            .as_ref()
            .is_none_or(|value| value.text != **formula)
    };
    let formula = step
        .formula
        .as_ref()
        .filter(differs_from_value)
        .map(|formula| format!(" = {formula}"))
        .unwrap_or_default();
    vec![OutlineEntry::subexpression(
        format!("{name}{formula}{}", equals(step)),
        from_steps(&step.inner),
    )]
}

fn call(step: &Step, lead: &str) -> OutlineEntry {
    let heading = |with_formulas| {
        let arguments: Vec<_> = step
            .arguments
            .iter()
            .map(|each| argument(each, with_formulas))
            .collect();
        format!("{}({})", step.name, arguments.join(", "))
    };
    // An outcome is shown in full where it is made, and not again by each call that returns it.
    let is_brief = step
        .value
        .as_ref()
        .is_none_or(|value| !value.text.contains('{'));
    let value = if is_brief || !step.is_whole || !(lead.is_empty() || lead.starts_with('→')) {
        equals(step)
    } else {
        String::new()
    };
    let is_fixed = matches!(&step.inner[..], [only] if only.formula.as_ref().is_none_or(|formula| step.arguments.iter().any(|each| each.name == *formula)));
    OutlineEntry {
        origin: Some(origin(step)),
        kind: if is_fixed {
            EntryKind::Detail
        } else {
            EntryKind::Call
        },
        call: Some(format!("{}{}{}", step.place, heading(false), equals(step))),
        is_source: step.is_source,
        inner: from_steps(&step.inner),
        ..OutlineEntry::plain(format!("{lead}{}{value}", heading(true)))
    }
}

fn argument(argument: &NamedValue, with_formula: bool) -> String {
    let NamedValue {
        name,
        arm_for,
        formula,
        value,
    } = argument;
    let arm = arm_for
        .as_ref()
        .map(|ty| format!(": {ty}"))
        .unwrap_or_default();
    if arm.ends_with(&format!(".{}", value.text)) && !arm.contains('|') {
        return non_breaking(&format!("{name}{arm}"));
    }
    let brief = match value.text.split_once(" {") {
        _ if value.text.chars().count() <= MAX_ARGUMENT_CHARACTERS => value.text.clone(),
        _ if value.text.starts_with('[') => "[…]".to_owned(),
        Some((ty, _)) => format!("{ty} {{…}}"),
        None => value.text.split(' ').take(2).collect::<Vec<_>>().join(" "),
    };
    let formula = formula
        .as_ref()
        .filter(|formula| with_formula && **formula != brief);
    let parts = [
        Some(format!("{name}{arm}")),
        formula.cloned(),
        Some(brief).filter(|brief| !brief.is_empty()),
    ];
    non_breaking(&parts.into_iter().flatten().collect::<Vec<_>>().join(" = "))
}

/// The items of a loop that were recorded, or else how often it called its function.
fn items(step: &Step) -> Vec<OutlineEntry> {
    let turns = step.turns.unwrap_or_default() as u64;
    if step.inner.is_empty() {
        let text = if step.stopped {
            format!("it stops at value {}", grouped(turns))
        } else {
            format!("over {}", count(turns, "value"))
        };
        return vec![OutlineEntry::plain(text)];
    }
    let item = |item: &Step| {
        let position = format!(
            "item {} of {}",
            grouped(item.item.unwrap_or_default() as u64),
            grouped(turns)
        );
        let role = if step.item.is_some() { " decides" } else { "" };
        let given = item
            .arguments
            .iter()
            .map(|each| assignment(&each.name, &each.value.text))
            .collect::<String>();
        OutlineEntry::subexpression(
            format!("{position}{role}: {given}"),
            from_steps(&item.inner),
        )
    };
    step.inner.iter().map(item).collect()
}
