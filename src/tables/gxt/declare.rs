//! A diagram as the declaration of a beam.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::diagram::{Diagram, GainPoints, GxtNumber, GxtShape};
use crate::syntax::ast::{Assignment, Declaration, Expr, ExprKind, Item, ItemKind, Name, UnaryOp};
use crate::syntax::{RESERVED, Sources, Span, is_word_letter};

/// The record type of a diagram.
pub const GXT_BEAM_TYPE: &str = "GxtBeam";

/// The types that the declaration of a diagram names, each with the fields that it gives them.
pub const GXT_TYPES: &[(&str, &[&str])] = &[
    (GXT_BEAM_TYPE, &["boresight_sections", "contour_sections"]),
    ("GxtSection", &["gain", "points"]),
    ("GxtContour", &["gain", "points", "satellite_longitude"]),
    ("Site", &["latitude", "longitude"]),
];

/// The name of each diagram: its `beam_id`, qualified as far as needed to tell it from the others.
pub(super) fn unique_names(diagrams: &[Diagram<'_>], sources: &Sources) -> Vec<Name> {
    let candidates: Vec<_> = diagrams
        .iter()
        .map(|diagram| candidate_names(diagram, sources))
        .collect();
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    for candidate in candidates.iter().flatten() {
        *uses.entry(candidate).or_default() += 1;
    }
    let chosen = diagrams.iter().zip(&candidates).map(|(diagram, names)| {
        // If no name is unique, the checker reports the repeated one.
        let unique = names.iter().find(|name| uses[name.as_str()] == 1);
        name(unique.unwrap_or(&names[0]), diagram.id.span)
    });
    chosen.collect()
}

/// `ID`, `ID_E`, `FILE_ID` and `FILE_ID_E`.
fn candidate_names(diagram: &Diagram<'_>, sources: &Sources) -> [String; 4] {
    let path = Path::new(sources.name(diagram.id.span.file));
    let file = path.file_stem().unwrap_or_default().to_string_lossy();
    let direction = if diagram.receives { "R" } else { "E" };
    // A cross-polar diagram always has a suffix, so that it is not taken for the co-polar one.
    let id = format!(
        "{}{}",
        diagram.id.text,
        if diagram.is_cross_polar { "_X" } else { "" }
    );
    [
        identifier(&id),
        identifier(&format!("{id}_{direction}")),
        identifier(&format!("{file}_{id}")),
        identifier(&format!("{file}_{id}_{direction}")),
    ]
}

/// A text as a name that a scenario can write.
fn identifier(text: &str) -> String {
    let word = text.replace(|letter| !is_word_letter(letter), "_");
    if word.starts_with(char::is_alphabetic) && !RESERVED.contains(&word.as_str()) {
        word
    } else {
        format!("beam_{word}")
    }
}

/// `beam NAME: GxtBeam { … }`.
pub(super) fn beam(diagram: &Diagram<'_>, shape: &GxtShape, beam_name: Name) -> Item {
    let span = diagram.id.span;
    let boresights = shape
        .boresights
        .iter()
        .map(|section| record("GxtSection", gain_and_points(section), section.heading));
    let contours = shape.contours.iter().map(|section| {
        let mut fields = gain_and_points(section);
        fields.push(field(
            "satellite_longitude",
            quantity(shape.satellite_longitude, "deg"),
        ));
        record("GxtContour", fields, section.heading)
    });
    let declaration = Declaration {
        is_shared: false,
        kind: name("beam", span),
        name: beam_name,
        ty: Some(name(GXT_BEAM_TYPE, span)),
        fields: vec![
            field("boresight_sections", list(boresights, span)),
            field("contour_sections", list(contours, span)),
        ],
    };
    Item {
        doc: String::new(),
        amend: None,
        private: None,
        kind: ItemKind::Declaration(declaration),
        span,
    }
}

fn gain_and_points(section: &GainPoints) -> Vec<Assignment> {
    let points = section.points.iter().map(|point| {
        let fields = vec![
            field("latitude", quantity(point.latitude, "deg")),
            field("longitude", quantity(point.longitude, "deg")),
        ];
        record("Site", fields, point.longitude.span.to(point.latitude.span))
    });
    vec![
        field("gain", quantity(section.gain, "dB")),
        field("points", list(points, section.heading)),
    ]
}

fn name(text: &str, span: Span) -> Name {
    Name {
        text: text.to_owned(),
        span,
    }
}

fn field(field_name: &str, value: Expr) -> Assignment {
    Assignment {
        record: None,
        name: name(field_name, value.span),
        value,
    }
}

fn record(ty: &str, fields: Vec<Assignment>, span: Span) -> Expr {
    let kind = ExprKind::Record(name(ty, span), fields);
    Expr { kind, span }
}

fn list(items: impl Iterator<Item = Expr>, span: Span) -> Expr {
    let kind = ExprKind::List(items.collect());
    Expr { kind, span }
}

fn quantity(GxtNumber { value, span }: GxtNumber, unit: &str) -> Expr {
    let kind = ExprKind::Number(value.abs(), Some(name(unit, span)));
    let size = Expr { kind, span };
    if value < 0.0 {
        let kind = ExprKind::Unary(UnaryOp::Minus, Box::new(size));
        Expr { kind, span }
    } else {
        size
    }
}
