//! A checked program: the standard library, a rule book, its amendments and a scenario.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::Analysis;
use super::database::DatabaseTable;
use super::dispatch::Dispatch;
use super::lookup::RowListing;
use super::names::{NameOverlaps, Namespace, View};
use super::natives::Native;
use super::targets::Target;
use super::tree::{Body, Callee, RecordStep, TestStep};
use super::types::{Bound, Type};
use super::units::{Unit, Units};
use crate::check::Role;
use crate::syntax::ast::Doubts;
use crate::syntax::{FileId, Span};

#[derive(Clone, Debug, Default)]
pub struct TypedProgram {
    pub units: Units,
    /// The units that expressions and declared names print in, by their spans; see [`Self::unit_at`].
    pub display_units: FxHashMap<Span, Unit>,
    pub choices: Vec<Choice>,
    pub values: Vec<ChoiceValue>,
    pub types: Vec<RecordType>,
    pub rules: Vec<Rule>,
    pub arms: Vec<Arm>,
    pub globals: Vec<Global>,
    /// The records of the scenario, from its files and its tables, in input order.
    pub scenario_records: Vec<GlobalId>,
    /// The records that come from the tables of a database.
    pub database: Vec<DatabaseTable>,
    /// The lookup tables whose rows some rule lists.
    pub row_listings: FxHashMap<ArmId, RowListing>,
    /// The interned text literals that interpolate no values.
    pub texts: Vec<Arc<str>>,
    /// What results can name as their source.
    pub citations: Vec<String>,
    pub aliases: Vec<Alias>,
    pub value_aliases: Vec<ValueAlias>,
    pub columns: Vec<Column>,
    pub imports: Vec<Import>,
    /// The globals that some expression names, and the types that `every` lists outside the rule book's tests.
    pub used_globals: FxHashSet<GlobalId>,
    pub listed_types: Vec<TypeId>,
    /// The `set` lines of the scenario, then those of the command line.
    pub overrides: Vec<Override>,
    pub sweeps: Vec<Sweep>,
    pub analyses: Vec<Analysis>,
    /// The analysis that gives the rows of network studies. It is not among the others, since it has no table of its own.
    pub network_study: Option<Analysis>,
    /// What the rule book's file with that analysis sees, even if an amendment replaces it.
    pub study_view: Option<View>,
    pub tests: Vec<Test>,
    pub queries: Vec<Query>,
    /// What each name refers to, if [`Options::mentions`](crate::check::Options::mentions) asks for that.
    pub mentions: Vec<(Span, Target)>,
    pub roles: FxHashMap<FileId, Role>,
    pub views: FxHashMap<FileId, View>,
    pub overlaps: NameOverlaps,
    /// The `set` lines that changed a field of a record, in the order in which they were applied.
    pub field_changes: Vec<FieldChange>,
    pub type_names: Namespace<Named>,
    pub value_names: Namespace<ValueId>,
    pub rule_names: Namespace<RuleId>,
    pub global_names: Namespace<GlobalId>,
    /// Whether the definitions are free of errors, so that a scenario's valid values can be calculated.
    pub is_valid: bool,
}

macro_rules! ids {
    ($($id:ident: $list:ident of $thing:ty,)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub usize);

        impl Index<$id> for TypedProgram {
            type Output = $thing;
            fn index(&self, id: $id) -> &$thing {
                &self.$list[id.0]
            }
        }

        impl IndexMut<$id> for TypedProgram {
            fn index_mut(&mut self, id: $id) -> &mut $thing {
                &mut self.$list[id.0]
            }
        }
    )*};
}

ids! {
    ChoiceId: choices of Choice,
    ValueId: values of ChoiceValue,
    TypeId: types of RecordType,
    RuleId: rules of Rule,
    ArmId: arms of Arm,
    GlobalId: globals of Global,
    CitationId: citations of String,
}

impl TypedProgram {
    pub fn role(&self, file: FileId) -> Option<&Role> {
        self.roles.get(&file)
    }

    /// What the definitions of a file see.
    pub fn view_of(&self, file: FileId) -> View {
        self.views.get(&file).copied().unwrap_or(View::SCENARIO)
    }

    pub fn record_type(&self, name: &str, view: View) -> Option<TypeId> {
        match self.type_names.find(name, view)? {
            Named::Record(ty) => Some(ty),
            Named::Choice(_) => None,
        }
    }

