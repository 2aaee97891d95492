//! Records and cases from workbooks, and the template that `init` writes.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::support::{Folder, Run, TELEPHONY, rtcdsl};

fn example_1() -> String {
    rtcdsl(&["eval", "examples/example_1.rtc", "--format", "csv"])
        .exits(0)
        .stdout
}

fn eval(workbook: &[u8]) -> Run {
    let folder = Folder::new();
    folder
        .write("phone.rtc", TELEPHONY)
        .write("study.xlsx", workbook);
    folder.run(&["eval", "phone.rtc", "study.xlsx", "--format", "csv"])
}

/// A workbook whose sheet `Cases` has a title, and six cases from cell B4 whose offsets, in column E, are empty.
fn cases() -> Workbook {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("Cases").unwrap();
    sheet
        .merge_range(0, 1, 0, 4, "Our study", &Format::new())
        .unwrap();
    sheet
        .write_row(2, 1, ["Desired", "Interferer", "C/I\n(dB)", "Offset (MHz)"])
        .unwrap();
    for row in 3..9 {
        sheet.write_row(row, 1, ["phone", "phone", "30,5"]).unwrap();
    }
    workbook
}

/// A workbook with some text in its parts replaced.
pub(crate) fn edited(workbook: &mut Workbook, from: &str, to: &str) -> Vec<u8> {
    let mut archive = ZipArchive::new(Cursor::new(workbook.save_to_buffer().unwrap())).unwrap();
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let (mut part, mut text) = (archive.by_index(index).unwrap(), String::new());
        part.read_to_string(&mut text).unwrap();
        copy.start_file(part.name().unwrap(), SimpleFileOptions::default())
            .unwrap();
        copy.write_all(text.replace(from, to).as_bytes()).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

/// A workbook whose archive states this unpacked size for its first part.
fn stating(size: u32) -> Vec<u8> {
    let mut bytes = cases().save_to_buffer().unwrap();
    let entry = memchr::memmem::find(&bytes, b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
    bytes
}

/// The container in which Excel stores a workbook that has a password.
fn encrypted() -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("EncryptedPackage").unwrap();
    file.into_inner().into_inner()
}

pub(crate) const BOF: u16 = 0x0809;
const HUGE_DIMENSIONS: [u8; 14] = [0, 0, 0, 0, 255, 255, 255, 127, 0, 0, 255, 127, 0, 0];

/// An `.xls` workbook whose one sheet has these records, each with its number from MS-XLS.
fn xls(sheet: &[(u16, &[u8])]) -> Vec<u8> {
    xls_with(&[], sheet)
}

/// The same, with further records for the whole workbook.
pub(crate) fn xls_with(shared: &[(u16, &[u8])], sheet: &[(u16, &[u8])]) -> Vec<u8> {
    let end: (u16, &[u8]) = (0x000A, &[]);
    let offset = 23
        + shared
            .iter()
            .map(|record| 4 + record.1.len())
            .sum::<usize>();
    let listed = [u8::try_from(offset).unwrap(), 0, 0, 0, 0, 0, 1, 0, b's'];
    let globals: [(u16, &[u8]); 2] = [(BOF, &[0, 6]), (0x0085, &listed)];
    let mut file =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    let mut stream = file.create_stream("Workbook").unwrap();
    for (kind, content) in [&globals, shared, &[end], sheet, &[end]].concat() {
        let length = u16::try_from(content.len()).unwrap();
        stream
            .write_all(&[&kind.to_le_bytes(), &length.to_le_bytes(), content].concat())
            .unwrap();
    }
    drop(stream);
    file.into_inner().into_inner()
}

#[test]
fn the_template_is_example_1() {
    let folder = Folder::new();
    folder.run(&["init", ".", "--workbook"]).exits(0);
    let run = folder
        .run(&["eval", "rules", "study.xlsx", "--format", "csv"])
        .exits(0);
    assert_eq!((run.stdout, run.stderr), (example_1(), String::new()));
}

#[test]
fn the_template_has_sheets_for_networks_and_the_columns_of_amendments() {
    use calamine::{Reader, Xlsx};

    let folder = Folder::new();
    folder
        .run(&["init", ".", "--workbook", "--with", "dvb_s2"])
        .exits(0);
    let mut workbook: Xlsx<_> = calamine::open_workbook(folder.path("study.xlsx")).unwrap();
    for (sheet, heading) in [
        ("carriers", "symbol_rate (Msym/s)"),
        ("studies", "spacing (deg)"),
        ("networks", "longitude (deg)"),
        ("links", "network"),
        ("transponders", "transponder_plan"),
        ("sites", "service_area"),
    ] {
        let headings = workbook.worksheet_range(sheet).unwrap().headers().unwrap();
        assert!(
            headings.iter().any(|found| found == heading),
            "{headings:?}"
        );
    }
    // Only the reader of .gxt files fills these in.
    for (sheet, cells) in workbook.worksheets() {
        let texts = cells
            .cells()
            .map(|(.., cell)| cell.to_string())
            .chain([sheet]);
        for text in texts {
            assert!(
                !text.contains("Gxt") && !text.contains("_section"),
                "{text}"
            );
        }
    }
    let run = folder
        .run(&["eval", "study.xlsx", "--with", "dvb_s2", "--format", "csv"])
        .exits(0);
    assert_eq!((run.records().len(), run.stderr.as_str()), (36, ""));
}

#[test]
fn files_saved_by_libreoffice_give_the_same_results() {
    let expected = example_1();
    for files in [
        &["tests/tables/libreoffice.xlsx"][..],
        &[
            "tests/tables/libreoffice_carriers.csv",
            "tests/tables/libreoffice_cases.csv",
        ],
    ] {
        assert_eq!(
            rtcdsl(&[&["eval", "--format", "csv"], files].concat())
                .exits(0)
                .stdout,
            expected
        );
    }
}

#[test]
fn a_cell_is_read_as_the_sheet_shows_it_or_refused() {
    let mut workbook = cases();
    let sheet = workbook.worksheet_from_index(0).unwrap();
    sheet
        .merge_range(3, 4, 4, 4, "2 MHz", &Format::new())
        .unwrap();
    sheet
        .write(5, 4, Formula::new("1+2").set_result("3"))
        .unwrap();
    sheet
        .write(6, 4, Formula::new("2+2").set_result("404"))
        .unwrap();
    sheet
        .write(7, 4, Formula::new("1/0").set_result("#DIV/0!"))
        .unwrap();
    sheet
        .write_with_format(
            8,
            4,
            ExcelDateTime::from_ymd(2024, 3, 4).unwrap(),
            &Format::new().set_num_format("d-mmm"),
        )
        .unwrap();
    let rows = eval(&edited(&mut workbook, "<v>404</v>", ""))
        .exits(2)
        .records();
    let figures: Vec<_> = rows[..3]
        .iter()
        .map(|row| [row["offset_hz"].as_str(), row["c_i_db"].as_str()])
        .collect();
    assert_eq!(
        figures,
        [
            ["2000000", "30.5"],
            ["2000000", "30.5"],
            ["3000000", "30.5"]
        ]
    );
    for (row, cause) in [
        (7, "the formula has no saved value"),
        (8, "the cell holds the error #DIV/0!"),
        (9, "the cell holds a date"),
    ] {
        let notes = &rows[row - 4]["notes"];
        assert!(
            notes.starts_with(&format!(
                "study.xlsx, sheet Cases, row {row}, column E `Offset (MHz)`: {cause}"
            )),
            "{notes}"
        );
    }
}

#[test]
fn a_sheet_without_a_table_is_named_unless_it_is_marked() {
    let mut workbook = cases();
    for name in ["Budget", "# Notes"] {
        workbook
            .add_worksheet()
            .set_name(name)
            .unwrap()
            .write(0, 0, "to be agreed")
            .unwrap();
    }
    workbook.add_worksheet();
    let run = eval(&workbook.save_to_buffer().unwrap())
        .exits(0)
        .complains("sheet Budget has no table");
    assert_eq!(
        (run.records().len(), run.stderr.matches("warning:").count()),
        (6, 1)
    );
}

#[test]
fn a_workbook_that_cannot_be_read_is_refused_with_the_cause() {
    let whole = cases().save_to_buffer().unwrap();
    for (workbook, cause) in [
        (stating(2 << 30), "more than the limit of 1024 MiB"),
        (stating(300 << 20), "more than the limit of 256 MiB"),
        (stating(10), "damaged"),
        (whole[..whole.len() / 2].to_vec(), "damaged"),
        (
            edited(
                &mut cases(),
                "uniqueCount=\"",
                "uniqueCount=\"99999999999999",
            ),
            "announces more text",
        ),
        (
            edited(
                &mut cases(),
                "uniqueCount=\"",
                "uniqueCount = \"99999999999999",
            ),
            "announces more text",
        ),
        (edited(&mut cases(), "</sheetData>", ""), "damaged"),
        // A record of merged cells that counts more than it holds.
        (
            xls(&[(BOF, &[0, 6]), (0x00E5, &[9, 0])]),
            "a record is cut short",
        ),
        (
            xls(&[(BOF, &[0, 6]), (0x0200, &HUGE_DIMENSIONS)]),
            "it is empty",
        ),
        (xls(&[(0x0200, &HUGE_DIMENSIONS)]), "has no start"),
        (
            xls(&[
                (BOF, &[0, 6]),
                (0x00D6, &[255, 255, 255, 255, 0, 0, 1, 0, 0, b'x']),
            ]),
            "past the end of its sheet",
        ),
        (b"desired,interferer".to_vec(), "not a zip archive"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec(), "damaged"),
        (encrypted(), "password-protected"),
    ] {
        let run = eval(&workbook).exits(2).complains(cause);
        assert_eq!(run.stdout, "");
        assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
    }
}

#[test]
fn a_template_runs_without_a_warning_and_its_workbook_gives_the_same_rows() {
    for template in ["coordination", "spot_beams"] {
        let folder = Folder::new();
        let init = folder.run(&["init", ".", "--template", template, "--workbook"]);
        assert!(init.exits(0).stdout.contains("settings.rtc study.xlsx"));
        let text = folder.run(&["eval", "rules", "scenario.rtc", "--format", "csv"]);
        let sheets = folder.run(&["eval", "settings.rtc", "study.xlsx", "--format", "csv"]);
        let (text, sheets) = (text.exits(0), sheets.exits(0));
        assert!(!text.stderr.contains("warning"), "{}", text.stderr);
        assert_eq!(text.stderr, sheets.stderr);
        assert_eq!(text.stdout, sheets.stdout);
        assert!(text.stdout.contains("all into Ours/") && text.stdout.contains("an I/N of 6 %"));
    }
}
