//! The scope of the body being checked: its local names, and the optional values known to be present (flow typing).

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::checker::Checker;
use crate::check::names::View;
use crate::check::program::{ArmId, Generic, TypeId};
use crate::check::targets::Target;
use crate::check::tree::{Body, Local, Node, Op};
use crate::check::types::Type;
use crate::syntax::{Diagnostic, Span, ast};

pub(crate) struct Frame {
    pub view: View,
    pub generics: Vec<Generic>,
    /// The arm that `unamended` calls.
    pub replaces: Option<ArmId>,
    /// The type whose fields are the first slots.
    pub record: Option<TypeId>,
    /// The fields that have been named.
    pub reads: Vec<usize>,
    /// The slots that have been named, from which an analysis finds what each line depends on.
    pub slots_named: Vec<usize>,
    pub is_analysis: bool,
    pub locals: FxHashMap<String, Arc<Local>>,
    /// The paths, such as `d.loss`, that are known to be given.
    given: FxHashSet<String>,
    /// The names and paths in the order in which they were added, so that a scope can remove its own when it ends.
    history: Vec<ScopeEntry>,
    pub slots: usize,
    /// How many nodes have been built.
    pub steps: usize,
    /// The number of constants whose inferred type is waiting for this body.
    pub depth: usize,
}

enum ScopeEntry {
    Local(String),
    Given(String),
}

impl Frame {
    pub(crate) fn new(view: View) -> Self {
        Self {
            view,
            generics: Vec::new(),
            replaces: None,
            record: None,
            reads: Vec::new(),
            slots_named: Vec::new(),
            is_analysis: false,
            locals: FxHashMap::default(),
            given: FxHashSet::default(),
            history: Vec::new(),
            slots: 0,
            steps: 0,
            depth: 0,
        }
    }

    pub(crate) fn new_slot(&mut self) -> usize {
        self.slots += 1;
        self.slots - 1
    }

    pub(crate) fn add_local(&mut self, name: &str, ty: Type, span: Span) -> Arc<Local> {
        let local = Arc::new(Local {
            name: name.to_owned(),
            ty,
            span,
            slot: self.new_slot(),
        });
        self.locals.insert(name.to_owned(), Arc::clone(&local));
        self.history.push(ScopeEntry::Local(name.to_owned()));
        local
    }

    /// A path with the slot of its first name, so that what is known of a global does not pass to a local that hides it.
    fn qualified(&self, path: &str) -> String {
        let first = path.split_once('.').map_or(path, |(first, _)| first);
        self.locals
            .get(first)
            .map_or_else(|| path.to_owned(), |local| format!("{} {path}", local.slot))
    }

    pub(crate) fn is_given(&self, path: &str) -> bool {
        self.given.contains(&self.qualified(path))
    }

    pub(crate) fn mark_given(&mut self, path: &str) {
        let path = self.qualified(path);
        if self.given.insert(path.clone()) {
            self.history.push(ScopeEntry::Given(path));
        }
    }
}

/// A checked expression.
pub(super) struct TypedExpr {
    pub node: Node,
    pub ty: Type,
}

impl TypedExpr {
    pub(super) fn new(op: Op, span: Span, ty: Type) -> Self {
        Self {
            node: Node { op, span },
            ty,
        }
    }

    pub(super) fn broken(span: Span) -> Self {
        Self::new(Op::Broken, span, Type::Unknown)
    }
}

impl Checker<'_> {
    /// Checks one body in a frame of its own. A body with an error can never run.
    pub(super) fn body(&mut self, frame: Frame, build: impl FnOnce(&mut Self) -> Node) -> Body {
        let errors_before = self.error_count;
        let outer = std::mem::replace(&mut self.frame, frame);
        let node = build(self);
        let frame = std::mem::replace(&mut self.frame, outer);
        if self.error_count == errors_before {
            Body {
                node,
                slots: frame.slots,
                steps: frame.steps,
                changed_fields: Vec::new(),
            }
        } else {
            Body::broken(node.span)
        }
    }

    /// Runs `inside` in a nested scope, whose locals and known-given paths end with it.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.frame.history.len();
        let result = inside(self);
        for entry in self.frame.history.split_off(start) {
            match entry {
                ScopeEntry::Local(name) => drop(self.frame.locals.remove(&name)),
                ScopeEntry::Given(path) => drop(self.frame.given.remove(&path)),
            }
        }
        result
    }

    pub(super) fn name_local(&mut self, name: &ast::Name, ty: Type) -> Arc<Local> {
        if let Some(first) = self.frame.locals.get(&name.text) {
            self.report(
                Diagnostic::error(format!("`{}` already has a value", name.text))
                    .at(name.span, "named again here")
                    .at(first.span, "first named here")
                    .hint(format!(
                        "a name keeps its value; use another, such as `{}'`",
                        name.text
                    )),
            );
        }
        let local = self.frame.add_local(&name.text, ty, name.span);
        self.mention(name.span, || Target::Local(Arc::clone(&local)));
        local
    }

    /// A type in words.
    pub(super) fn describe(&self, ty: &Type) -> String {
        self.program.describe(ty, &self.frame.generics)
    }

    pub(super) fn fail(&mut self, span: Span, error: Diagnostic) -> TypedExpr {
        self.report(error);
        TypedExpr::broken(span)
    }
}
