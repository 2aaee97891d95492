//! The sheets of a template workbook, filled with the records of a built-in scenario.

use crate::check::names::{View, snake_case};
use crate::check::program::{Field, GlobalId, GlobalKind, TypeId, TypedProgram};
use crate::check::tree::Op;
use crate::check::types::Type;
use crate::check::units::Unit;
use crate::check::{Options, Role};
use crate::eval::{Heap, Machine, Printer, Value};
use crate::load::{Inputs, ParsedProgram, built_in};
use crate::sort::IndirectSort;
use crate::study::contract::record_type;
use crate::study::{Cell, Study};
use crate::syntax::Diagnostics;
use crate::tables::{GXT_BEAM_TYPE, is_public, list_field, root_of, row_types};

/// A smaller value is written as text with its own unit, which also shows the user that a cell may have one.
const MIN_WITHOUT_UNIT: f64 = 0.1;

/// One sheet of the template.
pub(crate) struct TemplateSheet {
    pub(crate) name: String,
    pub(crate) columns: Vec<TemplateColumn>,
}

pub(crate) struct TemplateColumn {
    pub(crate) heading: String,
    /// The words that its cells may hold, if they are few.
    pub(crate) choices: Vec<String>,
    /// What the column means, for each group of types in which it means the same.
    pub(crate) meanings: Vec<ColumnNote>,
    pub(crate) cells: Vec<Cell<'static>>,
}

pub(crate) struct ColumnNote {
    pub(crate) type_names: Vec<String>,
    pub(crate) doc: String,
    /// What an empty cell means.
    pub(crate) if_empty: String,
}

/// A record of the scenario, with `none` for each field that it does not state.
struct ExampleRecord {
    name: String,
    ty: TypeId,
    fields: Vec<Value>,
}

fn load(scenario: &str, amendments: &[String]) -> Result<Study, Diagnostics> {
    let inputs = Inputs {
        amendments: amendments.to_vec(),
        ..Inputs::default()
    };
    let mut parsed = ParsedProgram::gather(&inputs)?;
    parsed.add("scenario.rtc", scenario, Role::Scenario);
    Study::new(parsed.check(Options::default()), &inputs)
}

/// The records that the scenario declares, in order.
fn declared_records(study: &Study) -> Vec<ExampleRecord> {
    let typed = &study.program.typed;
    let mut machine = Machine::new(typed, &study.state);
    let declared = (0..typed.globals.len()).map(GlobalId).filter(|&id| {
        typed[id].kind == GlobalKind::Record
            && typed.role(typed[id].about.span.file) == Some(&Role::Scenario)
    });
    let records = declared.filter_map(|id| {
        let (Op::Record(ty, stated), Ok(record)) = (&typed[id].body.node.op, machine.global(id))
        else {
            return None;
        };
        let mut fields = vec![Value::NONE; typed[*ty].fields.len()];
        for (field, _) in stated {
            fields[*field] = machine.heap().field(record, *field);
        }
        Some(ExampleRecord {
            name: typed[id].name.clone(),
            ty: *ty,
            fields,
        })
    });
    records.collect()
}

/// The `use` lines of a scenario, which a workbook cannot hold.
pub(crate) fn use_lines(scenario: &str) -> impl Iterator<Item = &str> {
    scenario.lines().filter(|line| line.starts_with("use "))
}

