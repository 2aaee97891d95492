//! Network studies. The rule book does the work; this numbers the rows and lays out their further columns.

mod columns;
mod contract;
mod entry;
mod gather;
mod layout;
mod plan;

pub use columns::{FORMAT_1_COLUMNS, SPACING_COLUMN};
pub use contract::NetworkContract;
pub use entry::NetworkSource;
pub use gather::{gather, has_pair, has_study, mode_changes, split_satellites};
pub use layout::{GeoPoint, LayoutContract, NetworkLayout};
pub use plan::{EVERY_INTERFERER, Pairing};
