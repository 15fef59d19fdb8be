//! CSL on a finite chain.
//!
//! An inner operator may be too close to its threshold to call in some states. So a state formula is two sets, where
//! it surely holds and where it may, and an outer probability is bounded by its values on the two.

use abccheck_logic::Scope;
use abccheck_logic::probabilistic::{Formula, Kind, NodeId, Operator, Period, Quantity};
use abccheck_lts::{Limits, Model};
use abccheck_source::{Diagnostic, Fault};

use super::{Answer, Conclusion, Settings};
use crate::Bounds;
use crate::chain::{Chain, Partition};
use crate::explored::Explored;
use crate::numerics::{Effort, LongRun, Moment, NUMERICAL_PRECISION, Stop, next, transient, until};
use crate::sampling::quantity;

/// Why a formula is not CSL, if it is not.
pub(super) fn obstacle(formula: &Formula) -> Option<Diagnostic> {
    let mut paths = formula.nodes.iter().filter_map(|node| match node.kind {
        Kind::Operator(Operator { quantity: Quantity::Probability(path), .. }) => Some(unnegated(formula, path).0),
        _ => None,
    });
    let is_path = |id: NodeId| formula.nodes[id].is_path;
    let path = paths.find(|&path| match formula.nodes[path].kind {
        Kind::Next(operand) => is_path(operand),
        Kind::Until(left, _, right) => is_path(left) || is_path(right),
        _ => is_path(path),
    })?;
    let has_instant = formula.beneath(path).iter().any(|&id| matches!(formula.nodes[id].kind, Kind::Happens(_)));
    let why =
        if has_instant || !formula.recalls.is_empty() { "looks at events" } else { "combines temporal operators" };
    let error = Diagnostic::error(format!("the path formula {why}, so it is not CSL"));
    Some(error.at(formula.nodes[path].span, "this path").help("`--engine statistical` can check it"))
}

/// What is under any negations, and whether their number is odd.
fn unnegated(formula: &Formula, mut path: NodeId) -> (NodeId, bool) {
    let mut is_negated = false;
    while let Kind::Not(operand) = formula.nodes[path].kind {
        (path, is_negated) = (operand, !is_negated);
    }
    (path, is_negated)
}

/// Where a state formula surely holds, and where it may.
type Sets = [Vec<bool>; 2];

pub(super) struct Solver<'a> {
    formula: &'a Formula,
    whole: &'a Chain,
    lumped: Option<Chain>,
    /// For each atom or measure, by node, its value in each state.
    values: Vec<Vec<f64>>,
    precision: f64,
    limits: &'a Limits,
}

impl<'a> Solver<'a> {
    pub fn new(
        model: &dyn Model,
        formula: &'a Formula,
        explored: &mut Explored,
        whole: &'a Chain,
        settings: &Settings,
        limits: &'a Limits,
    ) -> Result<Self, Fault> {
        let mut values = vec![Vec::new(); formula.nodes.len()];
        for id in used(formula).into_iter().take_while(|_| limits.reached().is_none()) {
            let kind = &formula.nodes[id].kind;
            let (Kind::Holds(_, variables)
            | Kind::Operator(Operator { quantity: Quantity::Mean(_, variables, _), .. })) = kind
            else {
                continue;
            };
            let value = |scope: &mut Scope| match kind {
                Kind::Operator(Operator { quantity: Quantity::Mean(measure, ..), .. }) => {
                    quantity(&measure.value(scope)?)
                }
                Kind::Holds(proposition, _) => proposition.holds(scope).map(f64::from),
                _ => Ok(0.0),
            };
            let in_state = |state| explored.ask(state, |observe| value(&mut Scope { model, variables, observe }));
            values[id] = (0..whole.len()).map(in_state).collect::<Result<_, _>>()?;
        }
        let mut lumped = None;
        if settings.minimise {
            let mut partition = Partition::new(whole.len());
            values.iter().for_each(|values| partition.respect(values.iter().copied().enumerate()));
            if let Ok(quotient) = partition.quotient(whole, limits) {
                for values in values.iter_mut().filter(|values| !values.is_empty()) {
                    *values = quotient.representatives.iter().map(|&state| values[state]).collect();
                }
                lumped = Some(quotient.chain);
            }
        }
        // A precision that was meant for a simulation is no reason to solve the chain badly.
        let loosest = if settings.engine.is_some() { 1.0 } else { NUMERICAL_PRECISION };
        let precision = settings.precision.map_or(NUMERICAL_PRECISION, |precision| precision.min(loosest));
        Ok(Self { formula, whole, lumped, values, precision, limits })
    }

    fn chain(&self) -> &Chain {
        self.lumped.as_ref().unwrap_or(self.whole)
    }

    pub fn answer(&self, work: f64) -> Result<Answer, Stop> {
        let effort = Effort { limits: self.limits, precision: self.precision, work };
        let first = self.attempt(effort)?;
        if first.conclusion != Conclusion::Unknown || first.interval.is_some_and(|bounds| bounds.is_within(1e-11)) {
            return Ok(first);
        }
        Ok(self.attempt(Effort { precision: self.precision * 1e-4, ..effort }).unwrap_or(first))
    }

