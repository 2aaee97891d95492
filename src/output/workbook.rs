//! Results as a workbook: the rows, the matrix of margins, and what they were computed with.

use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use rust_xlsxwriter::{
    ColNum, DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, RowNum, Workbook,
    Worksheet, XlsxError,
};

use super::networks::NetworkColumns;
use super::pairs::Pairs;
use super::{FORMAT_NUMBER, OutputError, RowStream, display};
use crate::panics::silence_panics;
use crate::study::column::CellSlot;
use crate::study::{Cell, Column, ColumnRole, Row, Status, Study};

/// The rows of a sheet, less the header.
const MAX_SHEET_DATA_ROWS: u64 = 1_048_575;
const MAX_NAMES: usize = 250;
const MAX_RECORDS: usize = 20_000;
/// Excel refuses a number format of more than 255 characters.
const MAX_LABEL: usize = 100;
const LONGEST_SHEET_NAME: usize = 31;
/// The sheets that are not named after an analysis, and the name that Excel keeps for itself.
const TAKEN_NAMES: [&str; 4] = ["matrix", "provenance", "inputs", "history"];
const LONGEST_TEXT: usize = 32_767;
/// How the workbook library begins its panics when a temporary file cannot be written, or flushed at the end.
const WRITE_PANICS: [&str; 2] = [
    "Couldn't write to xml file",
    "called `Result::unwrap()` on an `Err` value: Os",
];

/// Writes a sheet for each stream, then the provenance and the inputs.
/// Rows pass through a temporary file, so memory stays flat.
pub(crate) fn write_workbook(
    streams: &mut [RowStream<'_>],
    out: &mut dyn Write,
) -> Result<(), OutputError> {
    let mut counts = streams.iter().map(|rows| rows.study().row_count());
    if let Some(rows) = counts.find(|&rows| rows > MAX_SHEET_DATA_ROWS) {
        return Err(OutputError::TooManyRows {
            rows,
            most: MAX_SHEET_DATA_ROWS,
        });
    }
    let styles = Styles::new();
    let mut workbook = Workbook::new();
    // A fixed date keeps the bytes of a workbook the same from run to run.
    workbook.set_properties(
        &DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?),
    );
    let mut names = TAKEN_NAMES.map(str::to_owned).to_vec();
    for rows in &mut *streams {
        let name = sheet_name(rows.study().name(), &mut names);
        let sheet = workbook
            .add_worksheet_with_constant_memory()?
            .set_name(name)?;
        if let Some(pairs) = write_results(sheet, rows, &styles)? {
            write_margins(workbook.add_worksheet(), &pairs, &styles)?;
        }
    }
    write_provenance(workbook.add_worksheet(), streams, &styles)?;
    write_inputs(workbook.add_worksheet(), streams[0].study(), &styles)?;

    // The archive is finished in a file of its own, because its writer cannot stop quietly at a closed pipe.
    let mut archive = tempfile::tempfile()?;
    guarded(|| workbook.save_to_writer(&mut archive))?;
    io::Seek::rewind(&mut archive)?;
    io::copy(&mut archive, out)?;
    Ok(())
}

/// A name that Excel accepts, and that no other sheet has in any letter case.
fn sheet_name(wanted: &str, taken: &mut Vec<String>) -> String {
    let stem: String = wanted.chars().filter(|letter| *letter != '\'').collect();
    let candidates = (1..).map(|number| {
        let suffix = if number == 1 {
            String::new()
        } else {
            format!(" {number}")
        };
        cut_to(&stem, LONGEST_SHEET_NAME - suffix.len()).to_owned() + &suffix
    });
    let mut free = candidates.filter(|name| !taken.contains(&name.to_lowercase()));
    let name = free.next().unwrap_or_default();
    taken.push(name.to_lowercase());
    name
}

