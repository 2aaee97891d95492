//! `--set RECORD.FIELD`, its form in a file, and files held in memory.

use rtcdsl::{Inputs, Study};

use crate::support::{Folder, Run, number};

fn folder() -> Folder {
    let folder = Folder::new();
    folder
        .write("book/book.rtc", "type Dish {\n  diameter: m\n  area: m^2 = diameter^2\n  require diameter > 0 m, \"the diameter must be positive\"\n}\ntype Station { dish: Dish }")
        .write("study.rtc", "dish home { diameter = 1 m }\nstation town { dish = home }")
        .write("dishes.csv", "name,diameter (m)\nSite 1.2,3\n");
    folder
}

fn calc(folder: &Folder, file: &str, expression: &str, settings: &[&str]) -> Run {
    let flags = settings.iter().flat_map(|setting| ["--set", setting]);
    folder.run(
        &["calc", "book", file, expression]
            .into_iter()
            .chain(flags)
            .collect::<Vec<_>>(),
    )
}

#[test]
fn defaults_and_other_records_follow() {
    let run = calc(
        &folder(),
        "study.rtc",
        "town.dish.area",
        &["home.diameter=2 m"],
    );
    assert_eq!(run.exits(0).stdout, "4 m^2\n");
    let run = calc(
        &folder(),
        "dishes.csv",
        "sum(every(Dish), d => d.area)",
        &["Site 1.2.diameter=5 m"],
    );
    assert_eq!(run.exits(0).stdout, "25 m^2\n");
}

#[test]
fn a_value_that_breaks_a_requirement_is_refused() {
    calc(&folder(), "study.rtc", "1", &["home.diameter=-2 m"])
        .exits(2)
        .complains("must be positive");
    calc(&folder(), "dishes.csv", "1", &["Site 1.2.diameter=-2 m"])
        .exits(2)
        .complains("must be positive");
}

#[test]
fn mistakes_are_named() {
    calc(
        &folder(),
        "study.rtc",
        "1",
        &["hone.diameter=2 m", "home.diametre=2 m", "home.area=2 m"],
    )
    .exits(2)
    .complains("unknown record `hone`")
    .complains("did you mean `diameter`?")
    .complains("expected a quantity in m^2");
    calc(
        &folder(),
        "study.rtc",
        "1",
        &["home.diameter=2 m", "home.diameter=3 m"],
    )
    .exits(2)
    .complains("given twice");
}

#[test]
fn a_flag_overrides_amend_set_which_overrides_set() {
    let folder = folder();
    let lines = "\namend set home.diameter = 3 m\nset \"home\".diameter = 2 m\ntest \"own\" {\n  set home.area = 1 m^2\n  expect [home.area, home.diameter^2] == [1 m^2, 9 m^2]\n}";
    folder.write("study.rtc", folder.read("study.rtc") + lines);
    assert_eq!(
        calc(&folder, "study.rtc", "home.diameter", &[])
            .exits(0)
            .stdout,
        "3 m\n"
    );
    assert_eq!(
        calc(
            &folder,
            "study.rtc",
            "home.diameter",
            &["home.diameter=4 m"]
        )
        .exits(0)
        .stdout,
        "4 m\n"
    );
    assert!(
        folder
            .run(&["test", "book", "study.rtc"])
            .exits(0)
            .stdout
            .contains("1 passed")
    );
}

#[test]
fn a_case_takes_a_range() {
    let folder = Folder::with_cases(
        "case \"co-channel\" { desired = phone, interferer = phone, c_i = 30 dB }",
    );
    let run = folder.run(&[
        "eval",
        "study.rtc",
        "--format",
        "csv",
        "--set",
        "co-channel.c_i=20 dB to 21 dB step 1 dB",
    ]);
    let levels: Vec<_> = run
        .exits(0)
        .records()
        .iter()
        .map(|row| number(row, "c_i_db"))
        .collect();
    assert_eq!(levels, [20.0, 21.0]);
}

#[test]
fn files_in_memory_give_the_results_of_an_edit_and_record_the_change() {
    let study = |channels: u32, settings: &[&str]| {
        let scenario = crate::support::TELEPHONY.replace("972", &channels.to_string())
            + "use \"ours.rtc\"\ncase \"a\" { desired = phone, interferer = phone, c_i = 30 dB }";
        let mut inputs = Inputs::from_paths(["memory/study.rtc"]);
        inputs.texts.insert("memory/study.rtc".into(), scenario);
        inputs.texts.insert(
            "memory/ours.rtc".into(),
            "amend setting noise_limit = 800 pW0p".into(),
        );
        inputs
            .settings
            .extend(settings.iter().map(|setting| (*setting).to_owned()));
        Study::load(&inputs).unwrap()
    };
    let (edited, changed) = (study(900, &[]), study(972, &["phone.channels = 900"]));
    assert!(edited.rows().eq(changed.rows()));
    let settings = &changed.provenance().settings;
    assert_eq!(
        [&settings["phone.channels"], &settings["noise_limit"]],
        ["900", "800 pW0p"]
    );
}

const ODD_NAMES: &str = r#"dish "D=1 \"a\" \{x\}.b" { diameter = 1 m }
dish "in" { diameter = 2 m }
station town { dish = "D=1 \"a\" \{x\}.b" }
analysis size { column margin: dB = db(town.dish.diameter / 1.5 m) }"#;

