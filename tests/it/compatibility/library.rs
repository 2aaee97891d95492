//! Programs that use every public item of the libraries of earlier releases, with their types written out.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Debug;
use std::hash::Hash;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use rtcdsl::{
    Answer, Cell, CellType, Column, ColumnRole, DiagnosticMessage, Diagnostics, ExplainOptions,
    Explanation, InputCell, InputTable, Inputs, Mode, Outcome, PlotOptions, Project, Provenance,
    ReportOptions, Row, RunOptions, SourceLocation, Status, Study,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{RELEASE_0_1, RELEASE_0_2, RELEASES};

fn is_shared<T: Debug + Send + Sync + Unpin + 'static>() {}
fn is_data<T: Clone + Default + PartialEq + Serialize + DeserializeOwned>() {}
fn is_word<T: Copy + Eq + Hash>() {}
fn is_error<T: Clone + Default + Error>() {}

#[test]
fn the_types_keep_their_traits() {
    is_shared::<(
        Inputs,
        Study,
        Row<'static>,
        Provenance,
        Mode,
        Status,
        Diagnostics,
    )>();
    is_data::<(Row<'static>, Provenance, Mode, Status)>();
    is_word::<(Mode, Status)>();
    is_error::<Diagnostics>();
    assert_eq!(
        [Mode::Compact, Mode::Detailed].map(Mode::name),
        ["compact", "detailed"]
    );
    let statuses = [
        Status::Pass,
        Status::Fail,
        Status::NoOverlap,
        Status::NoiseLimited,
        Status::Error,
    ];
    assert_eq!(
        statuses.map(Status::name),
        ["pass", "fail", "no_overlap", "noise_limited", "error"]
    );
}

/// The margin of C1 into E1 is that of Table 4-4 of NTIA Report 86-198.
#[test]
fn a_program_of_0_1_runs() -> Result<(), Diagnostics> {
    let folder = RELEASE_0_1.copy();
    let mut inputs: Inputs =
        Inputs::from_paths([folder.path("rules"), folder.path("scenario.rtc")]).clone();
    let _: (&Option<PathBuf>, &Vec<PathBuf>) = (&inputs.rules, &Inputs::default().files);
    inputs.amendments = vec![String::from("dvb_s2")];
    inputs.settings = vec![String::from("noise_limit = 800 pW0p")];
    inputs.mode = Some(Mode::Compact);

    let warnings: Diagnostics = rtcdsl::check(&inputs)?;
    let study: Study = Study::load(&inputs)?;
    assert!(!study.warnings().is_empty());
    assert_eq!(study.warnings().render(false), warnings.render(false));

    let Provenance {
        version,
        rules_digest,
        amendments,
        settings,
        ..
    } = study.provenance();
    let _: [&String; 2] = [version, rules_digest];
    let (amendments, settings): (&Vec<String>, &BTreeMap<String, String>) = (amendments, settings);
    assert_eq!(
        (&amendments[0][..], &settings["noise_limit"][..]),
        ("dvb_s2", "800 pW0p")
    );

    let rows: Vec<Row<'static>> = study.rows().collect();
    assert_eq!((study.row_count(), rows.len()), (36_u64, 36));
    let row: Row<'static> = rows[16].to_static();
    let [case, ..]: [&Cow<'_, str>; 5] = [
        &row.case,
        &row.desired,
        &row.interferer,
        &row.source,
        &row.notes,
    ];
    let _: [&Option<Cow<'_, str>>; 2] = [&row.measure, &row.unit];
    let [margin, ..]: [Option<f64>; 6] = [
        row.margin_db,
        row.offset_hz,
        row.c_i_db,
        row.c_n_db,
        row.value,
        row.threshold_db,
    ];
    let _: Vec<&str> = row.each_note().collect();
    assert_eq!(
        (&case[..], row.mode, row.status),
        ("C1 into E1", Mode::Compact, Status::Fail)
    );
    assert!((margin.unwrap() + 0.4).abs() < 0.05);
    Ok(())
}

#[test]
fn stored_results_are_read() {
    for release in RELEASES {
        let stored = &release
            .recorded("eval examples/coordination.rtc --format json")
            .1;
        let provenance: Provenance = serde_json::from_str(stored).unwrap();
        assert_eq!(provenance.version, format!("{}.0", release.0));
        let mut stored: serde_json::Value = serde_json::from_str(stored).unwrap();
        let rows: Vec<Row<'_>> = serde_json::from_value(stored["results"].take()).unwrap();
        assert_eq!(rows.len(), 4);
    }
}

fn is_options<T: Clone + Default>() {}
fn is_shown<T: Clone + PartialEq + Serialize>() {}

#[test]
fn the_types_of_0_2_keep_their_traits() {
    is_shared::<(
        Project,
        Outcome<Answer>,
        Explanation,
        InputTable,
        InputCell,
        RunOptions,
    )>();
    is_options::<(
        RunOptions,
        ExplainOptions,
        PlotOptions,
        ReportOptions,
        Cell<'static>,
    )>();
    is_shown::<(Cell<'static>, Column, DiagnosticMessage, SourceLocation)>();
    is_word::<(CellType, ColumnRole)>();
    assert_eq!(Status::NoMargin.name(), "no_margin");
}

/// An analysis whose margin is 10 dB, plus a gain, less 20 log10 of the distance in km.
const SPREADING: &str = "setting gain: dB = 0 dB
analysis spreading {
  for distance: km in [1 km, 10 km]
  column is_near = distance < 5 km
  column margin: dB = 10 dB + gain - 2 * db(distance / 1 km)
}";

#[test]
fn a_program_of_0_2_evaluates_solves_explains_plots_and_reports() -> Result<(), Diagnostics> {
    let mut inputs = Inputs::from_paths(["spreading.rtc"]);
    inputs.texts = BTreeMap::from([(PathBuf::from("spreading.rtc"), SPREADING.to_owned())]);
    inputs.edition = Some(String::from("0.2"));
    let project: Project = Project::load(&inputs)?;
    assert!(project.warnings().is_empty() && project.analyses().any(|name| name == "spreading"));
    let mut run = RunOptions::default();
    run.jobs = NonZeroUsize::new(1);

    let study: Study = project.study(Some("spreading"), &[String::from("gain=[0 dB, 5 dB]")])?;
    let [distance, is_near, margin, status, source, ..] = study.columns() else {
        panic!("too few columns")
    };
    let _: [&String; 3] = [&distance.name, &distance.label, &distance.description];
    assert_eq!(distance.unit.as_deref(), Some("km"));
    assert_eq!(
        [distance, is_near, margin, status, source].map(|column| (column.role, column.cell_type)),
        [
            (ColumnRole::Key, CellType::Number),
            (ColumnRole::Value, CellType::Bool),
            (ColumnRole::Margin, CellType::Number),
            (ColumnRole::Status, CellType::Text),
            (ColumnRole::Remark, CellType::Text),
        ]
    );
    let mut margins = Vec::new();
    let outcome: Outcome<()> = study.evaluate(
        &run,
        |batch: &mut Vec<Option<f64>>, row: &Row<'_>| batch.push(row.cell(margin).as_number()),
        |batch| margins.extend(batch),
    )?;
    assert!(outcome.map(|()| 1).warnings.is_empty());
    assert_eq!(margins, [10.0, -10.0, 15.0, -5.0].map(Some));
    let first = Study::load_analysis(&inputs, "spreading")?
        .rows()
        .next()
        .unwrap();
    assert_eq!(first.cell(is_near), Cell::Bool(true));
    assert_eq!(first.cell(status).as_text(), Some("pass"));

    let solved: Study = project.solve("gain", Some("0 dB to 20 dB"), Some("spreading"), &run)?;
    assert_eq!(solved.provenance().edition.as_deref(), Some("0.2"));
    assert_eq!(solved.row_count(), 1);

    let mut explain = ExplainOptions::default();
    (explain.case, explain.row, explain.depth) = (None::<String>, Some(2_u64), 1_usize);
    let Explanation { text, json, .. } = study.explain(&explain, &run)?.value;
    assert!(text.contains("10 km") && json.starts_with('{'));

    let mut plot = PlotOptions::default();
    (plot.y, plot.x) = (vec![String::from("margin")], Some(String::from("distance")));
    (plot.only, plot.title) = (vec![("gain".into(), "5 dB".into())], String::from("Spread"));
    assert!(study.plot(&plot, &run)?.value.contains("Spread"));

    let mut report = ReportOptions::default();
    (report.analyses, report.vary) = (vec![String::from("spreading")], Vec::<String>::new());
    [report.title, report.author, report.date] = ["Hop", "Us", "May"].map(|text| Some(text.into()));
    assert!(project.report(&report, &run)?.value.contains("Hop"));
    run.cancel();
    assert!(project.report(&report, &run).is_err());
    Ok(())
}

#[test]
fn a_program_of_0_2_reads_tables_in_memory_calculates_and_locates_errors() -> Result<(), Diagnostics>
{
    let folder = RELEASE_0_2.copy();
    let mut inputs = Inputs::from_paths([folder.path("rules")]);
    let cells = [
        InputCell::from("data"),
        InputCell::Text("DigPsk".into()),
        InputCell::from(4.0),
        InputCell::Number(60.0),
        InputCell::Empty,
    ];
    let headings = [
        "name",
        "type",
        "phases",
        "bit_rate (Mbit/s)",
        "occupied_bandwidth (MHz)",
    ];
    inputs.tables = vec![
        InputTable::from_rows("carriers", headings, [cells]),
        InputTable::from_csv(
            "cases",
            "case,desired,interferer,c_i (dB),c_n (dB)\nup,data,data,30,20\n",
        ),
    ];
    assert_eq!(Study::load(&inputs)?.row_count(), 1);
    let Answer {
        value,
        unit,
        text,
        notes,
        ..
    } = rtcdsl::calculate(&inputs, "data.bit_rate / 4 in kHz")?.value;
    assert_eq!(
        (value, unit.as_deref()),
        (Cell::Number(15000.0), Some("kHz"))
    );
    assert_eq!(
        (text, notes),
        (String::from("15000 kHz"), Vec::<String>::new())
    );

    let errors = rtcdsl::calculate(&Inputs::default(), "1 + nothing").unwrap_err();
    let DiagnosticMessage {
        is_error,
        message,
        hints,
        locations,
        ..
    } = errors.messages().next().unwrap();
    let SourceLocation {
        file,
        line,
        column,
        label,
        ..
    } = &locations[0];
    let _: (Vec<String>, &String, &String) = (hints, file, label);
    assert!(is_error && message.contains("nothing"));
    assert_eq!((*line, *column), (1_usize, 5_usize));
    Ok(())
}
