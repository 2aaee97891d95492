//! The coverage map: sites and gain contours over coastlines, in an equirectangular projection.

mod coastlines;

use std::fmt::Write;

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use self::coastlines::COASTLINES;
use super::arc::compass;
use crate::output::display::significant;
use crate::study::networks::{GainContour, GeoPoint, NetworkLayout};

// Sizes are in the drawing's own units.
const WIDTH: f64 = 1000.0;
const HEIGHT: f64 = 560.0;
/// Paths are cut this far outside the frame, where their cut edges do not show.
const CLIP_MARGIN: f64 = 10.0;
const LETTER_WIDTH: f64 = 7.4;
const LABEL_HEIGHT: f64 = 15.0;

/// The least height of the map, in degrees of latitude.
const MIN_SPAN: f64 = 14.0;
const GRID_STEPS: [f64; 5] = [2.0, 5.0, 10.0, 20.0, 30.0];
/// A network with more sites than this has none of them named.
const MAX_NAMED_SITES: usize = 40;
/// The contour nearest to this level, in dB, stands for a beam's coverage: it is bold, tinted and kept in view.
const COVERAGE_LEVEL: f64 = -3.0;
/// About this many positions along a contour are tried for its label.
const LABEL_CANDIDATES: u8 = 30;

#[derive(Debug, Serialize)]
pub(super) struct CoverageMap {
    land: String,
    meridians: Vec<(f64, String)>,
    parallels: Vec<(f64, String)>,
    layers: Vec<MapLayer>,
}

/// What one network adds to the map.
#[derive(Debug, Serialize)]
struct MapLayer {
    name: String,
    longitude: String,
    contours: Vec<ContourPath>,
    /// The coverage of the downlink beam. It is one path, so that a contour inside another makes a hole.
    coverage: String,
    sites: Vec<SiteMarker>,
}

#[derive(Debug, Serialize)]
struct ContourPath {
    path: String,
    level: String,
    is_uplink: bool,
    is_coverage: bool,
    #[serde(skip)]
    is_closed: bool,
    label_at: Option<(f64, f64)>,
}

#[derive(Debug, Serialize)]
struct SiteMarker {
    name: String,
    at: (f64, f64),
    radius: usize,
    label_at: Option<(f64, f64)>,
}

struct Projection {
    centre: GeoPoint,
    /// Units of the drawing for each degree east, and for each degree north.
    scale: (f64, f64),
}

/// The boxes that labels have taken, each as left, right and baseline.
#[derive(Default)]
struct LabelBoxes(Vec<[f64; 3]>);

impl CoverageMap {
    pub(super) fn new(networks: &[NetworkLayout]) -> Option<Self> {
        let projection = Projection::fitting(networks)?;
        let mut labels = LabelBoxes::default();
        // Sites are labelled before contours, since their names matter more.
        let sites: Vec<_> = (0..networks.len())
            .map(|index| {
                site_markers(
                    &networks[index],
                    &networks[index + 1..],
                    &projection,
                    &mut labels,
                )
            })
            .collect();
        let layers = networks.iter().zip(sites).map(|(network, sites)| {
            let beams = [
                (&network.downlink_contours, false),
                (&network.uplink_contours, true),
            ];
            let contours = beams
                .map(|(beam, is_uplink)| contour_paths(beam, is_uplink, &projection, &mut labels));
            let outlines = contours[0]
                .iter()
                .filter(|contour| contour.is_coverage && contour.is_closed);
            MapLayer {
                coverage: outlines.map(|contour| contour.path.as_str()).collect(),
                name: network.name.clone(),
                longitude: compass(network.longitude),
                contours: contours.into_iter().flatten().collect(),
                sites,
            }
        });
        let layers = layers.collect();
        let wraps = [-360.0, 0.0, 360.0];
        let rings = COASTLINES
            .iter()
            .flat_map(|ring| wraps.map(|wrap| (ring, wrap)));
        let (meridians, parallels) = projection.graticule();
        Some(Self {
            land: rings
                .map(|(ring, wrap)| projection.path(ring, wrap, true))
                .collect(),
            meridians,
            parallels,
            layers,
        })
    }
}

fn site_markers(
    network: &NetworkLayout,
    later: &[NetworkLayout],
    projection: &Projection,
    labels: &mut LabelBoxes,
) -> Vec<SiteMarker> {
    let markers = network.sites.iter().map(|site| {
        let (x, y) = projection.project(site.1, projection.wrap_for(site.1));
        let is_few = network.sites.len() <= MAX_NAMED_SITES;
        let later_networks = later
            .iter()
            .filter(|other| is_few && other.sites.contains(site))
            .count();
        let is_named = is_few && later_networks == 0;
        let sides = [
            (x + 12.0, y + 4.0),
            (x - 12.0 - text_width(&site.0), y + 4.0),
        ];
        SiteMarker {
            name: site.0.clone(),
            at: (x, y),
            radius: if is_few { 4 + 2 * later_networks } else { 2 },
            label_at: is_named.then(|| labels.place(&site.0, sides)).flatten(),
        }
    });
    markers.collect()
}

