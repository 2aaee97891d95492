//! Converts between byte offsets and the protocol's positions, which count lines and UTF-16 code units.

use std::ops;

use line_index::{LineIndex, TextSize, WideEncoding, WideLineCol};
use lsp_types::{Position, Range};

/// The line starts of one text, so that a conversion does not scan it.
pub(super) struct PositionIndex(LineIndex);

impl PositionIndex {
    pub(super) fn new(text: &str) -> Self {
        // The protocol also ends a line at a lone CR. Both replacements keep every offset.
        let lines: Vec<_> = text
            .split("\r\n")
            .map(|part| part.replace('\r', "\n"))
            .collect();
        Self(LineIndex::new(&lines.join("\r\n")))
    }

    /// The position of an offset. One inside a character or past the end moves back.
    pub(super) fn position(&self, offset: usize) -> Position {
        let last = u32::try_from(offset)
            .unwrap_or(u32::MAX)
            .min(self.0.len().into());
        (0..=last)
            .rev()
            .find_map(|offset| self.0.try_line_col(TextSize::new(offset)))
            .and_then(|narrow| self.0.to_wide(WideEncoding::Utf16, narrow))
            .map_or_else(Position::default, |wide| Position::new(wide.line, wide.col))
    }

    pub(super) fn range(&self, bytes: ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    /// The offset of a position in the indexed `text`. One past the end of its line means the end of that line.
    pub(super) fn offset(&self, text: &str, Position { line, character }: Position) -> usize {
        let Some(bytes) = self.0.line(line) else {
            return text.len();
        };
        let content = text[bytes].trim_end_matches(['\r', '\n']);
        let column = self
            .0
            .to_utf8(
                WideEncoding::Utf16,
                WideLineCol {
                    line,
                    col: character,
                },
            )
            .map_or(content.len(), |narrow| {
                content.len().min(narrow.col as usize)
            });
        let boundary = (0..=column).rfind(|&at| content.is_char_boundary(at));
        usize::from(bytes.start()) + boundary.unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::{Position, PositionIndex};

    #[test]
    fn every_line_ending_and_width_of_character_converts_both_ways() {
        let text = "σ𝛽x\r\nb\rc\nd";
        let index = PositionIndex::new(text);
        for (offset, line, column) in [(2, 0, 1), (6, 0, 3), (9, 1, 0), (11, 2, 0), (14, 3, 1)] {
            assert_eq!(index.position(offset), Position::new(line, column));
            assert_eq!(index.offset(text, Position::new(line, column)), offset);
        }
    }

    #[test]
    fn a_position_that_does_not_exist_stays_inside_the_text() {
        let text = "𝛽x\r\ny";
        let index = PositionIndex::new(text);
        assert_eq!(index.offset(text, Position::new(0, 1)), 0);
        assert_eq!(index.offset(text, Position::new(0, u32::MAX)), 5);
        assert_eq!(index.offset(text, Position::new(9, 0)), text.len());
        assert_eq!(index.position(2), Position::new(0, 0));
        assert_eq!(index.position(99), Position::new(1, 1));
    }
}
