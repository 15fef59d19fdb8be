//! A system's graph of locations.

use abccheck_frontend::carma::tree::Symbol;
use hashbrown::HashMap;
use petgraph::Direction;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::value::Value;

/// A name, if it has one, and coordinates.
pub type Node = (Option<Symbol>, Vec<Value>);

#[derive(Debug, Default)]
pub struct Space {
    pub universe: Vec<Symbol>,
    pub areas: HashMap<Symbol, Value>,
    graph: DiGraph<Node, Vec<(Symbol, Value)>>,
    by_key: HashMap<Node, u32>,
}

impl Space {
    pub fn add_node(&mut self, node: Node) {
        if !self.by_key.contains_key(&node) {
            let index = self.graph.add_node(node.clone()).index() as u32;
            self.by_key.insert(node, index);
        }
    }

    pub fn add_edge(&mut self, source: u32, target: u32, values: Vec<(Symbol, Value)>) {
        self.graph.add_edge(source.into(), target.into(), values);
    }

    /// The greater of its numbers of nodes and of edges.
    pub fn size(&self) -> usize {
        self.graph.node_count().max(self.graph.edge_count())
    }

    pub fn find(&self, node: &Node) -> Value {
        self.by_key.get(node).map_or(Value::None, |&index| Value::Location(index))
    }

    pub fn node(&self, index: u32) -> &Node {
        &self.graph[NodeIndex::from(index)]
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.graph.node_weights().filter_map(|node| node.0)
    }

    pub fn locations(&self) -> Value {
        Value::set((0..self.graph.node_count() as u32).map(Value::Location))
    }

    /// A coordinate, or whether the node is in an area.
    pub fn node_field(&self, index: u32, field: Symbol) -> Value {
        match self.universe.iter().position(|&coordinate| coordinate == field) {
            Some(at) => self.node(index).1.get(at).cloned().unwrap_or_default(),
            None => Value::Bool(
                self.areas.get(&field).is_some_and(|area| area.parts().binary_search(&Value::Location(index)).is_ok()),
            ),
        }
    }

    /// The edges at a node, each with its other end.
    pub fn edges(&self, node: u32, direction: Direction) -> impl Iterator<Item = (u32, u32)> {
        self.graph.edges_directed(node.into(), direction).map(move |edge| {
            let other = if direction == Direction::Outgoing { edge.target() } else { edge.source() };
            (edge.id().index() as u32, other.index() as u32)
        })
    }

    /// The source and the target.
    pub fn ends(&self, edge: u32) -> [Value; 2] {
        let edge = &self.graph.raw_edges()[edge as usize];
        [edge.source(), edge.target()].map(|end| Value::Location(end.index() as u32))
    }

    pub fn edge_value(&self, edge: u32, label: Symbol) -> Option<&Value> {
        self.graph[EdgeIndex::from(edge)].iter().find(|(name, _)| *name == label).map(|(_, value)| value)
    }
}
