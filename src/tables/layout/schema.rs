//! The kinds of table that a program can read, and their headings. Both come from its record types.

use rustc_hash::{FxHashMap, FxHashSet};

use super::coordinates::{CoordinateAxis, Qualifier};
use crate::check::Role;
use crate::check::names::{View, snake_case};
use crate::check::program::{Column, Field, GlobalKind, Import, Reader, TypeId, TypedProgram};
use crate::check::types::Type;
use crate::tables::number::plain;
use crate::tables::read::{Cell, Line};
use crate::tables::words::{key, splits, units_meant, words};

/// The one record type whose rows are streamed instead of being declared as named records.
#[derive(Clone, Copy, Default)]
pub struct StreamedType {
    /// Its name in the rule book.
    pub name: &'static str,
    /// Fields that the caller supplies. A table need not have them, and their columns are ignored.
    pub unread: &'static [&'static str],
    /// A table with all of these headings is an earlier output, whose extra columns need no warning.
    pub output_headings: &'static [&'static str],
}

pub struct Schema<'a> {
    pub program: &'a TypedProgram,
    pub kinds: Vec<TableKind<'a>>,
}

/// What one table may hold: the records of a type and of its subtypes.
pub struct TableKind<'a> {
    pub program: &'a TypedProgram,
    pub ty: TypeId,
    /// The word that declares one, such as `carrier`.
    pub word: String,
    pub streamed: Option<StreamedType>,
    /// The `import` that it serves, with its index.
    pub import: Option<(usize, &'a Import)>,
    /// Whether the type only holds intermediate results of rules.
    is_helper: bool,
    row_types: Vec<TypeId>,
    pub headings: Vec<KnownHeading>,
    by_key: FxHashMap<String, usize>,
}

pub struct KnownHeading {
    pub text: String,
    pub meaning: ColumnMeaning,
    /// Whether it comes from a `columns` item. Its column gives way to one with the field's own name.
    pub is_alias: bool,
    pub axis: Option<CoordinateAxis>,
}

#[derive(Clone)]
pub enum ColumnMeaning {
    Name,
    Type,
    /// The name of a record of this type, to whose list the row belongs.
    Owner(TypeId),
    /// A field, which may have another index in each type.
    Fields(Vec<FieldTarget>),
    /// A text that only the filters of an import read, by its index among those.
    FilterText(usize),
}

impl ColumnMeaning {
    /// Whether two columns with these meanings would give the same thing.
    pub fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Name, Self::Name) | (Self::Type, Self::Type) => true,
            (Self::Owner(a), Self::Owner(b)) => a == b,
            (Self::FilterText(a), Self::FilterText(b)) => a == b,
            (Self::Fields(own), Self::Fields(others)) => own
                .iter()
                .any(|this| others.iter().any(|that| that.fills(this.ty, this.field))),
            _ => false,
        }
    }

    pub fn targets(&self) -> &[FieldTarget] {
        if let Self::Fields(targets) = self {
            targets
        } else {
            &[]
        }
    }
}

/// The field that a heading fills in one type.
#[derive(Clone)]
pub struct FieldTarget {
    pub ty: TypeId,
    pub field: usize,
    /// The rule that every cell under this heading passes through.
    pub reader: Option<Reader>,
}

impl FieldTarget {
    pub fn fills(&self, ty: TypeId, field: usize) -> bool {
        (self.ty, self.field) == (ty, field)
    }

    pub fn declared<'a>(&self, program: &'a TypedProgram) -> &'a Field {
        &program[self.ty].fields[self.field]
    }

    /// The type of what its cells hold.
    pub fn takes<'a>(&'a self, program: &'a TypedProgram) -> &'a Type {
        self.reader
            .as_ref()
            .map_or(&self.declared(program).ty, |reader| &reader.takes)
            .present()
    }

    /// The type of the numbers in its cells, if they hold numbers.
    pub fn number_type<'a>(&'a self, program: &'a TypedProgram) -> Option<&'a Type> {
        Some(item_type(self.takes(program)))
            .filter(|ty| matches!(ty, Type::Quantity(_) | Type::Level(_)))
    }
}

/// A cell of a header, understood.
#[derive(Clone)]
pub struct HeadingMatch<'k> {
    pub heading: &'k KnownHeading,
    /// The unit as it is written; empty if there is none.
    pub unit: String,
    /// For a coordinate: which part of it the column holds.
    pub qualifier: Qualifier,
    /// Whether the cell has the heading and nothing else.
    pub is_exact: bool,
}

