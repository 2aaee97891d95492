//! Lays a figure out as SVG.

use std::io;

use plotters::element::DashedPathElement;
use plotters::prelude::{
    Cartesian2d, ChartBuilder, Circle, Color, DrawingArea, FontStyle, IntoDrawingArea, PathElement,
    RGBColor, Rectangle, SVGBackend, WHITE,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::legend::{
    Area, BAND_COLOUR, DrawResult, LINE_HEIGHT, Legend, PX, TEXT_COLOUR, lines, text_style,
};
use super::scale::Scale;
use super::strokes::strokes;
use super::{Chart, Curve, Figure};

// Sizes are in pixels.
const WIDTH: i32 = 640;
/// The frame with its tick labels and captions.
const BODY_HEIGHT: i32 = 330;
const LEFT_MARGIN: i32 = 70;
const RIGHT_MARGIN: i32 = 24;
const BOTTOM_MARGIN: i32 = 46;
const PAD: i32 = 12;
const TITLE_LETTERS: usize = 64;
const CAPTION_LETTERS: usize = 80;
const GRID: RGBColor = RGBColor(0xd8, 0xdd, 0xe3);
/// A curve with no more points than this has them marked.
const FEW_POINTS: usize = 12;

type PlotFrame<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<Scale, Scale>>;

impl Figure {
    /// The figure as a whole SVG document.
    pub(crate) fn to_svg(&self) -> io::Result<String> {
        let columns = self.charts.len().clamp(1, 2);
        let width = WIDTH * i32::try_from(columns).unwrap_or(1);
        let title = lines(&self.title, TITLE_LETTERS * columns);
        let panels: Vec<ChartPanel<'_>> = self.charts.iter().map(ChartPanel::new).collect();
        let mut height = height_of(&title) + if title.is_empty() { 0 } else { PAD };
        let mut origins = Vec::new();
        for row in panels.chunks(columns) {
            let title_height = row
                .iter()
                .map(|panel| height_of(&panel.title))
                .max()
                .unwrap_or(0);
            let legend_height = row
                .iter()
                .map(|panel| panel.legend.height())
                .max()
                .unwrap_or(0);
            origins.extend(
                (0..)
                    .zip(row)
                    .map(|(column, _)| (column * WIDTH, height + PAD + title_height)),
            );
            height += title_height + BODY_HEIGHT + legend_height + 2 * PAD;
        }

        let mut drawing = String::new();
        let size = ((width * PX).unsigned_abs(), (height * PX).unsigned_abs());
        let draw = |area: Area<'_>| {
            area.fill(&WHITE)?;
            draw_title(&area, &title, (16, FontStyle::Bold), (LEFT_MARGIN, PAD))?;
            for (panel, origin) in panels.iter().zip(origins) {
                panel.draw(&area, origin)?;
            }
            area.present()
        };
        draw(SVGBackend::with_string(&mut drawing, size).into_drawing_area())
            .map_err(io::Error::other)?;

        // The backend's own `<svg>` tag is replaced, to scale the drawing by `PX` and to give screen readers a title.
        let content = drawing.split_once('\n').map_or("", |(_, content)| content);
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {} {}\" stroke-linejoin=\"round\" role=\"img\">\n<title>{}</title>\n{content}",
            size.0,
            size.1,
            minijinja::HtmlEscape(&lines(&self.description(), 200).join(" ")),
        ))
    }

    fn description(&self) -> String {
        let first = self.charts.first().map(|chart| {
            let axes = format!("{} against {}", chart.y.name, chart.x.name);
            if chart.title.is_empty() {
                axes
            } else {
                format!("{}: {axes}", chart.title)
            }
        });
        if self.title.is_empty() {
            first.unwrap_or_default()
        } else {
            self.title.clone()
        }
    }
}

fn height_of(lines: &[String]) -> i32 {
    i32::try_from(lines.len()).unwrap_or(0) * LINE_HEIGHT
}

fn draw_title(
    area: &Area<'_>,
    lines: &[String],
    (size, weight): (i32, FontStyle),
    (left, top): (i32, i32),
) -> DrawResult {
    let mut style = text_style(size).pos(Pos::new(HPos::Left, VPos::Top));
    style.font = style.font.style(weight);
    for (index, line) in (0..).zip(lines) {
        area.draw_text(line, &style, (left * PX, (top + index * LINE_HEIGHT) * PX))?;
    }
    Ok(())
}

/// A chart with its text laid out.
struct ChartPanel<'a> {
    chart: &'a Chart,
    title: Vec<String>,
    legend: Legend<'a>,
}

impl<'a> ChartPanel<'a> {
    fn new(chart: &'a Chart) -> Self {
        Self {
            chart,
            title: lines(&chart.title, CAPTION_LETTERS),
            legend: Legend::new(chart, WIDTH - LEFT_MARGIN),
        }
    }

