//! Times one of three rules in one language: `peers LANGUAGE RULE INPUTS`.
//!
//! It prints the sum of the rule over the inputs, and the seconds that one call takes.

#[cfg(feature = "languages")]
mod languages;
mod native;

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Sums a rule over the inputs, each moved by a small amount.
type Pass = Box<dyn FnMut(f64) -> Outcome<f64>>;

const LEAST_PASSES: u32 = 3;
const LEAST_TIME: Duration = Duration::from_millis(500);

fn main() -> Outcome<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [language, rule, count] = &arguments[..] else {
        return Err("usage: peers LANGUAGE RULE INPUTS".into());
    };
    let count: u32 = count.parse()?;
    let inputs = (1..=count).map(f64::from).map(scrambled).collect();
    let mut pass = match language.as_str() {
        "rust" => native::pass(rule, inputs)?,
        #[cfg(feature = "languages")]
        "rhai" => languages::rhai(rule, inputs)?,
        #[cfg(feature = "languages")]
        "numbat" => languages::numbat(rule, &inputs)?,
        _ => return Err(format!("no language `{language}` is built in").into()),
    };
    let sum = pass(0.0)?;
    let (start, mut best, mut passes) = (Instant::now(), Duration::MAX, 0);
    while passes < LEAST_PASSES || start.elapsed() < LEAST_TIME {
        passes += 1;
        let start = Instant::now();
        black_box(pass(f64::from(passes) * 1e-9)?);
        best = best.min(start.elapsed());
    }
    println!("{sum:e} {:e}", best.as_secs_f64() / f64::from(count));
    Ok(())
}

/// A number from 0 to 1, in no order.
fn scrambled(n: f64) -> f64 {
    (n * n * 0.618_033_988_75).fract()
}
