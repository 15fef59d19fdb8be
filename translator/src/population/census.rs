//! The places of a system, their names, and how a state holds their counts.

use std::ops::Range;

use abccheck_lts::{Part, PendingAction, Process, Snapshot, Value};
use abccheck_source::{Diagnostic, Fault, Span, limits};
use hashbrown::HashMap;

use super::{Move, Term};

/// Coordinates, of which there may be none.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Location(pub Vec<f64>);

/// By the first coordinate, which is 0 where there is none, and then by the rest.
impl PartialOrd for Location {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        (self.coordinate(0), &self.0).partial_cmp(&(other.coordinate(0), &other.0))
    }
}

impl Location {
    /// Equal for equal locations; adding zero turns -0 into 0.
    pub fn key(&self) -> Vec<u64> {
        self.0.iter().map(|x| (x + 0.0).to_bits()).collect()
    }

    pub fn coordinate(&self, axis: usize) -> f64 {
        self.0.get(axis).copied().unwrap_or(0.0)
    }

    pub fn distance(&self, other: &Self) -> f64 {
        let squared = |axis| (self.coordinate(axis) - other.coordinate(axis)).powi(2);
        (0..self.0.len().max(other.0.len())).map(squared).sum::<f64>().sqrt()
    }

    /// The name of a state that is here.
    pub fn after(&self, name: &str) -> String {
        let coordinates: Vec<String> = self.0.iter().map(|x| (x + 0.0).to_string()).collect();
        if coordinates.is_empty() { name.to_owned() } else { format!("{name}({})", coordinates.join(",")) }
    }
}

/// A local state, and the agents in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    /// Unique in the system: the second place to be called `P` is `P#2`.
    pub name: String,
    /// The name of its component's first place.
    pub owner: String,
    pub initial: f64,
    pub span: Span,
    pub actions: Vec<PendingAction>,
    /// The place that each action leads to.
    pub targets: Vec<u32>,
}

/// The places that go by one name: a PALOMA state at each location, or a PEPA process in each component.
#[derive(Clone, Debug)]
pub(crate) struct Family {
    pub name: String,
    pub places: Vec<u32>,
    located: HashMap<Vec<u64>, u32>,
}

/// A slot of the state vector. It holds the count of one place or, for a lone component, which of several it is in.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub places: Range<u32>,
    pub is_lone: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Census {
    pub places: Vec<Place>,
    pub slots: Vec<Slot>,
    pub families: Vec<Family>,
    by_name: HashMap<String, usize>,
    /// For each place, its slot and, for a lone component, the slot's value there.
    cells: Vec<(u32, Option<u32>)>,
}

impl Census {
    /// Adds a place with a count of its own.
    pub fn add_counted(&mut self, place: Place) -> u32 {
        let index = self.places.len() as u32;
        self.cells.push((self.slots.len() as u32, None));
        self.slots.push(Slot { places: index..index + 1, is_lone: false });
        self.places.push(place);
        index
    }

    /// Adds the places of a component that has no copies and starts in the first.
    pub fn add_lone(&mut self, places: Vec<Place>) {
        let (first, slot) = (self.places.len() as u32, self.slots.len() as u32);
        self.cells.extend((0..places.len() as u32).map(|code| (slot, Some(code))));
        self.places.extend(places);
        self.slots.push(Slot { places: first..self.places.len() as u32, is_lone: true });
    }

    /// The position of the family with this name, which is added if it is new.
    pub fn declare(&mut self, name: &str) -> usize {
        *self.by_name.entry_ref(name).or_insert_with(|| {
            self.families.push(Family { name: name.to_owned(), places: Vec::new(), located: HashMap::new() });
            self.families.len() - 1
        })
    }

    pub fn enrol(&mut self, name: &str, location: Option<&Location>, place: u32) {
        let family = self.declare(name);
        self.families[family].places.push(place);
        self.families[family].located.extend(location.map(|location| (location.key(), place)));
    }

