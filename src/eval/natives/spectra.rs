//! Natives on spectra.

use crate::check::names::View;
use crate::check::natives::Binary;
use crate::eval::failure::{EvalResult, Failure};
use crate::eval::math::Spectrum;
use crate::eval::natives::{NativeEntry, binary};
use crate::eval::{Machine, Value};

/// What a sample of a convolution costs, in steps.
const CONVOLUTION_STEPS: usize = 20;

pub(super) const NATIVES: &[NativeEntry] = &[
    ("rectangle", 3, |m, [a, b, c]| {
        m.store_spectrum(Spectrum::rectangle(
            a.as_number(),
            b.as_number(),
            c.as_number(),
        )?)
    }),
    ("spectral_line", 2, |m, [a, b, _]| {
        m.store_spectrum(Spectrum::line(a.as_number(), b.as_number())?)
    }),
    ("shift", 2, |m, [s, by, _]| {
        m.store_spectrum(m.spectrum(s).shift(by.as_number())?)
    }),
    ("cut", 3, |m, [s, low, high]| {
        m.store_spectrum(m.spectrum(s).cut(low.as_number(), high.as_number())?)
    }),
    ("scale", 2, |m, [s, by, _]| {
        m.store_spectrum(m.spectrum(s).scale(by.as_number())?)
    }),
    ("mirror", 1, |m, [s, ..]| {
        m.store_spectrum(m.spectrum(s).mirror()?)
    }),
    ("continuous", 1, |m, [s, ..]| {
        m.store_spectrum(m.spectrum(s).continuous()?)
    }),
    ("combine", 2, |m, [a, b, _]| {
        m.store_spectrum(m.spectrum(a).add(m.spectrum(b))?)
    }),
    ("envelope", 2, |m, [a, b, _]| {
        m.store_spectrum(m.spectrum(a).larger(m.spectrum(b))?)
    }),
    ("convolve", 2, |m, [a, b, _]| {
        let made = m.spectrum(a).convolve(m.spectrum(b))?;
        m.charge(CONVOLUTION_STEPS * made.size())?;
        m.store_spectrum(made)
    }),
    ("density", 2, |m, [s, frequency, _]| m.density(s, frequency)),
    ("numerical_floor", 1, |m, [s, ..]| {
        binary(Binary::Add, m.spectrum(s).floor(), 0.0)
    }),
    ("lines", 1, |m, [s, ..]| {
        m.lines(&m.spectrum(s).lines().collect::<Vec<_>>())
    }),
    ("power", 1, |m, [s, ..]| {
        m.charged_power(s, m.spectrum(s).power())
    }),
    ("power", 3, |m, [s, low, high]| {
        m.charged_power(
            s,
            m.spectrum(s)
                .power_between(low.as_number(), high.as_number()),
        )
    }),
];

impl Machine<'_> {
    fn spectrum(&self, spectrum: Value) -> &Spectrum {
        self.heap().spectrum(spectrum)
    }

    /// A power that was summed over a spectrum, which counts towards the limit on work.
    fn charged_power(&mut self, spectrum: Value, power: f64) -> EvalResult {
        self.charge(self.spectrum(spectrum).size() / 4)?;
        binary(Binary::Add, power, 0.0)
    }

    #[inline]
    pub(in crate::eval) fn density(&self, spectrum: Value, frequency: Value) -> EvalResult {
        let density = self
            .heap()
            .spectrum(spectrum)
            .density(frequency.as_number());
        binary(Binary::Add, density, 0.0)
    }

    pub(super) fn store_spectrum(&mut self, spectrum: Spectrum) -> EvalResult {
        self.charge(spectrum.size() + 20)?;
        let spectrum = self.state.heap.add_spectrum(spectrum);
        self.stored(spectrum)
    }

    fn lines(&mut self, lines: &[(f64, f64)]) -> EvalResult {
        let ty = self
            .program
            .record_type("Line", View::STANDARD)
            .ok_or_else(Failure::reported)?;
        self.charge(lines.len())?;
        let start = self.stack.len();
        for &(frequency, power) in lines {
            let line = self
                .state
                .heap
                .add_record(ty, &[Value::number(frequency), Value::number(power)]);
            self.stack.push(line);
        }
        self.list_from_stack(start)
    }
}
