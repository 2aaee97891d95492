//! The commands of the program, one file for each.

pub(crate) mod calc;
mod command_line;
mod diff;
mod doc;
mod explain;
mod fmt;
mod formats;
mod lsp;
mod plot;
mod report;
mod rule_tests;
mod selection;
mod serve;
mod solve;
mod what_if;
