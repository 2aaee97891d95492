//! From a place in a study to its row.

use std::borrow::Cow;

use super::{NetworkContract, Place, Roster};
use crate::eval::{Outcome, Value};
use crate::run::assess::Assessor;
use crate::run::{Cell, Mode, Row, Status};

/// What stands for the interferer in an aggregate row.
const EVERY_INTERFERER: &str = "all";

impl Assessor<'_> {
    /// The row of a network study at one place.
    pub fn network_row<'r>(
        &'r mut self,
        contract: &'r NetworkContract,
        roster: &'r Roster,
        place: Place,
    ) -> Row<'r> {
        self.machine.begin_row();
        self.machine.trim_cache();
        let mode = self.mode.unwrap_or(roster.mode);
        let own = &roster.members[place.desired.0];
        let own_link = &own.links[place.desired.1];
        let other = place
            .interferer
            .map(|(j, l)| (&roster.members[j], &roster.members[j].links[l]));
        let mut satellites = [
            own.satellite,
            other.map_or(Value::NONE, |(other, _)| other.satellite),
        ];
        let entry = self.entry(contract, roster, place, mode, &mut satellites);
        self.gather_marks(&entry);
        let entry = entry.unwrap_or(Value::NONE);

        let heap = self.machine.heap();
        let figure = |record: Value, place| {
            record
                .is_given()
                .then(|| heap.field(record, place).figure())
                .flatten()
        };
        let longitudes = satellites.map(|satellite| figure(satellite, contract.longitude));
        let spacing = place.spacing.or(longitudes[0]
            .zip(longitudes[1])
            .map(|(i, j)| angle_between(i, j)));
        let text = |text: Option<&'r String>| {
            text.map_or(Cell::Empty, |text| Cell::Text(Cow::Borrowed(text)))
        };
        let names = [
            Some(&roster.name),
            Some(&own.name),
            other.map(|(other, _)| &other.name),
            Some(&own_link.name),
            other.map(|(_, link)| &link.name),
            Some(&roster.direction),
        ];
        let angles = [longitudes[0], longitudes[1], spacing]
            .map(|angle| angle.map_or(Cell::Empty, Cell::Number));
        let case = match other {
            Some((other, link)) => [
                &other.name,
                "/",
                &link.name,
                " into ",
                &own.name,
                "/",
                &own_link.name,
            ]
            .concat(),
            None => [EVERY_INTERFERER, " into ", &own.name, "/", &own_link.name].concat(),
        };
        let mut row = Row {
            case: Cow::Owned(case),
            desired: Cow::Borrowed(self.name_of(own_link.carrier)),
            interferer: Cow::Borrowed(
                other.map_or(EVERY_INTERFERER, |(_, link)| self.name_of(link.carrier)),
            ),
            mode,
            offset_hz: figure(entry, contract.entry.offset),
            c_i_db: figure(entry, contract.entry.c_i),
            c_n_db: figure(entry, contract.entry.c_n),
            status: Status::Error,
            source: Cow::Borrowed(&self.source),
            notes: Cow::Borrowed(&self.notes),
            extra: names
                .map(text)
                .into_iter()
                .chain(angles)
                .chain(contract.columns.cells(heap, entry))
                .collect(),
            ..Row::default()
        };
        if entry.is_given() {
            self.contract
                .read_outcome(heap, heap.field(entry, contract.entry.outcome), &mut row);
            if matches!(row.status, Status::Pass | Status::Fail) {
                row.judge(figure(entry, contract.entry.threshold));
            }
        }
        row
    }

    /// Calls the rule book, having moved the later of the two satellites if the place has a spacing.
    fn entry(
        &mut self,
        contract: &NetworkContract,
        roster: &Roster,
        place: Place,
        mode: Mode,
        satellites: &mut [Value; 2],
    ) -> Outcome {
        let (members, mode) = (&roster.members, self.contract.mode_value(mode));
        let (i, k) = (
            place.desired.0,
            members[place.desired.0].links[place.desired.1].link,
        );
        let Some((j, l)) = place.interferer else {
            let others: Vec<_> = roster
                .interferers_of(i)
                .map(|j| members[j].satellite)
                .collect();
            let others = self.machine.heap_mut().add_list(&others);
            return self.machine.call(
                contract.aggregate_entry,
                &[roster.study, mode, satellites[0], k, others],
            );
        };
        if let Some(spacing) = place.spacing {
            let arguments = [
                members[i.max(j)].network,
                members[i.min(j)].network,
                Value::number(spacing),
            ];
            let moved = &mut satellites[usize::from(j > i)];
            *moved = Value::NONE;
            *moved = self.machine.call(contract.moved_beside, &arguments)?;
        }
        let arguments = [
            roster.study,
            mode,
            satellites[0],
            satellites[1],
            k,
            members[j].links[l].link,
        ];
        self.machine.call(contract.single_entry, &arguments)
    }
}

/// The shorter way round between two longitudes from −180° to 180°.
fn angle_between(first: f64, second: f64) -> f64 {
    let apart = (first - second).abs();
    apart.min(360.0 - apart)
}
