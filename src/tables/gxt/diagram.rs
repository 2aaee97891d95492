//! The diagrams of a `.gxt` file. Every count that the file states is verified, so that a truncated file is refused.

use super::ini::{self, IniToken, Section};
use crate::syntax::{Diagnostic, FileId, Sources, Span};

/// The gain contours or the service area of one beam.
pub(super) struct Diagram<'a> {
    pub(super) id: IniToken<'a>,
    /// The ITU's number for the notice that the diagram belongs to.
    pub(super) notice_id: Option<IniToken<'a>>,
    pub(super) is_cross_polar: bool,
    /// What follows the id in its name, to tell the diagrams of one beam apart.
    pub(super) suffix: String,
    /// Whether the satellite receives with this beam.
    pub(super) receives: bool,
    pub(super) satellite_longitude: GxtNumber,
    /// None if the diagram has an error, which has been reported.
    pub(super) shape: Option<Shape>,
}

pub(super) enum Shape {
    Beam {
        boresights: Vec<GainPoints>,
        contours: Vec<GainPoints>,
    },
    Area(Vec<Region>),
}

/// An `[SR1]` section.
pub(super) struct Region {
    pub(super) heading: Span,
    /// Whether its points are separate stations, and not the corners of an outline.
    pub(super) is_discrete: bool,
    pub(super) points: Vec<LonLat>,
}

/// A `[B1]` or `[C1]` section.
pub(super) struct GainPoints {
    pub(super) heading: Span,
    pub(super) gain: GxtNumber,
    pub(super) points: Vec<LonLat>,
}

pub(super) struct LonLat {
    pub(super) longitude: GxtNumber,
    pub(super) latitude: GxtNumber,
}

