//! The program, end to end: one file for each feature.

mod bad;
mod calc;
mod command_line;
mod doc;
mod fmt;
mod formats;
mod language;
mod lsp;
mod networks;
mod plot;
mod random_carriers;
mod reference;
mod report;
mod report_docs;
mod rule_outputs;
mod rule_properties;
mod solve;
mod support;
mod tables;
mod workbooks;
