//! A kind of table, and the headings that it knows. They come from the fields of its type, `columns` items and imports.

use rustc_hash::FxHashMap;

use super::coordinate_words::{CoordinateAxis, name_and_bracket};
use super::record_types::{helper_types, item_type, list_field, root_of, root_types, row_types};
use crate::check::names::{Layer, View, snake_case};
use crate::check::program::{Column, Field, Import, Reader, TypeId, TypedProgram};
use crate::check::types::Type;
use crate::tables::words::{heading_splits, key};

/// The one record type whose rows are streamed instead of being declared as named records.
#[derive(Clone, Copy, Default)]
pub(crate) struct StreamedType {
    /// Its name in the rule book.
    pub name: &'static str,
    /// Fields that the caller supplies. A table need not have them, and their columns are ignored.
    pub unread: &'static [&'static str],
    /// A table with all of these headings is an earlier output, whose extra columns need no warning.
    pub output_headings: &'static [&'static str],
}

/// What one table may hold: the records of a type and of its subtypes.
pub(crate) struct TableKind<'a> {
    pub program: &'a TypedProgram,
    pub ty: TypeId,
    /// The word that declares one, such as `carrier`.
    pub keyword: String,
    pub streamed: Option<StreamedType>,
    /// The `import` that it serves, with its index.
    pub import: Option<(usize, &'a Import)>,
    /// Whether the type only holds intermediate results of rules.
    pub is_helper: bool,
    pub row_types: Vec<TypeId>,
    pub headings: Vec<KnownHeading>,
    by_key: FxHashMap<String, usize>,
}

pub(crate) struct KnownHeading {
    pub text: String,
    pub meaning: ColumnMeaning,
    /// Whether it comes from a `columns` item. Its column gives way to one with the field's own name.
    pub is_alias: bool,
    pub axis: Option<CoordinateAxis>,
}

#[derive(Clone)]
pub(crate) enum ColumnMeaning {
    Name,
    Type,
    /// The name of a record of this type, to whose list the row belongs.
    Owner(TypeId),
    /// A field, which may have another index in each type.
    Fields(Vec<FieldTarget>),
    /// A column that an import maps to `none`.
    Ignored,
}

impl ColumnMeaning {
    /// Whether two columns with these meanings would give the same thing.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Name, Self::Name) | (Self::Type, Self::Type) => true,
            (Self::Owner(a), Self::Owner(b)) => a == b,
            (Self::Fields(own), Self::Fields(others)) => own
                .iter()
                .any(|this| others.iter().any(|that| that.is_same(this))),
            _ => false,
        }
    }

    pub(crate) fn targets(&self) -> &[FieldTarget] {
        if let Self::Fields(targets) = self {
            targets
        } else {
            &[]
        }
    }
}

/// The field that a heading fills in one type.
#[derive(Clone)]
pub(crate) struct FieldTarget {
    pub ty: TypeId,
    pub field: usize,
    /// The rule that every cell under this heading passes through.
    pub reader: Option<Reader>,
    /// If it is no field but an extra value of an import: its declaration. `field` is then its index among those.
    pub extra: Option<Box<Field>>,
}

impl FieldTarget {
    pub(crate) fn new(ty: TypeId, field: usize, reader: Option<Reader>) -> Self {
        Self {
            ty,
            field,
            reader,
            extra: None,
        }
    }

    pub(crate) fn fills(&self, ty: TypeId, field: usize) -> bool {
        (self.ty, self.field) == (ty, field) && self.extra.is_none()
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        (self.ty, self.field, self.extra.is_some())
            == (other.ty, other.field, other.extra.is_some())
    }

    pub(crate) fn declared<'a>(&'a self, program: &'a TypedProgram) -> &'a Field {
        self.extra
            .as_deref()
            .unwrap_or_else(|| &program[self.ty].fields[self.field])
    }

    /// Its axis, if it is a coordinate.
    pub(crate) fn axis(&self, program: &TypedProgram) -> Option<CoordinateAxis> {
        CoordinateAxis::of_reader(
            program,
            self.reader
                .as_ref()
                .or(self.declared(program).reader.as_ref())?,
        )
    }

    /// The type of what its cells hold.
    pub(crate) fn cell_type<'a>(&'a self, program: &'a TypedProgram) -> &'a Type {
        self.reader
            .as_ref()
            .map_or(&self.declared(program).ty, |reader| &reader.takes)
            .present()
    }

    /// The type of the numbers in its cells, if they hold numbers.
    pub(crate) fn number_type<'a>(&'a self, program: &'a TypedProgram) -> Option<&'a Type> {
        Some(item_type(self.cell_type(program)))
            .filter(|ty| matches!(ty, Type::Quantity(_) | Type::Level(_)))
    }
}

