//! Minimisation modulo bisimilarity.

mod partition;
mod refinement;

use crate::{Edge, LabelSet, Limit, Limits, StateId, Transitions, strong_components};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equivalence {
    /// With rates it is lumping: equivalent states have the same total rate for each label into each class.
    Strong,
    /// Blind to divergence and to rates.
    Branching,
}

#[derive(Clone, Debug)]
pub struct Quotient {
    /// One state for each class, in the order of their first members.
    pub transitions: Transitions<'static>,
    /// The class of each original state.
    pub classes: Vec<StateId>,
}

/// The smallest system that is equivalent to this one.
pub fn minimise(system: &Transitions<'_>, equivalence: Equivalence, limits: &Limits) -> Result<Quotient, Limit> {
    let mut classes = match equivalence {
        Equivalence::Strong => refinement::classes(system, false, limits)?,
        Equivalence::Branching => {
            // States on a silent cycle are equivalent, and the refinement needs silent steps to lead downwards.
            let (cycles, count) = strong_components(system.states(), |state| {
                let silent = system.edges(state as StateId).filter(|edge| edge.labels == LabelSet::TAU);
                silent.map(|edge| edge.target as usize)
            });
            let classes = refinement::classes(&merged(system, &cycles, count, equivalence), true, limits)?;
            cycles.iter().map(|&cycle| classes[cycle as usize]).collect()
        }
    };
    let (mut numbers, mut count) = (vec![StateId::MAX; classes.len()], 0);
    for class in &mut classes {
        let number = &mut numbers[*class as usize];
        if *number == StateId::MAX {
            (*number, count) = (count, count + 1);
        }
        *class = *number;
    }
    Ok(Quotient { transitions: merged(system, &classes, count as usize, equivalence), classes })
}

fn merged(
    system: &Transitions<'_>,
    classes: &[StateId],
    count: usize,
    equivalence: Equivalence,
) -> Transitions<'static> {
    let is_strong = equivalence == Equivalence::Strong;
    let mut states: Vec<StateId> = (0..system.states() as StateId).collect();
    states.sort_by_key(|&state| classes[state as usize]);
    let mut groups = states.chunk_by(|&a, &b| classes[a as usize] == classes[b as usize]);
    Transitions::build(count, is_strong && system.has_rates(), |class, edges| {
        // Strongly equivalent states all have the same edges, whose rates must be counted once.
        let members = groups.next().unwrap_or_default().iter().take(if is_strong { 1 } else { usize::MAX });
        let all = members.flat_map(|&member| system.edges(member));
        let all = all.map(|edge| Edge { target: classes[edge.target as usize], ..edge });
        edges.extend(all.filter(|edge| is_strong || edge.labels != LabelSet::TAU || edge.target != class));
    })
}
