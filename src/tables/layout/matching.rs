//! Matches the text of a cell to a known heading, and separates its unit or the part of a coordinate that it names.

use super::coordinate_words::{Direction, Qualifier};
use super::kind::{KnownHeading, TableKind};
use crate::tables::words::{candidate_units, heading_splits, key, words};

/// What a cell of a header means.
#[derive(Clone)]
pub(crate) struct HeadingMatch<'k> {
    pub heading: &'k KnownHeading,
    /// The unit as it is written; empty if there is none.
    pub unit: String,
    /// For a coordinate: which part of it the column holds.
    pub qualifier: Qualifier,
    pub direction: Direction,
    /// Whether the cell has the heading and nothing else.
    pub is_exact: bool,
}

/// The index of a column, and what its heading matches.
pub(super) type MatchedColumn<'k> = (usize, HeadingMatch<'k>);

/// Every key under which a heading might be known. It is a quick test before [`TableKind::find`].
pub(super) fn search_keys(text: &str) -> Vec<String> {
    let splits = heading_splits(text);
    let reordered = splits
        .iter()
        .filter(|split| split.bracketed)
        .map(|split| key(split.unit) + &key(split.name));
    let words = if splits.is_empty() {
        Vec::new()
    } else {
        words(text)
    };
    splits
        .iter()
        .map(|split| key(split.name))
        .chain(reordered)
        .chain(words)
        .collect()
}

impl TableKind<'_> {
    /// The heading that a text matches, with the unit that it states.
    pub(crate) fn find(&self, text: &str) -> Option<HeadingMatch<'_>> {
        if self.is_mapped() {
            let splits = heading_splits(text);
            let mut names = splits
                .iter()
                .filter(|split| split.unit.is_empty() || split.bracketed);
            return Some(self.match_mapped(
                text,
                names.find_map(|split| self.heading(&key(split.name)))?,
            ));
        }
        let mut found = self
            .find_coordinate(text)
            .or_else(|| self.find_with_unit(text))?;
        let heading = found.heading;
        if let Some(axis) = heading.axis {
            // A field such as `arc_west` has no direction by its name, and a heading's own rule knows its direction.
            let is_own = !heading.is_alias || heading.meaning.targets()[0].reader.is_some();
            found.direction = if is_own && Direction::of(&heading.text, axis) != Direction::Unstated
            {
                Direction::in_bracket(text, axis)
            } else {
                Some(Direction::of(text, axis))
                    .filter(|own| *own != Direction::Unknown)
                    .unwrap_or_default()
            };
        }
        // `#` marks a column to be ignored, but it also stands for "number of", as in `# channels`.
        let is_plain = !heading.is_alias
            && !found.qualifier.is_part()
            && matches!(found.direction, Direction::Unstated | Direction::Positive);
        (!text.starts_with('#') || is_plain).then_some(found)
    }

    /// The same, with each further meaning that an import gives the heading.
    pub(crate) fn find_all(&self, text: &str) -> Vec<HeadingMatch<'_>> {
        match self.find(text) {
            Some(first) if self.is_mapped() => {
                let twins = self
                    .headings
                    .iter()
                    .filter(|heading| key(&heading.text) == key(&first.heading.text));
                twins
                    .map(|heading| self.match_mapped(text, heading))
                    .collect()
            }
            first => first.into_iter().collect(),
        }
    }

    fn find_with_unit(&self, text: &str) -> Option<HeadingMatch<'_>> {
        heading_splits(text).into_iter().find_map(|split| {
            let with = |heading, unit: &str| HeadingMatch {
                heading,
                unit: unit.to_owned(),
                qualifier: Qualifier::default(),
                direction: Direction::default(),
                is_exact: split.unit.is_empty(),
            };
            // In `polarization (uplink)` the bracket is a part of the name.
            if split.bracketed
                && let Some(heading) = self
                    .heading(&(key(split.unit) + &key(split.name)))
                    .filter(|_| !split.unit.is_empty())
            {
                return Some(with(heading, ""));
            }
            let heading = self.heading(&key(split.name))?;
            if split.unit.is_empty() {
                return Some(with(heading, ""));
            }
            let is_unit = !candidate_units(&self.program.units, split.unit).is_empty();
            if heading
                .meaning
                .targets()
                .iter()
                .any(|target| target.number_type(self.program).is_some())
            {
                (is_unit || split.bracketed).then(|| with(heading, split.unit))
            } else {
                (split.bracketed && !is_unit).then(|| with(heading, ""))
            }
        })
    }

    /// A heading such as `Lat. minutes` or `West longitude`.
    fn find_coordinate(&self, text: &str) -> Option<HeadingMatch<'_>> {
        if heading_splits(text).is_empty() || self.heading(&key(text)).is_some() {
            return None;
        }
        let words = words(text);
        let runs = (1..words.len())
            .rev()
            .flat_map(|length| (0..=words.len() - length).map(move |start| start..start + length));
        runs.into_iter().find_map(|run| {
            let heading = self.heading(&key(&words[run.clone()].concat()))?;
            let others = [&words[..run.start], &words[run.end..]].concat();
            let qualifier = Qualifier::of_words(&others, text, heading.axis?)?;
            Some(HeadingMatch {
                heading,
                unit: String::new(),
                qualifier,
                direction: Direction::default(),
                is_exact: false,
            })
        })
    }

    /// In an import the user has stated what a heading means, so the rest of it only has to give the unit.
    pub(crate) fn match_mapped<'k>(
        &self,
        text: &str,
        heading: &'k KnownHeading,
    ) -> HeadingMatch<'k> {
        let (program, own) = (self.program, heading_splits(text));
        let wanted = heading
            .meaning
            .targets()
            .iter()
            .find_map(|target| target.number_type(program));
        let unit = own
            .iter()
            .chain(&heading_splits(&heading.text))
            .filter(|split| !split.unit.is_empty() && wanted.is_some())
            .find(|split| {
                let meant = candidate_units(&program.units, split.unit);
                meant.iter().any(|unit| {
                    Some(&unit.ty()) == wanted || (split.bracketed && heading.axis.is_none())
                })
            })
            .map(|split| split.unit.to_owned());
        let direction = heading
            .axis
            .map(|axis| Direction::of_mapping(text, &heading.text, axis));
        HeadingMatch {
            heading,
            unit: unit.unwrap_or_default(),
            qualifier: Qualifier::default(),
            direction: direction.unwrap_or_default(),
            is_exact: key(text) == key(&heading.text),
        }
    }
}
