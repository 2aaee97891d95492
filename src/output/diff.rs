//! The rows that moved between two versions of the rules, as a table or as CSV.

use std::collections::BTreeMap;
use std::io::{self, Write};

use comfy_table::{CellAlignment, ColumnConstraint};

use super::columns::Field;
use super::csv::push_record;
use super::figures::{self, count, grouped, significant};
use super::terminal::{Ink, Lines, grid, wrapped};
use crate::run::diff::{Change, Comparison, Crossing, Lot, Move};
use crate::run::{Row, Status};
use crate::syntax::printable;

const MOST_SHOWN: usize = 1000;

const CSV_COLUMNS: [&str; 21] = [
    "row",
    "case",
    "desired",
    "interferer",
    "mode",
    "offset_hz",
    "c_i_db",
    "c_n_db",
    "old_measure",
    "old_value",
    "new_measure",
    "new_value",
    "old_threshold_db",
    "new_threshold_db",
    "old_margin_db",
    "new_margin_db",
    "change_db",
    "old_status",
    "new_status",
    "crossed",
    "through",
];

/// The counts of a comparison, and the moves that matter most.
#[derive(Debug, Default)]
pub(crate) struct Moves {
    pub(crate) rows: u64,
    pub(crate) errors: u64,
    reworded: u64,
    counts: BTreeMap<Crossing, u64>,
    kept: Vec<Move>,
}

impl Moves {
    /// Counts some more rows.
    pub(crate) fn count(&mut self, lot: &Lot) {
        self.rows += lot.rows;
        self.errors += lot.errors;
        self.reworded += lot.reworded;
        for moved in &lot.moves {
            *self.counts.entry(moved.crossing()).or_default() += 1;
        }
    }

    /// Keeps those that a table would show.
    pub(crate) fn keep(&mut self, moves: Vec<Move>) {
        self.kept.extend(moves);
        if self.kept.len() > 2 * MOST_SHOWN {
            self.trim();
        }
    }

    pub(crate) fn moved(&self) -> u64 {
        self.counts.values().sum()
    }

    /// Drops all but the crossings and the largest changes.
    fn trim(&mut self) {
        let size = |moved: &Move| {
            if moved.keeps_margin() {
                0.0
            } else {
                moved.change_db().map_or(f64::MAX, f64::abs)
            }
        };
        self.kept.sort_by(|one, other| {
            one.crossing()
                .cmp(&other.crossing())
                .then(size(other).total_cmp(&size(one)))
                .then(one.number.cmp(&other.number))
        });
        self.kept.truncate(MOST_SHOWN);
    }

    /// Writes the table, the changes that its rows went through, and the counts.
    pub(crate) fn write(
        &mut self,
        out: &mut dyn Write,
        comparison: &Comparison<'_>,
        colour: bool,
    ) -> io::Result<()> {
        self.trim();
        self.kept.sort_by_key(|moved| moved.number);
        let mut changes = BTreeMap::new();
        let causes = comparison.causes(&numbers(&self.kept), &mut changes);
        let mut shown: Vec<_> = self.kept.iter().zip(&causes).collect();
        shown.sort_by_key(|(moved, _)| moved.crossing());
        if !shown.is_empty() {
            write_table(out, &shown, colour)?;
        }
        if self.moved() > shown.len() as u64 {
            let more = count(self.moved() - shown.len() as u64, "more row");
            writeln!(
                out,
                "and {more} with smaller changes; `--format csv` gives them all\n"
            )?;
        }
        for (name, change) in &changes {
            write_change(out, name, change, colour)?;
        }
        writeln!(
            out,
            "{}{}",
            if changes.is_empty() { "" } else { "\n" },
            Ink::Bold.paint(&wrapped("", &self.describe()), colour)
        )
    }

