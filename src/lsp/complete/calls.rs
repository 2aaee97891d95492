//! Completion in the arguments of a call and in the cells of a lookup table.

use lsp_types::CompletionItemKind as Kind;

use super::lists::completion;
use super::scan::last_word;
use super::{Completer, Completion};
use crate::check::program::{ArmId, Param};

impl Completer<'_> {
    fn arm_named(&self, name: &str) -> Option<ArmId> {
        Some(self.typed[self.typed.rule_names.find(name, self.view)?].arms[0])
    }

    /// What can begin an argument, if the bracket at an offset opens a call and the cursor is at the start of one.
    pub(super) fn in_call(&self, bracket: usize) -> Option<Vec<Completion>> {
        let (head, arguments) = self.before.split_at(bracket);
        let name = last_word(head);
        let word_before = last_word(head[..head.len() - name.len()].trim_end());
        if !arguments.starts_with('(')
            || !arguments.trim_end().ends_with(['(', ','])
            || matches!(word_before, "rule" | "table")
        {
            return None;
        }
        let parameter = |param: &Param| {
            completion(
                &format!("{} = ", param.name),
                Kind::PROPERTY,
                param.written.clone(),
                "",
            )
        };
        Some(match (self.arm_named(name), name) {
            (Some(arm), _) => {
                let params = self.typed[arm]
                    .params
                    .iter()
                    .skip(arguments.split('=').next()?.matches(',').count());
                let unused =
                    params.filter(|param| !arguments.contains(&format!("{} =", param.name)));
                unused.map(parameter).chain(self.anything()).collect()
            }
            (None, "every") => (self.declared_types())
                .map(|ty| completion(&ty.name, Kind::STRUCT, String::new(), &ty.about.doc))
                .collect(),
            (None, "rows") => (self.typed.rule_names.all(self.view).into_iter())
                .filter_map(|name| self.arm_named(name))
                .filter(|&arm| self.typed.lookup_table(arm).is_some())
                .map(|arm| {
                    completion(
                        &self.typed[arm].name,
                        Kind::FUNCTION,
                        String::new(),
                        &self.typed[arm].about.doc,
                    )
                })
                .collect(),
            _ => return None,
        })
    }

    /// What can stand in a row that begins with a bar: a unit in a heading, or the values of a key that is a choice.
    pub(super) fn in_table_row(&self, brackets: &[usize], line: &str) -> Option<Vec<Completion>> {
        let body = *brackets.first().filter(|_| line.starts_with('|'))?;
        if line.ends_with('(') {
            return Some(self.units());
        }
        let (_, signature) = self.before[..body]
            .rsplit_once("table ")
            .filter(|_| line.ends_with('|'))?;
        let (_, keys) = signature.split_once(')')?.0.split_once('(')?;
        let key = keys
            .split(',')
            .nth(line.matches('|').count() - 1)
            .and_then(|key| key.split_once(':'));
        let values = key.and_then(|(_, ty)| self.typed.type_names.find(ty.trim(), self.view));
        Some(
            values
                .and_then(|named| self.values_of(&super::named_type(named)))
                .unwrap_or_default(),
        )
    }
}
