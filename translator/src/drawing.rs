//! Components' machines as pictures, in the language of Graphviz.

use std::fmt::Write;

/// Graphviz refuses a longer string, and a picture has no use for one.
const LONGEST: usize = 3_000;

/// A string that Graphviz shows as it is, with its line breaks.
pub fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for (position, c) in text.chars().enumerate() {
        match c {
            _ if position == LONGEST => return quoted + "...\"",
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' => quoted.push_str("\\n"),
            // Graphviz reads entities even in plain strings.
            '&' => quoted.push_str("&amp;"),
            _ if c.is_control() => quoted.push(' '),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

/// A machine's node. Any numbers will do, as long as they differ within a machine.
pub(crate) type Node = usize;

#[derive(Clone, Copy)]
pub(crate) enum Shape {
    /// A place where a process waits.
    State,
    /// Where processes start, fork or branch.
    Junction,
    End,
}

#[derive(Clone, Copy)]
pub(crate) enum Stroke {
    /// The component's own move.
    Active,
    /// A move that another component causes.
    Passive,
    /// No move: it only says what starts.
    Structural,
}

/// Machines side by side, each in a titled frame.
#[derive(Default)]
pub(crate) struct Drawing {
    text: String,
    machines: usize,
}

impl Drawing {
    /// Begins the machine that the next nodes and edges belong to.
    pub fn machine(&mut self, title: &str) {
        self.text += if self.machines > 0 { "  }\n" } else { "" };
        self.machines += 1;
        let _ = writeln!(self.text, "  subgraph cluster_{} {{\n    label={};", self.machines, quoted(title));
    }

    pub fn node(&mut self, node: Node, shape: Shape, label: &str) {
        let style = match shape {
            Shape::State => "",
            Shape::Junction => ", shape=point, width=0.1",
            Shape::End => ", peripheries=2",
        };
        let _ = writeln!(self.text, "    m{}_{node} [label={}{style}];", self.machines, quoted(label));
    }

    pub fn edge(&mut self, from: Node, to: Node, stroke: Stroke, label: &str) {
        let style = match stroke {
            Stroke::Active => "",
            Stroke::Passive => ", style=dashed",
            Stroke::Structural => ", style=dotted",
        };
        let _ = writeln!(self.text, "    m{0}_{from} -> m{0}_{to} [label={1}{style}];", self.machines, quoted(label));
    }

    pub fn finish(self) -> String {
        let opening = "digraph machines {\n  graph [fontname=Helvetica, style=rounded, color=gray];\n  \
            node [shape=box, style=rounded, fontname=Helvetica, fontsize=11];\n  edge [fontname=Helvetica, fontsize=10];\n";
        format!("{opening}{}{}}}\n", self.text, if self.machines > 0 { "  }\n" } else { "" })
    }
}
