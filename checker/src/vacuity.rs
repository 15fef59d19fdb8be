//! Patterns that match nowhere and conditions that never occur, either of which can make a property hold for no reason.

use std::sync::Arc;

use abccheck_logic::uctl::{Kind, Modality, Node};
use abccheck_logic::{Event, EventKind, Pattern, Proposition, Reads, StatePattern};
use abccheck_lts::{Explorer, InputIndex, Limit, Limits, Outcome, StateId};
use abccheck_source::{Diagnostic, Span};

use crate::evaluate::{Answer, Evaluator, Halt};
use crate::hunt::Hunter;
use crate::program::{Place, Program};
use crate::space::Space;
use crate::table::Table;
use crate::{Checker, Verdict};

/// A label that the model computes may cost far more than a step does, so it is looked for only if the states times
/// the inputs are at most this many.
const COMPUTED_LABEL_STATES: InputIndex = 1 << 18;

/// Something in a property that ought to occur.
#[derive(Clone, Debug)]
enum Subject {
    Event(Pattern),
    Label(StatePattern),
    /// The event of a box, if it has no variable to depend on.
    Box(Event),
    /// The condition of an implication. If it has no variables, it is looked for in every state, and otherwise wherever
    /// the property asks for it.
    Condition(Place),
}

#[derive(Clone, Debug)]
struct Watched {
    place: Place,
    subject: Subject,
    span: Span,
    text: String,
}

/// The first input at which each pattern and condition of the properties occurred. Records of several threads merge.
#[derive(Clone, Debug)]
pub struct Vacuity {
    watched: Arc<[Watched]>,
    /// Also where it may have occurred, but was not looked for.
    first_seen: Vec<Option<InputIndex>>,
    first_asked: Vec<Option<InputIndex>>,
}

fn lower(first: &mut Option<InputIndex>, other: Option<InputIndex>) {
    *first = first.iter().copied().chain(other).min();
}

impl Vacuity {
    /// Adds the record of a fork of the same checker.
    pub fn merge(&mut self, other: &Self) {
        self.first_seen.iter_mut().zip(&other.first_seen).for_each(|(first, &other)| lower(first, other));
        self.first_asked.iter_mut().zip(&other.first_asked).for_each(|(first, &other)| lower(first, other));
    }

    /// For each pattern and condition, the first position at which it was asked for and the first at which it occurred.
    pub fn sightings(&self) -> impl Iterator<Item = [Option<InputIndex>; 2]> {
        self.first_asked.iter().zip(&self.first_seen).map(|(&asked, &seen)| [asked, seen])
    }

    /// Adds the [`Self::sightings`] of another process. If they do not fit, everything may have occurred.
    pub fn add_sightings(&mut self, sightings: &[[Option<InputIndex>; 2]]) {
        if sightings.len() != self.watched.len() {
            return self.first_seen.fill(Some(0));
        }
        for (index, &[asked, seen]) in sightings.iter().enumerate() {
            lower(&mut self.first_asked[index], asked);
            lower(&mut self.first_seen[index], seen);
        }
    }

    /// The warnings for a property. Inputs after position `last` do not count: give that of the input which ended the
    /// work on it, as other threads may have gone further by chance, or else `InputIndex::MAX`.
    pub fn warnings(&self, property: usize, last: InputIndex) -> Vec<Diagnostic> {
        let counts = |first: Option<InputIndex>| first.is_some_and(|first| first <= last);
        let is_missing = |&index: &usize| counts(self.first_asked[index]) && !counts(self.first_seen[index]);
        let missing = (0..self.watched.len()).filter(is_missing).map(|index| &self.watched[index]);
        let mut warned: Vec<&Watched> = Vec::new();
        for watched in missing.filter(|watched| watched.place.property == property) {
            // Inner ones come first, and explain those around them.
            if !warned.iter().any(|inner| inner.text == watched.text || inner.span.to(watched.span) == watched.span) {
                warned.push(watched);
            }
        }
        warned.into_iter().map(Watched::warning).collect()
    }
}

impl Watched {
    fn warning(&self) -> Diagnostic {
        let text = &self.text;
        let (message, note) = match self.subject {
            Subject::Event(_) => (format!("`{text}` matched no step that was explored"), "never matched"),
            Subject::Label(_) => (format!("`{text}` matched no state that was explored"), "never matched"),
            Subject::Box(_) => (format!("the event `{text}` never occurs, so its box asks nothing"), "never matched"),
            Subject::Condition(_) => {
                (format!("the condition `{text}` never occurs, so its implication asks nothing"), "never true")
            }
        };
        Diagnostic::warning(message)
            .at(self.span, note)
            .help("if that is not what you meant, the verdict may be vacuous")
    }
}

fn subjects(node: &Node, place: Place, program: &Program) -> Vec<(Subject, Span)> {
    let mut found = Vec::new();
    let mut is_fixed = true;
    for event in node.kind.events() {
        event.each_pattern(&mut |pattern| {
            is_fixed &= pattern.reads() == Reads::Nothing;
            pattern.each_variable(&mut |_| is_fixed = false);
            found.push((Subject::Event(pattern.clone()), pattern.span));
        });
    }
    match &node.kind {
        Kind::Proposition(Proposition::Label(label)) => found.push((Subject::Label(label.clone()), node.span)),
        Kind::Next { modality: Modality::Box, event, .. }
            if is_fixed && !event.is_any() && !matches!(event.kind, EventKind::Pattern(_)) =>
        {
            found.push((Subject::Box(event.clone()), event.span));
        }
        &Kind::Implies(condition, _) => {
            let condition = Place { node: condition, ..place };
            if !program.node(condition).is_open {
                found.push((Subject::Condition(condition), program.node(condition).span));
            }
        }
        _ => {}
    }
    found
}

