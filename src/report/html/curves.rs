//! Plots, and the values at which they end.

use super::{Page, Text, put};
use crate::report::numbers::{exact, rounded};
use crate::report::plot::Plot;
use crate::report::series::{Curve, Point};

/// How many curves get a plot of their own as well.
const MOST_APART: usize = 24;

impl Page {
    /// All the curves together, and then each on its own scale.
    pub fn plots(&mut self, plot: Plot) {
        self.figure(plot, 0);
        if plot.curves.len() < 2 {
            return;
        }
        put!(self, "<h2>Each on its own scale</h2>");
        if plot.curves.len() > MOST_APART {
            self.note(&format!("The first {MOST_APART} of {}.", plot.curves.len()));
        }
        put!(self, "<div class=\"gallery\">");
        for (at, curve) in plot.curves.iter().enumerate().take(MOST_APART) {
            let (curves, overlays) = (&plot.curves[at..=at], plot.overlays.get(at..=at).unwrap_or_default());
            self.figure(Plot { title: &curve.name, curves, overlays, ..plot }, at);
        }
        put!(self, "</div>");
    }

    fn figure(&mut self, plot: Plot, first_colour: usize) {
        put!(self, "<figure role=\"img\" aria-label=\"{}\">{}</figure>", Text(plot.title), plot.coloured(first_colour));
    }

    /// Each measure's last value, beside that of its overlay.
    pub fn last_values(&mut self, plot: Plot) {
        let Some(end) = plot.curves.first().and_then(|curve| curve.points.last()) else { return };
        let header = ["Measure", "Value", "Interval", "Simulated", "Interval"].map(String::from).to_vec();
        let row = |(at, curve): (usize, &Curve)| {
            let cells = [Some(curve), plot.overlays.get(at)].map(|curve| cells(curve.and_then(|it| it.points.last())));
            [vec![curve.name.clone()], cells.concat()].concat()
        };
        let mut rows: Vec<_> = [header].into_iter().chain(plot.curves.iter().enumerate().map(row)).collect();
        for column in (2..5).rev() {
            if rows[1..].iter().all(|row| row[column].is_empty()) {
                rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        put!(self, "<h2>At time {}</h2>", exact(end.x));
        self.table(&rows);
    }
}

fn cells(point: Option<&Point>) -> [String; 2] {
    let Some(point) = point else { return Default::default() };
    let number = |value| rounded(value, point.interval.map_or(0.0, |bounds| bounds.radius()));
    let interval = point.interval.map(|bounds| format!("{} to {}", number(bounds.low), number(bounds.high)));
    [point.mean.map_or("no value".into(), number), interval.unwrap_or_default()]
}
