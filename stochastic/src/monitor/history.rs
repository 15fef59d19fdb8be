//! When the atoms of a path formula were true.

use abccheck_logic::Scope;
use abccheck_logic::probabilistic::{Formula, Instant, Kind, NodeId};
use abccheck_lts::{Label, Model, Run, Value};
use abccheck_source::Fault;

use super::signal::{Edge, Signal};

pub(super) struct History<'a> {
    model: &'a dyn Model,
    formula: &'a Formula,
    pub atoms: Vec<Atom<'a>>,
    /// For each of the formula's recalls, when it last happened, and the value that it watches.
    recalls: Vec<(f64, Option<Value>)>,
    labels: Vec<Label>,
    reads_labels: bool,
    keeps_times: bool,
    pub watches_events: bool,
    /// The time of every event, if a next-step operator needs them.
    pub times: Vec<f64>,
    /// The time of the last event.
    pub now: f64,
    pub changes: u64,
}

pub(super) struct Atom<'a> {
    kind: &'a Kind,
    past: Signal,
    /// When it last became true, if it still is.
    since: Option<f64>,
    watched: Option<Value>,
}

/// What `lastOccurrence` is before the first one.
const NEVER: f64 = -1.0;

impl Atom<'_> {
    pub fn write(&self, signal: &mut Signal, known: Edge) {
        signal.copy(&self.past);
        signal.push(self.since.map_or(known, Edge::before), known);
    }
}

impl<'a> History<'a> {
    pub fn new(model: &'a dyn Model, formula: &'a Formula, nodes: &[NodeId]) -> Self {
        let kinds = || nodes.iter().map(|&id| &formula.nodes[id].kind);
        let atoms = kinds().filter(|kind| matches!(kind, Kind::Holds(..) | Kind::Happens(_)));
        let reads_labels = kinds().any(|kind| matches!(kind, Kind::Happens(Instant::Event(..))))
            || formula.recalls.iter().any(|recall| matches!(recall, Instant::Event(..)));
        let keeps_times = kinds().any(|kind| matches!(kind, Kind::Next(_)));
        Self {
            model,
            formula,
            atoms: atoms.map(|kind| Atom { kind, past: Signal::default(), since: None, watched: None }).collect(),
            recalls: Vec::new(),
            labels: Vec::new(),
            reads_labels,
            keeps_times,
            watches_events: reads_labels || keeps_times,
            times: Vec::new(),
            now: 0.0,
            changes: 0,
        }
    }

    pub fn start(&mut self, run: &mut dyn Run) -> Result<(), Fault> {
        (self.now, self.changes) = (0.0, 0);
        self.times.clear();
        self.recalls.clear();
        let initial = |recall: &Instant| (if matches!(recall, Instant::Event(..)) { NEVER } else { 0.0 }, None);
        self.recalls.extend(self.formula.recalls.iter().map(initial));
        for atom in &mut self.atoms {
            atom.past.clear();
            (atom.since, atom.watched) = (None, None);
        }
        self.record(run, false)
    }

    pub fn event(&mut self, run: &mut dyn Run) -> Result<(), Fault> {
        // A stay too short for the clock to show is still a stay.
        self.now = run.now().max(self.now.next_up());
        if self.keeps_times {
            self.times.push(self.now);
            self.changes += 1;
        }
        if self.reads_labels {
            run.labels()?.clone_into(&mut self.labels);
        }
        self.record(run, true)
    }

    fn record(&mut self, run: &mut dyn Run, after_event: bool) -> Result<(), Fault> {
        let Self { model, formula, now, .. } = *self;
        let happens = |instant: &Instant, watched: &mut Option<Value>, run: &mut dyn Run| -> Result<bool, Fault> {
            let (Instant::Event(_, variables) | Instant::Change(_, variables)) = instant;
            let scope = &mut Scope { model, variables, observe: &mut |what| run.observe(what) };
            Ok(match instant {
                Instant::Event(event, _) => after_event && event.matches(&self.labels, scope)?,
                Instant::Change(expression, _) => {
                    let value = expression.value(scope)?;
                    watched.replace(value.clone()).is_some_and(|old| old != value && !old.same(&value))
                }
            })
        };
        for (recall, (time, watched)) in formula.recalls.iter().zip(&mut self.recalls) {
            if happens(recall, watched, run)? {
                *time = now;
            }
        }
        for atom in &mut self.atoms {
            match atom.kind {
                Kind::Holds(proposition, variables) => {
                    let observe = &mut |what| match formula.recalled(what) {
                        Some(place) => Ok(Value::Real(self.recalls[place].0)),
                        None => run.observe(what),
                    };
                    match (proposition.holds(&mut Scope { model, variables, observe })?, atom.since) {
                        (true, None) => atom.since = Some(now),
                        (false, Some(since)) => {
                            atom.past.push(Edge::before(since), Edge::before(now));
                            atom.since = None;
                        }
                        _ => continue,
                    }
                }
                Kind::Happens(instant) if happens(instant, &mut atom.watched, run)? => {
                    atom.past.push(Edge::before(now), Edge::after(now));
                }
                _ => continue,
            }
            self.changes += 1;
        }
        Ok(())
    }
}
