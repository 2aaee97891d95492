//! Nothing that the user wrote is dropped in silence: it is read as meant, or named in a warning, or refused.

use std::fmt::Write;
use std::sync::LazyLock;

use proptest::prelude::{ProptestConfig, prop_assert, proptest};
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use rtcdsl::{InputTable, Inputs, Study};

use super::eval;
use crate::support::TELEPHONY;

/// A study of three networks, of which it selects two.
const TABLES: [(&str, &str); 7] = [
    (
        "studies",
        "study,direction,state,band\nours,downlink,operating,Ku",
    ),
    (
        "networks",
        "network,longitude,beam,service area,plan,state,downlink loss (dB)\nAlpha,101 W,Wide,Plains,Single,operating,0.5\nBravo,99 W,Wide,Coast,Single,operating,0.2\nLater,100 W,Wide,Coast,Single,planned,0.2",
    ),
    (
        "links",
        "link,network,carrier,downlink EIRP (dBW),downlink dish (m),noise temperature (K)\nfirst,Alpha,Data,48,2.4,90\nsecond,Alpha,Data,46,3.7,90\nthird,Bravo,Data,49,1.8,110\nfourth,Later,Data,50,1.8,110",
    ),
    (
        "carriers",
        "carrier,type,phases,bit rate (Mbit/s)\nData,DigPsk,4,40",
    ),
    (
        "transponders",
        "transponder,plan,uplink (MHz),downlink (MHz),width (MHz),polarization\nOnly,Single,14100,11800,36,vertical",
    ),
    ("beams", "beam,type,peak gain (dBi)\nWide,UniformBeam,30"),
    (
        "sites",
        "site,service area,latitude,longitude\nFarm,Plains,40 N,100 W\nRidge,Plains,58 N,135 W\nPort,Coast,30 N,90 W",
    ),
];

/// The margins, if the study runs, and all that it reports.
type Outcome = (Option<Vec<Option<f64>>>, String);

fn run(tables: &[(&str, String)], settings: Vec<String>) -> Outcome {
    let mut inputs = Inputs::default();
    inputs.tables = tables
        .iter()
        .map(|(name, text)| InputTable::from_csv(*name, text))
        .collect();
    inputs.settings = settings;
    let flowing = |text: String| {
        text.split_whitespace()
            .filter(|word| *word != "│")
            .collect::<Vec<_>>()
            .join(" ")
    };
    match Study::load(&inputs) {
        Ok(study) => (
            Some(study.rows().map(|row| row.margin_db).collect()),
            flowing(study.warnings().to_string()),
        ),
        Err(errors) => (None, flowing(errors.to_string())),
    }
}

fn unchanged() -> Vec<(&'static str, String)> {
    TABLES.map(|(name, text)| (name, text.to_owned())).into()
}

static VALID: LazyLock<Outcome> = LazyLock::new(|| run(&unchanged(), Vec::new()));

fn replacing(from: &str, to: &str) -> Outcome {
    let tables: Vec<_> = TABLES
        .iter()
        .map(|(name, text)| (*name, text.replace(from, to)))
        .collect();
    run(&tables, Vec::new())
}

/// A cell, by its table, row and column, with what is typed into it.
type Edit = (usize, usize, usize, String);

/// Every slip in every cell: an empty cell, another letter case, a stray mark, and two letters or digits exchanged.
fn edits() -> Vec<Edit> {
    let mut edits = Vec::new();
    for (table, (_, text)) in TABLES.iter().enumerate() {
        for (row, line) in text.lines().enumerate().skip(1) {
            for (column, cell) in line.split(',').enumerate() {
                let mut exchanged: Vec<_> = cell.chars().collect();
                let last = exchanged.len() - 1;
                exchanged.swap(last, last.saturating_sub(1));
                let slips = [
                    String::new(),
                    cell.to_uppercase(),
                    cell.to_lowercase(),
                    format!("{cell}."),
                    exchanged.into_iter().collect(),
                ];
                edits.extend(
                    slips
                        .into_iter()
                        .filter(|slip| slip != cell)
                        .map(|slip| (table, row, column, slip)),
                );
            }
        }
    }
    edits
}

fn edited((table, row, column, typed): &Edit) -> Vec<(&'static str, String)> {
    let mut tables = unchanged();
    tables[*table].1.clear();
    for (index, line) in TABLES[*table].1.lines().enumerate() {
        let mut cells: Vec<_> = line.split(',').collect();
        if index == *row {
            cells[*column] = typed;
        }
        writeln!(tables[*table].1, "{}", cells.join(",")).unwrap();
    }
    tables
}

