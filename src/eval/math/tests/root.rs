use std::f64::consts::{FRAC_PI_2, SQRT_2};

use super::{assert_close, total};
use crate::eval::math::{MathError, erfc, find_root};

fn root(low: f64, high: f64, function: impl Fn(f64) -> f64) -> Result<f64, MathError> {
    find_root(low, high, total(function))
}

#[test]
fn a_root_is_found_from_either_end() {
    assert_close(root(0.0, 2.0, |x| x * x - 2.0).unwrap(), SQRT_2, 1e-12);
    assert_close(root(3.0, 0.0, f64::cos).unwrap(), FRAC_PI_2, 1e-12);
}

#[test]
fn the_size_of_the_function_does_not_matter() {
    let found = root(0.0, 25.0, |x| erfc(x) - 1e-100).unwrap();
    assert_close(found, 15.065_574_702_592_645, 1e-12);
    assert_close(root(0.0, 1e9, |x| 1e200 * (x - 1e-6)).unwrap(), 1e-6, 1e-12);
}

#[test]
fn a_root_may_lie_at_an_end_at_zero_at_a_step_or_on_a_flat() {
    assert_close(root(1.0, 2.0, |x| x - 1.0).unwrap(), 1.0, 0.0);
    assert_close(root(1.0, 2.0, |x| x - 2.0).unwrap(), 2.0, 0.0);
    assert!(root(-1.0, 2.0, f64::cbrt).unwrap().abs() < 1e-20);
    assert_close(root(0.0, 1.0, |x| (x - 0.3).signum()).unwrap(), 0.3, 1e-12);
    assert_close(root(0.0, 5.0, |x| (x - 1.0).powi(9)).unwrap(), 1.0, 1e-12);
}

#[test]
fn a_smooth_root_takes_few_steps() {
    let mut calls = 0;
    let found = find_root(0.0, 1.0, |x: f64| {
        calls += 1;
        Ok::<_, MathError>(x.cos() - x)
    });
    assert_close(found.unwrap(), 0.739_085_133_215_160_6, 1e-12);
    assert!(calls <= 10, "{calls} calls");
}

#[test]
fn a_search_without_a_root_is_refused() {
    assert_eq!(
        root(1.0, 2.0, f64::exp),
        Err(MathError::NoBracket {
            low: 1.0,
            high: 2.0
        })
    );
    assert!(matches!(root(1.0, 2.0, f64::tan), Err(MathError::Pole(_))));
    assert_eq!(root(-1.0, 2.0, f64::ln), Err(MathError::NoValue(-1.0)));
}
