//! Latitudes and longitudes, which may be spread over several columns, or have their hemisphere in the heading.
//!
//! This only joins the parts into one text. The rule that the field names after `from` reads that text.

use super::coordinate_words::{CoordinateAxis, Direction};
use crate::tables::error::{CellError, RowError, RowProblem};
use crate::tables::number::normalize;
use crate::tables::read::{Cell, Line};

/// The columns of one coordinate besides its degrees.
#[derive(Clone)]
pub(crate) struct Coordinate {
    pub axis: CoordinateAxis,
    pub direction: Direction,
    pub minutes: Option<usize>,
    pub seconds: Option<usize>,
    pub hemisphere: Option<usize>,
}

/// A part of a coordinate without the hemisphere before or after it, and that hemisphere.
pub(super) fn split_hemisphere(part: &str) -> (&str, &str) {
    let is_in_word = |c: char| (c.is_alphabetic() && c != 'º') || c == '.' || c == ' ';
    let before =
        part[..part.len() - part.trim_start_matches(is_in_word).len()].trim_end_matches('.');
    let after = &part[part.trim_end_matches(is_in_word).len()..];
    let is_hemisphere = |word: &&str| CoordinateAxis::of_hemisphere(word).is_some();
    // A unit may stand between the number and the hemisphere.
    match [after, after.rsplit(' ').next().unwrap_or(after)]
        .into_iter()
        .find(is_hemisphere)
    {
        Some(word) => (part[..part.len() - word.len()].trim_end(), word.trim()),
        None if is_hemisphere(&before) && part.contains(char::is_numeric) => {
            (&part[before.len()..], before.trim())
        }
        None => (part, ""),
    }
}

/// A number with an exponent in plain digits. `2E30` has no point and no sign, and may be 2°30' east.
fn without_exponent(text: &str) -> Option<String> {
    let (digits, exponent) = text.split_once(['e', 'E'])?;
    let number: f64 = text.replace(',', ".").parse().ok()?;
    (digits.contains(['.', ',']) || exponent.starts_with(['+', '-'])).then(|| number.to_string())
}

impl Coordinate {
    pub(crate) fn parts(&self) -> impl Iterator<Item = usize> {
        [self.minutes, self.seconds, self.hemisphere]
            .into_iter()
            .flatten()
    }

    /// Whether the cell of the degrees holds the whole coordinate.
    pub(crate) fn is_single_cell(&self) -> bool {
        !matches!(
            self.direction,
            Direction::Negative | Direction::Reversed | Direction::Unclear
        ) && self.parts().next().is_none()
    }

    /// The whole coordinate of a row as text, unless the cell in column `at` can be read as it is.
    pub(crate) fn join(&self, line: &Line, at: usize) -> Result<Option<String>, RowError> {
        let text = |column: Option<usize>| match column
            .filter(|column| *column == at || !line.is_merged_from_left(*column))
            .map(|column| line.cell(column))
        {
            Some(Cell::Unreadable(reason)) => {
                Err(RowProblem::from(CellError::Unreadable(reason.to_owned())).at(column))
            }
            cell => Ok(normalize(&cell.map(Cell::text).unwrap_or_default()).into_owned()),
        };
        let texts = [text(Some(at))?, text(self.minutes)?, text(self.seconds)?];
        if self.is_single_cell() {
            let word = split_hemisphere(&texts[0]).1;
            let is_initial = word.len() <= 1;
            if is_initial || self.axis.is_negative(word).is_none() {
                return Ok(without_exponent(&texts[0]));
            }
        }
        let [degrees, minutes, seconds] = texts.map(|text| without_exponent(&text).unwrap_or(text));
        // Any part may carry the hemisphere, but it has to come last. After seconds, `s` is their unit.
        let seconds = seconds.strip_suffix('s').unwrap_or(&seconds);
        let parts = [&degrees, &minutes, seconds].map(split_hemisphere);
        let [whole, minutes, seconds] =
            [(0, "deg"), (1, "min"), (2, "sec")].map(|(at, unit)| plain(parts[at].0, unit));
        let mut joined = whole.to_owned();
        let own = text(self.hemisphere)?;
        if degrees.is_empty() {
            let is_blank = minutes.is_empty() && seconds.is_empty() && own.is_empty();
            return if is_blank {
                Ok(None)
            } else {
                Err(RowProblem::Missing("number of degrees").at(at))
            };
        } else if !degrees.contains(char::is_numeric) {
            return Ok(Some(degrees));
        }
        if !is_zero(seconds) {
            joined.extend([
                ":",
                if minutes.is_empty() { "0" } else { minutes },
                ":",
                seconds,
            ]);
        } else if !is_zero(minutes) {
            joined.extend([":", minutes]);
        }
        let mut sides = Vec::new();
        let in_parts = parts.iter().map(|part| (part.1, Some(at)));
        for (word, column) in in_parts
            .chain([(own.as_str(), self.hemisphere)])
            .filter(|word| !word.0.is_empty())
        {
            sides.push(
                self.is_negative(word)
                    .map_err(|problem| problem.at(column))?,
            );
        }
        sides.dedup();
        self.signed(&joined, &sides)
            .map(Some)
            .map_err(|problem| problem.at(self.hemisphere.unwrap_or(at)))
    }