    /// Those of some declared records that are of a type, or of one descended from it.
    pub fn records_of(&self, ty: TypeId, records: &[GlobalId]) -> impl Iterator<Item = GlobalId> {
        records.iter().copied().filter(move |&record| {
            matches!(&self[record].ty, Type::Record(types) if self.all_descend(types, &[ty]))
        })
    }

    pub fn choice_value(&self, choice: ChoiceId, name: &str) -> Option<ValueId> {
        self[choice]
            .values
            .iter()
            .copied()
            .find(|&value| self[value].name == name)
    }

    /// The nearest rule of that name and number of parameters that takes no function.
    pub fn rule(&self, name: &str, params: usize, view: View) -> Option<RuleId> {
        self.rule_names
            .visible(name, view)
            .find(|&rule| self[rule].shape == (params, false))
    }
}

/// The location, description and citation of a definition.
#[derive(Clone, Debug)]
pub struct About {
    /// The span of its name.
    pub span: Span,
    /// The span of the whole definition.
    pub whole: Span,
    pub doc: String,
    pub cites: Option<String>,
    pub doubts: Doubts,
}

impl About {
    /// For a name that has no definition of its own in a rule file, such as a table's row or column.
    pub fn undocumented(span: Span) -> Self {
        Self {
            span,
            whole: span,
            doc: String::new(),
            cites: None,
            doubts: Doubts::default(),
        }
    }

    /// Whether it is cited `as assumption`, or its citation says so in words.
    pub fn is_assumption(&self) -> bool {
        self.doubts.as_assumption || self.citation_has(&["assum"])
    }

    /// Whether it is cited `as unverified`, or its citation says in words that the official text was not read.
    pub fn is_unverified(&self) -> bool {
        let words = [
            "unverified",
            "not verified",
            "secondary source",
            "from memory",
        ];
        self.doubts.as_unverified || self.citation_has(&words)
    }

    fn citation_has(&self, words: &[&str]) -> bool {
        let citation = self.cites.as_deref().unwrap_or_default().to_lowercase();
        words.iter().any(|word| citation.contains(word))
    }
}

/// What a type's name stands for.
#[derive(Clone, Copy, Debug)]
pub enum Named {
    Record(TypeId),
    Choice(ChoiceId),
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub name: String,
    pub about: About,
    pub values: Vec<ValueId>,
}

#[derive(Clone, Debug)]
pub struct ChoiceValue {
    pub name: String,
    pub about: About,
    pub choice: ChoiceId,
}

#[derive(Clone, Debug)]
pub struct RecordType {
    pub name: String,
    pub about: About,
    pub is_abstract: bool,
    pub parent: Option<TypeId>,
    /// Itself and its descendants, less the abstract ones.
    pub concrete: Vec<TypeId>,
    /// Its parent's fields, at the same indices, then its own.
    pub fields: Vec<Field>,
    /// Its defaults, each after those that it reads, with every check as early as it can be made.
    pub steps: Vec<RecordStep>,
}

impl RecordType {
    pub fn field(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }

    pub fn field_names(&self) -> Vec<&str> {
        self.fields
            .iter()
            .map(|field| field.name.as_str())
            .collect()
    }

    /// The field that takes a declared record's name.
    pub fn name_field(&self) -> Option<usize> {
        self.field("name")
            .filter(|&index| self.fields[index].ty == Type::Text)
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub about: About,
    pub ty: Type,
    /// The unit that its type is written as.
    pub unit: Option<Unit>,
    pub reader: Option<Reader>,
    /// The span of its default.
    pub default: Option<Span>,
}

impl Field {
    pub fn is_required(&self) -> bool {
        self.default.is_none() && !self.ty.is_optional()
    }
}

/// A rule of one parameter that turns what people write into a field's value.
#[derive(Clone, Debug)]
pub struct Reader {
    pub callee: Callee,
    pub takes: Type,
}

/// The arms that share a name and a shape.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The number of parameters, and whether the last is a function.
    pub shape: (usize, bool),
    /// The arms in force; never empty.
    pub arms: Vec<ArmId>,
    pub dispatch: Dispatch,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub name: String,
    pub about: About,
    pub generics: Vec<Generic>,
    pub params: Vec<Param>,
    pub returns: Type,
    pub returns_written: String,
    pub native: Option<Native>,
    pub body: Body,
    /// What results that go through it name as their source.
    pub source: Option<CitationId>,
    /// The arm that this one amends.
    pub replaces: Option<ArmId>,
    /// Whether its results are memoized: it says `cached`, or takes only records, choices and booleans, which are few.
    pub is_cached: bool,
}

