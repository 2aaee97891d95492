//! Plots as SVG: what to draw is a [`Figure`] of plain data, and `draw` lays it out.

mod charts;
mod draw;
mod error;
mod filter;
mod graph;
mod legend;
mod rules;
mod scale;
mod series;
mod spectra;
mod strokes;
mod sweep;

pub(crate) use self::charts::OtherInputs;
pub(crate) use self::error::SweepError;
pub(crate) use self::graph::ExpressionGraph;
pub(crate) use self::rules::rule_charts;
pub(crate) use self::scale::round_step;
pub(crate) use self::spectra::{carrier_chart, pair_chart};
pub(crate) use self::sweep::Sweep;
use crate::study::Column;

/// A point of a curve. Without a y value it is a gap.
pub(crate) type Point = (f64, Option<f64>);

/// One or more charts under a title.
#[derive(Clone, Debug, Default)]
pub(crate) struct Figure {
    pub(crate) title: String,
    pub(crate) charts: Vec<Chart>,
}

/// Curves on one pair of axes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) curves: Vec<Curve>,
    /// A level to mark, such as a margin of zero.
    pub(crate) level: Option<f64>,
    /// An interval of the horizontal axis to shade.
    pub(crate) band: Option<Band>,
}

/// What an axis shows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    pub(crate) name: String,
    /// Values in `Hz` are shown in whichever multiple suits them.
    pub(crate) unit: String,
    pub(crate) is_logarithmic: bool,
    /// The ends, where they do not follow from the curves.
    pub(crate) low: Option<f64>,
    pub(crate) high: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Curve {
    pub(crate) label: String,
    /// In ascending order of x.
    pub(crate) points: Vec<Point>,
    /// Discrete lines, drawn up from the axis.
    pub(crate) stems: Vec<(f64, f64)>,
    /// Its index in the palette.
    pub(crate) colour: usize,
    pub(crate) is_dashed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Band {
    pub(crate) label: String,
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Axis {
    pub(crate) fn new(name: impl Into<String>, unit: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            unit: unit.into(),
            ..Self::default()
        }
    }

    /// The axis of a column of results.
    fn of_column(column: &Column) -> Self {
        Self::new(&column.label, column.unit.clone().unwrap_or_default())
    }
}

impl Curve {
    /// The curve with this index in its chart. Once the palette is used up, the colours repeat with dashes.
    pub(crate) fn new(index: usize, label: String, points: Vec<Point>) -> Self {
        Self {
            label,
            points,
            stems: Vec::new(),
            colour: index,
            is_dashed: (index / legend::PALETTE.len()) % 2 == 1,
        }
    }
}

impl From<Chart> for Figure {
    fn from(chart: Chart) -> Self {
        Self {
            title: String::new(),
            charts: vec![chart],
        }
    }
}
