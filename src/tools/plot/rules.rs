//! Charts of expressions against one variable.

use super::ExpressionGraph;
use super::{Axis, Chart, Curve};

/// A chart for each unit that the expressions have.
pub(crate) fn rule_charts(graph: &ExpressionGraph) -> Vec<Chart> {
    let mut charts: Vec<Chart> = Vec::new();
    for curve in &graph.curves {
        let index = charts
            .iter()
            .position(|chart| chart.y.unit == curve.unit)
            .unwrap_or_else(|| {
                charts.push(Chart {
                    x: Axis::new(&graph.variable, &graph.unit),
                    y: Axis::new("value", &curve.unit),
                    ..Chart::default()
                });
                charts.len() - 1
            });
        let curves = &mut charts[index].curves;
        curves.push(Curve::new(
            curves.len(),
            curve.expression.clone(),
            curve.points.clone(),
        ));
    }
    for chart in &mut charts {
        if let [only] = chart.curves.as_mut_slice() {
            chart.title = std::mem::take(&mut only.label);
        }
    }
    charts
}
