//! Split coordinates, headings in two rows, transposed tables, and the kind of a table.

use rtcdsl::{InputCell, InputTable, Inputs, Study};

use super::{eval, offsets, probe, site_probe};
use crate::support::{Folder, TELEPHONY};

/// 12°30'36" is 12.51°, and 77°15'18" is 77.255°.
const LIMA: [f64; 2] = [-12.51, -77.255];

#[test]
fn every_layout_of_a_coordinate_gives_the_same_place() {
    let tables = [
        "latitude,longitude\n12.51 S,77-15-18W",
        "latitude,N/S,longitude,E/W\n12.51,S,77.255,w",
        "N/S,latitude,E/W,longitude\nS,1.251E+01,W,77.255",
        "latitude,longitude,NS,EW\n12.51,77.255,South,West",
        "Lat,Hemisphere,Long.,Hemisphere\n-12.51,S,77.255,W",
        "latitude,,,,longitude,,,\n12,30,36,S,77,15,18,W",
        "latitude,,,longitude,,\n-12,30,36,-77,15,18",
        "Lat,min,sec,dir,Lon,min,sec,dir\n12°,30',36,S,77,15.3,,W",
        "latitude,,,,longitude,,,\n12,30.6,,S,77,15.3,,W",
        "Lat,Lat,Lat,Lat,Lon,Lon,Lon,Lon\n12,30,36,S,77,15,18,W",
        "LatDeg,LatMin,LatSec,LatDir,LonDeg,LonMin,LonSec,LonDir\n12,30,36,S,77,15,18,W",
        "Lat D,Lat M,Lat S,Lat Hem,Lon D,Lon M,Lon S,Lon Hem\n12,30,36,S,77,15,18,W",
        "latitude,Minuten,Sekunden,Seite,longitude,Minuten,Sekunden,Seite\n12,30,36,S,77,15,18,W",
        "Latitude,,,,Longitude,,,\nDeg,Min,Sec,N/S,Deg,Min,Sec,E/W\n12,30,36,S,77,15,18,W",
        "latitude,min,sec,longitude,min,sec\n12 S,30,36s,77,15,18 W",
        "latitude,longitude (°W),Hemisphere\n12.51,77.255,southern",
        "Lat deg,Lat min,Lon deg,Lon min\n-12.0,30.6 min,-77.00,15.3",
        "Lat (°S),Long. (°W)\n12.51,77.255",
        "South latitude,Longitude (degrees west)\n12 30 36,77.255 W",
        "latitude,longitude\n°S,deg W\n12.51,77.255",
        "latitude (decimal degrees),longitude (+E/-W)\n-12.51,-77.255",
        "latitude (S negative),longitude (+W/-E)\n-12.51,77.255",
    ];
    let run = eval(&site_probe(), "sites.csv", tables.join("\n\n")).exits(0);
    assert_eq!(
        (offsets(&run), run.stderr.as_str()),
        (LIMA.repeat(tables.len()), "")
    );
}

#[test]
fn a_doubtful_coordinate_is_refused() {
    for (table, cause) in [
        (
            "latitude,sign,longitude\n12,-,77",
            "`sign` seems to give the hemisphere of `latitude`",
        ),
        (
            "latitude,N/S,longitude\n12,S,77\n13,,78",
            "row 3, column B `N/S`: the row needs a hemisphere",
        ),
        (
            "latitude,N/S,longitude\n12,S,77\n13,X,78",
            "`X` is not `N` or `S`",
        ),
        ("latitude,N/S,longitude\n-12,N,77", "is not a latitude"),
        (
            "latitude,band,longitude\n12,S,77",
            "`band` may give the hemisphere of `latitude`",
        ),
        (
            ",latitude,,longitude\n12,30,S,77",
            "column A has no heading, and may hold the degrees",
        ),
        (
            "latitude (DD.MM),longitude\n12.30,77",
            "`DD.MM` is not a unit",
        ),
    ] {
        eval(&site_probe(), "sites.csv", table)
            .exits(2)
            .complains(cause);
    }
}

fn link_probe() -> String {
    let numbers = [
        "((r.uplink_eirp else 0 dBW) - 0 dBW) / 1 dB",
        "(r.uplink_dish else 0 m) / 1 m",
        "(r.downlink_dish else 0 m) / 1 m",
    ];
    probe("Link", &numbers)
}

#[test]
fn headings_may_take_two_rows_and_a_third_for_units() {
    let tables = [
        "link,carrier,Uplink,,Downlink,\n,,EIRP (dBW),Dish (m),EIRP (dBW),Dish (m)\na,phone,70,9,36,4.5",
        ",,Uplink,,Downlink,\nlink,carrier,EIRP,Dish,EIRP,Dish\n,,dBW,m,dBW,metres\nb,phone,70,9,36,4.5",
        "link,carrier,EIRP (dBW),,Dish (m),\n,,uplink,downlink,uplink,downlink\nc,phone,70,36,9,4.5",
    ];
    let run = eval(&link_probe(), "links.csv", tables.join("\n\n")).exits(0);
    assert_eq!(
        (offsets(&run), run.stderr.as_str()),
        ([70.0, 9.0, 4.5].repeat(3), "")
    );
}

