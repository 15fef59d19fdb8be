//! The local states of PALOMA's agents or PEPA's components as a drawing.

use abccheck_source::Sources;
use petgraph::unionfind::UnionFind;

use super::Census;
use crate::drawing::{Drawing, Shape, Stroke};

/// A machine is a set of places that agents move between.
pub(super) fn draw(census: &Census, sources: &Sources) -> String {
    let mut linked = UnionFind::new(census.places.len());
    for (from, place) in census.places.iter().enumerate() {
        place.targets.iter().for_each(|&to| _ = linked.union(from, to as usize));
    }
    let mut machines = abccheck_lts::Interner::default();
    let mut places: Vec<(u32, usize)> =
        (0..census.places.len()).map(|at| (machines.intern(linked.find(at)), at)).collect();
    places.sort_unstable();
    let mut drawing = Drawing::default();
    for machine in places.chunk_by(|a, b| a.0 == b.0) {
        drawing.machine(&census.places[machine[0].1].owner);
        for &(_, from) in machine {
            let place = &census.places[from];
            let initial = if place.initial > 0.0 { format!("\n{} at the start", place.initial) } else { String::new() };
            drawing.node(from, Shape::State, &format!("{}{initial}", place.name));
            for (action, &to) in place.actions.iter().zip(&place.targets) {
                let stroke = if action.is_input { Stroke::Passive } else { Stroke::Active };
                drawing.edge(from, to as usize, stroke, &sources.excerpt(action.span));
            }
        }
    }
    drawing.finish()
}