/// A finite number, with its span.
#[derive(Clone, Copy)]
pub(super) struct GxtNumber {
    pub(super) value: f64,
    pub(super) span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SectionKind {
    Format,
    Satellite,
    GainHeader,
    Boresight,
    Contour,
    AreaHeader,
    Region,
    /// The start of a kind of diagram that is not read.
    OtherHeader,
    Unknown,
}

impl SectionKind {
    fn is_header(self) -> bool {
        matches!(
            self,
            Self::GainHeader | Self::AreaHeader | Self::OtherHeader
        )
    }
}

fn kind_of(section: &Section<'_>) -> SectionKind {
    match section.name.text.to_lowercase().as_str() {
        "formatinfo" => SectionKind::Format,
        "geomain" => SectionKind::Satellite,
        "coheader" => SectionKind::GainHeader,
        "saheader" => SectionKind::AreaHeader,
        name if name.ends_with("header") => SectionKind::OtherHeader,
        name if index_after("sr", name).is_some() => SectionKind::Region,
        name if index_after("b", name).is_some() => SectionKind::Boresight,
        name if index_after("c", name).is_some() => SectionKind::Contour,
        _ => SectionKind::Unknown,
    }
}

/// The number in a name such as `p12`.
fn index_after(prefix: &str, name: &str) -> Option<usize> {
    name.strip_prefix(prefix)?.parse().ok()
}

/// The diagrams of a file. Its errors and warnings are added to `diagnostics`.
pub(super) fn read<'a>(
    file: FileId,
    sources: &'a Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Diagram<'a>> {
    let diagrams = ini::sections(file, sources.text(file)).and_then(|sections| {
        let is_read = |kind| matches!(kind, SectionKind::GainHeader | SectionKind::AreaHeader);
        if !sections.iter().map(kind_of).any(is_read) {
            let name = sources.name(file);
            return Err(Diagnostic::error(format!(
                "{name} has no gain contours and no service area"
            ))
            .hint("each diagram of a .gxt file begins with the line [COHeader] or [SAHeader]"));
        }
        diagrams(&sections, diagnostics)
    });
    diagrams.unwrap_or_else(|error| {
        diagnostics.push(error);
        Vec::new()
    })
}

fn diagrams<'a>(
    sections: &[Section<'a>],
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<Diagram<'a>>, Diagnostic> {
    let is_unknown = |section: &&Section<'_>| {
        matches!(
            kind_of(section),
            SectionKind::Unknown | SectionKind::OtherHeader
        )
    };
    if let Some(unknown) = sections.iter().find(is_unknown) {
        diagnostics.push(
            Diagnostic::warning(format!("the section [{}] is not read", unknown.name.text))
                .at(unknown.name.span, "unknown section")
                .hint("only [GeoMain], [COHeader], [B1]…, [C1]…, [SAHeader] and [SR1]… are read"),
        );
    }
    let mut diagrams = Vec::new();
    for satellite in groups(sections, |kind| kind == SectionKind::Satellite, "GeoMain")? {
        let satellite_longitude = number(satellite[0].required("long_nom")?)?;
        let per_diagram = groups(&satellite[1..], SectionKind::is_header, "COHeader")?;
        // Programs differ in whether they count the diagrams that are not gain contours.
        let of_gain = (per_diagram.iter())
            .filter(|group| kind_of(&group[0]) == SectionKind::GainHeader)
            .count();
        check_count(&satellite[0], "n_diag", of_gain, "diagrams")
            .or_else(|_| check_count(&satellite[0], "n_diag", per_diagram.len(), "diagrams"))?;
        for group in per_diagram {
            let header = &group[0];
            if kind_of(header) == SectionKind::OtherHeader {
                continue;
            }
            let direction = header.required("emi_rcp")?;
            if !header.says("emi_rcp", "E") && !header.says("emi_rcp", "R") {
                return Err(
                    Diagnostic::error("`emi_rcp` must be E (transmit) or R (receive)")
                        .at(direction.span, "neither"),
                );
            }
            let shape = match kind_of(header) {
                SectionKind::AreaHeader => area(group),
                _ => gain_contours(group),
            };
            let is_area =
                kind_of(header) == SectionKind::AreaHeader || matches!(shape, Ok(Shape::Area(_)));
            let suffix = match header.get("area_no").map(|number| number.text) {
                // A cross-polar diagram always has a suffix, so that it is not taken for the co-polar one.
                _ if !is_area && header.says("polar_disc", "X") => "_X".to_owned(),
                _ if !is_area => String::new(),
                None | Some("1") => "_area".to_owned(),
                Some(number) => format!("_area{number}"),
            };
            diagrams.push(Diagram {
                id: header.required("beam_id")?,
                notice_id: header.get("ntc_id").or(satellite[0].get("ntc_id")),
                is_cross_polar: header.says("polar_disc", "X"),
                suffix,
                receives: header.says("emi_rcp", "R"),
                satellite_longitude,
                shape: shape.map_err(|error| diagnostics.push(error)).ok(),
            });
        }
    }
    Ok(diagrams)
}

/// Splits the sections before each one that leads a group.
fn groups<'s, 'a>(
    sections: &'s [Section<'a>],
    leads: fn(SectionKind) -> bool,
    leader_name: &str,
) -> Result<Vec<&'s [Section<'a>]>, Diagnostic> {
    let is_read = |section: &Section<'_>| {
        !matches!(kind_of(section), SectionKind::Format | SectionKind::Unknown)
    };
    let sections = &sections[sections.iter().position(is_read).unwrap_or(sections.len())..];
    match sections.first() {
        Some(first) if !leads(kind_of(first)) => Err(Diagnostic::error(format!(
            "the section [{}] needs a [{leader_name}] section above it",
            first.name.text
        ))
        .at(first.name.span, "this comes first")),
        _ => Ok(sections.chunk_by(|_, next| !leads(kind_of(next))).collect()),
    }
}

