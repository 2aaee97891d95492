//! One definition of the manual, typeset, for another page to show.

use minijinja::Value;

use super::catalogue::Manual;

/// The style sheet of typeset formulas.
pub(crate) const FORMULA_STYLE: &str = include_str!("formula.css");

impl Manual<'_> {
    /// The first definition whose location, as `file:line`, is the wanted one: that location, and the values for a template.
    pub(crate) fn entry_at(&self, is_wanted: impl Fn(&str) -> bool) -> Option<(String, Value)> {
        let locations = self
            .entries
            .iter()
            .map(|entry| self.program.sources.location(entry.name.span));
        let (index, location) = locations
            .enumerate()
            .find(|(_, location)| is_wanted(location))?;
        Some((location, self.entry_value(index, &[].into())))
    }
}
