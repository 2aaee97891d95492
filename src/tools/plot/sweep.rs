//! Gathers one column of a study's rows, to be drawn against whichever field was swept.

use rustc_hash::FxHashMap;

use super::error::MAX_POINTS;
use super::{Axis, SweepError};
use crate::output::networks::NetworkColumns;
use crate::output::{OutputError, RowStream, display};
use crate::study::column::CellSlot;
use crate::study::{Column, ColumnRole, Row, RowKind, Status, Study};
use crate::study::{Filter, find_column};

const MAX_SERIES: usize = 100_000;

/// The names that the rows of one curve have in common.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct SeriesKey {
    /// Which of several runs they come from.
    pub(super) variant: String,
    /// The case, or the last name of an analysis.
    pub(super) case: String,
    /// The desired carrier, or the first name of an analysis.
    pub(super) desired: String,
    /// The interferer, or all the names of an analysis but the last.
    pub(super) interferer: String,
    pub(super) mode: &'static str,
    /// Which links a network study counts.
    pub(super) direction: String,
}

/// One row, reduced to what is drawn.
#[derive(Clone, Debug)]
pub(super) struct SweepSample {
    pub(super) key: usize,
    /// A number for each of [`Sweep::inputs`], or NaN where the row has no such input.
    pub(super) inputs: Box<[f64]>,
    /// The number, and its index in [`Sweep::axes`].
    pub(super) value: Option<(f64, usize)>,
    /// Whether the row is worse than any with a number: noise-limited, or an error.
    pub(super) is_unusable: bool,
}

/// One column of results.
#[derive(Debug)]
pub(crate) struct Sweep {
    pub(super) column: Column,
    /// The columns that it can be drawn against.
    pub(super) inputs: Vec<Column>,
    /// The input that was requested for the horizontal axis.
    pub(super) x_input: Option<usize>,
    /// The kind of the last row added.
    pub(super) kind: RowKind,
    pub(super) keys: Vec<SeriesKey>,
    pub(super) samples: Vec<SweepSample>,
    /// The rows that a filter left out, at which a curve has a gap.
    pub(super) left_out: Vec<SweepSample>,
    /// The column `value` has an axis for each measure.
    pub(super) axes: Vec<Axis>,
    pub(super) is_too_large: bool,
    key_indices: FxHashMap<SeriesKey, usize>,
    /// The measure that each axis belongs to.
    measures: Vec<String>,
    /// The key columns that hold no numbers, other than those with a field in [`SeriesKey`].
    names: Vec<Column>,
    direction: Option<Column>,
    networks: NetworkColumns,
    /// Reused for each row, to look its key up without allocating.
    key: SeriesKey,
}

impl Sweep {
    /// One for each of these columns, or else for the default column.
    pub(crate) fn of_columns(
        study: &Study,
        columns: &[String],
        x_input: Option<&str>,
    ) -> Result<Vec<Self>, SweepError> {
        let default = columns.is_empty().then(|| Self::default_column(study));
        let columns = columns.iter().map(|column| column.trim()).chain(default);
        columns
            .map(|column| Self::new(study, column, x_input))
            .collect()
    }

    /// An empty sweep of a column: against the column `x_input`, or else against the input with the most values.
    pub(crate) fn new(
        study: &Study,
        column: &str,
        x_input: Option<&str>,
    ) -> Result<Self, SweepError> {
        let keys = study
            .columns()
            .iter()
            .filter(|column| column.role == ColumnRole::Key);
        let (mut inputs, mut names): (Vec<_>, Vec<_>) =
            keys.cloned().partition(Column::holds_numbers);
        names.retain(display::is_further_key);
        let x_input = x_input.map(|word| {
            let asked = study.column(word).filter(|column| column.holds_numbers());
            match (inputs.iter().position(|input| Some(input) == asked), asked) {
                (Some(index), _) => Ok(index),
                // A result replaces the innermost loop that it is calculated from.
                (None, Some(result)) if study.analysis().is_some() => {
                    inputs.pop();
                    inputs.push(result.clone());
                    Ok(inputs.len() - 1)
                }
                _ => Err(SweepError::NotInput {
                    word: word.to_owned(),
                    inputs: (study.columns().iter())
                        .filter(|column| {
                            column.holds_numbers()
                                && (column.role == ColumnRole::Key || study.analysis().is_some())
                        })
                        .map(|column| column.stem.clone())
                        .collect(),
                }),
            }
        });
        Ok(Self {
            x_input: x_input.transpose()?,
            column: find_column(study.columns(), column)?.clone(),
            inputs,
            kind: RowKind::default(),
            keys: Vec::new(),
            samples: Vec::new(),
            left_out: Vec::new(),
            axes: Vec::new(),
            is_too_large: false,
            key_indices: FxHashMap::default(),
            measures: Vec::new(),
            names,
            direction: study
                .column("direction")
                .filter(|column| column.is_of_networks)
                .cloned(),
            networks: NetworkColumns::find(study.columns()),
            key: SeriesKey::default(),
        })
    }

