//! What an evaluation can pass over without parsing it. That is more than half of a rule book.

/// The length of the empty lines, comments, and plainly laid out tests and their carriers, with which a text begins.
pub fn tests_and_comments(text: &str) -> usize {
    let mut length = 0;
    while let Some(line) = text[length..].split_inclusive('\n').next() {
        length += if line.trim_ascii().is_empty() || line.trim_ascii_start().starts_with('#') {
            line.len()
        } else if let Some(test) = test_length(&text[length..]) {
            test
        } else {
            break;
        };
    }
    length
}

/// An item is plain if its inner lines are indented, and its braces first balance at the end of its only line, or on a
/// line that holds only `}`.
fn test_length(text: &str) -> Option<usize> {
    if !text.starts_with("test \"") && !text.starts_with("carrier ") {
        return None;
    }
    let (mut length, mut open) = (0, 0_usize);
    for line in text.split_inclusive('\n') {
        let is_first = length == 0;
        length += line.len();
        if line.trim_ascii_end() == "}" {
            return (open == 1).then_some(length);
        }
        let last = line.trim_ascii_end().len();
        for (end, byte) in (1..).zip(line.bytes()) {
            match byte {
                b'{' => open += 1,
                b'}' if open > 1 => open -= 1,
                b'}' => return (is_first && open == 1 && end == last).then_some(length),
                _ => {}
            }
        }
        if open == 0 || !(is_first || line.starts_with([' ', '\t', '\r', '\n'])) {
            return None;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::tests_and_comments;

    #[test]
    fn plain_tests_and_comments_are_passed_over() {
        let unread = "  # end\n\ntest \"a\" {\r\n  expect P { a = 1 }.a == 1\r\n\r\n}\r\ncarrier c: C { a = 1 }\n## Next.\n";
        let text = format!("{unread}rule f() -> Number {{ 1 }}\n");
        assert_eq!(tests_and_comments(&text), unread.len());
    }

    #[test]
    fn no_other_item_can_hide_in_a_test() {
        for text in [
            "test \"unclosed\" {\n  expect true\nrule f() -> Number {\n  1\n}\n",
            "test \"closed early\" {\n  expect true }\n  rule f() -> Number {\n  1\n}\n",
            "test \"one line\" { expect true } rule f() -> Number { 1 }\n",
            "test \"no brace\"\n  rule f() -> Number {\n  1\n}\n",
        ] {
            assert_eq!(tests_and_comments(text), 0, "{text}");
        }
    }
}
