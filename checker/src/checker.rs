//! Exploring one system as far as its properties need, and deciding them.

use std::sync::Arc;

use abccheck_logic::uctl::Formula;
use abccheck_lts::{Explorer, Graph, InputIndex, Keep, Limits, Model, Outcome, Probe, StateId, Trace};
use abccheck_source::Fault;

use crate::evaluate::{Answer, Budget, Ground, Halt};
use crate::hunt::{Hunter, MOST_INSTANCES};
use crate::precedents::Precedents;
use crate::program::Program;
use crate::space::{Revisit, Space};
use crate::vacuity::Watch;
use crate::{Vacuity, Verdict};

/// A system this small is explored whole, so that its counts, errors and warnings do not depend on the properties.
const SMALL: usize = 1 << 14;
/// The number of states at which a search first stops to try the properties on what it has.
const FIRST_MILESTONE: usize = 1 << 20;
/// From one such try to the next. All of them together cost little more than the last.
const GROWTH: usize = 8;

/// What a verdict rests on.
#[derive(Clone, Copy, Debug)]
enum Basis {
    /// Nothing that a trace can show.
    Nothing,
    /// This one state.
    Found(StateId),
    /// The graph as it was with this many states expanded.
    Graph(usize),
}

/// All that checking a complete graph leaves behind.
struct Finding {
    results: Vec<(Verdict, Basis)>,
    conditions: Vec<Option<Verdict>>,
}

/// One thread's checker for a list of properties. It keeps its buffers and caches from one input to the next.
pub struct Checker {
    pub(crate) hunter: Hunter,
    pub(crate) watch: Watch,
    pub(crate) revisit: Revisit,
    precedents: Option<Precedents<Finding>>,
    results: Vec<(Verdict, Basis)>,
    /// The undecided properties that need the graph.
    undecided: Vec<usize>,
    /// The explorer whose label sets the caches are about.
    explorer: Option<u64>,
    /// How many expanded states the remembered answers are about.
    extent: Option<usize>,
}

impl Checker {
    /// A property is named by its index in `formulas`.
    pub fn new(model: Arc<dyn Model>, formulas: Vec<Formula>) -> Self {
        Self::of(Arc::new(Program::new(model, formulas)))
    }

    /// A checker of the same properties, for another thread.
    pub fn fork(&self) -> Self {
        Self::of(self.hunter.program.clone())
    }

    fn of(program: Arc<Program>) -> Self {
        Self {
            results: vec![(Verdict::Unknown, Basis::Nothing); program.formulas.len()],
            watch: Watch::new(&program),
            precedents: Precedents::new(&program),
            hunter: Hunter::new(program),
            revisit: Revisit::default(),
            undecided: Vec::new(),
            explorer: None,
            extent: None,
        }
    }

    /// The least that the explorer must keep.
    pub fn keep(&self) -> Keep {
        self.hunter.program.keep
    }

    /// Explores the system that the explorer has just been started on, until the properties marked in `open` are
    /// decided. `position` is the input's place in the sweep, for [`Vacuity`].
    ///
    /// The outcome is `Complete` if every state was explored and every property decided, and `Paused` if the properties
    /// were decided sooner. After `Stopped`, those that the explored part decides have their verdicts. To start from
    /// another state than the initial one, use [`Explorer::start_at`].
    pub fn check(&mut self, explorer: &mut Explorer, open: &[bool], position: InputIndex, limits: &Limits) -> Outcome {
        self.begin(explorer, open, limits);
        let outcome = self.search(explorer, open, limits).unwrap_or_else(|halt| match *halt {
            Halt::Limit(limit) => Outcome::Stopped(limit),
            Halt::Fault(state, fault) => Outcome::Failed(state, fault),
        });
        if explorer.graph().keep().edges {
            self.focus(explorer.graph().expanded());
        }
        self.look_for_vacuity(explorer, open, position, &outcome, limits);
        outcome
    }