    /// The column to draw if none is named: the margin, or else the last result that is a number.
    pub(crate) fn default_column(study: &Study) -> &str {
        let last = |role| {
            (study.columns().iter()).rfind(|column| column.role == role && column.holds_numbers())
        };
        last(ColumnRole::Margin)
            .or(last(ColumnRole::Value))
            .map_or("margin", |column| &column.name)
    }

    /// Runs a study into each of the sweeps, keeping the rows that pass the filter.
    pub(crate) fn gather(
        sweeps: &mut [Self],
        stream: &mut RowStream<'_>,
        filter: &Filter,
        variant: &str,
    ) -> Result<(), OutputError> {
        stream.each(|each| {
            let is_kept = filter.admits(&each.row);
            for sweep in &mut *sweeps {
                if is_kept {
                    sweep.add(&each.row, variant);
                } else if sweep.left_out.len() < MAX_POINTS && sweep.keys.len() < MAX_SERIES / 2 {
                    let sample = sweep.sample(&each.row, variant);
                    sweep.left_out.push(sample);
                }
            }
            Ok(())
        })
    }

    pub(crate) fn add(&mut self, row: &Row<'_>, variant: &str) {
        self.is_too_large |= self.samples.len() >= MAX_POINTS || self.keys.len() >= MAX_SERIES;
        if self.is_too_large {
            return;
        }
        self.kind = row.kind;
        let value = row.cell(&self.column).as_number();
        let sample = SweepSample {
            value: value.map(|value| (value, self.axis_of(row))),
            ..self.sample(row, variant)
        };
        self.samples.push(sample);
    }

    /// The place of a row, without its value.
    fn sample(&mut self, row: &Row<'_>, variant: &str) -> SweepSample {
        self.name_series(row, variant);
        let key = self.key_indices.get(&self.key).copied().unwrap_or_else(|| {
            self.key_indices.insert(self.key.clone(), self.keys.len());
            self.keys.push(self.key.clone());
            self.keys.len() - 1
        });
        let inputs = self.inputs.iter().map(|input| {
            let is_input = row.kind == RowKind::Analysis || row.is_keyed_by(input);
            let number = row.cell(input).as_number().filter(|_| is_input);
            number.map_or(f64::NAN, |number| number + 0.0)
        });
        SweepSample {
            key,
            inputs: inputs.collect(),
            value: None,
            is_unusable: matches!(row.status, Status::NoiseLimited | Status::Error),
        }
    }

    fn name_series(&mut self, row: &Row<'_>, variant: &str) {
        let mut names: Vec<_> = self
            .names
            .iter()
            .filter_map(|column| display::phrase(column, row))
            .collect();
        let key = &mut self.key;
        variant.clone_into(&mut key.variant);
        if row.kind == RowKind::Analysis {
            key.case = names.pop().unwrap_or_default();
            key.desired = names.first().cloned().unwrap_or_default();
            key.interferer = names.join(", ");
            return;
        }
        if !names.is_empty() {
            names.extend((!variant.is_empty()).then(|| variant.to_owned()));
            key.variant = names.join(", ");
        }
        let (desired, interferer) = self.networks.names(row);
        let direction = self
            .direction
            .as_ref()
            .map(|column| row.cell(column))
            .unwrap_or_default();
        match direction.as_text().unwrap_or_default() {
            "both" => "uplink and downlink",
            one => one,
        }
        .clone_into(&mut key.direction);
        (*row.case).clone_into(&mut key.case);
        (*desired).clone_into(&mut key.desired);
        (*interferer).clone_into(&mut key.interferer);
        key.mode = row.mode.name();
    }

    fn axis_of(&mut self, row: &Row<'_>) -> usize {
        let measure = row
            .measure
            .as_deref()
            .filter(|_| self.column.slot == CellSlot::Value)
            .unwrap_or_default();
        self.measures
            .iter()
            .position(|known| known == measure)
            .unwrap_or_else(|| {
                self.measures.push(measure.to_owned());
                self.axes
                    .push(match (measure, row.unit.as_deref().unwrap_or_default()) {
                        ("", _) => Axis::of_column(&self.column),
                        // A measure without a unit is a probability.
                        (_, unit) => Axis {
                            is_logarithmic: unit.is_empty(),
                            ..Axis::new(display::measure_name(measure), unit)
                        },
                    });
                self.axes.len() - 1
            })
    }
}
