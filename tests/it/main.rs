//! The program, end to end: one file for each feature.

mod fmt;
mod support;
