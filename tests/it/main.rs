//! The program, end to end: a folder for each subject. `support` has the helpers that they share.

mod commands;
mod compatibility;
mod language;
mod networks;
mod project;
mod rule_book;
mod spreadsheets;
mod support;
