//! A specialized expression, with what is known of it before it runs.

use super::code::{Code, Slot};
use crate::eval::Value;
use crate::eval::annotations::Annotation;

/// What an expression depends on: a bit for each number that its tree is called with, and one for each loop around it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct InputSet(u64);

impl InputSet {
    pub(super) const NOTHING: Self = Self(0);
    /// The bits for numbers, each of which lies in the slot of the same index.
    const NUMBERS: u8 = 32;
    /// What may differ each time, although its bits do not, such as a record that dies with its row.
    pub(super) const ANYTHING: Self = Self(1 << (u64::BITS - 1));

    pub(super) fn number(slot: Slot) -> Self {
        if slot.0 < Self::NUMBERS {
            Self(1 << slot.0)
        } else {
            Self::ANYTHING
        }
    }

    /// The variable of a loop inside this many others, unless they are too many.
    pub(super) fn variable(outer_loops: u8) -> Option<Self> {
        let bit = u32::from(Self::NUMBERS + outer_loops);
        (bit < u64::BITS - 1).then(|| Self(1 << bit))
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The slots of the numbers, if they are all that it depends on.
    pub(super) fn only_numbers(self) -> Option<Vec<Slot>> {
        let slots = (0..Self::NUMBERS).filter(|bit| self.0 >> bit & 1 == 1);
        (self.0 >> Self::NUMBERS == 0).then(|| slots.map(Slot).collect())
    }
}

/// What running some code involves.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effects {
    pub reads: InputSet,
    /// Roughly, in additions.
    pub cost: usize,
    /// Whether it may leave sources or notes.
    pub annotates: bool,
    /// Whether it may add to the heap.
    pub stores: bool,
}

impl Effects {
    pub(super) const CHEAP: Self = Self {
        reads: InputSet::NOTHING,
        cost: 1,
        annotates: false,
        stores: false,
    };
    /// Such as a logarithm.
    pub(super) const COSTLY: Self = Self {
        cost: 10,
        ..Self::CHEAP
    };
    pub(super) const STORING: Self = Self {
        stores: true,
        ..Self::COSTLY
    };
    pub(super) const ANNOTATING: Self = Self {
        annotates: true,
        ..Self::STORING
    };

    pub(super) fn and(self, other: Self) -> Self {
        Self {
            reads: self.reads.with(other.reads),
            cost: self.cost + other.cost,
            annotates: self.annotates || other.annotates,
            stores: self.stores || other.stores,
        }
    }
}

pub(super) struct Fragment {
    /// The sources and notes that always come first, and that the code itself does not leave.
    pub annotations: Vec<Annotation>,
    pub code: Code,
    pub effects: Effects,
    /// Whether it is certain not to be `none`.
    pub is_given: bool,
}

impl Fragment {
    pub(super) fn new(code: Code, effects: Effects) -> Self {
        Self {
            annotations: Vec::new(),
            code,
            effects,
            is_given: false,
        }
    }

    pub(super) fn known(value: Value) -> Self {
        Binding::Known(value).fragment()
    }

    /// What leaves the rest to the original tree.
    pub(super) fn failing() -> Self {
        Self::new(Code::new(|_| None), Effects::CHEAP)
    }

    pub(super) fn value(&self) -> Option<Value> {
        match self.code {
            Code::Known(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn given(self) -> Self {
        Self {
            is_given: true,
            ..self
        }
    }

    /// The same, with other annotations ahead of its own.
    pub(super) fn after(mut self, mut annotations: Vec<Annotation>) -> Self {
        add_annotations(&mut annotations, self.annotations);
        self.annotations = annotations;
        self
    }
}

/// Adds those that are new.
pub(super) fn add_annotations(
    annotations: &mut Vec<Annotation>,
    more: impl IntoIterator<Item = Annotation>,
) {
    for annotation in more {
        if !annotations.contains(&annotation) {
            annotations.push(annotation);
        }
    }
}

/// What a name of the original tree stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Binding {
    Known(Value),
    Held {
        slot: Slot,
        reads: InputSet,
        is_given: bool,
    },
}

impl Binding {
    pub(super) fn fragment(self) -> Fragment {
        let (code, reads, is_given) = match self {
            Self::Known(value) => (Code::Known(value), InputSet::NOTHING, value.is_given()),
            Self::Held {
                slot,
                reads,
                is_given,
            } => (Code::Slot(slot), reads, is_given),
        };
        let effects = Effects {
            reads,
            ..Effects::default()
        };
        Fragment {
            is_given,
            ..Fragment::new(code, effects)
        }
    }

    pub(super) fn value(self) -> Option<Value> {
        match self {
            Self::Known(value) => Some(value),
            Self::Held { .. } => None,
        }
    }
}
