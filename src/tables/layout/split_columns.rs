//! Finds the minutes, seconds and hemisphere of each coordinate among the other columns.
//!
//! A column is read as such a part if an import maps it, if its heading ties it to the coordinate, or if its position and
//! its content leave no doubt. Any other column that seems to be a part is an error.

use std::collections::BTreeMap;

use super::column_content::{ColumnContent, number};
use super::coordinate_words::{CoordinateAxis, Direction, Qualifier, is_packed, name_and_bracket};
use super::coordinates::{Coordinate, is_zero, split_hemisphere};
use super::header::{FieldColumn, TableHeader};
use crate::check::program::TypedProgram;
use crate::tables::read::{Cell, Line, column_letters};

/// The search for the parts of one coordinate.
struct PartFinder<'a> {
    header: &'a mut TableHeader,
    lines: &'a [Line],
    contents: &'a BTreeMap<usize, ColumnContent>,
    /// The name of the field, and the column of its degrees.
    field: &'a str,
    at: usize,
    coordinate: Coordinate,
}

/// Adds the parts to the coordinates of a header. `columns` are those that have a heading or a value.
pub fn find_parts(
    program: &TypedProgram,
    header: &mut TableHeader,
    lines: &[Line],
    columns: &[usize],
) {
    let coordinates = header
        .columns
        .iter()
        .filter(|column| column.coordinate.is_some());
    let own = coordinates
        .flat_map(FieldColumn::with_further)
        .map(|column| column.index);
    let near: Vec<_> = own.flat_map(|at| at.saturating_sub(1)..=at + 3).collect();
    if near.is_empty() {
        return;
    }
    let content = |&at: &usize| {
        let heading = if header.is_positional() {
            String::new()
        } else {
            header.heading(at)
        };
        let lines = if columns.binary_search(&at).is_ok() {
            lines
        } else {
            &[]
        };
        (at, ColumnContent::of(&heading, lines, at))
    };
    let contents = near.iter().chain(columns).map(content).collect();
    for index in 0..header.columns.len() {
        take_mapped_parts(header, index, &contents);
    }
    // Each step is taken for all coordinates before the next, so that a part goes to the one with the best claim.
    for step in 0..4 {
        for index in 0..header.columns.len() {
            let column = &header.columns[index];
            let Some(coordinate) = column.coordinate.clone() else {
                continue;
            };
            let (field, at) = (
                &column.targets[0].0.declared(program).name.clone(),
                column.index,
            );
            let mut finder = PartFinder {
                header,
                lines,
                contents: &contents,
                field,
                at,
                coordinate,
            };
            match step {
                0 => finder.take_named(),
                1 => finder.take_following(),
                2 => finder.take_other_hemisphere(),
                _ => finder.check(),
            }
            header.columns[index].coordinate = Some(finder.coordinate);
        }
    }
}

/// The columns that an import maps to one coordinate are its parts. Unless their headings say which, the numbers are
/// degrees, minutes and seconds from left to right.
fn take_mapped_parts(
    header: &mut TableHeader,
    index: usize,
    contents: &BTreeMap<usize, ColumnContent>,
) {
    if header.columns[index].coordinate.is_none() {
        return;
    }
    let mut parts = std::mem::take(&mut header.columns[index].further);
    parts.push(header.columns[index].clone());
    let part = |column: &FieldColumn| {
        let content = &contents[&column.index];
        match content.words.part {
            _ if content.is_filled && !content.has_digits => Qualifier::Hemisphere,
            Qualifier::Hemisphere if content.is_filled => Qualifier::Degrees,
            Qualifier::SecondsOrSouth => Qualifier::Degrees,
            named => named,
        }
    };
    let Some(first) = (0..parts.len()).min_by_key(|&at| (part(&parts[at]) as u8, parts[at].index))
    else {
        return;
    };
    let mut degrees = parts.swap_remove(first);
    let order: BTreeMap<_, _> = parts
        .iter()
        .map(|column| (column.index, part(column)))
        .collect();
    for (at, part) in order {
        let Some(coordinate) = &mut degrees.coordinate else {
            continue;
        };
        let slot = match part {
            Qualifier::Hemisphere => &mut coordinate.hemisphere,
            Qualifier::Minutes => &mut coordinate.minutes,
            Qualifier::Degrees if coordinate.minutes.is_none() => &mut coordinate.minutes,
            _ => &mut coordinate.seconds,
        };
        if slot.replace(at).is_some() {
            let message =
                "a coordinate has more columns than degrees, minutes, seconds and hemisphere";
            header.error(at, message.into(), "remove one of its mappings");
        }
    }
    header.columns[index] = degrees;
}

