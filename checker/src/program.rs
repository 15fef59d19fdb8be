//! The formulas of one job, and what can be known of them before any search.

use std::sync::Arc;

use abccheck_logic::Reads;
use abccheck_logic::uctl::{Formula, Kind, Node, NodeId, Until};
use abccheck_lts::{Interner, Keep, Model};

use crate::Verdict;

/// A sub-formula of one of the properties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub property: usize,
    pub node: NodeId,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    /// Sub-formulas of one class mean the same, whichever property they are in.
    pub class: u32,
    /// Whether it is about one state alone, apart from `FINAL`.
    pub is_static: bool,
    /// Whether it is under an odd number of negations, counted from the closed formula around it.
    pub is_negated: bool,
    /// The alternation depth of the innermost fixpoint around it: odd for a least one, and even for a greatest.
    pub rank: u32,
    /// If it only asks whether some reachable state meets a local condition, its truth when one does.
    pub when_found: Option<bool>,
}

pub(crate) struct Program {
    pub model: Arc<dyn Model>,
    pub formulas: Vec<Formula>,
    facts: Vec<Vec<Facts>>,
    pub classes: usize,
    /// Whether an event or a domain depends on the input, so that what was worked out for one input is void for the next.
    pub reads_input: bool,
    pub keep: Keep,
}

impl Program {
    pub fn new(model: Arc<dyn Model>, formulas: Vec<Formula>) -> Self {
        let mut classes = Interner::default();
        let (mut reads_input, mut keep, mut all_facts) = (false, Keep::default(), Vec::new());
        for (property, formula) in formulas.iter().enumerate() {
            let mut facts: Vec<Facts> = Vec::new();
            for (id, node) in formula.nodes.iter().enumerate() {
                let operands = node.kind.operands();
                let text =
                    if let Kind::Truth(truth) = node.kind { truth.to_string() } else { formula.quote(node.span) };
                // A text that was cut short says too little.
                let unique = (node.is_open || text.ends_with("...")).then_some((property, id));
                let names: Vec<_> = node.free.iter().map(|(_, name)| name.clone()).collect();
                let below: Vec<_> = operands.iter().map(|&operand| facts[operand].class).collect();
                let is_temporal = matches!(node.kind, Kind::Next { .. }) || node.horizon.is_none();
                facts.push(Facts {
                    class: classes.intern((std::mem::discriminant(&node.kind), text, names, below, unique)),
                    is_static: !is_temporal && operands.iter().all(|&operand| facts[operand].is_static),
                    when_found: when_found(node, formula, &facts),
                    ..Facts::default()
                });
                for event in node.kind.events() {
                    keep.labels |= !event.is_any();
                    event.each_pattern(&mut |pattern| reads_input |= pattern.reads() == Reads::Input);
                }
                reads_input |= matches!(&node.kind, Kind::Quantifier { domain, .. } if domain.reads == Reads::Input);
            }
            rank_fixpoints(formula, &mut facts);
            keep.edges |= facts[formula.root()].when_found.is_none();
            all_facts.push(facts);
        }
        Self { model, formulas, facts: all_facts, classes: classes.items().len(), reads_input, keep }
    }

    pub fn root(&self, property: usize) -> Place {
        Place { property, node: self.formulas[property].root() }
    }

    /// The verdict on a hunted property, once it is known whether any state is what it hunts.
    pub fn verdict_when(&self, is_found: bool, property: usize) -> Verdict {
        (self.facts(self.root(property)).when_found == Some(is_found)).into()
    }

    #[inline]
    pub fn node(&self, place: Place) -> &Node {
        &self.formulas[place.property].nodes[place.node]
    }

    #[inline]
    pub fn facts(&self, place: Place) -> Facts {
        self.facts[place.property][place.node]
    }
}

fn when_found(node: &Node, formula: &Formula, facts: &[Facts]) -> Option<bool> {
    let all_give =
        |operands: &[NodeId], truth| operands.iter().all(|&id| facts[id].when_found == Some(truth)).then_some(truth);
    let looks_at_most = |id: NodeId, steps| formula.nodes[id].horizon.is_some_and(|horizon| horizon <= steps);
    let is = |id: NodeId, truth| matches!(formula.nodes[id].kind, Kind::Truth(found) if found == truth);
    match &node.kind {
        Kind::Not(operand) => facts[*operand].when_found.map(|truth| !truth),
        Kind::And(operands) => all_give(operands, false),
        Kind::Or(operands) => all_give(operands, true),
        Kind::Quantifier { all, body, .. } => all_give(&[*body], !all),
        Kind::Until(Until { all: true, weak: true, hold, via, last: None, goal, .. }) => {
            (via.is_any() && is(*goal, false) && looks_at_most(*hold, 1)).then_some(false)
        }
        Kind::Until(Until { all: false, weak: false, hold, via, last, goal, .. }) => {
            (via.is_any() && is(*hold, true) && looks_at_most(*goal, usize::from(last.is_none()))).then_some(true)
        }
        _ => None,
    }
}

/// An until with a fixpoint variable inside it is a fixpoint of the same system of equations.
fn rank_fixpoints(formula: &Formula, facts: &mut [Facts]) {
    for (id, node) in formula.nodes.iter().enumerate().rev() {
        let is_least = match &node.kind {
            Kind::Fixpoint { least, .. } => Some(*least),
            Kind::Until(until) => Some(!until.weak),
            _ => None,
        };
        if let Some(is_least) = is_least {
            facts[id].rank += u32::from((facts[id].rank % 2 == 1) != (is_least != facts[id].is_negated));
        }
        for operand in node.kind.operands().into_iter().filter(|&operand| formula.nodes[operand].is_open) {
            let negates = matches!(node.kind, Kind::Not(first) | Kind::Implies(first, _) if first == operand);
            facts[operand].is_negated = facts[id].is_negated != negates;
            facts[operand].rank = facts[id].rank;
        }
    }
}
