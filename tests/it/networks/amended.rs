//! An amendment of a rule that selects or places networks is followed by `eval`, the analyses and the report.

use std::collections::BTreeSet;

use super::{PARTS, folder_with, network};
use crate::support::{Folder, number};

fn arc(study: &str, amendment: &str) -> Folder {
    let networks = [("Alfa", "80 W"), ("Bravo", "78 W"), ("Charlie", "74 W")];
    let networks =
        networks.map(|(name, longitude)| network(name, longitude, "noise_temperature = 500 K"));
    let parts = PARTS.replace(
        "downlink_dish = 9 m",
        "downlink_dish = 9 m, noise_temperature = 90 K",
    );
    let folder = folder_with(&[&parts, &networks.concat(), study].concat());
    folder.write("ours.rtc", amendment);
    folder
}

/// Each pair of a table as `desired<interfering@spacing`, by initials.
fn pairs(folder: &Folder, analysis: &str) -> String {
    let with = ["--with", "ours.rtc", "--with", "coordination"];
    let command = [
        "eval",
        "study.rtc",
        "--format",
        "csv",
        "--analysis",
        analysis,
    ];
    let rows = folder
        .run(&[&command[..], &with].concat())
        .exits(0)
        .records();
    let pairs = rows.iter().map(|row| {
        let [desired, interfering] =
            ["desired_network", "interfering_network"].map(|name| &row[name][..1]);
        format!("{desired}<{interfering}@{:.0}", number(row, "spacing_deg"))
    });
    pairs
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn every_table_and_the_report_follow_a_rule_that_selects_networks() {
    let all = "A<B@2 A<C@6 B<A@2 B<C@4 C<A@6 C<B@4";
    let amendments = [
        ("", all),
        (
            "amend rule networks() -> List<Network> { [n for n in unamended() if n.name != \"Charlie\"] }",
            "A<B@2 B<A@2",
        ),
        (
            "amend rule studies() -> List<Study> { [Study { name = \"ours\", involving = [\"Alfa\"] }] }",
            "A<B@2 A<C@6 B<A@2 C<A@6",
        ),
        (
            "amend rule desired_networks(study: Study) -> List<Network> { [item(unamended(study), 2)] }",
            "B<A@2 B<C@4",
        ),
        (
            "amend rule interfering_networks(study: Study, desired: Network) -> List<Network> {
               [n for n in unamended(study, desired) if abs(n.longitude - desired.longitude) < 5 deg]
             }",
            "A<B@2 B<A@2 B<C@4 C<B@4",
        ),
        (
            "amend rule chosen_networks(study: Study, named: List<Network>, known: List<Network>) -> List<Network> {
               [n for n in unamended(study, named, known) if n.name != \"Alfa\"]
             }",
            "B<C@4 C<B@4",
        ),
    ];
    for (amendment, expected) in amendments {
        let folder = arc("", amendment);
        assert_eq!(pairs(&folder, "results"), expected, "{amendment}");
        assert_eq!(pairs(&folder, "delta_t"), expected, "{amendment}");
        folder
            .run(&[
                "report",
                "study.rtc",
                "--with",
                "ours.rtc",
                "-o",
                "page.html",
            ])
            .exits(0);
        let page = folder.read("page.html").replace("&#x2f;", "/");
        for (desired, other) in [("Alfa", "Bravo"), ("Alfa", "Charlie"), ("Charlie", "Bravo")] {
            let is_expected = expected.contains(&format!("{}<{}", &desired[..1], &other[..1]));
            let case = format!("{other}/trunk into {desired}/trunk");
            assert_eq!(page.contains(&case), is_expected, "{case} with {amendment}");
        }
    }
}

