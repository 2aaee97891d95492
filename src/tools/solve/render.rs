//! Solved cases as a table for the terminal.

use std::io::Write;

use super::{Solution, Unknown};
use crate::output::stream::NumberedRow;
use crate::output::table::{Answers, MAX_SHOWN_ROWS, write_rows};
use crate::output::terminal::{Style, wrapped, write_basis};
use crate::output::{OutputError, RowStream, display};
use crate::study::{Row, Status, Study};

/// Writes the first rows, then how many of all have each kind of answer, and which needs the most.
pub(crate) fn write_solutions(
    stream: &mut RowStream<'_>,
    unknown: Unknown,
    out: &mut dyn Write,
    colour: bool,
) -> Result<(), OutputError> {
    let (mut rows, mut any, mut none) = (Vec::new(), 0, 0);
    let mut most: Option<NumberedRow> = None;
    stream.each(|kept| {
        match Solution::of(&kept.row) {
            Some(Solution::Any) => any += 1,
            Some(Solution::None) => none += 1,
            Some(Solution::Least)
                if most.as_ref().is_none_or(|most| {
                    unknown.value_in(&kept.row) > unknown.value_in(&most.row)
                }) =>
            {
                most = Some(kept.clone());
            }
            _ => {}
        }
        rows.extend((kept.number <= MAX_SHOWN_ROWS).then_some(kept.row));
        Ok(())
    })?;
    let title = unknown.title();
    let answers = Answers {
        condition: title,
        cells: rows.iter().map(|row| answer(unknown, row)).collect(),
    };
    let mut columns = stream.study().columns().to_vec();
    columns.retain(|column| !column.is_of_networks);
    write_rows(out, &rows, &columns, Some(answers), colour)?;
    let (total, errors) = (stream.tally().rows(), stream.tally().count(Status::Error));
    if total > MAX_SHOWN_ROWS {
        writeln!(
            out,
            "\n{} not shown; `-o solutions.csv` gives them all",
            display::count(total - MAX_SHOWN_ROWS, "more row")
        )?;
    }
    writeln!(out)?;
    write_basis(out, stream.study(), colour)?;
    let kinds = [
        (total - any - none - errors, format!("with a least {title}")),
        (any, format!("where any {title} is enough")),
        (none, format!("where no {title} is enough")),
        (errors, Status::Error.name().to_owned()),
    ];
    let counts: Vec<_> = kinds
        .iter()
        .filter(|kind| kind.0 > 0)
        .map(|(count, words)| format!("{} {words}", display::grouped(*count)))
        .collect();
    let summary = format!("{}: {}", display::count(total, "row"), counts.join(", "));
    writeln!(out, "{}", Style::Bold.paint(&wrapped("", &summary), colour))?;
    if let Some(NumberedRow { number, row }) = most {
        let pair = match unknown {
            Unknown::Separation => row.case.to_string(),
            _ => format!("{} into {}", row.interferer, row.desired),
        };
        let text = format!("{}, for {pair}", answer(unknown, &row).unwrap_or_default());
        writeln!(out, "{}", wrapped("the largest: ", &text))?;
        if let Some(words) = criterion_of(stream.study(), number, &row) {
            writeln!(out, "{}", wrapped("its criterion: ", &words))?;
        }
    }
    for note in stream.summary_notes() {
        writeln!(out, "{}", wrapped("note: ", note))?;
    }
    Ok(())
}

/// What the margin of the row with this number is measured against, in words.
pub(super) fn criterion_of(study: &Study, number: u64, row: &Row<'_>) -> Option<String> {
    let column = study.column("criterion");
    let stated = column.and_then(|column| display::cell(column, &row.cell(column)));
    stated.or_else(|| study.case_criterion(number, row))
}

/// The answer in a form that is still enough: an offset keeps every digit, and a level is rounded up.
fn answer(unknown: Unknown, row: &Row<'_>) -> Option<String> {
    match (Solution::of(row)?, unknown.value_in(row)) {
        (Solution::Least, Some(hertz)) if unknown == Unknown::Offset => {
            let (unit, size) = display::frequency_unit(hertz);
            Some(format!("{} {unit}", hertz / size))
        }
        (Solution::Least, Some(degrees)) if unknown == Unknown::Separation => {
            Some(format!("{degrees:.3} deg"))
        }
        // Rounding error may put the product just above a whole number, which must not round up.
        (Solution::Least, Some(level)) => Some(format!(
            "{:.2} dB",
            (level * 100.0 - 1e-6).ceil() / 100.0 + 0.0
        )),
        (solution, _) => Some(solution.name().to_owned()),
    }
}
