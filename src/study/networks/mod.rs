//! The data behind a report's drawings of networks.

mod layout;

pub use super::studies::has_study;
pub use super::study_columns::EVERY_INTERFERER;
pub use layout::{GeoPoint, LayoutContract, NetworkLayout};
