//! Why a formula is true or false in a state: the steps that show it, and a sentence for where they end.

mod fixpoints;
mod paths;
mod route;
mod shortest;
mod words;

use abccheck_logic::uctl::Modality;
use abccheck_lts::StateId;

pub(crate) use route::Route;

use crate::Verdict;
use crate::evaluate::{Answer, Evaluator, GuardId, Halt, InstanceId, Operator};

/// The most branches at one place.
const BRANCHES: usize = 4;
/// How many alternatives and branches are explained in all, beyond the one line of argument.
const DETOURS: usize = 200;

/// A sub-formula, and a state to explain it in.
type Question = (InstanceId, StateId);

struct Explainer<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    detours: usize,
}

impl Evaluator<'_> {
    /// The evidence that an instance has this truth in state 0, if it is worth showing.
    pub fn evidence(&mut self, id: InstanceId, truth: bool) -> Answer<Option<Route>> {
        let mut route = Explainer { evaluator: self, detours: DETOURS }.explain((id, 0), truth)?;
        // A claim that only repeats the verdict says nothing.
        let claim = std::mem::take(&mut route.claim);
        if !claim.is_empty() && claim != self.claim(id, truth) && !matches!(self.operator(id, 0)?, Operator::Not(_)) {
            route.remarks.insert(0, (0, claim));
        }
        Ok((route.is_run || (route.is_fact && !truth)).then_some(route))
    }

    /// Whether it has this truth. One that has no value has neither, for the verdict did not need it.
    fn is(&mut self, (id, state): Question, truth: bool) -> Answer<bool> {
        match self.truth(id, state) {
            Err(halt) if matches!(*halt, Halt::Fault(..)) => Ok(false),
            verdict => Ok(verdict? == Verdict::from(truth)),
        }
    }

    fn is_static(&self, id: InstanceId) -> bool {
        self.program.facts(self.place(id)).is_static
    }

    /// The operands of a connective, each with the truth that it needs to bring this about; and whether all must.
    fn operands(&mut self, (id, state): Question, truth: bool) -> Answer<(Vec<(InstanceId, bool)>, bool)> {
        Ok(match self.operator(id, state)? {
            Operator::Not(operand) => (vec![(operand, !truth)], true),
            Operator::Implies { condition, conclusion, .. } => (vec![(condition, !truth), (conclusion, truth)], !truth),
            Operator::Junction { all, operands } => (
                self.memory.ground.listed(operands).into_iter().map(|operand| (operand, truth)).collect(),
                all == truth,
            ),
            _ => (Vec::new(), true),
        })
    }
}

impl Explainer<'_, '_> {
    fn take_detour(&mut self) -> bool {
        self.detours.checked_sub(1).map(|left| self.detours = left).is_some()
    }

    fn explain(&mut self, question @ (id, state): Question, truth: bool) -> Answer<Route> {
        if self.evaluator.is_static(id) {
            return Ok(Route { is_fact: true, ..Route::saying(self.evaluator.fact(question, truth)?) });
        }
        let claim = self.evaluator.claim(id, truth);
        Ok(match self.evaluator.operator(id, state)? {
            Operator::Next(modality, guard) => Route { claim, ..self.next(question, modality, guard, truth)? },
            Operator::Until(path) => self.until(question, &path, truth)?,
            Operator::Fixpoint(_) => self.fixpoint(question, truth)?,
            _ => match self.evaluator.operands(question, truth)? {
                (operands, true) if operands.is_empty() => Route::saying(format!("{claim}, as its domain is empty")),
                (operands, true) => self.each(&operands, state)?,
                (operands, false) => {
                    let options = operands.into_iter().map(|(operand, truth)| ((), (operand, state), truth));
                    self.best(options)?.map_or_else(|| Route::saying(claim), |(_, route)| route)
                }
            },
        })
    }

    /// Evidence for all of these.
    fn each(&mut self, operands: &[(InstanceId, bool)], state: StateId) -> Answer<Route> {
        if let [(only, truth)] = *operands {
            return self.explain((only, state), truth);
        }
        let mut parts = Vec::new();
        for &(operand, truth) in operands.iter().take(2 * BRANCHES) {
            parts.push(match !parts.iter().any(Route::moves) || self.take_detour() {
                true => self.explain((operand, state), truth)?,
                false => Route::saying(self.evaluator.claim(operand, truth)),
            });
        }
        if operands.len() > parts.len() {
            parts.push(Route::saying(format!("so on for {} more", operands.len() - parts.len())));
        }
        Ok(Route::default().conclude(Vec::new(), parts))
    }