#[test]
fn a_name_in_quotes_means_the_same_record_in_files_and_in_every_flag() {
    let folder = folder();
    folder.write("odd.rtc", ODD_NAMES);
    let name = r#""D=1 \"a\" \{x\}.b".diameter"#;
    let column = |command: &str, flags: &[&str], column: &str| -> Vec<f64> {
        let arguments = [&[command, "book", "odd.rtc", "--format", "csv"], flags].concat();
        let rows = folder.run(&arguments).exits(0).records();
        rows.iter().map(|row| number(row, column).round()).collect()
    };
    let margins = |flags: &[&str]| column("eval", flags, "margin_db");
    assert_eq!(margins(&["--set", &format!("{name}=15 m")]), [10.0]);
    assert_eq!(
        margins(&["--vary", &format!("{name} = [15 m, 150 m]")]),
        [10.0, 20.0]
    );
    assert_eq!(
        margins(&["--set", "town.dish=\"in\"", "--set", "in.diameter=15 m"]),
        [10.0]
    );
    assert_eq!(margins(&["--vary", "town.dish=[\"in\"]"]), [1.0]);
    assert_eq!(
        column(
            "solve",
            &["--for", name, "--over", "100 cm to 200 cm"],
            "solution"
        ),
        [150.0]
    );
    assert_eq!(calc(&folder, "odd.rtc", name, &[]).exits(0).stdout, "1 m\n");
    calc(&folder, "odd.rtc", "1", &["town.dish=\"out\""])
        .exits(2)
        .complains("unknown name `out`");
}

#[test]
fn a_type_can_warn_that_a_stated_field_does_not_follow_a_changed_one() {
    let folder = Folder::new();
    folder.write(
        "study.rtc",
        "type Mast {
  height: m
  reach: m?
  stay: Stay = Stay { length = height }
  note \"the reach stays\" if given(reach) and is_overridden(height) and not is_overridden(reach)
}
type Stay {
  length: m
  note \"the stay has changed\" if is_overridden(length)
}
mast one { height = 1 m, reach = 5 m }
mast two { height = one.height, reach = 5 m }
analysis size { column margin: dB = db(two.height / 2 m) }",
    );
    let warnings = |arguments: &[&str]| {
        let shown = folder
            .run(&[arguments, &["study.rtc"]].concat())
            .exits(0)
            .stderr;
        assert!(!shown.contains("the stay has"), "{shown}");
        shown.matches("warning: the reach stays").count()
    };
    assert_eq!(warnings(&["eval"]), 0);
    assert_eq!(warnings(&["eval", "--set", "one.height=3 m"]), 1);
    assert_eq!(warnings(&["eval", "--vary", "one.height=[3 m, 4 m]"]), 1);
    assert_eq!(
        warnings(&["solve", "--for", "one.height", "--over", "1 m to 4 m"]),
        1
    );
    assert_eq!(
        warnings(&["eval", "--set", "one.height=3 m", "--set", "one.reach=9 m"]),
        0
    );
}

#[test]
fn a_link_warns_of_each_stated_value_that_does_not_follow_a_change() {
    let folder = Folder::new();
    folder.write(
        "links.rtc",
        "carrier data: DigPsk { phases = 4, bit_rate = 60 Mbit/s }
link a { carrier = data, downlink_eirp = 48 dBW, downlink_dish = 1.2 m, g_t = 20.5 dB/K }
link b { carrier = data, downlink_eirp = 48 dBW, downlink_dish_gain = 40 dBi, c_n = 12 dB }
link c { carrier = data, downlink_eirp = 48 dBW, downlink_dish = 1.2 m, downlink_density = -55 dBW/Hz }
site Quito { latitude = 0 deg, longitude = -78 deg }
beam stated: EllipticalBeam { aim = Quito, beamwidth = 2 deg, peak_gain = 38 dBi }
beam derived: EllipticalBeam { aim = Quito, beamwidth = 2 deg }",
    );
    let run = |settings: &[&str]| {
        let flags = settings.iter().flat_map(|setting| ["--set", setting]);
        folder
            .run(
                &["calc", "links.rtc", "1"]
                    .into_iter()
                    .chain(flags)
                    .collect::<Vec<_>>(),
            )
            .exits(0)
    };
    run(&[
        "a.downlink_dish=0.4 m",
        "b.dish_efficiency=0.5",
        "c.downlink_eirp=50 dBW",
        "stated.beamwidth=3 deg",
    ])
    .complains("the stated g_t does not follow")
    .complains("the stated c_n does not follow")
    .complains("the stated gain of the antenna does not follow")
    .complains("the stated power density does not follow")
    .complains("the stated peak_gain does not follow");
    let consistent = run(&[
        "a.downlink_dish=0.4 m",
        "a.g_t=11 dB/K",
        "c.downlink_dish=2 m",
        "derived.beamwidth=3 deg",
    ]);
    assert!(
        !consistent.stderr.contains("does not follow"),
        "{}",
        consistent.stderr
    );
}

#[test]
fn a_varied_choice_value_belongs_to_the_choice_of_its_field() {
    let folder = Folder::new();
    folder.write(
        "study.rtc",
        "choice Slope { up, down }
choice Trend { up, flat }
type Road { slope: Slope }
road \"A=1\" { slope = down }
analysis climb { column rises = \"A=1\".slope == up }",
    );
    let vary = "\"A=1\".slope=[up,down]";
    let run = folder.run(&["eval", "study.rtc", "--vary", vary, "--format", "csv"]);
    let rows = run.exits(0).records();
    assert_eq!([&rows[0]["rises"], &rows[1]["rises"]], ["true", "false"]);
}
