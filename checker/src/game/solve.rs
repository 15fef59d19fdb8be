//! Who wins each vertex, and how (Zielonka, "Infinite games on finitely coloured graphs", 1998).

use std::collections::VecDeque;

use super::{Game, START, VertexId};
use crate::evaluate::{Answer, Evaluator};

pub(crate) struct Solution {
    pub prover_wins: Vec<bool>,
    /// For a vertex whose owner wins it, the successor that does so.
    pub strategy: Vec<VertexId>,
}

struct Solver<'g, 'e, 'a> {
    game: &'g Game,
    evaluator: &'e mut Evaluator<'a>,
    unknown_holds: bool,
    first_predecessors: Vec<usize>,
    predecessors: Vec<VertexId>,
    /// A vertex is in the subgame at each depth of the recursion up to this one.
    depths: Vec<u32>,
    /// The successors that have yet to be attracted, or 0 if they have not been counted.
    counts: Vec<u32>,
    solution: Solution,
}

impl Evaluator<'_> {
    pub fn solve_game(&mut self, game: &Game, unknown_holds: bool) -> Answer<Solution> {
        let size = game.vertices.len();
        self.allocate(size * 32 + game.successors.len() * 4)?;
        let mut first_predecessors = vec![0; size + 1];
        game.successors.iter().for_each(|&successor| first_predecessors[successor as usize] += 1);
        (1..=size).for_each(|vertex| first_predecessors[vertex] += first_predecessors[vertex - 1]);
        let mut predecessors = vec![0; game.successors.len()];
        for vertex in (0..size as VertexId).rev() {
            self.work(1)?;
            for &successor in game.successors(vertex) {
                first_predecessors[successor as usize] -= 1;
                predecessors[first_predecessors[successor as usize]] = vertex;
            }
        }
        let mut solver = Solver {
            game,
            evaluator: self,
            unknown_holds,
            first_predecessors,
            predecessors,
            depths: vec![1; size],
            counts: vec![0; size],
            solution: Solution { prover_wins: vec![false; size], strategy: vec![0; size] },
        };
        // Once the plays that end are gone, every vertex that is left has a move.
        for prover in [true, false] {
            let is_lost = |&vertex: &VertexId| game.successors(vertex).is_empty() && !solver.is_owned(vertex, prover);
            solver.attract((0..size as VertexId).filter(is_lost).collect(), prover, 1)?;
        }
        solver.solve((START..size as VertexId).collect(), 1)?;
        Ok(solver.solution)
    }
}

impl Solver<'_, '_, '_> {
    fn is_owned(&self, vertex: VertexId, by_prover: bool) -> bool {
        let is_refuters =
            if vertex == 1 { self.unknown_holds } else { self.game.vertices[vertex as usize].is_refuters };
        is_refuters != by_prover
    }

    fn inside(&self, vertex: VertexId, depth: u32) -> impl Iterator<Item = VertexId> {
        self.game.successors(vertex).iter().copied().filter(move |&successor| self.depths[successor as usize] >= depth)
    }

    /// Gives a player all that it can force to the targets, in the fewest steps of the model, and takes that out of the
    /// subgame at `depth`.
    fn attract(&mut self, targets: Vec<VertexId>, prover: bool, depth: u32) -> Answer<()> {
        const ATTRACTED: u32 = u32::MAX;
        targets.iter().for_each(|&target| self.counts[target as usize] = ATTRACTED);
        let mut counted = targets.clone();
        let mut queue = VecDeque::from(targets);
        while let Some(target) = queue.pop_front() {
            self.evaluator.work(1)?;
            for at in self.first_predecessors[target as usize]..self.first_predecessors[target as usize + 1] {
                let source = self.predecessors[at];
                let index = source as usize;
                if self.depths[index] < depth || self.counts[index] == ATTRACTED {
                    continue;
                }
                if self.counts[index] == 0 {
                    counted.push(source);
                    self.counts[index] =
                        if self.is_owned(source, prover) { 1 } else { self.inside(source, depth).count() as u32 };
                }
                self.counts[index] -= 1;
                if self.counts[index] == 0 {
                    self.counts[index] = ATTRACTED;
                    self.solution.strategy[index] = target;
                    if self.game.vertices[index].is_step { queue.push_back(source) } else { queue.push_front(source) }
                }
            }
        }
        for vertex in counted {
            if std::mem::take(&mut self.counts[vertex as usize]) == ATTRACTED {
                self.depths[vertex as usize] = depth - 1;
                self.solution.prover_wins[vertex as usize] = prover;
            }
        }
        Ok(())
    }

    /// Solves the subgame of those of `members` that are at `depth`. Each level has one rank fewer.
    fn solve(&mut self, mut members: Vec<VertexId>, depth: u32) -> Answer<()> {
        let vertices = &self.game.vertices;
        loop {
            self.evaluator.work(members.len())?;
            members.retain(|&vertex| self.depths[vertex as usize] >= depth);
            let Some(rank) = members.iter().map(|&vertex| vertices[vertex as usize].rank).min() else { return Ok(()) };
            let prover = rank % 2 == 0;
            let outermost: Vec<_> =
                members.iter().copied().filter(|&vertex| vertices[vertex as usize].rank == rank).collect();
            for &vertex in &outermost {
                let any = self.inside(vertex, depth).next();
                self.solution.strategy[vertex as usize] = any.unwrap_or_default();
            }
            members.iter().for_each(|&vertex| self.depths[vertex as usize] = depth + 1);
            self.attract(outermost, prover, depth + 1)?;
            self.solve(members.clone(), depth + 1)?;
            members.iter().for_each(|&vertex| self.depths[vertex as usize] = depth);
            let lost: Vec<_> = members
                .iter()
                .copied()
                .filter(|&vertex| self.solution.prover_wins[vertex as usize] != prover)
                .collect();
            if lost.is_empty() {
                return Ok(());
            }
            self.attract(lost, !prover, depth)?;
        }
    }
}
