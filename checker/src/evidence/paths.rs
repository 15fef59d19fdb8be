//! Evidence for the operators over paths.

use abccheck_lts::StateId;

use super::shortest::{Options, Walk, shortest};
use super::{BRANCHES, Explainer, Question, Route};
use crate::Verdict::{self, Fails, Holds};
use crate::evaluate::{Answer, Crossing, Evaluator, Goal, InstanceId, Operator, Path};

impl Evaluator<'_> {
    /// How a run can go on or end here, if it is to show that an `E` formula holds or that an `A` formula fails.
    fn options(&mut self, id: InstanceId, path: &Path, state: StateId, options: &mut Options) -> Answer<()> {
        self.work(1)?;
        self.allocate(24)?;
        let edges = self.space.edges(state).unwrap_or_default();
        let is_shown =
            if path.all { self.truth(path.hold, state)? == Fails } else { self.at_goal(path, state)? == Holds };
        if is_shown || edges.is_empty() {
            options.ending = Some(None);
            return Ok(());
        }
        let wanted = Verdict::from(!path.all);
        let first = edges.start;
        for edge in edges.clone() {
            if matches!(self.cross(path, state, edge)?, Crossing { meets, passes: false } if meets == wanted) {
                options.ending = Some(Some(edge - first));
                return Ok(());
            }
        }
        for edge in edges {
            let (Crossing { meets, passes }, target) = (self.cross(path, state, edge)?, self.space.targets[edge]);
            if passes && (!path.all || meets == Fails) && self.truth(id, target)? == wanted {
                options.onward.push((edge - first, target));
            }
        }
        Ok(())
    }

    /// Whether it is `true` or `false` itself.
    fn is_constant(&mut self, id: InstanceId, state: StateId) -> Answer<bool> {
        let has_variables = !self.program.node(self.place(id)).free.is_empty();
        Ok(!has_variables && matches!(self.operator(id, state)?, Operator::Truth(_)))
    }
}

impl Explainer<'_, '_> {
    pub(super) fn until(&mut self, (id, state): Question, path: &Path, truth: bool) -> Answer<Route> {
        let claim = self.evaluator.claim(id, truth);
        if truth == path.all {
            return self.on_every_run((id, state), path, claim);
        }
        let evaluator = &mut *self.evaluator;
        // The search reads the truth of other states, which this makes known.
        evaluator.truth(id, state)?;
        let walk =
            shortest(state, path.weak != path.all, |state, options| evaluator.options(id, path, state, options))?;
        let mut route = Route { claim, ..Route::along(walk.steps.iter().map(|&(_, choice)| choice).collect()) };
        self.along_the_way(path, &walk, &mut route)?;
        route.loop_start = walk.loop_start;
        if truth { self.witness(id, path, &walk, route) } else { self.counter_example(id, path, &walk, route) }
    }

    /// What has to be so in every state of the run needs branches, if it is about runs itself.
    fn along_the_way(&mut self, path: &Path, walk: &Walk, route: &mut Route) -> Answer<()> {
        let side = match path.goal {
            _ if !path.all => path.hold,
            Goal::State(goal) => goal,
            Goal::Step(_) => return Ok(()),
        };
        let first = walk.loop_start.unwrap_or(0).min(walk.steps.len().saturating_sub(BRANCHES));
        for (at, &(state, _)) in walk.steps.iter().enumerate().skip(first).take(BRANCHES) {
            if !self.evaluator.is_static(side) && self.take_detour() {
                let branch = self.explain((side, state), !path.all)?;
                if branch.moves() {
                    route.branch(at, branch);
                }
            }
        }
        Ok(())
    }

    fn witness(&mut self, id: InstanceId, path: &Path, walk: &Walk, route: Route) -> Answer<Route> {
        let end = walk.end;
        match (path.goal, walk.last_choice) {
            (Goal::Step(guard), Some(_)) => {
                let options =
                    self.followers(guard, end)?.into_iter().map(|(choice, question)| (choice, question, true));
                let Some(step) = self.best(options)? else { return Ok(route) };
                Ok(self.matching_step(route, id, 1, step))
            }
            (Goal::State(goal), _) if walk.loop_start.is_none() && self.evaluator.is((goal, end), true)? => {
                let part = self.explain((goal, end), true)?;
                Ok(route.conclude(Vec::new(), vec![part]))
            }
            _ => {
                let mut clauses = vec![if walk.loop_start.is_some() { CYCLES } else { ENDS }.to_owned()];
                if !self.evaluator.is_constant(path.hold, end)? {
                    clauses.push(format!("{} all along it", self.evaluator.claim(path.hold, true)));
                }
                clauses.extend(self.evaluator.event_words(id, 0).map(|via| format!("each of its steps matches {via}")));
                Ok(route.conclude(clauses, Vec::new()))
            }
        }
    }

    fn counter_example(&mut self, id: InstanceId, path: &Path, walk: &Walk, mut route: Route) -> Answer<Route> {
        let (end, awaited) = (walk.end, self.evaluator.goal_words(id));
        if walk.loop_start.is_some() {
            let never = awaited.map(|goal| format!("never gets to {goal}"));
            return Ok(route.conclude([CYCLES.to_owned()].into_iter().chain(never).collect(), Vec::new()));
        }
        if let Some(choice) = walk.last_choice {
            route.choices.push(choice);
            let via = self.evaluator.event_words(id, 0).unwrap_or_default();
            let early = awaited.map(|goal| format!("the run has not yet got to {goal}"));
            return Ok(route
                .conclude([format!("this step does not match {via}")].into_iter().chain(early).collect(), Vec::new()));
        }
        let (mut clauses, mut parts) = (Vec::new(), Vec::new());
        let is_broken = self.evaluator.is((path.hold, end), false)?;
        if is_broken {
            parts.push(self.explain((path.hold, end), false)?);
        } else {
            clauses.push(ENDS.to_owned());
        }
        match (path.goal, awaited) {
            (Goal::State(goal), Some(_)) if !(is_broken && self.evaluator.is_static(goal)) => {
                parts.push(self.explain((goal, end), false)?)
            }
            (_, Some(goal)) if is_broken => parts.push(Route::saying(format!("the run has not yet got to {goal}"))),
            (_, Some(goal)) => clauses.push(format!("never got to {goal}")),
            (_, None) => {}
        }
        Ok(route.conclude(clauses, parts))
    }

    /// No single run shows that an `A` formula holds or that an `E` formula fails, unless this state settles it.
    fn on_every_run(&mut self, (id, state): Question, path: &Path, claim: String) -> Answer<Route> {
        let evaluator = &mut *self.evaluator;
        let is_hold_constant = evaluator.is_constant(path.hold, state)?;
        let is_plain = is_hold_constant && path.via.is_none() && !path.weak;
        let reason = match (evaluator.goal_words(id), path.goal) {
            (_, Goal::State(goal)) if path.all && evaluator.is((goal, state), true)? => {
                format!("{} already", evaluator.claim(goal, true))
            }
            (Some(goal), _) if is_plain => {
                format!("{} run from here gets to {goal}", if path.all { "every" } else { "no" })
            }
            (None, _) if path.weak && path.via.is_none() => match path.all {
                true => format!("{} in every state from here on", evaluator.statement(path.hold, true)),
                false => format!("every run from here gets to a state where {}", evaluator.statement(path.hold, false)),
            },
            _ => format!("{} run from here satisfies it", if path.all { "every" } else { "no" }),
        };
        Ok(Route::saying(format!("{claim} because {reason}")))
    }
}

pub(super) const ENDS: &str = "the run ends here";
pub(super) const CYCLES: &str = "the run repeats this cycle for ever";
