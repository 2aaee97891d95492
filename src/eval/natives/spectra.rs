//! Natives on spectra.

use crate::check::names::View;
use crate::check::natives::{Binary, OnSpectra};
use crate::eval::failure::{EvalResult, Failure};
use crate::eval::math::Spectrum;
use crate::eval::natives::binary;
use crate::eval::{Machine, Value};

/// What a sample of a convolution costs, in steps.
const CONVOLUTION_STEPS: usize = 20;

impl Machine<'_> {
    pub(in crate::eval) fn on_spectra(
        &mut self,
        op: OnSpectra,
        arguments: [Value; 3],
    ) -> EvalResult {
        let number = |index: usize| arguments[index].as_number();
        let spectrum = |index: usize| self.state.heap.spectrum(arguments[index]);
        let checked = |number: f64| binary(Binary::Add, number, 0.0);
        let made = match op {
            OnSpectra::Density => return self.density(arguments[0], arguments[1]),
            OnSpectra::NumericalFloor => return checked(spectrum(0).floor()),
            OnSpectra::Power | OnSpectra::PowerBetween => {
                let power = if op == OnSpectra::Power {
                    spectrum(0).power()
                } else {
                    spectrum(0).power_between(number(1), number(2))
                };
                self.charge(spectrum(0).size() / 4)?;
                return checked(power);
            }
            OnSpectra::Lines => return self.lines(&spectrum(0).lines().collect::<Vec<_>>()),
            OnSpectra::Rectangle => Spectrum::rectangle(number(0), number(1), number(2)),
            OnSpectra::Line => Spectrum::line(number(0), number(1)),
            OnSpectra::Shift => spectrum(0).shift(number(1)),
            OnSpectra::Cut => spectrum(0).cut(number(1), number(2)),
            OnSpectra::Scale => spectrum(0).scale(number(1)),
            OnSpectra::Mirror => spectrum(0).mirror(),
            OnSpectra::Continuous => spectrum(0).continuous(),
            OnSpectra::Combine => spectrum(0).add(spectrum(1)),
            OnSpectra::Envelope => spectrum(0).larger(spectrum(1)),
            OnSpectra::Convolve => spectrum(0).convolve(spectrum(1)),
        }?;
        if op == OnSpectra::Convolve {
            self.charge(CONVOLUTION_STEPS * made.size())?;
        }
        self.store_spectrum(made)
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
