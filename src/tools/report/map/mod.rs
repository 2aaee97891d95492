//! The coverage map: sites, areas and gain contours over coastlines.

mod coastlines;
mod places;
mod projection;

use serde::Serialize;

use self::coastlines::COASTLINES;
use self::places::{Obstacles, Place, PlaceLabel, Position, text_width};
use self::projection::{HEIGHT, Projection, unwrapped, wrap_towards};
use super::arc::compass;
use super::layout::{BeamLayout, GainContour, GeoPoint, NetworkLayout, Site};
use crate::output::display::significant;

/// Of more sites than this, only the worst stations are named.
const MAX_NAMED_SITES: usize = 150;
/// The contour nearest to this level, in dB, stands for a beam's coverage: it is bold, tinted and kept in view.
const COVERAGE_LEVEL: f64 = -3.0;
/// About this many positions along a contour are tried for its label.
const LABEL_CANDIDATES: u8 = 30;
/// A network with more beams than this has each level labelled once.
const MAX_LABELLED_BEAMS: usize = 2;
/// The radius of the mark around a worst station, in the drawing's own units.
const MARK_RADIUS: f64 = 11.0;

#[derive(Debug, Serialize)]
pub(super) struct CoverageMap {
    land: String,
    meridians: Vec<(f64, String)>,
    parallels: Vec<(f64, String)>,
    layers: Vec<MapLayer>,
    labels: Vec<PlaceLabel>,
    names_every_site: bool,
}

/// What one network adds to the map.
#[derive(Debug, Serialize)]
struct MapLayer {
    name: String,
    longitude: String,
    /// The name and the path of each area, and whether it is tinted.
    areas: Vec<(String, String, bool)>,
    contours: Vec<ContourPath>,
    /// The coverage of each downlink beam. It is one path, so that a contour inside another makes a hole.
    coverage: Vec<String>,
    sites: Vec<SiteMarker>,
    worst_stations: Vec<WorstStation>,
}

#[derive(Debug, Serialize)]
struct ContourPath {
    path: String,
    beam: String,
    level: String,
    is_uplink: bool,
    is_coverage: bool,
    label_at: Option<Position>,
}

#[derive(Debug, Serialize)]
struct SiteMarker {
    name: String,
    at: Position,
    radius: f64,
}

#[derive(Debug, Serialize)]
struct WorstStation {
    name: String,
    at: Position,
    role: String,
}

impl CoverageMap {
    pub(super) fn new(networks: &[NetworkLayout]) -> Option<Self> {
        let projection = Projection::fitting(points_in_view(networks))?;
        let (meridians, parallels) = projection.graticule();
        let mut obstacles = Obstacles::default();
        let bottom = meridians
            .iter()
            .map(|(x, name)| (x + 4.0, HEIGHT - 11.0, name));
        for (left, y, name) in bottom.chain(parallels.iter().map(|(y, name)| (5.0, y - 8.0, name)))
        {
            obstacles.place(name, [(left + text_width(name) / 2.0, y)], None);
        }
        let names_every_site = networks
            .iter()
            .all(|network| network.sites.len() <= MAX_NAMED_SITES);
        let mut layers: Vec<_> = networks
            .iter()
            .map(|network| MapLayer::new(network, &projection))
            .collect();
        let places = share_places(&mut layers, names_every_site);
        obstacles.dots.extend(
            layers
                .iter()
                .flat_map(|layer| &layer.sites)
                .map(|site| site.at),
        );
        // Sites are labelled before contours, since their names matter more.
        let labels = obstacles.label(places);
        for (layer, network) in layers.iter_mut().zip(networks) {
            for beam in &network.beams {
                layer.add_beam(
                    beam,
                    network.beams.len() > MAX_LABELLED_BEAMS,
                    &projection,
                    &mut obstacles,
                );
            }
        }
        let rings = COASTLINES
            .iter()
            .flat_map(|ring| [-360.0, 0.0, 360.0].map(|wrap| (ring, wrap)));
        Some(Self {
            land: rings
                .map(|(ring, wrap)| projection.path(ring, wrap, true))
                .collect(),
            meridians,
            parallels,
            layers,
            labels,
            names_every_site,
        })
    }
}

