//! The rules written directly in Rust. What depends only on a carrier is worked out before the calls.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::hint::black_box;

use libm::erfc;

use crate::{Outcome, Pass};

pub fn pass(rule: &str, inputs: Vec<f64>) -> Outcome<Pass> {
    // Carriers come from a file in real use, so the compiler must not see them.
    let (fdm, psk) = black_box((Fdm::b1(), Psk::d1()));
    let cochannel = black_box(30.0);
    Ok(match rule {
        "noise" => summing(inputs, move |u| {
            fdm.noise(1.0 / 32e6, 32e6, 30e6 * u, 20.0 + 10.0 * u)
        }),
        "errors" => summing(inputs, move |u| {
            psk.errors(0.1 + 0.9 * u, 20.0 + 13.0 * u, 19.0 + 3.0 * u)
        }),
        "template" => summing(inputs, move |u| template(1.2 * u, cochannel)),
        _ => return Err(format!("there is no rule `{rule}`").into()),
    })
}

fn summing(inputs: Vec<f64>, rule: impl Fn(f64) -> f64 + 'static) -> Pass {
    // One call at a time, as a row makes it: the loop is not turned into vector instructions.
    Box::new(move |nudge| Ok(inputs.iter().map(|u| rule(black_box(u + nudge))).sum()))
}

fn db(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

fn linear(level: f64) -> f64 {
    10_f64.powf(level / 10.0)
}

fn gaussian_between(low: f64, high: f64) -> f64 {
    if high <= low {
        0.0
    } else if low + high < 0.0 {
        0.5 * (erfc(-high * FRAC_1_SQRT_2) - erfc(-low * FRAC_1_SQRT_2))
    } else {
        0.5 * (erfc(low * FRAC_1_SQRT_2) - erfc(high * FRAC_1_SQRT_2))
    }
}

struct Fdm {
    deviation: f64,
    edge: f64,
    baseband: f64,
    /// The terms of the test-tone-to-noise ratio that the carrier alone decides.
    gain: f64,
    limit: f64,
    /// Five channel centres, with their weights.
    channels: [(f64, f64); 5],
}

impl Fdm {
    fn b1() -> Self {
        let (count, low, high, deviation) = (2892.0_f64, 12e3, 12.4e6, 4e6);
        let channel = |share: f64| {
            let f = low + ((share * (count - 1.0)).round() + 0.5) / count * (high - low);
            let x = (f / high).powi(2);
            let emphasis =
                0.4 * (1.0 + 2.0796 * x + 0.4096 * x * x) / (1.0 - 0.8545 * x + 0.4096 * x * x);
            (f, f * f / emphasis)
        };
        Self {
            deviation,
            edge: 18e6,
            baseband: high - low,
            gain: db(deviation * deviation) + db((high - low) / 3100.0) - (db(count) - 29.1),
            limit: db(600.0),
            channels: [0.0, 0.25, 0.5, 0.75, 1.0].map(channel),
        }
    }

    /// Table B-2 under Table B-1: the noise plus the threshold.
    fn noise(&self, height: f64, width: f64, offset: f64, c_i: f64) -> f64 {
        let a = (offset - 0.5 * width).max(-self.edge);
        let b = (offset + 0.5 * width).min(self.edge);
        let share = |low: f64, high: f64| {
            gaussian_between(
                low.max(-self.edge) / self.deviation,
                high.min(self.edge) / self.deviation,
            )
        };
        let outputs = self
            .channels
            .map(|(f, weight)| weight * 0.5 * height * (share(f - b, f - a) + share(f + a, f + b)));
        let output = outputs.into_iter().fold(0.0, f64::max);
        let level = 87.5 - (c_i + self.gain - db(output * self.baseband));
        linear(level) + c_i - (self.limit - level)
    }
}

struct Psk {
    distance: f64,
    k_2: f64,
    required_c_n: f64,
}

impl Psk {
    fn d1() -> Self {
        let distance = (PI / 4.0).sin();
        let k_2 = distance * distance * linear(-4.4) * 28.6e6 * 2.0 / 60e6;
        Self {
            distance,
            k_2,
            required_c_n: db(((1.0 / 2e-6_f64).ln() - PI.sqrt().ln()) / k_2),
        }
    }

    /// Tables D-6 and D-8: the errors in a million bits plus the threshold.
    fn errors(&self, share: f64, c_i: f64, c_n: f64) -> f64 {
        let amplitude = (share * linear(-c_i)).sqrt() / self.distance;
        let snr = self.k_2 * linear(c_n) * (1.0 - amplitude).max(0.0).powi(2);
        let tolerated = 1.0 - linear(self.required_c_n - c_n).sqrt();
        1e6 * erfc(snr.sqrt()) / 2.0 + db(share) - 20.0 * (self.distance * tolerated).log10()
    }
}

/// Table C-2 (3).
fn template(x: f64, cochannel: f64) -> f64 {
    if x <= 0.274 {
        cochannel
    } else if x <= 0.92 {
        cochannel - 35.6 * (x - 0.274)
    } else {
        cochannel - 23.0 - 71.0 * (x - 0.92)
    }
}
