//! Number formats such as `0.0" MHz"` (ECMA-376 Part 1, 18.8.31), as far as they change what a number means.
//!
//! A label, a per cent sign and scaling by thousands change the meaning. Rounding does not, so all digits are kept.

use std::borrow::Cow;

use crate::check::units::shift_point;
use crate::tables::read::Cell;

/// Up to four sections: for positive numbers, negative numbers, zero and text, unless they state conditions.
#[derive(Clone, Debug, Default)]
pub(super) struct NumberFormat {
    /// Empty for a format that cannot change the meaning.
    sections: Vec<FormatSection>,
    /// The label before and after a text, as in `@" S"`.
    text_label: Option<(String, String)>,
}

#[derive(Clone, Debug, Default)]
struct FormatSection {
    /// A comparison such as `>=` and its limit.
    condition: Option<(String, f64)>,
    tokens: Vec<FormatToken>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum FormatToken {
    Literal(char),
    Digit,
    Point,
    Comma,
    Percent,
    /// One of `y`, `m`, `d`, `h` and `s`, or `H` for hours that do not wrap at 24.
    Time(char),
}

use FormatToken::{Comma, Digit, Literal, Percent, Point, Time};

impl NumberFormat {
    pub(super) fn parse(code: &str) -> Self {
        let mut sections = vec![FormatSection::default()];
        let code = code.replace("General", "0").replace("GENERAL", "0");
        let mut chars = code.chars().peekable();
        while let (Some(c), Some(section)) = (chars.next(), sections.last_mut()) {
            let tokens = &mut section.tokens;
            match c {
                ';' => sections.push(FormatSection::default()),
                '"' => tokens.extend(chars.by_ref().take_while(|c| *c != '"').map(Literal)),
                '\\' => tokens.extend(chars.next().map(Literal)),
                // These pad with the width of the next character, or fill with it.
                '_' | '*' => _ = chars.next(),
                '[' => section
                    .add_bracket(&chars.by_ref().take_while(|c| *c != ']').collect::<String>()),
                // The digits 1 to 9 are the fixed denominator of a fraction.
                '0'..='9' | '#' | '?' | '@' => tokens.push(Digit),
                'E' | 'e' if chars.next_if(|c| matches!(c, '+' | '-')).is_some() => {}
                '/' if tokens.last() == Some(&Digit)
                    && chars
                        .peek()
                        .is_some_and(|c| matches!(c, '0'..='9' | '#' | '?')) => {}
                '.' => tokens.push(Point),
                ',' => tokens.push(Comma),
                '%' => tokens.push(Percent),
                _ if "ymdhs".contains(c.to_ascii_lowercase()) => {
                    tokens.push(Time(c.to_ascii_lowercase()));
                }
                _ => tokens.push(Literal(c)),
            }
        }
        // A label on a line of its own is a caption, as above the headings of our own results, and no part of the text.
        let has_text_label = code.contains('@') && !code.contains('\n');
        let for_text = sections
            .last()
            .filter(|section| has_text_label && section.tokens.contains(&Digit));
        let text_label = for_text
            .map(FormatSection::label)
            .filter(|label| *label != (String::new(), String::new()));
        sections.truncate(3);
        if sections.iter().all(FormatSection::keeps_meaning) {
            sections.clear();
        }
        Self {
            sections,
            text_label,
        }
    }

    /// The built-in formats that change the meaning (ECMA-376 Part 1, 18.8.30).
    pub(super) fn built_in(id: u16) -> Self {
        Self::parse(match id {
            9 | 10 => "0%",
            20 | 21 => "h:mm:ss",
            46 => "[h]:mm:ss",
            _ => "",
        })
    }

    /// Whether it shows hours and minutes, which is also how people enter degrees and minutes.
    pub(super) fn is_clock(&self) -> bool {
        self.sections.first().is_some_and(|section| {
            let has = |c| section.tokens.contains(&Time(c));
            (has('h') || has('H')) && !has('d') && !has('y')
        })
    }