fn contour_paths(
    beam: &[GainContour],
    is_uplink: bool,
    projection: &Projection,
    labels: &mut LabelBoxes,
) -> Vec<ContourPath> {
    let paths = beam.iter().filter_map(|contour| {
        let points = unwrapped(&contour.points);
        let wrap = projection.wrap_for(*points.first()?);
        // A flat top has a level just under 0 dB, which is rounded away.
        let level = format!(
            "{} dB",
            significant((contour.level * 100.0).round() / 100.0 + 0.0, 3)
        );
        let candidates = along_edges(&points).map(|point| {
            let (x, y) = projection.project(point, wrap);
            (x - text_width(&level) / 2.0, y + 4.0)
        });
        Some(ContourPath {
            path: projection.path(&points, wrap, contour.is_closed),
            label_at: labels.place(&level, candidates),
            level,
            is_uplink,
            is_coverage: is_coverage(contour, beam),
            is_closed: contour.is_closed,
        })
    });
    paths.collect()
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

/// The multiple of 360° that brings a longitude nearest to another.
fn wrap_towards(longitude: f64, target: f64) -> f64 {
    360.0 * ((target - longitude) / 360.0).round()
}

/// The points of a ring, without a jump in longitude where it crosses 180°.
fn unwrapped(ring: &[GeoPoint]) -> Vec<GeoPoint> {
    let mut points = ring.to_vec();
    for index in 1..points.len() {
        points[index].longitude +=
            wrap_towards(points[index].longitude, points[index - 1].longitude);
    }
    points
}

fn text_width(text: &str) -> f64 {
    f64::from(u8::try_from(text.width()).unwrap_or(u8::MAX)) * LETTER_WIDTH
}

impl Projection {
    /// The view that holds every site, and the coverage of every beam.
    fn fitting(networks: &[NetworkLayout]) -> Option<Self> {
        let reference = networks.first()?.longitude;
        let mut bounds = [(f64::MAX, f64::MIN); 2];
        for network in networks {
            let orbit = network.longitude + wrap_towards(network.longitude, reference);
            // A contour that runs out to the horizon would shrink everything else.
            let beams = [&network.downlink_contours, &network.uplink_contours];
            let coverage = beams.into_iter().flat_map(|beam| {
                beam.iter()
                    .filter(|contour| contour.is_closed && is_coverage(contour, beam))
            });
            let sites = network.sites.iter().map(|site| &site.1);
            for point in sites.chain(coverage.flat_map(|contour| &contour.points)) {
                let east = point.longitude + wrap_towards(point.longitude, orbit);
                for ((low, high), degrees) in bounds.iter_mut().zip([east, point.latitude]) {
                    (*low, *high) = (low.min(degrees), high.max(degrees));
                }
            }
        }
        let [(west, east), (south, north)] = bounds;
        let latitude = f64::midpoint(south, north);
        let cos_latitude = latitude.to_radians().cos().max(0.5);
        let scale = (HEIGHT / (1.35 * (north - south)).max(MIN_SPAN)).min(
            WIDTH / (1.25 * (east - west) * cos_latitude).clamp(MIN_SPAN, 360.0 * cos_latitude),
        );
        (west <= east).then(|| Self {
            centre: GeoPoint {
                latitude,
                longitude: (f64::midpoint(west, east) + 180.0).rem_euclid(360.0) - 180.0,
            },
            scale: (scale * cos_latitude, scale),
        })
    }

    fn wrap_for(&self, point: GeoPoint) -> f64 {
        wrap_towards(point.longitude, self.centre.longitude)
    }

    /// Where a point is drawn, after `wrap` degrees are added to its longitude.
    fn project(&self, point: GeoPoint, wrap: f64) -> (f64, f64) {
        (
            (WIDTH / 2.0 + (point.longitude + wrap - self.centre.longitude) * self.scale.0).round(),
            (HEIGHT / 2.0 - (point.latitude - self.centre.latitude) * self.scale.1).round(),
        )
    }

    /// A ring as SVG path data. It is empty if nothing of the ring shows.
    fn path(&self, ring: &[GeoPoint], wrap: f64, is_closed: bool) -> String {
        // A bit for each edge of the frame that a point lies beyond, as in Cohen-Sutherland clipping.
        let outcode = |(x, y): (f64, f64)| {
            let sides = [
                x < -CLIP_MARGIN,
                x > WIDTH + CLIP_MARGIN,
                y < -CLIP_MARGIN,
                y > HEIGHT + CLIP_MARGIN,
            ];
            sides
                .into_iter()
                .fold(0, |code, is_beyond| 2 * code + u8::from(is_beyond))
        };
        let mut points: Vec<(f64, f64)> = Vec::new();
        for point in ring.iter().map(|point| self.project(*point, wrap)) {
            // A corner beyond the same edge as both its neighbours changes nothing inside the frame.
            if let [.., before, last] = points[..]
                && outcode(before) & outcode(last) & outcode(point) != 0
            {
                points.pop();
            }
            if points.last() != Some(&point) {
                points.push(point);
            }
        }
        if points.len() < 2 + usize::from(is_closed) {
            return String::new();
        }
        let mut path = format!("M{} {}l", points[0].0, points[0].1);
        for pair in points.windows(2) {
            let _ = write!(path, " {} {}", pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
        }
        path + if is_closed { "z" } else { "" }
    }

    /// The meridians and the parallels, each with its position and its label.
    #[expect(clippy::type_complexity, reason = "two lists of the same simple pairs")]
    fn graticule(&self) -> (Vec<(f64, String)>, Vec<(f64, String)>) {
        let step = GRID_STEPS
            .into_iter()
            .find(|step| step * self.scale.0 >= 80.0)
            .unwrap_or(60.0);
        let lines = (-180..=180).map(|count| {
            let degrees = step * f64::from(count);
            let point = GeoPoint {
                latitude: degrees,
                longitude: degrees,
            };
            (degrees, self.project(point, 0.0))
        });
        let meridians = lines
            .clone()
            .filter(|(_, (x, _))| (50.0..WIDTH - 50.0).contains(x));
        let parallels = lines
            .filter(|(degrees, (_, y))| degrees.abs() < 90.0 && (20.0..HEIGHT - 25.0).contains(y));
        let latitude = |degrees: f64| match degrees {
            ..0.0 => format!("{}° S", -degrees),
            0.0 => "0°".to_owned(),
            _ => format!("{degrees}° N"),
        };
        (
            meridians
                .map(|(degrees, (x, _))| (x, compass(degrees)))
                .collect(),
            parallels
                .map(|(degrees, (_, y))| (y, latitude(degrees)))
                .collect(),
        )
    }
}

impl LabelBoxes {
    /// Takes the first of the candidate positions at which a text lies inside the frame and covers no other.
    fn place(
        &mut self,
        text: &str,
        candidates: impl IntoIterator<Item = (f64, f64)>,
    ) -> Option<(f64, f64)> {
        let width = text_width(text);
        let (x, y) = candidates.into_iter().find(|&(x, y)| {
            let is_clear = |&[left, right, baseline]: &[f64; 3]| {
                x > right + 12.0 || x + width < left - 12.0 || (y - baseline).abs() > LABEL_HEIGHT
            };
            (0.0..WIDTH - width).contains(&x)
                && (LABEL_HEIGHT..HEIGHT - LABEL_HEIGHT).contains(&y)
                && self.0.iter().all(is_clear)
        })?;
        self.0.push([x, x + width, y]);
        Some((x.round(), y.round()))
    }
}

#[cfg(test)]
mod tests {
    use super::{CoverageMap, GainContour, GeoPoint, HEIGHT, NetworkLayout, WIDTH};

    #[test]
    fn a_shaped_beam_shows_its_coverage_and_every_level() {
        let contour = |level, corners: &[(f64, f64)]| GainContour {
            level,
            points: corners
                .iter()
                .map(|&(longitude, latitude)| GeoPoint {
                    latitude,
                    longitude,
                })
                .collect(),
            is_closed: corners.len() > 2,
        };
        let square = |level, east: f64, half: f64| {
            let (left, right) = (east - half, east + half);
            contour(
                level,
                &[(left, -half), (right, -half), (right, half), (left, half)],
            )
        };
        let network = NetworkLayout {
            name: "Shaped".to_owned(),
            longitude: 0.0,
            sites: vec![("Origin".to_owned(), GeoPoint::default())],
            downlink_contours: vec![
                square(-1e-6, 0.0, 3.0),
                square(-4.0, 0.0, 15.0),
                square(-4.0, 9.0, 2.0),
                contour(-20.0, &[(-80.0, 17.0), (80.0, 17.0)]),
            ],
            uplink_contours: vec![square(-3.0, 55.0, 4.0)],
            transponders: Default::default(),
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
        assert_eq!(layer.coverage.matches('z').count(), 2);
        for contour in &layer.contours {
            let (x, y) = contour.label_at.unwrap();
            assert!((0.0..WIDTH).contains(&x) && (0.0..HEIGHT).contains(&y));
        }
    }

    #[test]
    fn sites_on_both_sides_of_the_date_line_stay_together() {
        let site = |name: &str, latitude, longitude| {
            (
                name.to_owned(),
                GeoPoint {
                    latitude,
                    longitude,
                },
            )
        };
        let network = NetworkLayout {
            name: "Pacific".to_owned(),
            longitude: 177.0,
            sites: vec![site("Suva", -18.1, 178.4), site("Apia", -13.8, -171.8)],
            downlink_contours: Vec::new(),
            uplink_contours: Vec::new(),
            transponders: Default::default(),
        };
        let map = CoverageMap::new(&[network]).unwrap();
        let [suva, apia] = [0, 1].map(|index| map.layers[0].sites[index].at);
        assert!(0.0 < suva.0 && suva.0 < apia.0 && apia.0 < 1000.0 && apia.1 < suva.1);
        assert!(map.meridians.iter().any(|meridian| meridian.1 == "180°"));
        assert!(!map.land.is_empty());
    }
}
