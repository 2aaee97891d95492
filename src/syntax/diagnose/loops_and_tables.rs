//! Common mistakes in analyses, comprehensions, lookup tables, named arguments and imports.

use super::{ErrorSite, mistake};
use crate::syntax::Diagnostic;
use crate::syntax::grammar::{Rule, is_blank, leading_word};

const TABLE: &str = "a lookup table begins as in `table limit(elevation: deg) -> dB {`";
const COMPREHENSION: &str = "a comprehension is `[value for x in list if condition]`";

pub(super) fn recognise(site: &ErrorSite) -> Option<Diagnostic> {
    let (message, hint) = in_table(site)
        .or_else(|| in_loop(site))
        .or_else(|| elsewhere(site))?;
    Some(mistake(site.span, message, hint))
}

/// The first word of the line, after any `amend` or `private`.
fn first_word<'a>(site: &ErrorSite<'a>) -> &'a str {
    let mut words = site
        .before
        .split(is_blank)
        .filter(|word| !matches!(*word, "" | "amend" | "private"));
    words.next().map_or("", leading_word)
}

fn in_table(site: &ErrorSite) -> Option<(String, &'static str)> {
    let found = site.found();
    Some(match (site.rule, site.parent) {
        (Rule::no_open, Rule::lookup_table) if !found.is_empty() && found != "|" => (
            format!("expected `interpolated`, `cites` or `{{`, but found `{found}`"),
            "after the type of the result comes `interpolated` or `interpolated log`, then the citation",
        ),
        (Rule::no_open, Rule::lookup_table) => (
            "the rows of a table go in braces".to_owned(),
            "end its first line with `{`, and put `}` after its last row",
        ),
        (Rule::no_open, Rule::fields) if first_word(site) == "table" => {
            ("this table has no parameters".to_owned(), TABLE)
        }
        (Rule::no_arrow | Rule::no_type, Rule::lookup_table) => {
            ("expected `->` and the type of the result".to_owned(), TABLE)
        }
        (Rule::no_assignment | Rule::no_step, _)
            if found == "|"
                && site.before.trim().is_empty()
                && site.after.matches('|').count() > 2 =>
        {
            ("a row stands only in a lookup table".to_owned(), TABLE)
        }
        (Rule::no_heading_end, _) if matches!(found, "," | ";") => (
            format!("`{found}` does not separate cells"),
            "put `|` between cells, or paste the rows from a spreadsheet, which puts tabs between them",
        ),
        (Rule::no_cell_end, _) if site.after.starts_with(char::is_alphabetic) => (
            format!("expected the end of the cell, but found `{found}`"),
            "text goes in double quotes, and a remark after `#` at the end of the row",
        ),
        _ => return None,
    })
}

fn in_loop(site: &ErrorSite) -> Option<(String, &'static str)> {
    let (found, first) = (site.found(), first_word(site));
    let is_second_word = site.before.trim_matches(is_blank) == first;
    let (message, hint) = match (site.rule, site.parent) {
        (Rule::no_step_end, Rule::analysis)
        | (Rule::no_assignment | Rule::no_equals | Rule::no_close_bracket, _)
            if found == "where" =>
        {
            ("`where` is not a word of this language", "write `if`")
        }
        (Rule::no_step_end, Rule::analysis)
            if first == "for" && matches!(found, ":" | "{" | "do") =>
        {
            (
                "a `for` has no body",
                "end the line after the list; all the lines below it repeat",
            )
        }
        (Rule::no_step_end, Rule::analysis) if first == "for" && found == "," => (
            "a `for` goes through one list",
            "several values go in brackets, `[a, b]`; each further variable has its own `for` line",
        ),
        (Rule::no_analysis_step, _) if found == "if" => (
            "`if` belongs to a `for`",
            "put it at the end of the `for` line, as in `for x in list if condition`",
        ),
        (Rule::no_equals, Rule::analysis_column) if found == "(" => (
            "the unit of a column follows a colon",
            "write `column margin: dB = …`",
        ),
        (Rule::no_equals, Rule::analysis_column) if found == "\"" => (
            "the label comes before the unit",
            "write `column noise \"ΔT/T\": % = …`",
        ),
        (
            Rule::no_step_end | Rule::no_equals | Rule::no_annotation,
            Rule::block | Rule::assignment | Rule::field,
        ) if is_second_word
            && matches!(first, "for" | "column")
            && site.after.starts_with(char::is_alphabetic) =>
        {
            let hint = match first {
                "for" => "in a rule, write `[value for x in list]` or `sum(list, x => value)`",
                _ => "in a rule, name a value with `name = value`",
            };
            return Some((format!("a `{first}` line stands only in an analysis"), hint));
        }
        (Rule::no_close_bracket, _) if found == "if" => {
            ("`if` needs a `for` before it", COMPREHENSION)
        }
        (Rule::no_close_bracket, _) if found == "for" => (
            "a comprehension has one value before its `for`",
            COMPREHENSION,
        ),
        (Rule::no_close_bracket, _) if site.before.trim_end_matches(is_blank).ends_with("[for") => {
            ("the value comes before the `for`", COMPREHENSION)
        }
        (Rule::no_close_paren, _) if found == "for" => (
            "a comprehension needs its square brackets",
            "write `sum([value for x in list])`",
        ),
        _ => return None,
    };
    Some((message.to_owned(), hint))
}

fn elsewhere(site: &ErrorSite) -> Option<(String, &'static str)> {
    let (message, hint) = match (site.rule, site.parent, site.found()) {
        (Rule::no_close_paren, Rule::arguments, ":") => (
            "an argument is named with `=`, not `:`",
            "write `name = value`",
        ),
        (Rule::no_item_end, _, "," | "." | "/") if first_word(site) == "use" => (
            "`use` takes one name, or one path in quotes",
            "write a line for each amendment, and a file as in `use \"ours.rtc\"`",
        ),
        (Rule::no_open, Rule::fields, _)
            if first_word(site) == "import" && site.before.contains(".rtc") =>
        {
            (
                "`import` reads tables, not rule files",
                "write `use \"file.rtc\"` to apply an amendment",
            )
        }
        (Rule::no_open, Rule::fields, _)
            if first_word(site) == "import" && !site.before.contains(':') =>
        {
            (
                "this import does not say which type its rows have",
                "write `import \"file.csv\": Type { … }`",
            )
        }
        _ => return None,
    };
    Some((message.to_owned(), hint))
}
