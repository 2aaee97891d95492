//! Tables as people really lay them out, format them and mistype them.

mod areas;
mod cell_formats;
mod database;
mod imports;
mod layouts;
mod nothing_dropped;
mod published;
mod sparse;
mod text_tables;
mod words;
pub(crate) mod workbooks;
mod xlsb;

use crate::support::{Folder, Run, TELEPHONY, number};

/// A scenario whose cases report a number for each record, as their offsets in hertz.
fn probe(ty: &str, numbers: &[&str]) -> String {
    let lists: Vec<_> = numbers
        .iter()
        .map(|number| format!("({number}) * 1 Hz"))
        .collect();
    let offsets = format!("flatten([[{}] for r in every({ty})])", lists.join(", "));
    format!(
        "{TELEPHONY}case \"probe\" {{ desired = phone, interferer = phone, c_i = 30 dB, offset = {offsets} }}\n"
    )
}

fn site_probe() -> String {
    probe("Site", &["r.latitude / 1 deg", "r.longitude / 1 deg"])
}

/// Evaluates a scenario and one table, as CSV.
fn eval(scenario: &str, name: &str, table: impl AsRef<[u8]>) -> Run {
    let folder = Folder::new();
    folder.write("study.rtc", scenario).write(name, table);
    folder.run(&["eval", "study.rtc", name, "--format", "csv"])
}

/// The offsets of the rows, to six decimals.
fn offsets(run: &Run) -> Vec<f64> {
    run.records()
        .iter()
        .map(|row| (number(row, "offset_hz") * 1e6).round() / 1e6)
        .collect()
}
