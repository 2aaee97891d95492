//! All the kinds of table that a program can read, and the choice of the kind that fits a header best.

use super::kind::{StreamedType, TableKind};
use super::matching::{HeadingMatch, search_keys};
use super::record_types::{helper_types, root_types};
use crate::check::program::TypedProgram;
use crate::tables::number::normalize;
use crate::tables::read::{Cell, Line};
use crate::tables::words::key;

pub(crate) struct Schema<'a> {
    pub program: &'a TypedProgram,
    pub kinds: Vec<TableKind<'a>>,
}

/// How well a row serves as the header of one kind of table.
#[derive(Clone, Copy)]
pub(crate) struct HeaderFit<'k> {
    pub kind: &'k TableKind<'k>,
    /// How many different meanings its known headings have.
    pub known: usize,
    /// Of the type that fits best: how many required fields have a column, and whether all do.
    pub required: usize,
    is_complete: bool,
    /// Whether its first heading is the keyword of the type, as `site` is.
    starts_with_keyword: bool,
}

impl<'a> Schema<'a> {
    pub(crate) fn new(program: &'a TypedProgram, streamed: StreamedType) -> Self {
        let roots = root_types(program);
        let helpers = helper_types(program, &roots);
        let mut owners = roots.clone();
        owners.retain(|root| !helpers.contains(root));
        let kinds = roots.iter().map(|&root| {
            let mut kind = TableKind::of_family(program, root, &owners, streamed);
            kind.is_helper = helpers.contains(&root) && kind.streamed.is_none();
            kind
        });
        Self {
            program,
            kinds: kinds.collect(),
        }
    }

    /// The one kind of table that an import reads.
    pub(crate) fn of_import(
        program: &'a TypedProgram,
        index: usize,
        streamed: StreamedType,
    ) -> Self {
        Self {
            program,
            kinds: vec![TableKind::of_import(program, index, streamed)],
        }
    }

    /// The kind of table whose header a row most likely is.
    pub(crate) fn best_fit(&self, line: &Line, sheet_name: &str) -> Option<HeaderFit<'_>> {
        let texts: Vec<_> = line
            .filled()
            .filter_map(|(_, cell)| {
                if let Cell::Text(text) = cell {
                    Some(normalize(text))
                } else {
                    None
                }
            })
            .collect();
        let keys: Vec<_> = texts.iter().map(|text| search_keys(text)).collect();
        let sheet_key = key(sheet_name);
        let names_sheet =
            |kind: &TableKind<'_>| sheet_key.contains(key(&kind.keyword).trim_end_matches('y'));
        let fits = self.kinds.iter().rev().map(|kind| {
            let candidates = texts
                .iter()
                .zip(&keys)
                .filter(|(_, keys)| keys.iter().any(|key| kind.heading(key).is_some()));
            let found: Vec<_> = candidates.filter_map(|(text, _)| kind.find(text)).collect();
            HeaderFit::new(
                kind,
                &found,
                texts
                    .first()
                    .is_some_and(|text| key(text) == key(&kind.keyword)),
            )
        });
        let fits: Vec<_> = fits
            .filter(|fit| {
                !fit.kind.is_helper
                    || (fit.is_complete && (fit.starts_with_keyword || names_sheet(fit.kind)))
            })
            .collect();
        let rank = |fit: &&HeaderFit<'_>| {
            (
                fit.known,
                fit.starts_with_keyword,
                names_sheet(fit.kind),
                fit.kind.streamed.is_some(),
            )
        };
        let best = fits.iter().max_by_key(rank)?;
        if best.starts_with_keyword || (best.is_complete && best.required > 0) {
            return Some(*best);
        }
        // A list of stations has a state, a region and a longitude, as networks do. But it has all that a site needs.
        let complete = fits
            .iter()
            .filter(|fit| fit.is_complete && fit.required > best.required.max(1));
        Some(*complete.max_by_key(rank).unwrap_or(best))
    }

    /// How many known headings a row has, in the kind of table that fits it best.
    pub(crate) fn count_known(&self, line: &Line) -> usize {
        self.best_fit(line, "").map_or(0, |fit| fit.known)
    }

    /// Whether a text is a heading in any kind of table.
    pub(crate) fn knows(&self, text: &str) -> bool {
        self.kinds
            .iter()
            .any(|kind| !kind.is_helper && kind.find(text).is_some())
    }
}

impl<'a> HeaderFit<'a> {
    fn new(kind: &'a TableKind<'a>, found: &[HeadingMatch<'_>], starts_with_keyword: bool) -> Self {
        let meanings: Vec<_> = found.iter().map(|found| &found.heading.meaning).collect();
        // The parts of a coordinate are separate columns, but any other heading counts once.
        let is_new = |at: &usize| {
            found[*at].qualifier.is_part()
                || !meanings[..*at]
                    .iter()
                    .any(|earlier| earlier.overlaps(meanings[*at]))
        };
        let coverage = kind.row_types.iter().map(|&ty| {
            let has_column = |field: &usize| {
                meanings
                    .iter()
                    .flat_map(|meaning| meaning.targets())
                    .any(|target| target.fills(ty, *field))
            };
            let required = kind.required_fields(ty).filter(has_column).count();
            (required == kind.required_fields(ty).count(), required)
        });
        let (is_complete, required) = coverage.max().unwrap_or_default();
        Self {
            kind,
            known: (0..found.len()).filter(is_new).count(),
            required,
            is_complete,
            starts_with_keyword,
        }
    }
}
