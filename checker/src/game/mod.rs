//! `min` and `max`, as a parity game between a prover and a refuter (Stirling, "Local model checking games", 1995).
//!
//! A vertex is a sub-formula with a fixpoint variable in it, in a state. A closed sub-formula is evaluated on the spot,
//! so fixpoints that do not alternate give games with one priority, which take linear time.

mod moves;
mod solve;

use abccheck_lts::StateId;
use hashbrown::HashMap;

pub(crate) use moves::{Move, Moves, Phase, Position, Target};
pub(crate) use solve::Solution;

use crate::Verdict::{self, Fails, Holds, Unknown};
use crate::evaluate::{Answer, Evaluator, InstanceId};
use crate::table::Table;

pub(crate) type VertexId = u32;

/// The vertices before this one stand for `Fails`, `Unknown` and `Holds`.
pub(crate) const START: VertexId = 3;

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub position: Position,
    /// Whether the refuter moves here. A player with no move loses.
    pub is_refuters: bool,
    /// Whether its moves take a step of the model.
    pub is_step: bool,
    /// On an endless play, the prover wins if the least rank that recurs is even.
    pub rank: u32,
}

pub(crate) struct Game {
    pub vertices: Vec<Vertex>,
    /// Where each vertex's successors start, and then where the last one's end.
    first_successors: Vec<usize>,
    successors: Vec<VertexId>,
}

impl Game {
    pub fn successors(&self, vertex: VertexId) -> &[VertexId] {
        &self.successors[self.first_successors[vertex as usize]..self.first_successors[vertex as usize + 1]]
    }
}

impl Evaluator<'_> {
    pub fn fixpoint(&mut self, id: InstanceId, state: StateId) -> Answer<Verdict> {
        let game = self.game(id, state, true)?;
        let surely = self.solve_game(&game, false)?.prover_wins;
        let has_unknown = game.successors.contains(&(Unknown as VertexId - 1));
        let possibly = has_unknown.then(|| self.solve_game(&game, true)).transpose()?;
        for (index, vertex) in game.vertices.iter().enumerate().skip(START as usize) {
            let Position { instance, state, phase: Phase::Whole } = vertex.position else { continue };
            let is_possible = possibly.as_ref().is_some_and(|possibly| possibly.prover_wins[index]);
            let verdict = if surely[index] {
                Holds
            } else if is_possible {
                Unknown
            } else {
                Fails
            };
            let is_negated = self.program.facts(self.place(instance)).is_negated;
            self.memory.ground.remember(instance, state, verdict.negated_if(is_negated) as u8);
        }
        Ok(self.known(id, state).unwrap_or(Unknown))
    }

    /// The game for a closed fixpoint from one state. With `reuse`, it ends where earlier games have the answer.
    pub fn game(&mut self, root: InstanceId, state: StateId, reuse: bool) -> Answer<Game> {
        let start = Position { instance: root, state, phase: Phase::Whole };
        let vertex = |position, is_refuters| Vertex { position, is_refuters, is_step: false, rank: 0 };
        let vertices = vec![vertex(start, false), vertex(start, false), vertex(start, true), vertex(start, false)];
        let mut game = Game { vertices, first_successors: vec![0; START as usize + 1], successors: Vec::new() };
        let mut ids: HashMap<InstanceId, Table<VertexId>> = HashMap::new();
        ids.entry(root).or_default().set(state, START);
        let (mut next, mut moves) = (START as usize, Moves::default());
        while let Some(&Vertex { position, .. }) = game.vertices.get(next) {
            self.moves(root, position, reuse, &mut moves)?;
            self.work(moves.list.len() + 1)?;
            self.allocate(size_of::<Vertex>() + 16 + 4 * moves.list.len())?;
            let facts = self.program.facts(self.place(position.instance));
            let is_step = moves.list.iter().any(|step| step.choice.is_some());
            game.vertices[next] =
                Vertex { position, is_refuters: moves.all != facts.is_negated, is_step, rank: facts.rank };
            for &Move { target, negates, .. } in &moves.list {
                let fresh = game.vertices.len() as VertexId;
                let successor = match target {
                    Target::Value(verdict, _) => verdict.negated_if(negates != facts.is_negated) as VertexId - 1,
                    Target::Position(position) => {
                        let ids = (position.phase == Phase::Whole).then(|| ids.entry(position.instance).or_default());
                        ids.as_ref().map(|ids| ids.get(position.state)).filter(|&id| id != 0).unwrap_or_else(|| {
                            ids.into_iter().for_each(|ids| ids.set(position.state, fresh));
                            game.vertices.push(vertex(position, false));
                            fresh
                        })
                    }
                };
                game.successors.push(successor);
            }
            game.first_successors.push(game.successors.len());
            next += 1;
        }
        Ok(game)
    }
}