/// Every station, and the areas and the coverage of every beam, each on the side of 180° where its satellite is.
fn points_in_view(networks: &[NetworkLayout]) -> impl Iterator<Item = GeoPoint> {
    networks.iter().flat_map(|network| {
        let orbit = network.longitude + wrap_towards(network.longitude, networks[0].longitude);
        // A contour that runs out to the horizon would shrink everything else.
        let coverage = network.beams.iter().flat_map(|beam| {
            let contours = beam.contours.iter();
            contours.filter(|contour| contour.closed && is_coverage(contour, &beam.contours))
        });
        let areas = network.areas.iter().filter(|area| area.in_view);
        let lines = coverage
            .map(|contour| &contour.points)
            .chain(areas.map(|area| &area.points));
        let points = stations(network)
            .map(|site| &site.point)
            .chain(lines.flatten());
        points.map(move |point| GeoPoint {
            longitude: point.longitude + wrap_towards(point.longitude, orbit),
            ..*point
        })
    })
}

fn stations(network: &NetworkLayout) -> impl Iterator<Item = &Site> {
    network
        .worst_stations
        .iter()
        .map(|worst| &worst.0)
        .chain(&network.sites)
}

/// The places to name. Where networks share a position, each earlier marker grows, so that it shows as a ring.
fn share_places(layers: &mut [MapLayer], names_every_site: bool) -> Vec<Place> {
    let mut places: Vec<Place> = Vec::new();
    for (index, layer) in layers.iter_mut().enumerate().rev() {
        for site in &mut layer.sites {
            let is_worst = layer.worst_stations.iter().any(|worst| worst.at == site.at);
            if !names_every_site && !is_worst {
                site.radius = 2.0;
                continue;
            }
            let later = places
                .iter()
                .filter(|place| place.at == site.at)
                .flat_map(|place| &place.layers);
            site.radius += later
                .filter(|other| **other != index)
                .map(|_| 2.0)
                .sum::<f64>()
                .min(6.0);
            let radius = if is_worst { MARK_RADIUS } else { site.radius };
            match places
                .iter_mut()
                .find(|place| place.at == site.at && place.name == site.name)
            {
                Some(place) => {
                    place.layers.push(index);
                    place.radius = place.radius.max(radius);
                }
                None => places.push(Place {
                    name: site.name.clone(),
                    at: site.at,
                    radius,
                    layers: vec![index],
                }),
            }
        }
    }
    places
}

impl MapLayer {
    /// The layer without its beams.
    fn new(network: &NetworkLayout, projection: &Projection) -> Self {
        let at = |site: &Site| projection.project(site.point, projection.wrap_for(site.point));
        let mut seen = rustc_hash::FxHashSet::default();
        let sites = stations(network).filter(|site| {
            seen.insert((
                &site.name,
                site.point.latitude.to_bits(),
                site.point.longitude.to_bits(),
            ))
        });
        let areas = network.areas.iter().filter_map(|area| {
            let points = unwrapped(&area.points);
            Some((
                area.name.clone(),
                projection.path(&points, projection.wrap_for(*points.first()?), true),
                area.in_view,
            ))
        });
        let worst = network
            .worst_stations
            .iter()
            .map(|(site, role)| WorstStation {
                name: site.name.clone(),
                at: at(site),
                role: role.clone(),
            });
        Self {
            name: network.name.clone(),
            longitude: compass(network.longitude),
            areas: areas.collect(),
            contours: Vec::new(),
            coverage: Vec::new(),
            sites: sites
                .map(|site| SiteMarker {
                    name: site.name.clone(),
                    at: at(site),
                    radius: 4.0,
                })
                .collect(),
            worst_stations: worst.collect(),
        }
    }

    fn add_beam(
        &mut self,
        beam: &BeamLayout,
        is_one_of_many: bool,
        projection: &Projection,
        obstacles: &mut Obstacles,
    ) {
        let mut coverage = String::new();
        for contour in beam
            .contours
            .iter()
            .filter(|contour| !contour.points.is_empty())
        {
            let points = unwrapped(&contour.points);
            let wrap = projection.wrap_for(points[0]);
            // A flat top has a level just under 0 dB, which is rounded away.
            let level = format!(
                "{} dB",
                significant((contour.level * 100.0).round() / 100.0 + 0.0, 3)
            );
            let is_repeat = is_one_of_many
                && self
                    .contours
                    .iter()
                    .any(|other| other.level == level && other.label_at.is_some());
            let middles = along_edges(&points)
                .take_while(|_| !is_repeat)
                .map(|point| projection.project(point, wrap));
            let path = projection.path(&points, wrap, contour.closed);
            let is_coverage = is_coverage(contour, &beam.contours);
            if is_coverage && contour.closed && !beam.is_uplink {
                coverage.push_str(&path);
            }
            self.contours.push(ContourPath {
                path,
                beam: beam.name.clone(),
                label_at: obstacles.place(&level, middles, None),
                level,
                is_uplink: beam.is_uplink,
                is_coverage,
            });
        }
        self.coverage
            .extend((!coverage.is_empty()).then_some(coverage));
    }
}