impl<'a> PartFinder<'a> {
    /// The columns that have no meaning yet.
    fn free(&self) -> Vec<(usize, &'a ColumnContent)> {
        let all = self.contents.iter().map(|(at, content)| (*at, content));
        all.filter(|(at, _)| self.is_free(*at)).collect()
    }

    fn is_free(&self, at: usize) -> bool {
        !self.header.gives_field(at)
            && !self.header.skipped.contains(&at)
            && self.coordinate.parts().all(|part| part != at)
            && !self.header.heading(at).starts_with('#')
    }

    /// How many words of another heading are not in this coordinate's, and the reverse. There is no count if the heading
    /// is not about this axis, or if it is closer to that of another column of degrees.
    fn distance(&self, other: &ColumnContent) -> Option<usize> {
        let (own, words) = (&self.contents[&self.at].words, &other.words);
        let distance = own.rest.symmetric_difference(&words.rest).count();
        let is_tied = match words.axis {
            Some(axis) => axis == self.coordinate.axis,
            None => own.axis.is_none() && !own.rest.is_empty() && distance == 0,
        };
        (is_tied && self.rivals(other).all(|rival| rival >= distance)).then_some(distance)
    }

    /// The distances of a heading from the other columns of degrees on this axis.
    fn rivals(&self, other: &ColumnContent) -> impl Iterator<Item = usize> {
        let rivals = self.contents.iter().filter(|(at, rival)| {
            **at != self.at
                && rival.has_digits
                && !rival.words.part.is_part()
                && rival.words.axis == Some(self.coordinate.axis)
        });
        rivals.map(|(_, rival)| {
            rival
                .words
                .rest
                .symmetric_difference(&other.words.rest)
                .count()
        })
    }

    /// Minutes or seconds, if a column's heading names them. `Lat min` beside `Lat max` is a minimum.
    fn named_part(&self, other: &ColumnContent) -> Option<Qualifier> {
        let is_maximum = |column: &ColumnContent| {
            column.words.has("max") && column.words.axis == other.words.axis
        };
        match other.words.part {
            _ if other.words.names_degrees() && !other.is_number => None,
            Qualifier::Minutes
                if other.words.has("min") && self.contents.values().any(is_maximum) =>
            {
                None
            }
            Qualifier::SecondsOrSouth if self.coordinate.minutes.is_some() => {
                Some(Qualifier::Seconds)
            }
            part @ (Qualifier::Minutes | Qualifier::Seconds) => Some(part),
            _ => None,
        }
    }

    /// Whether a column would add something to a whole number of degrees.
    fn would_add(&self, at: usize) -> bool {
        let is_whole = |line: &Line| {
            number(&line.cell(self.at).text()).is_some_and(|degrees| degrees.fract() == 0.0)
        };
        self.lines
            .iter()
            .any(|line| is_whole(line) && !is_zero(&line.cell(at).text()))
    }

    fn slot(&mut self, part: Qualifier) -> &mut Option<usize> {
        if part == Qualifier::Minutes {
            &mut self.coordinate.minutes
        } else {
            &mut self.coordinate.seconds
        }
    }

    /// Takes the columns whose headings are that of the degrees with another part, wherever they stand.
    fn take_named(&mut self) {
        for (at, other) in self.free() {
            let Some(distance) = self.distance(other) else {
                continue;
            };
            if other.hemispheres == Some(self.coordinate.axis) {
                if distance == 0 || other.words.part == Qualifier::Hemisphere {
                    self.coordinate.hemisphere.get_or_insert(at);
                }
            } else if let Some(part) = self.named_part(other).filter(|_| distance == 0) {
                // A table may give a coordinate twice: in decimal degrees, and in parts.
                let may_be_spare = self.rivals(other).any(|rival| rival == 0)
                    || (other.is_filled && !other.is_whole);
                let is_spare =
                    may_be_spare && self.coordinate.minutes.is_none() && !self.would_add(at);
                if !is_spare {
                    self.slot(part).get_or_insert(at);
                }
            }
        }
    }