/// One checker's record, and what it needs to add to it cheaply.
pub(crate) struct Watch {
    pub vacuity: Vacuity,
    /// For each event, the label sets that are known not to match it.
    misses: Vec<Table<bool>>,
    /// What has not been seen so far in this system.
    unseen: Vec<usize>,
}

impl Watch {
    pub fn new(program: &Program) -> Self {
        let mut watched = Vec::new();
        for (property, formula) in program.formulas.iter().enumerate() {
            for (id, node) in formula.nodes.iter().enumerate() {
                let place = Place { property, node: id };
                let describe = |(subject, span)| Watched { place, subject, span, text: formula.quote(span) };
                watched.extend(subjects(node, place, program).into_iter().map(describe));
            }
        }
        let count = watched.len();
        let vacuity =
            Vacuity { watched: watched.into(), first_seen: vec![None; count], first_asked: vec![None; count] };
        Self { vacuity, misses: vec![Table::default(); count], unseen: Vec::new() }
    }

    pub fn forget_labels(&mut self) {
        self.misses.iter_mut().for_each(Table::clear);
    }

    fn note(&mut self, evaluator: &mut Evaluator<'_>, state: StateId, position: InputIndex) -> Answer<()> {
        evaluator.work(self.unseen.len())?;
        for at in (0..self.unseen.len()).rev() {
            let index = self.unseen[at];
            let occurs = match evaluator.occurs(&self.vacuity.watched[index], &mut self.misses[index], state) {
                Err(halt) if matches!(*halt, Halt::Limit(_)) => return Err(halt),
                // The property never asked here, so this is no model error.
                occurs => occurs.unwrap_or(true),
            };
            if occurs {
                self.vacuity.first_seen[self.unseen.swap_remove(at)] = Some(position);
            }
        }
        Ok(())
    }
}

impl Evaluator<'_> {
    fn occurs(&mut self, watched: &Watched, misses: &mut Table<bool>, state: StateId) -> Answer<bool> {
        let (program, root) = (self.program, self.root(watched.place.property));
        match &watched.subject {
            Subject::Label(label) => self.in_state(root, state, |scope| label.could_hold(scope)),
            &Subject::Condition(condition) => {
                let class = program.facts(watched.place).class as usize;
                if self.memory.conditions[class] > Some(Verdict::Fails) {
                    return Ok(true);
                }
                if program.node(condition).free.is_empty() {
                    let condition = self.memory.ground.instance(program, condition, &[]);
                    return Ok(self.truth(condition, state)? != Verdict::Fails);
                }
                // Another thread's probe may have been the one to ask.
                if program.facts(self.place(root)).when_found.is_some() {
                    self.quarry(root, state)?;
                }
                Ok(self.memory.conditions[class] > Some(Verdict::Fails))
            }
            subject => {
                for edge in self.space.edges(state).unwrap_or_default() {
                    let set = self.space.label(edge);
                    if !misses.get(set.0) {
                        let labels = self.cursor.labels(set);
                        let matches = self.in_state(root, state, |scope| match subject {
                            Subject::Event(pattern) => Ok(labels.iter().any(|label| pattern.could_match(label, scope))),
                            Subject::Box(event) => event.matches(&labels, scope),
                            _ => Ok(true),
                        });
                        if matches? {
                            return Ok(true);
                        }
                        misses.set(set.0, true);
                    }
                }
                Ok(false)
            }
        }
    }
}

impl Checker {
    /// Looks through the explored states for whatever has not been seen at this input or an earlier one.
    pub(crate) fn look_for_vacuity(
        &mut self,
        explorer: &mut Explorer,
        open: &[bool],
        position: InputIndex,
        outcome: &Outcome,
        limits: &Limits,
    ) {
        let Self { hunter: Hunter { program, memory, .. }, watch, revisit, .. } = self;
        let (graph, cursor) = explorer.parts();
        let may_compute =
            || program.model.input_count().saturating_mul(graph.states() as InputIndex) <= COMPUTED_LABEL_STATES;
        let is_telling = matches!(outcome, Outcome::Complete | Outcome::Stopped(Limit::States));
        for (index, watched) in watch.vacuity.watched.iter().enumerate() {
            let first_seen = &mut watch.vacuity.first_seen[index];
            if open[watched.place.property] && first_seen.is_none_or(|first| first > position) {
                let is_dear =
                    matches!(&watched.subject, Subject::Label(label) if label.is_computed() && !may_compute());
                if is_dear || !is_telling { *first_seen = Some(position) } else { watch.unseen.push(index) }
            }
        }
        let mut is_cut_short = false;
        for state in 0..graph.states() as StateId {
            if watch.unseen.is_empty() || is_cut_short {
                break;
            }
            let view = match graph.keep().edges {
                true => Ok((Space::of(graph, graph.expanded()), state)),
                false => revisit.around(graph, cursor, state).map(|space| (space, 0)),
            };
            is_cut_short = !view.is_ok_and(|(space, state)| {
                watch.note(&mut memory.over(program, space, cursor, limits), state, position).is_ok()
            });
        }
        for index in watch.unseen.drain(..) {
            let Watched { place, subject, .. } = &watch.vacuity.watched[index];
            let has_variables =
                matches!(subject, Subject::Condition(condition) if !program.node(*condition).free.is_empty());
            if is_cut_short {
                watch.vacuity.first_seen[index] = Some(position);
            } else if !has_variables || memory.conditions[program.facts(*place).class as usize].is_some() {
                lower(&mut watch.vacuity.first_asked[index], Some(position));
            }
        }
    }
}
