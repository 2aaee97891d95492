//! Drawing a diagnostic with miette.
//!
//! miette is handed short excerpts instead of whole files. That keeps control characters and endless
//! lines off the terminal, lets one diagnostic point into several files, and counts columns in characters.

use std::fmt::Display;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, Severity,
    SourceCode, SourceSpan, SpanContents,
};

use super::{Diagnostic, Sources, Span, printable};

/// How many characters of a line are shown before a label, under it and after it.
const CONTEXT_WIDTH: usize = 100;

/// The most characters of a message, a label or a hint.
const MAX_TEXT_LENGTH: usize = 2000;

pub(super) fn report(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let mut excerpts = Excerpts::default();
    let mut lines: Vec<Vec<&(Span, String)>> = Vec::new();
    for label in diagnostic
        .labels()
        .iter()
        .filter(|(span, _)| sources.contains(span.file))
    {
        let is_near = |other: Span| {
            other.file == label.0.file
                && sources.line(other) == sources.line(label.0)
                && other.start.abs_diff(label.0.start) < CONTEXT_WIDTH
        };
        match lines.iter_mut().find(|line| is_near(line[0].0)) {
            Some(line) => line.push(label),
            None => lines.push(vec![label]),
        }
    }
    let labels = lines
        .iter()
        .flat_map(|line| excerpts.add(sources, line))
        .collect();
    let hints: Vec<_> = diagnostic
        .hints()
        .iter()
        .map(|hint| truncated(hint))
        .collect();
    let report = MietteReport {
        message: truncated(diagnostic.message()),
        severity: if diagnostic.is_error() {
            Severity::Error
        } else {
            Severity::Warning
        },
        help: hints.join("\n"),
        labels,
        excerpts,
    };

    let mut theme = if colour {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    theme.characters.error = "error:".into();
    theme.characters.warning = "warning:".into();
    let handler = GraphicalReportHandler::new_themed(theme)
        .with_context_lines(0)
        .with_wrap_lines(false);
    let mut drawn = String::new();
    match handler.render_report(&mut drawn, &report) {
        Ok(()) => drawn,
        Err(_) => format!("{}\n", report.message),
    }
}

fn truncated(text: &str) -> String {
    let kept = &text[..advance(text, 0, MAX_TEXT_LENGTH)];
    let lines: Vec<_> = kept.lines().map(printable).collect();
    lines.join("\n") + if kept.len() < text.len() { "…" } else { "" }
}

/// The offset that lies some characters after another, or the end of the text.
fn advance(text: &str, from: usize, characters: usize) -> usize {
    text[from..]
        .char_indices()
        .nth(characters)
        .map_or(text.len(), |(at, _)| from + at)
}

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
struct MietteReport {
    message: String,
    severity: Severity,
    help: String,
    labels: Vec<LabeledSpan>,
    excerpts: Excerpts,
}

impl miette::Diagnostic for MietteReport {
    fn severity(&self) -> Option<Severity> {
        Some(self.severity)
    }

    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        (!self.help.is_empty()).then(|| Box::new(&self.help) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.excerpts)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}

/// Single lines of source, laid end to end.
#[derive(Debug, Default)]
struct Excerpts(Vec<Excerpt>);

#[derive(Debug)]
struct Excerpt {
    offset: usize,
    text: String,
    file: String,
    line: usize,
    column: usize,
}

impl Excerpt {
    fn end(&self) -> usize {
        self.offset + self.text.len()
    }
}

impl Excerpts {
    /// Adds the line on which some labels start, and returns their spans in the excerpts.
    fn add(&mut self, sources: &Sources, labels: &[&(Span, String)]) -> Vec<LabeledSpan> {
        let main = labels[0].0;
        let text = sources.text(main.file);
        let boundary = |at: usize| {
            (0..=at.min(text.len()))
                .rfind(|&at| text.is_char_boundary(at))
                .unwrap_or(0)
        };
        let at = boundary(main.start);
        let line_start = text[..at].rfind('\n').map_or(0, |end| end + 1);
        let line_end = at + text[at..].lines().next().map_or(0, str::len);
        let from = text[line_start..at]
            .char_indices()
            .nth_back(CONTEXT_WIDTH)
            .map_or(line_start, |(i, _)| line_start + i);
        let to = advance(&text[..line_end], at, 2 * CONTEXT_WIDTH);

        let lead = if from > line_start { "…" } else { "" };
        let trail = if to < line_end { "…" } else { "" };
        let shown = |end: usize| printable(&text[from..boundary(end).clamp(from, to)]);
        let offset = self.0.last().map_or(0, |last| last.end() + 1);
        self.0.push(Excerpt {
            offset,
            text: format!("{lead}{}{trail}\n", shown(to)),
            file: printable(sources.name(main.file)).into_owned(),
            line: sources.line(main) - 1,
            column: text[line_start..at].chars().count(),
        });
        let to_labeled_span = |(span, label): &&(Span, String)| {
            let (start, end) = (shown(span.start).len(), shown(span.end).len());
            let label = (!label.is_empty()).then(|| truncated(label));
            LabeledSpan::new(
                label,
                offset + lead.len() + start,
                end.saturating_sub(start),
            )
        };
        labels.iter().map(to_labeled_span).collect()
    }
}

impl SourceCode for Excerpts {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        // Refusing a span that covers two excerpts is what keeps miette from merging them.
        let holds = |excerpt: &&Excerpt| {
            excerpt.offset <= span.offset() && span.offset() + span.len() <= excerpt.end()
        };
        let excerpt = self.0.iter().find(holds).ok_or(MietteError::OutOfBounds)?;
        Ok(Box::new(MietteSpanContents::new_named(
            excerpt.file.clone(),
            excerpt.text.as_bytes(),
            (excerpt.offset..excerpt.end()).into(),
            excerpt.line,
            excerpt.column,
            1,
        )))
    }
}
