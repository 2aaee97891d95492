//! The maximum of a function over the part that some regions share.
//!
//! The border is sampled and each peak along it refined. Inside, the search climbs from the peaks of a grid and from the
//! caller's seeds, which mark the features that are too narrow for the grid.

use super::{Bounds, Region, between, climb, distance, nearest_turn};
use crate::eval::math::cast::{real, whole};
use crate::eval::math::maximum::find_peaks_within;
use crate::eval::math::polyline::{Point, polyline_distance};

/// A peak is refined until the samples around it differ by less than this share (0.013 dB of a power).
const TOLERANCE: f64 = 3e-3;
/// A climb along a sharp ridge gains little at each move, so it needs a finer one.
const CLIMB_TOLERANCE: f64 = 3e-5;
/// The grid has at least this many cells along the longer side of the shared part, and no cell is wider than 4°.
const LEAST_CELLS: f64 = 3.0;
const WIDEST_CELL: f64 = 4.0;
/// The samples of a border follow it to within this distance.
const LARGEST_DEVIATION: f64 = 0.1;
/// The least distance between the samples of a border near a seed.
const FINEST_SPACING: f64 = 0.1;

/// A piece of border, whose points are found by their distance along it.
struct Chain {
    points: Vec<Point>,
    distances: Vec<f64>,
}

impl Chain {
    fn new(points: Vec<Point>) -> Self {
        let mut distances = vec![0.0];
        for pair in points.windows(2) {
            distances.push(distances[distances.len() - 1] + distance(pair[0], pair[1]));
        }
        Self { points, distances }
    }

    fn at(&self, along: f64) -> Point {
        let end = self.distances.partition_point(|&d| d < along);
        let end = end.clamp(1, self.points.len() - 1);
        let (from, to) = (self.distances[end - 1], self.distances[end]);
        let share = (along - from) / (to - from).max(f64::MIN_POSITIVE);
        between(self.points[end - 1], self.points[end], share.min(1.0))
    }

    /// The distances of the corners that give it its shape, by the method of Douglas and Peucker.
    fn corners(&self, deviation: f64) -> Vec<f64> {
        let (mut kept, mut open) = (vec![0.0], vec![(0, self.points.len() - 1)]);
        while let Some((first, last)) = open.pop() {
            let chord = [self.points[first], self.points[last]];
            let off = |index: usize| polyline_distance(chord.into_iter(), self.points[index], 1.0);
            let furthest = (first + 1..last)
                .filter_map(|index| Some((index, off(index)?)))
                .max_by(|a, b| a.1.total_cmp(&b.1));
            match furthest {
                Some((index, off)) if off > deviation => {
                    open.extend([(index, last), (first, index)]);
                }
                _ => kept.push(self.distances[last]),
            }
        }
        kept
    }

    /// The distances at which to sample: its corners, and between them at most a cell apart, and closer near a seed.
    fn samples(&self, cell: f64, seeds: &[Point]) -> Vec<f64> {
        let mut samples = self.corners(LARGEST_DEVIATION.min(cell / 12.0));
        let mut open: Vec<_> = samples.windows(2).map(|pair| (pair[0], pair[1])).collect();
        while let Some((from, to)) = open.pop() {
            let middle = from.midpoint(to);
            let point = self.at(middle);
            let to_seeds = seeds.iter().map(|&seed| distance(seed, point) / 2.0);
            if to - from > cell.min(to_seeds.fold(cell, f64::min).max(FINEST_SPACING)) {
                samples.push(middle);
                open.extend([(from, middle), (middle, to)]);
            }
        }
        samples
    }
}

/// The share of the way from `a` to `b` at which that segment crosses another.
fn crossing((a, b): (Point, Point), (c, d): (Point, Point)) -> Option<f64> {
    let cross =
        |from: Point, to: Point| (to.0 - from.0) * (d.1 - c.1) - (to.1 - from.1) * (d.0 - c.0);
    let share = cross(a, c) / cross(a, b);
    let point = between(a, b, share);
    (0.0 < share && share < 1.0 && Bounds::around([c, d]).meets(point, point)).then_some(share)
}

/// The parts of each region's borders that lie in all the others.
fn shared_borders(regions: &[&Region], bounds: Bounds) -> Vec<Chain> {
    let mut chains: Vec<Vec<Point>> = Vec::new();
    for (index, region) in regions.iter().enumerate() {
        let others = || regions[..index].iter().chain(&regions[index + 1..]);
        let cuts: Vec<_> = others()
            .flat_map(|other| other.edges())
            .filter(|&(a, b)| bounds.meets(a, b))
            .collect();
        for (a, b) in region.edges().filter(|&(a, b)| bounds.meets(a, b)) {
            let mut shares = vec![0.0, 1.0];
            shares.extend(cuts.iter().filter_map(|&cut| crossing((a, b), cut)));
            shares.sort_by(f64::total_cmp);
            for pair in shares.windows(2) {
                let [from, to] = [pair[0], pair[1]].map(|share| between(a, b, share));
                if !others().all(|other| other.reaches(between(from, to, 0.5))) {
                    continue;
                }
                match chains.last_mut() {
                    Some(chain) if distance(chain[chain.len() - 1], from) < 1e-9 => chain.push(to),
                    _ => chains.push(vec![from, to]),
                }
            }
        }
    }
    chains.into_iter().map(Chain::new).collect()
}

struct Search<'a, F> {
    regions: &'a [&'a Region],
    function: F,
    cell: f64,
    best: Option<(Point, f64)>,
}

