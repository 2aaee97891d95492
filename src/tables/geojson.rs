//! Service areas from `GeoJSON` files (RFC 7946).
//!
//! The features of one name become the declaration of a `service_area`. This module knows only the file format. What a
//! polygon means is in `rules/networks/geojson.rtc`.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::declaration::{call, declared, field, list, name, number};
use super::read::has_ending;
use crate::syntax::ast::{Expr, ExprKind, Item};
use crate::syntax::{Diagnostic, FileId, Sources, Span};

/// The properties that may name a feature, in any letter case and in the order of preference.
const NAME_PROPERTIES: [&str; 6] = ["name", "name_en", "admin", "title", "nom", "nombre"];

/// How the files of older programs name the only system of coordinates that the format has today.
const LONGITUDE_AND_LATITUDE: [&str; 2] = ["CRS84", "4326"];

/// The parsed text takes about thirty times the memory of the file.
const MAX_MIB: usize = 16;

pub(super) fn is_geojson(path: impl AsRef<Path>) -> bool {
    has_ending(path.as_ref(), &["geojson", "json"])
}

struct Area {
    name: String,
    /// Where the feature that is being read is.
    span: Span,
    outlines: Vec<Expr>,
    sites: Vec<Expr>,
}

/// The declarations that a file stands for.
pub(super) fn translate(file: FileId, sources: &Sources) -> Result<Vec<Item>, Diagnostic> {
    let (path, text) = (sources.name(file), sources.text(file));
    let refuse = |cause: &str| Diagnostic::error(format!("cannot read {path}: {cause}"));
    if text.len() > MAX_MIB << 20 {
        return Err(
            refuse(&format!("it is larger than the limit of {MAX_MIB} MiB"))
                .hint("keep only the features that the study needs, or simplify their borders"),
        );
    }
    let root: Value = serde_json::from_str(text)
        .map_err(|error| refuse(&format!("it is not valid JSON ({error})")))?;
    let system = root["crs"].to_string();
    if !root["type"].is_string() {
        return Err(
            refuse("it is JSON but not GeoJSON, and that format is not read")
                .hint("save its table as CSV or .xlsx"),
        );
    } else if !root["crs"].is_null()
        && !LONGITUDE_AND_LATITUDE
            .iter()
            .any(|code| system.contains(code))
    {
        return Err(refuse("its `crs` is not longitude and latitude")
            .hint("export it in WGS 84 (EPSG:4326)"));
    }
    let features = match root["features"].as_array() {
        Some(features) => features.as_slice(),
        None => std::slice::from_ref(&root),
    };
    let stem = Path::new(path)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let mut marks = text.match_indices("\"Feature\"");
    let (mut areas, mut index_of) = (Vec::new(), FxHashMap::default());
    for (feature, count) in features.iter().zip(1..) {
        let (start, mark) = marks.next().unwrap_or_default();
        let (name, span) = (
            name_of(feature).unwrap_or_else(|| stem.to_string()),
            Span {
                file,
                start,
                end: start + mark.len(),
            },
        );
        let index = *index_of.entry(name.clone()).or_insert(areas.len());
        if index == areas.len() {
            areas.push(Area {
                name,
                span,
                outlines: Vec::new(),
                sites: Vec::new(),
            });
        }
        let area = &mut areas[index];
        area.span = span;
        area.add(feature.get("geometry").unwrap_or(feature)).map_err(|cause| {
            refuse(&format!("feature {count}, `{}`, {cause}", area.name))
                .at(span, "this feature")
                .hint("a service area is made of the geometries Polygon, MultiPolygon, Point and MultiPoint")
        })?;
    }
    if areas.is_empty() {
        return Err(refuse("it has no features"));
    }
    let declare = |Area {
                       name: own,
                       span,
                       outlines,
                       sites,
                   }| {
        let fields = [("outlines", outlines), ("sites", sites)]
            .map(|(word, items)| field(word, list(items.into_iter(), span)));
        declared("service_area", name(&own, span), None, fields.into())
    };
    Ok(areas.into_iter().map(declare).collect())
}

fn name_of(feature: &Value) -> Option<String> {
    let property = |wanted: &&str| {
        let mut properties = feature["properties"].as_object()?.iter();
        properties
            .find(|(key, _)| key.eq_ignore_ascii_case(wanted))
            .map(|(_, value)| value)
    };
    let mut names = NAME_PROPERTIES
        .iter()
        .filter_map(property)
        .chain([&feature["id"]]);
    names.find_map(|value| {
        Some(value.as_str()?.trim())
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
    })
}

impl Area {
    /// The error completes a sentence about the feature.
    fn add(&mut self, geometry: &Value) -> Result<(), String> {
        let coordinates = &geometry["coordinates"];
        match geometry["type"].as_str() {
            Some("Polygon") => self.add_polygon(coordinates),
            Some("MultiPolygon") => items(coordinates)?
                .iter()
                .try_for_each(|polygon| self.add_polygon(polygon)),
            Some("Point") => self.add_point(coordinates),
            Some("MultiPoint") => items(coordinates)?
                .iter()
                .try_for_each(|point| self.add_point(point)),
            Some("GeometryCollection") => items(&geometry["geometries"])?
                .iter()
                .try_for_each(|part| self.add(part)),
            Some(other) => Err(format!("is a `{other}`, which encloses no area")),
            None => Err("has no geometry".to_owned()),
        }
    }

    fn add_point(&mut self, point: &Value) -> Result<(), String> {
        let arguments = position(point)?.map(|degrees| number(degrees, Some("deg"), self.span));
        self.sites
            .push(call("geojson_site", arguments.into(), self.span));
        Ok(())
    }

    /// The first ring is the border, and the others are holes.
    fn add_polygon(&mut self, polygon: &Value) -> Result<(), String> {
        let (rings, span) = (items(polygon)?, self.span);
        let border = items(&rings[0])?
            .iter()
            .map(position)
            .collect::<Result<Vec<_>, _>>()?;
        let axis = |at: usize| {
            list(
                border.iter().map(|point| number(point[at], None, span)),
                span,
            )
        };
        let has_holes = Expr {
            kind: ExprKind::Truth(rings.len() > 1),
            span,
        };
        self.outlines.push(call(
            "geojson_outline",
            vec![axis(0), axis(1), has_holes],
            span,
        ));
        Ok(())
    }
}

/// The items of an array that is not empty.
fn items(array: &Value) -> Result<&[Value], String> {
    let items = array
        .as_array()
        .map(Vec::as_slice)
        .filter(|items| !items.is_empty());
    items.ok_or_else(|| {
        "has coordinates that are empty, or that are not nested as its type requires".to_owned()
    })
}

/// A longitude and a latitude. A height after them is ignored.
fn position(point: &Value) -> Result<[f64; 2], String> {
    let both = point[0].as_f64().zip(point[1].as_f64());
    both.map(Into::into)
        .ok_or_else(|| "has a position that is not two numbers".to_owned())
}
