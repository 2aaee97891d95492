//! Which record types can be tables. A family is a type without a parent, its root, together with all its subtypes.

use rustc_hash::FxHashSet;

use crate::check::Role;
use crate::check::names::{Layer, View};
use crate::check::program::{GlobalKind, TypeId, TypedProgram};
use crate::check::types::Type;

/// The type of a list's items, or any other type itself.
pub(crate) fn item_type(ty: &Type) -> &Type {
    match ty.present() {
        Type::List(item) => item.present(),
        other => other,
    }
}

pub(crate) fn root_of(program: &TypedProgram, ty: TypeId) -> TypeId {
    program.lineage(ty).last().unwrap_or(ty)
}

/// Whether a scenario can name a type, which is neither private nor hidden by another.
pub(crate) fn is_public(program: &TypedProgram, ty: TypeId) -> bool {
    program.record_type(&program[ty].name, View::SCENARIO) == Some(ty)
}

/// The types that the rows of a table of `ty` may have.
pub(crate) fn row_types(program: &TypedProgram, ty: TypeId) -> Vec<TypeId> {
    // A type that the user's own type hides can still be reached through its aliases.
    let is_private = |ty: TypeId| {
        program
            .type_names
            .find(&program[ty].name, View::SCENARIO)
            .is_none()
    };
    program[ty]
        .concrete
        .iter()
        .copied()
        .filter(|&ty| !is_private(ty))
        .collect()
}

/// The only field of `owner` that lists records of the family of `member`.
pub(crate) fn list_field(program: &TypedProgram, owner: TypeId, member: TypeId) -> Option<usize> {
    let mut lists = program[owner].fields.iter().enumerate().filter(|(_, field)| {
        matches!(field.ty.present(), Type::List(_))
            && matches!(item_type(&field.ty), Type::Record(types) if program.all_descend(types, &[root_of(program, member)]))
    });
    lists
        .next()
        .filter(|_| lists.next().is_none())
        .map(|(index, _)| index)
}

/// The types that have no parent and that a scenario can name, except those of the standard library.
pub(super) fn root_types(program: &TypedProgram) -> Vec<TypeId> {
    let is_root = |ty: &TypeId| {
        let record = &program[*ty];
        record.parent.is_none()
            && is_public(program, *ty)
            && !program.is_row_type(*ty)
            && program.role(record.about.span.file) != Some(&Role::Standard)
    };
    (0..program.types.len())
        .map(TypeId)
        .filter(is_root)
        .collect()
}

/// The types of intermediate results: rules or constants return them, they have no names, and no input type holds them.
pub(super) fn helper_types(program: &TypedProgram, roots: &[TypeId]) -> FxHashSet<TypeId> {
    let roots_in = |ty: &Type| match item_type(ty) {
        Type::Record(types) => types.iter().map(|&ty| root_of(program, ty)).collect(),
        _ => Vec::new(),
    };
    let constants = program
        .globals
        .iter()
        .filter(|global| global.kind == GlobalKind::Constant);
    let results = program
        .arms
        .iter()
        .map(|arm| &arm.returns)
        .chain(constants.map(|constant| &constant.ty));
    let mut helpers: FxHashSet<_> = results.flat_map(roots_in).collect();
    helpers.retain(|&ty| program.view_of(program[ty].about.span.file).layer < Layer::Amendment);
    helpers.retain(|&ty| program[ty].name_field().is_none());
    let mut inputs: Vec<_> = roots
        .iter()
        .copied()
        .filter(|root| !helpers.contains(root))
        .collect();
    while let Some(input) = inputs.pop() {
        let fields = program[input]
            .concrete
            .iter()
            .flat_map(|&ty| &program[ty].fields);
        inputs.extend(
            fields
                .flat_map(|field| roots_in(&field.ty))
                .filter(|held| helpers.remove(held)),
        );
    }
    helpers
}