impl<E, F: FnMut(Point) -> Result<f64, E>> Search<'_, F> {
    fn value(&mut self, point: Point) -> Result<f64, E> {
        let value = (self.function)(point)?;
        if self.best.is_none_or(|best| value > best.1) {
            self.best = Some((point, value));
        }
        Ok(value)
    }

    /// The value at a point that may be outside, where it is `-∞`.
    fn trial(&mut self, point: Point) -> Result<f64, E> {
        if self.regions.iter().all(|region| region.contains(point)) {
            self.value(point)
        } else {
            Ok(f64::NEG_INFINITY)
        }
    }

    /// Climbs from a peak of the border if it is the flank of a higher peak inside.
    fn look_inside(&mut self, (x, y): Point) -> Result<(), E> {
        let (value, radius) = (self.value((x, y))?, self.cell / 32.0);
        for (dx, dy) in [(radius, 0.0), (0.0, radius), (-radius, 0.0), (0.0, -radius)] {
            if self.trial((x + dx, y + dy))? > value {
                return self.climb((x + dx, y + dy), 2.0 * radius);
            }
        }
        Ok(())
    }

    fn climb(&mut self, start: Point, step: f64) -> Result<(), E> {
        climb(start, step, CLIMB_TOLERANCE, |point| self.trial(point)).map(|_| ())
    }

    /// Searches a piece of border, and returns its samples.
    fn along(&mut self, chain: &Chain, seeds: &[Point]) -> Result<Vec<(Point, f64)>, E> {
        let mut seen = Vec::new();
        let peaks = find_peaks_within(TOLERANCE, &chain.samples(self.cell, seeds), |along| {
            let point = chain.at(along);
            seen.push((point, self.value(point)?));
            Ok(seen[seen.len() - 1].1)
        })?;
        for along in peaks {
            self.look_inside(chain.at(along))?;
        }
        Ok(seen)
    }

    /// Climbs from each point of a grid that is higher than the samples around it.
    fn across(&mut self, bounds: Bounds, border: &[(Point, f64)]) -> Result<(), E> {
        let (width, height) = (bounds.high.0 - bounds.low.0, bounds.high.1 - bounds.low.1);
        let [columns, rows] = [width, height].map(|side| whole((side / self.cell).ceil()).max(1));
        let mut grid = Vec::with_capacity(columns * rows);
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |c| (row, c))) {
            let x = bounds.low.0 + width * (real(column) + 0.5) / real(columns);
            let y = bounds.low.1 + height * (real(row) + 0.5) / real(rows);
            grid.push(((x, y), self.trial((x, y))?));
        }
        let around = |at: usize, count: usize| at.saturating_sub(1)..count.min(at + 2);
        for (index, &(point, value)) in grid.iter().enumerate() {
            // Of equal neighbours only the first counts, so a plateau is not climbed from every point.
            let is_higher =
                |other: usize| other != index && (grid[other].1, index) > (value, other);
            let mut neighbours = around(index / columns, rows)
                .flat_map(|row| around(index % columns, columns).map(move |c| row * columns + c));
            let is_beside_higher =
                |other: &(Point, f64)| other.1 >= value && distance(other.0, point) < self.cell;
            if value.is_finite()
                && !neighbours.any(is_higher)
                && !border.iter().any(is_beside_higher)
            {
                self.climb(point, self.cell / 3.0)?;
            }
        }
        Ok(())
    }
}

/// The point of all the regions at which a function is largest; none if they share no point.
pub(crate) fn maximize_over<E>(
    regions: &[Region],
    seeds: &[Point],
    function: impl FnMut(Point) -> Result<f64, E>,
) -> Result<Option<Point>, E> {
    let bounds = regions.iter().map(|region| region.bounds);
    let Some(bounds) = bounds.reduce(Bounds::overlap).filter(|b| !b.is_empty()) else {
        return Ok(None);
    };
    // A region whose borders pass by holds all of the shared part, or none of it.
    let (regions, passing): (Vec<_>, Vec<_>) = regions
        .iter()
        .partition(|region| region.edges().any(|(a, b)| bounds.meets(a, b)));
    if !passing.iter().all(|r| r.contains(bounds.centre())) {
        return Ok(None);
    }
    let chains = shared_borders(&regions, bounds);
    let bounds = Bounds::around(chains.iter().flat_map(|c| c.points.iter().copied()));
    if bounds.is_empty() {
        return Ok(None);
    }
    let size = (bounds.high.0 - bounds.low.0).max(bounds.high.1 - bounds.low.1);
    let cell = (size / LEAST_CELLS).clamp(1e-6, WIDEST_CELL);
    let on_map = |seed: &Point| (nearest_turn(seed.0, bounds.centre().0), seed.1);
    let is_near = |&(x, y): &Point| {
        let reach = 2.0 * cell;
        bounds.meets((x - reach, y - reach), (x + reach, y + reach))
    };
    let seeds: Vec<_> = seeds.iter().map(on_map).filter(is_near).collect();
    let mut search = Search {
        regions: &regions,
        function,
        cell,
        best: None,
    };
    let mut border = Vec::new();
    for chain in &chains {
        border.extend(search.along(chain, &seeds)?);
    }
    search.across(bounds, &border)?;
    for seed in seeds {
        if search.trial(seed)?.is_finite() {
            search.climb(seed, cell / 8.0)?;
        }
    }
    Ok(search.best.map(|best| best.0))
}