    /// Calls `visit` with the cell that the user sees.
    pub(super) fn show(&self, stored: f64, visit: impl FnOnce(Cell<'_>)) {
        let Some(index) = self.section_for(stored).filter(|_| stored.is_finite()) else {
            return visit(Cell::Number(stored));
        };
        let section = &self.sections[index];
        let (prefix, suffix) = section.label();
        // In `0.0"N";0.0"S"` the label replaces the minus sign. In `0.0;[Red]0.0` only the colour does.
        let is_sign_in_label = self.is_for_negative_numbers(index)
            && !section.has_minus()
            && (self.section_for(stored.abs()))
                .is_some_and(|positive| section.label() != self.sections[positive].label());
        let is_negative =
            (stored < 0.0 && !is_sign_in_label) || (stored > 0.0 && section.has_minus());
        let size = shift_point(stored.abs(), section.power_of_ten());
        let (number, sign) = if is_negative {
            (-size, "-")
        } else {
            (size, "")
        };
        if self.is_clock() {
            visit(Cell::Text(&format!("{sign}{}", section.clock(size))));
        } else if section.has_marks_between_digits() {
            visit(Cell::Text(&format!("{sign}{}", section.fill_digits(size))));
        } else if !section.tokens.contains(&Digit) {
            visit(Cell::Number(stored));
        } else if prefix.is_empty() && suffix.is_empty() && section.power_of_ten() == 0 {
            visit(Cell::Number(number));
        } else {
            visit(Cell::Formatted(
                number,
                &format!("{prefix}{number}{suffix}"),
            ));
        }
    }

    /// A text as the user sees it.
    pub(super) fn show_text<'t>(&self, text: &'t str) -> Cow<'t, str> {
        match &self.text_label {
            Some((prefix, suffix)) if !text.trim().is_empty() => {
                format!("{prefix}{text}{suffix}").into()
            }
            _ => text.into(),
        }
    }

    fn section_for(&self, number: f64) -> Option<usize> {
        let last = self.sections.len().checked_sub(1)?;
        let applies = |index: &usize| match &self.sections[*index].condition {
            Some((comparison, limit)) => match number.total_cmp(limit) {
                std::cmp::Ordering::Less => comparison.contains('<'),
                std::cmp::Ordering::Equal => comparison.contains('='),
                std::cmp::Ordering::Greater => comparison.contains('>'),
            },
            None if *index == 0 => number > 0.0 || (number == 0.0 && last < 2),
            None => number < 0.0,
        };
        Some((0..last).find(applies).unwrap_or(last))
    }

    fn is_for_negative_numbers(&self, index: usize) -> bool {
        let compares_with_zero = |index: usize, sign| {
            let condition = self.sections[index].condition.as_ref();
            condition.map(|(comparison, limit)| comparison.starts_with(sign) && *limit == 0.0)
        };
        compares_with_zero(index, '<')
            .unwrap_or(index == 1 && compares_with_zero(0, '>').unwrap_or(true))
    }
}

impl FormatSection {
    /// Takes a condition, elapsed hours or a currency symbol. Colours and locales change nothing.
    fn add_bracket(&mut self, content: &str) {
        let limit = content.trim_start_matches(['<', '>', '=']);
        if let (true, Ok(number)) = (limit != content, limit.trim().parse()) {
            self.condition = Some((content[..content.len() - limit.len()].to_owned(), number));
        } else if content.starts_with(['h', 'H']) {
            self.tokens.push(Time('H'));
        } else if let Some(symbol) = content.strip_prefix('$') {
            self.tokens
                .extend(symbol.chars().take_while(|c| *c != '-').map(Literal));
        }
    }

    fn keeps_meaning(&self) -> bool {
        self.power_of_ten() == 0
            && self
                .tokens
                .iter()
                .all(|token| matches!(token, Digit | Point | Comma | Literal(' ')))
    }

    /// The tokens before the digits, among them, and after them.
    fn split(&self) -> [&[FormatToken]; 3] {
        let is_digit = |token: &FormatToken| matches!(token, Digit | Time(_));
        let start = self.tokens.iter().position(is_digit).unwrap_or(0);
        let end = self
            .tokens
            .iter()
            .rposition(is_digit)
            .map_or(0, |last| last + 1);
        [
            &self.tokens[..start],
            &self.tokens[start..end],
            &self.tokens[end..],
        ]
    }

    /// The text before and after the number, without signs and brackets.
    fn label(&self) -> (String, String) {
        let [before, _, after] = self.split();
        let [before, after] = [before, after].map(|tokens| {
            let text: String = tokens
                .iter()
                .filter_map(|token| match token {
                    Literal(c) if !"()".contains(*c) => Some(*c),
                    Percent => Some('%'),
                    _ => None,
                })
                .collect();
            if text.contains(|c: char| !" +-\u{2212}".contains(c)) {
                text
            } else {
                String::new()
            }
        });
        (before, after)
    }

    fn has_minus(&self) -> bool {
        let mut before = self.split()[0]
            .iter()
            .filter(|token| **token != Literal(' '));
        matches!(
            (before.next(), before.next()),
            (Some(Literal('-' | '\u{2212}')), None)
        )
    }

    /// A per cent sign multiplies by 100, and each comma after the digits divides by 1000.
    fn power_of_ten(&self) -> i32 {
        let [_, digits, after] = self.split();
        let whole = digits
            .split(|token| *token == Point)
            .next()
            .unwrap_or_default();
        let commas = after
            .iter()
            .take_while(|token| matches!(token, Comma | Point))
            .filter(|token| **token == Comma);
        let commas = commas.chain(whole.iter().rev().take_while(|token| **token == Comma));
        let percents = self.tokens.iter().filter(|token| **token == Percent);
        percents.map(|_| 2).chain(commas.map(|_| -3)).sum()
    }

