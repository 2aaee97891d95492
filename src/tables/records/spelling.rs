//! Different spellings in the text fields of records, such as the state `Operating` where a study selects `operating`.
//!
//! A field selects if it is a list of texts, and another type has a text field of the same name. The rules compare such
//! texts exactly, so they are given one spelling here. Other text fields are never changed.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::program::{Field, GlobalId, TypedProgram};
use crate::check::tree::{Node, Op, Piece};
use crate::check::types::Type;
use crate::eval::{Machine, State};
use crate::sort::IndirectSort;
use crate::syntax::{Diagnostic, Span, advise, quoted_list, suggest};
use crate::tables::cell::literal;
use crate::tables::sheet::{ScannedSheet, with_location};
use crate::tables::words::{has_all_words, name_key, words};

/// The most warnings of one kind about one field.
const MAX_WARNINGS: usize = 10;

/// Two words with this many first letters in common, such as `operating` and `operational`, are worth a warning.
const COMMON_PREFIX: usize = 5;

/// Where a text comes from. Of several spellings, that with the first role is kept.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum TextRole {
    Default,
    Selection,
    Written,
}

struct FieldText {
    role: TextRole,
    record: GlobalId,
    text: String,
    span: Span,
}

/// Returns the warnings.
pub(crate) fn unify_spellings(
    sheets: &[Arc<ScannedSheet>],
    program: &mut TypedProgram,
) -> Vec<Diagnostic> {
    let fields = || program.types.iter().flat_map(|record| &record.fields);
    let selecting: FxHashSet<_> = fields()
        .filter(|field| is_text_list(field))
        .map(|field| &field.name)
        .collect();
    let (mut warnings, mut replacements) = (Vec::new(), Vec::new());
    for (name, mut texts) in collect_texts(program, &selecting) {
        texts.sort_indirect_by_key(|text| text.role);
        let is_selected =
            selecting.contains(&name) && texts.iter().any(|text| text.role != TextRole::Selection);
        let mut check = FieldCheck {
            sheets,
            program,
            name: &name,
            warnings: &mut warnings,
        };
        for (text, spelling) in check.spelling_variants(&texts, is_selected) {
            replacements.push((
                text.record,
                text.span,
                text.text.clone(),
                spelling.to_owned(),
            ));
        }
        if is_selected {
            check.selections(&texts);
        }
    }
    for (record, span, written, spelling) in replacements {
        let mut node = program[record].body.node.clone();
        let Op::Record(_, fields) = &mut node.op else {
            continue;
        };
        for (_, value) in fields {
            let items = match value {
                Node {
                    op: Op::List(items),
                    ..
                } => items.as_mut_slice(),
                single => std::slice::from_mut(single),
            };
            for item in items
                .iter_mut()
                .filter(|item| item.span == span && text_of(item, program) == Some(&written))
            {
                *item = literal(&spelling, span);
            }
        }
        program[record].body.node = node;
    }
    warnings
}

fn is_text_list(field: &Field) -> bool {
    matches!(field.ty.present(), Type::List(item) if **item == Type::Text)
}

fn text_of<'a>(node: &'a Node, program: &'a TypedProgram) -> Option<&'a str> {
    match &node.op {
        Op::Text(index) => Some(&program.texts[*index]),
        Op::Format(pieces) => {
            if let [Piece::Literal(text)] = &pieces[..] {
                Some(text)
            } else {
                None
            }
        }
        _ => None,
    }
}

/// The texts of the scenario's records, by the name of their field. Free text, which has no default, is left out.
fn collect_texts(
    program: &TypedProgram,
    selecting: &FxHashSet<&String>,
) -> BTreeMap<String, Vec<FieldText>> {
    let (mut texts, mut not_written) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for &record in &program.scenario_records {
        let Op::Record(ty, given) = &program[record].body.node.op else {
            continue;
        };
        for (index, field) in program[*ty]
            .fields
            .iter()
            .enumerate()
            .filter(|(index, _)| program[*ty].name_field() != Some(*index))
        {
            let is_compared = *field.ty.present() == Type::Text
                && (field.default.is_some() || selecting.contains(&field.name));
            let (role, nodes) = match given
                .iter()
                .find(|given| given.0 == index)
                .map(|given| &given.1)
            {
                Some(Node {
                    op: Op::List(items),
                    ..
                }) if is_text_list(field) => (TextRole::Selection, items.as_slice()),
                Some(node) if is_compared && text_of(node, program).is_some() => {
                    (TextRole::Written, std::slice::from_ref(node))
                }
                _ => {
                    not_written.extend(is_compared.then_some((record, index, &field.name)));
                    continue;
                }
            };
            for (text, span) in nodes
                .iter()
                .filter_map(|node| Some((text_of(node, program)?.to_owned(), node.span)))
            {
                texts
                    .entry(field.name.clone())
                    .or_default()
                    .push(FieldText {
                        role,
                        record,
                        text,
                        span,
                    });
            }
        }
    }
    // Evaluating a record is slow, so it is only done where a written text has to be compared with a default.
    not_written.retain(|(_, _, name)| texts.contains_key(*name));
    if !not_written.is_empty() {
        let state = State::new(program, &program.overrides);
        let mut machine = Machine::new(program, &state);
        for (record, field, name) in not_written {
            machine.begin_row();
            if let Ok(value) = machine
                .global(record)
                .map(|value| machine.heap().field(value, field))
            {
                let text = if value.is_given() {
                    machine.heap().text(value).to_owned()
                } else {
                    String::new()
                };
                texts.entry(name.clone()).or_default().push(FieldText {
                    role: TextRole::Default,
                    record,
                    text,
                    span: program[record].about.span,
                });
            }
        }
    }
    texts
}

