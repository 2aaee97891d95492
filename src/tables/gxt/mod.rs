//! Gain contours and service areas in the `.gxt` text format of the ITU's GIMS software.
//!
//! Each diagram is translated into the syntax tree of a declaration whose spans point into the `.gxt` file, so
//! the checker treats it like any other record and its errors show the right line. This module knows only the file
//! format. What the gains and points mean is in `rules/networks/gxt.rtc`.

mod declare;
mod diagram;
mod ini;

use std::path::Path;

pub(crate) use declare::{GXT_BEAM_TYPE, GXT_TYPES};
use diagram::Shape;

use crate::check::ParsedFile;
use crate::syntax::ast::ItemKind;
use crate::syntax::{Diagnostic, Sources};

/// Whether a file holds gain contours, by its extension.
pub(crate) fn is_gxt(path: impl AsRef<Path>) -> bool {
    path.as_ref()
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("gxt"))
}

/// Fills in the syntax trees of the `.gxt` files among `files`. They are read together because a beam's name must
/// be unique in all of them.
pub(crate) fn translate_gxt(files: &mut [ParsedFile], sources: &Sources) -> Vec<Diagnostic> {
    let (mut diagrams, mut owners, mut diagnostics) = (Vec::new(), Vec::new(), Vec::new());
    for (index, parsed) in files.iter().enumerate() {
        if is_gxt(sources.name(parsed.id)) {
            diagrams.extend(diagram::read(parsed.id, sources, &mut diagnostics));
            owners.resize(diagrams.len(), index);
        }
    }
    let names = declare::unique_names(&diagrams, sources);
    let has_type = |name: &str| {
        let mut items = files.iter().flat_map(|file| &file.syntax.items);
        items.any(|item| matches!(&item.kind, ItemKind::Type(ty) if ty.name.text == name))
    };
    // Editions up to 0.2 have no outlines, and do not record where a diagram comes from.
    let is_old_book = has_type(GXT_BEAM_TYPE) && !has_type(declare::GXT_REGION_TYPE);
    for ((diagram, name), owner) in diagrams.iter().zip(names).zip(owners) {
        let tree = &mut files[owner].syntax;
        match &diagram.shape {
            Some(Shape::Area(_)) if is_old_book => diagnostics.push(
                Diagnostic::warning(
                    "this edition of the rule book cannot hold a service area from a diagram",
                )
                .at(name.span, "this diagram is left out"),
            ),
            Some(shape) => tree
                .items
                .push(declare::declaration(diagram, shape, name, is_old_book)),
            None => tree.broken.push(name),
        }
    }
    diagnostics
}