/// Writes every row. It gives the matrix of margins, if the rows are those of cases or network studies.
fn write_results(
    sheet: &mut Worksheet,
    rows: &mut RowStream<'_>,
    styles: &Styles,
) -> Result<Option<Pairs>, OutputError> {
    let (all, columns) = (rows.study().columns(), rows.study().shown_columns());
    for (index, column) in (0..).zip(columns) {
        sheet.set_column_width(index, column_width(column))?;
        sheet.write_string_with_format(0, index, &column.name, &styles.heading_of(column))?;
    }
    sheet.set_row_height(0, 32)?;
    sheet
        .set_freeze_panes(1, 1)?
        .set_repeat_rows(0, 0)?
        .set_landscape()
        .set_print_fit_to_pages(1, 0);

    let networks = NetworkColumns::find(all);
    let mut pairs = rows
        .study()
        .analysis()
        .is_none()
        .then(|| Pairs::new(MAX_NAMES));
    let mut line: RowNum = 0;
    rows.each(|kept| {
        if let Some(pairs) = &mut pairs {
            pairs.add(&kept, all, &networks);
        }
        line += 1;
        guarded(|| write_row(sheet, line, &kept.row, columns, styles))
    })?;
    let index = |position: usize| ColNum::try_from(position).unwrap_or(ColNum::MAX);
    sheet.autofilter(0, 0, line, index(columns.len() - 1))?;
    // With the long texts after the status, a printed page would be too small to read.
    let status = columns
        .iter()
        .position(|column| column.role == ColumnRole::Status);
    sheet.set_print_area(0, 0, line, index(status.unwrap_or(columns.len() - 1)))?;
    Ok(pairs)
}

fn is_write_panic(payload: &(dyn std::any::Any + Send)) -> bool {
    let message = payload.downcast_ref::<String>();
    IS_WRITING.get()
        && message
            .is_some_and(|message| WRITE_PANICS.iter().any(|start| message.starts_with(start)))
}

