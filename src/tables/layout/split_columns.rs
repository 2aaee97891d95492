//! Finds the minutes, seconds and hemisphere of a coordinate from the content of the columns next to it.
//!
//! Headings such as `Latitude minutes` are understood without this. It serves columns with no heading, a short one such
//! as `min`, or one in another language.

use super::coordinates::{Coordinate, CoordinateAxis, Qualifier};
use super::header::TableHeader;
use crate::syntax::Diagnostic;
use crate::tables::number::normalize;
use crate::tables::read::{Cell, Line, column_letters};
use crate::tables::words::words;

struct PartFinder<'a> {
    header: &'a mut TableHeader,
    lines: &'a [Line],
}

/// Adds the columns that `lines` show to be parts of a coordinate to the header.
pub fn find_parts(header: &mut TableHeader, lines: &[Line]) {
    let mut finder = PartFinder { header, lines };
    // Hemispheres after a coordinate come first, so that `latitude, N/S, longitude` is not read the other way.
    for search in [
        PartFinder::search_right,
        PartFinder::search_elsewhere,
        PartFinder::check_unread_hemisphere,
    ] {
        for index in 0..finder.header.columns.len() {
            if let Some(mut coordinate) = finder.header.columns[index].coordinate.clone() {
                let at = finder.header.columns[index].index;
                search(&mut finder, at, &mut coordinate);
                finder.header.columns[index].coordinate = Some(coordinate);
            }
        }
    }
}

