//! A curve as the strokes that draw it: broken at its gaps, clipped to the frame, and thinned to what can be seen.

use super::Point;
use super::scale::Scale;

/// Points nearer than this fraction of the axis are drawn as one column.
const COLUMN_WIDTH: f64 = 1.0 / 800.0;

/// A run of positions joined by a line.
pub(super) type Stroke = Vec<(f64, f64)>;

pub(super) fn strokes(points: &[Point], x: &Scale, y: &Scale) -> Vec<Stroke> {
    // What lies far outside the frame is brought nearer, which keeps the arithmetic finite.
    let reach = 1e3 * (y.high - y.low);
    let to_position = |&(x_value, y_value): &Point| {
        let position = (
            x.position(x_value),
            y.position(y_value?).clamp(y.low - reach, y.high + reach),
        );
        x.holds(position.0).then_some(position)
    };
    let positions: Vec<Option<(f64, f64)>> = points.iter().map(to_position).collect();
    positions
        .split(Option::is_none)
        .flat_map(|run| {
            clip(
                &thinned(
                    run.iter().flatten().copied(),
                    COLUMN_WIDTH * (x.high - x.low),
                ),
                y,
            )
        })
        .collect()
}

/// Keeps the first, lowest, highest and last point of each column, so that no peak or notch is lost (M4 aggregation).
fn thinned(points: impl Iterator<Item = (f64, f64)>, column_width: f64) -> Stroke {
    let points: Stroke = points.collect();
    let mut kept = Stroke::new();
    for column in
        points.chunk_by(|a, b| (a.0 / column_width).floor() >= (b.0 / column_width).floor())
    {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let lowest = (0..column.len()).min_by(by_height).unwrap_or(0);
        let highest = (0..column.len()).max_by(by_height).unwrap_or(0);
        let mut indices = vec![
            0,
            lowest.min(highest),
            lowest.max(highest),
            column.len() - 1,
        ];
        indices.dedup();
        kept.extend(indices.into_iter().map(|index| column[index]));
    }
    kept
}

/// The parts of a line that lie inside the frame.
fn clip(points: &[(f64, f64)], y: &Scale) -> Vec<Stroke> {
    let mut strokes = Vec::new();
    let mut stroke: Stroke = points
        .first()
        .filter(|first| y.holds(first.1))
        .into_iter()
        .copied()
        .collect();
    for (&from, &to) in points.iter().zip(points.iter().skip(1)) {
        if from.1.max(to.1) < y.low || from.1.min(to.1) > y.high {
            continue;
        }
        let at_frame = |height: f64| {
            let height = height.clamp(y.low, y.high);
            (
                from.0 + (to.0 - from.0) * ((height - from.1) / (to.1 - from.1)),
                height,
            )
        };
        if !y.holds(from.1) {
            stroke.push(at_frame(from.1));
        }
        if y.holds(to.1) {
            stroke.push(to);
        } else {
            stroke.push(at_frame(to.1));
            strokes.push(std::mem::take(&mut stroke));
        }
    }
    strokes.extend((!stroke.is_empty()).then_some(stroke));
    strokes
}

#[cfg(test)]
mod tests {
    use super::{Point, Scale, strokes};
    use crate::tools::plot::Axis;

    fn drawn(points: &[Point]) -> Vec<Vec<(f64, f64)>> {
        let scale = Scale::new(&Axis::default(), [0.0, 10.0].into_iter(), 5.0, true);
        strokes(points, &scale, &scale)
    }

    #[test]
    fn a_line_is_broken_at_gaps_and_cut_at_the_frame() {
        let points = [
            (0.0, Some(5.0)),
            (1.0, None),
            (2.0, Some(5.0)),
            (4.0, Some(15.0)),
            (8.0, Some(-5.0)),
        ];
        let expected = [
            vec![(0.0, 5.0)],
            vec![(2.0, 5.0), (3.0, 10.0)],
            vec![(5.0, 10.0), (7.0, 0.0)],
        ];
        assert_eq!(drawn(&points), expected);
    }

    #[test]
    fn thinning_keeps_a_notch_one_point_wide() {
        let height = |step| if step == 54_321 { 1.0 } else { 9.0 };
        let points: Vec<Point> = (0..100_000)
            .map(|step| (f64::from(step) / 1e4, Some(height(step))))
            .collect();
        let stroke = &drawn(&points)[0];
        assert!(stroke.len() < 3300);
        assert!(stroke.contains(&(5.4321, 1.0)));
    }
}
