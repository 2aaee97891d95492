//! Numbers as people type them: with either decimal mark, grouped digits, and a unit after them.

use std::borrow::Cow;

use thiserror::Error;
use unicode_normalization::UnicodeNormalization;

use super::read::is_dash;

/// Why some text gives no number.
#[derive(Debug, Error, PartialEq)]
pub(crate) enum NumberError {
    #[error("`{0}` is not a number")]
    NotANumber(String),
    #[error("`{0}` is too large")]
    TooLarge(String),
    #[error(
        "`{written}` could mean {decimal} or {grouped}; write `{grouped}`, or `{written}0` for the smaller"
    )]
    Ambiguous {
        written: String,
        decimal: f64,
        grouped: f64,
    },
}

/// How the numbers of one table use one mark, the point or the comma.
#[derive(Clone, Copy, Debug, Default)]
struct MarkUsage {
    /// As in `12,5`.
    decimal: bool,
    /// As in `1,234.5`.
    grouping: bool,
    /// As in `1,234`.
    ambiguous: bool,
}

/// How one table uses points and commas, which decides what `1,234` means in it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DecimalMarks {
    point: MarkUsage,
    comma: MarkUsage,
    /// Spreadsheets separate cells by semicolons where the comma is the decimal mark.
    semicolons: bool,
}

/// The roles of the marks in one number.
#[derive(Clone, Copy, PartialEq)]
enum DigitPattern {
    Plain,
    Marked {
        decimal: Option<char>,
        grouping: Option<char>,
    },
    Ambiguous(char),
}

impl DecimalMarks {
    pub(crate) fn new(semicolons: bool) -> Self {
        Self {
            semicolons,
            ..Self::default()
        }
    }

    /// Learns from a cell, and says whether its number can be read two ways.
    pub(crate) fn observe(&mut self, text: &str) -> bool {
        match digit_pattern(split(&normalize(text)).digits) {
            None | Some(DigitPattern::Plain) => {}
            Some(DigitPattern::Ambiguous(mark)) => {
                self.usage(mark).ambiguous = true;
                return true;
            }
            Some(DigitPattern::Marked { decimal, grouping }) => {
                if let Some(mark) = decimal {
                    self.usage(mark).decimal = true;
                }
                if let Some(mark @ ('.' | ',')) = grouping {
                    self.usage(mark).grouping = true;
                }
            }
        }
        false
    }

    fn usage(&mut self, mark: char) -> &mut MarkUsage {
        if mark == '.' {
            &mut self.point
        } else {
            &mut self.comma
        }
    }

    pub(crate) fn has_decimal_points(self) -> bool {
        self.point.decimal
    }

    /// What follows the number at the start of a cell.
    pub(crate) fn unit_of(text: &str) -> Option<&str> {
        Some(split(text))
            .filter(|parts| !parts.digits.is_empty())
            .map(|parts| parts.rest)
    }

    /// Whether numbers such as `1,234` are read as decimals only because the separator is a semicolon.
    pub(crate) fn is_guessed_from_separator(self) -> bool {
        self.semicolons
            && !self.point.decimal
            && !self.comma.decimal
            && self.point.ambiguous != self.comma.ambiguous
    }

    /// Whether the one mark of a number such as `1,234` is the decimal mark, if the rest of the table shows that.
    fn is_decimal(self, mark: char) -> Option<bool> {
        let (this, other) = if mark == '.' {
            (self.point, self.comma)
        } else {
            (self.comma, self.point)
        };
        match (
            this.decimal || other.grouping,
            other.decimal || this.grouping,
        ) {
            (true, false) => Some(true),
            (false, true) if this.grouping => Some(false),
            (false, false) if self.semicolons => (!other.ambiguous).then_some(true),
            (false, false) => (mark == '.').then_some(true),
            _ => None,
        }
    }

