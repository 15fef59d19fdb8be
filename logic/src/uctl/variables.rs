//! What each sub-formula depends on, and the rule that a fixpoint variable occurs positively.

use abccheck_source::{Diagnostic, Span};

use super::{Kind, Node, NodeId};
use crate::Slot;

impl Node {
    /// A node whose operands are among `nodes`, with `names` in scope around it.
    pub(super) fn new(kind: Kind, span: Span, nodes: &[Self], names: &[&str]) -> Self {
        let operands = kind.operands();
        let mut slots: Vec<Slot> = operands.iter().flat_map(|&id| &nodes[id].free).map(|(slot, _)| *slot).collect();
        let used = &mut |slot| slots.push(slot);
        kind.events().for_each(|event| event.each_pattern(&mut |pattern| pattern.each_variable(used)));
        match &kind {
            Kind::Proposition(proposition) => proposition.each_variable(used),
            Kind::Quantifier { domain, .. } => domain.each_variable(used),
            _ => {}
        }
        slots.sort_unstable();
        slots.dedup();
        // The slots past those in scope are bound inside.
        let free = slots.into_iter().filter_map(|slot| Some((slot, (*names.get(slot)?).into()))).collect();
        let farthest = operands.iter().try_fold(0, |most, &id| Some(nodes[id].horizon?.max(most)));
        let horizon = match kind {
            Kind::Until(_) | Kind::Fixpoint { .. } | Kind::Recur(_) => None,
            Kind::Final => Some(1),
            Kind::Next { .. } => farthest.map(|steps| steps + 1),
            _ => farthest,
        };
        Self { kind, span, free, is_open: false, horizon }
    }
}

/// Marks the nodes between each fixpoint and its variable as open, and makes them depend on the fixpoint's variables.
/// It gives an error for each negative occurrence.
pub(super) fn close_fixpoints(nodes: &mut [Node], fixpoints: &[NodeId]) -> Vec<Diagnostic> {
    let mut parents = vec![0; nodes.len()];
    for (parent, node) in nodes.iter().enumerate() {
        node.kind.operands().into_iter().for_each(|operand| parents[operand] = parent);
    }
    let mut occurrences: Vec<(usize, NodeId)> = (nodes.iter().enumerate())
        .filter_map(|(id, node)| if let Kind::Recur(variable) = node.kind { Some((variable, id)) } else { None })
        .collect();
    // An outer fixpoint has the lower number, and may add to what an inner one depends on.
    occurrences.sort_unstable();
    let mut errors = Vec::new();
    for (variable, occurrence) in occurrences {
        let fixpoint = fixpoints[variable];
        let inherited = nodes[fixpoint].free.clone();
        let (mut id, mut is_negative) = (occurrence, false);
        while id != fixpoint {
            let node = &mut nodes[id];
            node.is_open = true;
            node.free.extend(inherited.iter().cloned());
            node.free.sort_unstable();
            node.free.dedup();
            is_negative ^=
                matches!(nodes[parents[id]].kind, Kind::Not(operand) | Kind::Implies(operand, _) if operand == id);
            id = parents[id];
        }
        if is_negative {
            errors.push(
                Diagnostic::error("a fixpoint variable must occur positively")
                    .at(nodes[occurrence].span, "this occurrence is negative")
                    .help(
                        "count each `not` around it, and each `implies` that it stands left of: the total must be even",
                    ),
            );
        }
    }
    errors
}