/// The type of a list's items, or any other type itself.
pub fn item_type(ty: &Type) -> &Type {
    match ty.present() {
        Type::List(item) => item.present(),
        other => other,
    }
}

pub fn root_of(program: &TypedProgram, ty: TypeId) -> TypeId {
    program.lineage(ty).last().unwrap_or(ty)
}

/// Whether a scenario can name a type, which is neither private nor hidden by another.
pub fn is_public(program: &TypedProgram, ty: TypeId) -> bool {
    program.record_type(&program[ty].name, View::SCENARIO) == Some(ty)
}

/// The types that the rows of a table of `ty` may have.
pub fn row_types(program: &TypedProgram, ty: TypeId) -> Vec<TypeId> {
    // A type that the user's own hides can still be reached through its aliases.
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
pub fn list_field(program: &TypedProgram, owner: TypeId, member: TypeId) -> Option<usize> {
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
fn root_types(program: &TypedProgram) -> Vec<TypeId> {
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

/// The types that rules or constants give, and that no field of any other type holds.
fn helper_types(program: &TypedProgram, roots: &[TypeId]) -> FxHashSet<TypeId> {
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
    helpers.retain(|&ty| program.role(program[ty].about.span.file) == Some(&Role::Book));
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

/// How well a row serves as the header of one kind of table.
#[derive(Clone, Copy)]
pub struct HeaderFit<'k> {
    pub kind: &'k TableKind<'k>,
    /// How many different things its known headings give.
    pub known: usize,
    /// Of the type that fits best: how many required fields have a column, and whether all do.
    pub required: usize,
    is_complete: bool,
    /// Whether its first heading is the word of the type, as `site` is.
    leads: bool,
}

impl<'a> Schema<'a> {
    pub fn new(program: &'a TypedProgram, streamed: StreamedType) -> Self {
        let roots = root_types(program);
        let helpers = helper_types(program, &roots);
        let kinds = roots.iter().map(|&root| {
            let mut kind = TableKind::new(program, root, streamed);
            kind.is_helper = helpers.contains(&root) && kind.streamed.is_none();
            kind.add_own_headings(&roots);
            kind
        });
        Self {
            program,
            kinds: kinds.collect(),
        }
    }

    /// The one kind of table that an import reads. If it maps no heading, the usual ones apply.
    pub fn of_import(program: &'a TypedProgram, index: usize, streamed: StreamedType) -> Self {
        let import = &program.imports[index];
        let (mut kind, roots) = (
            TableKind::new(program, import.ty, streamed),
            root_types(program),
        );
        kind.import = Some((index, import));
        if import.columns.is_empty() {
            kind.add_own_headings(&roots);
        }
        for (column, _) in &import.columns {
            let meaning = kind.meaning_in_import(column, import, &roots);
            kind.add(&column.heading, meaning, false);
        }
        // A mapping may add a unit that the file's heading lacks.
        for index in 0..kind.headings.len() {
            if let Some(split) = splits(&kind.headings[index].text)
                .iter()
                .find(|split| split.bracketed)
            {
                kind.by_key.entry(key(split.name)).or_insert(index);
            }
        }
        Self {
            program,
            kinds: vec![kind],
        }
    }

    /// The kind of table whose header a row most likely is.
    pub fn best_fit(&self, line: &Line, sheet_name: &str) -> Option<HeaderFit<'_>> {
        let texts: Vec<_> = line
            .filled()
            .filter_map(|(_, cell)| {
                if let Cell::Text(text) = cell {
                    Some(plain(text))
                } else {
                    None
                }
            })
            .collect();
        let keys: Vec<_> = texts.iter().map(|text| search_keys(text)).collect();
        let sheet_key = key(sheet_name);
        let names_sheet =
            |kind: &TableKind<'_>| sheet_key.contains(key(&kind.word).trim_end_matches('y'));
        let fits = self.kinds.iter().rev().map(|kind| {
            let candidates = texts
                .iter()
                .zip(&keys)
                .filter(|(_, keys)| keys.iter().any(|key| kind.by_key.contains_key(key)));
            let found: Vec<_> = candidates.filter_map(|(text, _)| kind.find(text)).collect();
            kind.fit(
                &found,
                texts
                    .first()
                    .is_some_and(|text| key(text) == key(&kind.word)),
            )
        });
        let fits: Vec<_> = fits
            .filter(|fit| {
                !fit.kind.is_helper || (fit.is_complete && (fit.leads || names_sheet(fit.kind)))
            })
            .collect();
        let rank = |fit: &&HeaderFit<'_>| {
            (
                fit.known,
                fit.leads,
                names_sheet(fit.kind),
                fit.kind.streamed.is_some(),
            )
        };
        let best = fits.iter().max_by_key(rank)?;
        if best.leads || (best.is_complete && best.required > 0) {
            return Some(*best);
        }
        // A list of stations has a state, a region and a longitude, as networks do. But it has all that a site needs.
        let complete = fits
            .iter()
            .filter(|fit| fit.is_complete && fit.required > best.required.max(1));
        Some(*complete.max_by_key(rank).unwrap_or(best))
    }

    /// Whether a text is a heading in any kind of table.
    pub fn knows(&self, text: &str) -> bool {
        self.kinds
            .iter()
            .any(|kind| !kind.is_helper && kind.find(text).is_some())
    }
}

/// Every key under which a heading might be known. It is a quick test before [`TableKind::find`].
fn search_keys(text: &str) -> Vec<String> {
    let splits = splits(text);
    let reordered = splits
        .iter()
        .filter(|split| split.bracketed)
        .map(|split| key(split.unit) + &key(split.name));
    let words = if splits.is_empty() {
        Vec::new()
    } else {
        words(text)
    };
    splits
        .iter()
        .map(|split| key(split.name))
        .chain(reordered)
        .chain(words)
        .collect()
}

impl<'a> TableKind<'a> {
    fn new(program: &'a TypedProgram, ty: TypeId, streamed: StreamedType) -> Self {
        let root = root_of(program, ty);
        Self {
            program,
            ty,
            word: snake_case(&program[root].name),
            streamed: program
                .record_type(streamed.name, View::BOOK)
                .filter(|&ty| program.descends(ty, root))
                .map(|_| streamed),
            import: None,
            is_helper: false,
            row_types: row_types(program, ty),
            headings: Vec::new(),
            by_key: FxHashMap::default(),
        }
    }

    /// Whether an import names its headings, so that other columns are ignored.
    pub fn is_mapped(&self) -> bool {
        self.import
            .is_some_and(|(_, import)| !import.columns.is_empty())
    }

    /// Whether a field has a value without a column.
    pub fn is_supplied(&self, field: &Field) -> bool {
        let is_constant = |import: &Import| {
            import
                .constants
                .iter()
                .any(|given| self.program[import.ty].fields[given.0].name == field.name)
        };
        self.streamed
            .is_some_and(|streamed| streamed.unread.contains(&field.name.as_str()))
            || self.import.is_some_and(|(_, import)| is_constant(import))
    }

    /// The fields of a type that only a column can give. A list of records can also come from the rows of another table.
    pub fn required_fields(&self, ty: TypeId) -> impl Iterator<Item = usize> {
        let record = &self.program[ty];
        (0..record.fields.len()).filter(move |&index| {
            let field = &record.fields[index];
            let lists_records = matches!(field.ty, Type::List(_))
                && matches!(item_type(&field.ty), Type::Record(_));
            field.is_required()
                && record.name_field() != Some(index)
                && !lists_records
                && !self.is_supplied(field)
        })
    }

    fn fit(&'a self, found: &[HeadingMatch<'_>], leads: bool) -> HeaderFit<'a> {
        let meanings: Vec<_> = found.iter().map(|found| &found.heading.meaning).collect();
        // The parts of a coordinate are separate columns, but any other heading counts once.
        let is_new = |at: &usize| {
            found[*at].qualifier.is_part()
                || !meanings[..*at]
                    .iter()
                    .any(|earlier| earlier.overlaps(meanings[*at]))
        };
        let coverage = self.row_types.iter().map(|&ty| {
            let has_column = |field: &usize| {
                meanings
                    .iter()
                    .flat_map(|meaning| meaning.targets())
                    .any(|target| target.fills(ty, *field))
            };
            let required = self.required_fields(ty).filter(has_column).count();
            (required == self.required_fields(ty).count(), required)
        });
        let (is_complete, required) = coverage.max().unwrap_or_default();
        HeaderFit {
            kind: self,
            known: (0..found.len()).filter(is_new).count(),
            required,
            is_complete,
            leads,
        }
    }

    /// The first meaning of a heading stands, so aliases come last and never hide a field.
    fn add_own_headings(&mut self, roots: &[TypeId]) {
        let (program, word) = (self.program, self.word.clone());
        let aliases = |ty| {
            program.lineage(ty).flat_map(|ancestor| {
                program
                    .columns
                    .iter()
                    .filter(move |column| column.ty == ancestor)
            })
        };
        let is_field = |ty: TypeId, name: &str| {
            program[ty]
                .field(name)
                .filter(|&field| program[ty].name_field() != Some(field))
        };
        for ty in row_types(program, self.ty) {
            // An alias that is spelt like its field only adds a reader, and must come before the field.
            for column in aliases(ty).filter(|column| {
                program[ty]
                    .fields
                    .iter()
                    .any(|field| key(&field.name) == key(&column.heading))
            }) {
                let target = is_field(ty, &column.target).map(|field| FieldTarget {
                    ty,
                    field,
                    reader: column.reader.clone(),
                });
                if let Some(target) = target {
                    self.add(&column.heading, ColumnMeaning::Fields(vec![target]), false);
                }
            }
            self.add_fields(ty);
        }
        for text in [word.clone(), "name".into(), format!("{word} name")] {
            self.add(&text, ColumnMeaning::Name, false);
        }
        let has_types = program[self.ty].concrete != [self.ty]
            || program.aliases.iter().any(|alias| alias.ty == self.ty);
        for text in ["type".into(), format!("{word} type")]
            .into_iter()
            .filter(|_| has_types)
        {
            self.add(&text, ColumnMeaning::Type, false);
        }
        for (word, owner) in self.owners(roots) {
            self.add(&word, ColumnMeaning::Owner(owner), false);
            self.add(
                word.rsplit('_').next().unwrap_or(&word),
                ColumnMeaning::Owner(owner),
                false,
            );
            self.add(&format!("{word} name"), ColumnMeaning::Owner(owner), true);
        }
        for ty in row_types(program, self.ty) {
            for column in aliases(ty) {
                let meaning = match (is_field(ty, &column.target), column.target.as_str()) {
                    (Some(field), _) => ColumnMeaning::Fields(vec![FieldTarget {
                        ty,
                        field,
                        reader: column.reader.clone(),
                    }]),
                    (None, "name") => ColumnMeaning::Name,
                    (None, _) if has_types => ColumnMeaning::Type,
                    (None, _) => continue,
                };
                self.add(&column.heading, meaning, true);
            }
        }
    }

    fn add_fields(&mut self, ty: TypeId) {
        let (program, record) = (self.program, &self.program[ty]);
        for (field, about) in record
            .fields
            .iter()
            .enumerate()
            .filter(|(field, _)| record.name_field() != Some(*field))
        {
            let meaning = ColumnMeaning::Fields(vec![FieldTarget {
                ty,
                field,
                reader: None,
            }]);
            self.add(&about.name, meaning.clone(), false);
            if let Type::Record(types) = about.ty.present() {
                for word in types
                    .iter()
                    .map(|&ty| snake_case(&program[ty].name))
                    .filter(|word| !about.name.ends_with(word))
                {
                    self.add(&format!("{} {word}", about.name), meaning.clone(), false);
                }
            }
        }
    }

    /// The types that have a list of these records, each with its word.
    fn owners(&self, roots: &[TypeId]) -> Vec<(String, TypeId)> {
        let program = self.program;
        let has_list = |owner: &&TypeId| {
            self.streamed.is_none()
                && program[**owner]
                    .concrete
                    .iter()
                    .any(|&ty| list_field(program, ty, self.ty).is_some())
        };
        roots
            .iter()
            .filter(has_list)
            .map(|&owner| (snake_case(&program[owner].name), owner))
            .collect()
    }

    fn meaning_in_import(
        &self,
        column: &Column,
        import: &Import,
        roots: &[TypeId],
    ) -> ColumnMeaning {
        let (program, name) = (self.program, column.target.as_str());
        let target = |&ty: &TypeId| {
            Some(FieldTarget {
                ty,
                field: program[ty].field(name)?,
                reader: column.reader.clone(),
            })
        };
        let targets: Vec<_> = program[self.ty]
            .concrete
            .iter()
            .filter_map(target)
            .collect();
        let owner = self
            .owners(roots)
            .into_iter()
            .find(|(word, _)| word == name);
        match (
            name,
            owner,
            import.filter_texts.iter().position(|text| text == name),
        ) {
            ("name", ..) => ColumnMeaning::Name,
            _ if !targets.is_empty() => ColumnMeaning::Fields(targets),
            (_, Some((_, owner)), _) => ColumnMeaning::Owner(owner),
            (_, _, Some(index)) => ColumnMeaning::FilterText(index),
            _ => ColumnMeaning::Type,
        }
    }

    /// The first meaning of a heading stands, but each type may give it a field.
    fn add(&mut self, text: &str, meaning: ColumnMeaning, is_alias: bool) {
        let Some(&index) = self.by_key.get(&key(text)) else {
            self.by_key.insert(key(text), self.headings.len());
            let axis = meaning.targets().first().and_then(|target| {
                CoordinateAxis::of_reader(
                    self.program,
                    target
                        .reader
                        .as_ref()
                        .or(target.declared(self.program).reader.as_ref())?,
                )
            });
            return self.headings.push(KnownHeading {
                text: text.to_owned(),
                meaning,
                is_alias,
                axis,
            });
        };
        if let (ColumnMeaning::Fields(targets), ColumnMeaning::Fields(new)) =
            (&mut self.headings[index].meaning, meaning)
            && new
                .iter()
                .all(|new| targets.iter().all(|target| target.ty != new.ty))
        {
            targets.extend(new);
        }
    }

    fn heading(&self, key: &str) -> Option<&KnownHeading> {
        self.by_key.get(key).map(|&index| &self.headings[index])
    }

    /// The heading that a text is, with the unit that it states.
    pub fn find(&self, text: &str) -> Option<HeadingMatch<'_>> {
        let found = if self.is_mapped() {
            self.find_mapped(text)
        } else {
            self.find_coordinate(text)
                .or_else(|| self.find_with_unit(text))
        }?;
        // `#` marks a column to be ignored, but it also stands for "number of", as in `# channels`.
        let is_marked = text.starts_with('#') && !self.is_mapped();
        (!is_marked || !(found.heading.is_alias || found.qualifier != Qualifier::default()))
            .then_some(found)
    }

    fn find_with_unit(&self, text: &str) -> Option<HeadingMatch<'_>> {
        splits(text).into_iter().find_map(|split| {
            let with = |heading, unit: &str| HeadingMatch {
                heading,
                unit: unit.to_owned(),
                qualifier: Qualifier::default(),
                is_exact: split.unit.is_empty(),
            };
            // In `polarization (uplink)` the bracket is a part of the name.
            if split.bracketed
                && let Some(heading) = self
                    .heading(&(key(split.unit) + &key(split.name)))
                    .filter(|_| !split.unit.is_empty())
            {
                return Some(with(heading, ""));
            }
            let heading = self.heading(&key(split.name))?;
            if split.unit.is_empty() {
                return Some(with(heading, ""));
            }
            let is_unit = !units_meant(&self.program.units, split.unit).is_empty();
            if heading
                .meaning
                .targets()
                .iter()
                .any(|target| target.number_type(self.program).is_some())
            {
                (is_unit || split.bracketed).then(|| with(heading, split.unit))
            } else {
                (split.bracketed && !is_unit).then(|| with(heading, ""))
            }
        })
    }

    /// A heading such as `Lat. minutes` or `West longitude`.
    fn find_coordinate(&self, text: &str) -> Option<HeadingMatch<'_>> {
        if splits(text).is_empty() || self.heading(&key(text)).is_some() {
            return None;
        }
        let words = words(text);
        let runs = (1..words.len())
            .rev()
            .flat_map(|length| (0..=words.len() - length).map(move |start| start..start + length));
        runs.into_iter().find_map(|run| {
            let heading = self.heading(&key(&words[run.clone()].concat()))?;
            let others = [&words[..run.start], &words[run.end..]].concat();
            let qualifier = Qualifier::of_words(&others, text, heading.axis?)?;
            Some(HeadingMatch {
                heading,
                unit: String::new(),
                qualifier,
                is_exact: false,
            })
        })
    }

    /// In an import the user has said what a heading means, so the rest of it only has to give the unit.
    fn find_mapped(&self, text: &str) -> Option<HeadingMatch<'_>> {
        let (program, own) = (self.program, splits(text));
        let is_name = |split: &&crate::tables::words::HeadingSplit<'_>| {
            split.unit.is_empty() || split.bracketed
        };
        let heading = own
            .iter()
            .filter(is_name)
            .find_map(|split| self.heading(&key(split.name)))?;
        let wanted = heading
            .meaning
            .targets()
            .iter()
            .find_map(|target| target.number_type(program));
        let unit = own
            .iter()
            .chain(&splits(&heading.text))
            .filter(|split| !split.unit.is_empty() && wanted.is_some())
            .find(|split| {
                let meant = units_meant(&program.units, split.unit);
                meant.iter().any(|unit| {
                    Some(&unit.ty()) == wanted || (split.bracketed && heading.axis.is_none())
                })
            })
            .map(|split| split.unit.to_owned());
        let qualifier = heading
            .axis
            .map(|axis| Qualifier::of_mapping(text, &heading.text, axis))
            .unwrap_or_default();
        Some(HeadingMatch {
            heading,
            unit: unit.unwrap_or_default(),
            qualifier,
            is_exact: key(text) == key(&heading.text),
        })
    }
}
