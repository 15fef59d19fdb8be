//! Each operator as a conjunction or a disjunction of smaller questions.

use abccheck_logic::uctl::Modality;
use abccheck_lts::StateId;

use crate::Verdict::{self, Holds, Unknown};
use crate::evaluate::{Answer, Evaluator, Goal, InstanceId, Operator, Path};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub instance: InstanceId,
    pub state: StateId,
    pub phase: Phase,
}

/// An until is `goal or (hold and steps)`, and each of its steps may meet the goal or pass the question on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Whole,
    Hold,
    Steps,
    /// One step of the state, which has been taken.
    Step(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    Position(Position),
    /// An answer, with the closed formula and the state that it is the truth of, if any.
    Value(Verdict, Option<(InstanceId, StateId)>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub target: Target,
    /// The step of the model that it takes.
    pub choice: Option<u32>,
    pub negates: bool,
}

#[derive(Default)]
pub(crate) struct Moves {
    /// A conjunction, or else a disjunction.
    pub all: bool,
    pub list: Vec<Move>,
}

impl Moves {
    fn is_decided(&self) -> bool {
        let decides = |last: &Move| matches!(last.target, Target::Value(verdict, _) if verdict.negated_if(last.negates) == Verdict::from(!self.all));
        self.list.last().is_some_and(decides)
    }

    fn push(&mut self, target: Target, choice: Option<u32>, negates: bool) {
        if !self.is_decided() {
            self.list.push(Move { target, choice, negates });
        }
    }
}

/// Lists the moves of one position.
struct Lister<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    root: InstanceId,
    reuse: bool,
}

impl Evaluator<'_> {
    /// If one move decides the position, it is the only one.
    pub fn moves(&mut self, root: InstanceId, position: Position, reuse: bool, moves: &mut Moves) -> Answer<()> {
        moves.list.clear();
        Lister { evaluator: self, root, reuse }.list(position, moves)?;
        if moves.is_decided() {
            moves.list.drain(..moves.list.len() - 1);
        }
        Ok(())
    }
}

impl Lister<'_, '_> {
    fn ask(
        &mut self,
        instance: InstanceId,
        state: StateId,
        choice: Option<u32>,
        negates: bool,
        moves: &mut Moves,
    ) -> Answer<()> {
        if moves.is_decided() {
            return Ok(());
        }
        let evaluator = &mut *self.evaluator;
        let target = if instance != self.root && !evaluator.program.node(evaluator.place(instance)).is_open {
            Target::Value(evaluator.truth(instance, state)?, Some((instance, state)))
        } else if let Some(known) = evaluator.known(instance, state).filter(|_| self.reuse) {
            Target::Value(known, None)
        } else {
            Target::Position(Position { instance, state, phase: Phase::Whole })
        };
        moves.push(target, choice, negates);
        Ok(())
    }

    fn list(&mut self, position: Position, moves: &mut Moves) -> Answer<()> {
        let Position { instance, state, phase } = position;
        let later = |phase| Target::Position(Position { phase, ..position });
        let operator = self.evaluator.operator(instance, state)?;
        moves.all = false;
        match (operator, phase) {
            (_, Phase::Step(choice)) => self.step(position, operator, choice, None, moves)?,
            (Operator::Not(operand), _) => self.ask(operand, state, None, true, moves)?,
            (Operator::Fixpoint(body), _) => self.ask(body, state, None, false, moves)?,
            (Operator::Implies { condition, conclusion, .. }, _) => {
                self.ask(condition, state, None, true, moves)?;
                self.ask(conclusion, state, None, false, moves)?;
            }
            (Operator::Junction { all, operands }, _) => {
                moves.all = all;
                for at in operands.positions() {
                    self.ask(self.evaluator.memory.ground.operands[at], state, None, false, moves)?;
                }
            }
            (Operator::Until(path), Phase::Whole) if let Goal::State(goal) = path.goal => {
                self.ask(goal, state, None, false, moves)?;
                moves.push(later(Phase::Hold), None, false);
            }
            (Operator::Until(path), Phase::Whole | Phase::Hold) => {
                moves.all = true;
                self.ask(path.hold, state, None, false, moves)?;
                moves.push(later(Phase::Steps), None, false);
            }
            (Operator::Until(path), _) => self.steps(position, operator, path.all, path.weak, moves)?,
            (Operator::Next(modality, _), _) => {
                self.steps(position, operator, modality != Modality::Diamond, modality == Modality::Box, moves)?;
            }
            (Operator::Truth(_) | Operator::Final | Operator::Proposition, _) => {
                self.ask(instance, state, None, false, moves)?;
            }
        }
        Ok(())
    }

    fn steps(
        &mut self,
        position: Position,
        operator: Operator,
        all: bool,
        if_final: bool,
        moves: &mut Moves,
    ) -> Answer<()> {
        moves.all = all;
        let edges = self.evaluator.space.edges(position.state);
        let Some(count @ 1..) = edges.as_ref().map(|edges| edges.len() as u32) else {
            moves.push(Target::Value(edges.map_or(Unknown, |_| if_final.into()), None), None, false);
            return Ok(());
        };
        // A step's own moves are a disjunction, except under a box. They need a position only inside a conjunction.
        let is_flat = !all || matches!(operator, Operator::Next(Modality::Box, _));
        let mut own = Moves::default();
        for choice in 0..count {
            if is_flat {
                self.step(position, operator, choice, Some(choice), moves)?;
            } else if !moves.is_decided() {
                own.list.clear();
                self.step(position, operator, choice, None, &mut own)?;
                let target = match own.list[..] {
                    [] => Target::Value(Verdict::Fails, None),
                    [only] => only.target,
                    _ => Target::Position(Position { phase: Phase::Step(choice), ..position }),
                };
                moves.push(target, Some(choice), false);
            }
        }
        Ok(())
    }

    fn step(
        &mut self,
        position: Position,
        operator: Operator,
        step: u32,
        choice: Option<u32>,
        moves: &mut Moves,
    ) -> Answer<()> {
        let Position { instance, state, .. } = position;
        let edge = self.evaluator.space.first_edges[state as usize] + step as usize;
        let target = self.evaluator.space.targets[edge];
        if let Operator::Next(_, guard) | Operator::Until(Path { goal: Goal::Step(guard), .. }) = operator {
            for at in self.evaluator.follow(guard, state, edge)?.positions() {
                self.ask(self.evaluator.memory.ground.operands[at], target, choice, false, moves)?;
            }
        }
        match operator {
            Operator::Until(path) if self.evaluator.passes(&path, state, edge)? => {
                self.ask(instance, target, choice, false, moves)?;
            }
            Operator::Until(path) if path.only_via => moves.push(Target::Value(Holds, None), choice, false),
            _ => {}
        }
        Ok(())
    }
}
