//! The searches for maxima, against closed forms and a dense scan.

use std::convert::Infallible;

use super::{assert_close, gaussian, points};
use crate::eval::math::{find_peaks, maximize_sum};

/// Where the sum of two terms is largest, and how many times they were evaluated.
fn search(from: &[f64], terms: impl Fn(f64) -> [f64; 2]) -> (f64, usize) {
    let mut calls = 0;
    let found = maximize_sum(from, |x, all, _| {
        calls += 1;
        all.extend(terms(x));
        Ok::<_, Infallible>(())
    });
    (found.unwrap().unwrap(), calls)
}

fn peaks(count: u32, function: impl Fn(f64) -> f64) -> Vec<f64> {
    let from: Vec<_> = points(0.0, 10.0, count).collect();
    find_peaks(&from, |x| Ok::<_, Infallible>(function(x))).unwrap()
}

#[test]
fn a_sum_of_two_gaussians_is_maximized_as_by_a_dense_scan() {
    for apart in points(0.0, 8.0, 16) {
        for weight in [0.25, 0.9, 1.0] {
            let terms = |x: f64| [gaussian(x, 1.0), weight * gaussian(x - apart, 1.5)];
            let sum = |x| terms(x).iter().sum::<f64>();
            let scanned = points(0.0, apart, 2000).map(sum).fold(0.0, f64::max);
            assert_close(sum(search(&[0.0, apart], terms).0), scanned, 5e-4);
        }
    }
}

#[test]
fn a_sliver_in_which_two_steps_overlap_is_found() {
    let (x, _) = search(&[0.0, 40.0], |x| {
        [f64::from(x < 17.001), f64::from(x > 17.0)]
    });
    assert!(17.0 < x && x < 17.001, "{x}");
}

#[test]
fn terms_that_cannot_add_cost_few_samples_and_a_tie_goes_to_the_first_point() {
    let apart = |x: f64| [f64::from(x < 18.0), f64::from(x > 22.0)];
    assert_eq!(search(&[40.0, 0.0], apart), (40.0, 3));
    assert_eq!(search(&[0.0, 40.0, 0.0], apart), (0.0, 3));
    assert_eq!(search(&[7.0, 7.0], apart), (7.0, 0));
}

#[test]
fn steps_that_only_touch_end_the_search() {
    let (_, calls) = search(&[0.0, 1.0], |x| [f64::from(x < 0.3), f64::from(x >= 0.3)]);
    assert!(calls < 30, "{calls}");
}

#[test]
fn the_peaks_of_a_sine_are_a_period_apart() {
    let found = peaks(20, |x| 2.0 + x.sin());
    assert_eq!(found.len(), 2);
    assert_close(found[0], 0.5 * std::f64::consts::PI, 1e-2);
    assert_close(found[1], 2.5 * std::f64::consts::PI, 1e-2);
}

#[test]
fn a_peak_may_be_the_top_of_a_step_an_end_or_a_plateau() {
    assert_close(peaks(10, |x| if x < 6.1 { x } else { 0.0 })[0], 6.1, 1e-4);
    assert_eq!(peaks(10, |x| (x - 4.0).abs()), [0.5, 9.5]);
    assert_eq!(peaks(10, |x| 1.0 + 1e-9 * (9.0 * x).sin()).len(), 1);
    assert!(peaks(0, |x| x).is_empty());
}

#[test]
fn a_slight_peak_at_the_far_end_of_a_plateau_is_found() {
    let terms = |x: f64| [f64::from(x < 30.0), (0.001 * (x - 23.0)).clamp(0.0, 0.008)];
    let (x, _) = search(&[0.0, 20.0, 40.0], terms);
    assert_close(terms(x).iter().sum(), 1.007, 5e-4);
}