    pub fn family(&self, name: &str) -> Option<&Family> {
        self.by_name.get(name).map(|&family| &self.families[family])
    }

    pub fn find(&self, name: &str, location: &Location) -> Option<u32> {
        self.family(name)?.located.get(&location.key()).copied()
    }

    /// The place of a PALOMA state. The caller says where the error is.
    pub fn place(&self, name: &str, location: &Location) -> Result<u32, Diagnostic> {
        if let Some(place) = self.find(name, location) {
            return Ok(place);
        }
        let error = Diagnostic::error(format!("the state `{}` is not defined", location.after(name)));
        Err(match self.family(name) {
            None => error.suggest(name, self.families.iter().map(|family| &family.name)),
            Some(family) if family.located.is_empty() => error.help(format!("`{name}` has no location")),
            Some(family) => {
                let names: Vec<_> =
                    family.places.iter().take(6).map(|&place| &self.places[place as usize].name).collect();
                let more = if family.places.len() > names.len() { " and others" } else { "" };
                error.help(format!("the model defines {}{more}", abccheck_source::listed(&names)))
            }
        })
    }

    /// `|S(1)|`, or `|S|` with no coordinates.
    pub fn population(&self, name: &str, location: &Location) -> Result<Term, Diagnostic> {
        match self.family(name) {
            Some(family) if location.0.is_empty() => Ok(Term::sum(family.places.iter().copied().map(Term::Count))),
            _ => self.place(name, location).map(Term::Count),
        }
    }

    /// The slot of a place, and its value there if the component is a lone one.
    #[inline]
    pub fn cell(&self, place: u32) -> (u32, Option<u32>) {
        self.cells[place as usize]
    }

    #[inline]
    pub fn count(&self, state: &[u32], place: u32) -> u32 {
        let (slot, code) = self.cell(place);
        let value = state.get(slot as usize).copied().unwrap_or(0);
        code.map_or(value, |code| u32::from(value == code))
    }

    #[inline]
    pub fn apply(&self, state: &mut [u32], step: &Move) {
        match self.cell(step.to) {
            (slot, Some(code)) => state[slot as usize] = code,
            (slot, None) => {
                state[self.cell(step.from).0 as usize] -= step.copies;
                state[slot as usize] += step.copies;
            }
        }
    }

    pub fn agents(&self) -> f64 {
        self.places.iter().map(|place| place.initial).sum()
    }

    pub fn initial_state(&self) -> Result<Vec<u32>, Fault> {
        if self.agents() > f64::from(u32::MAX) {
            let largest = self.places.iter().max_by(|a, b| a.initial.total_cmp(&b.initial));
            let error = limits::exceeded(largest.map_or_else(Span::default, |p| p.span), "the population", u32::MAX);
            return Err(error.help("`abccheck fluid` takes a population of any size").into());
        }
        let value = |slot: &Slot| if slot.is_lone { 0 } else { self.places[slot.places.start as usize].initial as u32 };
        Ok(self.slots.iter().map(value).collect())
    }

    pub fn snapshot(&self, state: &[u32]) -> Snapshot {
        let (mut part, mut lone) = (Part::default(), 0);
        for (slot, &value) in self.slots.iter().zip(state.iter().chain(std::iter::repeat(&0))) {
            let (offset, copies) = if slot.is_lone { (value, 1) } else { (0, value as usize) };
            lone += usize::from(slot.is_lone);
            let Place { name, actions, .. } = &self.places[(slot.places.start + offset) as usize];
            part.values.push(match slot.is_lone {
                true => {
                    (format!("component{lone}"), Value::atom(name.rsplit_once('#').map_or(name, |numbered| numbered.0)))
                }
                false => (name.clone(), Value::Int(value.into())),
            });
            if copies > 0 {
                part.processes.push(Process {
                    name: name.clone(),
                    copies,
                    actions: actions.clone(),
                    ..Process::default()
                });
            }
        }
        Snapshot { parts: vec![part] }
    }
}
