//! Regions of a sphere, on a map whose x is the longitude and whose y is the latitude, in degrees.

mod climb;
mod maximum;
mod trace;

use super::MathError;
use super::polyline::{Point, polyline_distance};

pub(crate) use climb::climb;
pub(crate) use maximum::maximize_over;
pub(crate) use trace::regions_where;

/// A point that is this near to a border is on it.
const ON_BORDER: f64 = 1e-7;

fn between(from: Point, to: Point, share: f64) -> Point {
    (
        from.0 + share * (to.0 - from.0),
        from.1 + share * (to.1 - from.1),
    )
}

fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

/// A longitude with the whole turns that bring it nearest to another.
fn nearest_turn(longitude: f64, other: f64) -> f64 {
    longitude - 360.0 * ((longitude - other) / 360.0).round()
}

/// A rectangle of the map.
#[derive(Clone, Copy, Debug)]
struct Bounds {
    low: Point,
    high: Point,
}

impl Bounds {
    fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let empty = Self {
            low: (f64::INFINITY, f64::INFINITY),
            high: (f64::NEG_INFINITY, f64::NEG_INFINITY),
        };
        points.into_iter().fold(empty, |bounds, (x, y)| Self {
            low: (bounds.low.0.min(x), bounds.low.1.min(y)),
            high: (bounds.high.0.max(x), bounds.high.1.max(y)),
        })
    }

    fn overlap(self, other: Self) -> Self {
        Self {
            low: (self.low.0.max(other.low.0), self.low.1.max(other.low.1)),
            high: (self.high.0.min(other.high.0), self.high.1.min(other.high.1)),
        }
    }

    fn is_empty(self) -> bool {
        self.low.0 > self.high.0 + ON_BORDER || self.low.1 > self.high.1 + ON_BORDER
    }

    /// Whether it meets the rectangle that has two points as its corners.
    fn meets(self, a: Point, b: Point) -> bool {
        !self.overlap(Self::around([a, b])).is_empty()
    }

    fn centre(self) -> Point {
        between(self.low, self.high, 0.5)
    }
}

/// The points that lie inside an odd number of closed lines.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    /// Each ends with its first point.
    borders: Vec<Vec<Point>>,
    bounds: Bounds,
}

impl Region {
    /// The region inside some borders, whose points are joined the short way round.
    ///
    /// The map repeats every 360°. Each border is drawn wherever it meets the region `near`, if one is given.
    pub(crate) fn new(borders: &[Vec<Point>], near: Option<&Self>) -> Result<Self, MathError> {
        let (mut drawn, mut window) = (Vec::new(), near.map(|region| region.bounds));
        for border in borders.iter().filter(|border| !border.is_empty()) {
            let mut x = nearest_turn(border[0].0, window.map_or(0.0, |w| w.centre().0));
            let unwrap = |point: &Point| {
                x = nearest_turn(point.0, x);
                (x, point.1)
            };
            let line: Vec<_> = border.iter().chain(&border[..1]).map(unwrap).collect();
            if (x - line[0].0).abs() > 180.0 {
                return Err(MathError::EnclosesPole);
            }
            let own = Bounds::around(line.iter().copied());
            let window = *window.get_or_insert(own);
            for turn in [0.0, -360.0, 360.0] {
                let shift = |point: &Point| (point.0 + turn, point.1);
                if near.is_none() && turn == 0.0 || window.meets(shift(&own.low), shift(&own.high))
                {
                    drawn.push(line.iter().map(shift).collect());
                }
            }
        }
        Ok(Self::of_lines(drawn))
    }

    fn of_lines(borders: Vec<Vec<Point>>) -> Self {
        let bounds = Bounds::around(borders.iter().flatten().copied());
        Self { borders, bounds }
    }

    /// The corners of each border.
    pub(crate) fn borders(&self) -> impl Iterator<Item = &[Point]> {
        self.borders.iter().map(|line| &line[1..])
    }

    fn edges(&self) -> impl Iterator<Item = (Point, Point)> {
        let pairs = self.borders.iter().flat_map(|line| line.windows(2));
        pairs.map(|pair| (pair[0], pair[1]))
    }

    /// A line due east from a point inside crosses the borders an odd number of times.
    fn contains(&self, (x, y): Point) -> bool {
        let crosses = |&(a, b): &(Point, Point)| {
            (a.1 > y) != (b.1 > y) && x < between(a, b, (y - a.1) / (b.1 - a.1)).0
        };
        self.bounds.meets((x, y), (x, y)) && self.edges().filter(crosses).count() % 2 == 1
    }

    /// Whether a point is inside or on a border.
    fn reaches(&self, point: Point) -> bool {
        let is_near = |line: &Vec<Point>| {
            polyline_distance(line.iter().copied(), point, 1.0).is_some_and(|d| d < ON_BORDER)
        };
        self.contains(point) || self.borders.iter().any(is_near)
    }
}
