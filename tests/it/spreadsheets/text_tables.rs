//! Records and cases from text tables.

use crate::support::{Folder, Record, Run, TELEPHONY, number, project, rtcdsl};

const CARRIERS: &str = "\
name,type,channels,baseband_low (kHz),baseband_high (kHz),rms_deviation (MHz),phases,bit_rate (Mbit/s)
téléphone,FdmFm,972,12,4028,4.445,,
data,DigPsk,,,,,4,60.5
";

const CASES: &str = "\
case,desired,interferer,offset (MHz),c_i (dB),c_n (dB)
one,téléphone,data,-2.5,30.5,
two,data,téléphone,4,25,20
";

const SCENARIO: &str = r#"
carrier téléphone: FdmFm { channels = 972, baseband_low = 12 kHz, baseband_high = 4028 kHz, rms_deviation = 4.445 MHz }
carrier data: DigPsk { phases = 4, bit_rate = 60.5 Mbit/s }
case "one" { desired = téléphone, interferer = data, offset = -2.5 MHz, c_i = 30.5 dB }
case "two" { desired = data, interferer = téléphone, offset = 4 MHz, c_i = 25 dB, c_n = 20 dB }
"#;

/// Evaluates these files, in this order, as CSV.
fn eval<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Run {
    let folder = Folder::new();
    let mut arguments = vec!["eval", "--format", "csv"];
    for (name, contents) in files {
        folder.write(name, contents);
        arguments.push(name);
    }
    folder.run(&arguments)
}

fn with_cases(cases: &str) -> Run {
    eval(&[("carriers.csv", CARRIERS), ("cases.csv", cases)])
}

fn column<'a>(rows: &'a [Record], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str()).collect()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn files_as_people_save_them_give_the_results_of_the_scenario() {
    type Saving = fn(&str) -> Vec<u8>;
    let expected = eval(&[("study.rtc", SCENARIO)]).exits(0).stdout;
    let savings: [(&str, Saving); 12] = [
        ("clean", |text| text.into()),
        ("decimal commas", |text| {
            text.replace(',', ";").replace('.', ",").into()
        }),
        ("sep line", |text| {
            format!("sep=|\r\n{}", text.replace(',', "|").replace('\n', "\r\n")).into()
        }),
        ("unicode text", |text| {
            utf16(
                &format!("\u{feff}{}", text.replace(',', "\t")),
                u16::to_le_bytes,
            )
        }),
        ("unmarked UTF-16", |text| utf16(text, u16::to_be_bytes)),
        ("code page", |text| {
            encoding_rs::WINDOWS_1252.encode(text).0.into()
        }),
        ("old Mac", |text| {
            format!(
                "\u{feff}{}",
                text.replace('\n', "\r").replace('é', "e\u{301}")
            )
            .into()
        }),
        ("title", |text| {
            format!("Study 7; draft\nName,Type\n\n{text}\nNote: from the operator, by letter\n")
                .into()
        }),
        ("empty rows and columns", |text| {
            format!(",{}", text.replace('\n', ",\n,,,\n \n,")).into()
        }),
        ("spaces and quotes", |text| {
            text.replace(',', ", ").replace("data", "\"data\" ").into()
        }),
        ("typographic minus", |text| {
            text.replace('-', "\u{2212}").into()
        }),
        ("header twice", |text| {
            text.replacen(
                "\ntwo",
                &format!("\n{}\ntwo", CASES.lines().next().unwrap()),
                1,
            )
            .into()
        }),
    ];
    for (how, save) in savings {
        let run = eval(&[("carriers.csv", save(CARRIERS)), ("cases.TSV", save(CASES))]);
        assert_eq!(
            (run.code, &run.stdout),
            (0, &expected),
            "{how}: {}",
            run.stderr
        );
    }
    let one_sheet = format!("{CASES}\nOur carriers\n{CARRIERS}");
    assert_eq!(eval(&[("study.csv", one_sheet)]).exits(0).stdout, expected);
}

