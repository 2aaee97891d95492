use super::{assert_close, bell, block, gaussian, points, sampled, total};
use crate::eval::math::{MathError, Spectrum, gaussian_between};

/// The relative error allowed in a convolved density: 0.002 dB.
const ACCURACY: f64 = 5e-4;

/// The convolution at `f` of two gaussians, each given by its deviation and the band that it is cut to.
fn cut_gaussians(one: [f64; 3], other: [f64; 3], f: f64) -> f64 {
    let sigma = one[0].hypot(other[0]);
    let (centre, spread) = (f * (one[0] / sigma).powi(2), one[0] * other[0] / sigma);
    let (low, high) = (one[1].max(f - other[2]), one[2].min(f - other[1]));
    gaussian(f, sigma) * gaussian_between((low - centre) / spread, (high - centre) / spread)
}

#[track_caller]
fn assert_gaussians_convolve(one: [f64; 3], other: [f64; 3]) {
    let [first, second] =
        [one, other].map(|[sigma, low, high]| sampled(low, high, |f| gaussian(f, sigma)));
    let result = first.convolve(&second).unwrap();
    for f in points(one[1] + other[1], one[2] + other[2], 997) {
        assert_close(result.density(f), cut_gaussians(one, other, f), ACCURACY);
    }
}

#[test]
fn two_gaussians_give_a_gaussian_far_below_the_round_off_of_an_fft() {
    let result = bell(3e6, 60e6).convolve(&bell(4e6, 80e6)).unwrap();
    for f in points(-75e6, 75e6, 501) {
        assert_close(result.density(f), gaussian(f, 5e6), ACCURACY);
    }
}

#[test]
fn cut_gaussians_match_their_closed_form_up_to_the_edges() {
    assert_gaussians_convolve([1.0, -3.0, 3.0], [2.0, -1.0, 5.0]);
    assert_gaussians_convolve([1.0, -0.5, 0.5], [0.3, -2.0, -0.4]);
    assert_gaussians_convolve([1.0, -12.0, 12.0], [1.0, 7.0, 9.0]);
}

#[test]
fn bandwidths_may_be_far_apart() {
    for ratio in [1e-1, 1e-2, 1e-3, 1e-6] {
        assert_gaussians_convolve([1.0, -4.0, 4.0], [ratio, -4.0 * ratio, 4.0 * ratio]);
    }
}

#[test]
fn a_sliver_keeps_its_power() {
    for width in [1e3, 1.0, 1e-3] {
        assert_gaussians_convolve([4e6, -18e6, 18e6], [2e6, 9e6 - width, 9e6]);
    }
}

#[test]
fn two_rectangles_give_an_exact_trapezium() {
    for width in [1.0, 0.3, 1e-3] {
        let result = block(1.0).convolve(&block(width)).unwrap();
        let edge = 0.5 * (1.0 + width);
        for f in points(-1.1, 1.1, 101).chain(points(edge - width, edge, 10)) {
            assert_close(
                result.density(f),
                ((edge - f.abs()) / width).clamp(0.0, 1.0),
                1e-9,
            );
        }
    }
}

#[test]
fn a_rectangle_and_a_gaussian_give_a_difference_of_tails() {
    for width in [1e-3, 1.0, 1e3] {
        let result = bell(1.0, 20.0).convolve(&block(width)).unwrap();
        let half = 0.5 * width;
        for f in points(0.0, half, 20).chain(points(half - 10.0, half + 10.0, 200)) {
            assert_close(
                result.density(f),
                gaussian_between(f - half, f + half) / width,
                ACCURACY,
            );
        }
    }
}

#[test]
fn two_spikes_narrower_than_any_grid_show_their_full_height() {
    let spiked = block(1.0)
        .larger(&block(1e-5).scale(1e-4).unwrap())
        .unwrap();
    let result = spiked.convolve(&spiked).unwrap();
    // Each spike stands 9 above the pedestal.
    assert_close(result.density(0.0), 1.0 + 2.0 * 9e-5 + 81e-5, ACCURACY);
    let tall = block(1.0).larger(&block(1e-5)).unwrap();
    let expected = 1.0 - 1e-5 + 1e5;
    assert_close(
        tall.convolve(&tall).unwrap().density(0.0),
        expected,
        ACCURACY,
    );
}

#[test]
fn a_gap_between_bands_stays_empty() {
    let band = sampled(10.0, 11.0, |f| f.powi(-2));
    let pair = band.larger(&band.mirror().unwrap()).unwrap();
    let result = pair.convolve(&pair).unwrap();
    for f in points(1.001, 19.999, 400) {
        assert_close(result.density(f), 0.0, 0.0);
    }
}

#[test]
fn power_multiplies_and_variances_add() {
    let one = bell(1.0, 10.0).scale(0.5).unwrap();
    let result = one.convolve(&block(6.0).scale(3.0).unwrap()).unwrap();
    assert_close(result.power(), 1.5, 1e-6);
    assert_close(
        result.power_between(-20.0, 1.7) + result.power_between(1.7, 20.0),
        1.5,
        1e-5,
    );
    assert_close(
        result.integrate(total(|f| f * f)).unwrap(),
        1.5 * (1.0 + 3.0),
        1e-5,
    );
}

#[test]
fn a_result_can_be_convolved_again() {
    let triangle = block(1.0).convolve(&block(1.0)).unwrap();
    let spline = triangle.convolve(&triangle).unwrap();
    for f in points(1.0, 2.0, 50) {
        assert_close(spline.density(f), (2.0 - f).powi(3) / 6.0, ACCURACY);
    }
    assert_close(spline.density(0.0), 2.0 / 3.0, ACCURACY);
}

#[test]
fn a_line_copies_a_density_and_two_lines_give_a_line() {
    let one = Spectrum::line(10.0, 0.5).unwrap();
    let other = block(2.0)
        .add(&Spectrum::line(-3.0, 0.25).unwrap())
        .unwrap();
    let result = one.convolve(&other).unwrap();
    assert_eq!(result.lines().collect::<Vec<_>>(), [(7.0, 0.125)]);
    assert_eq!(result.support(), Some((9.0, 11.0)));
    assert_close(result.density(10.5), 0.25, 0.0);
}

#[test]
fn a_reading_does_not_depend_on_those_before_it() {
    let fresh = || bell(1.0, 9.0).convolve(&bell(0.5, 1.0)).unwrap();
    let used = fresh();
    let readings: Vec<_> = points(-10.0, 10.0, 15)
        .map(|f| (f, used.density(f)))
        .collect();
    for (f, reading) in readings {
        assert_close(fresh().density(f), reading, 0.0);
    }
}

#[test]
fn a_convolution_of_too_many_lines_is_refused() {
    let comb = (0..200).map(f64::from).fold(Spectrum::empty(), |sum, n| {
        sum.add(&Spectrum::line(n.sqrt(), 1.0).unwrap()).unwrap()
    });
    assert_eq!(comb.convolve(&comb).unwrap_err(), MathError::TooManyParts);
}
