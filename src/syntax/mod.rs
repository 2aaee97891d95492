//! The first stage: from the bytes of a file to its syntax tree, and the diagnostics that all stages share.

mod assignment;
pub(crate) mod ast;
mod build;
mod charset;
mod conflicts;
mod diagnose;
mod diagnostic;
mod diagnostic_list;
mod encoding;
mod fingerprint;
mod format;
mod grammar;
mod limits;
mod look_alikes;
mod nodes;
mod parse;
mod preparsed;
mod render;
mod source;
mod suggest;
mod table_rows;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use assignment::{InputName, quoted, split_assignment, unquoted, written_name};
pub(crate) use charset::Charset;
pub(crate) use conflicts::is_merge_conflict;
pub(crate) use diagnostic::Diagnostic;
pub use diagnostic_list::{DiagnosticMessage, Diagnostics, SourceLocation};
#[cfg(any(test, fuzzing))]
pub(crate) use encoding::decode;
pub(crate) use encoding::{DecodedFile, read_source};
pub(crate) use fingerprint::{fingerprint, on_one_line};
pub(crate) use format::format_source;
pub(crate) use grammar::PARSING_ROOM;
pub(crate) use parse::{parse_file, parse_shown};
pub(crate) use source::{FileId, Sources, Span};
pub(crate) use suggest::{advise, quoted_list, similar_names, suggest};
pub(crate) use words::{RESERVED, canonical, is_word_letter, printable};
