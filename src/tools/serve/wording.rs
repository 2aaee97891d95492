//! Messages that are written for the command line, in the terms of the page.

use crate::syntax::Diagnostics;

/// Phrases of messages and hints, each with what the page has in its place.
const PHRASES: [(&str, &str); 5] = [
    ("add `--with ", "tick the amendment `"),
    (
        "choose an analysis with `--analysis NAME`",
        "tick an analysis",
    ),
    (
        " it in quotes and without a step, as in --over",
        " it without a step, as in",
    ),
    ("`--over`", "the search"),
    (
        "`--vary` tries each value of a list",
        "write a range such as 0.6 m to 3 m",
    ),
];

/// A hint that still names a flag says where that belongs.
pub(super) fn for_page(diagnostics: &Diagnostics) -> Diagnostics {
    let reword = |text: &str| {
        let replace = |text: String, (flag, control): (&str, &str)| text.replace(flag, control);
        PHRASES.into_iter().fold(text.to_owned(), replace)
    };
    diagnostics.reworded(reword, |hint| match reword(hint) {
        hint if hint.contains("`--") || hint.contains(" --") => {
            format!("on the command line: {hint}")
        }
        hint => hint,
    })
}
