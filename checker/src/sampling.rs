//! Random runs, for a system too large to explore.
//!
//! Every state on a run gets all its steps, so the runs together are a partial graph like any other, and whatever it
//! decides is true of the whole system.

use std::collections::VecDeque;

use abccheck_lts::{
    Cursor, InputIndex, Interner, LabelSet, Limit, Limits, Random, StateId, Steps, Trace, random_stream,
};
use abccheck_source::Fault;
use rand::Rng;

use crate::evaluate::{Answer, Halt, Memory};
use crate::space::{Space, States};
use crate::{Checker, Verdict};

/// Slots in all the states that are stored, which bounds both the memory and the time where states are long.
const MOST_SLOTS: usize = 1 << 25;
/// The first runs are this short, so that the evidence is too. Each round allows four times as many steps.
const FIRST_LENGTH: u64 = 64;
const RUNS_IN_A_ROUND: u64 = 16;

/// The budget of an attack.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub seed: u64,
    /// Over all the runs together.
    pub steps: u64,
}

impl Sampling {
    pub const DEFAULT_STEPS: u64 = 200_000;
}

/// What an attack found.
#[derive(Clone, Debug, Default)]
pub struct Sampled {
    /// For each property; `Unknown` for one that was not open.
    pub verdicts: Vec<Verdict>,
    pub traces: Vec<Option<Trace>>,
    pub runs: u64,
    pub steps: u64,
    /// The limit of time or memory, or the interrupt, that ended it early.
    pub limit: Option<Limit>,
}

/// A model error that a run met.
#[derive(Debug)]
pub struct Stumble {
    pub fault: Fault,
    /// A shortest way to it through the states that the runs met.
    pub trace: Option<Box<Trace>>,
}

impl From<Fault> for Stumble {
    fn from(fault: Fault) -> Self {
        Self { fault, trace: None }
    }
}

/// The states that the runs have met.
#[derive(Default)]
struct Sample {
    /// Without the zeros at their ends.
    states: Interner<Box<[u32]>>,
    slots: usize,
    /// For each state, one more than its position in `expanded`, or 0.
    positions: Vec<u32>,
    expanded: Vec<u32>,
    first_edges: Vec<usize>,
    targets: Vec<u32>,
    labels: Vec<LabelSet>,
    rates: Vec<f64>,
}

impl Sample {
    /// `slots` have been spent on earlier samples.
    fn starting_at(initial: &[u32], slots: usize) -> Self {
        let mut sample = Self { first_edges: vec![0], slots, ..Self::default() };
        sample.add(initial);
        sample
    }

    fn add(&mut self, state: &[u32]) -> u32 {
        let length = state.iter().rposition(|&slot| slot != 0).map_or(0, |last| last + 1);
        let id = self.states.intern(state[..length].into());
        if id as usize == self.positions.len() {
            self.positions.push(0);
            self.slots += length + 16;
        }
        id
    }

    /// Takes a random step, in proportion to the rates; none from a final state.
    fn step(
        &mut self,
        id: u32,
        cursor: &mut dyn Cursor,
        steps: &mut Steps,
        random: &mut Random,
    ) -> Result<Option<u32>, Fault> {
        if self.positions[id as usize] == 0 {
            steps.clear();
            cursor.expand(&self.states[id], steps)?;
            let (first, mut target) = (self.targets.len(), Vec::new());
            for step in steps.iter() {
                if self.slots > MOST_SLOTS {
                    self.targets.truncate(first);
                    return Ok(None);
                }
                self.states[id][..].clone_into(&mut target);
                step.apply(&mut target);
                let target = self.add(&target);
                self.targets.push(target);
            }
            self.slots += 4 * steps.len();
            self.labels.extend(steps.iter().map(|step| step.labels));
            self.rates.extend(steps.iter().map(|step| step.rate));
            self.first_edges.push(self.targets.len());
            self.expanded.push(id);
            self.positions[id as usize] = self.expanded.len() as u32;
        }
        let position = self.positions[id as usize] as usize;
        let edges = self.first_edges[position - 1]..self.first_edges[position];
        let mut left = random.random::<f64>() * self.rates[edges.clone()].iter().sum::<f64>();
        let chosen = edges.clone().find(|&edge| {
            left -= self.rates[edge];
            left < 0.0
        });
        Ok(chosen.or(edges.last()).map(|edge| self.targets[edge]))
    }

    fn stumble(&self, goal: u32, fault: Fault, cursor: &mut dyn Cursor) -> Stumble {
        let (mut arrivals, mut queue) = (vec![None; self.positions.len()], VecDeque::from([0]));
        while let Some(id) = queue.pop_front() {
            let position = self.positions[id as usize] as usize;
            let edges = position.checked_sub(1).map_or(0..0, |at| self.first_edges[at]..self.first_edges[position]);
            for (choice, &target) in self.targets[edges].iter().enumerate().filter(|edge| *edge.1 != 0) {
                if arrivals[target as usize].is_none() {
                    arrivals[target as usize] = Some((id, choice));
                    queue.push_back(target);
                }
            }
        }
        let back = std::iter::successors(arrivals[goal as usize], |&(id, _)| arrivals[id as usize]);
        let mut choices: Vec<usize> = back.map(|(_, choice)| choice).collect();
        choices.reverse();
        Stumble { fault, trace: Trace::replay(cursor, &mut self.states[0].to_vec(), &choices).ok().map(Box::new) }
    }

