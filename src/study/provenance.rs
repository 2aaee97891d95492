//! The record of what a set of results was computed with.

use std::fmt::Write;

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use sha2::{Digest, Sha256};

use super::Provenance;
use crate::check::Role;
use crate::check::program::{GlobalId, GlobalKind};
use crate::eval::{Machine, Printer, State};
use crate::load::Program;
use crate::syntax::{fingerprint, on_one_line};

impl Provenance {
    pub(crate) fn of(program: &Program, state: &State) -> Self {
        let typed = &program.typed;
        let mut machine = Machine::new(typed, state);
        let settings = typed
            .globals
            .iter()
            .enumerate()
            .filter(|(_, global)| global.kind == GlobalKind::Setting);
        let settings = settings.filter_map(|(id, setting)| {
            let value = machine.global(GlobalId(id)).ok()?;
            Some((
                setting.name.clone(),
                Printer::new(typed, machine.heap()).digits(15).show(
                    value,
                    &setting.ty,
                    typed.unit_at(setting.about.span, &setting.ty),
                ),
            ))
        });
        let changes = typed.field_changes.iter().map(|change| {
            let value = on_one_line(program.sources.slice(change.value));
            (format!("{}.{}", change.record, change.field), value)
        });
        Self {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            rules_digest: digest(program),
            edition: program.edition().map(|edition| edition.name().to_owned()),
            amendments: program.amendments(),
            settings: settings.chain(changes).collect(),
            notes: super::provenance_notes(program, state),
        }
    }
}

/// A digest that neither the names of the files nor their order changes.
fn digest(program: &Program) -> String {
    let Program { files, sources, .. } = program;
    let rules = files
        .par_iter()
        .filter(|part| matches!(part.role, Role::Book | Role::Amendment(_)));
    let mut digests: Vec<_> = rules
        .map(|part| Sha256::digest(fingerprint(sources.text(part.id))).to_vec())
        .collect();
    digests.sort_unstable();
    Sha256::digest(digests.concat())
        .iter()
        .fold(String::new(), |mut text, byte| {
            let _ = write!(text, "{byte:02x}");
            text
        })
}
