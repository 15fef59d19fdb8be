//! Evidence for `min` and `max`: the winner's strategy, played against each move of the loser.

use hashbrown::HashMap;

use super::paths::{CYCLES, ENDS};
use super::shortest::shortest;
use super::{BRANCHES, Explainer, Question, Route};
use crate::Verdict;
use crate::evaluate::{Answer, InstanceId};
use crate::game::{Game, Move, Moves, START, Solution, Target, VertexId};

struct Play {
    root: InstanceId,
    truth: bool,
    game: Game,
    solution: Solution,
    /// The vertices from the start to here, each with the number of steps before it.
    passed: HashMap<VertexId, usize>,
}

impl Play {
    fn is_winners(&self, vertex: VertexId) -> bool {
        self.game.vertices[vertex as usize].is_refuters != self.truth
    }

    /// The positions among a vertex's moves that the evidence must follow. Where the loser can go on in the game, the
    /// moves that end it at once are left out, like the states along an until.
    fn followed(&self, vertex: VertexId) -> Vec<usize> {
        let successors = self.game.successors(vertex);
        if self.is_winners(vertex) {
            return Vec::from_iter(successors.iter().position(|&next| next == self.solution.strategy[vertex as usize]));
        }
        let goes_on = successors.iter().any(|&next| next >= START);
        (0..successors.len()).filter(|&at| successors[at] >= START || !goes_on).collect()
    }
}

impl Explainer<'_, '_> {
    pub(super) fn fixpoint(&mut self, (root, state): Question, truth: bool) -> Answer<Route> {
        let game = self.evaluator.game(root, state, false)?;
        let solution = self.evaluator.solve_game(&game, !truth)?;
        let mut play = Play { root, truth, game, solution, passed: HashMap::new() };
        self.shorten(&mut play)?;
        let claim = self.evaluator.claim(root, truth);
        // Where the loser has all the choices, the verdict is about every run, and no tree of them would show it.
        let has_choices = |winners: bool| {
            let vertices = (START..).zip(&play.game.vertices[START as usize..]);
            vertices.filter(|(_, vertex)| vertex.is_step).any(|(id, _)| play.is_winners(id) == winners)
        };
        if has_choices(false) && !has_choices(true) {
            return Ok(Route::saying(format!("{claim} whichever steps are taken from here")));
        }
        Ok(Route { claim, is_run: true, ..self.play(&mut play, START, 0)? })
    }

    /// If the winner wins every endless play, any move that stays in its region wins, so it can take a shortest way.
    fn shorten(&mut self, play: &mut Play) -> Answer<()> {
        if play.game.vertices[START as usize..].iter().any(|vertex| vertex.rank.is_multiple_of(2) != play.truth) {
            return Ok(());
        }
        let walk = shortest(START, true, |vertex, options| {
            self.evaluator.work(1)?;
            let successors = play.game.successors(vertex).iter().copied().enumerate();
            let won = successors.filter(|&(_, next)| play.solution.prover_wins[next as usize] == play.truth);
            options.onward.extend(won.clone().filter(|&(_, next)| next >= START));
            let leaf = won.clone().find(|&(_, next)| next < START).filter(|_| play.is_winners(vertex));
            options.ending = leaf.map(|(at, _)| Some(at)).or(options.onward.is_empty().then_some(None));
            Ok(())
        })?;
        for (vertex, at) in walk.steps.into_iter().chain(walk.last_choice.map(|at| (walk.end, at))) {
            play.solution.strategy[vertex as usize] = play.game.successors(vertex)[at];
        }
        Ok(())
    }

