//! The margin matrices of a report: of carriers, or of networks and then of their links.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::RowId;
use super::status::shade;
use super::worst::WorstRow;
use crate::output::display;
use crate::output::networks::NetworkColumns;
use crate::output::pairs::Pairs;
use crate::sort::IndirectSort;
use crate::study::Row;

const MAX_NAMES: usize = 40;
/// A wider matrix shows margins alone.
const MAX_SPARSE_COLUMNS: usize = 8;

/// Every matrix of the page.
#[derive(Debug, Serialize)]
pub(super) struct Matrices {
    networks: Option<MarginMatrix>,
    /// One for each cell of the matrix of networks.
    links: Vec<MarginMatrix>,
    carriers: Option<MarginMatrix>,
    is_complete: bool,
}

#[derive(Debug, Serialize)]
struct MarginMatrix {
    /// Its worst row, by which a cell of the matrix of networks opens it.
    row: RowId,
    title: String,
    desired: Vec<String>,
    rows: Vec<(String, Vec<Option<MatrixCell>>)>,
    is_dense: bool,
    is_complete: bool,
}

#[derive(Debug, Serialize)]
struct MatrixCell {
    row: RowId,
    degradation: Option<String>,
    margin: String,
    shade: &'static str,
}

impl Matrices {
    /// Lays out the worst row of each pair, which come worst first.
    pub(super) fn new(cells: &[WorstRow], is_complete: bool, columns: &NetworkColumns) -> Self {
        let NetworkColumns {
            desired,
            interfering,
        } = *columns;
        let (network_rows, case_rows): (Vec<&WorstRow>, Vec<&WorstRow>) = cells
            .iter()
            .partition(|entry| desired.network(&entry.numbered.row).is_some());
        let owned = |name: Option<&str>, otherwise: &str| name.unwrap_or(otherwise).to_owned();
        let networks_of = |row: &Row<'_>| {
            (
                owned(desired.network(row), &row.desired),
                owned(interfering.network(row), &row.interferer),
            )
        };
        let links_of = |row: &Row<'_>| {
            (
                owned(desired.link(row), &row.desired),
                owned(interfering.link(row), &row.interferer),
            )
        };
        let networks = MarginMatrix::new(&network_rows, networks_of);
        let mut links = Vec::new();
        if let Some(matrix) = &networks {
            for (interferer, matrix_cells) in &matrix.rows {
                for (victim, _) in matrix
                    .desired
                    .iter()
                    .zip(matrix_cells)
                    .filter(|(_, matrix_cell)| matrix_cell.is_some())
                {
                    let is_inside = |entry: &&WorstRow| {
                        let row = &entry.numbered.row;
                        desired.network(row) == Some(victim)
                            && interfering.network(row).unwrap_or(&row.interferer) == interferer
                    };
                    let inside: Vec<&WorstRow> =
                        network_rows.iter().copied().filter(is_inside).collect();
                    let title = format!("{interferer} into {victim}");
                    links.extend(
                        MarginMatrix::new(&inside, links_of)
                            .map(|matrix| MarginMatrix { title, ..matrix }),
                    );
                }
            }
        }
        let carriers = MarginMatrix::new(&case_rows, |row| {
            (row.desired.to_string(), row.interferer.to_string())
        });
        Self {
            is_complete: is_complete
                && networks
                    .iter()
                    .chain(&links)
                    .chain(&carriers)
                    .all(|matrix| matrix.is_complete),
            networks,
            links,
            carriers,
        }
    }
}

impl MarginMatrix {
    fn new(
        worst_first: &[&WorstRow],
        names: impl Fn(&Row<'_>) -> (String, String),
    ) -> Option<Self> {
        // The names with the worst margins are kept, and then shown in the order of the study.
        let (mut desired_names, mut interferer_names) =
            (FxHashSet::default(), FxHashSet::default());
        let mut placed = Vec::new();
        for entry in worst_first {
            let (desired, interferer) = names(&entry.numbered.row);
            let has_room =
                |side: &FxHashSet<String>, name| side.len() < MAX_NAMES || side.contains(name);
            if has_room(&desired_names, &desired) && has_room(&interferer_names, &interferer) {
                desired_names.insert(desired.clone());
                interferer_names.insert(interferer.clone());
                placed.push((entry, desired, interferer));
            }
        }
        let is_complete = placed.len() == worst_first.len();
        placed.sort_indirect_by_key(|(entry, ..)| entry.first);
        let mut pairs = Pairs::new(MAX_NAMES);
        for (entry, desired, interferer) in &placed {
            pairs.add_under(desired, interferer, &entry.numbered);
        }
        let desired = pairs.desired.names.clone();
        let matrix_cell = |column, line| {
            pairs.cell(column, line).map(|numbered| MatrixCell {
                row: RowId::of_pairs(numbered.number),
                degradation: display::degradation(&numbered.row),
                margin: display::margin(&numbered.row),
                shade: shade(&numbered.row),
            })
        };
        let mut rows: Vec<(String, Vec<Option<MatrixCell>>)> = (0..)
            .zip(&pairs.interferers.names)
            .map(|(line, name)| {
                (
                    name.clone(),
                    (0..desired.len())
                        .map(|column| matrix_cell(column, line))
                        .collect(),
                )
            })
            .collect();
        // Names on both sides keep one order, so that each name meets itself on the diagonal.
        rows.sort_indirect_by_key(|(name, _)| {
            desired
                .iter()
                .position(|other| other == name)
                .unwrap_or(usize::MAX)
        });
        let matrix_cells = rows
            .iter()
            .flat_map(|(_, matrix_cells)| matrix_cells)
            .flatten();
        let numbers: FxHashSet<u64> = matrix_cells
            .map(|matrix_cell| matrix_cell.row.number)
            .collect();
        Some(Self {
            row: worst_first
                .iter()
                .map(|entry| entry.numbered.number)
                .find(|number| numbers.contains(number))
                .map(RowId::of_pairs)?,
            title: String::new(),
            is_dense: desired.len() > MAX_SPARSE_COLUMNS,
            is_complete,
            desired,
            rows,
        })
    }
}
