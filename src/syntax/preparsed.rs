//! The built-in rule files as `build.rs` has parsed them. Parsing them at each start would take most of a short run.
//!
//! A file is recognized by its whole text, so an unedited copy gains as much, and an edited one is parsed as usual.

use super::nodes::{Node, Rule};

/// Each text with its nodes. A node is its four fields as little-endian `u32`.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/preparsed.rs"));

/// The nodes of all the items of a text, if it is that of a built-in file.
pub(super) fn nodes_of(text: &str) -> Option<impl Iterator<Item = Node>> {
    let (_, bytes) = FILES.iter().find(|file| file.0 == text)?;
    let (records, _) = bytes.as_chunks::<4>().0.as_chunks::<4>();
    Some(records.iter().map(|record| {
        let [rule, start, end, size] = record.map(u32::from_le_bytes);
        Node {
            rule: Rule::all_rules()[rule as usize],
            start,
            end,
            size,
        }
    }))
}

#[cfg(test)]
mod tests {
    use super::super::grammar::with_room;
    use super::super::nodes;
    use super::{FILES, nodes_of};

    #[test]
    fn stored_nodes_equal_those_of_the_parser() {
        assert!(nodes_of(include_str!("../../stdlib/units.rtc")).is_some());
        for (text, _) in FILES {
            let stored = nodes_of(text).unwrap();
            assert!(with_room(|| stored.eq(nodes::items(text).flatten())));
        }
    }

    #[test]
    fn an_edit_of_the_same_length_is_not_taken_for_the_original() {
        let edited = include_str!("../../stdlib/units.rtc").replacen("1e3", "1e4", 1);
        assert!(nodes_of(&edited).is_none());
    }
}
