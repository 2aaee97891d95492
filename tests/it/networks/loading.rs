//! Properties of the sum over transponders and carriers, for every carrier type and both modes.

use proptest::collection::vec;
use proptest::prelude::{ProptestConfig, Strategy, proptest};
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{folder_with, margin};
use crate::support::Record;

/// Each is at most 12 MHz wide, so it fits in every transponder below.
const CARRIERS: [&str; 7] = [
    "CssbAm { channels = 60, baseband_low = 1 MHz, baseband_high = 9 MHz }",
    "FdmFm { channels = 60, baseband_low = 60 kHz, baseband_high = 1.4 MHz, rms_deviation = 1 MHz }",
    "TvFm { video_high = 2 MHz, peak_deviation = 3 MHz, dispersal_deviation = 0.5 MHz }",
    "DigPsk { phases = 4, bit_rate = 18 Mbit/s }",
    "ScpcPsk { phases = 4, bit_rate = 64 kbit/s, allocated_bandwidth = 45 kHz }",
    "ScpcFm { peak_deviation = 15 kHz, loading = 0 dB }",
    "DvbS2 { symbol_rate = 8 Msym/s, roll_off = 0.35, modulation = qpsk, code_rate = 3/4 }",
];

/// The most that the search for the worst place may miss by, in dB.
const SEARCH_TOLERANCE: f64 = 0.05;

/// The centre above 4 GHz and the width, in MHz, and the polarization.
type Transponder = (i32, i32, &'static str);

const DESIRED: Transponder = (0, 36, "vertical");

fn transponders(count: usize) -> impl Strategy<Value = Vec<Transponder>> {
    let polarization = select(&["horizontal", "vertical", "left_hand"][..]);
    vec((-26..26, select(&[14, 36][..]), polarization), count).prop_map(|mut plan| {
        // Every plan then has room for three of any carrier.
        plan[0].1 = 36;
        plan
    })
}

/// The links of a network: the index of each carrier, with further fields.
type Links = [(usize, String)];

/// A network's declaration. `§` stands for the number of the trial that it belongs to.
fn network(name: &str, satellite: &str, plan: &[Transponder], links: &Links) -> String {
    let plan = plan.iter().map(|(centre, width, polarization)| {
        format!(
            "Transponder {{ uplink = 6 GHz, downlink = {} MHz, width = {width} MHz, polarization = {polarization} }}",
            4000 + centre
        )
    });
    let links = links.iter().enumerate().map(|(index, (carrier, fields))| {
        format!("Link {{ name = \"{index}\", carrier = c{carrier}, c_n = 20 dB, downlink_eirp = 30 dBW, downlink_dish = 5 m\n{fields} }}")
    });
    format!(
        "network {name}§ {{ name = \"{name}\", satellite = \"{satellite}\", region = \"§\", longitude = {} deg
            beam = flat, service_area = here, plan = TransponderPlan {{ transponders = [{}] }}, links = [{}] }}\n",
        if name == "D" { 0 } else { 3 },
        plan.collect::<Vec<_>>().join(", "),
        links.collect::<Vec<_>>().join(", "),
    )
}

/// A study of the network D.
fn study(name: &str, trial: &Trial, fields: &str) -> String {
    let mode = trial.mode;
    format!(
        "study \"{name} §\" {{ desired = D§, region = \"§\", direction = downlink, mode = {mode}\n{fields} }}\n"
    )
}

/// The carriers that meet in one mode, by their indices.
#[derive(Debug)]
struct Trial {
    mode: &'static str,
    desired: Vec<usize>,
    interfering: Vec<usize>,
}

/// Runs the networks and studies of every trial at once, and gives each trial its rows.
///
/// Compact mode meets every pair of types. Detailed mode is slow, and meets each type once on either side.
fn run_trials(turn: usize, declarations: impl Fn(&Trial) -> String) -> Vec<(Trial, Vec<Record>)> {
    let all = || (0..CARRIERS.len()).collect();
    let mut trials = vec![Trial {
        mode: "compact",
        desired: all(),
        interfering: all(),
    }];
    trials.extend((0..CARRIERS.len()).map(|desired| Trial {
        mode: "detailed",
        desired: vec![desired],
        interfering: vec![(desired + turn) % CARRIERS.len()],
    }));
    let parts = "beam flat: UniformBeam { peak_gain = 20 dBi }
        service_area here { sites = Site { latitude = 40 deg, longitude = 0 deg } }\n";
    let carriers = (0..)
        .zip(CARRIERS)
        .map(|(index, fields)| format!("carrier c{index}: {fields}\n"));
    let declared = (0..)
        .zip(&trials)
        .map(|(number, trial)| declarations(trial).replace('§', &format!("{number}")));
    let rows = folder_with(&(carriers.chain(declared).collect::<String>() + parts))
        .run(&["eval", "study.rtc", "--with", "dvb_s2", "--format", "csv"])
        .exits(0)
        .records();
    let rows_of = |number: usize| {
        rows.iter()
            .filter(|row| row["study"].ends_with(&format!(" {number}")))
            .filter(|row| row["interfering_link"] != "all")
            .cloned()
            .collect()
    };
    trials.into_iter().zip((0..).map(rows_of)).collect()
}

fn links(carriers: &[usize], fields: &str) -> Vec<(usize, String)> {
    let link = |&carrier| (carrier, fields.to_owned());
    carriers.iter().map(link).collect()
}

