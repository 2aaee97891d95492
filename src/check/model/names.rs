//! Which names a file sees.

use rustc_hash::FxHashMap;

use crate::syntax::FileId;

/// Where a name is defined. A later layer hides an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    Standard,
    /// The rule book and its amendments.
    Book,
    Scenario,
    /// The declarations that only the tests of one file see.
    File(FileId),
}

/// A place from which names are looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    pub layer: Layer,
    /// The file whose own declarations are in sight.
    pub file: Option<FileId>,
}

impl View {
    pub const STANDARD: Self = Self {
        layer: Layer::Standard,
        file: None,
    };
    pub const BOOK: Self = Self {
        layer: Layer::Book,
        file: None,
    };
    pub const SCENARIO: Self = Self {
        layer: Layer::Scenario,
        file: None,
    };

    fn sees(self, layer: Layer) -> bool {
        match layer {
            Layer::File(file) => self.file == Some(file),
            shared => shared <= self.layer,
        }
    }
}

/// The things of one kind, by name. Each name's entries are in the order of their layers, then of their arrival.
#[derive(Clone, Debug)]
pub struct Namespace<T>(FxHashMap<String, Vec<(Layer, T)>>);

impl<T> Default for Namespace<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Copy> Namespace<T> {
    pub fn add(&mut self, name: &str, layer: Layer, thing: T) {
        let entries = self.0.entry(name.to_owned()).or_default();
        entries.insert(
            entries.partition_point(|entry| entry.0 <= layer),
            (layer, thing),
        );
    }

    fn entries(&self, name: &str) -> &[(Layer, T)] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// What one layer defines under a name.
    pub fn in_layer(&self, name: &str, layer: Layer) -> impl Iterator<Item = T> + use<'_, T> {
        of_layer(self.entries(name), layer)
    }

    /// Everything of that name that is in sight, the nearest first.
    pub fn visible(&self, name: &str, view: View) -> impl Iterator<Item = T> + use<'_, T> {
        let entries = self.entries(name);
        let layers = view.file.map(Layer::File).into_iter().chain([
            Layer::Scenario,
            Layer::Book,
            Layer::Standard,
        ]);
        layers
            .filter(move |&layer| view.sees(layer))
            .flat_map(move |layer| of_layer(entries, layer))
    }

    pub fn find(&self, name: &str, view: View) -> Option<T> {
        self.visible(name, view).next()
    }

    /// The names in sight, sorted.
    pub fn all(&self, view: View) -> Vec<&str> {
        let in_sight = self
            .0
            .iter()
            .filter(|(_, entries)| entries.iter().any(|entry| view.sees(entry.0)));
        let mut names: Vec<_> = in_sight.map(|(name, _)| name.as_str()).collect();
        names.sort_unstable();
        names
    }
}

/// Every file may declare the same name for its tests, so the entries are searched and not scanned.
fn of_layer<T: Copy>(entries: &[(Layer, T)], layer: Layer) -> impl Iterator<Item = T> {
    let from_first = entries[entries.partition_point(|entry| entry.0 < layer)..].iter();
    from_first
        .take_while(move |entry| entry.0 == layer)
        .map(|entry| entry.1)
}

/// `EffectiveCI` as `effective_c_i`: the form of a type's name in declarations and results.
pub fn snake_case(name: &str) -> String {
    let mut word = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !word.is_empty() && !word.ends_with('_') {
            word.push('_');
        }
        word.extend(letter.to_lowercase());
    }
    word
}
