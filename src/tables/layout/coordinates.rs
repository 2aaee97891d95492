//! Latitudes and longitudes, which may be spread over several columns, or have their hemisphere in the heading.
//!
//! This only joins the parts into one text. The rule that the field names after `from` reads that text.

use crate::check::program::{Reader, TypedProgram};
use crate::check::tree::Callee;
use crate::check::types::Type;
use crate::tables::error::{CellError, RowError, RowProblem};
use crate::tables::number::normalize;
use crate::tables::read::{Cell, Line};
use crate::tables::words::{heading_splits, words};

const DEGREES: [&str; 8] = ["deg", "degs", "degree", "degrees", "°", "º", "d", "dd"];
const MINUTES: [&str; 8] = ["min", "mins", "minute", "minutes", "'", "′", "m", "mm"];
const SECONDS: [&str; 7] = ["sec", "secs", "second", "seconds", "\"", "″", "ss"];
const HEMISPHERE: [&str; 11] = [
    "direction",
    "dir",
    "side",
    "hemisphere",
    "hemi",
    "hem",
    "ref",
    "ns",
    "ew",
    "we",
    "sn",
];
const POSITIVE: [&str; 3] = ["positive", "pos", "plus"];
const NEGATIVE: [&str; 3] = ["negative", "neg", "minus"];

/// Words that do not change how a coordinate is read. The datums differ by less than matters from orbit.
const NEUTRAL: [&str; 15] = [
    "in", "of", "or", "is", "decimal", "dec", "dms", "wgs84", "wgs", "84", "nad83", "nad27", "nad",
    "83", "27",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CoordinateAxis {
    Latitude,
    Longitude,
}

impl CoordinateAxis {
    /// A field is a coordinate if its rule takes text and is named for one, as `read_latitude` is.
    pub fn of_reader(program: &TypedProgram, reader: &Reader) -> Option<Self> {
        let arm = match reader.callee {
            Callee::Arm(arm) => arm,
            Callee::Dispatch(rule) => program[rule].arms[0],
        };
        match program[arm].name.as_str() {
            _ if reader.takes != Type::Text => None,
            name if name.ends_with("latitude") => Some(Self::Latitude),
            name if name.ends_with("longitude") => Some(Self::Longitude),
            _ => None,
        }
    }

    /// The positive hemisphere and the negative one.
    fn hemispheres(self) -> [&'static str; 2] {
        match self {
            Self::Latitude => ["north", "south"],
            Self::Longitude => ["east", "west"],
        }
    }

    /// Whether a word is the negative hemisphere, if it is a hemisphere at all.
    pub fn is_negative(self, word: &str) -> Option<bool> {
        let word = word.trim_matches(['.', '°', ' ']).to_lowercase();
        let is_hemisphere = |hemisphere: &&str| {
            word.trim_end_matches("ern") == *hemisphere || word == hemisphere[..1]
        };
        self.hemispheres()
            .iter()
            .position(is_hemisphere)
            .map(|index| index == 1)
    }

    /// A part of a coordinate without the letter of its hemisphere, and that letter.
    pub fn split_hemisphere(self, part: &str) -> (&str, &str) {
        let number = part.trim_matches(|c: char| c.is_ascii_alphabetic() || c == ' ');
        let hemisphere = part
            .split(|c: char| !c.is_ascii_alphabetic())
            .filter(|word| !word.is_empty());
        match hemisphere.collect::<Vec<_>>()[..] {
            [hemisphere] if self.is_negative(hemisphere).is_some() => (number, hemisphere),
            _ => (part, ""),
        }
    }

    /// The usual heading of a column of hemispheres.
    pub fn hemisphere_heading(self) -> &'static str {
        match self {
            Self::Latitude => "N/S",
            Self::Longitude => "E/W",
        }
    }
}

/// What the words around a coordinate's name say about its column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Qualifier {
    /// Degrees, or the whole coordinate.
    #[default]
    Degrees,
    /// Degrees towards the south or the west.
    Reversed,
    /// Degrees, with a remark that is not understood and that may name a hemisphere.
    Unclear,
    Minutes,
    Seconds,
    /// `S` after a latitude, which is seconds if there are minutes, and otherwise south.
    SecondsOrSouth,
    Hemisphere,
}

