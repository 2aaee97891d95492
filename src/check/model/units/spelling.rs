//! The spelling of units: other notations, the terms of a compound unit, and hints for misspellings.

use std::borrow::Cow;

use crate::syntax::{quoted_list, similar_names, suggest};

/// The prefixes that printing chooses from, largest first.
pub(super) const PREFIXES: [&str; 7] = ["G", "M", "k", "", "m", "µ", "n"];

/// A unit as documents print it, in the spelling of rule files: `dB(W/(m²·4 kHz))` becomes `dB-W/m^2/4 kHz`.
pub(super) fn standard_spelling(word: &str) -> Cow<'_, str> {
    if !word.contains(['(', '²', '·', '⋅']) {
        return Cow::Borrowed(word);
    }
    let word = word.replace('²', "^2").replace('⋅', "·");
    let reference = word
        .strip_prefix("dB(")
        .and_then(|rest| rest.strip_suffix(')'));
    let word = match reference {
        Some(reference) => format!("dB-{reference}").replace("dB-1/", "dB/"),
        None => word,
    };
    let word = match word
        .strip_suffix(')')
        .and_then(|rest| rest.split_once("/("))
    {
        Some((above, below)) => format!("{above}/{}", below.replace(['·', '*'], "/")),
        None => word,
    };
    Cow::Owned(word.replace('·', "-"))
}

/// The number and the unit of a reference bandwidth such as `4kHz`.
pub(super) fn reference_size(term: &str) -> Option<(f64, &str)> {
    let (number, unit) = term.split_at(term.find(char::is_alphabetic)?);
    Some((number.trim().parse().ok()?, unit))
}

/// The terms of a word, each with the operator before it. A declared name such as `dB/km` is one term.
pub(super) fn terms(
    word: &str,
    is_declared: impl Fn(&str) -> bool,
) -> impl Iterator<Item = (char, &str)> {
    let mut rest = Some(('*', word));
    std::iter::from_fn(move || {
        let (operator, text) = rest?;
        let mut operators = text
            .char_indices()
            .filter(|&(at, letter)| "/*-".contains(letter) && !text[..at].ends_with('^'));
        let term = |end: Option<(usize, char)>| end.map_or(text, |(at, _)| &text[..at]);
        let (first, second) = (operators.next(), operators.next());
        // After `/`, the `m/s` of `W/m/s` is two divisors.
        let is_compound = operator == '*' && first.is_some() && is_declared(term(second));
        let end = if is_compound { second } else { first };
        rest = end.map(|(at, letter)| (letter, &text[at + 1..]));
        Some((operator, term(end).trim()))
    })
}

/// The hint for an unknown unit. One letter can change a unit by a factor of 10^9, so this seldom guesses.
pub(super) fn unknown_unit_hint(name: &str, known: &[&str]) -> String {
    // `MW` and `mHz` are correct SI, and `MB` is megabytes: their letter case is no mistake.
    let prefixed = name
        .strip_prefix(['T', 'G', 'M', 'k', 'm', 'µ', 'n', 'p'])
        .filter(|stem| known.contains(stem) || ["B", "Bps"].contains(stem));
    if let Some(stem) = prefixed {
        let multiples: Vec<_> = PREFIXES
            .iter()
            .filter_map(|prefix| {
                known
                    .iter()
                    .copied()
                    .find(|unit| unit.strip_prefix(prefix) == Some(stem))
            })
            .collect();
        return if multiples.is_empty() {
            "there is no unit for bytes; convert the value to bits, as in `Mbit/s`".into()
        } else {
            format!(
                "check the prefix and its letter case: the units of this kind are {}",
                quoted_list(multiples)
            )
        };
    }
    let same_letters = |unit: &&str| unit.to_lowercase() == name.to_lowercase();
    let same_letters: Vec<_> = known.iter().copied().filter(same_letters).collect();
    if let [unit] = same_letters[..] {
        return format!("letter case matters in units: did you mean `{unit}`?");
    }
    // In a shorter unit, any other letter makes another unit.
    if let Some(unit) = suggest(name, known.iter().copied()).filter(|unit| unit.len() > 3) {
        return format!("did you mean `{unit}`?");
    }
    match &similar_names(name, known.iter().copied())[..] {
        similar @ [_, _, ..] => format!(
            "the nearest units are {}; check which one the value is in",
            quoted_list(similar.iter().copied())
        ),
        _ => "use a unit such as `MHz`, `Mbit/s`, `dB` or `dBW`, or declare one with `unit`".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::standard_spelling;

    #[test]
    fn the_notation_of_the_itu_is_read() {
        assert_eq!(standard_spelling("dB(W/(m²·4 kHz))"), "dB-W/m^2/4 kHz");
        assert_eq!(standard_spelling("dB(1/K)"), "dB/K");
    }
}
