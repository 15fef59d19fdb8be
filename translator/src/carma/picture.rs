//! Each component's states as a drawing.

use abccheck_frontend::carma::tree::{Next, Specification, Symbol};
use abccheck_source::Sources;

use crate::drawing::{Drawing, Shape, Stroke};

pub(super) fn draw(model: &Specification, sources: &Sources) -> String {
    let mut drawing = Drawing::default();
    let node = |next| match next {
        Next::State(Symbol(state)) => state as usize,
        Next::Nil => model.symbols.len(),
        Next::Kill => model.symbols.len() + 1,
    };
    for prototype in &model.prototypes {
        drawing.machine(&prototype.name);
        let branches = || prototype.states.values().flat_map(|branches| &model.branches[branches.clone()]);
        for &state in prototype.states.keys() {
            drawing.node(node(Next::State(state)), Shape::State, model.name(state));
            // A state that is given as a parameter is not known here.
            if prototype.init.iter().any(|start| sources.text(start.span) == &**model.name(state)) {
                let start = node(Next::Kill) + 1 + node(Next::State(state));
                drawing.node(start, Shape::Junction, "");
                drawing.edge(start, node(Next::State(state)), Stroke::Structural, "");
            }
        }
        for (end, name) in [(Next::Nil, "nil"), (Next::Kill, "kill")] {
            if branches().any(|branch| branch.next == end) {
                drawing.node(node(end), Shape::End, name);
            }
        }
        for branch in branches() {
            let mut lines: Vec<_> = branch.guards.iter().map(|it| format!("[{}]", sources.excerpt(it.span))).collect();
            lines.push(sources.excerpt(branch.span));
            let stroke = if branch.payload().is_some() { Stroke::Active } else { Stroke::Passive };
            drawing.edge(node(Next::State(branch.state)), node(branch.next), stroke, &lines.join("\n"));
        }
    }
    drawing.finish()
}
