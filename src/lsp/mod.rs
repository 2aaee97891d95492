//! The language server, which answers editors from the same parser and checker.

mod analysis;
pub(crate) mod complete;
mod home;
mod hover;
mod margins;
mod places;
mod requests;
mod server;

pub(crate) use server::serve;
