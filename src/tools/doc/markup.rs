//! The elements of `MathML` from which formulas are made.

use minijinja::HtmlEscape;

use crate::syntax::printable;

/// A symbol such as `B'_i` with its subscript, or a longer name as it is written.
pub(super) fn identifier(name: &str) -> String {
    let (head, subscript) = name.split_once('_').unwrap_or((name, ""));
    let letters = head.trim_end_matches('\'');
    let is_symbol = letters.chars().count() == 1
        || (letters.len() <= 4 && letters.starts_with(char::is_uppercase));
    if !is_symbol || subscript.chars().count() > 5 {
        return upright(name);
    }
    let primes = |text: &str| escaped(&text.replace('\'', "′"));
    let head = format!("<mi>{}</mi>", primes(letters));
    let marks = name.matches('\'').count();
    let subscript = format!(
        "<mi mathvariant=\"normal\">{}</mi>",
        escaped(&subscript.replace('\'', "").replace('_', ","))
    );
    match (name.contains('_'), marks) {
        (false, 0) => head,
        (true, 0) => format!("<msub>{head}{subscript}</msub>"),
        (false, _) => format!("<msup>{head}<mo>{}</mo></msup>", "′".repeat(marks)),
        (true, _) => format!(
            "<msubsup>{head}{subscript}<mo>{}</mo></msubsup>",
            "′".repeat(marks)
        ),
    }
}

pub(super) fn escaped(text: &str) -> String {
    HtmlEscape(&printable(text)).to_string()
}

pub(super) fn math(inside: &str) -> String {
    if inside.is_empty() {
        String::new()
    } else {
        format!("<math displaystyle=\"true\">{inside}</math>")
    }
}

pub(super) fn row(inside: &str) -> String {
    format!("<mrow>{inside}</mrow>")
}

pub(super) fn upright(name: &str) -> String {
    format!("<mi mathvariant=\"normal\">{}</mi>", escaped(name))
}

pub(super) fn word(text: &str) -> String {
    format!("<mtext>{}</mtext>", escaped(text))
}

pub(super) fn spaced(text: &str) -> String {
    format!(
        "<mspace width=\"0.4em\"/>{}<mspace width=\"0.4em\"/>",
        word(text)
    )
}

pub(super) fn operator(sign: &str) -> String {
    format!("<mo>{sign}</mo>")
}

pub(super) fn bracketed(open: &str, inside: &str, close: &str) -> String {
    // Brackets that stretch around one plain line come out too wide in most fonts.
    let is_tall = ["<mfrac>", "<mtable", "<munder>", "<mo>∫"]
        .iter()
        .any(|tall| inside.contains(tall));
    let fence =
        |sign: &str| format!("<mo stretchy=\"{is_tall}\" lspace=\"0\" rspace=\"0\">{sign}</mo>");
    row(&[fence(open), row(inside), fence(close)].concat())
}

pub(super) fn comma_separated(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join("<mo>,</mo>")
}

pub(super) fn table(rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows: Vec<_> = rows
        .map(|cells| format!("<mtr><mtd>{}</mtd></mtr>", cells.join("</mtd><mtd>")))
        .collect();
    format!("<mtable displaystyle=\"true\">{}</mtable>", rows.concat())
}

/// Text on one line, with single spaces.
pub(super) fn single_line(text: &str) -> String {
    text.split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .replace("( ", "(")
        .replace(", )", ")")
        .replace(" )", ")")
}
