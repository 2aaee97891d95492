//! Proves, for `check`, that a rule book has every name that the program looks up, whether or not a scenario needs it.
//!
//! A run only proves the names that it calls. Without the others it would go on, and quietly show less.

use super::answers::case_criterion;
use super::contract::{Contract, choice_type, entry, field, lacks, record_type, unit_type};
use super::studies::{SeparationContract, StudyContract};
use crate::check::names::View;
use crate::check::program::{TypeId, TypedProgram};
use crate::check::types::Type;
use crate::load::{Edition, Program};
use crate::syntax::Diagnostic;
use crate::tables::{GXT_BEAM_TYPE, GXT_TYPES};

/// The rule whose steps `explain` shows as the link budget of each leg.
pub(crate) const BUDGET_RULE: &str = "coupling";

/// The rules that give the HTML report its data on networks.
const REPORT_RULES: [&str; 8] = [
    "study_in_words",
    "study_assumptions",
    "joint_failures",
    "network_layout",
    "network_plans",
    "row_details",
    "row_steps",
    "remedies",
];

/// The errors for what the rule book lacks. A rule book of the user's own, such as one that holds only analyses, needs
/// nothing for a feature of which it has no part.
pub(super) fn missing_names(program: &Program) -> Vec<Diagnostic> {
    let typed = &program.typed;
    let has_rule = |name| typed.rule_names.find(name, View::BOOK).is_some();
    // The user may have deleted `rules/networks/`, but no single name can go unnoticed.
    let has_networks = has_rule("single_entry") || has_rule("aggregate_entry");
    let is_from_book = |name| typed.type_names.layer_of(name, View::BOOK) == Some(View::BOOK.layer);
    let mut results = Vec::new();
    if has_networks && (program.edition().is_some() || is_from_book("Case")) {
        let study = StudyContract::new(typed);
        results.push(study.and_then(|_| SeparationContract::new(typed)).map(drop));
    }
    if let Some(edition) = program.edition() {
        results.push(Contract::new(typed).map(drop));
        results.push(entry(typed, "check_settings", &[], &Type::Bool).map(drop));
        results.push(spectra(typed));
        let reads_diagrams = edition
            .rules()
            .iter()
            .any(|file| file.1.contains(GXT_BEAM_TYPE));
        results.extend((has_networks && reads_diagrams).then(|| diagrams(typed)));
        results.extend(has_networks.then(|| link_budgets(typed, edition)));
    }
    if program.edition() == Some(Edition::CURRENT) {
        results.push(entry(typed, "check_plausible", &[], &Type::Bool).map(drop));
    }
    results.into_iter().filter_map(Result::err).collect()
}

/// Proves what the HTML report asks of a rule book for networks. An older book may lack it, and its report says so.
pub(super) fn report_contract(program: &Program) -> Result<(), Diagnostic> {
    let typed = &program.typed;
    let has_networks = typed.record_type("Network", View::BOOK).is_some();
    if has_networks && program.edition() == Some(Edition::CURRENT) {
        case_criterion(typed)?;
        let is_missing = |name: &&str| typed.arms.iter().all(|arm| arm.name != *name);
        if let Some(name) = REPORT_RULES.into_iter().find(is_missing) {
            return Err(lacks(&format!(
                "the rule `{name}`, which the HTML report calls"
            )));
        }
    }
    Ok(())
}

/// The records that a `.gxt` file is read as.
fn diagrams(typed: &TypedProgram) -> Result<(), Diagnostic> {
    for (name, fields) in GXT_TYPES {
        let ty = &typed[record_type(typed, name, View::BOOK)?];
        if let Some(field) = fields.iter().find(|field| ty.field(field).is_none()) {
            let error = lacks(&format!("the field `{field}` of `{name}`"));
            return Err(error.at(ty.about.span, "a .gxt file is read as this type"));
        }
    }
    Ok(())
}

/// What `plot` and `solve` read of a carrier.
fn spectra(typed: &TypedProgram) -> Result<(), Diagnostic> {
    let carrier = record_type(typed, "Carrier", View::BOOK)?;
    let takes = [Type::Record(vec![carrier]), choice_type(typed, "Mode")?];
    entry(typed, "spectrum", &takes, &Type::Spectrum)?;
    field(
        typed,
        carrier,
        "occupied_bandwidth",
        &unit_type(typed, "Hz"),
    )
    .map(drop)
}

/// What `explain`, the terminal and the report show of a row of a network study.
fn link_budgets(typed: &TypedProgram, edition: Edition) -> Result<(), Diagnostic> {
    if !typed.arms.iter().any(|arm| arm.name == BUDGET_RULE) {
        return Err(lacks(&format!(
            "the rule `{BUDGET_RULE}`, from which `explain` takes the link budget"
        )));
    }
    let named = |ty: TypeId, name: &str| {
        let index = typed[ty].field(name).ok_or_else(|| {
            lacks(&format!("the field `{name}` of `{}`", typed[ty].name)).at(
                typed[ty].about.span,
                "the results show that field of this type",
            )
        });
        index.map(|index| typed[ty].fields[index].ty.present())
    };
    let row = record_type(typed, "Entry", View::BOOK)?;
    for leg in ["uplink", "downlink"] {
        if let Type::Record(types) = named(row, leg)? {
            for name in [
                "site",
                "interfering_site",
                "transponder",
                "interfering_transponder",
                "margin",
                "c",
                "i",
                "normalized_c",
                "normalized_i",
            ] {
                named(types[0], name)?;
            }
        }
    }
    if edition == Edition::CURRENT {
        named(row, "i_n")?;
        named(row, "criterion")?;
    }
    Ok(())
}
