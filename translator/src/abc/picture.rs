//! Each component type's program-counter machine as a drawing.

use abccheck_source::Sources;

use super::machine::{Binding, Launch, Machine, Passage};
use super::program::Program;
use crate::drawing::{Drawing, Node, Shape, Stroke};

pub(super) fn draw(program: &Program) -> String {
    let mut drawing = Drawing::default();
    for (component, machine) in program.tree.components.iter().zip(&program.machines) {
        drawing.machine(&component.name.text);
        let variables = component.variables.iter().map(|name| &**name).collect();
        let nodes = machine.points.len();
        Painter { drawing: &mut drawing, sources: &program.sources, machine, variables, nodes, end: None }.paint();
    }
    drawing.finish()
}

struct Painter<'a> {
    drawing: &'a mut Drawing,
    sources: &'a Sources,
    machine: &'a Machine,
    variables: Vec<&'a str>,
    nodes: usize,
    end: Option<Node>,
}

impl Painter<'_> {
    fn paint(&mut self) {
        let machine = self.machine;
        let start = self.fresh(Shape::Junction, "");
        self.connect(start, &[&machine.start], Stroke::Structural, String::new());
        for (number, point) in machine.points.iter().enumerate() {
            let live: Vec<&str> = point.live.iter().map(|&variable| self.variables[variable]).collect();
            let live = if live.is_empty() { String::new() } else { format!("\nholds {}", live.join(", ")) };
            self.drawing.node(number, Shape::State, &format!("{}: {}{live}", number + 1, point.name));
            for next in &point.moves {
                let (mut lines, mut started) = (Vec::new(), vec![&next.next]);
                for passage in &next.approach {
                    match &**passage {
                        Passage::Guard(condition) => lines.push(format!("<{}>", self.sources.excerpt(condition.span))),
                        Passage::Bind(binding) => lines.push(self.binding(binding)),
                        Passage::Leave(launch) => started.push(launch),
                    }
                }
                let action = &machine.actions[next.action];
                lines.push(self.sources.excerpt(action.span));
                lines.extend(action.updates.iter().map(|update| format!("[{}]", self.sources.excerpt(update.span))));
                let stroke = if action.output().is_some() { Stroke::Active } else { Stroke::Passive };
                self.connect(number, &started, stroke, lines.join("\n"));
            }
        }
    }

    fn fresh(&mut self, shape: Shape, label: &str) -> Node {
        self.drawing.node(self.nodes, shape, label);
        self.nodes += 1;
        self.nodes - 1
    }

    fn binding(&self, binding: &Binding) -> String {
        let each =
            binding.iter().map(|(to, value)| format!("{} = {}", self.variables[*to], self.sources.excerpt(value.span)));
        format!("with {}", each.collect::<Vec<_>>().join(", "))
    }

    /// An edge to the one process that starts, or to a fork that leads to each.
    fn connect(&mut self, from: Node, launches: &[&Launch], stroke: Stroke, label: String) {
        let mut started = Vec::new();
        launches.iter().for_each(|launch| self.flatten(launch, "", &mut started));
        match &started[..] {
            [] => {
                let end = self.end.unwrap_or_else(|| self.fresh(Shape::End, "nil"));
                self.drawing.edge(from, *self.end.insert(end), stroke, &label);
            }
            [(point, note)] => self.drawing.edge(from, *point, stroke, format!("{label}{note}").trim_start()),
            _ => {
                let fork = if label.is_empty() { from } else { self.fresh(Shape::Junction, "") };
                if fork != from {
                    self.drawing.edge(from, fork, stroke, &label);
                }
                started
                    .iter()
                    .for_each(|(point, note)| self.drawing.edge(fork, *point, Stroke::Structural, note.trim_start()));
            }
        }
    }

    fn flatten(&self, launch: &Launch, note: &str, started: &mut Vec<(Node, String)>) {
        match launch {
            Launch::Point(point) => started.push((*point, note.to_owned())),
            Launch::All(all) => all.iter().for_each(|launch| self.flatten(launch, note, started)),
            Launch::Copies(count, launch) => self.flatten(launch, &format!("{note}\n× {count}"), started),
            Launch::Bind(binding, launch) => {
                self.flatten(launch, &format!("{note}\n{}", self.binding(binding)), started)
            }
        }
    }
}
