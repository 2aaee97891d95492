//! What a text says, apart from how it is laid out.

use super::grammar::{Rule, Window, with_room};
use super::{FileId, canonical};

/// A string that is the same for texts that differ only in comments and layout.
pub fn fingerprint(text: &str) -> String {
    let mut print = String::with_capacity(text.len());
    let mut window = Window::new(FileId::default(), text);
    let mut brackets = Vec::new();
    let mut after_comma = false;
    with_room(|| {
        while let Some(line) = window
            .parse(Rule::token_line)
            .next()
            .filter(|line| !line.as_str().is_empty())
        {
            window.offset = window.span(&line).end;
            for token in line
                .into_inner()
                .filter(|token| token.as_rule() != Rule::comment)
            {
                let written = token.as_str();
                match written {
                    "(" | "[" | "{" => brackets.push(written),
                    ")" | "]" | "}" => drop(brackets.pop()),
                    _ => {}
                }
                // In braces a comma stands for a line end, and before a closing bracket for nothing.
                if after_comma && !matches!(written, ")" | "]") {
                    print.push_str(", ");
                }
                after_comma = written == "," && brackets.last() != Some(&"{");
                match token.as_rule() {
                    Rule::text => print.extend([written, " "]),
                    _ if written == "," => {}
                    _ => print.extend([&canonical(written), " "]),
                }
            }
        }
    });
    print
}

/// A piece of a file as one line, without its comments and with single spaces.
pub fn on_one_line(text: &str) -> String {
    if !text.contains(['\n', '\t', '#']) && !text.contains("  ") {
        return text.to_owned();
    }
    let mut joined = String::with_capacity(text.len());
    let mut window = Window::new(FileId::default(), text);
    let (mut brackets, mut end) = (Vec::new(), 0);
    with_room(|| {
        while let Some(line) = window
            .parse(Rule::token_line)
            .next()
            .filter(|line| !line.as_str().is_empty())
        {
            let next_line = window.span(&line).end;
            for token in line
                .into_inner()
                .filter(|token| token.as_rule() != Rule::comment)
            {
                let (written, span) = (token.as_str(), window.span(&token));
                let is_continued =
                    |edge: Option<char>| edge.is_some_and(|edge| "{},+-*/^=<>".contains(edge));
                let ends_step = text[end..span.start].contains('\n')
                    && brackets.last() == Some(&"{")
                    && !is_continued(joined.chars().last().filter(|&last| last != '}'))
                    && !is_continued(written.chars().next());
                if ends_step {
                    joined.push(',');
                }
                if span.start > end
                    && !joined.is_empty()
                    && !joined.ends_with(['(', '['])
                    && !matches!(written, ")" | "]")
                {
                    joined.push(' ');
                }
                match written {
                    "(" | "[" | "{" => brackets.push(written),
                    ")" | "]" | "}" => drop(brackets.pop()),
                    _ => {}
                }
                joined.push_str(written);
                end = span.end;
            }
            window.offset = next_line;
        }
    });
    joined
}