    /// The verdict of the last [`Self::check`]; `Unknown` for a property that was not open.
    pub fn verdict(&self, property: usize) -> Verdict {
        self.results[property].0
    }

    /// Whether the last [`Self::check`] might have explored less of this graph, had no other property been open.
    pub fn needed_less(&self, property: usize, graph: &Graph) -> bool {
        graph.states() >= SMALL
            && match self.results[property].1 {
                Basis::Nothing => false,
                Basis::Found(_) => true,
                Basis::Graph(expanded) => !graph.is_complete() || expanded < graph.expanded(),
            }
    }

    /// What this checker has seen of the properties' patterns and conditions, over all its inputs.
    pub fn vacuity(&self) -> &Vacuity {
        &self.watch.vacuity
    }

    /// The counter-example or witness for the last [`Self::check`], on the explorer as that left it. There is none if
    /// the verdict is about every run, or if a limit leaves no room to find one.
    pub fn evidence(
        &mut self,
        explorer: &mut Explorer,
        property: usize,
        limits: &Limits,
    ) -> Result<Option<Trace>, Fault> {
        let (verdict, basis) = self.results[property];
        let (graph, cursor) = explorer.parts();
        let (mut prefix, mut initial) = (Vec::new(), Vec::new());
        self.hunter.memory.budget.renew();
        let route = match basis {
            Basis::Nothing => return Ok(None),
            Basis::Graph(expanded) => {
                self.focus(expanded);
                let Hunter { program, memory, .. } = &mut self.hunter;
                let mut evaluator = memory.over(program, Space::of(graph, expanded), cursor, limits);
                let root = evaluator.root(property);
                evaluator.evidence(root, verdict == Verdict::Holds)
            }
            Basis::Found(state) => {
                prefix = graph.path_to(cursor, state)?;
                self.extent = None;
                let Hunter { program, memory, .. } = &mut self.hunter;
                memory.ground.forget_states();
                let mut evaluator = memory.over(program, self.revisit.around(graph, cursor, state)?, cursor, limits);
                let root = evaluator.root(property);
                evaluator.quarry(root, 0).and_then(|found| {
                    let Some(until) = found else { return Ok(None) };
                    let truth = evaluator.program.facts(evaluator.place(until)).when_found == Some(true);
                    evaluator.evidence(until, truth)
                })
            }
        };
        graph.state(0, &mut initial);
        match route.map_err(|halt| *halt) {
            Ok(route) => route.map(|route| route.after(&prefix).replay(cursor, initial)).transpose(),
            Err(Halt::Limit(_)) => Ok(None),
            Err(Halt::Fault(_, fault)) => Err(fault),
        }
    }

    fn begin(&mut self, explorer: &Explorer, open: &[bool], limits: &Limits) {
        let Hunter { program, memory, open: hunted, limits: hunter_limits, .. } = &mut self.hunter;
        let (has, needs) = (explorer.graph().keep(), program.keep);
        assert!(
            has.edges >= needs.edges && has.labels >= needs.labels,
            "the explorer keeps less than the checker needs"
        );
        let is_same_explorer = self.explorer.replace(explorer.identity()) == self.explorer;
        if !is_same_explorer {
            self.watch.forget_labels();
            self.precedents.iter_mut().for_each(Precedents::forget_labels);
        }
        self.precedents.take_if(|precedents| precedents.is_in_vain() || !limits.has_room(0));
        if !is_same_explorer || program.reads_input || memory.ground.instances.len() > MOST_INSTANCES {
            memory.ground = Ground::default();
        }
        (memory.budget, self.extent) = (Budget::default(), None);
        memory.conditions.fill(None);
        self.results.fill((Verdict::Unknown, Basis::Nothing));
        hunted.clear();
        self.undecided.clear();
        for property in (0..open.len()).filter(|&property| open[property]) {
            let is_hunted = program.facts(program.root(property)).when_found.is_some();
            if is_hunted { &mut *hunted } else { &mut self.undecided }.push(property);
        }
        if !hunted.is_empty() {
            hunter_limits.clone_from(limits);
        }
    }