    /// The states, with the expanded ones first.
    fn order(&self) -> impl Iterator<Item = u32> {
        let frontier = (0..self.positions.len() as u32).filter(|&id| self.positions[id as usize] == 0);
        self.expanded.iter().copied().chain(frontier)
    }

    /// The states in that order, and the targets by those numbers.
    fn renumbered(&self) -> (Vec<&[u32]>, Vec<StateId>) {
        let order: Vec<u32> = self.order().collect();
        let mut numbers = vec![0; order.len()];
        (0..).zip(&order).for_each(|(number, &id)| numbers[id as usize] = number);
        (
            order.iter().map(|&id| &*self.states[id]).collect(),
            self.targets.iter().map(|&id| numbers[id as usize]).collect(),
        )
    }
}

impl Checker {
    /// Attacks the open properties of one input by random runs. The result depends only on the budget and its seed,
    /// unless a limit ends it. The limit on states bounds those that are visited before all are forgotten, and so the
    /// length of a run.
    pub fn attack(
        &self,
        input: InputIndex,
        open: &[bool],
        sampling: Sampling,
        limits: &Limits,
    ) -> Result<Sampled, Stumble> {
        let count = self.hunter.program.formulas.len();
        let mut found =
            Sampled { verdicts: vec![Verdict::Unknown; count], traces: vec![None; count], ..Sampled::default() };
        let mut cursor = self.hunter.program.model.cursor()?;
        let Some(initial) = cursor.start(input)? else { return Ok(found) };
        let (mut steps, mut memory) = (Steps::new(self.keep().labels), Memory::new(&self.hunter.program));
        let mut sample = Sample::starting_at(&initial, 0);
        let (mut length, mut round_end) = (FIRST_LENGTH, FIRST_LENGTH * RUNS_IN_A_ROUND);
        let is_full = |sample: &Sample| sample.expanded.len() + 1 >= limits.max_states;
        while (0..count).any(|at| open[at] && found.verdicts[at] == Verdict::Unknown) {
            let (mut random, mut state) = (random_stream(sampling.seed, found.runs), 0);
            found.runs += 1;
            for _ in 0..length.min(sampling.steps - found.steps) {
                found.limit = limits.reached();
                if found.limit.is_some() || is_full(&sample) {
                    break;
                }
                let next = sample.step(state, &mut *cursor, &mut steps, &mut random);
                let Some(next) = next.map_err(|fault| sample.stumble(state, fault, &mut *cursor))? else { break };
                (state, found.steps) = (next, found.steps + 1);
            }
            let spent = found.steps.max(found.runs);
            let is_last = spent >= sampling.steps || sample.slots > MOST_SLOTS || found.steps == 0;
            if is_last || found.limit.is_some() || spent >= round_end || is_full(&sample) {
                match self.judge(&sample, open, &mut memory, &mut *cursor, limits, &mut found).map_err(|halt| *halt) {
                    Ok(()) => {}
                    Err(Halt::Limit(limit)) => found.limit = Some(limit),
                    Err(Halt::Fault(at, fault)) => {
                        return Err(sample.stumble(sample.order().nth(at as usize).unwrap_or(0), fault, &mut *cursor));
                    }
                }
            }
            if is_last || found.limit.is_some() {
                break;
            }
            if is_full(&sample) {
                sample = Sample::starting_at(&initial, sample.slots);
            }
            if spent >= round_end {
                length = length.saturating_mul(4);
                round_end = spent.saturating_add(length.saturating_mul(RUNS_IN_A_ROUND));
            }
        }
        Ok(found)
    }

    fn judge(
        &self,
        sample: &Sample,
        open: &[bool],
        memory: &mut Memory,
        cursor: &mut dyn Cursor,
        limits: &Limits,
        found: &mut Sampled,
    ) -> Answer<()> {
        let (states, targets) = sample.renumbered();
        let space = Space {
            first_edges: &sample.first_edges,
            targets: &targets,
            labels: &sample.labels,
            states: States::Listed(&states),
        };
        memory.ground.forget_states();
        let mut evaluator = memory.over(&self.hunter.program, space, cursor, limits);
        for property in (0..open.len()).filter(|&property| open[property]) {
            let root = evaluator.root(property);
            if found.verdicts[property] != Verdict::Unknown {
                continue;
            }
            found.verdicts[property] = evaluator.truth(root, 0)?;
            if found.verdicts[property] != Verdict::Unknown
                && let Some(route) = evaluator.evidence(root, found.verdicts[property] == Verdict::Holds)?
            {
                let trace = route.replay(evaluator.cursor, states[0].to_vec());
                found.traces[property] = Some(trace.map_err(|fault| Halt::Fault(0, fault))?);
            }
        }
        Ok(())
    }
}
