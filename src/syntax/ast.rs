//! The syntax tree: what a file says, before any name or unit is looked up.

use super::Span;

/// A name, a unit or a quoted title, with its place.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// One parsed file.
#[derive(Clone, Debug, Default)]
pub struct File {
    pub items: Vec<Item>,
    /// The names of items that did not parse, so that their uses are not reported as well.
    pub broken: Vec<Name>,
}

/// A top-level item.
#[derive(Clone, Debug)]
pub struct Item {
    /// The `##` lines above it, without their markers.
    pub doc: String,
    /// The word `amend`, if the item begins with it.
    pub amend: Option<Span>,
    pub kind: ItemKind,
    /// From its first word to its end, without the description.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Unit(Unit),
    Setting(Definition),
    Constant(Definition),
    Choice(Choice),
    Type(RecordType),
    Rule(Rule),
    Test(Test),
    Set(Assignment),
    Declaration(Declaration),
    Alias(Alias),
    Columns(Columns),
}

/// `unit kHz = 1e3 Hz`, or `unit Hz` for a new dimension.
#[derive(Clone, Debug)]
pub struct Unit {
    pub name: Name,
    pub value: Option<Expr>,
}

/// `name: Type = value cites "…"`, after `setting` or `constant`.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub ty: Option<TypeExpr>,
    pub value: Expr,
    pub cites: Option<Citation>,
}

/// `cites "…"`, perhaps followed by `as source`.
#[derive(Clone, Debug)]
pub struct Citation {
    pub text: String,
    pub as_source: bool,
}

/// `choice Name cites "…" { a, b }`.
#[derive(Clone, Debug)]
pub struct Choice {
    pub name: Name,
    pub cites: Option<Citation>,
    pub values: Vec<ChoiceValue>,
}

#[derive(Clone, Debug)]
pub struct ChoiceValue {
    pub doc: String,
    pub name: Name,
}

/// `abstract type Name: Parent cites "…" { … }`.
#[derive(Clone, Debug)]
pub struct RecordType {
    pub is_abstract: bool,
    pub name: Name,
    pub parent: Option<Name>,
    pub cites: Option<Citation>,
    pub fields: Vec<Field>,
    /// Its `require` and `note` lines.
    pub checks: Vec<Statement>,
}

/// `name: Type from reader = default`.
#[derive(Clone, Debug)]
pub struct Field {
    pub doc: String,
    pub name: Name,
    pub ty: TypeExpr,
    pub reader: Option<Name>,
    pub default: Option<Expr>,
}

/// One arm of a rule. Without a body it is a native.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Name,
    pub generics: Vec<Generic>,
    pub params: Vec<Param>,
    pub returns: TypeExpr,
    /// Whether the word `cached` follows the return type.
    pub is_cached: bool,
    pub cites: Option<Citation>,
    /// Always a block.
    pub body: Option<Expr>,
    /// From the name to the return type.
    pub signature: Span,
}

/// `D` or `T: Ordered`.
#[derive(Clone, Debug)]
pub struct Generic {
    pub name: Name,
    pub bound: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub name: Name,
    pub ty: TypeExpr,
}

/// `test "title" { … }`.
#[derive(Clone, Debug)]
pub struct Test {
    pub title: Name,
    pub steps: Vec<TestStep>,
}

#[derive(Clone, Debug)]
pub enum TestStep {
    Set(Assignment),
    Bind(Binding),
    Expect(Expect),
}

/// `expect subject`, with what follows it.
#[derive(Clone, Debug)]
pub struct Expect {
    pub subject: Expr,
    pub manner: Manner,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Manner {
    Holds,
    Within(Expr),
    Refuses(String),
    Notes(String),
    Cites(String),
}

/// `name = value`, in a record or after `set`.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub name: Name,
    pub value: Expr,
}

/// `carrier A1: Type { … }` or `case "title" { … }`.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// The first word.
    pub kind: Name,
    /// A name, or the text of a quoted one.
    pub name: Name,
    pub ty: Option<Name>,
    pub fields: Vec<Assignment>,
}

/// `alias "name" = Type { … }`; the braces may be left out.
#[derive(Clone, Debug)]
pub struct Alias {
    pub name: Name,
    pub ty: Name,
    pub fields: Vec<Assignment>,
}

/// `columns Type cites "…" { … }`.
#[derive(Clone, Debug)]
pub struct Columns {
    pub ty: Name,
    pub columns: Vec<Column>,
}

/// `"heading" => field from reader`.
#[derive(Clone, Debug)]
pub struct Column {
    pub heading: Name,
    pub field: Name,
    pub reader: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// One unspaced word: `Number`, `Carrier`, `dB-Hz`, `1/Hz`, `D^2`, `X*Y`.
    Named(String),
    /// `Choice.value`.
    ChoiceValue(Name, Name),
    /// `List<T>` or `Level<D>`.
    Applied(Name, Box<TypeExpr>),
    /// `A | B`.
    Union(Vec<TypeExpr>),
    /// `T?`.
    Optional(Box<TypeExpr>),
    /// `(A, B) -> C`.
    Function(Vec<TypeExpr>, Box<TypeExpr>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A finite literal, without its sign, and its unit.
    Number(f64, Option<Name>),
    Truth(bool),
    None,
    Text(Vec<TextPart>),
    Name(String),
    /// An expression in parentheses.
    Group(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    /// Comparisons group to the left, like `+`; the checker reads them as a chain.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `low to high step size`.
    Range(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Field(Box<Expr>, Name),
    Call(Name, Vec<Expr>),
    Function(Vec<Name>, Box<Expr>),
    List(Vec<Expr>),
    Record(Name, Vec<Assignment>),
    /// Steps in braces, then a result.
    Block(Vec<Statement>, Box<Expr>),
    /// A table, which stands only as the result of a block.
    When(Vec<WhenArm>),
    /// `refuse "…"`.
    Refuse(Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum TextPart {
    Literal(String),
    Value(Shown),
}

/// A value to print, perhaps `in` a chosen unit.
#[derive(Clone, Debug)]
pub struct Shown {
    pub value: Expr,
    pub unit: Option<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Compare(Comparison),
    And,
    Or,
    Else,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Bind(Binding),
    /// `note text if condition`.
    Note {
        text: Expr,
        condition: Option<Expr>,
    },
    /// `require condition, message`.
    Require {
        condition: Expr,
        message: Expr,
    },
}

/// `name: Type = value`.
#[derive(Clone, Debug)]
pub struct Binding {
    pub doc: String,
    pub name: Name,
    pub ty: Option<TypeExpr>,
    pub value: Expr,
}

/// `when condition => result`, or `otherwise => result`.
#[derive(Clone, Debug)]
pub struct WhenArm {
    pub condition: Option<Expr>,
    pub result: Expr,
    pub span: Span,
}
