//! Where a network is, on the ground and in frequency: what the map and the frequency plans draw.

use serde::{Deserialize, Deserializer};

/// A point on the ground, in degrees north and east.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub(super) struct GeoPoint {
    pub(super) latitude: f64,
    pub(super) longitude: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
pub(super) struct Site {
    pub(super) name: String,
    #[serde(flatten)]
    pub(super) point: GeoPoint,
}

#[derive(Debug, Default, Deserialize)]
pub(super) struct NetworkLayout {
    pub(super) name: String,
    pub(super) longitude: f64,
    pub(super) sites: Vec<Site>,
    pub(super) areas: Vec<AreaLayout>,
    pub(super) beams: Vec<BeamLayout>,
    pub(super) transponders: Vec<TransponderBand>,
    /// The stations of the worst result of each link, with what each does there. The results give them.
    #[serde(skip)]
    pub(super) worst_stations: Vec<(Site, String)>,
}

/// A region in which a station may be anywhere.
#[derive(Debug, Deserialize)]
pub(super) struct AreaLayout {
    pub(super) name: String,
    pub(super) points: Vec<GeoPoint>,
    /// Whether the map must show all of it.
    pub(super) in_view: bool,
}

#[derive(Debug, Deserialize)]
pub(super) struct BeamLayout {
    pub(super) name: String,
    /// Whether it serves the uplink alone.
    pub(super) is_uplink: bool,
    #[serde(deserialize_with = "visible_parts")]
    pub(super) contours: Vec<GainContour>,
}

/// A line of equal gain.
#[derive(Debug, Deserialize)]
pub(super) struct GainContour<Point = GeoPoint> {
    /// In dB relative to the peak.
    pub(super) level: f64,
    pub(super) points: Vec<Point>,
    /// Whether the last point joins the first.
    pub(super) closed: bool,
}

/// Reads contours, and cuts each into pieces where its points are absent, under the horizon.
fn visible_parts<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<GainContour>, D::Error> {
    let mut parts = Vec::new();
    for mut line in Vec::<GainContour<Option<GeoPoint>>>::deserialize(input)? {
        let gap = line.points.iter().position(Option::is_none);
        line.points
            .rotate_left(gap.filter(|_| line.closed).unwrap_or(0));
        let pieces = line
            .points
            .split(Option::is_none)
            .filter(|piece| piece.len() > 1);
        parts.extend(pieces.map(|piece| GainContour {
            level: line.level,
            points: piece.iter().flatten().copied().collect(),
            closed: line.closed && gap.is_none(),
        }));
    }
    Ok(parts)
}

/// One transponder on one leg, in Hz.
#[derive(Debug, Deserialize)]
pub(super) struct TransponderBand {
    pub(super) leg: String,
    pub(super) centre: f64,
    pub(super) width: f64,
    pub(super) polarization: String,
}

impl TransponderBand {
    pub(super) fn edges(&self) -> (f64, f64) {
        (
            self.centre - self.width / 2.0,
            self.centre + self.width / 2.0,
        )
    }
}
