//! Curves as an SVG picture.

use plotters::prelude::*;

use super::chart::extent;
use super::numbers::significant;
use super::series::{Curve, Point};

/// The backend rounds to whole units, so the picture is drawn at twice the size at which it is shown.
const SIZE: (u32, u32) = (1800, 1000);
const LEGEND_WIDTH: u32 = 400;
const LEGEND_ROWS: usize = 22;
/// Okabe and Ito's colours, which stay distinct for the colour-blind.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
    RGBColor(150, 140, 20),
];

#[derive(Clone, Copy, Default)]
pub(crate) struct Plot<'a> {
    pub title: &'a str,
    pub x_label: &'a str,
    /// Solid lines, each over a band where it has intervals.
    pub curves: &'a [Curve],
    /// Dashed lines with their bands, each in the colour of the curve at the same place.
    pub overlays: &'a [Curve],
}

impl Plot<'_> {
    pub fn svg(&self) -> String {
        self.coloured(0)
    }

    /// With the colours that the curves would have after `before` others.
    pub fn coloured(&self, before: usize) -> String {
        let mut svg = String::new();
        self.draw(&mut svg, before).expect("drawing into a string cannot fail");
        let size = |divisor: u32| format!("width=\"{}\" height=\"{}\"", SIZE.0 / divisor, SIZE.1 / divisor);
        svg.replacen(&size(1), &size(2), 1)
    }

    fn draw(&self, svg: &mut String, before: usize) -> Result<(), Box<dyn std::error::Error>> {
        let colours = || COLOURS.iter().cycle().skip(before);
        let points = || self.curves.iter().chain(self.overlays).flat_map(|curve| &curve.points);
        let ends = points().filter_map(|point| point.interval).flat_map(|bounds| [bounds.low, bounds.high]);
        let (left, right) = extent(points().map(|point| point.x));
        let (bottom, top) = extent(points().filter_map(|point| point.mean).chain(ends));
        let margin = (top - bottom) / 40.0;
        let page = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        page.fill(&WHITE)?;
        let (area, legend) = page.split_horizontally(SIZE.0 - LEGEND_WIDTH);
        let font = |size: u32| TextStyle::from(("sans-serif", size).into_font());
        let printable = |text: &str| text.replace(char::is_control, " ");
        let mut chart = ChartBuilder::on(&area)
            .caption(printable(self.title), font(34))
            .margin(30)
            .x_label_area_size(90)
            .y_label_area_size(130)
            .build_cartesian_2d(left..right, bottom - margin..top + margin)?;
        let label = |number: &f64| significant(*number, 10);
        (chart.configure_mesh().x_desc(printable(self.x_label)).label_style(font(30)).max_light_lines(0))
            .bold_line_style(RGBColor(225, 225, 225))
            .x_label_formatter(&label)
            .y_label_formatter(&label)
            .draw()?;
        for (curves, is_dashed) in [(self.overlays, true), (self.curves, false)] {
            for (curve, colour) in curves.iter().zip(colours()) {
                for stretch in curve.points.split(|point| point.mean.is_none()) {
                    let edge =
                        |point: &Point| point.interval.map(|bounds| [(point.x, bounds.low), (point.x, bounds.high)]);
                    let edges = || stretch.iter().filter_map(edge);
                    let band: Vec<_> = edges().map(|edge| edge[0]).chain(edges().rev().map(|edge| edge[1])).collect();
                    chart.draw_series((!band.is_empty()).then(|| Polygon::new(band, colour.mix(0.2))))?;
                    let line: Vec<_> = stretch.iter().filter_map(|point| Some((point.x, point.mean?))).collect();
                    if line.len() == 1 {
                        chart.draw_series([Circle::new(line[0], 6, colour.filled())])?;
                    } else if is_dashed {
                        chart.draw_series(DashedLineSeries::new(line, 14, 10, colour.stroke_width(3)))?;
                    } else {
                        chart.draw_series(LineSeries::new(line, colour.stroke_width(4)))?;
                    }
                }
            }
        }
        let rows = (100..).step_by(38);
        for ((curve, colour), y) in self.curves.iter().zip(colours()).zip(rows).take(LEGEND_ROWS) {
            legend.draw(&PathElement::new([(0, y + 12), (44, y + 12)], colour.stroke_width(5)))?;
            legend.draw_text(&printable(&curve.name), &font(30), (56, y))?;
        }
        if self.curves.len() > LEGEND_ROWS {
            let more = format!("and {} more", self.curves.len() - LEGEND_ROWS);
            legend.draw_text(&more, &font(30), (56, 100 + 38 * LEGEND_ROWS as i32))?;
        }
        Ok(page.present()?)
    }
}
