//! Every operator over paths, in time linear in the edges that it reaches.
//!
//! A forward pass collects the states whose truth depends on their successors. They are then settled backwards, which
//! reads the edges in the order that they are stored. Only those that cycles leave open need predecessors.

use std::ops::Range;

use abccheck_lts::StateId;

use super::{Answer, Evaluator, Goal, InstanceId, Path};
use crate::Verdict::{self, Fails, Holds, Unknown};
use crate::table::Table;

/// The marks of a state that is not settled. Its truth is `goal or (hold and steps)`, and the goal has not been met.
const PENDING: u8 = 4;
const GOAL_UNKNOWN: u8 = 8;
const HOLD_UNKNOWN: u8 = 16;
/// Its successors have been descended into.
const VISITED: u8 = 1;

/// What one step does for an until.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    /// Whether the step satisfies it outright.
    pub meets: Verdict,
    /// Whether it passes the question on to its target.
    pub passes: bool,
}

/// The truth of a pending state whose steps have this truth together.
#[inline]
fn bounded(mark: u8, steps: Verdict) -> Verdict {
    let goal = if mark & GOAL_UNKNOWN == 0 { Fails } else { Unknown };
    let hold = if mark & HOLD_UNKNOWN == 0 { Holds } else { Unknown };
    goal.max(hold.min(steps))
}

impl Path {
    /// Whether every step only passes the question on.
    #[inline]
    fn is_plain(&self) -> bool {
        self.via.is_none() && matches!(self.goal, Goal::State(_))
    }
}