    /// Of the options that have the truth they need, the one with the shortest evidence that a trace can show.
    fn best<T>(&mut self, options: impl IntoIterator<Item = (T, Question, bool)>) -> Answer<Option<(T, Route)>> {
        let cost = |route: &Route| (!route.is_run && !route.is_fact, route.length());
        let mut best: Option<(T, Route)> = None;
        for (option, question, truth) in options {
            if !self.evaluator.is(question, truth)? {
                continue;
            }
            if best.as_ref().is_some_and(|(_, best)| cost(best) == (false, 0) || !self.take_detour()) {
                break;
            }
            let route = self.explain(question, truth)?;
            if best.as_ref().is_none_or(|(_, best)| cost(&route) < cost(best)) {
                best = Some((option, route));
            }
        }
        Ok(best)
    }

    /// Each step's position, with what follows it for each binding of the guard.
    fn followers(&mut self, guard: GuardId, state: StateId) -> Answer<Vec<(usize, Question)>> {
        let mut followers = Vec::new();
        for (choice, edge) in self.evaluator.space.edges(state).unwrap_or_default().enumerate() {
            let (follows, target) = (self.evaluator.follow(guard, state, edge)?, self.evaluator.space.targets[edge]);
            followers
                .extend(self.evaluator.memory.ground.listed(follows).into_iter().map(|then| (choice, (then, target))));
        }
        Ok(followers)
    }

    /// Takes a step that matches an instance's event, and goes on with what follows it.
    fn matching_step(
        &mut self,
        mut route: Route,
        owner: InstanceId,
        event: usize,
        (choice, then): (usize, Route),
    ) -> Route {
        let clause = self.evaluator.event_words(owner, event).map(|event| format!("this step matches {event}"));
        route.choices.push(choice);
        if then.conclusion == "`true` holds" && !then.moves() {
            return route.conclude(vec![clause.unwrap_or_else(|| "the run can take this step".into())], Vec::new());
        }
        route.conclude(Vec::from_iter(clause), vec![then])
    }

    fn next(&mut self, (id, state): Question, modality: Modality, guard: GuardId, truth: bool) -> Answer<Route> {
        let claim = self.evaluator.claim(id, truth);
        let event = self.evaluator.event_words(id, 0);
        let steps = self.evaluator.space.edges(state).unwrap_or_default().len();
        let followers = self.followers(guard, state)?;
        let is_existential = truth == (modality == Modality::Diamond);
        if steps == 0 {
            return Ok(Route { is_run: is_existential, ..Route::saying(format!("{claim} because the run ends here")) });
        }
        let mut options = Vec::new();
        for group in followers.chunk_by(|a, b| a.0 == b.0) {
            // Under `AX`, one binding that succeeds is enough for its step.
            let mut counts = true;
            for &(_, question) in group.iter().filter(|_| modality == Modality::All) {
                counts &= truth || self.evaluator.is(question, false)?;
            }
            for &(choice, question) in group.iter().filter(|_| counts) {
                if self.evaluator.is(question, truth)? {
                    options.push((choice, question, truth));
                }
            }
        }
        if is_existential {
            let unmatched = (0..steps).find(|&choice| followers.binary_search_by_key(&choice, |step| step.0).is_err());
            if let (Modality::All, Some(choice), Some(event)) = (modality, unmatched, &event) {
                return Ok(
                    Route::along(vec![choice]).conclude(vec![format!("this step does not match {event}")], Vec::new())
                );
            }
            return Ok(match self.best(options)? {
                Some(step) => self.matching_step(Route::along(Vec::new()), id, 0, step),
                None => Route::saying(claim),
            });
        }
        let matching = event.map_or_else(String::new, |event| format!(" that matches {event}"));
        let Some(&(_, (then, _), _)) = options.first() else {
            return Ok(Route::saying(format!("{claim} because there is no step from here{matching}")));
        };
        let mut parts = Vec::new();
        if options.len() <= BRANCHES && !self.evaluator.is_static(then) {
            for (choice, question, _) in options {
                if self.take_detour() {
                    parts.push((choice, self.explain(question, truth)?));
                }
            }
        }
        let then = self.evaluator.statement(then, truth);
        let mut route = Route::saying(format!("{claim} because {then} after every step from here{matching}"));
        for part in parts.into_iter().filter(|(_, part)| part.is_run) {
            let branch = self.matching_step(Route::along(Vec::new()), id, 0, part);
            route.branch(0, branch);
            route.is_run = true;
        }
        Ok(route)
    }
}
