//! The features built on a study or a program. Each folder holds the logic of one feature and its presentation.

pub(crate) mod calc;
pub(crate) mod diff;
pub(crate) mod doc;
pub(crate) mod explain;
pub(crate) mod init;
pub(crate) mod plot;
pub(crate) mod report;
pub(crate) mod serve;
pub(crate) mod solve;
pub(crate) mod test;
pub(crate) mod upgrade;
