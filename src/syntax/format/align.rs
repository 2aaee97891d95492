//! Lining up the arrows of tables, and comments at the ends of lines.

use unicode_width::UnicodeWidthStr;

use super::lines::OutputLine;
use crate::sort::IndirectSort;

/// No line is padded past this width.
const WIDTH: usize = 120;

const BEFORE_COMMENT: usize = 2;

/// A position in a line that is aligned with the same position in neighbouring lines.
struct AlignmentPoint {
    line: usize,
    offset: usize,
    /// The widths of the line before and after it.
    left: usize,
    right: usize,
}

pub(super) fn tables(lines: &mut [OutputLine]) {
    for first in 0..lines.len() {
        if lines[first].arrow.is_none() {
            continue;
        }
        let indent = lines[first].indent;
        let mut points = Vec::new();
        for (at, line) in lines.iter_mut().enumerate().skip(first) {
            if line.indent > indent || (line.comment.is_some() && !line.has_code()) {
                continue;
            }
            let Some(offset) = line.arrow.take_if(|_| line.indent == indent) else {
                break;
            };
            let (left, right) = line.code.split_at(offset);
            // A result that starts below, or in a block, has nothing to line up with.
            if !matches!(right, " =>" | " => {") && left.len() > indent {
                points.push(AlignmentPoint {
                    line: at,
                    offset,
                    left: left.width(),
                    right: right.width(),
                });
            }
        }
        line_up(lines, &points);
    }
}

pub(super) fn comments(lines: &mut [OutputLine]) {
    let mut points = Vec::new();
    for at in 0..lines.len() {
        let line = &mut lines[at];
        if let Some(comment) = line.comment.filter(|_| line.has_code()) {
            line.code.push_str(&" ".repeat(BEFORE_COMMENT));
            points.push(AlignmentPoint {
                line: at,
                offset: line.code.len(),
                left: line.code.width(),
                right: comment.width(),
            });
        } else {
            line_up(lines, &std::mem::take(&mut points));
        }
    }
    line_up(lines, &points);
}

/// Pads to the rightmost point that pushes no line past the width. Points beyond it are not moved.
fn line_up(lines: &mut [OutputLine], points: &[AlignmentPoint]) {
    let mut in_order: Vec<_> = points.iter().collect();
    in_order.sort_indirect_by_key(|point| point.left);
    let (mut column, mut longest_tail) = (0, 0);
    for point in in_order {
        if point.left > column && point.left + longest_tail > WIDTH {
            break;
        }
        column = point.left;
        longest_tail = longest_tail.max(point.right);
    }
    for point in points {
        lines[point.line]
            .code
            .insert_str(point.offset, &" ".repeat(column.saturating_sub(point.left)));
    }
}
