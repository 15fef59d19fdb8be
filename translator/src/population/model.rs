//! A system of counted agents behind the model interface.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use abccheck_lts::{
    Cursor, EventName, Label, MeanField, Measure, Model, Observable, Query, Role, Run, Story, Translation, Value,
    Vocabulary,
};
use abccheck_source::{Diagnostic, Fault, Sources, Span};
use hashbrown::HashMap;

use super::cursor::Walker;
use super::flows::Flows;
use super::simulator::Simulator;
use super::{Action, Actions, Census, Dynamics, Event, Location, Move, SharedTerms, TAU, Term};

/// What the cursors, simulators and mean field of one model share.
pub(super) struct System<D> {
    pub census: Arc<Census>,
    pub dynamics: D,
    /// For each place, the channels that read it.
    pub readers: Vec<Vec<u32>>,
    /// For each action.
    pub labels: Vec<Arc<[Label]>>,
    pub fired: Vec<AtomicBool>,
    actions: Actions,
    measures: Vec<(String, Term)>,
}

impl<D> System<D> {
    /// The observables are the measures and then the places.
    pub fn observe(&self, Observable(what): Observable, count: &impl Fn(u32) -> f64) -> f64 {
        match self.measures.get(what as usize) {
            Some((_, term)) => term.value(count),
            None => count(what - self.measures.len() as u32),
        }
    }

    pub fn observe_state(&self, state: &[u32], what: Observable) -> Value {
        Value::Real(self.observe(what, &|place| f64::from(self.census.count(state, place))))
    }

    pub fn story(&self, event: &Event, rate: Option<f64>) -> Story {
        let role = |step: &Move| Role { name: self.census.places[step.from as usize].name.clone(), span: step.span };
        Story {
            labels: self.labels[event.action as usize].to_vec(),
            kind: event.kind,
            actor: event.moves.first().map(role).unwrap_or_default(),
            message: self.actions.name(event.action).to_owned(),
            receivers: event.moves.iter().skip(1).map(role).collect(),
            rate,
        }
    }
}

pub(crate) struct Populations<D> {
    system: Arc<System<D>>,
    vocabulary: Vocabulary,
    /// Each measure's position, by its name.
    positions: HashMap<String, usize>,
}

impl<D: Dynamics> Populations<D> {
    pub fn new(
        census: Arc<Census>,
        dynamics: D,
        actions: Actions,
        constants: Vec<(Arc<str>, Value)>,
        measures: Vec<(String, Term)>,
    ) -> Self {
        let mut readers = vec![Vec::new(); census.places.len()];
        for channel in 0..dynamics.channels() as u32 {
            for place in dynamics.reads(channel as usize) {
                if readers[place as usize].last() != Some(&channel) {
                    readers[place as usize].push(channel);
                }
            }
        }
        let label = |action: &Action| Label { name: action.name.as_str().into(), terms: Vec::new() };
        let mut labels: Vec<Arc<[Label]>> = actions.list().iter().map(|action| [label(action)].into()).collect();
        labels[TAU as usize] = Arc::default();
        let event = |action: &Action| EventName {
            name: label(action).name,
            has_subject: false,
            has_message: false,
            most_terms: 0,
        };
        let measure = |(name, _): &(String, Term)| Measure {
            name: name.as_str().into(),
            parameters: Vec::new(),
            default_arguments: vec![Vec::new()],
        };
        let vocabulary = Vocabulary {
            events: actions.list()[1..].iter().filter(|action| action.is_visible).map(event).collect(),
            measures: measures.iter().map(measure).collect(),
            constants,
            ..Vocabulary::default()
        };
        let fired = actions.list().iter().map(|_| AtomicBool::new(false)).collect();
        let positions = measures.iter().enumerate().rev().map(|(at, (name, _))| (name.clone(), at)).collect();
        let system = Arc::new(System { census, dynamics, readers, labels, fired, actions, measures });
        Self { system, vocabulary, positions }
    }

    /// The model's error in its initial state, if it has one there.
    pub fn check_initial_state(&self) -> Result<(), Fault> {
        let (dynamics, Ok(state)) = (&self.system.dynamics, self.system.census.initial_state()) else { return Ok(()) };
        let mut scratch = dynamics.scratch();
        (0..dynamics.channels()).try_for_each(|channel| dynamics.rate(channel, &state, false, &mut scratch).map(drop))
    }
}

impl<D: Dynamics> Model for Populations<D> {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn observable(&self, query: Query<'_>) -> Result<Observable, Fault> {
        let measures = &self.system.measures;
        let (name, arguments) = match query {
            Query::Measure { name, arguments } => (name, arguments),
            Query::Input { name, .. } => {
                return Err(Diagnostic::error(format!("the model has no input `{name}`")).into());
            }
            Query::Attribute { owner, name } => {
                let error = Diagnostic::error(format!("the model has no attribute `{owner}.{name}`"));
                return Err(error.help("its states are described by measures, such as the count `|S|`").into());
            }
        };
        let Some(&measure) = self.positions.get(name) else {
            let error = Diagnostic::error(format!("the model has no measure `{name}`"));
            return Err(error.suggest(name, measures.iter().map(|measure| &measure.0)).into());
        };
        if arguments.is_empty() {
            return Ok(Observable(measure as u32));
        }
        if self.system.census.family(name).is_none() {
            return Err(Diagnostic::error(format!("the measure `{name}` takes no arguments")).into());
        }
        let parts = arguments.iter().flat_map(|argument| match argument {
            Value::Vector(coordinates) => &coordinates[..],
            _ => std::slice::from_ref(argument),
        });
        let coordinates: Option<Vec<f64>> = parts.map(Value::number).collect();
        let location = Location(coordinates.ok_or_else(|| Diagnostic::error("a location is made of numbers"))?);
        Ok(Observable(measures.len() as u32 + self.system.census.place(name, &location)?))
    }

    fn is_stochastic(&self) -> bool {
        true
    }

    fn cursor(&self) -> Result<Box<dyn Cursor>, Fault> {
        self.system.dynamics.can_be_listed(&self.system.census.initial_state()?)?;
        Ok(Box::new(Walker::new(self.system.clone())))
    }

    fn run(&self) -> Result<Box<dyn Run>, Fault> {
        Ok(Box::new(Simulator::new(self.system.clone())?))
    }

    fn mean_field(&self) -> Result<Box<dyn MeanField>, Fault> {
        Ok(Box::new(Flows::new(self.system.clone())?))
    }

    fn translate(&self, to: Translation, sources: &Sources) -> Result<Option<String>, Fault> {
        if to != Translation::Prism {
            return Ok((to == Translation::MachineDot).then(|| super::picture::draw(&self.system.census, sources)));
        }
        let System { census, dynamics, actions, measures, .. } = &*self.system;
        let initial = census.initial_state()?;
        let mut shared = SharedTerms::new(census.places.len());
        let commands = dynamics.commands(&mut shared);
        let written = |commands| crate::prism::counted(census, &initial, actions, commands, &shared.terms, measures);
        Ok(commands.map(written))
    }

    fn usage(&self) -> Vec<&AtomicBool> {
        self.system.fired.iter().collect()
    }

    fn coverage(&self) -> Vec<Diagnostic> {
        let actions = self.system.actions.list().iter().zip(&self.system.fired).skip(1);
        let idle = actions.filter(|(action, fired)| action.span != Span::default() && !fired.load(Relaxed));
        let warn = |action: &Action| Diagnostic::warning(format!("the action `{}` never happens", action.name));
        idle.map(|(action, _)| warn(action).at(action.span, "no reachable state allows it")).collect()
    }
}
