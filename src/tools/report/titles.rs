//! How a report names rows, and groups them into the series of a sweep.

use crate::output::display;
use crate::study::column::CellSlot;
use crate::study::{CellType, Column, ColumnRole, Row, RowKey, RowKind, Study};

/// The columns of an analysis that name the interfering side, and those that name the desired side.
const END_COLUMNS: [[&str; 2]; 2] = [
    ["interfering_network", "interfering_link"],
    ["desired_network", "desired_link"],
];

/// A cell as text with its unit, unless it is empty.
pub(super) fn cell_text(column: &Column, row: &Row<'_>) -> Option<String> {
    display::cell(column, &row.cell(column))
}

impl Study {
    pub(super) fn keys(&self) -> impl Iterator<Item = &Column> {
        self.columns()
            .iter()
            .filter(|column| column.role == ColumnRole::Key)
    }

    pub(super) fn is_varied(&self, column: &Column) -> bool {
        self.varied_columns()
            .iter()
            .any(|varied| varied.slot == column.slot)
    }

    /// Whether several values of a key make a sweep. Those of an analysis's own loops do not: each must pass.
    pub(super) fn can_sweep(&self, key: &Column) -> bool {
        key.cell_type == CellType::Number && (self.analysis().is_none() || self.is_varied(key))
    }

    /// What the rows of one sweep have in common.
    pub(super) fn series_key(&self, row: &Row<'_>) -> RowKey {
        row.key(self.keys().filter(|column| !self.can_sweep(column)))
    }

    /// The keys of a row that stay the same when an input or the mode is changed.
    pub(crate) fn stable_key(&self, row: &Row<'_>) -> RowKey {
        row.key(
            self.keys()
                .filter(|column| !self.can_sweep(column) && column.slot != CellSlot::Mode),
        )
    }

    /// Such as `B1 into A1`, or the keys of a row of an analysis.
    pub(super) fn series_title(&self, row: &Row<'_>) -> String {
        let pair = format!("{} into {}", row.interferer, row.desired);
        let ends = self.ends_of(row).filter(|_| row.kind == RowKind::Analysis);
        let lead = match row.kind {
            RowKind::Analysis => ends.clone(),
            RowKind::Case if row.case.is_empty() || row.case == pair => Some(pair),
            RowKind::Case => Some(format!("{}: {pair}", row.case)),
            RowKind::Network if self.studies.len() > 1 => {
                let study = self
                    .column("study")
                    .and_then(|column| cell_text(column, row));
                Some(format!("{} ({})", row.case, study.unwrap_or_default()))
            }
            RowKind::Network => Some(row.case.to_string()),
        };
        let is_named = |key: &&Column| {
            let is_in_lead = ends.is_some() && END_COLUMNS.concat().contains(&key.name.as_str());
            !self.can_sweep(key)
                && !is_in_lead
                && (row.kind == RowKind::Analysis || self.is_varied(key))
        };
        let keys = self
            .keys()
            .filter(is_named)
            .filter_map(|key| self.key_text(key, row));
        lead.into_iter().chain(keys).collect::<Vec<_>>().join(", ")
    }

    /// Who interferes with whom, such as `East/tv into West/phone`, if the row's columns say so.
    fn ends_of(&self, row: &Row<'_>) -> Option<String> {
        let [interfering, desired] = END_COLUMNS.map(|names| {
            let cells = names
                .iter()
                .filter_map(|name| cell_text(self.column(name)?, row));
            cells.reduce(|network, link| format!("{network}/{link}"))
        });
        Some(format!("{} into {}", interfering?, desired?))
    }

    fn key_text(&self, key: &Column, row: &Row<'_>) -> Option<String> {
        let text = cell_text(key, row)?;
        Some(
            if key.cell_type == CellType::Text
                && !self.is_varied(key)
                && !["study", "interferer"].contains(&key.name.as_str())
            {
                text
            } else {
                format!("{} {text}", key.label)
            },
        )
    }

    /// The title of a row's series, and the row's own inputs if it `is_swept`.
    pub(crate) fn row_title(&self, row: &Row<'_>, is_swept: bool) -> String {
        let is_shown = |key: &&Column| is_swept && self.can_sweep(key) && row.is_keyed_by(key);
        let inputs = self
            .keys()
            .filter(is_shown)
            .filter_map(|key| self.key_text(key, row));
        let title = Some(self.series_title(row)).filter(|title| !title.is_empty());
        title
            .into_iter()
            .chain(inputs)
            .collect::<Vec<_>>()
            .join(", ")
    }
}
