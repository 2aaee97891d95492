//! The template workbook that `init` writes.

mod template;
mod workbook;

pub(crate) use template::{TemplateSheet, sheets_of_scenario, template, use_lines};
pub(crate) use workbook::template_workbook;