impl Evaluator<'_> {
    #[inline]
    pub fn cross(&mut self, path: &Path, source: StateId, edge: usize) -> Answer<Crossing> {
        let mut meets = Fails;
        if let Goal::Step(guard) = path.goal {
            let follows = self.follow(guard, source, edge)?;
            meets = self.junction(false, follows, self.space.targets[edge])?;
        }
        let passes = meets != Holds && self.passes(path, source, edge)?;
        Ok(Crossing { meets: if path.only_via && !passes { Holds } else { meets }, passes })
    }

    #[inline]
    pub fn passes(&mut self, path: &Path, source: StateId, edge: usize) -> Answer<bool> {
        path.via.map_or(Ok(true), |via| Ok(!self.follow(via, source, edge)?.is_empty()))
    }

    /// Whether the state is itself the goal.
    #[inline]
    pub fn at_goal(&mut self, path: &Path, state: StateId) -> Answer<Verdict> {
        if let Goal::State(goal) = path.goal { self.truth(goal, state) } else { Ok(Fails) }
    }

    pub(super) fn until(&mut self, id: InstanceId, path: Path, start: StateId) -> Answer<Verdict> {
        self.memory.ground.remember(id, start, PENDING);
        // A closed formula never asks about itself, so its table can be taken out meanwhile.
        let mut marks = std::mem::take(&mut self.memory.ground.instances[id as usize].known);
        let mut pending = self.memory.spare_lists.pop().unwrap_or_default();
        pending.push(start);
        let solved = self.solve(&path, &mut marks, &mut pending);
        let verdict = Verdict::decode(marks.get(start)).unwrap_or(Unknown);
        if solved.is_ok() {
            self.memory.ground.instances[id as usize].known = marks;
        }
        pending.clear();
        if pending.capacity() < 1 << 16 {
            self.memory.spare_lists.push(pending);
        }
        solved.map(|()| verdict)
    }

    fn solve(&mut self, path: &Path, marks: &mut Table<u8>, pending: &mut Vec<StateId>) -> Answer<()> {
        let mut next = 0;
        while let Some(&state) = pending.get(next) {
            let mark = self.enter(path, state, marks, pending)?;
            marks.set(state, mark);
            next += 1;
        }
        let mut descent = Vec::new();
        for &state in pending.iter().rev() {
            self.descend(path, state, marks, &mut descent)?;
        }
        // Sweeps go on while each settles a good share, so together they are linear.
        while !pending.is_empty() {
            let before = pending.len();
            let mut kept = before;
            for position in (0..before).rev() {
                let state = pending[position];
                if !self.settle(path, state, marks)? {
                    kept -= 1;
                    pending[kept] = state;
                }
            }
            pending.drain(..kept);
            if kept < before / 4 + 1 {
                break;
            }
        }
        if pending.is_empty() {
            return Ok(());
        }
        let mut positions = Table::default();
        self.allocate(pending.len() * 20)?;
        (1..).zip(pending.iter()).for_each(|(position, &state)| positions.set(state, position));
        let mut met_unknown = false;
        let surely = self.propagate(path, pending, &positions, marks, Holds, &mut met_unknown)?;
        let possibly =
            met_unknown.then(|| self.propagate(path, pending, &positions, marks, Unknown, &mut false)).transpose()?;
        for (position, &state) in pending.iter().enumerate() {
            let is_possible = possibly.as_ref().is_some_and(|possibly| possibly[position]);
            marks.set(
                state,
                if surely[position] {
                    Holds
                } else if is_possible {
                    Unknown
                } else {
                    Fails
                } as u8,
            );
        }
        Ok(())
    }

    /// Gives a state's mark, and queues the successors that it depends on.
    #[inline]
    fn enter(&mut self, path: &Path, state: StateId, marks: &mut Table<u8>, queue: &mut Vec<StateId>) -> Answer<u8> {
        self.work(1)?;
        self.allocate(6)?;
        let goal = self.at_goal(path, state)?;
        let hold = if goal == Holds { Fails } else { self.truth(path.hold, state)? };
        if hold == Fails {
            return Ok(goal as u8);
        }
        let mark = PENDING | (u8::from(goal == Unknown) * GOAL_UNKNOWN) | (u8::from(hold == Unknown) * HOLD_UNKNOWN);
        let Some(edges) = self.space.edges(state) else { return Ok(Unknown as u8) };
        if edges.is_empty() {
            return Ok(bounded(mark, path.weak.into()) as u8);
        }
        let mut queue_once = |target: StateId| {
            if marks.get(target) == 0 {
                marks.set(target, PENDING);
                queue.push(target);
            }
        };
        if path.is_plain() {
            self.space.targets[edges].iter().copied().for_each(queue_once);
            return Ok(mark);
        }
        for edge in edges.clone() {
            let Crossing { meets, passes } = self.cross(path, state, edge)?;
            if !passes && meets == Verdict::from(!path.all) {
                return Ok(bounded(mark, meets) as u8);
            }
        }
        for edge in edges {
            if self.cross(path, state, edge)?.passes {
                queue_once(self.space.targets[edge]);
            }
        }
        Ok(mark)
    }

    /// Settles a state after the successors that it waits for, depth first, which leaves nothing open but for cycles.
    #[inline]
    fn descend(
        &mut self,
        path: &Path,
        start: StateId,
        marks: &mut Table<u8>,
        descent: &mut Vec<(StateId, Range<usize>)>,
    ) -> Answer<()> {
        let is_fresh = |marks: &Table<u8>, state| marks.get(state) & (PENDING | VISITED) == PENDING;
        let mut next = is_fresh(marks, start).then_some(start);
        loop {
            if let Some(state) = next
                && !self.settle(path, state, marks)?
            {
                self.allocate(size_of::<(StateId, Range<usize>)>())?;
                marks.set(state, marks.get(state) | VISITED);
                descent.push((state, self.space.edges(state).unwrap_or_default()));
            }
            let Some((state, edges)) = descent.last_mut() else { return Ok(()) };
            next = edges.map(|edge| self.space.targets[edge]).find(|&target| is_fresh(marks, target));
            if next.is_none() {
                self.settle(path, *state, marks)?;
                descent.pop();
            }
        }
    }

    /// Gives a state its truth, unless that depends on one that is pending.
    #[inline]
    fn settle(&mut self, path: &Path, state: StateId, marks: &mut Table<u8>) -> Answer<bool> {
        let mark = marks.get(state);
        if mark & PENDING == 0 {
            return Ok(true);
        }
        self.work(1)?;
        // One bit for each code that an edge has.
        let mut seen = 0u32;
        let edges = self.space.edges(state).unwrap_or_default();
        if path.is_plain() {
            self.space.targets[edges].iter().for_each(|&target| seen |= 1 << marks.get(target));
        } else {
            for edge in edges {
                let Crossing { meets, passes } = self.cross(path, state, edge)?;
                seen |= 1 << if passes { marks.get(self.space.targets[edge]).max(meets as u8) } else { meets as u8 };
            }
        }
        let has = |verdict: Verdict| seen & 1 << verdict as u8 != 0;
        let steps = match Verdict::from(!path.all) {
            decisive if has(decisive) => decisive,
            _ if seen >= 1 << PENDING => return Ok(false),
            _ if has(Unknown) => Unknown,
            decisive => !decisive,
        };
        marks.set(state, bounded(mark, steps) as u8);
        Ok(true)
    }

    /// Says which pending states are at least `level`, by counting successors. Each starts at the fixpoint's default,
    /// and flips when one of its edges does, or all of them, as the operator has it.
    fn propagate(
        &mut self,
        path: &Path,
        pending: &[StateId],
        positions: &Table<u32>,
        marks: &Table<u8>,
        level: Verdict,
        met_unknown: &mut bool,
    ) -> Answer<Vec<bool>> {
        const NEVER: u32 = u32::MAX;
        let flips = |verdict: Verdict| (verdict >= level) != path.weak;
        let needs_one = path.all == path.weak;
        let mut needed = Vec::with_capacity(pending.len());
        let mut ends = vec![0usize; pending.len() + 1];
        for &state in pending {
            let (mut open, mut any_flipped, mut any_fixed) = (0, false, false);
            *met_unknown |= self.each_dependency(path, state, marks, level, |target, verdict| match verdict {
                Some(verdict) if flips(verdict) => any_flipped = true,
                Some(_) => any_fixed = true,
                None => {
                    open += 1;
                    ends[positions.get(target) as usize] += 1;
                }
            })?;
            let mark = marks.get(state);
            *met_unknown |= mark & !VISITED != PENDING;
            needed.push(match (flips(bounded(mark, Fails)), flips(bounded(mark, Holds))) {
                (true, true) => 0,
                (false, false) => NEVER,
                _ if needs_one => u32::from(!any_flipped),
                _ if any_fixed => NEVER,
                _ => open,
            });
        }
        let mut flipped: Vec<u32> = (0..).zip(&needed).filter(|&(_, &count)| count == 0).map(|(at, _)| at).collect();
        if !flipped.is_empty() && flipped.len() < pending.len() {
            (1..ends.len()).for_each(|at| ends[at] += ends[at - 1]);
            self.allocate(ends[pending.len()] * 4)?;
            let mut predecessors = vec![0u32; ends[pending.len()]];
            // Filling moves each state's start to its end.
            for (source, &state) in (0..).zip(pending) {
                self.each_dependency(path, state, marks, level, |target, verdict| {
                    if verdict.is_none() {
                        let free = &mut ends[positions.get(target) as usize - 1];
                        predecessors[*free] = source;
                        *free += 1;
                    }
                })?;
            }
            while let Some(target) = flipped.pop().map(|target| target as usize) {
                self.work(1)?;
                for &source in &predecessors[target.checked_sub(1).map_or(0, |before| ends[before])..ends[target]] {
                    let count = &mut needed[source as usize];
                    if *count != 0 && *count != NEVER {
                        *count -= 1;
                        flipped.extend((*count == 0).then_some(source));
                    }
                }
            }
        }
        Ok(needed.into_iter().map(|count| (count == 0) != path.weak).collect())
    }

    /// Gives each edge's target, with the edge's truth unless, at this level, it is that of a pending target. It says
    /// whether anything was unknown.
    #[inline]
    fn each_dependency(
        &mut self,
        path: &Path,
        state: StateId,
        marks: &Table<u8>,
        level: Verdict,
        mut visit: impl FnMut(StateId, Option<Verdict>),
    ) -> Answer<bool> {
        self.work(1)?;
        let mut met_unknown = false;
        for edge in self.space.edges(state).unwrap_or_default() {
            let Crossing { meets, passes } = self.cross(path, state, edge)?;
            let target = self.space.targets[edge];
            let onward = if passes && meets < level { Verdict::decode(marks.get(target)) } else { Some(Fails) };
            met_unknown |= meets == Unknown || onward == Some(Unknown);
            visit(target, onward.map(|onward| onward.max(meets)));
        }
        Ok(met_unknown)
    }
}
