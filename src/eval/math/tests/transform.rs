//! With g(R) = exp(R − p), the transform of a spectrum S of power p is exp(−p) Σ S∗…∗S / n!.

use super::{HUNDREDTH_DB, assert_close, bell, block, gaussian, points, total};
use crate::eval::math::{MathError, Resolution, Spectrum};

fn exponential(spectrum: &Spectrum) -> Result<Spectrum, MathError> {
    let power = spectrum.power();
    spectrum.transform(total(|correlation| (correlation - power).exp()))
}

/// A density of `power` that falls as 1/f² from `low` to `high` on both sides of zero.
fn falling_bands(low: f64, high: f64, power: f64, fineness: f64) -> Spectrum {
    let height = 0.5 * power / (low.recip() - high.recip());
    let density = total(|f| height / (f * f));
    let band = Spectrum::sample(low, high, Resolution::new(fineness), density).unwrap();
    band.add(&band.mirror().unwrap()).unwrap()
}

/// The series for a gaussian of unit deviation, whose n-th term has the variance n, plus any added.
fn gaussian_series(power: f64, added_variance: f64, f: f64) -> f64 {
    let term = |n: f64| {
        (n * power.ln() - power - libm::lgamma(n + 1.0)).exp()
            * gaussian(f, (n + added_variance).sqrt())
    };
    (1..400).map(f64::from).map(term).sum()
}

/// The density of a sum of `count` values that are each uniform from -0.5 to 0.5.
fn uniform_sum(count: u32, x: f64) -> f64 {
    if count == 1 {
        return f64::from(x.abs() < 0.5);
    }
    let half = 0.5 * f64::from(count);
    let side = |sign: f64| (half + sign * x) * uniform_sum(count - 1, x + 0.5 * sign);
    (side(1.0) + side(-1.0)) / f64::from(count - 1)
}

#[test]
fn the_repeats_of_a_narrow_band_have_the_right_skirts() {
    let (width, power) = (0.04, 0.1);
    let band = block(width).scale(0.5 * power).unwrap().shift(1.0).unwrap();
    let result = exponential(&band.add(&band.mirror().unwrap()).unwrap()).unwrap();
    // The third repeat gathers the terms with three more steps up than down.
    for x in points(-1.5, 1.5, 30) {
        let term = |(down, orders): (u32, f64)| {
            let count = 3 + 2 * down;
            (0.5 * power).powf(count.into()) / orders * uniform_sum(count, x) / width
        };
        let series: f64 = [(0, 6.0), (1, 24.0), (2, 240.0)].map(term).iter().sum();
        assert_close(
            result.density(3.0 + x * width),
            (-power).exp() * series,
            HUNDREDTH_DB,
        );
    }
}

#[test]
fn every_density_shown_is_right_and_the_rest_is_under_the_floor() {
    for power in [1e-6, 1e-2, 1.0, 2.25, 50.0] {
        let result = exponential(&bell(1.0, 10.0).scale(power).unwrap()).unwrap();
        assert!(result.floor() < 1e-4 * result.density(0.0));
        for f in points(0.0, 80.0, 400) {
            let (found, expected) = (result.density(f), gaussian_series(power, 0.0, f));
            if found == 0.0 {
                assert!(
                    expected < 1.01 * result.floor(),
                    "{expected:e} is hidden at {f}"
                );
            } else {
                assert_close(found, expected, HUNDREDTH_DB);
            }
        }
    }
}

#[test]
fn the_line_and_the_density_share_unit_power() {
    for power in [1e-4, 0.3, 2.25, 20.0] {
        let result = exponential(&falling_bands(60e3, 1.3e6, power, 1.0)).unwrap();
        assert_close(result.power_between(0.0, 0.0), (-power).exp(), 1e-5);
        assert_close(
            result.continuous().unwrap().power(),
            -(-power).exp_m1(),
            1e-5,
        );
    }
}

#[test]
fn steps_and_kinks_match_a_direct_integral() {
    // The correlation in closed form, by the sine integral, then integrated over delay with NumPy.
    let result = exponential(&falling_bands(0.2, 1.0, 1.2, 1.0)).unwrap();
    for (f, expected) in [
        (0.1, 0.198_688_8),
        (0.19, 0.155_984_3),
        (0.21, 1.176_071),
        (0.5, 0.349_178_1),
        (0.99, 0.121_180_1),
        (1.01, 0.072_277_82),
        (1.5, 0.017_821_47),
        (2.5, 3.901_447e-4),
        (4.0, 5.271_689e-7),
    ] {
        assert_close(result.density(f), expected, 2e-4);
        assert_close(result.density(-f), expected, 2e-4);
    }
}

