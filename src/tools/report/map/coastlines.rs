//! The land polygons of Natural Earth (1:50m, public domain). `make_coastlines.py` describes and writes their file.

use std::sync::LazyLock;

use crate::tools::report::layout::GeoPoint;

const STEPS_PER_DEGREE: f64 = 50.0;

/// Every ring. Longitudes do not jump at 180°, so they may lie beyond it.
pub(super) static COASTLINES: LazyLock<Vec<Vec<GeoPoint>>> =
    LazyLock::new(|| include_str!("coastlines.txt").lines().map(decode).collect());

/// Reads one line in the encoded polyline format.
fn decode(line: &str) -> Vec<GeoPoint> {
    // A number is five bits to a letter, lowest first; a sixth bit says that more follow.
    let numbers = line.as_bytes().split_inclusive(|letter| letter - 63 < 32);
    let steps: Vec<f64> = numbers
        .map(|letters| {
            let groups = letters.iter().rev().map(|letter| (letter - 63) % 32);
            let bits = groups.fold(0, |bits, group| bits * 32 + i32::from(group));
            let step = if bits % 2 == 1 { !(bits / 2) } else { bits / 2 };
            f64::from(step) / STEPS_PER_DEGREE
        })
        .collect();
    let points = steps
        .chunks_exact(2)
        .scan(GeoPoint::default(), |point, step| {
            point.longitude += step[0];
            point.latitude += step[1];
            Some(*point)
        });
    points.collect()
}

#[cfg(test)]
mod tests {
    use super::COASTLINES;

    #[test]
    fn well_known_capes_lie_on_a_coast() {
        // Cape Agulhas, Cabo de São Vicente and Cape York, from an atlas.
        for (latitude, longitude) in [(-34.83, 20.0), (37.02, -8.99), (-10.69, 142.53)] {
            let distances = COASTLINES.iter().flatten().map(|point| {
                let east = (point.longitude - longitude + 180.0).rem_euclid(360.0) - 180.0;
                east.hypot(point.latitude - latitude)
            });
            assert!(distances.fold(f64::MAX, f64::min) < 0.2);
        }
    }
}
