//! What holds of any study, tried on random networks.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::{ProptestConfig, Strategy, proptest};
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{evaluate, margin};
use crate::support::{Record, number, project, rtcdsl};

const CARRIERS: &str = "
carrier phone: FdmFm { channels = 432, baseband_low = 12 kHz, baseband_high = 1796 kHz, rms_deviation = 2.7 MHz }
carrier tv: TvFm { video_high = 4.2 MHz, peak_deviation = 9 MHz, dispersal_deviation = 1 MHz }
carrier data: DigPsk { phases = 4, bit_rate = 45 Mbit/s }
carrier voice: ScpcFm { peak_deviation = 15 kHz, loading = 0 dB }
";

#[derive(Clone, Debug)]
struct Network {
    longitude: f64,
    sites: Vec<(f64, f64)>,
    /// The downlink centre above 3.7 GHz, the width and the polarization.
    transponders: Vec<(u32, u32, &'static str)>,
    /// How far the uplink lies above the downlink.
    translation: u32,
    /// The carrier, and a gain that is added to both dishes.
    links: Vec<(&'static str, f64)>,
    pattern: &'static str,
}

fn networks(count: usize) -> impl Strategy<Value = Vec<Network>> {
    let transponder = (
        0..4_u32,
        select(&[36, 54][..]),
        select(&["horizontal", "vertical", "left_hand"][..]),
    );
    let parts = (
        -6.0..6.0,
        vec((-40.0..40.0, -30.0..30.0), 2),
        vec(
            transponder.prop_map(|(place, width, polarization)| (15 * place, width, polarization)),
            3,
        ),
        select(&[2225, 2230][..]),
        vec(
            (select(&["phone", "tv", "data", "voice"][..]), 2.0..11.0),
            2,
        ),
        select(&["ap7", "ap8", "s465", "s580"][..]),
    );
    let network = parts.prop_map(
        |(longitude, sites, transponders, translation, links, pattern)| Network {
            longitude,
            sites,
            transponders,
            translation,
            links,
            pattern,
        },
    );
    vec(network, count)
}

impl Network {
    /// Its declaration, with everything moved east and written from −180° to 180°.
    fn declared(&self, name: &str, satellite: usize, shift: f64) -> String {
        let moved = |longitude: f64| (longitude + shift + 180.0).rem_euclid(360.0) - 180.0;
        let site = |&(north, east): &(f64, f64)| {
            format!(
                "Site {{ latitude = {north} deg, longitude = {} deg }}",
                moved(east)
            )
        };
        let transponders = self.transponders.iter().map(|(centre, width, polarization)| {
            let (down, up) = (3700 + centre, 3700 + centre + self.translation);
            format!("Transponder {{ uplink = {up} MHz, downlink = {down} MHz, width = {width} MHz, polarization = {polarization} }}")
        });
        let links = self.links.iter().enumerate().map(|(index, (carrier, dish))| {
            format!(
                "Link {{ name = \"{index}\", carrier = {carrier}, c_n = 20 dB, uplink_eirp = 70 dBW, downlink_eirp = 35 dBW
                    uplink_dish_gain = {dish} dBi + 40 dB, downlink_dish_gain = {dish} dBi + 37 dB }}"
            )
        });
        format!(
            "network {name} {{
                longitude = {} deg, satellite = \"{satellite}\", dish_pattern = {}
                beam = EllipticalBeam {{ aim = {}, beamwidth = 9 deg, minor_beamwidth = 5 deg, orientation = 25 deg }}
                service_area = ServiceArea {{ sites = [{}] }}
                plan = TransponderPlan {{ transponders = [{}] }}
                links = [{}]
            }}\n",
            moved(self.longitude),
            self.pattern,
            site(&(10.0, self.longitude)),
            self.sites.iter().map(site).collect::<Vec<_>>().join(", "),
            transponders.collect::<Vec<_>>().join(", "),
            links.collect::<Vec<_>>().join(", "),
        )
    }
}

fn scenario(networks: &[Network], shift: f64, studies: &str) -> String {
    let declared = networks
        .iter()
        .enumerate()
        .map(|(index, network)| network.declared(&format!("n{index}"), index, shift));
    [CARRIERS, &declared.collect::<String>(), studies].concat()
}

#[track_caller]
fn assert_close(found: f64, wanted: f64, tolerance: f64) {
    assert!(
        found.total_cmp(&wanted).is_eq() || (found - wanted).abs() < tolerance,
        "{found} is not {wanted}"
    );
}

/// Runs the properties of `tests/networks/`, and gives the rows.
fn properties(rules: &str, more: &[&str]) -> Vec<Record> {
    let files = ["random", "enumeration", "properties"]
        .map(|name| project(&format!("tests/networks/{name}.rtc")));
    let command = [
        "eval",
        rules,
        &files[0],
        &files[1],
        &files[2],
        "--analysis",
        "properties",
        "--format",
        "csv",
    ];
    rtcdsl(&[&command, more].concat()).exits(0).records()
}

fn broken(rows: &[Record]) -> Vec<String> {
    let failed = rows.iter().filter(|row| row["status"] != "pass");
    failed
        .map(|row| format!("{} at seed {}", row["property"], row["seed"]))
        .collect()
}

#[test]
fn the_consequences_of_the_definition_hold_under_both_criteria() {
    let by_error = properties("rules", &[]);
    let by_noise = properties(
        "rules",
        &["--with", "noise_share", "--set", "first_seed=101"],
    );
    for rows in [&by_error, &by_noise] {
        assert_eq!(broken(rows), [""; 0]);
        let kinds = |column: &str| {
            rows.iter()
                .map(|row| &row[column])
                .collect::<BTreeSet<_>>()
                .len()
        };
        assert_eq!((kinds("carrier"), kinds("mode")), (9, 2));
        let with_margin = rows
            .iter()
            .filter(|row| number(row, "plain_margin_db").abs() < 100.0);
        assert!(with_margin.count() > rows.len() / 2);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4, max_shrink_iters: 0, failure_persistence: None, rng_seed: RngSeed::Fixed(3), ..ProptestConfig::default()
    })]

    #[test]
    fn moving_everything_east_changes_nothing(networks in networks(3), shift in 177.0..183.0) {
        let [here, there] = [0.0, shift].map(|shift| evaluate(&scenario(&networks, shift, "study s { aggregate = true }")));
        assert!(here.len() >= 30 && here.len() == there.len());
        for (here, there) in here.iter().zip(&there) {
            // Round-off can change which of two nearly equal configurations the search follows up.
            assert_close(margin(there), margin(here), 0.01);
        }
    }
}