    /// Takes what follows the degrees: up to two columns of numbers, and a hemisphere before, between or after them.
    fn take_following(&mut self) {
        let (contents, axis) = (self.contents, self.coordinate.axis);
        let could_be_part = |at: &usize| {
            let content = &contents[at];
            let fits =
                content.is_sexagesimal || !content.is_filled || content.hemispheres == Some(axis);
            self.coordinate.parts().any(|part| part == *at) || (self.is_free(*at) && fits)
        };
        let run: Vec<_> = (self.at + 1..=self.at + 3)
            .take_while(could_be_part)
            .collect();
        let hemisphere = run
            .iter()
            .copied()
            .find(|at| contents[at].hemispheres == Some(axis));
        let numbers = run.iter().copied().filter(|at| Some(*at) != hemisphere);
        let mut last = self.at;
        for (at, part) in numbers.zip([Qualifier::Minutes, Qualifier::Seconds]) {
            let (content, is_before_hemisphere) = (&contents[&at], Some(at) < hemisphere);
            let is_part = if content.is_filled {
                let is_in_four = hemisphere == Some(self.at + 3);
                (contents[&last].is_whole || !contents[&last].is_filled)
                    && (is_in_four || self.is_related(at))
            } else {
                is_before_hemisphere
            };
            if self.is_free(at) && is_part {
                let part = self.named_part(content).unwrap_or(part);
                self.slot(part).get_or_insert(at);
            }
            if self.is_free(at) {
                break;
            }
            last = at;
        }
        let is_next = |at: &usize| (self.at + 1..*at).all(|between| !self.is_free(between));
        if let Some(at) = hemisphere.filter(is_next) {
            self.take_neighbour(at);
        }
    }

    /// A hemisphere may also stand before its coordinate, or anywhere under a heading that says only what it is.
    fn take_other_hemisphere(&mut self) {
        let axis = self.coordinate.axis;
        let on_axis = self
            .header
            .columns
            .iter()
            .filter_map(|column| column.coordinate.as_ref());
        let is_only = on_axis.filter(|other| other.axis == axis).count() == 1;
        for (at, other) in self
            .free()
            .into_iter()
            .filter(|(_, other)| other.hemispheres == Some(axis))
        {
            if at + 1 == self.at
                || (is_only && other.words.part == Qualifier::Hemisphere && self.is_related(at))
            {
                self.take_neighbour(at);
            }
        }
    }

    /// `S` is also a frequency band, so a column under an unrelated heading needs more evidence than its position.
    fn take_neighbour(&mut self, at: usize) {
        if self.coordinate.hemisphere.is_some() || !self.is_free(at) {
            return;
        }
        if self.is_related(at) || (self.coordinate.minutes.is_some() && at > self.at) {
            self.coordinate.hemisphere = Some(at);
        } else if self.header.is_mapped
            && self.contents[&at].has_only_hemispheres
            && self.has_east_or_west()
        {
            self.coordinate.hemisphere = Some(at);
            let (heading, degrees) = (self.header.label(at), self.header.label(self.at));
            let hint = self.choices(at, "hemisphere");
            self.header.warn(
                at,
                format!("the column `{heading}` is read as the hemisphere of `{degrees}`"),
                hint,
            );
        }
    }

    fn has_east_or_west(&self) -> bool {
        self.contents
            .values()
            .any(|content| content.hemispheres == Some(CoordinateAxis::Longitude))
    }

    /// Whether a heading is empty, repeats that of the degrees, or names only a part.
    fn is_related(&self, at: usize) -> bool {
        let (heading, words) = (self.header.heading(at), &self.contents[&at].words);
        let is_part = words.part.is_part() && words.rest.is_empty() && words.axis.is_none();
        !self.header.is_positional()
            && (heading.is_empty() || heading == self.header.heading(self.at) || is_part)
    }