#[test]
fn a_record_may_stand_in_each_column() {
    let budget = "Link budgets\n\nParameter,a,b,Unit,Notes\ncarrier,phone,phone\nUplink\nEIRP,70,71,dBW,agreed\nDish,9,8,m\n\nDownlink\nEIRP,36,37,dBW\nDish,4.5,3,m\n";
    let run = eval(&link_probe(), "budget.csv", budget).exits(0);
    assert_eq!(
        (offsets(&run), run.stderr.as_str()),
        (vec![70.0, 9.0, 4.5, 71.0, 8.0, 3.0], "")
    );
    eval(&link_probe(), "budget.csv", budget.replace(",8,", ",big,"))
        .exits(2)
        .complains("budget.csv, column C, row 7 `Uplink Dish (m)`: `big` is not a number");

    let cases = "desired;phone;phone\ninterferer;phone;phone\nC/I (dB);30;31\noffset (Hz);2,5;4\n";
    assert_eq!(
        offsets(&eval(TELEPHONY, "cases.csv", cases).exits(0)),
        [2.5, 4.0]
    );
}

#[test]
fn a_txt_file_is_a_table_or_a_scenario_by_its_content() {
    let table = "desired\tinterferer\tc_i (dB)\toffset (Hz)\nphone\tphone\t30\t7\n";
    let scenario =
        "case \"a\" {\tdesired = phone, interferer = phone, c_i = 30 dB, offset = 7 Hz }\n";
    for text in [table, scenario] {
        assert_eq!(offsets(&eval(TELEPHONY, "cases.txt", text).exits(0)), [7.0]);
    }
}

#[test]
fn a_table_with_latitudes_is_one_of_sites() {
    let list = "Name,State,Coverage,Region,Band,Satellite,Administration,Latitude,Longitude\nK1,XA,wide,2,Ku,One,XXX,12.51 S,77.255 W\n";
    assert_eq!(
        offsets(&eval(&site_probe(), "list.csv", list).exits(0)),
        LIMA
    );
}

#[test]
fn data_and_helper_types_are_not_taken_for_tables() {
    for table in [
        "Object,Owner,Orbit\nOne,Someone,LEO\nLink (a test),Link,LEO\n",
        "Object,Kind,Use,Mass,Year\nOne,beam,name,120,2001\n",
        "leg,centre (MHz),width (MHz)\nuplink,6000,36\n",
    ] {
        eval(TELEPHONY, "other.csv", table)
            .exits(2)
            .complains("found no table in other.csv");
    }
}

#[test]
fn a_field_added_to_case_has_a_column() {
    let folder = Folder::new();
    let amendment =
        "amend type Case {\n  rain: dB = 0 dB\n  require rain < 9 dB, \"{rain} is too wet\"\n}\n";
    let cases = "desired,interferer,c_i (dB),Rain (dB)\nphone,phone,30,2\nphone,phone,30,12\n";
    folder
        .write("rain.rtc", amendment)
        .write("phone.rtc", TELEPHONY)
        .write("cases.csv", cases);
    let rows = folder
        .run(&[
            "eval",
            "phone.rtc",
            "cases.csv",
            "--with",
            "rain.rtc",
            "--format",
            "csv",
        ])
        .exits(2)
        .records();
    assert_eq!(rows[0]["measure"], "noise");
    assert!(rows[1]["notes"].ends_with("12 dB is too wet"), "{rows:?}");
}

#[test]
fn a_list_may_hold_ranges() {
    let scenario = format!(
        "{TELEPHONY}type Sweep {{ spacing: List<deg> }}
        sweep a {{ spacing = [1 deg to 3 deg step 1 deg, 5 deg, 10 deg to 20 deg step 10 deg] }}
        case \"c\" {{ desired = phone, interferer = phone, c_i = 30 dB, offset = [x / 1 deg * 1 Hz for s in every(Sweep) for x in s.spacing] }}"
    );
    let run = eval(
        &scenario,
        "b.csv",
        "sweep,spacing (deg)\nb,1 to 3 step 1; 5; 10 to 20 step 10\n",
    );
    assert_eq!(
        offsets(&run.exits(0)),
        [1.0, 2.0, 3.0, 5.0, 10.0, 20.0].repeat(2)
    );
}

#[test]
fn tables_in_memory_are_read_like_files() {
    let case = |c_i: InputCell| {
        [
            "data".into(),
            "data".into(),
            c_i,
            20.0.into(),
            InputCell::Empty,
        ]
    };
    let rows = [
        case(25.0.into()),
        case("26 dB".into()),
        case(f64::NAN.into()),
    ];
    let mut inputs = Inputs::default();
    inputs.tables = vec![
        InputTable::from_csv(
            "carriers",
            "name;type;phases;bit rate (Mbit/s)\ndata;DigPsk;4;60,5\n",
        ),
        InputTable::from_rows(
            "cases",
            ["desired", "interferer", "C/I (dB)", "C/N (dB)", "offset"],
            rows,
        ),
    ];
    let study = Study::load(&inputs).unwrap();
    let rows: Vec<_> = study.rows().collect();
    assert_eq!([rows[0].c_i_db, rows[1].c_i_db], [Some(25.0), Some(26.0)]);
    assert_eq!(
        rows[2].notes,
        "cases, row 4, column C `C/I (dB)`: the number is not finite"
    );
}
