//! The geostationary arc, with each network at its longitude.

use std::collections::BTreeMap;

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::status::shade;
use crate::output::display;
use crate::output::networks::NetworkColumns;
use crate::sort::IndirectSort;
use crate::study::Row;

// Sizes are in the drawing's own units.
const LEFT: f64 = 40.0;
const LENGTH: f64 = 920.0;
const LETTER_WIDTH: f64 = 7.6;
/// Labels are stacked on this many levels. One that finds no room shows only as a tooltip.
const LEVELS: usize = 5;
const TICK_STEPS: [f64; 7] = [0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 30.0];

#[derive(Debug, Default)]
pub(super) struct OrbitalArc(BTreeMap<String, OrbitalSlot>);

#[derive(Clone, Debug)]
struct OrbitalSlot {
    longitude: f64,
    /// The severity, margin and shade of the worst interference that it receives.
    worst: Option<(f64, String, &'static str)>,
}

#[derive(Debug, Serialize)]
pub(super) struct ArcDrawing {
    levels: usize,
    ticks: Vec<(f64, String)>,
    marks: Vec<ArcMark>,
}

#[derive(Debug, Serialize)]
struct ArcMark {
    x: f64,
    name: String,
    longitude: String,
    margin: String,
    shade: &'static str,
    level: Option<usize>,
    /// Whether its label runs leftwards, to stay inside the drawing.
    is_reversed: bool,
}

impl OrbitalArc {
    pub(super) fn add(&mut self, row: &Row<'_>, columns: &NetworkColumns) {
        for (end, is_desired) in [(columns.desired, true), (columns.interfering, false)] {
            let (Some(name), Some(longitude)) = (end.network(row), end.longitude(row)) else {
                continue;
            };
            if !self.0.contains_key(name) {
                self.0.insert(
                    name.to_owned(),
                    OrbitalSlot {
                        longitude,
                        worst: None,
                    },
                );
            }
            if let Some(satellite) = self.0.get_mut(name).filter(|_| is_desired)
                && satellite
                    .worst
                    .as_ref()
                    .is_none_or(|worst| row.severity() < worst.0)
            {
                // A sweep of spacing moves the interferer, so a network's own rows say where it is.
                satellite.longitude = longitude;
                satellite.worst = Some((row.severity(), display::margin(row), shade(row)));
            }
        }
    }

    /// The names of the networks, from that with the worst margin to those that only interfere.
    pub(super) fn worst_first(&self) -> Vec<&str> {
        let severity = |name: &str| {
            self.0[name]
                .worst
                .as_ref()
                .map_or(f64::INFINITY, |worst| worst.0)
        };
        let mut names: Vec<&str> = self.0.keys().map(String::as_str).collect();
        names.sort_indirect_by(|a, b| severity(a).total_cmp(&severity(b)));
        names
    }

    /// The drawing, if the study has networks.
    pub(super) fn drawing(&self) -> Option<ArcDrawing> {
        let mut satellites: Vec<(String, OrbitalSlot)> = self.0.clone().into_iter().collect();
        satellites.sort_indirect_by(|a, b| a.1.longitude.total_cmp(&b.1.longitude));
        // The circle is opened at its widest gap, so that 179 E lies beside 179 W.
        let longitude = |index: usize| satellites[index % satellites.len()].1.longitude;
        let gap_before = |index: usize| {
            (longitude(index) - longitude(index + satellites.len() - 1)).rem_euclid(360.0)
        };
        let first =
            (0..satellites.len()).max_by(|a, b| gap_before(*a).total_cmp(&gap_before(*b)))?;
        satellites.rotate_left(first);
        let west = satellites[0].1.longitude;
        let eastward =
            |satellite: &OrbitalSlot| west + (satellite.longitude - west).rem_euclid(360.0);
        let east = eastward(&satellites.last()?.1);
        let step = TICK_STEPS
            .into_iter()
            .find(|step| east - west <= 8.0 * step)
            .unwrap_or(45.0);
        let (low, high) = (
            ((west / step).ceil() - 1.0) * step,
            ((east / step).floor() + 1.0) * step,
        );
        let x = |longitude: f64| (LEFT + LENGTH * (longitude - low) / (high - low)).round();

        let mut marks: Vec<ArcMark> = satellites
            .into_iter()
            .map(|(name, satellite)| ArcMark {
                x: x(eastward(&satellite)),
                name,
                longitude: compass(satellite.longitude),
                shade: satellite.worst.as_ref().map_or("clear", |worst| worst.2),
                margin: satellite
                    .worst
                    .map_or_else(|| "interferer only".to_owned(), |worst| worst.1),
                level: None,
                is_reversed: false,
            })
            .collect();
        let levels = place_labels(&mut marks);
        let ticks = (0..u8::MAX)
            .map(|count| low + step * f64::from(count))
            .take_while(|tick| *tick <= high);
        Some(ArcDrawing {
            levels,
            ticks: ticks.map(|tick| (x(tick), compass(tick))).collect(),
            marks,
        })
    }
}

/// Gives each label the lowest level with room for it, and returns the number of levels used.
fn place_labels(marks: &mut [ArcMark]) -> usize {
    let mut taken: Vec<(usize, f64, f64)> = Vec::new();
    // From the east, so that a label's leader line does not cross the labels under it.
    for mark in marks.iter_mut().rev() {
        let letters = mark
            .name
            .width()
            .max(mark.longitude.width() + mark.margin.width() + 2);
        let width = f64::from(u8::try_from(letters).unwrap_or(u8::MAX)) * LETTER_WIDTH;
        mark.is_reversed = mark.x + width > LENGTH + 2.0 * LEFT;
        let (from, to) = if mark.is_reversed {
            (mark.x - width, mark.x)
        } else {
            (mark.x, mark.x + width)
        };
        let is_free = |level: &usize| {
            taken
                .iter()
                .all(|other| other.0 != *level || other.1 > to || other.2 < from)
        };
        mark.level = (0..LEVELS).find(is_free);
        taken.extend(mark.level.map(|level| (level, from, to)));
    }
    taken.iter().map(|label| label.0 + 1).max().unwrap_or(0)
}

/// A longitude such as `101° W`.
pub(super) fn compass(east: f64) -> String {
    let east = 180.0 - (180.0 - east).rem_euclid(360.0);
    let side = match east {
        _ if east.abs() < 1e-9 || east >= 180.0 => "",
        ..0.0 => " W",
        _ => " E",
    };
    format!("{}°{side}", (east.abs() * 1000.0).round() / 1000.0)
}

#[cfg(test)]
mod tests {
    use super::{OrbitalArc, OrbitalSlot};

    #[test]
    fn neighbours_across_the_date_line_stay_together() {
        let satellites = [("a", -179.0), ("b", 179.0), ("c", 175.5)];
        let satellites = satellites.map(|(name, longitude)| {
            (
                name.to_owned(),
                OrbitalSlot {
                    longitude,
                    worst: None,
                },
            )
        });
        let drawing = OrbitalArc(satellites.into()).drawing().unwrap();
        let longitudes: Vec<&str> = drawing
            .marks
            .iter()
            .map(|mark| mark.longitude.as_str())
            .collect();
        assert_eq!(longitudes, ["175.5° E", "179° E", "179° W"]);
        assert!(drawing.marks.is_sorted_by_key(|mark| mark.x));
        assert!(drawing.ticks.iter().any(|tick| tick.1 == "180°"));
    }
}
