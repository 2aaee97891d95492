//! The expected values are from mpmath, at 50 digits or more.

use std::f64::consts::FRAC_PI_2;

use super::assert_close;
use crate::eval::math::{
    MathError, erfc, erfc_inverse, gaussian_between, gaussian_tail, sine_integral,
};

#[test]
fn erfc_keeps_its_digits_in_the_far_tail() {
    for (x, expected) in [
        (-3.0, 1.999_977_909_503_001_5),
        (-0.5, 1.520_499_877_813_046_5),
        (1e-9, 0.999_999_998_871_620_8),
        (0.5, 0.479_500_122_186_953_5),
        (2.0, 0.004_677_734_981_047_266),
        (5.5, 7.357_847_917_974_398e-15),
        (12.0, 1.356_261_169_205_904_2e-64),
        (26.0, 5.663_192_408_856_143e-296),
    ] {
        assert_close(erfc(x), expected, 1e-14);
    }
}

#[test]
fn erfc_is_inverted_over_its_whole_range() {
    for (value, expected) in [
        (1e-300, 26.209_469_960_516_124),
        (1e-100, 15.065_574_702_592_645),
        (1e-20, 6.601_580_622_355_143),
        (2e-6, 3.361_178_562_625_649_4),
        (0.1, 1.163_087_153_676_674),
        (0.7, 0.272_462_714_726_754_4),
        (0.999_999, 8.862_269_254_784_741e-7),
        (1.0, 0.0),
        (1.5, -0.476_936_276_204_469_9),
        (1.999_999, -3.458_910_737_290_947_3),
    ] {
        assert_close(erfc_inverse(value).unwrap(), expected, 1e-14);
    }
    assert!((27.0..27.5).contains(&erfc_inverse(5e-324).unwrap()));
}

#[test]
fn erfc_is_not_inverted_outside_its_range() {
    for value in [0.0, -1.0, 2.0, f64::INFINITY, f64::NAN] {
        assert!(matches!(
            erfc_inverse(value),
            Err(MathError::OutsideErfc(_))
        ));
    }
}

#[test]
fn gaussian_tail_reaches_37_deviations() {
    for (x, expected) in [
        (-8.0, 0.999_999_999_999_999_3),
        (-1.0, 0.841_344_746_068_542_9),
        (0.0, 0.5),
        (1.0, 0.158_655_253_931_457_05),
        (6.0, 9.865_876_450_376_98e-10),
        (20.0, 2.753_624_118_606_233_7e-89),
        (37.0, 5.725_571_222_524_577e-300),
    ] {
        assert_close(gaussian_tail(x), expected, 1e-12);
    }
}

#[test]
fn gaussian_area_does_not_cancel_in_a_tail_or_a_sliver() {
    for (low, high, expected) in [
        (-1.0, 1.0, 0.682_689_492_137_085_9),
        (-40.0, 0.3, 0.617_911_422_188_952_7),
        (10.0, 11.0, 7.619_661_958_203_076e-24),
        (-31.0, -30.0, 4.906_713_927_147_917_6e-198),
        (1.0, 1.000_000_001, 2.419_707_444_189_054_7e-10),
        (-1e-12, 1e-12, 7.978_845_608_028_653e-13),
        (20.0, 20.000_04, 2.207_496_227_967_233_4e-92),
        (20.0, 20.000_06, 3.310_582_268_748_495_5e-92),
        (2.0, 2.0, 0.0),
        (2.0, 1.0, 0.0),
    ] {
        assert_close(gaussian_between(low, high), expected, 1e-10);
    }
}

#[test]
fn sine_integral_holds_on_both_sides_of_each_change_of_method() {
    for (x, expected) in [
        (0.0, 0.0),
        (1e-8, 1e-8),
        (0.5, 0.493_107_418_043_066_7),
        (3.99, 1.760_089_298_431_486_6),
        (4.01, 1.756_305_368_373_334_5),
        (10.0, 1.658_347_594_218_874_1),
        (15.9, 1.632_804_028_182_416),
        (16.1, 1.629_213_676_461_989),
        (100.0, 1.562_225_466_889_056_3),
        (1e4, 1.570_891_545_385_962),
        (1e12, 1.570_796_326_794_105_2),
        (1e300, FRAC_PI_2),
    ] {
        assert_close(sine_integral(x), expected, 1e-14);
        assert_close(sine_integral(-x), -expected, 1e-14);
    }
}
