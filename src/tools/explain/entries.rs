//! The steps of a derivation as lines of an outline.

use super::derivation::{Kind, NamedValue, Step};
use crate::output::display::{count, grouped};
use crate::output::terminal::Style;

/// A space at which a line is not broken.
pub const TIE: char = '\u{a0}';

/// An argument with a longer text is given by its kind; the step that made it shows the rest.
const MAX_ARGUMENT_CHARACTERS: usize = 40;

/// How far from the main line of the calculation it leads to open an entry. The nearest are opened first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detour {
    /// It is always open.
    None,
    /// A call that gives the result of the rule around it, and so carries on at that rule's margin.
    Onward,
    /// The calls inside a formula, or the item of a loop.
    Part,
    Call,
    /// The reason for a choice or a default, or a rule that only gives a fixed value.
    Aside,
    /// It opens only when more depth is asked for.
    Apart,
}

/// A line, with what it rests on.
#[derive(Debug)]
pub struct Entry {
    pub text: String,
    pub ink: Style,
    /// Its citation and place, which show when it is open.
    pub origin: Option<String>,
    pub detour: Detour,
    /// What makes two calls the same, of which only one need be opened.
    pub call: Option<String>,
    pub is_source: bool,
    pub inner: Vec<Entry>,
}

impl Entry {
    pub fn plain(text: String) -> Self {
        Self {
            text,
            ink: Style::Plain,
            origin: None,
            detour: Detour::None,
            call: None,
            is_source: false,
            inner: Vec::new(),
        }
    }

    pub fn section(heading: &str, inner: Vec<Self>) -> Self {
        Self {
            ink: Style::Bold,
            inner,
            ..Self::plain(heading.to_owned())
        }
    }

    pub fn aside(text: String, inner: Vec<Self>) -> Self {
        Self {
            detour: Detour::Aside,
            inner,
            ..Self::plain(text)
        }
    }

    fn part(text: String, inner: Vec<Self>) -> Self {
        Self {
            detour: Detour::Part,
            inner,
            ..Self::plain(text)
        }
    }
}

/// `name = value`, on one line if it is short.
pub fn bound(name: &str, value: &str) -> String {
    tied(&format!("{name} = {value}"))
}

fn tied(text: &str) -> String {
    if text.chars().count() > MAX_ARGUMENT_CHARACTERS {
        text.replace("= ", &format!("={TIE}"))
    } else {
        text.replace(' ', &TIE.to_string())
    }
}

/// Such as `[Table 1; rules/one.rtc:4]`.
pub fn origin(step: &Step) -> String {
    let cites = step
        .cites
        .as_ref()
        .map(|cites| format!("{cites}; "))
        .unwrap_or_default();
    format!("[{cites}{}]", step.place)
}

pub fn of_all(steps: &[Step]) -> Vec<Entry> {
    let is_fixed_default = |step: &Step| step.kind == Kind::Default && step.formula.is_none();
    let runs = steps.chunk_by(|one, next| is_fixed_default(one) && is_fixed_default(next));
    runs.flat_map(|run| {
        if !is_fixed_default(&run[0]) {
            return of(&run[0]);
        }
        let fields: Vec<_> = run
            .iter()
            .map(|step| format!("{}{}", step.name, equals(step)))
            .collect();
        vec![Entry::plain(format!("by default: {}", fields.join(", ")))]
    })
    .collect()
}

pub fn of(step: &Step) -> Vec<Entry> {
    match step.kind {
        Kind::Call => vec![call(step, "")],
        Kind::When if step.conditions.is_empty() => Vec::new(),
        Kind::When => {
            let answers = step.conditions.iter().map(|condition| {
                format!(
                    "{}?{TIE}{}",
                    condition.formula,
                    if condition.holds { "yes" } else { "no" }
                )
            });
            vec![Entry::aside(
                answers.collect::<Vec<_>>().join("; "),
                of_all(&step.inner),
            )]
        }
        Kind::TableRow => vec![Entry::plain(format!(
            "{}{TIE}{}: {}",
            step.name,
            step.item.unwrap_or_default(),
            step.formula.as_deref().unwrap_or_default()
        ))],
        Kind::Loop if step.is_whole => items(step),
        Kind::Loop => vec![Entry::part(
            format!(
                "{}{}",
                step.formula.as_deref().unwrap_or_default(),
                equals(step)
            ),
            items(step),
        )],
        Kind::Result => line(step, "result"),
        Kind::Value | Kind::Default | Kind::Item | Kind::Setting | Kind::Constant => {
            line(step, &step.name)
        }
    }
}

fn equals(step: &Step) -> String {
    match &step.value {
        Some(value) => format!(" ={TIE}{}", tied(&value.text)),
        None if step.stopped => " stops".to_owned(),
        None => String::new(),
    }
}

/// A line of a rule. One that is a single call takes the form of that call, after the calls for its arguments.
fn line(step: &Step, name: &str) -> Vec<Entry> {
    if let Some((last, before)) = step
        .inner
        .split_last()
        .filter(|(last, _)| last.is_whole && last.kind == Kind::Call)
    {
        let mut entries = of_all(before);
        entries.push(if step.kind == Kind::Result {
            Entry {
                detour: Detour::Onward,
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
        return vec![Entry::part(
            format!("{name} = {ty}{{ {}{TIE}}}", fields.join(", ")),
            of_all(&step.inner),
        )];
    }
    let is_news = |formula: &&String| {
        step.value
            .as_ref()
            .is_none_or(|value| value.text != **formula)
    };
    let formula = step
        .formula
        .as_ref()
        .filter(is_news)
        .map(|formula| format!(" = {formula}"))
        .unwrap_or_default();
    vec![Entry::part(
        format!("{name}{formula}{}", equals(step)),
        of_all(&step.inner),
    )]
}

fn call(step: &Step, lead: &str) -> Entry {
    let heading = |with_formulas| {
        let arguments: Vec<_> = step
            .arguments
            .iter()
            .map(|each| argument(each, with_formulas))
            .collect();
        format!("{}({})", step.name, arguments.join(", "))
    };
    // An outcome is spelt out where it is made, and not again by each call that hands it on.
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
    Entry {
        origin: Some(origin(step)),
        detour: if is_fixed {
            Detour::Aside
        } else {
            Detour::Call
        },
        call: Some(format!("{}{}{}", step.place, heading(false), equals(step))),
        is_source: step.is_source,
        inner: of_all(&step.inner),
        ..Entry::plain(format!("{lead}{}{value}", heading(true)))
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
        return tied(&format!("{name}{arm}"));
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
    tied(&parts.into_iter().flatten().collect::<Vec<_>>().join(" = "))
}

/// The items of a loop that were recorded, or else how often it called its function.
fn items(step: &Step) -> Vec<Entry> {
    let turns = step.turns.unwrap_or_default() as u64;
    if step.inner.is_empty() {
        let text = if step.stopped {
            format!("it stops at value {}", grouped(turns))
        } else {
            format!("over {}", count(turns, "value"))
        };
        return vec![Entry::plain(text)];
    }
    let item = |item: &Step| {
        let place = format!(
            "item {} of {}",
            grouped(item.item.unwrap_or_default() as u64),
            grouped(turns)
        );
        let role = if step.item.is_some() { " decides" } else { "" };
        let given = item
            .arguments
            .iter()
            .map(|each| bound(&each.name, &each.value.text))
            .collect::<String>();
        Entry::part(format!("{place}{role}: {given}"), of_all(&item.inner))
    };
    step.inner.iter().map(item).collect()
}
