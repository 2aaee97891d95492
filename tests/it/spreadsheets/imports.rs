//! `import`: someone else's table, used without editing it.

use std::fmt::Write;

use super::{offsets, probe, site_probe};
use crate::support::{Folder, Run, TELEPHONY};

fn eval(scenario: &str, table: &str) -> Run {
    let folder = Folder::new();
    folder
        .write("work/study.rtc", scenario)
        .write("work/data/list.csv", table)
        .write("outside.csv", table);
    folder.run(&["eval", "work/study.rtc", "--format", "csv"])
}

/// A register of earth stations, with titles, eight columns of coordinates and one row for each antenna.
const STATIONS: &str = "\
Register of receiving earth stations,,,,,,,,,,,
Invented for this test,,,,,,,,,,,

Call Sign,Licensee,City,State,Latitude,,,,Longitude,,,
XA001,Compañía del Valle,San José,XA,37,20,24.0,N,121,53,24.0,W
XA001,Compañía del Valle,San José,XA,37,20,42.0,N,121,53,24.0,W
XB207,\"Prairie Cable, Inc.\",Hays,XB,38,52,30.0,N,99,19,30.0,W
";

/// 3,000 filings, one every 0.12° round the orbit. Every tenth is not geostationary, and every name is used twice.
fn filings() -> String {
    let mut text =
        "Verzeichnis der Anmeldungen\nNr.;Satellitenname;Verw.;Bahn;Sollposition (Grad);Eingang\n"
            .to_owned();
    for index in 0..3000 {
        let longitude = format!("{:.2}", f64::from(index) * 0.12 - 180.0).replace('.', ",");
        let (orbit, longitude) = if index % 10 == 0 {
            ("NGSO", "entfällt")
        } else {
            ("GSO", longitude.as_str())
        };
        writeln!(
            text,
            "{index};SAT-{};X{};{orbit};{longitude};03.04.2001",
            index % 1500,
            index % 7
        )
        .unwrap();
    }
    text
}

const STUDY: &str = r#"
import "filings.csv": Network {
  "Satellitenname" => name
  "Verw." => administration
  "Bahn" => orbit
  "Sollposition (°E)" => longitude
  beam = Wide, service_area = Registered, plan = Single, links = [television]
  if orbit == "GSO"
  if -101 deg <= longitude <= -100.5 deg
}
service_area Registered { sites = every(Site) }
study "arc" { direction = downlink }
beam Wide: UniformBeam { peak_gain = 27 dBi }
transponder only { uplink = 6 GHz, downlink = 3.8 GHz, width = 36 MHz, polarization = vertical }
transponder_plan Single { transponders = [only] }
carrier data: DigPsk { phases = 4, bit_rate = 40 Mbit/s }
link television { carrier = data, downlink_eirp = 38 dBW, downlink_dish = 4.5 m, noise_temperature = 80 K }
"#;

#[test]
fn a_study_runs_from_a_station_list_and_a_list_of_filings() {
    let folder = Folder::new();
    folder
        .write("stations.csv", encoding_rs::WINDOWS_1252.encode(STATIONS).0)
        .write("filings.csv", filings())
        .write("study.rtc", STUDY);
    let imported = folder
        .run(&["eval", "study.rtc", "stations.csv", "--format", "csv"])
        .exits(0);

    // Filings 659 to 662 lie in the arc, and 660 is not geostationary.
    let mut typed = STUDY[STUDY.find("service_area Registered").unwrap()..].to_owned();
    for (index, longitude) in [(659, -100.92), (661, -100.68), (662, -100.56)] {
        writeln!(typed, "network \"SAT-{index}\" {{ longitude = {longitude} deg, beam = Wide, service_area = Registered, plan = Single, links = [television] }}").unwrap();
    }
    for (name, latitude, longitude) in [
        ("a", 37.34, -121.89),
        ("b", 37.345, -121.89),
        ("c", 38.875, -99.325),
    ] {
        writeln!(
            typed,
            "site {name} {{ latitude = {latitude} deg, longitude = {longitude} deg }}"
        )
        .unwrap();
    }
    let expected = folder
        .write("typed.rtc", typed)
        .run(&["eval", "typed.rtc", "--format", "csv"])
        .exits(0)
        .records();
    assert_eq!((expected.len(), imported.records().len()), (6, 6));
    for (row, expected) in imported.records().iter().zip(&expected) {
        for column in ["case", "desired", "interferer", "margin_db"] {
            assert_eq!(row[column], expected[column]);
        }
    }
    folder
        .run(&["eval", "study.rtc", "stations.csv", "-o", "filings.csv"])
        .exits(2)
        .complains("one of the inputs");
}

