//! The bodies of the targets in `fuzz/` that need private parts of the crate. Tests run them too.

mod language;
#[cfg(test)]
mod tests;
mod workbook;

pub use language::exercise;
pub use workbook::read_workbook;

/// Checks a file with this ending against one of the small rule books in `fuzz/`.
///
/// # Panics
///
/// If our code does, or if a message holds a control character.
pub fn check_file(book: &str, ending: &str, bytes: &[u8]) {
    let file = tempfile::NamedTempFile::with_suffix(ending).unwrap();
    std::fs::write(&file, bytes).unwrap();
    let book = std::path::Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("fuzz")
        .join(book);
    let (Ok(diagnostics) | Err(diagnostics)) =
        crate::study::check(&crate::load::Inputs::from_paths([
            book.as_path(),
            file.path(),
        ]));
    assert_printable(&diagnostics.render(false));
}

/// Checks that a message cannot send escape sequences to a terminal.
///
/// # Panics
///
/// If the message holds a control character other than a line feed.
pub fn assert_printable(message: &str) {
    assert!(
        !message.contains(|c: char| c.is_control() && c != '\n'),
        "{message}"
    );
}
