//! The program, end to end: one file for each feature.

mod bad;
mod command_line;
mod fmt;
mod formats;
mod plot;
mod report;
mod support;
