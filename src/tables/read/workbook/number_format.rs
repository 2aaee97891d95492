//! Number formats such as `0.0" MHz"` (ECMA-376 Part 1, 18.8.31), as far as they change what a number means.
//!
//! A number keeps its sign, its size and all its digits. Only a label changes that: a hemisphere takes the place of the
//! sign, and a unit counts the number in the scale in which it is shown.

use std::borrow::Cow;

use crate::check::units::shift_point;
use crate::tables::hemisphere::Hemisphere;
use crate::tables::read::{Cell, is_dash};

pub(super) const DATE: &str = "the cell holds a date or a time, which is what a spreadsheet makes of entries such as 3/4; \
                               format it as text and type it again";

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
    /// Whether it has `@`, which stands for a text.
    is_for_text: bool,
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
        let code = ["General", "GENERAL", "general"]
            .iter()
            .fold(code.to_owned(), |code, word| code.replace(word, "0"));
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
                '0'..='9' | '#' | '?' => tokens.push(Digit),
                '@' => {
                    tokens.push(Digit);
                    section.is_for_text = true;
                }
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
        let for_text = sections
            .last()
            .filter(|section| section.is_for_text && !code.contains('\n'));
        let text_label = for_text
            .map(FormatSection::label)
            .filter(|label| *label != (String::new(), String::new()));
        if sections.len() > 1 {
            sections.pop_if(|section| section.is_for_text);
        }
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
            14..=19 | 22 | 27..=36 | 45 | 47 | 50..=58 | 71..=81 => "y",
            _ => "",
        })
    }

    /// Whether it shows hours and minutes, which is also how people enter degrees and minutes.
    pub(super) fn is_clock(&self) -> bool {
        self.sections.first().is_some_and(FormatSection::is_clock)
    }

    /// Calls `visit` with the cell that a number gives. Returns whether the format shows another sign or size.
    pub(super) fn show(&self, stored: f64, visit: impl FnOnce(Cell<'_>)) -> bool {
        let section = self.section_for(stored).filter(|_| stored.is_finite());
        let Some((index, section)) = section.map(|index| (index, &self.sections[index])) else {
            visit(Cell::Number(stored));
            return false;
        };
        let (prefix, suffix) = section.label();
        let has_label = !prefix.is_empty() || !suffix.is_empty();
        let sign = if stored < 0.0 && !self.shows_sign_as_hemisphere(index, stored) {
            "-"
        } else {
            ""
        };
        let scale = section.power_of_ten();
        if section.tokens.iter().any(|token| matches!(token, Time(_))) {
            let clock = section
                .clock(stored.abs())
                .map(|clock| format!("{sign}{clock}"));
            visit(clock.as_deref().map_or(Cell::Unreadable(DATE), Cell::Text));
        } else if section.has_mark_between_digits(|c| {
            "°º:-".contains(c) || c.is_alphabetic() && !"eE".contains(c)
        }) {
            let size = shift_point(stored.abs(), scale);
            visit(Cell::Text(&format!("{sign}{}", section.fill_digits(size))));
        } else if has_label && section.tokens.contains(&Digit) {
            let number = shift_point(stored, scale);
            visit(Cell::Formatted(
                number,
                &format!("{prefix}{sign}{}{suffix}", number.abs()),
            ));
        } else {
            visit(Cell::Number(stored));
        }
        (stored > 0.0 && section.has_minus())
            || (scale != 0 && !has_label)
            || section.adds_digits_or_point()
    }

    /// Whether a section is like the second of `0.0"N";0.0"S"`. In `0.0"N";[Red]0.0"N"` only the colour shows the sign.
    fn shows_sign_as_hemisphere(&self, index: usize, stored: f64) -> bool {
        let hemisphere = |index: usize| {
            let (prefix, suffix) = self.sections[index].label();
            Hemisphere::named(
                (prefix + &suffix)
                    .replace("deg", "")
                    .trim_matches(|c: char| !c.is_alphabetic()),
            )
        };
        self.is_for_negative_numbers(index)
            && !self.sections[index].has_minus()
            && hemisphere(index).is_some()
            && hemisphere(index) != self.section_for(-stored).and_then(hemisphere)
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
            None if *index == last => true,
            None if *index == 0 => number > 0.0 || (number == 0.0 && last < 2),
            None => number < 0.0,
        };
        (0..=last).find(applies)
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
    /// Takes a condition, elapsed time or a currency symbol. Colours and locales change nothing.
    fn add_bracket(&mut self, content: &str) {
        let limit = content.trim_start_matches(['<', '>', '=']);
        if let (true, Ok(number)) = (limit != content, limit.trim().parse()) {
            self.condition = Some((content[..content.len() - limit.len()].to_owned(), number));
        } else if content.starts_with(['h', 'H']) {
            self.tokens.push(Time('H'));
        } else if content.chars().all(|c| "mMsS".contains(c)) {
            self.tokens.extend(content.chars().map(|_| Time('m')));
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

    fn is_clock(&self) -> bool {
        let has = |c| self.tokens.contains(&Time(c));
        (has('h') || has('H')) && !has('d') && !has('y')
    }

    /// The words and marks before and after the number, without signs, brackets and other decoration.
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
            if text.contains(is_word_or_mark) {
                text
            } else {
                String::new()
            }
        });
        let is_decoration = |c: char| !is_word_or_mark(c) && !c.is_numeric() && c != '.';
        (
            before.trim_start_matches(is_decoration).into(),
            after.trim_end_matches(is_decoration).into(),
        )
    }

    fn has_minus(&self) -> bool {
        let mut before = self.split()[0]
            .iter()
            .filter(|token| **token != Literal(' '));
        matches!((before.next(), before.next()), (Some(Literal(c)), None) if is_dash(*c))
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

    fn has_mark_between_digits(&self, is_mark: impl Fn(char) -> bool) -> bool {
        self.split()[1]
            .iter()
            .any(|token| matches!(token, Literal(c) if is_mark(*c)))
    }

    /// Whether literal text makes the number look larger or smaller, as in `0"000"` and `0"."0`.
    fn adds_digits_or_point(&self) -> bool {
        let [before, _, after] = self.split();
        let mut next_to_digits = before.last().into_iter().chain(after.first());
        next_to_digits.any(|token| matches!(token, Literal('0'..='9')))
            || self.has_mark_between_digits(|c| "./".contains(c) || c.is_ascii_digit())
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

    /// A number of days as `hours:minutes:seconds`, with any letters of the label. There is none if it hides whole days.
    fn clock(&self, days: f64) -> Option<String> {
        if !self.is_clock() || (days >= 1.0 && !self.tokens.contains(&Time('H'))) {
            return None;
        }
        let milliseconds = (days * 86_400_000.0).round();
        let (minutes, seconds) = (
            (milliseconds / 60_000.0).floor(),
            milliseconds % 60_000.0 / 1000.0,
        );
        let (prefix, suffix) = self.label();
        let [prefix, suffix] =
            [prefix, suffix].map(|text| text.replace(|c: char| !c.is_alphabetic() || c == 'º', ""));
        Some(format!(
            "{prefix}{}:{:02}:{seconds:02}{suffix}",
            (minutes / 60.0).floor(),
            minutes % 60.0
        ))
    }
}

fn is_word_or_mark(c: char) -> bool {
    c.is_alphabetic() || "%‰°'\"′″".contains(c)
}

#[cfg(test)]
mod tests {
    use super::NumberFormat;

    /// The expected texts have the labels that ECMA-376 prescribes, and the sign and all the digits of the number.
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
            ("\"-\"0.0", 3.0, "3"),
            ("0.0\" dB\";@", -35.0, "-35 dB"),
            ("0.0;\"–\"0.0", -35.0, "-35"),
            ("0.0\" dB\" ;\\(0.0\" dB\"\\)", -35.0, "-35 dB"),
            ("0.0\" dB\";\"▲ \"0.0\" dB\"", -35.0, "-35 dB"),
            ("0.0\"N\";[Red]0.0\"N\"", -35.0, "-35N"),
            ("[>1000]0.0,\" kHz\"", 35.0, "35"),
            ("0\".\"0", 35.0, "35"),
            ("h:mm", 45.5, ""),
            ("[mm]:ss", 0.5, ""),
            ("0\\ \\k\\H\\z", 500.0, "500 kHz"),
            ("General\" MHz\"", -2.5, "-2.5 MHz"),
            ("0.0,,\" MHz\"", 36e6, "36 MHz"),
            ("#,##0,", 4500.0, "4500"),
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
