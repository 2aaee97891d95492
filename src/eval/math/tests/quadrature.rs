use std::f64::consts::{E, PI, TAU};

use super::{assert_close, gaussian, points, total};
use crate::eval::math::piece::{AREA_RULE, GaussRule, PRODUCT_RULE, dot};
use crate::eval::math::{MathError, gaussian_between, integrate, sine_integral};

fn area(low: f64, high: f64, function: impl Fn(f64) -> f64) -> f64 {
    integrate(low, high, total(function)).unwrap()
}

#[test]
fn smooth_functions_match_their_antiderivatives() {
    assert_close(area(0.0, 1.0, f64::exp), E - 1.0, 1e-12);
    assert_close(
        area(300.0, 4e6, |x| x.powi(-2)),
        1.0 / 300.0 - 1.0 / 4e6,
        1e-9,
    );
    assert_close(
        area(-500.0, 500.0, |x| x.sin() / x),
        2.0 * sine_integral(500.0),
        1e-9,
    );
    assert_close(
        area(20.0, 30.0, |x| gaussian(x, 1.0)),
        gaussian_between(20.0, 30.0),
        1e-9,
    );
}

#[test]
fn the_order_of_the_ends_gives_the_sign() {
    assert_close(area(PI, 0.0, f64::sin), -2.0, 1e-12);
    assert_close(area(3.0, 3.0, f64::exp), 0.0, 0.0);
}

#[test]
fn parts_that_cancel_give_zero() {
    assert!(area(0.0, TAU, f64::sin).abs() < 1e-12);
    assert_close(area(0.0, 1.0, |_| 0.0), 0.0, 0.0);
}

#[test]
fn a_step_or_a_kink_is_found_wherever_it_lies() {
    for edge in points(0.0, 1.0, 23) {
        assert_close(area(0.0, 1.0, |x| f64::from(x < edge)), edge, 1e-8);
        let triangles = 0.5 * (edge * edge + (1.0 - edge).powi(2));
        assert_close(area(0.0, 1.0, |x| (x - edge).abs()), triangles, 1e-8);
    }
}

#[test]
fn a_feature_a_thousandth_of_the_range_wide_is_not_missed() {
    for centre in points(1.0, 999.0, 23) {
        assert_close(
            area(0.0, 1e3, |x| f64::from((x - centre).abs() < 0.5)),
            1.0,
            1e-8,
        );
        assert_close(area(0.0, 1e3, |x| gaussian(x - centre, 0.1)), 1.0, 1e-8);
    }
}

#[test]
fn an_end_may_be_singular() {
    assert_close(area(0.0, 1.0, f64::ln), -1.0, 1e-8);
    assert_close(area(0.0, 4.0, |x| x.sqrt().recip()), 4.0, 1e-8);
}

#[test]
fn an_integral_without_a_value_is_refused() {
    let error_of =
        |low, high, function: fn(f64) -> f64| integrate(low, high, total(function)).unwrap_err();
    assert_eq!(error_of(0.0, 1.0, f64::recip), MathError::Diverges);
    assert_eq!(error_of(0.0, 1e9, f64::sin), MathError::Diverges);
    assert!(matches!(
        error_of(-1.0, 2.0, f64::recip),
        MathError::Diverges | MathError::NoValue(_)
    ));
    assert!(matches!(error_of(-1.0, 1.0, f64::sqrt), MathError::NoValue(x) if x < 0.0));
    assert!(matches!(
        error_of(0.0, f64::INFINITY, f64::exp),
        MathError::NotFinite(_)
    ));
}

/// Gauss-Legendre quadrature is the only rule of N points that is exact up to the degree 2N - 1.
#[test]
fn the_gauss_rules_integrate_polynomials_exactly() {
    fn assert_exact<const N: usize>(rule: &GaussRule<N>) {
        for degree in (0..).take(2 * N) {
            let found = dot(&rule.weights, &rule.nodes.map(|x| x.powi(degree)));
            let expected =
                f64::from(1 + (-1_i32).pow(degree.unsigned_abs())) / f64::from(degree + 1);
            assert!((found - expected).abs() < 1e-15, "degree {degree}: {found}");
        }
    }
    assert_exact(&AREA_RULE);
    assert_exact(&PRODUCT_RULE);
}