impl Qualifier {
    /// Whether the column holds minutes, seconds or the hemisphere.
    pub fn is_part(self) -> bool {
        !matches!(self, Self::Degrees | Self::Reversed | Self::Unclear)
    }

    /// `None` if any of the words is unknown. `heading` is the whole heading, for its punctuation.
    pub fn of_words(words: &[String], heading: &str, axis: CoordinateAxis) -> Option<Self> {
        let has = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
        let is_known = |word: &String| {
            let lists: [&[&str]; 8] = [
                &DEGREES,
                &MINUTES,
                &SECONDS,
                &["s"],
                &HEMISPHERE,
                &POSITIVE,
                &NEGATIVE,
                &NEUTRAL,
            ];
            axis.is_negative(word).is_some()
                || lists.iter().any(|list| list.contains(&word.as_str()))
        };
        // `DD.MM` puts the minutes after a decimal point, and would be misread as a fraction.
        let is_packed = has(&DEGREES) && heading.to_lowercase().contains(".m");
        if !words.iter().all(is_known) || is_packed {
            return None;
        }
        // In `D M S` the last letter means seconds, not south.
        let is_seconds =
            |at: usize| words[at] == "s" && at > 0 && MINUTES.contains(&words[at - 1].as_str());
        let hemispheres: Vec<_> = (0..words.len())
            .filter(|at| !is_seconds(*at))
            .filter_map(|at| axis.is_negative(&words[at]))
            .collect();
        // In `(E+, W-)` and `(negative west)`, the first sign belongs to the first hemisphere.
        let bracket = heading
            .split_once(['(', '['])
            .map_or("", |(_, bracket)| bracket);
        let is_sign_minus = (bracket
            .matches(['+', '-'])
            .next()
            .map(|sign| sign == "-")
            .filter(|_| hemispheres.len() == 1 || bracket.contains('+')))
        .or_else(|| {
            words
                .iter()
                .find_map(|word| {
                    [POSITIVE, NEGATIVE]
                        .iter()
                        .position(|list| list.contains(&word.as_str()))
                })
                .map(|list| list == 1)
        });
        Some(match (&hemispheres[..], is_sign_minus) {
            _ if words == ["s"] && axis == CoordinateAxis::Latitude => Self::SecondsOrSouth,
            (&[is_negative], _) | (&[is_negative, ..], Some(_))
                if is_negative != (is_sign_minus == Some(true)) =>
            {
                Self::Reversed
            }
            (&[_], _) | (_, Some(_)) => Self::Degrees,
            _ if has(&DEGREES) => Self::Degrees,
            _ if has(&MINUTES) => Self::Minutes,
            _ if has(&SECONDS) || words == ["s"] => Self::Seconds,
            _ if has(&HEMISPHERE) || !hemispheres.is_empty() => Self::Hemisphere,
            _ => Self::Degrees,
        })
    }

    /// The direction of a column that an import maps, from the heading in the file or else from the mapping.
    pub fn of_mapping(in_file: &str, mapped: &str, axis: CoordinateAxis) -> Self {
        let direction = |heading: &str| {
            let bracket = heading_splits(heading)
                .into_iter()
                .find(|split| split.bracketed);
            let name = words(bracket.map_or(heading, |split| split.name));
            // A single letter is a hemisphere only at the end, as in `Long W`.
            let is_hemisphere = |(at, word): (usize, &String)| {
                axis.is_negative(word) == Some(true) && (word.len() > 1 || at + 1 == name.len())
            };
            match bracket.map(|split| Self::of_words(&words(split.unit), heading, axis)) {
                Some(Some(Self::Reversed | Self::SecondsOrSouth)) => Self::Reversed,
                _ if name.iter().enumerate().any(is_hemisphere) => Self::Reversed,
                Some(None) => Self::Unclear,
                _ => Self::Degrees,
            }
        };
        match (direction(in_file), direction(mapped)) {
            (Self::Reversed, _) | (_, Self::Reversed) => Self::Reversed,
            (Self::Unclear, Self::Unclear) => Self::Unclear,
            (Self::Unclear, _) if !mapped.contains(['(', '[']) => Self::Unclear,
            _ => Self::Degrees,
        }
    }
}