/// The same change as a `set` line, which does not go through the table reader. Only a number or a default can be one.
fn as_setting((table, row, column, typed): &Edit) -> Option<String> {
    let cell = |row: usize, column: usize| {
        TABLES[*table]
            .1
            .lines()
            .nth(row)
            .unwrap()
            .split(',')
            .nth(column)
            .unwrap()
    };
    let (field, unit) = cell(0, *column)
        .split_once(" (")
        .unwrap_or((cell(0, *column), ""));
    let record = cell(*row, 0);
    let value = match typed.parse::<f64>() {
        Ok(number) => format!("{number} {}", unit.trim_end_matches(')')),
        Err(_) if typed.is_empty() && cell(0, 0) == "study" && *column > 1 => "[]".to_owned(),
        Err(_) if typed.is_empty() && field == "downlink loss" => "0 dB".to_owned(),
        Err(_) => return None,
    };
    Some(format!(
        "{record}.{}={value}",
        field.to_lowercase().replace(' ', "_")
    ))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(12), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::with_cases(24) })]

    #[test]
    fn a_changed_cell_is_read_as_it_says_or_is_named(edit in select(edits())) {
        let (margins, report) = run(&edited(&edit), Vec::new());
        let is_named = report.contains(&format!("{}, row {}", TABLES[edit.0].0, edit.1 + 1));
        let is_refused = margins.is_none() && !report.is_empty();
        let is_as_it_says = || match as_setting(&edit) {
            Some(setting) => margins == run(&unchanged(), vec![setting]).0,
            None => margins == VALID.0,
        };
        prop_assert!(is_named || is_refused || is_as_it_says(), "{margins:?}\n{report}");
    }
}

#[test]
fn the_valid_study_reports_nothing() {
    // Two links of Alpha and one of Bravo, in both directions.
    assert_eq!(
        (VALID.0.as_ref().map(Vec::len), VALID.1.as_str()),
        (Some(4), "")
    );
}

#[test]
fn a_near_miss_is_read_as_meant_with_a_warning() {
    for (from, to, warning) in [
        (
            "second,Alpha",
            "second,",
            "links, row 3, column B `network`: the cell is empty, so the network before it is used",
        ),
        ("second,Alpha", "second,ALPHA", "`ALPHA` is read as `Alpha`"),
        (
            "Ridge,Plains",
            "Ridge,plains",
            "sites, row 3, column B `service area`: `plains` is read as `Plains`",
        ),
        (
            "operating,0.2",
            "Operating,0.2",
            "networks, row 3, column F `state`: the state `Operating` is read as `operating`",
        ),
        (
            "operating,Ku",
            "operating,ku",
            "the band `ku` is read as `Ku`",
        ),
    ] {
        let (margins, report) = replacing(from, to);
        assert!(
            margins == VALID.0 && report.contains(warning),
            "{to}: {margins:?}\n{report}"
        );
    }
}

#[test]
fn what_cannot_be_read_as_meant_is_named() {
    for (from, to, warning) in [
        (
            "Ridge,",
            "# Ridge,",
            "sites, row 3: it begins with `#`, but it has values and is read",
        ),
        (
            "Ridge,",
            "Total,",
            "sites, row 3: it begins with `Total`, but it is read as a record",
        ),
        (
            "Ridge,Plains",
            "Ridge,Plians",
            "sites, row 3, column B `service area`: nothing uses the service area `Plians`",
        ),
        (
            "third,Bravo",
            "spare,,Data,1,1,1\nthird,Bravo",
            "links, row 4, column B `network`: the cell is empty, so this belongs to no network",
        ),
        (
            "planned",
            "operational",
            "the state `operational` is not selected by `operating`",
        ),
        (
            "planned",
            "",
            "a selection by `state` leaves out what has none: `Later`",
        ),
        (
            "downlink,operating",
            "downlink,operating; plnaned",
            "nothing has the state `plnaned`",
        ),
        (
            "Data,DigPsk",
            "DATA,DigPsk,2,1\nData,DigPsk",
            "`Data` and `DATA` differ only in letter case or punctuation",
        ),
        (
            "planned,0.2",
            "planned",
            "networks, row 4: the row ends before the column `downlink loss (dB)`",
        ),
    ] {
        let (margins, report) = replacing(from, to);
        assert!(
            margins.is_some() && report.contains(warning),
            "{to}: {report}"
        );
    }
}

#[test]
fn the_records_of_a_scenario_are_checked_too() {
    let scenario = format!(
        "{TELEPHONY}site Spare {{ latitude = 1 deg, longitude = 2 deg }}
        type Dish {{ state: Text = \"\" }}\n type Pick {{ state: List<Text> }}
        dish a {{ state = \"In use\" }}\n pick p {{ state = [\"in use\"] }}
        case \"c\" {{ desired = phone, interferer = phone, c_i = 30 dB, offset = count([d for d in every(Dish) if contains(p.state, d.state)]) * 1 Hz }}"
    );
    let run = eval(&scenario, "more.rtc", "")
        .exits(0)
        .complains("nothing uses the site `Spare`")
        .complains("the state `In use` is read as `in use`");
    assert_eq!(
        (super::offsets(&run), run.stderr.matches("warning:").count()),
        (vec![1.0], 2)
    );
}

#[test]
fn a_last_row_that_is_cut_off_is_named_even_if_only_a_remark_is_missing() {
    let table = "desired,interferer,c_i (dB),# remark\nphone,phone,30,agreed\nphone,phone,3";
    eval(TELEPHONY, "cases.csv", table)
        .exits(0)
        .complains("row 3: the row ends before the column `# remark`");
}

#[test]
fn errors_with_one_cause_are_reported_once() {
    let rows: Vec<_> = (0..300)
        .map(|index| format!("s{index},{},x{index}\n", 10 + 90 * (index % 2)))
        .collect();
    let table = format!(
        "site,latitude,longitude\n{}",
        rows.concat().replace("100,x", "100,")
    );
    let run = eval(&super::site_probe(), "sites.csv", table)
        .exits(2)
        .complains("also in 149 more rows: 4, 6, 8,");
    assert!(run.stderr.lines().count() < 40, "{}", run.stderr);
}
