//! The section that records what the results were calculated from.

use serde::Serialize;

use super::paths::file_name;
use super::usage::Usage;
use crate::check::program::{GlobalId, GlobalKind};
use crate::output::FORMAT_NUMBER;
use crate::output::display::count;
use crate::study::{DescribedRecord, Study};

const MAX_RECORDS: usize = 200;
/// A table of records has about this many columns, which fit across a printed page.
const TABLE_WIDTH: usize = 5;
/// A longer list of inline records, such as the corners of a contour, is cut after its first item.
const MAX_INLINE_BYTES: usize = 200;

#[derive(Debug, Serialize)]
pub(super) struct InputsSection {
    facts: Vec<(&'static str, String)>,
    amendments: Vec<String>,
    rules_digest: String,
    /// Whether the settings that no result reads are left out.
    is_traced: bool,
    pub(super) settings: Vec<UsedSetting>,
    records: Vec<RecordTable>,
    records_omission: Option<String>,
}

#[derive(Debug, Serialize)]
pub(super) struct UsedSetting {
    pub(super) name: String,
    pub(super) value: String,
    pub(super) description: String,
    pub(super) source: String,
    /// Whether the results are known to read it.
    #[serde(skip)]
    pub(super) is_read: bool,
    /// Whether it has the rule book's value, which is an assumption.
    #[serde(skip)]
    pub(super) is_assumed: bool,
}

/// Some records of one type.
#[derive(Debug, Serialize)]
struct RecordTable {
    type_name: String,
    fields: Vec<String>,
    /// Each name, with a value for each field.
    records: Vec<(String, Vec<String>)>,
    /// Whether each record takes a column, because there are many fields.
    is_transposed: bool,
}

impl InputsSection {
    pub(super) fn new(study: &Study, usage: &Usage) -> Self {
        let (inputs, provenance) = (study.inputs(), study.provenance());
        let amendments: Vec<String> = provenance.amendments.iter().map(file_name).collect();
        let files: Vec<String> = inputs.files.iter().map(file_name).collect();
        let rule_book = match &inputs.rules {
            Some(_) => "a copy in the study’s folder",
            None => "built in",
        };
        let facts = [
            ("files", files.join(", ")),
            ("rule book", rule_book.to_owned()),
            ("edition", provenance.edition.clone().unwrap_or_default()),
            ("amendments", amendments.join(", ")),
            ("changes", inputs.settings.join("; ")),
            (
                "program",
                format!(
                    "rtcdsl {}, result format {FORMAT_NUMBER}",
                    provenance.version
                ),
            ),
        ];
        let (declared, records) = study.declared_records(MAX_RECORDS);
        let omitted = declared.saturating_sub(MAX_RECORDS) as u64;
        Self {
            facts: facts
                .into_iter()
                .filter(|fact| !fact.1.is_empty())
                .collect(),
            amendments,
            rules_digest: provenance.rules_digest.clone(),
            is_traced: !usage.is_partial,
            settings: settings(study, usage),
            records: record_tables(&records),
            records_omission: (omitted > 0)
                .then(|| format!("Not shown: {}.", count(omitted, "more record"))),
        }
    }
}

/// The settings that were read. One that the user set is listed in any case, since they expect it to matter.
fn settings(study: &Study, usage: &Usage) -> Vec<UsedSetting> {
    let typed = &study.program.typed;
    let ids = (0..typed.globals.len())
        .map(GlobalId)
        .filter(|id| typed[*id].kind == GlobalKind::Setting);
    let listed = ids.filter_map(|id| {
        let setting = &typed[id];
        let is_read = usage.settings.contains(&setting.name);
        let is_varied = study
            .varied_columns()
            .iter()
            .any(|column| column.is_called(&setting.name));
        let source = match typed.overrides.iter().any(|line| line.setting == id) {
            _ if is_varied => "varied in this study",
            true if is_read || usage.is_partial => "set for this study",
            true => "set for this study, but no result depends on it",
            false if is_read || usage.is_partial => {
                setting.about.cites.as_deref().unwrap_or_default()
            }
            false => return None,
        };
        let value = study.provenance().settings.get(&setting.name)?;
        Some(UsedSetting {
            name: setting.name.clone(),
            value: value.clone(),
            description: setting.about.doc.replace('\n', " "),
            source: source.to_owned(),
            is_read,
            is_assumed: setting.about.is_assumption()
                && setting.about.cites.as_deref() == Some(source),
        })
    });
    listed.collect()
}

fn record_tables(records: &[DescribedRecord]) -> Vec<RecordTable> {
    let mut types: Vec<&str> = Vec::new();
    for record in records {
        if !types.contains(&record.type_name.as_str()) {
            types.push(&record.type_name);
        }
    }
    let mut tables = Vec::new();
    for type_name in types {
        let of_type: Vec<&DescribedRecord> = records
            .iter()
            .filter(|record| record.type_name == type_name)
            .collect();
        let is_transposed = fields_of(&of_type).len() > TABLE_WIDTH + 2;
        let table_count = if is_transposed {
            of_type.len().div_ceil(TABLE_WIDTH)
        } else {
            1
        };
        tables.extend(
            of_type
                .chunks(of_type.len().div_ceil(table_count))
                .map(|records| {
                    let fields = fields_of(records);
                    let records = records.iter().map(|record| {
                        let value = |name: &String| {
                            let text = record
                                .fields
                                .iter()
                                .find(|field| field.0 == *name)
                                .map_or("", |field| &field.1);
                            field_text(text)
                        };
                        (record.name.clone(), fields.iter().map(value).collect())
                    });
                    RecordTable {
                        type_name: type_name.to_owned(),
                        records: records.collect(),
                        fields,
                        is_transposed,
                    }
                }),
        );
    }
    tables
}

/// A value as a table shows it: a list has no brackets.
fn field_text(text: &str) -> String {
    let Some(items) = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
    else {
        return text.to_owned();
    };
    let mut depth = 0;
    let first_end = items.find(|letter| {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        letter == '}' && depth == 0
    });
    match first_end {
        Some(end) if items.len() > MAX_INLINE_BYTES && end + 1 < items.len() => {
            format!("{}, … (the rest is in the input files)", &items[..=end])
        }
        _ => items.to_owned(),
    }
}

/// The fields that any of the records has a value for.
fn fields_of(records: &[&DescribedRecord]) -> Vec<String> {
    let mut fields: Vec<String> = Vec::new();
    for record in records {
        // A field that earlier records lack goes after its predecessor in this one, to keep the type's order.
        let mut next: usize = 0;
        for (field, _) in &record.fields {
            next = 1 + fields
                .iter()
                .position(|known| known == field)
                .unwrap_or_else(|| {
                    fields.insert(next, field.clone());
                    next
                });
        }
    }
    fields
}
