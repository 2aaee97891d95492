//! The elements of `MathML` from which formulas are made.

use minijinja::HtmlEscape;

use crate::syntax::printable;

const MAX_UNBROKEN: usize = 36;
const STRETCHY: &str = "stretchy=\"true\"";
const WORD_SPACE: &str = "<mspace width=\"0.4em\"/>";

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

/// A formula. Browsers break no line inside a `math` element, so a long formula is cut into several.
pub(super) fn math(inside: &str) -> String {
    let element = |inside: &str| match inside {
        "" => String::new(),
        _ => format!("<math displaystyle=\"true\">{inside}</math>"),
    };
    if !is_long(inside) {
        return element(inside);
    }
    // Brackets that stretch must stay in one element with what they hold, which only a formula of moderate length allows.
    let inside = if length(inside) > 2 * MAX_UNBROKEN {
        &inside.replace(STRETCHY, "stretchy=\"false\"")
    } else {
        inside
    };
    let (mut whole, mut piece, mut depth) = (String::new(), String::new(), 0);
    // Each part is a tag with the text before it. The outermost rows only group, so they are dropped.
    for part in inside.split_inclusive('>') {
        if depth == 0 && part.ends_with("mrow>") {
            continue;
        }
        piece.push_str(part);
        if !part.ends_with("/>") {
            depth += if part.contains("</") { -1 } else { 1 };
        }
        if piece.matches(STRETCHY).count() % 2 == 1 {
            continue;
        }
        let (before, text) = piece.rsplit_once("<mtext>").unwrap_or_default();
        if depth == 0 && part.ends_with("</mtext>") && text.starts_with("&quot;") {
            whole.extend([&element(before), text.trim_end_matches("</mtext>")]);
            piece.clear();
        } else if depth == 0 && (part.ends_with("</mo>") || part == WORD_SPACE) {
            whole.push_str(&element(&std::mem::take(&mut piece)));
        }
    }
    format!("<span class=\"long\">{whole}{}</span>", element(&piece))
}

/// Whether some markup shows more characters than are sure to fit in a line.
pub(super) fn is_long(markup: &str) -> bool {
    length(markup) > MAX_UNBROKEN
}

fn length(markup: &str) -> usize {
    let texts = markup.split('<').filter_map(|part| part.split_once('>'));
    texts.map(|(_, text)| text.chars().count()).sum()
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
    format!("{WORD_SPACE}{}{WORD_SPACE}", word(text))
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

/// Rows of cells. A table cannot be broken across lines, so long rows run on, with semicolons between them.
pub(super) fn table(rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> = rows.collect();
    if rows.iter().any(|cells| is_long(&cells.concat())) {
        let rows: Vec<_> = rows.iter().map(|cells| cells.join(WORD_SPACE)).collect();
        return rows.join("<mo>;</mo>");
    }
    let rows: Vec<_> = rows
        .iter()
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