thread_local! {
    /// Whether this thread is inside the workbook library.
    static IS_WRITING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Turns the library's panic at a full disk into an error.
fn guarded(work: impl FnOnce() -> Result<(), XlsxError>) -> Result<(), OutputError> {
    static QUIET: Once = Once::new();
    silence_panics(&QUIET, |info| is_write_panic(info.payload()));
    IS_WRITING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    let is_full = outcome
        .as_ref()
        .is_err_and(|payload| is_write_panic(&**payload));
    IS_WRITING.set(false);
    match outcome {
        Ok(result) => Ok(result?),
        Err(_) if is_full => {
            let message = format!(
                "no room in the temporary folder `{}`",
                std::env::temp_dir().display()
            );
            Err(io::Error::new(io::ErrorKind::StorageFull, message).into())
        }
        Err(payload) => panic::resume_unwind(payload),
    }
}

struct Styles {
    plain: Format,
    header: Format,
    decimal: Format,
    scientific: Format,
    good: Format,
    bad: Format,
    neutral: Format,
}

impl Styles {
    fn new() -> Self {
        let decimal = Format::new().set_num_format("0.00");
        let verdict = |ink: u32, paper: u32| {
            decimal
                .clone()
                .set_font_color(ink)
                .set_background_color(paper)
                .set_align(FormatAlign::Right)
                .set_indent(1)
        };
        Self {
            plain: Format::new(),
            header: Format::new()
                .set_bold()
                .set_background_color(0x00E8_ECF0)
                .set_border_bottom(FormatBorder::Thin),
            scientific: Format::new().set_num_format("0.00E+00"),
            good: verdict(0x000B_3D66, 0x00D9_EAF7),
            bad: verdict(0x008A_2500, 0x00FB_D9C6).set_bold(),
            neutral: verdict(0x0055_5555, 0x00F2_F2F2),
            decimal,
        }
    }

    /// Shows a column's label above its name. The label is in the number format, so that programs read only the name.
    fn heading_of(&self, column: &Column) -> Format {
        let label: String = readable_heading(column)
            .chars()
            .filter(|letter| *letter != '"' && !letter.is_control())
            .collect();
        let label = cut_to(&label, MAX_LABEL);
        let format = self
            .header
            .clone()
            .set_text_wrap()
            .set_align(FormatAlign::Top);
        if label == column.name {
            format
        } else {
            format.set_num_format(format!("\"{label} \n\"@"))
        }
    }

    fn of(&self, status: Status) -> &Format {
        match status {
            Status::Pass => &self.good,
            Status::NoOverlap | Status::NoMargin => &self.neutral,
            Status::Fail | Status::NoiseLimited | Status::Error => &self.bad,
        }
    }
}

fn column_width(column: &Column) -> f64 {
    let heading = f64::from(
        u8::try_from(
            column
                .name
                .len()
                .max(readable_heading(column).chars().count()),
        )
        .unwrap_or(u8::MAX)
        .clamp(8, 40),
    ) + 4.0;
    match column.slot {
        CellSlot::Case => 24.0,
        CellSlot::Source | CellSlot::Notes => 60.0,
        _ if column.holds_numbers() => heading,
        _ => heading.max(16.0),
    }
}

/// Such as `C/I (dB)`.
fn readable_heading(column: &Column) -> String {
    let unit = column.unit.as_ref().map(|unit| format!(" ({unit})"));
    column.label.clone() + &unit.unwrap_or_default()
}

/// As much of a text as a cell holds.
fn fitted(text: &str) -> &str {
    cut_to(text, LONGEST_TEXT)
}

/// The start of a text, up to a length as Excel counts it: in UTF-16 units, of which some characters take two.
fn cut_to(text: &str, units: usize) -> &str {
    let mut used = 0;
    let excess = text.find(|letter: char| {
        used += letter.len_utf16();
        used > units
    });
    &text[..excess.unwrap_or(text.len())]
}

fn write_row(
    sheet: &mut Worksheet,
    line: RowNum,
    row: &Row<'_>,
    columns: &[Column],
    styles: &Styles,
) -> Result<(), XlsxError> {
    for (index, column) in (0..).zip(columns) {
        let cell = row.cell(column);
        let style = match (column.role, cell.as_number()) {
            (ColumnRole::Margin | ColumnRole::Status, _) => styles.of(row.status),
            (_, None) => &styles.plain,
            _ if column.is_in_decibels() => &styles.decimal,
            (ColumnRole::Key, _) => &styles.plain,
            (_, Some(number)) if number != 0.0 && number.abs() < 0.1 => &styles.scientific,
            (_, Some(number))
                if column.unit.as_deref() == Some("Hz")
                    || (column.unit.is_none() && number.fract() == 0.0) =>
            {
                &styles.plain
            }
            _ => &styles.decimal,
        };
        match cell {
            Cell::Number(number) => sheet.write_number_with_format(line, index, number, style)?,
            Cell::Bool(truth) => sheet.write_boolean_with_format(line, index, truth, style)?,
            Cell::Text(text) if !text.is_empty() => {
                sheet.write_string_with_format(line, index, fitted(&text), style)?
            }
            Cell::Text(_) | Cell::Empty => continue,
        };
    }
    Ok(())
}

fn write_margins(sheet: &mut Worksheet, pairs: &Pairs, styles: &Styles) -> Result<(), XlsxError> {
    sheet
        .set_name("matrix")?
        .set_freeze_panes(2, 1)?
        .set_column_width(0, 24)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    let omission = pairs
        .omission()
        .map(|text| format!(" ({text})"))
        .unwrap_or_default();
    sheet.write_string(
        0,
        0,
        format!("The worst C/I margin of each pair, in dB{omission}"),
    )?;
    sheet.write_string_with_format(1, 0, "interferer \\ desired", &styles.header)?;
    let heading = styles
        .header
        .clone()
        .set_align(FormatAlign::Right)
        .set_text_wrap();
    for (column, name) in (1..).zip(&pairs.desired.names) {
        sheet.set_column_width(column, 14)?;
        sheet.write_string_with_format(1, column, fitted(name), &heading)?;
    }
    for (line, (interferer, name)) in (2..).zip(pairs.interferers.names.iter().enumerate()) {
        sheet.write_string_with_format(line, 0, fitted(name), &styles.header)?;
        for (column, desired) in (1..).zip(0..pairs.desired.names.len()) {
            let Some(kept) = pairs.cell(desired, interferer) else {
                continue;
            };
            let style = styles.of(kept.row.status);
            match kept.row.margin_db {
                Some(margin) => sheet.write_number_with_format(line, column, margin, style)?,
                None => sheet.write_string_with_format(
                    line,
                    column,
                    display::margin(&kept.row),
                    style,
                )?,
            };
        }
    }
    Ok(())
}

fn write_provenance(
    sheet: &mut Worksheet,
    streams: &[RowStream<'_>],
    styles: &Styles,
) -> Result<(), XlsxError> {
    let provenance = streams[0].study().provenance();
    let verdicts = streams.iter().map(|rows| match streams.len() {
        1 => rows.tally().describe(),
        _ => format!("{}, {}", rows.study().name(), rows.tally().describe()),
    });
    sheet
        .set_name("provenance")?
        .set_column_width(0, 28)?
        .set_column_width(1, 70)?;
    sheet.set_print_fit_to_pages(1, 0);
    let amendments = match provenance.amendments.as_slice() {
        [] => "none".to_owned(),
        names => names.join(", "),
    };
    let facts = [
        ("format", &FORMAT_NUMBER.to_string()),
        ("version", &provenance.version),
        ("rules_digest", &provenance.rules_digest),
        ("amendments", &amendments),
        ("verdict", &verdicts.collect::<Vec<_>>().join("; ")),
        ("edition", &provenance.edition.clone().unwrap_or_default()),
    ];
    let basis = provenance.notes.iter().map(|note| ("basis", note));
    let notes = streams.iter().flat_map(RowStream::summary_notes);
    let mut line = 0;
    for (name, value) in facts
        .into_iter()
        .chain(basis)
        .chain(notes.map(|note| ("note", note)))
    {
        sheet.write_string_with_format(line, 0, name, &styles.header)?;
        sheet.write_string(line, 1, fitted(value))?;
        line += 1;
    }
    sheet.write_row_with_format(line + 1, 0, ["setting", "value"], &styles.header)?;
    for (line, (name, value)) in (line + 2..).zip(&provenance.settings) {
        sheet.write_row(line, 0, [fitted(name), fitted(value)])?;
    }
    Ok(())
}

/// A line for each field of each record, under the name that `--set` takes, with the default values filled in.
///
/// No cell is a bare field name, so that the sheet is not taken for a table when the results are read back as cases.
fn write_inputs(sheet: &mut Worksheet, study: &Study, styles: &Styles) -> Result<(), XlsxError> {
    sheet.set_name("inputs")?.set_column_range_width(0, 2, 40)?;
    sheet
        .set_freeze_panes(1, 0)?
        .set_repeat_rows(0, 0)?
        .set_print_fit_to_pages(1, 0);
    sheet.write_row_with_format(0, 0, ["input", "value as used", "part of"], &styles.header)?;
    let (declared, records) = study.declared_records(MAX_RECORDS);
    let fields = records.iter().flat_map(|record| {
        record.fields.iter().map(move |(field, value)| {
            [
                format!("{}.{field}", record.name),
                value.clone(),
                format!("{} {}", record.type_name, record.name),
            ]
        })
    });
    let omission = (declared > MAX_RECORDS).then(|| {
        [
            format!("only the first {MAX_RECORDS} of {declared} records are listed"),
            String::new(),
            String::new(),
        ]
    });
    for (line, cells) in (1..).zip(fields.chain(omission)) {
        sheet.write_row(line, 0, cells.iter().map(|cell| fitted(cell)))?;
    }
    Ok(())
}