/// The columns of one coordinate besides its degrees.
#[derive(Clone)]
pub struct Coordinate {
    pub axis: CoordinateAxis,
    /// Whether the heading says that a number without a hemisphere is south or west.
    pub is_reversed: bool,
    pub minutes: Option<usize>,
    pub seconds: Option<usize>,
    pub hemisphere: Option<usize>,
}

impl Coordinate {
    pub fn parts(&self) -> impl Iterator<Item = usize> {
        [self.minutes, self.seconds, self.hemisphere]
            .into_iter()
            .flatten()
    }

    /// Whether the cell of the degrees holds the whole coordinate.
    pub fn is_single_cell(&self) -> bool {
        !self.is_reversed && self.parts().next().is_none()
    }

    /// The whole coordinate of a row as text, unless the cell in column `at` holds all of it.
    pub fn join(&self, line: &Line, at: usize) -> Result<Option<String>, RowError> {
        if self.is_single_cell() {
            return Ok(None);
        }
        let text = |column: Option<usize>| match column
            .filter(|column| *column == at || !line.is_merged_from_left(*column))
            .map(|column| line.cell(column))
        {
            Some(Cell::Unreadable(reason)) => {
                Err(RowProblem::from(CellError::Unreadable(reason.to_owned())).at(column))
            }
            cell => {
                let text = normalize(&cell.map(Cell::text).unwrap_or_default()).into_owned();
                // The rule that reads coordinates knows no exponents, and would take `E` for east.
                let number = text
                    .parse::<f64>()
                    .ok()
                    .filter(|_| text.contains(['e', 'E']));
                Ok(number.map_or(text, |number| number.to_string()))
            }
        };
        let [degrees, minutes, seconds, hemisphere] = [
            text(Some(at))?,
            text(self.minutes)?,
            text(self.seconds)?,
            text(self.hemisphere)?,
        ];
        // Any part may carry the hemisphere, but it has to come last. After seconds, `s` is their unit.
        let seconds = seconds.strip_suffix('s').unwrap_or(&seconds);
        let parts = [&degrees, &minutes, seconds].map(|part| self.axis.split_hemisphere(part));
        let (mut joined, minutes, seconds) = (parts[0].0.to_owned(), parts[1].0, parts[2].0);
        if joined.is_empty() {
            let is_blank = minutes.is_empty() && seconds.is_empty() && hemisphere.is_empty();
            return if is_blank {
                Ok(None)
            } else {
                Err(RowProblem::Missing("number of degrees").at(at))
            };
        }
        // Spreadsheets fill the minutes and seconds with 0 where the degrees have a fraction.
        let is_zero = |part: &str| part.chars().all(|c| "0.,'\"′″".contains(c));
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
        joined.extend(
            parts
                .iter()
                .filter(|part| !part.1.is_empty())
                .flat_map(|part| [" ", part.1]),
        );
        let has_hemisphere = joined
            .split(|c: char| !c.is_ascii_alphabetic())
            .any(|word| self.axis.is_negative(word).is_some());
        Ok(Some(
            match (self.axis.is_negative(&hemisphere), joined.strip_prefix('-')) {
                (None, _) if !hemisphere.is_empty() => {
                    let wanted = format!(
                        "`{}`",
                        self.axis.hemisphere_heading().replace('/', "` or `")
                    );
                    return Err(RowProblem::from(CellError::WrongType {
                        text: hemisphere,
                        wanted,
                    })
                    .at(self.hemisphere));
                }
                // Some lists give both the sign and the hemisphere, and they agree.
                (Some(true), Some(_)) if !has_hemisphere => joined,
                (Some(is_negative), _) => format!(
                    "{joined} {}",
                    &self.axis.hemispheres()[usize::from(is_negative)][..1].to_uppercase()
                ),
                (None, _) if has_hemisphere => joined,
                (None, Some(unsigned)) if self.is_reversed => unsigned.to_owned(),
                (None, None) if self.is_reversed => format!("-{}", joined.trim_start_matches('+')),
                (None, None)
                    if self.hemisphere.is_some()
                        && !is_zero(&joined)
                        && !joined.starts_with('+') =>
                {
                    return Err(RowProblem::Missing("hemisphere").at(self.hemisphere));
                }
                (None, _) => joined,
            },
        ))
    }
}
