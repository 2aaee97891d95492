//! Workbooks with distant, repeated or unseen cells, and with their parts in unusual places.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{Format, Workbook};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::{eval, offsets, site_probe};
use crate::spreadsheets::workbooks::{BOF, xls_with};
use crate::support::TELEPHONY;

const HEADER: [&str; 4] = ["desired", "interferer", "c_i (dB)", "offset (Hz)"];

fn zipped(parts: &[(String, String)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive
            .start_file(name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn ods(styles: &str, tables: &str) -> Vec<u8> {
    zipped(&[(
        "content.xml".into(),
        format!("<document>{styles}{tables}</document>"),
    )])
}

/// A row whose cells are texts, or else the XML of a cell.
fn ods_row(cells: &[&str]) -> String {
    let cell = |text: &&str| {
        if text.starts_with("<table-cell") {
            (*text).to_owned()
        } else {
            format!("<table-cell><p>{text}</p></table-cell>")
        }
    };
    format!(
        "<table-row>{}</table-row>",
        cells.iter().map(cell).collect::<String>()
    )
}

fn ods_case(offset: &str) -> String {
    ods_row(&HEADER) + &ods_row(&["phone", "phone", "30", offset])
}

#[test]
fn the_cache_of_another_file_is_not_a_sheet() {
    let tables = format!(
        "<table name=\"'file:///old.xlsx'#Cases\"><table-source/>{}</table><table name=\"linked\"><table-source/>{}</table>",
        ods_case("1"),
        ods_case("2")
    );
    assert_eq!(
        offsets(&eval(TELEPHONY, "a.ods", ods("", &tables)).exits(0)),
        [2.0]
    );
}

#[test]
fn partly_struck_text_and_minutes_are_noticed_in_ods() {
    let style = "<style name=\"T\"><text-properties text-line-through-type=\"single\"/></style>";
    let table = format!(
        "<table name=\"s\">{}</table>",
        ods_case("<span style-name=\"T\">1</span>2")
    );
    eval(TELEPHONY, "a.ods", ods(style, &table))
        .exits(0)
        .complains("it is struck out, but it is read");

    let styles = "<time-style name=\"N\" truncate-on-overflow=\"false\"><minutes/><text>:</text><seconds/></time-style><style name=\"c\" data-style-name=\"N\"/>";
    let cell =
        "<table-cell style-name=\"c\" office:value-type=\"time\" time-value=\"PT00H45M30S\"/>";
    let table = format!(
        "<table name=\"s\">{}{}</table>",
        ods_row(&["latitude", "longitude"]),
        ods_row(&[cell, "1"])
    );
    eval(&site_probe(), "a.ods", ods(styles, &table))
        .exits(2)
        .complains("holds a date or a time");
}

#[test]
fn a_few_bytes_cannot_ask_for_millions_of_cells() {
    let repeated = |rows: u32| {
        let cell = "<table-cell number-columns-repeated=\"20\"><p>Note: x</p></table-cell>";
        let rest = format!("<table-row number-rows-repeated=\"{rows}\">{cell}</table-row>");
        eval(
            TELEPHONY,
            "a.ods",
            ods(
                "",
                &format!("<table name=\"s\">{}{rest}</table>", ods_case("1")),
            ),
        )
    };
    assert_eq!(offsets(&repeated(100).exits(0)), [1.0]);
    repeated(990_000)
        .exits(2)
        .complains("expand to more than the limit of 32 MiB");
}

#[test]
fn stray_cells_in_the_last_column_are_named() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["latitude", "longitude"]).unwrap();
    for row in 1..=300 {
        sheet
            .write_row(row * 3000, 0, [1, 2])
            .unwrap()
            .write(row * 3000, 16_383, "x")
            .unwrap();
    }
    let run = eval(&site_probe(), "a.xlsx", workbook.save_to_buffer().unwrap()).exits(0);
    assert_eq!(
        offsets(&run.complains("XFD (no heading) is not read")).len(),
        600
    );
}

/// The records are laid out as MS-XLS 2.4.265 (`SST`), 2.4.149 (`LabelSst`) and 2.4.175 (`MulRk`) describe them.
#[test]
fn an_xls_sheet_may_have_distant_cells_and_texts_in_several_records() {
    let strings: [(u16, &[u8]); 2] = [
        (0x00FC, b"\x02\0\0\0\x02\0\0\0\x03\0\0lat\x03\0\0l"),
        (0x003C, b"\x01o\0n\0"),
    ];
    let label = |row: u8, column: u8, string: u8| [row, row, column, 0, 0, 0, string, 0, 0, 0];
    // -1251 hundredths as an integer, and 2.0 as the upper half of a float.
    let numbers = [
        &[1, 0, 0, 0, 0, 0][..],
        &(-1251_i32 << 2 | 3).to_le_bytes(),
        &[0, 0, 0, 0, 0, 0x40, 1, 0],
    ]
    .concat();
    let far = [255, 255, 255, 0, 0, 0, 3, 0, 0, b'#', b' ', b'x'];
    let cells: [(u16, &[u8]); 5] = [
        (BOF, &[0, 6]),
        (0x0204, &far),
        (0x00FD, &label(0, 0, 0)),
        (0x00FD, &label(0, 1, 1)),
        (0x00BD, &numbers),
    ];
    assert_eq!(
        offsets(&eval(&site_probe(), "a.xls", xls_with(&strings, &cells)).exits(0)),
        [-12.51, 2.0]
    );
}

#[test]
fn the_styles_are_found_by_their_relationship() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet
        .write_row(0, 0, HEADER)
        .unwrap()
        .write_row(1, 0, ["phone", "phone", "30"])
        .unwrap();
    sheet
        .write_with_format(1, 3, -5, &Format::new().set_num_format("0\" kHz\";@"))
        .unwrap();
    let mut archive = ZipArchive::new(Cursor::new(workbook.save_to_buffer().unwrap())).unwrap();
    let mut parts = Vec::new();
    for index in 0..archive.len() {
        let (mut part, mut text) = (archive.by_index(index).unwrap(), String::new());
        part.read_to_string(&mut text).unwrap();
        let moved = |text: &str| text.replace("styles.xml", "look/one.xml");
        parts.push((moved(&part.name().unwrap()), moved(&text)));
    }
    assert_eq!(
        offsets(&eval(TELEPHONY, "a.xlsx", zipped(&parts)).exits(0)),
        [-5e3]
    );
    parts.retain(|part| !part.0.ends_with("one.xml"));
    eval(TELEPHONY, "a.xlsx", zipped(&parts))
        .exits(2)
        .complains("its styles are missing");
}

#[test]
fn a_transposed_sheet_past_its_limit_names_the_limit() {
    let table = format!(
        "desired,phone\ninterferer,phone\nC/I (dB),30\n{}end,1",
        "\n".repeat(500)
    );
    eval(TELEPHONY, "cases.csv", table)
        .exits(2)
        .complains("may have at most 500 rows");
}
