//! Unresolved merge conflicts, as `rtcdsl upgrade --markers` and version control leave them in a file.
//!
//! A marker begins its line, and neither a comment nor a text spans lines, so a marker is never inside one of those.

use super::grammar::is_blank;
use super::{Diagnostic, FileId, Span};

const MESSAGE: &str = "unresolved merge conflict";

const START: &str = "<<<<<<<";
const END: &str = ">>>>>>>";

pub(crate) fn is_merge_conflict(diagnostic: &Diagnostic) -> bool {
    diagnostic.message() == MESSAGE
}

/// One error for each conflict.
pub(super) fn find_conflicts(file: FileId, text: &str) -> Vec<Diagnostic> {
    if !text.contains(START) && !text.contains(END) {
        return Vec::new();
    }
    let (mut conflicts, mut is_open, mut line_end) = (Vec::new(), false, 0);
    for line in text.split_inclusive('\n') {
        line_end += line.len();
        let line = line.trim_start_matches(is_blank);
        let start = line_end - line.len();
        let end = start + line.trim_end().len();
        let marker = line.split_whitespace().next();
        // An end marker alone is left over from a conflict that was only partly resolved.
        if marker == Some(START) || (marker == Some(END) && !is_open) {
            conflicts.push(conflict_error(Span { file, start, end }));
        }
        is_open = marker == Some(START) || (is_open && marker != Some(END));
    }
    conflicts
}

fn conflict_error(marker: Span) -> Diagnostic {
    Diagnostic::error(MESSAGE)
        .at(marker, "conflict marker")
        .hint(format!(
            "keep the version that you want, and delete the others and the marker lines `{START}`, `|||||||`, `=======` and `{END}`"
        ))
}
