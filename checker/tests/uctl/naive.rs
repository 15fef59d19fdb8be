//! The definitions of the operators, iterated until nothing changes.

use abccheck_lts::{Label, Value};

use crate::formulas::{Event, Formula, Term};
use crate::system::State;

pub type Set = Vec<bool>;

pub struct Naive<'a> {
    pub graph: &'a [State],
    /// Apart from the steps, so that a part of a graph can keep the final states of the whole.
    pub finals: Set,
}

fn value(term: Term, variables: &[i64]) -> i64 {
    match term {
        Term::Int(n) => n,
        Term::Use(slot) => variables[slot],
        Term::Any | Term::Bind(_) => unreachable!(),
    }
}

/// The variables after the step, for each way to match.
pub fn matches(event: &Event, labels: &[Label], variables: &[i64]) -> Vec<Vec<i64>> {
    let when = |holds: bool| Vec::from_iter(holds.then(|| variables.to_vec()));
    let occurs = |event| !matches(event, labels, variables).is_empty();
    match event {
        Event::Truth(truth) => when(*truth),
        Event::Tau => when(labels.is_empty()),
        Event::Not(event) => when(!occurs(event)),
        Event::Join(false, events) => when(events.iter().any(occurs)),
        Event::Join(true, events) => {
            matches(&events[0], labels, variables).iter().flat_map(|after| matches(&events[1], labels, after)).collect()
        }
        Event::Pattern(name, terms) => {
            let bind = |label: &Label| {
                let mut after = variables.to_vec();
                for (&term, found) in terms.iter().zip(&label.terms) {
                    match (term, found) {
                        (Term::Any, _) => {}
                        (Term::Bind(_), &Value::Int(found)) => after.push(found),
                        _ => (Value::Int(value(term, variables)) == *found).then_some(())?,
                    }
                }
                Some(after)
            };
            labels.iter().filter(|label| *label.name == **name).filter_map(bind).collect()
        }
    }
}

fn quantify<T>(all: bool, items: impl IntoIterator<Item = T>, mut holds: impl FnMut(T) -> bool) -> bool {
    items.into_iter().any(|item| holds(item) != all) != all
}

impl<'a> Naive<'a> {
    pub fn new(graph: &'a [State]) -> Self {
        Self { graph, finals: graph.iter().map(|state| state.steps.is_empty()).collect() }
    }

    pub fn holds(&self, formula: &Formula) -> bool {
        self.set(formula, &[], &[])[0]
    }

    fn each(&self, holds: impl FnMut(usize) -> bool) -> Set {
        (0..self.graph.len()).map(holds).collect()
    }

    fn iterate(&self, greatest: bool, mut next: impl FnMut(&Set) -> Set) -> Set {
        let mut set = self.each(|_| greatest);
        loop {
            let previous = set.clone();
            set = next(&previous);
            if set == previous {
                return set;
            }
        }
    }

    /// For each step of each state, whether all its bindings lead to the formula, or whether one does.
    pub fn after(&self, all: bool, event: &Event, then: &Formula, variables: &[i64], sets: &[Set]) -> Vec<Set> {
        let mut known = std::collections::HashMap::new();
        let mut step = |(labels, target): &(Vec<Label>, usize)| {
            quantify(all, matches(event, labels, variables), |after| {
                known.entry(after).or_insert_with_key(|after| self.set(then, after, sets))[*target]
            })
        };
        self.graph.iter().map(|state| state.steps.iter().map(&mut step).collect()).collect()
    }

    pub fn set(&self, formula: &Formula, variables: &[i64], sets: &[Set]) -> Set {
        let set = |operand| self.set(operand, variables, sets);
        let until = |all, weak, hold: &Formula, via, last: Option<&Event>, goal: &Formula| {
            let (hold, goal, last) = (hold.clone().into(), goal.clone().into(), last.cloned());
            self.set(&Formula::Until { all, weak, hold, via, last, goal }, variables, sets)
        };
        let (any, always) = (Event::Truth(true), &Formula::Truth(true));
        match formula {
            Formula::Truth(truth) => self.each(|_| *truth),
            Formula::Final => self.finals.clone(),
            Formula::P => self.each(|id| self.graph[id].p),
            Formula::Has(term) => self.each(|id| self.graph[id].x.contains(&value(*term, variables))),
            Formula::AtLeast(left, right) => self.each(|_| value(*left, variables) >= value(*right, variables)),
            Formula::FirstIs(term) => self.each(|id| self.graph[id].x[0] == value(*term, variables)),
            Formula::Not(operand) => set(operand).into_iter().map(|holds| !holds).collect(),
            Formula::Join(all, operands) => {
                let operands = operands.each_ref().map(set);
                self.each(|id| quantify(*all, &operands, |operand| operand[id]))
            }
            Formula::Implies(operands) => {
                set(&operands[0]).into_iter().zip(set(&operands[1])).map(|(a, b)| !a || b).collect()
            }
            Formula::Quantifier(all, _, last, body) => {
                let bodies: Vec<_> = (0..=*last).map(|n| self.set(body, &[variables, &[n]].concat(), sets)).collect();
                self.each(|id| quantify(*all, &bodies, |body| body[id]))
            }
            Formula::Modal(open @ ("EF {" | "AF {"), event, _, then) => {
                until(*open == "AF {", false, always, any, Some(event), then)
            }
            Formula::Modal(open, event, _, then) => {
                let (is_box, is_weak) = (open.starts_with('['), open.len() == 2);
                let after = self.after(is_box, event, then, variables, sets);
                let all = !open.starts_with('<');
                let now =
                    self.each(|id| quantify(all, &after[id], |&holds| holds) && !(*open == "AX {" && self.finals[id]));
                self.iterate(is_box, |same| {
                    self.each(|id| {
                        let taus = self.graph[id].steps.iter().filter(|(labels, _)| is_weak && labels.is_empty());
                        quantify(all, taus.map(|&(_, target)| same[target]).chain([now[id]]), |holds| holds)
                    })
                })
            }
            Formula::Path(word, operand) => match (word.starts_with('A'), word.ends_with('F')) {
                (all, true) => until(all, false, always, any, None, operand),
                (all, false) => {
                    let refuted = until(!all, false, always, any, None, &Formula::Not(operand.clone()));
                    self.each(|id| !refuted[id])
                }
            },
            Formula::Until { all, weak, hold, via, last, goal } => {
                let hold = set(hold);
                let reached = if last.is_none() { set(goal) } else { self.each(|_| false) };
                let met = self.after(false, last.as_ref().unwrap_or(&Event::Truth(false)), goal, variables, sets);
                self.iterate(*weak, |same| {
                    self.each(|id| {
                        let steps =
                            quantify(*all, self.graph[id].steps.iter().zip(&met[id]), |((labels, target), &met)| {
                                met || (!matches(via, labels, variables).is_empty() && same[*target])
                            });
                        reached[id] || (hold[id] && if self.finals[id] { *weak } else { steps })
                    })
                })
            }
            Formula::Fixpoint(greatest, number, body) => self.iterate(*greatest, |same| {
                self.set(body, variables, &[&sets[..*number], std::slice::from_ref(same)].concat())
            }),
            Formula::Recur(number) => sets[*number].clone(),
        }
    }
}
