use std::f64::consts::PI;

use super::{assert_close, bell, block, gaussian, points, sampled, total};
use crate::eval::math::{MathError, Resolution, Spectrum, gaussian_between, sine_integral};

#[test]
fn a_sampled_tail_keeps_its_relative_accuracy() {
    let spectrum = bell(1e6, 30e6);
    for f in points(-30e6, 30e6, 601) {
        assert_close(spectrum.density(f), gaussian(f, 1e6), 1e-5);
    }
    assert_close(spectrum.power(), 1.0, 1e-6);
    assert_close(
        spectrum.power_between(20e6, 21e6),
        gaussian_between(20.0, 21.0),
        1e-5,
    );
}

#[test]
fn a_density_with_nulls_has_its_area_and_is_never_negative() {
    let spectrum = sampled(-10.0, 10.0, |x| ((PI * x).sin() / (PI * x)).powi(2));
    assert_close(spectrum.power(), 2.0 / PI * sine_integral(20.0 * PI), 1e-6);
    for null in (1..=10).map(f64::from) {
        assert!((0.0..1e-9).contains(&spectrum.density(null)));
    }
}

#[test]
fn a_step_in_a_formula_is_placed_exactly() {
    let spectrum = sampled(0.0, 1e6, |f| if f < 123_456.789 { 3.0 } else { 1.0 });
    assert_close(spectrum.density(123_456.788), 3.0, 1e-12);
    assert_close(spectrum.density(123_456.790), 1.0, 1e-12);
    assert_close(spectrum.power(), 1e6 + 2.0 * 123_456.789, 1e-12);
}

#[test]
fn a_feature_a_thousandth_of_the_band_wide_is_not_missed() {
    for centre in points(1.0, 999.0, 7) {
        let spectrum = sampled(0.0, 1e3, |f| f64::from((f - centre).abs() < 0.5));
        assert_close(spectrum.power(), 1.0, 1e-9);
    }
}

#[test]
fn edges_belong_to_the_band_and_are_not_counted_twice() {
    let lower = Spectrum::rectangle(0.0, 1.0, 2.0).unwrap();
    let both = lower
        .add(&Spectrum::rectangle(1.0, 2.0, 3.0).unwrap())
        .unwrap();
    for (f, expected) in [
        (-1e-9, 0.0),
        (0.0, 2.0),
        (1.0, 3.0),
        (2.0, 3.0),
        (2.000_001, 0.0),
    ] {
        assert_close(both.density(f), expected, 0.0);
    }
}

#[test]
fn shifts_cuts_mirrors_and_scales_move_density_and_lines_alike() {
    let ramp = sampled(0.0, 4.0, |f| f)
        .add(&Spectrum::line(3.0, 0.5).unwrap())
        .unwrap();
    let moved = ramp.shift(10.0).unwrap().cut(11.0, 13.0).unwrap();
    let moved = moved.mirror().unwrap().scale(2.0).unwrap();
    assert_eq!(moved.support(), Some((-13.0, -11.0)));
    assert_eq!(moved.lines().collect::<Vec<_>>(), [(-13.0, 1.0)]);
    assert_close(moved.density(-12.5), 5.0, 1e-12);
    assert_close(moved.power(), 9.0, 1e-12);
    assert_close(moved.power_between(-12.0, 0.0), 3.0, 1e-12);
    assert_close(moved.continuous().unwrap().power(), 8.0, 1e-12);
}

#[test]
fn a_cut_that_misses_leaves_nothing() {
    for (low, high) in [(5.0, 6.0), (0.25, -0.25)] {
        let nothing = block(1.0).cut(low, high).unwrap();
        assert_eq!(nothing.support(), None);
        assert_close(nothing.convolve(&block(1.0)).unwrap().power(), 0.0, 0.0);
    }
}

#[test]
fn the_larger_of_two_densities_follows_each_in_turn() {
    for width in [1e-3, 3.0] {
        let larger = bell(1.0, 8.0).larger(&block(width)).unwrap();
        for f in points(-8.0, 8.0, 201).chain(points(-width, width, 20)) {
            let flat = f64::from(f.abs() < 0.5 * width) / width;
            assert_close(larger.density(f), gaussian(f, 1.0).max(flat), 1e-4);
        }
    }
}

#[test]
fn a_sum_of_many_parts_keeps_each() {
    let comb = (1..=40).map(f64::from).fold(Spectrum::empty(), |sum, n| {
        sum.add(&Spectrum::rectangle(n, n + 0.01, n).unwrap())
            .unwrap()
    });
    assert_close(comb.power(), 8.2, 1e-9);
    assert_close(comb.density(7.005), 7.0, 1e-9);
    assert_close(comb.density(7.5), 0.0, 0.0);
}

#[test]
fn a_weighted_integral_gives_the_moments() {
    let spectrum = bell(2.0, 20.0)
        .add(&Spectrum::line(0.0, 0.25).unwrap())
        .unwrap();
    let moved = spectrum.shift(3.0).unwrap();
    assert_close(
        moved.integrate(total(|f| f * f)).unwrap(),
        4.0 + 1.25 * 9.0,
        1e-6,
    );
    assert_close(moved.integrate(total(|f| -f)).unwrap(), -3.75, 1e-6);
    let above = moved.integrate(total(|f| f64::from(f > 5.0))).unwrap();
    assert_close(above, gaussian_between(1.0, 10.0), 1e-6);
}

#[test]
fn a_spectrum_that_cannot_be_is_refused() {
    let error_of = |low, high, density: fn(f64) -> f64| {
        Spectrum::sample(low, high, Resolution::default(), total(density)).unwrap_err()
    };
    assert!(matches!(
        error_of(1.0, 0.0, f64::exp),
        MathError::Backwards { .. }
    ));
    assert!(matches!(
        error_of(0.0, 4.0, f64::sin),
        MathError::NegativeDensity { .. }
    ));
    assert!(matches!(
        error_of(-1.0, 1.0, f64::sqrt),
        MathError::NoValue(_)
    ));
    assert_eq!(
        error_of(0.0, 1e9, |f| 2.0 + f.sin()),
        MathError::TooDetailed
    );
    assert!(matches!(
        Spectrum::line(0.0, -1.0),
        Err(MathError::Negative { .. })
    ));
    assert!(matches!(
        block(1.0).scale(-1.0),
        Err(MathError::Negative { .. })
    ));
    assert!(matches!(
        block(1e-9).scale(1e300),
        Err(MathError::NotFinite(_))
    ));
    assert!(matches!(
        block(1.0).shift(1e18),
        Err(MathError::ShiftTooLarge(_))
    ));
}

#[test]
fn a_fineness_out_of_range_is_refused() {
    for fineness in [0.0, -1.0, 1e9, f64::NAN] {
        let result = Spectrum::sample(0.0, 1.0, Resolution::new(fineness), total(f64::exp));
        assert!(matches!(result, Err(MathError::Fineness { .. })));
    }
}