/// A sheet for each kind of record that a scenario declares, with only the columns that it fills.
pub(crate) fn sheets_of_scenario(scenario: &str) -> Result<Vec<TemplateSheet>, Diagnostics> {
    let amendments = use_lines(scenario).filter_map(|line| line.split_whitespace().nth(1));
    let study = load(scenario, &amendments.map(str::to_owned).collect::<Vec<_>>())?;
    let typed = &study.program.typed;
    let (mut records, mut sheets) = (declared_records(&study), Vec::new());
    while let Some(root) = records.first().map(|record| root_of(typed, record.ty)) {
        let examples: Vec<_> = records
            .extract_if(.., |record| typed.descends(record.ty, root))
            .collect();
        let mut type_ids = fillable_types(typed, root);
        type_ids.retain(|&ty| examples.iter().any(|example| example.ty == ty));
        let mut sheet = sheet(&study, root, &type_ids, None, &examples);
        (sheet.columns).retain(|column| column.cells.iter().any(|cell| *cell != Cell::Empty));
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// The sheets for the built-in rule book with these amendments.
pub(crate) fn template(amendments: &[String]) -> Result<Vec<TemplateSheet>, Diagnostics> {
    let study = load(built_in::SCENARIO, amendments)?;
    let typed = &study.program.typed;
    let carrier = record_type(typed, "Carrier", View::BOOK)?;
    let mut carriers = declared_records(&study);
    carriers.retain(|record| typed.descends(record.ty, carrier));
    let mut cases = Vec::new();
    for batch in study
        .cases
        .iter()
        .flat_map(|source| source.case_batches(typed, 1024))
    {
        batch.each(typed, study.state.heap(), |case| {
            cases.push(ExampleRecord {
                name: case.name.clone(),
                ty: case.ty,
                fields: case.values.clone(),
            });
        });
    }
    let case = record_type(typed, "Case", View::BOOK)?;
    let type_ids = input_types(
        typed,
        vec![carrier, case, record_type(typed, "Study", View::BOOK)?],
    );
    let sheets = type_ids
        .iter()
        .filter(|&&ty| !is_only_a_list(typed, ty))
        .map(|&ty| {
            let examples = match ty {
                _ if ty == carrier => carriers.as_slice(),
                _ if ty == case => &cases,
                _ => &[],
            };
            let owners: Vec<_> = type_ids
                .iter()
                .copied()
                .filter(|&owner| has_list_of(typed, owner, ty))
                .collect();
            sheet(
                &study,
                ty,
                &fillable_types(typed, ty),
                Some(&owners),
                examples,
            )
        });
    Ok(sheets.collect())
}

/// The concrete types that a user can fill in on the sheet of `root`.
fn fillable_types(typed: &TypedProgram, root: TypeId) -> Vec<TypeId> {
    let mut type_ids = row_types(typed, root);
    // Only .gxt files give that type. Leaving it out also leaves out the types that only it holds.
    type_ids.retain(|&ty| typed[ty].name != GXT_BEAM_TYPE);
    type_ids
}

/// These types, those that `every` lists, and all that their fields hold.
fn input_types(typed: &TypedProgram, mut type_ids: Vec<TypeId>) -> Vec<TypeId> {
    let mut next = 0;
    while let Some(&ty) = type_ids.get(next) {
        let fields = fillable_types(typed, ty)
            .into_iter()
            .flat_map(|ty| &typed[ty].fields);
        // The listed types are added after all others, so that their sheets come last.
        let listed = typed
            .listed_types
            .iter()
            .copied()
            .filter(|_| next + 1 == type_ids.len())
            .collect::<Vec<_>>();
        for held in fields
            .filter_map(|field| held_type(&field.ty))
            .chain(listed)
            .map(|held| root_of(typed, held))
        {
            if !type_ids.contains(&held) && is_public(typed, held) {
                type_ids.push(held);
            }
        }
        next += 1;
    }
    type_ids
}

fn held_type(ty: &Type) -> Option<TypeId> {
    match ty.present() {
        Type::List(item) => held_type(item),
        Type::Record(type_ids) => type_ids.first().copied(),
        _ => None,
    }
}

/// Whether the rows of `member` can name an `owner`.
fn has_list_of(typed: &TypedProgram, owner: TypeId, member: TypeId) -> bool {
    fillable_types(typed, owner)
        .iter()
        .any(|&ty| list_field(typed, ty, member).is_some())
}

/// Whether a field is filled from the owner column of another sheet.
fn is_owned_list(typed: &TypedProgram, ty: TypeId, field: usize) -> bool {
    held_type(&typed[ty].fields[field].ty)
        .is_some_and(|member| list_field(typed, ty, member) == Some(field))
}

/// Whether a type has only a name and members, and so needs no sheet.
fn is_only_a_list(typed: &TypedProgram, ty: TypeId) -> bool {
    typed[ty].concrete == [ty]
        && (0..typed[ty].fields.len())
            .all(|field| typed[ty].name_field() == Some(field) || is_owned_list(typed, ty, field))
}

/// With `owners`, a list is filled from the owner column of its members' sheet. Without, it has a column of names.
fn sheet(
    study: &Study,
    root: TypeId,
    type_ids: &[TypeId],
    owners: Option<&[TypeId]>,
    examples: &[ExampleRecord],
) -> TemplateSheet {
    let typed = &study.program.typed;
    let word = snake_case(&typed[root].name);
    let text_column =
        |heading: &str, choices, doc: String, cell: &dyn Fn(&ExampleRecord) -> String| {
            TemplateColumn {
                heading: heading.to_owned(),
                choices,
                meanings: vec![ColumnNote {
                    type_names: Vec::new(),
                    doc,
                    if_empty: String::new(),
                }],
                cells: examples
                    .iter()
                    .map(|example| Cell::Text(cell(example).into()))
                    .collect(),
            }
        };
    let mut columns = vec![text_column(
        &word,
        Vec::new(),
        format!("The name of the {word}."),
        &|example| example.name.clone(),
    )];
    for owner in owners
        .into_iter()
        .flatten()
        .map(|&owner| snake_case(&typed[owner].name))
    {
        let doc = format!(
            "The {} that the {word} belongs to, or `none`.",
            owner.replace('_', " ")
        );
        columns.push(text_column(&owner, Vec::new(), doc, &|_| String::new()));
    }
    let all_types = fillable_types(typed, root);
    if all_types.len() > 1 {
        let names = all_types.iter().map(|&ty| typed[ty].name.clone()).collect();
        let doc = format!("The type of the {word}, which decides the columns that it takes.");
        columns.push(text_column("type", names, doc, &|example| {
            typed[example.ty].name.clone()
        }));
    }
    let mut fields: Vec<&Field> = Vec::new();
    for (ty, record) in type_ids.iter().map(|&ty| (ty, &typed[ty])) {
        for (index, field) in record.fields.iter().enumerate() {
            if record.name_field() != Some(index)
                && !(owners.is_some() && is_owned_list(typed, ty, index))
                && fields.iter().all(|known| known.name != field.name)
            {
                fields.push(field);
            }
        }
    }
    let mut field_columns: Vec<_> = fields
        .into_iter()
        .map(|field| field_column(study, type_ids, field, examples))
        .collect();
    // The columns that the example fills come first, where they are seen.
    field_columns
        .sort_indirect_by_key(|column| column.cells.iter().all(|cell| *cell == Cell::Empty));
    columns.extend(field_columns);
    TemplateSheet {
        name: word
            .strip_suffix('y')
            .map_or_else(|| format!("{word}s"), |stem| format!("{stem}ies")),
        columns,
    }
}

fn field_column(
    study: &Study,
    type_ids: &[TypeId],
    field: &Field,
    examples: &[ExampleRecord],
) -> TemplateColumn {
    let typed = &study.program.typed;
    let with_mega_prefix = |unit: &Unit| {
        typed
            .units
            .read(&format!("M{}", unit.name), View::BOOK, &[])
            .unwrap_or_else(|_| unit.clone())
    };
    let of_items = || match field.ty.present() {
        Type::List(item) => typed.units.of_type(item).next(),
        _ => None,
    };
    let unit = field
        .unit
        .as_ref()
        .or_else(of_items)
        .filter(|unit| unit.ty() != Type::NUMBER)
        .map(with_mega_prefix);
    let mut meanings: Vec<ColumnNote> = Vec::new();
    for record in type_ids.iter().map(|&ty| &typed[ty]) {
        let Some(own) = record.field(&field.name).map(|index| &record.fields[index]) else {
            continue;
        };
        let doc = own.about.doc.replace('\n', " ");
        let if_empty = match own.default {
            Some(default) => study
                .program
                .sources
                .slice(default)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
            None if own.is_required() => "an error".to_owned(),
            None => "not stated".to_owned(),
        };
        let name = (type_ids.len() > 1).then(|| record.name.clone());
        match meanings
            .iter_mut()
            .find(|known| known.doc == doc && known.if_empty == if_empty)
        {
            Some(known) => known.type_names.extend(name),
            None => meanings.push(ColumnNote {
                type_names: Vec::from_iter(name),
                doc,
                if_empty,
            }),
        }
    }
    let value = |example: &ExampleRecord| {
        typed[example.ty]
            .field(&field.name)
            .map_or(Value::NONE, |index| example.fields[index])
    };
    TemplateColumn {
        heading: unit.as_ref().map_or_else(
            || field.name.clone(),
            |unit| format!("{} ({})", field.name, unit.name),
        ),
        choices: match field.ty.present() {
            Type::Choice(choice, _) => typed[*choice]
                .values
                .iter()
                .map(|&value| typed[value].name.clone())
                .collect(),
            Type::Bool => vec!["yes".to_owned(), "no".to_owned()],
            _ => Vec::new(),
        },
        meanings,
        cells: examples
            .iter()
            .map(|example| {
                cell(
                    typed,
                    study.state.heap(),
                    value(example),
                    field,
                    unit.as_ref(),
                )
            })
            .collect(),
    }
}

fn cell(
    typed: &TypedProgram,
    heap: &Heap,
    value: Value,
    field: &Field,
    unit: Option<&Unit>,
) -> Cell<'static> {
    let is_readable = |number: &f64| {
        unit.is_none_or(|unit| unit.is_level) || *number == 0.0 || number.abs() >= MIN_WITHOUT_UNIT
    };
    let number = value
        .to_number()
        .map(|number| unit.map_or(number, |unit| unit.to_written(number)));
    match (number.filter(is_readable), field.ty.present()) {
        _ if !value.is_given() => Cell::Empty,
        (Some(number), _) => Cell::Number(number),
        (None, Type::Bool) => Cell::Text(if value.is_true() { "yes" } else { "no" }.into()),
        (None, Type::Record(_)) => {
            Cell::Text(heap.name(value).unwrap_or_default().to_owned().into())
        }
        (None, Type::List(item)) if matches!(**item, Type::Record(_)) => {
            let names: Vec<_> = heap
                .each(value)
                .filter_map(|item| heap.name(item))
                .collect();
            Cell::Text(names.join("; ").into())
        }
        (None, ty) => Cell::Text(
            Printer::new(typed, heap)
                .bare_text()
                .show(value, ty, typed.own_unit(field))
                .into(),
        ),
    }
}