    fn describe(&self) -> String {
        let rows = count(self.rows, "row");
        let crossed = |crossing, words: &str| {
            self.counts
                .get(&crossing)
                .map(|&number| format!("{} {words}", grouped(number)))
        };
        let crossings = [
            crossed(Crossing::NowFails, "from pass to fail"),
            crossed(Crossing::NowPasses, "from fail to pass"),
            crossed(Crossing::Error, "to or from an error"),
        ];
        let crossings = crossings
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(", ");
        let moved = match self.moved() {
            0 => format!("none of {rows} moved"),
            moved if crossings.is_empty() => format!(
                "{} of {rows} moved, none between pass and fail",
                grouped(moved)
            ),
            moved => format!("{} of {rows} moved: {crossings}", grouped(moved)),
        };
        match self.reworded {
            0 => moved,
            reworded => format!(
                "{moved}; {} changed only in notes or sources",
                grouped(reworded)
            ),
        }
    }
}

fn numbers(moves: &[Move]) -> Vec<u64> {
    moves.iter().map(|moved| moved.number).collect()
}

fn write_table(
    out: &mut dyn Write,
    shown: &[(&Move, &Vec<String>)],
    colour: bool,
) -> io::Result<()> {
    let mut table = grid();
    table.set_header([
        "row", "case", "old dB", "new dB", "change", "status", "through",
    ]);
    let varies = |figure: fn(&Row<'_>) -> Option<f64>| {
        let mut first = BTreeMap::new();
        shown.iter().any(|(moved, _)| {
            *first.entry(&moved.new.case).or_insert(figure(&moved.new)) != figure(&moved.new)
        })
    };
    let swept = [
        varies(|row| row.offset_hz)
            || shown
                .iter()
                .any(|(moved, _)| moved.new.offset_hz.is_some_and(|offset| offset != 0.0)),
        varies(|row| row.c_i_db),
        varies(|row| row.c_n_db),
    ];
    let has_both_modes = shown
        .iter()
        .any(|(moved, _)| moved.new.mode != shown[0].0.new.mode);
    for (moved, causes) in shown {
        let Move { number, old, new } = moved;
        let status = |row: &Row<'_>| row.status.name().replace('_', " ");
        let pair = format!("{} into {}", new.interferer, new.desired);
        let case = [
            Some(new.case.to_string()).filter(|case| !case.is_empty()),
            Some(pair).filter(|_| {
                !new.case.contains(" into ")
                    || !new.case.contains(&*new.desired) && new.extra.is_empty()
            }),
            new.offset_hz.filter(|_| swept[0]).map(figures::frequency),
            new.c_i_db
                .filter(|_| swept[1] && new.extra.is_empty())
                .map(|c_i| format!("C/I {}", figures::decibels(c_i))),
            new.c_n_db
                .filter(|_| swept[2] && new.extra.is_empty())
                .map(|c_n| format!("C/N {}", figures::decibels(c_n))),
            has_both_modes.then(|| new.mode.name().to_owned()),
        ];
        let remark = match [new, old]
            .into_iter()
            .find(|row| row.status == Status::Error)
        {
            Some(row) => format!(" ({})", row.notes),
            None if moved.keeps_margin() => format!(" ({})", besides_margin(moved)),
            None => String::new(),
        };
        let through = if causes.is_empty() {
            "a unit, an alias, a column or a requirement".to_owned()
        } else {
            causes.join(", ")
        };
        table.add_row([
            number.to_string(),
            printable(&case.into_iter().flatten().collect::<Vec<_>>().join(", ")).into_owned(),
            old.margin_db.map(level).unwrap_or_default(),
            new.margin_db.map(level).unwrap_or_default(),
            moved
                .change_db()
                .filter(|_| !moved.keeps_margin())
                .map(|change| format!("{}{}", if change > 0.0 { "+" } else { "" }, level(change)))
                .unwrap_or_default(),
            if old.status == new.status {
                status(new)
            } else {
                format!("{} → {}", status(old), status(new))
            },
            printable(&(through + &remark)).into_owned(),
        ]);
    }
    for (index, column) in table
        .column_iter_mut()
        .enumerate()
        .filter(|(index, _)| ![1, 6].contains(index))
    {
        column.set_constraint(ColumnConstraint::ContentWidth);
        column.set_cell_alignment(if index == 5 {
            CellAlignment::Left
        } else {
            CellAlignment::Right
        });
    }
    let lines = Lines::of(table, 2);
    lines.write_header(out, colour)?;
    for (lines, (moved, _)) in lines.rows.iter().zip(shown) {
        let ink = match moved.crossing() {
            Crossing::NowFails | Crossing::Error => Ink::Red,
            Crossing::NowPasses => Ink::Bold,
            Crossing::None => Ink::Plain,
        };
        lines
            .iter()
            .try_for_each(|line| writeln!(out, "{}", ink.paint(line, colour)))?;
    }
    writeln!(out)
}

