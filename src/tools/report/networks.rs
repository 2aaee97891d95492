//! The drawings of a network study: the orbit, the coverage map and the frequency plans.

use serde::Serialize;

use super::RunSummary;
use super::arc::ArcDrawing;
use super::layout::NetworkLayout;
use super::map::CoverageMap;
use super::plans::{PlanChart, plan_charts};
use crate::output::networks::NetworkColumns;
use crate::study::column::record_name;
use crate::study::networks::LayoutContract;
use crate::study::{Row, Study};

/// The most networks on the map. The style sheet has a colour for each.
const MAX_DRAWN: usize = 6;

#[derive(Debug, Default, Serialize)]
pub(super) struct NetworksSection {
    arc: Option<ArcDrawing>,
    map: Option<CoverageMap>,
    plans: Vec<PlanChart>,
    networks_omission: Option<String>,
}

impl NetworksSection {
    pub(super) fn new(summary: &RunSummary) -> Self {
        let Some(arc) = summary.arc.drawing() else {
            return Self::default();
        };
        let (names, all) = (drawn_names(summary), summary.arc.worst_first().len());
        let (layouts, networks_omission) = match LayoutContract::new(&summary.study.program.typed) {
            Ok(contract) => (
                layouts(&summary.study, &contract, &names, true),
                (all > names.len()).then(|| format!("The map and the plans show the {MAX_DRAWN} networks with the worst margins, of {all}.")),
            ),
            Err(error) => (Vec::new(), Some(format!("There is no map, because {error}."))),
        };
        Self {
            arc: Some(arc),
            map: CoverageMap::new(&layouts),
            plans: plan_charts(&layouts.iter().enumerate().collect::<Vec<_>>()),
            networks_omission,
        }
    }

    /// The plans of a row's two networks, unless they are the only two, which the section itself shows.
    pub(super) fn plans_of_pair(summary: &RunSummary, row: &Row<'_>) -> Vec<PlanChart> {
        let columns = NetworkColumns::find(summary.study.columns());
        let (Some(desired), Some(interfering)) = (
            columns.desired.network(row),
            columns.interfering.network(row),
        ) else {
            return Vec::new();
        };
        let drawn = drawn_names(summary);
        let contract = LayoutContract::new(&summary.study.program.typed)
            .ok()
            .filter(|_| drawn.len() > 2);
        let pair = contract
            .map(|contract| layouts(&summary.study, &contract, &[desired, interfering], false));
        let colour = |layout: &NetworkLayout| {
            drawn
                .iter()
                .position(|name| *name == layout.name)
                .unwrap_or(MAX_DRAWN)
        };
        plan_charts(
            &pair
                .iter()
                .flatten()
                .map(|layout| (colour(layout), layout))
                .collect::<Vec<_>>(),
        )
    }
}

/// In alphabetical order, so that a network keeps its colour when the margins change.
fn drawn_names(summary: &RunSummary) -> Vec<&str> {
    let mut names = summary.arc.worst_first();
    names.truncate(MAX_DRAWN);
    names.sort_unstable();
    names
}

fn layouts(
    study: &Study,
    contract: &LayoutContract,
    names: &[&str],
    with_contours: bool,
) -> Vec<NetworkLayout> {
    let layouts = study.call_rule("networks", &[], |machine, list| {
        machine.keep();
        let all: Vec<_> = machine.heap().each(list).collect();
        let layouts = names.iter().filter_map(|name| {
            let is_named =
                |each: &&_| record_name(machine.program(), machine.heap(), **each) == Some(*name);
            let network = *all.iter().find(is_named)?;
            Some(
                contract
                    .layout(machine, name, network, with_contours)
                    .into(),
            )
        });
        layouts.collect()
    });
    layouts.unwrap_or_default()
}
