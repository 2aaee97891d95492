//! Mistakes that people often make, each with its own advice.

use super::{ErrorSite, mistake, outline};
use crate::syntax::grammar::{Rule, is_blank, is_word_part, leading_word};
use crate::syntax::{Diagnostic, RESERVED, Span};

/// Habits from other languages: what was typed, what is wrong with it, and the fix.
const HABITS: &[(&str, &str, &str)] = &[
    (
        "//",
        "`//` does not start a comment",
        "start a comment with `#`",
    ),
    (
        "/*",
        "`/*` does not start a comment",
        "start each line of a comment with `#`",
    ),
    (
        ";",
        "`;` does not end a line or separate values",
        "use a line end, or a comma between fields and items",
    ),
    ("&", "`&` is not an operator", "write `and`"),
    ("||", "`||` is not an operator", "write `or`"),
    (
        "~=",
        "`~=` is not an operator",
        "write `!=`, or `==` with `within` in a test",
    ),
    ("=<", "`=<` is not an operator", "write `<=`"),
    (
        "..",
        "`..` does not make a range",
        "write it as in `0 MHz to 18 MHz step 2 MHz`",
    ),
];

pub(super) fn recognise(site: &ErrorSite) -> Option<Diagnostic> {
    habit(site)
        .or_else(|| number(site))
        .or_else(|| misplaced_sign(site))
        .or_else(|| outline::item(site))
        .or_else(|| outline::broken_name(site))
        .or_else(|| outline::entry(site))
        .or_else(|| word(site))
}

fn habit(site: &ErrorSite) -> Option<Diagnostic> {
    let &(typed, message, hint) = HABITS
        .iter()
        .find(|(typed, ..)| site.after.starts_with(typed))?;
    Some(mistake(
        Span {
            end: site.span.start + typed.len(),
            ..site.span
        },
        message,
        hint,
    ))
}

fn number(site: &ErrorSite) -> Option<Diagnostic> {
    let is_digit = |c: char| c.is_ascii_digit();
    let is_part = |c: char| is_digit(c) || matches!(c, ',' | '.' | '_' | '\'');
    let head = &site.before[site.before.trim_end_matches(is_part).len()..];
    let tail = site.after[..site.after.find(|c| !is_part(c)).unwrap_or(site.after.len())]
        .trim_end_matches(',');
    if tail.is_empty() || site.before[..site.before.len() - head.len()].ends_with(is_word_part) {
        return None;
    }
    let typed = format!("{head}{tail}");
    let span = Span {
        start: site.span.start - head.len(),
        end: site.span.start + tail.len(),
        ..site.span
    };
    let digits = typed.replace([',', '_', '\''], "");
    let (message, hint) = if !typed.contains(is_digit) {
        return None;
    } else if typed.starts_with('.') {
        (
            "a number needs a digit before its point",
            format!("write `0{typed}`"),
        )
    } else if !typed.starts_with(is_digit) {
        return None;
    } else if typed.ends_with('.') {
        (
            "a number needs a digit after its point",
            format!("write `{typed}0`"),
        )
    } else if let Some((whole, fraction)) = typed.split_once(',') {
        let hint = match fraction.len() {
            _ if fraction.contains([',', '.']) || whole.contains('.') => {
                "use a point for decimals, and nothing between thousands".to_owned()
            }
            3 => format!(
                "write `{whole}.{fraction}` if it marks decimals, or `{digits}` if it marks thousands"
            ),
            _ => format!("write `{whole}.{fraction}`; several values go in a list, `[a, b]`"),
        };
        ("a number cannot hold a comma", hint)
    } else if typed.matches('.').count() > 1 {
        (
            "a number has only one point",
            "use a point for decimals, and nothing between thousands".to_owned(),
        )
    } else if digits != typed {
        (
            "a number cannot hold a separator",
            format!("write `{digits}`"),
        )
    } else if head.is_empty()
        && site
            .before
            .trim_end_matches(is_blank)
            .trim_end_matches(is_digit)
            .ends_with(is_blank)
        && site.before.trim_end_matches(is_blank).ends_with(is_digit)
    {
        (
            "two numbers stand side by side",
            "write one number without spaces, or put a comma or an operator between two".to_owned(),
        )
    } else {
        return None;
    };
    Some(mistake(span, message, hint))
}

