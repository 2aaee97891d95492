//! The manual as one page that needs no network.

use std::collections::BTreeSet;

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::catalogue::{Chapter, Manual};
use super::markup::{identifier, operator, single_line};
use super::mathml::Typesetter;
use crate::output::{OutputError, template};
use crate::syntax::ast::ItemKind;

impl Manual<'_> {
    pub(crate) fn html(&self, entries: &[usize]) -> Result<String, OutputError> {
        let shown: BTreeSet<_> = entries.iter().copied().collect();
        let chapters = self.by_chapter(entries).map(|entries| {
            let number = self.entries[entries[0]].chapter;
            let Chapter { path, summary } = &self.chapters[number];
            let (folder, file) = path.rsplit_once('/').unwrap_or(("", path));
            let entries = entries.iter().map(|&index| self.entry_value(index, &shown));
            context! {
                number,
                folder,
                file,
                path => path.as_str(),
                summary => summary.as_str(),
                entries => entries.collect::<Vec<_>>(),
            }
        });
        let page = context! {
            chapters => chapters.collect::<Vec<_>>(),
            amendments => Serde(self.unused_amendments()),
            version => env!("CARGO_PKG_VERSION"),
        };
        Ok(template::environment(
            concat!(include_str!("formula.css"), include_str!("page.css")),
            include_str!("page.js"),
        )
        .render_str(include_str!("page.html"), page)?)
    }

    pub(super) fn entry_value(&self, index: usize, shown: &BTreeSet<usize>) -> Value {
        let (entry, sources) = (&self.entries[index], &*self.program.sources);
        let links = |entries: &BTreeSet<usize>| {
            let mut links: Vec<_> = entries
                .iter()
                .map(|&other| (self.entries[other].name.text.as_str(), other))
                .collect();
            links.sort_unstable();
            links.dedup_by_key(|link| link.0);
            links
                .into_iter()
                .map(|(name, id)| context! { name, id, is_shown => shown.contains(&id) })
                .collect::<Vec<_>>()
        };
        let lead = identifier(&entry.name.text) + &operator("=");
        let formula = match (&entry.item.kind, entry.formula()) {
            (ItemKind::Analysis(analysis), _) => Typesetter(sources).analysis(analysis),
            (_, Some(formula)) => Typesetter(sources).lines(&lead, formula),
            (_, None) => String::new(),
        };
        context! {
            id => index,
            kind => entry.kind,
            name => entry.name.text.as_str(),
            heading => entry.heading.as_str(),
            doc => single_line(&entry.item.doc),
            cites => entry.cites,
            line => sources.line(entry.name.span),
            formula => Value::from_safe_string(formula),
            written => sources.slice(entry.item.span).lines().map(Value::from).collect::<Vec<_>>(),
            members => Serde(self.members(entry)),
            grid => Serde(self.grid(entry)),
            test_sources => Serde(&entry.test_sources),
            requirements => self.requirements(entry),
            uses => links(&entry.uses),
            users => links(&entry.users),
        }
    }
}
