//! The panel of controls, for the current state of a session.

use std::collections::BTreeMap;

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::form::{FormBuilder, FormOption};
use super::session::{Session, SessionState};
use crate::check::program::TypeId;
use crate::load::{Edition, Inputs, Mode};
use crate::study::Study;
use crate::study::cases::CaseList;

/// The records, and the cases, past this many are not offered for editing.
const MAX_RECORDS: usize = 5000;

/// `record` names the record or case whose form is shown, as `Type name`; without one, the settings are.
pub(super) fn panel(session: &Session, state: &SessionState, record: &str) -> Value {
    let changes = &state.changes;
    let study = state
        .result
        .as_ref()
        .map(|result| &result.report.summaries[0].study);
    let option = |name: &str, chosen: &[String]| FormOption {
        value: name.to_owned(),
        label: name.to_owned(),
        is_chosen: chosen.iter().any(|other| other == name),
    };
    let modes = [None, Some(Mode::Compact), Some(Mode::Detailed)].map(|mode| FormOption {
        value: mode.map_or("", Mode::name).to_owned(),
        label: mode.map_or("as in the files", Mode::name).to_owned(),
        is_chosen: mode == changes.mode,
    });
    let mut amendments = Edition::CURRENT.amendment_names();
    let given: Vec<&str> = session
        .initial
        .amendments
        .iter()
        .map(String::as_str)
        .filter(|name| !amendments.contains(name))
        .collect();
    amendments.extend(given);
    // The files' own `use` lines cannot be undone from here.
    let fixed: Vec<&String> = state
        .result
        .iter()
        .flat_map(|result| {
            let applied = &result.report.summaries[0].study.provenance().amendments;
            applied
                .iter()
                .filter(|name| !result.changes.amendments.contains(name))
        })
        .collect();
    amendments.retain(|name| fixed.iter().all(|other| other != name));
    let defined = study
        .iter()
        .flat_map(|study| &study.program.typed.analyses)
        .map(|analysis| analysis.name.as_str());
    let mut analyses: Vec<&str> = defined
        .chain(changes.analyses.iter().map(String::as_str))
        .collect();
    analyses.sort_unstable();
    analyses.dedup();
    let forms = study.map_or_else(
        || context! { studies => Vec::<Value>::new(), form => () },
        |study| forms(study, &session.options.inputs, state, record),
    );
    let rest = context! {
        changes => Serde(&changes.values),
        is_changed => !changes.has_same_effect(&session.initial),
        can_download => state.errors.is_none() && study.is_some(),
        file_name => super::changes::file_name(&session.options.inputs),
        modes => Serde(modes),
        amendments => Serde(amendments.iter().map(|name| option(name, &changes.amendments)).collect::<Vec<_>>()),
        fixed_amendments => Serde(fixed),
        analyses => Serde(analyses.iter().map(|name| option(name, &changes.analyses)).collect::<Vec<_>>()),
    };
    minijinja::value::merge_maps([forms, rest])
}

fn forms(study: &Study, base: &Inputs, state: &SessionState, chosen: &str) -> Value {
    let typed = &study.program.typed;
    let mut builder = FormBuilder::new(study, &state.changes, base, state.errors.as_ref());
    let is_study = |value| study.studies.iter().any(|each| each.1 == value);
    let (mut records, mut fields) = (BTreeMap::<&str, Vec<FormOption>>::new(), None);
    // Lists a record or a case under the root of its family of types, and says whether it is the chosen one.
    let mut offer = |ty: TypeId, name: &str| {
        let family = &typed[typed.lineage(ty).last().unwrap_or(ty)].name;
        let key = format!("{family} {name}");
        let is_chosen = key == chosen;
        records.entry(family).or_default().push(FormOption {
            value: key,
            label: name.to_owned(),
            is_chosen,
        });
        is_chosen
    };
    let declared = builder.records.iter().filter(|record| !is_study(record.1));
    for &(id, value) in declared.take(MAX_RECORDS) {
        if offer(value.record_type(), &typed[id].name) {
            fields = Some(builder.record(&typed[id].name, value));
        }
    }
    // A `set` line cannot name a case in a table.
    let mut has_table_cases = false;
    for (index, source) in study.cases.iter().enumerate() {
        match &source.list {
            CaseList::Grid(grid) if index < MAX_RECORDS && offer(grid.ty, &grid.name) => {
                fields = builder.case(grid);
            }
            CaseList::Grid(_) => {}
            CaseList::Sheet(_) => has_table_cases = true,
        }
    }
    let studies = study.studies.iter().map(|(name, record)| {
        context! { name => name.as_str(), fields => Serde(builder.record(name, *record)) }
    });
    context! {
        studies => studies.collect::<Vec<_>>(),
        records => Serde(records.into_iter().collect::<Vec<_>>()),
        has_table_cases,
        form => context! { fields => Serde(fields.unwrap_or_else(|| builder.settings())) },
    }
}