    /// Plays on from a vertex that is `before` steps into the evidence.
    fn play(&mut self, play: &mut Play, mut vertex: VertexId, before: usize) -> Answer<Route> {
        let (mut route, mut moves, mut own) = (Route::along(Vec::new()), Moves::default(), Vec::new());
        let route = loop {
            self.evaluator.work(1)?;
            if let Some(&earlier) = play.passed.get(&vertex) {
                break self.recurrence(play, vertex, route, earlier.checked_sub(before));
            }
            play.passed.insert(vertex, before + route.choices.len());
            own.push(vertex);
            let position = play.game.vertices[vertex as usize].position;
            self.evaluator.moves(play.root, position, false, &mut moves)?;
            let followed = play.followed(vertex);
            let successors = play.game.successors(vertex).to_vec();
            if let [only] = followed[..]
                && successors[only] >= START
            {
                route.choices.extend(moves.list[only].choice.map(|choice| choice as usize));
                vertex = successors[only];
                continue;
            }
            let mut parts = Vec::new();
            for &at in followed.iter().take(BRANCHES) {
                if parts.is_empty() || self.take_detour() {
                    let steps = before + route.choices.len();
                    parts.push(self.after_move(play, vertex, moves.list[at], successors[at], steps)?);
                }
            }
            if followed.is_empty() {
                parts.push(Route::saying(self.dead_end(play, vertex, false)));
            } else if parts.len() < followed.len() {
                parts.push(Route::saying(format!("{} more cases go the same way", followed.len() - parts.len())));
            }
            let heading =
                (parts.iter().filter(|part| part.moves()).count() > 1).then(|| self.vertex_claim(play, vertex));
            break route.conclude(Vec::from_iter(heading), parts);
        };
        for vertex in own {
            play.passed.remove(&vertex);
        }
        Ok(route)
    }

    fn after_move(
        &mut self,
        play: &mut Play,
        from: VertexId,
        step: Move,
        to: VertexId,
        before: usize,
    ) -> Answer<Route> {
        let prefix = Vec::from_iter(step.choice.map(|choice| choice as usize));
        let rest = match step.target {
            Target::Position(_) if self.take_detour() => self.play(play, to, before + prefix.len())?,
            Target::Position(_) => Route::saying(self.vertex_claim(play, to)),
            Target::Value(verdict, Some(question)) => self.explain(question, verdict == Verdict::Holds)?,
            Target::Value(_, None) => Route::saying(self.dead_end(play, from, step.choice.is_some())),
        };
        Ok(if prefix.is_empty() { rest } else { Route::along(prefix).conclude(Vec::new(), vec![rest]) })
    }

    fn vertex_claim(&self, play: &Play, vertex: VertexId) -> String {
        let id = play.game.vertices[vertex as usize].position.instance;
        self.evaluator.claim(id, play.truth != self.evaluator.program.facts(self.evaluator.place(id)).is_negated)
    }

    fn dead_end(&self, play: &Play, vertex: VertexId, after_step: bool) -> String {
        let position = play.game.vertices[vertex as usize].position;
        let claim = self.vertex_claim(play, vertex);
        match (self.evaluator.event_words(position.instance, 0), self.evaluator.space.edges(position.state)) {
            (Some(event), _) if after_step => format!("{claim} because this step does not match {event}"),
            (_, Some(edges)) if edges.is_empty() => format!("{claim} because {ENDS}"),
            (Some(event), _) => format!("{claim} because there is no step from here that matches {event}"),
            (None, _) => claim,
        }
    }

    /// The play is back at a vertex: round a cycle of this route if `loop_start` is known, or else to before it.
    fn recurrence(&self, play: &Play, vertex: VertexId, mut route: Route, loop_start: Option<usize>) -> Route {
        let unfolding = match play.truth {
            true => "which a greatest fixpoint allows",
            false => "which a least fixpoint does not allow",
        };
        route.loop_start = loop_start.filter(|&start| start < route.choices.len());
        route.conclusion = match (route.loop_start, loop_start) {
            (Some(_), _) => format!("{CYCLES}, {unfolding}"),
            (None, Some(_)) => {
                format!("{}: it depends on itself with no step between, {unfolding}", self.vertex_claim(play, vertex))
            }
            (None, None) => format!("this returns to an earlier state, and can do so for ever, {unfolding}"),
        };
        route
    }
}
