//! Real FFTs with plans kept for each thread, and the even grids that they work on.

use std::cell::RefCell;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

/// Plans for longer transforms are large and seldom used again.
const LONGEST_KEPT_PLAN: usize = 1 << 15;

thread_local! {
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

fn with_planner<T>(length: usize, plan: impl FnOnce(&mut RealFftPlanner<f64>) -> T) -> T {
    if length <= LONGEST_KEPT_PLAN {
        PLANNER.with_borrow_mut(plan)
    } else {
        plan(&mut RealFftPlanner::new())
    }
}

/// The first half of the transform of an even number of values.
pub(super) fn forward(mut values: Vec<f64>) -> Vec<Complex<f64>> {
    let plan = with_planner(values.len(), |planner| {
        planner.plan_fft_forward(values.len())
    });
    let mut transform = plan.make_output_vec();
    plan.process(&mut values, &mut transform)
        .expect("the buffers have the plan's lengths");
    transform
}

/// The values behind a transform, multiplied by their number.
pub(super) fn inverse(mut transform: Vec<Complex<f64>>) -> Vec<f64> {
    let last = transform.len() - 1;
    (transform[0].im, transform[last].im) = (0.0, 0.0);
    let plan = with_planner(2 * last, |planner| planner.plan_fft_inverse(2 * last));
    let mut values = plan.make_output_vec();
    plan.process(&mut transform, &mut values)
        .expect("the buffers have the plan's lengths and real ends");
    values
}

/// Takes `variance`, in steps squared, off the blur in evenly spaced values.
pub(super) fn sharpen(values: &mut [f64], variance: f64) {
    let padded = [&[0.0], &*values, &[0.0]].concat();
    for (value, near) in values.iter_mut().zip(padded.windows(3)) {
        *value -= 0.5 * variance * (near[0] - 2.0 * near[1] + near[2]);
    }
}

/// The cubic through four evenly spaced values, a fraction `t` of the way from the second to the third.
#[inline]
pub(super) fn interpolate([before, from, to, after]: [f64; 4], t: f64) -> f64 {
    let (bend_from, bend_to) = (before - 2.0 * from + to, from - 2.0 * to + after);
    from + t * (to - from + (t - 1.0) * (1.0 / 6.0) * ((2.0 - t) * bend_from + (1.0 + t) * bend_to))
}
