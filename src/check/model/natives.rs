//! Natives: the rules of the standard library that are implemented in Rust.
//!
//! Only those that the checker or the specializer treats as operations of their own are listed here.

use crate::syntax::Span;

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Db,
    Linear,
    Abs,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Exp,
    Expm1,
    Ln,
    Log10,
    Log2,
    Sin,
    Cos,
    Asin,
    Acos,
    Sinc,
    SineIntegral,
    Erf,
    Erfc,
    ErfcInverse,
    GaussianTail,
}

/// A function of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
    GaussianBetween,
}

/// An operation on lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnLists {
    Count,
    Item,
    Flatten,
    Sorted,
    Distinct,
    Contains,
}

/// An operation that calls a function for each item of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OverItems {
    Map,
    /// Like `Map`, but it drops the notes and sources of the function.
    Survey,
    Filter,
    Count,
    GroupBy,
    DistinctBy,
    Any,
    All,
    Sum,
    Max,
    Min,
    Largest,
    LargestIfAny,
    Smallest,
}

/// An operation that calls a function at points of its own choosing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OverPoints {
    Integrate,
    FindRoot,
    FindPeaks,
    MaximizeSum,
    MaximizeSumOfMaxima,
    MaximizeOver,
    RegionsWhere,
    ClimbFrom,
    Sampled,
    Transform,
    /// The integral of a spectrum times the function.
    WeightedIntegral,
    /// With the span of the function if that reads only its parameter, so that its results can be indexed.
    Lookup(Option<Span>),
    LargestBounded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Native {
    Unary(Unary),
    Binary(Binary),
    OnLists(OnLists),
    /// One that the evaluator finds by its name, in a table of `eval/natives`.
    Named,
    OverItems(OverItems),
    OverPoints(OverPoints),
    IsOverridden,
    AmendmentOf,
}

impl Native {
    /// The native with this name and number of parameters, the last of which may be a function.
    pub fn find(name: &str, params: usize, takes_function: bool) -> Option<Self> {
        Some(match (name, params) {
            ("db", 1) => Self::Unary(Unary::Db),
            ("linear", 1) => Self::Unary(Unary::Linear),
            ("abs", 1) => Self::Unary(Unary::Abs),
            ("floor", 1) => Self::Unary(Unary::Floor),
            ("ceil", 1) => Self::Unary(Unary::Ceil),
            ("round", 1) => Self::Unary(Unary::Round),
            ("sqrt", 1) => Self::Unary(Unary::Sqrt),
            ("exp", 1) => Self::Unary(Unary::Exp),
            ("expm1", 1) => Self::Unary(Unary::Expm1),
            ("ln", 1) => Self::Unary(Unary::Ln),
            ("log10", 1) => Self::Unary(Unary::Log10),
            ("log2", 1) => Self::Unary(Unary::Log2),
            ("sin", 1) => Self::Unary(Unary::Sin),
            ("cos", 1) => Self::Unary(Unary::Cos),
            ("asin", 1) => Self::Unary(Unary::Asin),
            ("acos", 1) => Self::Unary(Unary::Acos),
            ("sinc", 1) => Self::Unary(Unary::Sinc),
            ("sine_integral", 1) => Self::Unary(Unary::SineIntegral),
            ("erf", 1) => Self::Unary(Unary::Erf),
            ("erfc", 1) => Self::Unary(Unary::Erfc),
            ("erfc_inverse", 1) => Self::Unary(Unary::ErfcInverse),
            ("gaussian_tail", 1) => Self::Unary(Unary::GaussianTail),
            ("min", 2) if !takes_function => Self::Binary(Binary::Min),
            ("max", 2) if !takes_function => Self::Binary(Binary::Max),
            ("atan2", 2) => Self::Binary(Binary::Atan2),
            ("gaussian_between", 2) => Self::Binary(Binary::GaussianBetween),
            ("count", 1) => Self::OnLists(OnLists::Count),
            ("item", 2) => Self::OnLists(OnLists::Item),
            ("sorted", 1) => Self::OnLists(OnLists::Sorted),
            ("flatten", 1) => Self::OnLists(OnLists::Flatten),
            ("distinct", 1) => Self::OnLists(OnLists::Distinct),
            ("contains", 2) => Self::OnLists(OnLists::Contains),
            ("map", 2) => Self::OverItems(OverItems::Map),
            ("survey", 2) => Self::OverItems(OverItems::Survey),
            ("filter", 2) => Self::OverItems(OverItems::Filter),
            ("group_by", 2) => Self::OverItems(OverItems::GroupBy),
            ("count", 2) => Self::OverItems(OverItems::Count),
            ("distinct", 2) => Self::OverItems(OverItems::DistinctBy),
            ("largest_if_any", 2) => Self::OverItems(OverItems::LargestIfAny),
            ("any", 2) => Self::OverItems(OverItems::Any),
            ("all", 2) => Self::OverItems(OverItems::All),
            ("sum", 2) => Self::OverItems(OverItems::Sum),
            ("max", 2) => Self::OverItems(OverItems::Max),
            ("min", 2) => Self::OverItems(OverItems::Min),
            ("largest", 2) => Self::OverItems(OverItems::Largest),
            ("smallest", 2) => Self::OverItems(OverItems::Smallest),
            ("integrate", 3) => Self::OverPoints(OverPoints::Integrate),
            ("find_root", 3) => Self::OverPoints(OverPoints::FindRoot),
            ("find_peaks", 2) => Self::OverPoints(OverPoints::FindPeaks),
            ("maximize_sum", 2) => Self::OverPoints(OverPoints::MaximizeSum),
            ("maximize_sum_of_maxima", 2) => Self::OverPoints(OverPoints::MaximizeSumOfMaxima),
            ("maximize_over", 3) => Self::OverPoints(OverPoints::MaximizeOver),
            ("regions_where", 3) => Self::OverPoints(OverPoints::RegionsWhere),
            ("climb_from", 3) => Self::OverPoints(OverPoints::ClimbFrom),
            ("sampled", 3) => Self::OverPoints(OverPoints::Sampled),
            ("transform", 2) => Self::OverPoints(OverPoints::Transform),
            ("integrate", 2) => Self::OverPoints(OverPoints::WeightedIntegral),
            ("lookup", 3) => Self::OverPoints(OverPoints::Lookup(None)),
            ("largest_bounded", 3) => Self::OverPoints(OverPoints::LargestBounded),
            ("is_overridden", 1) => Self::IsOverridden,
            ("amendment_of", 1) => Self::AmendmentOf,
            _ if takes_function => return None,
            _ => Self::Named,
        })
    }
}
