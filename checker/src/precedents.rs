//! Verdicts that carry over from one input of a sweep to another.
//!
//! Many inputs differ only in ways that their behaviour does not show. A verdict depends on nothing but the graph, what
//! the patterns can see of its labels, and the values that the evaluation read in its states. States are numbered in
//! breadth-first order, so like graphs are equal arrays. Where all three are equal, compared in full, so is the verdict.

use abccheck_logic::Pattern;
use abccheck_lts::{Cursor, Graph, Interner, Label, LabelSet, Observable, StateId, Value};
use hashbrown::HashMap;

use crate::program::Program;
use crate::table::Table;

/// What one thread may spend on precedents.
const MOST_BYTES: usize = 32 << 20;
/// Precedents with one graph, which are tried in turn.
const MOST_ALIKE: usize = 8;

pub(crate) type Reading = (StateId, Observable, Value);

struct Precedent<T> {
    readings: Box<[Reading]>,
    finding: T,
}

pub(crate) struct Precedents<T> {
    patterns: Vec<Pattern>,
    /// What the patterns can see of a label set, and whether it is empty.
    views: Interner<(Vec<Label>, bool)>,
    /// By label set, 1 more than its view.
    view_of: Table<u32>,
    by_outline: HashMap<Box<[u16]>, Vec<Precedent<T>>>,
    /// Of the graph that was last looked up.
    outline: Vec<u16>,
    state: Vec<u32>,
    bytes: usize,
    hits: usize,
    misses: usize,
}

impl<T> Precedents<T> {
    /// None where they cannot be of use.
    pub fn new(program: &Program) -> Option<Self> {
        let mut patterns = Vec::new();
        let nodes = program.formulas.iter().flat_map(|formula| &formula.nodes);
        for event in nodes.flat_map(|node| node.kind.events()) {
            event.each_pattern(&mut |pattern| patterns.push(pattern.clone()));
        }
        let (views, view_of, by_outline, outline, state) = Default::default();
        let precedents = Self { patterns, views, view_of, by_outline, outline, state, bytes: 0, hits: 0, misses: 0 };
        (program.keep.edges && program.model.input_count() > 1).then_some(precedents)
    }

    /// Whether they have had their share of memory and are seldom of use, or labels that never repeat are filling it.
    pub fn is_in_vain(&self) -> bool {
        self.bytes > 2 * MOST_BYTES || (self.bytes > MOST_BYTES && self.misses > 4 * self.hits)
    }

    /// For another cursor, whose label sets are numbered afresh.
    pub fn forget_labels(&mut self) {
        self.view_of.clear();
    }

    /// What was found on an earlier graph like this complete one, for the same open properties.
    pub fn find(&mut self, graph: &Graph, cursor: &mut dyn Cursor, open: &[bool]) -> Option<&T> {
        self.draw_outline(graph, cursor, open);
        let mut unpacked = None;
        let mut agrees = |(state, what, value): &Reading| {
            if unpacked.replace(*state) != Some(*state) {
                graph.state(*state, &mut self.state);
            }
            cursor.observe(&self.state, *what).is_ok_and(|found| found == *value)
        };
        let alike = self.by_outline.get(&self.outline[..]).map_or(&[][..], Vec::as_slice);
        let found = alike.iter().find(|precedent| precedent.readings.iter().all(&mut agrees));
        *if found.is_some() { &mut self.hits } else { &mut self.misses } += 1;
        found.map(|precedent| &precedent.finding)
    }

    /// Keeps a finding on the graph that [`Self::find`] last missed, with all that was read to reach it.
    pub fn add(&mut self, graph: &Graph, mut readings: Vec<Reading>, finding: T) {
        readings.sort_by_key(|(state, what, _)| (*state, what.0));
        readings.dedup_by_key(|(state, what, _)| (*state, what.0));
        // Reading much again would cost as much as the evaluation, and a vector may be of any size.
        let is_cheap = readings.len() <= 64 + graph.states()
            && readings.iter().all(|(_, _, value)| !matches!(value, Value::Vector(items) if items.len() > 16));
        if !is_cheap || self.bytes > MOST_BYTES {
            return;
        }
        let alike = self.by_outline.entry(self.outline[..].into()).or_default();
        if alike.len() < MOST_ALIKE {
            self.bytes += size_of_val(&self.outline[..]) + size_of_val(&readings[..]) + 512;
            alike.push(Precedent { readings: readings.into(), finding });
        }
    }

    fn draw_outline(&mut self, graph: &Graph, cursor: &mut dyn Cursor, open: &[bool]) {
        let mut outline = std::mem::take(&mut self.outline);
        outline.clear();
        let mut push = |number: usize| match u16::try_from(number) {
            Ok(small) if small < u16::MAX => outline.push(small),
            _ => outline.extend([u16::MAX, number as u16, (number >> 16) as u16]),
        };
        open.iter().for_each(|&is_open| push(is_open.into()));
        push(graph.states());
        graph.first_edges().windows(2).for_each(|ends| push(ends[1] - ends[0]));
        graph.targets().iter().for_each(|&target| push(target as usize));
        for &set in graph.labels() {
            push(match self.view_of.get(set.0) {
                0 => self.learn_view(set, cursor),
                view => view,
            } as usize);
        }
        self.outline = outline;
    }

    #[cold]
    fn learn_view(&mut self, set: LabelSet, cursor: &mut dyn Cursor) -> u32 {
        let labels = cursor.labels(set);
        let seen = |label: &Label| {
            let length = self.patterns.iter().filter_map(|pattern| pattern.terms_read(label)).max()?;
            Some(Label { name: label.name.clone(), terms: label.terms[..length].to_vec() })
        };
        let known = self.views.items().len();
        let view = 1 + self.views.intern((labels.iter().filter_map(seen).collect(), labels.is_empty()));
        if view as usize > known {
            self.bytes += 128 * (1 + labels.len());
        }
        self.view_of.set(set.0, view);
        view
    }
}