fn misplaced_sign(site: &ErrorSite) -> Option<Diagnostic> {
    let before = site.before.trim_end_matches(is_blank);
    let first = leading_word(site.before.trim_start_matches(is_blank));
    let begins = |sign| site.after.starts_with(sign);
    let compares = matches!(first, "when" | "require" | "expect" | "note")
        || matches!(site.parent, Rule::group | Rule::function);
    let (message, hint) = match site.rule {
        Rule::no_value if begins("*") && before.ends_with('*') => {
            ("`**` is not an operator", "write `^` for a power")
        }
        Rule::no_value if begins(">") && before.ends_with('<') => {
            ("`<>` is not an operator", "write `!=`")
        }
        Rule::no_value if begins("!") => ("`!` is not an operator", "write `not`"),
        Rule::no_value if begins("|") => ("bars do not give the size of a value", "write `abs(x)`"),
        Rule::no_value | Rule::no_title | Rule::no_name if begins("'") => {
            ("text goes in double quotes", "write `\"` at both ends")
        }
        Rule::no_equals if begins(":") => {
            ("a value is given with `=`, not `:`", "write `name = value`")
        }
        Rule::no_equals if begins("==") => (
            "`==` compares two values",
            "write a single `=` to give a value",
        ),
        Rule::no_equals | Rule::no_annotation | Rule::no_value => return None,
        Rule::no_then if begins("->") => {
            ("`->` belongs in the heading of a rule", "write `=>` here")
        }
        Rule::no_then if begins("=") && first != "when" => return None,
        _ if begins("=>") && site.rule != Rule::no_arrow => (
            "`=>` cannot stand here",
            "write `>=` to compare; a line of a table begins with `when`; a function stands only as an argument",
        ),
        _ if begins("=") && compares => (
            "a single `=` does not compare",
            "write `==` to compare, and `=>` before a result",
        ),
        Rule::no_close_paren if begins("=") && site.parent == Rule::arguments => (
            "only the name of a parameter can stand before `=`",
            "write `==` to compare",
        ),
        Rule::no_item_end if begins("=") && first == "rule" => (
            "the body of a rule goes in braces",
            "write `{ … }` instead of `= …`",
        ),
        Rule::no_item | Rule::no_item_end if begins("}") => (
            "this `}` closes nothing",
            "remove it, or add the `{` that it belongs to",
        ),
        Rule::no_entry_end | Rule::no_step_end | Rule::no_item_end
            if begins(")") || begins("]") =>
        {
            (
                "this bracket closes nothing",
                "remove it, or add the bracket that opens it",
            )
        }
        Rule::no_entry_end | Rule::no_step_end | Rule::no_item_end | Rule::no_close_paren
            if begins("(") =>
        {
            (
                "an operator is missing before this bracket",
                "write `*` to multiply; a unit takes no brackets, as in `dBW/Hz`",
            )
        }
        Rule::no_entry_end | Rule::no_step_end | Rule::no_item_end | Rule::no_close_paren
            if begins("[") =>
        {
            (
                "a list cannot stand here",
                "write a unit without brackets; `item(list, n)` picks from a list",
            )
        }
        _ => return None,
    };
    Some(mistake(site.span, message, hint))
}

fn word(site: &ErrorSite) -> Option<Diagnostic> {
    let found = site.found();
    let first = leading_word(site.before.trim_start_matches(is_blank));
    let (message, hint) = match (site.rule, found) {
        (Rule::no_step | Rule::no_value, "if" | "else") => (
            format!("`{found}` does not choose between results"),
            "write a table: `when condition => result`, then `otherwise => result`",
        ),
        (Rule::no_value, "when" | "otherwise") if !site.before.trim().is_empty() => (
            "a table stands only in braces".to_owned(),
            "put `{` and `}` around its lines",
        ),
        (Rule::no_step | Rule::no_item, "expect") => (
            "`expect` stands only in a test".to_owned(),
            "in a rule, write `require condition, \"message\"`",
        ),
        (Rule::no_value, _) if RESERVED.contains(&found) => (
            format!("expected a value, but found the reserved word `{found}`"),
            "add the value before it; if it is meant as a name, choose another",
        ),
        (Rule::no_step_end, _) if matches!(first, "let" | "var" | "return") => (
            format!("`{first}` is not a word of this language"),
            "leave it out: `name = value` names a value, and the last line is the result",
        ),
        _ => return None,
    };
    Some(mistake(site.span, message, hint))
}