    fn search(&mut self, explorer: &mut Explorer, open: &[bool], limits: &Limits) -> Answer<Outcome> {
        let is_wanted = |checker: &Self| !checker.undecided.is_empty() || !checker.hunter.open.is_empty();
        let floor = if is_wanted(self) { SMALL } else { usize::MAX };
        if self.precedents.is_some() && !self.undecided.is_empty() {
            // A small system is explored whole in any case, so hunting can wait until a precedent has been looked for.
            if let Outcome::Complete = explorer.explore(limits, SMALL, None) {
                return self.follow_precedent(explorer, open, limits).map(|()| Outcome::Complete);
            }
            self.hunt_over_graph(explorer, limits)?;
        }
        let (mut milestone, mut tried) = (FIRST_MILESTONE, 0);
        loop {
            let pause_at = if !self.undecided.is_empty() {
                milestone
            } else if is_wanted(self) {
                usize::MAX
            } else {
                floor
            };
            let probe = (!self.hunter.open.is_empty()).then_some(&mut self.hunter as &mut dyn Probe);
            match explorer.explore(limits, pause_at, probe) {
                Outcome::Found(state) => self.hunt(explorer, state, limits)?,
                Outcome::Paused if !is_wanted(self) => return Ok(Outcome::Paused),
                Outcome::Paused => {
                    (milestone, tried) = (milestone.saturating_mul(GROWTH), explorer.graph().expanded());
                    self.decide(explorer, tried, limits)?;
                }
                Outcome::Complete => return self.conclude(explorer, limits).map(|()| Outcome::Complete),
                stopped @ Outcome::Stopped(_) => {
                    return match self.salvage(explorer, tried, limits) {
                        Err(halt) if matches!(*halt, Halt::Fault(..)) => Err(halt),
                        _ => Ok(stopped),
                    };
                }
                failed @ Outcome::Failed(..) => return Ok(failed),
            }
        }
    }

    /// Decides all that is still open on a complete graph, in which nothing that is still hunted was found.
    fn conclude(&mut self, explorer: &mut Explorer, limits: &Limits) -> Answer<()> {
        for property in self.hunter.open.drain(..) {
            self.results[property].0 = self.hunter.program.verdict_when(false, property);
        }
        self.decide(explorer, explorer.graph().expanded(), limits)
    }

    /// Decides everything on a complete graph, as on an earlier one like it if there was one.
    fn follow_precedent(&mut self, explorer: &mut Explorer, open: &[bool], limits: &Limits) -> Answer<()> {
        let (graph, cursor) = explorer.parts();
        if let Some(finding) = self.precedents.as_mut().and_then(|precedents| precedents.find(graph, cursor, open)) {
            self.results.clone_from(&finding.results);
            self.hunter.memory.conditions.clone_from(&finding.conditions);
            return Ok(());
        }
        self.hunter.memory.readings = Some(Vec::new());
        let outcome = self.hunt_over_graph(explorer, limits).and_then(|()| self.conclude(explorer, limits));
        let readings = self.hunter.memory.readings.take();
        if let (Ok(()), Some(precedents), Some(readings)) = (&outcome, &mut self.precedents, readings) {
            let finding = Finding { results: self.results.clone(), conditions: self.hunter.memory.conditions.clone() };
            precedents.add(explorer.graph(), readings, finding);
        }
        outcome
    }

    /// Hunts in the states that were expanded with no probe, along their stored edges.
    fn hunt_over_graph(&mut self, explorer: &mut Explorer, limits: &Limits) -> Answer<()> {
        let (graph, cursor) = explorer.parts();
        self.focus(graph.expanded());
        let Hunter { program, memory, open, .. } = &mut self.hunter;
        let mut evaluator = memory.over(program, Space::of(graph, graph.expanded()), cursor, limits);
        for state in 0..graph.expanded() as StateId {
            for position in (0..open.len()).rev() {
                let root = evaluator.root(open[position]);
                if evaluator.quarry(root, state)?.is_some() {
                    let property = open.remove(position);
                    self.results[property] = (program.verdict_when(true, property), Basis::Found(state));
                }
            }
        }
        Ok(())
    }

