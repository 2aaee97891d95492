//! The program, end to end: one file for each feature.

mod bad;
mod calc;
mod command_line;
mod diff;
mod doc;
mod explain;
mod fmt;
mod formats;
mod guidance;
mod language;
mod lsp;
mod networks;
mod plot;
mod random_carriers;
mod readme;
mod reference;
mod report;
mod report_docs;
mod rule_outputs;
mod rule_properties;
mod rule_tests;
mod slips;
mod solve;
mod support;
mod tables;
mod workbooks;