fn margins<'a>(rows: &'a [Record], column: &'a str, start: &'a str) -> impl Iterator<Item = f64> {
    rows.iter()
        .filter(move |row| row[column].starts_with(start))
        .map(margin)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2, max_shrink_iters: 0, failure_persistence: None, rng_seed: RngSeed::Fixed(16), ..ProptestConfig::default()
    })]

    #[test]
    fn more_transponders_or_carriers_never_improve_a_margin(plan in transponders(3), turn in 0..7_usize) {
        let steps = [("One", 2, "carrier_count = 1"), ("Two", 2, "carrier_count = 2"), ("Full", 2, ""), ("Wider", 3, "")];
        let results = run_trials(turn, |trial| {
            let theirs = steps.map(|(name, count, fields)| network(name, name, &plan[..count], &links(&trial.interfering, fields)));
            study("s", trial, "") + &network("D", "D", &[DESIRED], &links(&trial.desired, "")) + &theirs.concat()
        });
        for (trial, rows) in results {
            for pair in steps.windows(2) {
                let [less, more] = [0, 1].map(|step| margins(&rows, "interfering_network", pair[step].0).collect::<Vec<_>>());
                assert_eq!(more.len(), trial.desired.len() * trial.interfering.len());
                for (less, more) in less.into_iter().zip(more) {
                    assert!(more <= less + SEARCH_TOLERANCE, "{trial:?} {pair:?}: {less} became {more}");
                }
            }
        }
    }

    #[test]
    fn splitting_a_plan_between_two_networks_never_improves_the_aggregate(plan in transponders(3), turn in 0..7_usize) {
        let results = run_trials(turn, |trial| {
            let theirs = links(&trial.interfering, "");
            [
                study("whole", trial, "interferers = Whole§, aggregate = true, single_entries = false"),
                study("split", trial, "interferers = [First§, Rest§], aggregate = true, single_entries = false"),
                network("D", "D", &[DESIRED], &links(&trial.desired, "")),
                network("Whole", "J", &plan, &theirs),
                network("First", "J", &plan[..1], &theirs),
                network("Rest", "J", &plan[1..], &theirs),
            ].concat()
        });
        for (trial, rows) in results {
            assert_eq!(rows.len(), 2 * trial.desired.len());
            for (whole, split) in margins(&rows, "study", "whole").zip(margins(&rows, "study", "split")) {
                assert!(split <= whole + SEARCH_TOLERANCE, "{trial:?}: {whole} became {split}");
            }
        }
    }

    #[test]
    fn the_worst_place_of_the_desired_carrier_is_that_of_a_plain_search(plan in transponders(3), turn in 0..7_usize) {
        let results = run_trials(turn, |trial| {
            let ours = network("D", "D", &[DESIRED], &free_and_placed(trial, &trial.desired));
            study("s", trial, "") + &ours + &network("J", "J", &plan, &links(&trial.interfering, ""))
        });
        for (trial, rows) in results {
            assert_free_is_worst(&trial, &rows, "desired_link");
        }
    }

    #[test]
    fn the_worst_place_of_an_interfering_carrier_is_that_of_a_plain_search(plan in transponders(1), turn in 0..7_usize) {
        let results = run_trials(turn, |trial| {
            let ours = network("D", "D", &[DESIRED], &links(&trial.desired, "position = 0 Hz"));
            study("s", trial, "") + &ours + &network("J", "J", &plan, &free_and_placed(trial, &trial.interfering))
        });
        for (trial, rows) in results {
            assert_free_is_worst(&trial, &rows, "interfering_link");
        }
    }
}

/// Single carriers that are free in a transponder of 36 MHz, then the same carriers at evenly spaced positions.
fn free_and_placed(trial: &Trial, carriers: &[usize]) -> Vec<(usize, String)> {
    let steps = if trial.mode == "compact" { 8 } else { 2 };
    let mut tried = links(carriers, "carrier_count = 1");
    for &carrier in carriers {
        tried.extend((-steps..=steps).map(|step| {
            let position =
                format!("{step} / {steps} * (36 MHz - c{carrier}.allocated_bandwidth) / 2");
            (carrier, format!("carrier_count = 1, position = {position}"))
        }));
    }
    tried
}

fn assert_free_is_worst(trial: &Trial, rows: &[Record], link: &str) {
    let (free, placed): (Vec<_>, Vec<_>) = rows
        .iter()
        .partition(|row| row[link].parse::<usize>().unwrap() < trial.desired.len());
    assert_eq!(free.len(), trial.desired.len() * trial.interfering.len());
    for row in free {
        let ends = ["desired", "interferer"];
        let same_pair = placed
            .iter()
            .filter(|other| ends.iter().all(|&end| other[end] == row[end]));
        let least = same_pair
            .map(|row| margin(row))
            .fold(f64::INFINITY, f64::min);
        assert!(
            margin(row) <= least + SEARCH_TOLERANCE,
            "a place gives {least}: {row:?}"
        );
        // The places are 1.6 MHz apart at best, so only two wide carriers are sure to come close to their worst at one.
        let are_wide = ends
            .iter()
            .all(|&end| !["c4", "c5"].contains(&row[end].as_str()));
        if are_wide && trial.mode == "compact" {
            assert!(
                margin(row) >= least - 0.7,
                "no place gives less than {least}: {row:?}"
            );
        }
    }
}