/// Points spread along a line. Its corners would not do: those of a long edge may all lie outside the frame.
fn along_edges(points: &[GeoPoint]) -> impl Iterator<Item = GeoPoint> {
    let steps = LABEL_CANDIDATES / u8::try_from(points.len()).unwrap_or(u8::MAX) + 1;
    let stride = points.len().div_ceil(LABEL_CANDIDATES.into());
    points.windows(2).step_by(stride).flat_map(move |edge| {
        (0..steps).map(move |step| {
            let fraction = (f64::from(step) + 0.5) / f64::from(steps);
            GeoPoint {
                latitude: edge[0].latitude + fraction * (edge[1].latitude - edge[0].latitude),
                longitude: edge[0].longitude + fraction * (edge[1].longitude - edge[0].longitude),
            }
        })
    })
}

/// Whether no level of the beam is nearer to [`COVERAGE_LEVEL`]. Of two that are as near, the lower counts.
fn is_coverage(contour: &GainContour, beam: &[GainContour]) -> bool {
    let rank = |contour: &GainContour| ((contour.level - COVERAGE_LEVEL).abs(), contour.level);
    beam.iter().all(|other| rank(contour) <= rank(other))
}

#[cfg(test)]
mod tests {
    use super::{BeamLayout, CoverageMap, GainContour, GeoPoint, NetworkLayout, Site};

    fn site(name: &str, latitude: f64, longitude: f64) -> Site {
        Site {
            name: name.to_owned(),
            point: GeoPoint {
                latitude,
                longitude,
            },
        }
    }

    #[test]
    fn a_shaped_beam_shows_its_coverage_and_every_level() {
        let contour = |level, corners: &[(f64, f64)]| GainContour {
            level,
            points: corners
                .iter()
                .map(|&(east, north)| site("", north, east).point)
                .collect(),
            closed: corners.len() > 2,
        };
        let square = |level, east: f64, half: f64| {
            let (left, right) = (east - half, east + half);
            contour(
                level,
                &[(left, -half), (right, -half), (right, half), (left, half)],
            )
        };
        let beam = |is_uplink, contours| BeamLayout {
            name: String::new(),
            is_uplink,
            contours,
        };
        let downlink = vec![
            square(-1e-6, 0.0, 3.0),
            square(-4.0, 0.0, 15.0),
            square(-4.0, 9.0, 2.0),
            contour(-20.0, &[(-80.0, 17.0), (80.0, 17.0)]),
        ];
        let network = NetworkLayout {
            sites: vec![site("Origin", 0.0, 0.0)],
            beams: vec![
                beam(false, downlink),
                beam(true, vec![square(-3.0, 55.0, 4.0)]),
            ],
            ..NetworkLayout::default()
        };
        let layer = &CoverageMap::new(&[network]).unwrap().layers[0];
        let levels: Vec<_> = layer
            .contours
            .iter()
            .map(|contour| (&*contour.level, contour.is_coverage))
            .collect();
        assert_eq!(
            levels,
            [
                ("0 dB", false),
                ("-4 dB", true),
                ("-4 dB", true),
                ("-20 dB", false),
                ("-3 dB", true)
            ]
        );
        assert_eq!(layer.coverage.concat().matches('z').count(), 2);
        assert!(
            layer
                .contours
                .iter()
                .all(|contour| contour.label_at.is_some())
        );
    }

    #[test]
    fn sites_on_both_sides_of_the_date_line_stay_together() {
        let network = NetworkLayout {
            longitude: 177.0,
            sites: vec![site("Suva", -18.1, 178.4), site("Apia", -13.8, -171.8)],
            ..NetworkLayout::default()
        };
        let map = CoverageMap::new(&[network]).unwrap();
        let [suva, apia] = [0, 1].map(|index| map.layers[0].sites[index].at);
        assert!(0.0 < suva.0 && suva.0 < apia.0 && apia.0 < 1000.0 && apia.1 < suva.1);
        assert!(map.meridians.iter().any(|meridian| meridian.1 == "180°"));
        assert!(!map.land.is_empty());
    }
}
