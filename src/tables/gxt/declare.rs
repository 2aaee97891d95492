//! A diagram as the declaration of a beam or a service area.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::diagram::{Diagram, GainPoints, GxtNumber, LonLat, Shape};
use crate::syntax::ast::{Assignment, Expr, ExprKind, Item, Name, TextPart};
use crate::syntax::{RESERVED, Sources, Span, is_word_letter};
use crate::tables::declaration::{declared, field, list, name, number};

/// The record type of a diagram of gain contours.
pub(crate) const GXT_BEAM_TYPE: &str = "GxtBeam";

/// The record type of an outline in a diagram of a service area.
pub(super) const GXT_REGION_TYPE: &str = "GxtRegion";

/// The types that the declaration of a diagram names, each with the fields that it gives them.
pub(crate) const GXT_TYPES: &[(&str, &[&str])] = &[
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
    let id = format!("{}{}", diagram.id.text, diagram.suffix);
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

/// `beam NAME: GxtBeam { … }` or `service_area NAME { … }`.
pub(super) fn declaration(
    diagram: &Diagram<'_>,
    shape: &Shape,
    record_name: Name,
    is_old_book: bool,
) -> Item {
    let span = diagram.id.span;
    let longitude = || {
        field(
            "satellite_longitude",
            quantity(diagram.satellite_longitude, "deg"),
        )
    };
    let gain = |section: &GainPoints| field("gain", quantity(section.gain, "dB"));
    let (kind, ty, fields) = match shape {
        Shape::Beam {
            boresights,
            contours,
        } => {
            let boresights = boresights.iter().map(|section| {
                let fields = vec![gain(section), points(&section.points, section.heading)];
                record("GxtSection", fields, section.heading)
            });
            let contours = contours.iter().map(|section| {
                let points = points(&section.points, section.heading);
                record(
                    "GxtContour",
                    vec![gain(section), points, longitude()],
                    section.heading,
                )
            });
            let mut fields = vec![
                field("boresight_sections", list(boresights, span)),
                field("contour_sections", list(contours, span)),
            ];
            if !is_old_book {
                fields.extend(identity(diagram));
            }
            ("beam", Some(GXT_BEAM_TYPE), fields)
        }
        Shape::Area(regions) => {
            let (discrete, joined): (Vec<_>, Vec<_>) =
                regions.iter().partition(|region| region.is_discrete);
            let sites = discrete.iter().flat_map(|region| &region.points).map(site);
            let outlines = joined.iter().map(|region| {
                let span = region.heading;
                let section = record(
                    GXT_REGION_TYPE,
                    vec![points(&region.points, span), longitude()],
                    span,
                );
                let kind = ExprKind::Field(Box::new(section), name("outline", span));
                Expr { kind, span }
            });
            let fields = vec![
                field("sites", list(sites, span)),
                field("outlines", list(outlines, span)),
            ];
            ("service_area", None, fields)
        }
    };
    declared(kind, record_name, ty, fields)
}

/// The fields by which a diagram is matched to a beam of a filing.
fn identity(diagram: &Diagram<'_>) -> Vec<Assignment> {
    let span = diagram.id.span;
    let text = |text: &str| ExprKind::Text(vec![TextPart::Literal(text.to_owned())]);
    let fields = [
        (
            "notice_id",
            diagram.notice_id.map_or(ExprKind::None, |id| text(id.text)),
        ),
        ("beam_id", text(diagram.id.text)),
        ("receives", ExprKind::Truth(diagram.receives)),
        ("cross_polar", ExprKind::Truth(diagram.is_cross_polar)),
    ];
    fields
        .map(|(name, kind)| field(name, Expr { kind, span }))
        .into()
}

fn points(points: &[LonLat], span: Span) -> Assignment {
    field("points", list(points.iter().map(site), span))
}

fn site(point: &LonLat) -> Expr {
    let fields = vec![
        field("latitude", quantity(point.latitude, "deg")),
        field("longitude", quantity(point.longitude, "deg")),
    ];
    record("Site", fields, point.longitude.span.to(point.latitude.span))
}

fn record(ty: &str, fields: Vec<Assignment>, span: Span) -> Expr {
    let kind = ExprKind::Record(name(ty, span), fields);
    Expr { kind, span }
}

fn quantity(GxtNumber { value, span }: GxtNumber, unit: &str) -> Expr {
    number(value, Some(unit), span)
}
