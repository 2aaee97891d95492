//! The space between two tokens on a line.

use super::tokens::Token;
use crate::syntax::grammar::Rule;

/// What goes before the last of these tokens.
pub(super) fn before_last(tokens: &[Token]) -> &'static str {
    let [earlier @ .., left, right] = tokens else {
        return "";
    };
    let is_angle = |token: &Token| matches!(token.text, "<" | ">") && token.rule != Rule::operator;
    let is_tight = match (left.text, right.text) {
        ("(" | "[" | ".", _) | (_, ")" | "]" | "," | ":" | "?" | ".") | ("{", "}") => true,
        (_, "cites") if right.rule == Rule::citation => return "  ",
        // Without its spaces, `3 m ^ 2` would turn from nine square metres into three.
        (_, "^") => left.rule != Rule::unit,
        ("^", _) => {
            earlier.last().is_none_or(|base| base.rule != Rule::unit)
                && right.text != "not"
                && right.text != "refuse"
        }
        (_, "(") if matches!(right.rule, Rule::arguments | Rule::parameters) => true,
        (_, "°") => left.rule == Rule::number,
        ("+" | "-" | "\u{2212}", _) if left.rule == Rule::prefix => true,
        ("<", _) if is_angle(left) => true,
        _ => is_angle(right) || left.is_fraction_bar || right.is_fraction_bar,
    };
    if is_tight { "" } else { " " }
}
