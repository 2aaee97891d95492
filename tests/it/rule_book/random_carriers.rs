//! Seeded carriers and cases, far from those of the report, for the properties of the rule book.

use std::fmt::Write;

use proptest::prelude::{Strategy, any};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::{Folder, Record};

const TYPES: usize = 6;
const OF_EACH_TYPE: usize = 3;

struct Dice(TestRunner);

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        (low..high).new_tree(&mut self.0).unwrap().current()
    }

    /// A whole number, as likely in one decade as in another.
    fn size(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp().round()
    }

    fn either<T>(&mut self, one: T, other: T) -> T {
        let heads = any::<bool>().new_tree(&mut self.0).unwrap().current();
        if heads { one } else { other }
    }

    /// The type and fields of a carrier of this occupied bandwidth, with every frequency in hertz.
    fn carrier(&mut self, kind: usize) -> (String, f64) {
        let channels = self.size(12.0, 3000.0);
        let low = self.size(12e3, 600e3);
        let high = low + 4e3 * channels;
        let baseband =
            format!("channels = {channels}, baseband_low = {low} Hz, baseband_high = {high} Hz");
        let phases = self.either(2.0, 8.0);
        let (fields, bandwidth) = match kind {
            0 => (format!("CssbAm {{ {baseband}"), high - low),
            1 => {
                let deviation = self.size(0.02 * high, 2.0 * high);
                let dispersal = self.size(1e3, high) * self.either(0.0, 1.0);
                let fields = format!(
                    "FdmFm {{ {baseband}, rms_deviation = {deviation} Hz, dispersal_bandwidth = {dispersal} Hz"
                );
                (fields, 2.0 * (3.0 * deviation + high))
            }
            2 => {
                let deviation = self.size(3e6, 13e6);
                let dispersal = self.size(1e4, 2e6) * self.either(0.0, 1.0);
                let fields = format!(
                    "TvFm {{ video_high = 5e6 Hz, peak_deviation = {deviation} Hz, dispersal_deviation = {dispersal} Hz"
                );
                (fields, 2.0 * (deviation + 5e6))
            }
            3 | 4 => {
                let (name, least) = [("DigPsk", 1e6), ("ScpcPsk", 2e3)][kind - 3];
                let rate = self.size(least, 100.0 * least);
                let fields = format!("{name} {{ phases = {phases}, bit_rate = {rate} Hz");
                (
                    fields,
                    (self.between(0.9, 1.9) * rate / f64::log2(phases)).round(),
                )
            }
            _ => {
                let deviation = self.size(2e3, 40e3);
                let fields = format!("ScpcFm {{ peak_deviation = {deviation} Hz, loading = -2 dB");
                (fields, 2.0 * (deviation + 3.4e3))
            }
        };
        (
            format!("{fields}, occupied_bandwidth = {bandwidth} Hz }}"),
            bandwidth,
        )
    }
}

/// One row's inputs.
#[derive(Clone)]
pub(crate) struct Case {
    pub desired: usize,
    pub interferer: usize,
    pub offset: f64,
    pub c_i: f64,
    pub mode: &'static str,
}

/// Three carriers of each type, and a case for each pair of them in each mode.
pub(crate) struct Population {
    pub carriers: String,
    pub cases: Vec<Case>,
}

impl Population {
    pub(crate) fn new() -> Self {
        let mut dice = Dice(TestRunner::deterministic());
        let (mut carriers, mut widths, mut cases) = (String::new(), Vec::new(), Vec::new());
        for index in 0..TYPES * OF_EACH_TYPE {
            let (text, width) = dice.carrier(index % TYPES);
            writeln!(carriers, "carrier X{index}: {text}").unwrap();
            widths.push(width);
        }
        for (desired, own) in widths.iter().enumerate() {
            for (interferer, other) in widths.iter().enumerate() {
                let (anywhere, sliver) = (dice.between(0.0, 1.05), dice.between(0.99, 1.0));
                let far = dice.either(anywhere, sliver);
                let offset = (dice.either(far, anywhere / 2.0) * (own + other) / 2.0).round();
                let c_i = dice.between(0.0, 50.0);
                cases.extend(["compact", "detailed"].map(|mode| Case {
                    desired,
                    interferer,
                    offset,
                    c_i,
                    mode,
                }));
            }
        }
        Self { carriers, cases }
    }

    pub(crate) fn scenario(&self) -> String {
        let mut text = self.carriers.clone();
        for (index, case) in self.cases.iter().enumerate() {
            let pair = format!(
                "desired = X{}, interferer = X{}",
                case.desired, case.interferer
            );
            let rest = format!("offset = {} Hz, c_i = {} dB", case.offset, case.c_i);
            let mode = case.mode;
            writeln!(
                text,
                "case \"{index}\" {{ {pair}, {rest}, c_n = 26 dB, mode = {mode} }}"
            )
            .unwrap();
        }
        text
    }

    pub(crate) fn results(&self, flags: &[&str]) -> Vec<Record> {
        let rows = results_of(&self.scenario(), flags);
        assert_eq!(rows.len(), self.cases.len());
        rows
    }
}

/// The rows of a scenario, none of which may be an error.
pub(crate) fn results_of(scenario: &str, flags: &[&str]) -> Vec<Record> {
    let arguments = [&["eval", "scenario.rtc", "--format", "csv"], flags].concat();
    let run = Folder::new()
        .write("scenario.rtc", scenario)
        .run(&arguments);
    run.exits(0).records()
}