    /// Text such as `45,5 N` with a decimal point, in a table that writes decimal commas.
    pub(crate) fn with_points(self, text: &str) -> String {
        let has_commas = self.is_decimal(',') == Some(true);
        let is_decimal = |at: usize| {
            let is_digit = |c: char| c.is_ascii_digit();
            has_commas && text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit)
        };
        text.char_indices()
            .map(|(at, c)| if c == ',' && is_decimal(at) { '.' } else { c })
            .collect()
    }

    /// The number at the start of a cell, and what follows it. The text must come from [`normalize`].
    pub(crate) fn read(self, text: &str) -> Result<(f64, &str), NumberError> {
        let not_a_number = || NumberError::NotANumber(text.to_owned());
        let parts = split(text);
        let value = |decimal| parts.value(decimal).ok_or_else(not_a_number);
        let mut number = match digit_pattern(parts.digits).ok_or_else(not_a_number)? {
            DigitPattern::Plain => value(None)?,
            DigitPattern::Marked { decimal, .. } => value(decimal)?,
            DigitPattern::Ambiguous(mark) => {
                let (decimal, grouped) = (value(Some(mark))?, value(None)?);
                let ambiguous = || NumberError::Ambiguous {
                    written: parts.whole.to_owned(),
                    decimal,
                    grouped,
                };
                if self.is_decimal(mark).ok_or_else(ambiguous)? {
                    decimal
                } else {
                    grouped
                }
            }
        };
        // A fraction, such as the code rate `3/4`.
        if let Some(denominator) = parts
            .rest
            .strip_prefix('/')
            .and_then(|rest| rest.trim().parse::<u32>().ok())
        {
            number /= f64::from(denominator);
            return if number.is_finite() {
                Ok((number, ""))
            } else {
                Err(not_a_number())
            };
        }
        if number.is_finite() {
            Ok((number, parts.rest))
        } else {
            Err(NumberError::TooLarge(text.to_owned()))
        }
    }
}

/// The text with ASCII in place of typographic minus signs and full-width characters.
pub(super) fn normalize(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let narrow = |c: char| match c {
        _ if is_dash(c) => '-',
        '\u{2019}' => '\'',
        '\u{3bc}' => '\u{b5}',
        '\u{ff01}'..='\u{ff5e}' => std::iter::once(c).nfkc().next().unwrap_or(c),
        _ => c,
    };
    Cow::Owned(text.chars().map(narrow).collect())
}

/// Whether some text begins as a number does.
pub(super) fn starts_as_number(text: &str) -> bool {
    text.trim_start_matches(|c| is_dash(c) || matches!(c, '+' | '.' | ',' | ' '))
        .starts_with(char::is_numeric)
}

struct NumberParts<'a> {
    /// The sign, the digits and the exponent.
    whole: &'a str,
    /// With their marks.
    digits: &'a str,
    rest: &'a str,
}

impl NumberParts<'_> {
    fn value(&self, decimal: Option<char>) -> Option<f64> {
        if decimal.is_some() == self.whole.contains('.')
            && let Ok(number) = self.whole.parse()
        {
            return Some(number);
        }
        let bare = self.whole.chars().filter_map(|c| match c {
            _ if Some(c) == decimal => Some('.'),
            '.' | ',' | ' ' | '\'' => None,
            _ => Some(c),
        });
        bare.collect::<String>().parse().ok()
    }
}

fn split(text: &str) -> NumberParts<'_> {
    let unsigned = text.strip_prefix(['+', '-']).map_or(text, str::trim_start);
    let bytes = unsigned.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let continues = |at: usize| match bytes.get(at) {
        Some(b'0'..=b'9' | b'.' | b',') => true,
        Some(b' ' | b'\'') => (1..=3).all(|ahead| is_digit(at + ahead)),
        _ => false,
    };
    let length = (0..bytes.len()).take_while(|at| continues(*at)).count();
    let mut end = length;
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let first = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if is_digit(first) {
            end = (first..bytes.len())
                .find(|at| !is_digit(*at))
                .unwrap_or(bytes.len());
        }
    }
    let (whole, rest) = text.split_at(text.len() - unsigned.len() + end);
    NumberParts {
        whole,
        digits: &unsigned[..length],
        rest: rest.trim_start(),
    }
}

