//! The manual as a Markdown reference: what each thing is, without its formula.

use super::catalogue::{Manual, ManualEntry, ManualMember};
use super::markup::single_line;
use crate::syntax::printable;

impl Manual<'_> {
    pub(crate) fn markdown(&self, entries: &[usize], command: &str) -> String {
        let mut blocks = vec![
            "# Reference".to_owned(),
            format!(
                "Written by {}; edit the rule files, not this page.",
                code(command)
            ),
        ];
        for chapter in self.by_chapter(entries) {
            let entries = || {
                chapter
                    .iter()
                    .map(|&index| &self.entries[index])
                    .filter(|entry| entry.item.private.is_none())
            };
            let about = &self.chapters[self.entries[chapter[0]].chapter];
            blocks.extend([format!("## {}", prose(&about.path)), prose(&about.summary)]);
            let units: Vec<_> = entries()
                .filter(|entry| entry.kind == "unit")
                .map(|entry| code(&entry.name.text))
                .collect();
            blocks.push(units.join(", "));
            let is_type =
                |entry: &ManualEntry<'_>| entry.kind.ends_with("type") || entry.kind == "choice";
            blocks.extend(
                entries()
                    .filter(|entry| is_type(entry))
                    .flat_map(|entry| self.type_blocks(entry)),
            );
            let others = entries().filter(|entry| {
                !matches!(entry.kind, "unit" | "table" | "analysis") && !is_type(entry)
            });
            blocks.push(
                others
                    .map(|entry| {
                        format!("- {} {}", code(&entry.heading), described(entry))
                            .trim_end()
                            .to_owned()
                    })
                    .collect::<Vec<_>>()
                    .join("\n"),
            );
            blocks.extend(
                entries()
                    .filter_map(|entry| self.grid_blocks(entry))
                    .flatten(),
            );
        }
        blocks.retain(|block| !block.is_empty());
        blocks.join("\n\n") + "\n"
    }

    fn grid_blocks(&self, entry: &ManualEntry<'_>) -> Option<[String; 3]> {
        let grid = self.grid(entry)?;
        let row = |cells: &Vec<String>| {
            table_row(&cells.iter().map(|cell| prose(cell)).collect::<Vec<_>>())
        };
        let rule = "|---".repeat(grid.headings.len()) + "|";
        let lines: Vec<_> = [row(&grid.headings), rule]
            .into_iter()
            .chain(grid.rows.iter().map(row))
            .collect();
        Some([
            format!("### {}", code(&entry.heading)),
            described(entry),
            lines.join("\n"),
        ])
    }

    fn type_blocks(&self, entry: &ManualEntry<'_>) -> [String; 4] {
        let members = self.members(entry);
        let head = match entry.kind {
            _ if members.is_empty() => "",
            "choice" => "| value | meaning |\n|---|---|",
            _ => "| field | type | default | meaning |\n|---|---|---|---|",
        };
        let table: Vec<_> = std::iter::once(head.to_owned())
            .chain(members.iter().map(member_row))
            .collect();
        let requirements: Vec<_> = self
            .requirements(entry)
            .iter()
            .map(|condition| code(condition))
            .collect();
        let requires = if requirements.is_empty() {
            String::new()
        } else {
            format!("It requires {}.", requirements.join(", "))
        };
        [
            format!("### {}", code(&entry.heading)),
            described(entry),
            table.join("\n"),
            requires,
        ]
    }
}

fn member_row(member: &ManualMember) -> String {
    let default = match (member.is_required, member.default.is_empty()) {
        (true, _) => "required".to_owned(),
        (false, true) => "none".to_owned(),
        (false, false) => code(&member.default),
    };
    let typed = if member.ty.is_empty() {
        Vec::new()
    } else {
        vec![code(&member.ty), default]
    };
    table_row(&[vec![code(&member.name)], typed, vec![prose(&member.doc)]].concat())
}

fn table_row(cells: &[String]) -> String {
    format!(
        "| {} |",
        cells
            .iter()
            .map(|cell| cell.replace('|', "\\|"))
            .collect::<Vec<_>>()
            .join(" | ")
    )
}

fn described(entry: &ManualEntry<'_>) -> String {
    let cites = entry
        .cites
        .map(|cites| format!(" ({cites})"))
        .unwrap_or_default();
    prose(format!("{}{cites}", single_line(&entry.item.doc)).trim())
}

/// Text between more backquotes than it holds itself.
fn code(text: &str) -> String {
    match text.matches('`').count() {
        0 => format!("`{}`", printable(text)),
        count => format!(
            "{fence} {} {fence}",
            printable(text),
            fence = "`".repeat(count + 1)
        ),
    }
}

/// Text whose backquotes still mark code, and in which nothing else is markup.
pub(crate) fn prose(text: &str) -> String {
    let escaped = |part: &str| {
        printable(part)
            .chars()
            .flat_map(|letter| {
                "\\<[*&"
                    .contains(letter)
                    .then_some('\\')
                    .into_iter()
                    .chain([letter])
            })
            .collect::<String>()
    };
    let is_paired = text.matches('`').count().is_multiple_of(2);
    let parts = text.split('`').enumerate().map(|(index, part)| {
        if index % 2 == 1 && is_paired && !part.is_empty() {
            code(part)
        } else {
            escaped(part)
        }
    });
    parts.collect()
}