#[test]
fn every_table_follows_a_rule_that_places_networks() {
    let margins = |study: &str, amendment: &str| {
        ["results", "delta_t"].map(|analysis| {
            let flags = [
                "--with",
                "ours.rtc",
                "--with",
                "coordination",
                "--analysis",
                analysis,
            ];
            let run = arc(study, amendment)
                .run(&[&["eval", "study.rtc", "--format", "csv"][..], &flags].concat());
            number(&run.exits(0).records()[0], "margin_db")
        })
    };
    let study = |spacing: &str| {
        format!("study s {{ desired = Alfa, interferers = Bravo, spacing = [{spacing}] }}")
    };
    let at_4_degrees = margins(&study("4 deg"), "");
    let amendments = [
        (
            "1 deg",
            "amend rule positioned(study: Study, network: Network, other: Network, spacing: deg) -> Satellite {
               unamended(study, network, other, 4 * spacing)
             }",
        ),
        (
            "1 deg",
            "amend rule moved_beside(network: Network, fixed: Network, spacing: deg) -> Satellite {
               unamended(network, fixed, 4 * spacing)
             }",
        ),
        (
            "",
            "amend rule in_place(network: Network) -> Satellite {
               Satellite { network = network, longitude = 2 * network.longitude + 80 deg }
             }",
        ),
    ];
    for (spacing, amendment) in amendments {
        for (found, expected) in margins(&study(spacing), amendment)
            .into_iter()
            .zip(at_4_degrees)
        {
            assert!(
                (found - expected).abs() < 1e-6,
                "{found} is not {expected} with {amendment}"
            );
        }
    }
}

#[test]
fn a_network_that_involving_does_not_name_has_no_aggregate() {
    let folder = arc(
        "study s { involving = \"Alfa\", aggregate = true, single_entries = false }",
        "",
    );
    let run = folder
        .run(&["eval", "study.rtc", "--format", "csv"])
        .exits(0);
    let cases: Vec<_> = run
        .records()
        .iter()
        .map(|row| row["case"].clone())
        .collect();
    assert_eq!(cases, ["all into Alfa/trunk"]);
    run.complains("only the pairs of networks that involve Alfa");
    let misspelt = folder.run(&["eval", "study.rtc", "--set", "s.involving=[\"Alpha\"]"]);
    misspelt
        .exits(2)
        .complains("no network or satellite has that name");
}

#[test]
fn the_summary_says_whether_neighbours_that_pass_alone_fail_together() {
    // Two equal neighbours at equal spacings lower the margin by 3 dB.
    let summary = |eirp: f64| {
        let parts = PARTS.to_owned()
            + &format!(
                "link own {{ carrier = ssb, downlink_eirp = {eirp} dBW, downlink_dish = 9 m }}\n"
            )
            + &network("Own", "78 31 W", "").replace("trunk", "own")
            + &network("East", "76 31 W", "")
            + &network("West", "80 31 W", "");
        let study = "study s { desired = Own, direction = downlink }";
        let run = folder_with(&(parts + study))
            .run(&["eval", "study.rtc", "--format", "csv"])
            .exits(0);
        (number(&run.records()[0], "margin_db"), run)
    };
    let at_limit = 35.0 - summary(35.0).0;
    summary(at_limit + 1.0)
        .1
        .complains("together they break the limit of Own/own by 2.01 dB");
    summary(at_limit + 4.0).1.complains("also pass together");
    assert!(!summary(at_limit - 1.0).1.stderr.contains("together"));
}

#[test]
fn one_fault_in_many_networks_is_one_error_without_a_trace() {
    let parts = PARTS.replace("uplink_eirp = 75 dBW, uplink_dish = 9 m, ", "");
    let networks = (70..90).map(|west| network(&format!("N{west}"), &format!("{west} W"), ""));
    let run = folder_with(&(parts + &networks.collect::<String>()))
        .run(&["eval", "study.rtc"])
        .exits(2);
    assert_eq!(run.stderr.matches("error:").count(), 1, "{}", run.stderr);
    assert!(!run.stderr.contains("<built-in>"), "{}", run.stderr);
}
