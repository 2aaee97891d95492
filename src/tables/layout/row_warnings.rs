//! Warnings about cells that are read, but that the user may not have meant that way.

use super::header::{FieldColumn, TableHeader};
use crate::check::names::View;
use crate::check::program::TypedProgram;
use crate::check::types::Type;
use crate::tables::number::{DecimalMarks, normalize};
use crate::tables::read::{Cell, Line};
use crate::tables::words::candidate_units;

/// What people write at the start of a row that sums up the others.
const SUMMARIES: [&str; 7] = [
    "total",
    "totals",
    "subtotal",
    "grand total",
    "sum",
    "average",
    "mean",
];

/// How many further rows a warning lists.
const MAX_LISTED_ROWS: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WarningCause {
    Hidden,
    Struck,
    CommentedOut,
    Summary,
    CutShort,
    Disguised,
    SmallPercentage,
    CountConflict,
    /// `10,20` where a list could be meant. The flag says whether it is likely to be one, whatever the other cells hold.
    ListOrDecimal(bool),
}

/// One warning, for all the cells of a column that have the same cause.
pub(crate) struct RowWarning {
    pub cause: WarningCause,
    /// The first row.
    pub line: Line,
    pub column: Option<usize>,
    pub message: String,
    pub hint: &'static str,
    pub other_rows: Vec<u64>,
    pub other_count: usize,
}

/// The hint that lists the other rows with the same cause, such as `also in 2 more rows: 5, 9`.
pub(crate) fn count_others(
    noun: &str,
    listed: impl Iterator<Item = String>,
    count: usize,
) -> Option<String> {
    let mut listed: Vec<_> = listed.take(MAX_LISTED_ROWS).collect();
    listed.extend((count > listed.len()).then(|| "…".to_owned()));
    (count > 0).then(|| {
        format!(
            "also in {count} more {noun}{}: {}",
            if count == 1 { "" } else { "s" },
            listed.join(", ")
        )
    })
}

#[derive(Default)]
pub(crate) struct RowWarnings(pub Vec<RowWarning>);