fn digit_pattern(digits: &str) -> Option<DigitPattern> {
    let mut marks = digits.char_indices().filter(|(_, c)| !c.is_ascii_digit());
    let Some((_, first)) = marks.next() else {
        return (!digits.is_empty()).then_some(DigitPattern::Plain);
    };
    let can_be_decimal = |mark| matches!(mark, '.' | ',');
    match marks.next_back() {
        None if can_be_decimal(first) && is_grouped(digits, first) => {
            Some(DigitPattern::Ambiguous(first))
        }
        None if can_be_decimal(first) => Some(DigitPattern::Marked {
            decimal: Some(first),
            grouping: None,
        }),
        Some((at, last)) if last != first => (can_be_decimal(last)
            && is_grouped(&digits[..at], first))
        .then_some(DigitPattern::Marked {
            decimal: Some(last),
            grouping: Some(first),
        }),
        _ => is_grouped(digits, first).then_some(DigitPattern::Marked {
            decimal: None,
            grouping: Some(first),
        }),
    }
}

/// Whether a mark stands between thousands and nowhere else.
fn is_grouped(digits: &str, mark: char) -> bool {
    let mut groups = digits.split(mark);
    groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::{DecimalMarks, NumberError, normalize};

    fn among(others: &[&str], semicolons: bool, text: &str) -> Result<(f64, String), NumberError> {
        let mut marks = DecimalMarks::new(semicolons);
        for cell in others.iter().chain([&text]) {
            marks.observe(cell);
        }
        marks
            .read(&normalize(text))
            .map(|(number, unit)| (number, unit.to_owned()))
    }

    #[test]
    fn numbers_that_can_be_read_one_way() {
        for (text, number, unit) in [
            ("4MHz", 4.0, "MHz"),
            ("\u{2212}2500 kHz", -2500.0, "kHz"),
            ("+ .5", 0.5, ""),
            ("12,5 dB", 12.5, "dB"),
            ("0,323", 0.323, ""),
            ("1234,567", 1234.567, ""),
            ("1,234.5", 1234.5, ""),
            ("1.234,5", 1234.5, ""),
            ("1.234.567", 1_234_567.0, ""),
            ("1 234,5", 1234.5, ""),
            ("1'234", 1234.0, ""),
            ("1,5E+06Hz", 1.5e6, "Hz"),
            ("2e-8 1/Hz", 2e-8, "1/Hz"),
            ("\u{ff11}\u{ff0e}\u{ff15}", 1.5, ""),
            ("3/4", 0.75, ""),
            ("101 E", 101.0, "E"),
        ] {
            assert_eq!(
                among(&[], false, text),
                Ok((number, unit.to_owned())),
                "{text}"
            );
        }
    }

    #[test]
    fn text_that_is_no_number() {
        for text in [
            "NaN", "inf", ".", "1,2,3", "1.2.3", "12,34.5", "(3)", "--3", "1/0", "1e999", "about 3",
        ] {
            assert!(among(&[], false, text).is_err(), "{text}");
        }
    }

    #[test]
    fn the_table_decides_three_digits_after_a_mark() {
        let read = |others, semicolons, text| {
            among(others, semicolons, text)
                .ok()
                .map(|(number, _)| number)
        };
        assert_eq!(read(&[], false, "4.445"), Some(4.445));
        assert_eq!(read(&["12,5"], false, "4,445"), Some(4.445));
        assert_eq!(read(&[], true, "4,445"), Some(4.445));
        assert_eq!(read(&["1,234.5"], false, "4,445"), Some(4445.0));
        assert_eq!(read(&["1.234,5"], true, "4.445"), Some(4445.0));
        assert_eq!(read(&[], false, "4,445"), None);
        assert_eq!(read(&["12.5"], true, "4,445"), None);
        assert_eq!(read(&["12,5"], true, "4.445"), None);
        assert_eq!(read(&["1.234"], true, "4,445"), None);
        assert_eq!(read(&["12,5", "12.5"], false, "4,445"), None);
    }
}