/// Reads each section of one kind, and verifies their number against the key `count` of the header.
fn read_each<T>(
    sections: &[Section<'_>],
    kind: SectionKind,
    (count, what): (&str, &str),
    read: fn(&Section<'_>) -> Result<T, Diagnostic>,
) -> Result<Vec<T>, Diagnostic> {
    let of_kind = sections.iter().filter(|section| kind_of(section) == kind);
    let all: Vec<_> = of_kind.map(read).collect::<Result<_, _>>()?;
    check_count(&sections[0], count, all.len(), what)?;
    Ok(all)
}

fn gain_contours(sections: &[Section<'_>]) -> Result<Shape, Diagnostic> {
    use SectionKind::{Boresight, Contour};
    let boresights = read_each(sections, Boresight, ("n_bore", "boresights"), boresight)?;
    let contours = read_each(sections, Contour, ("n_cont", "contours"), contour)?;
    // Some programs file a service area as contours of 0 dB with no boresight.
    let has_gains = contours.iter().any(|contour| contour.gain.value != 0.0);
    if boresights.is_empty() && !contours.is_empty() && !has_gains {
        let outlines = contours.into_iter().map(|contour| Region {
            heading: contour.heading,
            is_discrete: false,
            points: contour.points,
        });
        return Ok(Shape::Area(outlines.collect()));
    }
    Ok(Shape::Beam {
        boresights,
        contours,
    })
}

fn area(sections: &[Section<'_>]) -> Result<Shape, Diagnostic> {
    let region = |section: &Section<'_>| {
        Ok(Region {
            heading: section.name.span,
            is_discrete: section.says("discrete", "Y"),
            points: points(section)?,
        })
    };
    read_each(sections, SectionKind::Region, ("n_rgn", "regions"), region).map(Shape::Area)
}

fn boresight(section: &Section<'_>) -> Result<GainPoints, Diagnostic> {
    // Some programs write the point as `p1`, and leave out a relative gain of 0 dB.
    let point = section
        .get("p1")
        .map_or_else(|| section.required("p"), Ok)?;
    let peak = GxtNumber {
        value: 0.0,
        span: section.name.span,
    };
    Ok(GainPoints {
        heading: section.name.span,
        gain: section.get("gain").map_or(Ok(peak), number)?,
        points: vec![lon_lat(point)?],
    })
}

fn contour(section: &Section<'_>) -> Result<GainPoints, Diagnostic> {
    Ok(GainPoints {
        heading: section.name.span,
        points: points(section)?,
        gain: number(section.required("gain")?)?,
    })
}

fn points(section: &Section<'_>) -> Result<Vec<LonLat>, Diagnostic> {
    let count = section
        .values
        .keys()
        .filter_map(|key| index_after("p", key))
        .count();
    check_count(section, "n_point", count, "points")?;
    (1..=count)
        .map(|index| lon_lat(section.required(&format!("p{index}"))?))
        .collect()
}

fn check_count(
    section: &Section<'_>,
    key: &str,
    found: usize,
    what: &str,
) -> Result<(), Diagnostic> {
    match section.get(key) {
        Some(stated) if stated.text.parse() != Ok(found) => Err(Diagnostic::error(format!(
            "`{key}` is `{}`, but the number of {what} that follow is {found}",
            stated.text
        ))
        .at(stated.span, "stated here")
        .hint("the file may be truncated or damaged: export it again, or correct the count")),
        _ => Ok(()),
    }
}

fn lon_lat(point: IniToken<'_>) -> Result<LonLat, Diagnostic> {
    let Some((longitude, latitude)) = point.split_once(';') else {
        return Err(
            Diagnostic::error(format!("`{}` is not a point", point.text)).at(
                point.span,
                "expected longitude;latitude, such as -101.5;38.2",
            ),
        );
    };
    Ok(LonLat {
        longitude: number(longitude)?,
        latitude: number(latitude)?,
    })
}

fn number(token: IniToken<'_>) -> Result<GxtNumber, Diagnostic> {
    // No angle or gain reaches 1000, so a comma can only be a decimal mark.
    let value = token
        .text
        .replace(',', ".")
        .replace('−', "-")
        .parse::<f64>();
    match value {
        Ok(value) if value.is_finite() => Ok(GxtNumber {
            value,
            span: token.span,
        }),
        _ => Err(
            Diagnostic::error(format!("`{}` is not a number", token.text))
                .at(token.span, "expected a number such as -3.5"),
        ),
    }
}