    fn has_marks_between_digits(&self) -> bool {
        self.split()[1]
            .iter()
            .any(|token| matches!(token, Literal(c) if !c.is_whitespace()))
    }

    /// Spreads the digits over a pattern such as `0°00'00"`, from the right.
    fn fill_digits(&self, size: f64) -> String {
        let fraction = self.tokens.iter().skip_while(|token| **token != Point);
        let decimals = fraction.filter(|token| **token == Digit).count().min(17);
        let mut digits: Vec<_> = format!("{size:.decimals$}")
            .replace('.', "")
            .chars()
            .collect();
        let first = self.split()[0].len();
        let mut reversed = Vec::new();
        for (index, token) in self.tokens.iter().enumerate().rev() {
            match token {
                Digit if index == first && !digits.is_empty() => {
                    reversed.extend(digits.drain(..).rev());
                }
                Digit => reversed.push(digits.pop().unwrap_or('0')),
                Point => reversed.push('.'),
                Literal(c) if !(index < first && *c == '-') => reversed.push(*c),
                _ => {}
            }
        }
        reversed.into_iter().rev().collect()
    }

    /// A number of days as `hours:minutes:seconds`, with any letters of the label.
    fn clock(&self, days: f64) -> String {
        let days = if self.tokens.contains(&Time('H')) {
            days
        } else {
            days.fract()
        };
        let milliseconds = (days * 86_400_000.0).round();
        let (minutes, seconds) = (
            (milliseconds / 60_000.0).floor(),
            milliseconds % 60_000.0 / 1000.0,
        );
        let (prefix, suffix) = self.label();
        let [prefix, suffix] =
            [prefix, suffix].map(|text| text.replace(|c: char| !c.is_ascii_alphabetic(), ""));
        format!(
            "{prefix}{}:{:02}:{seconds:02}{suffix}",
            (minutes / 60.0).floor(),
            minutes % 60.0
        )
    }
}

#[cfg(test)]
mod tests {
    use super::NumberFormat;

    /// The expected texts are what ECMA-376 prescribes, but with all digits.
    #[test]
    fn a_number_is_shown_with_its_label_and_scale() {
        for (code, stored, expected) in [
            ("General", -1.25, "-1.25"),
            ("#,##0.0", 1234.56, "1234.56"),
            ("0.00E+00", 1500.0, "1500"),
            ("# ?/?", 0.75, "0.75"),
            ("0.0;[Red]0.0", -3.0, "-3"),
            ("_(* #,##0_);_(* (#,##0);_(* \"-\"_);_(@_)", -3.0, "-3"),
            ("_(* #,##0_);_(* (#,##0);_(* \"-\"_);_(@_)", 0.0, "0"),
            ("+0.0\" dB\";-0.0\" dB\"", -3.0, "-3 dB"),
            ("\"-\"0.0", 3.0, "-3"),
            ("0\\ \\k\\H\\z", 500.0, "500 kHz"),
            ("General\" MHz\"", -2.5, "-2.5 MHz"),
            ("0.0,,\" MHz\"", 36e6, "36 MHz"),
            ("#,##0,", 4500.0, "4.5"),
            ("0%", 0.35, "35%"),
            ("0\"%\"", 35.0, "35%"),
            ("0.0\"°N\";0.0\"°S\"", -33.9, "33.9°S"),
            ("[<0]0.0\"W\";0.0\"E\"", -101.0, "101W"),
            ("[>=0]0.0\"E\";0.0\"W\"", -101.0, "101W"),
            ("0.0\"°S\"", -33.9, "-33.9°S"),
            (
                "[>=1000000]0,,\" MHz\";[>=1000]0,\" kHz\";0\" Hz\"",
                45_000.0,
                "45 kHz",
            ),
            (
                "[>=1000000]0,,\" MHz\";[>=1000]0,\" kHz\";0\" Hz\"",
                -500.0,
                "-500 Hz",
            ),
            ("0\"°\"00\"'\"00.0\" W\"", 1_013_015.5, "101°30'15.5 W"),
            ("[h]\"°\"mm\"'\"ss\" S\"", 33.9 / 24.0, "33:54:00S"),
        ] {
            NumberFormat::parse(code)
                .show(stored, |cell| assert_eq!(cell.text(), expected, "{code}"));
        }
        assert_eq!(
            NumberFormat::parse("0;-0;0;@\" S\"").show_text("33.9"),
            "33.9 S"
        );
    }
}
