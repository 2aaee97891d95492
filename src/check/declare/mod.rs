//! The first passes, which give every item its name and signature before any body is checked.

mod extension;
mod fields;
mod rules;
mod type_expr;
mod types;
mod units;
mod values;
mod visibility;

pub(super) use rules::ArmSyntax;
pub(super) use types::TypeSyntax;
pub(super) use values::{CheckState, GlobalSyntax, ValueSyntax};
