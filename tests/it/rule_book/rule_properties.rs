//! What must hold for any carriers.

use crate::rule_book::random_carriers::{Population, results_of};
use crate::support::{Record, number};

fn has_threshold(row: &Record) -> bool {
    !row["threshold_db"].is_empty()
}

#[track_caller]
fn assert_same_thresholds(rows: &[Record], others: &[Record], within: f64) {
    assert_eq!(rows.len(), others.len());
    for (row, other) in rows.iter().zip(others) {
        assert_eq!(row["status"], other["status"], "{row:?}\n{other:?}");
        assert_eq!(
            has_threshold(row),
            has_threshold(other),
            "{row:?}\n{other:?}"
        );
        if has_threshold(row) {
            let moved = number(row, "threshold_db") - number(other, "threshold_db");
            assert!(moved.abs() <= within, "{row:?}\n{other:?}");
        }
    }
}

#[test]
fn the_margin_is_c_i_less_the_threshold_and_decides_the_status() {
    for row in Population::new().results(&[]) {
        assert!(row["source"].contains("NTIA 86-198"), "{row:?}");
        if has_threshold(&row) {
            let margin = number(&row, "margin_db");
            let difference = number(&row, "c_i_db") - number(&row, "threshold_db");
            assert!((margin - difference).abs() < 1e-3, "{row:?}");
            assert_eq!(row["status"], if margin < 0.0 { "fail" } else { "pass" });
        } else if row["status"] == "pass" {
            assert!(row["notes"].contains("numerical floor"), "{row:?}");
        }
    }
}

/// Moves each case to its own threshold, and returns the rows of the measures named.
fn at_the_threshold(flags: &[&str], measures: &[&str]) -> Vec<Record> {
    let mut population = Population::new();
    let rows = population.results(flags);
    let cases = population.cases.iter().zip(&rows);
    population.cases = cases
        .filter(|(_, row)| has_threshold(row) && measures.contains(&row["measure"].as_str()))
        .map(|(case, row)| {
            let mut case = case.clone();
            case.c_i = number(row, "threshold_db");
            case
        })
        .collect();
    assert!(population.cases.len() > 100);
    population.results(flags)
}

#[test]
fn at_the_threshold_an_analog_measure_is_at_its_limit() {
    let flags = [
        "--set",
        "noise_limit=800 pW0p",
        "--set",
        "video_snr_limit=50 dB",
    ];
    for row in at_the_threshold(&flags, &["noise", "video_s_i", "protection_ratio"]) {
        let limit = match row["measure"].as_str() {
            "noise" => 800.0,
            "video_s_i" => 50.0,
            _ => number(&row, "c_i_db"),
        };
        assert!(
            (number(&row, "value") - limit).abs() <= 1e-4 * limit.abs(),
            "{row:?}"
        );
    }
}

#[test]
fn at_the_threshold_the_error_rate_is_under_its_limit_or_on_it_once_corrected() {
    for row in at_the_threshold(&["--set", "ber_limit=1e-5"], &["ber"]) {
        assert!((1e-6..1e-5).contains(&number(&row, "value")), "{row:?}");
    }
    for row in at_the_threshold(
        &["--set", "ber_limit=1e-5", "--with", "corrections"],
        &["ber"],
    ) {
        assert!((number(&row, "value") / 1e-5 - 1.0).abs() < 1e-3, "{row:?}");
    }
}

#[test]
fn another_unit_changes_nothing() {
    let population = Population::new();
    let scenario = population.scenario().replace("5e6 Hz", "5000000 Hz");
    let rows = population.results(&[]);
    for unit in ["e-3 kHz", "e-9 GHz"] {
        assert_same_thresholds(
            &rows,
            &results_of(&scenario.replace(" Hz", unit), &[]),
            1e-3,
        );
    }
}

#[test]
fn the_sign_of_the_offset_changes_nothing() {
    let mut population = Population::new();
    let rows = population.results(&[]);
    for case in &mut population.cases {
        case.offset = -case.offset;
    }
    assert_same_thresholds(&rows, &population.results(&[]), 0.0);
}

#[test]
fn a_grid_four_times_finer_moves_no_result_by_a_hundredth_of_a_decibel() {
    let population = Population::new();
    let finer = population.results(&["--set", "spectrum_fineness=4"]);
    assert_same_thresholds(&population.results(&[]), &finer, 0.01);
}

#[test]
fn loading_dvb_s2_changes_none_of_the_36_pairs() {
    let population = Population::new();
    assert_eq!(
        population.results(&[]),
        population.results(&["--with", "dvb_s2"])
    );
}