    /// Decides what it can after a limit. Small parts of the graph come first, as the whole may not fit what is left.
    fn salvage(&mut self, explorer: &mut Explorer, tried: usize, limits: &Limits) -> Answer<()> {
        let (expanded, states) = (explorer.graph().expanded(), explorer.graph().states());
        let parts = std::iter::successors(Some(SMALL), |size| size.checked_mul(GROWTH)).filter(|&size| size > tried);
        let on_graph = (parts.take_while(|&size| size < expanded).chain([expanded]))
            .try_for_each(|size| self.decide(explorer, size, limits));
        self.hunter.memory.budget.renew();
        (expanded..states).try_for_each(|state| self.hunt(explorer, state as StateId, limits)).and(on_graph)
    }

    /// Decides the hunted properties that this state can.
    fn hunt(&mut self, explorer: &mut Explorer, state: StateId, limits: &Limits) -> Answer<()> {
        let Hunter { program, memory, open, .. } = &mut self.hunter;
        if open.is_empty() {
            return Ok(());
        }
        let (graph, cursor) = explorer.parts();
        let space = self.revisit.around(graph, cursor, state).map_err(|fault| Halt::Fault(state, fault))?;
        let mut evaluator = memory.over(program, space, cursor, limits);
        evaluator.work(1)?;
        for position in (0..open.len()).rev() {
            let root = evaluator.root(open[position]);
            let found = evaluator.quarry(root, 0).map_err(|halt| match *halt {
                Halt::Fault(0, fault) => Halt::Fault(state, fault),
                Halt::Fault(after, fault) => Halt::Fault(stored(graph, space, after).unwrap_or(state), fault),
                limit => limit,
            });
            if found?.is_some() {
                let property = open.remove(position);
                self.results[property] = (program.verdict_when(true, property), Basis::Found(state));
            }
        }
        Ok(())
    }

    /// Decides the other properties on the graph as it was with so many states expanded.
    fn decide(&mut self, explorer: &mut Explorer, expanded: usize, limits: &Limits) -> Answer<()> {
        if self.undecided.is_empty() {
            return Ok(());
        }
        self.focus(expanded);
        let (graph, cursor) = explorer.parts();
        let Hunter { program, memory, .. } = &mut self.hunter;
        let mut evaluator = memory.over(program, Space::of(graph, expanded), cursor, limits);
        let mut outcome = Ok(());
        for &property in &self.undecided {
            let root = evaluator.root(property);
            match evaluator.truth(root, 0) {
                Ok(Verdict::Unknown) => {}
                Ok(verdict) => self.results[property] = (verdict, Basis::Graph(expanded)),
                Err(halt) if matches!(*halt, Halt::Fault(..)) => return Err(halt),
                // Another property may need less.
                Err(halt) => outcome = Err(halt),
            }
        }
        self.undecided.retain(|&property| self.results[property].0 == Verdict::Unknown);
        outcome
    }

    fn focus(&mut self, expanded: usize) {
        if self.extent.replace(expanded) != Some(expanded) {
            self.hunter.memory.ground.forget_states();
        }
    }
}

/// The number in the graph of a state of another space. It reads every state, so it is only for reporting an error.
fn stored(graph: &Graph, space: Space<'_>, state: StateId) -> Option<StateId> {
    let (mut buffer, mut other) = (Vec::new(), Vec::new());
    let wanted = space.unpack(state, &mut buffer, &mut None);
    (0..graph.states() as StateId).find(|&id| {
        graph.state(id, &mut other);
        other == wanted
    })
}
