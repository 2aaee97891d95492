//! The frequency plans of some networks, one above the other on a common axis.

use std::fmt::Write;

use serde::Serialize;

use super::layout::{NetworkLayout, TransponderBand};
use crate::output::display::significant;
use crate::output::networks::LEGS;
use crate::sort::IndirectSort;
use crate::tools::plot::round_step;

/// The length of the axis, in the drawing's own units.
const LENGTH: f64 = 1000.0;
const MAX_TICKS: f64 = 7.0;
/// Neighbouring transponders whose frequencies differ by this ratio go in separate charts.
const BAND_GAP_RATIO: f64 = 1.2;

/// The plans on one leg, in one band.
#[derive(Debug, Serialize)]
pub(super) struct PlanChart {
    leg: &'static str,
    /// Each in per cent of the axis, with its frequency in MHz.
    ticks: Vec<(String, String)>,
    lanes: Vec<PlanLane>,
}

/// The transponders of one network in one polarization.
#[derive(Debug, Serialize)]
struct PlanLane {
    network: String,
    /// The index of the network, which chooses its colour.
    colour: usize,
    polarization: String,
    count: usize,
    path: String,
}

/// A chart for each leg, or several where the networks use bands that lie far apart.
pub(super) fn plan_charts(networks: &[(usize, &NetworkLayout)]) -> Vec<PlanChart> {
    let mut charts = Vec::new();
    for leg in LEGS {
        let bands = networks
            .iter()
            .flat_map(|(_, network)| &network.transponders);
        let mut spans: Vec<_> = bands
            .filter(|band| band.leg == leg)
            .map(TransponderBand::edges)
            .collect();
        spans.sort_indirect_by(|a, b| a.0.total_cmp(&b.0));
        for band in spans.chunk_by(|lower, upper| upper.0 < BAND_GAP_RATIO * lower.1) {
            let high = band.iter().map(|span| span.1).fold(0.0, f64::max);
            charts.push(PlanChart::new(leg, (band[0].0, high), networks));
        }
    }
    charts
}

impl PlanChart {
    fn new(
        leg: &'static str,
        (lowest, highest): (f64, f64),
        networks: &[(usize, &NetworkLayout)],
    ) -> Self {
        let step = round_step((highest - lowest) / MAX_TICKS);
        let margin = 0.02 * (highest - lowest);
        let (low, high) = (lowest - margin, highest + margin);
        let x = |hertz: f64| LENGTH * (hertz - low) / (high - low);

        let mut lanes: Vec<PlanLane> = Vec::new();
        for &(colour, network) in networks {
            let first = lanes.len();
            for band in network
                .transponders
                .iter()
                .filter(|band| band.leg == leg && (lowest..=highest).contains(&band.centre))
            {
                let known = (first..lanes.len()).find(|index| {
                    lanes[*index].polarization == band.polarization.replace('_', " ")
                });
                let index = known.unwrap_or_else(|| {
                    lanes.push(PlanLane {
                        network: network.name.clone(),
                        colour,
                        polarization: band.polarization.replace('_', " "),
                        count: 0,
                        path: String::new(),
                    });
                    lanes.len() - 1
                });
                lanes[index].count += 1;
                let _ = write!(
                    lanes[index].path,
                    "M{:.1} 2H{:.1}V18H{0:.1}z",
                    x(band.edges().0),
                    x(band.edges().1)
                );
            }
            lanes[first..].sort_indirect_by(|a, b| a.polarization.cmp(&b.polarization));
        }
        let ticks = (0..u8::MAX).map(|count| ((low / step).ceil() + f64::from(count)) * step);
        Self {
            leg,
            ticks: ticks
                .take_while(|tick| *tick <= high)
                .map(|tick| {
                    (
                        format!("{:.1}", 100.0 * x(tick) / LENGTH),
                        significant(tick / 1e6, 9),
                    )
                })
                .collect(),
            lanes,
        }
    }
}
