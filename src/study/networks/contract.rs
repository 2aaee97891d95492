//! What the engine asks of a rule book that is to run network studies.

use super::columns::EntryColumns;
use crate::check::names::View;
use crate::check::program::{TypeId, TypedProgram};
use crate::check::tree::Callee;
use crate::check::types::Type;
use crate::study::contract::{Contract, choice_type, entry, field, record_type, unit_type};
use crate::syntax::Diagnostic;

#[derive(Clone, Debug)]
pub struct NetworkContract {
    pub study_type: TypeId,
    pub study: StudyFields,
    pub entry: EntryFields,
    pub columns: EntryColumns,
    /// The contract for cases, which reads modes and outcomes.
    pub cases: Contract,
    /// The index of `i_n` in an entry, and the rule that tells digital carriers. Edition 0.1 has no I/N.
    pub i_n: Option<(usize, Callee)>,
    /// The indices of a network's `links` and `satellite`, a link's `carrier` and a satellite's `longitude`.
    pub links: usize,
    pub spacecraft: usize,
    pub carrier: usize,
    pub longitude: usize,
    pub chosen_networks: Callee,
    pub check_link: Callee,
    pub in_place: Callee,
    pub moved_beside: Callee,
    pub single_entry: Callee,
    pub aggregate_entry: Callee,
}

/// The indices of the fields of `Study`.
#[derive(Clone, Copy, Debug)]
pub struct StudyFields {
    pub direction: usize,
    pub mode: usize,
    pub desired: usize,
    pub interferers: usize,
    pub spacing: usize,
    pub single_entries: usize,
    pub aggregate: usize,
}

/// The indices of the fields of `Entry` that go in the usual columns.
#[derive(Clone, Copy, Debug)]
pub struct EntryFields {
    pub outcome: usize,
    pub offset: usize,
    pub c_i: usize,
    pub c_n: usize,
    pub threshold: usize,
}

impl NetworkContract {
    pub fn new(typed: &TypedProgram) -> Result<Self, Diagnostic> {
        let named = |name| record_type(typed, name, View::BOOK);
        let (study, network, link) = (named("Study")?, named("Network")?, named("Link")?);
        let (satellite, row) = (named("Satellite")?, named("Entry")?);
        let (angle, mode) = (unit_type(typed, "deg"), choice_type(typed, "Mode")?);
        let one = |ty| Type::Record(vec![ty]);
        let many = |ty| one(ty).list();
        let rule = |name, takes: &[Type], gives| entry(typed, name, takes, &gives);
        let level = Type::DECIBELS.optional();
        let fields = EntryFields {
            outcome: field(
                typed,
                row,
                "outcome",
                &one(record_type(typed, "Outcome", View::STANDARD)?),
            )?,
            offset: field(typed, row, "offset", &unit_type(typed, "Hz").optional())?,
            c_i: field(typed, row, "c_i", &level)?,
            c_n: field(typed, row, "c_n", &level)?,
            threshold: field(typed, row, "threshold", &level)?,
        };
        Ok(Self {
            study_type: study,
            study: StudyFields {
                direction: field(typed, study, "direction", &choice_type(typed, "Direction")?)?,
                mode: field(typed, study, "mode", &mode)?,
                desired: field(typed, study, "desired", &many(network))?,
                interferers: field(typed, study, "interferers", &many(network))?,
                spacing: field(typed, study, "spacing", &angle.clone().list())?,
                single_entries: field(typed, study, "single_entries", &Type::Bool)?,
                aggregate: field(typed, study, "aggregate", &Type::Bool)?,
            },
            entry: fields,
            cases: Contract::new(typed)?,
            i_n: match typed[row].field("i_n") {
                Some(_) => Some((
                    field(typed, row, "i_n", &level)?,
                    rule("needs_c_n", &[one(named("Carrier")?)], Type::Bool)?,
                )),
                None => None,
            },
            columns: EntryColumns::new(
                typed,
                row,
                &[
                    fields.outcome,
                    fields.offset,
                    fields.c_i,
                    fields.c_n,
                    fields.threshold,
                ],
            ),
            links: field(typed, network, "links", &many(link))?,
            spacecraft: field(typed, network, "satellite", &Type::Text)?,
            carrier: field(typed, link, "carrier", &one(named("Carrier")?))?,
            longitude: field(typed, satellite, "longitude", &angle)?,
            chosen_networks: rule(
                "chosen_networks",
                &[one(study), many(network), many(network)],
                many(network),
            )?,
            check_link: rule(
                "check_link",
                &[one(study), one(network), one(link), Type::Bool],
                Type::Bool,
            )?,
            in_place: rule("in_place", &[one(network)], one(satellite))?,
            moved_beside: rule(
                "moved_beside",
                &[one(network), one(network), angle],
                one(satellite),
            )?,
            single_entry: rule(
                "single_entry",
                &[
                    one(study),
                    mode.clone(),
                    one(satellite),
                    one(satellite),
                    one(link),
                    one(link),
                ],
                one(row),
            )?,
            aggregate_entry: rule(
                "aggregate_entry",
                &[one(study), mode, one(satellite), one(link), many(satellite)],
                one(row),
            )?,
        })
    }
}