#[test]
fn a_weak_input_comes_out_unchanged_with_its_square_beside_it() {
    for power in [1e-4, 1e-8] {
        let result = exponential(&block(2.0).scale(power).unwrap()).unwrap();
        for f in points(-1.0, 1.0, 50) {
            assert_close(result.density(f), 0.5 * power, 2e-4);
        }
        let (beside, square) = (result.density(1.5), power * power / 16.0);
        let expected = if square > result.floor() { square } else { 0.0 };
        assert_close(beside, expected, HUNDREDTH_DB);
    }
}

#[test]
fn the_result_approaches_a_gaussian_as_the_power_grows() {
    let (low, high) = (0.1, 1.0);
    let departure = |power: f64| {
        let result = exponential(&falling_bands(low, high, power, 1.0)).unwrap();
        let sigma = (power * low * high).sqrt();
        let error = |f| (result.density(f) / gaussian(f, sigma) - 1.0).abs();
        points(0.0, 2.0 * sigma, 40).map(error).fold(0.0, f64::max)
    };
    // The first correction, from the fourth cumulant, falls as 1 / power.
    for power in [25.0, 100.0, 400.0, 2500.0] {
        let kurtosis = (low * low + low * high + high * high) / (3.0 * power * low * high);
        assert_close(departure(power), kurtosis / 4.0, 0.1);
    }
}

#[test]
fn a_grid_four_times_finer_moves_nothing_by_a_hundredth_of_a_decibel() {
    for (low, high, power) in [
        (564e3, 2044e3, 0.77),
        (60e3, 2540e3, 2.0),
        (12e3, 60e3, 0.01),
    ] {
        let [usual, finer] = [1.0, 4.0].map(|fineness| {
            let result = exponential(&falling_bands(low, high, power, fineness)).unwrap();
            let cut = |spectrum: Spectrum| spectrum.cut(-2.0 * high, 2.0 * high).unwrap();
            let smeared = result.convolve(&block(0.05 * high)).unwrap();
            cut(result)
                .convolve(&cut(smeared.shift(0.7 * high).unwrap()))
                .unwrap()
        });
        for f in points(-high, high, 200) {
            assert_close(usual.density(f), finer.density(f), HUNDREDTH_DB);
        }
    }
}

#[test]
fn a_convolution_is_right_down_to_the_floor_that_it_inherits() {
    let result = exponential(&bell(1.0, 10.0)).unwrap().continuous().unwrap();
    let smeared = result
        .convolve(&bell(3.0, 40.0).scale(2.0).unwrap())
        .unwrap();
    assert_close(smeared.floor(), 2.0 * result.floor(), 1e-6);
    for f in points(0.0, 60.0, 300) {
        let expected = 2.0 * gaussian_series(1.0, 9.0, f);
        let shown = if expected > smeared.floor() {
            expected
        } else {
            0.0
        };
        assert_close(smeared.density(f), shown, HUNDREDTH_DB);
    }
}

#[test]
fn an_absurd_grid_is_refused_before_it_is_computed() {
    let mut calls = 0;
    let result = falling_bands(1.0, 1e7, 1.0, 1.0).transform(|correlation: f64| {
        calls += 1;
        Ok(correlation.exp())
    });
    assert!(matches!(result, Err(MathError::GridTooLarge { .. })));
    assert!(calls < 10, "{calls} calls");
}

#[test]
fn an_input_or_a_function_that_gives_no_spectrum_is_refused() {
    let error_of = |spectrum: Spectrum| exponential(&spectrum).unwrap_err();
    assert_eq!(
        error_of(block(1.0).shift(0.1).unwrap()),
        MathError::NotSymmetric
    );
    assert_eq!(
        error_of(Spectrum::line(0.0, 1.0).unwrap()),
        MathError::TransformOfLines
    );
    let negative = block(1.0).transform(total(|correlation| -correlation));
    assert!(matches!(negative, Err(MathError::NegativeDensity { .. })));
}
