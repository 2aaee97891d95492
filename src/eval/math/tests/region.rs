//! The expected values are closed forms, and the tolerances the 0.3 % that `maximize_over` states.

use super::super::{MathError, Region, maximize_over, regions_where};

type Point = (f64, f64);

fn polygon(corners: &[Point], near: Option<&Region>) -> Region {
    Region::new(&[corners.to_vec()], near).unwrap()
}

fn square(centre: Point, half: f64) -> Vec<Point> {
    let corners = [(-half, -half), (half, -half), (half, half), (-half, half)];
    corners.map(|(x, y)| (centre.0 + x, centre.1 + y)).to_vec()
}

fn apart(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

fn highest(regions: &[Region], seeds: &[Point], f: impl Fn(Point) -> f64) -> Option<f64> {
    let found = maximize_over(regions, seeds, |point| Ok::<_, MathError>(f(point)));
    found.unwrap().map(f)
}

#[test]
fn a_narrow_peak_is_found_inside_and_its_flank_on_the_border() {
    let continent = [polygon(&square((0.0, 0.0), 40.0), None)];
    let spot = |at: Point| move |p| 1.0 + 100.0 * (-(apart(p, at) / 0.5).powi(2)).exp();
    let inside = highest(&continent, &[(13.1, 7.2)], spot((13.3, 7.0))).unwrap();
    assert!((inside - 101.0).abs() < 0.3, "{inside}");
    let flank = highest(&continent, &[(40.5, 7.3)], spot((40.5, 7.3))).unwrap();
    assert!((flank - 1.0 - 100.0 / 1_f64.exp()).abs() < 0.11, "{flank}");
}

#[test]
fn a_peak_just_inside_the_border_needs_no_seed() {
    let cell = [polygon(&square((0.0, 0.0), 2.0), None)];
    let top = highest(&cell, &[], |p| 10.0 - apart(p, (1.85, 0.3)).powi(2)).unwrap();
    assert!((top - 10.0).abs() < 0.02, "{top}");
}

#[test]
fn the_top_of_a_sharp_ring_is_found() {
    let plain = [polygon(&square((0.0, 0.0), 30.0), None)];
    let ring = |p: Point| 10.0 - 5.0 * (apart(p, (1.0, 2.0)) - 10.0).abs() + 0.2 * (p.0 - 1.0);
    let top = highest(&plain, &[], ring).unwrap();
    assert!((top - 2.0 - 10.0).abs() < 0.04, "{top}");
}

#[test]
fn regions_overlap_across_180_degrees_or_not_at_all() {
    let west = polygon(
        &[(170.0, 0.0), (-170.0, 0.0), (-170.0, 9.0), (170.0, 9.0)],
        None,
    );
    let east = polygon(&square((-170.0, 0.0), 5.0), Some(&west));
    let far = polygon(&square((0.0, 0.0), 5.0), Some(&west));
    let corner = highest(&[west.clone(), east], &[], |(x, y)| y - x).unwrap();
    assert!((corner - (5.0 - 185.0)).abs() < 1e-9, "{corner}");
    assert_eq!(highest(&[west.clone(), far], &[], |p| p.0), None);
    assert_eq!(highest(&[west.clone(), west], &[], |p| p.1), Some(9.0));
}

#[test]
fn a_border_round_a_pole_is_refused() {
    let ring = vec![(0.0, 80.0), (120.0, 80.0), (-120.0, 80.0)];
    assert_eq!(
        Region::new(&[ring], None).err(),
        Some(MathError::EnclosesPole)
    );
}

#[test]
fn a_traced_region_has_its_size_its_corners_and_its_hole() {
    let map = polygon(&square((0.0, 0.0), 80.0), None);
    let is_in = |p: Point| {
        let ring = (4.0..9.0).contains(&apart(p, (-30.0, 0.0)));
        let diamond = (p.0 - 20.0).abs() + 2.0 * (p.1 - 5.0).abs() < 0.7;
        Ok::<_, MathError>(ring || diamond)
    };
    let seeds = [(-35.0, 0.3), (-25.0, 0.0), (20.1, 5.07), (60.0, 60.0)];
    let found = regions_where(&map, &seeds, is_in).unwrap();
    assert_eq!(found.len(), 2);
    let from_centre = |p| apart(p, (-30.0, 0.0));
    let outer = highest(&found[..1], &[], from_centre).unwrap();
    let inner = -highest(&found[..1], &[], |p| -from_centre(p)).unwrap();
    let tip = highest(&found[1..], &[], |p| p.0 - 20.0).unwrap();
    assert!((outer - 9.0).abs() < 0.01 && (inner - 4.0).abs() < 0.01);
    assert!((tip - 0.7).abs() < 0.01, "{tip}");
}