    fn scales(&self) -> (Scale, Scale) {
        let Chart {
            x,
            y,
            curves,
            level,
            band,
            ..
        } = self.chart;
        let points = || {
            curves.iter().flat_map(|curve| {
                curve
                    .points
                    .iter()
                    .copied()
                    .chain(curve.stems.iter().map(|(x, y)| (*x, Some(*y))))
            })
        };
        let edges = band.iter().flat_map(|band| [band.low, band.high]);
        (
            Scale::new(x, points().map(|point| point.0).chain(edges), 10.0, false),
            Scale::new(
                y,
                points().filter_map(|point| point.1).chain(*level),
                8.0,
                true,
            ),
        )
    }

    /// Draws the chart with the top left corner of its body at this position, in pixels.
    fn draw(&self, area: &Area<'_>, (left, top): (i32, i32)) -> DrawResult {
        draw_title(
            area,
            &self.title,
            (14, FontStyle::Normal),
            (left + LEFT_MARGIN, top - height_of(&self.title)),
        )?;
        self.legend
            .draw(area, left + LEFT_MARGIN, top + BODY_HEIGHT + 8)?;
        let body = area
            .clone()
            .shrink((left * PX, top * PX), (WIDTH * PX, BODY_HEIGHT * PX));
        let (x, y) = self.scales();
        let mut chart = ChartBuilder::on(&body)
            .margin_top(8 * PX)
            .margin_right(RIGHT_MARGIN * PX)
            .x_label_area_size(BOTTOM_MARGIN * PX)
            .y_label_area_size(LEFT_MARGIN * PX)
            .build_cartesian_2d(x.clone(), y.clone())?;
        if let Some(band) = &self.chart.band {
            let corners = [
                (x.position(band.low), y.high),
                (x.position(band.high), y.low),
            ];
            chart
                .plotting_area()
                .draw(&Rectangle::new(corners, BAND_COLOUR.filled()))?;
        }
        let thin = PX.unsigned_abs();
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID.stroke_width(thin * 3 / 4))
            .axis_style(TEXT_COLOUR.stroke_width(thin))
            .set_all_tick_mark_size(4 * PX)
            .label_style(text_style(12))
            .axis_desc_style(text_style(13))
            .x_label_formatter(&|position| x.label(*position))
            .y_label_formatter(&|position| y.label(*position))
            .x_desc(lines(&x.caption, 80).join(" "))
            .draw()?;
        let caption = text_style(13).transform(plotters::style::FontTransform::Rotate270);
        for (index, line) in (0..).zip(lines(&y.caption, 44).iter().take(2)) {
            let middle = (
                (8 + 14 * index) * PX,
                (BODY_HEIGHT - BOTTOM_MARGIN) * PX / 2,
            );
            body.draw_text(
                line,
                &caption.pos(Pos::new(HPos::Center, VPos::Top)),
                middle,
            )?;
        }
        let frame = chart.plotting_area();
        if let Some(level) = self
            .chart
            .level
            .map(|level| y.position(level))
            .filter(|level| y.holds(*level))
        {
            frame.draw(&PathElement::new(
                [(x.low, level), (x.high, level)],
                TEXT_COLOUR.stroke_width(thin),
            ))?;
        }
        self.chart
            .curves
            .iter()
            .try_for_each(|curve| draw_curve(frame, curve, &x, &y))
    }
}

fn draw_curve(frame: &PlotFrame<'_>, curve: &Curve, x: &Scale, y: &Scale) -> DrawResult {
    let pen = curve.pen();
    let dot = |centre| frame.draw(&Circle::new(centre, 3 * PX, pen.filled()));
    for stroke in strokes(&curve.points, x, y) {
        if let [lone] = stroke[..] {
            dot(lone)?;
        } else if curve.is_dashed {
            frame.draw(&DashedPathElement::new(stroke, 6 * PX, 4 * PX, pen))?;
        } else {
            frame.draw(&PathElement::new(stroke, pen))?;
        }
    }
    let to_position = |(x_value, y_value): (f64, f64)| (x.position(x_value), y.position(y_value));
    if curve.points.len() <= FEW_POINTS {
        let points = curve
            .points
            .iter()
            .filter_map(|(x_value, y_value)| Some(to_position((*x_value, (*y_value)?))));
        points
            .filter(|(x_value, y_value)| x.holds(*x_value) && y.holds(*y_value))
            .try_for_each(dot)?;
    }
    for (x_value, y_value) in curve.stems.iter().copied().map(to_position) {
        if x.holds(x_value) && y_value > y.low {
            frame.draw(&PathElement::new(
                [(x_value, y.low), (x_value, y_value.min(y.high))],
                pen,
            ))?;
            dot((x_value, y_value.min(y.high)))?;
        }
    }
    Ok(())
}
