//! The three-way merge of a folder: the edition that it was copied from, the user's copy, and the new edition.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::items::{ItemChunk, chunks};
use super::lines::Versions;
use crate::load::{Edition, copies, is_source};

/// Texts with `\n` line endings, by their path inside a folder, with `/` between its parts.
pub(super) type FolderTexts = BTreeMap<String, String>;

/// What a folder holds after the merge.
pub(super) struct MergedFolder {
    /// Every file, with conflict markers where an edit conflicts.
    pub texts: FolderTexts,
    /// The files that hold edits of the user's.
    pub edited: BTreeSet<String>,
    /// The snapshots that both sides changed, for which the new edition's is taken.
    pub stale: BTreeSet<String>,
    old: Edition,
    /// The files whose items are being merged one by one.
    split: BTreeMap<String, Vec<ItemChunk>>,
}

impl MergedFolder {
    pub(super) fn new(
        old: Edition,
        base: &FolderTexts,
        own: &FolderTexts,
        new: &FolderTexts,
    ) -> Self {
        let own = with_original_names(base, own);
        let mut merged = Self {
            texts: new.clone(),
            edited: BTreeSet::new(),
            stale: BTreeSet::new(),
            old,
            split: BTreeMap::new(),
        };
        merged.texts.retain(|path, _| !is_deleted(path, base, &own));
        let mut by_item = Vec::new();
        for (path, text) in own
            .iter()
            .filter(|(path, text)| base.get(*path) != Some(text))
        {
            let original = base.get(path).map_or("", String::as_str);
            if let Some(both) = merged.merge_file(path, original, text) {
                by_item.push((path, both));
            }
        }
        if !by_item.is_empty() {
            let sources = merged.texts.iter().filter(|file| is_source(file.0));
            merged.split = sources
                .filter_map(|(path, text)| Some((path.clone(), chunks(text)?)))
                .collect();
        }
        for (path, [original, edited]) in by_item {
            merged.merge_items(path, &original, &edited);
        }
        for (path, chunks) in std::mem::take(&mut merged.split) {
            merged
                .texts
                .insert(path, chunks.into_iter().map(|chunk| chunk.text).collect());
        }
        merged
    }

    /// Merges a file that the user edited or added. If that has to be done item by item, it gives the old and the
    /// edited items.
    fn merge_file(&mut self, path: &str, base: &str, own: &str) -> Option<[Vec<ItemChunk>; 2]> {
        let new = self.texts.get(path).map_or("", String::as_str);
        let merged = Versions { base, own, new }.merge(self.old);
        if merged.is_err()
            && Path::new(path)
                .extension()
                .is_some_and(|ending| ending == "snapshot")
        {
            self.stale
                .extend(self.texts.contains_key(path).then(|| path.to_owned()));
            return None;
        }
        if merged.is_err()
            && is_source(path)
            && let Some(both) = chunks(base).zip(chunks(own))
        {
            return Some(both.into());
        }
        self.texts
            .insert(path.to_owned(), merged.unwrap_or_else(|marked| marked));
        self.edited.insert(path.to_owned());
        None
    }

    fn merge_items(&mut self, path: &str, base: &[ItemChunk], own: &[ItemChunk]) {
        let find =
            |chunks: &[ItemChunk], key: &str| chunks.iter().position(|chunk| chunk.key == key);
        for original in base.iter().filter(|chunk| find(own, &chunk.key).is_none()) {
            self.merge_item(path, &original.text, "", original);
        }
        for chunk in own {
            match find(base, &chunk.key).map(|index| &base[index]) {
                Some(original) if chunk.differs_from(original) => {
                    self.merge_item(path, &original.text, &chunk.text, chunk);
                }
                Some(_) => {}
                None => self.merge_item(path, "", &chunk.text, chunk),
            }
        }
    }

    /// Applies one edit where the new edition has the item, or else at the end of the file that it was in.
    fn merge_item(&mut self, path: &str, base: &str, own: &str, item: &ItemChunk) {
        let found = self.locate_item(path, item);
        if found.is_none() && own.is_empty() {
            return;
        }
        let (path, index) = found.unwrap_or_else(|| {
            let chunks = self.split.entry(path.to_owned()).or_default();
            chunks.push(ItemChunk {
                key: item.key.clone(),
                text: String::new(),
            });
            (path.to_owned(), chunks.len() - 1)
        });
        let Some(target) = self
            .split
            .get_mut(&path)
            .map(|chunks| &mut chunks[index].text)
        else {
            return;
        };
        let versions = Versions {
            base,
            own,
            new: target,
        };
        let is_on_all_sides = [base, own, target].iter().all(|text| !text.is_empty());
        *target = versions.merge(self.old).unwrap_or_else(|marked| {
            is_on_all_sides
                .then(|| versions.replay_edits())
                .flatten()
                .unwrap_or(marked)
        });
        self.edited.insert(path);
    }

