//! The documents that the editor has open, and the files that their URIs name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::Url;

/// The open documents by path. Their texts take precedence over the files on disk.
pub(super) type Documents = BTreeMap<PathBuf, Document>;

pub(super) struct Document {
    /// The URI as the editor wrote it. Some editors match diagnostics to documents by this string.
    pub uri: String,
    pub text: String,
    pub version: i32,
}

/// The path of a document. One that was never saved gets its URI as a path, which no file has.
pub(super) fn path_of(uri: &Url) -> PathBuf {
    // A file has no query or fragment: a `?` or `#` is part of a name that the editor did not escape.
    let escaped = Url::parse(&uri.as_str().replace('?', "%3F").replace('#', "%23"));
    escaped
        .ok()
        .filter(|uri| uri.scheme() == "file")
        .and_then(|uri| uri.to_file_path().ok())
        .map_or_else(|| uri.as_str().into(), |path| path.components().collect())
}

/// A path that is equal for all spellings of one file, whatever their separators, letter case or links.
pub(super) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

#[cfg(test)]
mod tests {
    use super::{Path, Url, path_of};

    #[track_caller]
    fn assert_path(uri: &str, path: &str) {
        assert_eq!(path_of(&Url::parse(uri).unwrap()), Path::new(path));
    }

    #[test]
    #[cfg(unix)]
    fn escaped_and_unescaped_uris_name_the_same_file() {
        for uri in [
            "file:///a%20b/Bogot%C3%A1%20%231.rtc",
            "file:///a b/Bogotá #1.rtc",
            "file://localhost/a b//c/../Bogotá #1.rtc",
            "file:/a b/Bogotá%20%231.rtc",
        ] {
            assert_path(uri, "/a b/Bogotá #1.rtc");
        }
    }

    #[test]
    #[cfg(windows)]
    fn drive_letters_and_network_shares_are_read() {
        assert_path("file:///c%3A/a%20b/x.rtc", r"C:\a b\x.rtc");
        assert_path("file:///C:/a b/x.rtc", r"C:\a b\x.rtc");
        assert_path("file://server/share/x.rtc", r"\\server\share\x.rtc");
    }

    #[test]
    fn a_document_of_another_scheme_is_not_taken_for_the_file_on_disk() {
        assert_path("untitled:Untitled-1", "untitled:Untitled-1");
        assert_path("git:/rules/a.rtc", "git:/rules/a.rtc");
    }
}