/// Decibels to a hundredth; a smaller figure keeps a digit, so that it never reads as zero.
fn level(level: f64) -> String {
    if (1e-6..1e-3).contains(&level.abs()) {
        format!("{level:.6}").trim_end_matches('0').to_owned()
    } else if level != 0.0 && !(0.005..1e6).contains(&level.abs()) {
        significant(level, 1)
    } else {
        format!("{:.2}", level + 0.0)
    }
}

/// What moved in a row whose margin did not.
fn besides_margin(Move { old, new, .. }: &Move) -> String {
    let words = |row: &Row<'_>| match (row.value, row.threshold_db) {
        (Some(value), _) if old.value != new.value => format!(
            "{} {}",
            figures::measure_name(row.measure.as_deref().unwrap_or_default()),
            significant(value, 7)
        ),
        (_, Some(threshold)) => format!("threshold {} dB", significant(threshold, 7)),
        _ => "none".to_owned(),
    };
    format!("{} → {}", words(old), words(new))
}

fn write_change(out: &mut dyn Write, name: &str, change: &Change, colour: bool) -> io::Result<()> {
    writeln!(
        out,
        "{}",
        Ink::Bold.paint(&wrapped("", &format!("{} {name}", change.kind)), colour)
    )?;
    for (side, label) in ["  old  ", "  new  "].into_iter().enumerate() {
        let text = match (&change.values[side], &change.places[side]) {
            (Some(value), Some(place)) => format!("{value}, at {place}"),
            (_, place) => place.clone().unwrap_or_else(|| "not there".to_owned()),
        };
        writeln!(out, "{label}{}", printable(&text))?;
    }
    Ok(())
}

/// Writes the headings of [`write_csv_rows`].
pub(crate) fn write_csv_header(out: &mut dyn Write) -> io::Result<()> {
    let mut bytes = Vec::new();
    push_record(&mut bytes, CSV_COLUMNS.into_iter().map(Field::Word));
    out.write_all(&bytes)
}

/// Writes a line for each of some moves, which are in the order of the run.
pub(crate) fn write_csv_rows(
    out: &mut dyn Write,
    comparison: &Comparison<'_>,
    moves: &[Move],
) -> io::Result<()> {
    let figure = |figure: Option<f64>| figure.map_or(Field::Empty, Field::Number);
    let mut bytes = Vec::new();
    for (moved, causes) in moves
        .iter()
        .zip(comparison.causes(&numbers(moves), &mut BTreeMap::new()))
    {
        let (Move { number, old, new }, through) = (moved, causes.join("; "));
        let number = number.to_string();
        let crossed = matches!(moved.crossing(), Crossing::NowFails | Crossing::NowPasses);
        let fields = [
            Field::Text(&number),
            Field::Text(&new.case),
            Field::Text(&new.desired),
            Field::Text(&new.interferer),
            Field::Word(new.mode.name()),
            figure(new.offset_hz),
            figure(new.c_i_db),
            figure(new.c_n_db),
            Field::Text(old.measure.as_deref().unwrap_or_default()),
            figure(old.value),
            Field::Text(new.measure.as_deref().unwrap_or_default()),
            figure(new.value),
            figure(old.threshold_db),
            figure(new.threshold_db),
            figure(old.margin_db),
            figure(new.margin_db),
            figure(moved.change_db()),
            Field::Word(old.status.name()),
            Field::Word(new.status.name()),
            Field::Word(if crossed { "true" } else { "false" }),
            Field::Text(&through),
        ];
        push_record(&mut bytes, fields.into_iter());
    }
    out.write_all(&bytes)
}