#[test]
fn mapped_columns_may_be_the_parts_of_a_coordinate() {
    let table = "Ort,Breite,B-Min,Länge (Grad West),Höhe\nA,12,30,77.25,40\n";
    let import = "import \"data/list.csv\": Site { \"Breite\" => latitude, \"B-Min\" => latitude, \"Länge (°W)\" => longitude }\n";
    let run = eval(&format!("{import}{}", site_probe()), table).exits(0);
    assert_eq!(
        (offsets(&run), run.stderr.as_str()),
        (vec![12.5, -77.25], "")
    );
    eval(
        &format!("{}{}", import.replace(" (°W)", ""), site_probe()),
        &table.replace("West", "dezimal"),
    )
    .exits(0)
    .complains("the bracket in `Länge (Grad dezimal)` is not understood");

    let import = "import \"data/list.csv\": Site { \"Latitude\" => latitude, \"Longitude\" => longitude, \"State\" => state, if state != \"XB\" }\n";
    assert_eq!(
        offsets(&eval(&format!("{import}{}", site_probe()), STATIONS).exits(0)),
        [37.34, -121.89, 37.345, -121.89]
    );
}

#[test]
fn imported_rows_join_owners_and_filters_take_them_out_again() {
    let scenario = |owner: &str| {
        format!(
            "import \"data/list.csv\": Site {{ \"Latitude\" => latitude, \"Longitude\" => longitude, {owner}, if latitude < 38 deg }}\n{}",
            probe("ServiceArea", &["count(r.sites)"])
        )
    };
    assert_eq!(
        offsets(&eval(&scenario("\"State\" => service_area"), STATIONS).exits(0)),
        [2.0]
    );
    assert_eq!(
        offsets(&eval(&scenario("service_area = Registered"), STATIONS).exits(0)),
        [2.0]
    );
}

#[test]
fn cases_can_be_imported_and_a_filter_names_what_it_cannot_test() {
    let import = "import \"data/list.csv\": Case { \"Ablage (Hz)\" => offset, \"C/I\" => c_i, \"Stand\" => stand, desired = phone, interferer = phone, if stand == \"gültig\" and c_i > 10 dB }";
    let table = "Ablage,C/I (dB),Stand\n1,30,gültig\n2,?,alt\n3,,gültig\n4,5,gültig\n5,30,Gültig\n";
    let run = eval(&format!("{TELEPHONY}{import}"), table).exits(0);
    let run = run
        .complains("row 4, column B `C/I (dB)`: the cell is empty, so the filter cannot test it")
        .complains("the filter takes `Gültig` for `gültig`");
    assert_eq!(offsets(&run), [1.0, 5.0]);
}

#[test]
fn repeated_names_are_told_apart() {
    let import = "import \"data/list.csv\": DigPsk { \"Kennung\" => name, \"Rate\" => bit_rate, phases = 4 }\n";
    let case = "case \"c\" { desired = phone, interferer = every(DigPsk), c_i = 30 dB }";
    let run = eval(
        &format!("{TELEPHONY}{import}{case}"),
        "Kennung,Rate (Mbit/s)\nA,10\nB,20\nA,30\n",
    )
    .exits(0);
    let names: Vec<_> = run
        .complains("2 imported rows share their name")
        .records()
        .iter()
        .map(|row| row["interferer"].clone())
        .collect();
    assert_eq!(names, ["A (row 2)", "B", "A (row 4)"]);
}

#[test]
fn a_faulty_import_says_how_to_fix_it() {
    let import = "import \"data/list.csv\": Site { \"Latitude\" => latitude, \"Longitude\" => longitude, \"City\" => name }\n";
    for (right, wrong, cause) in [
        (
            "data/list",
            "../outside",
            "is outside the folder of this scenario",
        ),
        (
            "data/list",
            "/list",
            "is outside the folder of this scenario",
        ),
        ("data/list", "data/lost", "cannot read"),
        (
            "\"Longitude\"",
            "\"Longitdue\"",
            "did you mean `Longitude`?",
        ),
        ("=> longitude", "=> longitdue", "did you mean `longitude`?"),
        (
            "\"Longitude\" => longitude, ",
            "",
            "the import gives no `longitude`",
        ),
        (
            "\"City\" => name",
            "latitude = 1 deg",
            "the field `latitude` is given twice",
        ),
        ("\"City\" => name", "if latitude", "expected true or false"),
    ] {
        eval(
            &format!("{}{}", import.replace(right, wrong), site_probe()),
            STATIONS,
        )
        .exits(2)
        .complains(cause);
    }
    let folder = Folder::new();
    folder
        .write("amendment.rtc", import)
        .write("study.rtc", site_probe());
    folder
        .run(&["eval", "study.rtc", "--with", "amendment.rtc"])
        .exits(2)
        .complains("only a scenario can import");
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_an_import_out_of_its_folder() {
    let folder = Folder::new();
    folder
        .write("outside.csv", STATIONS)
        .write("work/study.rtc", "import \"list.csv\": Site {}");
    std::os::unix::fs::symlink(folder.path("outside.csv"), folder.path("work/list.csv")).unwrap();
    folder
        .run(&["check", "work/study.rtc"])
        .exits(2)
        .complains("is outside the folder");
}

#[test]
fn a_type_called_import_keeps_its_records() {
    let records = "type Import { tonnes: Number }\nimport \"wheat\": Import { tonnes = 7 }\n";
    assert_eq!(
        offsets(&eval(&format!("{records}{}", probe("Import", &["r.tonnes"])), "").exits(0)),
        [7.0]
    );
}