struct FieldCheck<'a> {
    sheets: &'a [Arc<ScannedSheet>],
    program: &'a TypedProgram,
    name: &'a str,
    warnings: &'a mut Vec<Diagnostic>,
}

impl FieldCheck<'_> {
    fn warn(&mut self, span: Span, message: &str, hint: impl Into<String>) {
        self.warnings.push(
            Diagnostic::warning(with_location(self.sheets, span, message))
                .at(span, "")
                .hint(hint),
        );
    }

    /// Warns of texts that differ only in spelling. Returns those to be replaced, each with its new spelling.
    fn spelling_variants<'t>(
        &mut self,
        texts: &'t [FieldText],
        is_selected: bool,
    ) -> Vec<(&'t FieldText, &'t str)> {
        let (mut spellings, mut warned, mut replaced) =
            (FxHashMap::default(), FxHashSet::default(), Vec::new());
        for text in texts.iter().filter(|text| !name_key(&text.text).is_empty()) {
            let spelling = *spellings
                .entry(name_key(&text.text))
                .or_insert(text.text.as_str());
            if spelling == text.text || text.role == TextRole::Default {
                continue;
            }
            if warned.len() < MAX_WARNINGS && warned.insert(&text.text) {
                let (name, written) = (self.name, &text.text);
                let message = if is_selected {
                    format!("the {name} `{written}` is read as `{spelling}`")
                } else {
                    format!(
                        "the {name} `{written}` differs from `{spelling}` only in letter case or punctuation, and is read as a different one"
                    )
                };
                self.warn(
                    text.span,
                    &message,
                    "if they are the same, spell them in the same way",
                );
            }
            replaced.extend(is_selected.then_some((text, spelling)));
        }
        replaced
    }

    /// Warns of selections that match nothing, and of records whose text is similar to a selected one.
    fn selections(&mut self, texts: &[FieldText]) {
        let name = self.name;
        let (selections, values): (Vec<_>, Vec<_>) = texts
            .iter()
            .partition(|text| text.role == TextRole::Selection);
        let keys = |texts: &[&FieldText]| {
            texts
                .iter()
                .map(|text| name_key(&text.text))
                .collect::<FxHashSet<_>>()
        };
        let (selected, existing) = (keys(&selections), keys(&values));
        let mut seen = FxHashSet::default();
        let distinct: Vec<_> = values
            .iter()
            .filter(|value| !value.text.is_empty() && seen.insert(name_key(&value.text)))
            .collect();
        for selection in selections
            .iter()
            .filter(|selection| !existing.contains(&name_key(&selection.text)))
            .take(MAX_WARNINGS)
        {
            let advice = advise(
                &selection.text,
                distinct.iter().map(|value| value.text.as_str()),
            );
            self.warn(
                selection.span,
                &format!("nothing has the {name} `{}`", selection.text),
                advice.unwrap_or_else(|| format!("give the records their `{name}`")),
            );
        }
        let unselected = distinct
            .iter()
            .filter(|value| !selected.contains(&name_key(&value.text)));
        let near = unselected.filter_map(|value| {
            Some((
                value,
                selections
                    .iter()
                    .find(|selection| is_similar(&value.text, &selection.text))?,
            ))
        });
        for (value, selection) in near.take(MAX_WARNINGS) {
            let message = format!(
                "the {name} `{}` is not selected by `{}`",
                value.text, selection.text
            );
            self.warn(
                value.span,
                &message,
                "if they are the same, spell them in the same way",
            );
        }
        let blank: Vec<_> = values
            .iter()
            .filter(|value| {
                value.text.is_empty() && !selections.is_empty() && !selected.contains("")
            })
            .collect();
        if let Some(first) = blank.first() {
            let names = quoted_list(
                blank
                    .iter()
                    .take(MAX_WARNINGS)
                    .map(|value| self.program[value.record].name.as_str()),
            );
            let message = format!(
                "a selection by `{name}` leaves out what has none: {names}{}",
                if blank.len() > MAX_WARNINGS {
                    " and others"
                } else {
                    ""
                }
            );
            self.warn(first.span, &message, format!("give each its `{name}`"));
        }
    }
}

/// Whether two texts may be meant as the same. A difference in a number is always intended.
fn is_similar(a: &str, b: &str) -> bool {
    let (a_key, b_key) = (name_key(a), name_key(b));
    let common = a_key
        .chars()
        .zip(b_key.chars())
        .take_while(|(a, b)| a == b)
        .count();
    let begins_other = common >= 2 && common == a_key.chars().count().min(b_key.chars().count());

    a_key
        .matches(char::is_numeric)
        .eq(b_key.matches(char::is_numeric))
        && !b_key.is_empty()
        && (suggest(a, [b]).is_some()
            || has_all_words(a, b)
            || has_all_words(b, a)
            || (words(a).len() == 1 && (begins_other || common >= COMMON_PREFIX)))
}