impl RowWarnings {
    /// Only the first row with a cause builds its message. Later rows are counted.
    pub(crate) fn add(
        &mut self,
        cause: WarningCause,
        line: &Line,
        column: Option<usize>,
        message_and_hint: impl FnOnce() -> (String, &'static str),
    ) {
        if let Some(first) = self
            .0
            .iter_mut()
            .find(|row_warning| (row_warning.cause, row_warning.column) == (cause, column))
        {
            first.other_count += 1;
            first
                .other_rows
                .extend((first.other_count <= MAX_LISTED_ROWS).then_some(line.number));
        } else {
            let (message, hint) = message_and_hint();
            self.0.push(RowWarning {
                cause,
                line: line.clone(),
                column,
                message,
                hint,
                other_rows: Vec::new(),
                other_count: 0,
            });
        }
    }

    pub(crate) fn check_row(
        &mut self,
        program: &TypedProgram,
        header: &TableHeader,
        line: &Line,
        has_commas: bool,
    ) {
        if line.is_hidden {
            self.add(WarningCause::Hidden, line, None, || {
                (
                    "it is hidden, but it is read".into(),
                    "delete it to leave it out, or show it",
                )
            });
        }
        self.check_struck(header, line);
        if let Cell::Text(text) = line.cell(0)
            && text
                .strip_prefix('#')
                .is_some_and(|rest| !rest.trim_start().starts_with(char::is_numeric))
            && !header.is_output
        {
            self.add(WarningCause::CommentedOut, line, None, || {
                (
                    "it begins with `#`, but it has values and is read".into(),
                    "delete it to leave it out, or remove the `#`",
                )
            });
        }
        if let Some((_, Cell::Text(text))) = line.filled().next().filter(|_| !header.is_streamed)
            && SUMMARIES
                .iter()
                .any(|word| text.trim_end_matches(':').eq_ignore_ascii_case(word))
        {
            self.add(WarningCause::Summary, line, None, || {
                (
                    format!("it begins with `{text}`, but it is read as a record"),
                    "delete it if it sums up other rows",
                )
            });
        }
        for column in header
            .columns
            .iter()
            .flat_map(FieldColumn::with_further)
            .filter(|column| column.holds_numbers)
        {
            self.check_number(
                program,
                column,
                line,
                header.is_streamed.then_some(has_commas),
            );
        }
    }

    pub(crate) fn check_struck(&mut self, header: &TableHeader, line: &Line) {
        let mut struck = line.struck.iter().copied().filter(|at| header.reads(*at));
        if let Some(first) = struck.next() {
            let column = struck.next().is_none().then_some(first);
            self.add(WarningCause::Struck, line, column, || {
                (
                    "it is struck out, but it is read".into(),
                    "delete it to leave it out, or remove the line through it",
                )
            });
        }
    }

    /// `sweeps` is given where a cell may list values, and says whether commas also separate the cells.
    fn check_number(
        &mut self,
        program: &TypedProgram,
        column: &FieldColumn,
        line: &Line,
        sweeps: Option<bool>,
    ) {
        let (cell, at) = (line.cell(column.index), Some(column.index));
        let (target, unit) = &column.targets[0];
        let declared = target.declared(program);
        if line.disguised.contains(&column.index) {
            self.add(WarningCause::Disguised, line, at, || {
                let message = format!("the number format shows another sign or size than the cell holds, and `{}` is read", cell.text());
                (message, "type the number as it is meant, and give it a plain format or one with its unit")
            });
        }
        if unit.as_ref().is_some_and(|unit| {
            unit.name == "%" && declared.unit.as_ref().is_none_or(|own| own.name != "%")
        }) && let Ok(number) = cell.text().replace(',', ".").parse::<f64>()
            && number > 0.0
            && number < 1.0
        {
            self.add(WarningCause::SmallPercentage, line, at, || {
                (format!("`{number}` is read as {number} %, because of the heading"), "if it is a fraction, remove `%` from the heading; if not, write `%` in the cell")
            });
        }
        if let Some(wanted) = declared.unit.as_ref().filter(|unit| unit.counts.is_some()) {
            let given = match cell {
                Cell::Formatted(..) => candidate_units(&program.units, &cell.label())
                    .into_iter()
                    .next(),
                Cell::Text(text) if text.ends_with(char::is_alphabetic) => {
                    DecimalMarks::unit_of(&normalize(text))
                        .and_then(|word| program.units.read(word, View::SCENARIO, &[]).ok())
                }
                _ => None,
            };
            if let Some(conflict) = given.and_then(|given| given.count_conflict(wanted)) {
                self.add(WarningCause::CountConflict, line, at, || {
                    (conflict, "convert the value, or correct its unit")
                });
            }
        }
        let is_list = matches!(target.cell_type(program), Type::List(_));
        if let Cell::Text(text) = cell
            && let Some((whole, rest)) = text.split_once(',')
        {
            let fraction = &rest[..rest
                .find(|c: char| !c.is_ascii_digit())
                .unwrap_or(rest.len())];
            let is_whole = |digits: &str| {
                !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
            };
            // Three digits after a comma have their own rule, and no item of a list begins with 0.
            let is_two_numbers = is_whole(whole.trim_start_matches(['+', '-']))
                && is_whole(fraction)
                && fraction.len() != 3
                && !fraction.starts_with('0');
            if is_two_numbers && (is_list || sweeps.is_some()) && !rest.contains([',', '.', ';']) {
                let is_likely = is_list || sweeps == Some(true) || fraction.ends_with('0');
                self.add(WarningCause::ListOrDecimal(is_likely), line, at, || {
                    let message = format!("`{text}` is read as the one number {whole}.{fraction}, but it could be the two values {whole} and {fraction}");
                    (message, "write a decimal point for one number, or `;` between two values")
                });
            }
        }
    }
}
