//! The local maximum of a function of two variables, by the method of Nelder and Mead. It needs no smoothness.

use super::between;
use crate::eval::math::polyline::Point;

const MAX_MOVES: usize = 100;
/// After this many trials outside the function's domain, the maximum is taken to be on its border.
const MAX_MISSES: usize = 3;

/// The highest point that can be reached uphill from `start`, and its value. The function is `-∞` outside its domain.
///
/// The search ends when the values around that point differ by less than a share `tolerance`.
pub(crate) fn climb<E>(
    start: Point,
    step: f64,
    tolerance: f64,
    mut function: impl FnMut(Point) -> Result<f64, E>,
) -> Result<(Point, f64), E> {
    let mut best = (start, function(start)?);
    // A triangle can collapse on a ridge before the top, so the search starts again while that helps.
    for size in [step, -0.5 * step, 0.25 * step] {
        let (top, has_converged) = move_triangle(best, size, tolerance, &mut function)?;
        let gain = top.1 - best.1;
        best = top;
        if !has_converged || gain <= 2.0 * tolerance * top.1.abs() {
            break;
        }
    }
    Ok(best)
}

/// Moves and shrinks one triangle. It returns the best corner, and false if the triangle met the border.
fn move_triangle<E>(
    start: (Point, f64),
    size: f64,
    tolerance: f64,
    function: &mut impl FnMut(Point) -> Result<f64, E>,
) -> Result<((Point, f64), bool), E> {
    let mut at = |point| Ok((point, function(point)?));
    let (x, y) = start.0;
    let mut corners = [start, at((x + size, y))?, at((x, y + size))?];
    let (mut misses, mut was_level) = (0, false);
    for _ in 0..MAX_MOVES {
        corners.sort_by(|a, b| b.1.total_cmp(&a.1));
        let [best, middle, worst] = corners;
        // Three corners can be level around a peak, so one level triangle is not enough.
        let is_level = best.1 - worst.1 <= tolerance * best.1.abs();
        if is_level && was_level || misses > MAX_MISSES {
            break;
        }
        was_level = is_level;
        let centre = between(best.0, middle.0, 0.5);
        let reflected = at(between(worst.0, centre, 2.0))?;
        misses += usize::from(reflected.1.is_infinite());
        corners[2] = if reflected.1 > best.1 {
            let expanded = at(between(worst.0, centre, 3.0))?;
            std::cmp::max_by(expanded, reflected, |a, b| a.1.total_cmp(&b.1))
        } else if reflected.1 > middle.1 {
            reflected
        } else {
            let share = if reflected.1 > worst.1 { 1.5 } else { 0.5 };
            let contracted = at(between(worst.0, centre, share))?;
            if contracted.1 > worst.1.max(reflected.1) {
                contracted
            } else {
                corners[1] = at(between(best.0, middle.0, 0.5))?;
                at(between(best.0, worst.0, 0.5))?
            }
        };
    }
    corners.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok((corners[0], misses <= MAX_MISSES))
}
