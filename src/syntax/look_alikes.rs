//! Confusable characters, such as an en dash for a minus sign, which come from pasted text.

use super::{Diagnostic, Span};

/// Signs, each with its name and what to type instead.
const SIGNS: &[(&str, &str, &str)] = &[
    (
        "\u{2010}\u{2011}\u{2012}\u{fe63}\u{ff0d}",
        "a typographic hyphen",
        "-",
    ),
    ("\u{2013}", "an en dash", "-"),
    ("\u{2014}\u{2015}", "an em dash", "-"),
    ("×", "a multiplication sign", "*"),
    ("·⋅∙•", "a raised dot", "*"),
    ("∗", "an asterisk operator", "*"),
    ("÷", "a division sign", "/"),
    ("⁄∕", "a fraction slash", "/"),
    ("≤⩽", "a less-or-equal sign", "<="),
    ("≥⩾", "a greater-or-equal sign", ">="),
    ("≠", "a not-equal sign", "!="),
    ("→", "an arrow", "->"),
    ("⇒", "a double arrow", "=>"),
    ("“”„″«»", "a typographic quotation mark", "\""),
    ("‘’´\u{2bc}", "a typographic apostrophe", "'"),
    ("′\u{2b9}", "a prime", "'"),
    ("²", "a raised two", "^2"),
    ("³", "a raised three", "^3"),
    ("⁻", "a raised minus", "^-"),
    ("\u{2c6}", "a circumflex accent", "^"),
    ("√", "a root sign", "sqrt(…)"),
    ("º˚", "a raised o", "°"),
    ("\u{2206}", "an increment sign", "Δ"),
    ("\u{2211}", "a summation sign", "Σ"),
    ("\u{2126}", "an ohm sign", "Ω"),
    ("\u{212a}", "a kelvin sign", "K"),
    ("\u{3d5}", "a variant of phi", "φ"),
    ("\u{3f5}", "a variant of epsilon", "ε"),
    ("\u{37e}", "a Greek question mark", ","),
    ("ﬁ", "a ligature", "fi"),
    ("ﬂ", "a ligature", "fl"),
    ("ﬀ", "a ligature", "ff"),
];

/// Letters of other alphabets, and the Latin ones that they look like.
const LETTERS: [(&str, &str, &str); 2] = [
    (
        "a Cyrillic letter",
        "АВЕКМНОРСТХаеорсухіѕ",
        "ABEKMHOPCTXaeopcyxis",
    ),
    ("a Greek letter", "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEZHIKMNOPTYXo"),
];

/// What a character is, and what to type instead; nothing, if it is best deleted.
fn identify(c: char) -> Option<(&'static str, String)> {
    if let Some(&(_, name, meant)) = SIGNS.iter().find(|(signs, ..)| signs.contains(c)) {
        return Some((name, meant.to_owned()));
    }
    let shifted =
        |from: char, to: char| char::from_u32(u32::from(c) - u32::from(from) + u32::from(to));
    match c {
        '！'..='～' => Some(("a full-width character", shifted('！', '!')?.to_string())),
        '₀'..='₉' => Some(("a lowered digit", format!("_{}", shifted('₀', '0')?))),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' => {
            Some(("an invisible character", String::new()))
        }
        _ if c.is_control() && !matches!(c, '\n' | '\r' | '\t') => {
            Some(("a control character", String::new()))
        }
        _ if c.is_whitespace() && !c.is_ascii() => Some(("a typographic space", " ".to_owned())),
        _ => None,
    }
}

fn identify_letter(c: char) -> Option<(&'static str, String)> {
    LETTERS.iter().find_map(|&(name, foreign, latin)| {
        let (_, meant) = foreign
            .chars()
            .zip(latin.chars())
            .find(|&(letter, _)| letter == c)?;
        Some((name, meant.to_string()))
    })
}

/// The error of a look-alike that starts where a span does.
pub(super) fn sign(c: char, span: Span) -> Option<Diagnostic> {
    identify(c).map(|identity| error(c, identity, span))
}

/// The error of the first look-alike in a name or a unit.
pub(super) fn in_word(word: &str, span: Span) -> Option<Diagnostic> {
    if word.is_ascii() {
        return None;
    }
    // A word that is plainly Greek or Cyrillic may use its whole alphabet.
    let is_foreign = word
        .chars()
        .any(|c| !c.is_ascii() && identify_letter(c).is_none())
        && !word.contains(|c: char| c.is_ascii_alphabetic());
    word.char_indices().find_map(|(at, c)| {
        let identity = identify(c).or_else(|| identify_letter(c).filter(|_| !is_foreign))?;
        Some(error(
            c,
            identity,
            Span {
                start: span.start + at,
                ..span
            },
        ))
    })
}

fn error(c: char, (name, meant): (&str, String), span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(c));
    let (message, hint) = match meant.as_str() {
        "" => (
            format!("there is {name} ({code}) here"),
            "delete it, or type the line again".to_owned(),
        ),
        " " => (
            format!("there is {name} ({code}) here"),
            "type an ordinary space instead".to_owned(),
        ),
        _ => (
            format!("`{c}` is {name} ({code}), not `{meant}`"),
            format!("type `{meant}` instead"),
        ),
    };
    Diagnostic::error(message)
        .at(
            Span {
                end: span.start + c.len_utf8(),
                ..span
            },
            "",
        )
        .hint(hint)
}