#[test]
fn the_unit_is_in_the_heading_or_the_cell() {
    let tables = [
        "Desired,Interferer,C/I (dB),Offset [MHz]\nx,x,30,-2.5",
        "DESIRED CARRIER,INTERFERER,C_I_DB,OFFSET_KHZ\nx,x,30,-2500",
        "desired,interferer,c i in dB,offset (M Hz)\nx,x,30,-2500 kHz",
        "desired,interferer,c_i,offset\nx,x,30dB,-2.5MHz",
        "desired,interferer,c_i,offset\n,,dB,(GHz)\nx,x,30,-2.5e-3",
    ];
    let rows = with_cases(&tables.join("\n").replace("x,x", "téléphone,data"))
        .exits(0)
        .records();
    assert_eq!(column(&rows, "offset_hz"), ["-2500000"; 5]);
    assert_eq!(column(&rows, "c_i_db"), ["30"; 5]);
    assert_eq!(rows[0]["case"], "data into téléphone");
}

#[test]
fn a_bad_cell_marks_its_row_alone() {
    let faults = [
        ("data,30 dB,5,", "column D `offset`: `5` has no unit"),
        (
            "data,30 MHz,,",
            "column C `c_i`: `30 MHz` is not a ratio in dB",
        ),
        ("data,NaN,,", "column C `c_i`: `NaN` is not a number"),
        ("data,,,", "column C `c_i`: the cell is empty"),
        (
            "daat,30 dB,,",
            "column B `interferer`: unknown carrier `daat`; did you mean `data`?",
        ),
        ("data,30 dB,36 mhz,", "did you mean `MHz`?"),
        (
            "data,30 dB,\"1,234 kHz\",",
            "`1,234` could mean 1.234 or 1234",
        ),
        ("data,30 dB,1e308 GHz,", "is too large"),
        ("data,30 dB,,fast", "column E `mode`: unknown mode `fast`"),
        ("data,30,5 dB,,", "more cells than the header"),
        ("data,30 dB,1 Hz to 9 Hz step 0 Hz,", "cannot be zero"),
    ];
    let lines = faults
        .map(|(cells, _)| format!("téléphone,{cells}\n"))
        .concat();
    let table = format!("desired,interferer,c_i,offset,mode\n\n{lines}téléphone,data,30 dB,,\n");
    let rows = with_cases(&table).exits(2).records();
    for (index, (_, cause)) in faults.iter().enumerate() {
        let notes = &rows[index]["notes"];
        assert_eq!(rows[index]["status"], "error");
        assert!(
            notes.starts_with(&format!("cases.csv, row {}, column", index + 3))
                && notes.contains(cause),
            "{notes}"
        );
    }
    assert_eq!(rows[faults.len()]["measure"], "noise");

    let folder = Folder::new();
    folder
        .write("carriers.csv", CARRIERS)
        .write("cases.csv", table);
    folder
        .run(&["check", "carriers.csv", "cases.csv"])
        .exits(2)
        .complains(faults[0].1)
        .complains(faults[10].1);
}

#[test]
fn a_bad_carrier_spoils_only_the_cases_that_use_it() {
    let carriers = format!("{CARRIERS}odd,DigPsk,,,,,3,60\nmixed,DIG/4PSK,,,,,8,60\n");
    let cases = format!("{CASES}three,téléphone,odd,0,30,\n");
    let run = eval(&[("carriers.csv", &carriers), ("cases.csv", &cases)]).exits(2);
    let rows = run
        .complains("row 5, column G `phases`: the type `DIG/4PSK` implies another value")
        .records();
    assert_eq!(column(&rows, "measure"), ["noise", "ber", ""]);
    assert_eq!(rows[2]["interferer"], "odd");
    assert!(
        rows[2]["notes"]
            .contains("carriers.csv, row 4, column G `phases`: `phases` must be a power of two")
    );

    let unused = eval(&[("carriers.csv", carriers.as_str()), ("cases.csv", CASES)]).exits(2);
    assert_eq!(column(&unused.records(), "measure"), ["noise", "ber"]);
}

