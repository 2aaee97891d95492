//! Conversions between positions on a grid and real numbers.

/// A count or an index as a real number.
#[expect(
    clippy::cast_precision_loss,
    reason = "grids are far smaller than 2^53"
)]
pub(super) fn real(count: usize) -> f64 {
    // A signed conversion is one instruction, and an unsigned one is several.
    count.cast_signed() as f64
}

/// The whole part of a position, or 0 where it is negative.
#[expect(
    clippy::cast_possible_truncation,
    clippy::cast_sign_loss,
    reason = "dropping the fraction and saturating are the purpose"
)]
pub(super) fn whole(position: f64) -> usize {
    position as u32 as usize
}
