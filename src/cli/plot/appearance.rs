//! The flags that change how any plot looks.

use clap::Args;

use crate::syntax::Diagnostic;
use crate::tools::plot::{Chart, Figure};

#[derive(Debug, Args)]
#[command(next_help_heading = "Look")]
pub(super) struct AppearanceArgs {
    /// A title above the charts
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,

    /// Make the horizontal axis logarithmic
    #[arg(long, conflicts_with_all = ["spectrum", "pair"])]
    pub(super) log_x: bool,

    /// Make the vertical axis logarithmic
    #[arg(long, conflicts_with_all = ["spectrum", "pair"])]
    log_y: bool,

    /// The bottom of the vertical axis, as a number in that axis's unit
    #[arg(long, value_name = "NUMBER", allow_hyphen_values = true, value_parser = parse_axis_limit)]
    y_min: Option<f64>,

    /// The top of the vertical axis
    #[arg(long, value_name = "NUMBER", allow_hyphen_values = true, value_parser = parse_axis_limit)]
    y_max: Option<f64>,
}

impl AppearanceArgs {
    pub(super) fn apply(&self, mut charts: Vec<Chart>) -> Result<Figure, Diagnostic> {
        if self
            .y_min
            .zip(self.y_max)
            .is_some_and(|(low, high)| low >= high)
        {
            return Err(Diagnostic::error("`--y-min` must be less than `--y-max`"));
        }
        for chart in &mut charts {
            chart.x.is_logarithmic |= self.log_x;
            chart.y.is_logarithmic |= self.log_y;
            chart.y.low = self.y_min.or(chart.y.low);
            chart.y.high = self.y_max.or(chart.y.high);
            let points = || chart.curves.iter().flat_map(|curve| &curve.points);
            let xs: Vec<f64> = points().map(|point| point.0).collect();
            let ys: Vec<f64> = points().filter_map(|point| point.1).collect();
            for (axis, values) in [(&chart.x, xs), (&chart.y, ys)] {
                let ends = || axis.low.into_iter().chain(axis.high);
                // A value of zero is allowed: it is only too small to show, as in the far tail of a spectrum.
                if axis.is_logarithmic
                    && (values.iter().any(|value| *value < 0.0) || ends().any(|end| end <= 0.0))
                {
                    let message = format!(
                        "the axis of {} cannot be logarithmic, since it reaches zero or less",
                        axis.name
                    );
                    return Err(Diagnostic::error(message));
                }
            }
        }
        Ok(Figure {
            title: self.title.clone().unwrap_or_default(),
            charts,
        })
    }
}

#[derive(Debug, thiserror::Error)]
#[error("expected a plain number, such as -10 or 1e-9")]
struct InvalidAxisLimit;

fn parse_axis_limit(text: &str) -> Result<f64, InvalidAxisLimit> {
    text.parse()
        .ok()
        .filter(|end: &f64| end.is_finite())
        .ok_or(InvalidAxisLimit)
}
