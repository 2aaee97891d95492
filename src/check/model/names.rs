//! Scopes: where each name is defined, and which names a file sees.

use rustc_hash::FxHashMap;

use crate::syntax::{FileId, Span};

/// Where a name is defined. A file sees its own layer and the earlier ones, and a later layer hides an earlier one.
/// So no name that a user defines changes the meaning of the rule book, nor the reverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Layer {
    Standard,
    Book,
    /// The built-in amendments, and copies of them.
    BuiltInAmendment,
    /// The user's amendments.
    Amendment,
    Scenario,
    /// The private items of one folder, which is identified by its first file.
    Private(FileId),
    /// The records that the tests of the rule book share, also with those of the built-in amendments.
    BookTests,
    /// The records that the tests of one amendment share.
    AmendmentTests(FileId),
    /// The declarations that only the tests of one file see.
    File(FileId),
}

/// The scope in which names are looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    pub layer: Layer,
    /// The folder whose private items are visible.
    pub folder: Option<FileId>,
    /// The file whose own declarations are visible.
    pub file: Option<FileId>,
}

impl View {
    pub const STANDARD: Self = Self::of(Layer::Standard);
    /// The view of the engine: the rule book, and what amendments add under names that it does not use.
    pub const BOOK: Self = Self::of(Layer::Book);
    pub const SCENARIO: Self = Self::of(Layer::Scenario);

    /// The view of the public names of a layer.
    pub const fn of(layer: Layer) -> Self {
        Self {
            layer,
            folder: None,
            file: None,
        }
    }

    /// The visible layers, in the order in which they are searched.
    fn layers(self) -> impl Iterator<Item = Layer> {
        use Layer::{Amendment, Book, BuiltInAmendment, Scenario, Standard};
        const NEAREST_FIRST: [Layer; 5] = [Scenario, Amendment, BuiltInAmendment, Book, Standard];
        let shared = match self {
            Self::BOOK => &[Book, Standard, BuiltInAmendment, Amendment],
            _ => &NEAREST_FIRST[NEAREST_FIRST.partition_point(|&layer| layer > self.layer)..],
        };
        let is_test = self.file.is_some() && self.layer != Scenario;
        let own = [
            self.file.map(Layer::File),
            self.folder.filter(|_| is_test).map(Layer::AmendmentTests),
            (is_test && self.layer < Amendment).then_some(Layer::BookTests),
            self.folder.map(Layer::Private),
        ];
        own.into_iter().flatten().chain(shared.iter().copied())
    }
}

/// The definitions of amendments and scenarios that share a name with one of the rule book without `amend`. Their meaning depends
/// on the names that the rule book has, and so on its edition.
#[derive(Clone, Debug, Default)]
pub struct NameOverlaps {
    /// The names of new arms of its rules, and of fields that it also has.
    pub extending: Vec<Span>,
    /// The names of fields and choice values that it also has.
    pub repeated: Vec<Span>,
}

/// The definitions of one kind, by name. Each name's entries are in the order of their layers, then of their declaration.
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

    /// Everything of that name that is visible, the nearest first.
    pub fn visible(&self, name: &str, view: View) -> impl Iterator<Item = T> + use<'_, T> {
        let entries = self.entries(name);
        view.layers()
            .flat_map(move |layer| of_layer(entries, layer))
    }

    /// What the nearest layer that has the name defines under it.
    pub fn nearest(&self, name: &str, view: View) -> impl Iterator<Item = T> + use<'_, T> {
        let entries = self.entries(name);
        let layer = self.layer_of(name, view);
        layer
            .into_iter()
            .flat_map(move |layer| of_layer(entries, layer))
    }

    /// The nearest visible layer that has the name.
    pub fn layer_of(&self, name: &str, view: View) -> Option<Layer> {
        view.layers()
            .find(|&layer| self.in_layer(name, layer).next().is_some())
    }

    pub fn find(&self, name: &str, view: View) -> Option<T> {
        self.visible(name, view).next()
    }

    /// The visible names, sorted.
    pub fn all(&self, view: View) -> Vec<&str> {
        let visible = self.0.iter().filter(|(_, entries)| {
            view.layers()
                .any(|layer| of_layer(entries, layer).next().is_some())
        });
        let mut names: Vec<_> = visible.map(|(name, _)| name.as_str()).collect();
        names.sort_unstable();
        names
    }
}

/// Every file may declare the same name for its tests, so the entries can be many, and the search is binary.
fn of_layer<T: Copy>(entries: &[(Layer, T)], layer: Layer) -> impl Iterator<Item = T> {
    let from_first = entries[entries.partition_point(|entry| entry.0 < layer)..].iter();
    from_first
        .take_while(move |entry| entry.0 == layer)
        .map(|entry| entry.1)
}

/// `EffectiveCI` as `effective_c_i`: the form of a type's name in declarations and results.
pub(crate) fn snake_case(name: &str) -> String {
    let mut word = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !word.is_empty() && !word.ends_with('_') {
            word.push('_');
        }
        word.extend(letter.to_lowercase());
    }
    word
}
