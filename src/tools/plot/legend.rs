//! Colours, text styles and the legend under a chart.

use plotters::coord::Shift;
use plotters::prelude::{
    Color, DrawingArea, DrawingAreaErrorKind, IntoFont, PathElement, RGBColor, Rectangle,
    SVGBackend, ShapeStyle, TextStyle,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::UnicodeWidthStr;

use super::{Chart, Curve};
use crate::syntax::printable;

/// Drawing units per pixel. The backend rounds to whole units, which would make curves ragged.
pub(super) const PX: i32 = 8;
pub(super) const TEXT_COLOUR: RGBColor = RGBColor(0x22, 0x2b, 0x35);
pub(super) const BAND_COLOUR: RGBColor = RGBColor(0xe9, 0xee, 0xf3);
/// Okabe and Ito's colours, which colour-blind readers can tell apart, without the yellow, which is too faint on white.
pub(super) const PALETTE: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x00, 0x00, 0x00),
];
pub(super) const LINE_HEIGHT: i32 = 19;
/// The width of ten letters, in pixels, with some to spare: the reader's font is not known here.
const TEN_LETTERS_WIDTH: i32 = 64;
const SAMPLE_WIDTH: i32 = 26;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type DrawResult = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// The style of text of this size, in pixels.
pub(super) fn text_style(size: i32) -> TextStyle<'static> {
    // The backend divides every size by this.
    const BACKEND_RATIO: f64 = 1.24;
    (
        "Helvetica, Arial, sans-serif",
        f64::from(size * PX) * BACKEND_RATIO,
    )
        .into_font()
        .color(&TEXT_COLOUR)
}

/// Any text as lines of at most `letters`, without the characters that XML forbids.
pub(super) fn lines(text: &str, letters: usize) -> Vec<String> {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    let mut lines: Vec<String> = textwrap::wrap(&text, letters)
        .into_iter()
        .map(Into::into)
        .collect();
    lines.retain(|line| !line.is_empty());
    if lines.len() > 3 {
        lines.truncate(3);
        lines[2].push('…');
    }
    lines
}

impl Curve {
    pub(super) fn pen(&self) -> ShapeStyle {
        PALETTE[self.colour % PALETTE.len()].stroke_width(2 * PX.unsigned_abs())
    }
}

/// The legend of a chart, laid out in columns.
pub(super) struct Legend<'a> {
    /// A curve's label, or without a curve that of the band.
    entries: Vec<(Option<&'a Curve>, String)>,
    columns: i32,
    column_width: i32,
}

impl<'a> Legend<'a> {
    pub(super) fn new(chart: &'a Chart, width: i32) -> Self {
        let letters =
            usize::try_from((width - 2 * SAMPLE_WIDTH) * 10 / TEN_LETTERS_WIDTH).unwrap_or(1);
        let curves = chart.curves.iter().map(|curve| (Some(curve), &curve.label));
        let entries: Vec<_> = curves
            .chain(chart.band.iter().map(|band| (None, &band.label)))
            .filter_map(|(curve, label)| match lines(label, letters).as_slice() {
                [] => None,
                [whole] => Some((curve, whole.clone())),
                [first, ..] => Some((curve, format!("{first}…"))),
            })
            .collect();
        let widest = entries
            .iter()
            .map(|(_, label)| label.width())
            .max()
            .unwrap_or(0);
        let column_width =
            i32::try_from(widest).unwrap_or(0) * TEN_LETTERS_WIDTH / 10 + SAMPLE_WIDTH + 24;
        Self {
            entries,
            columns: (width / column_width).max(1),
            column_width,
        }
    }

    /// In pixels.
    pub(super) fn height(&self) -> i32 {
        let entries = i32::try_from(self.entries.len()).unwrap_or(0);
        (entries + self.columns - 1) / self.columns * LINE_HEIGHT
    }

    /// Draws the legend with its top left corner at this position, in pixels.
    pub(super) fn draw(&self, area: &Area<'_>, left: i32, top: i32) -> DrawResult {
        let style = text_style(13).pos(Pos::new(HPos::Left, VPos::Center));
        for (index, (curve, label)) in (0..).zip(&self.entries) {
            let x = left + index % self.columns * self.column_width;
            let y = top + index / self.columns * LINE_HEIGHT + LINE_HEIGHT / 2;
            let at = |dx: i32, dy: i32| ((x + dx) * PX, (y + dy) * PX);
            if let Some(curve) = curve {
                let dashes: &[_] = if curve.is_dashed {
                    &[(0, 6), (10, 16), (20, SAMPLE_WIDTH)]
                } else {
                    &[(0, SAMPLE_WIDTH)]
                };
                for (from, to) in dashes {
                    area.draw(&PathElement::new([at(*from, 0), at(*to, 0)], curve.pen()))?;
                }
            } else {
                area.draw(&Rectangle::new(
                    [at(0, -6), at(SAMPLE_WIDTH, 6)],
                    BAND_COLOUR.filled(),
                ))?;
            }
            area.draw_text(label, &style, at(SAMPLE_WIDTH + 6, 0))?;
        }
        Ok(())
    }
}
