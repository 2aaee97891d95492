//! A derivation as JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::derivation::Derivation;
use crate::output::{FORMAT_NUMBER, OutputError};
use crate::study::{Provenance, Study};

#[derive(Serialize)]
struct DerivationDocument<'a> {
    format: u32,
    #[serde(flatten)]
    provenance: ProvenanceFields<'a>,
    result: serde_json::Map<String, serde_json::Value>,
    #[serde(flatten)]
    derivation: &'a Derivation,
}

/// The provenance without the settings, since a derivation lists those that it reads.
#[derive(Serialize)]
struct ProvenanceFields<'a> {
    version: &'a str,
    rules_digest: &'a str,
    amendments: &'a [String],
    edition: Option<&'a str>,
}

/// Writes all of a derivation, with its row under the names of the columns.
pub(crate) fn write_derivation(
    out: &mut dyn Write,
    study: &Study,
    derivation: &Derivation,
) -> Result<(), OutputError> {
    let Provenance {
        version,
        rules_digest,
        amendments,
        edition,
        ..
    } = study.provenance();
    let result = study.columns().iter().map(|column| {
        let cell = serde_json::to_value(derivation.row.cell(column))?;
        Ok((column.name.clone(), cell))
    });
    let result = result
        .collect::<Result<_, serde_json::Error>>()
        .map_err(io::Error::from)?;
    let document = DerivationDocument {
        format: FORMAT_NUMBER,
        provenance: ProvenanceFields {
            version,
            rules_digest,
            amendments,
            edition: edition.as_deref(),
        },
        result,
        derivation,
    };
    serde_json::to_writer_pretty(&mut *out, &document).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}
