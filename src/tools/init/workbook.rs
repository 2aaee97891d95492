//! The template workbook of `init`.

use rust_xlsxwriter::{
    DataValidation, Format, FormatAlign, FormatBorder, RowNum, Workbook, Worksheet, XlsxError,
};

use super::TemplateSheet;
use crate::output::OutputError;
use crate::study::Cell;

/// How far down a column offers its choices.
const ROWS_WITH_CHOICES: RowNum = 2000;

/// Its name begins with `#`, so that it is not read as a table.
const GUIDE: &str = "# columns";
const GUIDE_COLUMNS: [(&str, u8); 5] = [
    ("sheet", 14),
    ("column", 30),
    ("types", 28),
    ("meaning", 70),
    ("an empty cell is", 45),
];

/// The workbook: a sheet for each table, and one that explains their columns.
pub(crate) fn template_workbook(sheets: &[TemplateSheet]) -> Result<Vec<u8>, OutputError> {
    let mut workbook = Workbook::new();
    let header = Format::new()
        .set_bold()
        .set_background_color("#E8EDF2")
        .set_border_bottom(FormatBorder::Thin);
    for sheet in sheets {
        write_table(workbook.add_worksheet(), sheet, &header)?;
    }
    write_guide(workbook.add_worksheet(), sheets, &header)?;
    Ok(workbook.save_to_buffer()?)
}

fn write_table(
    out: &mut Worksheet,
    sheet: &TemplateSheet,
    header: &Format,
) -> Result<(), XlsxError> {
    out.set_name(&sheet.name)?.set_freeze_panes(1, 1)?;
    let right = Format::new().set_align(FormatAlign::Right);
    for (index, column) in (0..).zip(&sheet.columns) {
        let holds_numbers = column
            .cells
            .iter()
            .any(|cell| matches!(cell, Cell::Number(_)));
        out.write_string_with_format(0, index, &column.heading, header)?;
        let mut width = column.heading.len();
        for (row, cell) in (1..).zip(&column.cells) {
            match cell {
                Cell::Empty => continue,
                Cell::Bool(truth) => out.write_boolean(row, index, *truth)?,
                Cell::Number(number) => out.write_number(row, index, *number)?,
                Cell::Text(text) if holds_numbers => {
                    out.write_string_with_format(row, index, &**text, &right)?
                }
                Cell::Text(text) => {
                    width = width.max(text.len());
                    out.write_string(row, index, &**text)?
                }
            };
        }
        out.set_column_width(index, u8::try_from(width + 3).unwrap_or(u8::MAX))?;
        // Excel allows 255 characters in such a list.
        if (1..=255).contains(&column.choices.join(",").len()) {
            // The list only helps: aliases, further types and sweeps are not in it.
            let list = DataValidation::new()
                .allow_list_strings(&column.choices)?
                .show_error_message(false);
            out.add_data_validation(1, index, ROWS_WITH_CHOICES, index, &list)?;
        }
    }
    Ok(())
}

fn write_guide(
    out: &mut Worksheet,
    sheets: &[TemplateSheet],
    header: &Format,
) -> Result<(), XlsxError> {
    out.set_name(GUIDE)?
        .set_freeze_panes(1, 0)?
        .set_landscape()
        .set_print_fit_to_pages(1, 0);
    let wrapped = Format::new().set_text_wrap().set_align(FormatAlign::Top);
    for (index, (heading, width)) in (0..).zip(GUIDE_COLUMNS) {
        out.write_string_with_format(0, index, heading, header)?
            .set_column_width(index, width)?;
    }
    let columns = sheets
        .iter()
        .flat_map(|sheet| sheet.columns.iter().map(move |column| (sheet, column)));
    let meanings = columns.flat_map(|(sheet, column)| {
        column
            .meanings
            .iter()
            .map(move |meaning| (sheet, column, meaning))
    });
    for (row, (sheet, column, meaning)) in (1..).zip(meanings) {
        let cells = [
            &sheet.name,
            &column.heading,
            &meaning.type_names.join(", "),
            &meaning.doc.replace('`', ""),
            &meaning.if_empty,
        ];
        out.write_row_with_format(row, 0, cells, &wrapped)?;
    }
    Ok(())
}
