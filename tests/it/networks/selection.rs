//! Which rows a study gives, and in what order.

use super::{PARTS, evaluate, folder_with, network};
use crate::support::number;

fn arc(study: &str) -> String {
    let networks = [
        network(
            "A",
            "80 W",
            "administration = \"ECU\", state = \"operating\"",
        ),
        network("A2", "80 W", "satellite = \"A\", state = \"planned\""),
        network(
            "B",
            "283",
            "administration = \"COL\", region = \"2\", state = \"operating\"",
        ),
        network(
            "C",
            "70 30 W",
            "administration = \"COL\", state = \"planned\"",
        ),
    ];
    [PARTS, &networks.concat(), study].concat()
}

fn pairs(study: &str) -> String {
    let rows = evaluate(&arc(study));
    let pairs = rows
        .iter()
        .map(|row| format!("{}<{}", row["desired_network"], row["interfering_network"]));
    pairs.collect::<Vec<_>>().join(" ")
}

#[test]
fn without_a_study_every_pair_of_satellites_is_taken() {
    assert_eq!(pairs(""), "A<B A<C A2<B A2<C B<A B<A2 B<C C<A C<A2 C<B");
}

#[test]
fn networks_are_chosen_by_name_and_by_what_they_have_in_common() {
    let studies = r#"
        study one { desired = C, interferers = [B, A] }
        study two { administration = "COL" }
        study three { desired = C, state = "operating", arc_west = "78 W", arc_east = "10 E" }
        study four { desired = A, region = "2", band = "C" }"#;
    assert_eq!(pairs(studies), "C<B C<A B<C C<B C<B A<B");
}

#[test]
fn an_aggregate_follows_the_rows_of_its_network_or_stands_alone() {
    assert_eq!(
        pairs("study s { desired = [A, C], interferers = [A2, B], aggregate = true }"),
        "A<B A< C<A2 C<B C<"
    );
    assert_eq!(
        pairs("study s { interferers = A, aggregate = true, single_entries = false }"),
        "B< C<"
    );
}

#[test]
fn a_spacing_moves_the_later_network_whichever_is_desired() {
    let rows = evaluate(&arc(
        "study s { state = \"operating\", spacing = 2 deg to 4 deg step 2 deg }",
    ));
    let longitudes = rows.iter().map(|row| {
        ["desired", "interfering"].map(|side| row[&format!("{side}_longitude_deg")].as_str())
    });
    assert_eq!(
        longitudes.collect::<Vec<_>>(),
        [
            ["-80", "-78"],
            ["-80", "-76"],
            ["-78", "-80"],
            ["-76", "-80"]
        ]
    );
    // The sidelobes fall by 25 dB a decade, and station keeping takes 0.2° off each spacing.
    let gain = number(&rows[1], "c_i_db") - number(&rows[0], "c_i_db");
    assert!(
        (gain - 25.0 * (3.8_f64 / 1.8).log10()).abs() < 0.01,
        "{gain}"
    );
}

#[test]
fn cases_come_first_and_any_number_of_threads_gives_the_same_bytes() {
    let folder = folder_with(&arc(
        "study s { aggregate = true }\ncase plain { desired = ssb, interferer = ssb, c_i = 30 dB }",
    ));
    let run = |jobs| {
        folder
            .run(&[
                "eval",
                "study.rtc",
                "--format",
                "csv",
                "--mode",
                "detailed",
                "--jobs",
                jobs,
            ])
            .exits(0)
    };
    let (alone, rows) = (run("1"), run("3"));
    assert_eq!(alone.stdout, rows.stdout);
    let rows = rows.records();
    assert_eq!(
        (
            rows.len(),
            rows[0]["case"].as_str(),
            rows[0]["study"].as_str()
        ),
        (15, "plain", "")
    );
    assert!(rows.iter().all(|row| row["mode"] == "detailed"));
}

#[test]
fn an_amendment_adds_a_dish_pattern() {
    let networks = [
        network("A", "80 W", "dish_pattern = shielded"),
        network("B", "77 W", ""),
    ]
    .concat();
    let folder = folder_with(
        &[
            PARTS,
            &networks,
            "study s { desired = A, direction = downlink }",
        ]
        .concat(),
    );
    folder.write(
        "shield.rtc",
        "amend choice DishPattern { shielded }
        rule dish_gain(pattern: DishPattern.shielded, peak: dBi, angle: deg) -> dBi { peak - 40 dB }",
    );
    let rows = folder
        .run(&[
            "eval",
            "study.rtc",
            "--with",
            "shield.rtc",
            "--format",
            "csv",
        ])
        .exits(0)
        .records();
    assert!(
        (number(&rows[0], "c_i_db") - 40.0).abs() < 0.001,
        "{rows:?}"
    );
}