#[test]
fn a_faulty_header_or_file_stops_the_run() {
    for (table, cause) in [
        (CASES.replace("offset", "ofset"), "did you mean `offset`?"),
        (
            CASES.replace("offset", "Old offset"),
            "if it gives `offset`, rename it",
        ),
        (CASES.replace("(MHz)", "(dB)"), "`dB` does not suit it"),
        (CASES.replace("(MHz)", "(mHz)"), "`mHz` is not a unit"),
        (
            CASES.replace("c_n (dB)", "offset_hz"),
            "give the same thing",
        ),
        (CASES.replace("c_i (dB)", "remark"), "no column `c_i`"),
        (
            CASES.replacen("one", "\"one", 1),
            "a quote that opens in line 2 is never closed",
        ),
        (
            CASES.replacen("one", &"x".repeat(1 << 20), 1),
            "row 2 is longer than the limit of 1 MiB",
        ),
        (CARRIERS.to_owned(), "the name `data` is given twice"),
        (
            "north pole,colour\n1,2\n".to_owned(),
            "found no table in cases.csv",
        ),
        (String::new(), "it is empty"),
    ] {
        assert_eq!(with_cases(&table).exits(2).complains(cause).stdout, "");
    }
}

#[test]
fn a_stray_byte_does_not_turn_utf8_into_a_code_page() {
    let table = [
        CARRIERS.as_bytes(),
        "éèêë".as_bytes(),
        b"\xe9,DigPsk,,,,,4,60\n",
    ]
    .concat();
    eval(&[("carriers.csv", table)])
        .exits(2)
        .complains("line 4 has a byte that is not UTF-8");
}

#[test]
fn other_columns_are_named_once() {
    let run = with_cases(
        "desired,interferer,c_i,Owner,# private,date\ntéléphone,data,30 dB,a,b,c\ntéléphone,data,31 dB,d,e,f\n",
    );
    let run = run
        .exits(0)
        .complains("the columns `Owner`, `date` are not read");
    assert_eq!(run.stderr.matches("warning:").count(), 1);
}

#[test]
fn an_unread_column_comes_with_the_fields_that_it_may_have_been_meant_for() {
    with_cases("desired,interferer,c_i,mode,Delta F (MHz)\ntéléphone,data,30 dB,compact,3\n")
        .exits(0)
        .complains("every case takes the default for `offset`;");
}

#[test]
fn a_doubtful_mark_is_pointed_out() {
    let run = with_cases("desired;interferer;c_i (dB);offset (MHz)\ntéléphone;data;30;1,234\n");
    let rows = run
        .exits(0)
        .complains("`1,234` could be read two ways")
        .records();
    assert_eq!(rows[0]["offset_hz"], "1234000");
}

#[test]
fn cells_sweep_and_files_keep_their_order() {
    let table = "case,desired,interferer,offset (MHz),c_i (dB)\nswept,phone,phone; data,0 to 0.2 step 0.1,30\n";
    let case =
        |name| format!("case \"{name}\" {{ desired = téléphone, interferer = data, c_i = 30 dB }}");
    let files = [
        ("a.rtc", format!("{TELEPHONY}{}", case("first"))),
        ("b.csv", format!("{table}\n{CARRIERS}")),
        ("c.rtc", case("last")),
    ];
    let rows = eval(&files).exits(0).records();
    assert_eq!(
        column(&rows, "case"),
        [&["first"][..], &["swept"; 6], &["last"]].concat()
    );
    assert_eq!(
        column(&rows, "offset_hz")[1..5],
        ["0", "100000", "200000", "0"]
    );
    assert_eq!(column(&rows, "interferer")[3..5], ["phone", "data"]);
}

