//! The bodies of the targets in `fuzz/` that need private parts of the crate. Tests run them too.

mod language;
#[cfg(test)]
mod tests;
mod workbook;

pub use language::exercise;
pub use workbook::read_workbook;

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
