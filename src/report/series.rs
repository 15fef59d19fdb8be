//! Measures over time, as CSV and JSON. Scripts depend on both layouts.

use std::io::{self, Write};

use abccheck_stochastic::{Bounds, Series, Student};
use serde_json::{Value as Json, json};

/// One quantity against time or against a constant.
#[derive(Clone, Debug, Default)]
pub(crate) struct Curve {
    pub name: String,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Point {
    pub x: f64,
    pub mean: Option<f64>,
    pub deviation: Option<f64>,
    pub interval: Option<Bounds>,
}

impl Curve {
    /// One for each measure of a simulation.
    pub fn sampled(names: &[String], times: &[f64], series: &Series, confidence: f64) -> Vec<Self> {
        let mut student = Student::new(confidence);
        let curve = |(place, name): (usize, &String)| {
            let samples = times.iter().zip(series.points.iter().skip(place).step_by(names.len()));
            let points = samples.map(|(&x, moments)| Point {
                x,
                mean: moments.mean(),
                deviation: moments.deviation(),
                interval: student.interval(moments),
            });
            Self { name: name.clone(), points: points.collect() }
        };
        names.iter().enumerate().map(curve).collect()
    }
}

impl Point {
    fn fields(&self) -> [Option<f64>; 4] {
        [self.mean, self.deviation, self.interval.map(|bounds| bounds.low), self.interval.map(|bounds| bounds.high)]
    }
}

/// Time by time, for curves that share their times.
fn rows(curves: &[Curve]) -> impl Iterator<Item = (&str, &Point)> {
    let times = curves.first().map_or(0, |curve| curve.points.len());
    (0..times).flat_map(move |at| curves.iter().map(move |curve| (&*curve.name, &curve.points[at])))
}

pub(crate) fn write_csv(curves: &[Curve], out: &mut dyn Write) -> io::Result<()> {
    let header = ["time", "measure", "mean", "sd", "low", "high"].map(String::from).to_vec();
    let row = |(name, point): (&str, &Point)| {
        let fields = point.fields().map(|field| field.map_or(String::new(), super::numbers::exact));
        [super::numbers::exact(point.x), name.into()].into_iter().chain(fields).collect()
    };
    super::table::write_csv(std::iter::once(header).chain(rows(curves).map(row)), out)
}

pub(crate) fn json_rows(curves: &[Curve]) -> Json {
    let row = |(name, point): (&str, &Point)| {
        let [mean, sd, low, high] = point.fields();
        json!({"time": point.x, "measure": name, "mean": mean, "sd": sd, "low": low, "high": high})
    };
    rows(curves).map(row).collect()
}

/// The chart, and then each measure's last value.
pub(crate) fn text(curves: &[Curve]) -> String {
    let last = |curve: &Curve| {
        let point = curve.points.last().copied().unwrap_or_default();
        let error = point.interval.map(Bounds::radius);
        let mean = point.mean.map_or("no value".into(), |mean| super::numbers::rounded(mean, error.unwrap_or(0.0)));
        vec![
            curve.name.clone(),
            mean,
            error.map_or(String::new(), |error| format!("± {}", super::numbers::rough(error))),
        ]
    };
    let Some(end) = curves.first().and_then(|curve| curve.points.last()) else { return String::new() };
    let table = super::table::aligned(&curves.iter().map(last).collect::<Vec<_>>());
    format!("{}\nAt time {}:\n{table}", super::chart::chart(curves), super::numbers::exact(end.x))
}
