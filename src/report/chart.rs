//! Curves as characters, for a terminal.

use super::numbers::significant;
use super::series::Curve;

const WIDTH: usize = 68;
const HEIGHT: usize = 16;
const MARKS: [char; 8] = ['*', 'o', '+', 'x', '#', '@', '%', '~'];

/// The least and greatest of some numbers, moved apart if they are nearly equal.
pub(super) fn extent(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    let numbers = numbers.filter(|number| number.abs() < 1e300);
    let (low, high) = numbers.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
    let size = low.abs().max(high.abs());
    match () {
        () if size < 1e-300 => (0.0, 1.0),
        () if high - low < 1e-9 * size => (low - size / 2.0, high + size / 2.0),
        () => (low, high),
    }
}

/// The first few curves, whose points are in the order of x.
pub(crate) fn chart(curves: &[Curve]) -> String {
    let shown = &curves[..curves.len().min(MARKS.len())];
    let points = || shown.iter().flat_map(|curve| &curve.points);
    let ((left, right), (bottom, top)) = (extent(points().map(|p| p.x)), extent(points().filter_map(|p| p.mean)));
    let mut grid = [[' '; WIDTH]; HEIGHT];
    for (curve, mark) in shown.iter().zip(MARKS).rev() {
        let height = |column: usize| {
            let x = (left + (right - left) * column as f64 / (WIDTH - 1) as f64).min(right);
            let after = curve.points.partition_point(|point| point.x < x);
            let (a, b) = (curve.points.get(after.saturating_sub(1))?, curve.points.get(after)?);
            Some(if a.x == b.x { b.mean? } else { a.mean? + (b.mean? - a.mean?) * (x - a.x) / (b.x - a.x) })
        };
        for (column, y) in (0..WIDTH).filter_map(|column| Some((column, height(column)?))) {
            grid[(((top - y) / (top - bottom) * (HEIGHT - 1) as f64).round() as usize).min(HEIGHT - 1)][column] = mark;
        }
    }
    let mut text = String::new();
    for (row, cells) in grid.iter().enumerate() {
        let level = (top * (HEIGHT - 1 - row) as f64 + bottom * row as f64) / (HEIGHT - 1) as f64;
        let label = if row % 5 == 0 { significant(level, 4) } else { String::new() };
        text += &format!("{label:>9} |{}\n", String::from_iter(cells).trim_end());
    }
    let (left, right) = (significant(left, 6), significant(right, 6));
    let (margin, rest) = (" ".repeat(10), WIDTH - left.len());
    text += &format!("{margin}+{}\n{margin} {left}{right:>rest$}\n", "-".repeat(WIDTH));
    let mut legend: Vec<String> =
        shown.iter().zip(MARKS).map(|(curve, mark)| format!("{mark} {}", curve.name)).collect();
    legend.extend((curves.len() > shown.len()).then(|| format!("and {} not drawn", curves.len() - shown.len())));
    text + &format!("{margin} {}\n", legend.join("   "))
}