    /// Refuses the coordinate if a column that is not read may belong to it, or if its direction is in doubt.
    fn check(&mut self) {
        let degrees = self.header.label(self.at);
        for (at, other) in self.free() {
            let (heading, letters) = (self.header.label(at), self.coordinate.axis.letters());
            if let Some(part) = self.suspected_part(at, other) {
                let hint = self.choices(at, part);
                self.header.error(
                    at,
                    format!("the column `{heading}` may give the {part} of `{degrees}`"),
                    hint,
                );
            } else if self.lacks_promised_hemisphere(at, other) {
                let message = format!(
                    "the column `{heading}` seems to give the hemisphere of `{degrees}`, but its cells cannot be read as one"
                );
                let hint = format!(
                    "write `{}` in its cells, or {}",
                    letters.join("` or `"),
                    self.header.how_to_ignore(at)
                );
                self.header.error(at, message, hint);
            } else {
                continue;
            }
            self.header.skipped.push(at);
        }
        self.check_position();
        self.check_direction();
    }

    fn suspected_part(&self, at: usize, other: &ColumnContent) -> Option<&'static str> {
        let (axis, coordinate) = (self.coordinate.axis, &self.coordinate);
        let is_for_another = other.words.axis.is_some() && self.distance(other).is_none();
        let follows = at > self.at
            && (self.at + 1..at).all(|between| coordinate.parts().any(|part| part == between));
        if is_for_another {
            return None;
        } else if other.hemispheres == Some(axis) {
            let would_turn =
                |line: &Line| self.is_bare(line) && axis.may_be_negative(&line.cell(at).text());
            let is_likely = follows
                || at + 1 == self.at
                || other.words.axis.is_some()
                || self.has_east_or_west();
            let is_unknown = coordinate.hemisphere.is_none()
                && !matches!(
                    coordinate.direction,
                    Direction::Negative | Direction::Reversed
                );
            return (is_likely && is_unknown && self.lines.iter().any(would_turn))
                .then_some("hemisphere");
        }
        let last = coordinate.minutes.unwrap_or(self.at);
        let is_named = self.named_part(other).is_some()
            && (other.words.axis.is_some()
                || (other.words.rest.is_empty() && !other.words.has("m mm s")));
        // Whole degrees that are followed by such numbers may be chance once, but not for both coordinates.
        let is_followed = |column: &&FieldColumn| {
            column.coordinate.is_some() && self.contents[&column.index].is_whole && {
                let next = column.index + 1;
                self.contents[&next].is_sexagesimal && !self.header.gives_field(next)
            }
        };
        let is_in_pattern = self.header.columns.iter().filter(is_followed).count() > 1;
        let is_before_hemisphere = self
            .contents
            .get(&(at + 1))
            .is_some_and(|next| next.hemispheres == Some(axis));
        let is_likely = is_named
            || (follows
                && (is_in_pattern
                    || is_before_hemisphere
                    || (last != self.at && self.header.is_positional())));
        let has_room = coordinate.seconds.is_none() && self.contents[&last].is_whole;
        let is_seconds = last != self.at || self.named_part(other) == Some(Qualifier::Seconds);
        (other.is_sexagesimal && is_likely && has_room && self.would_add(at))
            .then_some(if is_seconds { "seconds" } else { "minutes" })
    }

    fn lacks_promised_hemisphere(&self, at: usize, other: &ColumnContent) -> bool {
        let is_promised = other.words.promises_hemisphere(self.coordinate.axis)
            || (other.words.has("sign")
                && other.words.rest.is_empty()
                && at.abs_diff(self.at) == 1);
        let is_other_coordinate = other.words.axis.is_some()
            && (self.distance(other).is_none()
                || (other.is_number && other.words.part != Qualifier::Hemisphere));
        is_promised
            && !is_other_coordinate
            && self.contents[&self.at].has_digits
            && other.hemispheres.is_none()
            && self.coordinate.hemisphere.is_none()
            && matches!(
                self.coordinate.direction,
                Direction::Unstated | Direction::Unknown | Direction::Either
            )
            && self.numbered_lines().all(|line| self.is_bare(line))
    }

    fn numbered_lines(&self) -> impl Iterator<Item = &Line> {
        self.lines
            .iter()
            .filter(|line| line.cell(self.at).text().contains(char::is_numeric))
    }

    fn has_hemisphere(&self, line: &Line) -> bool {
        let mut cells = self.coordinate.parts().chain([self.at]);
        cells.any(|at| !split_hemisphere(&line.cell(at).text()).1.is_empty())
    }

    /// Whether the coordinate of a row has no sign and no hemisphere.
    fn is_bare(&self, line: &Line) -> bool {
        line.cell(self.at).text().starts_with(char::is_numeric) && !self.has_hemisphere(line)
    }

    /// How to say that a column is a part of this coordinate, or that it is not.
    fn choices(&self, at: usize, part: &str) -> String {
        let (label, degrees) = (self.header.label(at), self.header.heading(self.at));
        let name = if self.contents[&self.at].words.axis.is_some() {
            self.field
        } else {
            name_and_bracket(&degrees).0
        };
        let confirm = if self.header.can_map(at) {
            format!("add `\"{label}\" => {}` to the import", self.field)
        } else {
            format!("head it `{name} {part}`")
        };
        format!(
            "if it gives the {part}, {confirm}; if not, {}",
            self.header.how_to_ignore(at)
        )
    }

    /// A heading that is centred over its columns stands over the minutes, which would then be read as degrees.
    fn check_position(&mut self) {
        let is_unheaded =
            |at: usize| self.header.line.cell(at) == Cell::Empty && !self.header.is_positional();
        let (own, degrees) = (&self.contents[&self.at], self.header.label(self.at));
        if let Some(left) = self
            .at
            .checked_sub(1)
            .filter(|left| self.is_free(*left) && is_unheaded(*left))
            && self.coordinate.parts().any(is_unheaded)
            && self.coordinate.seconds.is_none()
            && own.is_sexagesimal
            && self.contents[&left].is_whole
        {
            let message = format!(
                "column {} has no heading, and may hold the degrees of `{degrees}`",
                column_letters(left)
            );
            self.header.error(self.at, message, "put the heading over the degrees, or give that column a heading that begins with `#`");
        } else if is_packed(&degrees) && own.is_number && self.coordinate.minutes.is_none() {
            let hint = "write the coordinates in decimal degrees, or end the mapping with `from` and a rule that converts them";
            self.header.error(
                self.at,
                format!("`{degrees}` has the minutes among its digits, and that form is not read"),
                hint,
            );
        }
    }

    fn check_direction(&mut self) {
        let lacks_hemisphere = |line: &Line| !self.has_hemisphere(line);
        let is_open =
            self.coordinate.hemisphere.is_none() && self.numbered_lines().any(lacks_hemisphere);
        let (heading, [positive, negative]) =
            (self.header.label(self.at), self.coordinate.axis.letters());
        let name = name_and_bracket(&heading).0;
        let [plain, reversed] =
            [(positive, negative), (negative, positive)].map(|(plus, minus)| {
                let heading = format!("{name} (+{plus}/-{minus})");
                if self.header.is_mapped {
                    format!("map it as `\"{heading}\" => {}`", self.field)
                } else {
                    format!("head it `{heading}`")
                }
            });
        let hint =
            format!("if a positive number is {positive}, {plain}; if it is {negative}, {reversed}");
        let is_in_doubt = match self.coordinate.direction {
            Direction::Either => self.numbered_lines().all(|line| self.is_bare(line)),
            direction => direction == Direction::Unclear,
        };
        if is_open && is_in_doubt {
            let message = format!(
                "the headings leave open whether a number under `{heading}` is {positive} or {negative}"
            );
            self.header.error(self.at, message, hint);
        } else if is_open && self.coordinate.direction == Direction::Unknown {
            let message = format!(
                "the bracket in `{heading}` is not understood, so positive numbers are read as {positive}"
            );
            self.header.warn(self.at, message, hint);
        }
    }
}
