//! The regions in which a condition holds: a flood fill of a lattice, whose border is then found by bisection.

use rustc_hash::FxHashSet;

use super::{Bounds, Region, between, distance, nearest_turn};
use crate::eval::math::polyline::Point;

/// The lattice starts with this step, which is halved until the region holds enough of its nodes.
const WIDEST_STEP: f64 = 4.0;
const HALVINGS: usize = 12;
const ENOUGH_NODES: usize = 100;
/// A finer lattice can leak through a narrow neck into a large region. The coarser one then serves.
const TOO_MANY_NODES: usize = 20_000;
/// The border is right to within this share of the step.
const ACCURACY: f64 = 1.0 / 128.0;
/// How many times an edge of the border may be split, where the border bends.
const MAX_SPLITS: usize = 6;

type Node = (i32, i32);

const SIDES: [Node; 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

fn add(a: Node, b: Node) -> Node {
    (a.0 + b.0, a.1 + b.1)
}

struct Tracer<F> {
    condition: F,
    bounds: Bounds,
    origin: Point,
    step: f64,
}

impl<E, F: FnMut(Point) -> Result<bool, E>> Tracer<F> {
    fn holds(&mut self, point: Point) -> Result<bool, E> {
        Ok(self.bounds.meets(point, point) && (self.condition)(point)?)
    }

    fn point(&self, (column, row): Node) -> Point {
        let (x, y) = self.origin;
        (
            x + f64::from(column) * self.step,
            y + f64::from(row) * self.step,
        )
    }

    /// The nodes that are joined to the origin, sideways or diagonally, by nodes at which the condition holds.
    fn flood(&mut self) -> Result<Vec<Node>, E> {
        let (mut inside, mut seen) = (vec![(0, 0)], FxHashSet::from_iter([(0, 0)]));
        let mut next = 0;
        while next < inside.len() && inside.len() < TOO_MANY_NODES {
            for offset in (-1..=1).flat_map(|x| (-1..=1).map(move |y| (x, y))) {
                let node = add(inside[next], offset);
                if seen.insert(node) && self.holds(self.point(node))? {
                    inside.push(node);
                }
            }
            next += 1;
        }
        Ok(inside)
    }

    /// The last point at which the condition holds, on the way from one where it does to one where it does not.
    fn bisect(&mut self, mut inside: Point, mut outside: Point) -> Result<Point, E> {
        while distance(inside, outside) > ACCURACY * self.step / 2.0 {
            let middle = between(inside, outside, 0.5);
            if self.holds(middle)? {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        Ok(inside)
    }

    /// Appends the border from one of its points to the next, with the region on its left.
    fn follow(
        &mut self,
        (from, to): (Point, Point),
        splits: usize,
        line: &mut Vec<Point>,
    ) -> Result<(), E> {
        let (middle, length) = (between(from, to, 0.5), distance(from, to));
        let tolerance = ACCURACY * self.step;
        if splits < MAX_SPLITS && length > 4.0 * tolerance {
            let left = (middle.0 - (to.1 - from.1), middle.1 + (to.0 - from.0));
            let inwards = |by: f64| between(middle, left, by / length);
            let bracket = if self.holds(inwards(-tolerance))? {
                let far = inwards(-2.0 * length);
                (!self.holds(far)?).then(|| (inwards(-tolerance), far))
            } else if self.holds(inwards(tolerance))? {
                None
            } else {
                let far = inwards(length);
                self.holds(far)?.then(|| (far, inwards(tolerance)))
            };
            if let Some((inside, outside)) = bracket {
                let corner = self.bisect(inside, outside)?;
                self.follow((from, corner), splits + 1, line)?;
                return self.follow((corner, to), splits + 1, line);
            }
        }
        line.push(to);
        Ok(())
    }

    /// The region around a seed at which the condition holds.
    fn trace(&mut self, seed: Point) -> Result<Region, E> {
        (self.origin, self.step) = (seed, WIDEST_STEP);
        let mut nodes = self.flood()?;
        for _ in 0..HALVINGS {
            if nodes.len() >= ENOUGH_NODES {
                break;
            }
            self.step /= 2.0;
            let finer = self.flood()?;
            if finer.len() >= TOO_MANY_NODES {
                self.step *= 2.0;
                break;
            }
            nodes = finer;
        }
        let inside: FxHashSet<_> = nodes.iter().copied().collect();
        let (mut borders, mut crossed) = (Vec::new(), FxHashSet::default());
        for (mut node, mut side) in nodes.iter().flat_map(|&node| SIDES.map(|s| (node, s))) {
            // Each turn crosses the border from a node to its outer side, then moves on with the region on its left.
            let mut corners = Vec::new();
            while !inside.contains(&add(node, side)) && crossed.insert((node, side)) {
                corners.push(self.bisect(self.point(node), self.point(add(node, side)))?);
                let ahead = (-side.1, side.0);
                (node, side) = match (add(add(node, side), ahead), add(node, ahead)) {
                    (diagonal, _) if inside.contains(&diagonal) => (diagonal, (side.1, -side.0)),
                    (_, next) if inside.contains(&next) => (next, side),
                    _ => (node, ahead),
                };
            }
            if let Some(&last) = corners.last() {
                let mut line = vec![last];
                for corner in corners {
                    self.follow((line[line.len() - 1], corner), 0, &mut line)?;
                }
                borders.push(line);
            }
        }
        Ok(Region::of_lines(borders))
    }
}

/// The connected regions around some seeds in which a condition holds. They extend little beyond the region `near`.
pub(crate) fn regions_where<E>(
    near: &Region,
    seeds: &[Point],
    condition: impl FnMut(Point) -> Result<bool, E>,
) -> Result<Vec<Region>, E> {
    let Bounds { low, high } = near.bounds;
    let mut tracer = Tracer {
        condition,
        bounds: Bounds {
            low: (low.0 - 1.0, (low.1 - 1.0).max(-90.0 + 1e-6)),
            high: (high.0 + 1.0, (high.1 + 1.0).min(90.0 - 1e-6)),
        },
        origin: low,
        step: WIDEST_STEP,
    };
    let mut regions: Vec<Region> = Vec::new();
    for &(longitude, latitude) in seeds {
        let seed = (nearest_turn(longitude, near.bounds.centre().0), latitude);
        if !regions.iter().any(|region| region.reaches(seed)) && tracer.holds(seed)? {
            regions.push(tracer.trace(seed)?);
        }
    }
    Ok(regions)
}