#[derive(Clone, Debug)]
pub struct Generic {
    pub name: String,
    pub bound: Bound,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub name: String,
    pub span: Span,
    pub ty: Type,
    /// The type as its file writes it.
    pub written: String,
}

/// A setting, a constant or a declared record.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub about: About,
    pub kind: GlobalKind,
    pub ty: Type,
    pub body: Body,
    /// What results that read it name as their source, unless a `set` replaces it.
    pub source: Option<CitationId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlobalKind {
    Setting,
    Constant,
    Record,
}

/// A `set` line.
#[derive(Clone, Debug)]
pub struct Override {
    pub setting: GlobalId,
    pub body: Body,
}

/// A line `set record.field = value`.
#[derive(Clone, Debug)]
pub struct FieldChange {
    /// The record, unless it is a case.
    pub global: Option<GlobalId>,
    pub record: String,
    pub field: String,
    pub value: Span,
}

/// A case, any of whose fields may list several values.
#[derive(Clone, Debug)]
pub struct Sweep {
    pub name: String,
    pub span: Span,
    pub ty: TypeId,
    /// The fields in the order written, each with the list of its values.
    pub fields: Vec<(usize, Body)>,
    /// Whether it is free of errors.
    pub is_valid: bool,
}

/// Another name for a type in tables, with the fields that it implies.
#[derive(Clone, Debug)]
pub struct Alias {
    pub span: Span,
    pub name: String,
    pub ty: TypeId,
    pub fields: Vec<(usize, Body)>,
}

/// Another name for a choice value in tables.
#[derive(Clone, Debug)]
pub struct ValueAlias {
    pub span: Span,
    pub name: String,
    pub value: ValueId,
}

/// An `import` item.
#[derive(Clone, Debug)]
pub struct Import {
    pub path: String,
    /// The span of the path.
    pub span: Span,
    pub ty: TypeId,
    /// The mapped headings. A target may also be an owner type in snake case, one of `extras`, or `none`.
    pub columns: Vec<(Column, Span)>,
    /// The fields that it gives to every row.
    pub values: Vec<ImportValue>,
    /// The type and name of the records to whose lists every row belongs.
    pub owners: Vec<(TypeId, String, Span)>,
    /// The mapped columns that are no fields, and that only its filters and values read.
    pub extras: Vec<Field>,
    pub filters: Vec<ImportFilter>,
}

impl Import {
    /// The parameters of its filters and values are the fields of its type, and then its `extras`.
    pub fn input<'a>(&'a self, program: &'a TypedProgram, slot: usize) -> &'a Field {
        let fields = &program[self.ty].fields;
        fields
            .get(slot)
            .unwrap_or_else(|| &self.extras[slot - fields.len()])
    }
}

/// `field = value` in an import.
#[derive(Clone, Debug)]
pub struct ImportValue {
    pub field: usize,
    pub body: Body,
    /// The inputs that it names.
    pub reads: Vec<usize>,
}

/// A condition that an imported row must meet.
#[derive(Clone, Debug)]
pub struct ImportFilter {
    pub body: Body,
    /// The inputs that it names.
    pub reads: Vec<usize>,
    /// The texts that it quotes.
    pub texts: Vec<String>,
}

/// Another heading in tables of a type.
#[derive(Clone, Debug)]
pub struct Column {
    pub ty: TypeId,
    pub heading: String,
    /// The name of a field, or `name` or `type`.
    pub target: String,
    pub reader: Option<Reader>,
}

#[derive(Clone, Debug)]
pub struct Test {
    pub title: String,
    pub span: Span,
    /// Where its expected values come from.
    pub source: Option<String>,
    /// What `every` lists in it, unless that is the scenario: the records that its file declares.
    pub records: Option<Arc<[GlobalId]>>,
    /// Its file's `set` lines, then its own.
    pub overrides: Vec<Override>,
    pub steps: Vec<TestStep>,
    pub slots: usize,
}

/// An expression from outside any file.
#[derive(Clone, Debug)]
pub struct Query {
    pub body: Body,
    pub ty: Type,
    pub unit: Option<Unit>,
}