impl<'a> TableKind<'a> {
    fn new(program: &'a TypedProgram, ty: TypeId, streamed: StreamedType) -> Self {
        let root = root_of(program, ty);
        Self {
            program,
            ty,
            keyword: snake_case(&program[root].name),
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

    /// The kind for a family of types. `roots` are the families that may own its rows.
    pub(crate) fn of_family(
        program: &'a TypedProgram,
        root: TypeId,
        roots: &[TypeId],
        streamed: StreamedType,
    ) -> Self {
        let mut kind = Self::new(program, root, streamed);
        kind.add_own_headings(roots);
        kind
    }

    /// The kind that an import reads. If the import maps no heading, the usual ones apply.
    pub(crate) fn of_import(
        program: &'a TypedProgram,
        index: usize,
        streamed: StreamedType,
    ) -> Self {
        let import = &program.imports[index];
        let (mut kind, roots) = (Self::new(program, import.ty, streamed), root_types(program));
        kind.import = Some((index, import));
        if import.columns.is_empty() {
            let (helpers, mut owners) = (helper_types(program, &roots), roots.clone());
            owners.retain(|root| !helpers.contains(root));
            kind.add_own_headings(&owners);
        }
        for (column, _) in &import.columns {
            let meaning = kind.meaning_in_import(column, import, &roots);
            kind.add(&column.heading, meaning, false);
        }
        // A mapping may add a unit that the file's heading lacks.
        for index in 0..kind.headings.len() {
            if let Some(split) = heading_splits(&kind.headings[index].text)
                .iter()
                .find(|split| split.bracketed)
            {
                kind.by_key.entry(key(split.name)).or_insert(index);
            }
        }
        kind
    }

    /// Whether an import names its headings, so that other columns are ignored.
    pub(crate) fn is_mapped(&self) -> bool {
        self.import
            .is_some_and(|(_, import)| !import.columns.is_empty())
    }

    /// Whether an import could mean the letters of columns by its headings.
    pub(crate) fn maps_letters(&self) -> bool {
        let is_letters = |heading: &KnownHeading| {
            let name = name_and_bracket(&heading.text).0;
            (1..=2).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_uppercase())
        };
        self.is_mapped() && self.headings.iter().all(is_letters)
    }

    /// Whether a row can have two known headings that give different things.
    pub(crate) fn has_two_headings(&self) -> bool {
        let first = |heading: &KnownHeading| self.heading(&key(&heading.text));
        let mut meanings = self.headings.iter().filter_map(first);
        meanings.next().is_some_and(|one| {
            meanings.any(|other| !std::ptr::eq(one, other) && !one.meaning.overlaps(&other.meaning))
        })
    }

    /// Whether a field has a value without a column.
    pub(crate) fn is_supplied(&self, field: &Field) -> bool {
        let is_constant = |import: &Import| {
            import
                .values
                .iter()
                .any(|given| self.program[import.ty].fields[given.field].name == field.name)
        };
        self.streamed
            .is_some_and(|streamed| streamed.unread.contains(&field.name.as_str()))
            || self.import.is_some_and(|(_, import)| is_constant(import))
    }

    /// The fields of a type that only a column can give. A list of records can also come from the rows of another table.
    pub(crate) fn required_fields(&self, ty: TypeId) -> impl Iterator<Item = usize> {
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

    /// The first meaning of a heading wins, so aliases come last and never hide a field.
    fn add_own_headings(&mut self, roots: &[TypeId]) {
        let (program, word) = (self.program, self.keyword.clone());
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
        for ty in self.row_types.clone() {
            // An alias that is spelt like its field only adds a reader, and must come before the field.
            for column in aliases(ty).filter(|column| {
                program[ty]
                    .fields
                    .iter()
                    .any(|field| key(&field.name) == key(&column.heading))
            }) {
                let target = is_field(ty, &column.target)
                    .map(|field| FieldTarget::new(ty, field, column.reader.clone()));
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
            // `area` stands for `service area`, but `region` does not stand for a part of a diagram.
            let record = &program[owner];
            if record.name_field().is_some()
                || program.view_of(record.about.span.file).layer >= Layer::Amendment
            {
                let last = word.rsplit('_').next().unwrap_or(&word);
                self.add(last, ColumnMeaning::Owner(owner), false);
            }
            self.add(&format!("{word} name"), ColumnMeaning::Owner(owner), true);
        }
        for ty in self.row_types.clone() {
            for column in aliases(ty) {
                let meaning = match (is_field(ty, &column.target), column.target.as_str()) {
                    (Some(field), _) => ColumnMeaning::Fields(vec![FieldTarget::new(
                        ty,
                        field,
                        column.reader.clone(),
                    )]),
                    (None, "name") => ColumnMeaning::Name,
                    (None, _) if has_types => ColumnMeaning::Type,
                    (None, _) => continue,
                };
                self.add(&column.heading, meaning, true);
            }
        }
    }

    /// A field that names a record may also be headed with its type, as in `desired carrier`.
    fn add_fields(&mut self, ty: TypeId) {
        let (program, record) = (self.program, &self.program[ty]);
        for (field, about) in record
            .fields
            .iter()
            .enumerate()
            .filter(|(field, _)| record.name_field() != Some(*field))
        {
            let meaning = ColumnMeaning::Fields(vec![FieldTarget::new(ty, field, None)]);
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

    /// The types that have a list of these records, each with its keyword.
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
            Some(FieldTarget::new(
                ty,
                program[ty].field(name)?,
                column.reader.clone(),
            ))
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
            import.extras.iter().position(|extra| extra.name == name),
        ) {
            ("name", ..) => ColumnMeaning::Name,
            _ if !targets.is_empty() => ColumnMeaning::Fields(targets),
            (_, Some((_, owner)), _) => ColumnMeaning::Owner(owner),
            ("none", ..) => ColumnMeaning::Ignored,
            (_, _, Some(index)) => ColumnMeaning::Fields(vec![FieldTarget {
                extra: Some(Box::new(import.extras[index].clone())),
                ..FieldTarget::new(self.ty, index, None)
            }]),
            _ => ColumnMeaning::Type,
        }
    }

    /// The first meaning of a heading wins, but each type may give it a field, and an import may map it several times.
    fn add(&mut self, text: &str, meaning: ColumnMeaning, is_alias: bool) {
        let Some(&index) = self.by_key.get(&key(text)).filter(|_| !self.is_mapped()) else {
            self.by_key.entry(key(text)).or_insert(self.headings.len());
            let axis = meaning
                .targets()
                .first()
                .and_then(|target| target.axis(self.program));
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

    /// The heading with this [`key`].
    pub(crate) fn heading(&self, key: &str) -> Option<&KnownHeading> {
        self.by_key.get(key).map(|&index| &self.headings[index])
    }
}
