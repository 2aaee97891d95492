//! Text laid out for a terminal.

use std::io::{self, Write};

use comfy_table::{ContentArrangement, LineStyle, Table, TableStyle};

use super::networks::criterion;
use super::{RowStream, display};
use crate::study::{Status, Study, provenance_notes};
use crate::syntax::printable;

/// The columns that text output keeps within.
pub(crate) const WIDTH: u16 = 100;
const RULE: char = '─';

/// A way to set text off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Bold,
    Faint,
    Red,
}

impl Style {
    /// Red for a row that needs attention.
    pub(crate) fn of(status: Status) -> Self {
        match status {
            Status::Pass | Status::NoMargin => Self::Plain,
            Status::NoOverlap => Self::Faint,
            Status::Fail | Status::NoiseLimited | Status::Error => Self::Red,
        }
    }

    /// The text in this style, or unchanged without `colour`.
    pub(crate) fn paint(self, text: &str, colour: bool) -> String {
        let style = match self {
            Self::Bold if colour => anstyle::Style::new().bold(),
            Self::Faint if colour => anstyle::Style::new().dimmed(),
            Self::Red if colour => anstyle::AnsiColor::Red.on_default(),
            _ => anstyle::Style::new(),
        };
        format!("{style}{text}{style:#}")
    }
}

/// A table without borders, whose cells wrap to fit [`WIDTH`].
pub(crate) fn grid() -> Table {
    let rule = LineStyle::none().fill(RULE);
    let mut table = Table::new();
    table
        .load_style(TableStyle::new().header_separator(rule).row_separator(rule))
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_width(WIDTH);
    table
}

/// A [`grid`] as text.
pub(crate) struct Lines {
    pub(crate) header: Vec<String>,
    pub(crate) rule: String,
    /// The lines of each row.
    pub(crate) rows: Vec<Vec<String>>,
}

impl Lines {
    /// Lays the table out with `gap` spaces between columns.
    pub(crate) fn of(mut table: Table, gap: u16) -> Self {
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((if index == 0 { 0 } else { gap }, 0));
        }
        let lines: Vec<String> = table.lines().collect();
        let is_rule = |line: &String| line.chars().all(|character| character == RULE);
        let mut groups = lines.split(is_rule).map(|group| {
            group
                .iter()
                .map(|line| line.trim_end().to_owned())
                .collect()
        });
        Self {
            header: groups.next().unwrap_or_default(),
            rule: lines
                .iter()
                .find(|line| is_rule(line))
                .cloned()
                .unwrap_or_default(),
            rows: groups.collect(),
        }
    }

    /// Writes the header and the rule under it.
    pub(crate) fn write_header(&self, out: &mut dyn Write, colour: bool) -> io::Result<()> {
        for line in &self.header {
            writeln!(out, "{}", Style::Bold.paint(line, colour))?;
        }
        writeln!(out, "{}", self.rule)
    }
}

/// Any text as lines that fit [`WIDTH`], the first after `lead` and the others under it.
pub(crate) fn wrapped(lead: &str, text: &str) -> String {
    let indent = " ".repeat(lead.chars().count());
    let options = textwrap::Options::new(usize::from(WIDTH))
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .initial_indent(lead)
        .subsequent_indent(&indent);
    textwrap::fill(&printable(text), options)
}

/// Source text on one line, without its comments and alignment.
pub(crate) fn one_line(text: &str) -> String {
    printable(&crate::syntax::on_one_line(text)).into_owned()
}

/// Begins a table with its name, and the description and citation of its analysis.
pub(crate) fn write_title(out: &mut dyn Write, study: &Study, colour: bool) -> io::Result<()> {
    let mut title = study.name().to_owned();
    if let Some(about) = study.analysis().map(|analysis| &analysis.about) {
        let paragraph = about.doc.split("\n\n").next().unwrap_or_default();
        if !paragraph.is_empty() {
            title = format!("{title}: {}", paragraph.replace('\n', " "));
        }
        title.extend(about.cites.iter().map(|cites| format!(" [{cites}]")));
    }
    writeln!(out, "{}\n", Style::Bold.paint(&wrapped("", &title), colour))
}

/// Says what the results rest on besides the current rule book.
pub(crate) fn write_basis(out: &mut dyn Write, study: &Study, colour: bool) -> io::Result<()> {
    if !study.amendments().is_empty() {
        writeln!(
            out,
            "{}",
            wrapped("amended by ", &study.amendments().join(", "))
        )?;
    }
    if let Some(edition) = study.program.edition_note() {
        let line = wrapped("calculated with ", &edition);
        writeln!(out, "{}", Style::Bold.paint(&line, colour))?;
    }
    for note in provenance_notes(&study.program, &study.state) {
        writeln!(out, "{}", wrapped("basis: ", &note))?;
    }
    Ok(())
}

/// Ends a table or matrix: the amendments, the count by status, the worst row and the highest I/N.
pub(crate) fn write_verdict(
    out: &mut dyn Write,
    rows: &RowStream<'_>,
    colour: bool,
) -> io::Result<()> {
    let (study, tally) = (rows.study(), rows.tally());
    writeln!(out)?;
    write_basis(out, study, colour)?;
    let counts = wrapped("", &tally.describe());
    writeln!(out, "{}", Style::Bold.paint(&counts, colour))?;
    let place = |number, row: &_| {
        format!(
            "in row {number}: {}",
            display::identity(row, study.columns())
        )
    };
    if let Some(number) = tally.worst_row()
        && let Some(row) = study.row_at(number)
    {
        let finding = match (row.status, tally.lowest_margin()) {
            (Status::NoiseLimited, Some(lowest)) => format!(
                "noise limited {}; the lowest margin of the other rows is {} dB",
                place(number, &row),
                display::decibels(lowest)
            ),
            _ => format!("{} {}", display::margin(&row), place(number, &row)),
        };
        let line = wrapped("worst margin: ", &finding);
        writeln!(out, "{}", Style::of(row.status).paint(&line, colour))?;
    }
    if let Some((number, i_n)) = tally.highest_i_n()
        && let Some(row) = study.row_at(number)
    {
        let percent = display::significant(100.0 * 10_f64.powf(i_n / 10.0), 3);
        let finding = format!(
            "{} dB ({percent} %) at a digital receiver, in row {number}: {}",
            display::decibels(i_n),
            row.case
        );
        writeln!(out, "{}", wrapped("highest I/N: ", &finding))?;
        if let Some(words) =
            criterion(study.columns()).and_then(|column| display::cell(column, &row.cell(column)))
        {
            writeln!(out, "{}", wrapped("its criterion: ", &words))?;
        }
    }
    for note in rows.summary_notes() {
        writeln!(out, "{}", wrapped("note: ", note))?;
    }
    Ok(())
}
