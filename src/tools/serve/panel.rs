//! The panel of controls, for the current state of a session.

use std::collections::BTreeMap;

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::changes::{Changes, Flag};
use super::form::{FormBuilder, FormOption};
use super::session::{Session, SessionState};
use crate::check::program::TypeId;
use crate::load::{Edition, Inputs, Mode};
use crate::study::Study;
use crate::study::cases::CaseList;

/// The records of one family, and the cases, past this many are not offered for editing.
const MAX_RECORDS: usize = 5000;

/// `record` names the record or case whose form is shown, as `Type name`; without one, the settings are.
pub(super) fn panel(session: &Session, state: &SessionState, record: &str) -> Value {
    let (changes, initial) = (&state.changes, &session.initial);
    let (applied, chosen_analyses) = (changes.chosen(Flag::With), changes.chosen(Flag::Analysis));
    let option = |name: &str, chosen: &[String]| FormOption {
        value: name.to_owned(),
        label: name.to_owned(),
        is_chosen: chosen.iter().any(|other| other == name),
    };
    let modes = [None, Some(Mode::Compact), Some(Mode::Detailed)].map(|mode| FormOption {
        value: mode.map_or("", Mode::name).to_owned(),
        label: mode.map_or("as in the files", Mode::name).to_owned(),
        is_chosen: mode == changes.mode(),
    });
    let mut amendments: Vec<&str> = Edition::CURRENT.amendment_names();
    let given = [initial.chosen(Flag::With), applied.clone()].concat();
    for name in &given {
        if !amendments.contains(&name.as_str()) {
            amendments.push(name);
        }
    }
    // The files' own `use` lines cannot be undone from here.
    let mut fixed = Vec::new();
    if let Some((study, loaded)) = state.loaded.as_deref() {
        fixed = study.amendments();
        fixed.retain(|name| !loaded.chosen(Flag::With).contains(name));
    }
    amendments.retain(|name| fixed.iter().all(|other| other != name));
    let mut analyses: Vec<_> = state.analyses.iter().chain(&chosen_analyses).collect();
    analyses.sort_unstable();
    analyses.dedup();
    let forms = state.loaded.as_deref().map_or_else(
        || context! { studies => Vec::<Value>::new(), form => () },
        |loaded| forms(loaded, &session.options.inputs, state, record),
    );
    let mut given_values = initial.values.clone();
    given_values.retain(|line| changes.values.contains(line));
    let rest = context! {
        changes => Serde(changes.list(initial)),
        given_values => Serde(given_values),
        can_download => state.errors.is_none() && state.result.is_some(),
        file_name => changes.file_name(&session.options.inputs),
        modes => Serde(modes),
        amendments => Serde(amendments.iter().map(|name| option(name, &applied)).collect::<Vec<_>>()),
        fixed_amendments => Serde(fixed),
        analyses => Serde(analyses.iter().map(|name| option(name, &chosen_analyses)).collect::<Vec<_>>()),
    };
    minijinja::value::merge_maps([forms, rest])
}

fn forms(
    (study, loaded): &(Study, Changes),
    base: &Inputs,
    state: &SessionState,
    chosen: &str,
) -> Value {
    let typed = &study.program.typed;
    let mut builder = FormBuilder::new(study, loaded, state, base);
    let is_study = |value| study.studies.iter().any(|each| each.1 == value);
    let (mut records, mut fields) = (BTreeMap::<&str, Vec<FormOption>>::new(), None);
    // Lists a record or a case under the root of its family of types, and says whether it is the chosen one.
    let mut offer = |ty: TypeId, name: &str| {
        let family = &typed[typed.lineage(ty).last().unwrap_or(ty)].name;
        let key = format!("{family} {name}");
        let is_chosen = key == chosen;
        let listed = records.entry(family).or_default();
        if listed.len() < MAX_RECORDS {
            let (value, label) = (key, name.to_owned());
            listed.push(FormOption {
                value,
                label,
                is_chosen,
            });
        }
        is_chosen
    };
    for &(name, value) in builder.records.iter().filter(|record| !is_study(record.1)) {
        if offer(value.record_type(), name) {
            fields = Some(builder.record(name, value));
        }
    }
    // A `set` line cannot name a case in a table.
    let mut has_table_cases = false;
    for source in &study.cases {
        match &source.list {
            CaseList::Grid(grid) if offer(grid.ty, &grid.name) => {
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
