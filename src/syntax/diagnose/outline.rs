//! Common mistakes in the outline of a file: where items and fields begin and end.

use super::{ErrorSite, mistake};
use crate::syntax::grammar::{Rule, is_blank, is_word_part, leading_word};
use crate::syntax::{Diagnostic, Span, suggest};

const ITEM_WORDS: [&str; 18] = [
    "abstract", "alias", "amend", "analysis", "carrier", "case", "choice", "columns", "constant",
    "import", "private", "rule", "set", "setting", "table", "test", "type", "unit",
];

const DECLARATION: &str = "write `carrier one_word: Type { … }` or `case \"any title\" { … }`";

pub(super) fn item(site: &ErrorSite) -> Option<Diagnostic> {
    if site.rule != Rule::no_item && site.parent != Rule::declaration && site.rule != Rule::no_open
    {
        return None;
    }
    let heading = site.before.trim_start_matches(is_blank);
    let first = leading_word(if site.rule == Rule::no_item {
        site.after
    } else {
        heading
    });
    let start = if site.rule == Rule::no_item {
        site.at
    } else {
        site.at - heading.len()
    };
    let at_first = Span {
        start,
        end: start + first.len(),
        ..site.span
    };

    if site.rule == Rule::no_item && !first.is_empty() && follows(site.after, ['=', ':']) {
        let hint = format!(
            "write `set {first} = …` for a setting, or `constant {first} = …`; a field goes inside braces"
        );
        return Some(mistake(
            at_first,
            format!("`{first}` is given a value outside any item"),
            hint,
        ));
    }
    if !ITEM_WORDS.contains(&first)
        && let Some(meant) = suggest(first, ITEM_WORDS)
    {
        return Some(mistake(
            at_first,
            format!("no item begins with `{first}`"),
            format!("did you mean `{meant}`?"),
        ));
    }
    let message = match site.rule {
        Rule::no_item if ITEM_WORDS.contains(&first) => {
            format!("`{first}` is not followed by a name and braces")
        }
        Rule::no_item if !site.before.is_empty() && heading.is_empty() => {
            return Some(mistake(
                site.span,
                "this line stands outside any item",
                "look above it for a missing `{`, or a `}` too many",
            ));
        }
        Rule::no_name if site.after.starts_with('{') => format!("this `{first}` has no name"),
        Rule::no_open
            if site.parent == Rule::fields
                && !site.after.is_empty()
                && !heading.contains(['"', ':']) =>
        {
            format!(
                "expected `:` or `{{` after the name, but found `{}`",
                site.found()
            )
        }
        _ => return None,
    };
    Some(mistake(site.span, message, DECLARATION))
}

/// A name as it would stand in prose, such as `C/I` or `bit rate`.
pub(super) fn broken_name(site: &ErrorSite) -> Option<Diagnostic> {
    if site.rule != Rule::no_equals {
        return None;
    }
    let before_name = site
        .before
        .trim_end_matches(is_blank)
        .trim_end_matches(is_word_part);
    let rest = site.after.split_once('=')?.0.trim_end_matches(is_blank);
    let typed = format!("{}{rest}", &site.before[before_name.len()..]);
    let words: Vec<_> = typed.split(['/', '-', ' ']).collect();
    let is_word =
        |word: &&str| word.starts_with(char::is_alphabetic) && leading_word(word) == *word;
    if words.len() < 2 || !words.iter().all(is_word) {
        return None;
    }
    let span = Span {
        start: site.at + rest.len() - typed.len(),
        end: site.at + rest.len(),
        ..site.span
    };
    let hint = format!("write `{}`", words.join("_").to_lowercase());
    Some(mistake(
        span,
        format!("`{typed}` is not one word, as a name must be"),
        hint,
    ))
}

pub(super) fn entry(site: &ErrorSite) -> Option<Diagnostic> {
    let before = site.before.trim_end_matches(is_blank);
    let before_word = before.trim_end_matches(is_word_part);
    let ends_in_unit = before_word != before
        && before_word
            .trim_end_matches(is_blank)
            .ends_with(char::is_numeric);
    let (field, start) = match site.rule {
        Rule::no_assignment if before.ends_with(',') => return Some(bare_list(site)),
        Rule::no_equals
            if before_word.trim_end_matches(is_blank).ends_with(',')
                && leading_word(site.after).is_empty() =>
        {
            return Some(bare_list(site));
        }
        // After a bare number, the next field's name passes for a unit.
        Rule::no_entry_end if ends_in_unit && site.after.starts_with('=') => (
            &before[before_word.len()..],
            site.at - site.before.len() + before_word.len(),
        ),
        Rule::no_entry_end if follows(site.after, ['=']) => (leading_word(site.after), site.at),
        Rule::no_entry_end | Rule::no_step_end | Rule::no_item_end
            if ends_in_unit && site.after.starts_with(char::is_alphabetic) =>
        {
            let message = format!("`{}` cannot follow a unit", site.found());
            let hint = "a unit is one word, as in `dB-Hz` or `Mbit/s`; a comment starts with `#`";
            return Some(mistake(site.span, message, hint));
        }
        _ => return None,
    };
    let span = Span {
        start,
        end: start + field.len(),
        ..site.span
    };
    let hint = "put each field on its own line, or a comma between them";
    (!field.is_empty()).then(|| mistake(span, format!("a comma is missing before `{field}`"), hint))
}

fn bare_list(site: &ErrorSite) -> Diagnostic {
    mistake(
        site.span,
        "what follows the comma is not a field",
        "several values go in a list, `[a, b]`; another field is `name = value`",
    )
}

/// Whether one of these signs comes next after the word with which a text begins.
fn follows<const N: usize>(text: &str, signs: [char; N]) -> bool {
    text[leading_word(text).len()..]
        .trim_start_matches(is_blank)
        .starts_with(signs)
}
