//! Where a network is, on the ground and in frequency: what the map and the frequency plans draw.

use serde::Deserialize;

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
    pub(super) contours: Vec<GainContour>,
}

/// A line of equal gain.
#[derive(Debug, Deserialize)]
pub(super) struct GainContour {
    /// In dB relative to the peak.
    pub(super) level: f64,
    pub(super) points: Vec<GeoPoint>,
    /// Whether the last point joins the first.
    pub(super) closed: bool,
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

impl From<crate::study::networks::NetworkLayout> for NetworkLayout {
    fn from(layout: crate::study::networks::NetworkLayout) -> Self {
        let point = |point: &crate::study::networks::GeoPoint| GeoPoint {
            latitude: point.latitude,
            longitude: point.longitude,
        };
        let beams = [
            (layout.downlink_contours, false),
            (layout.uplink_contours, true),
        ]
        .map(|(contours, is_uplink)| BeamLayout {
            name: if is_uplink {
                "uplink beam"
            } else {
                "downlink beam"
            }
            .to_owned(),
            is_uplink,
            contours: contours
                .iter()
                .map(|each| GainContour {
                    level: each.level,
                    points: each.points.iter().map(point).collect(),
                    closed: each.is_closed,
                })
                .collect(),
        });
        let bands = ["uplink", "downlink"]
            .into_iter()
            .zip(layout.transponders)
            .flat_map(|(leg, bands)| {
                bands.into_iter().map(move |band| TransponderBand {
                    leg: leg.to_owned(),
                    centre: f64::midpoint(band.low, band.high),
                    width: band.high - band.low,
                    polarization: band.polarization,
                })
            });
        Self {
            name: layout.name,
            longitude: layout.longitude,
            sites: layout
                .sites
                .iter()
                .map(|(name, at)| Site {
                    name: name.clone(),
                    point: point(at),
                })
                .collect(),
            beams: beams.into(),
            transponders: bands.collect(),
            ..Self::default()
        }
    }
}