    /// Where the new edition has an item: in the same file, or else in exactly one other.
    fn locate_item(&self, path: &str, item: &ItemChunk) -> Option<(String, usize)> {
        let find = |(path, chunks): (&String, &Vec<ItemChunk>)| {
            Some((
                path.clone(),
                chunks.iter().position(|chunk| chunk.key == item.key)?,
            ))
        };
        self.split.get_key_value(path).and_then(find).or_else(|| {
            let mut others = self.split.iter().filter_map(find);
            others
                .next()
                .filter(|_| item.can_move() && others.next().is_none())
        })
    }
}

/// Whether the user deleted a file, or the whole folder that the new edition adds it to.
fn is_deleted(path: &str, base: &FolderTexts, own: &FolderTexts) -> bool {
    let mut ancestors = Path::new(path)
        .ancestors()
        .filter(|ancestor| !ancestor.as_os_str().is_empty());
    ancestors.any(|ancestor| {
        let is_in = |texts: &FolderTexts| {
            texts
                .keys()
                .any(|path| Path::new(path).starts_with(ancestor))
        };
        is_in(base) && !is_in(own)
    })
}

/// The user's files, where one that was renamed has its original name again, so that it receives the corrections.
fn with_original_names(base: &FolderTexts, own: &FolderTexts) -> FolderTexts {
    let mut own = own.clone();
    for (path, original) in base {
        let is_renamed = |(other, text): &(&String, &String)| {
            !base.contains_key(*other) && is_source(other) && copies::resembles(text, original)
        };
        if !own.contains_key(path)
            && let Some(renamed) = own.iter().find(is_renamed).map(|file| file.0.clone())
        {
            let text = own.remove(&renamed).unwrap_or_default();
            own.insert(path.clone(), text);
        }
    }
    own
}

#[cfg(test)]
mod tests {
    use super::super::lines::conflicts;
    use super::*;

    const BASE: &str = "## The limit.\nconstant limit = 1\nconstant other = 2\n\nrule f(x: Number) -> Number {\n  y = x + 1\n  2 * y\n}\n";

    fn merged(own: &[(&str, &str)], new: &[(&str, &str)]) -> FolderTexts {
        let texts = |files: &[(&str, &str)]| {
            files
                .iter()
                .map(|&(path, text)| (path.into(), text.into()))
                .collect()
        };
        let base = texts(&[("a.rtc", BASE), ("old/b.rtc", "constant b = 1\n")]);
        MergedFolder::new(Edition::CURRENT, &base, &texts(own), &texts(new)).texts
    }

    fn merged_file(own: &str, new: &str) -> String {
        merged(&[("a.rtc", own)], &[("a.rtc", new)])["a.rtc"].clone()
    }

    #[test]
    fn edits_next_to_the_editions_changes_merge() {
        let edit = |text: &str| {
            format!(
                "# Ours.\n{}",
                text.replace("limit = 1", "limit = 5")
                    .replace("2 * y", "3 * y")
            )
        };
        let new = BASE
            .replace("The limit", "A limit")
            .replace("other = 2", "other = 3")
            .replace("x + 1", "1 + x");
        assert_eq!(merged_file(&edit(BASE), &new), edit(&new));
    }

    #[test]
    fn two_changes_of_one_line_conflict() {
        let text = merged_file(&BASE.replace("= 1", "= 5"), &BASE.replace("= 1", "= 6"));
        let [(2, sides)] = &conflicts(&text)[..] else {
            panic!("{text}")
        };
        let limits: Vec<_> = sides
            .lines()
            .filter_map(|line| line.strip_prefix("constant limit = "))
            .collect();
        assert_eq!(limits, ["5", "1", "6"]);
    }

    #[test]
    fn a_line_added_to_a_rewritten_rule_conflicts() {
        let own = BASE.replace("  2 * y", "  require y > 0, \"positive\"\n  2 * y");
        let text = merged_file(&own, &BASE.replace("  y = x + 1\n  2 * y", "  2 * x + 2"));
        assert_eq!(conflicts(&text).len(), 1, "{text}");
    }

    #[test]
    fn an_edit_follows_its_item_and_an_addition_stays_in_its_file() {
        let own = BASE.replace("limit = 1", "limit = 5") + "constant ours = 7\n";
        let texts = merged(&[("a.rtc", &own)], &[("c.rtc", BASE)]);
        assert_eq!(texts["c.rtc"], BASE.replace("limit = 1", "limit = 5"));
        assert_eq!(texts["a.rtc"], "constant ours = 7\n");
    }

    #[test]
    fn an_edit_of_a_retired_item_conflicts() {
        let texts = merged(&[("a.rtc", &BASE.replace("limit = 1", "limit = 5"))], &[]);
        assert!(conflicts(&texts["a.rtc"])[0].1.contains("limit = 5"));
    }

    #[test]
    fn a_renamed_file_is_corrected_and_a_deleted_folder_stays_deleted() {
        let new = BASE.replace("x + 1", "x + 2");
        let texts = merged(
            &[("mine.rtc", BASE)],
            &[("a.rtc", &new), ("old/b.rtc", ""), ("old/c.rtc", "")],
        );
        assert_eq!(texts, FolderTexts::from([("a.rtc".into(), new)]));
    }
}
