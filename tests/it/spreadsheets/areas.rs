//! Areas, beams and plans give the same study from a workbook, from `GeoJSON` and from text.

use rust_xlsxwriter::Workbook;

use crate::support::{Folder, Record, Run, number};

const PARTS: &str = "
carrier data: DigPsk { phases = 4, bit_rate = 4 Mbit/s }
site Centre { latitude = 38 deg, longitude = -98 deg }
";

const LAND: &str = "service_area Land { outlines = [Outline { points = [Site { latitude = item(p, 1) * 1 deg, longitude = item(p, 2) * 1 deg } for p in [[30, -110], [30, -85], [45, -85], [45, -110]]] }] }";

const NETWORKS: &str = "
site Hub { latitude = 40 deg, longitude = -105 deg, dish = 9 m, noise_temperature = 70 K }
service_area Hubs { sites = [Hub] }
service_area World { whole_earth = true, min_elevation = 20 deg }
beam Wide: UniformBeam { peak_gain = 27 dBi }
beam Spot: EllipticalBeam { aim = Centre, beamwidth = 2 deg, edge = -4 dB }
transponder T1 { uplink = 14100 MHz, downlink = 11800 MHz, width = 36 MHz, polarization = vertical, beam = Spot, uplink_beam = Wide }
transponder T2 { uplink = 14120 MHz, downlink = 11820 MHz, width = 36 MHz, polarization = vertical }
transponder_plan Out { transponders = [T1] }
transponder_plan Back { transponders = [T2] }
link forward { carrier = data, uplink_eirp = 70 dBW, uplink_dish = 6 m, downlink_eirp = 50 dBW, downlink_dish = 1.2 m, noise_temperature = 120 K, plan = Out, uplink_area = Hubs, downlink_area = World }
link reply { carrier = data, uplink_eirp = 65 dBW, uplink_dish = 2.4 m, downlink_eirp = 44 dBW, downlink_dish = 6 m, noise_temperature = 120 K, uplink_area = Land, downlink_area = Hubs }
network A { longitude = -101 deg, beam = Wide, service_area = Hubs, plan = Back, links = [forward], noise_temperature = 600 K }
network B { longitude = -99 deg, beam = Wide, service_area = Hubs, plan = Back, links = [reply], noise_temperature = 600 K, inclination = 3 deg }
";

const SHEETS: [&str; 7] = [
    "site,service area,latitude,longitude,dish (m),noise temperature (K)\nHub,Hubs,40 N,105 W,9,70",
    "service area,outline,latitude,longitude\nLand,Coast,30 N,110 W\nLand,Coast,30 N,85 W\nLand,Coast,45 N,85 W\nLand,Coast,45 N,110 W",
    "service area,whole earth,minimum elevation (deg)\nWorld,yes,20",
    "beam,type,peak gain (dBi),aim,beamwidth (deg),edge (dB)\nWide,UniformBeam,27\nSpot,EllipticalBeam,,Centre,2,-4",
    "transponder,plan,uplink (MHz),downlink (MHz),width (MHz),pol,downlink beam,uplink beam\nT1,Out,14100,11800,36,V,Spot,Wide\nT2,Back,14120,11820,36,V",
    "link,network,carrier,uplink EIRP (dBW),uplink dish (m),downlink EIRP (dBW),downlink dish (m),noise temperature (K),plan,uplink area,downlink area\n\
     forward,A,data,70,6,50,1.2,120,Out,Hubs,World\nreply,B,data,65,2.4,44,6,120,,Land,Hubs",
    "network,longitude,beam,service area,plan,noise temperature (K),inclination (deg)\nA,101 W,Wide,Hubs,Back,600\nB,99 W,Wide,Hubs,Back,600,3",
];