#[test]
fn many_cases_keep_their_order_on_any_number_of_threads() {
    let lines: Vec<_> = (0..3000)
        .map(|index| format!("data,data,{index},25,20\n"))
        .collect();
    let folder = Folder::new();
    folder.write(
        "study.csv",
        format!(
            "{CARRIERS}desired,interferer,offset_hz,c_i_db,c_n_db\n{}",
            lines.concat()
        ),
    );
    let [one, three] = ["1", "3"].map(|jobs| {
        folder
            .run(&["eval", "study.csv", "--format", "csv", "-j", jobs])
            .exits(0)
    });
    assert_eq!(one.stdout, three.stdout);
    assert!(
        one.records()
            .iter()
            .map(|row| number(row, "offset_hz"))
            .eq((0..3000).map(f64::from))
    );
}

#[test]
fn results_read_back_as_cases() {
    let folder = Folder::new();
    folder.write("carriers.csv", CARRIERS).write(
        "cases.csv",
        CASES.replacen("one", "\"=1+1, \"\"quoted\"\"\"", 1),
    );
    let first = folder
        .run(&["eval", "carriers.csv", "cases.csv", "--format", "csv"])
        .exits(0);
    for results in ["results.csv", "results.xlsx"] {
        folder
            .run(&["eval", "carriers.csv", "cases.csv", "-o", results])
            .exits(0);
        let again = folder
            .run(&["eval", "carriers.csv", results, "--format", "csv"])
            .exits(0);
        assert_eq!((&again.stdout, again.stderr.as_str()), (&first.stdout, ""));
    }
    folder
        .run(&["eval", "carriers.csv", "cases.csv", "-o", "cases.csv"])
        .exits(2)
        .complains("one of the inputs");
}

#[test]
fn table_4_2_as_printed_gives_the_carriers_of_example_1() {
    let expected = rtcdsl(&["eval", "examples/example_1.rtc", "--format", "csv"])
        .exits(0)
        .stdout;
    let printed = std::fs::read_to_string(project("tests/tables/table_4_2.csv")).unwrap();
    let with = |carriers: &str| eval(&[("carriers.csv", carriers), ("cases.csv", &expected)]);
    let run = with(&printed).exits(0);
    assert_eq!((&run.stdout, run.stderr.as_str()), (&expected, ""));

    with(&printed.replace("0.323", "0.5"))
        .exits(0)
        .complains("warning")
        .complains("modulation_index");
    with(&printed.replace("\n5,---", "\n7,---"))
        .exits(2)
        .complains("needs a row that continues it")
        .complains("no row above has `7`");
}

#[test]
fn any_record_type_has_tables_and_rows_join_their_owners() {
    let scenario = r#"
        type Tone { level: dBW, side: Number from read_side }
        type Chord { tones: List<Tone> }
        type Tune { chord: Chord, gains: List<dB>, source: Carrier, loud: Bool = false }
        rule read_side(word: Text) -> Number { when word == "up" => 1
          otherwise => -1 }
        case "chord" {
          desired = air.source
          interferer = phone
          offset = sum(air.chord.tones, tone => tone.side * linear(tone.level) / 1 W) * 1 MHz
          c_i = max(air.gains)
        }"#;
    let table = "tune,chord,gains (dB),source\nair,major,12; 31.5; 7,phone\n\n\
                 chord,level (dBm),side\nmajor,40,up\nminor,50,up\nmajor,0 dBW,down\n";
    let rows = eval(&[
        ("study.rtc", format!("{TELEPHONY}{scenario}").as_str()),
        ("tunes.csv", table),
    ])
    .exits(0)
    .records();
    assert_eq!(
        (rows[0]["offset_hz"].as_str(), rows[0]["c_i_db"].as_str()),
        ("9000000", "31.5")
    );
}