impl PartFinder<'_> {
    /// Takes the parts that an import maps, and then those that follow the degrees in column `at`.
    fn search_right(&mut self, at: usize, coordinate: &mut Coordinate) {
        let axis = coordinate.axis;
        for part in self
            .header
            .mapped_parts
            .clone()
            .into_iter()
            .filter(|part| part.0 == at)
            .map(|part| part.1)
        {
            let slot = match coordinate {
                _ if self.mostly(part, |text| text.starts_with(char::is_alphabetic)) => {
                    &mut coordinate.hemisphere
                }
                Coordinate { minutes: None, .. } => &mut coordinate.minutes,
                _ => &mut coordinate.seconds,
            };
            if slot.replace(part).is_some() {
                self.header.error(
                    part,
                    "a coordinate has more columns than degrees, minutes, seconds and hemisphere"
                        .into(),
                    "remove one of its mappings",
                );
            }
        }
        let mut last = at;
        for is_seconds in [false, true] {
            let next = last + 1;
            let leads_to_hemisphere = [next + 1, next + 2]
                .into_iter()
                .take(if is_seconds { 1 } else { 2 })
                .any(|hemisphere| {
                    self.holds_hemispheres(hemisphere, axis)
                        && (next + 1..hemisphere).all(|between| {
                            self.holds_minutes_or_seconds(between) || self.is_empty(between)
                        })
                });
            let slot = if is_seconds {
                &mut coordinate.seconds
            } else {
                &mut coordinate.minutes
            };
            if slot.is_none()
                && self.is_free(next)
                && self.holds_minutes_or_seconds(next)
                && self.mostly(last, |text| {
                    number(text).is_some_and(|number| number.fract() == 0.0)
                })
                && (leads_to_hemisphere || self.is_related(at, next, axis))
            {
                *slot = Some(next);
            }
            // Seconds that no row gives still stand between the minutes and the hemisphere.
            if slot.is_none()
                && is_seconds
                && leads_to_hemisphere
                && self.is_free(next)
                && self.is_empty(next)
            {
                *slot = Some(next);
            }
            match *slot {
                Some(part) => last = part,
                None => break,
            }
        }
        if coordinate.hemisphere.is_none()
            && self.is_free(last + 1)
            && self.holds_hemispheres(last + 1, axis)
        {
            self.take_hemisphere(at, last + 1, coordinate);
        }
        // A heading that is centred over its columns stands over the minutes, which would then be read as degrees.
        let has_unheaded_parts = coordinate
            .parts()
            .any(|part| self.header.line.cell(part) == Cell::Empty);
        if let Some(left) = at
            .checked_sub(1)
            .filter(|left| self.is_free(*left) && self.header.line.cell(*left) == Cell::Empty)
            && has_unheaded_parts
            && coordinate.seconds.is_none()
            && self.holds_minutes_or_seconds(at)
            && self.mostly(left, |text| {
                number(text).is_some_and(|number| number.fract() == 0.0)
            })
        {
            let message = format!(
                "column {} has no heading, and may hold the degrees of `{}`",
                column_letters(left),
                self.heading(at)
            );
            self.header.error(at, message, "put the heading over the degrees, or give that column a heading that begins with `#`");
        }
    }

    /// A hemisphere may also stand before its coordinate, or anywhere under a heading that says what it is.
    fn search_elsewhere(&mut self, at: usize, coordinate: &mut Coordinate) {
        let axis = coordinate.axis;
        let is_only = self
            .header
            .columns
            .iter()
            .filter(|column| {
                column
                    .coordinate
                    .as_ref()
                    .is_some_and(|other| other.axis == axis)
            })
            .count()
            == 1;
        let is_candidate = |column: &usize| {
            column + 1 == at
                || (is_only && self.part_named(*column, axis) == Some(Qualifier::Hemisphere))
        };
        let found = (0..self.header.line.width())
            .filter(is_candidate)
            .find(|&column| self.is_free(column) && self.holds_hemispheres(column, axis));
        if let Some(hemisphere) = found.filter(|_| coordinate.hemisphere.is_none()) {
            self.take_hemisphere(at, hemisphere, coordinate);
        }
    }

    /// If the numbers have no hemisphere, a column whose heading promises one must not be ignored, whatever it holds.
    fn check_unread_hemisphere(&mut self, at: usize, coordinate: &mut Coordinate) {
        let axis = coordinate.axis;
        let is_bare = |line: &Line| {
            let text = line.cell(at).text();
            !text.contains(|c: char| c.is_alphabetic() || c == '-')
        };
        let gives_hemisphere = |column: &usize| {
            let words = words(&self.heading(*column));
            let is_hemisphere = |word: &String| axis.is_negative(word).is_some();
            let names_hemispheres = !words.is_empty()
                && words.iter().all(is_hemisphere)
                && words
                    .iter()
                    .any(|word| axis.is_negative(word) == Some(true));
            names_hemispheres
                || words.iter().any(|word| word.starts_with("hemi"))
                || (words == ["sign"] && column.abs_diff(at) == 1)
        };
        let unread = (0..self.header.line.width())
            .filter(|column| self.is_free(*column))
            .find(gives_hemisphere);
        if let Some(column) = unread.filter(|_| {
            coordinate.hemisphere.is_none()
                && !coordinate.is_reversed
                && self.lines.iter().all(is_bare)
        }) {
            let message = format!(
                "the column `{}` seems to give the hemisphere of `{}`, but its cells cannot be read as one",
                self.heading(column),
                self.heading(at)
            );
            let hint = format!(
                "write `{}` in its cells, or begin its heading with `#`",
                axis.hemisphere_heading().replace('/', "` or `")
            );
            if self.header.is_mapped {
                self.header
                    .diagnostics
                    .push((Some(column), Diagnostic::warning(message)));
            } else {
                self.header.error(column, message, hint);
            }
            self.header.skipped.push(column);
        }
    }

    fn take_hemisphere(&mut self, at: usize, hemisphere: usize, coordinate: &mut Coordinate) {
        let axis = coordinate.axis;
        let (degrees, heading) = (self.heading(at), self.heading(hemisphere));
        if self.is_related(at, hemisphere, axis)
            || (coordinate.minutes.is_some() && hemisphere > at)
        {
            coordinate.hemisphere = Some(hemisphere);
        } else if self.header.is_mapped {
            coordinate.hemisphere = Some(hemisphere);
            let warning = Diagnostic::warning(format!(
                "the column `{heading}` is read as the hemisphere of `{degrees}`"
            ));
            self.header.diagnostics.push((
                Some(hemisphere),
                warning.hint("to confirm that, map it to the same field"),
            ));
        } else if self
            .lines
            .iter()
            .any(|line| axis.is_negative(&line.cell(hemisphere).text()) == Some(true))
        {
            // `S` and `W` are also letters of frequency bands, so this is not guessed.
            let hint = format!(
                "if it does, rename it `{}`; if not, begin its heading with `#`",
                axis.hemisphere_heading()
            );
            self.header.error(
                hemisphere,
                format!("the column `{heading}` may give the hemisphere of `{degrees}`"),
                hint,
            );
        }
    }

    fn heading(&self, column: usize) -> String {
        normalize(&self.header.line.cell(column).text()).into_owned()
    }

    /// Whether a column has no meaning yet.
    fn is_free(&self, column: usize) -> bool {
        !self.header.reads(column)
            && !self.header.skipped.contains(&column)
            && !self.heading(column).starts_with('#')
    }

    fn part_named(&self, column: usize, axis: CoordinateAxis) -> Option<Qualifier> {
        let heading = self.heading(column);
        Qualifier::of_words(&words(&heading), &heading, axis)
            .filter(|qualifier| qualifier.is_part())
    }

    /// Whether the heading of `part` ties it to the coordinate: it is empty, names a part, or shares a word.
    fn is_related(&self, at: usize, part: usize, axis: CoordinateAxis) -> bool {
        let (own, other) = (words(&self.heading(at)), words(&self.heading(part)));
        let is_shared_prefix = own.first() == other.first()
            && other.iter().any(|word| {
                ["min", "se", "dir", "hem"]
                    .iter()
                    .any(|start| word.starts_with(start))
            });
        other.is_empty()
            || own == other
            || self.part_named(part, axis).is_some()
            || is_shared_prefix
    }

    fn is_empty(&self, column: usize) -> bool {
        self.lines
            .iter()
            .all(|line| line.cell(column) == Cell::Empty)
    }

    fn holds_minutes_or_seconds(&self, column: usize) -> bool {
        self.mostly(column, |text| {
            number(text).is_some_and(|number| (0.0..=60.0).contains(&number))
        })
    }

    fn holds_hemispheres(&self, column: usize, axis: CoordinateAxis) -> bool {
        self.mostly(column, |text| axis.is_negative(text).is_some())
    }

    /// Whether at least half of a column's cells pass a test. One mistyped cell must not change the layout.
    fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let cells = self
            .lines
            .iter()
            .filter(|line| !line.is_merged_from_left(column))
            .map(|line| line.cell(column));
        let (passed, all) = cells
            .filter(|cell| *cell != Cell::Empty)
            .fold((0, 0), |(passed, all), cell| {
                (passed + usize::from(test(&cell.text())), all + 1)
            });
        passed > 0 && 2 * passed >= all
    }
}

/// The number in a part of a coordinate, without its mark and its hemisphere.
fn number(text: &str) -> Option<f64> {
    let is_mark = |c: char| "°º'\"′″ NSEWs".contains(c);
    normalize(text)
        .trim_matches(is_mark)
        .replace(',', ".")
        .parse()
        .ok()
}