    /// `O` is west only where the heading says so.
    fn is_negative(&self, word: &str) -> Result<bool, RowProblem> {
        let is_west = matches!(self.direction, Direction::Negative | Direction::Reversed);
        match self.axis.is_negative(word) {
            Some(is_negative) => Ok(is_negative),
            None if self.axis.may_be_negative(word) => {
                is_west.then_some(true).ok_or(RowProblem::EastOrWest)
            }
            None => Err(CellError::WrongType {
                text: word.to_owned(),
                wanted: format!("`{}`", self.axis.letters().join("` or `")),
            }
            .into()),
        }
    }

    /// A size with its hemispheres, of which `sides` says whether each is the negative one.
    fn signed(&self, size: &str, sides: &[bool]) -> Result<String, RowProblem> {
        let [positive, negative] = self.axis.letters();
        Ok(match (sides, size.strip_prefix('-'), self.direction) {
            // Some lists give both the sign and the hemisphere, and they agree.
            ([true], Some(_), _) if self.hemisphere.is_some() => size.to_owned(),
            ([_, ..], ..) => {
                let letters = sides
                    .iter()
                    .map(|side| if *side { negative } else { positive });
                letters.fold(size.to_owned(), |text, letter| text + " " + letter)
            }
            _ if is_zero(size) => size.to_owned(),
            ([], Some(unsigned), Direction::Reversed) => unsigned.to_owned(),
            ([], Some(_), Direction::Negative) => {
                return Err(RowProblem::MinusUnderHemisphere(positive, negative));
            }
            ([], None, Direction::Negative | Direction::Reversed) => {
                format!("-{}", size.trim_start_matches('+'))
            }
            ([], _, Direction::Unclear) => return Err(RowProblem::Missing("hemisphere")),
            ([], None, _) if self.hemisphere.is_some() && !size.starts_with('+') => {
                return Err(RowProblem::Missing("hemisphere"));
            }
            _ => size.to_owned(),
        })
    }
}

/// A part without its unit, and a whole number without the `.0` that programs give it.
fn plain<'a>(part: &'a str, unit: &str) -> &'a str {
    let part = part.strip_suffix(unit).map_or(part, str::trim_end);
    match part.split_once(['.', ',']) {
        Some((whole, fraction)) if whole.ends_with(char::is_numeric) && is_zero(fraction) => whole,
        _ => part,
    }
}

/// Spreadsheets fill the minutes and seconds with 0 where the degrees have a fraction.
pub(super) fn is_zero(part: &str) -> bool {
    part.chars().all(|c| "0.,'\"′″".contains(c))
}
