//! Network studies. The rule book does the work; this numbers the rows and lays out their further columns.

mod columns;
mod contract;
mod entry;
mod gather;
mod roster;

pub use contract::NetworkContract;
pub use gather::Networks;
pub use roster::{Place, Roster};