fn workbook(sheets: &[&str]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for text in sheets {
        let sheet = workbook.add_worksheet();
        for (row, line) in (0..).zip(text.lines()) {
            sheet.write_row(row, 0, line.split(',')).unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}

fn eval(scenario: &str, name: &str, content: impl AsRef<[u8]>) -> Run {
    super::eval(&format!("{PARTS}{scenario}"), name, content)
}

/// The rows of a run that has no warning.
fn rows(run: &Run) -> Vec<Record> {
    assert!(
        run.code == 0 && !run.stderr.contains("warning"),
        "{}",
        run.stderr
    );
    run.records()
}

#[test]
fn a_workbook_and_geojson_agree_with_the_same_study_as_text() {
    let expected = rows(&eval(NETWORKS, "land.rtc", LAND));
    assert!(expected.len() == 2 && expected.iter().all(|row| !row["margin_db"].is_empty()));
    assert_eq!(rows(&eval("", "study.xlsx", workbook(&SHEETS))), expected);
    let features = r#"{"type": "FeatureCollection", "features": [
        {"type": "Feature", "properties": {"NAME": "Land"}, "geometry": {"type": "Polygon", "coordinates": [[[-110, 30, 5], [-85, 30], [-85, 45], [-110, 45], [-110, 30]]]}},
        {"type": "Feature", "properties": {"name": "Not used"}, "geometry": {"type": "Point", "coordinates": [1, 2]}}]}"#;
    let margins = |rows: &[Record]| {
        rows.iter()
            .map(|row| format!("{:.2}", number(row, "margin_db")))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        margins(&rows(&eval(NETWORKS, "areas.geojson", features))),
        margins(&expected)
    );
}

#[test]
fn two_outlines_of_one_name_are_not_joined() {
    let points = format!("{}\nSea,Coast,1 N,1 E", SHEETS[1]);
    Folder::new()
        .write("points.csv", points)
        .run(&["check", "points.csv"])
        .exits(2)
        .complains("a row above puts `Coast` under another owner");
}

fn calc(content: &str, expression: &str) -> Run {
    let folder = Folder::new();
    folder
        .write("isles.json", content)
        .run(&["calc", "isles.json", expression])
}

#[test]
fn features_of_one_name_form_one_area_and_holes_are_filled() {
    let square = "[[0,0],[4,0],[4,4],[0,4],[0,0]]";
    let content = format!(
        r#"{{"type":"FeatureCollection","features":[
        {{"type":"Feature","properties":null,"geometry":{{"type":"MultiPolygon","coordinates":[[{square}],[{square},[[1,1],[2,1],[2,2],[1,1]]]]}}}},
        {{"type":"Feature","geometry":{{"type":"GeometryCollection","geometries":[{{"type":"Polygon","coordinates":[{square}]}}]}}}}]}}"#
    );
    let run = calc(&content, "count(isles.outlines)")
        .exits(0)
        .complains("the holes of this area are filled");
    assert_eq!(run.stdout.trim(), "3");
}

#[test]
fn faulty_geojson_is_refused_with_the_cause() {
    for (content, cause) in [
        (
            r#"{"type":"Polygon","coordinates":[[[0,0],[1,0]"#,
            "it is not valid JSON",
        ),
        (r#"[{"lat":1}]"#, "it is JSON but not GeoJSON"),
        (
            r#"{"type":"LineString","coordinates":[[0,0],[1,0]]}"#,
            "is a `LineString`, which encloses no area",
        ),
        (
            r#"{"type":"Polygon","coordinates":[[0,0],[1,0],[1,1]]}"#,
            "not two numbers",
        ),
        (
            r#"{"type":"Polygon","coordinates":[]}"#,
            "coordinates that are empty",
        ),
        (r#"{"type":"Feature","geometry":null}"#, "has no geometry"),
        (
            r#"{"type":"Point","coordinates":[40,-105]}"#,
            "a longitude and then a latitude",
        ),
        (
            r#"{"type":"Point","coordinates":[1,2],"crs":{"properties":{"name":"EPSG:3857"}}}"#,
            "is not longitude and latitude",
        ),
    ] {
        calc(content, "1").exits(2).complains(cause);
    }
}
