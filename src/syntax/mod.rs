//! The first stage: from the bytes of a file to its syntax tree, and the diagnostics that all stages share.

mod assignment;
pub mod ast;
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

pub use assignment::{InputName, quoted, split_assignment, unquoted, written_name};
pub use charset::Charset;
pub use conflicts::is_merge_conflict;
pub use diagnostic::Diagnostic;
pub use diagnostic_list::{DiagnosticMessage, Diagnostics, SourceLocation};
#[cfg(any(test, fuzzing))]
pub use encoding::decode;
pub use encoding::{DecodedFile, read_source};
pub use fingerprint::{fingerprint, on_one_line};
pub use format::format_source;
pub use grammar::PARSING_ROOM;
pub use parse::{parse_file, parse_shown};
pub use source::{FileId, Sources, Span};
pub use suggest::{advise, quoted_list, similar_names, suggest};
pub use words::{RESERVED, canonical, is_word_letter, printable};
