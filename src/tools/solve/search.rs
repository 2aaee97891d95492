//! Finds the least value from which a margin stays at 0 dB or more, where the margin may dip and jump.
//!
//! The values are whole multiples of the caller's resolution. The search comes down from the top through the points
//! that it is given, and looks between two of them wherever the margin is small beside its own variation nearby.

/// A larger margin, or none at all, counts as this many decibels, so that the variation at the edge of a band is finite.
const MARGIN_CAP_DB: f64 = 60.0;

/// How many times its variation nearby a margin must be, for the gap between two points to be trusted.
const SAFETY_FACTOR: f64 = 2.0;

/// The result of a case at one value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Standing {
    /// The margin, in dB.
    Margin(f64),
    /// There is no interference to measure.
    Clear,
    /// No margin would be enough.
    Hopeless,
}

/// What the search found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LeastValue {
    /// The case is protected from this value up, and not at the one before it.
    From(i64),
    /// It is protected at every value searched.
    Any,
    /// It is not protected at the highest value searched.
    Never,
}

#[derive(Clone, Copy)]
struct MarginSample {
    at: i64,
    margin: f64,
}

impl MarginSample {
    fn fails(self) -> bool {
        self.margin < 0.0
    }

    fn change(self, other: Self) -> f64 {
        (self.margin - other.margin).abs()
    }
}

/// Searches from the first to the last of `points`, which ascend. A dip that does not affect the points on
/// either side is missed, so they must include every value where the margin can jump.
pub(crate) fn least<E>(
    points: &[i64],
    mut standing: impl FnMut(i64) -> Result<Standing, E>,
) -> Result<LeastValue, E> {
    let mut sample = |at| {
        let margin = match standing(at)? {
            Standing::Margin(margin) => margin.clamp(-MARGIN_CAP_DB, MARGIN_CAP_DB),
            Standing::Clear => MARGIN_CAP_DB,
            Standing::Hopeless => -MARGIN_CAP_DB,
        };
        Ok(MarginSample { at, margin })
    };
    let mut below = points.iter().rev().copied();
    let Some(mut high) = below.next().map(&mut sample).transpose()? else {
        return Ok(LeastValue::Any);
    };
    if high.fails() {
        return Ok(LeastValue::Never);
    }
    let mut change_above = 0.0_f64;
    let mut next = below.next().map(&mut sample).transpose()?;
    while let Some(low) = next {
        next = if low.fails() {
            None
        } else {
            below.next().map(&mut sample).transpose()?
        };
        let nearby = next.map_or(0.0, |next| next.change(low)).max(change_above);
        if let Some(failure) = highest_failure(low, high, nearby, &mut sample)? {
            return Ok(LeastValue::From(failure + 1));
        }
        change_above = low.change(high);
        high = low;
    }
    Ok(LeastValue::Any)
}

/// The highest value that fails, from `low` up to the protected `high`; `nearby` is the change over the next gaps.
fn highest_failure<E>(
    low: MarginSample,
    high: MarginSample,
    nearby: f64,
    sample: &mut impl FnMut(i64) -> Result<MarginSample, E>,
) -> Result<Option<i64>, E> {
    if high.at - low.at <= 1 {
        return Ok(low.fails().then_some(low.at));
    }
    if low.margin.min(high.margin) >= SAFETY_FACTOR * nearby.max(low.change(high)) {
        return Ok(None);
    }
    let middle = sample(low.at.midpoint(high.at))?;
    match highest_failure(middle, high, middle.change(low), sample)? {
        None => highest_failure(low, middle, middle.change(high), sample),
        failure => Ok(failure),
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use proptest::prelude::{ProptestConfig, prop_assert_eq, proptest};
    use proptest::test_runner::RngSeed;

    use super::{LeastValue, Standing, least};

    const TOP: i32 = 20_000;

    fn search(margin: impl Fn(f64) -> Standing) -> LeastValue {
        let points: Vec<i64> = (0..=TOP).step_by(200).map(i64::from).collect();
        let Ok(answer) = least(&points, |at| {
            Ok::<_, Infallible>(margin(f64::from(i32::try_from(at).unwrap())))
        });
        answer
    }

    fn sweep(margin: impl Fn(f64) -> f64) -> LeastValue {
        match (0..=TOP).rev().find(|at| margin(f64::from(*at)) < 0.0) {
            None => LeastValue::Any,
            Some(TOP) => LeastValue::Never,
            Some(at) => LeastValue::From(i64::from(at) + 1),
        }
    }

    #[test]
    fn a_margin_of_zero_is_enough() {
        assert_eq!(search(|_| Standing::Margin(0.0)), LeastValue::Any);
        assert_eq!(
            search(|x| Standing::Margin(x - 777.0)),
            LeastValue::From(777)
        );
    }

    #[test]
    fn a_jump_is_found_exactly() {
        assert_eq!(
            search(|x| if x < 12_345.0 {
                Standing::Hopeless
            } else {
                Standing::Clear
            }),
            LeastValue::From(12_345)
        );
    }

    #[test]
    fn a_failure_at_the_top_leaves_no_answer() {
        assert_eq!(search(|x| Standing::Margin(100.0 - x)), LeastValue::Never);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        /// The dip may fail over a few values only, far fewer than lie between two points.
        #[test]
        fn it_agrees_with_a_dense_sweep(
            start in -10.0..3.0, centre in 3e3..19e3, width in 150.0..900.0, depth in -0.01..0.01, ripple in 0.0..0.3
        ) {
            let rising = |x: f64| start + x / 500.0 + ripple * (x / 170.0).sin();
            let margin = |x: f64| {
                let distance: f64 = (x - centre) / width;
                rising(x) - f64::max(rising(centre) + depth, 0.0) * (-distance * distance).exp()
            };
            prop_assert_eq!(search(|x| Standing::Margin(margin(x))), sweep(margin));
        }
    }
}
