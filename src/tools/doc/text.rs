//! The manual on a terminal.

use super::catalogue::{Manual, ManualEntry, ManualMember};
use super::grid::ManualTable;
use super::markup::single_line;
use crate::output::terminal::wrapped;
use crate::syntax::ast::ItemKind;
use crate::syntax::printable;

impl Manual<'_> {
    /// The files, each with what it is about.
    pub(crate) fn contents(&self) -> String {
        let mut lines = Vec::new();
        for chapter in &self.chapters {
            let first_sentence = chapter
                .summary
                .split_inclusive(". ")
                .next()
                .unwrap_or_default();
            lines.push(
                wrapped(
                    &format!("{:42} ", printable(&chapter.path)),
                    first_sentence.trim_end(),
                )
                .trim_end()
                .to_owned(),
            );
        }
        lines.push(
            "\nName a rule, type, setting, table or file to read it, as in `rtcdsl doc B-2`.\n"
                .into(),
        );
        lines.join("\n")
    }

    pub(crate) fn text(&self, entries: &[usize]) -> String {
        entries
            .iter()
            .map(|&index| self.entry_text(&self.entries[index]))
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn entry_text(&self, entry: &ManualEntry<'_>) -> String {
        let sources = &self.program.sources;
        let mut lines = vec![printable(&entry.heading).into_owned()];
        if !entry.item.doc.is_empty() {
            lines.push(wrapped("  ", &single_line(&entry.item.doc)));
        }
        let written = match &entry.item.kind {
            ItemKind::Declaration(_) => Some(entry.item.span),
            ItemKind::Analysis(analysis) => Some(analysis.body),
            _ => entry.formula().map(|formula| formula.span),
        };
        let mut body: Vec<_> = written
            .iter()
            .flat_map(|&span| inside_braces(sources.slice(span)))
            .collect();
        if entry.item.table().is_some() {
            body.extend(self.grid(entry).iter().flat_map(ManualTable::lines));
        }
        let members = self.members(entry);
        body.extend(members.iter().flat_map(member_lines));
        body.extend(
            self.requirements(entry)
                .iter()
                .map(|condition| wrapped("    requires ", condition)),
        );
        if !body.is_empty() {
            lines.extend([String::new(), body.join("\n"), String::new()]);
        }
        lines.extend(entry.cites.map(|cites| wrapped("  cites    ", cites)));
        lines.extend(
            entry
                .test_sources
                .iter()
                .map(|source| wrapped("  tested   ", &format!("against {source}"))),
        );
        lines.push(format!(
            "  file     {}",
            printable(&sources.location(entry.name.span))
        ));
        if !entry.users.is_empty() {
            lines.push(wrapped(
                "  used by  ",
                &Vec::from_iter(self.names(&entry.users)).join(", "),
            ));
        }
        lines.join("\n") + "\n"
    }
}

/// The lines of a block without its braces, or of another value, indented.
fn inside_braces(written: &str) -> Vec<String> {
    let written = written.trim_start();
    let inside = written
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    let lines = inside
        .map_or(written, str::trim_end)
        .lines()
        .skip_while(|line| line.trim().is_empty());
    let margin = if inside.is_some() && written.contains('\n') {
        "  "
    } else {
        "    "
    };
    lines
        .map(|line| {
            format!(
                "{margin}{}",
                printable(if written.contains('\n') {
                    line
                } else {
                    line.trim()
                })
            )
            .trim_end()
            .to_owned()
        })
        .collect()
}

fn member_lines(member: &ManualMember) -> impl Iterator<Item = String> {
    let ManualMember {
        name,
        ty,
        default,
        is_required,
        doc,
    } = member;
    let first = match (ty.is_empty(), default.is_empty()) {
        (true, _) => name.clone(),
        (false, true) => format!(
            "{name}: {ty}  ({})",
            if *is_required { "required" } else { "optional" }
        ),
        (false, false) => format!("{name}: {ty} = {default}"),
    };
    std::iter::once(wrapped("    ", &first))
        .chain((!doc.is_empty()).then(|| wrapped("        ", doc)))
}
