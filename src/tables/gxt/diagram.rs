//! The diagrams of a `.gxt` file. Every count that the file states is verified, so that a truncated file is refused.

use super::ini::{self, IniToken, Section};
use crate::syntax::{Diagnostic, FileId, Sources, Span};

/// The gain contours of one beam.
pub(super) struct Diagram<'a> {
    pub(super) id: IniToken<'a>,
    /// Whether the satellite receives with this beam.
    pub(super) receives: bool,
    pub(super) is_cross_polar: bool,
    /// None if the diagram has an error, which has been reported.
    pub(super) shape: Option<GxtShape>,
}

pub(super) struct GxtShape {
    pub(super) satellite_longitude: GxtNumber,
    pub(super) boresights: Vec<GainPoints>,
    pub(super) contours: Vec<GainPoints>,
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
    Header,
    Boresight,
    Contour,
    Unknown,
}

fn kind_of(section: &Section<'_>) -> SectionKind {
    match section.name.text.to_lowercase().as_str() {
        "formatinfo" => SectionKind::Format,
        "geomain" => SectionKind::Satellite,
        "coheader" => SectionKind::Header,
        name if index_after('b', name).is_some() => SectionKind::Boresight,
        name if index_after('c', name).is_some() => SectionKind::Contour,
        _ => SectionKind::Unknown,
    }
}

/// The number in a name such as `p12`.
fn index_after(letter: char, name: &str) -> Option<usize> {
    name.strip_prefix(letter)?.parse().ok()
}

/// The diagrams of a file. Its errors and warnings are added to `diagnostics`.
pub(super) fn read<'a>(
    file: FileId,
    sources: &'a Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Diagram<'a>> {
    let diagrams = ini::sections(file, sources.text(file)).and_then(|sections| {
        if sections
            .iter()
            .all(|section| kind_of(section) != SectionKind::Header)
        {
            let name = sources.name(file);
            return Err(Diagnostic::error(format!("{name} has no gain contours"))
                .hint("each diagram of a .gxt file begins with the line [COHeader]"));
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
    if let Some(unknown) = sections
        .iter()
        .find(|section| kind_of(section) == SectionKind::Unknown)
    {
        diagnostics.push(
            Diagnostic::warning(format!("the section [{}] is not read", unknown.name.text))
                .at(unknown.name.span, "unknown section")
                .hint("only [GeoMain], [COHeader], [B1]… and [C1]… are read"),
        );
    }
    let mut diagrams = Vec::new();
    for satellite in groups(sections, SectionKind::Satellite, "GeoMain")? {
        let longitude = number(satellite[0].required("long_nom")?)?;
        let per_diagram = groups(&satellite[1..], SectionKind::Header, "COHeader")?;
        check_count(&satellite[0], "n_diag", per_diagram.len(), "diagrams")?;
        for group in per_diagram {
            let header = &group[0];
            let is = |key, letter| {
                header
                    .get(key)
                    .is_some_and(|value: IniToken<'_>| value.text.eq_ignore_ascii_case(letter))
            };
            let direction = header.required("emi_rcp")?;
            if !is("emi_rcp", "E") && !is("emi_rcp", "R") {
                return Err(
                    Diagnostic::error("`emi_rcp` must be E (transmit) or R (receive)")
                        .at(direction.span, "neither"),
                );
            }
            diagrams.push(Diagram {
                id: header.required("beam_id")?,
                receives: is("emi_rcp", "R"),
                is_cross_polar: is("polar_disc", "X"),
                shape: shape(group, longitude)
                    .map_err(|error| diagnostics.push(error))
                    .ok(),
            });
        }
    }
    Ok(diagrams)
}

/// Splits the sections before each one of the kind `leader`.
fn groups<'s, 'a>(
    sections: &'s [Section<'a>],
    leader: SectionKind,
    leader_name: &str,
) -> Result<Vec<&'s [Section<'a>]>, Diagnostic> {
    let is_read = |section: &Section<'_>| {
        !matches!(kind_of(section), SectionKind::Format | SectionKind::Unknown)
    };
    let sections = &sections[sections.iter().position(is_read).unwrap_or(sections.len())..];
    match sections.first() {
        Some(first) if kind_of(first) != leader => Err(Diagnostic::error(format!(
            "the section [{}] needs a [{leader_name}] section above it",
            first.name.text
        ))
        .at(first.name.span, "this comes first")),
        _ => Ok(sections
            .chunk_by(|_, next| kind_of(next) != leader)
            .collect()),
    }
}

fn shape(sections: &[Section<'_>], satellite_longitude: GxtNumber) -> Result<GxtShape, Diagnostic> {
    let of_kind = |kind| {
        sections
            .iter()
            .filter(move |section| kind_of(section) == kind)
    };
    let boresights: Vec<_> = of_kind(SectionKind::Boresight)
        .map(boresight)
        .collect::<Result<_, _>>()?;
    let contours: Vec<_> = of_kind(SectionKind::Contour)
        .map(contour)
        .collect::<Result<_, _>>()?;
    check_count(&sections[0], "n_bore", boresights.len(), "boresights")?;
    check_count(&sections[0], "n_cont", contours.len(), "contours")?;
    Ok(GxtShape {
        satellite_longitude,
        boresights,
        contours,
    })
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
    let count = section
        .values
        .keys()
        .filter_map(|key| index_after('p', key))
        .count();
    check_count(section, "n_point", count, "points")?;
    let points = (1..=count).map(|index| lon_lat(section.required(&format!("p{index}"))?));
    Ok(GainPoints {
        heading: section.name.span,
        gain: number(section.required("gain")?)?,
        points: points.collect::<Result<_, _>>()?,
    })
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
