//! The offsets at which a margin may jump, or dip too narrowly for a grid to show it.
//!
//! That happens where a feature of one carrier meets one of the other: the edge of a band, a spectral line, the end of
//! a baseband. Only the rule book knows which fields those are, so every frequency in a carrier's record counts, whole
//! and halved, on both sides of its centre.

use crate::check::names::View;
use crate::check::program::{TypedProgram, ValueId};
use crate::check::types::Type;
use crate::eval::{Machine, Value};
use crate::sort::IndirectSort;
use crate::study::contract::entry;

/// The most lines, and the most edges, that are taken from one spectrum.
const MAX_FEATURES: usize = 32;

/// The positive offsets, in hertz, at which features of the two carriers meet.
pub(super) fn landmarks(
    machine: &mut Machine<'_>,
    desired: Value,
    interferer: Value,
    mode: Value,
) -> Vec<f64> {
    let (own, other) = (
        features(machine, desired, mode),
        features(machine, interferer, mode),
    );
    own.iter()
        .flat_map(|own| other.iter().map(move |other| own - other))
        .filter(|offset| *offset > 0.0)
        .collect()
}

fn features(machine: &mut Machine<'_>, carrier: Value, mode: Value) -> Vec<f64> {
    let typed = machine.program();
    let hertz = typed
        .units
        .read("Hz", View::STANDARD, &[])
        .ok()
        .map(|unit| unit.ty());
    let fields = typed[carrier.record_type()].fields.iter().enumerate();
    let frequencies = fields.filter(|(_, field)| Some(field.ty.present()) == hertz.as_ref());
    let stated =
        frequencies.filter_map(|(index, _)| machine.heap().field(carrier, index).to_number());
    let mut features: Vec<f64> = stated
        .flat_map(|frequency| [frequency, frequency / 2.0])
        .chain([0.0])
        .collect();
    features.extend(spectral_features(typed, machine, carrier, mode).unwrap_or_default());
    features.extend(features.clone().into_iter().map(|frequency| -frequency));
    features.sort_by(f64::total_cmp);
    features.dedup();
    features
}

/// The strongest lines and the edges of a carrier's spectrum, if the rule book gives one.
fn spectral_features(
    typed: &TypedProgram,
    machine: &mut Machine<'_>,
    carrier: Value,
    mode: Value,
) -> Option<Vec<f64>> {
    let value = ValueId(mode.member());
    let takes = [
        Type::Record(vec![carrier.record_type()]),
        Type::Choice(typed[value].choice, vec![value]),
    ];
    let rule = entry(typed, "spectrum", &takes, &Type::Spectrum).ok()?;
    machine.clear_annotations();
    let spectrum = machine.call(rule, &[carrier, mode]).ok()?;
    let spectrum = machine.heap().spectrum(spectrum);
    let mut lines: Vec<_> = spectrum.lines().collect();
    lines.sort_indirect_by(|a, b| b.1.total_cmp(&a.1));
    Some(
        lines
            .into_iter()
            .map(|line| line.0)
            .take(MAX_FEATURES)
            .chain(spectrum.edges().take(MAX_FEATURES))
            .collect(),
    )
}