    fn attempt(&self, effort: Effort) -> Result<Answer, Stop> {
        let mut sets: Vec<Sets> = vec![Sets::default(); self.formula.nodes.len()];
        let (size, mut long_run) = (self.chain().len(), None);
        let mut answer = Answer { lumped: self.lumped.as_ref().map(Chain::size), ..Answer::default() };
        for id in used(self.formula).into_iter().filter(|&id| !self.formula.nodes[id].is_path) {
            effort.go_on()?;
            let each = |test: &dyn Fn(usize, usize) -> bool| {
                [0, 1].map(|side| (0..size).map(|state| test(side, state)).collect())
            };
            sets[id] = match &self.formula.nodes[id].kind {
                Kind::Truth(truth) => each(&|_, _| *truth),
                Kind::Not(operand) => each(&|side, state| !sets[*operand][1 - side][state]),
                Kind::And(operands) => each(&|side, state| operands.iter().all(|&id| sets[id][side][state])),
                Kind::Or(operands) => each(&|side, state| operands.iter().any(|&id| sets[id][side][state])),
                Kind::Operator(Operator { quantity, bound }) => {
                    let found = self.quantity(id, quantity, &sets, &mut long_run, effort)?;
                    if id == self.formula.root() {
                        answer.interval = Some(found[0]).filter(|bounds| bounds.radius().is_finite());
                        answer.value = found[0].is_within(self.precision).then(|| found[0].middle());
                    }
                    let judged =
                        |state: usize| bound.and_then(|bound| bound.judge(found[state].low, found[state].high));
                    each(&|side, state| judged(state).unwrap_or(side == 1))
                }
                _ if self.values[id].is_empty() => return Err(Stop::Limit(abccheck_lts::Limit::Memory)),
                _ => each(&|_, state| self.values[id][state] != 0.0),
            };
        }
        let [surely, maybe] = sets[self.formula.root()].each_ref().map(|set| set[0]);
        answer.conclusion = match answer.value {
            Some(_) if self.formula.is_query() => Conclusion::Answered,
            _ => Conclusion::of((surely == maybe).then_some(surely)),
        };
        let is_operator = matches!(self.formula.nodes[self.formula.root()].kind, Kind::Operator(_));
        let is_nested = self.formula.nodes.iter().filter(|node| matches!(node.kind, Kind::Operator(_))).count() > 1;
        answer.reason = (answer.conclusion == Conclusion::Unknown).then(|| match answer.interval {
            None if is_operator => "the measure has no value then".into(),
            _ if answer.value.is_some() => "the threshold is within the error bound".into(),
            _ if is_nested || !is_operator => "an inner threshold is within the error bound".into(),
            _ => format!("the error could not be brought within {:e}", self.precision),
        });
        Ok(answer)
    }

    fn quantity<'s>(
        &'s self,
        id: NodeId,
        quantity: &Quantity,
        sets: &[Sets],
        long_run: &mut Option<LongRun<'s>>,
        effort: Effort,
    ) -> Result<Vec<Bounds>, Stop> {
        let chain = self.chain();
        if long_run.is_none() && matches!(quantity, Quantity::LongRun(_) | Quantity::Mean(_, _, Period::LongRun)) {
            *long_run = Some(LongRun::new(chain, effort)?);
        }
        let long_run = || long_run.as_ref().ok_or(Stop::Unconverged);
        let between = |operands: &[NodeId], solve: &dyn Fn(usize) -> Result<Vec<Bounds>, Stop>| {
            let mut found = solve(0)?;
            if operands.iter().any(|&id| sets[id][0] != sets[id][1]) {
                found.iter_mut().zip(solve(1)?).for_each(|(bounds, hopeful)| bounds.high = hopeful.high);
            }
            Ok(found)
        };
        match *quantity {
            Quantity::LongRun(set) => between(&[set], &|side| long_run()?.probabilities(&sets[set][side], effort)),
            Quantity::Probability(path) => {
                let (path, is_negated) = unnegated(self.formula, path);
                let certain = |&member: &bool| Bounds::exactly(f64::from(member));
                let found: Vec<Bounds> = match self.formula.nodes[path].kind {
                    Kind::Next(goal) => between(&[goal], &|side| Ok(next(chain, &sets[goal][side]))),
                    Kind::Until(left, window, right) => between(&[left, right], &|side| {
                        until(chain, &sets[left][side], &sets[right][side], window, effort)
                    }),
                    _ => between(&[path], &|side| Ok(sets[path][side].iter().map(certain).collect())),
                }?;
                Ok(if is_negated { found.into_iter().map(Bounds::complement).collect() } else { found })
            }
            Quantity::Mean(..) if self.values[id].is_empty() => Err(Stop::Limit(abccheck_lts::Limit::Memory)),
            Quantity::Mean(_, _, period) => {
                let mean = |of: fn(f64) -> f64| {
                    let values: Vec<f64> =
                        self.values[id].iter().map(|&v| if v.is_finite() { of(v) } else { 0.0 }).collect();
                    match period {
                        Period::At(time) => transient(chain, &values, time, Moment::At, effort),
                        Period::UpTo(time) => transient(chain, &values, time, Moment::Average, effort),
                        Period::LongRun => long_run()?.means(&values, effort),
                    }
                };
                let means = mean(|value| value)?;
                Ok(if let Period::UpTo(time) = period {
                    means.into_iter().map(|mean| mean.times(time)).collect()
                } else if self.values[id].iter().all(|value| value.is_finite()) {
                    means
                } else {
                    let anything = Bounds { low: f64::NEG_INFINITY, high: f64::INFINITY };
                    means
                        .into_iter()
                        .zip(mean(|_| 1.0)?)
                        .map(|(sum, weight)| sum.over(weight).unwrap_or(anything))
                        .collect()
                })
            }
        }
    }
}

/// The nodes that the whole formula depends on, operands first.
fn used(formula: &Formula) -> Vec<NodeId> {
    let (mut found, mut at) = (formula.beneath(formula.root()), 0);
    while let Some(&id) = found.get(at) {
        if let Kind::Operator(Operator { quantity: Quantity::Probability(inner) | Quantity::LongRun(inner), .. }) =
            formula.nodes[id].kind
        {
            found.extend(formula.beneath(inner));
        }
        at += 1;
    }
    found.sort_unstable();
    found
}
