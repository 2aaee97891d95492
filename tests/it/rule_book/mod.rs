//! The rules of NTIA Report 86-198, against its tables and against what must be true.

mod ntia_docs;
pub(crate) mod random_carriers;
mod reference;
mod rule_outputs;
mod rule_properties;
