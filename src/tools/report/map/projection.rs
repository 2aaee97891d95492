//! The equirectangular projection of the map, and the paths and grid lines drawn in it.

use std::fmt::Write;

use crate::tools::report::arc::compass;
use crate::tools::report::layout::GeoPoint;

// Sizes are in the drawing's own units.
pub(super) const WIDTH: f64 = 1000.0;
pub(super) const HEIGHT: f64 = 560.0;
/// Paths are cut this far outside the frame, where their cut edges do not show.
const CLIP_MARGIN: f64 = 10.0;

/// The least height of the map, in degrees of latitude.
const MIN_SPAN: f64 = 14.0;
const GRID_STEPS: [f64; 5] = [2.0, 5.0, 10.0, 20.0, 30.0];

pub(super) struct Projection {
    centre: GeoPoint,
    /// Units of the drawing for each degree east, and for each degree north.
    scale: (f64, f64),
}

/// The multiple of 360° that brings a longitude nearest to another.
pub(super) fn wrap_towards(longitude: f64, target: f64) -> f64 {
    360.0 * ((target - longitude) / 360.0).round()
}

/// The points of a ring, without a jump in longitude where it crosses 180°.
pub(super) fn unwrapped(ring: &[GeoPoint]) -> Vec<GeoPoint> {
    let mut points = ring.to_vec();
    for index in 1..points.len() {
        points[index].longitude +=
            wrap_towards(points[index].longitude, points[index - 1].longitude);
    }
    points
}

impl Projection {
    /// The view that holds some points, whose longitudes do not jump at 180°.
    pub(super) fn fitting(points: impl Iterator<Item = GeoPoint>) -> Option<Self> {
        let mut bounds = [(f64::MAX, f64::MIN); 2];
        for point in points {
            for ((low, high), degrees) in bounds.iter_mut().zip([point.longitude, point.latitude]) {
                (*low, *high) = (low.min(degrees), high.max(degrees));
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

    pub(super) fn wrap_for(&self, point: GeoPoint) -> f64 {
        wrap_towards(point.longitude, self.centre.longitude)
    }

    /// Where a point is drawn, after `wrap` degrees are added to its longitude.
    pub(super) fn project(&self, point: GeoPoint, wrap: f64) -> (f64, f64) {
        (
            (WIDTH / 2.0 + (point.longitude + wrap - self.centre.longitude) * self.scale.0).round(),
            (HEIGHT / 2.0 - (point.latitude - self.centre.latitude) * self.scale.1).round(),
        )
    }

    /// A ring as SVG path data. It is empty if nothing of the ring shows.
    pub(super) fn path(&self, ring: &[GeoPoint], wrap: f64, is_closed: bool) -> String {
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
    pub(super) fn graticule(&self) -> (Vec<(f64, String)>, Vec<(f64, String)>) {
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
